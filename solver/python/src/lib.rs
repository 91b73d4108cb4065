//! The native half of the Python package. It runs the command's own code, so that the two accept
//! the same requests, give the same messages and write the same files.

use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use nullcone_cli::arguments::Arguments;
use nullcone_cli::commands::Session;
use nullcone_cli::failure::Failure;
use nullcone_cli::input::points::{self, Column, PointTable};
use nullcone_cli::output::hdf5;
use nullcone_cli::table::{FORMAT_VERSION, Kind, PROGRAM_VERSION, Table};
use numpy::{IntoPyArray, PyArrayMethods, PyReadonlyArray1};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

/// How often a running call looks for Ctrl-C.
const PATIENCE: Duration = Duration::from_millis(50);

/// A table's metadata as JSON, and its arrays by name.
type Contents<'py> = (String, Bound<'py, PyDict>);

fn exception(failure: Failure) -> PyErr {
    match failure {
        Failure::Refused(message) => PyValueError::new_err(message),
        Failure::Failed(message) => PyRuntimeError::new_err(message),
    }
}

fn contents(python: Python<'_>, mut table: Table) -> PyResult<Contents<'_>> {
    let (metadata, arrays) = (table.metadata().to_string(), PyDict::new(python));
    for variable in std::mem::take(&mut table.variables) {
        let shape = table.shape(&variable);
        let array = match variable.kind {
            Kind::Real => variable
                .values
                .into_pyarray(python)
                .reshape(shape)?
                .into_any(),
            Kind::Whole => {
                let values: Vec<i64> = variable.values.iter().map(|&value| value as i64).collect();
                values.into_pyarray(python).reshape(shape)?.into_any()
            }
            Kind::Words(words) => PyList::new(python, words)?.into_any(),
        };
        arrays.set_item(variable.name, array)?;
    }
    Ok((metadata, arrays))
}

/// Runs a command without the GIL. Returns its table, and why it fell short if it did.
///
/// Each warning goes to `warn` as soon as it is given.
#[pyfunction]
fn run<'py>(
    python: Python<'py>,
    words: Vec<String>,
    points: Option<Vec<(String, PyReadonlyArray1<'py, f64>)>>,
    warn: Py<PyAny>,
) -> PyResult<(Contents<'py>, Option<String>)> {
    let words = std::iter::once("nullcone".to_owned())
        .chain(words)
        .map(Into::into);
    let arguments = Arguments::from_words(words).map_err(|error| {
        // The rest of the text is about usage in a shell.
        let text = error.to_string();
        PyValueError::new_err(
            text.trim_start_matches("error: ")
                .split("\n\n")
                .next()
                .unwrap_or_default()
                .to_owned(),
        )
    })?;
    let mut session = Session::new(&arguments).map_err(exception)?;
    if let Some(points) = points {
        let columns = points.into_iter().map(|(name, values)| Column {
            name,
            values: values.as_array().to_vec(),
        });
        session.given_points = Some(PointTable::from_arrays(columns.collect()).map_err(exception)?);
    }
    let (session, arguments) = (&session, &arguments);
    let attend = |python: Python<'_>| {
        for warning in session.take_warnings() {
            warn.call1(python, (warning,))?;
        }
        python.check_signals()
    };
    let outcome = python.detach(|| {
        let (sender, receiver) = mpsc::channel();
        std::thread::scope(|scope| {
            scope.spawn(move || drop(sender.send(session.run(arguments))));
            loop {
                match receiver.recv_timeout(PATIENCE) {
                    Ok(outcome) => return outcome.map_err(exception),
                    Err(RecvTimeoutError::Disconnected) => {
                        return Err(PyRuntimeError::new_err("the solver stopped"));
                    }
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(attend).inspect_err(|_| session.control.cancel())?;
                    }
                }
            }
        })
    })?;
    attend(python)?;
    Ok((
        contents(python, outcome.table)?,
        outcome.shortfall.map(|failure| failure.to_string()),
    ))
}

/// Reads one of our HDF5 files. Returns its table, and the version of the program that wrote it.
#[pyfunction]
fn read_hdf5(python: Python<'_>, path: PathBuf) -> PyResult<(Contents<'_>, String)> {
    let (table, version) = python
        .detach(|| hdf5::read(&path, |_| true))
        .map_err(exception)?;
    Ok((contents(python, table)?, version))
}

/// The name by which a column with this `label` is matched.
#[pyfunction]
fn column_name(label: &str) -> String {
    points::column_name(label)
}

macro_rules! exact_tables {
    ($(($family:ident, $order:tt, $module:ident))*) => {
        vec![$((stringify!($family), $order, nullcone_macros::exact_weights!($family, $order))),*]
    };
}

/// The family, the order and the exact weights of each generated stencil.
#[pyfunction]
fn exact_weights() -> Vec<(&'static str, u32, &'static str)> {
    nullcone_generated::with_stencils!(exact_tables)
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", PROGRAM_VERSION)?;
    module.add("FORMAT_VERSION", FORMAT_VERSION)?;
    module.add_function(wrap_pyfunction!(column_name, module)?)?;
    module.add_function(wrap_pyfunction!(run, module)?)?;
    module.add_function(wrap_pyfunction!(read_hdf5, module)?)?;
    module.add_function(wrap_pyfunction!(exact_weights, module)?)
}
