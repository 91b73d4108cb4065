//! SIMD operations for any scalar, so that one kernel serves them all.

use num_complex::Complex64;
use pulp::Simd;

use super::double_double::ComplexDoubleDouble;
use super::scalar::Scalar;

/// The operations of a kernel on as many scalars as one SIMD vector holds.
///
/// Real scalars use the processor's vectors. Complex ones take one number at a time.
pub trait Lanes: Scalar {
    /// A vector of `Self::lanes::<S>()` scalars.
    type Vector<S: Simd>: Copy;

    fn lanes<S: Simd>() -> usize;
    fn splat<S: Simd>(simd: S, value: Self) -> Self::Vector<S>;
    fn load<S: Simd>(simd: S, values: &[Self], at: usize) -> Self::Vector<S>;
    fn store<S: Simd>(simd: S, values: &mut [Self], at: usize, vector: Self::Vector<S>);
    fn product<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>) -> Self::Vector<S>;

    /// `a * b + c`.
    fn product_plus<S: Simd>(
        simd: S,
        factors: [Self::Vector<S>; 2],
        c: Self::Vector<S>,
    ) -> Self::Vector<S>;

    /// The larger of `most` and the size of `a - b`, in each lane.
    fn larger_difference<S: Simd>(simd: S, most: S::f64s, pair: [Self::Vector<S>; 2]) -> S::f64s;
}

impl Lanes for f64 {
    type Vector<S: Simd> = S::f64s;

    #[inline(always)]
    fn lanes<S: Simd>() -> usize {
        S::F64_LANES
    }

    #[inline(always)]
    fn splat<S: Simd>(simd: S, value: f64) -> S::f64s {
        simd.splat_f64s(value)
    }

    #[inline(always)]
    fn load<S: Simd>(_: S, values: &[f64], at: usize) -> S::f64s {
        super::simd::load::<S>(values, at)
    }

    #[inline(always)]
    fn store<S: Simd>(_: S, values: &mut [f64], at: usize, vector: S::f64s) {
        super::simd::store::<S>(values, at, vector);
    }

    #[inline(always)]
    fn product<S: Simd>(simd: S, a: S::f64s, b: S::f64s) -> S::f64s {
        simd.mul_f64s(a, b)
    }

    #[inline(always)]
    fn product_plus<S: Simd>(simd: S, [a, b]: [S::f64s; 2], c: S::f64s) -> S::f64s {
        simd.mul_add_e_f64s(a, b, c)
    }

    #[inline(always)]
    fn larger_difference<S: Simd>(simd: S, most: S::f64s, [a, b]: [S::f64s; 2]) -> S::f64s {
        super::simd::larger(simd, most, simd.sub_f64s(a, b))
    }
}

macro_rules! one_at_a_time {
    ($($scalar:ty),+) => {$(
        impl Lanes for $scalar {
            type Vector<S: Simd> = Self;

            fn lanes<S: Simd>() -> usize {
                1
            }

            fn splat<S: Simd>(_: S, value: Self) -> Self {
                value
            }

            fn load<S: Simd>(_: S, values: &[Self], at: usize) -> Self {
                values[at]
            }

            fn store<S: Simd>(_: S, values: &mut [Self], at: usize, value: Self) {
                values[at] = value;
            }

            fn product<S: Simd>(_: S, a: Self, b: Self) -> Self {
                a * b
            }

            fn product_plus<S: Simd>(_: S, [a, b]: [Self; 2], c: Self) -> Self {
                a * b + c
            }

            fn larger_difference<S: Simd>(simd: S, most: S::f64s, [a, b]: [Self; 2]) -> S::f64s {
                simd.max_f64s(most, simd.splat_f64s((a - b).size()))
            }
        }
    )+};
}

one_at_a_time!(Complex64, ComplexDoubleDouble);
