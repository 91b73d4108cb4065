//! A rough map of a potential: its size, its integrals, and how sharply it varies.
//!
//! Steps and meshes are chosen from it. No result is computed from it.

use super::features::{NarrowFeature, scale_limit};
use super::{Potential, taylor};
use crate::error::{Error, Result, require};
use crate::numerics::series::{horner, largest};

/// Samples for each radius of convergence.
const DENSITY: f64 = 10.0;
/// A potential this small cannot be felt in any run that could ever finish.
const NEGLIGIBLE: f64 = 1e-30;
/// Steps across the whole range where the potential looks flat.
const BLIND_STEPS: f64 = 1000.0;
/// More samples than this mean a singularity, or a range that no grid could cover.
const MOST_SAMPLES: usize = 200_000;
/// Values of U between two samples that are held against the series, to find narrow features.
const PROBES: usize = 32;
/// A probe that misses the series by less than this share of U may be showing only round-off.
const PROBE_NOISE: f64 = 1e-12;
/// Each walk may find features inside those that the last one found. More walks mean a singularity.
const MOST_WALKS: usize = 12;

/// The potential at one place. The integrals run from the left end of the survey.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sample {
    pub x: f64,
    pub value: f64,
    /// The distance to the nearest singularity, as the Taylor coefficients show it.
    pub scale: f64,
    /// Of |U|.
    pub area: f64,
    /// Of sqrt|U|.
    pub phase: f64,
    /// Of 1/scale.
    pub features: f64,
}

/// The extremes of a potential over a range.
#[derive(Clone, Copy, Debug)]
pub struct Extremes {
    /// The largest |U|.
    pub height: f64,
    /// Where that is.
    pub peak: f64,
    /// The least U.
    pub floor: f64,
    /// The least [`Sample::scale`].
    pub scale: f64,
}

/// Samples of a potential, in the order of x.
pub struct Survey {
    pub samples: Vec<Sample>,
    pub single_barrier: bool,
    /// Those that the potential names, and those that were found.
    pub narrow_features: Vec<NarrowFeature>,
}

impl Survey {
    /// Walks outward from `base` until both `ends` are passed.
    pub fn new(potential: &dyn Potential, base: f64, ends: [f64; 2]) -> Result<Self> {
        let mut walker = Walker::new(potential, ends)?;
        let mut samples = walker.walk_until_nothing_is_found(base, ends)?;
        for i in 1..samples.len() {
            let (last, next) = (samples[i - 1], &mut samples[i]);
            let half = (next.x - last.x) / 2.0;
            next.area = last.area + half * (last.value.abs() + next.value.abs());
            next.phase = last.phase + half * (last.value.abs().sqrt() + next.value.abs().sqrt());
            next.features = last.features + half * (last.scale.recip() + next.scale.recip());
        }
        Ok(Self {
            samples,
            single_barrier: walker.is_single_barrier,
            narrow_features: walker.known,
        })
    }

    /// A `quantity` at `x`, by linear interpolation.
    pub fn at(&self, x: f64, quantity: impl Fn(&Sample) -> f64) -> f64 {
        let after = self
            .samples
            .partition_point(|sample| sample.x < x)
            .clamp(1, self.samples.len() - 1);
        let (left, right) = (&self.samples[after - 1], &self.samples[after]);
        let share = ((x - left.x) / (right.x - left.x)).clamp(0.0, 1.0);
        quantity(left) + share * (quantity(right) - quantity(left))
    }

    /// The size of one of the integrals between two places.
    pub fn integral(&self, from: f64, to: f64, quantity: impl Fn(&Sample) -> f64) -> f64 {
        (self.at(to, &quantity) - self.at(from, &quantity)).abs()
    }

    /// The integral of |U| between two places.
    pub fn area(&self, from: f64, to: f64) -> f64 {
        self.integral(from, to, |sample| sample.area)
    }

    /// The first narrow feature that is felt between two places.
    pub fn feature_between(&self, from: f64, to: f64) -> Option<&NarrowFeature> {
        self.narrow_features
            .iter()
            .find(|feature| feature.is_between(from, to))
    }

    /// The extremes between two places.
    pub fn extremes(&self, from: f64, to: f64) -> Extremes {
        let (low, high) = (from.min(to), from.max(to));
        let end = |x: f64| {
            (
                x,
                self.at(x, |sample| sample.value),
                self.at(x, |sample| sample.scale),
            )
        };
        let inside = self.samples[self.samples.partition_point(|sample| sample.x < low)..].iter();
        let inside = inside
            .take_while(|sample| sample.x <= high)
            .map(|s| (s.x, s.value, s.scale));
        let mut extremes = Extremes {
            height: 0.0,
            peak: low,
            floor: f64::INFINITY,
            scale: f64::INFINITY,
        };
        for (x, value, scale) in inside.chain([end(low), end(high)]) {
            if value.abs() > extremes.height {
                (extremes.height, extremes.peak) = (value.abs(), x);
            }
            extremes.floor = extremes.floor.min(value);
            extremes.scale = extremes.scale.min(scale);
        }
        extremes
    }
}

/// The narrow features that a potential names, with those that are found between the `ends`.
pub fn narrow_features(
    potential: &dyn Potential,
    base: f64,
    ends: [f64; 2],
) -> Result<Vec<NarrowFeature>> {
    let mut walker = Walker::new(potential, ends)?;
    if !walker.is_single_barrier {
        walker.walk_until_nothing_is_found(base, ends)?;
    }
    Ok(walker.known)
}

/// What takes the samples, and looks for narrow features on its way.
struct Walker<'a> {
    potential: &'a dyn Potential,
    is_single_barrier: bool,
    /// The length of the whole range.
    span: f64,
    /// The features that this walk resolves.
    known: Vec<NarrowFeature>,
    /// The features that this walk has come upon, which the next one must resolve.
    found: Vec<NarrowFeature>,
}

impl<'a> Walker<'a> {
    fn new(potential: &'a dyn Potential, ends: [f64; 2]) -> Result<Self> {
        let known = potential.narrow_features();
        for NarrowFeature { x, width } in &known {
            require!(
                x.is_finite() && width.is_finite() && *width > 0.0,
                "a narrow feature needs a finite x and a positive width, not {x:?} and {width:?}"
            );
        }
        Ok(Self {
            potential,
            is_single_barrier: potential.is_single_barrier() && known.is_empty(),
            span: (ends[1] - ends[0]).max(1.0),
            known,
            found: Vec::new(),
        })
    }

    /// Samples in the order of x, from a walk that met no surprise.
    fn walk_until_nothing_is_found(&mut self, base: f64, ends: [f64; 2]) -> Result<Vec<Sample>> {
        for _ in 0..MOST_WALKS {
            let mut samples = self.walk(base, ends[0], -1.0)?;
            samples.reverse();
            samples.pop();
            samples.extend(self.walk(base, ends[1], 1.0)?);
            if self.found.is_empty() {
                return Ok(samples);
            }
            self.known.append(&mut self.found);
        }
        Err(cannot_follow(
            self.known.last().map_or(base, |feature| feature.x),
        ))
    }

    /// Samples from `base` in one `direction`, until `end` is passed.
    fn walk(&mut self, base: f64, end: f64, direction: f64) -> Result<Vec<Sample>> {
        let mut samples: Vec<Sample> = Vec::new();
        let (mut x, mut has_faded) = (base, false);
        loop {
            let series = taylor::<17>(self.potential, x);
            if !largest(series).is_finite() || samples.len() >= MOST_SAMPLES {
                return Err(cannot_follow(x));
            }
            let value = series[0];
            has_faded |=
                self.is_single_barrier && value < NEGLIGIBLE && direction * series[1] < 0.0;
            let radius = if has_faded {
                f64::INFINITY
            } else {
                radius_of_convergence(&series)
            };
            // The scale grows no faster than this, so that a flat stretch cannot hide what follows it.
            let most = samples.last().map_or(self.span, |last| 2.0 * last.scale);
            let scale = radius.min(most).min(scale_limit(&self.known, x));
            if let Some(last) = samples.last() {
                self.note_if_narrow(x, &series, last.scale);
            }
            samples.push(Sample {
                x,
                value,
                scale,
                ..Sample::default()
            });
            if samples.len() > 1 && direction * (x - end) >= 0.0 {
                return Ok(samples);
            }
            let mut length = scale / DENSITY;
            if radius.is_infinite() && !has_faded {
                // A series that stops short may have underflowed, and then says nothing of what lies ahead.
                length = length.min(self.span / BLIND_STEPS);
            }
            let step = direction * length.max(4.0 * f64::EPSILON * x.abs());
            self.probe(x, step, &series, scale)?;
            x += step;
        }
    }

    /// Holds U against its `series` about `x` along a `step`, and looks closer where they differ most.
    fn probe(&mut self, x: f64, step: f64, series: &[f64; 17], scale: f64) -> Result<()> {
        if self.is_single_barrier {
            return Ok(());
        }
        let mut worst_miss =
            PROBE_NOISE * (series[0].abs() + (series[1] * step).abs()) + NEGLIGIBLE;
        let mut worst_place = None;
        for probe in 1..PROBES {
            let place = x + step * probe as f64 / PROBES as f64;
            let miss = (self.potential.value(place) - horner(series, place - x)).abs();
            if !miss.is_finite() {
                return Err(cannot_follow(place));
            }
            if miss > worst_miss {
                (worst_miss, worst_place) = (miss, Some(place));
            }
        }
        if let Some(place) = worst_place {
            self.note_if_narrow(place, &taylor(self.potential, place), scale);
        }
        Ok(())
    }

    /// Records a feature at `x` if the `series` there shows less than half of the `expected_scale`.
    fn note_if_narrow(&mut self, x: f64, series: &[f64; 17], expected_scale: f64) {
        if self.is_single_barrier || series[0].abs() < NEGLIGIBLE {
            return;
        }
        let radius = radius_of_convergence(series);
        if radius < expected_scale / 2.0 {
            self.found.push(NarrowFeature::with_scale(x, radius));
        }
    }
}

fn cannot_follow(x: f64) -> Error {
    Error::Invalid(format!(
        "the potential cannot be followed past x = {x:e}: it must be finite and analytic throughout the cone"
    ))
}

/// The distance at which the last terms of a series would match its first ones.
fn radius_of_convergence(coefficients: &[f64; 17]) -> f64 {
    // Several of each are tried, since any one may happen to vanish.
    let ratio = |last: usize| {
        let against = |first: usize| {
            (coefficients[first] / coefficients[last])
                .abs()
                .powf(1.0 / (last - first) as f64)
        };
        if coefficients[last] == 0.0 {
            f64::INFINITY
        } else {
            against(0).max(against(1)).max(against(2))
        }
    };
    ratio(15).min(ratio(16))
}
