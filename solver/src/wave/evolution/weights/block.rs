//! Arithmetic on blocks, which hold one number for each of a few adjacent cells.

use pulp::Simd;

use crate::numerics::real::Real;
use crate::wave::scheme::{BLOCK, Block};

/// The number of SIMD vectors whose sums are kept in registers together.
const VECTORS: usize = 4;

/// A series, or a polynomial, for each cell of a block. Its lowest power comes first.
pub type Series<T> = Vec<Block<T>>;

/// Adds `scale` times a sum of `count` products to `sum`. `factors(term, lane)` gives the two
/// factors of one product in the SIMD vector that starts at `lane`.
#[inline(always)]
fn add_products<S: Simd, T: Real>(
    simd: S,
    sum: &mut Block<T>,
    scale: T,
    count: usize,
    factors: impl Fn(usize, usize) -> (T::Vector<S>, T::Vector<S>),
) {
    for start in (0..BLOCK).step_by(VECTORS * S::F64_LANES) {
        let lane = |vector: usize| start + vector * S::F64_LANES;
        let mut parts = [T::zeros(simd); VECTORS];
        for term in 0..count {
            for (vector, part) in parts.iter_mut().enumerate() {
                let (first, second) = factors(term, lane(vector));
                *part = T::mul_add(simd, first, second, *part);
            }
        }
        for (vector, part) in parts.into_iter().enumerate() {
            let total = T::mul_add(
                simd,
                T::splat(simd, scale),
                part,
                T::load(simd, &sum.0, lane(vector)),
            );
            T::store(simd, &mut sum.0, lane(vector), total);
        }
    }
}

/// Adds `scale` times term `j` of the product of two series to `sum`. Terms past the end of `first`
/// are zero.
#[inline(always)]
pub fn add_product_term<S: Simd, T: Real>(
    simd: S,
    sum: &mut Block<T>,
    scale: T,
    first: &[Block<T>],
    second: &[Block<T>],
    j: usize,
) {
    let (first, second) = (&first[..first.len().min(j + 1)], &second[..=j]);
    add_products(
        simd,
        sum,
        scale,
        first.len(),
        #[inline(always)]
        |i, lane| {
            (
                T::load(simd, &first[i].0, lane),
                T::load(simd, &second[j - i].0, lane),
            )
        },
    );
}

/// Adds `scale` times a sum of `count` terms to `sum`. `term(i)` gives a number and a block, whose
/// product is term i.
#[inline(always)]
pub fn add_combination<'a, S: Simd, T: Real>(
    simd: S,
    sum: &mut Block<T>,
    scale: T,
    count: usize,
    term: impl Fn(usize) -> (T, &'a Block<T>),
) {
    add_products(
        simd,
        sum,
        scale,
        count,
        #[inline(always)]
        |i, lane| {
            let (number, block) = term(i);
            (T::splat(simd, number), T::load(simd, &block.0, lane))
        },
    );
}

/// The largest absolute value in some `blocks`.
#[inline(always)]
pub fn largest_in<S: Simd, T: Real>(simd: S, blocks: &[Block<T>]) -> f64 {
    let mut size = simd.splat_f64s(0.0);
    for block in blocks {
        for lane in (0..BLOCK).step_by(S::F64_LANES) {
            size =
                T::larger_difference(simd, size, [T::load(simd, &block.0, lane), T::zeros(simd)]);
        }
    }
    simd.reduce_max_f64s(size)
}

impl<T: Real> Block<T> {
    /// Adds `factor` times an `other` block.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, factor: T, other: &Self) {
        let factor = T::splat(simd, factor);
        for lane in (0..BLOCK).step_by(S::F64_LANES) {
            let sum = T::mul_add(
                simd,
                factor,
                T::load(simd, &other.0, lane),
                T::load(simd, &self.0, lane),
            );
            T::store(simd, &mut self.0, lane, sum);
        }
    }

    #[inline(always)]
    pub fn times<S: Simd>(mut self, simd: S, factor: T) -> Self {
        for lane in (0..BLOCK).step_by(S::F64_LANES) {
            let product = T::product(simd, T::splat(simd, factor), T::load(simd, &self.0, lane));
            T::store(simd, &mut self.0, lane, product);
        }
        self
    }
}

/// Sets `slope` to the series of the derivative of a `series`, as far as that has terms.
#[inline(always)]
pub fn differentiate<S: Simd, T: Real>(simd: S, series: &[Block<T>], slope: &mut [Block<T>]) {
    for (j, (slope, term)) in slope.iter_mut().zip(&series[1..]).enumerate() {
        *slope = term.times(simd, T::from((j + 1) as f64));
    }
}
