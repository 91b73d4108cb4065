//! A column as raw bytes, as the HDF5 and NPZ formats store it.

use std::io::{self, Write};

use crate::table::{Column, Kind};

/// The number of values converted to bytes at a time.
const VALUES_AT_ONCE: usize = 1 << 14;

/// Whether a `column` is stored as doubles, and not as integers. A column of words is an error.
pub fn is_real(column: &Column) -> io::Result<bool> {
    match column.kind {
        Kind::Words(_) => Err(io::Error::other(format!(
            "{} holds words, so save it as .csv or .json",
            column.name
        ))),
        _ => Ok(column.kind == Kind::Real),
    }
}

/// Writes each value of a `column` in eight little-endian bytes, as a double or as an integer.
pub fn write_numbers(column: &Column, out: &mut impl Write) -> io::Result<()> {
    let to_bytes: fn(&f64) -> [u8; 8] = match is_real(column)? {
        true => |value| value.to_le_bytes(),
        false => |&value| (value as i64).to_le_bytes(),
    };
    for values in column.values.chunks(VALUES_AT_ONCE) {
        out.write_all(&Vec::from_iter(values.iter().flat_map(to_bytes)))?;
    }
    Ok(())
}

/// Returns the CRC-32 of what [`write_numbers`] writes for a `column`.
pub fn crc32(column: &Column) -> io::Result<u32> {
    struct CrcWriter(crc32fast::Hasher);

    impl Write for CrcWriter {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.update(bytes);
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    let mut sum = CrcWriter(crc32fast::Hasher::new());
    write_numbers(column, &mut sum)?;
    Ok(sum.0.finalize())
}
