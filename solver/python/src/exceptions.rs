//! Failures as Python's exceptions, with their settings named as keywords.

use nullcone_jobs::failure::Failure;
use nullcone_jobs::wording::FrontEnd;
use pyo3::PyErr;
use pyo3::exceptions::{PyRuntimeError, PyValueError};

/// Returns a `ValueError` for a refusal, and a `RuntimeError` for a run that went wrong.
pub fn exception(failure: Failure) -> PyErr {
    let message = FrontEnd::Python.reword(&failure.to_string());
    match failure {
        Failure::Refused(_) => PyValueError::new_err(message),
        Failure::Failed(_) => PyRuntimeError::new_err(message),
    }
}

/// Returns the refusal of a value that was given for a `keyword`.
pub fn invalid(keyword: &str, problem: impl std::fmt::Display) -> PyErr {
    exception(Failure::Refused(format!(
        "invalid value for {keyword}: {problem}"
    )))
}
