//! The energy and angular momentum of a geodesic, and the turning points that they give.
//!
//! With `u = 1/r`, a geodesic has `(dr/dtau)^2 = E^2 - (1 - 2u) (1 + L^2 u^2)`. Near the critical
//! orbit that is a tiny difference, so this module works in double-double.

use crate::error::{Result, require};
use crate::numerics::double_double::DoubleDouble;
use crate::spacetime::schwarzschild::FARTHEST;

/// The largest energy E accepted. Above it, dtau/dt computed in doubles has too few correct digits.
const MOST_ENERGY: f64 = 1e3;
const LEAST_ENERGY: f64 = 1e-6;
/// The number of bisections for a turning point: enough for full double-double precision at any r.
const BISECTIONS: usize = 200;

/// The energy E and the angular momentum L of a geodesic, each for unit mass.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ConstantsOfMotion {
    pub(super) energy: DoubleDouble,
    pub(super) momentum: DoubleDouble,
}

impl ConstantsOfMotion {
    /// The constants E = `energy` and L = `angular_momentum`. If L is negative, phi decreases.
    pub fn new(energy: f64, angular_momentum: f64) -> Result<Self> {
        Self::checked(energy.into(), angular_momentum.into())
    }

    /// The constants of a particle that comes from infinity at `speed` v, with `impact` parameter
    /// b.
    ///
    /// They are `E = 1/sqrt(1 - v^2)` and `L = b v E`.
    pub fn incoming(speed: f64, impact: f64) -> Result<Self> {
        require!(
            speed > 0.0 && speed < 1.0,
            "`speed` must lie between 0 and 1, not {speed}; for a fall from rest at infinity, use \
             `energy = 1`"
        );
        require!(
            (0.0..=FARTHEST).contains(&impact),
            "`impact` must lie between 0 and {FARTHEST:e}, not {impact}"
        );
        let energy = (1.0 - DoubleDouble::product(speed, speed)).sqrt().recip();
        Self::checked(energy, energy * DoubleDouble::product(impact, speed))
    }

    /// The constants of the scattering orbit `r = p / (1 + e cos chi)`, with the anomaly chi, which
    /// has e >= 1:
    ///
    /// ```text
    /// L^2 = p^2 / (p - 3 - e^2)        E^2 = 1 + (e^2 - 1) (p - 4) / (p (p - 3 - e^2))
    /// ```
    pub fn unbound(p: f64, e: f64) -> Result<Self> {
        require!(
            e >= 1.0 && e.is_finite(),
            "an unbound orbit needs e >= 1, not e = {e:?}"
        );
        let e_squared = DoubleDouble::product(e, e);
        let divisor = p - e_squared - 3.0;
        require!(
            p > 6.0 + 2.0 * e && divisor > 0.0,
            "an unbound orbit needs p > 6 + 2e, outside the separatrix, and p > 3 + e^2, below the \
             speed of light; raise `p` from {p:?} to over {:?}",
            f64::max(6.0 + 2.0 * e, 3.0 + e * e)
        );
        let excess = (e_squared - 1.0) * DoubleDouble::sum(p, -4.0) / (divisor * p);
        Self::checked((excess + 1.0).sqrt(), p / divisor.sqrt())
    }

    fn checked(energy: DoubleDouble, momentum: DoubleDouble) -> Result<Self> {
        require!(
            (LEAST_ENERGY..=MOST_ENERGY).contains(&energy.hi()),
            "the energy must lie between {LEAST_ENERGY:e} and {MOST_ENERGY:e}, not {}",
            energy.hi()
        );
        require!(
            momentum.hi().abs() <= FARTHEST,
            "the angular momentum must be at most {FARTHEST:e} in size, not {}",
            momentum.hi()
        );
        Ok(Self { energy, momentum })
    }

    /// The energy E per unit mass.
    pub fn energy(&self) -> f64 {
        self.energy.hi()
    }

    /// The angular momentum L per unit mass.
    pub fn angular_momentum(&self) -> f64 {
        self.momentum.hi()
    }

    /// `(dr/dtau)^2` at this `u = 1/r`.
    pub(super) fn radial_speed_squared(&self, u: DoubleDouble) -> DoubleDouble {
        let sideways = self.momentum * u;
        self.energy * self.energy - (1.0 - u * 2.0) * (sideways * sideways + 1.0)
    }

    /// The scaled radial acceleration `r^2 d^2r/dtau^2` at `u = 1/r`.
    pub(super) fn radial_force(&self, u: DoubleDouble) -> DoubleDouble {
        self.momentum * self.momentum * u * (1.0 - u * 3.0) - 1.0
    }

    /// The value of 1/r at periapsis, or `None` if the geodesic has no periapsis.
    pub(in crate::worldline) fn periapsis(&self) -> Option<DoubleDouble> {
        let square = self.momentum * self.momentum;
        if square <= 12.0 {
            return None;
        }
        // The periapsis lies between the stable and the unstable circular orbit of this L.
        let root = (1.0 - 12.0 / square).sqrt();
        let mut inner = (root + 1.0) / 6.0;
        let mut outer = 2.0 / (square * (root + 1.0));
        if self.radial_speed_squared(inner) >= 0.0 || self.radial_speed_squared(outer) < 0.0 {
            return None;
        }
        for _ in 0..BISECTIONS {
            let middle = (inner + outer) * 0.5;
            if self.radial_speed_squared(middle) < 0.0 {
                inner = middle;
            } else {
                outer = middle;
            }
        }
        Some(outer)
    }
}
