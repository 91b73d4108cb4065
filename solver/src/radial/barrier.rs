//! The scales of a potential's main barrier or well, which set the scales of its ringing.

use super::core_region::CoreRegion;
use crate::error::Result;
use crate::numerics::extrema::extrema;
use crate::numerics::series::largest;
use crate::wave::problem::coordinates::Side;
use crate::wave::problem::potential::{Potential, taylor};
use crate::wave::problem::profile::PotentialProfile;
use crate::wave::problem::survey::PotentialSample;

/// The number of bisection steps that locate the barrier's half-height point, far more than enough.
const HALVINGS: usize = 20;
/// The distance from the barrier's flank, in barrier lengths, within which a feature counts as part
/// of the barrier and gives no separate echo.
const LENGTHS_OF_BARRIER: f64 = 3.0;
/// The least prominence of a peak of the potential U, as a fraction of the largest |U|.
const LEAST_PROMINENCE: f64 = 1e-9;
/// The height, as a fraction of the main peak's, above which a second peak of the potential U traps
/// modes between the two. Trapped modes are weak outside that cavity.
const TRAPPING_FRACTION: f64 = 0.1;
/// The sampling point in a cavity, as a fraction of the way from the main peak of the potential U
/// to the second. No low mode has a node there.
const FRACTION_OF_CAVITY: f64 = 0.3;

pub struct Barrier {
    /// The x at which the ring-down is best sampled. It is usually the *flank*, where the
    /// potential's |U| has fallen half way on the steeper side of its peak. On Schwarzschild that
    /// is near r = 2.2.
    pub place: f64,
    /// The barrier length: the half height of the potential's |U| divided by its slope at that
    /// height. On Schwarzschild it is about 3, and the ring-down's e-folding time is about four
    /// lengths.
    pub length: f64,
    /// The square root of the potential's |U| at the peak, which is near the frequency of the
    /// ringing.
    pub frequency: f64,
    /// The echo time: a wave's round trip from the barrier to the farthest other bump or step of
    /// the potential U.
    pub echo: f64,
    /// A wave's round-trip time from the barrier to the far end of the potential's core, however
    /// smooth the potential is there. Only low frequencies are reflected from there.
    pub round_trip: f64,
    /// Whether the potential U has two peaks or more.
    pub has_cavity: bool,
}

/// The point at which the potential's |U| has fallen half way from its peak, and the length scale
/// of that fall.
#[derive(Clone, Copy)]
struct Flank {
    x: f64,
    length: f64,
}

impl Barrier {
    /// The main barrier or well of a `potential`, or `None` if the potential is constant.
    pub fn find(potential: &dyn Potential) -> Result<Option<Self>> {
        let core_region = CoreRegion::new(potential)?;
        let profile = PotentialProfile::new(potential, core_region.middle(), core_region.range)?;
        let samples = &profile.samples;
        let top = main_peak(samples);
        let flanks = Side::BOTH.map(|side| flank(potential, samples, top, side));
        let steepest = flanks
            .into_iter()
            .flatten()
            .min_by(|one, other| one.length.total_cmp(&other.length));
        let Some(flank) = steepest else {
            return Ok(None);
        };

        let main = samples[top];
        let all_peaks = peaks(samples, |sample| sample.value());
        let others: Vec<PotentialSample> = all_peaks
            .iter()
            .filter(|&&index| index != top)
            .map(|&index| samples[index])
            .collect();
        let traps = others
            .iter()
            .filter(|other| main.value() > 0.0 && other.value() > TRAPPING_FRACTION * main.value());
        let partner = traps.max_by(|one, other| strength(one).total_cmp(&strength(other)));

        let farthest = farthest_structure(potential, &core_region, &others, flank.x);
        let ends = core_region.ends;
        let farthest_end = largest([ends.left.x - flank.x, ends.right.x - flank.x]);
        Ok(Some(Self {
            place: partner.map_or(flank.x, |partner| {
                main.x + FRACTION_OF_CAVITY * (partner.x - main.x)
            }),
            length: flank.length,
            frequency: main.value().abs().sqrt(),
            echo: 2.0 * (farthest - LENGTHS_OF_BARRIER * flank.length).max(0.0),
            round_trip: 2.0 * farthest_end,
            has_cavity: all_peaks.len() > 1,
        }))
    }
}

/// The distance from `x` to the farthest other structure of the potential U: one of the
/// `other_peaks`, or a narrow feature or end of the core that is well separated from `x`.
fn farthest_structure(
    potential: &dyn Potential,
    core_region: &CoreRegion,
    other_peaks: &[PotentialSample],
    x: f64,
) -> f64 {
    let mut features = potential.narrow_features();
    features.extend([core_region.ends.left, core_region.ends.right]);

    let mut farthest = largest(other_peaks.iter().map(|peak| peak.x - x));
    for feature in features {
        if feature.is_separate_from(x) {
            farthest = farthest.max((feature.x - x).abs());
        }
    }
    farthest
}

/// Estimates the integral of the potential's |U| over a peak, as its height times its length scale.
/// The estimate is small for a thin shell, however tall.
fn strength(sample: &PotentialSample) -> f64 {
    sample.value().abs() * sample.scale
}

fn peaks(samples: &[PotentialSample], quantity: impl Fn(&PotentialSample) -> f64) -> Vec<usize> {
    let values: Vec<f64> = samples.iter().map(quantity).collect();
    let found = extrema(&values, LEAST_PROMINENCE * largest(values.iter().copied()));
    found
        .iter()
        .filter(|each| each.is_peak)
        .map(|each| each.index)
        .collect()
}

/// The index of the peak of the potential's |U| with the largest area, or of the largest |U| if
/// there is no peak.
fn main_peak(samples: &[PotentialSample]) -> usize {
    let peaks = peaks(samples, |sample| sample.value().abs()).into_iter();
    let strongest =
        peaks.max_by(|&one, &other| strength(&samples[one]).total_cmp(&strength(&samples[other])));
    let size = |index: &usize| samples[*index].value().abs();
    let highest = (0..samples.len()).max_by(|one, other| size(one).total_cmp(&size(other)));
    strongest.or(highest).unwrap_or(0)
}

/// The half-height point of the potential's |U| on one `side` of the peak at index `top`, if |U|
/// falls that far.
fn flank(
    potential: &dyn Potential,
    samples: &[PotentialSample],
    top: usize,
    side: Side,
) -> Option<Flank> {
    let (height, sign) = (samples[top].value().abs(), samples[top].value().signum());
    let least = samples
        .iter()
        .map(|sample| sample.value().abs())
        .fold(height, f64::min);
    let level = (height + least) / 2.0;

    let is_below = |sample: &&PotentialSample| sign * sample.value() < level;
    let mut outer = match side {
        Side::Left => samples[..top].iter().rev().find(is_below)?.x,
        Side::Right => samples[top..].iter().find(is_below)?.x,
    };
    let mut inner = samples[top].x;
    for _ in 0..HALVINGS {
        let middle = (inner + outer) / 2.0;
        if sign * potential.value(middle) < level {
            outer = middle;
        } else {
            inner = middle;
        }
    }

    let [_, slope] = taylor(potential, inner);
    let length = (height - level) / slope.abs();
    length.is_finite().then_some(Flank { x: inner, length })
}
