//! Polynomials on [-1, 1], held by their values at Chebyshev points that include both ends.
//!
//! The basis and the matrix products take any scalar and any number of points. The defaults are 16
//! points in doubles.

use std::f64::consts::PI;
use std::sync::LazyLock;

use pulp::Simd;

use super::double_double::DoubleDouble;
use super::lanes::Lanes;
use super::quadrature::precise_gauss_rule;
use super::real::Real;
use super::scalar::Scalar;
use super::simd::dot;

/// The number of Chebyshev nodes on [-1, 1].
pub const NODES: usize = 16;
/// The index of the node at 1.
pub const LAST_NODE: usize = NODES - 1;
/// The number of rows of a product of two [`Square`] matrices that are computed together.
pub const BAND: usize = 4;
/// An offset added to the distance from a node, so that barycentric interpolation never divides by
/// zero. Any nonzero distance is unchanged by it.
const TINY_DISTANCE: f64 = 1e-100;
/// A number added to and subtracted from each interpolation weight. When interpolating exactly at a
/// node, this rounds the tiny weights of the other nodes to zero.
const TINY_WEIGHT: f64 = 1e-60;

/// The values of a function at the Chebyshev nodes.
pub type Line<T = f64, const N: usize = NODES> = [T; N];

/// Values on the two-dimensional grid of Chebyshev nodes, or a matrix that acts on a [`Line`].
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Square<T = f64, const N: usize = NODES>(pub [[T; N]; N]);

impl<T: Scalar, const N: usize> Default for Square<T, N> {
    #[inline(always)]
    fn default() -> Self {
        Self([[T::default(); N]; N])
    }
}

/// The Chebyshev nodes, with the matrices and weights that act on values at those nodes.
pub struct Basis<T = f64, const N: usize = NODES> {
    /// The Chebyshev nodes, in increasing order from -1 to 1.
    pub nodes: [T; N],
    /// The integration matrix. Row i holds the weights of the integral from -1 to node i.
    pub integral: Square<T, N>,
    pub integral_transposed: Square<T, N>,
    /// The weights that turn values at the nodes into the last two Chebyshev coefficients, up to
    /// their signs.
    pub last_terms: [[f64; N]; 2],
    barycentric: [T; N],
}

pub static BASIS: LazyLock<Basis> = LazyLock::new(Basis::new);

/// The number of Chebyshev nodes that are used in double-double.
pub const PRECISE_NODES: usize = 32;

/// A real number that has a ready-made basis of `N` nodes.
pub trait WithBasis<const N: usize>: Real {
    fn basis() -> &'static Basis<Self, N>;
}

impl WithBasis<NODES> for f64 {
    #[inline(always)]
    fn basis() -> &'static Basis {
        &BASIS
    }
}

impl WithBasis<PRECISE_NODES> for DoubleDouble {
    fn basis() -> &'static Basis<Self, PRECISE_NODES> {
        static PRECISE_BASIS: LazyLock<Basis<DoubleDouble, PRECISE_NODES>> =
            LazyLock::new(Basis::new);
        &PRECISE_BASIS
    }
}

impl<T: Scalar, const N: usize> Basis<T, N> {
    /// Builds the basis in double-double, for the nodes as the scalar rounds them. Round-off in the
    /// integration matrix then does not accumulate over many patches.
    pub fn new() -> Self {
        let last = (N - 1) as f64;
        let exact = |i: usize| (DoubleDouble::PI * (2.0 * i as f64 - last) / (2.0 * last)).sin();
        let nodes: [DoubleDouble; N] = std::array::from_fn(|i| match T::EPSILON < f64::EPSILON {
            true => exact(i),
            false => exact(i).hi().into(),
        });
        // The Lagrange polynomial of node j is `barycentric[j]` times this product, without factor
        // j.
        let product = |x: DoubleDouble| {
            let factors = nodes.iter().filter(|&&node| node != x);
            factors.fold(DoubleDouble::ONE, |product, &node| product * (x - node))
        };
        let barycentric = nodes.map(|node| product(node).recip());

        let rule = precise_gauss_rule(N.div_ceil(2));
        let mut integral = [[DoubleDouble::ZERO; N]; N];
        for (row, &end) in integral.iter_mut().zip(&nodes).skip(1) {
            for &(place, weight) in &rule {
                let x = (end + 1.0) * place - 1.0;
                let weighted = (end + 1.0) * weight * product(x);
                for j in 0..N {
                    row[j] += weighted * barycentric[j] / (x - nodes[j]);
                }
            }
        }
        let integral = integral.map(|row| row.map(T::from_precise));
        Self {
            nodes: nodes.map(T::from_precise),
            integral: Square(integral),
            integral_transposed: Square(std::array::from_fn(|j| integral.map(|row| row[j]))),
            last_terms: [N - 2, N - 1].map(weights_of_term),
            barycentric: barycentric.map(T::from_precise),
        }
    }
}

impl<T: Real, const N: usize> Basis<T, N> {
    /// The barycentric weights that interpolate values at the nodes to the abscissa `position` in
    /// [-1, 1].
    #[inline(always)]
    pub fn weights<S: Simd>(&self, simd: S, position: T) -> Line<T, N> {
        let (mut weights, mut total) = ([T::default(); N], T::zeros(simd));
        for lane in (0..N).step_by(S::F64_LANES) {
            // If the abscissa `position` is a node, `TINY_DISTANCE` makes that node's weight
            // dominate the rest.
            let gap = T::sum(
                simd,
                T::difference(
                    simd,
                    T::splat(simd, position),
                    T::load(simd, &self.nodes, lane),
                ),
                T::splat(simd, TINY_DISTANCE.into()),
            );
            let weight = T::quotient(simd, T::load(simd, &self.barycentric, lane), gap);
            T::store(simd, &mut weights, lane, weight);
            total = T::sum(simd, total, weight);
        }
        let scale = T::splat(simd, T::from(1.0) / T::total(simd, total));
        for lane in (0..N).step_by(S::F64_LANES) {
            let tiny = T::splat(simd, TINY_WEIGHT.into());
            let weight = T::difference(
                simd,
                T::mul_add(simd, T::load(simd, &weights, lane), scale, tiny),
                tiny,
            );
            T::store(simd, &mut weights, lane, weight);
        }
        weights
    }

    pub fn interpolate(&self, values: &Line<T, N>, position: T) -> T {
        dot(pulp::Scalar, &self.weights(pulp::Scalar, position), values)
    }

    /// The integral of the polynomial with these `values` from -1 to each node.
    pub fn integrate(&self, values: &Line<T, N>) -> Line<T, N> {
        self.integral.0.map(|row| dot(pulp::Scalar, &row, values))
    }
}

impl Basis {
    pub fn differentiate(&self, values: &Line) -> Line {
        std::array::from_fn(|i| {
            let mut slope = 0.0;
            for j in (0..NODES).filter(|&j| j != i) {
                let chord = (values[j] - values[i]) / (self.nodes[i] - self.nodes[j]);
                slope += self.barycentric[j] / self.barycentric[i] * chord;
            }
            slope
        })
    }

    /// The sum of the magnitudes of the last two Chebyshev coefficients of `values`. For samples of
    /// a smooth function, this sum exceeds the interpolation error.
    pub fn truncation_estimate(&self, values: &Line) -> f64 {
        let [first, second] = self.last_terms.map(|term| dot(pulp::Scalar, &term, values));
        first.abs() + second.abs()
    }
}

/// The magnitude of the Chebyshev coefficient of this `degree`, from `values` at the nodes.
pub fn term_size(values: &Line, degree: usize) -> f64 {
    dot(pulp::Scalar, &weights_of_term::<NODES>(degree), values).abs()
}

/// The weights that turn values at the nodes into the Chebyshev coefficient of this `degree`.
fn weights_of_term<const N: usize>(degree: usize) -> [f64; N] {
    let last = N - 1;
    let halved_at_ends = |index: usize| {
        if index.is_multiple_of(last) { 0.5 } else { 1.0 }
    };
    std::array::from_fn(|node| {
        let angle = PI * (degree * node % (2 * last)) as f64 / last as f64;
        2.0 / last as f64 * halved_at_ends(degree) * halved_at_ends(node) * angle.cos()
    })
}

/// The Chebyshev nodes, mapped linearly from [-1, 1] to the interval from `start` to `end`.
pub fn nodes_between(start: f64, end: f64) -> Line {
    // Each node is measured from the nearer end, which keeps its precision when that end is far
    // smaller in magnitude than the other.
    BASIS.nodes.map(|node| {
        if node < 0.0 {
            start + (end - start) * (1.0 + node) / 2.0
        } else {
            end - (end - start) * (1.0 - node) / 2.0
        }
    })
}

/// Maps a coordinate `place` linearly from the interval `start` to `end` onto [-1, 1].
#[inline(always)]
pub fn position_between(start: f64, end: f64, place: f64) -> f64 {
    2.0 * (place - start) / (end - start) - 1.0
}

/// Computes the first [`BAND`] rows of the matrix product `left right`.
///
/// The rows of `right` are read cyclically from `first_row`. If the rows before `first_row` were
/// only just written, the processor can work on the others while those stores complete.
#[inline(always)]
pub fn multiply_band<S: Simd, T: Lanes, const N: usize>(
    simd: S,
    left: &[[T; N]],
    right: &Square<T, N>,
    first_row: usize,
    product: &mut [[T; N]],
) {
    let (left, product, lanes) = (&left[..BAND], &mut product[..BAND], T::lanes::<S>());
    // Two SIMD vectors of each row are summed at once, so each element of `left` is loaded once for
    // both.
    for start in (0..N).step_by(2 * lanes) {
        let mut sums = [[T::splat(simd, T::default()); 2]; BAND];
        for count in 0..N {
            let k = (first_row + count) % N;
            let row = &right.0[k];
            let (first, second) = (T::load(simd, row, start), T::load(simd, row, start + lanes));
            for (sum, left) in sums.iter_mut().zip(left) {
                let factor = T::splat(simd, left[k]);
                sum[0] = T::product_plus(simd, [factor, first], sum[0]);
                sum[1] = T::product_plus(simd, [factor, second], sum[1]);
            }
        }
        for (row, sum) in product.iter_mut().zip(sums) {
            T::store(simd, row, start, sum[0]);
            T::store(simd, row, start + lanes, sum[1]);
        }
    }
}

impl<T: Lanes, const N: usize> Square<T, N> {
    #[inline(always)]
    pub fn times<S: Simd>(&self, simd: S, right: &Self) -> Self {
        let mut product = Self::default();
        for first in (0..N).step_by(BAND) {
            multiply_band(simd, &self.0[first..], right, 0, &mut product.0[first..]);
        }
        product
    }

    #[inline(always)]
    pub fn column(&self, j: usize) -> [T; N] {
        std::array::from_fn(|i| self.0[i][j])
    }
}

impl<T: Real, const N: usize> Square<T, N> {
    /// The matrix-vector product `sum_j weights[j] column_j`.
    #[inline(always)]
    pub fn combine_columns<S: Simd>(&self, simd: S, weights: &[T; N]) -> [T; N] {
        let mut line = [T::default(); N];
        for (value, row) in line.iter_mut().zip(&self.0) {
            *value = dot(simd, weights, row);
        }
        line
    }

    /// The vector-matrix product `sum_i weights[i] row_i`.
    #[inline(always)]
    pub fn combine_rows<S: Simd>(&self, simd: S, weights: &[T; N]) -> [T; N] {
        let mut line = [T::default(); N];
        for lane in (0..N).step_by(S::F64_LANES) {
            let mut sum = T::zeros(simd);
            for (row, &weight) in self.0.iter().zip(weights) {
                sum = T::mul_add(simd, T::splat(simd, weight), T::load(simd, row, lane), sum);
            }
            T::store(simd, &mut line, lane, sum);
        }
        line
    }

    /// Interpolates in two dimensions, given the interpolation weights of the rows and the columns.
    #[inline(always)]
    pub fn interpolate<S: Simd>(&self, simd: S, of_rows: &[T; N], of_columns: &[T; N]) -> T {
        dot(simd, &self.combine_rows(simd, of_rows), of_columns)
    }
}
