//! Modes of the direct part of the scalar Green function.

use nullcone::DirectPart;

use super::mode_points::ModePoints;
use super::multipoles::Multipoles;
use crate::failure::{Result, refuse};
use crate::request::KnownModes;
use crate::session::Session;
use crate::table::Table;

const NAMES: [&str; 3] = ["G", "G_t0", "G_r0"];
/// The bytes of the direct part at one point, while the parts from all threads are gathered.
const POINT_BYTES: f64 = 130.0;
/// At a negative lag the direct part is zero, so asking for it there only checks the radii.
const LAG_OUTSIDE_CONE: f64 = -1.0;

pub fn run(session: &Session, request: &KnownModes) -> Result<Table> {
    let base_radius = request.base_radius;
    let multipoles = Multipoles::new(session, &request.family)?;
    if multipoles.spin != 0 {
        refuse!(
            "the direct part is known only for spin 0, not {}",
            multipoles.spin
        );
    }
    let points = ModePoints::new(
        session,
        multipoles,
        &request.field,
        NAMES.len(),
        POINT_BYTES,
    )?;
    points.check_agrees(&[base_radius])?;

    let check_radius =
        |radius: f64| DirectPart::new(base_radius, LAG_OUTSIDE_CONE, radius).map(drop);
    check_radius(base_radius)?;
    points.field.check_radii(check_radius)?;

    let field = &points.field;
    let parts = DirectPart::at_points(
        base_radius,
        &field.lags_and_radii(base_radius),
        &field.control,
    )?;
    let mut table = points.start_table("direct", base_radius);
    points.tabulate(session, &mut table, NAMES, |l, index| {
        Ok(parts[index].mode(l))
    })?;
    Ok(table)
}
