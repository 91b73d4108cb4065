//! The memory that a job needs in addition to the solver's: its points, table and files.
//!
//! The byte counts are upper bounds. A test checks the peak memory of every command and format
//! against them.

use nullcone::{Control, Limits};

use crate::failure::Result;
use crate::output::{MOST_CURVES, text};
use crate::settings::Files;

/// The bytes of the program's code, stacks and small allocations.
const PROGRAM_BYTES: f64 = 1.2e7;
/// The bytes of a point's time and radius, in the request and in their duplicate for the solver or
/// table.
const POINT_BYTES: f64 = 40.0;
/// The bytes of one number in a table.
pub const VALUE_BYTES: f64 = 8.0;
/// The maximum number of coordinates repeated in each row of text output: l, r0, r and t.
const ROW_COORDINATES: f64 = 4.0;
/// The bytes of one table cell formatted as text.
const TEXT_CELL_BYTES: f64 = 50.0;
/// The bytes of one plot panel, and (`DRAWN_POINT_BYTES`) of one point drawn in it.
const PANEL_BYTES: f64 = 2e7;
const DRAWN_POINT_BYTES: f64 = 250.0;

/// The dimensions of a result, from which its memory is estimated.
#[derive(Clone, Copy)]
pub struct ResultSize {
    /// The number of points of one mode or one orbit.
    pub points: f64,
    /// The number of modes or orbits.
    pub repeats: f64,
    /// The number of columns that store a separate value for every row.
    pub columns: usize,
    /// The working memory for each point, in bytes, excluding the solver's.
    pub working_bytes: f64,
}

/// The output options that affect a job's memory.
#[derive(Clone, Copy)]
pub struct Outputs {
    has_plot: bool,
}

impl Outputs {
    pub fn new(files: &Files) -> Self {
        Self {
            has_plot: files.plot.is_some(),
        }
    }

    /// Returns the bytes needed to write the text and any plot of a result of this `size`.
    fn bytes(self, size: ResultSize) -> f64 {
        let rows = size.points * size.repeats;
        let columns = size.columns as f64;
        let mut bytes =
            TEXT_CELL_BYTES * rows.min(text::ROWS_AT_ONCE as f64) * (columns + ROW_COORDINATES);
        if self.has_plot {
            let drawn_points = rows.min(MOST_CURVES as f64 * size.points);
            bytes += columns * (PANEL_BYTES + DRAWN_POINT_BYTES * drawn_points);
        }
        bytes
    }
}

/// Returns the `limits` with the program's fixed memory, `PROGRAM_BYTES`, subtracted.
pub fn at_start(limits: Limits) -> Result<Limits> {
    Ok(limits.holding(PROGRAM_BYTES)?)
}

/// Refuses a result that exceeds the `limits`, or returns the limits left for the solver.
pub fn reserve(limits: &Limits, size: ResultSize, outputs: Outputs) -> Result<Limits> {
    limits.check_points(size.points, size.repeats)?;
    let table = size.points * (POINT_BYTES + VALUE_BYTES * size.repeats * size.columns as f64);
    let beside_table = limits.holding(table)?;
    // Working memory is freed before files are written, so the two need not fit at the same time.
    beside_table.holding(outputs.bytes(size))?;
    Ok(beside_table.holding(size.points * size.working_bytes)?)
}

/// Divides the limits of `control` among `parts` tasks that are planned separately but run in
/// parallel, and returns the control for one task.
pub fn shared_between(control: &Control, parts: usize) -> Control {
    let at_once = parts.clamp(1, rayon::current_num_threads());
    control
        .clone()
        .with_limits(control.limits().shared_between(at_once))
}
