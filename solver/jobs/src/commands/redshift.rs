//! `redshift`: the redshift invariant of bound orbits.

use nullcone::RedshiftSolver;
use serde_json::json;

use crate::cases::for_each_value;
use crate::command::Command;
use crate::failure::Result;
use crate::input::list::List;
use crate::memory::ResultSize;
use crate::picture::{Panel, Picture, Style};
use crate::session::Session;
use crate::settings::Group;
use crate::settings::forms::{list, real, settings, whole};

use crate::table::Table;

pub const COMMAND: Command = Command {
    name: "redshift",
    summary: "Detweiler's redshift invariant, or its mean round an eccentric orbit, with mu/M scaled out",
    details: "",
    columns: "p, e, Delta_U and z_1, an _error for each of those two, and l_max",
    examples: &["--p 6,10"],
    optional_axes: &[("p", &["p"])],
    writes_folder: false,
    settings: Redshift::settings,
    run: |session, values| run(session, &values.read()?),
};

settings! {
    struct Redshift {
        /// The semi-latus rectum, which is the radius of a circular orbit
        p: List = list().required(),
        /// The eccentricity
        e: f64 = real("E").or(0.0),
        /// The relative error allowed
        tolerance: f64 = real("E").or(RedshiftSolver::DEFAULT_TOLERANCE),
        /// The last l
        l_max: Option<u32> = whole("L").by_default("what the tolerance needs"),
    }
}

const NAMES: [&str; 2] = ["Delta_U", "z_1"];
/// The bytes of one orbit's modes.
const ORBIT_BYTES: f64 = 1e4;

fn run(session: &Session, request: &Redshift) -> Result<Table> {
    let control = session.reserve(ResultSize {
        points: request.p.count(),
        repeats: 1.0,
        columns: 2 * NAMES.len(),
        working_bytes: ORBIT_BYTES,
    })?;
    let (sizes, e) = (session.values("`p`", &request.p)?, request.e);
    let tolerance = request.tolerance;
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

/// Adds to a `table` the redshift `results` of the orbits with p in `sizes` and eccentricity `e`.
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
