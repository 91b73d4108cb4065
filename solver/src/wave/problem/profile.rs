//! A coarse profile of a potential: its size, its integrals, and how sharply it varies.
//!
//! Step sizes, patches and grid boundaries are chosen from the profile. Both runs of a mode share
//! it, so their agreement cannot reveal a part of the potential U that the [survey](super::survey),
//! which samples it, has missed. For a system, [bounds on eigenvalues](super::eigenvalues) take the
//! place of U.

use super::coordinates::{Side, Sides};
use super::eigenvalues::Strengths;
use super::features::NarrowFeature;
use super::matrices::Matrices;
use super::potential::Potential;
use super::survey::{PotentialSample, Survey};
use crate::error::Result;
use crate::numerics::series::largest;

/// The least spacing of a system's samples, as a fraction of the radius of convergence of the
/// function for which each was taken.
const CLOSEST_SAMPLES: f64 = 0.06;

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
    /// The largest absolute value of the potential U. For a system it is the largest
    /// [height](Strengths::height).
    pub height: f64,
    /// The largest bound on the moduli of the eigenvalues of the damping A.
    pub damping: f64,
    /// The largest bound on the moduli of the eigenvalues of the drift B.
    pub drift: f64,
    /// The largest bound on the rate at which round-off grows. See [`Strengths::gain`].
    pub gain: f64,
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
    /// A range of x beyond which waves may be absorbed, since nothing there returns an echo. It is
    /// empty for a potential that declares itself a single barrier.
    pub barrier: Option<Sides>,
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

    /// Interpolates a positive `value` whose two ends may differ by more than 16 decades.
    fn interpolate_positive(&self, value: impl Fn(usize) -> f64) -> f64 {
        (1.0 - self.fraction) * value(self.right - 1) + self.fraction * value(self.right)
    }
}

impl PotentialProfile {
    pub fn new(potential: &dyn Potential, base: f64, range: Sides) -> Result<Self> {
        Self::from_survey(Survey::new(potential, base, range)?)
    }

    fn from_survey(mut survey: Survey) -> Result<Self> {
        let samples = survey.samples()?;
        Ok(Self {
            integrals: running_integrals(&samples),
            samples,
            barrier: survey.is_single_barrier.then_some(Sides::EMPTY),
            narrow_features: survey.known_features,
        })
    }

    /// The profile of any equation, from a survey of each of its functions.
    pub fn of_equation(matrices: &Matrices, base: f64, range: Sides) -> Result<Self> {
        if let Some(potential) = matrices.equation.as_potential() {
            return Self::new(potential, base, range);
        }
        let mut profiles = Vec::new();
        for &function in &matrices.functions {
            let mut survey = Survey::new(function, base, range)?;
            // A function that states its core has listed its narrow features.
            survey.probes &= function.core().is_none();
            profiles.push(Self::from_survey(survey)?);
        }
        let mut candidates = Vec::from_iter(profiles.iter().flat_map(|profile| &profile.samples));
        candidates.sort_by(|one, other| one.x.total_cmp(&other.x));
        let within = candidates.iter().map(|sample| (sample.x, sample.scale));
        let within = within.filter(|&(x, _)| range.left < x && x < range.right);

        let mut samples: Vec<PotentialSample> = Vec::new();
        for (x, own_scale) in [(range.left, 0.0)]
            .into_iter()
            .chain(within)
            .chain([(range.right, 0.0)])
        {
            if samples
                .last()
                .is_none_or(|last| x - last.x > CLOSEST_SAMPLES * own_scale)
            {
                let scales = profiles.iter().map(|profile| profile.sample_at(x).scale);
                let scale = scales.fold(f64::INFINITY, f64::min);
                samples.push(PotentialSample {
                    x,
                    strengths: Strengths::at(matrices, x),
                    scale,
                });
            }
        }
        Ok(Self {
            integrals: running_integrals(&samples),
            barrier: core_of(matrices, &profiles).filter(|&core| only_fades(&samples, core)),
            samples,
            narrow_features: profiles
                .into_iter()
                .flat_map(|each| each.narrow_features)
                .collect(),
        })
    }

    /// The sample at any `x`, by linear interpolation.
    pub fn sample_at(&self, x: f64) -> PotentialSample {
        let place = self.locate(x);
        let (left, right) = (&self.samples[place.right - 1], &self.samples[place.right]);
        PotentialSample {
            x,
            strengths: left.strengths.toward(&right.strengths, place.fraction),
            scale: place.interpolate_positive(|index| self.samples[index].scale),
        }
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
        let first = self.samples.partition_point(|sample| sample.x < range.left);
        let inside = self.samples[first..]
            .iter()
            .take_while(|sample| sample.x <= range.right);

        let mut extremes = Extremes {
            height: 0.0,
            damping: 0.0,
            drift: 0.0,
            gain: f64::NEG_INFINITY,
            peak: range.left,
            floor: f64::INFINITY,
            scale: f64::INFINITY,
        };
        // Plain comparisons are far faster here than `f64::max`, which must also handle NaN.
        let larger = |most: f64, value: f64| if value > most { value } else { most };
        let smaller = |least: f64, value: f64| if value < least { value } else { least };
        let mut include = |sample: &PotentialSample| {
            let (strengths, height) = (&sample.strengths, sample.strengths.height());
            if height > extremes.height {
                (extremes.height, extremes.peak) = (height, sample.x);
            }
            extremes.damping = larger(extremes.damping, strengths.damping);
            extremes.drift = larger(extremes.drift, strengths.drift);
            extremes.gain = larger(extremes.gain, strengths.gain);
            extremes.floor = smaller(extremes.floor, strengths.least);
            extremes.scale = smaller(extremes.scale, sample.scale);
        };
        inside.for_each(&mut include);
        include(&self.sample_at(range.left));
        include(&self.sample_at(range.right));
        extremes
    }
}

/// The range of x that holds every barrier, well and step of an equation's functions, if each says
/// where those are. `profiles` has one for each function.
fn core_of(matrices: &Matrices, profiles: &[PotentialProfile]) -> Option<Sides> {
    let mut whole = Sides::EMPTY;
    for (function, profile) in matrices.functions.iter().zip(profiles) {
        match (function.core(), profile.barrier) {
            (Some(core), _) => whole = whole.including(*core.start()).including(*core.end()),
            (None, Some(_)) => {
                let peak = profile.extremes(Sides::between(f64::MIN, f64::MAX)).peak;
                whole = whole.including(peak);
            }
            (None, None) => return None,
        }
        for feature in &profile.narrow_features {
            whole = whole
                .including(feature.x - feature.extent())
                .including(feature.x + feature.extent());
        }
    }
    Some(whole)
}

/// Whether a wave that has left a system's `core` meets only a potential that falls, and is
/// not amplified.
fn only_fades(samples: &[PotentialSample], core: Sides) -> bool {
    /// The fraction of the largest strength by which a strength may rise outward through round-off.
    const SLACK: f64 = 1e-12;
    let slack = SLACK * largest(samples.iter().map(|sample| sample.strengths.height()));
    let top = samples
        .iter()
        .max_by(|one, other| one.strengths.size.total_cmp(&other.strengths.size));
    let core = top.map_or(core, |top| core.including(top.x));
    samples.windows(2).all(|pair| {
        let (outer, inner) =
            match Side::BOTH.map(|side| side.sign() * (pair[0].x - core[side]) > 0.0) {
                [true, _] if pair[1].x <= core.left => (&pair[0].strengths, &pair[1].strengths),
                [_, true] => (&pair[1].strengths, &pair[0].strengths),
                _ => return true,
            };
        outer.size <= inner.size + slack && outer.gain <= 0.0
    })
}

/// The cumulative integrals from the first sample of the potential U to each sample, by the
/// trapezoid rule.
fn running_integrals(samples: &[PotentialSample]) -> Vec<Integrals> {
    let mut sums = Integrals::default();
    let mut running = vec![sums];
    for pair in samples.windows(2) {
        let (left, right) = (pair[0], pair[1]);
        let half_gap = (right.x - left.x) / 2.0;
        sums.of_u += half_gap * (left.strengths.size + right.strengths.size);
        sums.of_root_u +=
            half_gap * (left.strengths.height().sqrt() + right.strengths.height().sqrt());
        sums.of_inverse_scale += half_gap * (left.scale.recip() + right.scale.recip());
        running.push(sums);
    }
    running
}
