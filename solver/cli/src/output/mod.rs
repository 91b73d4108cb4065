//! Tables on their way to a terminal, a file or a picture.

pub mod atomic;
pub mod hdf5;
mod npz;
mod plot;
mod series;
pub mod text;

use std::path::{Path, PathBuf};

use crate::arguments::Format;
use crate::failure::{Result, refuse};
use crate::table::Table;

/// A file that has been found writable, and whose ending says what it holds.
pub struct Destination {
    path: PathBuf,
    ending: String,
}

impl Destination {
    /// A file for a table's numbers.
    pub fn data(path: &Path) -> Result<Self> {
        Self::new(path, "--out", &["csv", "json", "npz", "h5", "hdf5"])
    }

    /// A file for a table's picture.
    pub fn picture(path: &Path) -> Result<Self> {
        Self::new(path, "--plot", &["svg", "png"])
    }

    fn new(path: &Path, flag: &str, endings: &[&str]) -> Result<Self> {
        let ending = path
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        if !endings.contains(&ending.as_str()) {
            refuse!(
                "{flag} takes its format from the name, so {} must end in .{}",
                path.display(),
                endings.join(" or .")
            );
        }
        atomic::check_writable(path)?;
        Ok(Self {
            path: path.to_owned(),
            ending,
        })
    }

    pub fn write(&self, table: &Table) -> Result<()> {
        atomic::write(&self.path, |file| match self.ending.as_str() {
            "csv" => text::write(table, Format::Csv, file),
            "json" => text::write(table, Format::Json, file),
            "npz" => npz::write(table, file),
            "svg" => plot::write_svg(table, file),
            "png" => plot::write_png(table, file),
            _ => hdf5::write(table, file),
        })
    }
}
