//! `self-force`.

use nullcone::{Control, Estimate, Geodesic, Method, SelfForce, SelfForceSolver, Worldline};
use serde_json::json;

use super::orbit::Orbits;
use super::{Outcome, Session};
use crate::arguments::{Force, Orbit};
use crate::failure::Result;
use crate::memory::Size;
use crate::table::{Panel, Table};

/// The field and the force.
pub const NAMES: [&str; 4] = ["Phi", "F_t", "F_r", "F_phi"];

/// The bytes of one base point: its geodesic, and its integrals for every l.
const BASE_POINT_BYTES: f64 = 6e4;

/// The estimates that go with [`NAMES`].
pub fn components(result: &SelfForce) -> [Estimate; 4] {
    [
        result.field,
        result.force[0],
        result.force[1],
        result.force[2],
    ]
}

/// A request for self-forces, for any base points on one orbit.
pub struct Job {
    pub(super) solver: SelfForceSolver,
    /// A table that holds the parameters alone.
    pub(super) blank: Table,
}

pub fn run(
    session: &Session,
    orbit: &Orbit,
    flags: &Force,
    tolerance: Option<f64>,
) -> Result<Outcome> {
    let orbits = Orbits::new(session, orbit)?;
    let size = Size {
        points: orbits.geodesics.len() as f64,
        repeats: 1.0,
        columns: 4,
        working_bytes: BASE_POINT_BYTES,
    };
    let job = Job::new(
        &session.reserve(size)?,
        orbits.only_p(),
        orbit,
        flags,
        tolerance,
    );
    if let Err(error) = job.solver.check_tolerance() {
        job.solver.estimate(&worldlines(&orbits.geodesics))?;
        session.warn(format!(
            "{error}. This run goes as far as it can, which may take minutes"
        ));
    }
    job.compute(&orbits)
}

impl Job {
    pub fn new(
        control: &Control,
        p: Option<f64>,
        orbit: &Orbit,
        flags: &Force,
        tolerance: Option<f64>,
    ) -> Self {
        let tolerance = tolerance.unwrap_or(SelfForceSolver::DEFAULT_TOLERANCE);
        let mut solver = SelfForceSolver::new().control(control).tolerance(tolerance);
        solver = flags
            .method
            .into_iter()
            .fold(solver, SelfForceSolver::method);
        solver = flags
            .sum
            .l_max
            .into_iter()
            .fold(solver, SelfForceSolver::l_max);
        solver = flags
            .sum
            .filter
            .into_iter()
            .fold(solver, SelfForceSolver::filter);
        solver = flags
            .sum
            .l_cut
            .into_iter()
            .fold(solver, SelfForceSolver::l_cut);
        let parameters = json!({
            "p": p,
            "e": orbit.shape.e.unwrap_or(0.0),
            "tolerance": tolerance,
            "method": flags.method.as_ref().map(Method::to_string),
            "l_max": flags.sum.l_max,
            "filter": flags.sum.filter.map(|filter| filter.to_string()),
            "l_cut": flags.sum.l_cut,
        });
        Self {
            solver,
            blank: Table::new("self-force", parameters),
        }
    }

    pub fn compute(&self, orbits: &Orbits) -> Result<Outcome> {
        let geodesics = &orbits.geodesics;
        let results = self.solver.best_effort(&worldlines(geodesics))?;
        let mut table = self.blank.clone();
        let plan = |result: &SelfForce| json!({"method": result.method.to_string(), "l_max": result.l_max, "relative_error": result.relative_error()});
        table.plan = results.iter().map(plan).collect();
        if let Some(most) = results.iter().max_by_key(|result| result.l_max) {
            table.method = format!("{}, with l up to {}", most.method, most.l_max);
        }
        let mut axes = orbits.add_p_to(&mut table);
        axes.push(table.axis("chi", orbits.base_points_of_each()));
        table.real("chi", &axes, geodesics.iter().map(Geodesic::chi));
        table.real("r0", &axes, geodesics.iter().map(Geodesic::base_radius));
        for (index, name) in NAMES.into_iter().enumerate() {
            table.real(
                name,
                &axes,
                results.iter().map(|result| components(result)[index].value),
            );
        }
        for (index, name) in NAMES.into_iter().enumerate() {
            table.errors(
                name,
                &axes,
                results.iter().map(|result| components(result)[index].error),
            );
        }
        let against = if orbits.p.len() > orbits.base_points_of_each() {
            "p"
        } else {
            "chi"
        };
        table.draw(against, NAMES.map(|name| Panel::linear(name, &[name])));
        Ok(Outcome {
            table,
            shortfall: self.solver.check(&results).err().map(Into::into),
        })
    }
}

pub(super) fn worldlines(geodesics: &[Geodesic]) -> Vec<&dyn Worldline> {
    geodesics
        .iter()
        .map(|geodesic| geodesic as &dyn Worldline)
        .collect()
}
