//! What the scalar self-force does to a particle that is scattered by the black hole.
//!
//! | Module | Its part |
//! |---|---|
//! | [`encounter`] | The geodesic, and the integrands along it |
//! | [`response`] | How a push changes the direction in which the particle leaves |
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

/// The step and the range may each use this share of the tolerance.
const SHARE_OF_SAMPLING: f64 = 0.4;
/// Nothing is gained by sampling to less than this share of the error of the forces.
const SHARE_OF_ERROR_OF_FORCES: f64 = 0.5;
/// Each force may use this share of the tolerance.
const SHARE_OF_FORCE: f64 = 0.15;
/// No force is asked for outside these tolerances.
const SHARPEST_FORCE: f64 = 3e-8;
const LOOSEST_FORCE: f64 = 1e-3;
/// The tolerance is given up at this step, and at so many times the impact parameter.
const SHORTEST_STEP: f64 = 1.0 / 32.0;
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

/// One encounter. The changes of angle are for `q^2/m = 1`, and what is lost for `q^2 = 1`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scattering {
    /// The geodesic's scattering angle, which is all the phi that it covers, less pi.
    pub angle: f64,
    /// What the self-force adds to that, at a fixed incoming speed and impact parameter.
    pub angle_change: Estimate,
    /// The part of that change which is the same with time reversed.
    pub conservative: Estimate,
    /// The rest of it.
    pub dissipative: Estimate,
    /// The energy that is lost, to infinity and into the horizon.
    pub energy: Estimate,
    /// The angular momentum that is lost.
    pub angular_momentum: Estimate,
    /// The error in the sense of [`ScatteringSolver::tolerance`].
    pub relative_error: f64,
    /// The forces that were computed, in the order of time.
    pub forces: Vec<ForceOnOrbit>,
}

/// The self-force at one place of an encounter.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ForceOnOrbit {
    /// t, which is 0 at periapsis.
    pub time: f64,
    /// phi, which is 0 there too.
    pub angle: f64,
    /// The force, and the radius.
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
    /// The tolerance unless one is set.
    pub const DEFAULT_TOLERANCE: f64 = 1e-4;

    /// A solver that chooses everything itself.
    pub fn new() -> Self {
        Self::default()
    }

    /// Bounds the error of each part of the change of angle, relative to the sum of their sizes.
    ///
    /// The errors of the energy and the angular momentum are relative to the integrals of |F_t| and
    /// |F_phi|. In a weak field far less than that is lost in the end.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Sets the limits, and the handle that reports progress and cancels.
    pub fn control(self, control: &Control) -> Self {
        Self {
            control: control.clone(),
            ..self
        }
    }

    /// The encounter with this incoming `speed` and `impact` parameter. Missing the tolerance is an
    /// error.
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

    /// Like [`solve`](Self::solve), but returns a result that misses the tolerance too.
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

    /// The forces on both legs at one `s`, which share their evolutions.
    fn forces(&self, encounter: &Encounter, s: f64) -> Result<Legs<SelfForce>> {
        let radius = encounter.event(s).radius;
        // A far force counts for less.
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

/// The largest relative error that the forces carry into any of the `sums`.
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

/// The forces of a `sampling` that were not interpolated, in the order of time.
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
