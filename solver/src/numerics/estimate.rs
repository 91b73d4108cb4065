//! A number with a bound on its error.

use std::ops::{Add, AddAssign, Div, Mul, Sub};

/// A value, with an estimate of its absolute error that is meant to be an upper bound.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The best estimate of the quantity.
    pub value: f64,
    /// The estimated absolute error of `value`.
    pub error: f64,
}

impl Estimate {
    /// A placeholder with a NaN value and an infinite error, so that any other estimate is better.
    pub(crate) const UNKNOWN: Self = Self {
        value: f64::NAN,
        error: f64::INFINITY,
    };

    pub(crate) fn new(value: f64, error: f64) -> Self {
        Self { value, error }
    }

    pub(crate) fn times(self, factor: f64) -> Self {
        Self::new(self.value * factor, self.error * factor.abs())
    }

    /// The one of two estimates with the smaller error. An estimate that is not finite loses.
    pub(crate) fn better(self, other: Self) -> Self {
        let is_finite = |estimate: Self| (estimate.error + estimate.value).is_finite();
        if (other.error < self.error && is_finite(other)) || !is_finite(self) {
            other
        } else {
            self
        }
    }
}

pub fn sum_of(terms: impl IntoIterator<Item = Estimate>) -> Estimate {
    let mut sum = Estimate::default();
    for term in terms {
        sum.value += term.value;
        sum.error += term.error;
    }
    sum
}

/// A number whose arithmetic keeps a running error bound, including the round-off of each
/// operation.
#[derive(Clone, Copy, Default)]
pub struct Tracked {
    pub value: f64,
    pub error: f64,
}

impl Tracked {
    /// A `value` whose error is at most `ulp` units in the last place.
    pub fn rounded(value: f64, ulp: f64) -> Self {
        Self {
            value,
            error: ulp * f64::EPSILON * value.abs(),
        }
    }

    pub fn exact(value: f64) -> Self {
        Self { value, error: 0.0 }
    }

    /// `self / divisor^exponent`, for `exponent >= 0`.
    pub fn over_power(self, divisor: Self, exponent: i32) -> Self {
        if exponent == 0 {
            return self;
        }
        let factor = divisor.value.powi(-exponent);
        let smallest_divisor = (divisor.value.abs() - divisor.error).max(0.0);
        let relative_error =
            f64::from(exponent) * (divisor.error / smallest_divisor + f64::EPSILON / 2.0);
        self * Self {
            value: factor,
            error: relative_error * factor.abs(),
        }
    }

    /// The result of one operation. Its error is the error `carried` from the operands, plus one
    /// rounding.
    fn after_operation(value: f64, carried: f64) -> Self {
        Self {
            value,
            error: carried + f64::EPSILON / 2.0 * value.abs(),
        }
    }
}

impl From<Estimate> for Tracked {
    fn from(Estimate { value, error }: Estimate) -> Self {
        Self { value, error }
    }
}

impl From<Tracked> for Estimate {
    fn from(Tracked { value, error }: Tracked) -> Self {
        Self { value, error }
    }
}

impl Add for Tracked {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::after_operation(self.value + other.value, self.error + other.error)
    }
}

impl AddAssign for Tracked {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul for Tracked {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let carried =
            self.error * (other.value.abs() + other.error) + other.error * self.value.abs();
        Self::after_operation(self.value * other.value, carried)
    }
}

impl Sub for Tracked {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::after_operation(self.value - other.value, self.error + other.error)
    }
}

/// Multiplication by an exact number.
impl Mul<f64> for Tracked {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        self * Self::exact(factor)
    }
}

/// Division by an exact number.
impl Div<f64> for Tracked {
    type Output = Self;

    fn div(self, divisor: f64) -> Self {
        Self::after_operation(self.value / divisor, self.error / divisor.abs())
    }
}

impl std::iter::Sum for Tracked {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), Add::add)
    }
}
