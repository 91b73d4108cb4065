//! Exact conversions between fractions, decimal text and `f64`.

use super::{Integer, Rational, power, ratio, whole};

/// The number of stored mantissa bits of an `f64`, not counting the implicit leading 1.
const FRACTION_BITS: i64 = 52;
/// The range of e for which 2^e is the unit in the last place of some `f64`.
const LOWEST_LAST_PLACE: i64 = -1074;
const HIGHEST_LAST_PLACE: i64 = 971;
/// The largest absolute exponent accepted in a decimal, since 10^exponent is computed exactly.
const LARGEST_EXPONENT: u32 = 1000;

/// The integer nearest to a `value` that is not negative, with ties going to the even one.
fn round_half_even(value: &Rational) -> Integer {
    let floor = value.floor();
    let rest = value - &Rational::from(&floor);
    let odd = !floor.quot_rem(&Integer::new(2)).1.is_zero();
    if rest > ratio(1, 2) || (rest == ratio(1, 2) && odd) {
        floor + Integer::one()
    } else {
        floor
    }
}

/// The e for which `base^e <= value < base^(e+1)`, for a positive `value`.
fn exponent(value: &Rational, base: u8) -> i64 {
    let bits = value.numerator_ref().significant_bits() as f64
        - value.denominator_ref().significant_bits() as f64;
    let mut exponent = (bits / f64::from(base).log2()).ceil() as i64 + 1;
    while power(&whole(base), exponent) > *value {
        exponent -= 1;
    }
    exponent
}

/// The `f64` nearest to `value`. `Rational::to_f64` is not used, since it may round twice.
pub fn nearest_f64(value: &Rational) -> f64 {
    if value.is_zero() {
        return 0.0;
    }
    let size = value.abs();
    let last_place = (exponent(&size, 2) - FRACTION_BITS).max(LOWEST_LAST_PLACE);
    let mantissa = round_half_even(&(size * power(&whole(2), -last_place)));
    let mantissa = mantissa.to_i64().expect("a mantissa has at most 54 bits") as u64;
    // The leading bit of a normal mantissa carries into the exponent field.
    let rounded = if last_place > HIGHEST_LAST_PLACE {
        f64::INFINITY
    } else {
        let exponent_field = (last_place - LOWEST_LAST_PLACE) as u64;
        f64::from_bits((exponent_field << FRACTION_BITS) + mantissa)
    };
    if value.is_negative() {
        -rounded
    } else {
        rounded
    }
}

/// Rounds `value` to the nearest binary float with `bits` mantissa bits and an unbounded exponent.
pub fn nearest_binary(value: &Rational, bits: i32) -> Rational {
    if value.is_zero() {
        return Rational::zero();
    }
    let last_place = power(&whole(2), exponent(&value.abs(), 2) + 1 - i64::from(bits));
    let size = Rational::from(round_half_even(&(&value.abs() / &last_place))) * last_place;
    if value.is_negative() { -size } else { size }
}

/// `value` in scientific notation, correctly rounded to `digits` significant digits.
pub fn scientific(value: &Rational, digits: u32) -> String {
    if value.is_zero() {
        return "0".to_owned();
    }
    let size = value.abs();
    let mut exponent = exponent(&size, 10);
    let scaled = size * power(&whole(10), i64::from(digits) - 1 - exponent);
    let mut text = round_half_even(&scaled).to_string();
    if text.len() > digits as usize {
        text.pop();
        exponent += 1;
    }
    let sign = if value.is_negative() { "-" } else { "" };
    let point = if digits > 1 { "." } else { "" };
    format!("{sign}{}{point}{}e{exponent}", &text[..1], &text[1..])
}

/// Reads a decimal such as `6.001`, `10.` or `1e1` with no rounding.
pub fn parse_decimal(text: &str) -> Result<Rational, String> {
    let problem = || format!("'{text}' is not a finite decimal number such as 6.001 or 1e1");
    let trimmed = text.trim();
    let (mantissa, exponent) = trimmed.split_once(['e', 'E']).unwrap_or((trimmed, "0"));
    let exponent: i32 = exponent.parse().map_err(|_| problem())?;
    if exponent.unsigned_abs() > LARGEST_EXPONENT {
        return Err(format!(
            "the exponent of '{text}' must be between -{LARGEST_EXPONENT} and {LARGEST_EXPONENT}"
        ));
    }
    let (before, after) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!(
        "{}{after}",
        before.strip_prefix(['+', '-']).unwrap_or(before)
    );
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(problem());
    }
    let digits: Integer = digits.parse().map_err(|_| problem())?;
    let size = Rational::from(digits) * power(&whole(10), i64::from(exponent) - after.len() as i64);
    Ok(if before.starts_with('-') { -size } else { size })
}

/// The exact value of a numeric literal that the formula parser has accepted.
pub(crate) fn formula_number(text: &str) -> Rational {
    parse_decimal(text).expect("the parser accepts only decimals")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_agrees_with_the_standard_parser() {
        for text in [
            "0.1",
            "-2.5e-7",
            "9007199254740993",
            "9007199254740995",
            "9007199254740993.00000000000000000001",
            "1.99999999999999999999",
            "4.9e-324",
            "2.2250738585072011e-308",
            "1.7976931348623157e308",
            "1e309",
        ] {
            let rounded = nearest_f64(&parse_decimal(text).unwrap());
            assert_eq!(rounded, text.parse::<f64>().unwrap(), "{text}");
        }
    }

    #[test]
    fn scientific_notation_carries() {
        assert_eq!(scientific(&ratio(-9996, 1000), 3), "-1.00e1");
        assert_eq!(scientific(&ratio(1, 300), 1), "3e-3");
    }

    #[test]
    fn only_decimals_are_read() {
        for text in ["", ".", "nan", "inf", "1e", "1.2.3", "--1", "1e99999"] {
            assert!(parse_decimal(text).is_err(), "{text}");
        }
    }
}
