//! NumPy's `.npz`: a zip archive with an `.npy` array for each column, and the rest as JSON in the
//! string `metadata`.

use std::io::{self, BufWriter, Seek, Write};

use npyz::{DType, WriteOptions, WriterBuilder};
use zip::write::{SimpleFileOptions, ZipWriter};

use super::numbers::is_real;
use crate::table::Table;

/// An array with more values than this nears zip's limit of 4 GiB, and gets its 64-bit extension.
const LARGE_ARRAY: u64 = 1 << 28;

pub fn write(table: &Table, out: &mut (impl Write + Seek)) -> io::Result<()> {
    let mut archive = ZipWriter::new(out);
    for column in &table.columns {
        let shape = Vec::from_iter(table.shape(column).into_iter().map(|length| length as u64));
        let values = column.values.iter().copied();
        if is_real(column)? {
            add_array(&mut archive, &column.name, "<f8", &shape, values)?;
        } else {
            add_array(
                &mut archive,
                &column.name,
                "<i8",
                &shape,
                values.map(|value| value as i64),
            )?;
        }
    }
    let metadata = table.metadata().to_string();
    let data_type = format!("<U{}", metadata.chars().count());
    add_array(&mut archive, "metadata", &data_type, &[], [metadata])?;
    archive.finish()?;
    Ok(())
}

fn add_array<T: npyz::Serialize>(
    archive: &mut ZipWriter<impl Write + Seek>,
    name: &str,
    data_type: &str,
    shape: &[u64],
    values: impl IntoIterator<Item = T>,
) -> io::Result<()> {
    let is_large = shape.iter().product::<u64>() > LARGE_ARRAY;
    archive.start_file(
        format!("{name}.npy"),
        SimpleFileOptions::DEFAULT.large_file(is_large),
    )?;
    let data_type = DType::new_scalar(data_type.parse().map_err(io::Error::other)?);
    let options = WriteOptions::new().dtype(data_type).shape(shape);
    let mut array = options.writer(BufWriter::new(archive)).begin_nd()?;
    array.extend(values)?;
    array.finish()
}
