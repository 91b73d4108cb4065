//! Tables as aligned text, CSV or JSON. Every float reads back exactly.

use std::io::{self, Write};
use std::ops::Range;

use rayon::prelude::*;
use serde_json::Value;

use crate::table::{Column, FORMAT_VERSION, Kind, PROGRAM_VERSION, Table};

/// One thread formats so many rows at a time.
const ROWS_IN_PIECE: usize = 4096;
/// So many rows are held as text at once, which bounds the memory of writing.
pub(crate) const ROWS_AT_ONCE: usize = 32 * ROWS_IN_PIECE;
/// The cells of a column that repeats are formatted only once, if it has fewer values than this.
const MOST_CACHED_CELLS: usize = 1 << 15;
/// The usual length of a cell, for which room is made in advance.
const USUAL_CELL_BYTES: usize = 16;
/// Aligned text gives an exponent to a number below this size, so that zeros need no counting.
const SMALLEST_PLAIN: f64 = 1e-3;

/// A way of writing a table as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Columns are lined up, for a person to read.
    Aligned,
    /// Commas part the columns, below comments that record the parameters.
    Csv,
    /// Each row is an object in one array.
    Json,
}

/// Writes a `table` as text. The rows are formatted on the threads of the current pool.
pub fn write(table: &Table, format: Format, out: &mut dyn Write) -> io::Result<()> {
    let layout = Layout::new(table, format);
    match format {
        Format::Aligned => writeln!(out, "{}", layout.names())?,
        Format::Csv => writeln!(out, "{}{}", comments(table), layout.names())?,
        Format::Json => writeln!(out, "[")?,
    }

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

/// How every row of one table is written.
struct Layout<'a> {
    table: &'a Table,
    format: Format,
    columns: Vec<ColumnLayout<'a>>,
}

/// How one column is written in every row.
struct ColumnLayout<'a> {
    column: &'a Column,
    /// The text that goes before each cell.
    prefix: String,
    /// The width that cells are padded to. It is 0 unless the text is aligned.
    width: usize,
    /// The text of every value with its prefix, if the column is short and repeats. Otherwise it is
    /// empty.
    cached_entries: Vec<String>,
}

impl<'a> Layout<'a> {
    fn new(table: &'a Table, format: Format) -> Self {
        let mut columns = Vec::new();
        for column in &table.columns {
            let cells = || {
                column
                    .values
                    .iter()
                    .map(|&value| cell(value, &column.kind, format))
            };
            let width = match format {
                Format::Aligned => cells()
                    .map(|cell| cell.len())
                    .fold(column.name.len(), usize::max),
                Format::Csv | Format::Json => 0,
            };
            let is_worth_caching = column.values.len() < table.rows().min(MOST_CACHED_CELLS);
            let prefix = prefix(&column.name, columns.is_empty(), format);
            let entries = || cells().map(|cell| format!("{prefix}{cell:>width$}"));
            let cached_entries = if is_worth_caching {
                entries().collect()
            } else {
                Vec::new()
            };
            columns.push(ColumnLayout {
                column,
                prefix,
                width,
                cached_entries,
            });
        }
        Self {
            table,
            format,
            columns,
        }
    }

    /// Returns the line that names the columns.
    fn names(&self) -> String {
        let mut line = String::new();
        for ColumnLayout {
            column,
            prefix,
            width,
            ..
        } in &self.columns
        {
            line += &format!("{prefix}{:>width$}", column.name);
        }
        line
    }

    /// Returns the text of these `rows`.
    fn rows(&self, rows: Range<usize>) -> String {
        let last_row = self.table.rows() - 1;
        let mut text = String::with_capacity(rows.len() * self.columns.len() * USUAL_CELL_BYTES);
        for row in rows {
            for column in &self.columns {
                self.push_entry(&mut text, column, row);
            }
            text += match self.format {
                Format::Json if row == last_row => "}\n",
                Format::Json => "},\n",
                Format::Aligned | Format::Csv => "\n",
            };
        }
        text
    }

    /// Appends what one column has in one `row`.
    fn push_entry(&self, text: &mut String, layout: &ColumnLayout, row: usize) {
        let ColumnLayout {
            column,
            prefix,
            width,
            cached_entries,
        } = layout;
        let index = self.table.value_index(column, row);
        if let Some(entry) = cached_entries.get(index) {
            *text += entry;
            return;
        }
        *text += prefix;
        if self.format == Format::Aligned {
            let cell = cell(column.values[index], &column.kind, self.format);
            *text += &format!("{cell:>width$}");
        } else {
            push_cell(text, column.values[index], &column.kind, self.format);
        }
    }
}

/// Returns the text that goes before each cell of the column `name`.
fn prefix(name: &str, is_first: bool, format: Format) -> String {
    match format {
        Format::Json if is_first => format!("  {{\"{name}\": "),
        Format::Json => format!(", \"{name}\": "),
        Format::Aligned | Format::Csv if is_first => String::new(),
        Format::Aligned => "  ".to_owned(),
        Format::Csv => ",".to_owned(),
    }
}

fn cell(value: f64, kind: &Kind, format: Format) -> String {
    let mut text = String::new();
    push_cell(&mut text, value, kind, format);
    text
}

fn push_cell(text: &mut String, value: f64, kind: &Kind, format: Format) {
    match (kind, format) {
        (Kind::Words(words), Format::Json) => {
            *text += &Value::from(words[value as usize].as_str()).to_string();
        }
        (Kind::Words(words), _) => *text += &words[value as usize],
        (_, Format::Json) if !value.is_finite() => *text += "null",
        (Kind::Whole, _) => *text += &(value as i64).to_string(),
        (Kind::Real, Format::Aligned) if value != 0.0 && value.abs() < SMALLEST_PLAIN => {
            *text += &format!("{value:e}");
        }
        // Adding zero turns -0 into 0.
        (Kind::Real, _) => *text += zmij::Buffer::new().format(value + 0.0),
    }
}
