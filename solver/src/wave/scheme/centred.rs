//! The centred scheme for one cell, unoptimised. The optimised update is [`super::centred_kernel`],
//! and the optimised weights are in `evolution/weights.rs`.
//!
//! The scheme steps over the same cell as the paper's scheme, but reads n points of the cell's own
//! time level. With `tau = h/2` and the lag t (time before the base point) running down, order 4
//! reads
//!
//! ```text
//!     t - tau             earlier
//!     t          m=0   m=1       m=2   m=3        at x + y_m, with y_m = (2m - n + 1) tau
//!     t + tau               new
//! ```
#![cfg_attr(
    not(test),
    expect(dead_code, reason = "it is for readers, and for the kernel's test")
)]

use nullcone_generated::CentredTable;
use nullcone_generated::series::{V_0, transport};

use crate::numerics::series::product_term;

/// The mode's new value `g(t + tau, x)`, from `level[m] = g(t, x + y_m)` and
/// `earlier = g(t - tau, x)`.
///
/// This is equation (16) of arXiv:2010.15818, with the sum in place of its integral over the cell:
///
/// ```text
/// g(t + tau, x) = g(t, x - tau) + g(t, x + tau) - g(t - tau, x) + sum_m W_m(x) g(t, x + y_m)
/// ```
pub fn new_point(weights: &[f64], level: &[f64], earlier: f64) -> f64 {
    let n = weights.len();
    let mut scattered = 0.0;
    for m in 0..n {
        scattered += weights[m] * level[m];
    }
    level[n / 2 - 1] + level[n / 2] - earlier + scattered
}

/// The weights W_m at one x, from the Taylor coefficients `u[j]` of the potential about it.
///
/// The weights come from the exact propagator, whose Hadamard series is the paper's equation (28).
/// With `V_k(x + y; x) = sum_j v_kj y^j`, the transport equation (29) gives this recurrence for the
/// v_kj, whose code is generated:
///
/// ```text
/// v_kj = ((U * v_{k-1})_j - (j+2)(j+1) v_{k-1,j+2}) / (2k (j+k))        v_00 = 1/2
/// W_m  = sum_kj weight(m, k, j) tau^(2k+j) v_kj
/// ```
pub fn weights(table: &CentredTable, tau: f64, u: &[f64]) -> Vec<f64> {
    let n = table.order;
    let mut v = vec![vec![0.0; table.degree + 1]; table.degree / 2 + 1];
    v[0][0] = V_0;
    for k in 1..v.len() {
        let (earlier, later) = v.split_at_mut(k);
        transport(
            k - 1,
            u,
            &earlier[k - 1],
            &mut later[0][..=table.degree - 2 * k],
            product_term,
        );
    }

    let mut weights = vec![0.0; n];
    for row in table.rows {
        let (k, j) = (row.k, row.j);
        // The table holds the left half of the nodes. The right half is their mirror image.
        let term = tau.powi((2 * k + j) as i32) * v[k][j];
        let mirror_sign = if j % 2 == 0 { 1.0 } else { -1.0 };
        for m in 0..n / 2 {
            weights[m] += row.weights[m] * term;
            weights[n - 1 - m] += mirror_sign * row.weights[m] * term;
        }
    }
    weights
}
