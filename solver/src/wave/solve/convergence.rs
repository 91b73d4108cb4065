//! The order of convergence, measured from runs at three step sizes.

use super::batch::{ModeRequest, check_has_precise_form, with_placed_points};
use super::settings::OnMiss;
use super::solution::{Plan, Solution};
use super::solver::Solver;
use crate::error::{Error, Result, require, require_positive};
use crate::numerics::double_double::DoubleDouble;
use crate::numerics::real::Precision;
use crate::numerics::series::largest;
use crate::wave::problem::points::Points;
use crate::wave::problem::potential::Potential;
use crate::wave::problem::system::{Equation, System};
use crate::wave::scheme::Stencil;

/// The relative change of step with which the finest run is repeated to measure round-off. It
/// changes every rounding error, but hardly changes the truncation error.
const STEP_PERTURBATION: f64 = 1e-10;
/// The least ratio of a difference between runs to the measured round-off for an order to be
/// reported.
const ABOVE_ROUND_OFF: f64 = 3.0;
/// The further factor above round-off at which doubles are trusted. Nearer to it, round-off could
/// shift the order by more than about 0.1.
const CLEAR_OF_ROUND_OFF: f64 = 10.0;
/// An upper bound on the relative round-off of the initial data. Repeating the finest run does not
/// measure it, since both runs have nearly the same strip.
const STRIP_ROUND_OFF: f64 = 2e-15;

/// The interval in which the order is found by bisection. Its ends are chosen so that no midpoint
/// is 0, where the formula is 0/0.
const LOWEST_ORDER: f64 = -64.1;
const HIGHEST_ORDER: f64 = 128.0;

#[derive(Clone, Copy, Debug)]
struct PerStep<T> {
    coarse: T,
    middle: T,
    fine: T,
}

/// One mode computed at three step sizes, to measure the order of convergence.
///
/// If the error goes as h^n, the differences obey
/// `(g_fine - g_middle) / (g_middle - g_coarse) = (fine^n - middle^n) / (middle^n - coarse^n)`.
#[derive(Clone, Debug)]
pub struct Convergence {
    steps: PerStep<f64>,
    /// For each step size, the values of the mode g and then of each derivative.
    runs: PerStep<Solution>,
    precision: Precision,
    /// For the mode g and each derivative, the largest measured round-off error of the finest run.
    round_off: Vec<f64>,
    /// For each point, whether every run computed it on its grid, and not by collocation.
    is_evolved: Vec<bool>,
    /// The number of real values at each point.
    width: usize,
    plan: Option<Plan>,
}

impl Solver {
    /// Runs one mode at three `steps`, with everything else the same.
    ///
    /// A centred stencil shows its order only if the initial-data strip's width is fixed. Unless a
    /// width is set, all three runs use that of the coarsest. A fourth run measures the round-off
    /// of the finest. If that hides the order at some x, a centred stencil is run again in
    /// double-double.
    pub fn convergence(
        &self,
        potential: &dyn Potential,
        points: &Points,
        steps: [f64; 3],
    ) -> Result<Convergence> {
        self.convergence_of(Equation::Scalar(potential), points, steps)
    }

    /// Runs a system at three `steps`, as [`convergence`](Self::convergence) does a potential. Each
    /// difference is then the largest over the entries of the mode.
    pub fn convergence_of_system(
        &self,
        system: &System,
        points: &Points,
        steps: [f64; 3],
    ) -> Result<Convergence> {
        self.convergence_of(system.into(), points, steps)
    }

    fn convergence_of(
        &self,
        equation: Equation,
        points: &Points,
        steps: [f64; 3],
    ) -> Result<Convergence> {
        let (steps, settings) = (sorted(steps)?, self.checked_settings()?);
        let in_precision = |precision: Precision| {
            let solver = self.clone().precision(precision);
            with_placed_points(
                &solver.checked_settings()?,
                &[ModeRequest { equation, points }],
                |modes| solver.three_runs(modes[0], steps, precision),
            )
        };
        let study = in_precision(settings.precision)?;
        let can_be_precise = settings.precision == Precision::Double
            && check_has_precise_form(equation, points.base).is_ok();
        if !(can_be_precise && study.is_hidden(points)) {
            return Ok(study);
        }
        // Double-double may be refused for the stencil, or for its cost.
        match in_precision(Precision::DoubleDouble) {
            Err(Error::Invalid(_) | Error::TooLarge(_)) => Ok(study),
            precise => precise,
        }
    }

    fn three_runs(
        &self,
        request: ModeRequest,
        steps: PerStep<f64>,
        precision: Precision,
    ) -> Result<Convergence> {
        let ModeRequest { equation, points } = request;
        // The errors of these runs are being measured, so no tolerance is enforced on them.
        let mut solver = self.clone().on_miss(OnMiss::Report);
        for step in [steps.coarse, steps.middle, steps.fine] {
            solver.clone().step(step).estimate_each(&[request])?;
        }

        let mut collocated_depth: f64 = 0.0;
        let mut run = |name: &str, step: f64| -> Result<_> {
            self.control.begin_stage(format!("the {name} run"));
            let solution = solver.clone().step(step).solve_equation(equation, points)?;
            if let Some(plan) = solution
                .plan()
                .filter(|plan| plan.stencil == Stencil::Centred)
            {
                solver.choices.strip.get_or_insert(plan.strip);
            }
            collocated_depth = collocated_depth.max(solution.collocated_depth);
            Ok(solution)
        };
        let coarse = run("coarse", steps.coarse)?;
        let middle = run("middle", steps.middle)?;
        let fine = run("fine", steps.fine)?;
        let perturbed = run("last", steps.fine * (1.0 + STEP_PERTURBATION))?;

        let mut is_evolved = vec![false; points.len()];
        for point in &points.interior {
            is_evolved[point.index] = point.depth >= collocated_depth;
        }
        let (width, mut round_off) = (fine.width, Vec::new());
        for column in 0..fine.columns.len() {
            let (fine, perturbed) = (
                fine.precise_column(column),
                perturbed.precise_column(column),
            );
            let evolved = (0..fine.len()).filter(|index| is_evolved[index / width]);
            round_off.push(largest(
                evolved.map(|index| (fine[index] - perturbed[index]).hi()),
            ));
        }
        // A derivative may be far smaller than g, and still has the round-off of g over one step.
        let of_differencing =
            precision.scaled(f64::EPSILON) * largest(fine.values().iter().copied()) / steps.fine;
        for noise in &mut round_off[1..] {
            *noise = noise.max(of_differencing);
        }
        let plan = fine.plan();
        let runs = PerStep {
            coarse,
            middle,
            fine,
        };
        Ok(Convergence {
            steps,
            runs,
            precision,
            round_off,
            is_evolved,
            width,
            plan,
        })
    }
}

fn sorted(mut steps: [f64; 3]) -> Result<PerStep<f64>> {
    for step in steps {
        require_positive("a step", step)?;
    }
    steps.sort_by(f64::total_cmp);
    let [fine, middle, coarse] = steps;
    require!(
        coarse > middle && middle > fine,
        "the three steps must differ"
    );
    Ok(PerStep {
        coarse,
        middle,
        fine,
    })
}

impl Convergence {
    /// The grid of the finest run, if it needed one.
    pub fn plan(&self) -> Option<Plan> {
        self.plan
    }

    /// Whether the runs were made in double-double.
    pub fn is_precise(&self) -> bool {
        self.precision == Precision::DoubleDouble
    }

    /// Whether round-off could distort the order of some column, at some x of the `points`.
    fn is_hidden(&self, points: &Points) -> bool {
        points
            .interior
            .chunk_by(|one, next| one.x == next.x)
            .any(|alike| {
                (0..self.round_off.len()).any(|column| {
                    let values = self.values(column, alike.iter().map(|point| point.index));
                    values.is_some_and(|values| {
                        self.above_round_off(column, &values) < CLEAR_OF_ROUND_OFF
                    })
                })
            })
    }

    /// The ratio of the smaller difference between the runs, in these `values` of a `column`, to
    /// the least difference that is more than round-off.
    fn above_round_off(&self, column: usize, values: &[PerStep<DoubleDouble>]) -> f64 {
        let [coarser, finer] = largest_differences(values);
        let size = largest(values.iter().map(|value| value.fine.hi()));

        let noise = f64::max(
            ABOVE_ROUND_OFF * self.round_off[column],
            self.precision.scaled(STRIP_ROUND_OFF) * size,
        );
        coarser.min(finer) / noise
    }

    /// The largest difference between the two coarser runs, and that between the two finer ones.
    ///
    /// The arguments are those of [`order`](Self::order). The result is `None` if none of the
    /// points was computed on a grid.
    pub fn differences(
        &self,
        column: usize,
        points: impl IntoIterator<Item = usize>,
    ) -> Option<[f64; 2]> {
        Some(largest_differences(&self.values(column, points)?))
    }

    /// The order of convergence, from the largest differences over the points with these indices.
    ///
    /// `column` is 0 for the mode g, and k for the k-th requested derivative. Points near the cone
    /// are left out, since they are not computed on a grid. The result is `None` if no point
    /// remains, if the runs differ only by round-off, or if an index is out of range.
    pub fn order(&self, column: usize, points: impl IntoIterator<Item = usize>) -> Option<f64> {
        let values = self.values(column, points)?;
        let [coarser, finer] = largest_differences(&values);
        (self.above_round_off(column, &values) > 1.0)
            .then(|| self.order_with_ratio(coarser / finer))
    }

    fn values(
        &self,
        column: usize,
        points: impl IntoIterator<Item = usize>,
    ) -> Option<Vec<PerStep<DoubleDouble>>> {
        let PerStep {
            coarse,
            middle,
            fine,
        } = &self.runs;
        self.round_off.get(column)?;
        let mut values = Vec::new();
        for point in points {
            if *self.is_evolved.get(point)? {
                values.extend((point * self.width..(point + 1) * self.width).map(|index| {
                    PerStep {
                        coarse: coarse.precise_at(column, index),
                        middle: middle.precise_at(column, index),
                        fine: fine.precise_at(column, index),
                    }
                }));
            }
        }
        (!values.is_empty()).then_some(values)
    }

    /// The order n that gives this `ratio` of the coarser difference to the finer one. The ratio
    /// increases with n, so bisection finds it.
    fn order_with_ratio(&self, ratio: f64) -> f64 {
        let log_coarse = (self.steps.coarse / self.steps.middle).ln();
        let log_fine = (self.steps.fine / self.steps.middle).ln();
        let (mut low, mut high) = (LOWEST_ORDER, HIGHEST_ORDER);
        for _ in 0..f64::MANTISSA_DIGITS {
            let n = (low + high) / 2.0;
            if -(n * log_coarse).exp_m1() / (n * log_fine).exp_m1() < ratio {
                low = n;
            } else {
                high = n;
            }
        }
        low
    }
}

fn largest_differences(values: &[PerStep<DoubleDouble>]) -> [f64; 2] {
    [
        largest(
            values
                .iter()
                .map(|value| (value.coarse - value.middle).hi()),
        ),
        largest(values.iter().map(|value| (value.middle - value.fine).hi())),
    ]
}
