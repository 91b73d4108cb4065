//! V_k at a point, to any number of digits.
//!
//! Where V_k has a closed form on Schwarzschild's lapse, all is `exact` but one logarithm. Any
//! other is found by a `march` from the base point. Either way the precision is raised until two
//! results in a row agree.

mod exact;
mod march;
mod stepper;

use nullcone_formula::{Arithmetic, Geometry};

use crate::algebra::number::scientific;
use crate::algebra::precise::{Float, Precision};
use crate::algebra::{Rational, power, whole};
use crate::export::last_index;
use crate::model::Model;
use crate::request::{Error, Limit, Limits};

/// Two results must agree to so many more digits than are printed.
const GUARD_DIGITS: i64 = 3;
/// The first try has so many bits for each digit, which needs 3.3, and so many to spare.
const BITS_PER_DIGIT: u32 = 4;
const SPARE_BITS: u32 = 64;
/// A march starts with so many more bits for each k, since the closed form cancels more with each.
const BITS_PER_K: u32 = 8;
/// A march is repeated at most so often, each time with half as many bits again.
const MOST_MARCHES: usize = 5;

/// The base point and the field point.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "the fields are the two points")]
pub enum Places {
    /// By their radii.
    Radii { base: Rational, field: Rational },
    /// By their x.
    Tortoise { base: Rational, field: Rational },
}

/// A radius with its x.
#[derive(Clone, Debug)]
pub struct Position<N = Rational> {
    /// r.
    pub radius: N,
    /// x.
    pub x: N,
}

/// What is to be evaluated.
pub struct Question<'a> {
    /// The equation, with every parameter fixed.
    pub model: &'a Model,
    /// Where.
    pub places: Places,
    /// What fixes the constant in x.
    pub anchor: Option<Position>,
    /// The values of k.
    pub indices: &'a [u32],
    /// Significant digits.
    pub digits: u32,
}

/// Each V_k in scientific notation.
pub fn evaluate(question: &Question, limits: Limits) -> Result<Vec<String>, Error> {
    let last = last_index(question.indices, limits)?;
    limits.check(Limit::DIGITS, question.digits.into())?;
    question.check()?;
    let bits = BITS_PER_DIGIT * question.digits + SPARE_BITS;
    let values = match exact::Exact::new(question, last, limits) {
        Some(exact) => question.settled(bits + exact.lost_bits(), usize::MAX, |bits| {
            Ok(exact.at(bits))
        })?,
        None => {
            limits.check(Limit::MARCHED_DIGITS, question.digits.into())?;
            let anchor = question.anchor()?;
            let march = |bits: u32| march::values(question, &anchor, last as usize, bits);
            question.settled(bits + BITS_PER_K * last, MOST_MARCHES, march)?
        }
    };
    Ok(question
        .indices
        .iter()
        .map(|&k| scientific(&values[k as usize], question.digits))
        .collect())
}

impl Question<'_> {
    fn check(&self) -> Result<(), Error> {
        let equation = &self.model.equation;
        let refuse = |message: String| Err(Error::Refused(message));
        if self.digits == 0 {
            return refuse("--digits must be at least 1".to_owned());
        }
        if let (Geometry::Schwarzschild, Places::Radii { base, field }) =
            (equation.geometry, &self.places)
            && *base.min(field) <= whole(2)
        {
            return refuse("r and r0 must be greater than 2, the horizon".to_owned());
        }
        if self.anchor.is_some() && equation.geometry != Geometry::Lapse {
            return refuse(
                "--anchor is for a lapse of your own; give --lapse, or leave it out".to_owned(),
            );
        }
        match equation.parameters.first().map(String::as_str) {
            Some("l") => refuse("a value needs its mode: add --l".to_owned()),
            Some(name) => refuse(format!(
                "a value needs every parameter: add --set {name}=VALUE"
            )),
            None => Ok(()),
        }
    }

    /// The position from which the two points are found.
    fn anchor(&self) -> Result<Position, Error> {
        let equation = &self.model.equation;
        match (&self.anchor, equation.geometry, &self.places) {
            (Some(anchor), ..) => Ok(anchor.clone()),
            (_, _, Places::Radii { base, .. }) if !equation.uses_both_coordinates() => {
                Ok(Position {
                    radius: base.clone(),
                    x: whole(0),
                })
            }
            (_, Geometry::Line, _) => Ok(Position {
                radius: whole(0),
                x: whole(0),
            }),
            (_, Geometry::Schwarzschild, _) => Ok(Position {
                radius: whole(4),
                x: whole(4),
            }),
            (_, Geometry::Lapse, _) => Err(Error::Refused(
                "x is used, and this lapse fixes it only up to a constant; add --anchor R,X"
                    .to_owned(),
            )),
        }
    }

    /// V_0 onwards, from `compute` with more and more bits, once those that are wanted have
    /// settled.
    fn settled(
        &self,
        mut bits: u32,
        most_tries: usize,
        compute: impl Fn(u32) -> Result<Vec<Rational>, Error>,
    ) -> Result<Vec<Rational>, Error> {
        let share = power(&whole(10), -i64::from(self.digits) - GUARD_DIGITS);
        let mut previous = compute(bits)?;
        let mut tries = 1;
        loop {
            bits += bits / 2;
            tries += 1;
            let current = compute(bits)?;
            let has_moved = |k: &&u32| {
                let (now, before) = (&current[**k as usize], &previous[**k as usize]);
                (now - before).abs() > &now.abs() * &share
            };
            match self.indices.iter().find(has_moved) {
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

/// `V_k = sum_j c_kj A_j / D^(2k-j)`, by Horner's rule in 1/D. `separated[j]` is A_j.
fn from_separated(
    mut precision: Precision,
    factors: &[Rational],
    separated: &[Float],
    offset: &Float,
) -> Float {
    let mut sum = precision.rounded(&crate::algebra::ratio(factors.is_empty(), 2));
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
