//! The limit G of a mode g, as its base point x0 goes to +infinity or -infinity.
//!
//! In: a single barrier near x = 0, with an exact late-time tail. Out: G at given points, or as a
//! table.
//!
//! Let `tau = t - |x0|`. The null coordinates here are `a = tau - x` and `b = tau + x`. One of them
//! is the *depth* behind the front that comes in from the base point, and G is 1/2 where that is 0.
//! The other runs along the front from minus infinity, where G is 1/2 too.
//!
//! The smaller of a and b is the *delay* since the front met the barrier. At delays past the tail's
//! onset, the exact late-time tail replaces the evolution. With the base point on the right, the
//! depth is b:
//!
//! ```text
//!       a = -infinity                 a = 0       a = onset
//!     b = 0 +---------------------------+-----------+-------------------> a
//!           |                           | the       | the front has
//!           | the front comes in        | barrier   | passed the barrier
//!           |                           | rings     |
//! b = onset |                           +-----------+------------------->
//!           |                           | the wave  |
//!           |                           | that is   | the exact tail
//!           |                           | sent back |
//!           v b                         v           v        x = (b - a)/2
//! ```
//!
//! Away from the barrier G varies ever more slowly in one direction or both. The patches grow to
//! match, so the work grows only as a power of the logarithm of the depth.
//!
//! | Module | What it does |
//! |---|---|
//! | [`edges`] | Holds G on the edges between patches of unequal size |
//! | [`partition`] | Records how the region was divided into patches |
//! | [`march`] | Cuts the region into patches, and solves them |
//! | [`points`] | Reads G and its derivatives at given points |
//! | [`interpolant`] | Holds G and G_x on one patch |
//! | [`table`] | Stores G and G_x on every patch, for interpolation anywhere |
//! | [`tail_table`] | Stores G and G_x in the late-time tail |

mod edges;
mod interpolant;
mod march;
mod partition;
pub mod points;
pub mod table;
pub mod tail_table;

use crate::control::Control;
use crate::error::{Error, Result};
use crate::wave::problem::coordinates::{Axis, Null, Side};
use crate::wave::problem::late_tail::{BarrierSpan, DistantRequest, Exponential, LateTail};
use crate::wave::problem::potential::Potential;

/// The smallest target error of a patch. Below it, round-off would cause useless bisection.
pub const LEAST_PATCH_ERROR: f64 = 4e-15;
/// The ratio of the checking run's target error to that of the main run.
const LOOSER_CHECK: f64 = 20.0;

/// The settings of one run of a mode whose base point is infinitely far away.
#[derive(Clone, Debug)]
pub struct DistantRun {
    /// The side on which the base point lies.
    pub base: Side,
    /// The time since the barrier's first echo, `min(a, b)` in null coordinates, from which the
    /// late-time tail equals the whole mode.
    pub onset: f64,
    tail: LateTail,
    barrier: BarrierSpan,
    /// The approximate error that each patch may add to the mode G.
    pub accuracy: f64,
    is_check: bool,
}

impl DistantRun {
    pub fn new(
        potential: &dyn Potential,
        base: Side,
        accuracy: f64,
        is_check: bool,
    ) -> Result<Self> {
        let Some(tail) = potential.late_tail() else {
            return Err(Error::Invalid(
                "an observer needs the exact tail, which only the built-in potentials have; use \
                 one of those, or a base point that is far out"
                    .to_owned(),
            ));
        };
        let factor = if is_check { LOOSER_CHECK } else { 1.0 };
        Ok(Self {
            base,
            onset: tail.0.span().onset,
            barrier: tail.0.barrier(),
            tail,
            accuracy: factor * accuracy.max(LEAST_PATCH_ERROR),
            is_check,
        })
    }

    /// The null coordinate that measures the depth behind the incoming wavefront.
    pub fn depth_axis(&self) -> Axis {
        self.base.along()
    }

    pub fn is_late(&self, place: Null) -> bool {
        delay(place) >= self.onset
    }

    /// Passes each exponential term of the tail to `visit`, with its amplitude at each of the
    /// ascending `xs`.
    ///
    /// The sum of the terms is valid for times up to `last_delay` after the barrier's first echo.
    pub fn exponentials(
        &self,
        xs: &[f64],
        last_delay: f64,
        control: &Control,
        visit: &mut dyn FnMut(Exponential),
    ) -> Result<()> {
        let request = DistantRequest {
            base: self.base,
            places: xs,
            last_delay,
            is_check: self.is_check,
        };
        self.tail.0.exponentials(&request, control, visit)
    }
}

/// The delay `min(a, b)` of the null coordinates: the time since a wave scattered at the barrier
/// could first reach the point `place`.
pub fn delay(place: Null) -> f64 {
    place.a.min(place.b)
}

/// The null coordinates (a, b) of the point at `x` and the time `tau = t - |x0|`.
pub fn place_at(tau: f64, x: f64) -> Null {
    Null {
        a: tau - x,
        b: tau + x,
    }
}
