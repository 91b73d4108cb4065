//! The late-time tails of modes.

use nullcone::{ReggeWheeler, Zerilli};

use super::field::check_base_radius;
use super::mode_points::ModePoints;
use super::multipoles::Multipoles;
use crate::failure::Result;
use crate::request::{KnownModes, PotentialName};
use crate::session::Session;
use crate::table::Table;

const NAMES: [&str; 4] = ["g", "g_t", "g_r", "g_r0"];
/// Until about this lag the ringdown outweighs the tail.
const END_OF_RINGDOWN: f64 = 200.0;
/// The tail is a series in (r + r0) / t, whose first terms serve once t is so many times r + r0.
const LATE_FACTOR: f64 = 10.0;

pub fn run(session: &Session, request: &KnownModes) -> Result<Table> {
    let base_radius = request.base_radius;
    let multipoles = Multipoles::new(session, &request.family)?;
    let points = ModePoints::new(session, multipoles, &request.field, NAMES.len(), 0.0)?;
    points.check_agrees(&[base_radius])?;
    check_base_radius(base_radius)?;

    let lags_and_radii = points.field.lags_and_radii(base_radius);
    if lags_and_radii
        .iter()
        .any(|&(lag, radius)| is_early(lag, radius + base_radius))
    {
        session.warn(format!(
            "before t = {END_OF_RINGDOWN} or {LATE_FACTOR} (r + r0) the tail is far from the mode \
             itself; `modes` gives that"
        ));
    }

    let Multipoles {
        potential, spin, ..
    } = points.multipoles;
    let mut table = points.start_table("tail", base_radius);
    points.tabulate(session, &mut table, NAMES, |l, index| {
        let (lag, radius) = lags_and_radii[index];
        let tail = match potential {
            PotentialName::ReggeWheeler => {
                ReggeWheeler::new(spin, l)?.tail(base_radius, lag, radius)?
            }
            PotentialName::Zerilli => Zerilli::new(l)?.tail(base_radius, lag, radius)?,
        };
        Ok([tail.g, tail.g_t, tail.g_r, tail.g_r0])
    })?;
    Ok(table)
}

/// Whether the tail is given at this `lag`, but is still far from the mode.
///
/// The solver refuses a lag below r + r0, so that needs no warning.
fn is_early(lag: f64, sum_of_radii: f64) -> bool {
    lag > sum_of_radii && lag < END_OF_RINGDOWN.max(LATE_FACTOR * sum_of_radii)
}
