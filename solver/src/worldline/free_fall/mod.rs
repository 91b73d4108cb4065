//! Any equatorial geodesic of Schwarzschild, from its energy and angular momentum.
//!
//! | Module | Contents |
//! |---|---|
//! | [`constants`] | E and L, and the turning points that they allow |
//! | [`steps`] | Taylor steps of the equations of motion |
//! | [`path`] | The steps that cover the whole past of a geodesic |

pub mod constants;
pub(super) mod path;
mod steps;

use std::sync::OnceLock;

use self::constants::ConstantsOfMotion;
use self::path::{MOST_STEPS, Origin, Path, endless_whirl, is_on_circle};
use self::steps::{Integrator, State};
use super::geodesic::Moving;
use super::{Event, TURNING_POINT_ULP, Worldline};
use crate::error::{Error, Result, require};
use crate::numerics::double_double::DoubleDouble;
use crate::spacetime::light_ring::LIGHT_RING;
use crate::spacetime::schwarzschild::{lapse, require_exterior};

/// A geodesic of any energy and angular momentum, with a base point on it.
///
/// The geodesic may scatter, plunge, fall radially or be bound.
///
/// ```
/// use nullcone::{ConstantsOfMotion, FreeFall, Moving, Worldline};
///
/// let constants = ConstantsOfMotion::incoming(0.2, 21.0)?;
/// let leaving = FreeFall::through(constants, 10.0, Moving::Outward)?;
/// let closest = FreeFall::at_periapsis(constants)?.base_radius();
/// assert!((leaving.event(leaving.time()?).radius - closest).abs() < 1e-12);
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FreeFall {
    constants: ConstantsOfMotion,
    base: State,
    base_radius: f64,
    /// The direction of radial motion at the base point. At a turning point, it says whether the
    /// base point counts as part of the inward or the outward leg.
    moving: Moving,
    past: Path,
    /// The future of the geodesic, stored as the past of the time-reversed particle. It is computed
    /// when a negative lag (time before the base point) first needs it.
    future: OnceLock<Option<Path>>,
}

impl FreeFall {
    /// The geodesic with these `constants`, with its base point where it passes `base_radius`.
    ///
    /// A radius within a few ulp of a turning point is taken to be that point.
    pub fn through(constants: ConstantsOfMotion, base_radius: f64, moving: Moving) -> Result<Self> {
        require_exterior("r0", base_radius)?;
        let u = DoubleDouble::ONE / base_radius;
        let square = constants.radial_speed_squared(u);
        // The change in `(dr/dtau)^2` that one ulp of r causes.
        let rounding = 2.0 * f64::EPSILON * (constants.radial_force(u) * u).hi().abs();
        let is_turning = square.hi().abs() <= TURNING_POINT_ULP * rounding;
        require!(
            is_turning || square > 0.0,
            "a geodesic with E = {} and L = {} never reaches r0 = {base_radius}{}",
            constants.energy(),
            constants.angular_momentum(),
            periapsis_radius(constants).map_or(String::new(), |radius| format!(
                "; its periapsis is {radius}"
            ))
        );

        let w = match moving {
            _ if is_turning => 0.0.into(),
            Moving::Outward => square.sqrt(),
            Moving::Inward => -square.sqrt(),
        };
        Ok(Self {
            moving,
            ..Self::new(constants, State { u, w }, base_radius)?
        })
    }

    /// The scattering orbit `r = p / (1 + e cos chi)` with e >= 1, with its base point at the
    /// anomaly `chi`.
    ///
    /// The particle comes in at negative chi, and leaves at positive chi.
    pub fn unbound(p: f64, e: f64, chi: f64) -> Result<Self> {
        let constants = ConstantsOfMotion::unbound(p, e)?;
        let farthest = (-e.recip()).acos();
        require!(
            chi.abs() < farthest,
            "an orbit with e = {e:?} reaches infinity at chi = {farthest:.6}, so `chi` must be \
             smaller than that in size, not {chi:?}"
        );
        let (sin, cos) = DoubleDouble::new(chi).sin_cos();
        let u = (cos * e + 1.0) / p;
        let base_radius = u.recip().hi();
        require_exterior("r0", base_radius)?;
        // At the anomaly chi, dr/dtau = e sin(chi) L sqrt(p - 6 - 2 e cos chi) / p^(3/2).
        let root = ((p - cos * e * 2.0 - 6.0) / p).sqrt();
        let w = sin * e * constants.momentum * root / p;
        Ok(Self {
            moving: if chi < 0.0 {
                Moving::Inward
            } else {
                Moving::Outward
            },
            ..Self::new(constants, State { u, w }, base_radius)?
        })
    }

    /// The geodesic with these `constants`, with its base point at periapsis.
    pub fn at_periapsis(constants: ConstantsOfMotion) -> Result<Self> {
        let (Some(u), Some(radius)) = (constants.periapsis(), periapsis_radius(constants)) else {
            return Err(Error::Invalid(format!(
                "a geodesic with E = {} and L = {} falls into the black hole, so it has no \
                 periapsis; give it more angular momentum",
                constants.energy(),
                constants.angular_momentum()
            )));
        };
        require_exterior("the periapsis", radius)?;
        Self::new(constants, State { u, w: 0.0.into() }, radius)
    }

    /// The geodesic that has the position and the velocity of an `event`, which is its base point.
    pub(super) fn tangent_to(event: Event) -> Result<Self> {
        let (radius, rate) = (event.radius, event.proper_rate());
        let momentum = radius * radius * event.angular_velocity / rate;
        let state = State {
            u: DoubleDouble::ONE / radius,
            w: DoubleDouble::from(event.radial_velocity / rate),
        };
        Self::new(
            ConstantsOfMotion::new(lapse(radius) / rate, momentum)?,
            state,
            radius,
        )
    }

    fn new(constants: ConstantsOfMotion, base: State, base_radius: f64) -> Result<Self> {
        Ok(Self {
            constants,
            base,
            base_radius,
            moving: if base.w < 0.0 {
                Moving::Inward
            } else {
                Moving::Outward
            },
            past: Path::new(constants, base, base_radius)?,
            future: OnceLock::new(),
        })
    }

    /// The radius r0 of the base point.
    pub fn base_radius(&self) -> f64 {
        self.base_radius
    }

    pub(super) fn constants(&self) -> ConstantsOfMotion {
        self.constants
    }

    /// The time t of the base point, which is 0 at the nearest periapsis.
    ///
    /// If there is no periapsis, t = 0 where the particle passes r = 3 in the same direction. If
    /// the particle never gets out to r = 3, t = 0 at the apoapsis.
    pub fn time(&self) -> Result<f64> {
        let (base, constants) = (self.base, self.constants);
        let is_outside = self.base_radius > LIGHT_RING;
        let is_at_zero = base.w == 0.0 && (!is_outside || constants.radial_force(base.u) > 0.0);
        if is_at_zero || self.base_radius == LIGHT_RING || is_on_circle(constants, base) {
            return Ok(0.0);
        }

        // Integrate whichever of the particle and its time reverse has the point t = 0 in its past.
        let w = if is_outside {
            base.w.abs()
        } else {
            -base.w.abs()
        };
        let sign = if is_outside == (self.moving == Moving::Outward) {
            1.0
        } else {
            -1.0
        };
        let mut integrator = Integrator::new(constants, State { w, ..base }, self.base_radius);
        for _ in 0..MOST_STEPS {
            let step = integrator.step()?;
            if let Some(lag) = step.crossing(LIGHT_RING).or(step.turn()) {
                return Ok(sign * lag);
            }
            if is_on_circle(constants, integrator.state()) {
                break;
            }
        }
        Err(endless_whirl())
    }

    /// The event at a `time` after the base point.
    fn later_event(&self, time: f64) -> Event {
        let reversed = State {
            w: -self.base.w,
            ..self.base
        };
        let trace = || Path::new(self.constants, reversed, self.base_radius).ok();
        let Some(future) = self.future.get_or_init(trace) else {
            return Event::UNKNOWN;
        };
        let event = future.event(time);
        Event {
            angle: -event.angle,
            radial_velocity: -event.radial_velocity,
            ..event
        }
    }
}

fn periapsis_radius(constants: ConstantsOfMotion) -> Option<f64> {
    constants.periapsis().map(|u| u.recip().hi())
}

impl Worldline for FreeFall {
    fn event(&self, lag: f64) -> Event {
        if lag < 0.0 {
            self.later_event(-lag)
        } else {
            self.past.event(lag)
        }
    }

    fn outermost_radius(&self) -> f64 {
        match self.past.origin {
            Origin::Infinity => f64::INFINITY,
            Origin::PastHorizon | Origin::Repeats { .. } => self.past.outermost_radius,
        }
    }

    fn period(&self) -> f64 {
        match self.past.origin {
            Origin::Repeats { period, .. } => period,
            Origin::Infinity | Origin::PastHorizon => f64::INFINITY,
        }
    }

    fn is_geodesic(&self) -> bool {
        true
    }
}
