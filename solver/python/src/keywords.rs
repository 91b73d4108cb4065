//! From the keywords of one call to the values that a job reads.
//!
//! The Python code in `_keywords.py` has already converted each value to one of a few types.

use std::path::PathBuf;
use std::sync::Arc;

use nullcone_jobs::input::points::{Column, PointTable};
use nullcone_jobs::settings::{Value, Values};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{self, Array};
use crate::exceptions::exception;
use crate::observer::Observer;

/// The types in which Python passes the value of a keyword.
#[derive(FromPyObject)]
enum Keyword<'py> {
    Text(String),
    Array(Array<'py>),
    Switch(bool),
    Range { first: f64, last: f64, step: f64 },
    Path(PathBuf),
    Observer(Py<Observer>),
    Named(Bound<'py, PyDict>),
    Columns(Vec<NamedArray<'py>>),
}

/// One column of a table of points.
#[derive(FromPyObject)]
struct NamedArray<'py> {
    name: String,
    values: Array<'py>,
}

/// Converts the `keywords` of a call.
pub fn values(keywords: &Bound<'_, PyDict>) -> PyResult<Values> {
    Ok(Values::from_iter(named_values(keywords)?))
}

fn named_values(dict: &Bound<'_, PyDict>) -> PyResult<Vec<(String, Value)>> {
    let mut values = Vec::new();
    for (name, handed) in dict {
        let name: String = name.extract()?;
        let value = value(&name, handed.extract()?)?;
        values.push((name, value));
    }
    Ok(values)
}

fn value(keyword: &str, handed: Keyword<'_>) -> PyResult<Value> {
    Ok(match handed {
        Keyword::Text(text) => Value::Text(text),
        Keyword::Array(array) => Value::Array(Arc::new(arrays::copy(keyword, &array)?)),
        Keyword::Switch(is_on) => {
            debug_assert!(is_on, "a switch that is off is left out");
            Value::On
        }
        Keyword::Range { first, last, step } => Value::Range { first, last, step },
        Keyword::Path(path) => Value::Path(path),
        Keyword::Observer(observer) => Value::Observer(observer.get().0.clone()),
        Keyword::Named(dict) => Value::Named(named_values(&dict)?),
        Keyword::Columns(named_arrays) => {
            let mut columns = Vec::new();
            for NamedArray { name, values } in named_arrays {
                let values = arrays::copy(keyword, &values)?;
                columns.push(Column {
                    name,
                    values,
                    precise: Vec::new(),
                });
            }
            Value::Table(Arc::new(
                PointTable::from_arrays(columns).map_err(exception)?,
            ))
        }
    })
}
