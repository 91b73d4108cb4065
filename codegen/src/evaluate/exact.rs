//! Evaluates the Hadamard coefficient V_k from its rational closed form, in which only the
//! logarithm in D = x - x0 is inexact.

use nullcone_formula::{Function, Functions, Geometry};

use super::closed_form::from_separated;
use super::request::{EvaluationRequest, PointPair};
use crate::algebra::fraction::Fraction;
use crate::algebra::precise::Precision;
use crate::algebra::{Rational, power, whole};
use crate::derive::hadamard::ClosedForm;
use crate::derive::radial::Calculus;
use crate::derive::series;
use crate::request::Limits;

/// The most term-by-term multiplications for a user's closed form. Beyond it, Taylor steps are
/// faster.
const BUDGET: u64 = 3_000_000;

/// The exact rational ingredients of the Hadamard coefficients V_k at two rational radii.
pub enum RationalForm {
    /// The Hadamard coefficients V_0, V_1, ... when the base point and the field point coincide.
    Coincident(Vec<Rational>),
    /// The ingredients of the Hadamard coefficient `V_k = sum_j c_kj A_j / D^(2k-j)` when
    /// D = x - x0 is not zero. The c_kj are numbers, and the A_j are functions of the two radii.
    Apart {
        base: Rational,
        field: Rational,
        /// `factors[k][j - 1]` is c_kj, the numerical factor of term j in the closed form of the
        /// Hadamard coefficient V_k.
        factors: Vec<Vec<Rational>>,
        /// `separated[j]` is A_j, the function of the two radii in term j of the closed form of a
        /// Hadamard coefficient.
        separated: Vec<Rational>,
    },
}

/// The value of a rational `function` at a `radius`, or `None` at a pole.
fn value(calculus: &Calculus, function: &Fraction, radius: &Rational) -> Option<Rational> {
    let u = [radius.inv()];
    let mut value = function.numerator.at(&u);
    for (denominator, &pole) in calculus.field.denominators.iter().zip(&function.poles) {
        let below = denominator.at(&u);
        if below.is_zero() {
            return None;
        }
        value *= power(&below, -i64::from(pole));
    }
    Some(value)
}

/// Whether the potential U may have a pole at a positive radius. A denominator can vanish there
/// only if its terms differ in sign.
fn may_have_a_pole(calculus: &Calculus) -> bool {
    for (index, denominator) in calculus.field.denominators.iter().enumerate() {
        let has_both_signs = denominator.terms().any(|(_, c)| c.is_negative())
            && denominator.terms().any(|(_, c)| !c.is_negative());
        if has_both_signs && calculus.potential.pole(index) > 0 {
            return true;
        }
    }
    false
}

/// The functions of both radii in the Hadamard coefficients' closed form, unless a radius is a
/// pole. In the functions alpha_i of one radius,
/// `A_j = sum_{i=0..j} (-1)^i alpha_{j-i}(r) alpha_i(r0)`.
fn separated(closed: &ClosedForm, base: &Rational, field: &Rational) -> Option<Vec<Rational>> {
    let (mut at_base, mut at_field) = (Vec::new(), Vec::new());
    for alpha in &closed.alpha {
        at_base.push(value(&closed.calculus, alpha, base)?);
        at_field.push(value(&closed.calculus, alpha, field)?);
    }
    let mut separated = vec![whole(0); at_base.len()];
    for (j, sum) in separated.iter_mut().enumerate() {
        for i in 0..=j {
            *sum += power(&whole(-1), i as i64) * (&at_field[j - i] * &at_base[i]);
        }
    }
    Some(separated)
}

impl RationalForm {
    /// The rational form of the Hadamard coefficients V_0 to V_`last`, or `None` if they must be
    /// found by Taylor steps instead.
    pub fn new(question: &EvaluationRequest, last: u32, limits: Limits) -> Option<Self> {
        let model = question.model;
        let (Geometry::Schwarzschild, PointPair::Radii { base, field }) =
            (model.equation.geometry, &question.places)
        else {
            return None;
        };
        let budget = if model.built_in.is_some() {
            model.budget(limits)
        } else {
            BUDGET
        };
        let last_alpha = if base == field { 0 } else { last };
        let closed = ClosedForm::derive(&model.equation, last_alpha, budget).ok()?;
        let calculus = &closed.calculus;

        // Any remaining symbolic constant is irrational, so exact evaluation is impossible. A
        // possible pole of the potential U is also left to Taylor stepping, which detects one
        // between the two points.
        if !calculus.constants.is_empty() || may_have_a_pole(calculus) {
            return None;
        }

        if base == field {
            let mut values = Vec::new();
            for row in series::rational(calculus, last, 1).ok()? {
                values.push(value(calculus, &row[0], base)?);
            }
            return Some(Self::Coincident(values));
        }
        Some(Self::Apart {
            base: base.clone(),
            field: field.clone(),
            separated: separated(&closed, base, field)?,
            factors: closed.factors,
        })
    }

    /// An estimate of the fewest bits lost when the closed form's terms cancel to order
    /// (x - x0)^(2k).
    pub fn lost_bits(&self) -> u32 {
        let Self::Apart {
            base,
            field,
            factors,
            ..
        } = self
        else {
            return 0;
        };
        let gap = (field - base).abs() / field;
        let smallness = gap
            .denominator_ref()
            .significant_bits()
            .saturating_sub(gap.numerator_ref().significant_bits());
        2 * factors.len() as u32 * smallness as u32
    }

    /// The Hadamard coefficients V_0, V_1, ..., computed with a precision of `bits`.
    pub fn at(&self, bits: u32) -> Vec<Rational> {
        let mut precision = Precision { bits };
        match self {
            Self::Coincident(values) => values.clone(),
            Self::Apart {
                base,
                field,
                factors,
                separated,
            } => {
                // The separation in the tortoise coordinate is
                // `D = r - r0 + 2 ln((r - 2)/(r0 - 2))`.
                let quotient = precision.rounded(&((field - &whole(2)) / (base - &whole(2))));
                let logarithm = precision.call(Function::Log, &quotient).to_rational();
                let offset = precision.rounded(&(field - base + whole(2) * logarithm));
                let separated: Vec<_> = separated.iter().map(|a| precision.rounded(a)).collect();
                factors
                    .iter()
                    .map(|row| from_separated(precision, row, &separated, &offset).to_rational())
                    .collect()
            }
        }
    }
}
