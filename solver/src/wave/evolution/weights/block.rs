//! Arithmetic on blocks, which hold one number for each of a few adjacent cells.

use pulp::Simd;

use crate::numerics::simd::{larger, load, store};
use crate::wave::scheme::{BLOCK, Block};

/// The number of SIMD vectors whose sums are kept in registers together.
const VECTORS: usize = 4;

/// A series, or a polynomial, for each cell of a block. Its lowest power comes first.
pub type Series = Vec<Block>;

/// Adds `scale` times a sum of `count` products to `sum`. `factors(term, lane)` gives the two
/// factors of one product in the SIMD vector that starts at `lane`.
#[inline(always)]
fn add_products<S: Simd>(
    simd: S,
    sum: &mut Block,
    scale: f64,
    count: usize,
    factors: impl Fn(usize, usize) -> (S::f64s, S::f64s),
) {
    for start in (0..BLOCK).step_by(VECTORS * S::F64_LANES) {
        let lane = |vector: usize| start + vector * S::F64_LANES;
        let mut parts = [simd.splat_f64s(0.0); VECTORS];
        for term in 0..count {
            for (vector, part) in parts.iter_mut().enumerate() {
                let (first, second) = factors(term, lane(vector));
                *part = simd.mul_add_e_f64s(first, second, *part);
            }
        }
        for (vector, part) in parts.into_iter().enumerate() {
            let total = simd.mul_add_e_f64s(
                simd.splat_f64s(scale),
                part,
                load::<S>(&sum.0, lane(vector)),
            );
            store::<S>(&mut sum.0, lane(vector), total);
        }
    }
}

/// Adds `scale` times term `j` of the product of two series to `sum`. Terms past the end of `first`
/// are zero.
#[inline(always)]
pub fn add_product_term<S: Simd>(
    simd: S,
    sum: &mut Block,
    scale: f64,
    first: &[Block],
    second: &[Block],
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
                load::<S>(&first[i].0, lane),
                load::<S>(&second[j - i].0, lane),
            )
        },
    );
}

/// Adds `scale` times a sum of `count` terms to `sum`. `term(i)` gives a number and a block, whose
/// product is term i.
#[inline(always)]
pub fn add_combination<'a, S: Simd>(
    simd: S,
    sum: &mut Block,
    scale: f64,
    count: usize,
    term: impl Fn(usize) -> (f64, &'a Block),
) {
    add_products(
        simd,
        sum,
        scale,
        count,
        #[inline(always)]
        |i, lane| {
            let (number, block) = term(i);
            (simd.splat_f64s(number), load::<S>(&block.0, lane))
        },
    );
}

/// The largest absolute value in some `blocks`.
#[inline(always)]
pub fn largest_in<S: Simd>(simd: S, blocks: &[Block]) -> f64 {
    let mut size = simd.splat_f64s(0.0);
    for block in blocks {
        for lane in (0..BLOCK).step_by(S::F64_LANES) {
            size = larger(simd, size, load::<S>(&block.0, lane));
        }
    }
    simd.reduce_max_f64s(size)
}

impl Block {
    /// Adds `factor` times an `other` block.
    #[inline(always)]
    pub fn add(&mut self, factor: f64, other: &Self) {
        for lane in 0..BLOCK {
            self.0[lane] += factor * other.0[lane];
        }
    }

    #[inline(always)]
    pub fn times(mut self, factor: f64) -> Self {
        for value in &mut self.0 {
            *value *= factor;
        }
        self
    }
}

/// Sets `slope` to the series of the derivative of a `series`, as far as that has terms.
#[inline(always)]
pub fn differentiate(series: &[Block], slope: &mut [Block]) {
    for (j, (slope, term)) in slope.iter_mut().zip(&series[1..]).enumerate() {
        *slope = term.times((j + 1) as f64);
    }
}
