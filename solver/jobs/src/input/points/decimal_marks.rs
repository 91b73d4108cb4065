//! The check that the decimal points and commas in a file's numbers are unambiguous.

use crate::input::Parsed;
use crate::input::text::looks_grouped;

/// The decimal marks (points and commas) seen so far in a file's numbers.
#[derive(Default)]
pub struct DecimalMarks {
    first_line_with_point: Option<usize>,
    first_line_with_comma: Option<usize>,
    /// Whether some comma must be a decimal comma, and cannot be a thousands separator.
    has_decimal_comma: bool,
}

impl DecimalMarks {
    /// Records the points and commas in one `cell` of a row whose fields have this `separator`.
    pub fn note(&mut self, cell: &str, line: usize, separator: char) {
        if cell.contains('.') {
            self.first_line_with_point.get_or_insert(line);
        }
        if cell.contains(',') {
            self.first_line_with_comma.get_or_insert(line);
            self.has_decimal_comma |= separator == ';' || !looks_grouped(cell);
        }
    }

    /// Refuses a file in which a point or comma could be a thousands separator.
    pub fn check(&self) -> Parsed<()> {
        match (self.first_line_with_point, self.first_line_with_comma) {
            (Some(point), Some(comma)) => Err(format!(
                "line {point} has a point in a number and line {comma} a comma, so one may mark \
                 thousands; use points alone"
            )),
            (None, Some(comma)) if !self.has_decimal_comma => Err(format!(
                "line {comma}: the comma could be decimal or mark thousands; use a decimal point"
            )),
            _ => Ok(()),
        }
    }
}
