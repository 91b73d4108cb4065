//! A number with a bound on its error.

use std::ops::{Add, Mul};

/// A value, and an estimate of its absolute error that is meant to cover the truth.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The best value.
    pub value: f64,
    /// The size of its error.
    pub error: f64,
}

impl Estimate {
    pub(crate) fn new(value: f64, error: f64) -> Self {
        Self { value, error }
    }

    /// A value that has been rounded so many `times`.
    pub(crate) fn rounded(value: f64, times: f64) -> Self {
        Self::new(value, times * f64::EPSILON * value.abs())
    }

    /// Whichever has the smaller error. One that is not finite loses.
    pub(crate) fn better(self, other: Self) -> Self {
        if other.error < self.error || !(self.error + self.value).is_finite() {
            other
        } else {
            self
        }
    }
}

/// Arithmetic that carries a running bound, which takes in the rounding of each step.
#[derive(Clone, Copy, Default)]
pub struct Tracked(pub Estimate);

impl Tracked {
    pub fn rounded(value: f64, times: f64) -> Self {
        Self(Estimate::rounded(value, times))
    }

    pub fn exact(value: f64) -> Self {
        Self::rounded(value, 0.0)
    }
}

impl Add for Tracked {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let value = self.0.value + other.0.value;
        Self(Estimate::new(
            value,
            self.0.error + other.0.error + f64::EPSILON / 2.0 * value.abs(),
        ))
    }
}

impl Mul for Tracked {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let (Self(first), Self(second)) = (self, other);
        let value = first.value * second.value;
        let carried =
            first.error * (second.value.abs() + second.error) + second.error * first.value.abs();
        Self(Estimate::new(
            value,
            carried + f64::EPSILON / 2.0 * value.abs(),
        ))
    }
}

impl std::iter::Sum for Tracked {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), Add::add)
    }
}
