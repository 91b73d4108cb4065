//! The sum of an orbit's radiation over all l.
//!
//! The sums over m fall about geometrically with l, so what is left past the last l follows from
//! the ratio of the last few.

use std::ops::Range;

use super::result::{Radiation, TotalFlux};
use crate::control::Control;
use crate::error::Result;
use crate::numerics::estimate::{Estimate, sum_of};
use crate::wave::problem::coordinates::{Side, Sides};

/// What is left past the last l may use this share of the tolerance.
const SHARE_PAST_L: f64 = 0.3;
/// The ratio of the last few l says too little at any looser tolerance.
pub const LOOSEST_TOLERANCE: f64 = 1e-4;
/// Sums that have sunk into their own errors show no ratio, and are taken to fall by this.
const RATIO_IN_NOISE: f64 = 0.9;

/// One total.
pub struct Total<'a> {
    /// The orbit, as a message names it.
    pub subject: String,
    pub tolerance: f64,
    /// Whether the horizon's tolerance is relative to what goes to infinity, and not to its own.
    pub has_one_scale: bool,
    /// So many l are computed together.
    pub together: u32,
    /// No total of this orbit could end before this l.
    pub fewest_multipoles: u32,
    pub control: &'a Control,
}

/// For each of some l, its sum over both signs of m. The energy of all lower l is given too.
pub type SumsOverM<'a> = &'a dyn Fn(Range<u32>, Sides) -> Result<Vec<Sides<Radiation>>>;

impl Total<'_> {
    /// Adds the sums of one l after another, until what is left on each side is small enough.
    pub fn sum(&self, sums_over_m: SumsOverM) -> Result<TotalFlux> {
        self.check_l(self.fewest_multipoles)?;
        let mut terms: Vec<Sides<Radiation>> = Vec::new();
        let mut energies = Sides::default();
        loop {
            let first = 2 + terms.len() as u32;
            self.check_l(first)?;
            let last = (first + self.together - 1).min(self.control.limits().l);
            let stage = format!("{}: l = {first} to {last}", self.subject);
            self.control.begin_stage(stage);
            terms.extend(sums_over_m(first..last + 1, energies)?);

            let sums = Sides::from_fn(|side| SumsOnSide::new(&terms, side));
            energies = Sides::from_fn(|side| sums[side].energy.sum.value);
            let has_converged = |side: Side| {
                let scale = if self.has_one_scale {
                    Side::Right
                } else {
                    side
                };
                sums[side].has_converged(SHARE_PAST_L * self.tolerance, &sums[scale])
            };
            if Side::BOTH.into_iter().all(has_converged) {
                return Ok(TotalFlux {
                    infinity: sums.right.limit(),
                    horizon: sums.left.limit(),
                    l_max: last,
                });
            }
        }
    }

    fn check_l(&self, l: u32) -> Result<()> {
        let context = format!("the total at {} needs high multipoles, and ", self.subject);
        let checked = self.control.limits().check_l(l);
        checked.map_err(|error| error.within(&context))
    }
}

/// The sums over l on one side, so far.
struct SumsOnSide {
    energy: SumOverL,
    angular_momentum: SumOverL,
}

impl SumsOnSide {
    fn new(terms: &[Sides<Radiation>], side: Side) -> Self {
        let sum = |part: fn(&Radiation) -> Estimate| {
            SumOverL::new(&Vec::from_iter(terms.iter().map(|term| part(&term[side]))))
        };
        Self {
            energy: sum(|term| term.energy),
            angular_momentum: sum(|term| term.angular_momentum),
        }
    }

    /// Whether what is left of each is under this `share` of that of a `scale`. An angular momentum
    /// may be zero, so it is never held to less than the energy is.
    fn has_converged(&self, share: f64, scale: &Self) -> bool {
        let energy = scale.energy.sum.value;
        let angular_momentum = scale.angular_momentum.sum.value.abs().max(energy);
        self.energy.is_within(share * energy)
            && self.angular_momentum.is_within(share * angular_momentum)
    }

    fn limit(&self) -> Radiation {
        Radiation::new(self.energy.limit(), self.angular_momentum.limit())
    }
}

/// The sum of one quantity so far, with what its last terms say of the rest.
struct SumOverL {
    sum: Estimate,
    last: Estimate,
    /// The larger of the last two ratios of one term's size to that of the one before.
    ratio: f64,
    /// Whether the last few terms have both signs.
    is_alternating: bool,
}

impl SumOverL {
    fn new(terms: &[Estimate]) -> Self {
        let (mut ratio, mut is_alternating) = (f64::INFINITY, false);
        if let [.., first, second, third] = terms {
            let (earlier, later) = (second.value / first.value, third.value / second.value);
            ratio = earlier.abs().max(later.abs());
            is_alternating = earlier.min(later) < 0.0;
        }
        Self {
            sum: sum_of(terms.iter().copied()),
            last: terms[terms.len() - 1],
            ratio,
            is_alternating,
        }
    }

    fn is_in_noise(&self) -> bool {
        self.last.value.abs() <= self.last.error
    }

    /// About the size of the sum of all later terms.
    fn remainder(&self) -> f64 {
        let ratio = if self.is_in_noise() {
            RATIO_IN_NOISE
        } else {
            self.ratio.min(1.0)
        };
        (self.last.value.abs() + self.last.error) * ratio / (1.0 - ratio)
    }

    /// Whether the remainder is at most what is `allowed`, or no more terms could help.
    fn is_within(&self, allowed: f64) -> bool {
        let is_undefined = self.sum.value.is_nan();
        is_undefined || self.is_in_noise() || (self.remainder() <= allowed && !self.is_alternating)
    }

    /// The whole sum. Its error allows the remainder to be anything from none to twice as much.
    fn limit(&self) -> Estimate {
        let remainder = self.remainder();
        let rest = Estimate::new(remainder.copysign(self.last.value), remainder);
        sum_of([self.sum, rest])
    }
}
