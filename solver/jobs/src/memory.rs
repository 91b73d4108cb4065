//! The memory that a job takes beside the solver's own: its points, its table and its files.
//!
//! The figures are upper bounds. A test holds the peak of every command and format to them.

use nullcone::{Control, Limits};

use crate::failure::Result;
use crate::output::{MOST_CURVES, text};
use crate::settings::Files;

/// The program's code, stacks and small allocations.
const PROGRAM_BYTES: f64 = 1.2e7;
/// The time and radius of a point, in the request and again on their way to the solver or table.
const POINT_BYTES: f64 = 40.0;
/// One number of a table.
pub const VALUE_BYTES: f64 = 8.0;
/// A row of text repeats up to so many coordinates: l, r0, r and t.
const ROW_COORDINATES: f64 = 4.0;
/// One cell of a table as text.
const TEXT_CELL_BYTES: f64 = 50.0;
/// One panel of a plot, and one point in it.
const PANEL_BYTES: f64 = 2e7;
const DRAWN_POINT_BYTES: f64 = 250.0;

/// The size of a result.
#[derive(Clone, Copy)]
pub struct ResultSize {
    /// The points of one mode or one orbit.
    pub points: f64,
    /// The modes or orbits.
    pub repeats: f64,
    /// The columns that have their own value in every row.
    pub columns: usize,
    /// The bytes that the job takes for each point while it works, apart from the solver's.
    pub working_bytes: f64,
}

/// What will be made of a result.
#[derive(Clone, Copy)]
pub struct Products {
    has_plot: bool,
}

impl Products {
    pub fn new(files: &Files) -> Self {
        Self {
            has_plot: files.plot.is_some(),
        }
    }

    /// Returns the bytes that it takes to write the products of a result of this `size`.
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

/// Returns the `limits` less what the program takes before it has a job.
pub fn at_start(limits: Limits) -> Result<Limits> {
    Ok(limits.holding(PROGRAM_BYTES)?)
}

/// Refuses a result that is past the `limits`, or returns the limits that it leaves to the solver.
pub fn reserve(limits: &Limits, size: ResultSize, products: Products) -> Result<Limits> {
    limits.check_points(size.points, size.repeats)?;
    let table = size.points * (POINT_BYTES + VALUE_BYTES * size.repeats * size.columns as f64);
    let beside_table = limits.holding(table)?;
    // The work is over before the files are begun, so each must fit, but not both at once.
    beside_table.holding(products.bytes(size))?;
    Ok(beside_table.holding(size.points * size.working_bytes)?)
}

/// Returns the `control` for each of so many `parts` that are planned alone but run side by side.
pub fn shared_between(control: &Control, parts: usize) -> Control {
    let at_once = parts.clamp(1, rayon::current_num_threads());
    control
        .clone()
        .with_limits(control.limits().shared_between(at_once))
}
