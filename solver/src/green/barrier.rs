//! The scales of a potential's main barrier or well, which set the scales of its ringing.

use super::landmarks::Landmarks;
use crate::error::Result;
use crate::numerics::extrema::extrema;
use crate::numerics::series::largest;
use crate::wave::problem::coordinates::Side;
use crate::wave::problem::potential::{Potential, taylor};
use crate::wave::problem::profile::PotentialProfile;
use crate::wave::problem::survey::Station;

/// So many halvings place the flank far better than it needs.
const HALVINGS: usize = 20;
/// What lies within so many lengths of the flank is part of the barrier, and sends no echo.
const LENGTHS_OF_BARRIER: f64 = 3.0;
/// A peak that stands out by less than this share of the largest |U| is not counted.
const LEAST_PROMINENCE: f64 = 1e-9;
/// A second peak of this share of the main one's height traps modes, which are weak outside.
const TRAPPING_SHARE: f64 = 0.1;
/// They are then heard at this share of the way to it, where no low mode has a node.
const SHARE_OF_CAVITY: f64 = 0.3;

pub struct Barrier {
    /// Where the ringing is best heard. It is mostly the flank, where |U| has fallen half way on
    /// the steeper side of its peak. On Schwarzschild that is near r = 2.2.
    pub place: f64,
    /// The distance over which |U| would fall the other half, at its slope on the flank. On
    /// Schwarzschild it is about 3, and the ringing fades by e in about four of them.
    pub length: f64,
    /// The square root of |U| at the peak, which is near the frequency of the ringing.
    pub frequency: f64,
    /// How long a wave takes to the farthest other bump or step, and back.
    pub echo: f64,
    /// The same for the far end of the core, however gentle. Only slow waves come back from there.
    pub round_trip: f64,
    /// Whether U has two peaks or more.
    pub has_cavity: bool,
}

/// Where |U| has fallen half way from its peak.
#[derive(Clone, Copy)]
struct Flank {
    x: f64,
    length: f64,
}

impl Barrier {
    /// That of a `potential`, unless it is flat.
    pub fn find(potential: &dyn Potential) -> Result<Option<Self>> {
        let landmarks = Landmarks::new(potential)?;
        let profile = PotentialProfile::new(potential, landmarks.middle(), landmarks.range)?;
        let stations = &profile.stations;
        let top = main_peak(stations);
        let flanks = Side::BOTH.map(|side| flank(potential, stations, top, side));
        let steepest = flanks
            .into_iter()
            .flatten()
            .min_by(|one, other| one.length.total_cmp(&other.length));
        let Some(flank) = steepest else {
            return Ok(None);
        };

        let main = stations[top];
        let all_peaks = peaks(stations, |station| station.value);
        let others: Vec<Station> = all_peaks
            .iter()
            .filter(|&&index| index != top)
            .map(|&index| stations[index])
            .collect();
        let traps = others
            .iter()
            .filter(|other| main.value > 0.0 && other.value > TRAPPING_SHARE * main.value);
        let partner = traps.max_by(|one, other| strength(one).total_cmp(&strength(other)));

        let farthest = farthest_structure(potential, &landmarks, &others, flank.x);
        let ends = landmarks.ends;
        let farthest_end = largest([ends.left.x - flank.x, ends.right.x - flank.x]);
        Ok(Some(Self {
            place: partner.map_or(flank.x, |partner| {
                main.x + SHARE_OF_CAVITY * (partner.x - main.x)
            }),
            length: flank.length,
            frequency: main.value.abs().sqrt(),
            echo: 2.0 * (farthest - LENGTHS_OF_BARRIER * flank.length).max(0.0),
            round_trip: 2.0 * farthest_end,
            has_cavity: all_peaks.len() > 1,
        }))
    }
}

/// How far it is from `x` to the farthest of the `other_peaks`, or of the narrow features and the
/// ends of the core that stand apart from there.
fn farthest_structure(
    potential: &dyn Potential,
    landmarks: &Landmarks,
    other_peaks: &[Station],
    x: f64,
) -> f64 {
    let mut features = potential.narrow_features();
    features.extend([landmarks.ends.left, landmarks.ends.right]);

    let mut farthest = largest(other_peaks.iter().map(|peak| peak.x - x));
    for feature in features {
        if feature.stands_apart_from(x) {
            farthest = farthest.max((feature.x - x).abs());
        }
    }
    farthest
}

/// About the integral of |U| over a peak at a `station`. A thin shell has little, however tall.
fn strength(station: &Station) -> f64 {
    station.value.abs() * station.scale
}

/// The indices of the `stations` at which some `quantity` has a peak.
fn peaks(stations: &[Station], quantity: impl Fn(&Station) -> f64) -> Vec<usize> {
    let values: Vec<f64> = stations.iter().map(quantity).collect();
    let found = extrema(&values, LEAST_PROMINENCE * largest(values.iter().copied()));
    found
        .iter()
        .filter(|each| each.is_peak)
        .map(|each| each.index)
        .collect()
}

/// The index of the strongest peak of |U|, or of its largest value if it has no peak.
fn main_peak(stations: &[Station]) -> usize {
    let peaks = peaks(stations, |station| station.value.abs()).into_iter();
    let strongest = peaks
        .max_by(|&one, &other| strength(&stations[one]).total_cmp(&strength(&stations[other])));
    let size = |index: &usize| stations[*index].value.abs();
    let highest = (0..stations.len()).max_by(|one, other| size(one).total_cmp(&size(other)));
    strongest.or(highest).unwrap_or(0)
}

/// The flank on one `side` of the station `top`, if |U| falls far enough there.
fn flank(potential: &dyn Potential, stations: &[Station], top: usize, side: Side) -> Option<Flank> {
    let (height, sign) = (stations[top].value.abs(), stations[top].value.signum());
    let least = stations
        .iter()
        .map(|station| station.value.abs())
        .fold(height, f64::min);
    let level = (height + least) / 2.0;

    let is_below = |station: &&Station| sign * station.value < level;
    let mut outer = match side {
        Side::Left => stations[..top].iter().rev().find(is_below)?.x,
        Side::Right => stations[top..].iter().find(is_below)?.x,
    };
    let mut inner = stations[top].x;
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
