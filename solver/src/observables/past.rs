//! Quadrature nodes along a past worldline, dense enough that the integral of a mode over proper
//! time is accurate to round-off.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use super::time_scales::Detail;
use crate::error::Result;
use crate::numerics::bisection::last_where;
use crate::numerics::quadrature::{self, PANEL_PHASE, panels};
use crate::radial::branch_cut::LATEST;
use crate::spacetime::light_ring::{PEAK, ringing_time, via_light_ring};
use crate::spacetime::schwarzschild::{lapse, tortoise};
use crate::worldline::{Event, Worldline};

// The next five constants model the highest frequency in the integrand along a worldline. They are
// fitted so that the quadrature reaches round-off.

/// The number of harmonics of the local orbital frequency that an orbit's shape adds to the
/// integrand.
const ORBITAL_HARMONICS: f64 = 12.0;
/// The power of r that the integrand's other factors are taken to add to the r^l of the mode.
const EXTRA_POWERS_OF_R: f64 = 40.0;
/// The frequency that ring-down overtones add to the integrand's highest frequency, for any l.
const OVERTONES: f64 = 2.5;
/// The number of quadrature panels per e-fold of t in the power-law tail after the ring-down.
const PANELS_PER_E_FOLD: f64 = 4.0;
/// The lower limit on the depth behind the light cone in the model of the mode's frequency, which
/// would diverge on the cone.
const LEAST_DEPTH: f64 = 0.1;

/// The value of the lapse f = 1 - 2/r at which a worldline from the past horizon is taken to start.
/// The proper time omitted before that is about 2f.
const LEAST_LAPSE: f64 = 1e-13;
/// The ring-down amplitude below which a worldline's start, or another break in it, no longer
/// spoils the modes.
const FAINT_START: f64 = 1e-10;
/// The longest lag (time before the base point) at which a worldline's start is searched for. An
/// earlier start changes no result.
pub const LONGEST_SEARCH: f64 = 1e9;

/// A quadrature node of an integral over proper time.
pub struct Node {
    pub lag: f64,
    pub event: Event,
    pub weight: f64,
}

/// A worldline, with the data that decide where its quadrature nodes lie.
#[derive(Clone)]
pub struct Track<'a> {
    pub worldline: &'a dyn Worldline,
    /// The lag (time before the base point) at which the worldline came out of the past horizon, or
    /// infinity if it never did.
    pub end: f64,
    /// The density of quadrature nodes, relative to the default for a geodesic.
    pub density: f64,
    /// The ranges of lag (time before the base point) in which the worldline's own motion needs
    /// closer nodes.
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

    /// The quadrature data for `worldline`, another approximation to the same path, at node density
    /// `density`.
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

    /// Whether the worldline left the past horizon so recently that the ring-down from that start
    /// is still felt at the base point.
    pub fn has_recent_start(&self) -> bool {
        self.starts_at_horizon() && self.still_rings_at_base(self.end)
    }

    /// Whether the ring-down from a brief event on the worldline is still felt at the base point.
    pub fn has_recent_brief_event(&self) -> bool {
        let latest = self.detail.brief_pieces().next();
        latest.is_some_and(|piece| self.still_rings_at_base(piece.lags.end))
    }

    /// Whether the ring-down from any break in the worldline (its start, or a point where it is not
    /// smooth) is still felt at the base point. For low l, a brief event acts as a break too.
    pub fn has_recent_break(&self) -> bool {
        let mut breaks = self.worldline.breaks().into_iter();
        self.has_recent_start()
            || self.has_recent_brief_event()
            || breaks.any(|lag| self.still_rings_at_base(lag))
    }

    fn still_rings_at_base(&self, lag: f64) -> bool {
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

/// The past of one worldline, with the parameters that set the quadrature for mode l.
pub struct Past<'a> {
    pub track: Track<'a>,
    pub base_radius: f64,
    pub l: u32,
    /// The duration of the ring-down, counted from the arrival of light by way of the light ring.
    pub ringing_time: f64,
}

impl Past<'_> {
    pub fn is_ringing(&self, lag: f64, radius: f64) -> bool {
        lag < via_light_ring(self.base_radius, radius) + self.ringing_time
    }

    /// The lag (time before the base point) at which the mode's ring-down ends, to within one unit
    /// of time.
    pub fn end_of_ringing(&self) -> f64 {
        let rings_at = |lag: f64| self.is_ringing(lag, self.track.worldline.event(lag).radius);
        // The particle is slower than light, so a ring-down that has ended does not resume at a
        // larger lag (time before the base point).
        let last = self.track.end.min(LATEST);
        let mut after = self.ringing_time.min(last);
        while rings_at(after) && after < last {
            after = (2.0 * after).min(last);
        }
        last_where(0.0, after, 1.0, rings_at)
    }

    /// The lag (time before the base point) at the start of the earliest brief event whose
    /// ring-down has not ended, or 0 if there is none.
    pub fn reach_of_brief_events(&self) -> f64 {
        let rings_at = |&lag: &f64| self.is_ringing(lag, self.track.worldline.event(lag).radius);
        let ends = self.track.detail.brief_pieces().map(|piece| piece.lags.end);
        ends.take_while(rings_at).last().unwrap_or(0.0)
    }

    /// The largest allowed width of a quadrature panel near `lag` (time before the base point).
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
            // The late-time tail is long and contributes little, so its node density grows only as
            // the square root of `density`.
            return self.track.density.sqrt() * (of_orbit + PANELS_PER_E_FOLD * PANEL_PHASE / lag);
        }

        // At a depth behind the light cone, the mode's omega^2 is higher by I / (2 depth), where I
        // is the integral of the potential U that the front has crossed.
        let depth = lag - (tortoise(event.radius) - tortoise(self.base_radius)).abs();
        let of_front = (event.radius.recip() - self.base_radius.recip()).abs()
            / (2.0 * depth.max(LEAST_DEPTH));
        // The particle's motion Doppler-shifts the waves, by the factor 1 + speed.
        let of_waves = OVERTONES + multipole * (PEAK + of_front).sqrt() * (1.0 + speed);
        self.track.density * (of_orbit + of_waves)
    }

    /// Converts a quadrature node in the lag (time before the base point) to one in proper time, by
    /// the factor dtau/dt.
    pub fn node(&self, in_lag: quadrature::Node) -> Result<Node> {
        let lag = in_lag.place;
        let event = self.track.worldline.event(lag).checked(lag)?;
        Ok(Node {
            lag,
            event,
            weight: in_lag.weight * event.proper_rate(),
        })
    }

    /// The quadrature nodes in a `range` of lags (times before the base point), on panels no wider
    /// than `widest(lag)`.
    ///
    /// No panel spans a point where the worldline is not smooth, or extends past the worldline's
    /// start.
    pub fn lags(
        &self,
        range: Range<f64>,
        widest: impl Fn(f64) -> f64 + Copy,
    ) -> impl Iterator<Item = quadrature::Node> {
        let cuts = self.cuts(range.start..range.end.min(self.track.end));
        (1..cuts.len()).flat_map(move |piece| panels(cuts[piece - 1], cuts[piece], widest))
    }

    /// The ends of a `range` of lags (times before the base point) and the worldline's non-smooth
    /// points between them, sorted. An empty range gives an empty list.
    pub fn cuts(&self, range: Range<f64>) -> Vec<f64> {
        let mut cuts = self.track.worldline.breaks();
        cuts.extend([range.start, range.end]);
        cuts.retain(|lag| (range.start..=range.end).contains(lag));
        cuts.sort_by(f64::total_cmp);
        cuts
    }
}
