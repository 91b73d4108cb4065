//! The optimised form of [`centred::weights`](crate::wave::scheme::centred::weights).
//!
//! The weights of a whole block are computed at once, one cell in each SIMD lane, in units with
//! tau = 1. Nearby cells share one Taylor series of the potential U, which is then re-expanded
//! about each cell.

use std::ops::{Div, Mul, Sub};

use nullcone_generated::series::{V_0, transport};
use nullcone_generated::{CentredTable, Row};
use pulp::{Arch, Simd, WithSimd};

use crate::numerics::series::largest;
use crate::numerics::simd::{larger, load, store};
use crate::wave::problem::potential::Potential;
use crate::wave::scheme::{BLOCK, Block};

/// The distance within which cells share one Taylor series of the potential U, as a fraction of its
/// radius of convergence.
const SHARED_SERIES_RADIUS: f64 = 0.2;
/// The number of Taylor terms of the potential U that reach round-off at `SHARED_SERIES_RADIUS`
/// from the centre.
const TERMS_FOR_ROUND_OFF: usize = 28;
/// The number of Taylor terms of the potential U that are kept beyond the estimate for the target
/// accuracy.
const SPARE_TERMS: usize = 2;
/// The fraction of the target accuracy below which a term of a stencil weight is dropped. It is
/// small because an error in a weight accumulates over all time levels.
const NEGLIGIBLE_FRACTION: f64 = 1e-6;
/// An upper bound assumed for the ratio `|v_k,j+1 / v_kj|` of successive Taylor coefficients of
/// V_k.
const LARGEST_DECAY_RATIO: f64 = 0.5;
/// The least number of Taylor coefficients v_kj kept for each V_k, however fast they decay.
const FEWEST_TERMS: f64 = 2.0;
/// The spacing, in half steps h/2 of x, of the cells of one time level.
const SITES_PER_CELL: f64 = 2.0;
/// The number of SIMD vectors whose sums are kept in registers together.
const VECTORS: usize = 4;

/// The workspace for computing the centred stencil weights of one order and step size.
pub struct WeightCalculator<'a> {
    potential: &'a dyn Potential,
    table: &'a CentredTable,
    half_step: f64,
    negligible: f64,
    /// The number of Taylor coefficients v_kj of each V_k that are kept for the current block.
    terms: usize,
    /// The Taylor series of the potential U about the centre of one group of cells.
    series: Vec<f64>,
    /// The distance of each cell, in half steps h/2, from the point about which the potential U was
    /// expanded for it.
    offsets: Block,
    /// The Taylor series of the potential U for each cell: first about its group's centre, then
    /// about the cell.
    u: Vec<Block>,
    /// The Taylor coefficients v_kj of the Hadamard coefficient V_k, for the current k.
    v: Vec<Block>,
    next: Vec<Block>,
    /// The partial sums of the weights W_m over even j, and over odd j, for the left half of the
    /// nodes.
    by_parity: [Vec<Block>; 2],
    weights: Vec<Block>,
}

impl<'a> WeightCalculator<'a> {
    pub fn new(
        potential: &'a dyn Potential,
        table: &'a CentredTable,
        half_step: f64,
        accuracy: f64,
    ) -> Self {
        let zeros = |length: usize| vec![Block::ZERO; length];
        let negligible = NEGLIGIBLE_FRACTION * accuracy;
        let needed = (negligible.ln() / SHARED_SERIES_RADIUS.ln()).ceil() as usize + SPARE_TERMS;
        let series_length = table.degree.max(needed.min(TERMS_FOR_ROUND_OFF));
        Self {
            potential,
            table,
            half_step,
            negligible,
            terms: 0,
            series: vec![0.0; series_length],
            offsets: Block::ZERO,
            u: zeros(series_length),
            v: zeros(table.degree + 1),
            next: zeros(table.degree + 1),
            by_parity: [zeros(table.order / 2), zeros(table.order / 2)],
            weights: zeros(table.order),
        }
    }

    pub fn order(&self) -> usize {
        self.table.order
    }

    /// The stencil weight of each node, for a block of cells at `x(lane)`. `scale` is the least
    /// radius of convergence of the potential's Taylor series in the block.
    pub fn compute(&mut self, arch: Arch, x: impl Fn(usize) -> f64, scale: f64) -> &[Block] {
        self.expand_potential(x, scale);
        let ratio = self.decay_ratio(scale).min(LARGEST_DECAY_RATIO);
        let terms = (self.negligible.ln() / ratio.ln()).ceil().max(FEWEST_TERMS) as usize;
        self.terms = terms.min(self.table.degree - 1);
        arch.dispatch(&mut *self);
        &self.weights
    }

    /// An estimate of the ratio by which the Taylor coefficients v_kj decay from one j to the next.
    ///
    /// The ratio is usually `h / scale`, where `scale` is the potential's radius of convergence.
    /// That radius is huge for a polynomial, so the ratio is raised if its own coefficients decay
    /// more slowly.
    fn decay_ratio(&self, scale: f64) -> f64 {
        let mut ratio = 2.0 * self.half_step / scale;
        let mut power = 1.0;
        for (j, terms) in self.u.iter().enumerate().skip(1) {
            power *= ratio;
            let size = largest([terms.0[0], terms.0[BLOCK - 1]]);
            if size > power.max(self.negligible) {
                ratio = size.powf(1.0 / j as f64);
                power = size;
            }
        }
        ratio
    }

    /// Gives each cell the Taylor series of the potential U about the centre of its group of nearby
    /// cells.
    fn expand_potential(&mut self, x: impl Fn(usize) -> f64, scale: f64) {
        let sites_served = SHARED_SERIES_RADIUS * scale / self.half_step - 1.0;
        let cells_each_way = (sites_served / SITES_PER_CELL).clamp(0.0, BLOCK as f64) as usize;
        let group = 2 * cells_each_way + 1;
        for first in (0..BLOCK).step_by(group) {
            let lanes = first..(first + group).min(BLOCK);
            let middle = (lanes.start + lanes.end) / 2;
            self.potential.taylor(x(middle), &mut self.series);

            let mut unit = self.half_step * self.half_step;
            for (scaled, &coefficient) in self.u.iter_mut().zip(&self.series) {
                // A huge step can overflow `unit` where the potential U has underflowed, so avoid
                // 0 * infinity.
                scaled.0[lanes.clone()].fill(if coefficient == 0.0 {
                    0.0
                } else {
                    coefficient * unit
                });
                unit *= self.half_step;
            }
            for lane in lanes {
                self.offsets.0[lane] = (lane as f64 - middle as f64) * SITES_PER_CELL;
            }
        }
    }

    /// Re-expands each Taylor series of the potential U about its own cell. Each pass of Horner's
    /// rule completes one more coefficient.
    #[inline(always)]
    fn shift_potential<S: Simd>(&mut self, simd: S) {
        for finished in 0..self.terms {
            let mut sum = self.u[self.u.len() - 1];
            for coefficient in self.u[finished..].iter_mut().rev().skip(1) {
                for lane in (0..BLOCK).step_by(S::F64_LANES) {
                    let (higher, offset) =
                        (load::<S>(&sum.0, lane), load::<S>(&self.offsets.0, lane));
                    let value =
                        simd.mul_add_e_f64s(higher, offset, load::<S>(&coefficient.0, lane));
                    store::<S>(&mut sum.0, lane, value);
                }
                *coefficient = sum;
            }
        }
    }

    /// Advances `v` from the Taylor coefficients of V_(k-1) to those of V_k, for the k of these
    /// `rows`.
    #[inline(always)]
    fn transport<S: Simd>(&mut self, simd: S, rows: &[Row]) {
        transport(
            rows[0].k - 1,
            &self.u,
            &self.v,
            &mut self.next[..rows.len()],
            #[inline(always)]
            |u, v, j| {
                let (u, v, mut sum) = (&u[..=j], &v[..=j], Block::ZERO);
                add_products(
                    simd,
                    &mut sum,
                    j + 1,
                    #[inline(always)]
                    |i, lane| (load::<S>(&u[i].0, lane), load::<S>(&v[j - i].0, lane)),
                );
                sum
            },
        );
        std::mem::swap(&mut self.v, &mut self.next);
    }

    #[inline(always)]
    fn add_rows<S: Simd>(&mut self, simd: S, rows: &[Row]) {
        let v = &self.v[..];
        for (parity, sums) in self.by_parity.iter_mut().enumerate() {
            for (m, sum) in sums.iter_mut().enumerate() {
                add_products(
                    simd,
                    sum,
                    (rows.len() + 1 - parity) / 2,
                    #[inline(always)]
                    |i, lane| {
                        let j = 2 * i + parity;
                        (
                            simd.splat_f64s(rows[j].weights[m]),
                            load::<S>(&v[j].0, lane),
                        )
                    },
                );
            }
        }
    }

    #[inline(always)]
    fn largest_coefficient<S: Simd>(&self, simd: S, count: usize) -> f64 {
        let mut size = simd.splat_f64s(0.0);
        for block in &self.v[..count] {
            for lane in (0..BLOCK).step_by(S::F64_LANES) {
                size = larger(simd, size, load::<S>(&block.0, lane));
            }
        }
        simd.reduce_max_f64s(size)
    }

    /// Forms the weights from the partial sums: even + odd for the left nodes, even - odd for the
    /// right.
    #[inline(always)]
    fn mirror(&mut self) {
        let [even, odd] = &self.by_parity;
        let last = self.table.order - 1;
        for (m, (even, odd)) in even.iter().zip(odd).enumerate() {
            for lane in 0..BLOCK {
                self.weights[m].0[lane] = even.0[lane] + odd.0[lane];
                self.weights[last - m].0[lane] = even.0[lane] - odd.0[lane];
            }
        }
    }
}

impl WithSimd for &mut WeightCalculator<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        self.shift_potential(simd);
        self.v.fill(Block::ZERO);
        self.next.fill(Block::ZERO);
        self.v[0] = Block([V_0; BLOCK]);
        for sums in &mut self.by_parity {
            sums.fill(Block::ZERO);
        }

        for rows in self
            .table
            .rows
            .chunk_by(|first, second| first.k == second.k)
        {
            let rows = &rows[..rows.len().min(self.terms)];
            self.transport(simd, rows);
            self.add_rows(simd, rows);
            if self.largest_coefficient(simd, rows.len()) < self.negligible {
                break;
            }
        }
        self.mirror();
    }
}

impl Sub for Block {
    type Output = Self;

    #[inline(always)]
    fn sub(mut self, other: Self) -> Self {
        for lane in 0..BLOCK {
            self.0[lane] -= other.0[lane];
        }
        self
    }
}

impl Mul<f64> for Block {
    type Output = Self;

    #[inline(always)]
    fn mul(mut self, factor: f64) -> Self {
        for lane in &mut self.0 {
            *lane *= factor;
        }
        self
    }
}

/// Division by one reciprocal, which is far cheaper than a division in each lane.
impl Div<f64> for Block {
    type Output = Self;

    #[inline(always)]
    fn div(self, divisor: f64) -> Self {
        self.mul(divisor.recip())
    }
}

#[inline(always)]
fn add_products<S: Simd>(
    simd: S,
    sum: &mut Block,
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
            let total = simd.add_f64s(load::<S>(&sum.0, lane(vector)), part);
            store::<S>(&mut sum.0, lane(vector), total);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::simd::every_arch;
    use crate::wave::problem::potential::taylor;
    use crate::wave::scheme::{Kernel, Scheme, Stencil, centred};

    /// The test potential `U = 200 / (x + 10)`. Its radius of convergence is the distance to its
    /// pole.
    struct Pole;

    impl Potential for Pole {
        fn taylor(&self, x: f64, coefficients: &mut [f64]) {
            for (j, coefficient) in coefficients.iter_mut().enumerate() {
                *coefficient = -200.0 * (-x - 10.0).powi(-1 - j as i32);
            }
        }
    }

    #[test]
    fn every_order_has_the_plain_weights_on_every_vector_path() {
        const TAU: f64 = 0.15;
        let x = |lane: usize| SITES_PER_CELL * TAU * lane as f64;
        for scheme in Scheme::generated(Stencil::Centred) {
            let Kernel::Centred { table, .. } = scheme.kernel else {
                unreachable!()
            };
            for arch in every_arch() {
                let mut calculator = WeightCalculator::new(&Pole, table, TAU, 1e-15);
                let found = calculator.compute(arch, x, 10.0);
                for lane in 0..BLOCK {
                    let expected = centred::weights(table, TAU, &taylor::<200>(&Pole, x(lane)));
                    for (node, expected) in found.iter().zip(expected) {
                        // The largest weights are near 0.4, so the tolerance is a few rounding
                        // errors.
                        assert!(
                            (node.0[lane] - expected).abs() < 5e-16,
                            "{scheme:?} on {arch:?}"
                        );
                    }
                }
            }
        }
    }
}
