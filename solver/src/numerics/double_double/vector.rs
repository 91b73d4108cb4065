//! Double-double arithmetic on SIMD vectors, one of which holds the high words and one the low.
//!
//! A sum or a product adds its rounding error into the low word, and leaves the pair as it is. The
//! pair is normalised once, when it is stored. The error of a sum is therefore relative to its
//! terms, as it is in doubles.

use pulp::Simd;

use super::DoubleDouble;
use crate::numerics::lagrange::LagrangeCache;
use crate::numerics::lanes::Lanes;
use crate::numerics::real::{Precision, Real};
use crate::numerics::simd::{WIDEST_VECTOR, larger, load, store};

/// The high words and the low words.
type Words<S> = [<S as Simd>::f64s; 2];

/// Knuth's sum of two doubles with its rounding error, in each lane.
#[inline(always)]
fn two_sum<S: Simd>(simd: S, a: S::f64s, b: S::f64s) -> Words<S> {
    let high = simd.add_f64s(a, b);
    let part_of_b = simd.sub_f64s(high, a);
    let part_of_a = simd.sub_f64s(high, part_of_b);
    [
        high,
        simd.add_f64s(simd.sub_f64s(a, part_of_a), simd.sub_f64s(b, part_of_b)),
    ]
}

#[inline(always)]
fn negated<S: Simd>(simd: S, a: S::f64s) -> S::f64s {
    simd.xor_f64s(a, simd.splat_f64s(-0.0))
}

impl Lanes for DoubleDouble {
    type Vector<S: Simd> = Words<S>;

    #[inline(always)]
    fn lanes<S: Simd>() -> usize {
        S::F64_LANES
    }

    #[inline(always)]
    fn splat<S: Simd>(simd: S, value: Self) -> Words<S> {
        [simd.splat_f64s(value.hi), simd.splat_f64s(value.lo)]
    }

    /// The lanes come in an order of the processor's choosing, which [`store`](Self::store) undoes.
    #[inline(always)]
    fn load<S: Simd>(simd: S, values: &[Self], at: usize) -> Words<S> {
        let words: &[f64] = bytemuck::cast_slice(&values[at..at + S::F64_LANES]);
        simd.deinterleave_shfl_f64s([load::<S>(words, 0), load::<S>(words, S::F64_LANES)])
    }

    #[inline(always)]
    fn store<S: Simd>(simd: S, values: &mut [Self], at: usize, [high, low]: Words<S>) {
        let words: &mut [f64] = bytemuck::cast_slice_mut(&mut values[at..at + S::F64_LANES]);
        let [first, second] = simd.interleave_shfl_f64s(two_sum(simd, high, low));
        store::<S>(words, 0, first);
        store::<S>(words, S::F64_LANES, second);
    }

    #[inline(always)]
    fn product<S: Simd>(simd: S, a: Words<S>, b: Words<S>) -> Words<S> {
        let high = simd.mul_f64s(a[0], b[0]);
        let error = simd.mul_add_f64s(a[0], b[0], negated(simd, high));
        [
            high,
            simd.mul_add_e_f64s(a[1], b[0], simd.mul_add_e_f64s(a[0], b[1], error)),
        ]
    }

    #[inline(always)]
    fn product_plus<S: Simd>(simd: S, [a, b]: [Words<S>; 2], c: Words<S>) -> Words<S> {
        <Self as Real>::sum(simd, c, <Self as Lanes>::product(simd, a, b))
    }

    #[inline(always)]
    fn larger_difference<S: Simd>(simd: S, most: S::f64s, [a, b]: [Words<S>; 2]) -> S::f64s {
        larger(
            simd,
            most,
            simd.add_f64s(simd.sub_f64s(a[0], b[0]), simd.sub_f64s(a[1], b[1])),
        )
    }
}

impl Real for DoubleDouble {
    const PRECISION: Precision = Precision::DoubleDouble;

    #[inline(always)]
    fn from_words(hi: f64, lo: f64) -> Self {
        Self { hi, lo }
    }

    #[inline(always)]
    fn high(self) -> f64 {
        self.hi
    }

    #[inline(always)]
    fn precise(self) -> Self {
        self
    }

    #[inline(always)]
    fn plus_product(self, a: f64, b: f64) -> Self {
        self + Self::two_product(a, b)
    }

    #[inline(always)]
    fn sum<S: Simd>(simd: S, a: Words<S>, b: Words<S>) -> Words<S> {
        let [high, error] = two_sum(simd, a[0], b[0]);
        [high, simd.add_f64s(a[1], simd.add_f64s(b[1], error))]
    }

    #[inline(always)]
    fn difference<S: Simd>(simd: S, a: Words<S>, b: Words<S>) -> Words<S> {
        <Self as Real>::sum(simd, a, [negated(simd, b[0]), negated(simd, b[1])])
    }

    #[inline(always)]
    fn quotient<S: Simd>(simd: S, a: Words<S>, b: Words<S>) -> Words<S> {
        let b = two_sum(simd, b[0], b[1]);
        let high = simd.div_f64s(a[0], b[0]);
        let minus_high = negated(simd, high);
        let remainder = simd.add_f64s(simd.mul_add_f64s(minus_high, b[0], a[0]), a[1]);
        [
            high,
            simd.div_f64s(simd.mul_add_e_f64s(minus_high, b[1], remainder), b[0]),
        ]
    }

    #[inline(always)]
    fn negated<S: Simd>(simd: S, [high, low]: Words<S>) -> Words<S> {
        [negated(simd, high), negated(simd, low)]
    }

    #[inline(always)]
    fn normalised<S: Simd>(simd: S, [high, low]: Words<S>) -> Words<S> {
        two_sum(simd, high, low)
    }

    #[inline(always)]
    fn total<S: Simd>(simd: S, [high, low]: Words<S>) -> Self {
        let mut highs = [0.0; WIDEST_VECTOR];
        store::<S>(&mut highs, 0, high);
        let (mut hi, mut lo) = (0.0, simd.reduce_sum_f64s(low));
        for &term in &highs[..S::F64_LANES] {
            let sum = Self::two_sum(hi, term);
            (hi, lo) = (sum.hi, lo + sum.lo);
        }
        Self::two_sum(hi, lo)
    }

    fn lagrange_cache() -> &'static LagrangeCache<Self> {
        static CACHE: LagrangeCache<DoubleDouble> = LagrangeCache::new();
        &CACHE
    }
}
