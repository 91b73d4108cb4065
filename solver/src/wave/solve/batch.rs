//! Solves many modes at once. All are planned, and checked against the limits, before any is run.

use std::sync::Arc;

use rayon::prelude::*;

use super::junction::SplitPoints;
use super::mode::PlannedMode;
use super::settings::SolverSettings;
use super::solution::Solution;
use crate::error::{Error, Result, require};
use crate::limits::{POINT_BYTES, VALUE_BYTES};
use crate::numerics::double_double::DoubleDouble;
use crate::numerics::parallel::longest_first;
use crate::numerics::real::Precision;
use crate::wave::plan::InitialData;
use crate::wave::problem::points::Points;
use crate::wave::problem::system::Equation;

/// The number of modes that are planned between checks of the work limit, so that a batch that is
/// far too large is refused after the first group.
const PLANNED_TOGETHER: usize = 128;
/// The factor by which double-double raises the memory of the points and the results.
const PRECISE_COPIES: f64 = 4.0;

#[derive(Clone, Copy)]
pub struct ModeRequest<'a> {
    pub equation: Equation<'a>,
    pub points: &'a Points,
}

impl ModeRequest<'_> {
    fn labelled(&self, error: Error) -> Error {
        match self.equation.multipole() {
            Some(l) => error.within(&format!("at l = {l}, ")),
            None => error,
        }
    }
}

/// For each mode, its points split at the onset, the time from which its late-time tail is the
/// whole mode, if any lie past the onset.
pub(super) struct TailSplits(Vec<Option<Arc<SplitPoints>>>);

impl TailSplits {
    /// Splits the points of each mode at the onset, from which the late-time tail is the whole
    /// mode. Adjacent `modes` with the same points and onset share one split. A step set by hand
    /// requires one grid for all times, so nothing is split then. Nor is it in double-double,
    /// since the tail is computed in doubles.
    pub fn new(settings: &SolverSettings, modes: &[ModeRequest]) -> Self {
        let span = |mode: &ModeRequest| {
            let tail = mode
                .equation
                .late_tail()
                .filter(|_| settings.step.is_none() && settings.precision == Precision::Double);
            tail.map(|tail| tail.0.span())
        };
        let are_alike = |one: &ModeRequest, next: &ModeRequest| {
            std::ptr::eq(one.points, next.points) && span(one) == span(next)
        };
        let mut splits = Vec::new();
        for alike in modes.chunk_by(are_alike) {
            let split = span(&alike[0]).and_then(|span| SplitPoints::new(alike[0].points, span));
            splits.resize(splits.len() + alike.len(), split.map(Arc::new));
        }
        Self(splits)
    }
}

pub(super) struct Batch<'a> {
    settings: &'a SolverSettings,
    modes: &'a [ModeRequest<'a>],
    splits: &'a TailSplits,
    planned: Vec<PlannedMode<'a>>,
}

impl<'a> Batch<'a> {
    pub fn plan(
        settings: &'a SolverSettings,
        modes: &'a [ModeRequest<'a>],
        splits: &'a TailSplits,
    ) -> Result<Self> {
        check_modes(settings, modes)?;
        let limits = settings.control.limits();
        let plan = |&index: &usize| {
            settings.control.check()?;
            let (mode, split) = (&modes[index], splits.0[index].as_deref());
            PlannedMode::new(settings, mode.equation, mode.points, split)
                .map_err(|error| mode.labelled(error))
        };

        let mut batch = Self {
            settings,
            modes,
            splits,
            planned: Vec::new(),
        };
        // The last mode is planned first. It has the highest l, so the remedy that its error
        // message suggests works for all the modes.
        for group in Vec::from_iter(0..modes.len()).rchunks(PLANNED_TOGETHER) {
            let results: Vec<Result<PlannedMode>> = group.par_iter().map(plan).collect();
            for result in results.into_iter().rev() {
                batch.planned.push(result?);
            }
            limits.check_cells(batch.cost())?;
        }
        batch.planned.reverse();
        limits.check_memory(batch.memory())?;
        Ok(batch)
    }

    /// The estimated work of all the modes, in grid-cell updates.
    pub fn cost(&self) -> f64 {
        self.planned.iter().map(PlannedMode::cost).sum()
    }

    /// The peak memory in bytes: the largest runs that could be in progress at once, plus the
    /// points and results.
    fn memory(&self) -> f64 {
        let mut of_runs: Vec<f64> = self.planned.iter().map(PlannedMode::memory).collect();
        of_runs.sort_by(|first, second| second.total_cmp(first));
        let mut bytes: f64 = of_runs.iter().take(rayon::current_num_threads()).sum();

        let share_points =
            |one: &ModeRequest, next: &ModeRequest| std::ptr::eq(one.points, next.points);
        let mut index = 0;
        for sharing in self.modes.chunk_by(share_points) {
            let points = sharing[0].points;
            // Points that are split between the evolution and the late-time tail are stored a
            // second time.
            if self.splits.0[index].is_some() {
                bytes += kept_bytes(points, 0);
            }
            let values: usize = self.planned[index..][..sharing.len()]
                .iter()
                .map(PlannedMode::width)
                .sum();
            let copies = self.settings.precision.choose(1.0, PRECISE_COPIES);
            bytes += copies * kept_bytes(points, values * self.settings.derivatives.len());
            index += sharing.len();
        }
        bytes
    }

    pub fn solve<T: Send>(
        &self,
        reduce: impl Fn(usize, Solution) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let costs: Vec<f64> = self.planned.iter().map(PlannedMode::cost).collect();
        self.settings.control.expect(self.cost());
        longest_first(&costs, |index| {
            let solution = self.planned[index]
                .solve()
                .map_err(|error| self.modes[index].labelled(error))?;
            reduce(index, solution)
        })
    }
}

/// The bytes that outlast the runs: the `points`, and `columns` results at each point.
pub fn kept_bytes(points: &Points, columns: usize) -> f64 {
    points.len() as f64 * (POINT_BYTES + VALUE_BYTES * columns as f64)
}

/// Refuses an l above the limit, and points that are incompatible with a potential or a derivative.
fn check_modes(settings: &SolverSettings, modes: &[ModeRequest]) -> Result<()> {
    let needs_radii = settings
        .derivatives
        .iter()
        .any(|derivative| derivative.is_radial());
    for mode in modes {
        if let Some(l) = mode.equation.multipole() {
            settings.control.limits().check_l(l)?;
        }
        require!(
            !needs_radii || mode.points.radii.is_some(),
            "points on a line have no r or r0; differentiate in x or x0"
        );
        require!(
            settings.choices.initial_data != InitialData::Hadamard
                || mode.equation.as_potential().is_some(),
            "the strip of a system comes from collocation; leave `initial_data` out"
        );
        let functions = mode.equation.functions();
        require!(
            !functions.is_empty(),
            "every entry of the system is zero; give it one"
        );
        if settings.precision == Precision::DoubleDouble {
            check_has_precise_form(mode.equation, mode.points.base)?;
        }
        let mut spacetimes =
            Vec::from_iter(functions.iter().filter_map(|function| function.spacetime()));
        spacetimes.dedup_by(|one, other| Arc::ptr_eq(&one.0, &other.0));
        for spacetime in spacetimes {
            require!(
                mode.points
                    .radii
                    .as_ref()
                    .is_none_or(|radii| radii.agree_with(&spacetime)),
                "these radii were placed by a lapse that is not the potential's; make the points \
                 with Points::for_potential or Points::for_system"
            );
        }
    }
    Ok(())
}

/// Refuses an `equation` that cannot be evaluated in double-double. It is tried at one `x`.
pub fn check_has_precise_form(equation: Equation, x: f64) -> Result<()> {
    require!(
        equation.transformation().is_none(),
        "Teukolsky's mode is computed in doubles, so its tolerance must be at least 1e-13; for short \
         times, write its damping and its potential as formulas"
    );
    require!(
        equation
            .functions()
            .iter()
            .all(|function| function.precise_taylor(x.into(), &mut [DoubleDouble::ZERO])),
        "a tolerance below 1e-13 needs the potential to 32 digits; give it as a formula, or implement \
         Potential::precise_taylor"
    );
    Ok(())
}

/// Calls `work` with the `modes`, whose points are placed to 32 digits if the `settings` need that.
pub fn with_placed_points<T>(
    settings: &SolverSettings,
    modes: &[ModeRequest],
    work: impl FnOnce(&[ModeRequest]) -> Result<T>,
) -> Result<T> {
    if settings.precision == Precision::Double {
        return work(modes);
    }
    let spacetime = |mode: &ModeRequest| {
        mode.equation
            .functions()
            .iter()
            .find_map(|function| function.spacetime())
    };
    let map = |mode: &ModeRequest| spacetime(mode).map(|own| Arc::as_ptr(&own.0).cast::<()>());
    let groups = Vec::from_iter(
        modes.chunk_by(|one, next| std::ptr::eq(one.points, next.points) && map(one) == map(next)),
    );
    let placed = groups
        .iter()
        .map(|alike| alike[0].points.placed_precisely(spacetime(&alike[0])));
    let placed: Vec<Option<Points>> = placed.collect::<Result<_>>()?;
    let mut requests = Vec::new();
    for (alike, points) in groups.iter().zip(&placed) {
        let points = points.as_ref().unwrap_or(alike[0].points);
        requests.extend(alike.iter().map(|mode| ModeRequest { points, ..*mode }));
    }
    work(&requests)
}
