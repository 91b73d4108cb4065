//! The time scales of a worldline's own motion, measured from its
//! [waypoints](Worldline::waypoints).
//!
//! A geodesic varies on scales that follow from its radius and speed. Any other worldline may hold
//! a manoeuvre that is far briefer, and that falls between the quadrature nodes. So its past is
//! bisected into pieces on which one polynomial passes through every waypoint. No quadrature panel
//! may be much wider than the pieces that it overlaps.

use std::ops::Range;

use crate::numerics::chebyshev::{BASIS, LAST_NODE, NODES, nodes_between, position_between};
use crate::numerics::newton::taylor_coefficients;
use crate::numerics::series::largest;
use crate::spacetime::light_ring::via_light_ring;
use crate::spacetime::schwarzschild::lapse;
use crate::worldline::{Event, Waypoint, Worldline};

/// A polynomial may miss a recent waypoint by this share of its radius.
const LEAST_MISS: f64 = 1e-12;
/// Every mode has begun to decay by twice the light-travel time via the light ring, plus this.
const DECAY_DELAY: f64 = 20.0;
/// A miss below this multiple of the waypoints' median noise is noise too.
const ABOVE_NOISE: f64 = 50.0;
/// The number of waypoints at which the noise is sampled.
const NOISE_SAMPLES: usize = 101;
/// The number of neighbours on each side from which such a waypoint is predicted.
const NEIGHBOURS: usize = 6;
/// A piece with no more waypoints than this inside it is not bisected.
const FEWEST_INSIDE: usize = 3;
/// A panel integrates polynomials of four times a piece's degree, so it may span this many pieces.
const PIECES_IN_PANEL: f64 = 3.0;
/// A shorter piece than this holds frequencies above those at which the modes l <= 3 ring.
const BRIEF: f64 = 6.0;

/// Where a worldline needs narrow panels. The default has no such place.
#[derive(Default)]
pub struct Detail {
    /// They rise in lag, with no gap.
    pieces: Vec<Piece>,
    /// The least and the greatest `dtau/dt` that were seen.
    pub rates: Option<(f64, f64)>,
}

/// A range of lags on which one polynomial follows the worldline.
struct Piece {
    lags: Range<f64>,
    /// The widest panel inside it.
    widest: f64,
    /// The widest panels at its two ends, which nearby pieces may limit further.
    widest_at_start: f64,
    widest_at_end: f64,
    /// See [`BriefPiece::kick`].
    kick: f64,
}

/// A part of a brief event.
pub struct BriefPiece {
    pub lags: Range<f64>,
    /// The most that the velocity departs from a steady change across it.
    pub kick: f64,
}

impl Detail {
    /// Surveys a `worldline` up to the lag at which it came out of the past horizon, its `end`.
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

    /// Lets the widest panel grow no faster than the distance from any piece, so that panels shrink
    /// on their way to a brief event and cannot step over it.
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

    /// The widest panel that resolves the worldline near a `lag`. It may be infinite.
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

    /// The pieces of its brief events, in the order of their lags.
    pub fn brief_pieces(&self) -> impl Iterator<Item = BriefPiece> {
        // The stretch from the base point to a first break is short without being an event.
        let is_brief = |piece: &&Piece| {
            piece.length() < BRIEF && (piece.widest.is_finite() || piece.lags.start > 0.0)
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
    /// The typical random error of a waypoint, as a share of its radius.
    noise: f64,
    found: Detail,
}

impl Survey<'_> {
    /// Adds the pieces of a range of `lags`. Unless it `is_part` of a range that was not resolved,
    /// a single piece puts no limit on the panels.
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

    /// Whether the polynomials through the `events` at the nodes of some `lags` pass through the
    /// waypoints `inside`, and resolve the rate of proper time. That rate has finer structure than
    /// the path wherever the speed nears 1.
    fn is_resolved(&self, lags: &Range<f64>, events: &[Event; NODES], inside: &[Waypoint]) -> bool {
        let radii = events.map(|event| event.radius);
        let angles = events.map(|event| event.angle);
        let rates = events.map(|event| event.proper_rate());

        let allowed = self.allowed_miss(lags.start, radii[0]);
        // Noise in the waypoints makes noise in the velocity that is larger by 1 / spacing.
        let spacings = inside.windows(2).map(|pair| pair[1].lag - pair[0].lag);
        let spacing = spacings.fold(f64::INFINITY, f64::min);
        // A NaN fails each test, so that nodes reach the place where the worldline is invalid.
        let is_hit = |waypoint: &Waypoint| {
            let position = position_between(lags.start, lags.end, waypoint.lag);
            let [radius, angle] = [&radii, &angles].map(|part| BASIS.interpolate(part, position));
            miss(waypoint, radius, angle) <= allowed
        };
        let rate_miss = BASIS.roughness(&rates) * spacing * lapse(radii[0]) / radii[0];
        rate_miss <= allowed && inside.iter().all(is_hit)
    }

    /// The miss that is negligible at this `lag` and `radius`. No mode decays more slowly than the
    /// monopole's `1/t^3`, so the distant past may be followed less closely by that factor.
    fn allowed_miss(&self, lag: f64, radius: f64) -> f64 {
        let onset = 2.0 * via_light_ring(self.base_radius, radius) + DECAY_DELAY;
        (LEAST_MISS * (lag / onset).powi(3).max(1.0)).max(ABOVE_NOISE * self.noise)
    }
}

/// How far the velocities of the `events` at the nodes of a piece depart from a straight line.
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

/// The distance from a `waypoint` to this `radius` and `angle`, as a share of its radius.
fn miss(waypoint: &Waypoint, radius: f64, angle: f64) -> f64 {
    largest([radius / waypoint.radius - 1.0, angle - waypoint.angle])
}

/// The median distance of a waypoint from the polynomial through its neighbours.
///
/// Most waypoints may lie in one manoeuvre, or most of the time may be covered by a few coarse
/// ones. So it is the smaller of a median over the waypoints and one over the lag.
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
