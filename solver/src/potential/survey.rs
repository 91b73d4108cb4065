//! A rough map of a potential: its size, its integrals, and how sharply it varies.
//!
//! Steps and meshes are chosen from it. No result is computed from it.

use super::{Potential, taylor};
use crate::error::{Result, require};
use crate::numerics::series::largest;

/// Samples for each radius of convergence.
const DENSITY: f64 = 10.0;
/// A potential this small cannot be felt in any run that could ever finish.
const NEGLIGIBLE: f64 = 1e-30;
/// Steps across the whole range where the potential looks flat.
const BLIND_STEPS: f64 = 1000.0;
/// More samples than this mean a singularity, or a range that no grid could cover.
const MOST_SAMPLES: usize = 200_000;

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
}

impl Survey {
    /// Walks outward from `base` until both `ends` are passed.
    pub fn new(potential: &dyn Potential, base: f64, ends: [f64; 2]) -> Result<Self> {
        let mut samples = walk(potential, base, ends, 0)?;
        samples.reverse();
        samples.pop();
        samples.extend(walk(potential, base, ends, 1)?);
        for i in 1..samples.len() {
            let (last, next) = (samples[i - 1], &mut samples[i]);
            let half = (next.x - last.x) / 2.0;
            next.area = last.area + half * (last.value.abs() + next.value.abs());
            next.phase = last.phase + half * (last.value.abs().sqrt() + next.value.abs().sqrt());
            next.features = last.features + half * (last.scale.recip() + next.scale.recip());
        }
        Ok(Self { samples, single_barrier: potential.is_single_barrier() })
    }

    /// A `quantity` at `x`, by linear interpolation.
    pub fn at(&self, x: f64, quantity: impl Fn(&Sample) -> f64) -> f64 {
        let after = self.samples.partition_point(|sample| sample.x < x).clamp(1, self.samples.len() - 1);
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

    /// The extremes between two places.
    pub fn extremes(&self, from: f64, to: f64) -> Extremes {
        let (low, high) = (from.min(to), from.max(to));
        let end = |x: f64| (x, self.at(x, |sample| sample.value), self.at(x, |sample| sample.scale));
        let inside = self.samples[self.samples.partition_point(|sample| sample.x < low)..].iter();
        let inside = inside.take_while(|sample| sample.x <= high).map(|s| (s.x, s.value, s.scale));
        let mut extremes = Extremes { height: 0.0, peak: low, floor: f64::INFINITY, scale: f64::INFINITY };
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

fn walk(potential: &dyn Potential, base: f64, ends: [f64; 2], side: usize) -> Result<Vec<Sample>> {
    let (end, direction, span) = (ends[side], [-1.0, 1.0][side], (ends[1] - ends[0]).max(1.0));
    let mut samples: Vec<Sample> = Vec::new();
    let (mut x, mut faded) = (base, false);
    loop {
        let coefficients = taylor::<17>(potential, x);
        require!(
            largest(coefficients).is_finite() && samples.len() < MOST_SAMPLES,
            "the potential cannot be followed past x = {x:e}: it must be finite and analytic throughout the cone"
        );
        let value = coefficients[0];
        // The scale grows no faster than this, so that a flat stretch cannot hide what follows it.
        let most = samples.last().map_or(span, |last| 2.0 * last.scale);
        faded |= potential.is_single_barrier() && value < NEGLIGIBLE && direction * coefficients[1] < 0.0;
        let radius = if faded { f64::INFINITY } else { radius_of_convergence(&coefficients) };
        let scale = radius.min(most);
        samples.push(Sample { x, value, scale, ..Sample::default() });
        if samples.len() > 1 && direction * (x - end) >= 0.0 {
            return Ok(samples);
        }
        // A series that stops short may have underflowed, and then says nothing of what lies ahead.
        let blind = if radius.is_infinite() && !faded { span / BLIND_STEPS } else { scale };
        x += direction * (scale / DENSITY).min(blind).max(4.0 * f64::EPSILON * x.abs());
    }
}

/// The distance at which the last terms of a series would match its first ones.
fn radius_of_convergence(coefficients: &[f64; 17]) -> f64 {
    // Several of each are tried, since any one may happen to vanish.
    let ratio = |last: usize| {
        let against =
            |first: usize| (coefficients[first] / coefficients[last]).abs().powf(1.0 / (last - first) as f64);
        if coefficients[last] == 0.0 { f64::INFINITY } else { against(0).max(against(1)).max(against(2)) }
    };
    ratio(15).min(ratio(16))
}
