//! The trapezoid rule in ln k, with an estimate of its error.

use crate::numerics::estimate::Estimate;

/// The sums of one quantity at one point.
#[derive(Clone, Copy, Default)]
pub struct Sums {
    /// The sums over the even nodes and the odd ones. Each is half of a rule with twice the step.
    by_parity: [f64; 2],
    rounding: f64,
    /// The sizes of the terms at the first two nodes, if the sum reaches up to those.
    highest_terms: [f64; 2],
}

impl Sums {
    /// Adds the `term` of a `node`, of which rounding has spoilt this `share`.
    pub fn add(&mut self, node: usize, term: f64, share: f64) {
        self.by_parity[node % 2] += term;
        self.rounding += share * term.abs();
        if let Some(highest) = self.highest_terms.get_mut(node) {
            *highest = term.abs();
        }
    }

    /// The error has three parts: rounding, the rule's own, and what lies past the highest k.
    pub fn estimate(self) -> Estimate {
        let [even, odd] = self.by_parity;
        // Halving the step of the rule at least squares its relative error.
        let size = even.abs() + odd.abs();
        let of_rule = if size > 0.0 {
            (even - odd) * ((even - odd) / size)
        } else {
            0.0
        };
        // Past the highest k the terms are taken to go on falling at least half as fast.
        let [last, before] = self.highest_terms;
        let left_out = if last == 0.0 {
            0.0
        } else if last < before {
            2.0 * last / (1.0 - last / before)
        } else {
            f64::INFINITY
        };
        Estimate::new(even + odd, self.rounding + of_rule + left_out)
    }
}
