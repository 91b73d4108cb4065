//! Bound geodesics of Schwarzschild, `r = p / (1 + e cos chi)`, with the anomaly chi.

use std::f64::consts::TAU;

use super::anomaly::Base;
use super::bound::BoundOrbit;
use super::{Event, TURNING_POINT_ULP, Worldline};
use crate::error::{Result, require};
use crate::spacetime::schwarzschild::require_exterior;

/// The direction of the radial motion at a base point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moving {
    /// The radius grows: the anomaly chi is between 0 and pi.
    Outward,
    /// The radius shrinks: the anomaly chi is between pi and 2 pi.
    Inward,
}

crate::names::named!(Moving, "direction", Outward = "outward", Inward = "inward");

/// A circular or eccentric geodesic `r = p / (1 + e cos chi)` of anomaly chi, with a base point on
/// it.
///
/// ```
/// use nullcone::{Geodesic, Moving, Worldline};
///
/// let orbit = Geodesic::through(7.2, 0.5, 6.0, Moving::Outward)?;
/// assert!((orbit.event(orbit.period()).radius - 6.0).abs() < 1e-12);
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Geodesic {
    orbit: BoundOrbit,
    /// The base point's position on the orbit. A circle looks the same from every point, and has
    /// none.
    base: Option<Base>,
    chi: f64,
    base_radius: f64,
}

impl Geodesic {
    /// The circular orbit at `radius` > 3.
    pub fn circular(radius: f64) -> Result<Self> {
        Self::new(radius, 0.0, 0.0)
    }

    /// The orbit with semi-latus rectum `p` and eccentricity `e`, with its base point at the
    /// anomaly `chi`.
    ///
    /// It needs 0 <= e < 1, and p > 6 + 2e unless it is circular.
    pub fn new(p: f64, e: f64, chi: f64) -> Result<Self> {
        require!(
            p.is_finite() && e.is_finite() && chi.is_finite(),
            "p, e and chi must be finite, not {p}, {e} and {chi}"
        );
        Ok(Self::on(BoundOrbit::new(p, e, 1.0)?, chi, None))
    }

    /// Puts a base point on an `orbit`. If a `radius` is given, the base point has exactly that
    /// radius, not the one computed from the anomaly `chi`.
    fn on(orbit: BoundOrbit, chi: f64, radius: Option<f64>) -> Self {
        let since_periapsis = chi.sin().atan2(chi.cos());
        let integrals = orbit.integrals.as_ref();
        let base_radius =
            integrals.map_or(orbit.p, |own| radius.unwrap_or(own.radius(since_periapsis)));
        Self {
            base: integrals.map(|own| own.base_at(since_periapsis, base_radius)),
            orbit,
            chi,
            base_radius,
        }
    }

    /// The bound orbit of `p` and `e`, with its base point where it passes `base_radius`.
    ///
    /// A radius within a few ulp of periapsis or apoapsis is taken to be that point.
    pub fn through(p: f64, e: f64, base_radius: f64, moving: Moving) -> Result<Self> {
        let orbit = BoundOrbit::new(p, e, 1.0)?;
        require_exterior("r0", base_radius)?;
        let (periapsis, apoapsis) = (orbit.periapsis(), orbit.apoapsis());
        let rounding = TURNING_POINT_ULP * f64::EPSILON * base_radius;
        let beyond = |gap: f64, rounding: f64| if gap.abs() <= rounding { 0.0 } else { gap };
        let above = beyond(base_radius - periapsis, rounding);
        // At apoapsis, the round-off in e is amplified by 1/(1 - e).
        let below = beyond(apoapsis - base_radius, rounding / (1.0 - e));
        require!(
            above >= 0.0 && below >= 0.0,
            "the orbit never reaches r0 = {base_radius:?}; it stays between {periapsis:?} and \
             {apoapsis:?}"
        );

        let mut chi = 2.0 * f64::atan2((above * (1.0 + e)).sqrt(), (below * (1.0 - e)).sqrt());
        if moving == Moving::Inward && chi > 0.0 {
            chi = TAU - chi;
        }
        Ok(Self::on(orbit, chi, Some(base_radius)))
    }

    pub(crate) fn orbit(&self) -> &BoundOrbit {
        &self.orbit
    }

    /// The anomaly chi of the base point.
    pub fn chi(&self) -> f64 {
        self.chi
    }

    /// The radius r0 of the base point.
    pub fn base_radius(&self) -> f64 {
        self.base_radius
    }
}

impl Worldline for Geodesic {
    fn event(&self, lag: f64) -> Event {
        if let (Some(integrals), Some(base)) = (&self.orbit.integrals, &self.base) {
            return integrals.event_before(base, lag);
        }
        let frequency = self.orbit.angular_frequency();
        Event::new(self.base_radius, frequency * lag, 0.0, frequency)
    }

    fn outermost_radius(&self) -> f64 {
        self.orbit.apoapsis()
    }

    /// The radial period, or the orbital one of a circular orbit.
    fn period(&self) -> f64 {
        match &self.orbit.integrals {
            Some(integrals) => integrals.period(),
            None => TAU * self.base_radius.powf(1.5),
        }
    }

    fn as_geodesic(&self) -> Option<&Geodesic> {
        Some(self)
    }

    fn clock(&self) -> Option<([u64; 2], f64)> {
        Some((
            [self.orbit.p, self.orbit.e].map(f64::to_bits),
            self.base.as_ref().map_or(0.0, |base| base.phase.time),
        ))
    }

    fn is_geodesic(&self) -> bool {
        true
    }
}
