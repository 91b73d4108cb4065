//! Tables for a person to read in a terminal.
//!
//! Each value is rounded to its error. A table that is too wide is cut into blocks, one below the
//! other, each of which repeats the *keys*: the columns that identify a row.

use std::io::{self, Write};

use nullcone::DoubleDouble;

use super::errors::Errors;
use crate::table::{Column, Kind, Table};

/// The assumed width of a terminal, in characters.
const WIDTH: usize = 80;
/// The number of spaces between two columns.
const GAP: usize = 2;
/// The maximum width, in characters, of the coordinate columns that every block of a table repeats.
const MOST_REPEATED_WIDTH: usize = 44;
/// The range of magnitudes printed without an exponent. Outside it, zeros would be hard to count.
const PLAIN_SIZES: std::ops::Range<f64> = 1e-3..1e6;
/// The number of significant digits of its error to which a value is printed.
const DIGITS_OF_ERROR: f64 = 2.0;
/// The maximum number of significant digits printed, which is all that a double has.
const MOST_DIGITS: f64 = 17.0;
/// The names of the columns that are coordinates, not results.
const COORDINATES: [&str; 10] = [
    "r0", "x0", "r", "x", "t", "gamma", "chi", "p", "omega", "depth",
];

/// One column, with its errors and its printed width.
struct Printed<'a> {
    column: &'a Column,
    low_words: Option<&'a Column>,
    errors: Errors<'a>,
    width: usize,
}

impl<'a> Printed<'a> {
    fn new(table: &'a Table, column: &'a Column) -> Self {
        let (errors, low_words) = (Errors::of(table, column), table.low_words(column));
        let mut width = column.name.len();
        for index in 0..column.values.len() {
            width = width.max(cell(column, low_words, errors, index).chars().count());
        }
        Self {
            column,
            low_words,
            errors,
            width,
        }
    }

    fn name(&self) -> &str {
        &self.column.name
    }
}

/// Returns the text of the value with this `index`, in a `column` that has these `errors`.
pub(super) fn cell(
    column: &Column,
    low_words: Option<&Column>,
    errors: Errors,
    index: usize,
) -> String {
    let value = column.values[index];
    match (&column.kind, errors.at(index)) {
        (Kind::Words(words), _) => words[value as usize].clone(),
        (Kind::Whole, _) => (value as i64).to_string(),
        (Kind::Real, error)
            if let Some(low) = low_words
                && value.is_normal() =>
        {
            let most = DoubleDouble::DIGITS as f64;
            let digits = error.map_or(most, |error| significant_digits(value, error, most));
            format!(
                "{:.*e}",
                digits as usize - 1,
                DoubleDouble::sum(value, low.values[index])
            )
        }
        (Kind::Real, Some(error)) if value.is_normal() && error.is_normal() => {
            rounded(value, error)
        }
        (Kind::Real, _) if value == 0.0 => "0".to_owned(),
        (Kind::Real, _) if PLAIN_SIZES.contains(&value.abs()) => value.to_string(),
        (Kind::Real, _) => format!("{value:e}"),
    }
}

pub(super) fn decade(number: f64) -> f64 {
    number.abs().log10().floor()
}

/// Returns the number of digits of a `value` down to the second one of its `error`, from 1 to
/// `most`.
fn significant_digits(value: f64, error: f64, most: f64) -> f64 {
    (decade(value) - decade(error) + DIGITS_OF_ERROR).clamp(1.0, most)
}

/// Formats a `value` to the second significant digit of its `error`, keeping at least one digit.
fn rounded(value: f64, error: f64) -> String {
    let digits = significant_digits(value, error, MOST_DIGITS);
    let decimals = digits - 1.0 - decade(value);
    if PLAIN_SIZES.contains(&value.abs()) && decimals >= 0.0 {
        format!("{value:.*}", decimals as usize)
    } else {
        format!("{value:.*e}", digits as usize - 1)
    }
}

/// Returns the text of each column of a `table` in each of some `rows`, as a terminal would show
/// it.
pub fn rounded_cells(table: &Table, rows: &[usize]) -> Vec<Vec<String>> {
    let cells = |column: &Column| {
        let (errors, low_words) = (Errors::of(table, column), table.low_words(column));
        rows.iter()
            .map(|&row| cell(column, low_words, errors, table.value_index(column, row)))
            .collect()
    };
    table.columns.iter().map(cells).collect()
}

pub fn write(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    let shown = Vec::from_iter(
        table
            .text_columns()
            .into_iter()
            .map(|(column, _)| Printed::new(table, column)),
    );
    for (number, block) in blocks(table, &shown).iter().enumerate() {
        if number > 0 {
            writeln!(out)?;
        }
        write_line(block, |one| one.name().to_owned(), out)?;
        for row in 0..table.rows() {
            write_line(
                block,
                |one| {
                    cell(
                        one.column,
                        one.low_words,
                        one.errors,
                        table.value_index(one.column, row),
                    )
                },
                out,
            )?;
        }
    }
    out.flush()
}

fn write_line(
    block: &[&Printed],
    text: impl Fn(&Printed) -> String,
    out: &mut dyn Write,
) -> io::Result<()> {
    for (index, one) in block.iter().enumerate() {
        let width = one.width + if index == 0 { 0 } else { GAP };
        write!(out, "{:>width$}", text(one))?;
    }
    writeln!(out)
}

fn width_of(columns: &[&Printed]) -> usize {
    let with_gaps: usize = columns.iter().map(|one| one.width + GAP).sum();
    with_gaps.saturating_sub(GAP)
}

/// Splits the columns into blocks that fit a terminal. If there are several blocks, each error
/// column follows its value column.
fn blocks<'s>(table: &Table, shown: &'s [Printed]) -> Vec<Vec<&'s Printed<'s>>> {
    let all = Vec::from_iter(shown);
    if width_of(&all) <= WIDTH {
        return vec![all];
    }
    let (keys, results) = all.split_at(count_of_keys(table));

    let mut repeated = keys.to_vec();
    repeated.retain(|key| key.column.varies());
    while width_of(&repeated) > MOST_REPEATED_WIDTH {
        repeated.pop();
    }

    // A group, such as a value column and its error column, is never split between blocks.
    let mut groups = Vec::from_iter(keys.iter().map(|&key| vec![key]));
    groups.extend(with_their_errors(results));

    let mut blocks = Vec::new();
    let mut block = Vec::new();
    for group in groups {
        let fits = width_of(&[&block[..], &group].concat()) <= WIDTH;
        if !fits && !block.is_empty() {
            blocks.push(block);
            block = repeated.clone();
            block.retain(|key| group.iter().all(|one| one.name() != key.name()));
        }
        block.extend(group);
    }
    blocks.push(block);
    blocks
}

/// Returns the number of leading columns of a `table` that identify a row.
fn count_of_keys(table: &Table) -> usize {
    let is_key = |column: &&Column| {
        let is_coordinate = table.axes.iter().any(|axis| axis.name == column.name)
            || COORDINATES.contains(&column.name.as_str());
        is_coordinate || column.kind != Kind::Real || column.axes.len() < table.axes.len()
    };
    // A formula's parameters can have any names, so they are recognised by coming before l.
    let columns = Vec::from_iter(table.text_columns().into_iter().map(|(column, _)| column));
    let position_of_l = columns.iter().position(|column| column.name == "l");
    let parameters = position_of_l.unwrap_or(0);
    parameters
        + columns[parameters..]
            .iter()
            .copied()
            .take_while(is_key)
            .count()
}

/// Groups each of the `columns` with its `_error` column, if it has one.
fn with_their_errors<'s>(columns: &[&'s Printed<'s>]) -> Vec<Vec<&'s Printed<'s>>> {
    let mut groups: Vec<Vec<&Printed>> = Vec::new();
    for &one in columns {
        let name_of_value = one.name().strip_suffix("_error");
        let has_its_value = |group: &&mut Vec<&Printed>| Some(group[0].name()) == name_of_value;
        match groups.iter_mut().find(has_its_value) {
            Some(group) => group.push(one),
            None => groups.push(vec![one]),
        }
    }
    groups
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_ends_at_the_second_digit_of_its_error() {
        for (value, error, text) in [
            (-0.129_122_274_392, 2.7e-8, "-0.129122274"),
            (1.677_283_4e-4, 3e-9, "1.677283e-4"),
            (3.14e-15, 1e-10, "3e-15"),
            (123_456.7, 2e3, "1.235e5"),
        ] {
            assert_eq!(rounded(value, error), text);
        }
    }
}
