//! The time evolution of a set of modes in the past of a base point, and the resulting table.

use nullcone::{InitialData, Solution, Solver};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::components::{Components, SCALED_ERROR};
use super::derivatives::Derivatives;
use super::growth::warn_of_growth;
use super::mode_points::ModePoints;
use super::mode_set::{Background, Mode, ModeSet, are_good};
use crate::cases::compute_or_split;
use crate::failure::Result;
use crate::input::place::Place;
use crate::memory::{VALUE_BYTES, shared_between};
use crate::session::Session;
use crate::settings::modes::{ByHand, Ends, Evolution};
use crate::table::Table;

/// Modes that are ready to be computed for any base point in one static region.
pub struct ModeCalculation {
    pub points: ModePoints,
    pub solver: Solver,
    /// The settings that a table's metadata records, apart from the potential.
    pub parameters: Value,
    derivatives: Derivatives,
    components: Components,
    tolerance: f64,
    /// Whether the user fixed the step size and gave no tolerance, so that no error bound is
    /// enforced.
    is_unchecked: bool,
    /// The growth rate of each mode, or `None` if no growth was found.
    growth_rates: Vec<Option<f64>>,
    smoothing: Option<Smoothing>,
}

/// The request for a mode that is smoothed in time, which comes from the radial equation.
#[derive(Clone, Copy)]
pub struct Smoothing {
    pub width: f64,
    pub ends: Ends,
}

impl ModeCalculation {
    /// Prepares a `set` of modes for base points given in the same coordinate (r or x) as `base`.
    ///
    /// `copies` is the number of copies of the result that the caller holds, beside the table.
    pub fn new(
        session: &Session,
        mut set: ModeSet,
        settings: &Evolution,
        base: Place,
        copies: f64,
        smoothing: Option<Smoothing>,
    ) -> Result<Self> {
        let tolerance = settings.tolerance;
        set.is_precise = settings.is_precise();
        let derivatives = Derivatives::new(&settings.derivatives);
        let components = Components::new(session, &set, settings.column.as_ref())?;
        let columns =
            components.words() * components.entries() * components.parts() * derivatives.columns();
        let backgrounds = set.backgrounds.len();
        // The solver's memory estimate covers the results of one combination of formula parameters
        // only, so count the results once more.
        let copies = if backgrounds > 1 {
            copies + 1.0
        } else {
            copies
        };
        let working_bytes = VALUE_BYTES * copies * (set.count() * columns) as f64;
        let coordinates = [base.coordinate, base.coordinate.other()];
        let points = ModePoints::new(
            session,
            set,
            &settings.field,
            &coordinates,
            columns,
            working_bytes,
        )?;

        let solver = solver(&settings.by_hand, tolerance)
            .columns(components.columns.iter().copied())
            .derivatives(derivatives.list().iter().copied())
            .control(&shared_between(&points.field.control, backgrounds));
        let is_unchecked = settings.by_hand.step.is_some() && tolerance.is_none();
        let ends = smoothing.map_or(Ends::default(), |smoothing| smoothing.ends);
        let consequence = "The error is held to the tolerance times the largest |g|";
        let (modes, mut growth_rates) = (points.set.modes(), vec![None; points.set.count()]);
        for (mode, rate) in modes
            .iter()
            .zip(warn_of_growth(session, &modes, ends, consequence))
        {
            growth_rates[mode.index] = rate;
        }
        let mut parameters = parameters(&derivatives, &settings.by_hand, tolerance);
        parameters["column"] = components.record();
        Ok(Self {
            smoothing,
            growth_rates,
            points,
            solver,
            parameters,
            derivatives,
            components,
            tolerance: tolerance.unwrap_or(Solver::DEFAULT_TOLERANCE),
            is_unchecked,
        })
    }

    /// Returns names for the mode g and then each derivative. The `stem` "g" gives "g", "g_t" and
    /// so on.
    pub fn column_names(&self, stem: &str) -> Vec<String> {
        self.derivatives.column_names(stem)
    }

    /// Starts a table with the parameters and the coordinates, but no result yet.
    pub fn start_table(&self, base: Place) -> Table {
        let names = self.components.all_names(&self.column_names("g"));
        let mut table = self.points.start_table("modes", base, &names);
        self.components.add_axes(&mut table);
        table.add_parameters(self.parameters.clone());
        if let Some(Smoothing { width, ends }) = self.smoothing {
            table.add_parameters(json!({"width": width}));
            table.add_parameters(ends.record());
        }
        table
    }

    /// Returns the cost in grid cells of each background (combination of formula parameters) for
    /// one `base` point, or the reason why the `solver` refuses that background.
    pub fn costs(&self, solver: &Solver, base: Place) -> Vec<Result<f64>> {
        let estimate = |background: &Background| {
            let points = self.points.placed(background, base)?;
            Ok(solver.estimate_systems(&background.systems, &points)?)
        };
        self.points
            .set
            .backgrounds
            .par_iter()
            .map(estimate)
            .collect()
    }

    /// Refuses a `base` point if its total cost exceeds the limit on grid cells, or if the `solver`
    /// would refuse it for every combination of formula parameters.
    pub fn check(&self, solver: &Solver, base: Place) -> Result<()> {
        let mut costs = self.costs(solver, base);
        if costs.iter().all(Result::is_err) {
            costs.swap_remove(0)?;
        }
        let limits = self.points.field.control.limits();
        Ok(limits.check_cells(costs.iter().flatten().sum())?)
    }

    /// Returns the solution of each mode of the set, or why it has none.
    fn solve(&self, base: Place) -> Result<Vec<Result<Solution>>> {
        let backgrounds = &self.points.set.backgrounds;
        if let Some(Smoothing { width, ends }) = self.smoothing {
            let modes = self.points.set.modes();
            let control = shared_between(&self.points.field.control, modes.len());
            let solve = |&mode: &Mode| {
                let points = self.points.placed(mode.background, base)?;
                Ok(ends.solver(mode, &control)?.smoothed(
                    &points,
                    width,
                    self.derivatives.list(),
                    self.tolerance,
                )?)
            };
            return Ok(modes.par_iter().map(solve).collect());
        }
        if backgrounds.len() > 1 {
            let work = self.costs(&self.solver, base).iter().flatten().sum();
            self.points.field.control.limits().check_cells(work)?;
        }
        let solve = |background: &Background| {
            let systems = &background.systems;
            let solutions = self.points.placed(background, base).and_then(|points| {
                compute_or_split(systems, &|some| self.solver.solve_systems(some, &points))
            });
            solutions.unwrap_or_else(|failure| {
                Vec::from_iter(systems.iter().map(|_| Err(failure.clone())))
            })
        };
        Ok(backgrounds.par_iter().flat_map_iter(solve).collect())
    }

    /// Returns the table of every mode for one `base` point, and a success flag for each mode. A
    /// failed mode holds NaN.
    pub fn compute(&self, session: &Session, base: Place) -> Result<(Table, Vec<bool>)> {
        let entries = self.points.set.arrange(session, self.solve(base)?)?;
        let is_good = are_good(&entries);
        let mut table = self.start_table(base);
        let solved = entries.iter().flatten();
        let solved = solved.map(|(mode, solution)| SolvedMode {
            mode: *mode,
            solution,
            is_smoothed: self.smoothing.is_some(),
        });
        self.record_plans(session, &mut table, &Vec::from_iter(solved));

        let (names, components) = (self.column_names("g"), &self.components);
        let (points, error) = (
            table.rows() / entries.len(),
            table.tolerance.unwrap_or(self.tolerance),
        );
        let solutions = entries
            .iter()
            .map(|entry| entry.as_ref().map(|(_, solution)| solution));
        let bounds =
            Vec::from_iter(solutions.flat_map(|each| components.error_bounds(each, points, error)));
        let solutions = entries
            .into_iter()
            .map(|entry| entry.map(|(_, solution)| solution));
        let columns = columns_of(
            solutions,
            components.words() * names.len(),
            table.rows() * components.parts(),
        );
        let (value_names, mut columns) =
            (components.value_names(&names), components.split(columns));
        let low_words = columns.split_off(value_names.len());
        self.points.finish_table(&mut table, &value_names, columns);
        for (name, words) in value_names.iter().zip(low_words) {
            table.add_low_words(name, words);
        }
        if !bounds.is_empty() {
            table.add_real(SCALED_ERROR, &table.all_axes(), bounds);
            table.tolerance = None;
        }
        Ok((table, is_good))
    }

    /// Records in a `table` the numerical method and the error estimate of each of the `modes`.
    fn record_plans(&self, session: &Session, table: &mut Table, modes: &[SolvedMode]) {
        for solved in modes {
            let mut plan = self.points.set.plan(solved.mode, solved.plan());
            if let Some(rate) = self.growth_rates[solved.mode.index] {
                plan["growth_rate"] = json!(rate);
            }
            table.plan.push(plan);
        }

        let worst = modes
            .iter()
            .max_by(|one, other| one.error().total_cmp(&other.error()));
        let highest = modes.iter().max_by_key(|solved| solved.mode.l);
        if let (Some(worst), Some(highest)) = (worst, highest) {
            table.method = format!(
                "{}{}; largest error estimate {:.1e}",
                highest.method(),
                in_precision(self.points.set.is_precise),
                worst.error()
            );
            table.tolerance = Some(self.tolerance.max(worst.error()));
            self.warn_if_inaccurate(session, worst);
        }
    }

    /// Warns if the error of the `worst` mode exceeds the tolerance, because the user fixed the
    /// step or because g grows.
    fn warn_if_inaccurate(&self, session: &Session, worst: &SolvedMode) {
        let (error, label) = (worst.error(), worst.mode.label());
        let tolerance = self.tolerance;
        if error > tolerance && self.is_unchecked {
            session.warn(format!(
                "with the step set by hand the error is {error:.1e} at {label}; leave out `step` \
                 to get {tolerance:e}"
            ));
        } else if error > tolerance {
            session.warn(format!(
                "g grows so large that its error is {error:.1e} at {label}, which is within the \
                 tolerance only relative to the largest |g|; earlier times have smaller errors"
            ));
        }
    }
}

/// Concatenates the `solutions` into `count` columns of length `rows`. A missing one gives NaN.
///
/// Each solution is freed as soon as it has been copied.
pub fn columns_of(
    solutions: impl ExactSizeIterator<Item = Option<Solution>>,
    count: usize,
    rows: usize,
) -> Vec<Vec<f64>> {
    let points = rows / solutions.len();
    let mut columns = Vec::from_iter((0..count).map(|_| Vec::with_capacity(rows)));
    for solution in solutions {
        let values = match solution {
            Some(solution) => solution.into_columns(),
            None => vec![vec![f64::NAN; points]; count],
        };
        for (column, values) in columns.iter_mut().zip(values) {
            column.extend(values);
        }
    }
    columns
}

/// Returns the words that a description of a method ends with, if it `is_precise`.
pub fn in_precision(is_precise: bool) -> &'static str {
    if is_precise { ", in double-double" } else { "" }
}

fn solver(by_hand: &ByHand, tolerance: Option<f64>) -> Solver {
    let mut solver = Solver::new().initial_data(by_hand.initial_data);
    if let Some(tolerance) = tolerance {
        solver = solver.tolerance(tolerance);
    }
    if let Some(stencil) = by_hand.stencil {
        solver = solver.stencil(stencil);
    }
    if let Some(order) = by_hand.order {
        solver = solver.order(order);
    }
    if let Some(step) = by_hand.step {
        solver = solver.step(step);
    }
    if let Some(strip) = by_hand.strip {
        solver = solver.strip(strip);
    }
    solver
}

/// Returns the solver settings that files record. A sweep resumes only if its files match these.
fn parameters(derivatives: &Derivatives, by_hand: &ByHand, tolerance: Option<f64>) -> Value {
    // With a step fixed by the user, the default tolerance does not apply.
    let tolerance = match by_hand.step {
        Some(_) => tolerance,
        None => tolerance.or(Some(Solver::DEFAULT_TOLERANCE)),
    };
    let initial_data = Some(by_hand.initial_data).filter(|&source| source != InitialData::Auto);
    json!({
        "derivatives": derivatives.record(),
        "tolerance": tolerance,
        "stencil": by_hand.stencil.map(|stencil| stencil.to_string()),
        "order": by_hand.order,
        "step": by_hand.step,
        "strip": by_hand.strip,
        "initial_data": initial_data.map(|source| source.to_string()),
    })
}

/// One mode that has been solved.
struct SolvedMode<'a> {
    mode: Mode<'a>,
    solution: &'a Solution,
    is_smoothed: bool,
}

impl SolvedMode<'_> {
    fn error(&self) -> f64 {
        self.solution.error()
    }

    /// Returns a short description of the numerical method of this mode.
    fn method(&self) -> String {
        match self.solution.plan() {
            _ if self.is_smoothed => "a sum over frequencies".to_owned(),
            Some(plan) => format!("{plan} at {}", self.mode.label()),
            None => format!("collocation alone at {}", self.mode.label()),
        }
    }

    /// Returns the full record of this mode's method. Points all near the light cone need no grid.
    fn plan(&self) -> Value {
        if self.is_smoothed {
            return json!({"error": self.error()});
        }
        let Some(plan) = self.solution.plan() else {
            return json!({"error": self.error(), "initial_data": "collocation"});
        };
        json!({
            "error": self.error(),
            "initial_data": plan.initial_data.to_string(),
            "stencil": plan.stencil.to_string(),
            "order": plan.order,
            "step": plan.step,
            "strip": plan.strip,
            "interpolation_width": plan.interpolation_width,
            "cells": plan.cells,
        })
    }
}
