//! The two kinds of real number in which the wave equation is solved: doubles, and double-double.

use std::any::Any;
use std::ops::{AddAssign, DivAssign, MulAssign, SubAssign};

use pulp::Simd;

use super::double_double::DoubleDouble;
use super::lagrange::LagrangeCache;
use super::lanes::Lanes;
use super::slide::Slide;

/// The kind of real number of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Precision {
    #[default]
    Double,
    DoubleDouble,
}

impl Precision {
    /// Whichever of two values belongs to this precision.
    #[inline(always)]
    pub const fn choose<T: Copy>(self, for_doubles: T, for_double_double: T) -> T {
        match self {
            Self::Double => for_doubles,
            Self::DoubleDouble => for_double_double,
        }
    }

    /// The number of doubles in one number.
    pub const fn words(self) -> f64 {
        self.choose(1.0, 2.0)
    }

    /// A bound on round-off that was set for doubles, scaled to this precision.
    pub const fn scaled(self, for_doubles: f64) -> f64 {
        for_doubles * self.choose(1.0, 1e-16)
    }
}

/// A real scalar with vector arithmetic.
pub trait Real:
    Lanes + bytemuck::Pod + Send + Sync + AddAssign + SubAssign + MulAssign + DivAssign
{
    const PRECISION: Precision;

    /// The nearest number to `high + low`, where `high` is the nearest double to that sum.
    fn from_words(high: f64, low: f64) -> Self;

    /// The nearest double.
    fn high(self) -> f64;

    fn precise(self) -> DoubleDouble;

    /// `a * b + self`, in which the product is not rounded to a double.
    fn plus_product(self, a: f64, b: f64) -> Self;

    #[inline(always)]
    fn zeros<S: Simd>(simd: S) -> Self::Vector<S> {
        Self::splat(simd, Self::default())
    }

    /// `a * b + c`.
    #[inline(always)]
    fn mul_add<S: Simd>(
        simd: S,
        a: Self::Vector<S>,
        b: Self::Vector<S>,
        c: Self::Vector<S>,
    ) -> Self::Vector<S> {
        Self::product_plus(simd, [a, b], c)
    }

    fn sum<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>) -> Self::Vector<S>;

    fn difference<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>) -> Self::Vector<S>;

    fn quotient<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>) -> Self::Vector<S>;

    #[inline(always)]
    fn negated<S: Simd>(simd: S, a: Self::Vector<S>) -> Self::Vector<S> {
        Self::difference(simd, Self::splat(simd, (-0.0).into()), a)
    }

    /// The same numbers, with each low word as small as it can be.
    #[inline(always)]
    fn normalised<S: Simd>(_: S, a: Self::Vector<S>) -> Self::Vector<S> {
        a
    }

    /// The sum of the lanes of a `vector`.
    fn total<S: Simd>(simd: S, vector: Self::Vector<S>) -> Self;

    /// Loads the vector at `values[at]`, in the way that suits a stencil, which reads every offset.
    #[inline(always)]
    fn slide<W: Slide>(slider: W, values: &[Self], at: usize) -> Self::Vector<W::Simd> {
        Self::load(slider.simd(), values, at)
    }

    /// The interpolation tables that have been built in this kind of number.
    fn lagrange_cache() -> &'static LagrangeCache<Self>;
}

/// A `value` under another name for its own type. It lets generic code call a stage that exists
/// only in doubles.
///
/// # Panics
/// If the types differ. The solver refuses such a stage in double-double before it runs.
pub fn same_type<A: Any, B: Any>(value: &A) -> &B {
    (value as &dyn Any)
        .downcast_ref()
        .expect("this stage runs only in doubles")
}

impl Real for f64 {
    const PRECISION: Precision = Precision::Double;

    #[inline(always)]
    fn from_words(high: f64, _: f64) -> Self {
        high
    }

    #[inline(always)]
    fn high(self) -> f64 {
        self
    }

    #[inline(always)]
    fn precise(self) -> DoubleDouble {
        self.into()
    }

    #[inline(always)]
    fn plus_product(self, a: f64, b: f64) -> Self {
        a.mul_add(b, self)
    }

    #[inline(always)]
    fn sum<S: Simd>(simd: S, a: S::f64s, b: S::f64s) -> S::f64s {
        simd.add_f64s(a, b)
    }

    #[inline(always)]
    fn difference<S: Simd>(simd: S, a: S::f64s, b: S::f64s) -> S::f64s {
        simd.sub_f64s(a, b)
    }

    #[inline(always)]
    fn quotient<S: Simd>(simd: S, a: S::f64s, b: S::f64s) -> S::f64s {
        simd.div_f64s(a, b)
    }

    #[inline(always)]
    fn total<S: Simd>(simd: S, vector: S::f64s) -> f64 {
        simd.reduce_sum_f64s(vector)
    }

    #[inline(always)]
    fn slide<W: Slide>(slider: W, values: &[f64], at: usize) -> Self::Vector<W::Simd> {
        slider.slide(values, at)
    }

    fn lagrange_cache() -> &'static LagrangeCache<f64> {
        static CACHE: LagrangeCache<f64> = LagrangeCache::new();
        &CACHE
    }
}
