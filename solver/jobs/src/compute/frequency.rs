//! Modes at given frequencies: the integral of g exp(i omega t) dt.

use nullcone::{Complex64, Control, Solver, frequency_green};
use rayon::prelude::*;
use serde_json::json;

use super::growth::warn_of_growth;
use super::mode_set::{Mode, ModeSet, in_order};
use crate::failure::{Result, refuse};
use crate::input::place::{Coordinate, Place};
use crate::memory::{ResultSize, shared_between};
use crate::picture::{Panel, Picture, Style};
use crate::request::Frequency;
use crate::session::Session;
use crate::table::Table;

/// The columns of the result.
const REAL: &str = "g_real";
const IMAGINARY: &str = "g_imag";
const NAMES: [&str; 2] = [REAL, IMAGINARY];
/// The bytes of one value, with its copies while the values from all threads are gathered.
const POINT_BYTES: f64 = 100.0;
/// The tolerance of a mode that is to be transformed. Its errors add up over a long time.
pub const TRANSFORM_TOLERANCE: f64 = 1e-12;

/// One mode at one field point, which is wanted at every frequency.
struct Transform<'a> {
    mode: Mode<'a>,
    base: Place,
    field: Place,
}

pub fn run(session: &Session, request: &Frequency) -> Result<Table> {
    let base = request.base.base()?;
    let set = ModeSet::new(session, &request.family, Some(base))?;
    set.check_names(&["omega", REAL, IMAGINARY])?;
    let given = request.places.given();
    let place_count = given.map_or(1.0, |(_, places)| places.count());
    let control = session.reserve(ResultSize {
        points: request.frequencies.count() * place_count * set.count() as f64,
        repeats: 1.0,
        columns: NAMES.len(),
        working_bytes: POINT_BYTES,
    })?;

    let frequencies = session.values("`omega`", &request.frequencies)?;
    let (coordinate, places) = match given {
        Some((coordinate, list)) => (coordinate, session.values(coordinate.setting(), list)?),
        None => (base.coordinate, vec![base.value]),
    };
    let transforms = list_transforms(&set, base, coordinate, &places)?;
    let consequence = "The integral over t diverges, so this is its analytic continuation";
    let is_unstable = warn_of_growth(session, &set.modes(), consequence)
        .iter()
        .any(Option::is_some);
    let values = match (request.time_domain, is_unstable) {
        (true, true) => {
            refuse!("a mode that grows cannot be transformed; leave out `time_domain`")
        }
        (true, false) => by_evolution(session, &transforms, &frequencies, &control)?,
        (false, _) => by_radial_equation(session, &transforms, &frequencies, &control)?,
    };

    let mut table = set.start_table("frequency", base);
    table.add_parameters(json!({"time_domain": request.time_domain}));
    table.add_coordinate(coordinate.name(), &places);
    table.add_coordinate("omega", &frequencies);
    let axes = table.all_axes();
    table.add_real(REAL, &axes, values.iter().map(|value| value.re));
    table.add_real(IMAGINARY, &axes, values.iter().map(|value| value.im));
    let panel = Panel::linear("transform of g", &NAMES);
    table.picture = Some(Picture::new("omega", Style::Lines, [panel]));
    Ok(table)
}

/// Lists each mode of a `set` at each of the `places`, unless one of those is refused.
fn list_transforms<'a>(
    set: &'a ModeSet,
    base: Place,
    coordinate: Coordinate,
    places: &[f64],
) -> Result<Vec<Transform<'a>>> {
    if coordinate == Coordinate::Tortoise {
        set.equation.check_has_x()?;
    }
    for &value in places {
        set.check_field_place(coordinate.at(value))?;
    }
    let mut transforms = Vec::new();
    for mode in set.modes() {
        for &value in places {
            let field = coordinate.at(value);
            transforms.push(Transform { mode, base, field });
        }
    }
    Ok(transforms)
}

/// Evolves each mode in time, and transforms it.
fn by_evolution(
    session: &Session,
    transforms: &[Transform],
    frequencies: &[f64],
    control: &Control,
) -> Result<Vec<Complex64>> {
    let solver = Solver::new()
        .control(&shared_between(control, transforms.len()))
        .tolerance(TRANSFORM_TOLERANCE);

    session.expect_parts("transforms", transforms.len());
    gather(transforms, |&Transform { mode, base, field }| {
        let (potential, background) = (mode.potential, mode.background);
        let values = if [base.coordinate, field.coordinate] == [Coordinate::Radius; 2] {
            solver.fourier_transform(potential, base.value, field.value, frequencies)
        } else {
            let (x0, x) = (background.x_of(base)?, background.x_of(field)?);
            solver.fourier_transform_on_line(potential, x0, x, frequencies)
        };
        session.finish_part();
        values.map_err(|error| background.blame(error))
    })
}

/// Integrates the radial equation of each mode at each frequency.
fn by_radial_equation(
    session: &Session,
    transforms: &[Transform],
    frequencies: &[f64],
    control: &Control,
) -> Result<Vec<Complex64>> {
    session.expect_parts("transforms", transforms.len() * frequencies.len());
    gather(transforms, |&Transform { mode, base, field }| {
        let (x0, x) = (mode.background.x_of(base)?, mode.background.x_of(field)?);
        let mut values = Vec::with_capacity(frequencies.len());
        for &omega in frequencies {
            let value = frequency_green(mode.potential, x0, x, omega, control);
            values.push(value.map_err(|error| mode.background.blame(error))?);
            session.finish_part();
        }
        Ok(values)
    })
}

/// Computes the `transforms` in parallel, and joins their values in order.
fn gather(
    transforms: &[Transform],
    compute: impl Fn(&Transform) -> Result<Vec<Complex64>> + Send + Sync,
) -> Result<Vec<Complex64>> {
    Ok(in_order(transforms.par_iter().map(compute))?.concat())
}
