//! The late-time tail of the mode G of an infinitely distant base point, as piecewise polynomials
//! in logarithmic coordinates for x and the time since the barrier's first echo.

use pulp::Arch;

use super::DistantRun;
use super::interpolant::Interpolant;
use crate::control::Control;
use crate::error::Result;
use crate::numerics::chebyshev::{NODES, nodes_between};
use crate::numerics::grading::Grading;
use crate::numerics::series::WithSlope;
use crate::wave::problem::late_tail::Exponential;

/// The largest time since the barrier's first echo, and the largest x, that the table of the tail
/// covers.
const LATEST: f64 = 1e12;
/// The graded coordinate `asinh(x/4)`. Each patch spans one unit of it, and one e-fold of the time
/// since the barrier's first echo. The tail is analytic within pi/2 of the real axis in both, so
/// the relative error is 1e-13.
const GRADING: Grading = Grading { scale: 4.0 };
/// The number of patches to the left of x = 0. Farther left, the tail no longer depends on x.
const UNITS_ON_LEFT: usize = 4;
/// The number of e-folds of decay after which an exponential term of the tail is negligible.
const NEGLIGIBLE_E_FOLDS: f64 = 50.0;

pub struct TailTable {
    onset: f64,
    /// `patches[e_fold][unit]` covers that e-fold of the delay (time since the barrier's first
    /// echo) and that unit of the graded x. The delay is constant along each row of a patch.
    patches: Vec<Vec<Interpolant>>,
    arch: Arch,
}

fn nodes_of(index: usize) -> [f64; NODES] {
    nodes_between(index as f64, index as f64 + 1.0)
}

struct Location {
    index: usize,
    /// The coordinate within the patch, scaled to run from -1 to 1.
    position: f64,
}

/// Locates a `coordinate` in a row of `count` unit patches, clamping it to the ends of the row.
fn locate(coordinate: f64, count: usize) -> Location {
    let coordinate = coordinate.clamp(0.0, count as f64);
    let index = (coordinate as usize).min(count - 1);
    Location {
        index,
        position: 2.0 * (coordinate - index as f64) - 1.0,
    }
}

impl TailTable {
    pub fn new(distant: &DistantRun, control: &Control) -> Result<Self> {
        let units = UNITS_ON_LEFT + GRADING.coordinate(LATEST).ceil() as usize;
        let e_folds = (LATEST / distant.onset).ln().ceil() as usize;
        let coordinates = (0..units).flat_map(nodes_of);
        let xs = Vec::from_iter(coordinates.map(|at| GRADING.place(at - UNITS_ON_LEFT as f64)));

        let mut table = Self {
            onset: distant.onset,
            patches: vec![vec![Interpolant::default(); units]; e_folds],
            arch: control.arch(),
        };
        distant.exponentials(&xs, LATEST, control, &mut |term| table.add(term))?;
        Ok(table)
    }

    /// Adds one term of the tail, which has an amplitude at every node in x.
    fn add(&mut self, Exponential { rate, amplitudes }: Exponential) {
        for (e_fold, patches) in self.patches.iter_mut().enumerate() {
            // At each node, the time since the tail became the whole mode, `delay - onset`, is
            // `onset (exp(node) - 1)`.
            let exponents = nodes_of(e_fold).map(|node| rate * self.onset * node.exp_m1());
            if exponents[0] > NEGLIGIBLE_E_FOLDS {
                return;
            }
            let decays = exponents.map(|exponent| (-exponent).exp());
            for (patch, amplitudes) in patches.iter_mut().zip(amplitudes.chunks(NODES)) {
                for (row, decay) in decays.into_iter().enumerate() {
                    for (column, amplitude) in amplitudes.iter().enumerate() {
                        patch.value.0[row][column] += decay * amplitude.value;
                        patch.slope.0[row][column] += decay * amplitude.slope;
                    }
                }
            }
        }
    }

    pub fn bytes(&self) -> f64 {
        (self.patches.len() * self.patches[0].len() * size_of::<Interpolant>()) as f64
    }

    /// The mode G and its x derivative G_x at a `delay` (time since the barrier's first echo) and
    /// an `x`.
    pub fn at(&self, delay: f64, x: f64) -> WithSlope {
        let in_delay = locate((delay / self.onset).ln(), self.patches.len());
        let patches = &self.patches[in_delay.index];
        let in_x = locate(GRADING.coordinate(x) + UNITS_ON_LEFT as f64, patches.len());
        patches[in_x.index].at(self.arch, in_delay.position, in_x.position)
    }
}
