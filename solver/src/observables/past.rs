//! Where along a worldline a mode is sampled, so that its integral over proper time reaches
//! round-off.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use super::detail::Detail;
use crate::error::Result;
use crate::numerics::bisection::last_where;
use crate::numerics::quadrature::{self, PANEL_PHASE, panels};
use crate::spacetime::branch_cut::LATEST;
use crate::spacetime::light_ring::{PEAK, ringing_time, via_light_ring};
use crate::spacetime::schwarzschild::{lapse, tortoise};
use crate::worldline::{Event, Worldline};

// These give the highest frequency in an integrand. They are fitted to reach round-off.

/// The harmonics of the local orbital frequency that the orbit's own shape brings in.
const ORBITAL_HARMONICS: f64 = 12.0;
/// A mode goes as r^l. The other factors vary with r as if l were higher by this.
const EXTRA_POWERS_OF_R: f64 = 40.0;
/// The overtones of the ring-down add this much, whatever l is.
const OVERTONES: f64 = 2.5;
/// After the ring-down the mode is a power of t, and this many panels span each e-fold of it.
const PANELS_PER_E_FOLD: f64 = 4.0;
/// The front's frequency is held at what it is at this depth.
const LEAST_DEPTH: f64 = 0.1;

/// A worldline is taken to start where f is this small. The proper time before that is about 2f.
const LEAST_LAPSE: f64 = 1e-13;
/// A start whose ring-down has faded to this size no longer spoils the modes.
const FAINT_START: f64 = 1e-10;
/// A start that is longer ago than this changes no result.
pub const LONGEST_SEARCH: f64 = 1e9;

/// A node of an integral over proper time.
pub struct Node {
    pub lag: f64,
    pub event: Event,
    pub weight: f64,
}

/// A worldline, with what decides where it is sampled.
#[derive(Clone)]
pub struct Track<'a> {
    pub worldline: &'a dyn Worldline,
    /// The lag at which it came out of the past horizon, or else infinity.
    pub end: f64,
    /// It is sampled this many times as densely as a geodesic would be.
    pub density: f64,
    /// Where its own motion needs closer nodes.
    pub detail: Arc<Detail>,
}

impl<'a> Track<'a> {
    pub fn new(worldline: &'a dyn Worldline) -> Self {
        let end = lag_of_horizon(worldline);
        Self {
            worldline,
            end,
            density: 1.0,
            detail: Arc::new(Detail::of(worldline, end)),
        }
    }

    /// The track of another approximation to the same `worldline`, at this `density`.
    pub fn alternative(&self, worldline: &'a dyn Worldline, density: f64) -> Self {
        Self {
            worldline,
            end: lag_of_horizon(worldline),
            density,
            detail: Arc::clone(&self.detail),
        }
    }

    pub fn base(&self) -> Event {
        self.worldline.event(0.0)
    }

    pub fn starts_at_horizon(&self) -> bool {
        self.end.is_finite()
    }

    /// Whether it starts at the horizon so recently that the base point still hears of that.
    pub fn has_recent_start(&self) -> bool {
        self.starts_at_horizon() && self.is_still_heard(self.end)
    }

    /// The same for a brief event.
    pub fn has_recent_brief_event(&self) -> bool {
        let latest = self.detail.brief_pieces().next();
        latest.is_some_and(|piece| self.is_still_heard(piece.lags.end))
    }

    /// The same for any break in its past. To the low modes, a brief event is a break too.
    pub fn has_recent_break(&self) -> bool {
        let mut breaks = self.worldline.breaks().into_iter();
        self.has_recent_start()
            || self.has_recent_brief_event()
            || breaks.any(|lag| self.is_still_heard(lag))
    }

    fn is_still_heard(&self, lag: f64) -> bool {
        let travel = via_light_ring(self.base().radius, self.worldline.event(lag).radius);
        lag - travel < ringing_time(FAINT_START)
    }
}

fn lag_of_horizon(worldline: &dyn Worldline) -> f64 {
    if worldline.period().is_finite() {
        return f64::INFINITY;
    }
    let is_outside = |lag: f64| lapse(worldline.event(lag).radius) > LEAST_LAPSE;
    let mut lag = 1.0;
    while is_outside(lag) {
        lag *= 2.0;
        if lag > LONGEST_SEARCH {
            return f64::INFINITY;
        }
    }
    last_where(0.0, lag, 0.0, is_outside)
}

/// The past of one worldline, as mode l sees it.
pub struct Past<'a> {
    pub track: Track<'a>,
    pub base_radius: f64,
    pub l: u32,
    /// How long the ring-down lasts, after light from the light ring has arrived.
    pub ringing_time: f64,
}

impl Past<'_> {
    pub fn is_ringing(&self, lag: f64, radius: f64) -> bool {
        lag < via_light_ring(self.base_radius, radius) + self.ringing_time
    }

    /// The lag at which the mode stops ringing, to within a unit of time.
    pub fn end_of_ringing(&self) -> f64 {
        let rings_at = |lag: f64| self.is_ringing(lag, self.track.worldline.event(lag).radius);
        // The particle is slower than light, so a mode that has stopped does not start again.
        let last = self.track.end.min(LATEST);
        let mut after = self.ringing_time.min(last);
        while rings_at(after) && after < last {
            after = (2.0 * after).min(last);
        }
        last_where(0.0, after, 1.0, rings_at)
    }

    /// The lag at which the earliest brief event that still rings began, or 0 if there is none.
    pub fn reach_of_brief_events(&self) -> f64 {
        let rings_at = |&lag: &f64| self.is_ringing(lag, self.track.worldline.event(lag).radius);
        let ends = self.track.detail.brief_pieces().map(|piece| piece.lags.end);
        ends.take_while(rings_at).last().unwrap_or(0.0)
    }

    /// The widest panel near `lag`.
    pub fn widest_panel(&self, lag: f64) -> f64 {
        let for_detail = self.track.detail.widest_panel(lag) / self.track.density;
        (PANEL_PHASE / self.highest_frequency(lag)).min(for_detail)
    }

    fn highest_frequency(&self, lag: f64) -> f64 {
        let event = self.track.worldline.event(lag);
        let (multipole, speed) = (f64::from(self.l) + 1.0, event.velocity().abs());
        let mut of_orbit = multipole * event.angular_velocity.abs()
            + ORBITAL_HARMONICS * event.radius.powf(-1.5)
            + (multipole + EXTRA_POWERS_OF_R) * speed / event.radius;
        if !self.track.worldline.is_geodesic() {
            of_orbit += ORBITAL_HARMONICS * TAU / self.track.worldline.period();
        }
        if !self.is_ringing(lag, event.radius) {
            // The tail is long and counts for little, so it is not sampled as much more densely.
            return self.track.density.sqrt() * (of_orbit + PANELS_PER_E_FOLD * PANEL_PHASE / lag);
        }

        // Behind a front that has crossed an integral I of U, omega^2 is higher by I / (2 depth).
        let depth = lag - (tortoise(event.radius) - tortoise(self.base_radius)).abs();
        let of_front = (event.radius.recip() - self.base_radius.recip()).abs()
            / (2.0 * depth.max(LEAST_DEPTH));
        // The particle's own motion shifts the waves.
        let of_waves = OVERTONES + multipole * (PEAK + of_front).sqrt() * (1.0 + speed);
        self.track.density * (of_orbit + of_waves)
    }

    /// The node of the integral over proper time that goes with one of an integral over the lag.
    pub fn node(&self, in_lag: quadrature::Node) -> Result<Node> {
        let lag = in_lag.place;
        let event = self.track.worldline.event(lag).checked(lag)?;
        Ok(Node {
            lag,
            event,
            weight: in_lag.weight * event.proper_rate(),
        })
    }

    /// The nodes in a `range` of lags, on panels that are nowhere wider than `widest`.
    ///
    /// No panel lies across a break in the worldline, or past its start.
    pub fn lags(
        &self,
        range: Range<f64>,
        widest: impl Fn(f64) -> f64 + Copy,
    ) -> impl Iterator<Item = quadrature::Node> {
        let cuts = self.cuts(range.start..range.end.min(self.track.end));
        (1..cuts.len()).flat_map(move |piece| panels(cuts[piece - 1], cuts[piece], widest))
    }

    /// The two ends of a `range` of lags and the breaks between them, in order. An empty range has
    /// none.
    pub fn cuts(&self, range: Range<f64>) -> Vec<f64> {
        let mut cuts = self.track.worldline.breaks();
        cuts.extend([range.start, range.end]);
        cuts.retain(|lag| (range.start..=range.end).contains(lag));
        cuts.sort_by(f64::total_cmp);
        cuts
    }
}
