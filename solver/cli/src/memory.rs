//! The memory that a command takes beside the solver's own: its points, its table and its files.
//!
//! The figures are upper bounds. A test holds the peak of every command and format to them.

use std::path::Path;

use nullcone::Limits;

use crate::failure::Result;

/// The program's code, stacks and small allocations.
const PROGRAM_BYTES: f64 = 1.2e7;
/// The time and radius of a point, in the request and again on their way to the solver or the table.
const POINT_BYTES: f64 = 40.0;
/// One number of a table.
const VALUE_BYTES: f64 = 8.0;
/// The HDF5 writer holds so many more copies of a table.
const HDF5_COPIES: f64 = 2.0;
/// One cell of a table as text, and the most rows that are held as text at once.
const TEXT_CELL_BYTES: f64 = 50.0;
const TEXT_ROWS: f64 = 131_072.0;
/// One panel of a picture, and one point in it.
const PANEL_BYTES: f64 = 2e7;
const DRAWN_POINT_BYTES: f64 = 250.0;
/// The most curves in a panel.
const CURVES: f64 = 8.0;

/// The size of a result.
#[derive(Clone, Copy)]
pub struct Size {
    /// The points of one mode or one orbit.
    pub points: f64,
    /// The modes or orbits.
    pub repeats: f64,
    /// The columns that have a value in every row.
    pub columns: usize,
    /// The bytes that the command takes for each point while it works, apart from the solver's.
    pub working_bytes: f64,
}

/// What will be made of a result.
#[derive(Clone, Copy, Default)]
pub struct Products {
    has_hdf5: bool,
    has_picture: bool,
}

impl Products {
    /// The products that these paths ask for. The files in a folder are HDF5.
    pub fn new(out: Option<&Path>, plot: Option<&Path>, is_folder: bool) -> Self {
        let ending = out
            .and_then(Path::extension)
            .unwrap_or_default()
            .to_ascii_lowercase();
        Self {
            has_hdf5: is_folder || ending == "h5" || ending == "hdf5",
            has_picture: plot.is_some(),
        }
    }

    /// The bytes that it takes to write the products of a result of this `size`.
    fn bytes(self, size: Size) -> f64 {
        let (rows, columns) = (size.points * size.repeats, size.columns as f64);
        let mut bytes = if self.has_hdf5 {
            HDF5_COPIES * VALUE_BYTES * (rows * columns + 2.0 * size.points)
        } else {
            // The coordinates are columns of text too.
            TEXT_CELL_BYTES * rows.min(TEXT_ROWS) * (columns + 4.0)
        };
        if self.has_picture {
            bytes += columns * (PANEL_BYTES + DRAWN_POINT_BYTES * rows.min(CURVES * size.points));
        }
        bytes
    }
}

/// The `limits` less what the program takes before it has a job.
pub fn at_start(limits: Limits) -> Result<Limits> {
    Ok(limits.holding(PROGRAM_BYTES)?)
}

/// Refuses a result that is past the `limits`, and otherwise returns the limits that it leaves to the solver.
pub fn reserve(limits: &Limits, size: Size, products: Products) -> Result<Limits> {
    limits.check_points(size.points, size.repeats)?;
    let table = size.points * (POINT_BYTES + VALUE_BYTES * size.repeats * size.columns as f64);
    let beside_table = limits.holding(table)?;
    // The work is over before the files are begun.
    beside_table.holding(products.bytes(size))?;
    Ok(beside_table.holding(size.points * size.working_bytes)?)
}
