//! One rectangular patch of Chebyshev collocation. Its rows run along the null coordinate b, one
//! for each node in the other, a.
//!
//! With the patch starting at (a1, b1), the wave equation for the mode g and potential U is
//!
//! ```text
//! g(a, b) = g(a, b1) + g(a1, b) - g(a1, b1) - (1/4) double integral of U g
//! ```
//!
//! Derivatives are also computed from integrals, which avoids any loss of precision:
//! `d_a^p g (a, b) = d_a^p g (a, b1) - (1/4) integral d_a^(p-1) (U g) db`, and likewise for b.

use pulp::Simd;

use super::patch_potential::PatchPotential;
use crate::numerics::chebyshev::{
    BAND, BASIS, Basis, LAST_NODE, Line, NODES, Square, multiply_band,
};
use crate::numerics::lanes::Lanes;
use crate::numerics::series::largest;
use crate::numerics::simd::dot;
use crate::wave::problem::coordinates::{Axis, Null};
use crate::wave::problem::derivative::HIGHEST_ORDER;
use crate::wave::problem::quantities::G_ON_CONE;

/// The maximum number of Picard iterations. They converge like the series of J0, so far fewer are
/// needed.
const MOST_ITERATIONS: usize = 60;
/// The change in a Picard iteration, in ulp of the values, that is attributed to round-off.
const SETTLED_ULP: f64 = 4.0;

/// A field along one edge of a patch.
#[derive(Clone, Copy)]
pub struct Edge<T = f64, const N: usize = NODES> {
    /// `derivatives[p]` is the field's p-th derivative along the edge, for p from 0.
    derivatives: [[T; N]; HIGHEST_ORDER + 1],
}

impl<T: Lanes, const N: usize> Default for Edge<T, N> {
    fn default() -> Self {
        let derivatives = [[T::default(); N]; _];
        Self { derivatives }
    }
}

impl<T: Lanes, const N: usize> Edge<T, N> {
    pub fn on_cone() -> Self {
        let mut edge = Self::default();
        edge.derivatives[0] = [G_ON_CONE.into(); N];
        edge
    }
}

impl Edge {
    /// An edge of the mode's derivative g_x0 on the light cone, where `g_x0 = -(1/4) integral U dx`
    /// for the potential U. It is the first edge along `axis` of the patch that `medium` describes,
    /// and begins with the value `start`.
    pub fn of_base_derivative_on_cone(medium: &PatchPotential, axis: Axis, start: f64) -> Self {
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
        let weights = positions.map(|position| BASIS.weights(pulp::Scalar, position));
        let resample = |line: Line| weights.map(|weights| dot(pulp::Scalar, &weights, &line));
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
fn line_along<T: Lanes, const N: usize>(square: &Square<T, N>, axis: Axis, node: usize) -> [T; N] {
    match axis {
        Axis::A => square.column(node),
        Axis::B => square.0[node],
    }
}

/// One field and its derivatives at the Chebyshev nodes of a patch.
#[derive(Default)]
pub struct Patch<T: Lanes = f64, const N: usize = NODES> {
    values: Square<T, N>,
    /// `derivatives[axis][p - 1]` is the p-th derivative along that axis.
    derivatives: Null<[Square<T, N>; HIGHEST_ORDER]>,
}

impl Patch {
    /// A truncation error estimate: the size of the last Chebyshev coefficients of the field's
    /// derivative along an `axis`.
    #[inline(always)]
    pub fn truncation_estimate<S: Simd>(&self, simd: S, axis: Axis) -> f64 {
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
}

impl<T: Lanes, const N: usize> Patch<T, N> {
    /// The derivative of this `order` along an `axis`, which for order 0 is the field itself.
    #[inline(always)]
    pub fn derivative(&self, axis: Axis, order: usize) -> &Square<T, N> {
        if order == 0 {
            &self.values
        } else {
            &self.derivatives[axis][order - 1]
        }
    }

    #[inline(always)]
    pub fn values(&self) -> &Square<T, N> {
        &self.values
    }

    /// Solves for the field and its derivatives up to `order`, from the patch's two starting
    /// `edges`. On return, `edges` holds the two opposite edges.
    #[inline(always)]
    pub fn solve<S: Simd>(
        &mut self,
        simd: S,
        basis: &Basis<T, N>,
        medium: &PatchPotential<T, N>,
        mut edges: Null<&mut Edge<T, N>>,
        order: usize,
        accuracy: f64,
    ) {
        self.iterate(simd, basis, medium, &edges, accuracy);
        for p in 1..=order {
            self.differentiate(simd, basis, medium, &edges, p);
        }
        for axis in Axis::BOTH {
            for p in 0..=order {
                edges[axis].derivatives[p] = line_along(self.derivative(axis, p), axis, N - 1);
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
        basis: &Basis<T, N>,
        medium: &PatchPotential<T, N>,
        edges: &Null<&mut Edge<T, N>>,
        accuracy: f64,
    ) {
        let (free, size) = without_potential(&edges.a.derivatives[0], &edges.b.derivatives[0]);
        let settled = accuracy.max(SETTLED_ULP * T::EPSILON * size);
        let factor = T::splat(
            simd,
            T::from(-medium.half_widths.a) * medium.half_widths.b / 4.0,
        );

        let mut integral_along_b = Square::default();
        // `band` holds some rows of the double integral, which are then replaced by those of the
        // potential times the mode, U g.
        let mut band = [[T::default(); N]; BAND];
        self.values = Square::default();
        for _ in 0..MOST_ITERATIONS {
            let mut change = simd.splat_f64s(0.0);
            for first_row in (0..N).step_by(BAND) {
                multiply_band(
                    simd,
                    &basis.integral.0[first_row..],
                    &integral_along_b,
                    first_row,
                    &mut band,
                );
                for (i, row) in (first_row..).zip(&mut band) {
                    for j in (0..N).step_by(T::lanes::<S>()) {
                        let (integral, free) = (T::load::<S>(row, j), T::load::<S>(&free.0[i], j));
                        let g = T::product_plus(simd, [factor, integral], free);
                        let previous = T::load::<S>(&self.values.0[i], j);
                        change = T::larger_difference(simd, change, [g, previous]);
                        T::store::<S>(&mut self.values.0[i], j, g);
                        let potential = T::load::<S>(&medium.potential[0].0[i], j);
                        T::store::<S>(row, j, T::product(simd, g, potential));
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
        basis: &Basis<T, N>,
        medium: &PatchPotential<T, N>,
        edges: &Null<&mut Edge<T, N>>,
        p: usize,
    ) {
        let mut along_a = self
            .source(medium, Axis::A, p)
            .times(simd, &basis.integral_transposed);
        let mut along_b = basis.integral.times(simd, &self.source(medium, Axis::B, p));
        for i in 0..N {
            for j in 0..N {
                along_a.0[i][j] = along_a.0[i][j] + edges.a.derivatives[p][i];
                along_b.0[i][j] = along_b.0[i][j] + edges.b.derivatives[p][j];
            }
        }
        self.derivatives.a[p - 1] = along_a;
        self.derivatives.b[p - 1] = along_b;
    }

    /// The integrand whose integral along the other null axis is the mode's `p`-th derivative along
    /// `axis`. It is `-(1/4) d^(p-1) (U g)`, for the potential U and mode g, scaled by the patch's
    /// half width along the other axis.
    #[inline(always)]
    fn source(&self, medium: &PatchPotential<T, N>, axis: Axis, p: usize) -> Square<T, N> {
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
                *sum = *sum + potential[node] * factor * field[node];
            }
        }
        source
    }
}

/// The mode without a potential, `g(a, b1) + g(a1, b) - g(a1, b1)` on a patch that starts at the
/// null coordinates (a1, b1), and its largest absolute value in the first and last columns.
#[inline(always)]
fn without_potential<T: Lanes, const N: usize>(
    along_a: &[T; N],
    along_b: &[T; N],
) -> (Square<T, N>, f64) {
    let mut free = Square::default();
    let mut size: f64 = 0.0;
    for (row, &on_a) in free.0.iter_mut().zip(along_a) {
        for (value, &on_b) in row.iter_mut().zip(along_b) {
            *value = (on_a - along_a[0]) + on_b;
        }
        size = size.max(row[0].size()).max(row[N - 1].size());
    }
    (free, size)
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;
    use crate::numerics::double_double::{ComplexDoubleDouble, DoubleDouble};
    use crate::numerics::series::horner;

    /// Solves the unit square behind the cone for a constant potential `u`, where the mode is
    /// `g = J0(sqrt(u a b))/2` in null coordinates, and compares g and g_a at the far corner with
    /// that series.
    fn reaches_round_off<T: Lanes, const N: usize>(u: T) {
        let mut medium = PatchPotential::<T, N> {
            half_widths: Null { a: 0.5, b: 0.5 },
            ..PatchPotential::default()
        };
        medium.potential[0] = Square([[u; N]; N]);
        let (mut a, mut b) = (Edge::on_cone(), Edge::on_cone());
        let edges = Null {
            a: &mut a,
            b: &mut b,
        };
        Patch::default().solve(pulp::Scalar, &Basis::new(), &medium, edges, 1, 0.0);

        let mut series = vec![T::from(G_ON_CONE)];
        for k in 1..30 {
            series.push(-series[k - 1] * u / (4 * k * k) as f64);
        }
        let slopes = crate::numerics::series::derivative(&series);
        for (found, terms) in a.derivatives.iter().zip([series, slopes]) {
            let miss = (found[N - 1] - horner(&terms, 1.0)).size();
            assert!(miss < 10.0 * T::EPSILON, "{miss:e} for {u:?}");
        }
    }

    #[test]
    fn a_patch_reaches_the_round_off_of_every_scalar() {
        reaches_round_off::<_, NODES>(3.0);
        reaches_round_off::<_, NODES>(Complex64::new(3.0, -2.0));
        reaches_round_off::<_, 32>(DoubleDouble::new(3.0));
        reaches_round_off::<_, 32>(ComplexDoubleDouble::new(3.0.into(), (-2.0).into()));
    }
}
