//! One patch of the collocation: rows run along b, and there is one for each node in a.
//!
//! With the patch starting at (a1, b1), the wave equation is
//!
//! ```text
//! g(a, b) = g(a, b1) + g(a1, b) - g(a1, b1) - (1/4) double integral of U g
//! ```
//!
//! Derivatives come from integrals too, so they lose no digits:
//! `d_a^p g (a, b) = d_a^p g (a, b1) - (1/4) integral d_a^(p-1) (U g) db`, and likewise for b.

use pulp::Simd;

use crate::numerics::chebyshev::{BASIS, Line, NODES, Square};
use crate::numerics::series::derivative;
use crate::numerics::simd::{larger, load, store};
use crate::potential::{Potential, taylor};

/// Terms of the potential's series about the middle of a patch.
pub const TAYLOR_TERMS: usize = 20;
/// The highest derivative.
pub const DEEPEST: usize = 3;
/// Rows that are updated together.
const BAND: usize = 4;
/// The iteration converges like the series of J0, so it needs far fewer sweeps than this.
const MOST_SWEEPS: usize = 60;
const LAST: usize = NODES - 1;

/// A field along one side of a patch, then its derivatives along that side.
pub type Edge = [Line; DEEPEST + 1];

/// The first band of rows of the product `left right`.
#[inline(always)]
fn multiply_band<S: Simd>(simd: S, left: &[Line], right: &Square, product: &mut [Line]) {
    let (left, product) = (&left[..BAND], &mut product[..BAND]);
    for start in (0..NODES).step_by(2 * S::F64_LANES) {
        let mut sums = [[simd.splat_f64s(0.0); 2]; BAND];
        for (k, row) in right.0.iter().enumerate() {
            let pair = [load::<S>(row, start), load::<S>(row, start + S::F64_LANES)];
            for (sum, left) in sums.iter_mut().zip(left) {
                let factor = simd.splat_f64s(left[k]);
                *sum = [
                    simd.mul_add_e_f64s(factor, pair[0], sum[0]),
                    simd.mul_add_e_f64s(factor, pair[1], sum[1]),
                ];
            }
        }
        for (row, sum) in product.iter_mut().zip(sums) {
            store::<S>(row, start, sum[0]);
            store::<S>(row, start + S::F64_LANES, sum[1]);
        }
    }
}

#[inline(always)]
fn multiply<S: Simd>(simd: S, left: &Square, right: &Square) -> Square {
    let mut product = Square::default();
    for first in (0..NODES).step_by(BAND) {
        multiply_band(simd, &left.0[first..], right, &mut product.0[first..]);
    }
    product
}

/// The potential on a patch.
#[derive(Default)]
pub struct Medium {
    /// Half the width in a, and in b.
    half: [f64; 2],
    /// U and its derivatives in x, as far as they are needed.
    potential: [Square; DEEPEST],
}

impl Medium {
    /// Moves to the patch with these `half` widths about `x`, with `count` of U, U' and U''.
    #[inline(always)]
    pub fn place<S: Simd>(
        &mut self,
        simd: S,
        potential: &dyn Potential,
        x: f64,
        half: [f64; 2],
        count: usize,
    ) {
        self.half = half;
        let basis = &*BASIS;
        let mut series = taylor::<TAYLOR_TERMS>(potential, x).to_vec();
        let (radius, size) = ((half[0] + half[1]) / 2.0, series[0].abs());
        while count == 1 && series.len() > 2 && {
            let last = series.len() - 1;
            (series[last].abs() * radius + series[last - 1].abs()) * radius.powi(last as i32 - 1)
                < 1e-18 * size
        } {
            series.pop();
        }
        let mut offsets = Square::default();
        for (row, node) in offsets.0.iter_mut().zip(basis.nodes) {
            for (offset, other) in row.iter_mut().zip(basis.nodes) {
                *offset = (half[1] * other - half[0] * node) / 2.0;
            }
        }
        for (order, values) in self.potential[..count].iter_mut().enumerate() {
            if order > 0 {
                series = derivative(&series);
            }
            let chunks = offsets.0.as_flattened().chunks_exact(8 * S::F64_LANES);
            for (offsets, values) in chunks.zip(
                values
                    .0
                    .as_flattened_mut()
                    .chunks_exact_mut(8 * S::F64_LANES),
            ) {
                let mut sums = [simd.splat_f64s(0.0); 8];
                for &term in series.iter().rev() {
                    for (i, sum) in sums.iter_mut().enumerate() {
                        *sum = simd.mul_add_e_f64s(
                            *sum,
                            load::<S>(offsets, i * S::F64_LANES),
                            simd.splat_f64s(term),
                        );
                    }
                }
                for (i, sum) in sums.into_iter().enumerate() {
                    store::<S>(values, i * S::F64_LANES, sum);
                }
            }
        }
    }

    /// The x0 derivative of g along the cone, `-(1/4) integral U dx`, on the side that runs along
    /// `axis` from the value `start`.
    pub fn base_derivative_on_cone(&self, axis: usize, start: f64) -> Edge {
        let slope = slope(axis);
        let mut edge = Edge::default();
        for (order, potential) in self.potential.iter().enumerate() {
            let along = if axis == 0 {
                potential.column(0)
            } else {
                potential.0[0]
            };
            edge[order + 1] = along.map(|value| -slope.powi(order as i32 + 1) * value / 4.0);
        }
        edge[0] = BASIS
            .integrate(&edge[1])
            .map(|integral| start + self.half[axis] * integral);
        edge
    }
}

/// dx/da or dx/db.
fn slope(axis: usize) -> f64 {
    if axis == 0 { -0.5 } else { 0.5 }
}

/// One field on a patch.
#[derive(Default)]
pub struct Patch {
    pub values: Square,
    /// `pure[axis][p - 1]` is the p-th derivative in a or in b.
    pub pure: [[Square; DEEPEST]; 2],
}

impl Patch {
    /// Solves the patch from its `edges`, the one along a and the one along b, and replaces them
    /// with the far ones. Stops once a sweep changes nothing by `accuracy`, when the next would
    /// change far less.
    #[inline(always)]
    pub fn solve<S: Simd>(
        &mut self,
        simd: S,
        medium: &Medium,
        edges: [&mut Edge; 2],
        order: usize,
        accuracy: f64,
    ) {
        let basis = &*BASIS;
        let [along_a, along_b] = edges;
        let area = -medium.half[0] * medium.half[1] / 4.0;
        let mut free = Square::default();
        let mut size: f64 = 0.0;
        for (row, side) in free.0.iter_mut().zip(along_a[0]) {
            for (value, top) in row.iter_mut().zip(along_b[0]) {
                *value = (side - along_a[0][0]) + top;
            }
            size = size.max(row[0].abs()).max(row[LAST].abs());
        }
        let settled = accuracy.max(4.0 * f64::EPSILON * size);

        // Picard's iteration, a band at a time so that each uses the newest values of those above.
        // `inner` is the integral of U g along b.
        let mut inner = Square::default();
        let mut scratch = [[0.0; NODES]; BAND];
        self.values = Square::default();
        for _ in 0..MOST_SWEEPS {
            let mut change = simd.splat_f64s(0.0);
            for first in (0..NODES).step_by(BAND) {
                multiply_band(simd, &basis.integral.0[first..], &inner, &mut scratch);
                for (i, row) in (first..).zip(&mut scratch) {
                    for j in (0..NODES).step_by(S::F64_LANES) {
                        let value = simd.mul_add_e_f64s(
                            simd.splat_f64s(area),
                            load::<S>(row, j),
                            load::<S>(&free.0[i], j),
                        );
                        let moved = simd.sub_f64s(value, load::<S>(&self.values.0[i], j));
                        change = larger(simd, change, moved);
                        store::<S>(&mut self.values.0[i], j, value);
                        store::<S>(
                            row,
                            j,
                            simd.mul_f64s(value, load::<S>(&medium.potential[0].0[i], j)),
                        );
                    }
                }
                multiply_band(
                    simd,
                    &scratch,
                    &basis.integral_transposed,
                    &mut inner.0[first..],
                );
            }
            if simd.reduce_max_f64s(change) <= settled {
                break;
            }
        }

        for p in 1..=order {
            let source = self.source(medium, 0, p);
            self.pure[0][p - 1] = multiply(simd, &source, &basis.integral_transposed);
            let source = self.source(medium, 1, p);
            self.pure[1][p - 1] = multiply(simd, &basis.integral, &source);
            for (i, &side) in along_a[p].iter().enumerate() {
                for (j, &top) in along_b[p].iter().enumerate() {
                    self.pure[0][p - 1].0[i][j] += side;
                    self.pure[1][p - 1].0[i][j] += top;
                }
            }
            along_a[p] = self.pure[0][p - 1].column(LAST);
            along_b[p] = self.pure[1][p - 1].0[LAST];
        }
        along_a[0] = self.values.column(LAST);
        along_b[0] = self.values.0[LAST];
    }

    /// `-(1/4) d^(p-1) (U g)` along `axis` by Leibniz's rule, times the half width across it.
    #[inline(always)]
    fn source(&self, medium: &Medium, axis: usize, p: usize) -> Square {
        let mut source = Square::default();
        for on_potential in 0..p {
            let binomial = if on_potential == 1 { p - 1 } else { 1 } as f64;
            let factor =
                -binomial * slope(axis).powi(on_potential as i32) * medium.half[1 - axis] / 4.0;
            let field = (p - 1 - on_potential)
                .checked_sub(1)
                .map_or(&self.values, |lower| &self.pure[axis][lower]);
            let terms = medium.potential[on_potential]
                .0
                .as_flattened()
                .iter()
                .zip(field.0.as_flattened());
            for (sum, (potential, value)) in source.0.as_flattened_mut().iter_mut().zip(terms) {
                *sum += factor * potential * value;
            }
        }
        source
    }
}
