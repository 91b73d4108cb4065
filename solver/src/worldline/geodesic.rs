//! Bound geodesics of Schwarzschild, `r = p / (1 + e cos chi)`.

use std::f64::consts::TAU;

use super::eccentric::{Base, EccentricOrbit};
use super::{Event, TURNING_POINT_ULP, Worldline};
use crate::error::{Result, require};
use crate::spacetime::schwarzschild::{FARTHEST, require_exterior};

/// The direction of the radial motion at a base point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moving {
    /// The radius grows: 0 < chi < pi.
    Outward,
    /// The radius shrinks: pi < chi < 2 pi.
    Inward,
}

crate::named!(Moving, "direction", Outward = "outward", Inward = "inward");

#[derive(Clone, Debug)]
enum Shape {
    Circular,
    Eccentric { orbit: EccentricOrbit, base: Base },
}

/// A circular or eccentric geodesic `r = p / (1 + e cos chi)`, with a base point on it.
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
    shape: Shape,
    chi: f64,
    base_radius: f64,
}

impl Geodesic {
    /// The circular orbit at `radius` > 3.
    pub fn circular(radius: f64) -> Result<Self> {
        Self::new(radius, 0.0, 0.0)
    }

    /// The orbit with semi-latus rectum `p` and eccentricity `e`, with its base point at `chi`.
    ///
    /// It needs 0 <= e < 1, and p > 6 + 2e unless it is circular.
    pub fn new(p: f64, e: f64, chi: f64) -> Result<Self> {
        require!(
            p.is_finite() && e.is_finite() && chi.is_finite(),
            "p, e and chi must be finite, not {p}, {e} and {chi}"
        );
        require_bound(p, e)?;
        Ok(Self::bound(p, e, chi, None))
    }

    /// Builds a bound geodesic without checking `p` and `e`. If a `radius` is given, the base point
    /// has exactly that radius, not the one computed from `chi`.
    fn bound(p: f64, e: f64, chi: f64, radius: Option<f64>) -> Self {
        if e == 0.0 {
            return Self {
                shape: Shape::Circular,
                chi,
                base_radius: p,
            };
        }
        let orbit = EccentricOrbit::new(p, e);
        let since_periapsis = chi.sin().atan2(chi.cos());
        let base_radius = radius.unwrap_or(orbit.radius(since_periapsis));
        let base = orbit.base_at(since_periapsis, base_radius);
        Self {
            shape: Shape::Eccentric { orbit, base },
            chi,
            base_radius,
        }
    }

    /// The bound orbit of `p` and `e`, with its base point where it passes `base_radius`.
    ///
    /// A radius within a few ulp of periapsis or apoapsis is taken to be that point.
    pub fn through(p: f64, e: f64, base_radius: f64, moving: Moving) -> Result<Self> {
        // `new` is called only to refuse a p and an e that give no bound orbit.
        Self::new(p, e, 0.0)?;
        require_exterior("r0", base_radius)?;
        let (periapsis, apoapsis) = (p / (1.0 + e), p / (1.0 - e));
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
        Ok(Self::bound(p, e, chi, Some(base_radius)))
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

pub(super) fn require_bound(p: f64, e: f64) -> Result<()> {
    require!(
        (0.0..1.0).contains(&e),
        "a bound orbit needs 0 <= e < 1, not e = {e:?}"
    );
    require!(
        e > 0.0 || p > 3.0,
        "a circular orbit needs r0 > 3, outside the photon sphere, not {p:?}"
    );
    // The two forms of the separatrix condition round differently, and later code relies on both.
    require!(
        e == 0.0 || (p > 6.0 + 2.0 * e && p - 6.0 > 2.0 * e),
        "an eccentric orbit needs p > 6 + 2e = {:?}, outside the separatrix, not p = {p:?}",
        6.0 + 2.0 * e
    );
    let apoapsis = p / (1.0 - e);
    require!(
        apoapsis <= FARTHEST,
        "the orbit must stay within r = {FARTHEST:e}, but reaches {apoapsis:e}"
    );
    Ok(())
}

impl Worldline for Geodesic {
    fn event(&self, lag: f64) -> Event {
        match &self.shape {
            Shape::Circular => {
                let frequency = self.base_radius.powf(-1.5);
                Event::new(self.base_radius, frequency * lag, 0.0, frequency)
            }
            Shape::Eccentric { orbit, base } => orbit.event_before(base, lag),
        }
    }

    fn outermost_radius(&self) -> f64 {
        match &self.shape {
            Shape::Circular => self.base_radius,
            Shape::Eccentric { orbit, .. } => orbit.apoapsis(),
        }
    }

    /// The radial period, or the orbital one of a circular orbit.
    fn period(&self) -> f64 {
        match &self.shape {
            Shape::Circular => TAU * self.base_radius.powf(1.5),
            Shape::Eccentric { orbit, .. } => orbit.period(),
        }
    }

    fn is_geodesic(&self) -> bool {
        true
    }
}
