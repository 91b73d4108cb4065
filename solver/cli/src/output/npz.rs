//! NumPy's `.npz`: an array for each variable, and the rest as JSON in the string `metadata`.

use std::io::{self, Seek, Write};

use zip::write::{SimpleFileOptions, ZipWriter};

use crate::table::{Kind, Table};

/// The header of a `.npy` file of version 1.0, padded to a multiple of 64 bytes.
fn header(kind: &str, shape: &[usize]) -> Vec<u8> {
    let shape: String = shape.iter().map(|length| format!("{length},")).collect();
    let dictionary = format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': ({shape}), }}");
    let length = (dictionary.len() + 11).next_multiple_of(64) - 10;
    let padded = format!("{dictionary:<0$}\n", length - 1);
    [
        b"\x93NUMPY\x01\x00",
        &(length as u16).to_le_bytes()[..],
        padded.as_bytes(),
    ]
    .concat()
}

pub fn write(table: &Table, out: &mut (impl Write + Seek)) -> io::Result<()> {
    let mut archive = ZipWriter::new(out);
    let mut start =
        |name: &str, kind: &str, shape: &[usize], bytes: &mut dyn Iterator<Item = Vec<u8>>| {
            let is_large = shape.iter().product::<usize>() > 1 << 28;
            archive.start_file(
                format!("{name}.npy"),
                SimpleFileOptions::DEFAULT.large_file(is_large),
            )?;
            std::iter::once(header(kind, shape))
                .chain(bytes)
                .try_for_each(|bytes| archive.write_all(&bytes))
        };
    for variable in &table.variables {
        let is_real = variable.kind == Kind::Real;
        let bytes = |&value: &f64| {
            if is_real {
                value.to_le_bytes()
            } else {
                (value as i64).to_le_bytes()
            }
        };
        let mut chunks = variable
            .values
            .chunks(1 << 14)
            .map(|chunk| chunk.iter().flat_map(bytes).collect());
        start(
            &variable.name,
            if is_real { "<f8" } else { "<i8" },
            &table.shape(variable),
            &mut chunks,
        )?;
    }
    let metadata: Vec<u8> = table
        .metadata()
        .to_string()
        .chars()
        .flat_map(|c| u32::from(c).to_le_bytes())
        .collect();
    start(
        "metadata",
        &format!("<U{}", metadata.len() / 4),
        &[],
        &mut std::iter::once(metadata),
    )?;
    archive.finish()?;
    Ok(())
}
