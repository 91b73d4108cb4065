//! `flux`.

use nullcone::{Estimate, Flux, Radiation};
use serde_json::json;

use super::Session;
use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::memory::Size;
use crate::table::{Kind, Panel, Table};

const NAMES: [&str; 4] = [
    "energy_infinity",
    "energy_horizon",
    "angular_momentum_infinity",
    "angular_momentum_horizon",
];

/// The bytes of one mode's fluxes and master functions, with the copies that are made to sort them.
const MODE_BYTES: f64 = 1000.0;
/// A flux is noise if its error is past this share of it.
const NOISE_SHARE: f64 = 0.1;
/// A warning names at most so many runs of modes.
const MOST_NAMED: usize = 6;

/// A warning that names the modes whose flux on one `side` is noise, if there are any.
fn noise_warning(fluxes: &[Flux], side: &str, radiation: fn(&Flux) -> Radiation) -> Option<String> {
    let is_noise = |flux: &&Flux| {
        radiation(flux).energy.error > NOISE_SHARE * radiation(flux).energy.value.abs()
    };
    let noisy: Vec<&Flux> = fluxes.iter().filter(is_noise).collect();
    let mut names = Vec::new();
    for run in noisy.chunk_by(|one, next| {
        (one.base_radius, one.l, one.m + 1) == (next.base_radius, next.l, next.m)
    }) {
        let (first, last) = (run[0], run[run.len() - 1]);
        let orders = if run.len() == 1 {
            first.m.to_string()
        } else {
            format!("{} to {}", first.m, last.m)
        };
        names.push(format!(
            "r0 = {}, l = {}, m = {orders}",
            first.base_radius, first.l
        ));
    }
    if names.len() > MOST_NAMED {
        names.truncate(MOST_NAMED);
        names.push("and more".to_owned());
    }
    (!noisy.is_empty()).then(|| {
        format!(
            "the flux {side} is below the noise in {} of {} modes ({}); see the error columns",
            noisy.len(),
            fluxes.len(),
            names.join("; ")
        )
    })
}

fn components(flux: &Flux) -> [Estimate; 4] {
    [
        flux.infinity.energy,
        flux.horizon.energy,
        flux.infinity.angular_momentum,
        flux.horizon.angular_momentum,
    ]
}

pub fn run(session: &Session, radii: &List, l: &List, m: Option<&List>) -> Result<Table> {
    let limits = session.limits();
    let multipoles = session.multipoles(l)?;
    if let Some(low) = multipoles.iter().find(|&&l| l < 2) {
        refuse!("gravitational waves need l >= 2, not {low}");
    }
    let points = radii.count() * l.count() * m.map_or(l.largest(), List::count);
    let control = session.reserve(Size {
        points,
        repeats: 1.0,
        columns: 11,
        working_bytes: MODE_BYTES,
    })?;
    m.and_then(|m| m.warning("m"))
        .into_iter()
        .for_each(|warning| session.warn(warning));
    let orders = m.map(|m| m.integers("m", limits)).transpose()?;
    let mut modes = Vec::new();
    for radius in session.values("r0", radii)? {
        for &l in &multipoles {
            let orders = orders.clone().unwrap_or_else(|| (1..=l as i32).collect());
            modes.extend(
                orders
                    .into_iter()
                    .filter(|m| m.unsigned_abs() <= l)
                    .map(|m| (radius, l, m)),
            );
        }
    }
    if modes.is_empty() {
        refuse!("|m| must be at most l, and no pair of those given is; raise --l or lower --m");
    }
    let fluxes = nullcone::fluxes(&modes, &control)?;

    let mut table = Table::new("flux", json!({}));
    table.method = "Regge-Wheeler and Zerilli Green functions, read in the wave zone".to_owned();
    table.plan = vec![json!({"method": table.method})];
    let axes = [table.axis("mode", fluxes.len())];
    table.real("r0", &axes, fluxes.iter().map(|flux| flux.base_radius));
    table.add(
        "l",
        &axes,
        Kind::Whole,
        fluxes.iter().map(|flux| f64::from(flux.l)),
    );
    table.add(
        "m",
        &axes,
        Kind::Whole,
        fluxes.iter().map(|flux| f64::from(flux.m)),
    );
    for (index, name) in NAMES.into_iter().enumerate() {
        table.real(
            name,
            &axes,
            fluxes.iter().map(|flux| components(flux)[index].value),
        );
    }
    for (index, name) in NAMES.into_iter().enumerate() {
        table.errors(
            name,
            &axes,
            fluxes.iter().map(|flux| components(flux)[index].error),
        );
    }
    let warnings = [
        noise_warning(&fluxes, "to infinity", |flux| flux.infinity),
        noise_warning(&fluxes, "into the horizon", |flux| flux.horizon),
    ];
    warnings
        .into_iter()
        .flatten()
        .for_each(|warning| session.warn(warning));
    let against = match (radii.count() > l.count(), l.count() > 1.0) {
        (true, _) => "r0",
        (_, true) => "l",
        _ => "m",
    };
    table
        .draw(
            against,
            [Panel::log(
                "energy flux of each mode / (mu/M)^2",
                &NAMES[..2],
            )],
        )
        .is_scattered = true;
    Ok(table)
}
