//! `direct`: modes of the direct part of the Green function, which are the same for every spin.

use nullcone::DirectPart;

use crate::command::{Command, MODE_AXES};
use crate::compute::mode_points::ModePoints;
use crate::compute::mode_set::ModeSet;
use crate::failure::Result;
use crate::input::place::{Coordinate, Place};
use crate::session::Session;
use crate::settings::Group;
use crate::settings::modes::BuiltInModes;

use crate::table::Table;

pub const COMMAND: Command = Command {
    name: "direct",
    summary: "Modes of the direct part of the Green function, which are the same for every spin",
    details: "",
    columns: "G, G_t0 and G_r0, which are 0 past the caustic",
    examples: &["--l 2 --r0 6 --t 0:20:2"],
    optional_axes: MODE_AXES,
    writes_folder: false,
    settings: BuiltInModes::settings,
    run: |session, values| run(session, &values.read()?),
};

const NAMES: [&str; 3] = ["G", "G_t0", "G_r0"];
/// The bytes of the direct part at one point, while the parts from all threads are gathered.
const POINT_BYTES: f64 = 130.0;
/// A negative lag (time before the base point), at which the direct part is zero, so that
/// evaluating it only validates the radii.
const LAG_OUTSIDE_CONE: f64 = -1.0;

fn run(session: &Session, request: &BuiltInModes) -> Result<Table> {
    let base_radius = request.r0;
    let base = Coordinate::Radius.at(base_radius);
    let set = ModeSet::new(session, &request.family, Some(base))?;
    let coordinates = [Coordinate::Radius];
    let mut points = ModePoints::new(
        session,
        set,
        &request.field,
        &coordinates,
        NAMES.len(),
        POINT_BYTES,
    )?;
    points.check_agrees(&[base])?;

    let check_radius = |place: Place| -> Result<()> {
        DirectPart::new(base_radius, LAG_OUTSIDE_CONE, place.value)?;
        Ok(())
    };
    check_radius(base)?;
    points.field.check_places(session, check_radius)?;

    let field = &points.field;
    let parts = DirectPart::at_points(base_radius, &field.pairs(base), &field.control)?;
    let mut table = points.start_table("direct", base, &NAMES);
    points.tabulate(session, &mut table, NAMES, |l, index| {
        Ok(parts[index].mode(l))
    })?;
    Ok(table)
}
