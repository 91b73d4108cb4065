//! One complex number in each lane of a SIMD vector, in doubles or in double-double.

use std::ops::{Add, Div, Mul, Sub};

use pulp::Simd;

use super::double_double::ComplexDoubleDouble;
use super::real::Real;
use super::simd::{WIDEST_VECTOR, load, store};
use num_complex::Complex64;

/// As many complex numbers as a vector has lanes, with the real and imaginary parts held apart.
///
/// In double-double only a quotient is normalised, so each term of a recurrence should end in one.
#[derive(Clone, Copy)]
pub struct ComplexLanes<S: Simd, T: Real> {
    simd: S,
    re: T::Vector<S>,
    im: T::Vector<S>,
}

impl<S: Simd, T: Real> ComplexLanes<S, T> {
    /// The same `value` in every lane.
    #[inline(always)]
    pub fn splat(simd: S, value: ComplexDoubleDouble) -> Self {
        Self {
            simd,
            re: T::splat(simd, T::from_precise(value.re)),
            im: T::splat(simd, T::from_precise(value.im)),
        }
    }

    /// One of the `values` in each lane. Any spare lanes repeat the last.
    #[inline(always)]
    pub fn gather(simd: S, values: impl IntoIterator<Item = ComplexDoubleDouble>) -> Self {
        let [mut re, mut im] = [[T::default(); WIDEST_VECTOR]; 2];
        let (mut values, mut value) = (values.into_iter(), ComplexDoubleDouble::ZERO);
        for lane in 0..S::F64_LANES {
            value = values.next().unwrap_or(value);
            (re[lane], im[lane]) = (T::from_precise(value.re), T::from_precise(value.im));
        }
        Self {
            simd,
            re: T::load(simd, &re, 0),
            im: T::load(simd, &im, 0),
        }
    }

    /// The number in each lane, followed by zeros.
    #[inline(always)]
    pub fn scatter(self) -> [ComplexDoubleDouble; WIDEST_VECTOR] {
        let [mut re, mut im] = [[T::default(); WIDEST_VECTOR]; 2];
        T::store(self.simd, &mut re, 0, self.re);
        T::store(self.simd, &mut im, 0, self.im);
        std::array::from_fn(|lane| ComplexDoubleDouble::new(re[lane].precise(), im[lane].precise()))
    }

    #[inline(always)]
    fn with(self, re: T::Vector<S>, im: T::Vector<S>) -> Self {
        Self { re, im, ..self }
    }

    #[inline(always)]
    fn scaled(self, factor: T::Vector<S>) -> Self {
        let simd = self.simd;
        self.with(
            T::product(simd, self.re, factor),
            T::product(simd, self.im, factor),
        )
    }

    #[inline(always)]
    pub fn conj(self) -> Self {
        self.with(self.re, T::negated(self.simd, self.im))
    }

    /// The product with the real part of a `factor`.
    #[inline(always)]
    pub fn times_real(self, factor: Self) -> Self {
        self.scaled(factor.re)
    }

    /// Adds the product of `other` and the real part of a `factor`.
    #[inline(always)]
    pub fn plus_real_product(self, other: Self, factor: Self) -> Self {
        let simd = self.simd;
        self.with(
            T::mul_add(simd, other.re, factor.re, self.re),
            T::mul_add(simd, other.im, factor.re, self.im),
        )
    }

    /// The reciprocal of the real part.
    #[inline(always)]
    pub fn real_recip(self) -> Self {
        let simd = self.simd;
        self.with(
            T::quotient(
                simd,
                T::splat(simd, 1.0.into()),
                T::normalised(simd, self.re),
            ),
            T::zeros(simd),
        )
    }

    /// The same numbers, with the two words of each double-double made not to overlap.
    #[inline(always)]
    pub fn normalised(self) -> Self {
        self.with(
            T::normalised(self.simd, self.re),
            T::normalised(self.simd, self.im),
        )
    }
}

impl<S: Simd, T: Real> Add for ComplexLanes<S, T> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let simd = self.simd;
        self.with(
            T::sum(simd, self.re, other.re),
            T::sum(simd, self.im, other.im),
        )
    }
}

impl<S: Simd, T: Real> Sub for ComplexLanes<S, T> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        let simd = self.simd;
        self.with(
            T::difference(simd, self.re, other.re),
            T::difference(simd, self.im, other.im),
        )
    }
}

impl<S: Simd, T: Real> Mul for ComplexLanes<S, T> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let simd = self.simd;
        let minus_im = T::negated(simd, self.im);
        self.with(
            T::mul_add(
                simd,
                minus_im,
                other.im,
                T::product(simd, self.re, other.re),
            ),
            T::mul_add(simd, self.im, other.re, T::product(simd, self.re, other.im)),
        )
    }
}

impl<S: Simd, T: Real> Mul<f64> for ComplexLanes<S, T> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        self.scaled(T::splat(self.simd, factor.into()))
    }
}

/// The size of the divisor must lie between 1e-140 and 1e140.
impl<S: Simd, T: Real> Div for ComplexLanes<S, T> {
    type Output = Self;

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        let (simd, other) = (self.simd, other.normalised());
        let square = T::mul_add(
            simd,
            other.im,
            other.im,
            T::product(simd, other.re, other.re),
        );
        let inverse = T::quotient(simd, T::splat(simd, 1.0.into()), square);
        self.mul(other.conj().scaled(inverse)).normalised()
    }
}

impl<S: Simd, T: Real> Div<f64> for ComplexLanes<S, T> {
    type Output = Self;

    #[inline(always)]
    fn div(self, divisor: f64) -> Self {
        self.scaled(T::splat(self.simd, T::from(1.0) / divisor))
            .normalised()
    }
}

/// The complex doubles of the widest vector, as they are stored.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct ComplexBlock {
    re: [f64; WIDEST_VECTOR],
    im: [f64; WIDEST_VECTOR],
}

/// Any lanes past the last value are zero.
impl FromIterator<Complex64> for ComplexBlock {
    fn from_iter<I: IntoIterator<Item = Complex64>>(values: I) -> Self {
        let mut block = Self::default();
        for (lane, value) in (0..WIDEST_VECTOR).zip(values) {
            (block.re[lane], block.im[lane]) = (value.re, value.im);
        }
        block
    }
}

impl ComplexBlock {
    pub fn get(&self, lane: usize) -> Complex64 {
        Complex64::new(self.re[lane], self.im[lane])
    }

    /// The vector that starts at a `lane`.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, lane: usize) -> ComplexLanes<S, f64> {
        ComplexLanes {
            simd,
            re: load::<S>(&self.re, lane),
            im: load::<S>(&self.im, lane),
        }
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, lane: usize, vector: ComplexLanes<S, f64>) {
        store::<S>(&mut self.re, lane, vector.re);
        store::<S>(&mut self.im, lane, vector.im);
    }
}

impl<S: Simd> ComplexLanes<S, f64> {
    /// Adds `other` times a real `factor`.
    #[inline(always)]
    pub fn plus_multiple(self, other: Self, factor: f64) -> Self {
        self.plus_real_product(other, self.with(self.simd.splat_f64s(factor), self.im))
    }

    /// Adds the product of the real parts of two numbers to the real part, and that of their
    /// imaginary parts to the imaginary part. The difference of the two is the product's real part.
    #[inline(always)]
    pub fn plus_products_of_parts(self, one: Self, other: Self) -> Self {
        self.with(
            self.simd.mul_add_e_f64s(one.re, other.re, self.re),
            self.simd.mul_add_e_f64s(one.im, other.im, self.im),
        )
    }

    /// The sum of the lanes.
    #[inline(always)]
    pub fn total(self) -> Complex64 {
        Complex64::new(
            self.simd.reduce_sum_f64s(self.re),
            self.simd.reduce_sum_f64s(self.im),
        )
    }
}
