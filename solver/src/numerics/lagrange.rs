//! Lagrange interpolation between the middle two of an even number of equally spaced nodes.

use std::sync::OnceLock;

use pulp::Simd;

use super::real::Real;
use super::simd::WIDEST_VECTOR;

/// The largest number of nodes in an interpolation stencil.
pub const MOST_NODES: usize = 56;
/// The highest order of derivative for which interpolation weights are tabulated.
const HIGHEST_DERIVATIVE: usize = 3;
/// The number of powers of the offset kept in each weight's polynomial. The weights resemble a sinc
/// function, so higher powers are below round-off. Double-double needs `PRECISE_POWERS`.
const POWERS: usize = 24;
const PRECISE_POWERS: usize = 40;

/// One interpolation weight for each node, padded with zeros.
pub type Weights<T> = [T; MOST_NODES];

/// The Lagrange weights of one stencil width, as polynomials in the offset from its centre.
pub struct Lagrange<T> {
    /// The number of nodes in the stencil, rounded up to a multiple of the widest SIMD vector.
    pub padded_width: usize,
    /// The polynomial coefficients of the weights, indexed by derivative, power and node.
    tables: Vec<Vec<Weights<T>>>,
}

/// The table of each even width, which is built when it is first needed.
pub struct LagrangeCache<T>([OnceLock<Lagrange<T>>; MOST_NODES / 2 + 1]);

impl<T> LagrangeCache<T> {
    pub const fn new() -> Self {
        Self([const { OnceLock::new() }; _])
    }
}

impl<T: Real> Lagrange<T> {
    pub fn of_width(width: usize) -> &'static Self {
        T::lagrange_cache().0[width / 2].get_or_init(|| Self::new(width))
    }

    fn new(width: usize) -> Self {
        let mut table = polynomials::<T>(width);
        let mut tables = Vec::new();
        for _ in 0..=HIGHEST_DERIVATIVE {
            tables.push(
                table[..table.len().min(T::PRECISION.choose(POWERS, PRECISE_POWERS))].to_vec(),
            );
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
    pub fn weights<S: Simd>(
        &self,
        simd: S,
        derivative: usize,
        offset: T,
        weights: &mut Weights<T>,
    ) {
        let square = T::splat(simd, offset * offset);
        for start in (0..self.padded_width).step_by(S::F64_LANES) {
            // The even and odd powers are summed separately, each by Horner's rule in `offset^2`.
            let mut sums = [T::zeros(simd); 2];
            for even_and_odd in self.tables[derivative].chunks(2).rev() {
                for (sum, row) in sums.iter_mut().zip(even_and_odd) {
                    *sum = T::mul_add(simd, *sum, square, T::load(simd, row, start));
                }
            }
            let [even, odd] = sums;
            T::store(
                simd,
                weights,
                start,
                T::mul_add(simd, odd, T::splat(simd, offset), even),
            );
        }
    }
}

/// For each power of the offset s, its coefficient in the Lagrange polynomial of each node.
fn polynomials<T: Real>(width: usize) -> Vec<Weights<T>> {
    let node = |m: usize| m as f64 - (width - 1) as f64 / 2.0;
    let mut table = vec![[T::default(); MOST_NODES]; width];
    for (m, own) in (0..width).map(node).enumerate() {
        // Each pair of nodes at +-node gives one factor (s^2 - node^2), which avoids cancellation.
        let mut even = vec![T::default(); width / 2];
        even[0] = 0.5.into();
        for other in (0..width / 2)
            .map(node)
            .filter(|other| other.abs() != own.abs())
        {
            for p in (0..width / 2).rev() {
                let lower = if p > 0 { even[p - 1] } else { T::default() };
                even[p] = (lower - even[p] * (other * other)) / (own * own - other * other);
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
