//! The survey: a sweep along x that samples a potential U and searches for narrow features.
//!
//! The samples are spaced by a small fraction of the radius of convergence of U's Taylor series.

use super::coordinates::{Side, Sides};
use super::eigenvalues::Strengths;
use super::features::{NarrowFeature, scale_limit};
use super::potential::{Potential, taylor};
use crate::error::{Error, Result, require};
use crate::numerics::series::{horner, largest, radius_of_convergence};

/// The number of Taylor coefficients of the potential U that are computed at each sample.
const TERMS: usize = 17;
/// The number of samples of the potential U in each radius of convergence of its Taylor series.
const SAMPLES_PER_SCALE: f64 = 10.0;
/// The largest factor by which the radius of convergence may grow from one sample to the next. It
/// keeps a flat stretch of the potential U from causing a step over the structure beyond.
const FASTEST_GROWTH: f64 = 2.0;
/// The least spacing of samples as a fraction of |x|, so that a step is never lost in round-off.
const LEAST_GAP: f64 = 4.0 * f64::EPSILON;
/// The size below which the potential U has no effect on any run of feasible length.
const NEGLIGIBLE: f64 = 1e-30;
/// The number of samples across the whole range of x, at the spacing used where the potential U
/// appears flat.
const SAMPLES_WHERE_FLAT: f64 = 1000.0;
/// The maximum number of samples. Needing more means a singularity, or a range too long for any
/// grid.
const MOST_SAMPLES: usize = 200_000;
/// The number of subintervals between two samples. The potential U is compared with its Taylor
/// series at their ends, to detect narrow features.
const PROBES: usize = 32;
/// The relative difference between the potential U and its Taylor series below which round-off may
/// be the cause.
const PROBE_NOISE: f64 = 1e-12;
/// The maximum number of sweeps along x. Each sweep may find narrow features inside those of the
/// previous one, and needing more sweeps means a singularity.
const MOST_WALKS: usize = 12;

type Series = [f64; TERMS];

/// One sample of the potential U, or of a system's matrices.
#[derive(Clone, Copy, Debug)]
pub struct PotentialSample {
    pub x: f64,
    pub strengths: Strengths,
    /// The distance to the nearest singularity of the potential U, as estimated from its Taylor
    /// coefficients.
    pub scale: f64,
}

impl PotentialSample {
    /// The potential U, or for a system a lower bound on the eigenvalues that take its place.
    pub fn value(&self) -> f64 {
        self.strengths.least
    }
}

/// The narrow features that a potential lists, and those that sampling it finds in a `range` of x.
pub fn narrow_features(
    potential: &dyn Potential,
    base: f64,
    range: Sides,
) -> Result<Vec<NarrowFeature>> {
    let mut survey = Survey::new(potential, base, range)?;
    if !survey.is_single_barrier {
        survey.samples()?;
    }
    Ok(survey.known_features)
}

pub struct Survey<'a> {
    potential: &'a dyn Potential,
    base: f64,
    range: Sides,
    pub is_single_barrier: bool,
    /// Whether the potential is also searched for narrow features between its samples.
    pub probes: bool,
    /// An x on the barrier, if there is a single one.
    barrier: f64,
    pub known_features: Vec<NarrowFeature>,
    /// The narrow features that the current sweep has found, which the next sweep must resolve.
    new_features: Vec<NarrowFeature>,
}

impl<'a> Survey<'a> {
    pub fn new(potential: &'a dyn Potential, base: f64, range: Sides) -> Result<Self> {
        potential.check_range(range.left..=range.right)?;
        let known_features = potential.narrow_features();
        for NarrowFeature { x, width } in &known_features {
            require!(
                x.is_finite() && width.is_finite() && *width > 0.0,
                "a narrow feature needs a finite x and a positive width, not {x:?} and {width:?}"
            );
        }
        let is_single_barrier = potential.is_single_barrier() && known_features.is_empty();
        Ok(Self {
            potential,
            base,
            range,
            is_single_barrier,
            probes: !is_single_barrier,
            barrier: potential.core().map_or(0.0, |core| *core.start()),
            known_features,
            new_features: Vec::new(),
        })
    }

    /// Samples of the potential U in ascending order of x, from the first sweep that finds no new
    /// narrow feature.
    pub fn samples(&mut self) -> Result<Vec<PotentialSample>> {
        let mut walked = 0;
        for _ in 0..MOST_WALKS {
            let mut samples = self.walk(Side::Left)?;
            samples.reverse();
            // The left and right sweeps both start at the base point, so drop the duplicate.
            samples.pop();
            samples.extend(self.walk(Side::Right)?);
            if self.new_features.is_empty() {
                return Ok(samples);
            }
            self.known_features.append(&mut self.new_features);
            walked += samples.len();
            if walked > MOST_SAMPLES {
                break;
            }
        }
        let last_found = self.known_features.last();
        Err(cannot_follow(
            last_found.map_or(self.base, |feature| feature.x),
        ))
    }

    /// Samples the potential U from the base point toward one `side`, until the end of the range is
    /// passed.
    fn walk(&mut self, side: Side) -> Result<Vec<PotentialSample>> {
        let whole_length = (self.range.right - self.range.left).max(1.0);
        let mut samples: Vec<PotentialSample> = Vec::new();
        let mut x = self.base;
        let mut has_faded = false;
        loop {
            let series: Series = taylor(self.potential, x);
            if !largest(series).is_finite() || samples.len() >= MOST_SAMPLES {
                return Err(cannot_follow(x));
            }
            let (value, is_falling) = (series[0], side.sign() * series[1] < 0.0);
            // Past a single barrier, a potential that has become negligible stays so.
            has_faded |= self.is_single_barrier && value < NEGLIGIBLE && is_falling;

            let radius = if has_faded {
                f64::INFINITY
            } else {
                radius_of_convergence(&series)
            };
            let mut scale = radius.min(scale_limit(&self.known_features, x));
            if let Some(last) = samples.last() {
                self.note_if_narrow(x, &series, last.scale);
                scale = scale.min(FASTEST_GROWTH * last.scale);
            } else {
                scale = scale.min(whole_length);
            }
            let strengths = Strengths::of_potential(value);
            samples.push(PotentialSample {
                x,
                strengths,
                scale,
            });
            if samples.len() > 1 && side.sign() * (x - self.range[side]) >= 0.0 {
                return Ok(samples);
            }

            let mut gap = scale / SAMPLES_PER_SCALE;
            if radius.is_infinite() && !has_faded {
                // A Taylor series that terminates may only have underflowed, so it cannot justify a
                // long step.
                gap = gap.min(whole_length / SAMPLES_WHERE_FLAT);
                let to_barrier = side.sign() * (self.barrier - x);
                if self.is_single_barrier && value == 0.0 && to_barrier > 0.0 {
                    gap = gap.min(to_barrier / SAMPLES_PER_SCALE);
                }
            }
            let step = side.sign() * gap.max(LEAST_GAP * x.abs());
            self.probe(x, step, &series, scale)?;
            x += step;
        }
    }

    /// Compares the potential U with its Taylor `series` about `x` at points along a `step`, and
    /// tests for a narrow feature where they differ most.
    fn probe(&mut self, x: f64, step: f64, series: &Series, scale: f64) -> Result<()> {
        if !self.probes {
            return Ok(());
        }
        let size = series[0].abs() + (series[1] * step).abs();
        let mut worst_miss = PROBE_NOISE * size + NEGLIGIBLE;
        let mut worst_place = None;
        for probe in 1..PROBES {
            let place = x + step * probe as f64 / PROBES as f64;
            let miss = (self.potential.value(place) - horner(series, place - x)).abs();
            if !miss.is_finite() {
                return Err(cannot_follow(place));
            }
            if miss > worst_miss {
                worst_miss = miss;
                worst_place = Some(place);
            }
        }
        if let Some(place) = worst_place {
            self.note_if_narrow(place, &taylor(self.potential, place), scale);
        }
        Ok(())
    }

    /// Records a narrow feature at `x` if the radius of convergence of the `series` there is less
    /// than half of `expected_scale`.
    fn note_if_narrow(&mut self, x: f64, series: &Series, expected_scale: f64) {
        if self.is_single_barrier || series[0].abs() < NEGLIGIBLE {
            return;
        }
        let radius = radius_of_convergence(series);
        if radius < expected_scale / 2.0 {
            self.new_features.push(NarrowFeature::with_scale(x, radius));
        }
    }
}

fn cannot_follow(x: f64) -> Error {
    Error::Invalid(format!(
        "the potential cannot be followed past x = {x:e}: it must be finite and analytic \
         throughout the cone"
    ))
}
