//! An observer that Python keeps from one call to the next.

use pyo3::prelude::*;

/// The observer at infinity, with the evolutions that it has made so far.
#[pyclass(frozen, subclass)]
pub struct Observer(pub nullcone::Observer);

#[pymethods]
impl Observer {
    #[new]
    fn new() -> Self {
        Self(nullcone::Observer::at_infinity())
    }

    /// How many evolutions it is keeping. There is one for each l and parity.
    #[getter]
    fn evolutions(&self) -> usize {
        self.0.evolutions()
    }
}
