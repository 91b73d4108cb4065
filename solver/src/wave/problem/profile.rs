//! A coarse profile of a potential: its size, its integrals, and how sharply it varies.
//!
//! Step sizes, patches and grid boundaries are chosen from the profile. Both runs of a mode share
//! it, so their agreement cannot reveal a part of the potential U that the [survey](super::survey),
//! which samples it, has missed.

use super::coordinates::Sides;
use super::features::NarrowFeature;
use super::potential::Potential;
use super::survey::{PotentialSample, Survey};
use crate::error::Result;

/// Integrals of functions of the potential U over a range of x. None is negative.
#[derive(Clone, Copy, Debug, Default)]
pub struct Integrals {
    /// The integral of the potential's |U|, which sets how steep the mode g is behind a wavefront
    /// that has crossed the range.
    pub of_u: f64,
    /// The integral of sqrt|U| for the potential U, which is the phase that a low-frequency wave
    /// gains.
    pub of_root_u: f64,
    /// The integral of 1/R, where R is the local radius of convergence of the potential's Taylor
    /// series.
    pub of_inverse_scale: f64,
}

/// The extremes of a potential over a range of x.
#[derive(Clone, Copy, Debug)]
pub struct Extremes {
    /// The largest absolute value of the potential U.
    pub height: f64,
    /// The x at which the potential's magnitude is largest.
    pub peak: f64,
    /// The least value of the potential U.
    pub floor: f64,
    /// The least radius of convergence of U's Taylor series. See [`PotentialSample::scale`].
    pub scale: f64,
}

pub struct PotentialProfile {
    /// The samples of the potential, in ascending order of x.
    pub samples: Vec<PotentialSample>,
    /// The cumulative integrals from the first sample to each sample.
    integrals: Vec<Integrals>,
    /// Whether the potential declares itself a single barrier, and lists no narrow feature.
    pub is_single_barrier: bool,
    /// The narrow features that the potential lists, and those that sampling it has found.
    narrow_features: Vec<NarrowFeature>,
}

struct SampleInterval {
    right: usize,
    /// The position in the interval, `(x - x_left) / (x_right - x_left)`.
    fraction: f64,
}

impl SampleInterval {
    fn interpolate(&self, value: impl Fn(usize) -> f64) -> f64 {
        let (left, right) = (value(self.right - 1), value(self.right));
        left + self.fraction * (right - left)
    }
}

impl PotentialProfile {
    pub fn new(potential: &dyn Potential, base: f64, range: Sides) -> Result<Self> {
        let mut survey = Survey::new(potential, base, range)?;
        let samples = survey.samples()?;
        Ok(Self {
            integrals: running_integrals(&samples),
            samples,
            is_single_barrier: survey.is_single_barrier,
            narrow_features: survey.known_features,
        })
    }

    fn locate(&self, x: f64) -> SampleInterval {
        let right = self.samples.partition_point(|sample| sample.x < x);
        let right = right.clamp(1, self.samples.len() - 1);
        let (start, end) = (self.samples[right - 1].x, self.samples[right].x);
        SampleInterval {
            right,
            fraction: ((x - start) / (end - start)).clamp(0.0, 1.0),
        }
    }

    /// The integrals of the potential between two values of x, given in either order.
    pub fn integrals(&self, from: f64, to: f64) -> Integrals {
        let (from, to) = (self.locate(from), self.locate(to));
        let across = |part: fn(&Integrals) -> f64| {
            let running = |index: usize| part(&self.integrals[index]);
            (to.interpolate(running) - from.interpolate(running)).abs()
        };
        Integrals {
            of_u: across(|integrals| integrals.of_u),
            of_root_u: across(|integrals| integrals.of_root_u),
            of_inverse_scale: across(|integrals| integrals.of_inverse_scale),
        }
    }

    pub fn integral_of_u(&self, from: f64, to: f64) -> f64 {
        self.integrals(from, to).of_u
    }

    pub fn feature_in(&self, range: Sides) -> Option<&NarrowFeature> {
        self.narrow_features
            .iter()
            .find(|feature| feature.overlaps(range))
    }

    pub fn extremes(&self, range: Sides) -> Extremes {
        let at = |x: f64| {
            let place = self.locate(x);
            let value = place.interpolate(|index| self.samples[index].value);
            let scale = place.interpolate(|index| self.samples[index].scale);
            PotentialSample { x, value, scale }
        };
        let first = self.samples.partition_point(|sample| sample.x < range.left);
        let inside = self.samples[first..]
            .iter()
            .take_while(|sample| sample.x <= range.right);

        let mut extremes = Extremes {
            height: 0.0,
            peak: range.left,
            floor: f64::INFINITY,
            scale: f64::INFINITY,
        };
        for sample in inside.chain(&[at(range.left), at(range.right)]) {
            if sample.value.abs() > extremes.height {
                extremes.height = sample.value.abs();
                extremes.peak = sample.x;
            }
            extremes.floor = extremes.floor.min(sample.value);
            extremes.scale = extremes.scale.min(sample.scale);
        }
        extremes
    }
}

/// The cumulative integrals from the first sample of the potential U to each sample, by the
/// trapezoid rule.
fn running_integrals(samples: &[PotentialSample]) -> Vec<Integrals> {
    let mut sums = Integrals::default();
    let mut running = vec![sums];
    for pair in samples.windows(2) {
        let (left, right) = (pair[0], pair[1]);
        let half_gap = (right.x - left.x) / 2.0;
        sums.of_u += half_gap * (left.value.abs() + right.value.abs());
        sums.of_root_u += half_gap * (left.value.abs().sqrt() + right.value.abs().sqrt());
        sums.of_inverse_scale += half_gap * (left.scale.recip() + right.scale.recip());
        running.push(sums);
    }
    running
}
