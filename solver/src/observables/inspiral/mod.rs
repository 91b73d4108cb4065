//! The inspiral of a scalar charge under the force from its own true past.
//!
//! | Module | Its part |
//! |---|---|
//! | [`motion`] | The equations of motion, over one step |
//! | [`samples`] | The force between its samples, and its switch |
//! | [`relaxation`] | The iteration that makes the worldline and the force agree |
//! | [`record`] | The final worldline, its errors, and its check by the direct solver |

mod motion;
mod record;
mod relaxation;
mod samples;

use self::motion::Charge;
use self::record::Record;
use self::relaxation::Relaxation;
use self::samples::START;
use super::surrogate::Surrogate;
use super::surrogate::panel::STEP;
use crate::control::Control;
use crate::error::{Error, Result, require};
use crate::green::terms::Covector;
use crate::numerics::estimate::Estimate;
use crate::worldline::Worldline;
use crate::worldline::geodesic::Geodesic;

/// The work of one step in all its passes, in grid-cell updates, and its memory in bytes.
const STEP_COST: f64 = 1e7;
const STEP_BYTES: f64 = 250.0;

/// Evolves a scalar charge whose rest mass starts at 1.
///
/// The charge follows a geodesic until its force is switched on, as `erfc(-t/10)/2`. From then on
/// it feels the field of its whole true past, which comes from a [`Surrogate`].
///
/// ```no_run
/// use nullcone::{Geodesic, InspiralSolver};
///
/// let inspiral = InspiralSolver::new().solve(&Geodesic::circular(7.0)?, 0.1, &[150.0, 240.0])?;
/// assert!((inspiral.points[1].radius.value - 5.070436).abs() < 1e-5);
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct InspiralSolver {
    surrogate: Option<Surrogate>,
    control: Control,
}

/// The charge at one time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct InspiralPoint {
    /// The coordinate time t.
    pub time: f64,
    /// The radius r.
    pub radius: Estimate,
    /// The azimuth, with all its turns.
    pub phi: Estimate,
    /// `E = -u_t`, for each unit of the present mass.
    pub energy: f64,
    /// `L = u_phi`.
    pub angular_momentum: f64,
    /// The rest mass m.
    pub mass: f64,
    /// The regular field Phi of a unit charge.
    pub field: f64,
    /// The self-force on a unit charge, with its index down.
    pub force: Covector,
}

/// The result of an evolution.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Inspiral {
    /// The charge at each wanted time that it reached, in order of time.
    pub points: Vec<InspiralPoint>,
    /// The time at which it fell out of the surrogate's range, if it did so before the last time.
    pub plunge: Option<f64>,
    /// The largest relative difference between its force and the direct solver's, at a few points.
    /// A short worldline has none.
    pub check: Option<f64>,
    /// Why the run or its check ended early, if it did.
    pub failure: Option<Error>,
}

impl InspiralSolver {
    /// The largest squared charge.
    pub const LARGEST_SQUARED_CHARGE: f64 = 0.1;

    /// A solver that builds the surrogate which each orbit needs.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses a `surrogate` that is already built. An inspiral ends at its least radius.
    pub fn surrogate(self, surrogate: &Surrogate) -> Self {
        Self {
            surrogate: Some(surrogate.clone()),
            ..self
        }
    }

    /// Sets the resource limits, and the handle for progress reports and cancellation.
    pub fn control(self, control: &Control) -> Self {
        Self {
            control: control.clone(),
            ..self
        }
    }

    /// The charge with `q^2/m = squared_charge` at some `times`, until it plunges. Without a force
    /// it would be at the base point of the `geodesic` at t = 0, with phi = 0.
    pub fn solve(
        &self,
        geodesic: &Geodesic,
        squared_charge: f64,
        times: &[f64],
    ) -> Result<Inspiral> {
        let mut inspiral = self.best_effort(geodesic, squared_charge, times)?;
        inspiral.failure.take().map_or(Ok(inspiral), Err)
    }

    /// Validates a request without solving it, and returns the estimated work in grid cells.
    pub fn estimate(&self, geodesic: &Geodesic, squared_charge: f64, times: &[f64]) -> Result<f64> {
        require!(
            (0.0..=Self::LARGEST_SQUARED_CHARGE).contains(&squared_charge),
            "`q2` must be from 0 to {}, not {squared_charge}",
            Self::LARGEST_SQUARED_CHARGE
        );
        for time in times {
            require!(
                (START..f64::INFINITY).contains(time),
                "an inspiral starts at t = {START}, so `t` cannot be {time}"
            );
        }
        let radii = self
            .surrogate
            .as_ref()
            .map_or_else(|| Surrogate::radii_for(&[geodesic]), Surrogate::radii);
        let (orbit, limits) = (geodesic.orbit(), self.control.limits());
        require!(
            radii.contains(&orbit.periapsis()) && radii.contains(&orbit.apoapsis()),
            "the orbit runs from r = {:.6} to {:.6}, and an inspiral must start within {} <= r <= {}; use another `p` or `e`",
            orbit.periapsis(),
            orbit.apoapsis(),
            radii.start(),
            if self.surrogate.is_some() {
                radii.end()
            } else {
                Surrogate::WIDEST.end()
            }
        );
        let steps = (times.iter().copied().fold(START, f64::max) - START) / STEP;
        limits.check_memory(STEP_BYTES * steps)?;
        limits.check_cells(STEP_COST * steps)?;
        Ok(STEP_COST * steps)
    }

    /// Like [`solve`](Self::solve), but a run that fails or is cancelled keeps the points that it
    /// reached.
    pub fn best_effort(
        &self,
        geodesic: &Geodesic,
        squared_charge: f64,
        times: &[f64],
    ) -> Result<Inspiral> {
        let (cost, control) = (
            self.estimate(geodesic, squared_charge, times)?,
            &self.control,
        );
        let surrogate = self.surrogate.clone().map_or_else(
            || Surrogate::new(Surrogate::radii_for(&[geodesic]), control),
            Ok,
        )?;
        let mut times = times.to_vec();
        times.sort_by(f64::total_cmp);
        let mut relaxation = Relaxation::new(&surrogate, geodesic, squared_charge, control)?;
        let mut record = Record::new(
            Charge::at(geodesic.event(-START)),
            squared_charge,
            *surrogate.radii().start(),
            &times,
        );

        control.begin_stage("the inspiral".to_owned());
        control.expect(cost);
        let mut run = || {
            while !record.is_complete() && !relaxation.has_plunged {
                let steps = record.steps();
                relaxation.pass()?;
                record.catch_up(&relaxation);
                control.advance(STEP_COST * (record.steps() - steps) as f64)?;
            }
            record.check(&relaxation, geodesic.period(), control)
        };
        let (check, failure) =
            run().map_or_else(|failure| (None, Some(failure)), |check| (check, None));
        let plunge =
            (relaxation.has_plunged && !record.is_complete()).then(|| record.time_of_plunge());
        Ok(Inspiral {
            points: record.points,
            plunge,
            check,
            failure,
        })
    }
}
