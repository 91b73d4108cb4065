//! What the scalar self-force does to scattering orbits.

use nullcone::{ConstantsOfMotion, FreeFall, ScatteringSolver};
use serde_json::json;

use super::self_force;
use crate::failure::{Failure, Result};
use crate::memory::ResultSize;
use crate::picture::{Panel, Picture, Style};
use crate::request::Scattering;
use crate::session::Session;
use crate::table::{Outcome, Table};

const NAMES: [&str; 5] = [
    "angle_change",
    "conservative",
    "dissipative",
    "energy",
    "angular_momentum",
];
/// The bytes of the forces along one orbit.
const ORBIT_BYTES: f64 = 1e5;
/// The figure shows an orbit out to so many times its impact parameter.
const SHOWN_RANGE: f64 = 2.0;

pub fn run(session: &Session, request: &Scattering) -> Result<Outcome> {
    let control = session.reserve(ResultSize {
        points: request.impacts.count(),
        repeats: 1.0,
        columns: 2 * NAMES.len(),
        working_bytes: ORBIT_BYTES,
    })?;
    let impacts = session.values("`impact`", &request.impacts)?;
    // An orbit that falls in is refused before any other is computed.
    for &impact in &impacts {
        control.check()?;
        FreeFall::at_periapsis(ConstantsOfMotion::incoming(request.speed, impact)?)?;
    }

    let tolerance = request
        .tolerance
        .unwrap_or(ScatteringSolver::DEFAULT_TOLERANCE);
    let solver = ScatteringSolver::new()
        .control(&control)
        .tolerance(tolerance);
    session.expect_parts("orbits", impacts.len());
    let mut results = Vec::new();
    for &impact in &impacts {
        results.push(solver.best_effort(request.speed, impact)?);
        session.finish_part();
    }

    let mut table = Table::new("scattering");
    table.add_parameters(json!({"speed": request.speed, "tolerance": tolerance}));
    table.method = "mode sums along the geodesic, under the trapezoid rule".to_owned();
    table.add_real("speed", &[], [request.speed]);
    let axes = [table.add_coordinate("impact", &impacts)];
    table.add_real("angle", &axes, results.iter().map(|result| result.angle));
    let mut rows = Vec::new();
    for result in &results {
        rows.push([
            result.angle_change,
            result.conservative,
            result.dissipative,
            result.energy,
            result.angular_momentum,
        ]);
        table
            .plan
            .push(json!({"forces": result.forces.len(), "relative_error": result.relative_error}));
    }
    table.add_estimates(NAMES, &rows);
    table.figure = Some(Box::new(figure(&table, &impacts, &results)));

    let shortfall = results.iter().find_map(|result| solver.check(result).err());
    Ok(Outcome {
        table,
        shortfall: shortfall.map(Failure::from),
    })
}

/// Returns the figure of each orbit, and of the force along it.
fn figure(table: &Table, impacts: &[f64], results: &[nullcone::Scattering]) -> Table {
    const COLUMNS: [&str; 6] = ["t", "r cos(phi)", "r sin(phi)", "F_t", "F_r", "F_phi"];
    let length = results
        .iter()
        .map(|result| result.forces.len())
        .max()
        .unwrap_or(0);
    let mut rows = Vec::new();
    for (result, impact) in results.iter().zip(impacts) {
        let end = rows.len() + length;
        for place in &result.forces {
            let radius = place.force.base_radius;
            let [_, t, r, phi] = self_force::components(&place.force).map(|part| part.value);
            if radius <= SHOWN_RANGE * impact {
                rows.push([
                    place.time,
                    radius * place.angle.cos(),
                    radius * place.angle.sin(),
                    t,
                    r,
                    phi,
                ]);
            }
        }
        rows.resize(end, [f64::NAN; COLUMNS.len()]);
    }

    let mut figure = Table::new(&table.command);
    figure.parameters.clone_from(&table.parameters);
    let axes = [
        figure.add_coordinate("impact", impacts),
        figure.add_axis("place", length),
    ];
    for (index, name) in COLUMNS.into_iter().enumerate() {
        figure.add_real(name, &axes, rows.iter().map(|row| row[index]));
    }
    let [_, across, up, forces @ ..] = COLUMNS;
    let mut panels = vec![Panel::path(across, up)];
    panels.extend(forces.map(|name| Panel::linear(name, &[name])));
    figure.picture = Some(Picture::new("t", Style::Lines, panels));
    figure
}
