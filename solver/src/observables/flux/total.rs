//! The sum of an orbit's radiation over all l.
//!
//! The radiation of each l, summed over m, falls about geometrically with l. The remainder past the
//! last l is therefore extrapolated from the ratios of the last few terms.

use std::ops::Range;

use super::result::{Radiation, TotalFlux};
use crate::control::Control;
use crate::error::Result;
use crate::numerics::estimate::{Estimate, sum_of};
use crate::wave::problem::coordinates::{Side, Sides};

/// The fraction of the tolerance allotted to the remainder past the last computed l.
const SHARE_PAST_L: f64 = 0.3;
/// The loosest tolerance of a sum over l. With fewer terms, their ratio predicts the remainder
/// poorly.
pub const LOOSEST_TOLERANCE: f64 = 1e-4;
/// The assumed ratio of successive terms in l, once the terms are smaller than their own errors.
const RATIO_IN_NOISE: f64 = 0.9;

/// The settings of the sum over l of one orbit's radiation.
pub struct Total<'a> {
    /// The description of the orbit in progress reports and error messages.
    pub subject: String,
    pub tolerance: f64,
    pub lowest_l: u32,
    /// Whether the horizon's tolerance is relative to the radiation at infinity, instead of its
    /// own.
    pub has_one_scale: bool,
    /// The number of l that are computed together.
    pub together: u32,
    /// A lower bound on the l_max that the sum needs for this orbit.
    pub fewest_multipoles: u32,
    pub control: &'a Control,
}

/// A function that gives the radiation of each l in a range, summed over both signs of m. Its
/// second argument is the energy radiated by all lower l.
pub type SumsOverM<'a> = &'a dyn Fn(Range<u32>, Sides) -> Result<Vec<Sides<Radiation>>>;

impl Total<'_> {
    /// Sums over l until the remainders at the horizon and at infinity both meet the tolerance.
    pub fn sum(&self, sums_over_m: SumsOverM) -> Result<TotalFlux> {
        self.check_l(self.fewest_multipoles)?;
        let mut terms: Vec<Sides<Radiation>> = Vec::new();
        let mut energies = Sides::default();
        loop {
            let first = self.lowest_l + terms.len() as u32;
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

/// The partial sums over l of the radiation to one side: the horizon or infinity.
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

    /// Whether the remainders of the energy and the angular momentum are below `share` times their
    /// sums in `scale`. The angular momentum may be zero, so its scale is at least the energy.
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

/// The partial sum over l of one quantity, with the data to extrapolate its remainder.
struct SumOverL {
    sum: Estimate,
    last: Estimate,
    /// The larger of the last two ratios `|term(l) / term(l-1)|`.
    ratio: f64,
    /// Whether the last three terms in l include both signs.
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

    /// The estimated size of the sum of all later terms in l, as a geometric series.
    fn remainder(&self) -> f64 {
        let ratio = if self.is_in_noise() {
            RATIO_IN_NOISE
        } else {
            self.ratio.min(1.0)
        };
        (self.last.value.abs() + self.last.error) * ratio / (1.0 - ratio)
    }

    /// Whether the remainder of the sum over l is at most `allowed`, or more terms could not help.
    fn is_within(&self, allowed: f64) -> bool {
        let is_undefined = self.sum.value.is_nan();
        is_undefined || self.is_in_noise() || (self.remainder() <= allowed && !self.is_alternating)
    }

    /// The sum over all l, with the extrapolated remainder. The error covers any remainder from
    /// zero to twice the estimate.
    fn limit(&self) -> Estimate {
        let remainder = self.remainder();
        let rest = Estimate::new(remainder.copysign(self.last.value), remainder);
        sum_of([self.sum, rest])
    }
}
