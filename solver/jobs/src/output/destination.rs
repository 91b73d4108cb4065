//! An output file, whose extension selects its format.

use std::path::{Path, PathBuf};

use super::plot::Look;
use super::text::{self, Format};
use super::{atomic, hdf5, latex, npz, plot};
use crate::failure::{Result, refuse};
use crate::picture::Scales;
use crate::table::Table;

#[derive(Clone, Copy, PartialEq)]
enum FileFormat {
    Text(Format),
    Npz,
    Hdf5,
    Latex,
    Svg,
    Png,
}

/// File extensions, each with the format that it selects.
type Endings = [(&'static str, FileFormat)];

const DATA_ENDINGS: &Endings = &[
    ("csv", FileFormat::Text(Format::Csv)),
    ("json", FileFormat::Text(Format::Json)),
    ("npz", FileFormat::Npz),
    ("h5", FileFormat::Hdf5),
    ("hdf5", FileFormat::Hdf5),
    ("tex", FileFormat::Latex),
];
const PICTURE_ENDINGS: &Endings = &[("svg", FileFormat::Svg), ("png", FileFormat::Png)];

fn format_of(path: &Path, endings: &Endings) -> Option<FileFormat> {
    let ending = path.extension()?;
    let (_, format) = endings
        .iter()
        .find(|(known, _)| ending.eq_ignore_ascii_case(known))?;
    Some(*format)
}

/// An output file that has been checked to be writable, with the format that its extension selects.
pub struct Destination {
    path: PathBuf,
    format: FileFormat,
    look: Look,
}

impl Destination {
    /// Checks the `path` of a file for a table's numbers.
    pub fn data(path: &Path) -> Result<Self> {
        Self::new(path, "`out`", DATA_ENDINGS)
    }

    /// Checks the `path` of a file for a table's plot.
    pub fn picture(path: &Path) -> Result<Self> {
        Self::new(path, "`plot`", PICTURE_ENDINGS)
    }

    fn new(path: &Path, setting: &str, endings: &Endings) -> Result<Self> {
        let Some(format) = format_of(path, endings) else {
            let known: Vec<&str> = endings.iter().map(|&(ending, _)| ending).collect();
            refuse!(
                "{setting} takes its format from the name, so {} must end in .{}",
                path.display(),
                known.join(" or .")
            );
        };
        atomic::check_writable(path)?;
        Ok(Self {
            path: path.to_owned(),
            format,
            look: Look::default(),
        })
    }

    /// Sets whether a CSV file has its `#` comment lines.
    pub fn with_comments(mut self, has_comments: bool) -> Self {
        if let FileFormat::Text(format) = &mut self.format {
            *format = format.with_comments(has_comments);
        }
        self
    }

    /// Overrides the axis `scales` and the `title` of the plot, where they are given.
    pub fn with_look(self, scales: Option<Scales>, title: Option<String>) -> Self {
        let look = Look { scales, title };
        Self { look, ..self }
    }

    /// Writes the file, which appears whole or not at all.
    pub fn write(&self, table: &Table) -> Result<()> {
        atomic::write(&self.path, |file| match self.format {
            FileFormat::Text(format) => text::write(table, format, file),
            FileFormat::Npz => npz::write(table, file),
            FileFormat::Hdf5 => hdf5::write(table, file),
            FileFormat::Latex => latex::write(table, file),
            FileFormat::Svg => plot::write_svg(table, &self.look, file),
            FileFormat::Png => plot::write_png(table, &self.look, file),
        })
    }
}
