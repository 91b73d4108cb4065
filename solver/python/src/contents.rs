//! The conversion of a table to Python, and back again to be saved, plotted or displayed.

use nullcone_jobs::table::{Column, Kind, Table};
use nullcone_jobs::wording::FrontEnd;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::{Value, from_value, json};

use crate::arrays::{self, Array, table_to_python};

/// A table as Python receives it.
#[pyclass(frozen, get_all)]
pub struct Contents {
    /// The table's metadata (everything but the column values), as JSON.
    metadata: String,
    /// The table's columns, keyed by name.
    arrays: Py<PyDict>,
    /// A second table that is plotted instead of this one, such as the samples behind a fit.
    figure: Option<Py<Contents>>,
    /// Why the result does not meet the request, if it does not.
    shortfall: Option<String>,
}

impl Contents {
    /// Converts a `table` for Python. `program_version` is the release that computed the table.
    pub fn new(python: Python<'_>, mut table: Table, program_version: &str) -> PyResult<Self> {
        let reword = |message: &str| FrontEnd::Python.reword(message);
        let shortfall = table.shortfall.as_deref().map(reword);
        let mut metadata = table.metadata();
        metadata["program_version"] = json!(program_version);
        metadata["presentation"] = json!({
            "axes": Vec::from_iter(table.axes.iter().map(|axis| (&axis.name, axis.length))),
            "method": table.method,
            "has_own_units": table.has_own_units,
            "tolerance": table.tolerance,
            "picture": table.picture,
        });
        let mut figure = None;
        if let Some(own) = table.figure.take() {
            let contents = Self::new(python, *own, program_version)?;
            figure = Some(Py::new(python, contents)?);
        }
        Ok(Self {
            metadata: metadata.to_string(),
            arrays: table_to_python(python, table)?,
            figure,
            shortfall,
        })
    }
}

/// A table as Python hands it back. See `_tables.py`.
#[derive(FromPyObject)]
pub struct PyTable<'py> {
    metadata: String,
    columns: Vec<PyColumn<'py>>,
}

#[derive(FromPyObject)]
struct PyColumn<'py> {
    name: String,
    /// The indices of the table's axes that the column runs over.
    axes: Vec<usize>,
    values: Array<'py>,
    is_whole: bool,
    /// The words that the column's values index. Empty for a numeric column.
    words: Vec<String>,
}

impl PyTable<'_> {
    pub fn into_table(self) -> PyResult<Table> {
        let damaged =
            |error| PyValueError::new_err(format!("this result's record is damaged: {error}"));
        let mut table = empty_table(&self.metadata).map_err(damaged)?;
        for column in self.columns {
            let lengths = column
                .axes
                .iter()
                .map(|&axis| Some(table.axes.get(axis)?.length));
            let values = arrays::copy(&column.name, &column.values)?;
            if lengths.product::<Option<usize>>() != Some(values.len()) {
                let name = column.name;
                return Err(PyValueError::new_err(format!(
                    "{name} no longer has the shape of its axes"
                )));
            }
            let kind = match (column.words.is_empty(), column.is_whole) {
                (false, _) => Kind::Words(column.words),
                (true, true) => Kind::Whole,
                (true, false) => Kind::Real,
            };
            table.columns.push(Column {
                name: column.name,
                axes: column.axes,
                kind,
                values,
            });
        }
        table.guess_picture();
        Ok(table)
    }
}

/// Returns a table with this JSON `metadata` and no columns.
fn empty_table(metadata: &str) -> serde_json::Result<Table> {
    let mut metadata: Value = serde_json::from_str(metadata)?;
    let mut presentation = metadata["presentation"].take();
    let mut table = Table {
        command: from_value(metadata["command"].take())?,
        parameters: from_value(metadata["parameters"].take())?,
        plan: from_value(metadata["plan"].take())?,
        shortfall: from_value(metadata["shortfall"].take())?,
        method: from_value(presentation["method"].take())?,
        has_own_units: from_value(presentation["has_own_units"].take())?,
        tolerance: from_value(presentation["tolerance"].take())?,
        picture: from_value(presentation["picture"].take())?,
        ..Table::default()
    };
    for (name, length) in from_value::<Vec<(String, usize)>>(presentation["axes"].take())? {
        table.add_axis(&name, length);
    }
    Ok(table)
}
