//! The grid's initial data: values on the rays (lines of constant depth behind the light cone) at
//! the inner edge of the strip beside the cone.

use std::ops::Range;

use crate::numerics::real::Real;
use crate::wave::plan::grid::Grid;
use crate::wave::problem::Mode;
use crate::wave::problem::coordinates::{Null, Side, Sides};

/// A grid point (i, j), identified by its side of the base point, its ray (line of constant depth
/// behind the light cone), and its index along that ray.
#[derive(Clone, Copy)]
pub struct RayPoint {
    pub side: Side,
    /// The smaller of the grid indices i and j, which is the depth behind the cone in steps.
    pub ray: usize,
    /// The larger of the grid indices i and j, which runs along the cone.
    pub along: usize,
}

/// The initial data: each field at the grid points (i, j) with `min(i, j)` in the range `rays`.
pub struct Rays<T = f64> {
    pub step: f64,
    pub rays: Range<usize>,
    /// One more than the largest grid index along the cone, on each side.
    pub lengths: Sides<usize>,
    /// The number of real fields, including those of the second half.
    pub fields: usize,
    /// The number of [halves](crate::wave::problem::couplings) of the grid.
    pub halves: usize,
    values: Sides<Vec<T>>,
}

impl<T: Real> Rays<T> {
    pub fn new(grid: &Grid, mode: &Mode) -> Self {
        let halves = grid.halves(mode);
        let fields = halves * mode.fields.count();
        let (rays, lengths) = (grid.data_rays(), grid.arm_lengths());
        let values = Sides::from_fn(|side| vec![T::default(); lengths[side] * rays.len() * fields]);
        Self {
            step: grid.step,
            rays,
            lengths,
            fields,
            halves,
            values,
        }
    }

    #[inline(always)]
    fn place(&self, point: RayPoint, field: usize) -> usize {
        (point.along * self.fields + field) * self.rays.len() + point.ray - self.rays.start
    }

    #[inline(always)]
    pub fn get(&self, point: RayPoint, field: usize) -> T {
        self.values[point.side][self.place(point, field)]
    }

    #[inline(always)]
    pub fn set(&mut self, point: RayPoint, field: usize, value: T) {
        let place = self.place(point, field);
        self.values[point.side][place] = value;
    }

    pub fn far_corner(&self, side: Side) -> Null {
        let depth = (self.rays.end - 1) as f64 * self.step;
        side.place(depth, (self.lengths[side] - 1) as f64 * self.step)
    }
}
