//! The mean over proper time round an orbit, by the trapezoid rule in chi.
//!
//! The rule with n steps on half an orbit mistakes the harmonic `cos(2n chi)` for a constant. Its
//! error is judged in two ways from the last harmonics that it does resolve. One takes them to go
//! on falling as they have. The other takes them to fall as those of the limit H_inf do, which has
//! the same singularities and whose error is known.

use std::f64::consts::PI;

use super::modes::limit_of_modes;
use crate::spacetime::schwarzschild::lapse;
use crate::worldline::orbit::bound::{BoundOrbit, OrbitSample};

/// So many steps over the orbit's analytic width, and so many more, reach round-off.
const STEPS_OVER_WIDTH: f64 = 25.0;
const EXTRA_STEPS: f64 = 16.0;
/// No fewer steps show how the harmonics fall.
const FEWEST_STEPS: usize = 3;
/// The estimate of the rule's error counts so many times.
const SAFETY: f64 = 4.0;
/// The first rule aims this many times lower still, since more steps would double the work.
const FIRST_MARGIN: f64 = 4.0;
/// The search for that rule adds one step at a time, and one more for each so many that it has.
const STEPS_FOR_LONGER_STRIDE: usize = 16;

/// What is known exactly of an orbit.
pub struct Means<'a> {
    orbit: &'a BoundOrbit,
    /// `U_0`, the mean of dt/dtau.
    pub time_rate: f64,
    /// The mean of H_inf.
    pub limit: f64,
    /// So many steps reach round-off in those.
    exact_steps: usize,
}

/// The weight of each of some `samples` in a mean over t, times dtau/dt there.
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

    /// What turns values at `chi = pi k / steps` into their mean times `cos(harmonic chi)`.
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

    /// More than the error of a rule with so many `steps` in the mean of H_inf. Either of the two
    /// harmonics that this is made from may vanish by chance.
    fn error_in_limit(&self, steps: usize) -> f64 {
        let size = |harmonic: usize| {
            self.harmonic_of_limit(self.exact_steps + 2 * steps, harmonic)
                .abs()
        };
        let fall = (-self.orbit.analytic_width()).exp();
        2.0 * size(2 * steps).max(fall * size(2 * steps - 1))
    }

    /// The fewest steps that are likely to leave under this `share` of a mean. A circle takes 1.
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

    /// The error of a rule with so many `steps` in a `mean`. `harmonic` gives the sum with any
    /// weights.
    pub fn error(&self, steps: usize, mean: f64, harmonic: impl Fn(&[f64]) -> f64) -> f64 {
        if self.orbit.e == 0.0 {
            return 0.0;
        }
        let own = |index: usize| harmonic(&self.weights(steps, index));

        // The rule counts the last harmonic twice.
        let size = |of: &dyn Fn(usize) -> f64| of(steps - 1).abs() + of(steps).abs() / 2.0;
        let of_limit = size(&|index| self.harmonic_of_limit(steps, index));
        let error_in_limit = self.error_in_limit(steps);
        let ratio = (size(&own) / of_limit).min(mean.abs() / error_in_limit);
        let by_limit = ratio.max(1.0) * error_in_limit;

        // From harmonic n to 2n, they are taken to fall by as much as they did from 0 to n.
        let fall = (-self.orbit.analytic_width()).exp();
        let last = (own(steps).abs() / 2.0).max(fall * own(steps - 1).abs());
        let by_own_fall = 2.0 * last * last / mean.abs();
        SAFETY * by_limit.max(by_own_fall)
    }
}
