//! Runs each scheme on a problem with a known solution, and measures its order of convergence.
//!
//! The exact mode g is given on a strip beside the light cone, and the scheme evolves it from there
//! to the far corner of a square of cells. The run is repeated with half the step h, on the same
//! strip and the same square. A scheme of order n errs by `h^(n+2)` in each cell, and there are
//! four times as many cells, so the error at the corner falls by `2^n`.
//!
//! The step, and with it the whole domain, is tiny, so that the lowest power of h in the error
//! outweighs all the others. Then a right scheme shows its order cleanly, and a slightly wrong
//! weight shows the lower order that it causes. The error is far below the round-off of f64, so
//! the precision grows with n. So small a domain says nothing about stability.

mod problem;

use std::collections::BTreeMap;

use rug::{Float, Integer};

use super::arithmetic::exact;
use crate::derive::centred::{Centred, Row};
use crate::derive::one_sided::OneSided;
use crate::request::Error;
use problem::{Hadamard, Point, Problem, factorial};

/// The largest allowed difference between the measured and the claimed order: half way to the next
/// integer.
const ORDER_TOLERANCE: f64 = 0.5;

/// The side of the evolved square, in cells of the coarse grid. On a tiny domain every cell makes
/// the same error, so more of them would only cost time.
const COARSE_CELLS: usize = 4;

/// The step is chosen so that a relative change of about `2^-SENSITIVITY_BITS` in one weight
/// outweighs the scheme's own error. That is finer than the rounding of a weight to f64.
const SENSITIVITY_BITS: u32 = 64;

/// The guard bits below the local error `h^(n+2)`. They cover its constant factor and the growth of
/// round-off.
const GUARD_BITS: u32 = 64;

/// Measures the order of a one-sided stencil, and fails unless it is within 0.5 of n.
///
/// A wrong weight errs by `h^2` in each cell, and so brings the order down to 0.
pub fn one_sided_order(stencil: &OneSided) -> Result<f64, Error> {
    let n = stencil.order;
    let coarse = Grid {
        order: n,
        // A wrong weight's error exceeds the scheme's by a factor h^-n, so one step suits every
        // order.
        step_bits: SENSITIVITY_BITS,
        strip_cells: n as usize - 2,
        evolved_cells: COARSE_CELLS,
    };
    measure("one-sided", coarse, |grid| one_sided_error(stencil, grid))
}

/// Measures the order of a centred table, and fails unless it is within 0.5 of n.
///
/// A wrong weight in a row of degree `d = 2k + j` errs by `h^d` in each cell, and so brings the
/// order down to d - 2. This finds it in every row up to degree n + 1. The rows of degree n + 2 and
/// above, which serve only to lessen the error at coarse steps, cannot affect the order. Their
/// weights are left to the exact check, [`centred`](super::centred()).
///
/// The step and the precision both grow with n, so the time grows about as its fifth power.
pub fn centred_order(stencil: &Centred) -> Result<f64, Error> {
    let n = stencil.order;

    // The weight with the least effect is the outermost one of the row k = n/2, j = 1. It adds
    // about h^(n+1) / (2^n n!) to a cell whose own error is up to n! h^(n+2), so h must be smaller
    // than the ratio of those two constants.
    let faintness_bits = n + 2 * factorial(n).significant_bits();
    let coarse = Grid {
        order: n,
        step_bits: SENSITIVITY_BITS + faintness_bits,
        strip_cells: n as usize / 2 - 1,
        evolved_cells: COARSE_CELLS,
    };
    measure("centred", coarse, |grid| centred_error(stencil, grid))
}

/// Measures the order, `log2(error(h) / error(h/2))`, and compares it with the claimed order.
fn measure(family: &str, coarse: Grid, error: impl Fn(Grid) -> Float) -> Result<f64, Error> {
    compare(
        family,
        coarse.order,
        error(coarse) / error(coarse.refined()),
    )
}

/// The order that the `ratio` of the errors at two steps shows, or an error unless it is near n.
pub(super) fn compare(family: &str, n: u32, ratio: Float) -> Result<f64, Error> {
    let measured = ratio.to_f64().log2();
    if (measured - f64::from(n)).abs() <= ORDER_TOLERANCE {
        Ok(measured)
    } else {
        Err(Error::Failed(format!(
            "{family} order {n}: the measured order of convergence is {measured:.2}"
        )))
    }
}

/// The step, domain and precision of one run.
#[derive(Clone, Copy)]
struct Grid {
    /// The order n that the scheme claims.
    order: u32,
    /// The step is `h = 2^-step_bits`.
    step_bits: u32,
    /// The width of the strip of exact initial data, in cells. It holds the grid lines 0 to
    /// `strip_cells`, counted from the light cone.
    strip_cells: usize,
    /// The side of the evolved square beyond the strip of initial data, in cells.
    evolved_cells: usize,
}

/// The mode's values found so far: `g[i][j]` is at the null coordinates `a = i h`, `b = j h`.
type Field = [Vec<Float>];

impl Grid {
    /// The grid that covers the same domain with half the step.
    fn refined(self) -> Self {
        Self {
            order: self.order,
            step_bits: self.step_bits + 1,
            strip_cells: 2 * self.strip_cells,
            evolved_cells: 2 * self.evolved_cells,
        }
    }

    /// The precision that resolves one cell's error, `h^(n+2)`, in a mode g of about 1/2.
    fn bits(self) -> u32 {
        (self.order + 2) * self.step_bits + GUARD_BITS
    }

    fn step(self) -> Float {
        Float::with_val(self.bits(), 1) >> self.step_bits
    }

    /// The far corner of the evolved square, where the error is measured.
    fn corner(self) -> Point {
        let ray = self.strip_cells + self.evolved_cells;
        Point { i: ray, j: ray }
    }

    /// The time level i + j of the far corner of the evolved square.
    fn last_level(self) -> usize {
        self.corner().i + self.corner().j
    }
}

/// Evolves the mode g from the initial data with `update`, and returns its absolute error at the
/// far corner.
///
/// Each time level is filled whole, since a centred stencil reads points outside the square.
fn evolve(grid: Grid, problem: &Problem, mut update: impl FnMut(&Field, Point) -> Float) -> Float {
    let mut g = vec![Vec::new(); grid.last_level() + 1];
    for level in 0..=grid.last_level() {
        for i in 0..=level {
            let point = Point { i, j: level - i };
            let value = if point.i.min(point.j) <= grid.strip_cells {
                problem.solution(point)
            } else {
                update(&g, point)
            };
            g[i].push(value);
        }
    }

    let corner = grid.corner();
    (problem.solution(corner) - &g[corner.i][corner.j]).abs()
}

/// The update of the mode g at null coordinates (a, b) without a potential,
/// `g(a - h, b) + g(a, b - h) - g(a - h, b - h)`.
fn free_update(g: &Field, Point { i, j }: Point) -> Float {
    g[i - 1][j].clone() + &g[i][j - 1] - &g[i - 1][j - 1]
}

/// The error of one run of a one-sided stencil. With the potential U, and the mode at null
/// coordinates (a, b) written `g^pq = g(a - ph, b - qh)`, the update is
///
/// ```text
/// g^00 = g^10 + g^01 - g^11 - (h^2 / 4) sum_{p+q<n} w_pq U^pq g^pq
/// ```
///
/// The unknown g^00 is also in the sum, so its term moves to the left side.
fn one_sided_error(stencil: &OneSided, grid: Grid) -> Float {
    let problem = Problem::new(grid.step(), grid.last_level());
    let scale = grid.step().square() / 4u32;
    let weights: Vec<_> = stencil
        .entries()
        .map(|(p, q, weight)| (p, q, scale.clone() * exact(weight)))
        .collect();

    evolve(grid, &problem, |g, point| {
        let mut left_factor = Float::with_val(grid.bits(), 1);
        let mut right_side = free_update(g, point);
        for (p, q, weight) in &weights {
            let node = Point {
                i: point.i - p,
                j: point.j - q,
            };
            let factor = problem.potential(node.site()) * weight;
            if p + q == 0 {
                left_factor += factor;
            } else {
                right_side -= factor * &g[node.i][node.j];
            }
        }
        right_side / left_factor
    })
}

/// The error of one run of a centred table. With the mode g, `tau = h/2` and
/// `y_m = (2m - n + 1) tau`,
///
/// ```text
/// g(t+tau, x) = g(t, x+tau) + g(t, x-tau) - g(t-tau, x) + sum_m W_m(x) g(t, x + y_m)
/// ```
fn centred_error(stencil: &Centred, grid: Grid) -> Float {
    let problem = Problem::new(grid.step(), grid.last_level());
    let table: Vec<_> = stencil.rows.iter().map(IntegerRow::new).collect();
    let half = stencil.order as usize / 2;
    let mut weights_by_site = BTreeMap::new();

    evolve(grid, &problem, |g, point| {
        let site = point.site();
        let weights = weights_by_site.entry(site).or_insert_with(|| {
            centred_weights(&table, &problem.hadamard(site, stencil.degree), grid)
        });
        let mut value = free_update(g, point);
        for (m, weight) in weights.iter().enumerate() {
            value += weight * &g[point.i + half - 1 - m][point.j - half + m];
        }
        value
    })
}

/// A row of the centred table over a common denominator, since long divisions are slow.
struct IntegerRow {
    k: u32,
    j: u32,
    /// One numerator for each node m.
    numerators: Vec<Integer>,
    denominator: Integer,
}

impl IntegerRow {
    fn new(row: &Row) -> Self {
        let weights: Vec<_> = row.weights.iter().map(exact).collect();
        let mut denominator = Integer::from(1);
        for weight in &weights {
            denominator.lcm_mut(weight.denom());
        }
        let numerators = weights
            .iter()
            .map(|weight| denominator.clone() / weight.denom() * weight.numer())
            .collect();
        Self {
            k: row.k,
            j: row.j,
            numerators,
            denominator,
        }
    }
}

/// The weights at one x, `W_m = sum_kj weight(m, k, j) tau^(2k+j) v_kj`.
fn centred_weights(table: &[IntegerRow], hadamard: &Hadamard, grid: Grid) -> Vec<Float> {
    let mut weights = vec![Float::new(grid.bits()); grid.order as usize];
    for row in table {
        // The power of tau is 2^-shift, so the row needs that many fewer bits than the mode g does.
        let shift = (2 * row.k + row.j) * (grid.step_bits + 1);
        let bits = grid.bits().saturating_sub(shift) + GUARD_BITS;
        let factor = (hadamard.coefficient(row.k, row.j, bits) >> shift) / &row.denominator;
        for (weight, numerator) in weights.iter_mut().zip(&row.numerators) {
            *weight += factor.clone() * numerator;
        }
    }
    weights
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::{Rational, power, whole};

    /// The orders tested: all that `verify` checks by default, and one well beyond them.
    fn orders() -> impl Iterator<Item = u32> {
        (2..=32).step_by(2).chain([40])
    }

    /// Changes a weight by one part in 10^10. A weight of zero, such as w_00 of the one-sided
    /// order 2, becomes 10^-10.
    fn change(weight: &mut Rational) {
        let size = if weight.is_zero() {
            whole(1)
        } else {
            weight.clone()
        };
        *weight += size * power(&whole(10), -10);
    }

    fn changed_one_sided(n: u32, i: usize, j: usize) -> OneSided {
        let mut stencil = OneSided::derive(n);
        change(&mut stencil.weights[i][j]);
        stencil
    }

    fn changed_centred(n: u32, k: u32, j: u32, m: usize) -> Centred {
        let mut stencil = Centred::derive(n);
        let row = stencil.rows.iter_mut().find(|row| (row.k, row.j) == (k, j));
        change(&mut row.expect("the table has this row").weights[m]);
        stencil
    }

    /// Asserts that the check failed, and that its message names the scheme and the order found.
    fn assert_falls_to(result: Result<f64, Error>, scheme: &str, expected: u32) {
        let Err(Error::Failed(message)) = result else {
            panic!("{scheme} should fall to order {expected}, but gave {result:?}");
        };
        assert!(message.starts_with(&format!("{scheme}:")), "{message}");
        let measured: f64 = message.rsplit(' ').next().unwrap().parse().unwrap();
        assert_eq!(measured, f64::from(expected), "{message}");
    }

    #[test]
    fn one_sided_stencils_converge_at_their_order() {
        for n in orders() {
            let measured = one_sided_order(&OneSided::derive(n)).unwrap();
            assert!((measured - f64::from(n)).abs() <= 0.5, "{n}: {measured}");
        }
    }

    #[test]
    fn centred_tables_converge_at_their_order() {
        for n in orders() {
            let measured = centred_order(&Centred::derive(n)).unwrap();
            assert!((measured - f64::from(n)).abs() <= 0.5, "{n}: {measured}");
        }
    }

    #[test]
    fn every_one_sided_weight_matters_at_low_orders() {
        for n in [2, 4, 6] {
            for (i, j, _) in OneSided::derive(n).entries() {
                let result = one_sided_order(&changed_one_sided(n, i, j));
                assert_falls_to(result, &format!("one-sided order {n}"), 0);
            }
        }
    }

    #[test]
    fn inner_and_outer_one_sided_weights_matter_at_order_32() {
        for (i, j) in [(0, 0), (8, 8), (31, 0), (0, 31), (15, 16)] {
            let result = one_sided_order(&changed_one_sided(32, i, j));
            assert_falls_to(result, "one-sided order 32", 0);
        }
    }

    #[test]
    fn every_centred_weight_matters_at_low_orders() {
        for n in [2, 4, 6] {
            for row in Centred::derive(n).rows {
                for m in 0..row.weights.len() {
                    let result = centred_order(&changed_centred(n, row.k, row.j, m));
                    assert_falls_to(result, &format!("centred order {n}"), 2 * row.k + row.j - 2);
                }
            }
        }
    }

    #[test]
    fn low_and_high_centred_rows_matter_at_high_orders() {
        for n in [12, 32] {
            let middle = n as usize / 2;
            let last = n as usize - 1;
            for (k, j, m) in [
                (1, 0, middle),
                (1, n - 1, last),
                (n / 2, 0, last),
                (n / 2, 1, 0),
            ] {
                let result = centred_order(&changed_centred(n, k, j, m));
                assert_falls_to(result, &format!("centred order {n}"), 2 * k + j - 2);
            }
        }
    }

    #[test]
    fn centred_rows_of_degree_n_plus_2_leave_the_order_alone() {
        for (k, j) in [(1, 12), (7, 0)] {
            centred_order(&changed_centred(12, k, j, 0)).unwrap();
        }
    }
}
