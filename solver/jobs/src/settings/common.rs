//! The settings that every command takes.

use std::path::PathBuf;

use nullcone::Limits;

use super::forms::{any_text, number_by, path, settings, switch, whole, word};
use super::{Group, Setting};
use crate::failure::Result;
use crate::input::number::positive;
use crate::output::Destination;
use crate::picture::Scales;

/// Describes the settings that every command takes.
pub fn common_settings() -> Vec<Setting> {
    [Files::settings(), Resources::settings()].concat()
}

settings! {
    /// The files that a job writes.
    pub struct Files under "Output" {
        /// Write the result to a .csv, .json, .npz, .h5 or .tex file. For `sweep` and `reproduce`,
        /// the folder
        out: Option<PathBuf> = path("PATH"),
        /// Draw the result in an .svg or .png file
        plot: Option<PathBuf> = path("FILE"),
        /// The scales of the axes of `plot`
        scale: Option<Scales> = word(Scales::WORDS).by_default("what suits the result"),
        /// The title of `plot`, in place of the one that names the settings. An empty one gives
        /// none
        title: Option<String> = any_text("TEXT").needs(&["plot"]),
        /// Leave the lines that start with # out of CSV
        no_comments: bool = switch(),
    }
}

impl Files {
    /// Returns the output files for the table and its plot, after checking that each is writable.
    pub fn destinations(&self) -> Result<Vec<Destination>> {
        let mut destinations = Vec::new();
        if let Some(out) = &self.out {
            destinations.push(Destination::data(out)?.with_comments(!self.no_comments));
        }
        if let Some(plot) = &self.plot {
            destinations
                .push(Destination::picture(plot)?.with_look(self.scale, self.title.clone()));
        }
        Ok(destinations)
    }
}

settings! {
    /// The threads and resource limits of a job.
    pub struct Resources under "Resources" {
        /// The number of threads. Results do not depend on it
        threads: Option<u32> = whole("N").by_default("one for each core"),
        /// Use no vector instructions beyond the baseline
        portable: bool = switch(),
        /// The limit on l
        max_l: u32 = whole("L").or(Limits::default().l),
        /// The limit on points times modes
        max_points: f64 = number_by(positive, "N").or(Limits::default().points),
        /// The limit on grid cells
        max_cells: f64 = number_by(positive, "N").or(Limits::default().cells),
        /// The limit on memory, in bytes
        max_memory: f64 = number_by(positive, "BYTES").or(Limits::default().memory),
    }
}

impl Resources {
    pub(crate) fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.l = self.max_l;
        limits.points = self.max_points;
        limits.cells = self.max_cells;
        limits.memory = self.max_memory;
        limits
    }
}
