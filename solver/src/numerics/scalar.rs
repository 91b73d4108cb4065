//! The one trait for the numbers that the solver computes with: real or complex, in doubles or in
//! double-double.

use std::fmt::Debug;
use std::ops::{Add, Div, Mul, Neg, Sub};

use num_complex::Complex64;

use super::double_double::{ComplexDoubleDouble, DoubleDouble};

/// A real or complex number, in doubles or in double-double.
///
/// Any scalar can be combined with a double. A double such as 0.1 is exact only to 16 digits, so
/// generic code should use only whole numbers and powers of two as constants.
pub trait Scalar:
    Copy
    + Debug
    + Default
    + PartialEq
    + From<f64>
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
{
    /// A bound on the relative round-off error of one operation.
    const EPSILON: f64;
    /// A Taylor series that is all zero, and is long enough to reach round-off at a quarter of its
    /// radius of convergence.
    const ZERO_SERIES: Self::Series;

    /// An array for the terms of such a series.
    type Series: Copy + AsRef<[Self]> + AsMut<[Self]>;

    /// The nearest scalar to a real `value`.
    fn from_precise(value: DoubleDouble) -> Self;

    /// The nearest complex double.
    fn rounded(self) -> Complex64;

    /// `|Re z| + |Im z|`, as a double. It is within a factor of `sqrt(2)` of the modulus, and
    /// cheaper.
    fn size(self) -> f64;

    /// The modulus |z|, as a double.
    #[inline(always)]
    fn modulus(self) -> f64 {
        let (rounded, size) = (self.rounded(), self.size());
        if size == rounded.re.abs() {
            return size;
        }
        // Dividing by the size keeps the squares in range.
        size * (rounded / size).norm_sqr().sqrt()
    }
}

impl Scalar for f64 {
    const EPSILON: f64 = f64::EPSILON;
    const ZERO_SERIES: Self::Series = [0.0; _];
    type Series = [Self; DOUBLE_TERMS];

    fn from_precise(value: DoubleDouble) -> Self {
        value.hi()
    }

    #[inline(always)]
    fn rounded(self) -> Complex64 {
        self.into()
    }

    #[inline(always)]
    fn size(self) -> f64 {
        self.abs()
    }

    #[inline(always)]
    fn modulus(self) -> f64 {
        self.abs()
    }
}

impl Scalar for Complex64 {
    const EPSILON: f64 = f64::EPSILON;
    const ZERO_SERIES: Self::Series = [Self::ZERO; _];
    type Series = [Self; DOUBLE_TERMS];

    fn from_precise(value: DoubleDouble) -> Self {
        value.hi().into()
    }

    #[inline(always)]
    fn rounded(self) -> Complex64 {
        self
    }

    #[inline(always)]
    fn size(self) -> f64 {
        self.l1_norm()
    }
}

impl Scalar for DoubleDouble {
    const EPSILON: f64 = DoubleDouble::EPSILON;
    const ZERO_SERIES: Self::Series = [Self::ZERO; _];
    type Series = [Self; DOUBLE_DOUBLE_TERMS];

    fn from_precise(value: DoubleDouble) -> Self {
        value
    }

    #[inline(always)]
    fn rounded(self) -> Complex64 {
        self.hi().into()
    }

    #[inline(always)]
    fn size(self) -> f64 {
        self.hi().abs()
    }
}

impl Scalar for ComplexDoubleDouble {
    const EPSILON: f64 = DoubleDouble::EPSILON;
    const ZERO_SERIES: Self::Series = [Self::ZERO; _];
    type Series = [Self; DOUBLE_DOUBLE_TERMS];

    fn from_precise(value: DoubleDouble) -> Self {
        value.into()
    }

    #[inline(always)]
    fn rounded(self) -> Complex64 {
        Complex64::new(self.re.hi(), self.im.hi())
    }

    #[inline(always)]
    fn size(self) -> f64 {
        self.rounded().l1_norm()
    }
}

/// The lengths of [`Scalar::Series`].
pub const DOUBLE_TERMS: usize = 30;
pub const DOUBLE_DOUBLE_TERMS: usize = 56;
