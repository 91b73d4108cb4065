//! The splitting of a text file into records and fields.
//!
//! A record is one line, unless a quoted field holds a line break, as CSV allows.

/// The separators of fields, in the order in which they are tried. A space stands for any run of
/// white space.
pub const SEPARATORS: [char; 5] = [';', '\t', '|', ',', ' '];
/// The text after `#` in a spreadsheet's "not available" cell, in several languages.
const NOT_AVAILABLE: [&str; 3] = ["N/A", "NV", "N/D"];

/// A non-empty record of a text file, which is usually one line.
pub struct Record<'a> {
    /// The line on which the record starts, counted from 1.
    pub line: usize,
    pub is_comment: bool,
    /// The record's text, without any leading comment mark.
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

/// Returns the text of a comment line. A spreadsheet error, such as `#N/A`, is not a comment.
fn comment(line: &str) -> Option<&str> {
    let rest = line.trim_start().strip_prefix(['#', '%'])?;
    (!is_spreadsheet_error(rest)).then(|| rest.trim_start_matches(['#', ' ']))
}

fn is_spreadsheet_error(after_hash: &str) -> bool {
    let word = after_hash.split(SEPARATORS).next().unwrap_or_default();
    // Most spreadsheet errors are in capitals and end in ! or ?, like #DIV/0! or #NAME?.
    let is_shouted =
        word.len() > 3 && word.ends_with(['!', '?']) && !word.chars().any(char::is_lowercase);
    // A spreadsheet fills a cell that is too narrow for its number with # signs.
    let is_overflow = word.len() > 1
        && word.bytes().all(|byte| byte == b'#')
        && after_hash[word.len()..].starts_with([',', ';', '\t']);
    is_shouted || is_overflow || NOT_AVAILABLE.contains(&word)
}

/// Returns the length of the quoted field that `text` starts with, if it starts with one.
///
/// A quote inside a quoted field is doubled. If the closing quote is not at the end of a field, the
/// opening quote is an ordinary character.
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

        // If fields are separated by commas or similar, a space after a word starts no new field.
        let is_other_separator = |c: char| c != ' ' && SEPARATORS.contains(&c);
        let is_space_within_field =
            next == ' ' && !is_field_start && text[..position].contains(is_other_separator);
        is_field_start = SEPARATORS.contains(&next) && !is_space_within_field;
    }
    position
}

/// Returns the fields of a record, without their quotes or any trailing comment.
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
