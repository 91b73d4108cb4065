//! Files of points, as people and their programs save them.
//!
//! Columns are found by name in a header, which may be inside a comment. Whatever could be read in
//! two ways is refused, with its line.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use nullcone::Limits;

use super::text::{decode, looks_grouped, number};
use crate::failure::{Failure, Result};

type Parsed<T> = std::result::Result<T, String>;

/// In the order in which they are tried. A space stands for any run of white space.
const SEPARATORS: [u8; 5] = *b";\t|, ";

/// Reads the columns with these `names` from a file, row after row.
pub fn read(path: &Path, names: &[&str], limits: &Limits) -> Result<Vec<f64>> {
    /// A file takes about this many times its size while it is read.
    const COPIES: f64 = 12.0;
    let refusal =
        |cause: String| Failure::Refused(format!("cannot read the points in {}: {cause}", path.display()));
    let most = limits.memory / COPIES;
    let too_large =
        || refusal(format!("it is past the limit of {most:.1e} bytes; raise that with --max-memory"));
    let mut file = File::open(path).map_err(|error| refusal(error.to_string()))?;
    if file.metadata().is_ok_and(|metadata| metadata.len() as f64 > most) {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    // The start is decoded alone first, so that an endless device of binary data is refused at once.
    for length in [4096, most as u64] {
        file.by_ref().take(length).read_to_end(&mut bytes).map_err(|error| refusal(error.to_string()))?;
        if length == 4096 && bytes.len() == 4096 {
            decode(&[&bytes[..], b"  "].concat()).map_err(refusal)?;
        }
    }
    if bytes.len() as f64 > most {
        return Err(too_large());
    }
    parse(&bytes, names).map_err(refusal)
}

/// A line that is not empty.
struct Line<'a> {
    number: usize,
    is_comment: bool,
    text: &'a str,
}

/// The text of a comment. A spreadsheet's error, such as `#N/A`, is a bad cell and not a comment.
fn comment(line: &str) -> Option<&str> {
    line.trim_start().strip_prefix(['#', '%']).filter(|rest| !is_spreadsheet_error(rest))
}

fn is_spreadsheet_error(after_hash: &str) -> bool {
    let word = after_hash.split([',', ';', '\t', ' ', '|']).next().unwrap_or_default();
    let is_shouted = word.len() > 3 && word.ends_with(['!', '?']) && !word.chars().any(char::is_lowercase);
    // A cell that is too narrow for its number is filled with hashes.
    let is_overflow = word.len() > 1
        && word.bytes().all(|byte| byte == b'#')
        && after_hash[word.len()..].starts_with([',', ';', '\t']);
    is_shouted || is_overflow || ["N/A", "NV", "N/D"].contains(&word)
}

/// The fields of a line, less any comment at its end.
fn split(text: &str, separator: u8) -> Vec<String> {
    let comment = text.find(" #").into_iter().chain(text.find("\t#")).min();
    let text = comment
        .filter(|_| separator == b' ' || !text[comment.unwrap_or(0)..].contains(separator as char))
        .map_or(text, |end| &text[..end]);
    let clean = |field: &str| field.trim().trim_matches('"').trim().to_owned();
    if separator == b' ' {
        return text.split_whitespace().map(clean).collect();
    }
    if !text.contains('"') {
        return text.split(separator as char).map(clean).collect();
    }
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(separator)
        .buffer_capacity(256)
        .from_reader(text.as_bytes());
    reader.records().flatten().next().map_or_else(Vec::new, |record| record.iter().map(clean).collect())
}

/// A line that names every column.
struct Header {
    line: usize,
    separator: u8,
    fields: Vec<String>,
    /// Where each wanted column is.
    places: Vec<usize>,
}

impl Header {
    fn find(line: &Line, names: &[&str]) -> Parsed<Option<Self>> {
        for separator in SEPARATORS {
            let mut fields: Vec<String> =
                split(line.text, separator).iter().map(|field| field.to_lowercase()).collect();
            // A unit of M may follow a name.
            fields.retain(|field| separator != b' ' || !["(m)", "[m]"].contains(&field.as_str()));
            while fields.pop_if(|field| field.is_empty()).is_some() {}
            let bare = |field: &String| {
                ["(m)", "[m]", "/m", "(rad)", "[rad]"]
                    .iter()
                    .fold(field.as_str(), |field, unit| field.trim_end_matches(unit))
                    .trim()
                    .replace('γ', "gamma")
            };
            let places = |name: &str| {
                (0..fields.len()).filter(|&place| bare(&fields[place]) == name).collect::<Vec<_>>()
            };
            let places: Vec<Vec<usize>> = names.iter().map(|name| places(name)).collect();
            if places.iter().any(Vec::is_empty) {
                continue;
            }
            return match places.iter().zip(names).find(|(places, _)| places.len() > 1) {
                Some(_) if line.is_comment => Ok(None),
                Some((_, name)) => {
                    Err(format!("line {}: two columns are named {name}; rename one", line.number))
                }
                None => Ok(Some(Self { line: line.number, separator, fields, places: places.concat() })),
            };
        }
        Ok(None)
    }

    /// The fields of a row, if it has as many as this header.
    fn fit(&self, line: &Line, separator: u8) -> Option<Vec<String>> {
        let mut fields = split(line.text, separator);
        while fields.len() > self.fields.len() && fields.pop_if(|field| field.is_empty()).is_some() {}
        (fields.len() == self.fields.len()).then_some(fields)
    }

    /// The separator of the rows, which need not be the header's: NumPy writes the two apart.
    fn separator_of(&self, row: &Line) -> Option<u8> {
        let is_numeric =
            |fields: Vec<String>| self.places.iter().all(|&place| number(&fields[place]).is_some());
        std::iter::once(self.separator)
            .chain(SEPARATORS)
            .find(|&separator| self.fit(row, separator).is_some_and(is_numeric))
    }
}

/// Whether a line holds at least so many numbers, however it is separated.
fn is_data(line: &Line, count: usize) -> bool {
    let numbers = |separator: u8| {
        let fields = split(line.text, separator);
        let numbers = fields.iter().filter(|field| number(field).is_some()).count();
        // A title may hold a few numbers among its words.
        numbers >= count && (separator != b' ' || 2 * numbers >= fields.len())
    };
    !line.is_comment && SEPARATORS.into_iter().any(numbers)
}

/// The header that fits the first row of data, which is the last of these `lines`.
fn choose_header(lines: &[Line], names: &[&str]) -> Parsed<Header> {
    let mut candidates = Vec::new();
    for line in lines {
        candidates.extend(Header::find(line, names)?.map(|header| (line.is_comment, header)));
    }
    let row = &lines[lines.len() - 1];
    let fits = |header: &Header| header.separator_of(row).is_some();
    // One that fits comes before one that does not, and a plain line before a comment.
    let rank = |(is_comment, header): &(bool, Header)| (fits(header), !is_comment);
    let best = candidates.iter().map(rank).max();
    candidates.retain(|candidate| Some(rank(candidate)) == best);
    match candidates.pop() {
        None => Err(format!(
            "no header names the columns {} at or above line {}; add a line such as '{}' above the numbers, with no units but M",
            names.join(", "),
            row.number,
            names.join(",")
        )),
        Some((_, last)) => {
            match candidates.iter().find(|(_, other)| fits(other) && other.places != last.places) {
                Some((_, other)) => Err(format!(
                    "lines {} and {} could both be the header; remove one",
                    other.line, last.line
                )),
                None => Ok(last),
            }
        }
    }
}

/// Reads the columns with these `names`, row after row.
pub fn parse(bytes: &[u8], names: &[&str]) -> Parsed<Vec<f64>> {
    let text = decode(bytes)?;
    let lines = text.lines().zip(1..).map(|(text, number)| match comment(text) {
        Some(rest) => Line { number, is_comment: true, text: rest.trim_start_matches(['#', ' ']) },
        None => Line { number, is_comment: false, text },
    });
    let is_empty = |line: &Line| line.text.chars().all(|c| c.is_whitespace() || ",;|\"".contains(c));
    let lines: Vec<Line> = lines.filter(|line| !is_empty(line)).collect();
    let first = lines.iter().position(|line| is_data(line, names.len())).or(lines.len().checked_sub(1));
    let header = choose_header(&lines[..=first.ok_or("it is empty")?], names)?;
    let is_header = |line: &Line| {
        Header::find(line, names).is_ok_and(|other| other.is_some_and(|other| other.fields == header.fields))
    };
    let mut rows = lines.iter().filter(|line| line.number > header.line && !line.is_comment).peekable();
    let separator =
        header.separator_of(rows.peek().ok_or("it has no rows of numbers")?).unwrap_or(header.separator);

    let mut values = Vec::new();
    // The first line with a decimal point, with a comma, and with a comma that must be decimal.
    let (mut point, mut comma, mut decimal_comma) = (None, None, None);
    for row in rows {
        let at = row.number;
        let fields = header.fit(row, separator).ok_or_else(|| {
            let is_split = separator == b',' && split(row.text, separator).len() > header.fields.len();
            let remedy = if is_split {
                "with decimal commas, put semicolons between fields"
            } else {
                "give every column a name and a value"
            };
            format!(
                "line {at} has {} fields, but the header on line {} has {}; {remedy}",
                split(row.text, separator).len(),
                header.line,
                header.fields.len()
            )
        })?;
        for (field, name) in header.places.iter().map(|&place| &fields[place]).zip(names) {
            match number(field) {
                Some(value) if value.is_finite() => values.push(value),
                // Joined files repeat their header.
                None if is_header(row) => break,
                _ => {
                    return Err(format!(
                        "line {at}: {name} is '{field}', which is not a finite number; mend the line, or start it with #"
                    ));
                }
            }
            point = point.or(field.contains('.').then_some(at));
            comma = comma.or(field.contains(',').then_some(at));
            decimal_comma = decimal_comma
                .or((field.contains(',') && (separator == b';' || !looks_grouped(field))).then_some(at));
        }
    }
    match (point, comma, decimal_comma) {
        (Some(point), Some(comma), _) => Err(format!(
            "line {point} has a point in a number and line {comma} a comma, so one may mark thousands; use points alone"
        )),
        (_, Some(comma), None) => {
            Err(format!("line {comma}: the comma could be decimal or mark thousands; use a decimal point"))
        }
        _ if values.is_empty() => Err("it has no rows of numbers".to_owned()),
        _ => Ok(values),
    }
}
