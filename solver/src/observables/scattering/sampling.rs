//! Samples of the self-force at evenly spaced s along a scattering orbit, where `t = T sinh(s)` and
//! T is the time scale of the passage, and the integrals over them.
//!
//! The trapezoid rule in s converges geometrically, and halving its step reuses every computed
//! force. Beyond the last sample, `r^3 F_t`, `r^3 F_r` and `r^2 F_phi` are extrapolated as
//! polynomials in 1/r. At large r they are smooth enough that new midpoints are interpolated in the
//! same way.

use super::encounter::{Encounter, Integrals, Legs};
use super::sample::Sample;
use crate::error::Result;
use crate::green::terms::Covector;
use crate::numerics::estimate::Tracked;
use crate::numerics::series::largest;
use crate::observables::self_force::result::SelfForce;

/// The initial step of the trapezoid rule in the orbit parameter s.
const FIRST_STEP: f64 = 0.25;
/// The spacing in s of the forces used for the extrapolation to large r. The sampled range of s
/// grows by the same amount at a time.
const EXTRAPOLATION_SPACING: f64 = 0.5;
/// The number of computed forces used for the extrapolation to large r. Its error estimate uses one
/// fewer.
const EXTRAPOLATION_POINTS: usize = 3;
/// The number of neighbouring force samples used to interpolate a new midpoint.
const INTERPOLATION_POINTS: usize = 6;
/// The number of consecutive computed forces that interpolation must predict before it replaces
/// computation.
const REQUIRED_PREDICTIONS: usize = 2;
/// The safety factor on the largest error of the interpolation's test predictions, which gives the
/// error of each interpolated force.
const INTERPOLATION_SAFETY: f64 = 2.0;
/// The radius out to which forces are computed initially, in units of the impact parameter.
const FIRST_RANGE: f64 = 4.0;
/// The safety factor in the trapezoid rule's error, `d1 min(1, RULE_SAFETY d1/d2)`, where d1 and d2
/// are the changes from the last halving of the step and the one before.
const RULE_SAFETY: f64 = 2.0;

/// The self-force samples taken so far along one scattering orbit.
pub struct Sampling<'a> {
    encounter: &'a Encounter,
    pub step: f64,
    /// The force samples, at `s = index * step`.
    pub samples: Vec<Sample>,
}

/// The scattering integrals, with their error estimates.
pub struct Sums {
    /// The integrals, with only the errors propagated from the self-forces.
    pub values: Integrals<Tracked>,
    /// The scale against which each integral's relative error is measured.
    pub sizes: Integrals<f64>,
    /// The relative error from the trapezoid rule's step size.
    pub error_of_step: f64,
    /// The relative error from extrapolating the forces beyond the last sample.
    pub error_of_range: f64,
}

/// A function that computes the self-force on both legs of the orbit at one value of s.
pub type ForceAt<'f> = &'f dyn Fn(f64) -> Result<Legs<SelfForce>>;

impl<'a> Sampling<'a> {
    pub fn new(encounter: &'a Encounter, force_at: ForceAt) -> Result<Self> {
        let mut sampling = Self {
            encounter,
            step: FIRST_STEP,
            samples: vec![force_at(0.0)?.into()],
        };
        while sampling.last_s() < EXTRAPOLATION_SPACING * EXTRAPOLATION_POINTS as f64
            || sampling.last_radius() < FIRST_RANGE * encounter.impact
        {
            sampling.go_farther(force_at)?;
        }
        Ok(sampling)
    }

    fn last_s(&self) -> f64 {
        (self.samples.len() - 1) as f64 * self.step
    }

    pub fn last_radius(&self) -> f64 {
        self.encounter.event(self.last_s()).radius
    }

    fn steps_per_spacing(&self) -> usize {
        (EXTRAPOLATION_SPACING / self.step) as usize
    }

    pub fn go_farther(&mut self, force_at: ForceAt) -> Result<()> {
        for _ in 0..self.steps_per_spacing() {
            self.samples
                .push(force_at(self.last_s() + self.step)?.into());
        }
        Ok(())
    }

    /// Halves the step by adding a force sample at each midpoint. Interpolation replaces
    /// computation once its relative error is shown to be within `allowed`.
    pub fn halve_step(&mut self, force_at: ForceAt, allowed: f64) -> Result<()> {
        let mut samples = vec![self.samples[0]];
        let mut misses = Vec::new();
        for (index, &next) in self.samples.iter().enumerate().skip(1) {
            let s = (index as f64 - 0.5) * self.step;
            let first = index
                .saturating_sub(INTERPOLATION_POINTS / 2)
                .min(self.samples.len() - INTERPOLATION_POINTS);
            let neighbours = &self.samples[first..][..INTERPOLATION_POINTS];
            let mut sample = Sample::through(neighbours, self.encounter.event(s).radius);
            if misses.len() == REQUIRED_PREDICTIONS {
                sample.add_error(INTERPOLATION_SAFETY * largest(misses.iter().copied()));
            } else {
                let computed = Sample::from(force_at(s)?);
                let miss = computed.distance_to(&sample);
                if miss <= allowed && computed.radius > self.encounter.impact {
                    misses.push(miss);
                } else {
                    misses.clear();
                }
                sample = computed;
            }
            samples.extend([sample, next]);
        }
        (self.samples, self.step) = (samples, self.step / 2.0);
        Ok(())
    }

    pub fn sums(&self) -> Sums {
        let [values, coarse, coarsest] =
            [1, 2, 4].map(|stride| self.integrate(stride, EXTRAPOLATION_POINTS));
        let sizes = self.sizes(values);
        let distance = |one: Integrals<Tracked>, other: Integrals<Tracked>| {
            let gaps = one.zip(other, |one, other| one.value - other.value);
            largest(gaps.zip(sizes, |gap, size| gap / size).to_array())
        };
        let (last_change, change_before) = (distance(values, coarse), distance(coarse, coarsest));
        Sums {
            values,
            sizes,
            error_of_step: last_change * (RULE_SAFETY * last_change / change_before).min(1.0),
            error_of_range: distance(values, self.integrate(1, EXTRAPOLATION_POINTS - 1)),
        }
    }

    /// The trapezoid rule on every `stride`-th node, with the forces at large r extrapolated from
    /// `points` samples.
    fn integrate(&self, stride: usize, points: usize) -> Integrals<Tracked> {
        let last_few = self
            .samples
            .iter()
            .rev()
            .step_by(self.steps_per_spacing())
            .take(points);
        let last_few = Vec::from_iter(last_few.copied());
        let mut sums = Integrals::<Tracked>::default();
        let count = (self.encounter.last_s() / self.step) as usize;
        for index in (0..count).step_by(stride) {
            let s = index as f64 * self.step;
            let forces = match self.samples.get(index) {
                Some(known) => known.forces,
                None => Sample::through(&last_few, self.encounter.event(s).radius).forces,
            };
            // Both legs meet at periapsis, so that node has half weight.
            let weight = stride as f64 * self.step * if index == 0 { 0.5 } else { 1.0 };
            let terms = self.encounter.integrands(s, forces);
            sums = sums.zip(terms, |sum, term| sum + term * Tracked::exact(weight));
        }
        sums
    }

    /// The scales for the relative errors. Both changes of angle use the sum of their absolute
    /// values. The losses of energy and angular momentum nearly cancel between the legs, so each
    /// uses the integral of the absolute value of its integrand.
    fn sizes(&self, values: Integrals<Tracked>) -> Integrals<f64> {
        let of_angle = values.conservative.value.abs() + values.dissipative.value.abs();
        let mut sizes = Integrals {
            conservative: of_angle,
            dissipative: of_angle,
            ..Integrals::default()
        };
        for (index, sample) in self.samples.iter().enumerate() {
            let size =
                |force: Covector<Tracked>| force.map(|part| Tracked::exact(part.value.abs()));
            let terms = self
                .encounter
                .integrands(index as f64 * self.step, sample.forces.map(size));
            sizes.energy += self.step * terms.energy.value.abs();
            sizes.angular_momentum += self.step * terms.angular_momentum.value.abs();
        }
        sizes
    }
}
