//! Many modes at once. All are planned, and held against the limits, before any is run.

use std::sync::Arc;

use rayon::prelude::*;

use super::junction::PartedPoints;
use super::mode::PlannedMode;
use super::request::SolverSettings;
use super::solution::Solution;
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

/// For each job, its points on the two sides of its tail's onset, if it has any past that.
pub(super) struct Partings(Vec<Option<Arc<PartedPoints>>>);

impl Partings {
    /// Neighbouring `jobs` with the same points share a parting. A step that is set by hand asks
    /// for one grid all the way, so then there is none.
    pub fn new(request: &SolverSettings, jobs: &[WantedMode]) -> Self {
        let span = |job: &WantedMode| {
            let tail = job.potential.late_tail().filter(|_| request.step.is_none());
            tail.map(|tail| tail.0.span())
        };
        let are_alike = |one: &WantedMode, next: &WantedMode| {
            std::ptr::eq(one.points, next.points) && span(one) == span(next)
        };
        let mut partings = Vec::new();
        for alike in jobs.chunk_by(are_alike) {
            let parted = span(&alike[0]).and_then(|span| PartedPoints::new(alike[0].points, span));
            partings.resize(partings.len() + alike.len(), parted.map(Arc::new));
        }
        Self(partings)
    }
}

pub(super) struct Batch<'a> {
    request: &'a SolverSettings,
    jobs: &'a [WantedMode<'a>],
    partings: &'a Partings,
    tasks: Vec<PlannedMode<'a>>,
}

impl<'a> Batch<'a> {
    pub fn plan(
        request: &'a SolverSettings,
        jobs: &'a [WantedMode<'a>],
        partings: &'a Partings,
    ) -> Result<Self> {
        check_jobs(request, jobs)?;
        let limits = request.control.limits();
        let plan = |&index: &usize| {
            request.control.check()?;
            let (job, parted) = (&jobs[index], partings.0[index].as_deref());
            PlannedMode::new(request, job.potential, job.points, parted)
                .map_err(|error| job.labelled(error))
        };

        // The last job goes first. It has the highest l, so a remedy that works for it works for
        // all.
        let mut batch = Self {
            request,
            jobs,
            partings,
            tasks: Vec::new(),
        };
        for group in Vec::from_iter(0..jobs.len()).rchunks(PLANNED_TOGETHER) {
            let planned: Vec<Result<PlannedMode>> = group.par_iter().map(plan).collect();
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
        self.tasks.iter().map(PlannedMode::cost).sum()
    }

    /// The bytes of the largest runs that could be under way at once, and of the points and
    /// results.
    fn memory(&self) -> f64 {
        let mut of_runs: Vec<f64> = self.tasks.iter().map(PlannedMode::memory).collect();
        of_runs.sort_by(|first, second| second.total_cmp(first));
        let mut bytes: f64 = of_runs.iter().take(rayon::current_num_threads()).sum();

        let mut first = 0;
        for sharing in self
            .jobs
            .chunk_by(|first, second| std::ptr::eq(first.points, second.points))
        {
            if self.partings.0[first].is_some() {
                bytes += kept_bytes(sharing[0].points, 0);
            }
            first += sharing.len();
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
        let costs: Vec<f64> = self.tasks.iter().map(PlannedMode::cost).collect();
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
