//! Tables as text. In CSV and JSON every float reads back exactly, and a value in double-double has
//! 32 digits.

use std::io::{self, Write};
use std::ops::Range;

use nullcone::DoubleDouble;
use rayon::prelude::*;
use serde_json::Value;

use super::aligned;
use crate::table::{Column, FORMAT_VERSION, Kind, PROGRAM_VERSION, Table};

/// The number of rows that one thread formats at a time.
const ROWS_IN_PIECE: usize = 4096;
/// The number of rows held as text at once, which bounds the memory of writing.
pub(crate) const ROWS_AT_ONCE: usize = 32 * ROWS_IN_PIECE;
/// A column that repeats over the rows has its text cached if it has fewer values than this limit.
const MOST_CACHED_CELLS: usize = 1 << 15;
/// The typical length of a cell in bytes, used to preallocate the text buffer.
const USUAL_CELL_BYTES: usize = 16;

/// A way of writing a table as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Columns are lined up and rounded, for a person to read.
    Aligned,
    /// Comma-separated values, below comment lines that record the parameters.
    Csv,
    /// Comma-separated values, with no comment lines.
    BareCsv,
    /// A JSON array with one object for each row.
    Json,
}

impl Format {
    /// Returns `BareCsv` for `Csv` if `has_comments` is false, and otherwise the same format.
    pub fn with_comments(self, has_comments: bool) -> Self {
        if self == Self::Csv && !has_comments {
            Self::BareCsv
        } else {
            self
        }
    }
}

/// Writes a `table` as text. The rows are formatted on the threads of the current pool.
pub fn write(table: &Table, format: Format, out: &mut dyn Write) -> io::Result<()> {
    let names = Vec::from_iter(
        table
            .text_columns()
            .iter()
            .map(|(column, _)| column.name.as_str()),
    )
    .join(",");
    match format {
        Format::Aligned => return aligned::write(table, out),
        Format::Csv => writeln!(out, "{}{names}", comments(table))?,
        Format::BareCsv => writeln!(out, "{names}")?,
        Format::Json if table.rows() == 0 => return write_empty_json(table, out),
        Format::Json => writeln!(out, "[")?,
    }

    let layout = Layout::new(table, format == Format::Json);
    for batch in split(0..table.rows(), ROWS_AT_ONCE) {
        let pieces: Vec<String> = split(batch, ROWS_IN_PIECE)
            .into_par_iter()
            .map(|rows| layout.rows(rows))
            .collect();
        for piece in pieces {
            out.write_all(piece.as_bytes())?;
        }
    }

    if format == Format::Json {
        writeln!(out, "]")?;
    }
    out.flush()
}

/// Writes a table with no rows as a JSON object of empty arrays, which keeps the column names.
fn write_empty_json(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    let empty = |column: &Column| (column.name.clone(), Value::Array(Vec::new()));
    writeln!(out, "{}", Value::from_iter(table.columns.iter().map(empty)))?;
    out.flush()
}

/// Splits a range of `rows` into ranges of at most this `length`.
fn split(rows: Range<usize>, length: usize) -> Vec<Range<usize>> {
    let end = rows.end;
    rows.step_by(length)
        .map(|start| start..end.min(start + length))
        .collect()
}

/// Returns the lines above a CSV table, which record how it was made.
fn comments(table: &Table) -> String {
    let mut text = format!("# nullcone {PROGRAM_VERSION}, format {FORMAT_VERSION}\n");
    text += &format!("# command: {}", table.command);
    for (name, value) in &table.parameters {
        text += &format!(" {name}={}", parameter_text(value));
    }
    text += "\n";
    if !table.method.is_empty() {
        text += &format!("# method: {}\n", table.method);
    }
    for reason in table.shortfall_for_file().unwrap_or_default().lines() {
        text += &format!("# shortfall: {reason}\n");
    }
    text
}

/// Returns the `value` of a parameter as bare words where it can, and otherwise as JSON.
fn parameter_text(value: &Value) -> String {
    match value {
        Value::Array(items) if items.iter().all(Value::is_string) => {
            let words: Vec<&str> = items.iter().filter_map(Value::as_str).collect();
            words.join(",")
        }
        // A formula with a space needs its quotes, and so does one that would read as a number.
        Value::String(word) if !word.contains(' ') && word.parse::<f64>().is_err() => word.clone(),
        other => other.to_string(),
    }
}

/// How every row of one table is written, as JSON or else as CSV.
struct Layout<'a> {
    table: &'a Table,
    is_json: bool,
    columns: Vec<ColumnLayout<'a>>,
}

/// How one column is written in every row.
struct ColumnLayout<'a> {
    column: &'a Column,
    low_words: Option<&'a Column>,
    /// The text that goes before each cell.
    prefix: String,
    /// The cached text of every value with its prefix, for a short column that repeats over the
    /// rows. Empty for any other column.
    cached_entries: Vec<String>,
}

impl<'a> Layout<'a> {
    fn new(table: &'a Table, is_json: bool) -> Self {
        let mut columns = Vec::new();
        for (column, low_words) in table.text_columns() {
            let prefix = prefix(&column.name, columns.is_empty(), is_json);
            let mut cached_entries = Vec::new();
            if column.values.len() < table.rows().min(MOST_CACHED_CELLS) {
                for index in 0..column.values.len() {
                    let mut entry = prefix.clone();
                    push_cell(&mut entry, column, low_words, index, is_json);
                    cached_entries.push(entry);
                }
            }
            columns.push(ColumnLayout {
                column,
                low_words,
                prefix,
                cached_entries,
            });
        }
        Self {
            table,
            is_json,
            columns,
        }
    }

    /// Returns the text of these `rows`.
    fn rows(&self, rows: Range<usize>) -> String {
        let last_row = self.table.rows() - 1;
        let mut text = String::with_capacity(rows.len() * self.columns.len() * USUAL_CELL_BYTES);
        for row in rows {
            for column in &self.columns {
                self.push_entry(&mut text, column, row);
            }
            text += match (self.is_json, row == last_row) {
                (true, true) => "}\n",
                (true, false) => "},\n",
                (false, _) => "\n",
            };
        }
        text
    }

    /// Appends the prefix and the value of one column in one `row`.
    fn push_entry(&self, text: &mut String, layout: &ColumnLayout, row: usize) {
        let column = layout.column;
        let index = self.table.value_index(column, row);
        if let Some(entry) = layout.cached_entries.get(index) {
            *text += entry;
            return;
        }
        *text += &layout.prefix;
        push_cell(text, column, layout.low_words, index, self.is_json);
    }
}

/// Returns the text that goes before each cell of the column `name`.
fn prefix(name: &str, is_first: bool, is_json: bool) -> String {
    match (is_json, is_first) {
        (true, true) => format!("  {{{}: ", Value::from(name)),
        (true, false) => format!(", {}: ", Value::from(name)),
        (false, true) => String::new(),
        (false, false) => ",".to_owned(),
    }
}

fn push_cell(
    text: &mut String,
    column: &Column,
    low_words: Option<&Column>,
    index: usize,
    is_json: bool,
) {
    let value = column.values[index];
    match &column.kind {
        Kind::Words(words) if is_json => {
            *text += &Value::from(words[value as usize].as_str()).to_string();
        }
        Kind::Words(words) => *text += &words[value as usize],
        _ if is_json && value.is_nan() => *text += "null",
        // JSON has no literal for infinity, but its readers parse 1e999 as infinity.
        _ if is_json && value.is_infinite() => {
            *text += if value > 0.0 { "1e999" } else { "-1e999" }
        }
        Kind::Whole => *text += &(value as i64).to_string(),
        Kind::Real
            if let Some(low) = low_words
                && value.is_normal() =>
        {
            *text += &DoubleDouble::sum(value, low.values[index]).to_string()
        }
        // Adding zero turns -0 into 0.
        Kind::Real => *text += zmij::Buffer::new().format(value + 0.0),
    }
}
