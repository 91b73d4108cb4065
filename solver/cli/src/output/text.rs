//! Tables as aligned text, CSV or JSON. Every float reads back exactly.

use std::io::{self, Write};

use rayon::prelude::*;
use serde_json::Value;

use crate::arguments::Format;
use crate::table::{FORMAT_VERSION, Kind, PROGRAM_VERSION, Table, Variable};

/// Rows that one thread formats at a time, and how many such pieces are held at once.
const PIECE: usize = 4096;
const PIECES: usize = 32;
/// The cells of a variable that repeats are formatted only once, if it has fewer values than this.
const MOST_KNOWN: usize = 1 << 15;

fn push_cell(text: &mut String, variable: &Variable, place: usize, format: Format) {
    let value = variable.values[place];
    match (&variable.kind, format) {
        (Kind::Words(words), Format::Json) => {
            *text += &Value::from(words[value as usize].as_str()).to_string()
        }
        (Kind::Words(words), _) => *text += &words[value as usize],
        (_, Format::Json) if !value.is_finite() => *text += "null",
        (Kind::Whole, _) => *text += &(value as i64).to_string(),
        (Kind::Real, Format::Table) if value != 0.0 && value.abs() < 1e-3 => {
            *text += &format!("{value:e}")
        }
        // Adding zero turns -0 into 0.
        (Kind::Real, _) => *text += zmij::Buffer::new().format(value + 0.0),
    }
}

fn cell(variable: &Variable, place: usize, format: Format) -> String {
    let mut text = String::new();
    push_cell(&mut text, variable, place, format);
    text
}

/// A column, with the text that goes before each of its cells.
struct Column<'a> {
    variable: &'a Variable,
    lead: String,
    /// The width that its cells are padded to.
    width: usize,
    /// The cells of a variable that repeats from row to row.
    known: Vec<String>,
}

fn preamble(table: &Table) -> String {
    let flags = table.parameters.iter().map(|(name, value)| {
        let value = match value {
            Value::Array(items) => items
                .iter()
                .filter_map(Value::as_str)
                .collect::<Vec<_>>()
                .join(","),
            Value::String(word) => word.clone(),
            other => other.to_string(),
        };
        format!(" {name}={value}")
    });
    let method = if table.method.is_empty() {
        String::new()
    } else {
        format!("# method: {}\n", table.method)
    };
    format!(
        "# nullcone {PROGRAM_VERSION}, format {FORMAT_VERSION}\n# command: {}{}\n{method}",
        table.command,
        flags.collect::<String>()
    )
}

pub fn write(table: &Table, format: Format, out: &mut dyn Write) -> io::Result<()> {
    let rows = table.rows();
    let column = |(index, variable): (usize, &'_ Variable)| {
        let cells = || (0..variable.values.len()).map(|place| cell(variable, place, format));
        let lead = match (format, index) {
            (Format::Json, 0) => format!("  {{\"{}\": ", variable.name),
            (Format::Json, _) => format!(", \"{}\": ", variable.name),
            (_, 0) => String::new(),
            (Format::Csv, _) => ",".to_owned(),
            (Format::Table, _) => "  ".to_owned(),
        };
        let width = if format == Format::Table {
            cells()
                .map(|cell| cell.len())
                .fold(variable.name.len(), usize::max)
        } else {
            0
        };
        (
            lead,
            width,
            if variable.values.len() < rows.min(MOST_KNOWN) {
                cells().collect()
            } else {
                Vec::new()
            },
        )
    };
    let columns = table
        .variables
        .iter()
        .enumerate()
        .map(column)
        .zip(&table.variables);
    let columns: Vec<Column> = columns
        .map(|((lead, width, known), variable)| Column {
            variable,
            lead,
            width,
            known,
        })
        .collect();

    let names: String = columns
        .iter()
        .map(|c| format!("{}{:>2$}", c.lead, c.variable.name, c.width))
        .collect();
    match format {
        Format::Json => writeln!(out, "[")?,
        Format::Csv => writeln!(out, "{}{names}", preamble(table))?,
        Format::Table => writeln!(out, "{names}")?,
    }
    let piece = |start: usize| {
        let mut text = String::with_capacity(PIECE * 16 * columns.len());
        for row in start..(start + PIECE).min(rows) {
            for Column {
                variable,
                lead,
                width,
                known,
            } in &columns
            {
                let place = table.place(variable, row);
                text += lead;
                match known.get(place) {
                    _ if *width > 0 => {
                        text += &format!("{:>width$}", cell(variable, place, format))
                    }
                    Some(cell) => text += cell,
                    None => push_cell(&mut text, variable, place, format),
                }
            }
            text += match format {
                Format::Json if row + 1 < rows => "},\n",
                Format::Json => "}\n",
                _ => "\n",
            };
        }
        text
    };
    for starts in (0..rows).step_by(PIECE).collect::<Vec<_>>().chunks(PIECES) {
        let pieces: Vec<String> = starts.par_iter().map(|&start| piece(start)).collect();
        pieces
            .iter()
            .try_for_each(|piece| out.write_all(piece.as_bytes()))?;
    }
    if format == Format::Json {
        writeln!(out, "]")?;
    }
    out.flush()
}
