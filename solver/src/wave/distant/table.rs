//! G and G_x on every patch, so that one evolution can be read again and again.

use pulp::{Arch, Simd, WithSimd};

use super::Distant;
use super::march::{Layout, Task};
use crate::control::Control;
use crate::error::Result;
use crate::numerics::chebyshev::{BASIS, Square, position_between};
use crate::wave::initial_data::mesh::Rectangle;
use crate::wave::initial_data::patch::Patch;
use crate::wave::problem::coordinates::{Axis, Null, Sides};
use crate::wave::problem::late_tail::WithSlope;
use crate::wave::problem::potential::Potential;

/// The bytes of one patch, with its part of the layout.
const PATCH_BYTES: f64 = 4400.0;
/// The memory is held against its limit after every so many patches.
const PATCHES_BETWEEN_CHECKS: usize = 4096;

/// G and G_x at the nodes of one rectangle.
#[derive(Clone, Default)]
pub struct Tile(pub WithSlope<Square>);

/// One evolution, as far as the tail.
pub struct Table {
    pub distant: Distant,
    layout: Layout,
    /// In the order in which they were solved.
    patches: Vec<(Rectangle, Box<Tile>)>,
    arch: Arch,
}

impl Tile {
    /// The polynomials at a position from -1 to 1 across the `rows`, and one across the `columns`.
    pub fn at(&self, arch: Arch, rows: f64, columns: f64) -> WithSlope {
        arch.dispatch(Interpolation {
            tile: self,
            rows,
            columns,
        })
    }

    fn of(patch: &Patch) -> Self {
        let mut slope = *patch.derivative(Axis::B, 1);
        let along_a = patch.derivative(Axis::A, 1).0.as_flattened();
        for (slope, along_a) in slope.0.as_flattened_mut().iter_mut().zip(along_a) {
            *slope -= along_a;
        }
        Self(WithSlope {
            value: *patch.values(),
            slope,
        })
    }
}

struct Interpolation<'a> {
    tile: &'a Tile,
    rows: f64,
    columns: f64,
}

impl WithSimd for Interpolation<'_> {
    type Output = WithSlope;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> WithSlope {
        let rows = BASIS.weights(simd, self.rows);
        let columns = BASIS.weights(simd, self.columns);
        WithSlope {
            value: self.tile.0.value.interpolate(simd, &rows, &columns),
            slope: self.tile.0.slope.interpolate(simd, &rows, &columns),
        }
    }
}

impl Table {
    /// Evolves a `potential` at every x in a `range`.
    pub fn new(
        distant: Distant,
        potential: &dyn Potential,
        range: Sides,
        control: &Control,
    ) -> Result<Self> {
        let task = Task {
            distant: &distant,
            potential,
            corner: Null {
                a: distant.onset - 2.0 * range.left.min(0.0),
                b: distant.onset + 2.0 * range.right.max(0.0),
            },
            order: 1,
            control,
        };
        let mut patches = Vec::new();
        let layout = task.solve(&mut |rectangle, patch| {
            if patches.len() % PATCHES_BETWEEN_CHECKS == 0 {
                let soon = patches.len() + PATCHES_BETWEEN_CHECKS;
                control.limits().check_memory(PATCH_BYTES * soon as f64)?;
            }
            patches.push((rectangle, Box::new(Tile::of(patch))));
            Ok(())
        })?;
        Ok(Self {
            distant,
            layout,
            patches,
            arch: control.arch(),
        })
    }

    pub fn bytes(&self) -> f64 {
        PATCH_BYTES * self.patches.len() as f64
    }

    /// G and G_x at a `place` before the tail. They are NaN if it is outside the range.
    pub fn at(&self, place: Null) -> WithSlope {
        let Some(number) = self.layout.patch_at(place) else {
            return WithSlope {
                value: f64::NAN,
                slope: f64::NAN,
            };
        };
        let (Rectangle { start, end }, tile) = &self.patches[number];
        let position = |axis| position_between(start[axis], end[axis], place[axis]);
        tile.at(self.arch, position(Axis::A), position(Axis::B))
    }

    /// The lengths in a and in b over which G is a polynomial of low degree, near a `place`.
    pub fn widths_at(&self, place: Null) -> Null {
        match self.layout.patch_at(place) {
            Some(number) if !self.distant.is_late(place) => {
                let Rectangle { start, end } = self.patches[number].0;
                Null::from_fn(|axis| end[axis] - start[axis])
            }
            // The tail goes as powers of a and b.
            _ => Null::from_fn(|axis| place[axis].abs() / 2.0),
        }
    }
}
