//! The order of convergence, measured from three steps.

use super::solution::Plan;
use super::solver::Solver;
use crate::error::{Result, require, require_positive};
use crate::geometry::points::Points;
use crate::numerics::series::largest;
use crate::potential::Potential;

/// Differences below this share of the values are round-off, and show no order.
const NOISE: f64 = 2e-15;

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
    /// For each point, whether all three runs took it from their grids.
    is_evolved: Vec<bool>,
    plan: Option<Plan>,
}

impl Solver {
    /// Runs one mode at three `steps`, with everything else the same.
    ///
    /// A centred stencil shows its order only if the strip's width is fixed. So unless one is set,
    /// all three use that of the coarsest step.
    pub fn convergence(
        &self,
        potential: &dyn Potential,
        points: &Points,
        mut steps: [f64; 3],
    ) -> Result<Convergence> {
        steps.iter().try_for_each(|&step| require_positive("a step", step))?;
        steps.sort_by(|first, second| second.total_cmp(first));
        require!(steps[0] > steps[1] && steps[1] > steps[2], "the three steps must differ");
        let mut solver = self.clone().measuring()?;
        for step in steps {
            solver.clone().step(step).estimate_each(&[(potential, points)])?;
        }
        let (mut runs, mut shallowest, mut finest) = (Vec::new(), 0.0_f64, None);
        for step in steps {
            let solution = solver.clone().step(step).solve(potential, points)?;
            if let Some(plan) = solution.plan().filter(|plan| plan.stencil == crate::Stencil::Centred) {
                solver.choices.strip.get_or_insert(plan.strip);
            }
            (shallowest, finest) = (shallowest.max(solution.shallowest), solution.plan());
            runs.push(solution.into_columns());
        }
        let mut is_evolved = vec![false; points.len()];
        points.interior.iter().for_each(|point| is_evolved[point.index] = point.depth >= shallowest);
        Ok(Convergence { steps, runs, is_evolved, plan: finest })
    }
}

impl Convergence {
    /// The grid of the finest run, if it needed one.
    pub fn plan(&self) -> Option<Plan> {
        self.plan
    }

    /// The order from the largest differences over the points with these indices.
    ///
    /// `column` is 0 for g, then counts the derivatives. Points beside the cone are left out,
    /// since no grid gives them. There is no order if none remains, if the runs differ only by
    /// round-off, or if an index is out of range.
    pub fn order(&self, column: usize, points: impl IntoIterator<Item = usize>) -> Option<f64> {
        let at = |run: usize, point: usize| self.runs[run].get(column)?.get(point).copied();
        let evolved = points.into_iter().filter(|&point| self.is_evolved.get(point) != Some(&false));
        let values = evolved.map(|point| Some([at(0, point)?, at(1, point)?, at(2, point)?]));
        let values: Vec<[f64; 3]> = values.collect::<Option<_>>()?;
        let [first, second] =
            [0, 1].map(|run| largest(values.iter().map(|value| value[run] - value[run + 1])));
        if first.min(second) <= NOISE * largest(values.iter().map(|value| value[2])).max(0.05) {
            return None;
        }
        let [coarse, fine] = [self.steps[0] / self.steps[1], self.steps[2] / self.steps[1]].map(f64::ln);
        // The ratio of the differences rises with n, so bisection finds it.
        let (mut low, mut high) = (-64.1, 128.0);
        for _ in 0..60 {
            let n: f64 = (low + high) / 2.0;
            if -(n * coarse).exp_m1() / (n * fine).exp_m1() < first / second { low = n } else { high = n }
        }
        Some(low)
    }
}
