//! The Rust extension module of the Python package.
//!
//! The module turns keywords into a job of `nullcone-jobs`, and that job's table into arrays. The
//! command runs the same jobs, so both accept the same requests and write the same files.

mod arrays;
mod contents;
mod exceptions;
mod keywords;
mod observer;
mod running;
mod surrogate;

use std::path::PathBuf;

use nullcone_jobs::command::Command;
use nullcone_jobs::commands;
use nullcone_jobs::input::points;
use nullcone_jobs::job::{self, Job};
use nullcone_jobs::output::{Look, describe, hdf5, rounded_cells};
use nullcone_jobs::settings::common_settings;
use nullcone_jobs::table::{FORMAT_VERSION, PROGRAM_VERSION};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::{Value, json};

use crate::contents::{Contents, PyTable};
use crate::exceptions::{exception, guarded};

fn command(function: &str) -> PyResult<&'static Command> {
    commands::find(function)
        .ok_or_else(|| PyValueError::new_err(format!("there is no function {function}")))
}

/// The name of an axis that a result may lack, and the settings that give rise to it.
type OptionalAxis = (&'static str, Vec<&'static str>);

/// Returns the form of each setting of a `function`, as JSON, and the optional axes of its result.
#[pyfunction]
fn declaration(function: &str) -> PyResult<(String, Vec<OptionalAxis>)> {
    let command = command(function)?;
    let settings = (command.settings)().into_iter().chain(common_settings());
    let forms = settings.map(|setting| (setting.name, json!(setting.form)));
    let axes = command
        .optional_axes
        .iter()
        .map(|&(axis, settings)| (axis, settings.to_vec()));
    Ok((Value::from_iter(forms).to_string(), axes.collect()))
}

/// Runs the command `function` with these `keywords`, with the GIL released.
///
/// Each warning is passed to `warn` as soon as it is issued.
#[pyfunction]
fn run(function: &str, keywords: &Bound<'_, PyDict>, warn: Py<PyAny>) -> PyResult<Contents> {
    guarded(|| {
        let python = keywords.py();
        let job = Job::new(command(function)?, keywords::values(keywords)?).map_err(exception)?;
        Contents::new(python, running::run(python, &job, &warn)?, PROGRAM_VERSION)
    })
}

/// Writes a `table` to the files that these `keywords` name.
#[pyfunction]
fn write(table: PyTable<'_>, keywords: &Bound<'_, PyDict>) -> PyResult<()> {
    guarded(|| {
        let (python, table) = (keywords.py(), table.into_table()?);
        let files = keywords::values(keywords)?.read().map_err(exception)?;
        python
            .detach(|| job::save(&table, &files))
            .map_err(exception)
    })
}

/// Returns the text of each column of a `table` in each of some `rows`, rounded to its error.
#[pyfunction]
fn cells(table: PyTable<'_>, rows: Vec<usize>) -> PyResult<Vec<Vec<String>>> {
    guarded(|| Ok(rounded_cells(&table.into_table()?, &rows)))
}

/// Returns the title, the labels and the curves of a `table`'s plot, as JSON.
#[pyfunction]
fn picture(table: PyTable<'_>, scale: Option<&str>, title: Option<String>) -> PyResult<String> {
    let refusal = |error: &dyn ToString| PyValueError::new_err(error.to_string());
    let scales = scale
        .map(str::parse)
        .transpose()
        .map_err(|error| refusal(&error))?;
    guarded(|| {
        Ok(describe(&table.into_table()?, &Look { scales, title })
            .map_err(|error| refusal(&error))?
            .to_string())
    })
}

/// Reads an HDF5 file that nullcone wrote.
#[pyfunction]
fn read_hdf5(python: Python<'_>, path: PathBuf) -> PyResult<Contents> {
    guarded(|| {
        let stored = python.detach(|| hdf5::read(&path)).map_err(exception)?;
        Contents::new(python, stored.table, &stored.program_version)
    })
}

/// Returns the name by which a column of points with this `label` is matched.
#[pyfunction]
fn column_name(label: &str) -> String {
    points::column_name(label)
}

/// One generated stencil.
#[pyclass(frozen, get_all)]
struct ExactStencil {
    /// The stencil family, "centred" or "one_sided".
    family: &'static str,
    order: u32,
    /// The weights, one per line: the indices of the weight, and then its value as a fraction.
    weights: &'static str,
}

macro_rules! list_stencils {
    ($(($family:ident, $order:tt, $module:ident))*) => {
        vec![$(ExactStencil {
            family: stringify!($family),
            order: $order,
            weights: nullcone_macros::exact_weights!($family, $order),
        }),*]
    };
}

/// Returns every generated stencil, with its exact weights.
#[pyfunction]
fn exact_stencils() -> Vec<ExactStencil> {
    nullcone_generated::with_stencils!(list_stencils)
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", PROGRAM_VERSION)?;
    module.add("FORMAT_VERSION", FORMAT_VERSION)?;
    module.add(
        "LEAST_TOLERANCE_OF_DOUBLES",
        nullcone::Solver::LEAST_TOLERANCE_OF_DOUBLES,
    )?;
    module.add("FIXED_ELSEWHERE", points::FIXED_ELSEWHERE)?;
    module.add_class::<Contents>()?;
    module.add_class::<ExactStencil>()?;
    module.add_class::<surrogate::KeptSurrogate>()?;
    module.add_class::<observer::Observer>()?;
    module.add_function(wrap_pyfunction!(column_name, module)?)?;
    module.add_function(wrap_pyfunction!(declaration, module)?)?;
    module.add_function(wrap_pyfunction!(run, module)?)?;
    module.add_function(wrap_pyfunction!(write, module)?)?;
    module.add_function(wrap_pyfunction!(picture, module)?)?;
    module.add_function(wrap_pyfunction!(cells, module)?)?;
    module.add_function(wrap_pyfunction!(read_hdf5, module)?)?;
    module.add_function(wrap_pyfunction!(exact_stencils, module)?)
}
