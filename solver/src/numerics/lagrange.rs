//! Lagrange interpolation between the middle two of an even number of equally spaced nodes.

use std::sync::OnceLock;

use pulp::Simd;

use super::simd::{WIDEST_VECTOR, load, store};

/// The largest number of nodes in an interpolation stencil.
pub const MOST_NODES: usize = 40;
/// The highest order of derivative for which interpolation weights are tabulated.
const HIGHEST_DERIVATIVE: usize = 3;
/// The number of powers of the offset kept in each weight's polynomial. The weights resemble a sinc
/// function, so higher powers are below round-off.
const POWERS: usize = 24;

/// One interpolation weight for each node, padded with zeros.
pub type Weights = [f64; MOST_NODES];

/// The Lagrange weights of one stencil width, as polynomials in the offset from its centre.
pub struct Lagrange {
    /// The number of nodes in the stencil, rounded up to a multiple of the widest SIMD vector.
    pub padded_width: usize,
    /// The polynomial coefficients of the weights, indexed by derivative, power and node.
    tables: Vec<Vec<Weights>>,
}

impl Lagrange {
    pub fn of_width(width: usize) -> &'static Self {
        const WIDTHS: usize = MOST_NODES / 2 + 1;
        static ALL: [OnceLock<Lagrange>; WIDTHS] = [const { OnceLock::new() }; WIDTHS];
        ALL[width / 2].get_or_init(|| Self::new(width))
    }

    fn new(width: usize) -> Self {
        let mut table = polynomials(width);
        let mut tables = Vec::new();
        for _ in 0..=HIGHEST_DERIVATIVE {
            tables.push(table[..table.len().min(POWERS)].to_vec());
            table = (1..table.len())
                .map(|power| table[power].map(|term| term * power as f64))
                .collect();
        }
        Self {
            padded_width: width.next_multiple_of(WIDEST_VECTOR),
            tables,
        }
    }

    /// Computes the interpolation `weights` of a `derivative` at `offset` from the stencil's
    /// centre, in units of the node spacing.
    #[inline(always)]
    pub fn weights<S: Simd>(&self, simd: S, derivative: usize, offset: f64, weights: &mut Weights) {
        let square = simd.splat_f64s(offset * offset);
        for start in (0..self.padded_width).step_by(S::F64_LANES) {
            // The even and odd powers are summed separately, each by Horner's rule in `offset^2`.
            let mut sums = [simd.splat_f64s(0.0); 2];
            for even_and_odd in self.tables[derivative].chunks(2).rev() {
                for (sum, row) in sums.iter_mut().zip(even_and_odd) {
                    *sum = simd.mul_add_e_f64s(*sum, square, load::<S>(row, start));
                }
            }
            let [even, odd] = sums;
            store::<S>(
                weights,
                start,
                simd.mul_add_e_f64s(odd, simd.splat_f64s(offset), even),
            );
        }
    }
}

/// For each power of the offset s, its coefficient in the Lagrange polynomial of each node.
fn polynomials(width: usize) -> Vec<Weights> {
    let node = |m: usize| m as f64 - (width - 1) as f64 / 2.0;
    let mut table = vec![[0.0; MOST_NODES]; width];
    for (m, own) in (0..width).map(node).enumerate() {
        // Each pair of nodes at +-node gives one factor (s^2 - node^2), which avoids cancellation.
        let mut even = vec![0.0; width / 2];
        even[0] = 0.5;
        for other in (0..width / 2)
            .map(node)
            .filter(|other| other.abs() != own.abs())
        {
            for p in (0..width / 2).rev() {
                let lower = if p > 0 { even[p - 1] } else { 0.0 };
                even[p] = (lower - other * other * even[p]) / (own * own - other * other);
            }
        }
        // The node at -own gives the last factor, (1 + s/own)/2. The 1/2 is already in `even`.
        for (p, coefficient) in even.into_iter().enumerate() {
            table[2 * p][m] = coefficient;
            table[2 * p + 1][m] = coefficient / own;
        }
    }
    table
}
