//! `radiated`: the energy and angular momentum that a whole encounter or plunge radiates.

use nullcone::{FluxSolver, Radiation, TotalFlux};
use serde_json::json;

use crate::command::Command;
use crate::compute::mode_set::are_good;
use crate::compute::wave_modes::{ENERGY_NAMES, NAMES, add_l_and_m, components};
use crate::compute::whole_orbit::WholeOrbits;
use crate::failure::Result;
use crate::memory::ResultSize;
use crate::picture::{Panel, Picture, Style};
use crate::session::Session;
use crate::settings::Group;
use crate::settings::forms::{group, real, settings};
use crate::settings::orbit::{WaveModes, WholeOrbit};

use crate::table::Table;

pub const COMMAND: Command = Command {
    name: "radiated",
    summary: "The energy and angular momentum that a whole encounter or plunge radiates",
    details: "A row is for one sign of m, with mu^2 scaled out. The geodesic must come from infinity. A \
              plunge has NaN for the horizon.",
    columns: "those of `flux`, from l and m on",
    examples: &["--energy 1 --angular-momentum 0 --l 2 --tolerance 1e-4"],
    optional_axes: &[("orbit", &[]), ("mode", &["l", "m"])],
    writes_folder: false,
    settings: Radiated::settings,
    run: |session, values| run(session, &values.read()?),
};

settings! {
    struct Radiated {
        modes: WaveModes = group(),
        /// The error allowed, relative to the largest mode
        tolerance: f64 = real("E").or(FluxSolver::DEFAULT_RADIATED_TOLERANCE),
        orbit: WholeOrbit = group(),
    }
}

/// The memory in bytes of one mode's results, including temporary duplicates.
const MODE_BYTES: f64 = 1000.0;
/// The relative error above which a result says too little for a looser tolerance to be advised.
const LOOSEST_USEFUL: f64 = 0.1;
/// The ratio of the advised tolerance to the error that was reached.
const ADVISED_MARGIN: f64 = 3.0;

fn run(session: &Session, request: &Radiated) -> Result<Table> {
    let orbits = WholeOrbits::new(session, &request.orbit)?;
    let wanted = &request.modes;
    let control = session.reserve(ResultSize {
        points: if wanted.total { 1.0 } else { wanted.count()? },
        repeats: orbits.count() as f64,
        columns: 2 * NAMES.len(),
        working_bytes: MODE_BYTES * orbits.count() as f64,
    })?;
    let tolerance = request.tolerance;
    let solver = FluxSolver::new().control(&control).tolerance(tolerance);

    let mut table = orbits.start_table("radiated");
    table.add_parameters(json!({"tolerance": tolerance}));
    table.method = "Green functions of observers at infinity and on the horizon".to_owned();
    table.plan = vec![json!({"method": table.method})];

    if wanted.total {
        let totals = orbits.for_each(session, |orbit| {
            let total = solver.radiated_total(orbit)?;
            check_tolerance(session, &[total.infinity, total.horizon], tolerance);
            Ok(total)
        })?;
        table.add_parameters(json!({"total": true}));
        table.add_axis("orbit", 1);
        let row = |total: &TotalFlux| components(total.infinity, total.horizon);
        table.add_optional_estimates(NAMES, totals.iter().map(|total| total.as_ref().map(row)));
        let l_max = totals
            .iter()
            .map(|total| total.as_ref().map_or(0, |total| total.l_max));
        table.add_whole("l_max", &table.all_axes(), l_max);
        table.drop_failed(&are_good(&totals));
        add_picture(&mut table, if orbits.count() > 1 { "p" } else { "l_max" });
    } else {
        let modes = wanted.pairs(session, &wanted.multipoles(session, 2)?, 0)?;
        let by_orbit = orbits.for_each(session, |orbit| {
            let results = solver.radiated(orbit, &modes)?;
            let both_sides = results
                .iter()
                .flat_map(|mode| [mode.infinity, mode.horizon]);
            check_tolerance(session, &Vec::from_iter(both_sides), tolerance);
            Ok(Vec::from_iter(
                results
                    .iter()
                    .map(|mode| components(mode.infinity, mode.horizon)),
            ))
        })?;
        let axis = table.add_axis("mode", modes.len());
        add_l_and_m(&mut table, axis, &modes);
        let rows = by_orbit.iter().flat_map(|rows| {
            (0..modes.len()).map(move |mode| rows.as_ref().map(|rows| rows[mode]))
        });
        table.add_optional_estimates(NAMES, rows);
        table.drop_failed(&are_good(&by_orbit));
        let (first_l, _) = modes[0];
        let has_one_l = modes.iter().all(|&(l, _)| l == first_l);
        add_picture(&mut table, if has_one_l { "m" } else { "l" });
    }
    Ok(table)
}

fn add_picture(table: &mut Table, against: &str) {
    let panel = Panel::log("energy / (μ²/M)", &ENERGY_NAMES);
    table.picture = Some(Picture::new(against, Style::Scatter, [panel]));
}

/// Reports a shortfall if an error in the `radiation`, relative to the largest value of the same
/// quantity, exceeds the `tolerance`.
fn check_tolerance(session: &Session, radiation: &[Radiation], tolerance: f64) {
    let error = Radiation::relative_error_of(radiation);
    if error > tolerance {
        let remedy = if error < LOOSEST_USEFUL {
            format!("use `tolerance = {:.0e}` or more", ADVISED_MARGIN * error)
        } else {
            "these modes are too weak to be measured, so use their errors as upper bounds"
                .to_owned()
        };
        session.fall_short(format!(
            "round-off leaves errors of {error:.1e} of the largest mode, which misses the \
             tolerance of {tolerance:e}; {remedy}"
        ));
    }
}
