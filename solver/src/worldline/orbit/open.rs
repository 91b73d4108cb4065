//! A geodesic that does not repeat. Each of its ends is at infinity or on a horizon.

use super::Particle;
use crate::error::Result;
use crate::numerics::bisection::last_where;
use crate::spacetime::schwarzschild::lapse;
use crate::worldline::Worldline;
use crate::worldline::free_fall::FreeFall;
use crate::worldline::free_fall::path::endless_whirl;

/// The time |t| at which an orbit that goes to infinity is cut off.
const LONGEST: f64 = 5e11;
/// The lapse f at which an orbit that meets a horizon is cut off. Every source term has a factor f.
const LAPSE_AT_END: f64 = 1e-15;

#[derive(Clone, Debug)]
pub struct OpenOrbit {
    geodesic: FreeFall,
    /// The lag (time before the base point), and in `zero_angle` the angle phi0 - phi, of the event
    /// of `geodesic` at which t = phi = 0.
    zero_lag: f64,
    zero_angle: f64,
    pub start: End,
    pub end: End,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct End {
    pub time: f64,
    pub is_on_horizon: bool,
}

impl OpenOrbit {
    /// The orbit of a `geodesic` that has t = phi = 0 at the lag `zero_lag` (time before the base
    /// point).
    pub fn new(geodesic: FreeFall, zero_lag: f64) -> Result<Self> {
        // A negative lag (time before the base point) makes the geodesic integrate its future, and
        // gives NaN if that fails.
        if geodesic.event(-1.0).radius.is_nan() {
            return Err(endless_whirl());
        }
        let mut orbit = Self {
            zero_angle: geodesic.event(zero_lag).angle,
            geodesic,
            zero_lag,
            start: End::default(),
            end: End::default(),
        };
        orbit.start = orbit.end_toward(-1.0, LAPSE_AT_END);
        orbit.end = orbit.end_toward(1.0, LAPSE_AT_END);
        Ok(orbit)
    }

    /// The end of the orbit in the future (`sign` = 1) or the past (`sign` = -1). The orbit counts
    /// as having reached a horizon once f falls to `least_lapse`.
    pub fn end_toward(&self, sign: f64, least_lapse: f64) -> End {
        let is_outside = |span: f64| lapse(self.at(sign * span).radius) > least_lapse;
        let is_on_horizon = !is_outside(LONGEST);
        let span = if is_on_horizon {
            last_where(0.0, LONGEST, 0.0, is_outside)
        } else {
            LONGEST
        };
        End {
            time: sign * span,
            is_on_horizon,
        }
    }

    pub fn at(&self, time: f64) -> Particle {
        let event = self.geodesic.event(self.zero_lag - time);
        let constants = self.geodesic.constants();
        Particle {
            angle: self.zero_angle - event.angle,
            ..Particle::at(event, constants.energy(), constants.angular_momentum())
        }
    }

    pub fn outermost_radius(&self, earlier: f64, later: f64) -> f64 {
        if self.start.is_on_horizon && self.end.is_on_horizon {
            return self.apoapsis();
        }
        self.at(earlier).radius.max(self.at(later).radius)
    }

    /// The radius at which an orbit from one horizon to the other turns back.
    fn apoapsis(&self) -> f64 {
        let is_rising = |time: f64| self.at(time).radial_speed > 0.0;
        let time = last_where(self.start.time, self.end.time, 0.0, is_rising);
        self.at(time).radius
    }

    /// The limit of phi at an `end` that is at infinity, if the energy is above 1.
    pub fn asymptotic_angle(&self, end: End) -> f64 {
        let far = self.at(end.time);
        far.angle + far.momentum / (far.radius * far.radial_speed)
    }
}
