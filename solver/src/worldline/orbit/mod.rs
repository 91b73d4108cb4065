//! A whole geodesic, past and future, as a source of gravitational waves.
//!
//! A [bound](super::bound) orbit is a function of the anomaly chi, and an [`open`] one of time.

pub mod open;

use self::open::OpenOrbit;
use super::bound::BoundOrbit;
use super::free_fall::FreeFall;
use super::free_fall::constants::ConstantsOfMotion;
use super::geodesic::Moving;
use super::{Event, Worldline};
use crate::error::{Result, require};
use crate::spacetime::light_ring::LIGHT_RING;
use crate::spacetime::schwarzschild::lapse;

/// A whole equatorial geodesic, as a source of gravitational waves.
///
/// t and phi are 0 at periapsis, or for a plunge where it passes r = 3. An orbit that has no
/// periapsis and never passes r = 3 has t = phi = 0 at its apoapsis.
#[derive(Clone, Debug)]
pub struct Orbit(pub(crate) OrbitKind);

#[derive(Clone, Debug)]
pub enum OrbitKind {
    Bound(BoundOrbit),
    Open(Box<OpenOrbit>),
}

/// A particle on a geodesic, at one time.
#[derive(Clone, Copy, Debug)]
pub struct Particle {
    /// The energy E per unit mass.
    pub energy: f64,
    /// The angular momentum L per unit mass.
    pub momentum: f64,
    pub radius: f64,
    /// The radial velocity dr/dtau, in proper time.
    pub radial_speed: f64,
    pub angle: f64,
}

impl Particle {
    /// The particle at an `event` of a geodesic with this `energy` and `momentum`. Its phi is 0 at
    /// the base point.
    pub fn at(event: Event, energy: f64, momentum: f64) -> Self {
        Self {
            energy,
            momentum,
            radius: event.radius,
            radial_speed: energy * event.velocity(),
            angle: -event.angle,
        }
    }

    /// `v = dx/dt`, the velocity in the tortoise coordinate x.
    pub fn velocity(self) -> f64 {
        self.radial_speed / self.energy
    }

    pub fn angular_velocity(self) -> f64 {
        self.momentum * lapse(self.radius) / (self.energy * self.radius * self.radius)
    }

    /// `1 + L^2/r^2`.
    pub fn tangential_factor(self) -> f64 {
        1.0 + (self.momentum / self.radius).powi(2)
    }

    /// `1 - sign v` with `v = dx/dt`, computed without cancellation as v nears the speed of light.
    pub fn one_minus_velocity(self, sign: f64) -> f64 {
        let toward = sign * self.velocity();
        if toward <= 0.0 {
            return 1.0 - toward;
        }
        lapse(self.radius) * self.tangential_factor() / (self.energy.powi(2) * (1.0 + toward))
    }
}

impl Orbit {
    /// The orbit `r = p / (1 + e cos chi)` of anomaly chi, which is a circle of radius `p` if `e`
    /// is 0.
    ///
    /// It needs 0 <= e < 1, and p > 6 + 2e unless it is circular.
    pub fn bound(p: f64, e: f64) -> Result<Self> {
        Ok(Self(OrbitKind::Bound(BoundOrbit::new(p, e, 1.0)?)))
    }

    /// The orbit `r = p / (1 + e cos chi)` of anomaly chi, for any e. It is [bound](Self::bound) if
    /// e is under 1, and is otherwise a scattering.
    pub fn conic(p: f64, e: f64) -> Result<Self> {
        if e >= 1.0 {
            Self::along(&FreeFall::unbound(p, e, 0.0)?)
        } else {
            Self::bound(p, e)
        }
    }

    /// The orbit with these `constants` that comes in from infinity, and scatters or plunges. For
    /// an energy under 1, the result is the bound orbit.
    pub fn with_constants(constants: ConstantsOfMotion) -> Result<Self> {
        if constants.periapsis().is_some() {
            return Self::along(&FreeFall::at_periapsis(constants)?);
        }
        require!(
            constants.energy() >= 1.0,
            "no geodesic with E = {} and L = {} comes from infinity or is bound; raise `energy` to \
             1, or name a circle by `p`, or name one that came out of the past horizon by `r0` \
             and `moving`",
            constants.energy(),
            constants.angular_momentum()
        );
        Self::along(&FreeFall::through(constants, LIGHT_RING, Moving::Inward)?)
    }

    /// The orbit of which a `geodesic` is a part, wherever its base point is.
    pub fn along(geodesic: &FreeFall) -> Result<Self> {
        let zero = geodesic.time()?;
        if geodesic.period().is_infinite() {
            let open = OpenOrbit::new(geodesic.clone(), zero)?;
            return Ok(Self(OrbitKind::Open(Box::new(open))));
        }
        let inner = geodesic.event(zero).radius;
        let outer = geodesic.outermost_radius().max(inner);
        let e = (outer - inner) / (outer + inner);
        let sense = geodesic.constants().angular_momentum().signum();
        let bound = BoundOrbit::new(inner * (1.0 + e), e, sense)?;
        Ok(Self(OrbitKind::Bound(bound)))
    }
}
