//! The Hadamard coefficient V_k at a point, to any number of digits.
//!
//! Where V_k has a closed form on Schwarzschild's lapse, `exact` evaluates it in rationals, apart
//! from one logarithm. In other cases `march` integrates from the base point by Taylor steps, with
//! `guard` bits against cancellation. Both raise the precision until two successive results agree.

mod closed_form;
mod exact;
mod guard;
mod march;
mod request;
mod stepper;

pub use request::{EvaluationRequest, PointPair, Position};

use guard::GuardBits;

use crate::algebra::number::scientific;
use crate::algebra::{Rational, power, whole};
use crate::export::last_index;
use crate::request::{Error, Limit, Limits};

/// The number of digits, beyond those printed, to which two successive results must agree.
const GUARD_DIGITS: i64 = 3;
/// The first attempt has `BITS_PER_DIGIT * digits + SPARE_BITS` bits. A digit needs 3.3 bits.
const BITS_PER_DIGIT: u32 = 4;
const SPARE_BITS: u32 = 64;
/// The extra bits per k for Taylor stepping, since cancellation in the closed form grows with k.
const BITS_PER_K: u32 = 8;
/// The maximum number of attempts at Taylor stepping. Each has 1.5 times the bits of the last.
const MOST_MARCHES: usize = 5;

/// Evaluates each requested Hadamard coefficient V_k, and returns it in scientific notation.
pub fn evaluate(question: &EvaluationRequest, limits: Limits) -> Result<Vec<String>, Error> {
    let last = last_index(question.indices, limits)?;
    limits.check(Limit::DIGITS, question.digits.into())?;
    question.check()?;
    let bits = BITS_PER_DIGIT * question.digits + SPARE_BITS;
    let values = match exact::RationalForm::new(question, last, limits) {
        Some(exact) => question.settled(bits + exact.lost_bits(), usize::MAX, false, |bits| {
            Ok(exact.at(bits))
        })?,
        None => {
            limits.check(Limit::MARCHED_DIGITS, question.digits.into())?;
            let anchor = question.anchor()?;
            let guard = GuardBits::default();
            let march = |bits: u32| {
                guard.run(|extra| march::values(question, &anchor, last as usize, bits, extra))
            };
            // Add bits for points given with many digits, so that two distinct points do not round
            // to one.
            let place_bits = question
                .places
                .significant_bits()
                .saturating_sub(SPARE_BITS);
            let equation = &question.model.equation;
            let rejects_zero = !question.places.coincide()
                && equation.graph.integer(equation.potential) != Some(0);
            question.settled(
                bits + place_bits + BITS_PER_K * last,
                MOST_MARCHES,
                rejects_zero,
                march,
            )?
        }
    };
    Ok(question
        .indices
        .iter()
        .map(|&k| scientific(&values[k as usize], question.digits))
        .collect())
}

impl EvaluationRequest<'_> {
    /// Calls `compute` with more and more bits until the requested Hadamard coefficients V_k
    /// converge, and returns all V_k.
    ///
    /// Taylor stepping may cancel to exactly zero in two successive attempts. With `rejects_zero`,
    /// a zero therefore never counts as converged.
    fn settled(
        &self,
        mut bits: u32,
        most_tries: usize,
        rejects_zero: bool,
        compute: impl Fn(u32) -> Result<Vec<Rational>, Error>,
    ) -> Result<Vec<Rational>, Error> {
        let share = power(&whole(10), -i64::from(self.digits) - GUARD_DIGITS);
        let mut previous = compute(bits)?;
        let mut tries = 1;
        loop {
            bits += bits / 2;
            tries += 1;
            let current = compute(bits)?;
            let is_unsettled = |k: u32| {
                let (now, before) = (&current[k as usize], &previous[k as usize]);
                (now - before).abs() > &now.abs() * &share || (rejects_zero && now.is_zero())
            };
            match self.indices.iter().find(|&&k| is_unsettled(k)) {
                None => return Ok(current),
                Some(&k) if tries >= most_tries => {
                    return Err(Error::Failed(format!(
                        "V_{k} has not settled with {bits} bits, where it is {}. It may be zero \
                         here; leave this k out, or move a point",
                        scientific(&current[k as usize], 2)
                    )));
                }
                Some(_) => previous = current,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Model;

    /// Evaluates the Hadamard coefficient V_1 with both points at `x`, where it equals a quarter of
    /// the potential.
    fn first_at(potential: &str, x: i64) -> String {
        let question = EvaluationRequest {
            model: &Model::from_formulas(None, potential, Vec::new()).unwrap(),
            places: PointPair::Tortoise {
                base: whole(x),
                field: whole(x),
            },
            anchor: None,
            indices: &[1],
            digits: 10,
        };
        evaluate(&question, Limits::Lifted).unwrap().remove(0)
    }

    #[test]
    fn a_potential_that_cancels_is_not_taken_for_zero() {
        // The Hadamard coefficient V_1, a quarter of the potential, is exp(-200)/2 at x = 100.
        assert_eq!(first_at("1 - tanh(x)", 100), "6.919482634e-88");
    }

    #[test]
    fn a_true_zero_stays_zero() {
        assert_eq!(first_at("1 - exp(x)", 0), "0");
    }
}
