//! Gravitational fluxes from circular orbits.

use nullcone::{Estimate, FluxMethod, FluxSolver, Geodesic, Radiation};
use serde_json::json;

use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::memory::ResultSize;
use crate::picture::{Panel, Picture, Style};
use crate::request::Flux;
use crate::session::Session;
use crate::table::Table;

const NAMES: [&str; 4] = [
    "energy_infinity",
    "energy_horizon",
    "angular_momentum_infinity",
    "angular_momentum_horizon",
];
/// A row holds r0, l and m, and then each flux and its error.
const COLUMNS: usize = 3 + 2 * NAMES.len();

/// The bytes of one mode's fluxes and master functions, with the copies that are made to sort them.
const MODE_BYTES: f64 = 1000.0;
/// A flux is noise if its error is past this share of it.
const NOISE_SHARE: f64 = 0.1;
/// A warning names at most so many ranges of m.
const MOST_NAMED_RANGES: usize = 6;

/// Returns the estimates that go with [`NAMES`].
fn components(infinity: Radiation, horizon: Radiation) -> [Estimate; 4] {
    [
        infinity.energy,
        horizon.energy,
        infinity.angular_momentum,
        horizon.angular_momentum,
    ]
}

pub fn run(session: &Session, request: &Flux) -> Result<Table> {
    let mut solver = FluxSolver::new().tolerance(tolerance(request));
    if let Some(method) = request.method {
        solver = solver.method(method);
    }
    match &request.l {
        Some(multipoles) => of_modes(session, request, solver, multipoles),
        None if request.total => totals(session, request, solver),
        None => refuse!("the modes are missing: add `l`, or `total` for the sum of them all"),
    }
}

fn tolerance(request: &Flux) -> f64 {
    request.tolerance.unwrap_or(FluxSolver::DEFAULT_TOLERANCE)
}

fn of_modes(session: &Session, request: &Flux, solver: FluxSolver, l: &List) -> Result<Table> {
    let multipoles = session.multipoles(l)?;
    if let Some(low) = multipoles.iter().find(|&&l| l < 2) {
        refuse!("gravitational waves need l >= 2, not {low}");
    }
    let most_m = request.m.as_ref().map_or(l.largest(), List::count);
    let control = session.reserve(ResultSize {
        points: request.radii.count() * l.count() * most_m,
        repeats: 1.0,
        columns: COLUMNS,
        working_bytes: MODE_BYTES,
    })?;

    let modes = list_modes(session, request, &multipoles)?;
    let fluxes = solver.control(&control).solve(&modes)?;
    let tolerance = tolerance(request);
    warn_of_misses(session, &fluxes, tolerance, "to infinity", |flux| {
        flux.infinity
    });
    warn_of_misses(session, &fluxes, tolerance, "into the horizon", |flux| {
        flux.horizon
    });

    let mut table = start_table(request);
    let axes = [table.add_axis("mode", fluxes.len())];
    table.add_real("r0", &axes, fluxes.iter().map(|flux| flux.base_radius));
    table.add_whole("l", &axes, fluxes.iter().map(|flux| flux.l));
    table.add_whole("m", &axes, fluxes.iter().map(|flux| flux.m));
    let estimates = fluxes
        .iter()
        .map(|flux| components(flux.infinity, flux.horizon));
    table.add_estimates(NAMES, &Vec::from_iter(estimates));
    table.picture = Some(picture_of_modes(&request.radii, l));
    Ok(table)
}

fn totals(session: &Session, request: &Flux, solver: FluxSolver) -> Result<Table> {
    let control = session.reserve(ResultSize {
        points: request.radii.count(),
        repeats: 1.0,
        columns: COLUMNS,
        working_bytes: MODE_BYTES,
    })?;
    let (solver, radii) = (
        solver.control(&control),
        session.values("`r0`", &request.radii)?,
    );
    for &radius in &radii {
        Geodesic::circular(radius)?;
    }

    session.expect_parts("orbits", radii.len());
    let (mut estimates, mut last_multipoles, mut missed) = (Vec::new(), Vec::new(), Vec::new());
    for &radius in &radii {
        let total = solver.total(radius)?;
        let row = components(total.infinity, total.horizon);
        if row
            .iter()
            .any(|flux| flux.error > tolerance(request) * flux.value)
        {
            missed.push(radius);
        }
        estimates.push(row);
        last_multipoles.push(total.l_max);
        session.finish_part();
    }
    if let Some(first) = missed.first() {
        session.warn(format!(
            "round-off keeps {} of {} totals from the tolerance, the first at r0 = {first}; see \
             the error columns",
            missed.len(),
            radii.len()
        ));
    }

    let mut table = start_table(request);
    table.add_parameters(json!({"total": true}));
    let axes = [table.add_coordinate("r0", &radii)];
    table.add_estimates(NAMES, &estimates);
    table.add_whole("l_max", &axes, last_multipoles);
    let panel = Panel::log("energy flux / (mu/M)^2", &NAMES[..2]);
    table.picture = Some(Picture::new("r0", Style::Lines, [panel]));
    Ok(table)
}

/// Lists each mode as the solver takes it, `(r0, l, m)`. Those with |m| > l are skipped.
fn list_modes(
    session: &Session,
    request: &Flux,
    multipoles: &[u32],
) -> Result<Vec<(f64, u32, i32)>> {
    let given_m = match &request.m {
        Some(m) => Some(session.azimuthal_numbers(m)?),
        None => None,
    };
    let mut modes = Vec::new();
    for radius in session.values("`r0`", &request.radii)? {
        for &l in multipoles {
            let all_m = given_m.clone().unwrap_or_else(|| (1..=l as i32).collect());
            for m in all_m {
                if m.unsigned_abs() <= l {
                    modes.push((radius, l, m));
                }
            }
        }
    }
    if modes.is_empty() {
        refuse!("|m| must be at most l, and no pair of those given is; raise `l` or lower `m`");
    }
    Ok(modes)
}

fn start_table(request: &Flux) -> Table {
    let mut table = Table::new("flux");
    table.add_parameters(json!({
        "method": request.method.map(|method| method.to_string()),
        "tolerance": request.tolerance,
    }));
    table.method = match request.method {
        Some(FluxMethod::Time) => {
            "Regge-Wheeler and Zerilli Green functions, read in the wave zone"
        }
        _ => "Regge-Wheeler and Zerilli radial equations",
    }
    .to_owned();
    table.plan = vec![json!({"method": table.method})];
    table
}

/// Shows the energy fluxes against whichever of r0, l and m the request varies most.
fn picture_of_modes(radii: &List, l: &List) -> Picture {
    let against = if radii.count() > l.count() {
        "r0"
    } else if l.count() > 1.0 {
        "l"
    } else {
        "m"
    };
    let panel = Panel::log(
        "energy flux of each mode / (mu/M)^2",
        &["energy_infinity", "energy_horizon"],
    );
    Picture::new(against, Style::Scatter, [panel])
}

/// Warns of the modes whose flux on one `side` is noise, and of the others that miss the
/// `tolerance`. `radiation` picks that side of a flux.
fn warn_of_misses(
    session: &Session,
    fluxes: &[nullcone::Flux],
    tolerance: f64,
    side: &str,
    radiation: fn(&nullcone::Flux) -> Radiation,
) {
    let (mut noisy, mut inaccurate) = (Vec::new(), Vec::new());
    for flux in fluxes {
        let energy = radiation(flux).energy;
        if energy.error > NOISE_SHARE * energy.value {
            noisy.push(flux);
        } else if energy.error > tolerance * energy.value {
            inaccurate.push(flux);
        }
    }
    for (missed, fault) in [
        (noisy, "is below the noise"),
        (inaccurate, "misses the tolerance"),
    ] {
        if !missed.is_empty() {
            session.warn(format!(
                "the flux {side} {fault} in {} of {} modes ({}); see the error columns",
                missed.len(),
                fluxes.len(),
                name_modes(&missed)
            ));
        }
    }
}

/// Names the modes of some `fluxes`, with consecutive m as one range.
fn name_modes(fluxes: &[&nullcone::Flux]) -> String {
    let ranges = fluxes.chunk_by(|one, next| {
        one.base_radius == next.base_radius && one.l == next.l && one.m + 1 == next.m
    });
    let mut names = Vec::new();
    for range in ranges {
        if names.len() == MOST_NAMED_RANGES {
            names.push("and more".to_owned());
            break;
        }
        let first = range[0];
        let mut name = format!(
            "r0 = {}, l = {}, m = {}",
            first.base_radius, first.l, first.m
        );
        if let [_, .., last] = range {
            name += &format!(" to {}", last.m);
        }
        names.push(name);
    }
    names.join("; ")
}
