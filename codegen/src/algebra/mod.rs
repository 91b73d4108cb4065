//! Exact arithmetic on top of `numerica`: rational functions, and conversion to and from decimals.

pub(crate) mod bounded;
mod error_function;
pub mod fraction;
mod integral;
pub mod number;
pub mod polynomial;
pub mod precise;
pub mod words;

pub use numerica::domains::{integer::Integer, rational::Rational};

/// The fraction `numerator / denominator`.
pub fn ratio(numerator: impl Into<i64>, denominator: impl Into<i64>) -> Rational {
    Rational::new(numerator.into(), denominator.into())
}

/// Converts an integer to a rational.
pub fn whole(value: impl Into<i64>) -> Rational {
    Rational::from(value.into())
}

/// `base` to a power of either sign.
pub fn power(base: &Rational, exponent: i64) -> Rational {
    let magnitude = base.pow(exponent.unsigned_abs());
    if exponent < 0 {
        magnitude.inv()
    } else {
        magnitude
    }
}

/// The factorial of `n`.
pub fn factorial(n: u32) -> Rational {
    Integer::factorial(n).into()
}

/// The largest positive rational of which all `values` are integer multiples.
pub fn content<'a>(values: impl IntoIterator<Item = &'a Rational>) -> Rational {
    let (mut numerator, mut denominator) = (Integer::zero(), Integer::one());
    for value in values {
        numerator = numerator.gcd(value.numerator_ref());
        denominator = denominator.lcm(value.denominator_ref());
    }
    Rational::new(numerator.abs(), denominator)
}
