//! An observer that Python keeps from one call to the next.

use pyo3::prelude::*;

/// The observer at infinity, with its cache of evolved Green functions.
#[pyclass(frozen, subclass)]
pub struct Observer(pub nullcone::Observer);

#[pymethods]
impl Observer {
    #[new]
    fn new() -> Self {
        Self(nullcone::Observer::at_infinity())
    }

    /// The number of cached evolutions. There is one for each l and parity.
    #[getter]
    fn evolutions(&self) -> usize {
        self.0.evolutions()
    }
}
