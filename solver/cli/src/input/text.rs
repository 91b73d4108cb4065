//! From a file's bytes to text, and from a field of text to a number.

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and makes every line end in `\n`.
///
/// Other code pages differ only in titles and comments, so their odd bytes are replaced.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    let wide = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(
            &bytes
                .chunks_exact(2)
                .map(|pair| unit([pair[0], pair[1]]))
                .collect::<Vec<_>>(),
        )
    };
    let text = match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => wide(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => wide(bytes, u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    // DOS ends a file with this mark.
    let text = text.trim_end_matches(['\x1a', '\0']);
    if text.contains('\0') {
        return Err("it is not text; save it as CSV in UTF-8 or UTF-16".to_owned());
    }
    Ok(text
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace(['\u{feff}', '\u{200b}'], ""))
}

/// Reads a number, with a decimal point or comma, and an exponent in C's, Fortran's or Mathematica's way.
pub fn number(field: &str) -> Option<f64> {
    let field = field.trim().trim_start_matches('\'');
    field.parse().ok().or_else(|| {
        let field = field
            .replace('\u{2212}', "-")
            .replace(',', ".")
            .replace("*^", "e")
            .replace(['d', 'D'], "e");
        let (mantissa, exponent) = field.split_once(['e', 'E']).unwrap_or((&field, "0"));
        // Mathematica may follow the digits with their precision.
        let (digits, precision) = mantissa.split_once('`').unwrap_or((mantissa, ""));
        let is_precision = precision
            .chars()
            .all(|c| c.is_ascii_digit() || "`.".contains(c));
        format!("{digits}e{exponent}")
            .parse()
            .ok()
            .filter(|_| is_precision)
    })
}

/// Whether a field such as `1,234` could as well have a comma between its thousands.
pub fn looks_grouped(field: &str) -> bool {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    field
        .trim()
        .trim_start_matches(['-', '+'])
        .split_once(',')
        .is_some_and(|(before, after)| {
            (1..=3).contains(&before.len())
                && !before.starts_with('0')
                && after.len() == 3
                && is_digits(before)
                && is_digits(after)
        })
}
