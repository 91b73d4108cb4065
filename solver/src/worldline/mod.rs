//! The past of a particle.
//!
//! In: the constants of an orbit, and a base point on it. Out: an [`Event`] at any lag before that.
//!
//! A new kind of worldline is one file here that implements [`Worldline`], as [`geodesic`] does.
//! The Green function and the self-force see a worldline through that trait alone.

mod eccentric;
pub mod geodesic;

use crate::error::{Result, require};
use crate::spacetime::schwarzschild::{lapse, require_exterior};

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

/// A smooth timelike worldline in the equatorial plane, looking back from a base point.
///
/// [`Geodesic`](crate::Geodesic) implements it. On an accelerated worldline a self-force has local
/// terms as well, which this crate does not add.
pub trait Worldline: Sync {
    /// The event at coordinate time `lag` before the base point, which is at lag 0.
    fn event(&self, lag: f64) -> Event;

    /// The largest radius in its whole past, or infinity if it is unbound.
    ///
    /// Only a self-force reads this and the period, and it needs both to be finite.
    fn outermost_radius(&self) -> f64;

    /// The time after which its motion repeats, or the longest time over which it varies. It is
    /// infinite if the worldline is unbound.
    fn period(&self) -> f64;

    /// Whether it is a geodesic. If so, a self-force needs fewer modes, since the leading term of
    /// the singular field is known.
    fn is_geodesic(&self) -> bool {
        false
    }
}
