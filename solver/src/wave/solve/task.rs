//! One evolution, from its plan to a checked result.
//!
//! Two runs are made, of which the finer aims far lower. If they agree to the tolerance the finer
//! one is returned, and otherwise still finer ones follow.

use super::columns::Part;
use super::run::Run;
use super::settings::{OnMiss, SolverSettings};
use super::solution::Plan;
use crate::error::{Error, Result};
use crate::limits::VALUE_BYTES;
use crate::numerics::series::largest;
use crate::wave::plan::planner::{Planner, widest_x_range};
use crate::wave::plan::{Choices, Design, InitialData, stability};
use crate::wave::problem::Problem;
use crate::wave::problem::points::Points;
use crate::wave::problem::potential::Potential;
use crate::wave::problem::profile::PotentialProfile;
use crate::wave::problem::quantities::G_ON_CONE;
use crate::wave::sampling;

/// Each run aims this many times lower than the one that checks it.
const GAIN: f64 = 30.0;
/// No run aims above this, where the planner's models stop holding.
const LOOSEST_ACCURACY: f64 = 1e-3;
/// Each derivative brings out the shortest waves, which have the largest errors. So for each, the
/// runs aim this many times lower. Fitted.
const GAIN_PER_DERIVATIVE: f64 = 4.0;
/// In a run with a step set by hand, all else aims at this, so that the step sets the error.
const BY_HAND_ACCURACY: f64 = 1e-16;

/// Runs after the first two, before the tolerance is given up.
const MOST_REFINEMENTS: usize = 6;
/// Each of those aims lower than the last by a factor between these.
const LEAST_REFINEMENT: f64 = 3.0;
const MOST_REFINEMENT: f64 = 1e3;
/// If runs that aim below this stop coming closer, what parts them is round-off.
const ROUND_OFF: f64 = 1e-14;
/// Where a miss is not an error, runs are refined only past this many times the tolerance, and
/// only down to the floor.
const LENIENCE: f64 = 10.0;
const LENIENT_FLOOR: f64 = 1e-12;
/// Collocation alone is tried last if it costs less than so many times the grids, plus so many
/// cells.
const LAST_RESORT_FACTOR: f64 = 100.0;
const LAST_RESORT_CELLS: f64 = 1e10;
/// It is a cure for round-off. Grids that stay farther apart than this are at fault in some other
/// way, which it would only hide.
const WORST_ROUND_OFF: f64 = 1e-4;

/// A run by hand is grossly wrong if it errs by this share of the result, and by more than this
/// much.
const GROSS_SHARE: f64 = 0.1;
const GROSS_ERROR: f64 = 1e-4;
/// It has blown up if it errs by this many times the larger of the result and g on the cone.
const BLOWN_UP_FACTOR: f64 = 10.0;

/// The bytes of a point while it waits for its patch or its level, in a list that may be half
/// empty.
const WAITING_BYTES: f64 = 48.0;
/// So many runs' columns are held at once.
const RUNS_HELD: usize = 3;

/// An evolution that has been planned and has passed every check that can be made beforehand.
pub struct Task<'a> {
    settings: &'a SolverSettings,
    problem: Problem<'a>,
    /// What is fixed in the coarse and the fine run.
    choices: Choices,
    coarse: Design,
    fine: Design,
    /// The run with a step set by hand, which the other two then check.
    by_hand: Option<Design>,
}

/// A run, the one that it was compared with, and their difference in the sense of the tolerance.
struct Checked {
    run: Run,
    check: Run,
    error: f64,
    /// The same, if the error of g too is taken relative to its size.
    relative_error: f64,
}

impl Checked {
    /// The error of g is absolute. That of a derivative is relative to its size, if that is above
    /// 1.
    fn new(run: Run, check: Run, sizes: &[f64]) -> Self {
        let mut errors = run.differences(&check);
        let error_of_g = errors[0];
        for (error, size) in errors.iter_mut().zip(sizes) {
            *error /= size.max(1.0);
        }
        let relative_error = largest(errors);
        Self {
            run,
            check,
            error: largest([error_of_g, relative_error]),
            relative_error,
        }
    }
}

impl<'a> Task<'a> {
    pub fn new(
        settings: &'a SolverSettings,
        potential: &'a dyn Potential,
        points: &'a Points,
    ) -> Result<Self> {
        let SolverSettings {
            quantities,
            control,
            ..
        } = settings;
        let bounds = points.bounds();
        // Past this, even one cell for each unit of time would be too many, and the survey could
        // overflow.
        control.limits().check_cells(bounds.deepest)?;
        let range = widest_x_range(points.base, &bounds, &settings.choices, settings.step);
        let profile = PotentialProfile::new(potential, points.base, range)?;
        let problem = Problem {
            potential,
            points,
            quantities,
            control,
            bounds,
            profile,
        };

        // With a step set by hand, the other settings belong to that run and not to its check.
        let choices = if settings.step.is_some() {
            Choices::default()
        } else {
            settings.choices
        };
        let for_derivatives = GAIN_PER_DERIVATIVE.powi(quantities.highest_order() as i32);
        let accuracy = settings.tolerance.min(LOOSEST_ACCURACY) / for_derivatives;
        let coarse = Planner::new(&problem, choices, accuracy).cheapest();
        let fine = Planner::new(&problem, choices, accuracy / GAIN)
            .finer_than(&coarse)
            .cheapest();

        let mut by_hand = None;
        if let Some(step) = settings.step {
            let planner = Planner::new(&problem, settings.choices, BY_HAND_ACCURACY);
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

    fn designs(&self) -> impl Iterator<Item = &Design> {
        [&self.coarse, &self.fine].into_iter().chain(&self.by_hand)
    }

    /// In cells.
    pub fn cost(&self) -> f64 {
        self.designs().map(|design| design.cost).sum()
    }

    /// In bytes, while it runs.
    pub fn memory(&self) -> f64 {
        let points = self.problem.points;
        let of_design = |design: &Design| {
            let sampler = design
                .grid
                .as_ref()
                .map_or(0.0, |grid| sampling::memory(points, grid));
            design.memory + sampler
        };
        let values = self.settings.quantities.len() + RUNS_HELD * self.settings.derivatives.len();
        let of_each_point = VALUE_BYTES * values as f64 + WAITING_BYTES;
        largest(self.designs().map(of_design)) + of_each_point * points.len() as f64
    }

    /// The checked values, and the grid that gave them if there was one.
    pub fn solve(&self) -> Result<(Part, Option<Plan>)> {
        let mut checked = self.refine()?;
        if self.is_worth_a_last_resort(&checked)
            && let Some(collocated) = self.by_collocation_alone()?
            && collocated.error < checked.error
        {
            checked = collocated;
        }
        if let Some(design) = &self.by_hand {
            checked = self.measure_by_hand(design, checked.run)?;
        }

        let (held, on_miss) = (self.held_error(&checked), self.settings.on_miss);
        if !held.is_finite() || (on_miss == OnMiss::Fail && held > self.settings.tolerance) {
            return Err(self.shortfall(held));
        }
        let Checked {
            run, check, error, ..
        } = checked;
        let part = Part {
            columns: run.columns,
            check: check.columns,
            error,
        };
        Ok((part, run.plan))
    }

    /// With a step set by hand, points that are shallower than this come from no grid.
    pub fn collocated_depth(&self) -> f64 {
        self.by_hand
            .as_ref()
            .map_or(f64::INFINITY, Design::collocated_depth)
    }

    /// The error that must be within the tolerance in the end.
    ///
    /// Where U is negative g may grow without bound, and its round-off grows with it. The runs
    /// still aim at the absolute tolerance, but one that is relative to the largest |g| is
    /// accepted.
    fn held_error(&self, checked: &Checked) -> f64 {
        let Problem {
            points,
            bounds,
            profile,
            ..
        } = &self.problem;
        if profile.extremes(bounds.corner.x_range(points.base)).floor < 0.0 {
            checked.relative_error
        } else {
            checked.error
        }
    }

    fn run(&self, design: &Design) -> Result<Run> {
        Run::new(&self.problem, design, &self.settings.derivatives)
    }

    fn run_against(&self, design: &Design, check: Run) -> Result<Checked> {
        let run = self.run(design)?;
        let sizes = run.sizes();
        Ok(Checked::new(run, check, &sizes))
    }

    /// Whether a further run is within the limits. If so, it is added to the work expected.
    fn admit(&self, design: &Design) -> bool {
        let limits = self.problem.control.limits();
        let is_within =
            limits.check_cells(design.cost).is_ok() && limits.check_memory(design.memory).is_ok();
        if is_within {
            self.problem.control.expect(design.cost);
        }
        is_within
    }

    /// The difference between two automatic runs that is small enough.
    fn goal(&self) -> f64 {
        if self.settings.on_miss == OnMiss::Fail && self.by_hand.is_none() {
            self.settings.tolerance
        } else {
            (LENIENCE * self.settings.tolerance).max(LENIENT_FLOOR)
        }
    }

    /// Makes finer runs until two in a row agree, or stop coming closer.
    fn refine(&self) -> Result<Checked> {
        let mut design = self.fine.clone();
        let mut checked = self.run_against(&design, self.run(&self.coarse)?)?;
        let mut previous_error = f64::INFINITY;
        for _ in 0..MOST_REFINEMENTS {
            let is_stalled = design.accuracy < ROUND_OFF && checked.error > previous_error / 2.0;
            if checked.error <= self.goal() || is_stalled || !checked.error.is_finite() {
                break;
            }
            previous_error = checked.error;
            // The last run should be GAIN times better than the one that missed.
            let refinement = checked.error / self.settings.tolerance / GAIN;
            let accuracy = design.accuracy / refinement.clamp(LEAST_REFINEMENT, MOST_REFINEMENT);
            design = Planner::new(&self.problem, self.choices, accuracy)
                .finer_than(&design)
                .cheapest();
            if !self.admit(&design) {
                break;
            }
            checked = self.run_against(&design, checked.run)?;
        }
        Ok(checked)
    }

    /// Whether the grids have missed by what may be round-off, which collocation alone can cure.
    fn is_worth_a_last_resort(&self, checked: &Checked) -> bool {
        let error = self.held_error(checked);
        let has_missed = error > self.goal() && error.is_finite();
        let may_be_round_off = checked.relative_error < WORST_ROUND_OFF;
        has_missed
            && may_be_round_off
            && self.settings.on_miss == OnMiss::Fail
            && self.choices.is_free()
    }

    /// Two runs with no grid, if they cost little enough. They are far slower, but have far less
    /// round-off, above all in high derivatives.
    fn by_collocation_alone(&self) -> Result<Option<Checked>> {
        let accuracy = self.coarse.accuracy.max(ROUND_OFF);
        let coarse = Planner::new(&self.problem, self.choices, accuracy).without_grid();
        let fine = Planner::new(&self.problem, self.choices, accuracy / GAIN).without_grid();
        let is_affordable = fine.cost < LAST_RESORT_FACTOR * self.cost() + LAST_RESORT_CELLS;
        if !(is_affordable && self.admit(&coarse) && self.admit(&fine)) {
            return Ok(None);
        }
        self.run_against(&fine, self.run(&coarse)?).map(Some)
    }

    /// Runs a `design` that was set by hand, and measures its error against a `reference`.
    fn measure_by_hand(&self, design: &Design, reference: Run) -> Result<Checked> {
        const BLOWN_UP: &str = "is unstable, and blew up";
        let failure =
            |fault: &str| Error::Inaccurate(format!("the run {fault}. {}", self.remedy_by_hand()));
        let run = match self.run(design) {
            Err(Error::Inaccurate(_)) => return Err(failure(BLOWN_UP)),
            other => other?,
        };

        // The points beside the cone are always right, and would hide how wrong the rest are.
        let collocated_depth = design
            .grid
            .as_ref()
            .map_or(0.0, |grid| grid.collocated_depth);
        let interior = &self.problem.points.interior;
        let errors = run.differences(&reference);
        for (error, column) in errors.into_iter().zip(&reference.columns) {
            let evolved =
                (0..interior.len()).filter(|&slot| interior[slot].depth >= collocated_depth);
            let size = largest(evolved.map(|slot| column[slot]));
            if error.is_nan() || error >= BLOWN_UP_FACTOR * size.max(G_ON_CONE) {
                return Err(failure(BLOWN_UP));
            }
            if error > (GROSS_SHARE * size).max(GROSS_ERROR) {
                return Err(failure("is grossly under-resolved"));
            }
        }
        let sizes = reference.sizes();
        Ok(Checked::new(run, reference, &sizes))
    }

    fn remedy_by_hand(&self) -> String {
        let advice = stability::advice(&self.fine);
        if self.settings.choices.initial_data != InitialData::Hadamard {
            return advice;
        }
        format!("The Hadamard sum needs a narrow strip; try `initial_data = collocation`. {advice}")
    }

    /// The error of a result that misses the tolerance.
    fn shortfall(&self, error: f64) -> Error {
        if !error.is_finite() {
            return Error::not_finite(self.problem.bounds.latest);
        }
        let remedy = if self.by_hand.is_some() {
            self.remedy_by_hand()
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
