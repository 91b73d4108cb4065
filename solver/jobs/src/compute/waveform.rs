//! Gravitational waveforms at infinity: single modes, or both polarisations in one direction.

use nullcone::Observer;
use serde_json::json;

use super::wave_modes::add_l_and_m;
use super::whole_orbit::WholeOrbits;
use crate::failure::{Result, refuse};
use crate::memory::ResultSize;
use crate::picture::{Panel, Picture, Style};
use crate::request::Waveform;
use crate::session::Session;
use crate::table::{Table, round_error_up};

/// Each row has two values and their error.
const COLUMNS: usize = 3;
type Row = [f64; COLUMNS];

pub fn run(session: &Session, request: &Waveform) -> Result<Table> {
    if request.modes.l.is_none() {
        refuse!("the modes are missing: add `l`, such as `l = 2`");
    }
    let orbits = WholeOrbits::new(session, &request.orbit)?;
    let multipoles = request.modes.multipoles(session)?;
    let modes_in_table = if request.theta.is_some() {
        1.0
    } else {
        request.modes.count()?
    };
    let repeats = orbits.orbits.len() as f64 * modes_in_table;
    let control = session.reserve(ResultSize {
        points: request.times.count(),
        repeats,
        columns: COLUMNS,
        working_bytes: repeats * size_of::<Row>() as f64,
    })?;
    let tolerance = request
        .tolerance
        .unwrap_or(Observer::DEFAULT_WAVEFORM_TOLERANCE);
    let observer = request
        .observer
        .clone()
        .unwrap_or_else(Observer::at_infinity);
    let observer = observer.control(&control).tolerance(tolerance);
    let times = session.values("`u`", &request.times)?;

    let mut table = orbits.start_table("waveform");
    table.add_parameters(json!({"tolerance": tolerance}));
    table.method =
        "Regge-Wheeler and Zerilli Green functions of an observer at infinity".to_owned();
    table.plan = vec![json!({"method": table.method})];
    session.expect_parts("orbits", orbits.orbits.len());
    let mut rows: Vec<Row> = Vec::new();
    let names = if let Some(theta) = request.theta {
        let phi = request.phi.unwrap_or(0.0);
        table.add_parameters(json!({"l": multipoles, "theta": theta, "phi": phi}));
        for orbit in &orbits.orbits {
            let waves = observer.polarisations(orbit, &multipoles, (theta, phi), &times)?;
            rows.extend(waves.iter().map(|wave| [wave.plus, wave.cross, wave.error]));
            session.finish_part();
        }
        ["h_plus", "h_cross"]
    } else {
        let modes = request.modes.pairs(session, &multipoles, 0)?;
        let axis = table.add_axis("mode", modes.len());
        add_l_and_m(&mut table, axis, &modes);
        for orbit in &orbits.orbits {
            let strains = observer
                .waveform(orbit, &modes, &times)?
                .into_iter()
                .flatten();
            rows.extend(strains.map(|h| [h.value.re, h.value.im, h.error]));
            session.finish_part();
        }
        ["h_real", "h_imaginary"]
    };

    table.add_coordinate("u", &times);
    let axes = table.all_axes();
    for (index, name) in names.into_iter().enumerate() {
        table.add_real(name, &axes, rows.iter().map(|row| row[index]));
    }
    table.add_real(
        "error",
        &axes,
        rows.iter().map(|&[.., error]| round_error_up(error)),
    );
    let panels = names.map(|name| Panel::linear(name, &[name]));
    table.picture = Some(Picture::new("u", Style::Lines, panels));
    Ok(table)
}
