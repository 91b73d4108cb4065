//! The error estimate of each value in a table, for rounding and plotting.

use crate::table::{Column, Kind, Table};

/// The name prefixes of the columns whose error estimate is the shared column `error`.
const SHARING_ONE_ERROR: [&str; 6] = ["h_", "omega_", "g_", "power", "transmission", "reflection"];

/// The errors of one column.
#[derive(Clone, Copy)]
pub enum Errors<'a> {
    Unknown,
    /// One error that applies to every value of the column.
    Uniform(f64),
    /// A column that holds the error of each value, at the same index.
    InColumn(&'a Column),
}

impl<'a> Errors<'a> {
    pub fn of(table: &'a Table, column: &Column) -> Self {
        let name = column.name.as_str();
        let is_sharing = SHARING_ONE_ERROR
            .iter()
            .any(|start| name.starts_with(start));
        // In a table of frequencies, the imaginary part of omega is a coordinate.
        let is_sharing =
            is_sharing && !(name.starts_with("omega_") && table.column("omega").is_some());
        let shared = table.column("error").filter(|_| is_sharing);
        let own = table.column(&format!("{name}_error")).or(shared);
        if let Some(errors) = own.filter(|errors| errors.axes == column.axes) {
            return Self::InColumn(errors);
        }
        match table.tolerance {
            Some(tolerance) if name == "g" => Self::Uniform(tolerance),
            Some(tolerance)
                if name.starts_with("g_")
                    && !name.ends_with("_low")
                    && column.kind == Kind::Real =>
            {
                let size = column
                    .values
                    .iter()
                    .fold(1.0, |size, value| value.abs().max(size));
                Self::Uniform(tolerance * size)
            }
            _ => Self::Unknown,
        }
    }

    /// Returns the error of the value with this `index`, if it is known.
    pub fn at(self, index: usize) -> Option<f64> {
        match self {
            Self::Unknown => None,
            Self::Uniform(error) => Some(error),
            Self::InColumn(errors) => Some(errors.values[index]),
        }
    }
}
