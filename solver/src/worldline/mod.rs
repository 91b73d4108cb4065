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

    /// A rougher approximation to the same worldline, through the same base radius.
    ///
    /// The self-force is then computed on both, and their difference goes into its error.
    fn alternative(&self) -> Option<&dyn Worldline> {
        None
    }
}
