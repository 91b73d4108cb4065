//! Sums the closed form of V_k from its A_j, for both the exact and the marched evaluation.

use nullcone_formula::Arithmetic;

use crate::algebra::Rational;
use crate::algebra::precise::{Float, Precision};
use crate::derive::series::first_coefficient;

/// The Hadamard coefficient `V_k = sum_j c_kj A_j / D^(2k-j)`, by Horner's rule in 1/D, where
/// D = x - x0. `separated[j]` is A_j.
pub fn from_separated(
    mut precision: Precision,
    factors: &[Rational],
    separated: &[Float],
    offset: &Float,
) -> Float {
    // Only V_0 = 1/2 has no factors c_kj.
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
