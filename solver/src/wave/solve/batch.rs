//! Many modes at once. All are planned, and held against the limits, before any is run.

use rayon::prelude::*;

use super::request::SolverSettings;
use super::solution::Solution;
use super::task::Task;
use crate::error::{Error, Result, require};
use crate::limits::{POINT_BYTES, VALUE_BYTES};
use crate::numerics::parallel::longest_first;
use crate::wave::problem::points::Points;
use crate::wave::problem::potential::Potential;

/// Modes are planned in groups of this many. A job that is far too large shows it in the first.
const PLANNED_TOGETHER: usize = 128;

/// One mode that is wanted.
#[derive(Clone, Copy)]
pub struct WantedMode<'a> {
    pub potential: &'a dyn Potential,
    pub points: &'a Points,
}

impl WantedMode<'_> {
    /// An `error` of this job, with its l if it has one.
    fn labelled(&self, error: Error) -> Error {
        match self.potential.multipole() {
            Some(l) => error.within(&format!("at l = {l}, ")),
            None => error,
        }
    }
}

pub(super) struct Batch<'a> {
    request: &'a SolverSettings,
    jobs: &'a [WantedMode<'a>],
    tasks: Vec<Task<'a>>,
}

impl<'a> Batch<'a> {
    pub fn plan(request: &'a SolverSettings, jobs: &'a [WantedMode<'a>]) -> Result<Self> {
        check_jobs(request, jobs)?;
        let limits = request.control.limits();
        let plan = |job: &WantedMode<'a>| {
            request.control.check()?;
            Task::new(request, job.potential, job.points).map_err(|error| job.labelled(error))
        };

        // The last job goes first. It has the highest l, so a remedy that works for it works for
        // all.
        let mut batch = Self {
            request,
            jobs,
            tasks: Vec::new(),
        };
        for group in jobs.rchunks(PLANNED_TOGETHER) {
            let planned: Vec<Result<Task>> = group.par_iter().map(plan).collect();
            for task in planned.into_iter().rev() {
                batch.tasks.push(task?);
            }
            limits.check_cells(batch.cost())?;
        }
        batch.tasks.reverse();
        limits.check_memory(batch.memory())?;
        Ok(batch)
    }

    /// The estimated work, in cells.
    pub fn cost(&self) -> f64 {
        self.tasks.iter().map(Task::cost).sum()
    }

    /// The bytes of the largest runs that could be under way at once, and of the points and
    /// results.
    fn memory(&self) -> f64 {
        let mut of_runs: Vec<f64> = self.tasks.iter().map(Task::memory).collect();
        of_runs.sort_by(|first, second| second.total_cmp(first));
        let mut bytes: f64 = of_runs.iter().take(rayon::current_num_threads()).sum();

        for sharing in self
            .jobs
            .chunk_by(|first, second| std::ptr::eq(first.points, second.points))
        {
            bytes += kept_bytes(
                sharing[0].points,
                sharing.len() * self.request.derivatives.len(),
            );
        }
        bytes
    }

    /// Computes each job, and keeps only what `reduce` makes of its index and its solution.
    pub fn solve<T: Send>(
        &self,
        reduce: impl Fn(usize, Solution) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let costs: Vec<f64> = self.tasks.iter().map(Task::cost).collect();
        self.request.control.expect(self.cost());
        longest_first(&costs, |index| {
            let solution = self.tasks[index]
                .solve()
                .map_err(|error| self.jobs[index].labelled(error))?;
            reduce(index, solution)
        })
    }
}

/// The bytes of some `points` with so many `columns` of results, which outlast the runs.
pub fn kept_bytes(points: &Points, columns: usize) -> f64 {
    points.len() as f64 * (POINT_BYTES + VALUE_BYTES * columns as f64)
}

fn check_jobs(request: &SolverSettings, jobs: &[WantedMode]) -> Result<()> {
    let needs_radii = request
        .derivatives
        .iter()
        .any(|derivative| derivative.is_radial());
    for job in jobs {
        if let Some(l) = job.potential.multipole() {
            request.control.limits().check_l(l)?;
        }
        require!(
            !needs_radii || job.points.radii.is_some(),
            "points on a line have no r or r0; differentiate in x or x0"
        );
        if let (Some(radii), Some(spacetime)) = (&job.points.radii, job.potential.spacetime()) {
            require!(
                radii.suit(&spacetime),
                "these radii were placed by a lapse that is not the potential's; make the points \
                 with Points::for_potential"
            );
        }
    }
    Ok(())
}
