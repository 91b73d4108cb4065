//! The header of a file of points: the line that names its columns. It may be inside a comment.

use super::records::{Record, SEPARATORS, fields};
use crate::input::Parsed;
use crate::input::text::number;

/// The units that may follow a name.
const UNITS: [&str; 5] = ["(m)", "[m]", "/m", "(rad)", "[rad]"];

/// The name of a column as it is matched: in lower case, and without its unit.
pub fn column_name(label: &str) -> String {
    let label = label.to_lowercase();
    let mut name = label.trim();
    for unit in UNITS {
        name = name.trim_end_matches(unit);
    }
    name.trim().replace('γ', "gamma")
}

/// A line that names every wanted column.
pub struct Header {
    pub line: usize,
    pub separator: char,
    /// The name of every column.
    pub names: Vec<String>,
    /// Where each wanted column is.
    pub places: Vec<usize>,
}

impl Header {
    /// Reads a `record` as a header, if it names all the `wanted` columns.
    pub fn read(record: &Record, wanted: &[&str]) -> Parsed<Option<Self>> {
        for separator in SEPARATORS {
            let mut names: Vec<String> = fields(record.text, separator)
                .into_iter()
                .map(column_name)
                .collect();
            if separator == ' ' {
                // A unit that stands apart from its name is no column.
                let mut labels = fields(record.text, separator).into_iter();
                names.retain(|name| labels.next().is_some_and(str::is_empty) || !name.is_empty());
            }
            while names.pop_if(|name| name.is_empty()).is_some() {}
            let place = |wanted: &&str| names.iter().position(|name| name == wanted);
            let Some(places) = wanted.iter().map(place).collect() else {
                continue;
            };
            let is_repeated =
                |wanted: &&&str| names.iter().filter(|name| name == *wanted).count() > 1;
            return match wanted.iter().find(is_repeated) {
                Some(_) if record.is_comment => Ok(None),
                Some(name) => Err(format!(
                    "line {}: two columns are named {name}; rename one",
                    record.line
                )),
                None => Ok(Some(Self {
                    line: record.line,
                    separator,
                    names,
                    places,
                })),
            };
        }
        Ok(None)
    }

    /// The header that fits the first row of numbers, from among the `records` down to that row.
    pub fn choose(records: &[Record], wanted: &[&str]) -> Parsed<Self> {
        let last = records.len().checked_sub(1).ok_or("it is empty")?;
        let first_row = records
            .iter()
            .position(|record| is_data(record, wanted.len()))
            .unwrap_or(last);
        let row = &records[first_row];
        let mut candidates = Vec::new();
        for record in &records[..=first_row] {
            if let Some(header) = Self::read(record, wanted)? {
                let rank = Rank {
                    fits: header.separator_of(row).is_some(),
                    is_plain: !record.is_comment,
                };
                candidates.push((rank, header));
            }
        }
        let best = candidates.iter().map(|(rank, _)| *rank).max();
        candidates.retain(|(rank, _)| Some(*rank) == best);
        let Some((rank, chosen)) = candidates.pop() else {
            return Err(format!(
                "no header names the columns {} at or above line {}; add a line such as '{}' above the numbers, \
                 with no units but M",
                wanted.join(", "),
                row.line,
                wanted.join(",")
            ));
        };
        match candidates
            .iter()
            .find(|(_, other)| rank.fits && other.places != chosen.places)
        {
            Some((_, other)) => Err(format!(
                "lines {} and {} could both be the header; remove one",
                other.line, chosen.line
            )),
            None => Ok(chosen),
        }
    }

    /// The fields of a `row`, if it has as many as this header.
    pub fn fit<'a>(&self, row: &Record<'a>, separator: char) -> Option<Vec<&'a str>> {
        let mut fields = fields(row.text, separator);
        while fields.len() > self.names.len() && fields.pop_if(|field| field.is_empty()).is_some() {
        }
        (fields.len() == self.names.len()).then_some(fields)
    }

    /// The separator of a `row`, which need not be the header's: NumPy writes the two apart.
    pub fn separator_of(&self, row: &Record) -> Option<char> {
        let is_numeric = |fields: Vec<&str>| {
            self.places
                .iter()
                .all(|&place| number(fields[place]).is_some())
        };
        let mut candidates = std::iter::once(self.separator).chain(SEPARATORS);
        candidates.find(|&separator| self.fit(row, separator).is_some_and(is_numeric))
    }
}

/// One header beats another if it fits the first row, and after that if it is not a comment.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    fits: bool,
    is_plain: bool,
}

/// Whether a record holds at least so many numbers, however it is separated.
fn is_data(record: &Record, count: usize) -> bool {
    let has_numbers = |separator: char| {
        let fields = fields(record.text, separator);
        let numbers = fields
            .iter()
            .filter(|field| number(field).is_some())
            .count();
        // A title may hold a few numbers among its words.
        numbers >= count && (separator != ' ' || 2 * numbers >= fields.len())
    };
    !record.is_comment && SEPARATORS.into_iter().any(has_numbers)
}
