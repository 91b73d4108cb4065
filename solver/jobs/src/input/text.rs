//! From a file's bytes to text, and from a field of text to a number.

use std::ops::Div;
use std::str::FromStr;

use super::Parsed;

/// The control character with which DOS ends a file.
const END_OF_FILE: char = '\x1a';
const BYTE_ORDER_MARK: char = '\u{feff}';
const ZERO_WIDTH_SPACE: char = '\u{200b}';
/// The Unicode minus sign, which word processors put in place of a hyphen.
const MINUS_SIGN: char = '\u{2212}';
/// Mathematica may follow the digits of a number with this mark and their precision.
const PRECISION_MARK: char = '`';

/// Decodes UTF-8, or UTF-16 that has a byte-order mark, and makes every line end in `\n`.
///
/// Other code pages differ only in titles and comments, so their odd bytes are replaced.
pub fn decode(bytes: &[u8]) -> Parsed<String> {
    let (text, ..) = encoding_rs::UTF_8.decode(bytes);
    let text = text.trim_end_matches([END_OF_FILE, '\0']);
    if text.contains('\0') {
        return Err("it is not text; save it as CSV in UTF-8".to_owned());
    }
    Ok(text
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace([BYTE_ORDER_MARK, ZERO_WIDTH_SPACE], ""))
}

/// Reads a decimal, or a fraction of two.
pub fn number<T: FromStr + Div<Output = T>>(field: &str) -> Option<T> {
    match field.split_once('/') {
        Some((above, below)) => {
            decimal(below).filter(|&divisor: &f64| divisor.is_finite())?;
            Some(decimal::<T>(above)? / decimal(below)?)
        }
        None => decimal(field),
    }
}

/// Reads a number with a decimal point or comma, as C, Fortran or Mathematica would write it.
fn decimal<T: FromStr>(field: &str) -> Option<T> {
    // A spreadsheet marks a number that it keeps as text with an apostrophe.
    let field = field.trim().trim_start_matches('\'');
    if let Ok(value) = field.parse() {
        return Some(value);
    }

    let field = field
        .replace(MINUS_SIGN, "-")
        .replace(',', ".")
        .replace("*^", "e")
        .replace(['d', 'D'], "e");
    let (mantissa, exponent) = field.split_once(['e', 'E']).unwrap_or((&field, "0"));
    let (digits, precision) = mantissa
        .split_once(PRECISION_MARK)
        .unwrap_or((mantissa, ""));
    let belongs_in_precision = |c: char| c.is_ascii_digit() || c == '.' || c == PRECISION_MARK;
    if !precision.chars().all(belongs_in_precision) {
        return None;
    }
    format!("{digits}e{exponent}").parse().ok()
}

/// Whether a field such as `1,234` could as well have a comma between its thousands.
pub fn looks_grouped(field: &str) -> bool {
    let unsigned = field.trim().trim_start_matches(['-', '+']);
    let Some((before, after)) = unsigned.split_once(',') else {
        return false;
    };
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    (1..=3).contains(&before.len())
        && !before.starts_with('0')
        && after.len() == 3
        && is_digits(before)
        && is_digits(after)
}
