//! Sums the closed form of the Hadamard coefficient V_k, a polynomial in 1/(x - x0), for both the
//! exact and the marched evaluation.

use nullcone_formula::Arithmetic;

use crate::algebra::Rational;
use crate::algebra::precise::{Float, Precision};
use crate::derive::series::first_coefficient;

/// The Hadamard coefficient `V_k = sum_j c_kj A_j / D^(2k-j)`, by Horner's rule in 1/D, where
/// D = x - x0. The c_kj are the numerical `factors`, and A_j, a function of the two radii, is
/// `separated[j]`.
pub fn from_separated(
    mut precision: Precision,
    factors: &[Rational],
    separated: &[Float],
    offset: &Float,
) -> Float {
    // Only the first Hadamard coefficient, V_0 = 1/2, has no numerical factors.
    if factors.is_empty() {
        return precision.rounded(&first_coefficient());
    }
    let mut sum = precision.whole(0);
    for (c_kj, a_j) in factors.iter().zip(&separated[1..]) {
        let term = precision.multiply(&precision.rounded(c_kj), a_j);
        sum = precision.divide(&sum, offset);
        sum = precision.add(&sum, &term);
    }
    for _ in factors {
        sum = precision.divide(&sum, offset);
    }
    sum
}
