//! The order of convergence, measured from three steps.

use super::solution::Plan;
use super::solver::Solver;
use crate::error::{Result, require, require_positive};
use crate::geometry::points::Points;
use crate::numerics::series::largest;
use crate::potential::Potential;

/// The finest run is repeated with its step longer by this share. That changes every rounding, but
/// hardly changes the error of the scheme, so the two differ by round-off alone.
const NUDGE: f64 = 1e-10;
/// A difference shows an order only if it is this many times the measured round-off.
const ABOVE_ROUND_OFF: f64 = 3.0;
/// The two finest runs share their strip, whose round-off is at most this share of the values.
const STRIP_ROUND_OFF: f64 = 2e-15;

/// One mode at three steps.
///
/// If the error goes as h^n, the differences obey
/// `(g_fine - g_middle) / (g_middle - g_coarse) = (fine^n - middle^n) / (middle^n - coarse^n)`.
#[derive(Clone, Debug)]
pub struct Convergence {
    /// The coarsest first.
    steps: [f64; 3],
    /// For each step, g and then each derivative.
    runs: Vec<Vec<Vec<f64>>>,
    /// For g and each derivative, the most that round-off changes the finest run.
    round_off: Vec<f64>,
    /// For each point, whether all three runs took it from their grids.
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
        mut steps: [f64; 3],
    ) -> Result<Convergence> {
        steps
            .iter()
            .try_for_each(|&step| require_positive("a step", step))?;
        steps.sort_by(|first, second| second.total_cmp(first));
        require!(
            steps[0] > steps[1] && steps[1] > steps[2],
            "the three steps must differ"
        );
        let mut solver = self.clone().measuring()?;
        for step in steps {
            solver
                .clone()
                .step(step)
                .estimate_each(&[(potential, points)])?;
        }
        let (mut runs, mut shallowest, mut finest) = (Vec::new(), 0.0_f64, None);
        for step in steps.into_iter().chain([steps[2] * (1.0 + NUDGE)]) {
            self.control.begin_stage(format!(
                "run {} of 4, with the step {step:.4}",
                runs.len() + 1
            ));
            let solution = solver.clone().step(step).solve(potential, points)?;
            if let Some(plan) = solution
                .plan()
                .filter(|plan| plan.stencil == crate::Stencil::Centred)
            {
                solver.choices.strip.get_or_insert(plan.strip);
            }
            shallowest = shallowest.max(solution.shallowest);
            if step == steps[2] {
                finest = solution.plan();
            }
            runs.push(solution.into_columns());
        }
        let mut is_evolved = vec![false; points.len()];
        points
            .interior
            .iter()
            .for_each(|point| is_evolved[point.index] = point.depth >= shallowest);
        let nudged = runs.pop().expect("there were four runs");
        let mut round_off = Vec::new();
        for (finest, nudged) in runs[2].iter().zip(nudged) {
            let evolved = (0..points.len()).filter(|&point| is_evolved[point]);
            round_off.push(largest(evolved.map(|point| finest[point] - nudged[point])));
        }
        Ok(Convergence {
            steps,
            runs,
            round_off,
            is_evolved,
            plan: finest,
        })
    }
}

impl Convergence {
    /// The grid of the finest run, if it needed one.
    pub fn plan(&self) -> Option<Plan> {
        self.plan
    }

    /// The values of the three runs at each of these `points` that came from a grid. There are none if
    /// an index is out of range.
    fn values(
        &self,
        column: usize,
        points: impl IntoIterator<Item = usize>,
    ) -> Option<Vec<[f64; 3]>> {
        let mut values = Vec::new();
        for point in points {
            if *self.is_evolved.get(point)? && column < self.round_off.len() {
                values.push([0, 1, 2].map(|run| self.runs[run][column][point]));
            }
        }
        (!values.is_empty()).then_some(values)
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
        let [first, second] = largest_differences(&values);
        let size = largest(values.iter().map(|value| value[2]));
        if first.min(second)
            <= (ABOVE_ROUND_OFF * self.round_off[column]).max(STRIP_ROUND_OFF * size)
        {
            return None;
        }
        let [coarse, fine] =
            [self.steps[0] / self.steps[1], self.steps[2] / self.steps[1]].map(f64::ln);
        // The ratio of the differences rises with n, so bisection finds it.
        let (mut low, mut high) = (-64.1, 128.0);
        for _ in 0..60 {
            let n: f64 = (low + high) / 2.0;
            if -(n * coarse).exp_m1() / (n * fine).exp_m1() < first / second {
                low = n
            } else {
                high = n
            }
        }
        Some(low)
    }
}

fn largest_differences(values: &[[f64; 3]]) -> [f64; 2] {
    [0, 1].map(|run| largest(values.iter().map(|value| value[run] - value[run + 1])))
}
