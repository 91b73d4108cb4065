//! The time scales of a worldline's own motion, measured from its
//! [waypoints](Worldline::waypoints).
//!
//! A geodesic varies on time scales set by its radius and speed. Any other worldline may contain a
//! far briefer manoeuvre, which could fall between the quadrature nodes. Its past is therefore
//! bisected into pieces, on each of which one polynomial passes through every waypoint. No
//! quadrature panel may be much wider than the pieces that it overlaps.

use std::ops::Range;

use crate::numerics::chebyshev::{BASIS, LAST_NODE, NODES, nodes_between, position_between};
use crate::numerics::newton::taylor_coefficients;
use crate::numerics::series::largest;
use crate::spacetime::light_ring::via_light_ring;
use crate::spacetime::schwarzschild::lapse;
use crate::worldline::{Event, Waypoint, Worldline};

/// The allowed distance between a recent waypoint and the interpolating polynomial, as a fraction
/// of the waypoint's radius.
const RESIDUAL_TOLERANCE: f64 = 1e-12;
/// Every mode has begun to decay by the lag `2 T + DECAY_DELAY` (time before the base point), where
/// T is the light-travel time by way of the light ring.
const DECAY_DELAY: f64 = 20.0;
/// An interpolation residual below `ABOVE_NOISE` times the waypoints' median noise counts as noise.
const ABOVE_NOISE: f64 = 50.0;
/// The number of waypoints (known points of the path) sampled to estimate the noise in a
/// worldline's positions.
const NOISE_SAMPLES: usize = 101;
/// The number of neighbours on each side from which a waypoint is interpolated, to measure its
/// noise.
const NEIGHBOURS: usize = 6;
/// A piece of a worldline is bisected only if it contains more than `FEWEST_INSIDE` waypoints.
const FEWEST_INSIDE: usize = 3;
/// The number of polynomial pieces of a worldline that one quadrature panel may span. A panel
/// integrates polynomials of four times a piece's degree.
const PIECES_IN_PANEL: f64 = 3.0;
/// The duration below which a piece of a worldline counts as a brief event. Such a piece contains
/// frequencies above the ring-down frequencies of l <= 3.
const BRIEF_DURATION: f64 = 6.0;

/// The limits that a worldline's own motion puts on the width of quadrature panels. The default has
/// none.
#[derive(Default)]
pub struct Detail {
    /// The polynomial pieces of the worldline, in order of increasing lag (time before the base
    /// point) and with no gaps.
    pieces: Vec<Piece>,
    /// The minimum and maximum of `dtau/dt` at the nodes of the pieces.
    pub rates: Option<(f64, f64)>,
}

/// A range of lags (times before the base point) on which one polynomial interpolates the
/// worldline.
struct Piece {
    lags: Range<f64>,
    /// The largest allowed width of a quadrature panel inside the piece.
    widest: f64,
    /// The largest allowed panel widths at the piece's two ends, which nearby pieces may reduce.
    widest_at_start: f64,
    widest_at_end: f64,
    /// The largest deviation of the velocity from a linear change across the piece.
    kick: f64,
}

/// One polynomial piece of a brief event on a worldline, such as a sudden kick.
pub struct BriefPiece {
    pub lags: Range<f64>,
    /// The largest deviation of the velocity from a linear change across the piece.
    pub kick: f64,
}

impl Detail {
    /// Splits a `worldline` into polynomial pieces, up to the lag `end` (time before the base
    /// point) at which it left the past horizon.
    pub fn of(worldline: &dyn Worldline, end: f64) -> Self {
        let mut waypoints = worldline.waypoints();
        waypoints.retain(|waypoint| waypoint.lag > 0.0 && waypoint.lag < end);
        waypoints.sort_by(|one, other| one.lag.total_cmp(&other.lag));
        waypoints.dedup_by_key(|waypoint| waypoint.lag);
        let Some(last) = waypoints.last() else {
            return Self::default();
        };

        let mut cuts = worldline.breaks();
        cuts.retain(|&lag| lag > 0.0 && lag < last.lag);
        cuts.extend([0.0, last.lag]);
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();

        let mut survey = Survey {
            worldline,
            base_radius: worldline.event(0.0).radius,
            noise: noise(&waypoints),
            waypoints: &waypoints,
            found: Self::default(),
        };
        for ends in cuts.windows(2) {
            survey.bisect(ends[0]..ends[1], false);
        }
        survey.found.graded()
    }

    /// Limits the panel width to grow no faster than the distance from any piece, so that
    /// quadrature panels shrink toward a brief event and cannot step over it.
    fn graded(mut self) -> Self {
        let mut carried = f64::INFINITY;
        for piece in &mut self.pieces {
            piece.widest_at_start = carried.min(piece.widest);
            carried = piece.widest.min(carried + piece.length());
        }
        carried = f64::INFINITY;
        for piece in self.pieces.iter_mut().rev() {
            piece.widest_at_end = carried.min(piece.widest);
            carried = piece.widest.min(carried + piece.length());
        }
        self
    }

    /// The largest panel width that resolves the worldline's motion near `lag` (time before the
    /// base point). It may be infinite.
    pub fn widest_panel(&self, lag: f64) -> f64 {
        let index = self.pieces.partition_point(|piece| piece.lags.end < lag);
        let Some(piece) = self.pieces.get(index).or(self.pieces.last()) else {
            return f64::INFINITY;
        };
        let from_start = piece.widest_at_start + (lag - piece.lags.start).abs();
        let from_end = piece.widest_at_end + (piece.lags.end - lag).abs();
        let inside = if lag <= piece.lags.end {
            piece.widest
        } else {
            f64::INFINITY
        };
        inside.min(from_start).min(from_end)
    }

    /// The pieces that belong to the worldline's brief events, in order of increasing lag (time
    /// before the base point).
    pub fn brief_pieces(&self) -> impl Iterator<Item = BriefPiece> {
        // An unbisected piece from the base point to the first non-smooth point may be short
        // without being a brief event.
        let is_brief = |piece: &&Piece| {
            piece.length() < BRIEF_DURATION && (piece.widest.is_finite() || piece.lags.start > 0.0)
        };
        let brief = self.pieces.iter().filter(is_brief);
        brief.map(|piece| BriefPiece {
            lags: piece.lags.clone(),
            kick: piece.kick,
        })
    }
}

impl Piece {
    fn length(&self) -> f64 {
        self.lags.end - self.lags.start
    }
}

/// The state of the bisection of one worldline.
struct Survey<'a> {
    worldline: &'a dyn Worldline,
    base_radius: f64,
    waypoints: &'a [Waypoint],
    /// The typical random error in the position of a waypoint (a known point of the path), as a
    /// fraction of its radius.
    noise: f64,
    found: Detail,
}

impl Survey<'_> {
    /// Bisects a range of `lags` (times before the base point) until each piece is resolved, and
    /// records the pieces. `is_part` says that the range came from a bisection. A range that needed
    /// none puts no limit on the panel width.
    fn bisect(&mut self, lags: Range<f64>, is_part: bool) {
        let all = self.waypoints;
        let first = all.partition_point(|waypoint| waypoint.lag <= lags.start);
        let inside = &all[first..all.partition_point(|waypoint| waypoint.lag < lags.end)];
        let events = nodes_between(lags.start, lags.end).map(|lag| self.worldline.event(lag));
        if inside.len() > FEWEST_INSIDE && !self.is_resolved(&lags, &events, inside) {
            let middle = (lags.start + lags.end) / 2.0;
            let index = inside.partition_point(|waypoint| waypoint.lag < middle);
            let cut = inside[index.clamp(1, inside.len() - 2)].lag;
            self.bisect(lags.start..cut, true);
            self.bisect(cut..lags.end, true);
            return;
        }
        let widest = if is_part {
            PIECES_IN_PANEL * (lags.end - lags.start)
        } else {
            f64::INFINITY
        };
        for rate in events
            .iter()
            .map(Event::proper_rate)
            .filter(|rate| rate.is_finite())
        {
            let (least, greatest) = self.found.rates.unwrap_or((rate, rate));
            self.found.rates = Some((least.min(rate), greatest.max(rate)));
        }
        self.found.pieces.push(Piece {
            lags,
            widest,
            widest_at_start: widest,
            widest_at_end: widest,
            kick: kick(&events),
        });
    }

    /// Whether the polynomials through the `events`, at the Chebyshev nodes of `lags` (times before
    /// the base point), pass through the waypoints `inside` and resolve dtau/dt. That rate has
    /// finer structure than the path wherever the speed nears 1.
    fn is_resolved(&self, lags: &Range<f64>, events: &[Event; NODES], inside: &[Waypoint]) -> bool {
        let radii = events.map(|event| event.radius);
        let angles = events.map(|event| event.angle);
        let rates = events.map(|event| event.proper_rate());

        let allowed = self.allowed_residual(lags.start, radii[0]);
        // Noise in the waypoints' positions gives noise in the velocity that is larger by 1 /
        // spacing.
        let spacings = inside.windows(2).map(|pair| pair[1].lag - pair[0].lag);
        let spacing = spacings.fold(f64::INFINITY, f64::min);
        // A NaN fails both tests below, so that bisection brings nodes to where the worldline is
        // invalid.
        let is_hit = |waypoint: &Waypoint| {
            let position = position_between(lags.start, lags.end, waypoint.lag);
            let [radius, angle] = [&radii, &angles].map(|part| BASIS.interpolate(part, position));
            miss(waypoint, radius, angle) <= allowed
        };
        let rate_miss = BASIS.truncation_estimate(&rates) * spacing * lapse(radii[0]) / radii[0];
        rate_miss <= allowed && inside.iter().all(is_hit)
    }

    /// The allowed relative interpolation residual at this `lag` (time before the base point) and
    /// `radius`. No mode decays more slowly than the monopole's `1/t^3`, so the allowance grows as
    /// `lag^3` in the distant past.
    fn allowed_residual(&self, lag: f64, radius: f64) -> f64 {
        let onset = 2.0 * via_light_ring(self.base_radius, radius) + DECAY_DELAY;
        (RESIDUAL_TOLERANCE * (lag / onset).powi(3).max(1.0)).max(ABOVE_NOISE * self.noise)
    }
}

/// The largest deviation of the velocity from a linear function of time, over the `events` at the
/// nodes of one piece.
fn kick(events: &[Event; NODES]) -> f64 {
    let departure = |velocity: fn(&Event) -> f64| {
        let (first, last) = (velocity(&events[0]), velocity(&events[LAST_NODE]));
        let line = BASIS
            .nodes
            .map(|node| first + (last - first) * (1.0 + node) / 2.0);
        largest(
            events
                .iter()
                .zip(line)
                .map(|(event, line)| velocity(event) - line),
        )
    };
    departure(Event::velocity).hypot(departure(|event| event.radius * event.angular_velocity))
}

/// The distance from a `waypoint` to the point (`radius`, `angle`), as a fraction of its radius.
fn miss(waypoint: &Waypoint, radius: f64, angle: f64) -> f64 {
    largest([radius / waypoint.radius - 1.0, angle - waypoint.angle])
}

/// The noise in the `waypoints`: the median distance of one from the polynomial through its
/// neighbours.
///
/// Most waypoints may lie in one manoeuvre, or a few coarse ones may cover most of the time. The
/// result is therefore the smaller of two medians: one over the waypoints and one over the lag
/// (time before the base point).
fn noise(waypoints: &[Waypoint]) -> f64 {
    if waypoints.len() <= 2 * NEIGHBOURS {
        return 0.0;
    }
    let miss_at = |index: usize| {
        let index = index.clamp(NEIGHBOURS, waypoints.len() - 1 - NEIGHBOURS);
        let own = &waypoints[index];
        let predicted = |part: fn(&Waypoint) -> f64| {
            let others = waypoints[index - NEIGHBOURS..=index + NEIGHBOURS].iter();
            let points = others
                .filter(|other| other.lag != own.lag)
                .map(|other| (other.lag - own.lag, part(other) - part(own)));
            part(own) + taylor_coefficients(points.collect())[0]
        };
        miss(own, predicted(|at| at.radius), predicted(|at| at.angle))
    };
    let median = |index_at: &dyn Fn(f64) -> usize| {
        let shares = (0..NOISE_SAMPLES).map(|sample| sample as f64 / NOISE_SAMPLES as f64);
        let mut misses = Vec::from_iter(shares.map(|share| miss_at(index_at(share))));
        misses.sort_by(f64::total_cmp);
        misses[NOISE_SAMPLES / 2]
    };
    let last_lag = waypoints[waypoints.len() - 1].lag;
    let by_count = median(&|share| (share * waypoints.len() as f64) as usize);
    by_count.min(median(&|share| {
        waypoints.partition_point(|waypoint| waypoint.lag < share * last_lag)
    }))
}
