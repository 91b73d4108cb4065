//! The sum of a bound orbit's fluxes over m, at one l.
//!
//! They fall steeply as m falls from l, so the sum goes downward and ends when the rest is
//! negligible.

use std::ops::Range;

use super::result::Radiation;
use crate::error::Result;
use crate::numerics::estimate::Estimate;
use crate::observables::waves::sectors::Mode;
use crate::wave::problem::coordinates::{Side, Sides};

/// So many m of each l are computed together.
const ORDERS_TOGETHER: u32 = 4;
/// What lies below the last m may use this share of the tolerance.
const SHARE_BELOW_M: f64 = 1e-2;
/// That is relative to the flux of its own l, or to this share of that of all lower l.
const SHARE_OF_LOWER_L: f64 = 0.1;

/// What each of some modes sends to each side.
type OfModes<'a> = dyn Fn(&[Mode]) -> Result<Vec<Sides<Radiation>>> + 'a;

/// The sums of one orbit.
pub struct OverOrders<'a> {
    /// It gives the radiation of each mode.
    pub radiation: &'a OfModes<'a>,
    /// No lower m radiates.
    pub lowest_m: u32,
    pub tolerance: f64,
    /// The energy flux of all lower l.
    pub of_lower_l: Sides,
}

/// The sum of one l so far.
struct Partial {
    l: u32,
    /// The m that are still to come.
    orders: Range<u32>,
    sum: Sides<Radiation>,
}

impl Partial {
    fn next_orders(&self) -> impl Iterator<Item = u32> + use<> {
        self.orders.clone().rev().take(ORDERS_TOGETHER as usize)
    }
}

impl OverOrders<'_> {
    /// The flux of each of these `multipoles`, summed over both signs of m.
    pub fn sums(&self, multipoles: Range<u32>) -> Result<Vec<Sides<Radiation>>> {
        let mut partials = Vec::from_iter(multipoles.map(|l| Partial {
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

    /// Adds the `radiation` of the [next orders](Partial::next_orders) to a `partial` sum.
    fn add(&self, partial: &mut Partial, radiation: &[Sides<Radiation>]) {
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

    /// Ends a `partial` sum if the `radiation` of its last orders shows that the rest is
    /// negligible. A bound on that rest then goes into its errors.
    fn end_if_negligible(&self, partial: &mut Partial, radiation: &[Sides<Radiation>]) {
        // No lower m is stronger than the last one of its parity.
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
