//! Complex numbers whose parts are double-double.

use std::ops::{Add, Div, Mul, Neg, Sub};

use num_complex::Complex64;

use super::DoubleDouble;
use crate::numerics::scalar::Scalar;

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

    /// The imaginary unit.
    pub const I: Self = Self::new(DoubleDouble::ZERO, DoubleDouble::ONE);

    /// The number whose parts are these doubles.
    #[inline(always)]
    pub fn of_doubles(value: Complex64) -> Self {
        Self::new(value.re.into(), value.im.into())
    }

    /// The complex conjugate.
    #[inline(always)]
    pub fn conj(self) -> Self {
        Self::new(self.re, -self.im)
    }

    /// The product with the imaginary unit.
    #[inline(always)]
    pub fn times_i(self) -> Self {
        Self::new(-self.im, self.re)
    }

    /// The reciprocal. A power of two keeps the square of the modulus in range.
    pub fn recip(self) -> Self {
        let factor = libm::scalbn(1.0, -libm::frexp(self.size()).1);
        let scaled = self * factor;
        scaled.conj() * ((scaled.re * scaled.re + scaled.im * scaled.im).recip() * factor)
    }

    /// The exponential.
    pub fn exp(self) -> Self {
        let size = self.re.exp();
        if size == 0.0 {
            return Self::ZERO;
        }
        let (sine, cosine) = self.im.sin_cos();
        Self::new(size * cosine, size * sine)
    }

    /// The principal logarithm. Turning the number by its phase in doubles leaves it almost real.
    pub fn ln(self) -> Self {
        let phase = self.rounded().arg();
        let (sine, cosine) = DoubleDouble::new(phase).sin_cos();
        let turned = self * Self::new(cosine, -sine);
        Self::new(turned.re.ln(), turned.im / turned.re + phase)
    }

    /// The principal square root, by one Newton step from that in doubles.
    pub fn sqrt(self) -> Self {
        if self == Self::ZERO {
            return self;
        }
        let root = Self::of_doubles(self.rounded().sqrt());
        root + (self - root * root) / (root * 2.0)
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
    Div::div(z, w: Self) => std::ops::Mul::mul(z, w.recip());
    Add::add(z, a: DoubleDouble) => Self::new(z.re + a, z.im);
    Sub::sub(z, a: DoubleDouble) => Self::new(z.re - a, z.im);
    Mul::mul(z, a: DoubleDouble) => Self::new(z.re * a, z.im * a);
    Add::add(z, a: f64) => Self::new(z.re + a, z.im);
    Sub::sub(z, a: f64) => Self::new(z.re - a, z.im);
    Mul::mul(z, a: f64) => Self::new(z.re * a, z.im * a);
    Div::div(z, a: f64) => Self::new(z.re / a, z.im / a);
}
