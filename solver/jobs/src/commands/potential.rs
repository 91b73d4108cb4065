//! `potential`: the potential U and the lapse f at given values of r or x.

use crate::cases::{Cases, case_name};
use crate::command::{Command, MODE_AXES};
use crate::compute::mode_set::{Mode, ModeSet, are_good};
use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::input::place::{Coordinate, Place};
use crate::memory::ResultSize;
use crate::picture::{Panel, Picture, Style};
use crate::session::Session;
use crate::settings::Group;
use crate::settings::forms::{group, list, settings};
use crate::settings::modes::Family;
use crate::table::Table;

pub const COMMAND: Command = Command {
    name: "potential",
    summary: "The potential U and the lapse f, against r and x",
    details: "A lapse of your own fixes x only up to a constant, unless `anchor` is given.",
    columns: "l, r, x, f and U, on the axes (l, r) or (l, x)",
    examples: &["--spin 2 --l 2:4 --x -20:40:0.1"],
    optional_axes: MODE_AXES,
    writes_folder: false,
    settings: Potential::settings,
    run: |session, values| run(session, &values.read()?),
};

settings! {
    struct Potential {
        family: Family = group(),
        /// Radii, in the static region that holds their median
        r: Option<List> = list().excludes(&["x"]),
        /// Tortoise coordinates, in place of `r`
        x: Option<List> = list(),
    }
}

const NAMES: [&str; 4] = ["r", "x", "f", "U"];
/// The bytes of one row while the table is assembled.
const ROW_BYTES: f64 = 50.0;

fn run(session: &Session, request: &Potential) -> Result<Table> {
    let Some((coordinate, list)) = Coordinate::of_given(&request.r, &request.x) else {
        refuse!("the places are missing: add `r` or `x`, as in `r = 2.1:20:0.1`")
    };
    let values = session.values(coordinate.setting(), list)?;
    let mut sorted = values.clone();
    let (_, &mut median, _) = sorted.select_nth_unstable_by(values.len() / 2, f64::total_cmp);
    let set = ModeSet::in_region(session, &request.family, Some(coordinate.at(median)))?;
    if coordinate == Coordinate::Tortoise {
        set.equation.check_has_x()?;
    }
    session.reserve(ResultSize {
        points: values.len() as f64,
        repeats: set.count() as f64,
        columns: NAMES.len(),
        working_bytes: ROW_BYTES * set.count() as f64,
    })?;

    let (mut cases, mut rows) = (Cases::new(session), vec![None; set.count() * values.len()]);
    for mode in set.modes() {
        for (row, &value) in rows[mode.index * values.len()..].iter_mut().zip(&values) {
            let name = || format!("{}, {}", mode.label(), case_name(coordinate.name(), value));
            *row = cases.add(evaluate(mode, coordinate.at(value)), name)?;
        }
    }
    cases.finish()?;

    let mut table = set.start_record("potential");
    set.add_parameter_axes(&mut table, &NAMES);
    set.add_l_axis(&mut table);
    let axis = table.add_axis(coordinate.name(), values.len());
    for (index, name) in NAMES.into_iter().enumerate() {
        if name == coordinate.name() {
            table.add_real(name, &[axis], values.iter().copied());
        } else {
            let column = rows
                .iter()
                .map(|row| row.map_or(f64::NAN, |row| row[index]));
            table.add_real(name, &table.all_axes(), column);
        }
    }
    table.drop_failed(&are_good(&rows));
    let panel = Panel::linear("U", &["U"]);
    table.picture = Some(Picture::new(coordinate.name(), Style::Lines, [panel]));
    Ok(table)
}

/// Returns the values of [`NAMES`] for one `mode` at one radial position `place`.
fn evaluate(mode: Mode, place: Place) -> Result<[f64; 4]> {
    let potential = mode.potential()?;
    let spacetime = potential.spacetime();
    let lapse = spacetime.map_or(Ok(1.0), |spacetime| spacetime.lapse(place.position()))?;
    let x = mode.background.x_of(place)?;
    potential.check_range(x..=x)?;
    let row = [
        mode.background.radius_of(place),
        x,
        lapse,
        potential.value(x),
    ];
    if !row.iter().all(|value| value.is_finite()) {
        refuse!("the map between r and x does not reach this far; ask for a smaller |x|");
    }
    Ok(row)
}
