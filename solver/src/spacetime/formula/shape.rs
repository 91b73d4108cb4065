//! What the solver must know of a formula's shape, as a [walk](super::walk) shows it.

use super::obstacle::{Cause, Obstacle};
use super::parts::Part;
use super::power_sum::Form;
use super::walk::{NEGLIGIBLE_SHARE, Stop, Walk};
use crate::numerics::extrema;
use crate::numerics::series::largest;
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::features::{NarrowFeature, scale_limit};

/// The changes of sign are counted in U and in so many of its derivatives.
const ORDERS: usize = 10;
/// A peak or a trough that stands out by less than this share of the largest |U| may be round-off.
const LEAST_PROMINENCE: f64 = 1e-12;
/// A least scale is a feature only if the scale rises by this factor on both sides of it.
const DEPTH_OF_MINIMUM: f64 = 4.0;
/// A part is hidden if U seems this many times smoother than it is, at some place where the part's
/// scale is still within the next factor of its least.
const HIDDEN_FACTOR: f64 = 4.0;
const NEIGHBOURHOOD: f64 = 1000.0;
/// A feature is not named if others already hold the scale there to this many times its own.
const COVERED_FACTOR: f64 = 1.5;

#[derive(Debug)]
pub struct Shape {
    pub is_single_barrier: bool,
    pub narrow_features: Vec<NarrowFeature>,
    /// See [`Potential::core`](crate::Potential::core).
    pub core: Sides,
    pub obstacles: Sides<Option<Obstacle>>,
    /// The greatest |U|.
    pub height: f64,
    /// The least x at which U was seen, and its value there.
    pub leftmost: Option<(f64, f64)>,
}

impl Shape {
    /// The shape that a `walk` from the x of the anchor, its `origin`, has shown.
    pub fn new(walk: &Walk, origin: f64) -> Self {
        let height = largest(walk.stops.iter().map(|stop| stop.series[0]));
        // These are the stops at which U is large enough to be felt.
        let mut felt: Vec<&Stop> = walk.stops.iter().collect();
        felt.retain(|stop| stop.series[0].abs() > NEGLIGIBLE_SHARE * height);
        let extrema = peaks_and_wells(&walk.stops, height);
        let centre = centre(&extrema, &felt).unwrap_or(origin);

        // A fault is an obstacle that may hide some of U.
        let (mut obstacles, mut faults) = (walk.obstacles, Vec::new());
        for side in Side::BOTH {
            let Some(obstacle) = obstacles[side] else {
                continue;
            };
            if !is_harmless(&obstacle, walk, side, height) {
                faults.push(obstacle);
            } else if obstacle.cause == Cause::UnsettledAtHorizon {
                // U has died away there, and keeps its last value from there on.
                obstacles[side] = None;
            }
        }

        let mut shape = Self {
            is_single_barrier: faults.is_empty() && is_bell_shaped(walk, &felt, height),
            narrow_features: Vec::new(),
            core: Sides::between(centre, centre),
            obstacles,
            height,
            leftmost: walk.stops.first().map(|stop| (stop.x, stop.series[0])),
        };
        if !shape.is_single_barrier {
            shape.narrow_features = narrow_features(walk, centre);
            for x in structures(&felt, &shape.narrow_features, centre) {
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

/// Every peak of U, and every trough that is below zero. A trough above it can bind nothing.
fn peaks_and_wells(stops: &[Stop], height: f64) -> Vec<&Stop> {
    let values: Vec<f64> = stops.iter().map(|stop| stop.series[0]).collect();
    let mut found = extrema::extrema(&values, LEAST_PROMINENCE * height);
    found.retain(|extremum| extremum.is_peak || values[extremum.index] < 0.0);
    found
        .iter()
        .map(|extremum| &stops[extremum.index])
        .collect()
}

/// The x of the largest of the `extrema`, or if there are none, of the steepest place.
fn centre(extrema: &[&Stop], felt: &[&Stop]) -> Option<f64> {
    let (stops, order) = if extrema.is_empty() {
        (felt, 1)
    } else {
        (extrema, 0)
    };
    let size = |stop: &Stop| stop.series[order].abs();
    let greatest = stops
        .iter()
        .max_by(|one, other| size(one).total_cmp(&size(other)))?;
    (size(greatest) > 0.0).then_some(greatest.x)
}

/// Whether an `obstacle` on one `side` is only where the walk had to end, with nothing of U beyond.
fn is_harmless(obstacle: &Obstacle, walk: &Walk, side: Side, height: f64) -> bool {
    let (last, before) = match (side, &walk.stops[..]) {
        (Side::Left, [last, before, ..]) => (last, before),
        (Side::Right, [.., before, last]) => (last, before),
        _ => return false,
    };
    // An exponential whose argument is shrinking has its bump or step still to come.
    let mut sights = last.sights.iter().zip(&before.sights);
    let has_more_to_come = sights.any(|(last, before)| last.argument < before.argument);
    let has_died_away = !has_more_to_come && last.series[0].abs() <= NEGLIGIBLE_SHARE * height;
    match obstacle.cause {
        _ if last.form == Form::Unsettled => false,
        Cause::Farthest => true,
        Cause::Restless => !has_more_to_come,
        Cause::NotFinite | Cause::UnsettledAtHorizon => has_died_away,
        _ => false,
    }
}

/// The stops just past each change of sign in the derivative of this `order`.
fn sign_changes<'a>(stops: &[&'a Stop], order: usize) -> Vec<&'a Stop> {
    let mut changes = Vec::new();
    let mut last_sign = None;
    for &stop in stops.iter().filter(|stop| stop.series[order] != 0.0) {
        let sign = stop.series[order] > 0.0;
        if last_sign.replace(sign) == Some(!sign) {
            changes.push(stop);
        }
    }
    changes
}

/// Whether U is positive, dies away on both sides, and has a j-th derivative that changes sign only
/// j times. That is the fewest there can be, and any shoulder or second bump adds more.
fn is_bell_shaped(walk: &Walk, felt: &[&Stop], height: f64) -> bool {
    let has_died_away = |end: Option<&Stop>| {
        end.is_some_and(|stop| stop.series[0].abs() <= NEGLIGIBLE_SHARE * height)
    };
    has_died_away(walk.stops.first())
        && has_died_away(walk.stops.last())
        && felt.first().is_some_and(|stop| stop.series[0] > 0.0)
        && (0..=ORDERS).all(|order| sign_changes(felt, order).len() <= order)
}

/// The places, apart from the `centre`, at which U has a bump, a dip or a step of its own.
fn structures(felt: &[&Stop], features: &[NarrowFeature], centre: f64) -> Vec<f64> {
    let mut places = features.to_vec();
    for order in 0..=ORDERS {
        for stop in sign_changes(felt, order) {
            places.push(NarrowFeature::with_scale(stop.x, stop.scale));
        }
    }
    places.retain(|place| place.stands_apart_from(centre));
    places.iter().map(|place| place.x).collect()
}

/// The features that stand apart from the `centre`, or that the series of U do not show from afar.
fn narrow_features(walk: &Walk, centre: f64) -> Vec<NarrowFeature> {
    let mut features = Vec::new();
    for (index, part) in walk.parts.iter().enumerate() {
        let candidates = match part {
            Part::Exponential { .. } => turns_of_exponential(&walk.stops, index),
            Part::Divisor(_) | Part::Function(_) => deep_minima(&walk.stops, index),
        };
        // The least scale at which the part is hidden.
        let mut hidden_from = f64::INFINITY;
        for stop in &walk.stops {
            let scale = stop.sights[index].scale;
            if stop.scale > HIDDEN_FACTOR * scale {
                hidden_from = hidden_from.min(scale);
            }
        }
        for feature in candidates {
            let is_covered = scale_limit(&features, feature.x) <= COVERED_FACTOR * feature.scale();
            let is_hidden = hidden_from < NEIGHBOURHOOD * feature.scale();
            if (is_hidden || feature.stands_apart_from(centre)) && !is_covered {
                features.push(feature);
            }
        }
    }
    features
}

/// The places at which the size of an exponential's argument passes 1, or comes nearest to that.
fn turns_of_exponential(stops: &[Stop], part: usize) -> Vec<NarrowFeature> {
    let gap = |stop: &Stop| (stop.sights[part].argument - 1.0).abs();
    let mut turns = Vec::new();
    for three in stops.windows(3) {
        let (here, width) = (&three[1], three[1].sights[part].width);
        if gap(here) < gap(&three[0]) && gap(here) < gap(&three[2]) && width.is_finite() {
            turns.push(NarrowFeature::new(here.x, width));
        }
    }
    turns
}

/// The places at which the scale of a `part` is far less than it is on both sides.
fn deep_minima(stops: &[Stop], part: usize) -> Vec<NarrowFeature> {
    let mut minima = Vec::new();
    let mut greatest: f64 = 0.0;
    // The bottom of the valley that is being crossed.
    let mut bottom: Option<NarrowFeature> = None;
    for stop in stops {
        let scale = stop.sights[part].scale;
        let to_beat = bottom.map_or(greatest / DEPTH_OF_MINIMUM, |bottom| bottom.scale());
        if scale < to_beat {
            bottom = Some(NarrowFeature::with_scale(stop.x, scale));
        } else if bottom.is_some() && scale > DEPTH_OF_MINIMUM * to_beat {
            minima.extend(bottom.take());
            greatest = scale;
        }
        greatest = greatest.max(scale);
    }
    minima
}
