//! The validation of single numbers, which is the same for text and for arrays.

use std::f64::consts::PI;
use std::ops::{Div, Mul, Neg};
use std::str::FromStr;

use nullcone::DoubleDouble;

use super::{Parsed, excerpt};

/// What a user gave where one number was expected.
#[derive(Clone, Copy, Debug)]
pub enum Given<'a> {
    /// Text, such as `10`, `10.`, `1e1`, `2/3` or `pi/2`.
    Text(&'a str),
    /// An array, which should hold exactly one number.
    Array(&'a [f64]),
}

/// A function that parses and validates a user's number, such as [`real`] or [`whole`].
pub type Rule<T> = fn(Given<'_>) -> Parsed<T>;

impl Given<'_> {
    /// Splits the input into single numbers. Text is split at the `separator`.
    pub(super) fn split(self, separator: char) -> Vec<Self> {
        match self {
            Self::Text(text) => text.split(separator).map(Self::Text).collect(),
            Self::Array(values) => values.chunks(1).map(Self::Array).collect(),
        }
    }

    fn is_list(self) -> bool {
        match self {
            Self::Text(text) => text.contains([',', ':']),
            Self::Array(values) => values.len() > 1,
        }
    }
}

/// Accepts a finite number.
pub fn real(given: Given<'_>) -> Parsed<f64> {
    if given.is_list() {
        return Err("it takes one number, not a list; make one run for each".to_owned());
    }
    match given {
        Given::Text(text) => match text.trim().parse::<f64>() {
            Ok(value) if value.is_finite() => Ok(value),
            Ok(_) => Err(not_finite(&excerpt(text))),
            Err(_) => fraction(text, PI)
                .filter(|value| value.is_finite())
                .ok_or_else(|| {
                    format!(
                        "'{}' is not a number such as 10, 1e-3, 2/3 or 3*pi/4",
                        excerpt(text)
                    )
                }),
        },
        Given::Array([value]) if value.is_finite() => Ok(*value),
        Given::Array([value]) => Err(not_finite(&value.to_string())),
        Given::Array(_) => Err("it takes one number, but is empty".to_owned()),
    }
}

/// One number, as it is read for a run in doubles and for one in double-double.
#[derive(Clone, Copy, Debug)]
pub struct Exact {
    /// The number in doubles.
    pub value: f64,
    /// The number to 32 digits. A double that was given stands for its shortest decimal.
    pub precise: DoubleDouble,
}

/// Accepts a finite number, and keeps 32 of its digits.
pub fn exact(given: Given<'_>) -> Parsed<Exact> {
    let value = real(given)?;
    let precise = match given {
        Given::Text(text) => fraction(text, DoubleDouble::PI),
        Given::Array(_) => None,
    };
    Ok(Exact {
        value,
        precise: precise.unwrap_or(DoubleDouble::decimal(value)),
    })
}

/// Reads a decimal, a fraction or a multiple of `pi`, such as `-2/3`, `pi`, `-2pi` or `3*pi/4`.
fn fraction<T>(text: &str, pi: T) -> Option<T>
where
    T: FromStr + Neg<Output = T> + Mul<Output = T> + Div<Output = T>,
{
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let above = above.trim().to_lowercase();
    let numerator = match above.strip_suffix("pi").map(str::trim) {
        None => above.parse().ok()?,
        Some("" | "+") => pi,
        Some("-") => -pi,
        Some(factor) => {
            factor
                .strip_suffix('*')
                .unwrap_or(factor)
                .trim()
                .parse::<T>()
                .ok()?
                * pi
        }
    };
    below
        .trim()
        .parse()
        .ok()
        .filter(|&divisor: &f64| divisor.is_finite())?;
    Some(numerator / below.trim().parse().ok()?)
}

fn not_finite(number: &str) -> String {
    format!("'{number}' is not finite; NaN and infinity are not allowed")
}

/// Accepts one base point r0 or x0. The refusal of a list points to `sweep`, which takes one.
pub fn base_point(given: Given<'_>) -> Parsed<Exact> {
    if given.is_list() {
        return Err("it takes one number; `sweep` takes a list of base points".to_owned());
    }
    exact(given)
}

/// Accepts a finite number above zero.
pub fn positive(given: Given<'_>) -> Parsed<f64> {
    let value = real(given)?;
    if value <= 0.0 {
        return Err("it must be positive".to_owned());
    }
    Ok(value)
}

/// Accepts a whole number that is not negative, even if it is written `10.` or `1e1`.
pub fn whole(given: Given<'_>) -> Parsed<u32> {
    let value = real(given)?;
    if value.fract() != 0.0 || value < 0.0 || value > f64::from(u32::MAX) {
        return Err("it must be a whole number that is not negative, and below 4e9".to_owned());
    }
    Ok(value as u32)
}

/// Why a potential that is not Teukolsky's takes no negative spin.
pub const NEGATIVE_SPIN: &str =
    "the spin must be 0, 1 or 2; the potentials depend only on its size";

/// Accepts a spin weight, which is an integer of either sign.
pub fn spin_weight(given: Given<'_>) -> Parsed<i32> {
    let value = real(given)?;
    let whole = (f64::from(value as i32) == value).then_some(value as i32);
    whole.ok_or_else(|| {
        "the spin must be 0, 1 or 2, or for Teukolsky's equation also -1 or -2".to_owned()
    })
}

/// Accepts a spin, which must be a non-negative integer. The solver refuses one above 2.
pub fn spin(given: Given<'_>) -> Parsed<u32> {
    real(given)?;
    whole(given).map_err(|_| NEGATIVE_SPIN.to_owned())
}
