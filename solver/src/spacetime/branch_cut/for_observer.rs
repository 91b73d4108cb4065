//! The tail that an observer at infinity or on the horizon sees, as a sum of exponentials.
//!
//! The limit of `exp(-k |x0|) F(r0)` is finite at both, and a base point far enough out has it to
//! round-off.

use super::integrand::{End, Integrand};
use super::{BranchCut, HIGHEST_K, LEFT_OUT, TERM_COST};
use crate::control::Control;
use crate::error::Result;
use crate::spacetime::radial::far::FarSeries;
use crate::spacetime::schwarzschild::Place;
use crate::wave::problem::coordinates::Side;
use crate::wave::problem::late_tail::{DistantRequest, Exponential, WithSlope};

/// This x stands for the horizon, and this radius for infinity.
const AT_HORIZON: f64 = -90.0;
const AT_INFINITY: f64 = 1e40;
/// All lower k together add less than this to the tail, and are mostly round-off.
const LOWEST_K: f64 = 1e-16;

impl BranchCut {
    /// Passes each term of the trapezoid rule to `visit`, at its size after this `delay`.
    pub(super) fn terms_for_observer(
        &self,
        request: &DistantRequest,
        delay: f64,
        control: &Control,
        visit: &mut dyn FnMut(Exponential),
    ) -> Result<()> {
        let base = End::at(match request.base {
            Side::Left => Place::at(AT_HORIZON),
            Side::Right => Place::at_radius(AT_INFINITY),
        });
        // Nearer to the horizon the tail at one delay is the same, and F would only lose digits.
        let end_at = |&x: &f64| End::at(Place::at(x.max(AT_HORIZON)));
        let ends = Vec::from_iter(request.places.iter().map(end_at));
        let rates = self.rates_for_observer(request);
        let cost_of =
            |k: f64| self.cost_of_solutions(k, AT_INFINITY) + TERM_COST * ends.len() as f64;
        let cost = rates.iter().copied().map(cost_of).sum();
        control.limits().check_cells(cost)?;
        control.expect(cost);

        let far_series = FarSeries::new(self.mode);
        for k in rates {
            let mut integrand = Integrand::new(self.mode, k, &base, &far_series, control)?;
            let at_base = integrand.at_base;
            let weight = k * self.step() * integrand.density * at_base.value;
            let mut amplitudes = Vec::with_capacity(ends.len());
            for end in &ends {
                let at_field = integrand.at_field(end)?;
                let size = weight * (at_field.log_size + at_base.log_size - k * delay).exp();
                amplitudes.push(WithSlope {
                    value: size * at_field.value,
                    slope: size * at_field.slope,
                });
            }
            visit(Exponential {
                rate: k,
                amplitudes,
            });
            control.advance(cost_of(k))?;
        }
        Ok(())
    }

    /// The nodes of the rule. Those of a check lie half way between those of its run.
    fn rates_for_observer(&self, request: &DistantRequest) -> Vec<f64> {
        // At low k, the integrand of the tail's own integral over time is at most `(k t)^(l+1)`.
        let farthest = request.places.last().map_or(0.0, |x| x.max(0.0));
        let lag = request.last_delay + 2.0 * farthest;
        let lowest = (LEFT_OUT.powf((self.l() + 1.0).recip()) / lag).max(LOWEST_K);
        let offset = if request.is_check { 0.5 } else { 0.0 };
        let rate = |node: u32| HIGHEST_K * (-self.step() * (f64::from(node) + offset)).exp();
        (0..).map(rate).take_while(|&k| k > lowest).collect()
    }
}
