//! Where along a worldline a mode is sampled, so that its integral over proper time reaches
//! round-off.

use crate::error::Result;
use crate::numerics::quadrature::{self, PANEL_PHASE, panels};
use crate::spacetime::branch_cut::LATEST;
use crate::spacetime::light_ring::{PEAK, via_light_ring};
use crate::spacetime::schwarzschild::tortoise;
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

/// A node of an integral over proper time.
pub struct Node {
    pub lag: f64,
    pub event: Event,
    pub weight: f64,
}

/// The past of one worldline, as mode l sees it.
#[derive(Clone, Copy)]
pub struct Past<'a> {
    pub worldline: &'a dyn Worldline,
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
        let rings_at = |lag: f64| self.is_ringing(lag, self.worldline.event(lag).radius);
        // The particle is slower than light, so a mode that has stopped does not start again.
        let (mut before, mut after) = (0.0, self.ringing_time);
        while rings_at(after) && after < LATEST {
            (before, after) = (after, 2.0 * after);
        }
        while after - before > 1.0 {
            let middle = (before + after) / 2.0;
            if rings_at(middle) {
                before = middle;
            } else {
                after = middle;
            }
        }
        after
    }

    /// The widest panel near `lag`.
    pub fn widest_panel(&self, lag: f64) -> f64 {
        PANEL_PHASE / self.highest_frequency(lag)
    }

    fn highest_frequency(&self, lag: f64) -> f64 {
        let event = self.worldline.event(lag);
        let (multipole, speed) = (f64::from(self.l) + 1.0, event.velocity().abs());
        let of_orbit = multipole * event.angular_velocity.abs()
            + ORBITAL_HARMONICS * event.radius.powf(-1.5)
            + (multipole + EXTRA_POWERS_OF_R) * speed / event.radius;
        if !self.is_ringing(lag, event.radius) {
            return of_orbit + PANELS_PER_E_FOLD * PANEL_PHASE / lag;
        }

        // Behind a front that has crossed an integral I of U, omega^2 is higher by I / (2 depth).
        let depth = lag - (tortoise(event.radius) - tortoise(self.base_radius)).abs();
        let of_front = (event.radius.recip() - self.base_radius.recip()).abs()
            / (2.0 * depth.max(LEAST_DEPTH));
        // The particle's own motion shifts the waves.
        of_orbit + OVERTONES + multipole * (PEAK + of_front).sqrt() * (1.0 + speed)
    }

    /// The node of the integral over proper time that goes with one of an integral over the lag.
    pub fn node(&self, in_lag: quadrature::Node) -> Result<Node> {
        let lag = in_lag.place;
        let event = self.worldline.event(lag).checked(lag)?;
        Ok(Node {
            lag,
            event,
            weight: in_lag.weight * event.proper_rate(),
        })
    }

    /// The nodes between two lags.
    pub fn nodes(&self, from: f64, to: f64) -> impl Iterator<Item = Result<Node>> {
        panels(from, to, |lag| self.widest_panel(lag)).map(|node| self.node(node))
    }
}
