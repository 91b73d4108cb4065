//! The Taylor series of the Hadamard coefficients at coincidence: `V_k = sum_j v_kj (x - x0)^j`.

use std::collections::BTreeMap;

use nullcone_formula::Arithmetic;

use super::radial::Calculus;
use crate::algebra::fraction::{Exact, Fraction};
use crate::algebra::polynomial::Polynomial;
use crate::algebra::{Rational, factorial, ratio, whole};

/// The first Hadamard coefficient, V_0 = 1/2.
pub(crate) fn first_coefficient() -> Rational {
    ratio(1, 2)
}

/// The Taylor coefficients v_kj of the Hadamard coefficients V_0 to V_`last`, from those of the
/// potential about x0, in `u`.
///
/// Each k has two terms fewer than the one before. With `*` for the product of two series,
///
/// ```text
/// v_00 = 1/2        v_{k+1,j} = ((U * v_k)_j - (j+2)(j+1) v_{k,j+2}) / (2 (k+1)(j+k+1))
/// ```
pub fn by_recurrence<A: Arithmetic>(
    arithmetic: &mut A,
    u: &[A::Number],
    last: usize,
) -> Vec<Vec<A::Number>> {
    let (one, two) = (arithmetic.whole(1), arithmetic.whole(2));
    let mut first = vec![arithmetic.whole(0); u.len() + 2];
    first[0] = arithmetic.divide(&one, &two);

    let mut rows = vec![first];
    for k in 0..last {
        let (v, mut next) = (&rows[k], Vec::new());
        for j in 0..v.len() - 2 {
            let product = arithmetic.convolve(&u[..=j], &v[..=j]);
            let (factor, divisor) = (
                arithmetic.whole((j + 2) * (j + 1)),
                arithmetic.whole(2 * (k + 1) * (j + k + 1)),
            );
            let curvature = arithmetic.multiply(&factor, &v[j + 2]);
            let difference = arithmetic.subtract(&product, &curvature);
            let coefficient = arithmetic.divide(&difference, &divisor);
            next.push(arithmetic.keep(coefficient));
        }
        rows.push(next);
    }
    rows
}

/// The number of Taylor coefficients of the potential U needed for the first `terms` terms of the
/// Hadamard coefficient V_`last`.
pub fn coefficients_needed(last: usize, terms: usize) -> usize {
    terms + 2 * last.max(1) - 2
}

/// The first `terms` Taylor coefficients of the Hadamard coefficients V_0 to V_`last`, as rational
/// functions of r0.
///
/// V_k is symmetric, so it obeys the transport equation in x0 too. That form needs no product of
/// series, which keeps the algebra small. With the potential U and `' = d/dx0`,
///
/// ```text
/// (k+1)((j+k+1) v_{k+1,j} - v_{k+1,j-1}')
///     = (U v_kj - v_kj'' + 2(j+1) v_{k,j+1}' - (j+2)(j+1) v_{k,j+2})/2
/// ```
pub fn rational(calculus: &Calculus, last: u32, terms: u32) -> Exact<Vec<Vec<Fraction>>> {
    let field = &calculus.field;
    let mut row = vec![Fraction::default(); (terms + 2 * last) as usize];
    row[0] = Polynomial::constant(first_coefficient()).into();
    let mut slopes = vec![Fraction::default(); row.len()];
    let mut rows = vec![row[..terms as usize].to_vec()];
    for k in 0..i64::from(last) {
        let (mut next, mut next_slopes) = (Vec::new(), Vec::new());
        for at in 0..row.len() - 2 {
            let j = at as i64;
            let mut sum = field.multiply(&calculus.potential, &row[at])?;
            sum = field.subtract(&sum, &calculus.slope(&slopes[at])?)?;
            sum = field.add(&sum, &slopes[at + 1].scaled(&whole(2 * (j + 1))))?;
            sum = field.subtract(&sum, &row[at + 2].scaled(&whole((j + 2) * (j + 1))))?;
            sum = sum.scaled(&ratio(1, 2 * (k + 1)));
            if let Some(earlier_slope) = next_slopes.last() {
                sum = field.add(&sum, earlier_slope)?;
            }
            next.push(field.cancelled(sum.scaled(&ratio(1, j + k + 1)))?);
            next_slopes.push(calculus.slope(&next[at])?);
        }
        (row, slopes) = (next, next_slopes);
        rows.push(row[..terms as usize].to_vec());
    }
    Ok(rows)
}

/// A polynomial in the derivatives of a general potential U. A key lists the derivative orders of
/// one term.
pub type InDerivatives = BTreeMap<Vec<usize>, Rational>;

/// The first `terms` Taylor coefficients of the Hadamard coefficients V_0 to V_`last`, in the
/// derivatives of a general potential U.
pub fn general(last: usize, terms: usize) -> Vec<Vec<InDerivatives>> {
    let taylor = |j: usize| InDerivatives::from([(vec![j], factorial(j as u32).inv())]);
    let u: Vec<InDerivatives> = (0..coefficients_needed(last, terms)).map(taylor).collect();
    by_recurrence(&mut DerivativeAlgebra, &u, last)
}

/// An estimate of the number of monomials that [`general`] handles. The monomials in Taylor
/// coefficient j of the Hadamard coefficient V_k correspond to the partitions of 2k + j into at
/// most k parts, each at least 2.
pub fn general_size(last: usize, terms: usize) -> u64 {
    let weight = terms + 2 * last;
    // `ways[n]` counts the partitions of n into at most k parts, or equally into parts of at most
    // k.
    let mut ways = vec![0.0; weight + 1];
    ways[0] = 1.0;
    let mut total = 0.0;
    for k in 1..=last {
        for n in k..=weight {
            ways[n] += ways[n - k];
        }
        total += ways[..=weight - 2 * k].iter().sum::<f64>() * (last + 1 - k) as f64;
    }
    total as u64
}

struct DerivativeAlgebra;

impl DerivativeAlgebra {
    fn sum(terms: impl IntoIterator<Item = (Vec<usize>, Rational)>) -> InDerivatives {
        let mut sum = InDerivatives::new();
        for (orders, coefficient) in terms {
            *sum.entry(orders).or_default() += coefficient;
        }
        sum.retain(|_, coefficient| !coefficient.is_zero());
        sum
    }
}

impl Arithmetic for DerivativeAlgebra {
    type Number = InDerivatives;

    fn whole(&mut self, value: usize) -> InDerivatives {
        Self::sum([(Vec::new(), whole(value as i64))])
    }

    fn add(&mut self, a: &InDerivatives, b: &InDerivatives) -> InDerivatives {
        Self::sum(a.clone().into_iter().chain(b.clone()))
    }

    fn subtract(&mut self, a: &InDerivatives, b: &InDerivatives) -> InDerivatives {
        let negated = b
            .iter()
            .map(|(orders, coefficient)| (orders.clone(), coefficient.neg()));
        Self::sum(a.clone().into_iter().chain(negated))
    }

    fn multiply(&mut self, a: &InDerivatives, b: &InDerivatives) -> InDerivatives {
        let mut terms = Vec::new();
        for (first_orders, first) in a {
            for (second_orders, second) in b {
                let mut orders = [&first_orders[..], second_orders].concat();
                orders.sort_unstable();
                terms.push((orders, first * second));
            }
        }
        Self::sum(terms)
    }

    /// Divides by a constant `b`. The recurrence for the series of the Hadamard coefficients
    /// divides only by integers.
    fn divide(&mut self, a: &InDerivatives, b: &InDerivatives) -> InDerivatives {
        let divisor = &b[&Vec::new()];
        a.iter()
            .map(|(orders, coefficient)| (orders.clone(), coefficient / divisor))
            .collect()
    }
}
