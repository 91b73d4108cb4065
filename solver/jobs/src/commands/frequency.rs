//! `frequency`: modes at given frequencies: the integral of g exp(i omega t) dt.

use nullcone::{Complex64, Control, Solver, frequency_green};
use rayon::prelude::*;
use serde_json::json;

use crate::cases::{Cases, case_name, compute_or_split, for_each_value};
use crate::command::{Command, MODE_AXES};
use crate::compute::growth::warn_of_growth;
use crate::compute::mode_set::{Mode, ModeSet, are_good};
use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::input::place::{Coordinate, Place};
use crate::memory::{ResultSize, shared_between};
use crate::picture::{Panel, Picture, Style};
use crate::session::Session;
use crate::settings::Group;
use crate::settings::forms::{group, list, settings, switch};
use crate::settings::modes::{Base, Family, Places};

use crate::table::Table;

pub const COMMAND: Command = Command {
    name: "frequency",
    summary: "Modes at given frequencies: the integral of g exp(i omega t) dt",
    details: "",
    columns: "g_real and g_imag, on the axes (l, r, omega)",
    examples: &["--spin 2 --l 2 --r0 6 --omega 0.1:1:0.1"],
    optional_axes: MODE_AXES,
    writes_folder: false,
    settings: Frequency::settings,
    run: |session, values| run(session, &values.read()?),
};

settings! {
    struct Frequency {
        family: Family = group(),
        base: Base = group(),
        places: Places = group(),
        /// Frequencies, of either sign or zero
        omega: List = list().required(),
        /// Transform the evolved mode, instead of integrating the radial equation
        time_domain: bool = switch(),
    }
}

/// The columns of the result.
const REAL: &str = "g_real";
const IMAGINARY: &str = "g_imag";
const NAMES: [&str; 2] = [REAL, IMAGINARY];
/// The memory in bytes of one value, including the duplicates held while the values from all
/// threads are gathered.
const POINT_BYTES: f64 = 150.0;
/// The tolerance of a mode that is to be Fourier transformed, whose errors add up over a long time.
pub const TRANSFORM_TOLERANCE: f64 = 1e-12;

/// One mode at one field point, to be Fourier transformed at every requested frequency.
struct Transform<'a> {
    mode: Mode<'a>,
    base: Place,
    field: Place,
    /// The index of this (mode, field point) pair in the table's layout.
    index: usize,
}

fn run(session: &Session, request: &Frequency) -> Result<Table> {
    let base = request.base.place()?;
    let set = ModeSet::new(session, &request.family, Some(base))?;
    let given = request.places.given();
    let place_count = given.map_or(1.0, |(_, places)| places.count());
    let control = session.reserve(ResultSize {
        points: request.omega.count() * place_count * set.count() as f64,
        repeats: 1.0,
        columns: NAMES.len(),
        working_bytes: POINT_BYTES,
    })?;

    let frequencies = session.values("`omega`", &request.omega)?;
    let (coordinate, places) = match given {
        Some((coordinate, list)) => (coordinate, session.values(coordinate.setting(), list)?),
        None => (base.coordinate, vec![base.value]),
    };
    if coordinate == Coordinate::Tortoise {
        set.equation.check_has_x()?;
    }
    let check_place = |value: f64| set.check_field_place(coordinate.at(value));
    let (places, _) = for_each_value(session, coordinate.name(), &places, check_place)?;
    let transforms = list_transforms(&set, base, coordinate, &places);
    let consequence = "The integral over t diverges, so this is its analytic continuation";
    let is_unstable = warn_of_growth(session, &set.modes(), consequence)
        .iter()
        .any(Option::is_some);
    let results = match (request.time_domain, is_unstable) {
        (true, true) => {
            refuse!("a mode that grows cannot be transformed; leave out `time_domain`")
        }
        (true, false) => by_evolution(session, &transforms, &frequencies, &control),
        (false, _) => by_radial_equation(session, &transforms, &frequencies, &control),
    };
    let count = set.count() * places.len() * frequencies.len();
    let values = arrange(session, &transforms, &frequencies, results, count)?;

    let mut table = set.start_table("frequency", base, &["omega", REAL, IMAGINARY]);
    table.add_parameters(json!({"time_domain": request.time_domain}));
    table.add_coordinate(coordinate.name(), &places);
    table.add_coordinate("omega", &frequencies);
    let axes = table.all_axes();
    let part =
        |of: fn(Complex64) -> f64| values.iter().map(move |value| value.map_or(f64::NAN, of));
    table.add_real(REAL, &axes, part(|value| value.re));
    table.add_real(IMAGINARY, &axes, part(|value| value.im));
    table.drop_failed(&are_good(&values));
    let panel = Panel::linear("transform of g", &NAMES);
    table.picture = Some(Picture::new("omega", Style::Lines, [panel]));
    Ok(table)
}

/// Lists each mode of a `set` at each of the radial positions `places`.
fn list_transforms<'a>(
    set: &'a ModeSet,
    base: Place,
    coordinate: Coordinate,
    places: &[f64],
) -> Vec<Transform<'a>> {
    let mut transforms = Vec::new();
    for mode in set.modes() {
        for (place, &value) in places.iter().enumerate() {
            transforms.push(Transform {
                mode,
                base,
                field: coordinate.at(value),
                index: mode.index * places.len() + place,
            });
        }
    }
    transforms
}

/// Arranges the `results` of each transform at each frequency into the `count` entries of a table.
/// A failed result gives `None`, and is reported to the session.
fn arrange(
    session: &Session,
    transforms: &[Transform],
    frequencies: &[f64],
    results: Vec<Vec<Result<Complex64>>>,
    count: usize,
) -> Result<Vec<Option<Complex64>>> {
    let (mut cases, mut entries) = (Cases::new(session), vec![None; count]);
    for (
        Transform {
            mode, field, index, ..
        },
        results,
    ) in transforms.iter().zip(results)
    {
        let entries = &mut entries[index * frequencies.len()..];
        for ((entry, omega), result) in entries.iter_mut().zip(frequencies).zip(results) {
            *entry = cases.add(result, || {
                let place = case_name(field.coordinate.name(), field.value);
                [mode.label(), place, case_name("omega", *omega)].join(", ")
            })?;
        }
    }
    cases.finish()?;
    Ok(entries)
}

/// Evolves each mode in time, and takes its Fourier transform.
fn by_evolution(
    session: &Session,
    transforms: &[Transform],
    frequencies: &[f64],
    control: &Control,
) -> Vec<Vec<Result<Complex64>>> {
    let solver = Solver::new()
        .control(&shared_between(control, transforms.len()))
        .tolerance(TRANSFORM_TOLERANCE);
    let transform = |&Transform {
                         mode, base, field, ..
                     }: &Transform| {
        let (x0, x) = (mode.background.x_of(base)?, mode.background.x_of(field)?);
        let potential = mode.potential()?;
        let by_radius = [base.coordinate, field.coordinate] == [Coordinate::Radius; 2];
        compute_or_split(frequencies, &|some| {
            if by_radius {
                solver.fourier_transform(potential, base.value, field.value, some)
            } else {
                solver.fourier_transform_on_line(potential, x0, x, some)
            }
        })
    };
    session.expect_parts("transforms", transforms.len());
    let results = transforms.par_iter().map(|each| {
        let values = transform(each);
        session.finish_part();
        values.unwrap_or_else(|failure| vec![Err(failure); frequencies.len()])
    });
    results.collect()
}

/// Integrates the radial equation of each mode at each frequency.
fn by_radial_equation(
    session: &Session,
    transforms: &[Transform],
    frequencies: &[f64],
    control: &Control,
) -> Vec<Vec<Result<Complex64>>> {
    session.expect_parts("transforms", transforms.len() * frequencies.len());
    let results = transforms.par_iter().map(
        |&Transform {
             mode, base, field, ..
         }| {
            let (x0, x) = (mode.background.x_of(base), mode.background.x_of(field));
            let at_frequency = |&omega: &f64| {
                session.finish_part();
                control.check()?;
                Ok(frequency_green(
                    mode.potential()?,
                    x0.clone()?,
                    x.clone()?,
                    omega,
                    control,
                )?)
            };
            frequencies.iter().map(at_frequency).collect()
        },
    );
    results.collect()
}
