//! The limit G of a mode, as its base point goes infinitely far to one side.
//!
//! In: a single barrier near x = 0, with an exact tail. Out: G at some points, or everywhere.
//!
//! Let `tau = t - |x0|`. The null coordinates here are `a = tau - x` and `b = tau + x`. One of them
//! is the *depth* behind the front that comes in from the base point, and G is 1/2 where that is 0.
//! The other runs along the front from minus infinity, where G is 1/2 too.
//!
//! The smaller of a and b is the *delay* since the front met the barrier. Once that has passed the
//! tail's onset, nothing need be evolved. With the base point on the right, the depth is b:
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
//! | [`partition`] | Records how the region was cut |
//! | [`march`] | Cuts the region into patches, and solves them |
//! | [`points`] | Reads G and its derivatives at given points |
//! | [`interpolant`] | Holds G and G_x on one patch |
//! | [`table`] | Keeps G and G_x, so that they can be read anywhere |
//! | [`tail_table`] | Does the same for the tail |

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
use crate::wave::problem::late_tail::{DistantRequest, Exponential, LateTail};
use crate::wave::problem::potential::Potential;

/// No patch aims lower than this, where round-off would have it halved to no purpose.
pub const SHARPEST: f64 = 4e-15;
/// A check aims this many times higher than its run.
const LOOSER_CHECK: f64 = 20.0;

/// Something from a run, and the same from the coarser run that checks it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Runs<T> {
    pub run: T,
    pub check: T,
}

impl<T: Send> Runs<T> {
    /// Makes both side by side. `make` is told whether it is making the check.
    pub fn make(make: impl Fn(bool) -> Result<T> + Sync) -> Result<Self> {
        let (run, check) = rayon::join(|| make(false), || make(true));
        Ok(Self {
            run: run?,
            check: check?,
        })
    }
}

impl<T> Runs<T> {
    /// The check if `is_check`, and otherwise the run.
    pub fn get(&self, is_check: bool) -> &T {
        if is_check { &self.check } else { &self.run }
    }
}

/// One run of a mode whose base point is infinitely far away.
#[derive(Clone, Debug)]
pub struct Distant {
    /// The side on which the base point lies.
    pub base: Side,
    /// The delay from which the tail is the whole mode.
    pub onset: f64,
    tail: LateTail,
    /// About the error that each patch may add to G.
    pub accuracy: f64,
    /// Whether it is the coarser run, which checks the other.
    is_check: bool,
}

impl Distant {
    /// A run of this `accuracy`, or its check.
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
            tail,
            accuracy: factor * accuracy.max(SHARPEST),
            is_check,
        })
    }

    /// The coordinate that is the depth.
    pub fn depth_axis(&self) -> Axis {
        self.base.along()
    }

    /// Whether the tail is the whole mode at a `place`.
    pub fn is_late(&self, place: Null) -> bool {
        delay(place) >= self.onset
    }

    /// Passes each term of the tail to `visit`, with its amplitude at each of some rising `xs`.
    ///
    /// The terms serve for delays up to `last_delay`.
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

/// The time since a wave could first reach a `place` from where the front met the barrier.
pub fn delay(place: Null) -> f64 {
    place.a.min(place.b)
}

/// The place with this `tau` and `x`.
pub fn place_at(tau: f64, x: f64) -> Null {
    Null {
        a: tau - x,
        b: tau + x,
    }
}
