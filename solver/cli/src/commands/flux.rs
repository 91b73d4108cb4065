//! `flux`.

use nullcone::{Estimate, Flux};
use serde_json::json;

use super::Session;
use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::table::{Kind, Panel, Table};

const NAMES: [&str; 4] =
    ["energy_infinity", "energy_horizon", "angular_momentum_infinity", "angular_momentum_horizon"];

fn components(flux: &Flux) -> [Estimate; 4] {
    [flux.infinity.energy, flux.horizon.energy, flux.infinity.angular_momentum, flux.horizon.angular_momentum]
}

pub fn run(session: &Session, radii: &List, l: &List, m: Option<&List>) -> Result<Table> {
    let limits = session.limits();
    let multipoles = l.multipoles(limits)?;
    if let Some(low) = multipoles.iter().find(|&&l| l < 2) {
        refuse!("gravitational waves need l >= 2, not {low}");
    }
    // A row here is several times the size of a point.
    limits.check_points(4.0 * radii.count() * l.count() * m.map_or(l.largest(), List::count), 1.0)?;
    let orders = m.map(|m| m.integers("m", limits)).transpose()?;
    let mut modes = Vec::new();
    for radius in radii.values(limits)? {
        for &l in &multipoles {
            let orders = orders.clone().unwrap_or_else(|| (1..=l as i32).collect());
            modes.extend(orders.into_iter().filter(|m| m.unsigned_abs() <= l).map(|m| (radius, l, m)));
        }
    }
    if modes.is_empty() {
        refuse!("|m| must be at most l, and no pair of those given is; raise --l or lower --m");
    }
    let fluxes = nullcone::fluxes(&modes, &session.control)?;

    let mut table = Table::new("flux", json!({}));
    table.method = "Regge-Wheeler and Zerilli Green functions, read in the wave zone".to_owned();
    table.plan = vec![json!({"method": table.method})];
    let axes = [table.axis("mode", fluxes.len())];
    table.real("r0", &axes, fluxes.iter().map(|flux| flux.base_radius));
    table.add("l", &axes, Kind::Whole, fluxes.iter().map(|flux| f64::from(flux.l)));
    table.add("m", &axes, Kind::Whole, fluxes.iter().map(|flux| f64::from(flux.m)));
    for (index, name) in NAMES.into_iter().enumerate() {
        table.real(name, &axes, fluxes.iter().map(|flux| components(flux)[index].value));
    }
    for (index, name) in NAMES.into_iter().enumerate() {
        table.errors(name, &axes, fluxes.iter().map(|flux| components(flux)[index].error));
    }
    let is_noise =
        |flux: &&Flux| components(flux).iter().any(|estimate| estimate.error > 0.1 * estimate.value.abs());
    if let Some(first) = fluxes.iter().find(is_noise) {
        session.warn(format!(
            "{} of the modes have a flux that is below the noise, the first at l = {}, m = {}; see the error columns",
            fluxes.iter().filter(is_noise).count(),
            first.l,
            first.m
        ));
    }
    let against = match (radii.count() > l.count(), l.count() > 1.0) {
        (true, _) => "r0",
        (_, true) => "l",
        _ => "m",
    };
    table.draw(against, [Panel::log("energy flux of each mode / (mu/M)^2", &NAMES[..2])]).is_scattered = true;
    Ok(table)
}
