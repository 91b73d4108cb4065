//! The exact decimals of a formula, rounded to double-double.

use crate::numerics::double_double::DoubleDouble;

/// The number of decimal digits read from a literal. Double-double holds 32, so the rest are
/// dropped.
const MOST_DIGITS: usize = 36;
/// The highest power of ten that a double holds exactly.
const EXACT_POWER: i32 = 22;

/// The value of a whole number, or of `DIGITSeEXPONENT`, as the parser writes them.
pub fn double_double(text: &str) -> DoubleDouble {
    if let Some(size) = text.strip_prefix('-') {
        return -double_double(size);
    }
    let (digits, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let (kept, dropped) = digits.split_at(digits.len().min(MOST_DIGITS));
    let exponent: i32 = exponent.parse().expect("the parser writes whole exponents");

    let mut value = DoubleDouble::ZERO;
    for digit in kept.bytes() {
        value = value * 10.0 + f64::from(digit - b'0');
    }
    let mut remaining = exponent + dropped.len() as i32;
    while remaining != 0 {
        let power = remaining.clamp(-EXACT_POWER, EXACT_POWER);
        let factor: f64 = (0..power.abs()).map(|_| 10.0).product();
        value = if power > 0 {
            value * factor
        } else {
            value / factor
        };
        remaining -= power;
    }
    value
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_decimal_keeps_twice_the_digits_of_a_double() {
        assert_eq!(double_double("-12"), DoubleDouble::new(-12.0));
        let thirds = format!("{}e-60", "3".repeat(60));
        for (text, inverse) in [("1e-1", "10"), ("8e-251", "125e248"), (&thirds, "3")] {
            let miss = double_double(text) * double_double(inverse) - 1.0;
            assert!(miss.hi().abs() < 1e-30, "{text}: {miss:?}");
            assert_eq!(double_double(text).hi(), text.parse::<f64>().unwrap());
        }
    }
}
