//! The centred weights `W_m(x) = sum weight(m, k, j) tau^(2k+j) v_kj(x)`.
//!
//! They are computed for a block of cells at once, one in each lane, in units in
//! which tau is 1.

use nullcone_generated::CentredTable;
use pulp::{Simd, WithSimd};

use super::grid::BLOCK;
use crate::numerics::simd::{larger, load, store};
use crate::potential::Potential;

/// What the weights of one site cost at order 24, in cells of the grid.
pub const SITE_COST: f64 = 60.0;
/// One series serves the sites within this share of the potential's scale.
const NEAR: f64 = 0.2;
/// At that distance so many terms reach round-off.
const FEWEST_TERMS: usize = 28;

/// One number for each cell of a block.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Lanes(pub [f64; BLOCK]);

const ZERO: Lanes = Lanes([0.0; BLOCK]);

/// `sum += factors.0 * factors.1` for each pair, with the sum kept in registers.
#[inline(always)]
fn accumulate<S: Simd>(
    simd: S,
    sum: &mut Lanes,
    count: usize,
    factors: impl Fn(usize, usize) -> (S::f64s, S::f64s),
) {
    for start in (0..BLOCK).step_by(4 * S::F64_LANES) {
        let lane = |vector: usize| start + vector * S::F64_LANES;
        let mut sums = [simd.splat_f64s(0.0); 4];
        for term in 0..count {
            for (vector, sum) in sums.iter_mut().enumerate() {
                let (first, second) = factors(term, lane(vector));
                *sum = simd.mul_add_e_f64s(first, second, *sum);
            }
        }
        for (vector, value) in sums.into_iter().enumerate() {
            let total = simd.add_f64s(load::<S>(&sum.0, lane(vector)), value);
            store::<S>(&mut sum.0, lane(vector), total);
        }
    }
}

/// The workspace of one table and step.
pub struct Weigher<'a> {
    potential: &'a dyn Potential,
    table: &'a CentredTable,
    half_step: f64,
    /// A term below this is left out.
    negligible: f64,
    /// The potential's series about one place, and about each site.
    series: Vec<f64>,
    shifted: Vec<Lanes>,
    /// The v_kj of the latest k.
    v: Vec<Lanes>,
    product: Vec<Lanes>,
    /// The sums over even and odd j, for the left half of the nodes.
    halves: [Vec<Lanes>; 2],
    /// W_m.
    pub weights: Vec<Lanes>,
}

impl<'a> Weigher<'a> {
    pub fn new(
        potential: &'a dyn Potential,
        table: &'a CentredTable,
        half_step: f64,
        accuracy: f64,
    ) -> Self {
        let terms = table.degree.max(FEWEST_TERMS);
        let [shifted, v, product, even, odd, weights] = [
            terms,
            table.degree + 1,
            table.degree,
            table.order / 2,
            table.order / 2,
            table.order,
        ]
        .map(|length| vec![ZERO; length]);
        // An error in a weight acts on every level.
        Self {
            potential,
            table,
            half_step,
            negligible: 1e-6 * accuracy,
            series: vec![0.0; terms],
            shifted,
            v,
            product,
            halves: [even, odd],
            weights,
        }
    }

    /// Expands the potential for sites `spacing` half steps apart, where `x(lane)` is the place of
    /// each and `scale` is the least scale of the potential among them.
    pub fn expand(
        &mut self,
        x: impl Fn(usize) -> f64,
        spacing: usize,
        scale: f64,
    ) -> Batch<'_, 'a> {
        let reach = ((NEAR * scale / self.half_step - 1.0) / spacing as f64)
            .clamp(0.0, BLOCK as f64) as usize;
        let mut offsets = ZERO;
        for first in (0..BLOCK).step_by(2 * reach + 1) {
            let lanes = first..(first + 2 * reach + 1).min(BLOCK);
            let middle = (lanes.start + lanes.end) / 2;
            self.potential.taylor(x(middle), &mut self.series);
            let mut unit = self.half_step * self.half_step;
            for (shifted, coefficient) in self.shifted.iter_mut().zip(&self.series) {
                // A huge step can make the unit infinite, where the potential has underflowed.
                shifted.0[lanes.clone()].fill(if *coefficient == 0.0 {
                    0.0
                } else {
                    coefficient * unit
                });
                unit *= self.half_step;
            }
            lanes.for_each(|lane| offsets.0[lane] = (lane as f64 - middle as f64) * spacing as f64);
        }
        // The v_kj fall with j about as fast as the powers of this.
        let ratio = (2.0 * self.half_step / scale).min(0.5);
        let terms = (self.negligible.ln() / ratio.ln()).ceil().max(2.0) as usize;
        Batch {
            terms: terms.min(self.table.degree - 1),
            weigher: self,
            offsets,
        }
    }
}

/// A batch whose potential has been expanded. Running it fills [`Weigher::weights`].
pub struct Batch<'w, 'a> {
    weigher: &'w mut Weigher<'a>,
    /// Of each site from the middle of its expansion.
    offsets: Lanes,
    /// How many j matter.
    terms: usize,
}

impl WithSimd for Batch<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Weigher {
            table,
            negligible,
            shifted,
            v,
            product,
            halves,
            weights,
            ..
        } = self.weigher;
        // Horner's rule, again and again, moves each series to its own site.
        for done in 0..self.terms {
            let mut carried = shifted[shifted.len() - 1];
            for coefficient in shifted[done..].iter_mut().rev().skip(1) {
                for lane in (0..BLOCK).step_by(S::F64_LANES) {
                    let (higher, offset) = (
                        load::<S>(&carried.0, lane),
                        load::<S>(&self.offsets.0, lane),
                    );
                    store::<S>(
                        &mut carried.0,
                        lane,
                        simd.mul_add_e_f64s(higher, offset, load::<S>(&coefficient.0, lane)),
                    );
                }
                *coefficient = carried;
            }
        }
        v.fill(ZERO);
        v[0] = Lanes([0.5; BLOCK]);
        halves.iter_mut().for_each(|half| half.fill(ZERO));
        for rows in table.rows.chunk_by(|first, second| first.k == second.k) {
            let rows = &rows[..rows.len().min(self.terms)];
            // v_kj = ((U * v_{k-1})_j - (j+2)(j+1) v_{k-1,j+2}) / (2k (j+k)).
            for (j, product) in product[..rows.len()].iter_mut().enumerate() {
                *product = ZERO;
                let (potential, v) = (&shifted[..=j], &v[..=j]);
                accumulate(
                    simd,
                    product,
                    j + 1,
                    #[inline(always)]
                    |i, lane| {
                        (
                            load::<S>(&potential[i].0, lane),
                            load::<S>(&v[j - i].0, lane),
                        )
                    },
                );
            }
            for (row, product) in rows.iter().zip(&*product) {
                let (j, higher) = (row.j, v[row.j + 2]);
                let (curvature, share) = (
                    ((j + 2) * (j + 1)) as f64,
                    0.5 / (row.k * (j + row.k)) as f64,
                );
                for ((value, product), higher) in v[j].0.iter_mut().zip(product.0).zip(higher.0) {
                    *value = (product - curvature * higher) * share;
                }
            }
            for (parity, half) in halves.iter_mut().enumerate() {
                for (m, sum) in half.iter_mut().enumerate() {
                    accumulate(
                        simd,
                        sum,
                        (rows.len() + 1 - parity) / 2,
                        #[inline(always)]
                        |i, lane| {
                            (
                                simd.splat_f64s(rows[2 * i + parity].weights[m]),
                                load::<S>(&v[2 * i + parity].0, lane),
                            )
                        },
                    );
                }
            }

            let mut size = simd.splat_f64s(0.0);
            for value in &v[..rows.len()] {
                for lane in (0..BLOCK).step_by(S::F64_LANES) {
                    size = larger(simd, size, load::<S>(&value.0, lane));
                }
            }
            if simd.reduce_max_f64s(size) < *negligible {
                break;
            }
        }
        for (m, (even, odd)) in halves[0].iter().zip(&halves[1]).enumerate() {
            for lane in 0..BLOCK {
                (weights[m].0[lane], weights[table.order - 1 - m].0[lane]) =
                    (even.0[lane] + odd.0[lane], even.0[lane] - odd.0[lane]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn order_4_has_its_known_weights() {
        // From the series summed to convergence. The table stops at degree 4, which costs about 1e-5 of the largest.
        let expected = [
            3.056807775009576e-4,
            -3.996355474119929e-3,
            -3.94106952088113e-3,
            3.048034889052148e-4,
        ];
        let potential = crate::ReggeWheeler::new(0, 2).unwrap();
        let mut weigher = Weigher::new(
            &potential,
            &nullcone_generated::centred_4::TABLE,
            0.25,
            1e-15,
        );
        pulp::Arch::new().dispatch(weigher.expand(
            |lane| crate::tortoise(6.0) + 0.5 * lane as f64,
            2,
            6.0,
        ));
        for (weight, expected) in weigher.weights.iter().zip(expected) {
            assert!(
                (weight.0[0] - expected).abs() < 1e-7,
                "{} against {expected}",
                weight.0[0]
            );
        }
    }
}
