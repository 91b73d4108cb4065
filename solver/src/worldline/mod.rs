//! The past of a particle.
//!
//! In: the constants of an orbit, and a base point on it. Out: an [`Event`] at any lag before that.
//!
//! | Module | Its worldlines |
//! |---|---|
//! | [`geodesic`] | Bound geodesics, by p and e |
//! | [`free_fall`] | Any geodesic, by its energy and angular momentum |
//! | [`circle`] | A circle at any speed, or a particle at rest |
//! | [`tabulated`] | A table of t, r and phi |
//!
//! The Green function and the self-force see each through the trait [`Worldline`] alone.
//! Gravitational waves need the future as well as the past, and take a whole [`orbit`].

pub mod circle;
mod eccentric;
pub mod free_fall;
pub mod geodesic;
pub mod orbit;
pub mod tabulated;

use crate::error::{Result, require};
use crate::spacetime::schwarzschild::{lapse, require_exterior};

/// A radius within this many ulp of a turning point is taken to be that point.
const TURNING_POINT_ULP: f64 = 4.0;
/// Default waypoints are `max(CLOSEST_WAYPOINTS, WAYPOINT_SHARE lag)` apart.
const CLOSEST_WAYPOINTS: f64 = 0.01;
const WAYPOINT_SHARE: f64 = 2e-4;
/// They end at this lag, where a unit of proper time adds about 1e-14 to Phi.
const LAST_WAYPOINT: f64 = 1e5;
/// The least number of default waypoints between two breaks.
const WAYPOINTS_BETWEEN_BREAKS: u32 = 200;

/// Where a particle in the equatorial plane was, and how it moved.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// r.
    pub radius: f64,
    /// `gamma = phi0 - phi`, the angle that it then went on to cover. It is not reduced by 2 pi.
    pub angle: f64,
    /// dr/dt, forward in time.
    pub radial_velocity: f64,
    /// dphi/dt, forward in time.
    pub angular_velocity: f64,
}

impl Event {
    /// What a worldline gives at a lag where it is not known.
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

    /// dx/dt.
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

/// A place that a worldline passes through.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Waypoint {
    /// The coordinate time before the base point.
    pub lag: f64,
    /// r.
    pub radius: f64,
    /// `gamma = phi0 - phi`, as in an [`Event`].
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
/// It may be accelerated. A self-force then includes the local term `(Da/dtau - a^2 u) / 3`, by
/// either method.
pub trait Worldline: Sync {
    /// The event at coordinate time `lag` before the base point, which is at lag 0.
    ///
    /// A self-force asks for lags far into the past. On a worldline that came out of the past
    /// horizon, the radius may there be rounded to 2.
    fn event(&self, lag: f64) -> Event;

    /// The largest radius in its whole past, or infinity if it is unbound.
    ///
    /// Only a self-force reads this and all that follows, except that the Green function also asks
    /// whether the period is infinite.
    fn outermost_radius(&self) -> f64;

    /// The time after which its motion repeats, or the longest time over which it varies. It is
    /// infinite if the worldline is unbound, or came out of the past horizon.
    fn period(&self) -> f64;

    /// Whether it is a geodesic. If so, a self-force needs fewer modes, since the leading term of
    /// the singular field is known.
    fn is_geodesic(&self) -> bool {
        false
    }

    /// Its acceleration at the base point. If none is stated, the velocities of its events are
    /// differentiated, and the error of that goes into the self-force's.
    fn acceleration(&self) -> Option<Acceleration> {
        None
    }

    /// The lags at which it is not smooth. Its velocity must not jump even there.
    fn breaks(&self) -> Vec<f64> {
        Vec::new()
    }

    /// Places on it, in any order, that lie close enough together to show all of its motion. The
    /// quadrature of a self-force resolves whatever they show.
    ///
    /// By default a geodesic has none. Any other worldline is probed at steps of
    /// `max(0.01, lag / 5000)` up to a lag of 1e5, and at 200 lags between any two
    /// [`breaks`](Self::breaks). For a manoeuvre that is briefer than those steps, list a break on
    /// each side of it, or give waypoints of your own.
    fn waypoints(&self) -> Vec<Waypoint> {
        if self.is_geodesic() {
            return Vec::new();
        }
        let next = |lag: &f64| Some(lag + CLOSEST_WAYPOINTS.max(WAYPOINT_SHARE * lag));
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
    /// The self-force is then computed on both, and their difference goes into its error.
    fn alternative(&self) -> Option<&dyn Worldline> {
        None
    }
}
