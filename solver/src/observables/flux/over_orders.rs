//! The sum of a bound orbit's fluxes over m, at one l.
//!
//! The fluxes fall steeply as m decreases from l, so the sum runs downward from m = l and stops
//! when the remainder is negligible.

use std::ops::Range;

use super::result::Radiation;
use crate::error::Result;
use crate::numerics::estimate::Estimate;
use crate::observables::waves::sectors::Mode;
use crate::wave::problem::coordinates::{Side, Sides};

/// The number of m of each l that are computed together.
const ORDERS_TOGETHER: u32 = 4;
/// The fraction of the tolerance allotted to the flux of the low m that are not computed.
const SHARE_BELOW_M: f64 = 1e-2;
/// The flux of the omitted m is measured against the larger of the flux of their own l and
/// `SHARE_OF_LOWER_L` times the flux of all lower l.
const SHARE_OF_LOWER_L: f64 = 0.1;

/// A function that gives each listed mode's flux into the horizon and to infinity.
type OfModes<'a> = dyn Fn(&[Mode]) -> Result<Vec<Sides<Radiation>>> + 'a;

/// The settings for summing one orbit's fluxes over m.
pub struct SumOverOrders<'a> {
    /// The function that computes the radiation of each mode.
    pub radiation: &'a OfModes<'a>,
    /// The lowest m that radiates.
    pub lowest_m: u32,
    pub tolerance: f64,
    /// The energy flux of all lower l.
    pub of_lower_l: Sides,
}

/// The partial sum of the fluxes over m, for one l.
struct PartialSum {
    l: u32,
    /// The values of m that have not been added yet.
    orders: Range<u32>,
    sum: Sides<Radiation>,
}

impl PartialSum {
    fn next_orders(&self) -> impl Iterator<Item = u32> + use<> {
        self.orders.clone().rev().take(ORDERS_TOGETHER as usize)
    }
}

impl SumOverOrders<'_> {
    /// The flux of each of these `multipoles`, summed over both signs of m.
    pub fn sums(&self, multipoles: Range<u32>) -> Result<Vec<Sides<Radiation>>> {
        let mut partials = Vec::from_iter(multipoles.map(|l| PartialSum {
            l,
            orders: self.lowest_m..l + 1,
            sum: Sides::default(),
        }));
        loop {
            let mut modes = Vec::new();
            for partial in &partials {
                modes.extend(partial.next_orders().map(|m| Mode { l: partial.l, m }));
            }
            if modes.is_empty() {
                return Ok(partials.into_iter().map(|partial| partial.sum).collect());
            }
            let found = (self.radiation)(&modes)?;
            let mut first = 0;
            for partial in &mut partials {
                let end = first + partial.next_orders().count();
                self.add(partial, &found[first..end]);
                first = end;
            }
        }
    }

    /// Adds the `radiation` of the [next orders](PartialSum::next_orders) to a `partial` sum.
    fn add(&self, partial: &mut PartialSum, radiation: &[Sides<Radiation>]) {
        for (m, mode) in partial.next_orders().zip(radiation) {
            for side in Side::BOTH {
                partial.sum[side].add_both_signs(m, mode[side]);
            }
            partial.orders.end = m;
        }
        if !partial.orders.is_empty() {
            self.end_if_negligible(partial, radiation);
        }
    }

    /// Ends a `partial` sum over m if the `radiation` of the latest m shows that the remainder is
    /// negligible. A bound on the remainder is then added to the errors.
    fn end_if_negligible(&self, partial: &mut PartialSum, radiation: &[Sides<Radiation>]) {
        // The bound assumes that no lower m has a larger flux than the last computed m of the same
        // parity.
        let last_two = Sides::from_fn(|side| {
            let mut sum = Radiation::default();
            for mode in radiation.iter().rev().take(2) {
                sum.add_both_signs(0, mode[side]);
            }
            sum
        });
        let count = f64::from(partial.orders.end + 1);
        let left_out = |last: Estimate| count * (last.value.abs() + last.error);
        let is_negligible = |side: Side| {
            let last = last_two[side].energy;
            let own = partial.sum[side].energy.value;
            let scale = own.max(SHARE_OF_LOWER_L * self.of_lower_l[side]);
            last.value <= last.error || left_out(last) <= SHARE_BELOW_M * self.tolerance * scale
        };
        if Side::BOTH.into_iter().all(is_negligible) {
            partial.orders = 0..0;
            for side in Side::BOTH {
                let (sum, last) = (&mut partial.sum[side], last_two[side]);
                sum.energy.error += left_out(last.energy);
                sum.angular_momentum.error += left_out(last.angular_momentum);
            }
        }
    }
}
