//! One rectangular patch of Chebyshev collocation. Its rows run along b, one for each node in a.
//!
//! With the patch starting at (a1, b1), the wave equation is
//!
//! ```text
//! g(a, b) = g(a, b1) + g(a1, b) - g(a1, b1) - (1/4) double integral of U g
//! ```
//!
//! Derivatives are also computed from integrals, which avoids any loss of precision:
//! `d_a^p g (a, b) = d_a^p g (a, b1) - (1/4) integral d_a^(p-1) (U g) db`, and likewise for b.

use pulp::{Scalar, Simd};

use super::medium::Medium;
use crate::numerics::chebyshev::{BAND, BASIS, LAST_NODE, Line, NODES, Square, multiply_band};
use crate::numerics::series::largest;
use crate::numerics::simd::{dot, larger, load, store};
use crate::wave::problem::coordinates::{Axis, Null};
use crate::wave::problem::derivative::HIGHEST_ORDER;
use crate::wave::problem::quantities::G_ON_CONE;

/// The maximum number of Picard iterations. They converge like the series of J0, so far fewer are
/// needed.
const MOST_ITERATIONS: usize = 60;
/// The change in a Picard iteration, in ulp of the values, that is attributed to round-off.
const SETTLED_ULP: f64 = 4.0;

/// A field along one edge of a patch.
#[derive(Clone, Copy, Default)]
pub struct Edge {
    /// `derivatives[p]` is the field's p-th derivative along the edge, for p from 0.
    derivatives: [Line; HIGHEST_ORDER + 1],
}

impl Edge {
    pub fn on_cone() -> Self {
        let mut edge = Self::default();
        edge.derivatives[0] = [G_ON_CONE; NODES];
        edge
    }

    /// An edge of g_x0 on the light cone, where `g_x0 = -(1/4) integral U dx`. It is the first edge
    /// along `axis` of the patch that `medium` describes, and begins with the value `start`.
    pub fn of_base_derivative_on_cone(medium: &Medium, axis: Axis, start: f64) -> Self {
        let mut edge = Self::default();
        for (order, potential) in medium.potential.iter().enumerate() {
            let factor = -axis.x_rate().powi(order as i32 + 1) / 4.0;
            edge.derivatives[order + 1] =
                line_along(potential, axis, 0).map(|value| factor * value);
        }
        let integrals = BASIS.integrate(&edge.derivatives[1]);
        edge.derivatives[0] = integrals.map(|integral| start + medium.half_widths[axis] * integral);
        edge
    }

    /// The edge interpolated to new nodes, whose `positions` on this edge run from -1 to 1.
    pub fn resampled(&self, positions: Line) -> Self {
        let weights = positions.map(|position| BASIS.weights(Scalar, position));
        let resample = |line: Line| weights.map(|weights| dot(Scalar, &weights, &line));
        Self {
            derivatives: self.derivatives.map(resample),
        }
    }

    pub fn steepness(&self) -> f64 {
        largest(self.derivatives[1])
    }

    #[inline(always)]
    pub fn last_value(&self) -> f64 {
        self.derivatives[0][LAST_NODE]
    }
}

#[inline(always)]
fn line_along(square: &Square, axis: Axis, node: usize) -> Line {
    match axis {
        Axis::A => square.column(node),
        Axis::B => square.0[node],
    }
}

/// One field and its derivatives at the Chebyshev nodes of a patch.
#[derive(Default)]
pub struct Patch {
    values: Square,
    /// `derivatives[axis][p - 1]` is the p-th derivative along that axis.
    derivatives: Null<[Square; HIGHEST_ORDER]>,
}

impl Patch {
    /// The derivative of this `order` along an `axis`, which for order 0 is the field itself.
    #[inline(always)]
    pub fn derivative(&self, axis: Axis, order: usize) -> &Square {
        if order == 0 {
            &self.values
        } else {
            &self.derivatives[axis][order - 1]
        }
    }

    #[inline(always)]
    pub fn values(&self) -> &Square {
        &self.values
    }

    /// A truncation error estimate: the size of the last Chebyshev coefficients of the field's
    /// derivative along an `axis`.
    #[inline(always)]
    pub fn roughness<S: Simd>(&self, simd: S, axis: Axis) -> f64 {
        let slopes = self.derivative(axis, 1);
        let mut sum = 0.0;
        for weights in &BASIS.last_terms {
            sum += largest(match axis {
                Axis::A => slopes.combine_rows(simd, weights),
                Axis::B => slopes.combine_columns(simd, weights),
            });
        }
        sum
    }

    /// Solves for the field and its derivatives up to `order`, from the patch's two starting
    /// `edges`. On return, `edges` holds the two opposite edges.
    #[inline(always)]
    pub fn solve<S: Simd>(
        &mut self,
        simd: S,
        medium: &Medium,
        mut edges: Null<&mut Edge>,
        order: usize,
        accuracy: f64,
    ) {
        self.iterate(simd, medium, &edges, accuracy);
        for p in 1..=order {
            self.differentiate(simd, medium, &edges, p);
        }
        for axis in Axis::BOTH {
            for p in 0..=order {
                edges[axis].derivatives[p] = line_along(self.derivative(axis, p), axis, LAST_NODE);
            }
        }
    }

    /// Solves the integral equation by Picard iteration, until no value changes by more than
    /// `accuracy`. The next change would be far smaller. Rows are updated in bands, and each band
    /// uses the newest values of the rows before it.
    #[inline(always)]
    fn iterate<S: Simd>(
        &mut self,
        simd: S,
        medium: &Medium,
        edges: &Null<&mut Edge>,
        accuracy: f64,
    ) {
        let basis = &*BASIS;
        let (free, size) = without_potential(&edges.a.derivatives[0], &edges.b.derivatives[0]);
        let settled = accuracy.max(SETTLED_ULP * f64::EPSILON * size);
        let factor = simd.splat_f64s(-medium.half_widths.a * medium.half_widths.b / 4.0);

        let mut integral_along_b = Square::default();
        // `band` holds some rows of the double integral, which are then replaced by those of U g.
        let mut band = [[0.0; NODES]; BAND];
        self.values = Square::default();
        for _ in 0..MOST_ITERATIONS {
            let mut change = simd.splat_f64s(0.0);
            for first_row in (0..NODES).step_by(BAND) {
                multiply_band(
                    simd,
                    &basis.integral.0[first_row..],
                    &integral_along_b,
                    first_row,
                    &mut band,
                );
                for (i, row) in (first_row..).zip(&mut band) {
                    for j in (0..NODES).step_by(S::F64_LANES) {
                        let g = simd.mul_add_e_f64s(
                            factor,
                            load::<S>(row, j),
                            load::<S>(&free.0[i], j),
                        );
                        change = larger(
                            simd,
                            change,
                            simd.sub_f64s(g, load::<S>(&self.values.0[i], j)),
                        );
                        store::<S>(&mut self.values.0[i], j, g);
                        store::<S>(
                            row,
                            j,
                            simd.mul_f64s(g, load::<S>(&medium.potential[0].0[i], j)),
                        );
                    }
                }
                multiply_band(
                    simd,
                    &band,
                    &basis.integral_transposed,
                    0,
                    &mut integral_along_b.0[first_row..],
                );
            }
            if simd.reduce_max_f64s(change) <= settled {
                break;
            }
        }
    }

    /// Finds the p-th derivative along each axis, from the lower ones.
    #[inline(always)]
    fn differentiate<S: Simd>(
        &mut self,
        simd: S,
        medium: &Medium,
        edges: &Null<&mut Edge>,
        p: usize,
    ) {
        let basis = &*BASIS;
        let mut along_a = self
            .source(medium, Axis::A, p)
            .times(simd, &basis.integral_transposed);
        let mut along_b = basis.integral.times(simd, &self.source(medium, Axis::B, p));
        for i in 0..NODES {
            for j in 0..NODES {
                along_a.0[i][j] += edges.a.derivatives[p][i];
                along_b.0[i][j] += edges.b.derivatives[p][j];
            }
        }
        self.derivatives.a[p - 1] = along_a;
        self.derivatives.b[p - 1] = along_b;
    }

    /// `-(1/4) d^(p-1) (U g)` along `axis` by Leibniz's rule, times the half width across it.
    #[inline(always)]
    fn source(&self, medium: &Medium, axis: Axis, p: usize) -> Square {
        let mut source = Square::default();
        for on_potential in 0..p {
            // The binomial coefficient C(p - 1, on_potential). With p - 1 <= 2, only C(2, 1) is not
            // 1.
            let binomial = if on_potential == 1 {
                (p - 1) as f64
            } else {
                1.0
            };
            let factor = -binomial
                * axis.x_rate().powi(on_potential as i32)
                * medium.half_widths[axis.other()]
                / 4.0;
            let potential = medium.potential[on_potential].0.as_flattened();
            let field = self.derivative(axis, p - 1 - on_potential).0.as_flattened();
            for (node, sum) in source.0.as_flattened_mut().iter_mut().enumerate() {
                *sum += factor * potential[node] * field[node];
            }
        }
        source
    }
}

/// The solution for U = 0, `g(a, b1) + g(a1, b) - g(a1, b1)`, and its largest absolute value in the
/// first and last columns.
#[inline(always)]
fn without_potential(along_a: &Line, along_b: &Line) -> (Square, f64) {
    let mut free = Square::default();
    let mut size: f64 = 0.0;
    for (row, on_a) in free.0.iter_mut().zip(along_a) {
        for (value, on_b) in row.iter_mut().zip(along_b) {
            *value = (on_a - along_a[0]) + on_b;
        }
        size = size.max(row[0].abs()).max(row[LAST_NODE].abs());
    }
    (free, size)
}
