//! The mode G of an infinitely distant base point, and its x derivative G_x, stored on every patch,
//! so that one evolution can be read many times.

use pulp::Arch;

use super::DistantRun;
use super::interpolant::Interpolant;
use super::march::MarchRequest;
use super::partition::Partition;
use crate::control::Control;
use crate::error::Result;
use crate::numerics::series::WithSlope;
use crate::wave::initial_data::mesh::Rectangle;
use crate::wave::initial_data::patch::Patch;
use crate::wave::problem::coordinates::{Axis, Null, Sides};
use crate::wave::problem::potential::Potential;

/// The memory of one stored patch in bytes, including its part of the bisection tree.
const PATCH_BYTES: f64 = 4400.0;
/// The number of patches that are stored between checks of the memory limit.
const PATCHES_BETWEEN_CHECKS: usize = 4096;

/// A solved patch, stored for interpolation. Its rows run along the null coordinate b.
struct KeptPatch {
    rectangle: Rectangle,
    interpolant: Box<Interpolant>,
}

impl KeptPatch {
    fn new(rectangle: Rectangle, patch: &Patch) -> Self {
        // The mode's x derivative follows from those in the null coordinates a and b:
        // G_x = G_b - G_a.
        let mut slope = *patch.derivative(Axis::B, 1);
        let along_a = patch.derivative(Axis::A, 1).0.as_flattened();
        for (slope, along_a) in slope.0.as_flattened_mut().iter_mut().zip(along_a) {
            *slope -= along_a;
        }
        let value = *patch.values();
        Self {
            rectangle,
            interpolant: Box::new(Interpolant { value, slope }),
        }
    }
}

/// The stored solution of one evolution, up to the time from which the late-time tail is the whole
/// mode.
pub struct Table {
    pub distant: DistantRun,
    partition: Partition,
    patches: Vec<KeptPatch>,
    arch: Arch,
}

impl Table {
    /// Evolves a `potential` at every x in a `range`.
    pub fn new(
        distant: DistantRun,
        potential: &dyn Potential,
        range: Sides,
        control: &Control,
    ) -> Result<Self> {
        let request = MarchRequest {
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
        let partition = request.solve(&mut |rectangle, patch| {
            if patches.len() % PATCHES_BETWEEN_CHECKS == 0 {
                let soon = patches.len() + PATCHES_BETWEEN_CHECKS;
                control.limits().check_memory(PATCH_BYTES * soon as f64)?;
            }
            patches.push(KeptPatch::new(rectangle, patch));
            Ok(())
        })?;
        Ok(Self {
            distant,
            partition,
            patches,
            arch: control.arch(),
        })
    }

    pub fn bytes(&self) -> f64 {
        PATCH_BYTES * self.patches.len() as f64
    }

    /// The mode G and its x derivative G_x at a point `place` before the late-time tail takes over,
    /// or NaN outside the tabulated range.
    pub fn at(&self, place: Null) -> WithSlope {
        let Some(number) = self.partition.patch_at(place) else {
            return WithSlope {
                value: f64::NAN,
                slope: f64::NAN,
            };
        };
        let patch = &self.patches[number];
        let position = patch.rectangle.position_of(place);
        patch.interpolant.at(self.arch, position.a, position.b)
    }

    /// The lengths in the null coordinates a and b over which the mode G is a polynomial of low
    /// degree, near the point `place`.
    pub fn widths_at(&self, place: Null) -> Null {
        match self.partition.patch_at(place) {
            Some(number) if !self.distant.is_late(place) => {
                let Rectangle { start, end } = self.patches[number].rectangle;
                Null::from_fn(|axis| end[axis] - start[axis])
            }
            // The tail varies as powers of the null coordinates a and b, so its length scales are
            // proportional to them.
            _ => Null::from_fn(|axis| place[axis].abs() / 2.0),
        }
    }
}
