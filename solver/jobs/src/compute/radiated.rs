//! The energy and angular momentum that a whole encounter or plunge radiates.

use nullcone::{Estimate, FluxSolver};
use serde_json::json;

use super::wave_modes::{NAMES, add_l_and_m, components};
use super::whole_orbit::WholeOrbits;
use crate::failure::{Failure, Result};
use crate::memory::ResultSize;
use crate::picture::{Panel, Picture, Style};
use crate::request::Radiated;
use crate::session::Session;
use crate::table::{Outcome, Table};

/// The bytes of one mode's results, with their copies.
const MODE_BYTES: f64 = 1000.0;

pub fn run(session: &Session, request: &Radiated) -> Result<Outcome> {
    let orbits = WholeOrbits::new(session, &request.orbit)?;
    let wanted = &request.modes;
    let control = session.reserve(ResultSize {
        points: if wanted.total { 1.0 } else { wanted.count()? },
        repeats: 1.0,
        columns: 2 * NAMES.len(),
        working_bytes: MODE_BYTES,
    })?;
    let tolerance = request
        .tolerance
        .unwrap_or(FluxSolver::DEFAULT_RADIATED_TOLERANCE);
    let solver = FluxSolver::new().control(&control).tolerance(tolerance);
    // Only bound orbits come several at a time, and the solver refuses those.
    let orbit = &orbits.orbits[0];

    let mut table = orbits.start_table("radiated");
    table.add_parameters(json!({"tolerance": tolerance}));
    table.method = "Green functions of observers at infinity and on the horizon".to_owned();
    table.plan = vec![json!({"method": table.method})];
    let mut rows = Vec::new();
    if wanted.total {
        let total = solver.radiated_total(orbit)?;
        rows.push(components(total.infinity, total.horizon));
        table.add_parameters(json!({"total": true}));
        let axes = [table.add_axis("orbit", 1)];
        table.add_estimates(NAMES, &rows);
        table.add_whole("l_max", &axes, [total.l_max]);
        add_picture(&mut table, "l_max");
    } else {
        let modes = wanted.pairs(session, &wanted.multipoles(session)?, 0)?;
        let found = solver.radiated(orbit, &modes)?;
        rows.extend(
            found
                .iter()
                .map(|mode| components(mode.infinity, mode.horizon)),
        );
        let axis = table.add_axis("mode", modes.len());
        add_l_and_m(&mut table, axis, &modes);
        table.add_estimates(NAMES, &rows);
        let has_one_l = modes.iter().all(|mode| mode.0 == modes[0].0);
        add_picture(&mut table, if has_one_l { "m" } else { "l" });
    }
    Ok(Outcome {
        table,
        shortfall: shortfall(&rows, tolerance),
    })
}

fn add_picture(table: &mut Table, against: &str) {
    let panel = Panel::log("energy / (μ²/M)", &NAMES[..2]);
    table.picture = Some(Picture::new(against, Style::Scatter, [panel]));
}

/// Says so if an error in some `rows` is past the `tolerance` of the largest of its kind.
fn shortfall(rows: &[[Estimate; 4]], tolerance: f64) -> Option<Failure> {
    let largest = |columns: [usize; 2], part: fn(Estimate) -> f64| {
        let cells = rows
            .iter()
            .flat_map(|row| columns.map(|column| row[column]));
        cells.map(part).fold(0.0, f64::max)
    };
    let (energies, momenta) = ([0, 1], [2, 3]);
    let energy = largest(energies, |cell| cell.value);
    // An angular momentum may be zero, so it is never held to less than the energy is.
    let momentum = largest(momenta, |cell| cell.value.abs()).max(energy);
    let error = f64::max(
        largest(energies, |cell| cell.error) / energy,
        largest(momenta, |cell| cell.error) / momentum,
    );
    (error > tolerance).then(|| {
        Failure::Failed(format!(
            "the errors reach {error:.1e} of the largest mode, which misses the tolerance of \
             {tolerance:e}; raise `tolerance`, or accept the errors that are stated"
        ))
    })
}
