//! Polynomials on [-1, 1], held by their values at 16 Chebyshev points that include both ends.

use std::f64::consts::PI;
use std::sync::LazyLock;

use pulp::{Scalar, Simd};
use twofloat::TwoFloat;

use super::simd::{dot, load, store};

/// The number of nodes.
pub const NODES: usize = 16;

/// Values at the nodes.
pub type Line = [f64; NODES];

/// Values on the square of nodes, or a matrix that acts on a [`Line`].
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Square(pub [Line; NODES]);

/// The nodes, and what acts on values there.
pub struct Basis {
    /// From -1 to 1.
    pub nodes: Line,
    /// Row i integrates from -1 to node i.
    pub integral: Square,
    /// The transpose of `integral`.
    pub integral_transposed: Square,
    barycentric: Line,
}

/// The one basis.
pub static BASIS: LazyLock<Basis> = LazyLock::new(Basis::new);

impl Basis {
    /// Works in double-double, so that errors in the matrix do not add up over many patches.
    fn new() -> Self {
        let last = (NODES - 1) as f64;
        let nodes: Line =
            std::array::from_fn(|i| (PI * (2.0 * i as f64 - last) / (2.0 * last)).sin());
        let (mut integral, mut integral_transposed, mut barycentric) =
            (Square::default(), Square::default(), [0.0; NODES]);
        for j in 0..NODES {
            let mut polynomial = vec![TwoFloat::from(1.0)];
            let mut scale = TwoFloat::from(1.0);
            for &root in nodes.iter().filter(|&&root| root != nodes[j]) {
                polynomial.insert(0, TwoFloat::from(0.0));
                for p in 0..polynomial.len() - 1 {
                    polynomial[p] = polynomial[p] - polynomial[p + 1] * root;
                }
                scale *= TwoFloat::new_sub(nodes[j], root);
            }
            let primitive = |x: f64| {
                let terms = polynomial.iter().enumerate().rev();
                terms.fold(TwoFloat::from(0.0), |sum, (p, term)| {
                    (sum + *term / (p + 1) as f64) * x
                })
            };
            barycentric[j] = 1.0 / scale.hi();
            for (i, &node) in nodes.iter().enumerate() {
                let rough = (primitive(node) - primitive(-1.0)) / scale.hi();
                integral.0[i][j] = (rough - rough * (scale.lo() / scale.hi())).hi();
                integral_transposed.0[j][i] = integral.0[i][j];
            }
        }
        Self {
            nodes,
            integral,
            integral_transposed,
            barycentric,
        }
    }

    /// The weights that interpolate at `position`.
    #[inline(always)]
    pub fn weights<S: Simd>(&self, simd: S, position: f64) -> Line {
        let (mut weights, mut total) = ([0.0; NODES], simd.splat_f64s(0.0));
        for lane in (0..NODES).step_by(S::F64_LANES) {
            // On a node that weight swamps the others, as it should. Elsewhere 1e-100 changes nothing.
            let gap = simd.add_f64s(
                simd.sub_f64s(simd.splat_f64s(position), load::<S>(&self.nodes, lane)),
                simd.splat_f64s(1e-100),
            );
            let weight = simd.div_f64s(load::<S>(&self.barycentric, lane), gap);
            store::<S>(&mut weights, lane, weight);
            total = simd.add_f64s(total, weight);
        }
        let scale = simd.splat_f64s(simd.reduce_sum_f64s(total).recip());
        for lane in (0..NODES).step_by(S::F64_LANES) {
            // This turns the swamped weights into exact zeros.
            let tiny = simd.splat_f64s(1e-60);
            let weight = simd.sub_f64s(
                simd.mul_add_e_f64s(load::<S>(&weights, lane), scale, tiny),
                tiny,
            );
            store::<S>(&mut weights, lane, weight);
        }
        weights
    }

    /// The polynomial with these `values`, at `position`.
    pub fn interpolate(&self, values: &Line, position: f64) -> f64 {
        dot(Scalar, &self.weights(Scalar, position), values)
    }

    /// The integral of the polynomial with these `values` from -1 to each node.
    pub fn integrate(&self, values: &Line) -> Line {
        self.integral.0.map(|row| dot(Scalar, &row, values))
    }
}

impl Square {
    /// The sum of the rows with these weights.
    #[inline(always)]
    pub fn combine_rows<S: Simd>(&self, simd: S, weights: &Line) -> Line {
        let mut line = [0.0; NODES];
        for lane in (0..NODES).step_by(S::F64_LANES) {
            let mut sum = simd.splat_f64s(0.0);
            for (row, &weight) in self.0.iter().zip(weights) {
                sum = simd.mul_add_e_f64s(simd.splat_f64s(weight), load::<S>(row, lane), sum);
            }
            store::<S>(&mut line, lane, sum);
        }
        line
    }

    /// Column `j`.
    #[inline(always)]
    pub fn column(&self, j: usize) -> Line {
        std::array::from_fn(|i| self.0[i][j])
    }
}
