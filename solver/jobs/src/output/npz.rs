//! NumPy's `.npz`: an array for each column, and the rest as JSON in the string `metadata`.
//!
//! Such a file is a zip archive of `.npy` files, each of which is a header and then raw numbers.

use std::io::{self, Seek, Write};

use zip::write::{SimpleFileOptions, ZipWriter};

use super::numbers::write_numbers;
use crate::table::{Column, Kind, Table};

/// The bytes that start a `.npy` file of version 1.0.
const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
/// The numbers start at a multiple of so many bytes.
const ALIGNMENT: usize = 64;
/// An array of more values than this nears zip's limit of 4 GiB, and gets its 64-bit extension.
const LARGE_ARRAY: usize = 1 << 28;

pub fn write(table: &Table, out: &mut (impl Write + Seek)) -> io::Result<()> {
    let mut archive = ZipWriter::new(out);
    for column in &table.columns {
        write_column(&mut archive, column, &table.shape(column))?;
    }
    write_string(&mut archive, "metadata", &table.metadata().to_string())?;
    archive.finish()?;
    Ok(())
}

fn write_column(
    archive: &mut ZipWriter<impl Write + Seek>,
    column: &Column,
    shape: &[usize],
) -> io::Result<()> {
    let is_real = column.kind == Kind::Real;
    let data_type = if is_real { "<f8" } else { "<i8" };
    start_array(archive, &column.name, data_type, shape)?;
    write_numbers(column, archive)
}

/// Writes one string as NumPy holds it, with four bytes for each character.
fn write_string(
    archive: &mut ZipWriter<impl Write + Seek>,
    name: &str,
    text: &str,
) -> io::Result<()> {
    start_array(archive, name, &format!("<U{}", text.chars().count()), &[])?;
    let bytes: Vec<u8> = text
        .chars()
        .flat_map(|c| u32::from(c).to_le_bytes())
        .collect();
    archive.write_all(&bytes)
}

/// Starts the `.npy` file of an array, and writes everything that comes before its numbers.
fn start_array(
    archive: &mut ZipWriter<impl Write + Seek>,
    name: &str,
    data_type: &str,
    shape: &[usize],
) -> io::Result<()> {
    let is_large = shape.iter().product::<usize>() > LARGE_ARRAY;
    let options = SimpleFileOptions::DEFAULT.large_file(is_large);
    archive.start_file(format!("{name}.npy"), options)?;
    archive.write_all(&header(data_type, shape))
}

/// Returns the magic bytes, the length of a description, and that description, padded with spaces.
fn header(data_type: &str, shape: &[usize]) -> Vec<u8> {
    let shape: String = shape.iter().map(|length| format!("{length},")).collect();
    let mut description =
        format!("{{'descr': '{data_type}', 'fortran_order': False, 'shape': ({shape}), }}");
    let unpadded = MAGIC.len() + size_of::<u16>() + description.len() + "\n".len();
    description += &" ".repeat(unpadded.next_multiple_of(ALIGNMENT) - unpadded);
    description += "\n";

    let length = (description.len() as u16).to_le_bytes();
    [MAGIC, &length, description.as_bytes()].concat()
}
