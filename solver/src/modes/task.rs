//! One mode from plan to checked result.

use super::problem::{Problem, Reach};
use super::run::Run;
use super::solution::Solution;
use super::solver::Request;
use crate::error::{Error, Result};
use crate::geometry::points::Points;
use crate::initial_data::InitialData;
use crate::numerics::series::largest;
use crate::plan::{self, Choices, Design, Planner, guard};
use crate::potential::Potential;
use crate::potential::survey::Survey;
use crate::sampling::sampler;

/// Each run aims this many times lower than the one that checks it.
const GAIN: f64 = 30.0;
/// Runs after the first two, before the tolerance is given up.
const MOST_REFINEMENTS: usize = 6;
/// If runs that aim below this stop coming closer, what parts them is round-off.
const ROUND_OFF: f64 = 1e-14;
/// Collocation alone is tried last if it costs less than so many times the grids, plus so many cells.
const LAST_RESORT: (f64, f64) = (100.0, 1e10);
/// A run by hand is grossly wrong if it errs by this share of the result, and by more than this much.
const GROSS: (f64, f64) = (0.1, 1e-4);
/// The bytes of a point while it waits for its patch or its level, in a list that may be half empty.
const WAITING_BYTES: usize = 48;

/// A mode that has been planned and has passed every check that can be made beforehand.
pub struct Task<'a> {
    request: &'a Request,
    problem: Problem<'a>,
    /// What is fixed in the two runs of `pair`.
    choices: Choices,
    pair: [Design; 2],
    /// The run with a step set by hand, which the pair then checks.
    by_hand: Option<Design>,
}

/// A run, the one that it was compared with, and their difference in the sense of the tolerance.
struct Checked {
    run: Run,
    check: Run,
    error: f64,
}

impl Checked {
    fn new(run: Run, check: Run, sizes: &[f64]) -> Self {
        let scaled = run.differences(&check).into_iter().zip(sizes).enumerate();
        let error = largest(scaled.map(|(column, (error, size))| {
            if column == 0 {
                error
            } else {
                error / size.max(1.0)
            }
        }));
        Self { run, check, error }
    }
}

impl<'a> Task<'a> {
    pub fn new(
        request: &'a Request,
        potential: &'a dyn Potential,
        points: &'a Points,
    ) -> Result<Self> {
        let reach = Reach::of(points);
        let beyond = plan::overreach(reach.deepest, &request.choices, request.step);
        let ends = [
            points.base - reach.corner[0] / 2.0 - beyond,
            points.base + reach.corner[1] / 2.0 + beyond,
        ];
        // Even one cell for each unit of time would be too many, and the survey could overflow.
        request.control.limits().check_cells(reach.deepest)?;
        let survey = Survey::new(potential, points.base, ends)?;
        let problem = Problem {
            potential,
            points,
            needs: &request.needs,
            control: &request.control,
            reach,
            survey,
        };

        let choices = if request.step.is_some() {
            Choices::default()
        } else {
            request.choices
        };
        // Each derivative brings out the shortest waves, which have the largest errors.
        let order = request
            .needs
            .order(0)
            .max(request.needs.order(1) + request.needs.fields() - 1);
        let accuracy = request.tolerance.min(1e-3) / 4_f64.powi(order as i32);
        let coarse = Planner::new(&problem, choices, accuracy).cheapest(None);
        let fine = Planner::new(&problem, choices, accuracy / GAIN).cheapest(Some(&coarse));
        let by_hand = request.step.map(|step| {
            let (scheme, design) = Planner::new(&problem, request.choices, 1e-16).with_step(step);
            guard::check_stability(&problem, scheme, step, &fine).map(|()| design)
        });
        Ok(Self {
            request,
            problem,
            choices,
            by_hand: by_hand.transpose()?,
            pair: [coarse, fine],
        })
    }

    fn designs(&self) -> impl Iterator<Item = &Design> {
        self.pair.iter().chain(&self.by_hand)
    }

    /// In cells.
    pub fn cost(&self) -> f64 {
        self.designs().map(|design| design.cost).sum()
    }

    /// In bytes, while it runs.
    pub fn memory(&self) -> f64 {
        let columns = self.request.needs.len() + 3 * self.request.derivatives.len();
        let each_point = (8 * columns + WAITING_BYTES) as f64;
        let sampling = |design: &Design| {
            design
                .grid
                .as_ref()
                .map_or(0.0, |grid| sampler::memory(self.problem.points, grid))
        };
        largest(
            self.designs()
                .map(|design| design.memory + sampling(design)),
        ) + each_point * self.problem.points.len() as f64
    }

    pub fn solve(&self) -> Result<Solution> {
        let automatic = self.refine()?;
        let Checked { run, check, error } = match &self.by_hand {
            Some(design) => self.against(design, automatic.run)?,
            None => automatic,
        };
        if self.request.is_strict && error > self.request.tolerance || !error.is_finite() {
            return Err(Error::Inaccurate(self.shortfall(error)));
        }
        let check = if self.request.keeps_check {
            self.scatter(check.columns)
        } else {
            Vec::new()
        };
        let derivatives = self.request.derivatives.clone();
        let shallowest = self
            .by_hand
            .iter()
            .flat_map(|design| &design.grid)
            .next()
            .map_or(f64::INFINITY, |grid| grid.shallowest);
        Ok(Solution {
            derivatives,
            columns: self.scatter(run.columns),
            check,
            error,
            plan: run.plan,
            shallowest,
        })
    }

    fn run(&self, design: &Design) -> Result<Run> {
        Run::new(&self.problem, design, &self.request.derivatives)
    }

    fn compare(&self, design: &Design, check: Run) -> Result<Checked> {
        let run = self.run(design)?;
        let sizes = run.sizes();
        Ok(Checked::new(run, check, &sizes))
    }

    /// Whether a further run is within the limits. If so, it is added to the work expected.
    fn admits(&self, design: &Design) -> bool {
        let (control, limits) = (self.problem.control, self.problem.control.limits());
        limits
            .check_cells(design.cost)
            .and(limits.check_memory(design.memory))
            .inspect(|()| control.expect(design.cost))
            .is_ok()
    }

    /// Makes finer runs until two in a row agree, or stop coming closer.
    fn refine(&self) -> Result<Checked> {
        let Request {
            tolerance,
            is_strict,
            ..
        } = *self.request;
        // A caller that carries the error along needs it to be only roughly as planned.
        let goal = if is_strict && self.by_hand.is_none() {
            tolerance
        } else {
            (10.0 * tolerance).max(1e-12)
        };
        let mut design = self.pair[1].clone();
        let mut checked = self.compare(&design, self.run(&self.pair[0])?)?;
        let mut previous = f64::INFINITY;
        for _ in 0..MOST_REFINEMENTS {
            let is_stalled = design.accuracy < ROUND_OFF && checked.error > previous / 2.0;
            if checked.error <= goal
                || is_stalled
                || !checked.error.is_finite() && previous.is_finite()
            {
                break;
            }
            previous = checked.error.min(f64::MAX);
            // The last run should be GAIN times better than the one that missed.
            let accuracy = design.accuracy / (previous / tolerance / GAIN).clamp(3.0, 1e3);
            design = Planner::new(&self.problem, self.choices, accuracy).cheapest(Some(&design));
            if !self.admits(&design) {
                break;
            }
            checked = self.compare(&design, checked.run)?;
        }
        if checked.error <= goal
            || !is_strict
            || !self.choices.is_free()
            || !checked.error.is_finite()
        {
            return Ok(checked);
        }
        // Collocation is far slower, but has far less round-off, above all in high derivatives.
        let [coarse, fine] = [1.0, GAIN].map(|gain| {
            Planner::new(
                &self.problem,
                self.choices,
                self.pair[0].accuracy.max(1e-14) / gain,
            )
            .without_grid()
        });
        if fine.cost < LAST_RESORT.0 * self.cost() + LAST_RESORT.1
            && self.admits(&coarse)
            && self.admits(&fine)
        {
            let collocated = self.compare(&fine, self.run(&coarse)?)?;
            if collocated.error < checked.error {
                return Ok(collocated);
            }
        }
        Ok(checked)
    }

    /// Runs a design that was set by hand, and measures its error.
    fn against(&self, design: &Design, reference: Run) -> Result<Checked> {
        let run = self.run(design).map_err(|error| match error {
            Error::Inaccurate(_) => Error::Inaccurate(format!(
                "the run is unstable, and blew up. {}",
                self.remedy()
            )),
            other => other,
        })?;
        // The points beside the cone are always right, and would hide how wrong the rest are.
        let shallowest = design.grid.as_ref().map_or(0.0, |grid| grid.shallowest);
        for (error, column) in run
            .differences(&reference)
            .into_iter()
            .zip(&reference.columns)
        {
            let evolved = column
                .iter()
                .zip(&self.problem.points.interior)
                .filter(|(_, point)| point.depth >= shallowest);
            let size = largest(evolved.map(|(value, _)| *value));
            if error.is_nan() || error > (GROSS.0 * size).max(GROSS.1) {
                let fault = if error < 10.0 * size.max(0.5) {
                    "is grossly under-resolved"
                } else {
                    "is unstable, and blew up"
                };
                return Err(Error::Inaccurate(format!(
                    "the run {fault}. {}",
                    self.remedy()
                )));
            }
        }
        let sizes = reference.sizes();
        Ok(Checked::new(run, reference, &sizes))
    }

    fn remedy(&self) -> String {
        let advice = guard::advice(&self.pair[1]);
        match self.request.choices.initial_data {
            InitialData::Hadamard => {
                format!(
                    "The Hadamard sum needs a narrow strip; try --initial-data collocation. {advice}"
                )
            }
            _ => advice,
        }
    }

    fn shortfall(&self, error: f64) -> String {
        let tolerance = self.request.tolerance;
        let remedy = if self.by_hand.is_some() {
            self.remedy()
        } else if !error.is_finite() {
            "The solution overflows; ask for earlier times".to_owned()
        } else {
            let or = if self.choices.is_free() {
                ""
            } else {
                ", or leave out the settings made by hand"
            };
            format!(
                "Finer runs do no better; use --tolerance {:.0e}{or}",
                10_f64.powf((2.0 * error).log10().ceil())
            )
        };
        format!("the error is {error:.1e}, above the tolerance of {tolerance:e}. {remedy}")
    }

    /// Puts values of the interior points in the user's order, and divides radial derivatives by f.
    fn scatter(&self, columns: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        let points = self.problem.points;
        let scattered =
            columns
                .into_iter()
                .zip(&self.request.derivatives)
                .map(|(values, derivative)| {
                    let radii = points.radii.as_ref().filter(|_| derivative.is_radial());
                    let mut column = vec![0.0; points.len()];
                    for (point, value) in points.interior.iter().zip(values) {
                        column[point.index] = radii.map_or(value, |(base, radii)| {
                            value / derivative.divisor(radii[point.index], *base)
                        });
                    }
                    column
                });
        scattered.collect()
    }
}
