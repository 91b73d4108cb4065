//! The worldlines of a particle, followed into the past from a base point.
//!
//! In: the constants of an orbit, and a base point on it. Out: an [`Event`] at any time lag before
//! that.
//!
//! | Module | Its worldlines |
//! |---|---|
//! | [`bound`], [`geodesic`] | A bound geodesic, by p and e, and the same with a base point |
//! | [`free_fall`] | Any geodesic, by its energy and angular momentum |
//! | [`circle`] | A circle at any speed, or a particle at rest |
//! | [`tabulated`] | A table of t, r and phi |
//!
//! The Green function and the self-force use a worldline only through the trait [`Worldline`].
//! Gravitational waves need the future as well as the past, and take a whole [`orbit`].

mod anomaly;
pub mod bound;
pub mod circle;
pub mod free_fall;
pub mod geodesic;
pub mod orbit;
pub mod tabulated;

use crate::error::{Result, require};
use crate::spacetime::schwarzschild::{lapse, require_exterior};

/// The distance from a turning point, in ulp, within which a radius is taken to be that point.
const TURNING_POINT_ULP: f64 = 4.0;
/// The least spacing in lag (time before the base point) of the default waypoints.
const CLOSEST_WAYPOINTS: f64 = 0.01;
/// The spacing of the default waypoints as a fraction of the lag (time before the base point),
/// where that exceeds the least one.
const WAYPOINT_FRACTION: f64 = 2e-4;
/// The lag (time before the base point) at which default waypoints end. There a unit of proper time
/// adds about 1e-14 to the field Phi.
const LAST_WAYPOINT: f64 = 1e5;
/// The least number of default waypoints between two breaks, the times where smoothness fails.
const WAYPOINTS_BETWEEN_BREAKS: u32 = 200;

/// The position and velocity of a particle in the equatorial plane, at one time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// The radius r.
    pub radius: f64,
    /// `gamma = phi0 - phi`, the angle from this event to the base point, not reduced modulo 2 pi.
    pub angle: f64,
    /// dr/dt, forward in time.
    pub radial_velocity: f64,
    /// dphi/dt, forward in time.
    pub angular_velocity: f64,
}

impl Event {
    /// The event, with every field NaN, that a worldline returns at a lag (time before the base
    /// point) where it is not known.
    const UNKNOWN: Self = Self {
        radius: f64::NAN,
        angle: f64::NAN,
        radial_velocity: f64::NAN,
        angular_velocity: f64::NAN,
    };

    /// The event with these fields.
    pub fn new(radius: f64, angle: f64, radial_velocity: f64, angular_velocity: f64) -> Self {
        Self {
            radius,
            angle,
            radial_velocity,
            angular_velocity,
        }
    }

    /// `dtau/dt = 1/u^t`, the rate of proper time.
    pub fn proper_rate(&self) -> f64 {
        let f = lapse(self.radius);
        (f - self.radial_velocity.powi(2) / f - (self.radius * self.angular_velocity).powi(2))
            .sqrt()
    }

    /// dx/dt, the velocity in the tortoise coordinate x.
    pub(crate) fn velocity(&self) -> f64 {
        self.radial_velocity / lapse(self.radius)
    }

    pub(crate) fn checked(self, lag: f64) -> Result<Self> {
        require_exterior("the worldline's radius", self.radius)?;
        require!(
            self.angle.is_finite() && self.proper_rate() > 0.0,
            "the worldline must be finite and slower than light, but is not at t = {lag}"
        );
        Ok(self)
    }
}

/// The second and third derivatives of r and phi in t, forward in time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Acceleration {
    /// d^2r/dt^2.
    pub radial: f64,
    /// d^2phi/dt^2.
    pub angular: f64,
    /// d^3r/dt^3.
    pub radial_jerk: f64,
    /// d^3phi/dt^3.
    pub angular_jerk: f64,
}

impl Acceleration {
    /// The acceleration with these fields.
    pub fn new(radial: f64, angular: f64, radial_jerk: f64, angular_jerk: f64) -> Self {
        Self {
            radial,
            angular,
            radial_jerk,
            angular_jerk,
        }
    }
}

/// A point in space and time that a worldline passes through.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Waypoint {
    /// The coordinate time before the base point.
    pub lag: f64,
    /// The radius r.
    pub radius: f64,
    /// `gamma = phi0 - phi`, the angle to the base point, as in an [`Event`].
    pub angle: f64,
}

impl Waypoint {
    /// The waypoint with these fields.
    pub fn new(lag: f64, radius: f64, angle: f64) -> Self {
        Self { lag, radius, angle }
    }
}

/// A timelike worldline in the equatorial plane, looking back from a base point.
///
/// The worldline may be accelerated. A self-force then includes the local term
/// `(Da/dtau - a^2 u) / 3`, whichever [`Method`](crate::Method) computes it.
pub trait Worldline: Sync {
    /// The event at coordinate time `lag` before the base point, which is at lag 0.
    ///
    /// A self-force asks for lags far into the past. On a worldline that came out of the past
    /// horizon, the radius may there be rounded to 2.
    fn event(&self, lag: f64) -> Event;

    /// The largest radius in the worldline's whole past, or infinity if it is unbound.
    ///
    /// Only a self-force calls this method and the later ones of the trait, except that the Green
    /// function also asks whether the period is infinite.
    fn outermost_radius(&self) -> f64;

    /// The time after which the motion repeats, or the longest time over which it varies. The
    /// period is infinite if the worldline is unbound, or came out of the past horizon.
    fn period(&self) -> f64;

    /// Whether the worldline is a geodesic. If so, a self-force needs fewer modes, since the
    /// leading term of the singular field is known.
    fn is_geodesic(&self) -> bool {
        false
    }

    /// The worldline itself, if it is a bound [`Geodesic`](crate::Geodesic), whose harmonics can
    /// then be used.
    fn as_geodesic(&self) -> Option<&geodesic::Geodesic> {
        None
    }

    /// A key that is the same for all base points on this worldline, and the time of this base
    /// point. With them a [`Surrogate`](crate::Surrogate) shares its work among those points.
    fn clock(&self) -> Option<([u64; 2], f64)> {
        None
    }

    /// The acceleration at the base point. If it is `None`, the velocities of the events are
    /// differentiated numerically, and the error of doing so is added to the self-force's error.
    fn acceleration(&self) -> Option<Acceleration> {
        None
    }

    /// The lags (times before the base point) at which the worldline is not smooth. Its velocity
    /// must be continuous even there.
    fn breaks(&self) -> Vec<f64> {
        Vec::new()
    }

    /// Points of the worldline, in any order, that lie close enough together to show all of its
    /// motion. The quadrature of a self-force resolves every feature that these points show.
    ///
    /// By default a geodesic has none. Any other worldline is probed at steps of
    /// `max(0.01, lag / 5000)` up to a lag of 1e5 before the base point, and at 200 lags between
    /// any two [`breaks`](Self::breaks). For a manoeuvre that is briefer than those steps, list a
    /// break on each side of it, or give waypoints of your own.
    fn waypoints(&self) -> Vec<Waypoint> {
        if self.is_geodesic() {
            return Vec::new();
        }
        let next = |lag: &f64| Some(lag + CLOSEST_WAYPOINTS.max(WAYPOINT_FRACTION * lag));
        let steps = std::iter::successors(Some(0.0), next);
        let mut lags = Vec::from_iter(steps.take_while(|&lag| lag < LAST_WAYPOINT));
        let mut breaks = self.breaks();
        breaks.retain(|&lag| lag >= 0.0 && lag.is_finite());
        breaks.sort_by(f64::total_cmp);
        for ends in breaks.windows(2) {
            let step = (ends[1] - ends[0]) / f64::from(WAYPOINTS_BETWEEN_BREAKS);
            lags.extend((0..WAYPOINTS_BETWEEN_BREAKS).map(|i| ends[0] + step * f64::from(i)));
        }
        let waypoint = |lag: f64| {
            let event = self.event(lag);
            Waypoint::new(lag, event.radius, event.angle)
        };
        lags.into_iter().map(waypoint).collect()
    }

    /// A rougher approximation to the same worldline, through the same base radius.
    ///
    /// The self-force is computed on both worldlines, and the difference is added to its error.
    fn alternative(&self) -> Option<&dyn Worldline> {
        None
    }
}
