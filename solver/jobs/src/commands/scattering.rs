//! `scattering`: the effect of the scalar self-force on scattering orbits.

use nullcone::{ForceOnOrbit, ScatteringSolver};
use serde_json::json;

use crate::cases::for_each_value;
use crate::command::Command;
use crate::failure::Result;
use crate::input::list::List;
use crate::memory::ResultSize;
use crate::picture::{Panel, Picture, Style};
use crate::session::Session;
use crate::settings::Group;
use crate::settings::forms::{list, real, settings};

use crate::table::Table;

pub const COMMAND: Command = Command {
    name: "scattering",
    summary: "The self-force's change to a scattering angle, and the energy and angular momentum lost",
    details: "The changes of angle are for q^2/m = 1, and the losses for q^2 = 1. `plot` draws the orbit and \
              the force along it.",
    columns: "speed, impact and the geodesic's angle. Then angle_change with its parts conservative and \
              dissipative, the energy and angular_momentum that are lost, and an _error for each of those five",
    examples: &["--speed 0.3 --impact 20 --tolerance 0.01"],
    optional_axes: &[("impact", &["impact"])],
    writes_folder: false,
    settings: Scattering::settings,
    run: |session, values| run(session, &values.read()?),
};

settings! {
    struct Scattering {
        /// The speed at infinity
        speed: f64 = real("V").required(),
        /// Impact parameters
        impact: List = list().required(),
        /// The error allowed, relative to |conservative| + |dissipative|
        tolerance: f64 = real("E").or(ScatteringSolver::DEFAULT_TOLERANCE),
    }
}

const NAMES: [&str; 5] = [
    "angle_change",
    "conservative",
    "dissipative",
    "energy",
    "angular_momentum",
];
/// The bytes of the forces along one orbit.
const ORBIT_BYTES: f64 = 1e5;
/// The largest radius shown in the plot of an orbit, in units of the impact parameter.
const SHOWN_RANGE: f64 = 2.0;

fn run(session: &Session, request: &Scattering) -> Result<Table> {
    let control = session.reserve(ResultSize {
        points: request.impact.count(),
        repeats: 1.0,
        columns: 2 * NAMES.len(),
        working_bytes: ORBIT_BYTES,
    })?;
    let impacts = session.values("`impact`", &request.impact)?;
    let tolerance = request.tolerance;
    let solver = ScatteringSolver::new()
        .control(&control)
        .tolerance(tolerance);
    session.expect_parts("orbits", impacts.len());
    let (impacts, results) = for_each_value(session, "impact", &impacts, |impact| {
        let result = solver.best_effort(request.speed, impact);
        session.finish_part();
        Ok(result?)
    })?;

    let mut table = Table::new("scattering");
    table.add_parameters(json!({"speed": request.speed, "tolerance": tolerance}));
    table.method = "mode sums along the geodesic, under the trapezoid rule".to_owned();
    table.add_real("speed", &[], [request.speed]);
    add_results(&mut table, &impacts, &results);
    table.figure = Some(Box::new(figure(&table, &impacts, &results)));

    for (impact, result) in impacts.iter().zip(&results) {
        if let Err(miss) = solver.check(result) {
            session.fall_short(format!("impact = {impact}: {miss}"));
        }
    }
    Ok(table)
}

/// Adds to a `table` the `results` of the orbits with these impact parameters.
fn add_results(table: &mut Table, impacts: &[f64], results: &[nullcone::Scattering]) {
    let axes = [table.add_coordinate("impact", impacts)];
    table.add_real("angle", &axes, results.iter().map(|result| result.angle));
    let mut rows = Vec::new();
    for result in results {
        rows.push([
            result.angle_change,
            result.conservative,
            result.dissipative,
            result.energy,
            result.angular_momentum,
        ]);
        let plan = json!({"forces": result.forces.len(), "relative_error": result.relative_error});
        table.plan.push(plan);
    }
    table.add_estimates(NAMES, &rows);
}

/// Returns the figure of each orbit, and of the force along it.
fn figure(table: &Table, impacts: &[f64], results: &[nullcone::Scattering]) -> Table {
    let lengths = results.iter().map(|result| result.forces.len());
    let length = lengths.max().unwrap_or(0);
    // Orbits with fewer plotted points than the longest are padded with `None`.
    let mut places: Vec<Option<&ForceOnOrbit>> = Vec::new();
    for (result, impact) in results.iter().zip(impacts) {
        let end = places.len() + length;
        for place in &result.forces {
            if place.force.base_radius <= SHOWN_RANGE * impact {
                places.push(Some(place));
            }
        }
        places.resize(end, None);
    }

    let mut figure = Table::new(&table.command);
    figure.parameters.clone_from(&table.parameters);
    let axes = [
        figure.add_coordinate("impact", impacts),
        figure.add_axis("place", length),
    ];
    let mut add = |name: &str, value: fn(&ForceOnOrbit) -> f64| {
        let values = places.iter().map(|place| place.map_or(f64::NAN, value));
        figure.add_real(name, &axes, values);
    };
    add("t", |at| at.time);
    add("r cos(phi)", |at| at.force.base_radius * at.angle.cos());
    add("r sin(phi)", |at| at.force.base_radius * at.angle.sin());
    add("F_t", |at| at.force.force().t.value);
    add("F_r", |at| at.force.force().r.value);
    add("F_phi", |at| at.force.force().phi.value);

    let mut panels = vec![Panel::path("r cos(phi)", "r sin(phi)")];
    panels.extend(["F_t", "F_r", "F_phi"].map(|name| Panel::linear(name, &[name])));
    figure.picture = Some(Picture::new("t", Style::Lines, panels));
    figure
}
