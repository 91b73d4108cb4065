//! The sum of a circular orbit's fluxes over all l and m.
//!
//! At one l the fluxes fall steeply as m falls from l. Their sums then fall about geometrically
//! with l, so what is left past the last l follows from the ratio of the last few.

use std::f64::consts::PI;
use std::ops::Range;

use super::FluxSolver;
use super::result::{CircularMode, Radiation, TotalFlux};
use crate::error::Result;
use crate::numerics::estimate::{Estimate, sum_of};
use crate::wave::problem::coordinates::{Side, Sides};

/// So many l, and so many m of each, are computed together.
const MULTIPOLES_TOGETHER: u32 = 4;
const ORDERS_TOGETHER: u32 = 8;
/// What is left past the last l may use this share of the tolerance, and that below the last m of
/// each l the next.
const SHARE_PAST_L: f64 = 0.3;
const SHARE_BELOW_M: f64 = 1e-2;
/// The ratio of the last few l says too little at any looser tolerance.
const LOOSEST_TOLERANCE: f64 = 1e-4;
/// Sums that have sunk into their own errors show no ratio, and are taken to fall by this.
const RATIO_IN_NOISE: f64 = 0.9;

/// The total of the orbit at this `radius`.
pub fn total(solver: &FluxSolver, radius: f64) -> Result<TotalFlux> {
    let tolerance = solver.tolerance.min(LOOSEST_TOLERANCE);
    let limits = solver.control.limits();
    let too_near = format!("the total at r0 = {radius} needs high multipoles, and ");
    limits
        .check_l(fewest_multipoles(radius, tolerance))
        .map_err(|error| error.within(&too_near))?;

    let mut sums: Vec<Sides<Estimate>> = Vec::new();
    loop {
        let first = 2 + sums.len() as u32;
        limits
            .check_l(first)
            .map_err(|error| error.within(&too_near))?;
        let last = (first + MULTIPOLES_TOGETHER - 1).min(limits.l);
        let stage = format!("r0 = {radius}: l = {first} to {last}");
        solver.control.begin_stage(stage);
        sums.extend(sums_over_m(solver, radius, first..last + 1, tolerance)?);

        let totals = Sides::from_fn(|side| Series::new(&sums, side));
        if Side::BOTH
            .iter()
            .all(|&side| totals[side].has_converged(tolerance))
        {
            let radiation =
                |side: Side| Radiation::circular(totals[side].limit(), radius.powf(-1.5), None);
            return Ok(TotalFlux {
                infinity: radiation(Side::Right),
                horizon: radiation(Side::Left),
                l_max: last,
            });
        }
    }
}

/// A lower bound on the last l. Near the light ring the sums fall as `exp(-pi (r0 - 3) l / 2) / l`.
fn fewest_multipoles(radius: f64, tolerance: f64) -> u32 {
    const MARGIN: f64 = 0.5;
    (MARGIN * -tolerance.ln() * 2.0 / (PI * (radius - 3.0))) as u32
}

/// The energy flux of each of these `multipoles`, summed over both signs of m.
fn sums_over_m(
    solver: &FluxSolver,
    radius: f64,
    multipoles: Range<u32>,
    tolerance: f64,
) -> Result<Vec<Sides<Estimate>>> {
    let mut sums = Vec::from_iter(multipoles.map(SumOverOrders::new));
    while sums.iter().any(|sum| sum.next_m > 0) {
        let mut modes = Vec::new();
        for sum in &sums {
            let l = sum.l;
            modes.extend(sum.next_orders().map(|m| CircularMode { radius, l, m }));
        }
        let found = solver.radiation(&modes)?;
        let mut rest = &found[..];
        for sum in sums.iter_mut().filter(|sum| sum.next_m > 0) {
            let own;
            (own, rest) = rest.split_at(sum.next_orders().count());
            sum.add(own, tolerance);
        }
    }
    Ok(sums.into_iter().map(|sum| sum.energy).collect())
}

/// The sum of one l, from m = l downward.
struct SumOverOrders {
    l: u32,
    /// The highest m that is still to come, or 0 once the rest is negligible.
    next_m: u32,
    energy: Sides<Estimate>,
}

impl SumOverOrders {
    fn new(l: u32) -> Self {
        Self {
            l,
            next_m: l,
            energy: Sides::default(),
        }
    }

    fn next_orders(&self) -> impl Iterator<Item = u32> + use<> {
        (1..=self.next_m).rev().take(ORDERS_TOGETHER as usize)
    }

    /// Adds the `radiation` of the [next orders](Self::next_orders).
    fn add(&mut self, radiation: &[Sides<Radiation>], tolerance: f64) {
        self.next_m -= radiation.len() as u32;
        let mut left_out = Sides::<f64>::default();
        let mut is_negligible = true;
        for side in Side::BOTH {
            for mode in radiation {
                self.energy[side] = sum_of([self.energy[side], mode[side].energy.times(2.0)]);
            }
            // No lower m is stronger than the last one of its parity.
            let last_two = radiation.iter().rev().take(2);
            let last = sum_of(last_two.map(|mode| mode[side].energy));
            left_out[side] = f64::from(self.next_m + 1) * (last.value + last.error);
            is_negligible &= last.value <= last.error
                || left_out[side] <= SHARE_BELOW_M * tolerance * self.energy[side].value;
        }
        if is_negligible && self.next_m > 0 {
            self.next_m = 0;
            for side in Side::BOTH {
                self.energy[side].error += left_out[side];
            }
        }
    }
}

/// The sum over l on one side, so far.
struct Series {
    sum: Estimate,
    last: Estimate,
    /// The larger of the last two ratios of one term to the one before.
    ratio: f64,
}

impl Series {
    fn new(terms: &[Sides<Estimate>], side: Side) -> Self {
        let mut ratio = f64::INFINITY;
        if let [.., first, second, third] = terms {
            let [first, second, third] = [first, second, third].map(|term| term[side].value);
            ratio = f64::max(second / first, third / second);
        }
        Self {
            sum: sum_of(terms.iter().map(|term| term[side])),
            last: terms[terms.len() - 1][side],
            ratio,
        }
    }

    fn is_in_noise(&self) -> bool {
        self.last.value <= self.last.error
    }

    /// About the sum of all later terms.
    fn remainder(&self) -> f64 {
        let ratio = if self.is_in_noise() {
            RATIO_IN_NOISE
        } else {
            self.ratio.min(1.0)
        };
        (self.last.value + self.last.error) * ratio / (1.0 - ratio)
    }

    fn has_converged(&self, tolerance: f64) -> bool {
        self.is_in_noise() || self.remainder() <= SHARE_PAST_L * tolerance * self.sum.value
    }

    /// The whole sum. Its error allows the remainder to be anything from none to twice as much.
    fn limit(&self) -> Estimate {
        sum_of([self.sum, Estimate::new(self.remainder(), self.remainder())])
    }
}
