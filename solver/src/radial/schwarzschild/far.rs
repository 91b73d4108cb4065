//! The large-r series of the radial solution psi that grows outward, with `k^2 = -omega^2` and the
//! generated coefficients alpha_j:
//!
//! ```text
//! psi = exp(k x) sum_j alpha_j(r) (-1/k)^j
//! ```
//!
//! The series is asymptotic. Where it is accurate it replaces Taylor steps, whose number grows as k
//! r.

use super::{RadialMode, Scaled};
use crate::numerics::series::horner;
use crate::spacetime::closed_forms;
use crate::spacetime::schwarzschild::Place;
use crate::wave::initial_data::closed_form::Alphas;

/// The large-r series is used for `k r >= LEAST_PHASE + PHASE_PER_L_SQUARED l^2`, where its last
/// generated term is under 1e-15.
const LEAST_PHASE: f64 = 60.0;
const PHASE_PER_L_SQUARED: f64 = 2.0;

/// The large-r asymptotic series of one Regge-Wheeler equation.
pub struct FarSeries {
    alphas: Alphas,
}

/// The coefficients alpha_j of the large-r series and their x derivatives, at one radius, for any
/// k.
pub struct FarTerms {
    values: Vec<f64>,
    slopes: Vec<f64>,
}

/// The least radius at which the large-r series of multipole `l` is accurate for this `k`.
pub fn least_radius(l: u32, k: f64) -> f64 {
    (LEAST_PHASE + PHASE_PER_L_SQUARED * f64::from(l).powi(2)) / k
}

impl FarSeries {
    pub fn new(RadialMode { spin, l, .. }: RadialMode) -> Self {
        Self {
            alphas: Alphas::new(&closed_forms::regge_wheeler(spin, l)),
        }
    }

    pub fn terms(&self, place: &Place) -> FarTerms {
        let u = place.inverse_radius;
        FarTerms {
            values: Vec::from_iter(self.alphas.values(u).iter().map(|term| term.value)),
            slopes: Vec::from_iter(self.alphas.slopes(u).iter().map(|term| term.value)),
        }
    }
}

impl FarTerms {
    /// Sums the large-r series for the radial solution psi and its slope psi_x, each divided by
    /// `exp(k x)`.
    pub fn sum(&self, k: f64) -> Scaled<f64> {
        let value = horner(&self.values, -k.recip());
        Scaled {
            log_size: 0.0,
            phase: 1.0,
            value,
            slope: k * value + horner(&self.slopes, -k.recip()),
        }
    }
}
