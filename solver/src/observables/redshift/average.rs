//! The mean over proper time round an orbit, by the trapezoid rule in the anomaly chi.
//!
//! With n steps on half an orbit, the rule aliases the harmonic `cos(2n chi)` to a constant. That
//! error is estimated in two ways from the highest resolved harmonics. One extrapolates their own
//! decay. The other assumes that they decay like the harmonics of the large-l limit H_inf, which
//! has the same singularities and whose quadrature error is known.

use std::f64::consts::PI;

use super::modes::limit_of_modes;
use crate::spacetime::schwarzschild::lapse;
use crate::worldline::bound::{BoundOrbit, OrbitSample};

/// The trapezoid rule reaches round-off with `STEPS_OVER_WIDTH / width + EXTRA_STEPS` steps, where
/// the orbit is analytic within `width` of the real axis of the anomaly chi.
const STEPS_OVER_WIDTH: f64 = 25.0;
const EXTRA_STEPS: f64 = 16.0;
/// The fewest steps in the anomaly chi that show how fast the harmonics decay.
const FEWEST_STEPS: usize = 3;
/// The safety factor on the estimated error of the trapezoid rule round the orbit.
const SAFETY: f64 = 4.0;
/// The extra factor by which the initial trapezoid rule aims below its allowed error, since
/// refining the rule doubles the work.
const FIRST_MARGIN: f64 = 4.0;
/// The search for the initial number of steps in the anomaly chi advances by
/// `1 + steps / STEPS_FOR_LONGER_STRIDE` at a time.
const STEPS_FOR_LONGER_STRIDE: usize = 16;

/// The orbit averages that need no Green function, and are computed to round-off.
pub struct Means<'a> {
    orbit: &'a BoundOrbit,
    /// `U_0`, the mean of dt/dtau over proper time.
    pub time_rate: f64,
    /// The orbit average of H_inf, the large-l limit of the modes of the metric perturbation
    /// `h_uu`.
    pub limit: f64,
    /// The number of steps in the anomaly chi that gives `time_rate` and `limit` to round-off.
    exact_steps: usize,
}

/// The quadrature weight of each orbit sample in a mean over t, multiplied by dtau/dt there.
fn proper_weights(samples: &[OrbitSample]) -> impl Iterator<Item = f64> {
    samples
        .iter()
        .map(|sample| sample.weight * lapse(sample.particle.radius) / sample.particle.energy)
}

impl<'a> Means<'a> {
    pub fn exact_steps(orbit: &BoundOrbit) -> f64 {
        STEPS_OVER_WIDTH / orbit.analytic_width() + EXTRA_STEPS
    }

    pub fn new(orbit: &'a BoundOrbit) -> Self {
        let exact_steps = Self::exact_steps(orbit) as usize;
        let mut means = Self {
            orbit,
            time_rate: proper_weights(&orbit.samples(exact_steps))
                .sum::<f64>()
                .recip(),
            limit: 0.0,
            exact_steps,
        };
        means.limit = means.harmonic_of_limit(exact_steps, 0);
        means
    }

    /// The quadrature weights, at the anomalies `chi = pi k / steps`, for the proper-time mean of a
    /// function times `cos(harmonic chi)`.
    pub fn weights(&self, steps: usize, harmonic: usize) -> Vec<f64> {
        let samples = self.orbit.samples(steps);
        let wave = |k: usize| (PI * (k * harmonic) as f64 / steps as f64).cos();
        let weighted = proper_weights(&samples).enumerate();
        weighted
            .map(|(k, weight)| self.time_rate * weight * wave(k))
            .collect()
    }

    fn harmonic_of_limit(&self, steps: usize, harmonic: usize) -> f64 {
        let samples = self.orbit.samples(steps).into_iter();
        let weighted = samples.zip(self.weights(steps, harmonic));
        weighted
            .map(|(sample, weight)| weight * limit_of_modes(sample.particle))
            .sum()
    }

    /// An upper bound on the error in the mean of H_inf, the large-l limit of the redshift modes,
    /// from a rule of `steps` steps. It uses two adjacent harmonics, since either may vanish by
    /// chance.
    fn error_in_limit(&self, steps: usize) -> f64 {
        let size = |harmonic: usize| {
            self.harmonic_of_limit(self.exact_steps + 2 * steps, harmonic)
                .abs()
        };
        let fall = (-self.orbit.analytic_width()).exp();
        2.0 * size(2 * steps).max(fall * size(2 * steps - 1))
    }

    /// The fewest steps in the anomaly chi that are likely to give a mean with relative error below
    /// `share`. A circular orbit needs 1.
    pub fn steps_for(&self, share: f64) -> usize {
        if self.orbit.e == 0.0 {
            return 1;
        }
        let allowed = share * self.limit / (SAFETY * FIRST_MARGIN);
        let mut steps = FEWEST_STEPS;
        while steps < self.exact_steps && self.error_in_limit(steps) > allowed {
            steps += 1 + steps / STEPS_FOR_LONGER_STRIDE;
        }
        steps
    }

    /// The quadrature error of an orbit average `mean` from a rule of `steps` steps. `harmonic`
    /// evaluates the same sum with other weights.
    pub fn error(&self, steps: usize, mean: f64, harmonic: impl Fn(&[f64]) -> f64) -> f64 {
        if self.orbit.e == 0.0 {
            return 0.0;
        }
        let own = |index: usize| harmonic(&self.weights(steps, index));

        // The trapezoid rule counts its highest harmonic twice, hence the division by 2.
        let size = |of: &dyn Fn(usize) -> f64| of(steps - 1).abs() + of(steps).abs() / 2.0;
        let of_limit = size(&|index| self.harmonic_of_limit(steps, index));
        let error_in_limit = self.error_in_limit(steps);
        let ratio = (size(&own) / of_limit).min(mean.abs() / error_in_limit);
        let by_limit = ratio.max(1.0) * error_in_limit;

        // The harmonics are assumed to decay by the same factor from n to 2n as from 0 to n.
        let fall = (-self.orbit.analytic_width()).exp();
        let last = (own(steps).abs() / 2.0).max(fall * own(steps - 1).abs());
        let by_own_fall = 2.0 * last * last / mean.abs();
        SAFETY * by_limit.max(by_own_fall)
    }
}
