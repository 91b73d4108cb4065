//! Values on the grid's rays at the inner edge of the strip.

use std::ops::Range;

use crate::wave::plan::grid::Grid;
use crate::wave::problem::coordinates::{Null, Side, Sides};

/// A point of the grid on one arm of a ray.
#[derive(Clone, Copy)]
pub struct RayPoint {
    pub side: Side,
    /// The smaller of its indices i and j.
    pub ray: usize,
    /// The larger.
    pub along: usize,
}

/// Each field at the grid points whose smaller index is among `rays`.
pub struct Rays {
    pub step: f64,
    pub rays: Range<usize>,
    /// One past the largest index along each arm.
    pub lengths: Sides<usize>,
    pub fields: usize,
    values: Sides<Vec<f64>>,
}

impl Rays {
    /// Zeros on the rays that the stencil of a `grid` reads.
    pub fn new(grid: &Grid, fields: usize) -> Self {
        let (rays, lengths) = (grid.data_rays(), grid.arm_lengths());
        let values = Sides::from_fn(|side| vec![0.0; lengths[side] * rays.len() * fields]);
        Self {
            step: grid.step,
            rays,
            lengths,
            fields,
            values,
        }
    }

    #[inline(always)]
    fn place(&self, point: RayPoint, field: usize) -> usize {
        (point.along * self.fields + field) * self.rays.len() + point.ray - self.rays.start
    }

    #[inline(always)]
    pub fn get(&self, point: RayPoint, field: usize) -> f64 {
        self.values[point.side][self.place(point, field)]
    }

    #[inline(always)]
    pub fn set(&mut self, point: RayPoint, field: usize, value: f64) {
        let place = self.place(point, field);
        self.values[point.side][place] = value;
    }

    /// The last point of the deepest ray on one `side`.
    pub fn far_corner(&self, side: Side) -> Null {
        let depth = (self.rays.end - 1) as f64 * self.step;
        side.place(depth, (self.lengths[side] - 1) as f64 * self.step)
    }
}
