//! The late-time tails of modes.

use nullcone::{ReggeWheeler, Zerilli};

use super::equation::Equation;
use super::mode_points::ModePoints;
use super::mode_set::ModeSet;
use crate::failure::{Result, refuse};
use crate::input::equation::PotentialName;
use crate::input::place::Coordinate;
use crate::request::KnownModes;
use crate::session::Session;
use crate::table::Table;

const NAMES: [&str; 4] = ["g", "g_t", "g_r", "g_r0"];
/// Until about this lag the ringdown outweighs the tail.
const END_OF_RINGDOWN: f64 = 200.0;
/// The tail is a series in (r + r0) / t, whose first terms serve once t is so many times r + r0.
const LATE_FACTOR: f64 = 10.0;

pub fn run(session: &Session, request: &KnownModes) -> Result<Table> {
    let base_radius = request.base_radius;
    let base = Coordinate::Radius.at(base_radius);
    let set = ModeSet::new(session, &request.family, Some(base))?;
    let Equation::BuiltIn { name, spin } = set.equation else {
        refuse!(
            "the tail is known only for the built-in potentials; `modes` gives late times for any"
        );
    };
    let points = ModePoints::new(
        session,
        set,
        &request.field,
        &[Coordinate::Radius],
        NAMES.len(),
        0.0,
    )?;
    points.check_agrees(&[base])?;

    let lags_and_radii = points.field.pairs(base);
    if lags_and_radii
        .iter()
        .any(|&(lag, radius)| is_early(lag, radius + base_radius))
    {
        session.warn(format!(
            "before t = {END_OF_RINGDOWN} or {LATE_FACTOR} (r + r0) the tail is far from the mode \
             itself; `modes` gives that"
        ));
    }

    let mut table = points.start_table("tail", base);
    points.tabulate(session, &mut table, NAMES, |l, index| {
        let (lag, radius) = lags_and_radii[index];
        let tail = match name {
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
