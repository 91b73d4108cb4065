//! The files in a sweep's folder, and whether they agree with a request.

use std::fs;
use std::path::{Path, PathBuf};

use nullcone::DoubleDouble;

use super::work::Work;
use crate::failure::{Failure, Result, refuse};
use crate::output::hdf5;
use crate::table::{Table, low_name};

/// The prefixes of a sweep's file names, one for each coordinate that can label a base point.
const PREFIXES: [&str; 4] = ["r0_", "x0_", "chi_", "t0_"];
/// The relative tolerance within which two coordinates count as differing only by round-off.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Returns the name of the file for a base point, such as `r0_6.5.h5`.
pub fn file_name(coordinate_name: &str, coordinate: f64) -> String {
    // Adding zero turns -0 into 0.
    format!("{coordinate_name}_{:?}.h5", coordinate + 0.0)
}

/// Finds the alphabetically first sweep file in a `folder`.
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

/// Checks the parameters of the `work` against one file of a `folder`, whose files all agree.
pub fn agree_with_folder(work: &mut Work, folder: &Path) -> Result<()> {
    match first_file(folder) {
        Some(file) => agree_with_file(work, &file).map(drop),
        None => Ok(()),
    }
}

/// Reads the table in a sweep's `file`. Refuses a file that is damaged, holds a different base
/// point than its name says, or was made with parameters other than those of the `work`.
///
/// If the file's times or radial positions differ from the request's only by round-off, as NumPy's
/// ranges do from nullcone's, then `work` adopts the file's values.
pub fn agree_with_file(work: &mut Work, file: &Path) -> Result<Table> {
    let is_precise =
        matches!(work, Work::Modes { calculation, .. } if calculation.points.set.is_precise);
    let mut ours = match work {
        Work::Modes { calculation, bases } => calculation.start_table(bases[0]),
        Work::SelfForce { calculation, orbit } => calculation.start_table(orbit),
    };
    let theirs = hdf5::read(file)
        .map_err(|failure| refuse_file(&failure))?
        .table;
    // Each file has its own base point, so the expected table is rebuilt at the file's base point.
    if let Work::Modes { calculation, bases } = work
        && let [value] = *values(&theirs, bases[0].coordinate.base_name())
    {
        let coordinate = bases[0].coordinate;
        let mut base = coordinate.at(value);
        if let [low] = *values(&theirs, &low_name(coordinate.base_name())) {
            base = coordinate.precisely_at(DoubleDouble::sum(value, low));
        }
        // In double-double, a base point that was asked for must agree with its file in every
        // digit.
        let asked = bases
            .iter()
            .filter(|_| is_precise)
            .find(|base| base.value == value);
        ours = calculation.start_table(asked.copied().unwrap_or(base));
    }
    if let Some(difference) = first_difference(&ours, &theirs, is_precise) {
        refuse!(
            "{} was made with other parameters: its {difference} differs; repeat those, or choose \
             another `out`",
            file.display()
        );
    }

    if let [value] = *values(&theirs, work.coordinate_column())
        && !file.ends_with(file_name(work.coordinate_name(), value))
    {
        return Err(refuse_file(&format!(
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

/// Returns a refusal that describes a file's `fault` and tells the user to move the file.
fn refuse_file(fault: &dyn std::fmt::Display) -> Failure {
    Failure::Refused(format!(
        "{fault}. Move it out of the sweep's folder and run the sweep again, which computes it anew"
    ))
}

/// Returns the values of a column, or none if the `table` lacks it.
fn values<'a>(table: &'a Table, name: &str) -> &'a [f64] {
    table.column(name).map_or(&[], |column| &column.values)
}

/// Names the first parameter or coordinate in which the stored table `theirs` differs from `ours`.
fn first_difference<'a>(ours: &'a Table, theirs: &'a Table, is_precise: bool) -> Option<&'a str> {
    if ours.command != theirs.command {
        return Some("kind of result");
    }
    for name in ours.parameters.keys().chain(theirs.parameters.keys()) {
        if ours.parameters.get(name) != theirs.parameters.get(name) {
            return Some(name);
        }
    }
    for column in &ours.columns {
        let (stored, low) = (values(theirs, &column.name), low_name(&column.name));
        let agrees = match is_precise {
            true => column.values == stored && values(ours, &low) == values(theirs, &low),
            false => same_but_for_rounding(&column.values, stored),
        };
        if !agrees {
            return Some(&column.name);
        }
    }
    // A self-force has no field points, so its expected table has no axes to compare.
    if !ours.axes.is_empty() && ours.axes != theirs.axes {
        return Some("layout of points");
    }
    None
}

fn same_but_for_rounding(ours: &[f64], theirs: &[f64]) -> bool {
    let is_close = |(our, their): (&f64, &f64)| (our - their).abs() <= ROUNDING * our.abs();
    ours.len() == theirs.len() && ours.iter().zip(theirs).all(is_close)
}
