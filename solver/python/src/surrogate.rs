//! A surrogate that Python keeps from one call to the next.

use std::sync::Arc;

use pyo3::prelude::*;

/// While this lives, the surrogate of its range of radii is built only once.
#[pyclass(frozen)]
pub struct KeptSurrogate {
    _kept: Arc<nullcone_jobs::KeptSurrogate>,
}

#[pymethods]
impl KeptSurrogate {
    #[new]
    fn new(r_min: f64, r_max: f64) -> Self {
        Self {
            _kept: nullcone_jobs::KeptSurrogate::new([r_min, r_max]),
        }
    }
}
