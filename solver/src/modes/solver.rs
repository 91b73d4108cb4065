//! The solver's settings, and its entry points.

use rayon::prelude::*;

use super::solution::Solution;
use super::task::Task;
use crate::control::{Control, POINT_BYTES, VALUE_BYTES};
use crate::error::{Error, Result, require, require_positive, require_tolerance};
use crate::evolution::scheme::{Scheme, Stencil};
use crate::geometry::points::Points;
use crate::initial_data::InitialData;
use crate::numerics::parallel::longest_first;
use crate::plan::Choices;
use crate::potential::Potential;
use crate::sampling::derivative::{Derivative, Needs};

/// Computes the Green function g of `g_tt = g_xx - U g`, which is 1/2 on the cone and 0 outside it.
///
/// Each mode is computed twice, on different grids, and is returned only if the two agree to the
/// tolerance. Settings are checked when [`solve`](Self::solve) is called.
///
/// ```
/// use nullcone::{Points, ReggeWheeler, Solver};
///
/// let points = Points::new(6.0, [(25.0, 6.0), (100.0, 6.0)])?;
/// let solution = Solver::new().tolerance(1e-12).solve(&ReggeWheeler::new(0, 4)?, &points)?;
/// assert!((solution.values()[0] + 0.0228366459695981).abs() < 1e-12);
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Solver {
    tolerance: Option<f64>,
    derivatives: Vec<Derivative>,
    order: Option<u32>,
    step: Option<f64>,
    pub(super) choices: Choices,
    pub(crate) control: Control,
    is_carried: bool,
}

/// A solver's settings once they have been checked.
pub(super) struct Request {
    pub tolerance: f64,
    /// Whether missing the tolerance is an error.
    pub is_strict: bool,
    pub keeps_check: bool,
    /// g first.
    pub derivatives: Vec<Derivative>,
    pub needs: Needs,
    pub choices: Choices,
    pub step: Option<f64>,
    pub control: Control,
}

impl Solver {
    /// The tolerance unless one is set.
    pub const DEFAULT_TOLERANCE: f64 = 1e-10;

    /// A solver that chooses everything itself.
    pub fn new() -> Self {
        Self::default()
    }

    /// Bounds the absolute error of g at every point. It must be at least 1e-13.
    ///
    /// For a derivative it is multiplied by the larger of 1 and that derivative's greatest size
    /// among the points. For `r` and `r0` it applies before the division by f.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self {
            tolerance: Some(tolerance),
            ..self
        }
    }

    /// Asks for these derivatives beside g.
    pub fn derivatives(self, derivatives: impl IntoIterator<Item = Derivative>) -> Self {
        Self {
            derivatives: derivatives.into_iter().collect(),
            ..self
        }
    }

    /// Fixes the family of the stencil.
    pub fn stencil(mut self, stencil: Stencil) -> Self {
        self.choices.stencil = Some(stencil);
        self
    }

    /// Fixes the order, which must be even and among the generated ones.
    pub fn order(self, order: u32) -> Self {
        Self {
            order: Some(order),
            ..self
        }
    }

    /// Fixes the family and the order together, with a scheme from a macro.
    pub fn scheme(mut self, scheme: Scheme) -> Self {
        self.choices.scheme = Some(scheme);
        self
    }

    /// Fixes the step h in each null coordinate.
    ///
    /// The result is then that of this one grid, and [`Solution::error`] is its measured error. It
    /// is held to the tolerance only if one was set. An unstable or grossly wrong run is an error.
    pub fn step(self, step: f64) -> Self {
        Self {
            step: Some(step),
            ..self
        }
    }

    /// Fixes the width of the strip of initial data. It is widened to whole steps, and to the rays
    /// that the stencil reads.
    pub fn strip(mut self, strip: f64) -> Self {
        self.choices.strip = Some(strip);
        self
    }

    /// Fixes the source of the initial data.
    pub fn initial_data(mut self, initial_data: InitialData) -> Self {
        self.choices.initial_data = initial_data;
        self
    }

    /// Sets the limits, and the handle that reports progress and cancels.
    pub fn control(self, control: &Control) -> Self {
        Self {
            control: control.clone(),
            ..self
        }
    }

    /// For callers that estimate their own errors: keeps the checking run, and never gives up.
    pub(crate) fn carried(self, tolerance: f64) -> Self {
        Self {
            is_carried: true,
            ..self.tolerance(tolerance)
        }
    }

    /// For runs whose errors are the thing to be measured: holds them to no tolerance.
    pub(super) fn measuring(self) -> Result<Self> {
        self.request().map(|_| Self {
            is_carried: true,
            ..self
        })
    }

    /// Computes one mode.
    pub fn solve(&self, potential: &dyn Potential, points: &Points) -> Result<Solution> {
        Ok(self
            .solve_each(&[(potential, points)], |_, solution| Ok(solution))?
            .remove(0))
    }

    /// Computes several modes at the same points, in parallel. None starts unless all are allowed.
    pub fn solve_all<P: Potential>(
        &self,
        potentials: &[P],
        points: &Points,
    ) -> Result<Vec<Solution>> {
        self.check_size(potentials.len(), points)?;
        self.solve_each(&jobs(potentials, points), |_, solution| Ok(solution))
    }

    /// Makes every check that [`solve_all`](Self::solve_all) makes before it starts, and returns
    /// the estimated work in cells.
    pub fn estimate<P: Potential>(&self, potentials: &[P], points: &Points) -> Result<f64> {
        self.check_size(potentials.len(), points)?;
        self.estimate_each(&jobs(potentials, points))
    }

    fn check_size(&self, modes: usize, points: &Points) -> Result<()> {
        let (limits, points) = (self.control.limits(), points.len() as f64);
        limits.check_points(points, modes as f64)?;
        limits.check_memory(kept_bytes(points, modes * (1 + self.derivatives.len())))
    }

    pub(crate) fn estimate_each(&self, jobs: &[(&dyn Potential, &Points)]) -> Result<f64> {
        Ok(plan(&self.request()?, jobs)?.iter().map(Task::cost).sum())
    }

    /// Computes each job, and keeps only what `reduce` makes of its index and its solution.
    pub(crate) fn solve_each<T: Send>(
        &self,
        jobs: &[(&dyn Potential, &Points)],
        reduce: impl Fn(usize, Solution) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let request = self.request()?;
        let tasks = plan(&request, jobs)?;
        let costs: Vec<f64> = tasks.iter().map(Task::cost).collect();
        self.control.expect(costs.iter().sum());
        longest_first(&costs, |index| {
            reduce(
                index,
                tasks[index]
                    .solve()
                    .map_err(|error| label(error, jobs[index].0))?,
            )
        })
    }

    fn request(&self) -> Result<Request> {
        let tolerance = self.tolerance.unwrap_or(Self::DEFAULT_TOLERANCE);
        require_tolerance(if self.is_carried {
            tolerance.max(1e-13)
        } else {
            tolerance
        })?;
        self.step
            .map_or(Ok(()), |step| require_positive("the step", step))?;
        let mut choices = self.choices;
        choices
            .strip
            .map_or(Ok(()), |strip| require_positive("the strip", strip))?;
        if let Some(scheme) = choices.scheme {
            let agrees = choices
                .stencil
                .is_none_or(|stencil| stencil == scheme.stencil())
                && self
                    .order
                    .is_none_or(|order| order as usize == scheme.order());
            require!(
                agrees,
                "the scheme is {scheme:?}, but another stencil or order is set; leave one out"
            );
        } else if let Some(order) = self.order {
            choices.scheme = Some(Scheme::find(choices.stencil.unwrap_or_default(), order)?);
        }
        choices.stencil = choices
            .scheme
            .map(|scheme| scheme.stencil())
            .or(choices.stencil);
        let derivatives: Vec<_> = std::iter::once(Derivative::NONE)
            .chain(self.derivatives.iter().copied())
            .collect();
        Ok(Request {
            tolerance,
            is_strict: !self.is_carried && (self.step.is_none() || self.tolerance.is_some()),
            keeps_check: self.is_carried,
            needs: Needs::of(&derivatives),
            derivatives,
            choices,
            step: self.step,
            control: self.control.clone(),
        })
    }
}

/// The bytes of so many `points` with so many `columns` of results, which outlast the runs.
fn kept_bytes(points: f64, columns: usize) -> f64 {
    points * (POINT_BYTES + VALUE_BYTES * columns as f64)
}

fn jobs<'a, P: Potential>(
    potentials: &'a [P],
    points: &'a Points,
) -> Vec<(&'a dyn Potential, &'a Points)> {
    potentials
        .iter()
        .map(|potential| (potential as &dyn Potential, points))
        .collect()
}

fn label(error: Error, potential: &dyn Potential) -> Error {
    error.within(
        &potential
            .multipole()
            .map_or(String::new(), |l| format!("at l = {l}, ")),
    )
}

/// Plans every job, and holds the whole against the limits.
fn plan<'a>(
    request: &'a Request,
    jobs: &[(&'a dyn Potential, &'a Points)],
) -> Result<Vec<Task<'a>>> {
    /// A job that is far too large shows it within this many modes.
    const BATCH: usize = 128;
    let limits = request.control.limits();
    for (potential, points) in jobs {
        potential
            .multipole()
            .map_or(Ok(()), |l| limits.check_l(l))?;
        let is_radial = request
            .derivatives
            .iter()
            .any(|derivative| derivative.is_radial());
        require!(
            !is_radial || points.radii.is_some(),
            "points on a line have no r or r0; differentiate in x or x0"
        );
    }
    let mut tasks = Vec::new();
    for batch in jobs.rchunks(BATCH) {
        let planned = batch.par_iter().map(|&(potential, points)| {
            request.control.check()?;
            Task::new(request, potential, points).map_err(|error| label(error, potential))
        });
        // The highest l goes first: a setting that works for it works for the rest.
        for task in planned.collect::<Vec<_>>().into_iter().rev() {
            tasks.push(task?);
        }
        limits.check_cells(tasks.iter().map(Task::cost).sum())?;
    }
    tasks.reverse();
    let mut memory: Vec<f64> = tasks.iter().map(Task::memory).collect();
    memory.sort_by(|first, second| second.total_cmp(first));
    let running: f64 = memory.iter().take(rayon::current_num_threads()).sum();
    let mut kept = 0.0;
    for (index, (_, points)) in jobs.iter().enumerate() {
        let count = points.len() as f64;
        kept += VALUE_BYTES * count * request.derivatives.len() as f64;
        if index == 0 || !std::ptr::eq(*points, jobs[index - 1].1) {
            kept += POINT_BYTES * count;
        }
    }
    limits.check_memory(running + kept)?;
    Ok(tasks)
}
