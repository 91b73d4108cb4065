//! The force at evenly spaced s along an encounter, and the integrals that follow from it.
//!
//! The trapezoid rule in s converges geometrically, and halving its step keeps every force that has
//! been computed. Past the last of them, `r^3 F_t`, `r^3 F_r` and `r^2 F_phi` are continued as
//! polynomials in 1/r. Far out they are so smooth that a halving interpolates them in the same way.

use super::encounter::{Encounter, Integrals, Legs};
use super::sample::Sample;
use crate::error::Result;
use crate::green::terms::Covector;
use crate::numerics::estimate::Tracked;
use crate::numerics::series::largest;
use crate::observables::self_force::result::SelfForce;

/// The first step in s.
const FIRST_STEP: f64 = 0.25;
/// The forces that are continued are this far apart in s, and the range grows by the same.
const STRETCH: f64 = 0.5;
/// They are continued from so many, and for their error from one fewer.
const CONTINUED_FROM: usize = 3;
/// They are interpolated from so many.
const INTERPOLATED_FROM: usize = 6;
/// That is trusted once it has foretold so many computed forces in a row.
const FORETOLD: usize = 2;
/// Its error is then taken to be at most so many times its misses on those.
const INTERPOLATION_SAFETY: f64 = 2.0;
/// The first range reaches so many times the impact parameter.
const FIRST_RANGE: f64 = 4.0;
/// Halving the step shrinks the error by at least the factor by which it last did, over this.
const RULE_SAFETY: f64 = 2.0;

/// The forces along one encounter so far.
pub struct Sampling<'a> {
    encounter: &'a Encounter,
    pub step: f64,
    /// At `s = index * step`.
    pub samples: Vec<Sample>,
}

/// The integrals, and what is known of their errors.
pub struct Sums {
    /// Their errors are those that the forces carry into them.
    pub values: Integrals<Tracked>,
    /// The size to which the errors of each are relative.
    pub sizes: Integrals<f64>,
    /// The relative errors from the step, and from continuing the forces.
    pub error_of_step: f64,
    pub error_of_range: f64,
}

/// Computes the force on both legs at one s.
pub type ForceAt<'f> = &'f dyn Fn(f64) -> Result<Legs<SelfForce>>;

impl<'a> Sampling<'a> {
    pub fn new(encounter: &'a Encounter, force_at: ForceAt) -> Result<Self> {
        let mut sampling = Self {
            encounter,
            step: FIRST_STEP,
            samples: vec![force_at(0.0)?.into()],
        };
        while sampling.last_s() < STRETCH * CONTINUED_FROM as f64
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

    fn steps_in_stretch(&self) -> usize {
        (STRETCH / self.step) as usize
    }

    pub fn go_farther(&mut self, force_at: ForceAt) -> Result<()> {
        for _ in 0..self.steps_in_stretch() {
            self.samples
                .push(force_at(self.last_s() + self.step)?.into());
        }
        Ok(())
    }

    /// Adds a sample between each two. Interpolation may leave this `allowed` relative error in it.
    pub fn halve_step(&mut self, force_at: ForceAt, allowed: f64) -> Result<()> {
        let mut samples = vec![self.samples[0]];
        let mut misses = Vec::new();
        for (index, &next) in self.samples.iter().enumerate().skip(1) {
            let s = (index as f64 - 0.5) * self.step;
            let first = index
                .saturating_sub(INTERPOLATED_FROM / 2)
                .min(self.samples.len() - INTERPOLATED_FROM);
            let neighbours = &self.samples[first..][..INTERPOLATED_FROM];
            let mut sample = Sample::through(neighbours, self.encounter.event(s).radius);
            if misses.len() == FORETOLD {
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
            [1, 2, 4].map(|stride| self.integrate(stride, CONTINUED_FROM));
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
            error_of_range: distance(values, self.integrate(1, CONTINUED_FROM - 1)),
        }
    }

    /// The trapezoid rule on every `stride`-th node, with the forces continued from so `many`.
    fn integrate(&self, stride: usize, many: usize) -> Integrals<Tracked> {
        let last_few = self
            .samples
            .iter()
            .rev()
            .step_by(self.steps_in_stretch())
            .take(many);
        let last_few = Vec::from_iter(last_few.copied());
        let mut sums = Integrals::<Tracked>::default();
        let count = (self.encounter.last_s() / self.step) as usize;
        for index in (0..count).step_by(stride) {
            let s = index as f64 * self.step;
            let forces = match self.samples.get(index) {
                Some(known) => known.forces,
                None => Sample::through(&last_few, self.encounter.event(s).radius).forces,
            };
            // At periapsis the two legs are one place.
            let weight = stride as f64 * self.step * if index == 0 { 0.5 } else { 1.0 };
            let terms = self.encounter.integrands(s, forces);
            sums = sums.zip(terms, |sum, term| sum + term * Tracked::exact(weight));
        }
        sums
    }

    /// The two changes of angle share one size. What is lost is a small difference of what the two
    /// legs exchange, so its size is the integral of the size of its integrand.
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
