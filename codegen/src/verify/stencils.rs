//! Checks the stencils' weights against exact integrals of monomials.

use rug::ops::Pow;
use rug::{Integer, Rational};

use super::arithmetic::exact;
use crate::derive::centred::Centred;
use crate::derive::one_sided::OneSided;
use crate::request::Error;

/// Checks that the weights integrate polynomials over the cell exactly below degree n, and not at
/// n.
///
/// In steps back from the new point, the cell is the unit square and node (i, j) is at (i, j). The
/// polynomials used are the binomials `C(a, p) C(b, q)` of the cell's two coordinates, which span
/// the monomials and vanish for i < p or j < q. So, going down in degree, the first that fails
/// points at the wrong weight.
pub fn one_sided(stencil: &OneSided) -> Result<(), Error> {
    let n = stencil.order as usize;
    let weights: Vec<_> = stencil
        .entries()
        .map(|(i, j, weight)| (i, j, exact(weight)))
        .collect();
    let choose: Vec<Vec<Integer>> = (0..n)
        .map(|i| {
            (0..=n)
                .map(|p| Integer::from(i).binomial(p as u32))
                .collect()
        })
        .collect();
    let integrals = binomial_integrals(n);
    let integrates = |p: usize, q: usize| {
        let nodes = weights.iter().filter(|(i, j, _)| *i >= p && *j >= q);
        let sum: Rational = nodes
            .map(|(i, j, w)| w.clone() * &choose[*i][p] * &choose[*j][q])
            .sum();
        sum == integrals[p].clone() * &integrals[q]
    };

    for degree in (0..n).rev() {
        if let Some(p) = (0..=degree).find(|&p| !integrates(p, degree - p)) {
            return Err(Error::Failed(format!(
                "one-sided order {n}: the weight at i = {p}, j = {} is wrong; degree {degree} is \
                 not integrated exactly",
                degree - p
            )));
        }
    }
    if (0..=n).all(|p| integrates(p, n - p)) {
        return Err(Error::Failed(format!(
            "one-sided order {n} is exact at degree {n}, so its order is misnamed"
        )));
    }
    Ok(())
}

/// The integral of the binomial coefficient `C(a, p)` over a from 0 to 1, for each p up to `last`.
fn binomial_integrals(last: usize) -> Vec<Rational> {
    // `binomial` holds the coefficients of the binomial C(a, p) as a polynomial in a, lowest power
    // first.
    let mut binomial = vec![Rational::from(1)];
    let mut integrals = Vec::new();
    for p in 0..=last {
        let mut integral = Rational::new();
        for (degree, coefficient) in binomial.iter().enumerate() {
            integral += coefficient.clone() / (degree + 1);
        }
        integrals.push(integral);

        // The binomial coefficients obey C(a, p + 1) = C(a, p) (a - p) / (p + 1).
        let mut next = vec![Rational::new(); binomial.len() + 1];
        for (degree, coefficient) in binomial.into_iter().enumerate() {
            let share = coefficient / (p + 1);
            next[degree] -= share.clone() * p;
            next[degree + 1] += share;
        }
        binomial = next;
    }
    integrals
}

/// Checks that each row, applied to `y^p` with p below the order, gives the propagator's integral.
pub fn centred(stencil: &Centred) -> Result<(), Error> {
    let n = stencil.order;
    let powers: Vec<Vec<Integer>> = (0..n)
        .map(|p| {
            (0..n)
                .map(|m| (Integer::from(2 * m + 1) - n).pow(p))
                .collect()
        })
        .collect();
    let expected =
        (1..=stencil.degree / 2).flat_map(|k| (0..=stencil.degree - 2 * k).map(move |j| (k, j)));
    if !expected.eq(stencil.rows.iter().map(|row| (row.k, row.j))) {
        return Err(Error::Failed(format!(
            "centred order {n}: a row is missing or out of place"
        )));
    }
    for row in &stencil.rows {
        let weights: Vec<Rational> = row.weights.iter().map(exact).collect();
        for (nodes, p) in powers.iter().zip(0..) {
            let sum: Rational = weights
                .iter()
                .zip(nodes)
                .map(|(w, node)| w.clone() * node)
                .sum();
            if sum != propagator_moment(row.k, row.j + p) {
                return Err(Error::Failed(format!(
                    "centred order {n}: the row k = {}, j = {} is wrong on y^{p}",
                    row.k, row.j
                )));
            }
        }
    }
    Ok(())
}

/// The moment p of term k of the Hadamard series over a cell of half width tau:
/// `2 integral_{-1}^{1} y^p d/dtau (-(tau^2 - y^2)/2)^k dy` at tau = 1, by binomial expansion.
fn propagator_moment(k: u32, p: u32) -> Rational {
    if p % 2 == 1 {
        return Rational::new();
    }
    let term = |i: u32| {
        // The integral of the binomial term in tau^(2i) y^(2k - 2i), for the half step tau and
        // offset y.
        let coefficient = Integer::from(k).binomial(i) * Integer::from(-1).pow(i) * (2 * i);
        Rational::from((coefficient * 4, Integer::from(p + 2 * (k - i) + 1) << k))
    };
    (1..=k).map(term).sum()
}
