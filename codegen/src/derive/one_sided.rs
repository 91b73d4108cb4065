//! The one-sided Taylor stencil of arXiv:2010.15818, at any even order n.
//!
//! With the mode g at null coordinates (a, b), the potential U, `g^ij = g(a - ih, b - jh)` and
//! `H = U g / 4`,
//!
//! ```text
//! g^00 = g^10 + g^01 - g^11 - h^2 sum_{i+j<n} w_ij H^ij
//! sum w_ij H^ij = sum_{p+q<n} c_p c_q (nabla_a)^p (nabla_b)^q H^00
//! ```
//!
//! where the nablas are backward differences and `sum c_p z^p = -z / ln(1 - z)`.
//!
//! A system with the damping A and the drift B has `H = (U + 2 B') g / 4`. With `P = (A + B) g` and
//! `Q = (A - B) g`, its right side also has
//!
//! ```text
//! - (h/2) sum_{q<n} d_q (P^0q - P^1q + Q^q0 - Q^q1)
//! sum_q d_q P^0q = sum_{q<n} c_q nabla_b^q P^00
//! ```

use crate::algebra::{Integer, Rational, whole};

/// The exact weights of the one-sided stencil of one order.
#[derive(Clone, Debug)]
pub struct OneSided {
    /// The order n.
    pub order: u32,
    /// `weights[i][j]` is w_ij, for i + j < n.
    pub weights: Vec<Vec<Rational>>,
    /// The weights d_q of an integral along one edge of the cell, for damping and drift. They are
    /// those of the Adams-Moulton rule of order n.
    pub edge_weights: Vec<Rational>,
}

/// The Gregory coefficients c_0 to c_last, by inverting `-ln(1 - z)/z = sum z^p / (p + 1)`.
pub fn gregory(last: u32) -> Vec<Rational> {
    let mut c = vec![Rational::one()];
    for p in 1..=last {
        let known = (0..p).fold(Rational::zero(), |sum, q| {
            sum + &c[q as usize] / &whole(p - q + 1)
        });
        c.push(-known);
    }
    c
}

impl OneSided {
    /// Derives the stencil of an even `order`.
    pub fn derive(order: u32) -> Self {
        let n = order as usize;
        let c = gregory(order);
        // The weight of the point i steps back in c_p nabla^p.
        let share = |p: usize, i: usize| {
            let size = &c[p] * &Rational::from(Integer::binom(p as i64, i as i64));
            if i % 2 == 1 { -size } else { size }
        };
        // partial[j][last] sums share(q, j) over q <= last.
        let mut partial = vec![vec![Rational::zero(); n]; n];
        for (j, sums) in partial.iter_mut().enumerate() {
            let mut sum = Rational::zero();
            for (q, up_to_q) in sums.iter_mut().enumerate().skip(j) {
                sum += share(q, j);
                *up_to_q = sum.clone();
            }
        }

        let weight = |i: usize, j: usize| {
            (i..n - j).fold(Rational::zero(), |sum, p| {
                sum + share(p, i) * &partial[j][n - 1 - p]
            })
        };
        let weights = (0..n)
            .map(|i| (0..n - i).map(|j| weight(i, j)).collect())
            .collect();
        let edge_weights = partial.iter().map(|sums| sums[n - 1].clone()).collect();
        Self {
            order,
            weights,
            edge_weights,
        }
    }

    /// Every `(i, j, w_ij)`, in the order of i and then j.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, &Rational)> {
        self.weights.iter().enumerate().flat_map(|(i, row)| {
            row.iter()
                .enumerate()
                .map(move |(j, weight)| (i, j, weight))
        })
    }

    /// The constant c_n of the leading truncation error, `c_n h^n (d_a^n + d_b^n) H`.
    pub fn error_constant(&self) -> Rational {
        gregory(self.order).swap_remove(self.order as usize)
    }
}
