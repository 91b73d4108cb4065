//! `modes`.

use nullcone::{Derivative, Points, Solution, Solver};
use serde_json::{Value, json};

use super::Session;
use super::coordinates::{Multipoles, Places};
use crate::arguments::Modes;
use crate::failure::Result;
use crate::table::Table;

/// A request for modes, for any base point.
#[derive(Clone)]
pub struct Job {
    pub(super) multipoles: Multipoles,
    pub(super) places: Places,
    pub(super) solver: Solver,
    /// g, then its derivatives.
    pub(super) names: Vec<String>,
    pub(super) parameters: Value,
    tolerance: f64,
}

pub fn run(session: &Session, flags: &Modes, base_radius: f64) -> Result<Table> {
    let job = Job::new(session, flags, 0.0)?;
    job.places.check_agrees(&job.multipoles, &[base_radius])?;
    job.compute(session, base_radius)
}

impl Job {
    /// A job that holds `copies` of its result beside the solver's own and the table.
    pub fn new(session: &Session, flags: &Modes, copies: f64) -> Result<Self> {
        let mut derivatives: Vec<Derivative> = Vec::new();
        for derivative in &flags.derivatives {
            derivatives.extend(Some(derivative).filter(|new| !derivatives.contains(new)));
        }
        let mut solver = Solver::new().derivatives(derivatives.iter().copied());
        solver = flags.tolerance.into_iter().fold(solver, Solver::tolerance);
        solver = flags.stencil.into_iter().fold(solver, Solver::stencil);
        solver = flags.order.into_iter().fold(solver, Solver::order);
        solver = flags.step.into_iter().fold(solver, Solver::step);
        solver = flags.strip.into_iter().fold(solver, Solver::strip);
        solver = flags
            .initial_data
            .into_iter()
            .fold(solver, Solver::initial_data);
        let derivatives: Vec<String> = derivatives.iter().map(Derivative::to_string).collect();
        let tolerance = flags.tolerance.unwrap_or(Solver::DEFAULT_TOLERANCE);
        let parameters = json!({
            "derivatives": (!derivatives.is_empty()).then_some(&derivatives),
            "tolerance": if flags.step.is_some() { flags.tolerance } else { Some(tolerance) },
            "stencil": flags.stencil.map(|stencil| stencil.to_string()),
            "order": flags.order,
            "step": flags.step,
            "strip": flags.strip,
            "initial_data": flags.initial_data.filter(|&source| source != Default::default()).map(|source| source.to_string()),
        });
        let names: Vec<String> = std::iter::once("g".to_owned())
            .chain(derivatives.iter().map(|name| format!("g_{name}")))
            .collect();
        let multipoles = Multipoles::new(session, &flags.family)?;
        let working_bytes = 8.0 * copies * (multipoles.l.len() * names.len()) as f64;
        let places = Places::new(
            session,
            &flags.field,
            multipoles.l.len(),
            names.len(),
            working_bytes,
        )?;
        let solver = solver.control(&places.control);
        Ok(Self {
            multipoles,
            places,
            solver,
            names,
            parameters,
            tolerance,
        })
    }

    /// The table's parameters and coordinates, with no result yet.
    pub(super) fn blank(&self, base_radius: f64) -> Table {
        let mut table = self
            .multipoles
            .table("modes", base_radius, self.parameters.clone());
        self.places.add_to(&mut table, base_radius);
        table
    }

    pub(super) fn points(&self, base_radius: f64) -> Result<Points> {
        Ok(Points::new(base_radius, self.places.pairs(base_radius))?)
    }

    pub fn compute(&self, session: &Session, base_radius: f64) -> Result<Table> {
        let solutions = self
            .solver
            .solve_all(&self.multipoles.potentials()?, &self.points(base_radius)?)?;
        let mut table = self.blank(base_radius);
        table.plan = solutions
            .iter()
            .zip(&self.multipoles.l)
            .map(|(solution, &l)| plan(solution, l))
            .collect();
        let modes = || solutions.iter().zip(&self.multipoles.l);
        if let (Some((worst, l)), Some((last, highest))) = (
            modes().max_by(|first, second| first.0.error().total_cmp(&second.0.error())),
            modes().max_by_key(|(_, l)| **l),
        ) {
            let grid = last
                .plan()
                .map_or("collocation alone".to_owned(), |plan| plan.to_string());
            table.method = format!(
                "{grid} at l = {highest}; largest error estimate {:.1e}",
                worst.error()
            );
            if worst.error() > self.tolerance {
                session.warn(format!(
                    "with the step set by hand the error is {:.1e} at l = {l}; leave out --step to get {:e}",
                    worst.error(),
                    self.tolerance
                ));
            }
        }
        let mut columns: Vec<_> = self
            .names
            .iter()
            .map(|name| (name.clone(), Vec::with_capacity(table.rows())))
            .collect();
        for solution in solutions {
            columns
                .iter_mut()
                .zip(solution.into_columns())
                .for_each(|((_, column), values)| column.extend(values));
        }
        self.places.fill(&mut table, columns);
        Ok(table)
    }
}

fn plan(solution: &Solution, l: u32) -> Value {
    let Some(plan) = solution.plan() else {
        return json!({"l": l, "error": solution.error(), "initial_data": "collocation"});
    };
    json!({
        "l": l,
        "error": solution.error(),
        "initial_data": plan.initial_data.to_string(),
        "stencil": plan.stencil.to_string(),
        "order": plan.order,
        "step": plan.step,
        "strip": plan.strip,
        "interpolation_width": plan.interpolation_width,
        "cells": plan.cells,
    })
}
