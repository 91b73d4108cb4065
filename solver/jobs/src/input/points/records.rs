//! From text to records and fields.
//!
//! A record is one line, unless a quoted field holds a line break, as CSV allows.

/// The separators of fields, in the order in which they are tried. A space stands for any run of
/// white space.
pub const SEPARATORS: [char; 5] = [';', '\t', '|', ',', ' '];
/// What spreadsheets in several languages put after `#` in a cell that has no value.
const NOT_AVAILABLE: [&str; 3] = ["N/A", "NV", "N/D"];

/// A record that is not empty.
pub struct Record<'a> {
    /// The line on which it starts, counted from 1.
    pub line: usize,
    pub is_comment: bool,
    /// Its text, less the mark of a comment.
    pub text: &'a str,
}

/// Returns every record of a `text` that holds more than separators.
pub fn records(text: &str) -> Vec<Record<'_>> {
    let mut records = Vec::new();
    let mut rest = text;
    let mut line = 1;
    while !rest.is_empty() {
        let first_line = &rest[..rest.find('\n').unwrap_or(rest.len())];
        let comment = comment(first_line);
        let whole = match comment {
            Some(_) => first_line,
            None => &rest[..record_length(rest)],
        };

        let record = Record {
            line,
            is_comment: comment.is_some(),
            text: comment.unwrap_or(whole),
        };
        if !is_blank(record.text) {
            records.push(record);
        }
        line += 1 + whole.matches('\n').count();
        rest = rest.get(whole.len() + 1..).unwrap_or_default();
    }
    records
}

/// Whether a `text` holds nothing but separators and quotes.
fn is_blank(text: &str) -> bool {
    text.chars()
        .all(|c| c.is_whitespace() || c == '"' || SEPARATORS.contains(&c))
}

/// Returns the text of a comment. A spreadsheet's error, such as `#N/A`, is a bad cell instead.
fn comment(line: &str) -> Option<&str> {
    let rest = line.trim_start().strip_prefix(['#', '%'])?;
    (!is_spreadsheet_error(rest)).then(|| rest.trim_start_matches(['#', ' ']))
}

fn is_spreadsheet_error(after_hash: &str) -> bool {
    let word = after_hash.split(SEPARATORS).next().unwrap_or_default();
    // Most errors are written like #DIV/0! or #NAME?.
    let is_shouted =
        word.len() > 3 && word.ends_with(['!', '?']) && !word.chars().any(char::is_lowercase);
    // A cell that is too narrow for its number is filled with hashes.
    let is_overflow = word.len() > 1
        && word.bytes().all(|byte| byte == b'#')
        && after_hash[word.len()..].starts_with([',', ';', '\t']);
    is_shouted || is_overflow || NOT_AVAILABLE.contains(&word)
}

/// Returns the length of the quoted field that `text` starts with, if it starts with one.
///
/// A quote inside it is doubled. A quote that is not closed at the end of a field is only a
/// character.
fn quoted_length(text: &str) -> Option<usize> {
    let mut rest = text.strip_prefix('"')?;
    loop {
        rest = rest.split_once('"')?.1;
        match rest.chars().next() {
            Some('"') => rest = &rest[1..],
            Some(next) if next != '\n' && !SEPARATORS.contains(&next) => return None,
            _ => return Some(text.len() - rest.len()),
        }
    }
}

/// Returns the length of the record that `text` starts with. A line break outside quotes ends it.
fn record_length(text: &str) -> usize {
    let mut position = 0;
    let mut is_field_start = true;
    while let Some(next) = text[position..].chars().next() {
        if next == '\n' {
            break;
        }
        let quoted = if is_field_start {
            quoted_length(&text[position..])
        } else {
            None
        };
        position += quoted.unwrap_or(next.len_utf8());

        // Where commas or the like part the fields, a space after a word does not start one.
        let is_other_separator = |c: char| c != ' ' && SEPARATORS.contains(&c);
        let is_space_within_field =
            next == ' ' && !is_field_start && text[..position].contains(is_other_separator);
        is_field_start = SEPARATORS.contains(&next) && !is_space_within_field;
    }
    position
}

/// Returns the fields of a record, less their quotes and any comment at its end.
pub fn fields(text: &str, separator: char) -> Vec<&str> {
    let is_separator = |c: char| {
        if separator == ' ' {
            c.is_whitespace()
        } else {
            c == separator
        }
    };
    let is_padding = |c: char| c.is_whitespace() && (separator == ' ' || c != separator);
    let mut fields = Vec::new();
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(is_padding);
        let starts_comment = rest.starts_with('#') && !fields.is_empty();
        if separator == ' ' && (rest.is_empty() || starts_comment) {
            return fields;
        }

        // Neither a separator nor a comment counts inside quotes.
        let quoted = quoted_length(rest).unwrap_or(0);
        let after_quotes = &rest[quoted..];
        let Some((before_separator, after_separator)) = after_quotes.split_once(is_separator)
        else {
            fields.push(unquoted(
                &rest[..quoted + length_before_comment(after_quotes)],
            ));
            return fields;
        };
        fields.push(unquoted(&rest[..quoted + before_separator.len()]));
        rest = after_separator;
    }
}

fn length_before_comment(text: &str) -> usize {
    let starts = [" #", "\t#"].into_iter().filter_map(|mark| text.find(mark));
    starts.min().unwrap_or(text.len())
}

fn unquoted(field: &str) -> &str {
    field.trim().trim_matches('"').trim()
}
