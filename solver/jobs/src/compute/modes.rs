//! Modes g of the Green function, and their derivatives.

use nullcone::{Derivative, InitialData, Points, Solution, Solver};
use serde_json::{Value, json};

use super::mode_points::ModePoints;
use super::multipoles::Multipoles;
use crate::failure::Result;
use crate::memory::VALUE_BYTES;
use crate::request::{ByHand, ModeSettings, Modes};
use crate::session::Session;
use crate::table::Table;

pub fn run(session: &Session, request: &Modes) -> Result<Table> {
    let calculation = ModeCalculation::new(session, &request.settings, request.tolerance)?;
    calculation.points.check_agrees(&[request.base_radius])?;
    calculation.compute(session, request.base_radius)
}

/// Modes that are ready to be computed for any base point.
pub struct ModeCalculation {
    pub points: ModePoints,
    pub solver: Solver,
    /// What a table records of the settings, apart from the potential.
    pub parameters: Value,
    derivatives: Vec<Derivative>,
    tolerance: f64,
}

impl ModeCalculation {
    pub fn new(session: &Session, settings: &ModeSettings, tolerance: Option<f64>) -> Result<Self> {
        Self::with_copies(session, settings, tolerance, 0.0)
    }

    /// Makes room for so many `copies` of the result, beside the solver's own and the table.
    pub fn with_copies(
        session: &Session,
        settings: &ModeSettings,
        tolerance: Option<f64>,
        copies: f64,
    ) -> Result<Self> {
        let mut derivatives = Vec::new();
        for &derivative in &settings.derivatives {
            if !derivatives.contains(&derivative) {
                derivatives.push(derivative);
            }
        }

        let multipoles = Multipoles::new(session, &settings.family)?;
        let columns = 1 + derivatives.len();
        let working_bytes = VALUE_BYTES * copies * (multipoles.l.len() * columns) as f64;
        let points = ModePoints::new(session, multipoles, &settings.field, columns, working_bytes)?;

        let solver = solver(settings.by_hand, tolerance)
            .derivatives(derivatives.iter().copied())
            .control(&points.field.control);
        Ok(Self {
            points,
            solver,
            parameters: parameters(&derivatives, settings.by_hand, tolerance),
            derivatives,
            tolerance: tolerance.unwrap_or(Solver::DEFAULT_TOLERANCE),
        })
    }

    /// Returns names for g and then each derivative. The `stem` "g" gives "g", "g_t" and so on.
    pub fn column_names(&self, stem: &str) -> Vec<String> {
        let mut names = vec![stem.to_owned()];
        for derivative in &self.derivatives {
            names.push(format!("{stem}_{derivative}"));
        }
        names
    }

    /// Starts a table with the parameters and the coordinates, but no result yet.
    pub fn start_table(&self, base_radius: f64) -> Table {
        let mut table = self.points.start_table("modes", base_radius);
        table.add_parameters(self.parameters.clone());
        table
    }

    /// Places the field points in the light cone of a base point.
    pub fn solver_points(&self, base_radius: f64) -> Result<Points> {
        Ok(Points::new(
            base_radius,
            self.points.field.lags_and_radii(base_radius),
        )?)
    }

    pub fn compute(&self, session: &Session, base_radius: f64) -> Result<Table> {
        let multipoles = &self.points.multipoles;
        let solutions = self
            .solver
            .solve_all(&multipoles.potentials()?, &self.solver_points(base_radius)?)?;
        let mut modes = Vec::new();
        for (&l, solution) in multipoles.l.iter().zip(solutions) {
            modes.push(Mode { l, solution });
        }

        let mut table = self.start_table(base_radius);
        table.plan = modes.iter().map(Mode::plan).collect();
        let worst = modes
            .iter()
            .max_by(|one, other| one.error().total_cmp(&other.error()));
        let highest = modes.iter().max_by_key(|mode| mode.l);
        if let (Some(worst), Some(highest)) = (worst, highest) {
            table.method = format!(
                "{}; largest error estimate {:.1e}",
                highest.method(),
                worst.error()
            );
            self.warn_if_inaccurate(session, worst);
        }

        // Each mode is freed as soon as it has been copied.
        let names = self.column_names("g");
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

    /// Only a step that is set by hand, with no tolerance given, can leave so large an error.
    fn warn_if_inaccurate(&self, session: &Session, worst: &Mode) {
        if worst.error() > self.tolerance {
            session.warn(format!(
                "with the step set by hand the error is {:.1e} at l = {}; \
                 leave out `step` to get {:e}",
                worst.error(),
                worst.l,
                self.tolerance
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
fn parameters(derivatives: &[Derivative], by_hand: ByHand, tolerance: Option<f64>) -> Value {
    let derivatives: Vec<String> = derivatives.iter().map(Derivative::to_string).collect();
    // A step that is set by hand is held only to a tolerance that was given.
    let tolerance = match by_hand.step {
        Some(_) => tolerance,
        None => tolerance.or(Some(Solver::DEFAULT_TOLERANCE)),
    };
    let initial_data = by_hand
        .initial_data
        .filter(|&source| source != InitialData::Auto);
    json!({
        "derivatives": (!derivatives.is_empty()).then_some(derivatives),
        "tolerance": tolerance,
        "stencil": by_hand.stencil.map(|stencil| stencil.to_string()),
        "order": by_hand.order,
        "step": by_hand.step,
        "strip": by_hand.strip,
        "initial_data": initial_data.map(|source| source.to_string()),
    })
}

/// One mode that has been solved.
struct Mode {
    l: u32,
    solution: Solution,
}

impl Mode {
    fn error(&self) -> f64 {
        self.solution.error()
    }

    /// Says in a few words how it was computed.
    fn method(&self) -> String {
        match self.solution.plan() {
            Some(plan) => format!("{plan} at l = {}", self.l),
            None => format!("collocation alone at l = {}", self.l),
        }
    }

    /// Returns its entry in a table's plan. Points that all lie beside the cone need no grid.
    fn plan(&self) -> Value {
        let Some(plan) = self.solution.plan() else {
            return json!({"l": self.l, "error": self.error(), "initial_data": "collocation"});
        };
        json!({
            "l": self.l,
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
