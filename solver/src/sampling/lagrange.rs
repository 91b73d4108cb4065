//! Lagrange interpolation between the middle two of an even number of equally spaced nodes.

use std::sync::OnceLock;

use pulp::Simd;

use crate::numerics::simd::{load, store};

/// The most nodes.
pub const WIDEST: usize = 40;
/// The weights are like a sinc function, so this many powers of the offset reach round-off.
const POWERS: usize = 24;

/// One weight for each node, and zeros after them.
pub type Weights = [f64; WIDEST];

/// The weights of one width, as polynomials in the offset from the middle.
pub struct Lagrange {
    /// The width, rounded up to whole vectors.
    pub padded: usize,
    /// For each derivative up to the third, the coefficient of each power.
    tables: [Vec<Weights>; 4],
}

impl Lagrange {
    pub fn of_width(width: usize) -> &'static Self {
        static ALL: [OnceLock<Lagrange>; WIDEST / 2 + 1] =
            [const { OnceLock::new() }; WIDEST / 2 + 1];
        ALL[width / 2].get_or_init(|| Self::new(width))
    }

    fn new(width: usize) -> Self {
        let node = |m: usize| m as f64 - (width - 1) as f64 / 2.0;
        let mut table = vec![[0.0; WIDEST]; width];
        for (m, own) in (0..width).map(node).enumerate() {
            // Mirror nodes go in together, as (s^2 - node^2), so that nothing cancels.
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
            for (p, coefficient) in even.into_iter().enumerate() {
                (table[2 * p][m], table[2 * p + 1][m]) = (coefficient, coefficient / own);
            }
        }
        let tables = [(); 4].map(|()| {
            let derived = table
                .iter()
                .zip(0..)
                .skip(1)
                .map(|(row, p)| row.map(|c| c * f64::from(p)))
                .collect();
            let mut this = std::mem::replace(&mut table, derived);
            this.truncate(POWERS);
            this
        });
        Self {
            padded: width.next_multiple_of(8),
            tables,
        }
    }

    /// The weights of a `derivative` at `offset` from the middle, in units of the spacing.
    #[inline(always)]
    pub fn weights<S: Simd>(&self, simd: S, derivative: usize, offset: f64, weights: &mut Weights) {
        let square = simd.splat_f64s(offset * offset);
        for start in (0..self.padded).step_by(S::F64_LANES) {
            let mut sums = [simd.splat_f64s(0.0); 2];
            for pair in self.tables[derivative].chunks(2).rev() {
                for (sum, row) in sums.iter_mut().zip(pair) {
                    *sum = simd.mul_add_e_f64s(*sum, square, load::<S>(row, start));
                }
            }
            store::<S>(
                weights,
                start,
                simd.mul_add_e_f64s(sums[1], simd.splat_f64s(offset), sums[0]),
            );
        }
    }
}
