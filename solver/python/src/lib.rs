//! The native half of the Python package.
//!
//! It turns keywords into a job of `nullcone-jobs`, and that job's table into arrays. The command
//! runs the same jobs, so the two accept the same requests and write the same files.

mod arrays;
mod exceptions;
mod keywords;
mod observer;
mod requests;
mod running;

use std::path::PathBuf;

use nullcone_jobs::input::points;
use nullcone_jobs::output::hdf5;
use nullcone_jobs::table::{FORMAT_VERSION, Outcome, PROGRAM_VERSION};
use nullcone_jobs::wording::FrontEnd;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::table_to_python;
use crate::exceptions::exception;
use crate::keywords::Keywords;

/// A table as Python receives it.
#[pyclass(frozen, get_all)]
struct Contents {
    /// Everything but the numbers, as JSON.
    metadata: String,
    /// Each column by its name.
    arrays: Py<PyDict>,
    /// The release of nullcone that computed it.
    program_version: String,
    /// Why it falls short of what was asked, if it does.
    shortfall: Option<String>,
}

/// Computes what the package's `function` is asked for by these `keywords`, without the GIL.
///
/// Each warning goes to `warn` as soon as it is given.
#[pyfunction]
fn run(function: &str, keywords: &Bound<'_, PyDict>, warn: Py<PyAny>) -> PyResult<Contents> {
    let python = keywords.py();
    let job = requests::job(function, Keywords::new(keywords)?)?;
    let Outcome { table, shortfall } = running::run(python, &job, &warn)?;
    Ok(Contents {
        metadata: table.metadata().to_string(),
        arrays: table_to_python(python, table)?,
        program_version: PROGRAM_VERSION.to_owned(),
        shortfall: shortfall.map(|failure| FrontEnd::Python.reword(&failure.to_string())),
    })
}

/// Reads one of our HDF5 files.
#[pyfunction]
fn read_hdf5(python: Python<'_>, path: PathBuf) -> PyResult<Contents> {
    let stored = python
        .detach(|| hdf5::read(&path, |_| true))
        .map_err(exception)?;
    Ok(Contents {
        metadata: stored.table.metadata().to_string(),
        arrays: table_to_python(python, stored.table)?,
        program_version: stored.program_version,
        shortfall: None,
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
    /// It is "centred" or "one_sided".
    family: &'static str,
    order: u32,
    /// Each line holds the indices of one weight, and then that weight as a fraction.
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
    module.add_class::<Contents>()?;
    module.add_class::<ExactStencil>()?;
    module.add_class::<observer::Observer>()?;
    module.add_function(wrap_pyfunction!(column_name, module)?)?;
    module.add_function(wrap_pyfunction!(run, module)?)?;
    module.add_function(wrap_pyfunction!(read_hdf5, module)?)?;
    module.add_function(wrap_pyfunction!(exact_stencils, module)?)
}
