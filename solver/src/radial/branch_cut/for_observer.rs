//! The tail that an observer at infinity or on the horizon sees, as a sum of exponentials.
//!
//! `exp(-k |x0|) F(r0)`, with F the ingoing radial solution at the decay rate k, has a finite limit
//! at infinity and on the horizon. A base point at a large enough |x0| gives that limit to
//! round-off.

use super::integrand::{End, Integrand};
use super::{BranchCut, HIGHEST_K, TERM_COST, TRUNCATION_ERROR};
use crate::control::Control;
use crate::error::Result;
use crate::numerics::series::WithSlope;
use crate::radial::schwarzschild::far::FarSeries;
use crate::spacetime::schwarzschild::Place;
use crate::wave::problem::coordinates::Side;
use crate::wave::problem::late_tail::{DistantRequest, Exponential};

/// The tortoise coordinate x that stands in for the horizon.
const AT_HORIZON: f64 = -90.0;
/// The radius that stands in for infinity.
const AT_INFINITY: f64 = 1e40;
/// The lower cutoff on the decay rate k. All lower k together add less than this value to the tail,
/// and their terms are mostly round-off.
const LOWEST_K: f64 = 1e-16;

impl BranchCut {
    /// Calls `visit` with each exponential term of the tail's trapezoid rule, with its amplitude
    /// evaluated at `delay`, the time since the first echo from the barrier.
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
        // x is clamped to `AT_HORIZON`. Nearer the horizon the tail at a fixed time since the
        // barrier's first echo is unchanged, and the ingoing solution F would only lose precision.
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

    /// The decay rates k at the nodes of the trapezoid rule in ln k. An error-checking run uses the
    /// midpoints between the nodes of the main run.
    fn rates_for_observer(&self, request: &DistantRequest) -> Vec<f64> {
        // The lower cutoff follows from the time integral of the tail, whose integrand at low k is
        // at most `(k t)^(l+1)`.
        let farthest = request.places.last().map_or(0.0, |x| x.max(0.0));
        let lag = request.last_delay + 2.0 * farthest;
        let lowest = (TRUNCATION_ERROR.powf((self.l() + 1.0).recip()) / lag).max(LOWEST_K);
        let offset = if request.is_check { 0.5 } else { 0.0 };
        let rate = |node: u32| HIGHEST_K * (-self.step() * (f64::from(node) + offset)).exp();
        (0..).map(rate).take_while(|&k| k > lowest).collect()
    }
}
