//! The header of a file of points: the line that names its columns. It may be inside a comment.

use super::records::{Record, SEPARATORS, fields};
use crate::input::Parsed;
use crate::input::text::number;

/// The units that may follow a column's name in a header.
const UNITS: [&str; 5] = ["(m)", "[m]", "/m", "(rad)", "[rad]"];

/// Returns the name by which a column is matched: its `label` in lower case, without its unit.
pub fn column_name(label: &str) -> String {
    let label = label.to_lowercase();
    let mut name = label.trim();
    for unit in UNITS {
        name = name.trim_end_matches(unit);
    }
    name.trim().replace('γ', "gamma")
}

/// The header line of a file of points, which names every required column.
pub struct Header {
    pub line: usize,
    pub separator: char,
    /// The name of every column.
    pub names: Vec<String>,
    /// The index in `names` of each required column.
    pub wanted_positions: Vec<usize>,
}

/// A line that could be the header.
struct Candidate {
    header: Header,
    rank: Rank,
}

/// The rank of a candidate header. Matching the first data row counts most, and then not being a
/// comment.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    fits_first_row: bool,
    is_outside_comment: bool,
}

impl Header {
    /// Reads a `record` as a header, if it names all the `wanted` columns.
    pub fn read(record: &Record, wanted: &[&str]) -> Parsed<Option<Self>> {
        for separator in SEPARATORS {
            let names = column_names(record, separator);
            let position_of = |wanted: &&str| names.iter().position(|name| name == wanted);
            let Some(wanted_positions) = wanted.iter().map(position_of).collect() else {
                continue;
            };
            for &name in wanted {
                let is_repeated = names.iter().filter(|other| *other == name).count() > 1;
                if is_repeated && record.is_comment {
                    return Ok(None);
                }
                if is_repeated {
                    let line = record.line;
                    return Err(format!(
                        "line {line}: two columns are named {name}; rename one"
                    ));
                }
            }
            return Ok(Some(Self {
                line: record.line,
                separator,
                names,
                wanted_positions,
            }));
        }
        Ok(None)
    }

    /// Whether any of the `records`, down to the first row of numbers, names the `wanted` columns.
    pub fn is_among(records: &[Record], wanted: &[&str]) -> bool {
        let count = first_row_index(records, wanted).map_or(0, |index| index + 1);
        records[..count]
            .iter()
            .any(|record| !matches!(Self::read(record, wanted), Ok(None)))
    }

    /// Chooses the header of the first row of numbers, from the `records` down to that row.
    pub fn choose(records: &[Record], wanted: &[&str]) -> Parsed<Self> {
        let first_row_index = first_row_index(records, wanted).ok_or("it is empty")?;
        let first_row = &records[first_row_index];

        let mut candidates = Vec::new();
        for record in &records[..=first_row_index] {
            if let Some(header) = Self::read(record, wanted)? {
                let rank = Rank {
                    fits_first_row: header.separator_of(first_row).is_some(),
                    is_outside_comment: !record.is_comment,
                };
                candidates.push(Candidate { header, rank });
            }
        }

        // Among the candidate headers of the best rank, choose the one nearest to the first data
        // row.
        let best = candidates.iter().map(|candidate| candidate.rank).max();
        candidates.retain(|candidate| Some(candidate.rank) == best);
        let Some(Candidate {
            header: chosen,
            rank,
        }) = candidates.pop()
        else {
            return Err(format!(
                "no header names the columns {} at or above line {}; add a line such as '{}' \
                 above the numbers, with no units but M",
                wanted.join(", "),
                first_row.line,
                wanted.join(",")
            ));
        };
        for Candidate { header: rival, .. } in candidates {
            if rank.fits_first_row && rival.wanted_positions != chosen.wanted_positions {
                return Err(format!(
                    "lines {} and {} could both be the header; remove one",
                    rival.line, chosen.line
                ));
            }
        }
        Ok(chosen)
    }

    /// Refuses a comment among the rows that is a conflicting header, for any of the `choices` of
    /// columns. Concatenated NumPy files have such comments, and their columns may not match.
    pub fn check_later_comments(&self, records: &[Record], choices: &[&[&str]]) -> Parsed<()> {
        let from_first_row = records
            .iter()
            .skip_while(|record| record.line <= self.line || record.is_comment);
        let mut comments_above = Vec::new();
        for record in from_first_row {
            if record.is_comment {
                comments_above.push(record);
                continue;
            }
            for comment in comments_above.drain(..) {
                for wanted in choices {
                    if let Some(rival) = Self::read(comment, wanted)?
                        && rival.separator_of(record).is_some()
                        && !self.agrees_with(&rival)
                    {
                        return Err(format!(
                            "line {} names the columns otherwise than the header on line {}; \
                             give all rows the same columns in the same order",
                            rival.line, self.line
                        ));
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether the `other` header has each required column at the same index as this header.
    fn agrees_with(&self, other: &Self) -> bool {
        self.wanted_positions
            .iter()
            .all(|&position| other.names.get(position) == self.names.get(position))
    }

    /// Returns the fields of a `row`, if it has as many as this header.
    pub fn fit<'a>(&self, row: &Record<'a>, separator: char) -> Option<Vec<&'a str>> {
        let mut fields = fields(row.text, separator);
        while fields.len() > self.names.len() && fields.last() == Some(&"") {
            fields.pop();
        }
        (fields.len() == self.names.len()).then_some(fields)
    }

    /// Finds the field separator of a `row`. In NumPy's files it may differ from the header's.
    pub fn separator_of(&self, row: &Record) -> Option<char> {
        for separator in std::iter::once(self.separator).chain(SEPARATORS) {
            if let Some(fields) = self.fit(row, separator)
                && self
                    .wanted_positions
                    .iter()
                    .all(|&position| number::<f64>(fields[position]).is_some())
            {
                return Some(separator);
            }
        }
        None
    }
}

/// Returns the index of the first record with enough numbers for the `wanted` columns, or else of
/// the last record.
fn first_row_index(records: &[Record], wanted: &[&str]) -> Option<usize> {
    let first = records
        .iter()
        .position(|record| is_data(record, wanted.len()));
    first.or(records.len().checked_sub(1))
}

/// Returns the names of the columns, if a `record` is a header with this `separator`.
fn column_names(record: &Record, separator: char) -> Vec<String> {
    let mut names = Vec::new();
    for label in fields(record.text, separator) {
        let name = column_name(label);
        // A unit separated from its name by a space, as in `t (M)`, is not a column.
        let is_lone_unit = separator == ' ' && name.is_empty() && !label.is_empty();
        if !is_lone_unit {
            names.push(name);
        }
    }
    while names.last().is_some_and(String::is_empty) {
        names.pop();
    }
    names
}

/// Whether a `record` holds at least `count` numbers, however it is separated.
fn is_data(record: &Record, count: usize) -> bool {
    let has_numbers = |separator: char| {
        let fields = fields(record.text, separator);
        let numbers = fields
            .iter()
            .filter(|field| number::<f64>(field).is_some())
            .count();
        // A title may hold a few numbers among its words.
        let is_mostly_words = separator == ' ' && 2 * numbers < fields.len();
        numbers >= count && !is_mostly_words
    };
    !record.is_comment && SEPARATORS.into_iter().any(has_numbers)
}
