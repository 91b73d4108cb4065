//! Circular worldlines of any angular velocity, which need not be geodesics.

use std::f64::consts::TAU;

use super::{Acceleration, Event, Worldline};
use crate::error::{Result, require};
use crate::spacetime::schwarzschild::{lapse, require_exterior};

/// A particle that is held on a circle, or at rest.
///
/// ```
/// use nullcone::{Circle, SelfForceSolver};
///
/// let force = SelfForceSolver::new().solve(&Circle::new(10.0, 0.05)?)?.force();
/// assert!((force.t.value - 4.30620935e-4).abs() < 1e-9);
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Circle {
    radius: f64,
    angular_velocity: f64,
}

impl Circle {
    /// The circle of this `radius`, on which dphi/dt is `angular_velocity`. The angular velocity
    /// may be zero or negative.
    pub fn new(radius: f64, angular_velocity: f64) -> Result<Self> {
        require_exterior("r0", radius)?;
        let of_light = lapse(radius).sqrt() / radius;
        require!(
            angular_velocity.abs() < of_light,
            "at r0 = {radius} light circles at {of_light}, so `angular_velocity` must be smaller \
             in size, not {angular_velocity}"
        );
        Ok(Self {
            radius,
            angular_velocity,
        })
    }
}

impl Worldline for Circle {
    fn event(&self, lag: f64) -> Event {
        let rate = self.angular_velocity;
        Event::new(self.radius, rate * lag, 0.0, rate)
    }

    fn outermost_radius(&self) -> f64 {
        self.radius
    }

    /// The orbital period. A particle at rest has no period of its own, and is given that of the
    /// circular geodesic at its radius.
    fn period(&self) -> f64 {
        if self.angular_velocity == 0.0 {
            TAU * self.radius.powf(1.5)
        } else {
            (TAU / self.angular_velocity.abs()).min(f64::MAX)
        }
    }

    fn acceleration(&self) -> Option<Acceleration> {
        Some(Acceleration::default())
    }
}
