//! HDF5 files: a dataset with labelled axes for each column, and the rest as attributes.
//!
//! Each axis also has a dimension scale. HDF5 ties scales to datasets by object references in
//! attributes, which our writer cannot make. So they are tied by netCDF-4's own attributes, which
//! are plain numbers, and which netCDF and xarray read.

use std::error::Error;
use std::io::{self, Write};
use std::path::Path;

use hdf5_pure::{AttrValue, DType, DatasetBuilder, File, FileBuilder};
use serde_json::Value;

use crate::failure::{Failure, Result};
use crate::table::{Axis, Column, FORMAT_VERSION, Kind, PROGRAM_VERSION, Table};

/// The attribute in which HDF5's own tools, and h5py's `dims`, look for the names of axes.
const AXIS_LABELS: &str = "DIMENSION_LABELS";
/// With this name, netCDF takes a scale for a bare dimension. Its length follows.
const BARE_DIMENSION: &str = "This is a netCDF dimension but not a netCDF variable.";

/// What a step of reading gives, or whatever went wrong in it.
type Read<T> = std::result::Result<T, Box<dyn Error>>;

/// What a file holds.
pub struct Stored {
    /// The result.
    pub table: Table,
    /// The release of nullcone that wrote it.
    pub program_version: String,
}

pub(super) fn write(table: &Table, out: &mut impl Write) -> io::Result<()> {
    let mut builder = FileBuilder::new();
    add_attributes(&mut builder, table);
    for column in &table.columns {
        add_dataset(&mut builder, table, column);
    }
    for axis in 0..table.axes.len() {
        add_bare_scale(&mut builder, table, axis);
    }
    builder.finish_to(out).map_err(io::Error::other)
}

fn add_attributes(builder: &mut FileBuilder, table: &Table) {
    builder.set_attr("format_version", AttrValue::I64(FORMAT_VERSION));
    let names: Vec<&str> = table
        .columns
        .iter()
        .map(|column| column.name.as_str())
        .collect();
    for (name, text) in [
        ("program_version", PROGRAM_VERSION.to_owned()),
        ("command", table.command.clone()),
        ("columns", names.join(",")),
        (
            "parameters",
            Value::from(table.parameters.clone()).to_string(),
        ),
        ("plan", Value::from(table.plan.clone()).to_string()),
    ] {
        builder.set_attr(name, AttrValue::VarLenString(text));
    }
}

fn add_dataset(builder: &mut FileBuilder, table: &Table, column: &Column) {
    let dataset = builder.create_dataset(&column.name);
    if column.kind == Kind::Real {
        dataset.with_f64_data(&column.values);
    } else {
        let integers: Vec<i64> = column.values.iter().map(|&value| value as i64).collect();
        dataset.with_i64_data(&integers);
    }

    let shape: Vec<u64> = table
        .shape(column)
        .iter()
        .map(|&length| length as u64)
        .collect();
    dataset.with_shape(&shape);
    if !column.axes.is_empty() {
        let labels = AttrValue::VarLenAsciiStringArray(table.dimensions(column));
        dataset.set_attr(AXIS_LABELS, labels);
        let axes = column.axes.iter().map(|&axis| axis as i32).collect();
        dataset.set_attr("_Netcdf4Coordinates", AttrValue::I32Array(axes));
    }
    if let [axis] = column.axes[..]
        && table.axes[axis].name == column.name
    {
        mark_as_scale(dataset, axis, column.name.clone());
    }
}

fn mark_as_scale(dataset: &mut DatasetBuilder, axis: usize, name: String) {
    dataset.set_attr(
        "CLASS",
        AttrValue::AsciiString("DIMENSION_SCALE\0".to_owned()),
    );
    dataset.set_attr("NAME", AttrValue::AsciiString(name));
    dataset.set_attr("_Netcdf4Dimid", AttrValue::I32(axis as i32));
}

/// Gives an `axis` a scale that only counts, unless a column is its scale already.
fn add_bare_scale(builder: &mut FileBuilder, table: &Table, axis: usize) {
    let Axis { name, length } = &table.axes[axis];
    let name = match table.column(name) {
        Some(column) if column.axes == [axis] => return,
        Some(_) => format!("{name}_index"),
        None => name.clone(),
    };
    let dataset = builder.create_dataset(&name);
    dataset.with_i32_data(&Vec::from_iter(0..*length as i32));
    mark_as_scale(dataset, axis, format!("{BARE_DIMENSION}{length:10}"));
}

/// Reads a file of this or an earlier release, with those columns whose names are `wanted`.
pub fn read(path: &Path, wanted: impl Fn(&str) -> bool) -> Result<Stored> {
    read_file(path, wanted).map_err(|error| {
        let cause = match std::fs::File::open(path) {
            Err(unreadable) => unreadable.to_string(),
            // A failure of our own already says what is wrong.
            Ok(_) if error.is::<Failure>() => error.to_string(),
            Ok(_) => format!("it is damaged, or nullcone did not write it ({error})"),
        };
        Failure::Refused(format!("cannot read {}: {cause}", path.display()))
    })
}

fn read_file(path: &Path, wanted: impl Fn(&str) -> bool) -> Read<Stored> {
    let file = File::open_streaming(path)?;
    check_whole(&file)?;
    let attributes = file.root().attrs()?;
    check_format_version(attributes.get("format_version"))?;

    let text = |name: &str| {
        attributes
            .get(name)
            .and_then(AttrValue::as_str)
            .ok_or(format!("it has no {name}"))
    };
    let mut table = Table::new(text("command")?);
    table.parameters = serde_json::from_str(text("parameters")?)?;
    table.plan = serde_json::from_str(text("plan")?)?;
    for name in text("columns")?.split(',') {
        if wanted(name) {
            read_column(&file, name, &mut table)?;
        }
    }
    Ok(Stored {
        table,
        program_version: text("program_version")?.to_owned(),
    })
}

/// Refuses a file that has been cut short.
fn check_whole(file: &File) -> Read<()> {
    let length = file.file_size();
    let stated_length = file.superblock().eof_address;
    if length < stated_length {
        return Err(format!("it ends after {length} of its {stated_length} bytes").into());
    }
    Ok(())
}

/// Refuses a file of a later format than this release knows.
fn check_format_version(attribute: Option<&AttrValue>) -> Read<()> {
    let version = attribute
        .and_then(AttrValue::as_i64)
        .ok_or("it has no format_version")?;
    if version > FORMAT_VERSION {
        return Err(Box::new(Failure::Refused(format!(
            "it has format {version}, but this release knows only {FORMAT_VERSION}; \
             upgrade nullcone"
        ))));
    }
    Ok(())
}

/// Adds the dataset `name` to a `table`, with any of its axes that the table does not have yet.
fn read_column(file: &File, name: &str, table: &mut Table) -> Read<()> {
    let dataset = file.dataset(name)?;
    let attributes = dataset.attrs()?;
    let shape = dataset.shape()?;
    let labels = attributes
        .get(AXIS_LABELS)
        .and_then(AttrValue::as_strings)
        .unwrap_or_default();
    if labels.len() < shape.len() {
        return Err(format!("the axes of {name} have no labels").into());
    }

    let mut axes = Vec::new();
    for (label, &length) in labels.iter().zip(&shape) {
        let axis = Axis {
            name: label.clone(),
            length: length as usize,
        };
        axes.push(match table.axes.iter().position(|known| *known == axis) {
            Some(index) => index,
            None => table.add_axis(&axis.name, axis.length),
        });
    }

    let kind = if dataset.dtype()? == DType::F64 {
        Kind::Real
    } else {
        Kind::Whole
    };
    table.add(name, &axes, kind, dataset.read_f64()?);
    Ok(())
}
