//! The files in a sweep's folder, and whether they agree with a request.

use std::fs;
use std::path::{Path, PathBuf};

use super::work::Work;
use crate::failure::{Failure, Result, refuse};
use crate::output::hdf5;
use crate::table::Table;

/// The name of a sweep's file starts with one of these.
const PREFIXES: [&str; 4] = ["r0_", "x0_", "chi_", "t0_"];
/// Coordinates that agree to this share of their size differ only by rounding.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Returns the name of the file for a base point, such as `r0_6.5.h5`.
pub fn file_name(coordinate_name: &str, coordinate: f64) -> String {
    // Adding zero turns -0 into 0.
    format!("{coordinate_name}_{:?}.h5", coordinate + 0.0)
}

/// Finds the first by name of the files that any sweep has left in a `folder`.
fn first_file(folder: &Path) -> Option<PathBuf> {
    let is_from_sweep = |name: &str| {
        PREFIXES.iter().any(|prefix| name.starts_with(prefix)) && name.ends_with(".h5")
    };
    let entries = fs::read_dir(folder).ok()?.flatten();
    entries
        .filter(|entry| entry.file_name().to_str().is_some_and(is_from_sweep))
        .map(|entry| entry.path())
        .min()
}

/// Holds the `work` against one file of a `folder`, which stands for them all.
pub fn agree_with_folder(work: &mut Work, folder: &Path) -> Result<()> {
    match first_file(folder) {
        Some(file) => agree_with_file(work, &file).map(drop),
        None => Ok(()),
    }
}

/// Returns the table in a `file`, unless that is damaged, holds another base point than its name
/// says, or was made with other parameters than those of the `work`.
///
/// Times or places that differ only by rounding, as NumPy's ranges do from ours, are taken from it.
pub fn agree_with_file(work: &mut Work, file: &Path) -> Result<Table> {
    let mut ours = match work {
        Work::Modes { calculation, bases } => calculation.start_table(bases[0]),
        Work::SelfForce { calculation, orbit } => calculation.start_table(orbit),
    };
    let theirs = hdf5::read(file)
        .map_err(|failure| to_be_moved(&failure))?
        .table;
    // A file differs from the others in its base point, so ours is moved to there.
    if let Work::Modes { calculation, bases } = work
        && let [value] = *values(&theirs, bases[0].coordinate.base_name())
    {
        ours = calculation.start_table(bases[0].coordinate.at(value));
    }
    if let Some(difference) = first_difference(&ours, &theirs) {
        refuse!(
            "{} was made with other parameters: its {difference} differs; repeat those, or choose \
             another `out`",
            file.display()
        );
    }

    if let [value] = *values(&theirs, work.coordinate_column())
        && !file.ends_with(file_name(work.coordinate_name(), value))
    {
        return Err(to_be_moved(&format!(
            "{} holds {} = {value:?}, so it has been renamed or copied over",
            file.display(),
            work.coordinate_name()
        )));
    }

    if let Work::Modes { calculation, .. } = work {
        let field = &mut calculation.points.field;
        field.lags = values(&theirs, "t").to_vec();
        if let Some(places) = &mut field.places {
            *places = values(&theirs, field.coordinate.name()).to_vec();
        }
    }
    Ok(theirs)
}

/// Returns the refusal of a file that has this `fault`.
fn to_be_moved(fault: &dyn std::fmt::Display) -> Failure {
    Failure::Refused(format!(
        "{fault}. Move it out of the sweep's folder and run the sweep again, which computes it anew"
    ))
}

/// Returns the values of a column, or none if the `table` lacks it.
fn values<'a>(table: &'a Table, name: &str) -> &'a [f64] {
    table.column(name).map_or(&[], |column| &column.values)
}

/// Names something in which a stored table differs from the start of `ours`.
fn first_difference<'a>(ours: &'a Table, theirs: &'a Table) -> Option<&'a str> {
    if ours.command != theirs.command {
        return Some("kind of result");
    }
    for name in ours.parameters.keys().chain(theirs.parameters.keys()) {
        if ours.parameters.get(name) != theirs.parameters.get(name) {
            return Some(name);
        }
    }
    for column in &ours.columns {
        if !same_but_for_rounding(&column.values, values(theirs, &column.name)) {
            return Some(&column.name);
        }
    }
    // A self-force has no field points, so the start of its table has no axes to compare.
    if !ours.axes.is_empty() && ours.axes != theirs.axes {
        return Some("layout of points");
    }
    None
}

fn same_but_for_rounding(ours: &[f64], theirs: &[f64]) -> bool {
    let is_close = |(our, their): (&f64, &f64)| (our - their).abs() <= ROUNDING * our.abs();
    ours.len() == theirs.len() && ours.iter().zip(theirs).all(is_close)
}
