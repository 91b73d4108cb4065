//! Checks the tables of a system's schemes, and measures the order of their exported routines.
//!
//! The routines are interpreted in `rug`, on a 2 x 2 system whose damping, drift and potential do
//! not commute. An exact solution comes from its Taylor series in t and x, which needs no stencil
//! and no series at coincidence. As for [one equation](super::order), a square is evolved from
//! exact values with a tiny step, and again with half that step.

use std::collections::BTreeMap;

use rug::ops::Pow;
use rug::{Float, Integer, Rational};

use super::arithmetic::exact;
use super::interpreter::run_with;
use crate::derive::centred::Moments;
use crate::derive::one_sided::OneSided;
use crate::describe::routine::Routine;
use crate::describe::system::Shape;
use crate::export::Scheme;
use crate::export_system::describe;
use crate::request::{Error, Family, Limits};

const SIZE: usize = 2;
/// Each entry of the damping, the drift and the potential is `p / (1 - q x)`, with these (p, q).
const ENTRIES: [[(f64, f64); SIZE * SIZE]; 3] = [
    [(0.5, 0.25), (-0.75, 0.5), (0.25, -0.75), (1.0, 0.125)],
    [(-0.25, 0.75), (1.25, -0.25), (0.5, 0.375), (0.75, -0.5)],
    [(2.0, -0.375), (0.5, 0.625), (-1.5, 0.25), (1.25, -0.125)],
];
/// The coarser step is 2 to the power of minus this.
const STEP_BITS: u32 = 40;
/// The bits below a cell's error, which cover its constant factor and round-off.
const GUARD_BITS: u32 = 128;
/// The degree of the exact solution's series beyond the order of the scheme.
const EXTRA_DEGREE: usize = 8;

/// Checks that the `table` integrates y^j times each polynomial below the order, and its first two
/// derivatives, exactly.
pub fn moments(table: &Moments) -> Result<(), Error> {
    let n = table.order;
    for (rows, d) in table.integrals.iter().zip(0..) {
        for (row, j) in rows.iter().zip(0..) {
            let row = Vec::from_iter(row.iter().map(exact));
            for p in 0..n {
                let node = |m: u32| (Integer::from(2 * m + 1) - n).pow(p);
                let sum: Rational = row
                    .iter()
                    .zip(0..)
                    .map(|(moment, m)| moment.clone() * node(m))
                    .sum();
                let expected = match (p + j).checked_sub(d) {
                    Some(power) if p >= d && power % 2 == 0 => {
                        Rational::from((2 * (p + 1 - d..=p).product::<u32>(), power + 1))
                    }
                    _ => Rational::new(),
                };
                if sum != expected {
                    return Err(Error::Failed(format!(
                        "centred order {n}: the moments d = {d}, j = {j} are wrong on y^{p}"
                    )));
                }
            }
        }
    }
    Ok(())
}

/// Checks that a `stencil`'s edge weights integrate each power below the order over one step.
pub fn edge_weights(stencil: &OneSided) -> Result<(), Error> {
    for p in 0..stencil.order {
        let terms = stencil.edge_weights.iter().zip(0_u32..);
        let sum: Rational = terms
            .map(|(weight, q)| exact(weight) * Integer::from(q).pow(p))
            .sum();
        if sum != Rational::from((1, p + 1)) {
            return Err(Error::Failed(format!(
                "one-sided order {}: the edge weights are wrong at degree {p}",
                stencil.order
            )));
        }
    }
    Ok(())
}

/// Measures the order of a system's exported scheme, and fails unless it is within 0.5 of `order`.
pub fn system_order(family: Family, order: u32) -> Result<f64, Error> {
    let scheme = Scheme {
        family,
        order,
        degree: None,
    };
    let stencil = describe(
        scheme,
        Shape {
            size: SIZE,
            is_damped: true,
        },
        Limits::Lifted,
    )?;
    let bits = (order + 2) * (STEP_BITS + 1) + GUARD_BITS;
    let solution = solution(order as usize + EXTRA_DEGREE, bits);
    let error = |cells: i32| {
        let mut run = Run {
            family,
            order: order as i32,
            routines: &stencil.routines,
            terms: stencil.terms_of_potential,
            solution: &solution,
            step: (Float::with_val(bits, 1) >> STEP_BITS) / cells,
            found: BTreeMap::new(),
        };
        let pairs = run
            .value(cells, cells)
            .into_iter()
            .zip(run.exact(cells, cells));
        // The rows past the first two hold tau g_t, whose error in one cell is of the same order.
        pairs.fold(Float::new(bits), |most, (found, exact)| {
            most.max(&(found - exact).abs())
        })
    };
    super::order::compare(
        &format!("{} system", family.name()),
        order,
        error(1) / error(2),
    )
}

/// The first `terms` Taylor coefficients about `x` of one of the test system's matrices.
fn taylor(matrix: usize, x: &Float, terms: usize) -> Vec<Float> {
    let entry = |j: u32, (p, q): (f64, f64)| {
        let pole = (1_u32 - x.clone() * q).recip();
        (pole.clone() * q).pow(j) * pole * p
    };
    (0..terms as u32)
        .flat_map(|j| ENTRIES[matrix].map(|each| entry(j, each)))
        .collect()
}

/// The Taylor coefficients `[p][q][row]` of `t^p x^q` in one solution, for `p + q <= degree`.
fn solution(degree: usize, bits: u32) -> Vec<Vec<[Float; SIZE]>> {
    let matrices = [0, 1, 2].map(|matrix| taylor(matrix, &Float::new(bits), degree + 1));
    let start =
        |p: usize, q: usize| [1, 2].map(|row| Float::with_val(bits, row + p) / (q + 2 * row));
    let mut series =
        Vec::from_iter((0..2).map(|p| Vec::from_iter((0..=degree - p).map(|q| start(p, q)))));
    for p in 0..degree - 1 {
        let (own, next) = (&series[p], &series[p + 1]);
        let term = |q: usize, row: usize| {
            let mut sum = own[q + 2][row].clone() * ((q + 2) * (q + 1));
            for (i, column) in (0..=q).flat_map(|i| (0..SIZE).map(move |column| (i, column))) {
                let [a, b, u] = matrices
                    .each_ref()
                    .map(|matrix| matrix[(i * SIZE + row) * SIZE + column].clone());
                sum -= a * &next[q - i][column] * (2 * (p + 1));
                sum += b * &own[q - i + 1][column] * (2 * (q - i + 1));
                sum -= u * &own[q - i][column];
            }
            sum / ((p + 2) * (p + 1))
        };
        let level = Vec::from_iter((0..=degree - p - 2).map(|q| [0, 1].map(|row| term(q, row))));
        series.push(level);
    }
    series
}

/// One run on the points (i, j), which are at `t = (i + j) h/2` and `x = (j - i) h/2`. Those with
/// positive i and j are evolved.
struct Run<'a> {
    family: Family,
    order: i32,
    routines: &'a [Routine],
    /// The number of Taylor coefficients of each matrix that the routines take.
    terms: usize,
    solution: &'a [Vec<[Float; SIZE]>],
    step: Float,
    found: BTreeMap<(i32, i32), Vec<Float>>,
}

impl Run<'_> {
    fn half_steps(&self, count: i32) -> Float {
        self.step.clone() * count / 2
    }

    /// The exact g at a point, and then for the centred scheme `tau g_t`.
    fn exact(&self, i: i32, j: i32) -> Vec<Float> {
        let (t, x, zero) = (
            self.half_steps(i + j),
            self.half_steps(j - i),
            self.half_steps(0),
        );
        let (mut g, mut g_t) = (vec![zero.clone(); SIZE], vec![zero.clone(); SIZE]);
        for (row, level) in
            (0..SIZE).flat_map(|row| self.solution.iter().rev().map(move |level| (row, level)))
        {
            g_t[row] = g_t[row].clone() * &t + &g[row];
            g[row] = g[row].clone() * &t
                + level
                    .iter()
                    .rev()
                    .fold(zero.clone(), |sum, term| sum * &x + &term[row]);
        }
        let scaled = g_t.into_iter().map(|g_t| g_t * self.half_steps(1));
        g.into_iter()
            .chain(scaled.filter(|_| self.family == Family::Centred))
            .collect()
    }

    fn value(&mut self, i: i32, j: i32) -> Vec<Float> {
        if !self.found.contains_key(&(i, j)) {
            let value = match self.family {
                _ if i.min(j) <= 0 => self.exact(i, j),
                Family::Centred => self.by_centred(i, j),
                Family::OneSided => self.by_one_sided(i, j),
            };
            self.found.insert((i, j), value);
        }
        self.found[&(i, j)].clone()
    }

    /// Calls the routine with this `index`, and returns its outputs.
    fn call(&self, index: usize, inputs: &[&[Float]]) -> Vec<Vec<Float>> {
        run_with(
            &self.routines[index],
            self.routines,
            inputs,
            self.step.prec(),
        )
    }

    fn by_centred(&mut self, i: i32, j: i32) -> Vec<Float> {
        let (half, h) = (self.order / 2, [self.step.clone()]);
        let [a, b, u] = [0, 1, 2].map(|matrix| taylor(matrix, &self.half_steps(j - i), self.terms));
        let weights = self.call(1, &[&h, &a, &b, &u]);
        let level = Vec::from_iter(
            (0..self.order).flat_map(|m| self.value(i + half - 1 - m, j - half + m)),
        );
        let earlier = self.value(i - 1, j - 1);
        self.call(2, &[&weights[0], &weights[1], &level, &earlier])
            .remove(0)
    }

    fn by_one_sided(&mut self, i: i32, j: i32) -> Vec<Float> {
        let (n, h, mut g) = (self.order, [self.step.clone()], Vec::new());
        for (p, q) in (0..n * n).map(|point| (point / n, point % n)) {
            let is_read = (1..=n).contains(&(p + q));
            g.extend(if is_read {
                self.value(i - p, j - q)
            } else {
                vec![self.half_steps(0); SIZE]
            });
        }
        let [mut a, mut b, mut u] = [(); 3].map(|()| Vec::new());
        for x in (1 - n..n).map(|site| self.half_steps(j - i + site)) {
            let mut drift = taylor(1, &x, 2);
            let slope = drift.split_off(SIZE * SIZE);
            u.extend(
                taylor(2, &x, 1)
                    .into_iter()
                    .zip(slope)
                    .map(|(u, slope)| u + slope * 2),
            );
            a.extend(taylor(0, &x, 1));
            b.extend(drift);
        }
        self.call(0, &[&h, &g, &a, &b, &u]).remove(0)
    }
}
