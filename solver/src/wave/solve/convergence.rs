//! The order of convergence, measured from three steps.

use super::batch::WantedMode;
use super::settings::OnMiss;
use super::solution::Plan;
use super::solver::Solver;
use crate::error::{Result, require, require_positive};
use crate::numerics::series::largest;
use crate::wave::problem::points::Points;
use crate::wave::problem::potential::Potential;
use crate::wave::scheme::Stencil;

/// The finest run is repeated with its step longer by this share. That changes every rounding, but
/// hardly changes the error of the scheme, so the two differ by round-off alone.
const NUDGE: f64 = 1e-10;
/// A difference shows an order only if it is this many times the measured round-off.
const ABOVE_ROUND_OFF: f64 = 3.0;
/// Those two runs have nearly the same strip, whose own round-off is at most this share of the
/// values.
const STRIP_ROUND_OFF: f64 = 2e-15;
/// The order is sought between these. No halving of that range lands on 0, where its formula is
/// 0/0.
const LOWEST_ORDER: f64 = -64.1;
const HIGHEST_ORDER: f64 = 128.0;

/// One thing for each of the three steps.
#[derive(Clone, Copy, Debug)]
struct Three<T> {
    coarse: T,
    middle: T,
    fine: T,
}

/// One mode at three steps.
///
/// If the error goes as h^n, the differences obey
/// `(g_fine - g_middle) / (g_middle - g_coarse) = (fine^n - middle^n) / (middle^n - coarse^n)`.
#[derive(Clone, Debug)]
pub struct Convergence {
    steps: Three<f64>,
    /// g and then each derivative.
    runs: Three<Vec<Vec<f64>>>,
    /// For g and each derivative, the most that round-off changes the finest run.
    round_off: Vec<f64>,
    /// For each point, whether all the runs took it from their grids.
    is_evolved: Vec<bool>,
    plan: Option<Plan>,
}

impl Solver {
    /// Runs one mode at three `steps`, with everything else the same.
    ///
    /// A centred stencil shows its order only if the strip's width is fixed. So unless one is set,
    /// all three use that of the coarsest step. A fourth run measures the round-off of the finest.
    pub fn convergence(
        &self,
        potential: &dyn Potential,
        points: &Points,
        steps: [f64; 3],
    ) -> Result<Convergence> {
        let steps = sorted(steps)?;
        // The errors of these runs are the thing to be measured, so they are held to no tolerance.
        let mut solver = self.clone().on_miss(OnMiss::Report);
        for step in [steps.coarse, steps.middle, steps.fine] {
            solver
                .clone()
                .step(step)
                .estimate_each(&[WantedMode { potential, points }])?;
        }

        let mut collocated_depth: f64 = 0.0;
        let mut run = |name: &str, step: f64| -> Result<_> {
            self.control.begin_stage(format!("the {name} run"));
            let solution = solver.clone().step(step).solve(potential, points)?;
            if let Some(plan) = solution
                .plan()
                .filter(|plan| plan.stencil == Stencil::Centred)
            {
                solver.choices.strip.get_or_insert(plan.strip);
            }
            collocated_depth = collocated_depth.max(solution.collocated_depth);
            Ok(solution)
        };
        let coarse = run("coarse", steps.coarse)?.into_columns();
        let middle = run("middle", steps.middle)?.into_columns();
        let fine = run("fine", steps.fine)?;
        let nudged = run("last", steps.fine * (1.0 + NUDGE))?;

        let mut is_evolved = vec![false; points.len()];
        for point in &points.interior {
            is_evolved[point.index] = point.depth >= collocated_depth;
        }
        let mut round_off = Vec::new();
        for (fine, nudged) in fine.columns.iter().zip(&nudged.columns) {
            let evolved = (0..points.len()).filter(|&point| is_evolved[point]);
            round_off.push(largest(evolved.map(|point| fine[point] - nudged[point])));
        }
        let plan = fine.plan();
        let runs = Three {
            coarse,
            middle,
            fine: fine.into_columns(),
        };
        Ok(Convergence {
            steps,
            runs,
            round_off,
            is_evolved,
            plan,
        })
    }
}

fn sorted(mut steps: [f64; 3]) -> Result<Three<f64>> {
    for step in steps {
        require_positive("a step", step)?;
    }
    steps.sort_by(f64::total_cmp);
    let [fine, middle, coarse] = steps;
    require!(
        coarse > middle && middle > fine,
        "the three steps must differ"
    );
    Ok(Three {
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

    /// The largest difference between the two coarser runs, and that between the two finer ones.
    ///
    /// The arguments are those of [`order`](Self::order). There are no differences if no grid gives
    /// any of the points.
    pub fn differences(
        &self,
        column: usize,
        points: impl IntoIterator<Item = usize>,
    ) -> Option<[f64; 2]> {
        Some(largest_differences(&self.values(column, points)?))
    }

    /// The order from the largest differences over the points with these indices.
    ///
    /// `column` is 0 for g, then counts the derivatives. Points beside the cone are left out,
    /// since no grid gives them. There is no order if none remains, if the runs differ only by
    /// round-off, or if an index is out of range.
    pub fn order(&self, column: usize, points: impl IntoIterator<Item = usize>) -> Option<f64> {
        let values = self.values(column, points)?;
        let [coarser, finer] = largest_differences(&values);
        let size = largest(values.iter().map(|value| value.fine));
        let noise = f64::max(
            ABOVE_ROUND_OFF * self.round_off[column],
            STRIP_ROUND_OFF * size,
        );
        (coarser.min(finer) > noise).then(|| self.order_with_ratio(coarser / finer))
    }

    /// The values at each of these `points` that came from a grid, if there are any.
    fn values(
        &self,
        column: usize,
        points: impl IntoIterator<Item = usize>,
    ) -> Option<Vec<Three<f64>>> {
        let Three {
            coarse,
            middle,
            fine,
        } = &self.runs;
        let (coarse, middle, fine) = (coarse.get(column)?, middle.get(column)?, fine.get(column)?);
        let mut values = Vec::new();
        for point in points {
            if *self.is_evolved.get(point)? {
                values.push(Three {
                    coarse: coarse[point],
                    middle: middle[point],
                    fine: fine[point],
                });
            }
        }
        (!values.is_empty()).then_some(values)
    }

    /// The n that gives this `ratio` of the two differences. The ratio rises with n, so bisection
    /// finds it.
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

fn largest_differences(values: &[Three<f64>]) -> [f64; 2] {
    [
        largest(values.iter().map(|value| value.coarse - value.middle)),
        largest(values.iter().map(|value| value.middle - value.fine)),
    ]
}
