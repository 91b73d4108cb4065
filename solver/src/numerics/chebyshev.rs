//! Polynomials on [-1, 1], held by their values at 16 Chebyshev points that include both ends.

use std::f64::consts::PI;
use std::sync::LazyLock;

use twofloat::TwoFloat;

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
        let nodes: Line = std::array::from_fn(|i| (PI * (2.0 * i as f64 - last) / (2.0 * last)).sin());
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
                terms.fold(TwoFloat::from(0.0), |sum, (p, term)| (sum + *term / (p + 1) as f64) * x)
            };
            barycentric[j] = 1.0 / scale.hi();
            for (i, &node) in nodes.iter().enumerate() {
                let rough = (primitive(node) - primitive(-1.0)) / scale.hi();
                integral.0[i][j] = (rough - rough * (scale.lo() / scale.hi())).hi();
                integral_transposed.0[j][i] = integral.0[i][j];
            }
        }
        Self { nodes, integral, integral_transposed, barycentric }
    }

    /// The weights that interpolate at `position`.
    #[inline(always)]
    pub fn weights(&self, position: f64) -> Line {
        let mut weights = [0.0; NODES];
        for ((weight, node), barycentric) in weights.iter_mut().zip(self.nodes).zip(self.barycentric) {
            // On a node that weight swamps the others, as it should. Elsewhere 1e-100 changes nothing.
            *weight = barycentric / (position - node + 1e-100);
        }
        let scale = 1.0 / total(weights);
        for weight in &mut weights {
            *weight *= scale;
        }
        weights
    }
}

/// A sum by halves, which the compiler can vectorise.
#[inline(always)]
fn total(mut values: Line) -> f64 {
    for half in [8, 4, 2, 1] {
        for i in 0..half {
            values[i] += values[i + half];
        }
    }
    values[0]
}

/// The dot product of two lines.
#[inline(always)]
pub fn contract(weights: &Line, values: &Line) -> f64 {
    let mut products = *weights;
    for (product, value) in products.iter_mut().zip(values) {
        *product *= value;
    }
    total(products)
}

impl Square {
    /// The sum of the rows with these weights.
    #[inline(always)]
    pub fn combine_rows(&self, weights: &Line) -> Line {
        let mut sum = [0.0; NODES];
        for (row, weight) in self.0.iter().zip(weights) {
            for (sum, value) in sum.iter_mut().zip(row) {
                *sum += weight * value;
            }
        }
        sum
    }

    /// Column `j`.
    #[inline(always)]
    pub fn column(&self, j: usize) -> Line {
        std::array::from_fn(|i| self.0[i][j])
    }
}
