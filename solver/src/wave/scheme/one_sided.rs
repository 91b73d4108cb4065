//! The paper's one-sided scheme for one cell, unoptimised. [`super::one_sided_kernel`] is the
//! optimised form.
//!
//! Write `g^ij = g(a - ih, b - jh)` for the mode at null coordinates a and b. The new point is
//! g^00, and order n reads every point with i + j < n. With time running down, order 4 reads
//!
//! ```text
//!     03    12    21    30
//!        02    11    20
//!           01    10
//!              00
//! ```
#![cfg_attr(
    not(test),
    expect(dead_code, reason = "it is for readers, and for the kernel's test")
)]

use nullcone_generated::OneSidedTable;

/// The mode's new value g^00, from `g(i, j) = g^ij` and `u(i, j)`, the potential there.
///
/// Integrating the wave equation over the cell gives equation (16) of arXiv:2010.15818. With the
/// integral of `U g` taken by the polynomial through the points above, that is
///
/// ```text
/// g^00 = g^10 + g^01 - g^11 - (h^2/4) sum_{i+j<n} w_ij U^ij g^ij
/// ```
///
/// Orders 4 and 6 are the paper's equations (19) and (20), in which P stands for +U/4. The paper
/// predicts the g^00 on the right with the next lower order. Here the linear equation is solved for
/// g^00 instead.
pub fn new_point(
    table: &OneSidedTable,
    h: f64,
    g: impl Fn(usize, usize) -> f64,
    u: impl Fn(usize, usize) -> f64,
) -> f64 {
    let (n, w) = (table.order, table.weights);
    let mut known_terms = 0.0;
    for (i, row) in w.iter().enumerate() {
        for (j, w_ij) in row[..n - i].iter().enumerate() {
            if (i, j) != (0, 0) {
                known_terms += w_ij * u(i, j) * g(i, j);
            }
        }
    }
    let area = h * h / 4.0;
    (g(1, 0) + g(0, 1) - g(1, 1) - area * known_terms) / (1.0 + area * w[0][0] * u(0, 0))
}
