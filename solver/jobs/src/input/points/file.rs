//! The reader of text files of points, as written by hand, by spreadsheets or by programs.
//!
//! Ambiguous input is refused, with its line number.

use std::error::Error;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use nullcone::Limits;

use super::columns::{Column, FIXED_ELSEWHERE, PointTable};
use super::decimal_marks::DecimalMarks;
use super::header::Header;
use super::records::{Record, fields, records};
use crate::failure::{Failure, Result};
use crate::input::text::{decode, number};
use crate::input::{Parsed, excerpt};

/// The peak bytes of memory per byte of an input file being read. Short rows like `1,6` reach it.
const BYTES_FOR_EACH_BYTE: f64 = 20.0;
/// The number of bytes decoded first, so that an endless stream of binary data is refused at once.
const FIRST_PIECE: u64 = 4096;
/// The file name that stands for standard input.
const STANDARD_INPUT: &str = "-";
const NO_ROWS: &str = "it has no rows of numbers";

/// Reads a file that has one of these `choices` of columns, and perhaps some for `parameters`. If
/// `is_precise`, 32 digits of each number are kept.
pub(super) fn read(
    path: &Path,
    choices: &[&[&str]],
    parameters: &[String],
    is_precise: bool,
    limits: &Limits,
) -> Result<PointTable> {
    let refusal = |cause: String| {
        Failure::Refused(format!(
            "cannot read the points in {}: {cause}",
            path.display()
        ))
    };
    let bytes = read_bytes(path, limits).map_err(|error| refusal(error.to_string()))?;
    parse_any(&bytes, path, choices, parameters, is_precise).map_err(refusal)
}

/// Reads a whole file, unless it is too long for the `limits` or is plainly not text.
fn read_bytes(path: &Path, limits: &Limits) -> std::result::Result<Vec<u8>, Box<dyn Error>> {
    let mut file: Box<dyn Read> = if path == Path::new(STANDARD_INPUT) {
        Box::new(std::io::stdin())
    } else {
        let file = File::open(path)?;
        let stated_length = file.metadata().map_or(0, |metadata| metadata.len());
        limits.holding(BYTES_FOR_EACH_BYTE * stated_length as f64)?;
        Box::new(file)
    };

    // A pipe has no length, so read chunks of doubling size and check the memory limit after each.
    let mut bytes = Vec::new();
    let mut piece = FIRST_PIECE;
    loop {
        let count = file.by_ref().take(piece).read_to_end(&mut bytes)?;
        limits.holding(BYTES_FOR_EACH_BYTE * bytes.len() as f64)?;
        if (count as u64) < piece {
            return Ok(bytes);
        }
        if piece == FIRST_PIECE {
            // Test early that the file is text. The decoder ignores zero bytes at the end, so two
            // spaces are appended, or an endless stream of zeros would pass the test.
            decode(&[&bytes[..], b"  "].concat())?;
        }
        piece *= 2;
    }
}

/// Reads the contents of the file at `path`, which has the `wanted` columns.
pub fn parse(bytes: &[u8], path: &Path, wanted: &[&str]) -> Parsed<PointTable> {
    parse_any(bytes, path, &[wanted], &[], false)
}

/// Parses a file of points, using the first set of columns in `choices` that its header names.
fn parse_any(
    bytes: &[u8],
    path: &Path,
    choices: &[&[&str]],
    parameters: &[String],
    is_precise: bool,
) -> Parsed<PointTable> {
    let text = decode(bytes)?;
    let records = records(&text);
    let named = choices
        .iter()
        .find(|wanted| Header::is_among(&records, wanted));
    let wanted = named.unwrap_or(&choices[0]);
    let header = Header::choose(&records, wanted)?;
    let mut rows = records
        .iter()
        .filter(|record| record.line > header.line && !record.is_comment)
        .peekable();
    let first_row = rows.peek().ok_or(NO_ROWS)?;
    let separator = header.separator_of(first_row).unwrap_or(header.separator);

    let mut kept = kept_columns(&header, wanted, parameters);
    let mut lines = Vec::new();
    let mut marks = DecimalMarks::default();
    for row in rows {
        let Some(cells) = header.fit(row, separator) else {
            return Err(wrong_length(row, &header, separator));
        };
        if let Err(problem) = check_numbers(row, &cells, &header) {
            // Concatenated files repeat their header line, which is skipped.
            if Header::read(row, wanted)?.is_some_and(|other| other.names == header.names) {
                continue;
            }
            return Err(problem);
        }
        for &position in &header.wanted_positions {
            marks.note(cells[position], row.line, separator);
        }
        for KeptColumn { position, column } in &mut kept {
            column
                .values
                .push(number(cells[*position]).unwrap_or(f64::NAN));
            if is_precise {
                column
                    .precise
                    .push(number(cells[*position]).unwrap_or(f64::NAN.into()));
            }
        }
        lines.push(row.line);
    }

    marks.check()?;
    header.check_later_comments(&records, choices)?;
    if lines.is_empty() {
        return Err(NO_ROWS.to_owned());
    }
    let columns = kept.into_iter().map(|kept| kept.column).collect();
    Ok(PointTable::from_file(path.to_owned(), lines, columns))
}

/// A column that is being read, with its index among the fields of a row.
struct KeptColumn {
    position: usize,
    column: Column,
}

/// Creates an empty column for each `wanted` name, and for each that could contradict the request.
fn kept_columns(header: &Header, wanted: &[&str], parameters: &[String]) -> Vec<KeptColumn> {
    let mut kept = Vec::new();
    for (position, name) in header.names.iter().enumerate() {
        let is_fixed = FIXED_ELSEWHERE.contains(&name.as_str()) || parameters.contains(name);
        if is_fixed || wanted.contains(&name.as_str()) {
            let column = Column {
                name: name.clone(),
                values: Vec::new(),
                precise: Vec::new(),
            };
            kept.push(KeptColumn { position, column });
        }
    }
    kept
}

/// Refuses a row unless each of its wanted `cells` holds a finite number.
fn check_numbers(row: &Record, cells: &[&str], header: &Header) -> Parsed<()> {
    for &position in &header.wanted_positions {
        if !number(cells[position]).is_some_and(f64::is_finite) {
            return Err(format!(
                "line {}: {} is '{}', which is not a finite number; mend the line, or start it \
                 with #",
                row.line,
                header.names[position],
                excerpt(cells[position])
            ));
        }
    }
    Ok(())
}

/// Describes a `row` that has more or fewer fields than its `header`.
fn wrong_length(row: &Record, header: &Header, separator: char) -> String {
    let found = fields(row.text, separator).len();
    let expected = header.names.len();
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

#[cfg(test)]
mod tests {
    use super::*;

    fn parse_text(text: &str) -> Parsed<PointTable> {
        let choices: [&[&str]; 2] = [&["t", "r"], &["t", "x"]];
        parse_any(
            text.as_bytes(),
            Path::new("points.txt"),
            &choices,
            &[],
            false,
        )
    }

    #[test]
    fn joined_files_with_headers_in_comments_must_name_the_same_columns() {
        for comment in ["# t r", "# T,R", "# r and t are as above"] {
            let table = parse_text(&format!("# t r\n30 10\n{comment}\n40 12\n")).unwrap();
            assert_eq!(table.column("t").unwrap(), [30.0, 40.0]);
            assert_eq!(table.column("r").unwrap(), [10.0, 12.0]);
        }
        for comment in ["# r t", "# t x"] {
            let problem = parse_text(&format!("# t r\n30 10\n{comment}\n12 40\n")).unwrap_err();
            assert!(problem.starts_with("line 3 names"), "{problem}");
        }
    }
}
