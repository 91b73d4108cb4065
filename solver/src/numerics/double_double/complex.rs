//! Complex numbers whose parts are double-double.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::DoubleDouble;

/// The number `re + i im`. `num_complex::Complex<DoubleDouble>` could not be multiplied by a
/// double.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ComplexDoubleDouble {
    /// The real part.
    pub re: DoubleDouble,
    /// The imaginary part.
    pub im: DoubleDouble,
}

impl ComplexDoubleDouble {
    /// 0.
    pub const ZERO: Self = Self::new(DoubleDouble::ZERO, DoubleDouble::ZERO);

    /// `re + i im`.
    #[inline(always)]
    pub const fn new(re: DoubleDouble, im: DoubleDouble) -> Self {
        Self { re, im }
    }
}

impl<T: Into<DoubleDouble>> From<T> for ComplexDoubleDouble {
    fn from(re: T) -> Self {
        Self::new(re.into(), DoubleDouble::ZERO)
    }
}

impl Neg for ComplexDoubleDouble {
    type Output = Self;

    fn neg(self) -> Self {
        Self::new(-self.re, -self.im)
    }
}

/// Implements operators, each written as `(z, right operand) => result`.
macro_rules! operators {
    ($($Trait:ident::$method:ident($z:ident, $w:ident: $W:ty) => $result:expr;)+) => {$(
        impl $Trait<$W> for ComplexDoubleDouble {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $w: $W) -> Self {
                let $z = self;
                $result
            }
        }
    )+};
}

operators! {
    Add::add(z, w: Self) => Self::new(z.re + w.re, z.im + w.im);
    Sub::sub(z, w: Self) => Self::new(z.re - w.re, z.im - w.im);
    Mul::mul(z, w: Self) => Self::new(z.re * w.re - z.im * w.im, z.re * w.im + z.im * w.re);
    Div::div(z, w: Self) => z * Self::new(w.re, -w.im) * (w.re * w.re + w.im * w.im).recip();
    Mul::mul(z, a: DoubleDouble) => Self::new(z.re * a, z.im * a);
    Add::add(z, a: f64) => Self::new(z.re + a, z.im);
    Sub::sub(z, a: f64) => Self::new(z.re - a, z.im);
    Mul::mul(z, a: f64) => Self::new(z.re * a, z.im * a);
    Div::div(z, a: f64) => Self::new(z.re / a, z.im / a);
}
