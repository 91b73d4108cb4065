//! A scattering geodesic, and the integrands that give the self-force's effects along it.
//!
//! With the impact parameter b, the lapse f, the part `P = F + u (u.F)` of the force F orthogonal
//! to the four-velocity u, and the orbit's [response](super::response) functions J and K:
//!
//! ```text
//! change of angle = (b/L) integral ((J u^r/L - 2K/L^2) P_phi - J f P_r) dtau
//! energy lost = integral F_t dtau          angular momentum lost = -integral F_phi dtau
//! ```
//!
//! The conservative part keeps the part of F_r that is even about periapsis, and the odd parts of
//! F_t and F_phi. The dissipative part keeps the rest.

use super::response::{Deviation, Response};
use crate::error::Result;
use crate::green::terms::Covector;
use crate::numerics::estimate::Tracked;
use crate::spacetime::schwarzschild::lapse;
use crate::worldline::free_fall::FreeFall;
use crate::worldline::free_fall::constants::ConstantsOfMotion;
use crate::worldline::{Event, Worldline};

/// The time from periapsis at which a scattering orbit is a straight line to round-off.
const LONG_AFTER: f64 = 1e12;
/// The angle that sets the time scale T of the orbit parameter s, defined by `t = T sinh(s)`:
/// `T = ANGLE_OF_PASSAGE / (dphi/dt)` at periapsis.
const ANGLE_OF_PASSAGE: f64 = 2.0;

/// One scattering geodesic.
pub struct Encounter {
    pub constants: ConstantsOfMotion,
    pub impact: f64,
    /// The incoming leg of the orbit. The outgoing leg is its mirror image.
    pub to_periapsis: FreeFall,
    /// The azimuth phi of the outgoing asymptote, with phi = 0 at periapsis.
    pub last_angle: f64,
    time_of_passage: f64,
    response: Response,
}

/// A pair of values at the same radius, on the incoming and outgoing legs of a scattering orbit.
#[derive(Clone, Copy)]
pub struct Legs<T> {
    pub inward: T,
    pub outward: T,
}

impl<T> Legs<T> {
    pub fn map<U>(self, change: impl Fn(T) -> U) -> Legs<U> {
        Legs {
            inward: change(self.inward),
            outward: change(self.outward),
        }
    }
}

/// One value for each scattering integral: the two changes of angle, and the two losses.
#[derive(Clone, Copy, Default)]
pub struct Integrals<T> {
    pub conservative: T,
    pub dissipative: T,
    pub energy: T,
    pub angular_momentum: T,
}

impl<T: Copy> Integrals<T> {
    pub fn to_array(self) -> [T; 4] {
        [
            self.conservative,
            self.dissipative,
            self.energy,
            self.angular_momentum,
        ]
    }

    /// Combines each of the four integrals with its counterpart in `other`, using `join`.
    pub fn zip<U, V>(self, other: Integrals<U>, join: impl Fn(T, U) -> V) -> Integrals<V> {
        Integrals {
            conservative: join(self.conservative, other.conservative),
            dissipative: join(self.dissipative, other.dissipative),
            energy: join(self.energy, other.energy),
            angular_momentum: join(self.angular_momentum, other.angular_momentum),
        }
    }
}

impl Encounter {
    pub fn new(speed: f64, impact: f64) -> Result<Self> {
        let constants = ConstantsOfMotion::incoming(speed, impact)?;
        let to_periapsis = FreeFall::at_periapsis(constants)?;
        let (closest, far) = (to_periapsis.event(0.0), to_periapsis.event(LONG_AFTER));
        let last_angle = far.angle - far.radius * far.angular_velocity / far.radial_velocity;
        Ok(Self {
            constants,
            impact,
            to_periapsis,
            last_angle,
            time_of_passage: ANGLE_OF_PASSAGE / closest.angular_velocity,
            response: Response::new(closest.radius, constants.angular_momentum(), last_angle),
        })
    }

    /// The time from periapsis, `t = T sinh(s)`, at the orbit parameter `s`. T is the time scale of
    /// the passage.
    pub fn time(&self, s: f64) -> f64 {
        self.time_of_passage * s.sinh()
    }

    /// The event on the incoming leg at the orbit parameter `s`.
    pub fn event(&self, s: f64) -> Event {
        self.to_periapsis.event(self.time(s))
    }

    /// The orbit parameter s beyond which all scattering integrands are negligible.
    pub fn last_s(&self) -> f64 {
        (LONG_AFTER / self.time_of_passage).asinh()
    }

    /// The integrands of the four scattering integrals at the orbit parameter `s`, from the
    /// `forces` on both legs.
    pub fn integrands(&self, s: f64, forces: Legs<Covector<Tracked>>) -> Integrals<Tracked> {
        let event = self.event(s);
        let weight = self.time_of_passage * s.cosh() * event.proper_rate();
        let Legs { inward, outward } = forces;
        let times = |value: Tracked, factor: f64| value * Tracked::exact(weight * factor);
        let sides = Legs {
            inward: -1.0,
            outward: 1.0,
        };
        let turning = sides.map(|side| self.turning(event, side));

        // A `parity` of 1 selects the part of a force component that is even about periapsis, and
        // -1 the odd part.
        let part = |pick: fn(Covector<Tracked>) -> Tracked, factors: Legs<f64>, parity: f64| {
            let factor = (factors.outward + parity * factors.inward) / 2.0;
            times(pick(outward), factor) + times(pick(inward), parity * factor)
        };
        let change = |parity_of_r: f64| {
            part(|force| force.t, turning.map(|leg| leg.t), -parity_of_r)
                + part(|force| force.r, turning.map(|leg| leg.r), parity_of_r)
                + part(|force| force.phi, turning.map(|leg| leg.phi), -parity_of_r)
        };
        Integrals {
            conservative: change(1.0),
            dissipative: change(-1.0),
            energy: times(inward.t + outward.t, 1.0),
            angular_momentum: times(inward.phi + outward.phi, -1.0),
        }
    }

    /// The coefficient of each component of the force F in the integrand of the change of angle. It
    /// is taken at the incoming `event` if `side` is -1, and at its outgoing mirror image if `side`
    /// is 1.
    fn turning(&self, event: Event, side: f64) -> Covector {
        let (energy, momentum) = (self.constants.energy(), self.constants.angular_momentum());
        let f = lapse(event.radius);
        let u_r = -side * event.radial_velocity / event.proper_rate();
        let Deviation { j, k } = self.response.at(side * event.angle);
        let scale = self.impact / momentum;
        let of_phi = scale * (j * u_r / momentum - 2.0 * k / momentum.powi(2));
        let of_r = -scale * j * f;
        let of_power = of_phi * momentum + of_r * u_r / f;
        Covector {
            t: of_power * energy / f,
            r: of_r + of_power * u_r,
            phi: of_phi + of_power * momentum / event.radius.powi(2),
        }
    }
}
