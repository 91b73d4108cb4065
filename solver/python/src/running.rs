//! Runs a job with the GIL released, while Python still receives its warnings and can interrupt it.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use nullcone_jobs::failure;
use nullcone_jobs::job::Job;
use nullcone_jobs::session::Session;
use nullcone_jobs::table::{PROGRAM_VERSION, Table};
use nullcone_jobs::wording::FrontEnd;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::contents::Contents;
use crate::exceptions::exception;

/// The interval at which a running call checks for warnings and for Ctrl-C.
const TICK: Duration = Duration::from_millis(50);

/// Runs a `job` on a thread of its own, since only the caller's thread can see Python's signals.
pub fn run(python: Python<'_>, job: &Job, warn: &Py<PyAny>) -> PyResult<Table> {
    let session = &job.open_session().map_err(exception)?;
    let table = python.detach(|| {
        let (sender, receiver) = mpsc::channel();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                let _ = sender.send(job.run(session));
            });
            wait_for(&receiver, session, warn)
        })
    })?;
    poll_python(python, session, warn)?;
    Ok(table)
}

/// Waits for the result of a job, and cancels the job if Python raises an exception meanwhile.
fn wait_for(
    receiver: &Receiver<failure::Result<Table>>,
    session: &Session,
    warn: &Py<PyAny>,
) -> PyResult<Table> {
    loop {
        match receiver.recv_timeout(TICK) {
            Ok(result) => return result.map_err(exception),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("the solver stopped"));
            }
            Err(RecvTimeoutError::Timeout) => {
                if let Err(raised) = Python::attach(|python| poll_python(python, session, warn)) {
                    session.cancel();
                    // A job that ends early gives what it had reached to the exception.
                    if session.can_end_early()
                        && let Ok(Ok(table)) = receiver.recv()
                    {
                        Python::attach(|python| {
                            raised
                                .value(python)
                                .setattr("result", Contents::new(python, table, PROGRAM_VERSION)?)
                        })?;
                    }
                    return Err(raised);
                }
            }
        }
    }
}

/// Passes new warnings to Python, and lets Python handle signals. Either may raise an exception.
fn poll_python(python: Python<'_>, session: &Session, warn: &Py<PyAny>) -> PyResult<()> {
    for warning in session.take_warnings() {
        warn.call1(python, (FrontEnd::Python.reword(&warning),))?;
    }
    python.check_signals()
}
