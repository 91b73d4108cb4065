//! HDF5: a dataset for each variable with its axes labelled, and the rest as attributes of the root.

use std::io::{self, Write};
use std::path::Path;

use hdf5_pure::{AttrValue, DType, File, FileBuilder};
use serde_json::Value;

use crate::failure::{Failure, Result};
use crate::table::{FORMAT_VERSION, Kind, PROGRAM_VERSION, Table};

/// The attribute in which HDF5's own tools, and h5py's `dims`, look for the names of axes.
const LABELS: &str = "DIMENSION_LABELS";

pub fn write(table: &Table, out: &mut impl Write) -> io::Result<()> {
    let mut builder = FileBuilder::new();
    builder.set_attr("format_version", AttrValue::I64(FORMAT_VERSION));
    let columns: Vec<&str> = table
        .variables
        .iter()
        .map(|variable| variable.name.as_str())
        .collect();
    for (name, text) in [
        ("program_version", PROGRAM_VERSION.to_owned()),
        ("command", table.command.clone()),
        ("columns", columns.join(",")),
        (
            "parameters",
            Value::from(table.parameters.clone()).to_string(),
        ),
        ("plan", Value::from(table.plan.clone()).to_string()),
    ] {
        builder.set_attr(name, AttrValue::VarLenString(text));
    }
    for variable in &table.variables {
        let dataset = builder.create_dataset(&variable.name);
        match variable.kind {
            Kind::Real => dataset.with_f64_data(&variable.values),
            _ => dataset.with_i64_data(
                &variable
                    .values
                    .iter()
                    .map(|&value| value as i64)
                    .collect::<Vec<_>>(),
            ),
        };
        dataset.with_shape(
            &table
                .shape(variable)
                .into_iter()
                .map(|length| length as u64)
                .collect::<Vec<_>>(),
        );
        if !variable.axes.is_empty() {
            dataset.set_attr(
                LABELS,
                AttrValue::VarLenAsciiStringArray(table.dimensions(variable)),
            );
        }
    }
    builder.finish_to(out).map_err(io::Error::other)
}

/// Reads a file that this or an earlier release wrote, with the variables whose names are `wanted`.
/// Returns the version of the program that wrote it too.
pub fn read(path: &Path, wanted: impl Fn(&str) -> bool) -> Result<(Table, String)> {
    let read = || -> std::result::Result<_, Box<dyn std::error::Error>> {
        let file = File::open_streaming(path)?;
        let (length, whole) = (file.file_size(), file.superblock().eof_address);
        if length < whole {
            return Err(format!("it ends after {length} of its {whole} bytes").into());
        }
        let attributes = file.root().attrs()?;
        let version = attributes
            .get("format_version")
            .and_then(AttrValue::as_i64)
            .ok_or("it has no format_version")?;
        if version > FORMAT_VERSION {
            return Err(Box::new(Failure::Refused(format!(
                "it has format {version}, but this release knows only {FORMAT_VERSION}; upgrade nullcone"
            ))));
        }
        let text = |name: &str| {
            attributes
                .get(name)
                .and_then(AttrValue::as_str)
                .ok_or(format!("it has no {name}"))
        };
        let mut table = Table {
            command: text("command")?.to_owned(),
            parameters: serde_json::from_str(text("parameters")?)?,
            plan: serde_json::from_str(text("plan")?)?,
            ..Table::default()
        };
        for name in text("columns")?.split(',').filter(|name| wanted(name)) {
            let dataset = file.dataset(name)?;
            let (attributes, shape) = (dataset.attrs()?, dataset.shape()?);
            let labels = attributes
                .get(LABELS)
                .and_then(AttrValue::as_strings)
                .unwrap_or_default();
            let mut axes = Vec::new();
            for axis in labels
                .iter()
                .cloned()
                .zip(shape.iter().map(|&length| length as usize))
            {
                axes.push(
                    table
                        .axes
                        .iter()
                        .position(|known| *known == axis)
                        .unwrap_or_else(|| table.axis(&axis.0, axis.1)),
                );
            }
            if axes.len() != shape.len() {
                return Err(format!("the axes of {name} have no labels").into());
            }
            let kind = if dataset.dtype()? == DType::F64 {
                Kind::Real
            } else {
                Kind::Whole
            };
            table.add(name, &axes, kind, dataset.read_f64()?);
        }
        Ok((table, text("program_version")?.to_owned()))
    };
    let cause = |error: Box<dyn std::error::Error>| match std::fs::File::open(path) {
        Err(unreadable) => unreadable.to_string(),
        Ok(_) if error.is::<Failure>() => error.to_string(),
        Ok(_) => format!("it is damaged, or nullcone did not write it ({error})"),
    };
    read().map_err(|error| {
        Failure::Refused(format!("cannot read {}: {}", path.display(), cause(error)))
    })
}
