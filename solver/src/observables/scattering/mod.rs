//! The effect of the scalar self-force on a particle that is scattered by the black hole.
//!
//! | Module | Its part |
//! |---|---|
//! | [`encounter`] | The geodesic, and the integrands along it |
//! | [`response`] | The linear response of the outgoing direction to an impulse |
//! | [`sample`] | The force at one radius |
//! | [`sampling`] | Where the force is computed, and the integrals with their errors |

mod encounter;
mod response;
mod sample;
mod sampling;

use std::f64::consts::PI;

use self::encounter::{Encounter, Integrals, Legs};
use self::sampling::{Sampling, Sums};
use super::self_force::result::{Method, SelfForce};
use super::self_force::solver::SelfForceSolver;
use crate::control::Control;
use crate::error::{Error, Result, require_tolerance};
use crate::numerics::estimate::{Estimate, sum_of};
use crate::numerics::series::largest;
use crate::worldline::free_fall::FreeFall;
use crate::worldline::geodesic::Moving;

/// The fraction of the tolerance allotted to each of two errors: the quadrature step along the
/// orbit, and the extrapolation of the force to large radii.
const SHARE_OF_SAMPLING: f64 = 0.4;
/// The sampling along the orbit is not refined once its error is below this fraction of the error
/// propagated from the self-forces.
const SHARE_OF_ERROR_OF_FORCES: f64 = 0.5;
/// The tolerance of each self-force, as a fraction of the scattering's tolerance.
const SHARE_OF_FORCE: f64 = 0.15;
/// The tightest tolerance that is requested of a self-force along the orbit.
const SHARPEST_FORCE: f64 = 3e-8;
/// The loosest tolerance that is requested of a self-force along the orbit.
const LOOSEST_FORCE: f64 = 1e-3;
/// The smallest quadrature step in the orbit parameter s, even if the tolerance is missed.
const SHORTEST_STEP: f64 = 1.0 / 32.0;
/// The radius, in impact parameters, at which the range of computed forces stops growing.
const LONGEST_RANGE: f64 = 100.0;

/// Computes the effect of the self-force on scattering orbits.
///
/// ```no_run
/// let result = nullcone::ScatteringSolver::new().solve(0.2, 21.0)?;
/// println!("{:?}", result.angle_change);
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ScatteringSolver {
    tolerance: f64,
    control: Control,
}

/// The self-force's effect on one scattering orbit. The changes of angle are for `q^2/m = 1`, and
/// the losses of energy and angular momentum for `q^2 = 1`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scattering {
    /// The geodesic's scattering angle: the total change in phi, minus pi.
    pub angle: f64,
    /// The self-force's correction to the scattering angle, at fixed incoming speed and impact
    /// parameter.
    pub angle_change: Estimate,
    /// The conservative part of `angle_change`, which is symmetric under time reversal.
    pub conservative: Estimate,
    /// The dissipative part of `angle_change`: the total minus the conservative part.
    pub dissipative: Estimate,
    /// The energy that the particle loses, to infinity and into the horizon.
    pub energy: Estimate,
    /// The angular momentum that the particle loses.
    pub angular_momentum: Estimate,
    /// The relative error that [`ScatteringSolver::tolerance`] bounds.
    pub relative_error: f64,
    /// The self-forces that were computed along the orbit, in order of time.
    pub forces: Vec<ForceOnOrbit>,
}

/// The self-force at one point of a scattering orbit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ForceOnOrbit {
    /// The coordinate time t, which is 0 at periapsis.
    pub time: f64,
    /// The azimuth phi, which is 0 at periapsis.
    pub angle: f64,
    /// The self-force, with the radius at which it acts.
    pub force: SelfForce,
}

impl Default for ScatteringSolver {
    fn default() -> Self {
        Self {
            tolerance: Self::DEFAULT_TOLERANCE,
            control: Control::new(),
        }
    }
}

impl ScatteringSolver {
    /// The default relative tolerance of a scattering calculation.
    pub const DEFAULT_TOLERANCE: f64 = 1e-4;

    /// A scattering solver with the default tolerance.
    pub fn new() -> Self {
        Self::default()
    }

    /// Bounds the errors of the conservative and dissipative changes of angle, relative to the sum
    /// of their absolute values.
    ///
    /// The errors of the energy and the angular momentum are relative to the integrals of the force
    /// components |F_t| and
    /// |F_phi|. In a weak field the net losses are far smaller than those integrals.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Sets the resource limits, and the handle for progress reports and cancellation.
    pub fn control(self, control: &Control) -> Self {
        Self {
            control: control.clone(),
            ..self
        }
    }

    /// Solves the scattering orbit with this incoming `speed` and `impact` parameter. Missing the
    /// tolerance is an error.
    pub fn solve(&self, speed: f64, impact: f64) -> Result<Scattering> {
        let result = self.best_effort(speed, impact)?;
        self.check(&result)?;
        Ok(result)
    }

    /// Fails if a `result` has missed the tolerance.
    pub fn check(&self, result: &Scattering) -> Result<()> {
        if result.relative_error <= self.tolerance {
            return Ok(());
        }
        Err(Error::Inaccurate(format!(
            "the scattering's relative error is {:.1e}, which misses the tolerance of {:e}; raise \
             `tolerance`, or accept the errors that are stated",
            result.relative_error, self.tolerance
        )))
    }

    /// Like [`solve`](Self::solve), but also returns a result that misses the tolerance.
    pub fn best_effort(&self, speed: f64, impact: f64) -> Result<Scattering> {
        require_tolerance(self.tolerance)?;
        let encounter = Encounter::new(speed, impact)?;
        let force_at = |s: f64| self.forces(&encounter, s);
        let mut sampling = Sampling::new(&encounter, &force_at)?;
        loop {
            let sums = sampling.sums();
            let least = SHARE_OF_ERROR_OF_FORCES * error_of_forces(&sums);
            let allowed = (SHARE_OF_SAMPLING * self.tolerance).max(least);
            if sums.error_of_range > allowed && sampling.last_radius() < LONGEST_RANGE * impact {
                sampling.go_farther(&force_at)?;
            } else if sums.error_of_step > allowed && sampling.step > SHORTEST_STEP {
                sampling.halve_step(&force_at, allowed)?;
            } else {
                return Ok(Scattering::new(&encounter, &sampling, &sums));
            }
        }
    }

    /// The self-forces on the incoming and outgoing legs at orbit parameter `s`. They have the same
    /// radius, so they share the evolution of each mode.
    fn forces(&self, encounter: &Encounter, s: f64) -> Result<Legs<SelfForce>> {
        let radius = encounter.event(s).radius;
        // A force at a large radius contributes less, so its tolerance is looser by sqrt(radius /
        // impact).
        let slack = (radius / encounter.impact).sqrt().max(1.0);
        let tolerance =
            (SHARE_OF_FORCE * self.tolerance * slack).clamp(SHARPEST_FORCE, LOOSEST_FORCE);
        let solver = SelfForceSolver::new()
            .control(&self.control)
            .method(Method::ModeSum)
            .tolerance(tolerance);
        if s == 0.0 {
            let force = solver.best_effort(&[&encounter.to_periapsis])?[0];
            return Ok(Legs {
                inward: force,
                outward: force,
            });
        }
        let through = |moving| FreeFall::through(encounter.constants, radius, moving);
        let forces =
            solver.best_effort(&[&through(Moving::Inward)?, &through(Moving::Outward)?])?;
        Ok(Legs {
            inward: forces[0],
            outward: forces[1],
        })
    }
}

/// The largest relative error that the self-forces propagate into any of the scattering integrals.
fn error_of_forces(sums: &Sums) -> f64 {
    let errors = sums
        .values
        .zip(sums.sizes, |value, size| value.error / size);
    largest(errors.to_array())
}

impl Scattering {
    fn new(encounter: &Encounter, sampling: &Sampling, sums: &Sums) -> Self {
        let of_sampling = sums.error_of_step + sums.error_of_range;
        let Integrals {
            conservative,
            dissipative,
            energy,
            angular_momentum,
        } = sums.values.zip(sums.sizes, |sum, size| {
            Estimate::new(sum.value, sum.error + of_sampling * size)
        });

        Self {
            angle: 2.0 * encounter.last_angle - PI,
            angle_change: sum_of([conservative, dissipative]),
            conservative,
            dissipative,
            energy,
            angular_momentum,
            relative_error: of_sampling + error_of_forces(sums),
            forces: computed_forces(encounter, sampling),
        }
    }
}

/// The self-forces in a `sampling` that were computed and not interpolated, in order of time.
fn computed_forces(encounter: &Encounter, sampling: &Sampling) -> Vec<ForceOnOrbit> {
    let mut forces = Vec::new();
    for (index, sample) in sampling.samples.iter().enumerate() {
        let Some(legs) = sample.computed else {
            continue;
        };
        let s = index as f64 * sampling.step;
        let (time, angle) = (encounter.time(s), encounter.event(s).angle);
        forces.push(ForceOnOrbit {
            time,
            angle,
            force: legs.outward,
        });
        if index > 0 {
            forces.push(ForceOnOrbit {
                time: -time,
                angle: -angle,
                force: legs.inward,
            });
        }
    }
    forces.sort_by(|one, other| one.time.total_cmp(&other.time));
    forces
}
