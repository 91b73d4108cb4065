//! The conversion of arrays from and to NumPy.

use nullcone_jobs::table::{Kind, Table};
use numpy::{IntoPyArray, PyArrayMethods, PyReadonlyArray1};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

/// A flat array of doubles.
pub type Array<'py> = PyReadonlyArray1<'py, f64>;

/// Copies the `array` of a `keyword`, since Python may change it while a job runs.
///
/// A failed Rust allocation would abort the interpreter, so this function raises `MemoryError`.
pub fn copy(keyword: &str, array: &Array<'_>) -> PyResult<Vec<f64>> {
    let Ok(values) = array.as_slice() else {
        // The array is strided or unaligned, as in a packed record or a message that Dask has
        // received. A copy made by NumPy is contiguous and aligned.
        return copy(keyword, &array.call_method0("copy")?.extract()?);
    };
    let mut owned = Vec::new();
    if owned.try_reserve_exact(values.len()).is_err() {
        return Err(PyMemoryError::new_err(format!(
            "there is no memory for a copy of the {} numbers of {keyword}; ask for fewer",
            values.len()
        )));
    }
    owned.extend_from_slice(values);
    Ok(owned)
}

/// Converts the columns of a `table` to a Python dict of arrays (or lists of words), keyed by name.
pub fn table_to_python(python: Python<'_>, mut table: Table) -> PyResult<Py<PyDict>> {
    let arrays = PyDict::new(python);
    for column in std::mem::take(&mut table.columns) {
        let shape = table.shape(&column);
        let array = match column.kind {
            Kind::Real => column
                .values
                .into_pyarray(python)
                .reshape(shape)?
                .into_any(),
            Kind::Whole => {
                let values: Vec<i64> = column
                    .values
                    .into_iter()
                    .map(|value| value as i64)
                    .collect();
                values.into_pyarray(python).reshape(shape)?.into_any()
            }
            Kind::Words(words) => PyList::new(python, words)?.into_any(),
        };
        arrays.set_item(column.name, array)?;
    }
    Ok(arrays.unbind())
}
