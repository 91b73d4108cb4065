//! The shape of a potential given by a formula, deduced from its [samples](super::walk) along x.

use super::obstacle::{Cause, Obstacle};
use super::parts::Part;
use super::power_sum::Form;
use super::walk::{NEGLIGIBLE_FRACTION, Sample, Walk};
use crate::numerics::extrema;
use crate::numerics::series::largest;
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::features::{NarrowFeature, scale_limit};

/// The highest derivative of the potential U whose changes of sign are counted.
const ORDERS: usize = 10;
/// The least prominence of a peak or trough, as a fraction of the potential's max |U|. A smaller
/// one may be round-off.
const LEAST_PROMINENCE: f64 = 1e-12;
/// The factor by which a subexpression's length scale must rise on both sides of a minimum, for the
/// minimum to count as a feature.
const DEPTH_OF_MINIMUM: f64 = 4.0;
/// A subexpression is *hidden* where the length scale of the potential U exceeds its own by this
/// factor.
const HIDDEN_FACTOR: f64 = 4.0;
/// A feature counts as hidden if its subexpression is hidden at a point where the subexpression's
/// scale is under this factor times the feature's.
const NEIGHBOURHOOD: f64 = 1000.0;
/// A narrow feature is not listed if those already listed limit the length scale at its position to
/// `COVERED_FACTOR` times its own.
const COVERED_FACTOR: f64 = 1.5;

#[derive(Debug)]
pub struct Shape {
    pub is_single_barrier: bool,
    pub narrow_features: Vec<NarrowFeature>,
    /// See [`Potential::core`](crate::Potential::core).
    pub core: Sides,
    pub obstacles: Sides<Option<Obstacle>>,
    /// The greatest |U| among the samples of the potential.
    pub height: f64,
    /// The least x at which the potential U was sampled, and the value of U there.
    pub leftmost: Option<(f64, f64)>,
}

impl Shape {
    /// Deduces the potential's shape from the samples of a `walk`, which started at x = `origin`.
    pub fn new(walk: &Walk, origin: f64) -> Self {
        let height = largest(walk.samples.iter().map(|sample| sample.series[0]));
        // Keep only the samples at which the potential is not negligible.
        let mut significant: Vec<&Sample> = walk.samples.iter().collect();
        significant.retain(|sample| sample.series[0].abs() > NEGLIGIBLE_FRACTION * height);
        let extrema = peaks_and_wells(&walk.samples, height);
        let centre = centre(&extrema, &significant).unwrap_or(origin);

        // `faults` collects the obstacles beyond which the potential U may have structure that was
        // not sampled.
        let (mut obstacles, mut faults) = (walk.obstacles, Vec::new());
        for side in Side::BOTH {
            let Some(obstacle) = obstacles[side] else {
                continue;
            };
            if !is_harmless(&obstacle, walk, side, height) {
                faults.push(obstacle);
            } else if obstacle.cause == Cause::UnsettledAtHorizon {
                // The potential U is negligible at this horizon and keeps its last value, so runs
                // may go past.
                obstacles[side] = None;
            }
        }

        let mut shape = Self {
            is_single_barrier: faults.is_empty() && is_bell_shaped(walk, &significant, height),
            narrow_features: Vec::new(),
            core: Sides::between(centre, centre),
            obstacles,
            height,
            leftmost: walk
                .samples
                .first()
                .map(|sample| (sample.x, sample.series[0])),
        };
        if !shape.is_single_barrier {
            shape.narrow_features = narrow_features(walk, centre);
            // What overlaps a singular end is that end's own round-off, or is no narrower than it.
            for end in faults.iter().filter(|fault| fault.is_singular()) {
                shape
                    .narrow_features
                    .retain(|feature| !feature.overlaps(Sides::between(end.x, end.x)));
            }
            for x in structures(&significant, &shape.narrow_features, centre) {
                shape.core = shape.core.including(x);
            }
            for extremum in &extrema {
                shape.core = shape.core.including(extremum.x);
            }
            for fault in &faults {
                shape.core = shape.core.including(fault.x);
            }
        }
        shape
    }
}

/// The samples at every peak of the potential U and every negative trough. A positive trough has no
/// bound state.
fn peaks_and_wells(samples: &[Sample], height: f64) -> Vec<&Sample> {
    let values: Vec<f64> = samples.iter().map(|sample| sample.series[0]).collect();
    let mut found = extrema::extrema(&values, LEAST_PROMINENCE * height);
    found.retain(|extremum| extremum.is_peak || values[extremum.index] < 0.0);
    found
        .iter()
        .map(|extremum| &samples[extremum.index])
        .collect()
}

/// The x of the extremum with the largest magnitude of the potential, or of the steepest sample if
/// there are no `extrema`.
fn centre(extrema: &[&Sample], significant: &[&Sample]) -> Option<f64> {
    let (samples, order) = if extrema.is_empty() {
        (significant, 1)
    } else {
        (extrema, 0)
    };
    let size = |sample: &Sample| sample.series[order].abs();
    let greatest = samples
        .iter()
        .max_by(|one, other| size(one).total_cmp(&size(other)))?;
    (size(greatest) > 0.0).then_some(greatest.x)
}

/// Whether an `obstacle` on one `side` only ends the sampling, with no structure of the potential U
/// beyond it.
fn is_harmless(obstacle: &Obstacle, walk: &Walk, side: Side, height: f64) -> bool {
    let (last, before) = match (side, &walk.samples[..]) {
        (Side::Left, [last, before, ..]) => (last, before),
        (Side::Right, [.., before, last]) => (last, before),
        _ => return false,
    };
    // An exponential whose |argument| is still decreasing has a bump or step farther on.
    let mut part_samples = last.part_samples.iter().zip(&before.part_samples);
    let has_more_to_come = part_samples.any(|(last, before)| last.argument < before.argument);
    let has_died_away = !has_more_to_come && last.series[0].abs() <= NEGLIGIBLE_FRACTION * height;
    match obstacle.cause {
        _ if last.form == Form::Unsettled => false,
        Cause::Farthest => true,
        Cause::TooManySteps => !has_more_to_come,
        Cause::NotFinite | Cause::UnsettledAtHorizon => has_died_away,
        _ => false,
    }
}

/// The samples just past each change of sign in the derivative of the potential U of this `order`.
fn sign_changes<'a>(samples: &[&'a Sample], order: usize) -> Vec<&'a Sample> {
    let mut changes = Vec::new();
    let mut last_sign = None;
    for &sample in samples.iter().filter(|sample| sample.series[order] != 0.0) {
        let sign = sample.series[order] > 0.0;
        if last_sign.replace(sign) == Some(!sign) {
            changes.push(sample);
        }
    }
    changes
}

/// Whether the potential U is positive, decays on both sides, and has a j-th derivative that
/// changes sign only j times. No such function has fewer changes, and any shoulder or second bump
/// adds more.
fn is_bell_shaped(walk: &Walk, significant: &[&Sample], height: f64) -> bool {
    let has_died_away = |end: Option<&Sample>| {
        end.is_some_and(|sample| sample.series[0].abs() <= NEGLIGIBLE_FRACTION * height)
    };
    has_died_away(walk.samples.first())
        && has_died_away(walk.samples.last())
        && significant
            .first()
            .is_some_and(|sample| sample.series[0] > 0.0)
        && (0..=ORDERS).all(|order| sign_changes(significant, order).len() <= order)
}

/// The x of each bump, dip or step of the potential U that is separate from the main one at
/// `centre`.
fn structures(significant: &[&Sample], features: &[NarrowFeature], centre: f64) -> Vec<f64> {
    let mut places = features.to_vec();
    for order in 0..=ORDERS {
        for sample in sign_changes(significant, order) {
            places.push(NarrowFeature::with_scale(sample.x, sample.scale));
        }
    }
    places.retain(|place| place.is_separate_from(centre));
    places.iter().map(|place| place.x).collect()
}

/// The narrow features of the potential U that are separate from the main barrier at `centre`, or
/// that the Taylor series of U does not reveal from a distance.
fn narrow_features(walk: &Walk, centre: f64) -> Vec<NarrowFeature> {
    let mut features = Vec::new();
    for (index, part) in walk.parts.iter().enumerate() {
        let candidates = match part {
            Part::Exponential { .. } => turns_of_exponential(&walk.samples, index),
            Part::Divisor(_) | Part::Function(_) => deep_minima(&walk.samples, index),
        };
        // The subexpression's least length scale at any sample where the potential U looks much
        // smoother than it.
        let mut hidden_from = f64::INFINITY;
        for sample in &walk.samples {
            let scale = sample.part_samples[index].scale;
            if sample.scale > HIDDEN_FACTOR * scale {
                hidden_from = hidden_from.min(scale);
            }
        }
        for feature in candidates {
            let is_covered = scale_limit(&features, feature.x) <= COVERED_FACTOR * feature.scale();
            let is_hidden = hidden_from < NEIGHBOURHOOD * feature.scale();
            if (is_hidden || feature.is_separate_from(centre)) && !is_covered {
                features.push(feature);
            }
        }
    }
    features
}

/// The features at which the |argument| of the exponential with index `part` is locally nearest
/// to 1.
fn turns_of_exponential(samples: &[Sample], part: usize) -> Vec<NarrowFeature> {
    let gap = |sample: &Sample| (sample.part_samples[part].argument - 1.0).abs();
    let mut turns = Vec::new();
    for three in samples.windows(3) {
        let (here, width) = (&three[1], three[1].part_samples[part].width);
        if gap(here) < gap(&three[0]) && gap(here) < gap(&three[2]) && width.is_finite() {
            turns.push(NarrowFeature::new(here.x, width));
        }
    }
    turns
}

/// The features at which the length scale of the subexpression `part` has a deep local minimum.
fn deep_minima(samples: &[Sample], part: usize) -> Vec<NarrowFeature> {
    let mut minima = Vec::new();
    let mut greatest: f64 = 0.0;
    // The candidate minimum: the least scale so far in the current dip.
    let mut bottom: Option<NarrowFeature> = None;
    for sample in samples {
        let scale = sample.part_samples[part].scale;
        let to_beat = bottom.map_or(greatest / DEPTH_OF_MINIMUM, |bottom| bottom.scale());
        if scale < to_beat {
            bottom = Some(NarrowFeature::with_scale(sample.x, scale));
        } else if bottom.is_some() && scale > DEPTH_OF_MINIMUM * to_beat {
            minima.extend(bottom.take());
            greatest = scale;
        }
        greatest = greatest.max(scale);
    }
    minima
}
