//! Reads and prints double-double numbers as decimals.
//!
//! The standard library converts each of the two words exactly. Their digits are then added or
//! subtracted as 128-bit integers.

use std::fmt;
use std::num::ParseFloatError;
use std::str::FromStr;

use super::DoubleDouble;

/// The number of significant digits in which a conversion is carried out.
const WORKING_DIGITS: usize = 37;

/// The number `digits * 10^exponent`.
#[derive(Clone, Copy)]
struct Decimal {
    digits: i128,
    exponent: i64,
}

impl Decimal {
    /// The first [`WORKING_DIGITS`] digits of a `text` that is a valid finite number, padded with
    /// zeros.
    fn read(text: &str) -> Self {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let unsigned = mantissa.trim_start_matches(['+', '-']);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let all = whole.bytes().chain(fraction.bytes());
        let zeros = all.clone().take_while(|&digit| digit == b'0').count();
        let significant = all.skip(zeros).chain(std::iter::repeat(b'0'));
        let size = significant
            .take(WORKING_DIGITS)
            .fold(0, |sum, digit| 10 * sum + i128::from(digit - b'0'));
        Self {
            digits: if text.starts_with('-') { -size } else { size },
            exponent: exponent.parse::<i64>().unwrap_or(0) + whole.len() as i64
                - (zeros + WORKING_DIGITS) as i64,
        }
    }

    fn of(word: f64) -> Self {
        Self::read(&format!("{word:.*e}", WORKING_DIGITS - 1))
    }

    /// This number in units of `10^exponent`, rounded. The unit may be at most ten times smaller
    /// than its own.
    fn in_units(self, exponent: i64) -> i128 {
        match exponent - self.exponent {
            _ if self.digits == 0 => 0,
            ..0 => 10 * self.digits,
            shift @ 0..38 => {
                let unit = 10_i128.pow(shift as u32);
                (self.digits + self.digits.signum() * (unit / 2)) / unit
            }
            _ => 0,
        }
    }
}

impl DoubleDouble {
    /// The number of significant digits that are printed, unless a precision is given.
    pub const DIGITS: usize = 32;

    /// The shortest decimal that rounds to a `value`. So 0.1 gives one tenth, to 32 digits.
    pub fn decimal(value: f64) -> Self {
        /// The bound below which a whole number is its own shortest decimal.
        const EXACT_BELOW: f64 = 1e15;
        if value.fract() == 0.0 && value.abs() < EXACT_BELOW {
            return Self::new(value);
        }
        format!("{value:e}").parse().unwrap_or(Self::new(value))
    }

    /// Whether this number is the [shortest decimal](Self::decimal) of its double, to round-off.
    pub fn is_short_decimal(self) -> bool {
        (self - Self::decimal(self.hi)).hi.abs() <= Self::EPSILON / 4.0 * self.hi.abs()
    }
}

/// Reads what `f64` reads, to 32 digits.
impl FromStr for DoubleDouble {
    type Err = ParseFloatError;

    fn from_str(text: &str) -> Result<Self, ParseFloatError> {
        let hi: f64 = text.parse()?;
        if !hi.is_normal() {
            return Ok(Self::new(hi));
        }
        let exact = Decimal::read(text);
        let rest = exact.digits - Decimal::of(hi).in_units(exact.exponent);
        let lo = format!("{rest}e{}", exact.exponent).parse()?;
        Ok(Self { hi, lo })
    }
}

/// Prints the number with an exponent. The precision counts the digits after the point, as it does
/// for `f64`.
impl fmt::LowerExp for DoubleDouble {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimals = formatter.precision().unwrap_or(Self::DIGITS - 1);
        if !self.hi.is_normal() {
            return write!(formatter, "{:.decimals$e}", self.hi);
        }
        let (decimals, high) = (decimals.min(WORKING_DIGITS - 2), Decimal::of(self.hi));
        let sum = Decimal {
            digits: high.digits.abs()
                + high.digits.signum() * Decimal::of(self.lo).in_units(high.exponent),
            ..high
        };
        let unit = sum.exponent + i64::from(sum.digits.ilog10()) - decimals as i64;
        // Rounding may carry into one more digit, which is then a trailing zero.
        let digits = sum.in_units(unit).to_string();
        let (sign, exponent) = (
            if self.hi < 0.0 { "-" } else { "" },
            unit + digits.len() as i64 - 1,
        );
        let point = if decimals > 0 { "." } else { "" };
        write!(
            formatter,
            "{sign}{}{point}{}e{exponent}",
            &digits[..1],
            &digits[1..=decimals]
        )
    }
}

/// Prints the number as `{:e}` does.
impl fmt::Display for DoubleDouble {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::LowerExp::fmt(self, formatter)
    }
}
