//! Reads the HDF5 files of this and every earlier release.

use std::error::Error;
use std::path::Path;

use hdf5_pure::{AttrValue, DType, File};

use super::{AXIS_LABELS, CRC32, SHORTFALL};
use crate::failure::{Failure, Result};
use crate::output::numbers::crc32;
use crate::table::{Axis, FORMAT_VERSION, Kind, Table};

/// The result of one step of reading an HDF5 file, with an error of any type.
type Read<T> = std::result::Result<T, Box<dyn Error>>;

/// The contents of an HDF5 file that nullcone wrote.
pub struct Stored {
    /// The table of results stored in the file.
    pub table: Table,
    /// The release of nullcone that wrote the file.
    pub program_version: String,
}

/// Reads an HDF5 file written by this or an earlier release of nullcone, and refuses it if it is
/// damaged.
pub fn read(path: &Path) -> Result<Stored> {
    read_file(path).map_err(|error| {
        let cause = match std::fs::File::open(path) {
            Err(unreadable) => unreadable.to_string(),
            // nullcone's own `Failure` already explains the cause, unlike an error from the HDF5
            // library.
            Ok(_) if error.is::<Failure>() => error.to_string(),
            Ok(_) => format!("it is damaged, or nullcone did not write it ({error})"),
        };
        Failure::Refused(format!("cannot read {}: {cause}", path.display()))
    })
}

fn read_file(path: &Path) -> Read<Stored> {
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
    table.shortfall = text(SHORTFALL).ok().map(str::to_owned);
    for name in text("columns")?.split(',') {
        read_column(&file, name, &mut table)?;
    }
    Ok(Stored {
        table,
        program_version: text("program_version")?.to_owned(),
    })
}

/// Refuses an HDF5 file that is shorter than the length recorded in it.
fn check_whole(file: &File) -> Read<()> {
    let length = file.file_size();
    let stated_length = file.superblock().eof_address;
    if length < stated_length {
        return Err(format!("it ends after {length} of its {stated_length} bytes").into());
    }
    Ok(())
}

/// Refuses a file whose format version is newer than this release supports.
fn check_format_version(attribute: Option<&AttrValue>) -> Read<()> {
    let version = attribute
        .and_then(AttrValue::as_i64)
        .ok_or("it has no format_version")?;
    if version > FORMAT_VERSION {
        return Err(Box::new(Failure::Refused(format!(
            "it has format {version}, but this release knows only {FORMAT_VERSION}; \
             install a later release"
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

    // Files from before release 0.2.0 have no checksums.
    if let Some(stored) = attributes.get(CRC32).and_then(AttrValue::as_i64)
        && let Some(column) = table.columns.last()
        && i64::from(crc32(column)?) != stored
    {
        return Err(format!("the numbers of {name} do not match their checksum").into());
    }
    Ok(())
}
