//! A table of points in memory, and the checks on its columns.

use std::f64::consts::FRAC_PI_2;
use std::path::PathBuf;

use nullcone::DoubleDouble;

use crate::failure::{Result, refuse};

/// The columns that an input table of points may have, but whose values the request sets.
pub const FIXED_ELSEWHERE: [&str; 7] = ["r0", "x0", "l", "spin", "theta", "θ", "z"];
/// The relative tolerance within which two values count as equal (absolute for values below 1). A
/// spreadsheet keeps only 15 digits.
const EQUALITY_TOLERANCE: f64 = 1e-13;

/// One named column of a table of points.
#[derive(Clone, Debug)]
pub struct Column {
    /// The column's normalised name, from [`column_name`](super::column_name).
    pub name: String,
    /// The column's values, with NaN for a cell that holds no number.
    pub values: Vec<f64>,
    /// The values to 32 digits, if they were read from text for a run that needs them so.
    pub precise: Vec<DoubleDouble>,
}

#[derive(Clone, Debug)]
enum Origin {
    /// A file, with the line number of each row.
    File {
        path: PathBuf,
        lines: Vec<usize>,
    },
    Arrays,
}

/// An input table of points, which keeps the origin of each row for error messages.
#[derive(Clone, Debug)]
pub struct PointTable {
    origin: Origin,
    columns: Vec<Column>,
}

impl PointTable {
    /// An upper bound on the bytes of one row, with its line number and every stored column.
    pub(crate) const ROW_BYTES: f64 = 64.0;

    /// Makes the table of these `columns`, which must be of one length.
    pub fn from_arrays(columns: Vec<Column>) -> Result<Self> {
        let length = columns.first().map_or(0, |column| column.values.len());
        if length == 0 || columns.iter().any(|column| column.values.len() != length) {
            refuse!(
                "the columns of the points must all have the same number of rows, and at least one"
            );
        }
        Ok(Self {
            origin: Origin::Arrays,
            columns,
        })
    }

    /// Makes the table whose rows were read from these `lines` of the file at `path`.
    pub(super) fn from_file(path: PathBuf, lines: Vec<usize>, columns: Vec<Column>) -> Self {
        Self {
            origin: Origin::File { path, lines },
            columns,
        }
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.columns.iter().any(|column| column.name == name)
    }

    /// Returns the values of the one column with this `name`, all of which are finite.
    pub fn column(&self, name: &str) -> Result<&[f64]> {
        let mut found = self.columns.iter().filter(|column| column.name == name);
        let (Some(column), None) = (found.next(), found.next()) else {
            refuse!("the points must have exactly one column named {name}");
        };
        for (row, value) in column.values.iter().enumerate() {
            if !value.is_finite() {
                refuse!("{}: {name} must be finite, not {value}", self.locate(row));
            }
        }
        Ok(&column.values)
    }

    /// Returns the values of a [column](Self::column) to 32 digits.
    pub(crate) fn precise_column(&self, name: &str) -> Result<Vec<DoubleDouble>> {
        let values = self.column(name)?.iter().copied();
        let read = self
            .columns
            .iter()
            .find(|column| column.name == name && !column.precise.is_empty());
        Ok(read.map_or_else(
            || values.map(DoubleDouble::decimal).collect(),
            |column| column.precise.clone(),
        ))
    }

    /// Describes the origin of a `row` for a message, as a line of a file or an array index.
    pub(crate) fn locate(&self, row: usize) -> String {
        match &self.origin {
            Origin::File { path, lines } => format!("line {} of {}", lines[row], path.display()),
            Origin::Arrays => format!("the point at index {row}"),
        }
    }

    /// Refuses a column of theta or z that takes a point out of the equatorial plane.
    pub(crate) fn check_equatorial(&self) -> Result<()> {
        /// The tolerance on |theta - pi/2| if theta is constant, which allows for a rounded pi/2.
        const ROUNDED_ANGLE: f64 = 1e-3;
        for Column { name, values, .. } in &self.columns {
            let first = values[0];
            let is_in_plane = |value: f64| match name.as_str() {
                "theta" | "θ" => {
                    let is_rounded = value == first && (value - FRAC_PI_2).abs() < ROUNDED_ANGLE;
                    is_rounded || is_among(value, &[FRAC_PI_2, 90.0])
                }
                "z" => is_among(value, &[0.0]),
                _ => true,
            };
            if let Some(row) = values.iter().position(|&v| !v.is_nan() && !is_in_plane(v)) {
                refuse!(
                    "{}: {name} is {}, but the points must lie in the plane theta = pi/2. If they \
                     lie in another plane through the black hole, rotate them into that one, and \
                     then remove the column {name}",
                    self.locate(row),
                    values[row]
                );
            }
        }
        Ok(())
    }

    /// Refuses a column with this `name` if it holds a value that was not `asked` for.
    ///
    /// The user would expect each row to be computed with its own value, which is not supported.
    pub(crate) fn check_agrees(&self, name: &str, asked: &[f64]) -> Result<()> {
        let mut asked = asked.to_vec();
        asked.sort_by(f64::total_cmp);
        for column in self.columns.iter().filter(|column| column.name == name) {
            for (row, &value) in column.values.iter().enumerate() {
                if !value.is_nan() && !is_among(value, &asked) {
                    refuse!(
                        "{}: the column {name} holds {value}, which is not what was asked for. \
                         A table of points does not set {name}; remove that column, or ask for \
                         one {name} at a time with its own rows",
                        self.locate(row)
                    );
                }
            }
        }
        Ok(())
    }
}

/// Whether `value` equals one of the `sorted` values, within the tolerance `EQUALITY_TOLERANCE`.
fn is_among(value: f64, sorted: &[f64]) -> bool {
    let slack = EQUALITY_TOLERANCE * value.abs().max(1.0);
    let nearest = sorted.partition_point(|&other| other < value - slack);
    sorted
        .get(nearest)
        .is_some_and(|&other| other <= value + slack)
}
