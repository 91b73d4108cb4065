//! One evolution, from its plan to a checked result.
//!
//! Two runs are made, of which the finer has a far smaller target error. If they agree to the
//! tolerance the finer one is returned, and otherwise still finer runs follow.

use super::columns::Part;
use super::run::Run;
use super::settings::{OnMiss, SolverSettings};
use super::solution::Plan;
use crate::error::{Error, Result};
use crate::limits::VALUE_BYTES;
use crate::numerics::real::Precision;
use crate::numerics::runs::Runs;
use crate::numerics::series::largest;
use crate::wave::plan::planner::{Planner, widest_x_range};
use crate::wave::plan::{Choices, Design, InitialData, stability};
use crate::wave::problem::derivative::Derivative;
use crate::wave::problem::points::Points;
use crate::wave::problem::quantities::G_ON_CONE;
use crate::wave::problem::system::Equation;
use crate::wave::problem::{Mode, Problem};
use crate::wave::sampling;

/// The ratio of the coarse run's target error to that of the fine run.
const GAIN: f64 = 30.0;
/// The largest target error of any run. The planner's error models fail above it.
const LOOSEST_ACCURACY: f64 = 1e-3;
/// The factor by which the target error is reduced for each order of derivative. A derivative
/// amplifies the shortest waves, which have the largest errors. Fitted.
const GAIN_PER_DERIVATIVE: f64 = 4.0;
/// The target for all other errors in a run with a step set by hand, so that the step's error
/// dominates.
const BY_HAND_ACCURACY: f64 = 1e-16;

/// The most runs that are made after the first two, before the tolerance is declared unreachable.
const MOST_REFINEMENTS: usize = 6;
/// The least and greatest factor by which each further run reduces the target error.
const LEAST_REFINEMENT: f64 = 3.0;
const MOST_REFINEMENT: f64 = 1e3;
/// The round-off of a grid, relative to the largest |g|. Each finite difference divides it by the
/// step.
const NOISE: f64 = 2e-15;
/// The target error below which, if successive runs stop converging, round-off is taken to be the
/// cause.
const ROUND_OFF: f64 = 1e-14;
/// When missing the tolerance is not an error, runs are refined only while their difference exceeds
/// `max(LENIENCE * tolerance, LENIENT_FLOOR)`.
const LENIENCE: f64 = 10.0;
const LENIENT_FLOOR: f64 = 1e-12;
/// Collocation with no grid is tried as a last resort if its cost, in cell updates, is below
/// `LAST_RESORT_FACTOR * (cost of the grids) + LAST_RESORT_CELLS`.
const LAST_RESORT_FACTOR: f64 = 100.0;
const LAST_RESORT_CELLS: f64 = 1e10;
/// The largest relative difference between two grids that may be blamed on round-off. A larger one
/// has another cause, which falling back on collocation would only hide.
const WORST_ROUND_OFF: f64 = 1e-4;

/// A run with a step set by hand is rejected as grossly wrong if its error exceeds both
/// `GROSS_FRACTION` times the result and `GROSS_ERROR`.
const GROSS_FRACTION: f64 = 0.1;
const GROSS_ERROR: f64 = 1e-4;
/// A run with a step set by hand has blown up if its error reaches this multiple of
/// `max(|result|, 1/2)`.
const BLOWN_UP_FACTOR: f64 = 10.0;

/// The bytes of each point in the queue for its patch or time level, whose capacity may be half
/// unused.
const WAITING_BYTES: f64 = 48.0;
/// The number of runs whose results are in memory at once.
const RUNS_HELD: usize = 3;

/// An evolution that has been planned, and has passed every check that can be made before it runs.
pub struct Task<'a> {
    settings: &'a SolverSettings,
    problem: Problem<'a>,
    choices: Choices,
    coarse: Design,
    fine: Design,
    /// The run with a step set by hand, if any. The coarse and fine runs then provide its
    /// reference.
    by_hand: Option<Design>,
}

/// A run, the run that checks it, and their difference in the measure that the tolerance bounds.
struct CheckedRun {
    runs: Runs<Run>,
    error: f64,
    /// The difference of the two runs, with that of each column, the mode g included, divided by
    /// `max(1, size)`.
    relative_error: f64,
}

impl CheckedRun {
    /// Compares two runs. The error of the mode g is absolute, and that of a derivative is divided
    /// by `max(1, size)`.
    fn new(mode: &Mode, derivatives: &[Derivative], run: Run, check: Run, sizes: &[f64]) -> Self {
        let mut errors = run.differences(&check);
        let error_of_g = errors[0];
        // At a few points, the round-off of two runs may agree by chance.
        if let Some(plan) = run.plan {
            let noise = mode.precision.scaled(NOISE) * sizes[0];
            for (error, derivative) in errors.iter_mut().zip(derivatives).skip(1) {
                let floor = noise / plan.step.powi(derivative.differences());
                *error = largest([*error, floor]);
            }
        }
        for (error, size) in errors.iter_mut().zip(sizes) {
            *error /= size.max(1.0);
        }
        if let Some(transformation) = mode.matrices.equation.transformation() {
            for error in &mut errors[1..] {
                *error /= transformation.derivative_allowance();
            }
        }
        let relative_error = largest(errors);
        Self {
            runs: Runs { run, check },
            error: largest([error_of_g, relative_error]),
            relative_error,
        }
    }
}

impl<'a> Task<'a> {
    pub fn new(
        settings: &'a SolverSettings,
        equation: Equation<'a>,
        points: &'a Points,
    ) -> Result<Self> {
        let (control, bounds) = (&settings.control, points.bounds());
        let precision = settings.precision;
        let mode = Mode {
            precision,
            ..Mode::new(equation, settings.columns.as_deref(), &settings.derivatives)?
        };
        // Check the work limit at one cell per unit of time first, since sampling the potential
        // over a longer range could overflow.
        control.limits().check_cells(bounds.deepest)?;
        let range = widest_x_range(
            points.base,
            &bounds,
            &settings.choices,
            settings.step,
            precision,
        );
        let problem = Problem::new(mode, points, range, control)?;
        if precision == Precision::DoubleDouble && settings.on_miss == OnMiss::Fail {
            points.check_placing(&problem.profile, settings.tolerance)?;
        }

        // With a step set by hand, the user's other choices apply to that run and not to the run
        // that estimates its error.
        let choices = if settings.step.is_some() {
            Choices::default_in(precision)
        } else {
            settings.choices
        };
        let for_derivatives =
            GAIN_PER_DERIVATIVE.powi(problem.mode.quantities.highest_order() as i32);
        let accuracy = settings.tolerance.min(LOOSEST_ACCURACY) / for_derivatives;
        let coarse = Planner::new(&problem, choices, accuracy).cheapest();
        let fine = Planner::new(&problem, choices, accuracy / GAIN)
            .finer_than(&coarse)
            .cheapest();

        let mut by_hand = None;
        if let Some(step) = settings.step {
            let planner = Planner::new(
                &problem,
                settings.choices,
                precision.scaled(BY_HAND_ACCURACY),
            );
            stability::check(&problem, planner.first_scheme(), step, &fine)?;
            by_hand = Some(planner.with_step(step));
        }
        Ok(Self {
            settings,
            problem,
            choices,
            coarse,
            fine,
            by_hand,
        })
    }

    pub fn mode(&self) -> &Mode<'a> {
        &self.problem.mode
    }

    fn designs(&self) -> impl Iterator<Item = &Design> {
        [&self.coarse, &self.fine].into_iter().chain(&self.by_hand)
    }

    /// The estimated cost of all the planned runs, in grid-cell updates.
    pub fn cost(&self) -> f64 {
        self.designs().map(|design| design.cost).sum()
    }

    /// The estimated memory in bytes while the evolution runs.
    pub fn memory(&self) -> f64 {
        let (points, mode) = (self.problem.points, self.mode());
        let of_design = |design: &Design| {
            let sampler = design.grid.as_ref().map_or(0.0, |grid| {
                sampling::memory(points, grid, mode.fields.count())
            });
            design.memory + mode.precision.words() * sampler
        };
        let values = mode.fields.components()
            * (mode.quantities.len() + RUNS_HELD * self.settings.derivatives.len());
        let of_each_point = mode.precision.words() * VALUE_BYTES * values as f64 + WAITING_BYTES;
        largest(self.designs().map(of_design)) + of_each_point * points.len() as f64
    }

    pub fn solve(&self) -> Result<(Part, Option<Plan>)> {
        let mut checked = self.refine()?;
        if self.is_worth_a_last_resort(&checked)
            && let Some(collocated) = self.by_collocation_alone()?
            && self.enforced_error(&collocated) < self.enforced_error(&checked)
        {
            checked = collocated;
        }
        if let Some(design) = &self.by_hand {
            checked = self.measure_by_hand(design, checked.runs.run)?;
        }

        let (held, on_miss) = (self.enforced_error(&checked), self.settings.on_miss);
        if !held.is_finite() || (on_miss == OnMiss::Fail && held > self.settings.tolerance) {
            return Err(self.shortfall(held));
        }
        let plan = checked.runs.run.plan;
        let part = Part {
            low_words: std::mem::take(&mut checked.runs.run.low_words),
            columns: checked.runs.map(|run| run.columns),
            error: checked.error,
        };
        Ok((part, plan))
    }

    /// For a step set by hand, the depth behind the light cone below which points come from
    /// collocation, not the grid.
    pub fn collocated_depth(&self) -> f64 {
        self.by_hand
            .as_ref()
            .map_or(f64::INFINITY, Design::collocated_depth)
    }

    /// The error, absolute or relative, that is finally compared with the tolerance.
    ///
    /// Where the potential U is negative the mode g may grow without bound, and its round-off grows
    /// with it. The runs still aim at the absolute tolerance, but an error relative to the largest
    /// |g| is accepted. So it is for a system, whose mode may be large however stable it is.
    fn enforced_error(&self, checked: &CheckedRun) -> f64 {
        let Problem {
            points,
            bounds,
            profile,
            ..
        } = &self.problem;
        if profile.extremes(bounds.corner.x_range(points.base)).floor < 0.0 || self.is_system() {
            checked.relative_error
        } else {
            checked.error
        }
    }

    fn round_off(&self) -> f64 {
        self.settings.precision.scaled(ROUND_OFF)
    }

    fn is_system(&self) -> bool {
        self.mode().matrices.equation.as_potential().is_none()
    }

    fn run(&self, design: &Design) -> Result<Run> {
        Run::new(&self.problem, design, &self.settings.derivatives)
    }

    fn run_against(&self, design: &Design, check: Run) -> Result<CheckedRun> {
        let run = self.run(design)?;
        let sizes = run.sizes();
        Ok(CheckedRun::new(
            self.mode(),
            &self.settings.derivatives,
            run,
            check,
            &sizes,
        ))
    }

    /// Whether a further run fits within the limits. If so, its cost is added to the planned work.
    fn admit(&self, design: &Design) -> bool {
        let limits = self.problem.control.limits();
        let is_within =
            limits.check_cells(design.cost).is_ok() && limits.check_memory(design.memory).is_ok();
        if is_within {
            self.problem.control.expect(design.cost);
        }
        is_within
    }

    /// The difference between two automatic runs at which refinement stops.
    fn goal(&self) -> f64 {
        if self.settings.on_miss == OnMiss::Fail && self.by_hand.is_none() {
            self.settings.tolerance
        } else {
            (LENIENCE * self.settings.tolerance).max(self.settings.precision.scaled(LENIENT_FLOOR))
        }
    }

    /// Makes finer runs until two successive ones agree, or their difference stops shrinking.
    fn refine(&self) -> Result<CheckedRun> {
        let mut design = self.fine.clone();
        let mut checked = self.run_against(&design, self.run(&self.coarse)?)?;
        let mut previous_error = f64::INFINITY;
        for _ in 0..MOST_REFINEMENTS {
            let error = if self.is_system() {
                checked.relative_error
            } else {
                checked.error
            };
            let is_stalled = design.accuracy < self.round_off() && error > previous_error / 2.0;
            if error <= self.goal() || is_stalled || !error.is_finite() {
                break;
            }
            previous_error = error;
            // The last run should be `GAIN` times more accurate than the coarser one, whose error
            // was measured, so the refinement is reduced by that factor.
            let refinement = error / self.settings.tolerance / GAIN;
            let accuracy = design.accuracy / refinement.clamp(LEAST_REFINEMENT, MOST_REFINEMENT);
            design = Planner::new(&self.problem, self.choices, accuracy)
                .finer_than(&design)
                .cheapest();
            if !self.admit(&design) {
                break;
            }
            checked = self.run_against(&design, checked.runs.run)?;
        }
        Ok(checked)
    }

    /// Whether the grids missed the tolerance by what may be round-off, which pure collocation
    /// reduces.
    fn is_worth_a_last_resort(&self, checked: &CheckedRun) -> bool {
        let error = self.enforced_error(checked);
        let has_missed = error > self.goal() && error.is_finite();
        let may_be_round_off = checked.relative_error < WORST_ROUND_OFF;
        has_missed
            && may_be_round_off
            && self.settings.on_miss == OnMiss::Fail
            && self.choices.is_free()
    }

    /// Makes two runs by collocation with no grid, if affordable. Such runs are far slower than a
    /// grid, but have far less round-off, above all in high derivatives.
    fn by_collocation_alone(&self) -> Result<Option<CheckedRun>> {
        let accuracy = self.coarse.accuracy.max(self.round_off());
        let coarse = Planner::new(&self.problem, self.choices, accuracy).without_grid();
        let fine = Planner::new(&self.problem, self.choices, accuracy / GAIN).without_grid();
        // The round-off of a transformed mode of high l comes from its strip, which this cannot
        // mend.
        let extra_cells = match self.mode().matrices.equation.transformation() {
            Some(_) => 0.0,
            None => LAST_RESORT_CELLS,
        };
        let is_affordable = fine.cost < LAST_RESORT_FACTOR * self.cost() + extra_cells;

        if !(is_affordable && self.admit(&coarse) && self.admit(&fine)) {
            return Ok(None);
        }
        self.run_against(&fine, self.run(&coarse)?).map(Some)
    }

    /// Runs a `design` that was set by hand, and measures its error against a `reference`.
    fn measure_by_hand(&self, design: &Design, reference: Run) -> Result<CheckedRun> {
        const BLOWN_UP: &str = "is unstable, and blew up";
        let failure =
            |fault: &str| Error::Inaccurate(format!("the run {fault}. {}", self.remedy_by_hand()));
        let run = match self.run(design) {
            Err(Error::Inaccurate(_)) => return Err(failure(BLOWN_UP)),
            other => other?,
        };

        // Take the size from the grid's points only. Collocated points near the cone are always
        // accurate, and would hide the relative error of the rest.
        let collocated_depth = design
            .grid
            .as_ref()
            .map_or(0.0, |grid| grid.collocated_depth);
        let (interior, width) = (&self.problem.points.interior, self.mode().width());
        let errors = run.differences(&reference);
        for (error, column) in errors.into_iter().zip(&reference.columns) {
            let evolved =
                (0..interior.len()).filter(|&slot| interior[slot].depth >= collocated_depth);
            let size = largest(
                evolved
                    .flat_map(|slot| &column[slot * width..][..width])
                    .copied(),
            );
            if error.is_nan() || error >= BLOWN_UP_FACTOR * size.max(G_ON_CONE) {
                return Err(failure(BLOWN_UP));
            }
            if error > (GROSS_FRACTION * size).max(GROSS_ERROR) {
                return Err(failure("is grossly under-resolved"));
            }
        }
        let sizes = reference.sizes();
        Ok(CheckedRun::new(
            self.mode(),
            &self.settings.derivatives,
            run,
            reference,
            &sizes,
        ))
    }

    fn remedy_by_hand(&self) -> String {
        let advice = stability::advice(&self.fine);
        if self.settings.choices.initial_data != InitialData::Hadamard {
            return advice;
        }
        format!("The Hadamard sum needs a narrow strip; try `initial_data = collocation`. {advice}")
    }

    fn shortfall(&self, error: f64) -> Error {
        if !error.is_finite() {
            return Error::not_finite(self.problem.bounds.latest);
        }
        let remedy = if self.by_hand.is_some() {
            self.remedy_by_hand()
        } else if let Some(remedy) =
            stability::growth_of_round_off(&self.problem, self.settings.tolerance)
        {
            remedy
        } else if error >= WORST_ROUND_OFF && self.choices.is_free() {
            "The grids do not converge. Check that the Taylor coefficients of U are right, or give \
             a `strip` as wide as the last t, which needs no grid"
                .to_owned()
        } else {
            let within_reach = 10_f64.powf((2.0 * error).log10().ceil());
            let or_else = if self.choices.is_free() {
                ""
            } else {
                ", or leave out the settings made by hand"
            };
            format!("Finer runs do no better; use `tolerance = {within_reach:.0e}`{or_else}")
        };
        let tolerance = self.settings.tolerance;
        Error::Inaccurate(format!(
            "the error is {error:.1e}, above the tolerance of {tolerance:e}. {remedy}"
        ))
    }
}
