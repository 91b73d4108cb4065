//! Failures as Python's exceptions, with their settings named as keywords.

use nullcone_jobs::failure::{Failure, without_panic};
use nullcone_jobs::wording::FrontEnd;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::{PyErr, PyResult};

/// Returns a `ValueError` for a refusal, and a `RuntimeError` for a run that went wrong.
pub fn exception(failure: Failure) -> PyErr {
    let message = FrontEnd::Python.reword(&failure.to_string());
    match failure {
        Failure::Refused(_) => PyValueError::new_err(message),
        Failure::Failed(_) => PyRuntimeError::new_err(message),
    }
}

/// Runs `work`, and converts a panic into a `RuntimeError`. PyO3's own panic exception does not
/// derive from `Exception`, and would end a `multiprocessing` worker.
pub fn guarded<T>(work: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    without_panic(work).map_err(exception)?
}
