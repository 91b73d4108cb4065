//! The energy and angular momentum that a whole encounter or plunge radiates.

use nullcone::{FluxSolver, Radiation};
use serde_json::json;

use super::wave_modes::{ENERGY_NAMES, NAMES, add_l_and_m, components};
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

    let mut radiation = Vec::new();
    if wanted.total {
        let total = solver.radiated_total(orbit)?;
        radiation.extend([total.infinity, total.horizon]);
        table.add_parameters(json!({"total": true}));
        let axes = [table.add_axis("orbit", 1)];
        table.add_estimates(NAMES, &[components(total.infinity, total.horizon)]);
        table.add_whole("l_max", &axes, [total.l_max]);
        add_picture(&mut table, "l_max");
    } else {
        let modes = wanted.pairs(session, &wanted.multipoles(session)?, 0)?;
        let mut rows = Vec::new();
        for mode in solver.radiated(orbit, &modes)? {
            radiation.extend([mode.infinity, mode.horizon]);
            rows.push(components(mode.infinity, mode.horizon));
        }
        let axis = table.add_axis("mode", modes.len());
        add_l_and_m(&mut table, axis, &modes);
        table.add_estimates(NAMES, &rows);
        let (first_l, _) = modes[0];
        let has_one_l = modes.iter().all(|&(l, _)| l == first_l);
        add_picture(&mut table, if has_one_l { "m" } else { "l" });
    }
    Ok(Outcome {
        table,
        shortfall: shortfall(&radiation, tolerance),
    })
}

fn add_picture(table: &mut Table, against: &str) {
    let panel = Panel::log("energy / (μ²/M)", &ENERGY_NAMES);
    table.picture = Some(Picture::new(against, Style::Scatter, [panel]));
}

/// Says so if an error in some `radiation` is past the `tolerance` of the largest of its kind.
fn shortfall(radiation: &[Radiation], tolerance: f64) -> Option<Failure> {
    let largest = |part: fn(&Radiation) -> f64| radiation.iter().map(part).fold(0.0, f64::max);
    let energy = largest(|one| one.energy.value);
    // An angular momentum may be zero, so it is never held to less than the energy is.
    let momentum = largest(|one| one.angular_momentum.value.abs()).max(energy);
    let error = f64::max(
        largest(|one| one.energy.error) / energy,
        largest(|one| one.angular_momentum.error) / momentum,
    );
    (error > tolerance).then(|| {
        Failure::Failed(format!(
            "the errors reach {error:.1e} of the largest mode, which misses the tolerance of \
             {tolerance:e}; raise `tolerance`, or accept the errors that are stated"
        ))
    })
}
