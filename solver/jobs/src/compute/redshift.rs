//! The redshift invariant of bound orbits.

use nullcone::RedshiftSolver;
use serde_json::json;

use crate::cases::for_each_value;
use crate::failure::Result;
use crate::memory::ResultSize;
use crate::picture::{Panel, Picture, Style};
use crate::request::Redshift;
use crate::session::Session;
use crate::table::Table;

const NAMES: [&str; 2] = ["Delta_U", "z_1"];
/// The bytes of one orbit's modes.
const ORBIT_BYTES: f64 = 1e4;

pub fn run(session: &Session, request: &Redshift) -> Result<Table> {
    let control = session.reserve(ResultSize {
        points: request.p.count(),
        repeats: 1.0,
        columns: 2 * NAMES.len(),
        working_bytes: ORBIT_BYTES,
    })?;
    let (sizes, e) = (session.values("`p`", &request.p)?, request.e.unwrap_or(0.0));
    let tolerance = request
        .tolerance
        .unwrap_or(RedshiftSolver::DEFAULT_TOLERANCE);
    let mut solver = RedshiftSolver::new().control(&control).tolerance(tolerance);
    if let Some(l_max) = request.l_max {
        solver = solver.l_max(l_max);
    }
    session.expect_parts("orbits", sizes.len());
    let (sizes, results) = for_each_value(session, "p", &sizes, |p| {
        let result = solver.best_effort(p, e);
        session.finish_part();
        Ok(result?)
    })?;

    let mut table = Table::new("redshift");
    table.add_parameters(json!({"tolerance": tolerance, "l_max": request.l_max}));
    add_results(&mut table, &sizes, e, &results);
    for (p, result) in sizes.iter().zip(&results) {
        if let Err(miss) = solver.check(result) {
            session.fall_short(format!("p = {p}: {miss}"));
        }
    }
    Ok(table)
}

/// Finishes a `table` with the `results` of the orbits that have these `sizes` p, and this `e`.
fn add_results(table: &mut Table, sizes: &[f64], e: f64, results: &[nullcone::Redshift]) {
    table.method = "mode sum over Regge-Wheeler and Zerilli Green functions".to_owned();
    for result in results {
        table.plan.push(json!({
            "l_max": result.l_max,
            "radii": result.radii,
            "relative_error": result.relative_error(),
        }));
    }

    let axes = [table.add_coordinate("p", sizes)];
    table.add_real("e", &[], [e]);
    let rows = Vec::from_iter(results.iter().map(|result| [result.delta_u, result.z_1]));
    table.add_estimates(NAMES, &rows);
    table.add_whole("l_max", &axes, results.iter().map(|result| result.l_max));
    let panels = NAMES.map(|name| Panel::linear(name, &[name]));
    table.picture = Some(Picture::new("p", Style::Lines, panels));
}
