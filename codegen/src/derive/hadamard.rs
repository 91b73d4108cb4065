//! The Hadamard coefficients V_k of the mode `g = sum_k V_k (-ab/2)^k`, in closed form. Here a and
//! b are the null coordinates, and U is the potential.
//!
//! With `D = x - x0` and `' = d/dx`, they are the solutions, regular at D = 0, of
//!
//! ```text
//! V_0 = 1/2        (k+1)(D d/dx + k+1) V_{k+1} = (U V_k - V_k'')/2
//! ```

use nullcone_formula::Equation;

use super::radial::Calculus;
use super::rational::{ExpansionLevel, RationalEquation};
use crate::algebra::fraction::{DerivationError, Exact, Fraction};
use crate::algebra::polynomial::Polynomial;
use crate::algebra::{Rational, factorial, power, ratio, whole};

/// The pieces of the closed form of the Hadamard coefficients V_k, for the potential U and
/// D = x - x0:
///
/// ```text
/// V_k = sum_{j=1..k} c_kj A_j / D^(2k-j)
/// A_j = sum_{i=0..j} (-1)^i alpha_{j-i}(r) alpha_i(r0)
/// ```
///
/// The c_kj are rational numbers. The functions alpha_j obey `alpha_0 = 1` and
/// `2 alpha_{j+1}' = alpha_j'' - U alpha_j`.
#[derive(Clone, Debug)]
pub struct ClosedForm {
    /// The shared denominators, constants and arithmetic of the rational functions alpha_j(r), from
    /// which the Hadamard coefficients are built.
    pub calculus: Calculus,
    /// The rational functions alpha_0 to alpha_k of r, from which the Hadamard coefficient V_k is
    /// built.
    pub alpha: Vec<Fraction>,
    /// The x derivatives of the functions alpha_j(r) from which the Hadamard coefficients V_k are
    /// built. They give the derivatives of V_k in x and x0.
    pub slope: Vec<Fraction>,
    /// `factors[k][j - 1]` is c_kj, the numerical factor of term j in the closed form of the
    /// Hadamard coefficient V_k.
    pub factors: Vec<Vec<Rational>>,
}

impl ClosedForm {
    /// Derives the closed form of the Hadamard coefficients V_0 to V_`last`, within a `budget` of
    /// term-by-term multiplications.
    pub fn derive(equation: &Equation, last: u32, budget: u64) -> Exact<Self> {
        let mut obstacle = DerivationError::TooLarge;
        for level in ExpansionLevel::ALL {
            let calculus = Calculus::new(RationalEquation::new(equation, level)?, budget)?;
            match Self::with_calculus(calculus, last) {
                // The logarithm may still cancel once the constants are expanded further, so try
                // again.
                Err(logarithm @ DerivationError::Logarithm { .. }) => obstacle = logarithm,
                result => return result,
            }
        }
        Err(obstacle)
    }

    fn with_calculus(calculus: Calculus, last: u32) -> Exact<Self> {
        let mut closed = Self {
            calculus,
            alpha: vec![Polynomial::constant(Rational::one()).into()],
            slope: vec![Fraction::default()],
            factors: factors(last),
        };
        for j in 1..=last as usize {
            // For odd j the integration constant of the closed form's function alpha_j(r) is free.
            // For even j the Wronskian fixes it, but if all earlier alphas vanish at infinity,
            // integration already gives that value.
            let alpha = if j % 2 == 1 || closed.all_vanish_at_infinity() {
                closed.by_integration(j)?
            } else {
                closed.by_wronskian(j)?
            };
            let alpha = closed.calculus.field.cancelled(alpha)?;
            let slope = closed.calculus.slope(&alpha)?;
            closed.slope.push(closed.calculus.field.cancelled(slope)?);
            closed.alpha.push(alpha);
        }
        Ok(closed)
    }

    fn all_vanish_at_infinity(&self) -> bool {
        let mut functions = self.alpha[1..].iter().chain(&self.slope);
        functions.all(|function| {
            function
                .numerator
                .lowest_power()
                .is_none_or(|power| power > 0)
        })
    }

    /// The recurrence `2 alpha_j = alpha_{j-1}' - integral U alpha_{j-1} dx`, for the potential U
    /// and the functions alpha_j(r) from which the Hadamard coefficients are built.
    fn by_integration(&mut self, j: usize) -> Exact<Fraction> {
        let integral = self.calculus.integral_with_potential(&self.alpha[j - 1])?;
        let integral = integral.ok_or(DerivationError::Logarithm { k: j as u32 })?;
        Ok(self
            .calculus
            .field
            .subtract(&self.slope[j - 1], &integral)?
            .scaled(&ratio(1, 2)))
    }

    /// The closed form's function alpha_j(r), from
    /// `2 alpha_j = -sum_{i=1..j-1} (-1)^i (alpha_i alpha_{j-i} + alpha_i' alpha_{j-1-i})`, for
    /// even j.
    fn by_wronskian(&self, j: usize) -> Exact<Fraction> {
        let field = &self.calculus.field;
        let mut sum = Fraction::default();
        for i in 1..j {
            let plain = field.multiply(&self.alpha[i], &self.alpha[j - i])?;
            let with_slope = field.multiply(&self.slope[i], &self.alpha[j - 1 - i])?;
            let sign = power(&whole(-1), i as i64);
            sum = field.add(&sum, &field.add(&plain, &with_slope)?.scaled(&sign))?;
        }
        Ok(sum.scaled(&ratio(-1, 2)))
    }
}

/// The numerical factor of term j in the closed form of the Hadamard coefficient V_k, for each k up
/// to `last` and j from 1: `c_kj = (-1)^j (2k-j-1)! / (k! (k-j)! (j-1)! 2^(k+1-j))`.
pub fn factors(last: u32) -> Vec<Vec<Rational>> {
    let factor = |k: u32, j: u32| {
        let below =
            factorial(k) * factorial(k - j) * factorial(j - 1) * whole(2).pow((k + 1 - j).into());
        power(&whole(-1), j.into()) * factorial(2 * k - j - 1) / below
    };
    (0..=last)
        .map(|k| (1..=k).map(|j| factor(k, j)).collect())
        .collect()
}
