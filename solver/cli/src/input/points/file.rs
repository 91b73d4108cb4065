//! Files of points, as people and their programs save them.
//!
//! Whatever could be read in two ways is refused, with its line.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use nullcone::Limits;

use super::header::Header;
use super::records::{Record, fields, records};
use super::{Column, FIXED_ELSEWHERE, Origin, PointTable};
use crate::failure::{Failure, Result};
use crate::input::text::{decode, looks_grouped, number};
use crate::input::{Parsed, excerpt};

/// The most bytes of memory that a byte of a file takes while it is read, as in short rows like `1,6`.
const BYTES_FOR_EACH_BYTE: f64 = 20.0;
/// So much is decoded alone first, so that an endless device of binary data is refused at once.
const FIRST_PIECE: u64 = 4096;

/// Reads a file that has the `wanted` columns.
pub fn read(path: &Path, wanted: &[&str], limits: &Limits) -> Result<PointTable> {
    let table = contents(path, limits).and_then(|bytes| parse(&bytes, path, wanted));
    table.map_err(|cause| {
        Failure::Refused(format!(
            "cannot read the points in {}: {cause}",
            path.display()
        ))
    })
}

fn contents(path: &Path, limits: &Limits) -> Parsed<Vec<u8>> {
    let check_length = |length: u64| {
        limits
            .holding(BYTES_FOR_EACH_BYTE * length as f64)
            .map_err(|error| error.to_string())
    };
    let mut file = File::open(path).map_err(|error| error.to_string())?;
    check_length(file.metadata().map_or(0, |metadata| metadata.len()))?;
    let mut bytes = Vec::new();
    // A pipe has no length, so it is read in growing pieces, and held to the limit after each.
    let mut piece = FIRST_PIECE;
    loop {
        let count = file
            .by_ref()
            .take(piece)
            .read_to_end(&mut bytes)
            .map_err(|error| error.to_string())?;
        check_length(bytes.len() as u64)?;
        if (count as u64) < piece {
            return Ok(bytes);
        }
        if piece == FIRST_PIECE {
            decode(&[&bytes[..], b"  "].concat())?;
        }
        piece *= 2;
    }
}

/// Reads the contents of the file at `path`, which has the `wanted` columns.
pub fn parse(bytes: &[u8], path: &Path, wanted: &[&str]) -> Parsed<PointTable> {
    let text = decode(bytes)?;
    let records = records(&text);
    let header = Header::choose(&records, wanted)?;
    let mut rows = records
        .iter()
        .filter(|record| record.line > header.line && !record.is_comment)
        .peekable();
    let first_row = rows.peek().ok_or("it has no rows of numbers")?;
    let separator = header.separator_of(first_row).unwrap_or(header.separator);

    let is_kept = |name: &str| wanted.contains(&name) || FIXED_ELSEWHERE.contains(&name);
    let kept: Vec<usize> = (0..header.names.len())
        .filter(|&place| is_kept(&header.names[place]))
        .collect();
    let mut columns: Vec<Column> = kept
        .iter()
        .map(|&place| Column {
            name: header.names[place].clone(),
            values: Vec::new(),
        })
        .collect();
    let mut lines = Vec::new();
    let mut marks = DecimalMarks::default();
    for row in rows {
        let cells = header
            .fit(row, separator)
            .ok_or_else(|| wrong_length(row, &header, separator))?;
        if let Some(&bad) = header
            .places
            .iter()
            .find(|&&place| !number(cells[place]).is_some_and(f64::is_finite))
        {
            // Joined files repeat their header.
            if Header::read(row, wanted)?.is_some_and(|other| other.names == header.names) {
                continue;
            }
            return Err(format!(
                "line {}: {} is '{}', which is not a finite number; mend the line, or start it with #",
                row.line,
                header.names[bad],
                excerpt(cells[bad])
            ));
        }
        for &place in &header.places {
            marks.note(cells[place], row.line, separator);
        }
        for (column, &place) in columns.iter_mut().zip(&kept) {
            column.values.push(number(cells[place]).unwrap_or(f64::NAN));
        }
        lines.push(row.line);
    }
    marks.check()?;
    if lines.is_empty() {
        return Err("it has no rows of numbers".to_owned());
    }
    Ok(PointTable {
        origin: Origin::File {
            path: path.to_owned(),
            lines,
        },
        columns,
    })
}

fn wrong_length(row: &Record, header: &Header, separator: char) -> String {
    let (found, expected) = (fields(row.text, separator).len(), header.names.len());
    let remedy = if separator == ',' && found > expected {
        "with decimal commas, put semicolons between fields"
    } else {
        "give every column a name and a value"
    };
    format!(
        "line {} has {found} fields, but the header on line {} has {expected}; {remedy}",
        row.line, header.line
    )
}

/// The first line on which each way of marking decimals was seen.
#[derive(Default)]
struct DecimalMarks {
    point: Option<usize>,
    comma: Option<usize>,
    /// Whether some comma could not be one between thousands.
    has_decimal_comma: bool,
}

impl DecimalMarks {
    fn note(&mut self, cell: &str, line: usize, separator: char) {
        if cell.contains('.') {
            self.point.get_or_insert(line);
        }
        if cell.contains(',') {
            self.comma.get_or_insert(line);
            self.has_decimal_comma |= separator == ';' || !looks_grouped(cell);
        }
    }

    /// Refuses a file in which a mark could be one between thousands.
    fn check(&self) -> Parsed<()> {
        match (self.point, self.comma) {
            (Some(point), Some(comma)) => Err(format!(
                "line {point} has a point in a number and line {comma} a comma, so one may mark thousands; \
                 use points alone"
            )),
            (None, Some(comma)) if !self.has_decimal_comma => Err(format!(
                "line {comma}: the comma could be decimal or mark thousands; use a decimal point"
            )),
            _ => Ok(()),
        }
    }
}
