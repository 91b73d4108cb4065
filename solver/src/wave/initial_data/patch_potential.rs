//! The potential at the Chebyshev nodes of one collocation patch.

use pulp::Simd;

use super::mesh::Rectangle;
use crate::numerics::chebyshev::{BASIS, NODES, Square, nodes_between};
use crate::numerics::scalar::Scalar;
use crate::numerics::series::derivative;
use crate::numerics::simd::{load, store};
use crate::wave::plan::patch_size::PATCH_SERIES_TERMS;
use crate::wave::problem::coordinates::Null;
use crate::wave::problem::derivative::HIGHEST_ORDER;
use crate::wave::problem::potential::{Potential, taylor};

/// The size, relative to the potential U, below which a Taylor term of U is lost in round-off and
/// is dropped.
const NEGLIGIBLE_TERM: f64 = 1e-18;
/// The number of SIMD vectors whose Taylor series are summed together, to hide instruction latency.
const VECTORS: usize = 8;

/// The size of one patch, and the potential on it.
#[derive(Default)]
pub struct PatchPotential<T: Scalar = f64, const N: usize = NODES> {
    pub half_widths: Null,
    /// The potential U, dU/dx and d^2U/dx^2 at the nodes. Only those that are needed are filled in.
    pub potential: [Square<T, N>; HIGHEST_ORDER],
}

impl PatchPotential {
    /// Evaluates the first `count` of the potential U, U' and U'' on the patch with these
    /// `half_widths`, from one Taylor series about its centre `x`.
    #[inline(always)]
    pub fn move_to<S: Simd>(
        &mut self,
        simd: S,
        potential: &dyn Potential,
        x: f64,
        half_widths: Null,
        count: usize,
    ) {
        self.half_widths = half_widths;
        let nodes = BASIS.nodes;
        let mut offsets = Square::default();
        for (row, node_in_a) in offsets.0.iter_mut().zip(nodes) {
            for (offset, node_in_b) in row.iter_mut().zip(nodes) {
                *offset = (half_widths.b * node_in_b - half_widths.a * node_in_a) / 2.0;
            }
        }

        let mut series = taylor::<PATCH_SERIES_TERMS>(potential, x).to_vec();
        if count == 1 {
            drop_negligible_terms(&mut series, half_widths.lag());
        }
        for (order, values) in self.potential[..count].iter_mut().enumerate() {
            if order > 0 {
                series = derivative(&series);
            }
            sum_series(simd, &series, &offsets, values);
        }
    }

    /// Evaluates the first `count` of U, U' and U'' on a `rectangle` of any size, by calling the
    /// `potential` at every node, with `x = (b - a)/2` from its null coordinates.
    pub fn sample(&mut self, potential: &dyn Potential, rectangle: Rectangle, count: usize) {
        self.half_widths = rectangle.half_widths();
        let nodes = Null::from_fn(|axis| nodes_between(rectangle.start[axis], rectangle.end[axis]));
        let mut series = [0.0; HIGHEST_ORDER];
        for (i, a) in nodes.a.into_iter().enumerate() {
            for (j, b) in nodes.b.into_iter().enumerate() {
                potential.taylor(Null { a, b }.offset(), &mut series[..count]);
                let mut factorial = 1.0;
                for (order, values) in self.potential[..count].iter_mut().enumerate() {
                    values.0[i][j] = factorial * series[order];
                    factorial *= (order + 1) as f64;
                }
            }
        }
    }
}

#[inline(always)]
fn drop_negligible_terms(series: &mut Vec<f64>, radius: f64) {
    // The last two terms are tested together, since every other term may vanish.
    while let [first, .., before_last, last] = series[..] {
        let size = (last.abs() * radius + before_last.abs()) * radius.powi(series.len() as i32 - 2);
        if size < NEGLIGIBLE_TERM * first.abs() {
            series.pop();
        } else {
            return;
        }
    }
}

#[inline(always)]
fn sum_series<S: Simd>(simd: S, series: &[f64], offsets: &Square, values: &mut Square) {
    let offsets = offsets
        .0
        .as_flattened()
        .chunks_exact(VECTORS * S::F64_LANES);
    let values = values
        .0
        .as_flattened_mut()
        .chunks_exact_mut(VECTORS * S::F64_LANES);
    for (offsets, values) in offsets.zip(values) {
        let mut sums = [simd.splat_f64s(0.0); VECTORS];
        for &term in series.iter().rev() {
            for (vector, sum) in sums.iter_mut().enumerate() {
                let offset = load::<S>(offsets, vector * S::F64_LANES);
                *sum = simd.mul_add_e_f64s(*sum, offset, simd.splat_f64s(term));
            }
        }
        for (vector, sum) in sums.into_iter().enumerate() {
            store::<S>(values, vector * S::F64_LANES, sum);
        }
    }
}
