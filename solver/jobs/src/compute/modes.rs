//! Modes g of the Green function, and their derivatives.

use nullcone::{InitialData, Solution, Solver};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::derivatives::Derivatives;
use super::growth::warn_of_growth;
use super::mode_points::ModePoints;
use super::mode_set::{Background, Mode, ModeSet, in_order};
use crate::failure::Result;
use crate::input::place::Place;
use crate::memory::{VALUE_BYTES, shared_between};
use crate::request::{ByHand, ModeSettings, Modes};
use crate::session::Session;
use crate::table::Table;

pub fn run(session: &Session, request: &Modes) -> Result<Table> {
    let base = request.base.base()?;
    let calculation = ModeCalculation::new(session, &request.settings, base, request.tolerance)?;
    calculation.points.check_agrees(&[base])?;
    calculation.compute(session, base)
}

/// Modes that are ready to be computed for any base point in one static region.
pub struct ModeCalculation {
    pub points: ModePoints,
    pub solver: Solver,
    /// What a table records of the settings, apart from the potential.
    pub parameters: Value,
    derivatives: Derivatives,
    tolerance: f64,
    /// Whether a step is set by hand, with no tolerance that it is held to.
    is_unheld: bool,
    /// For each mode, the rate at which it grows, if it does.
    growth_rates: Vec<Option<f64>>,
}

impl ModeCalculation {
    /// Sets up the modes in the region of this `base` point.
    pub fn new(
        session: &Session,
        settings: &ModeSettings,
        base: Place,
        tolerance: Option<f64>,
    ) -> Result<Self> {
        Self::with_copies(session, settings, base, tolerance, 0.0)
    }

    /// Makes room for so many `copies` of the result, beside the solver's own and the table.
    pub fn with_copies(
        session: &Session,
        settings: &ModeSettings,
        base: Place,
        tolerance: Option<f64>,
        copies: f64,
    ) -> Result<Self> {
        let derivatives = Derivatives::new(&settings.derivatives);
        let set = ModeSet::new(session, &settings.family, Some(base))?;
        let (columns, backgrounds) = (derivatives.columns(), set.backgrounds.len());
        // The solver counts the results of only one background at a time.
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

        let solver = solver(settings.by_hand, tolerance)
            .derivatives(derivatives.list().iter().copied())
            .control(&shared_between(&points.field.control, backgrounds));
        let is_unheld = settings.by_hand.step.is_some() && tolerance.is_none();
        let consequence = "The error is held to the tolerance times the largest |g|";
        points.set.check_names(&["t"])?;
        Ok(Self {
            growth_rates: warn_of_growth(session, &points.set.modes(), consequence),
            points,
            solver,
            parameters: parameters(&derivatives, settings.by_hand, tolerance),
            derivatives,
            tolerance: tolerance.unwrap_or(Solver::DEFAULT_TOLERANCE),
            is_unheld,
        })
    }

    /// Returns names for g and then each derivative. The `stem` "g" gives "g", "g_t" and so on.
    pub fn column_names(&self, stem: &str) -> Vec<String> {
        self.derivatives.column_names(stem)
    }

    /// Starts a table with the parameters and the coordinates, but no result yet.
    pub fn start_table(&self, base: Place) -> Table {
        let mut table = self.points.start_table("modes", base);
        table.add_parameters(self.parameters.clone());
        table
    }

    /// Refuses the work behind a `base` point if this `solver` would.
    pub fn check(&self, solver: &Solver, base: Place) -> Result<()> {
        let estimate = |background: &Background| {
            let points = self.points.placed(background, base)?;
            solver
                .estimate(&background.potentials, &points)
                .map_err(|error| background.blame(error))
        };
        let costs = in_order(self.points.set.backgrounds.par_iter().map(estimate))?;
        let limits = self.points.field.control.limits();
        Ok(limits.check_cells(costs.iter().sum())?)
    }

    /// Returns the solution of each mode. None is begun unless all are allowed.
    fn solve(&self, base: Place) -> Result<Vec<Solution>> {
        let backgrounds = &self.points.set.backgrounds;
        if backgrounds.len() > 1 {
            self.check(&self.solver, base)?;
        }
        let solve = |background: &Background| {
            let points = self.points.placed(background, base)?;
            let solutions = self.solver.solve_all(&background.potentials, &points);
            solutions.map_err(|error| background.blame(error))
        };
        let by_background = in_order(backgrounds.par_iter().map(solve))?;
        Ok(by_background.into_iter().flatten().collect())
    }

    /// Returns the table of every mode behind one `base` point.
    pub fn compute(&self, session: &Session, base: Place) -> Result<Table> {
        let set = &self.points.set;
        let names = self.column_names("g");
        set.check_names(&names)?;
        let mut modes = Vec::new();
        for (mode, solution) in set.modes().into_iter().zip(self.solve(base)?) {
            modes.push(SolvedMode { mode, solution });
        }

        let mut table = self.start_table(base);
        self.record_plans(session, &mut table, &modes);

        // Each mode is freed as soon as it has been copied.
        let mut columns: Vec<Vec<f64>> = names
            .iter()
            .map(|_| Vec::with_capacity(table.rows()))
            .collect();
        for mode in modes {
            for (column, values) in columns.iter_mut().zip(mode.solution.into_columns()) {
                column.extend(values);
            }
        }
        self.points.finish_table(&mut table, &names, columns);
        Ok(table)
    }

    /// Records in a `table` how the `modes` were computed, and how well.
    fn record_plans(&self, session: &Session, table: &mut Table, modes: &[SolvedMode]) {
        for (solved, growth_rate) in modes.iter().zip(&self.growth_rates) {
            let mut plan = self.points.set.plan(solved.mode, solved.plan());
            if let Some(rate) = growth_rate {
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
                "{}; largest error estimate {:.1e}",
                highest.method(),
                worst.error()
            );
            table.tolerance = Some(self.tolerance.max(worst.error()));
            self.warn_if_inaccurate(session, worst);
        }
    }

    /// Warns if the `worst` mode is past a tolerance that it was not held to.
    fn warn_if_inaccurate(&self, session: &Session, worst: &SolvedMode) {
        let (error, label) = (worst.error(), worst.mode.label());
        let tolerance = self.tolerance;
        if error > tolerance && self.is_unheld {
            session.warn(format!(
                "with the step set by hand the error is {error:.1e} at {label}; leave out `step` \
                 to get {tolerance:e}"
            ));
        } else if error > tolerance {
            session.warn(format!(
                "g grows so large that its error is {error:.1e} at {label}, which is within the \
                 tolerance only as a share of the largest |g|; earlier times have less"
            ));
        }
    }
}

fn solver(by_hand: ByHand, tolerance: Option<f64>) -> Solver {
    let mut solver = Solver::new();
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
    if let Some(initial_data) = by_hand.initial_data {
        solver = solver.initial_data(initial_data);
    }
    solver
}

/// Returns the parameters that files record. A sweep goes on only in a folder that has the same.
fn parameters(derivatives: &Derivatives, by_hand: ByHand, tolerance: Option<f64>) -> Value {
    // A step that is set by hand is held only to a tolerance that was given.
    let tolerance = match by_hand.step {
        Some(_) => tolerance,
        None => tolerance.or(Some(Solver::DEFAULT_TOLERANCE)),
    };
    let initial_data = by_hand
        .initial_data
        .filter(|&source| source != InitialData::Auto);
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
    solution: Solution,
}

impl SolvedMode<'_> {
    fn error(&self) -> f64 {
        self.solution.error()
    }

    /// Says in a few words how it was computed.
    fn method(&self) -> String {
        match self.solution.plan() {
            Some(plan) => format!("{plan} at {}", self.mode.label()),
            None => format!("collocation alone at {}", self.mode.label()),
        }
    }

    /// Returns how it was computed, in full. Points that all lie beside the cone need no grid.
    fn plan(&self) -> Value {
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
