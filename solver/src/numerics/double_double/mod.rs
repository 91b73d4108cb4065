//! Double-double numbers, which hold about 32 digits as the sum of two doubles.
//!
//! No operation panics. Where a result is out of range or undefined, it is the infinity, zero or
//! NaN that doubles would give. Below 1e-290 the low word underflows, and the digits fall to 16.
//!
//! This file has the arithmetic. The functions are in [`exponential`], [`circular`] and [`erf`],
//! the conversions to text in [`decimal`], and the SIMD arithmetic in [`vector`].

mod circular;
mod complex;
mod decimal;
mod erf;
mod exponential;
mod vector;

use std::cmp::Ordering;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

pub use self::complex::ComplexDoubleDouble;

/// A number with about 32 digits, held as `hi + lo`, where `hi` is the double nearest to it.
///
/// ```
/// use nullcone::DoubleDouble;
///
/// let third = "0.1".parse::<DoubleDouble>()? / DoubleDouble::decimal(0.3);
/// assert_eq!(format!("{third:.29}"), "3.33333333333333333333333333333e-1");
/// # Ok::<(), std::num::ParseFloatError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct DoubleDouble {
    hi: f64,
    lo: f64,
}

impl DoubleDouble {
    /// 0.
    pub const ZERO: Self = Self::new(0.0);
    /// 1.
    pub const ONE: Self = Self::new(1.0);
    /// A bound on the relative error of one addition, multiplication or division.
    pub const EPSILON: f64 = 2.0 * f64::EPSILON * f64::EPSILON;

    /// Converts a double to double-double, exactly.
    #[inline(always)]
    pub const fn new(value: f64) -> Self {
        Self { hi: value, lo: 0.0 }
    }

    /// `a + b`, exactly.
    #[inline(always)]
    pub fn sum(a: f64, b: f64) -> Self {
        Self::two_sum(a, b).or_if_out_of_range(a + b)
    }

    /// `a * b`, exactly.
    #[inline(always)]
    pub fn product(a: f64, b: f64) -> Self {
        Self::two_product(a, b).or_if_out_of_range(a * b)
    }

    /// The double nearest to this number.
    #[inline(always)]
    pub fn hi(self) -> f64 {
        self.hi
    }

    /// The part of this number that [`hi`](Self::hi) leaves out.
    #[inline(always)]
    pub fn lo(self) -> f64 {
        self.lo
    }

    /// The absolute value.
    #[inline(always)]
    pub fn abs(self) -> Self {
        self.times_sign_of(self)
    }

    /// The reciprocal.
    #[inline(always)]
    pub fn recip(self) -> Self {
        Self::ONE / self
    }

    /// The square root, by one Newton step from the square root in doubles.
    pub fn sqrt(self) -> Self {
        /// The argument below which the residual of the Newton step would underflow. Smaller
        /// arguments are scaled up first.
        const TINY: f64 = 1e-280;
        if self.hi > 0.0 && self.hi < TINY {
            return self.times_power_of_two(400).sqrt().times_power_of_two(-200);
        }
        let root = self.hi.sqrt();
        let residual = (-root).mul_add(root, self.hi) + self.lo;
        Self::ordered_sum(root, residual / (2.0 * root)).or_if_out_of_range(root)
    }

    /// This number, negated if the `other` is negative.
    #[inline(always)]
    fn times_sign_of(self, other: Self) -> Self {
        if other.hi < 0.0 { -self } else { self }
    }

    /// This number times `2^exponent`.
    fn times_power_of_two(self, exponent: i32) -> Self {
        let hi = libm::scalbn(self.hi, exponent);
        let lo = libm::scalbn(self.lo, exponent);
        Self { hi, lo }.or_if_out_of_range(hi)
    }

    /// Knuth's sum of two doubles with its rounding error.
    #[inline(always)]
    fn two_sum(a: f64, b: f64) -> Self {
        let hi = a + b;
        let part_of_b = hi - a;
        let lo = (a - (hi - part_of_b)) + (b - part_of_b);
        Self { hi, lo }
    }

    /// Dekker's sum of two doubles with its rounding error, which needs `|large| >= |small|`.
    #[inline(always)]
    fn ordered_sum(large: f64, small: f64) -> Self {
        let hi = large + small;
        let lo = small - (hi - large);
        Self { hi, lo }
    }

    /// The product of two doubles with its rounding error.
    #[inline(always)]
    fn two_product(a: f64, b: f64) -> Self {
        let hi = a * b;
        let lo = a.mul_add(b, -hi);
        Self { hi, lo }
    }

    /// Returns `self` if it is finite, and otherwise `in_doubles`, the same result computed in
    /// doubles. An overflow would turn the double-double error terms into NaN.
    #[inline(always)]
    fn or_if_out_of_range(self, in_doubles: f64) -> Self {
        if self.hi.is_finite() {
            self
        } else {
            Self::new(in_doubles)
        }
    }
}

impl From<f64> for DoubleDouble {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self::new(value)
    }
}

impl Neg for DoubleDouble {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self {
            hi: -self.hi,
            lo: -self.lo,
        }
    }
}

/// Addition whose error is small relative to the sum, even where the two operands cancel.
impl Add for DoubleDouble {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let high = Self::two_sum(self.hi, other.hi);
        let low = Self::two_sum(self.lo, other.lo);
        let partial = Self::ordered_sum(high.hi, high.lo + low.hi);
        Self::ordered_sum(partial.hi, partial.lo + low.lo).or_if_out_of_range(high.hi)
    }
}

impl Add<f64> for DoubleDouble {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: f64) -> Self {
        let high = Self::two_sum(self.hi, other);
        Self::ordered_sum(high.hi, high.lo + self.lo).or_if_out_of_range(high.hi)
    }
}

impl Mul for DoubleDouble {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let high = Self::two_product(self.hi, other.hi);
        let cross = self.hi * other.lo + self.lo * other.hi;
        Self::ordered_sum(high.hi, high.lo + cross).or_if_out_of_range(high.hi)
    }
}

impl Mul<f64> for DoubleDouble {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: f64) -> Self {
        let high = Self::two_product(self.hi, other);
        Self::ordered_sum(high.hi, high.lo + self.lo * other).or_if_out_of_range(high.hi)
    }
}

/// Long division, in which the remainder after the first double is exact.
impl Div for DoubleDouble {
    type Output = Self;

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        let first = self.hi / other.hi;
        let remainder = (-first).mul_add(other.hi, self.hi) + self.lo - first * other.lo;
        Self::ordered_sum(first, remainder / other.hi).or_if_out_of_range(first)
    }
}

/// Implements operators, each written as `(left, right) => result` in terms of the basic ones.
macro_rules! derived_operators {
    ($($Trait:ident::$method:ident($a:ident: $A:ty, $b:ident: $B:ty) => $result:expr;)+) => {$(
        impl $Trait<$B> for $A {
            type Output = DoubleDouble;

            #[inline(always)]
            fn $method(self, $b: $B) -> DoubleDouble {
                let $a = self;
                $result
            }
        }
    )+};
}

derived_operators! {
    Sub::sub(a: DoubleDouble, b: DoubleDouble) => a.add(-b);
    Sub::sub(a: DoubleDouble, b: f64) => a.add(-b);
    Div::div(a: DoubleDouble, b: f64) => a / DoubleDouble::new(b);
    Add::add(a: f64, b: DoubleDouble) => b + a;
    Sub::sub(a: f64, b: DoubleDouble) => b.neg().add(a);
    Mul::mul(a: f64, b: DoubleDouble) => b * a;
    Div::div(a: f64, b: DoubleDouble) => DoubleDouble::new(a) / b;
}

/// Implements `+=`, `-=`, `*=` and `/=` for any right operand that the plain operator takes.
macro_rules! assigning_operators {
    ($($Trait:ident::$method:ident => $Plain:ident::$plain:ident;)+) => {$(
        impl<T> $Trait<T> for DoubleDouble
        where
            Self: $Plain<T, Output = Self>,
        {
            #[inline(always)]
            fn $method(&mut self, other: T) {
                *self = $Plain::$plain(*self, other);
            }
        }
    )+};
}

assigning_operators! {
    AddAssign::add_assign => Add::add;
    SubAssign::sub_assign => Sub::sub;
    MulAssign::mul_assign => Mul::mul;
    DivAssign::div_assign => Div::div;
}

impl PartialEq<f64> for DoubleDouble {
    fn eq(&self, other: &f64) -> bool {
        *self == Self::new(*other)
    }
}

impl PartialOrd<f64> for DoubleDouble {
    fn partial_cmp(&self, other: &f64) -> Option<Ordering> {
        self.partial_cmp(&Self::new(*other))
    }
}
