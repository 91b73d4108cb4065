//! Gravitational fluxes from circular orbits.

use nullcone::{Estimate, Radiation};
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
fn components(flux: &nullcone::Flux) -> [Estimate; 4] {
    [
        flux.infinity.energy,
        flux.horizon.energy,
        flux.infinity.angular_momentum,
        flux.horizon.angular_momentum,
    ]
}

pub fn run(session: &Session, request: &Flux) -> Result<Table> {
    let multipoles = session.multipoles(&request.l)?;
    if let Some(low) = multipoles.iter().find(|&&l| l < 2) {
        refuse!("gravitational waves need l >= 2, not {low}");
    }
    let most_m = request.m.as_ref().map_or(request.l.largest(), List::count);
    let control = session.reserve(ResultSize {
        points: request.radii.count() * request.l.count() * most_m,
        repeats: 1.0,
        columns: COLUMNS,
        working_bytes: MODE_BYTES,
    })?;

    let modes = list_modes(session, request, &multipoles)?;
    let fluxes = nullcone::fluxes(&modes, &control)?;
    warn_of_noise(session, &fluxes, "to infinity", |flux| flux.infinity);
    warn_of_noise(session, &fluxes, "into the horizon", |flux| flux.horizon);

    let mut table = tabulate(&fluxes);
    table.picture = Some(picture(request));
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

fn tabulate(fluxes: &[nullcone::Flux]) -> Table {
    let mut table = Table::new("flux");
    table.method = "Regge-Wheeler and Zerilli Green functions, read in the wave zone".to_owned();
    table.plan = vec![json!({"method": table.method})];

    let axes = [table.add_axis("mode", fluxes.len())];
    table.add_real("r0", &axes, fluxes.iter().map(|flux| flux.base_radius));
    table.add_whole("l", &axes, fluxes.iter().map(|flux| flux.l));
    table.add_whole("m", &axes, fluxes.iter().map(|flux| flux.m));
    let estimates: Vec<_> = fluxes.iter().map(components).collect();
    table.add_estimates(NAMES, &estimates);
    table
}

/// Shows the energy fluxes against whichever of r0, l and m the request varies most.
fn picture(request: &Flux) -> Picture {
    let against = if request.radii.count() > request.l.count() {
        "r0"
    } else if request.l.count() > 1.0 {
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

/// Warns of the modes whose flux on one `side` is noise. `radiation` picks that side of a flux.
fn warn_of_noise(
    session: &Session,
    fluxes: &[nullcone::Flux],
    side: &str,
    radiation: fn(&nullcone::Flux) -> Radiation,
) {
    let mut noisy = Vec::new();
    for flux in fluxes {
        let energy = radiation(flux).energy;
        if energy.error > NOISE_SHARE * energy.value.abs() {
            noisy.push(flux);
        }
    }
    if !noisy.is_empty() {
        session.warn(format!(
            "the flux {side} is below the noise in {} of {} modes ({}); see the error columns",
            noisy.len(),
            fluxes.len(),
            name_modes(&noisy)
        ));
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
