//! The entries of a system's mode that a request asks for, and their place in a table.

use nullcone::Solution;
use serde_json::{Value, json};

use super::equation::Equation;
use super::mode_set::ModeSet;
use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::session::Session;
use crate::table::{Table, low_name, round_error_up};

/// The name of the column that bounds the error of a mode whose scale changes from point to point.
pub const SCALED_ERROR: &str = "g_error";

/// The real values that each mode has at one point.
pub struct Components {
    /// Whether a table has the axes `row` and `column`.
    is_matrix: bool,
    is_complex: bool,
    is_precise: bool,
    /// Whether the error has a scale that changes from point to point, so that it needs a column.
    has_scale: bool,
    /// The number by which a table names each row.
    numbers: Vec<usize>,
    /// The columns of the mode that are computed, counted from 0.
    pub columns: Vec<usize>,
}

impl Components {
    /// The components of a `set` of modes, in the `chosen` columns (by their numbers) or else in
    /// all.
    pub fn new(session: &Session, set: &ModeSet, chosen: Option<&List>) -> Result<Self> {
        let system = &set.backgrounds[0].systems[0];
        let is_matrix = set.equation.has_matrices() || system.is_complex();
        let numbers = set.equation.row_numbers(set.l[0], system)?;
        for (&l, system) in set.l.iter().zip(&set.backgrounds[0].systems) {
            if set.equation.row_numbers(l, system)? != numbers {
                refuse!(
                    "l = {} and l = {l} have different fields, so they cannot share a table; run l = 0, l = 1 and the rest apart",
                    set.l[0]
                );
            }
        }
        let mut columns = Vec::from_iter(0..numbers.len());
        if let Some(list) = chosen {
            if !is_matrix {
                refuse!("`column` is for a system, and this is one real equation; leave it out");
            }
            columns.clear();
            for value in session.values("`column`", list)? {
                let Some(column) = numbers.iter().position(|&number| number as f64 == value) else {
                    let (first, last) = (numbers[0], numbers[numbers.len() - 1]);
                    match last + 1 - first == numbers.len() {
                        true => refuse!(
                            "`column` takes whole numbers from {first} to {last}, not {value}"
                        ),
                        false => refuse!("`column` takes the numbers {numbers:?}, not {value}"),
                    }
                };
                if !columns.contains(&column) {
                    columns.push(column);
                }
            }
        }
        let has_scale = matches!(set.equation, Equation::Teukolsky { .. });
        Ok(Self {
            is_matrix,
            is_complex: system.is_complex(),
            is_precise: set.is_precise,
            has_scale,
            numbers,
            columns,
        })
    }

    /// Returns the number of a table's rows for each mode and point.
    pub fn entries(&self) -> usize {
        self.numbers.len() * self.columns.len()
    }

    /// Returns the chosen entries of a `matrix` that is listed by rows.
    pub fn chosen<'a, T: Copy>(&'a self, matrix: &'a [T]) -> impl Iterator<Item = T> {
        matrix
            .chunks(self.numbers.len())
            .flat_map(|row| self.columns.iter().map(|&column| row[column]))
    }

    /// Returns the number of doubles in each real value.
    pub fn words(&self) -> usize {
        1 + usize::from(self.is_precise)
    }

    /// Returns the chosen columns for a file's metadata, or null if all are computed.
    pub fn record(&self) -> Value {
        let numbers = self
            .columns
            .iter()
            .map(|&column| self.numbers[column].to_string());
        json!(
            (!self.columns.iter().copied().eq(0..self.numbers.len()))
                .then(|| Vec::from_iter(numbers))
        )
    }

    /// Returns the names of the table's columns of values, for quantities with these `names`.
    pub fn value_names(&self, names: &[String]) -> Vec<String> {
        let suffixes: &[&str] = if self.is_complex {
            &["_real", "_imag"]
        } else {
            &[""]
        };
        let with_suffixes = |name| suffixes.iter().map(move |suffix| format!("{name}{suffix}"));
        names.iter().flat_map(with_suffixes).collect()
    }

    /// Returns the names of all the columns that the components add, for quantities with these
    /// `names`.
    pub fn all_names(&self, names: &[String]) -> Vec<String> {
        let mut all = self.value_names(names);
        if self.is_precise {
            all.extend(self.value_names(names).iter().map(|name| low_name(name)));
        }
        all.extend(self.has_scale.then(|| SCALED_ERROR.to_owned()));
        all.extend(
            ["row", "column"]
                .iter()
                .filter(|_| self.is_matrix)
                .map(|&name| name.to_owned()),
        );
        all
    }

    /// Adds the axes `row` and `column` to the `table` of a system.
    pub fn add_axes(&self, table: &mut Table) {
        let axes = [
            ("row", &Vec::from_iter(0..self.numbers.len())),
            ("column", &self.columns),
        ];
        for (name, indices) in axes.into_iter().filter(|_| self.is_matrix) {
            let axis = table.add_axis(name, indices.len());
            table.add_whole(
                name,
                &[axis],
                indices.iter().map(|&index| self.numbers[index] as u32),
            );
        }
    }

    /// Splits the `columns` of a complex system, whose parts alternate, into real and imaginary
    /// ones.
    pub fn split(&self, columns: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        if !self.is_complex {
            return columns;
        }
        let parts = |column: Vec<f64>| {
            [0, 1].map(|part| column.iter().skip(part).step_by(2).copied().collect())
        };
        columns.into_iter().flat_map(parts).collect()
    }

    /// Returns the number of real values in one row of a table, for each quantity.
    pub fn parts(&self) -> usize {
        1 + usize::from(self.is_complex)
    }

    /// Returns the bound on the error of the mode g at each of a `solution`'s points, if that
    /// changes from point to point. `error` is in units of the solution's scale.
    pub fn error_bounds(&self, solution: Option<&Solution>, points: usize, error: f64) -> Vec<f64> {
        let bound = |point: usize| {
            solution.map_or(f64::NAN, |solution| {
                round_error_up(error * solution.scale(point))
            })
        };
        (0..points).filter(|_| self.has_scale).map(bound).collect()
    }
}
