//! The trapezoid rule in ln k, with an estimate of its error.

use crate::numerics::estimate::Estimate;

/// The running sums of the trapezoid rule for one quantity at one point.
#[derive(Clone, Copy, Default)]
pub struct Sums {
    /// The sums over the even and the odd nodes. Each is half the result of a rule with twice the
    /// step.
    by_parity: [f64; 2],
    rounding: f64,
    /// The magnitudes of the terms at the two highest decay rates k, or zero if those are not
    /// summed.
    highest_terms: [f64; 2],
}

impl Sums {
    /// Adds the `term` of a quadrature `node`, whose relative round-off error is `relative_error`.
    pub fn add(&mut self, node: usize, term: f64, relative_error: f64) {
        self.by_parity[node % 2] += term;
        self.rounding += relative_error * term.abs();
        if let Some(highest) = self.highest_terms.get_mut(node) {
            *highest = term.abs();
        }
    }

    /// The integral, with an error that adds round-off, quadrature error and truncation at high k.
    pub fn estimate(self) -> Estimate {
        let [even, odd] = self.by_parity;
        // Halving the step of the rule at least squares its relative error.
        let size = even.abs() + odd.abs();
        let of_rule = if size > 0.0 {
            (even - odd) * ((even - odd) / size)
        } else {
            0.0
        };
        // The truncation error assumes that, past the highest k, the terms keep falling at least
        // half as fast as the last two did.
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
