//! Checks the Hadamard coefficient V_k against its transport equation and its series, in
//! multiple-precision floats.
//!
//! The potential U is evaluated directly from its formula, not from the derivation's rational
//! functions.

use std::ops::Range;

use nullcone_formula::{Expansion, NodeId, Place, Program, Variable};
use rug::Float;
use rug::ops::Pow;
use rug::rand::RandState;

use super::arithmetic::{Jet, Precision, exact};
use crate::algebra::fraction::Fraction;
use crate::algebra::number::formula_number;
use crate::algebra::polynomial::{Polynomial, RADIAL};
use crate::derive::hadamard::ClosedForm;
use crate::derive::rational::Constant;
use crate::model::Model;
use crate::request::Error;

/// The number of random points at which each potential is checked.
const POINTS: usize = 4;
/// The maximum number of random draws, since a formula may not be real for some parameter values.
const MOST_DRAWS: usize = 200;
/// The number of terms of the series of the Hadamard coefficient V_k with which the closed form is
/// compared.
pub(super) const TERMS: usize = 36;
/// Guard bits for cancellation within each rational function.
const SPARE_BITS: u32 = 512;

/// The series of the Hadamard coefficient V_k is summed at an offset small enough for
/// `TERMS_FOR_BITS` terms to give the requested bits. The remaining terms are a margin.
const TERMS_FOR_BITS: u32 = 24;
/// Guard bits for each power of D = x - x0 that cancels in the closed form, beyond the estimated
/// loss.
const SPARE_BITS_PER_POWER: u32 = 16;
/// The Taylor terms that the transport equation needs: a value and two derivatives.
const TRANSPORT_TERMS: usize = 3;

/// The ranges from which the parameters, the radii and D = x - x0 are drawn.
const PARAMETERS: Range<u32> = 0..8;
const RADII: Range<u32> = 3..23;
const OFFSETS: Range<u32> = 1..21;

/// The derived Hadamard coefficients V_k of one equation, which are to be verified.
pub struct DerivedCoefficients<'a> {
    /// The equation.
    pub model: &'a Model,
    /// The derived closed form of the Hadamard coefficients V_k.
    pub closed: &'a ClosedForm,
    /// `series[k][j]` is v_kj, the derived coefficient of `(x - x0)^j` in the Hadamard coefficient
    /// V_k.
    pub series: &'a [Vec<Fraction>],
}

/// The Taylor series of r and of the potential about one radius.
pub(super) struct LocalSeries {
    pub radius: Jet,
    pub potential: Jet,
}

/// The derived Hadamard coefficients V_k at random real parameter values, which test them as well
/// as integers would.
pub(super) struct Sample<'a> {
    pub claim: &'a DerivedCoefficients<'a>,
    pub precision: u32,
    parameters: Vec<Float>,
    constants: Vec<Float>,
}

impl<'a> Sample<'a> {
    fn new(claim: &'a DerivedCoefficients<'a>, precision: u32, parameters: Vec<Float>) -> Self {
        let mut sample = Self {
            claim,
            precision,
            parameters,
            constants: Vec::new(),
        };
        sample.constants = claim
            .closed
            .calculus
            .constants
            .iter()
            .map(|constant| sample.constant(constant))
            .collect();
        sample
    }

    pub fn number(&self, value: i32) -> Float {
        Float::with_val(self.precision, value)
    }

    fn expand(&self, program: &Program, radius: &Float, length: usize) -> Expansion<Float> {
        let read = |text: &String| self.number(1) * exact(&formula_number(text));
        let numbers: Vec<Float> = program.numbers.iter().map(read).collect();
        let place = Place {
            radius: radius.clone(),
            tortoise: self.number(0),
            numbers: &numbers,
            parameters: &self.parameters,
        };
        let mut arithmetic = Precision {
            bits: self.precision,
        };
        let values = program.tape().values(&mut arithmetic, &place);
        program
            .tape()
            .expand(&mut arithmetic, values, Variable::Tortoise, length)
    }

    fn constant(&self, constant: &Constant) -> Float {
        let value = |id: NodeId| {
            let program = Program::new(&self.claim.model.equation, id);
            self.expand(&program, &self.number(1), 1)
                .of(program.tape().result)[0]
                .clone()
        };
        match *constant {
            Constant::Product(ref factors) => factors
                .iter()
                .fold(self.number(1), |product, &id| product * value(id)),
            Constant::Multipole(l) => (value(l) - 1) * (value(l) + 2),
        }
    }

    pub fn about(&self, radius: &Float, length: usize) -> LocalSeries {
        let program = Program::for_potential(&self.claim.model.equation);
        let (tape, expansion) = (program.tape(), self.expand(&program, radius, length));
        LocalSeries {
            radius: Jet {
                terms: expansion.of(tape.radius).to_vec(),
            },
            potential: Jet {
                terms: expansion.of(tape.result).to_vec(),
            },
        }
    }

    fn polynomial(&self, polynomial: &Polynomial, r: &Jet) -> Jet {
        let mut sum = Jet::constant(self.number(0), r.terms.len());
        for (power_of_u, group) in polynomial.collected(RADIAL) {
            let mut coefficient = self.number(0);
            for (powers, number) in group.terms() {
                let factors = self.constants.iter().zip(&powers[1..]);
                coefficient += factors.fold(
                    self.number(1) * exact(number),
                    |product, (constant, &power)| product * constant.clone().pow(power),
                );
            }
            sum = sum.plus(&coefficient, &r.power(-power_of_u));
        }
        sum
    }

    pub fn function(&self, function: &Fraction, r: &Jet) -> Jet {
        let mut value = self.polynomial(&function.numerator, r);
        for (denominator, &pole) in self
            .claim
            .closed
            .calculus
            .field
            .denominators
            .iter()
            .zip(&function.poles)
        {
            value = value.over(&self.polynomial(denominator, r).power(pole as i32));
        }
        value
    }

    /// The closed form of every Hadamard coefficient V_k, with its first two derivatives in x.
    fn closed_form(&self, radius: &Float, base_radius: &Float, separation: &Float) -> Vec<Jet> {
        let closed = self.claim.closed;
        let alpha_about = |r: Jet| -> Vec<Jet> {
            closed
                .alpha
                .iter()
                .map(|alpha| self.function(alpha, &r))
                .collect()
        };
        let field = alpha_about(self.about(radius, TRANSPORT_TERMS).radius);
        let base = alpha_about(Jet::constant(base_radius.clone(), 1));
        let offset = Jet {
            terms: vec![separation.clone(), self.number(1), self.number(0)],
        };

        let mut coefficients = Vec::new();
        for (k, factors) in closed.factors.iter().enumerate() {
            let mut sum = Jet::constant(self.number((k == 0).into()) / 2, TRANSPORT_TERMS);
            for (factor, j) in factors.iter().zip(1..) {
                let over_offset = offset.power(j as i32 - 2 * k as i32);
                for i in 0..=j {
                    let weight = self.number(-1).pow(i as u32) * &base[i].terms[0] * exact(factor);
                    sum = sum.plus(&weight, &field[j - i].times(&over_offset));
                }
            }
            coefficients.push(sum);
        }
        coefficients
    }

    /// The Taylor series of the Hadamard coefficients V_0 to V_`last`, by the recurrence from the
    /// transport equation in x.
    pub fn series(&self, potential: &Jet, last: usize) -> Vec<Jet> {
        let mut rows = vec![Jet::constant(self.number(1) / 2, potential.terms.len())];
        for k in 0..last {
            let v = &rows[k];
            let next = (0..v.terms.len() - 2).map(|j| {
                let curvature = v.terms[j + 2].clone() * ((j + 2) * (j + 1)) as u32;
                (potential.product_term(v, j) - curvature) / (2 * (k + 1) * (j + k + 1)) as u32
            });
            rows.push(Jet {
                terms: next.collect(),
            });
        }
        rows
    }

    /// Checks the closed form against the transport equation. That equation holds for each power of
    /// D = x - x0 separately, so the `offset` D need not match the two radii.
    fn check_transport(
        &self,
        radius: &Float,
        base_radius: &Float,
        offset: &Float,
        agreement: &mut Agreement,
    ) -> Result<(), Error> {
        let (closed, local) = (self.claim.closed, self.about(radius, TRANSPORT_TERMS));
        let v = self.closed_form(radius, base_radius, offset);
        for k in 1..v.len() {
            let left =
                (offset.clone() * &v[k].terms[1] + v[k].terms[0].clone() * k as u32) * k as u32;
            let right =
                local.potential.terms[0].clone() * &v[k - 1].terms[0] / 2 - &v[k - 1].terms[2];
            agreement.require(&left, &right, k, "the transport equation")?;
            let (alpha, slope) = (
                self.function(&closed.alpha[k], &local.radius),
                self.function(&closed.slope[k], &local.radius),
            );
            agreement.require(
                &slope.terms[0],
                &alpha.terms[1],
                k,
                "the slope of its alpha",
            )?;
        }
        Ok(())
    }

    /// Checks the closed form against the series, which only the regular solution matches. The
    /// offset is `2^-shift` times an estimate of the radius of convergence.
    fn check_series(
        &self,
        base_radius: &Float,
        shift: u32,
        agreement: &mut Agreement,
    ) -> Result<(), Error> {
        let last = self.claim.closed.alpha.len().max(self.claim.series.len()) - 1;
        let local = self.about(base_radius, TERMS + 2 * last + 2);
        let rows = self.series(&local.potential, last);
        let offset = reach(&local.potential).min(&reach(&local.radius)) >> shift;
        let near = self.closed_form(&local.radius.at(&offset), base_radius, &offset);
        for k in 1..near.len() {
            agreement.require(
                &near[k].terms[0],
                &rows[k].at(&offset),
                k,
                "the closed form against the series",
            )?;
        }
        for (k, terms) in self.claim.series.iter().enumerate().skip(1) {
            for (j, term) in terms.iter().enumerate() {
                let found = self.function(term, &Jet::constant(base_radius.clone(), 1));
                agreement.require(
                    &found.terms[0],
                    &rows[k].terms[j],
                    k,
                    &format!("term {j} of its series"),
                )?;
            }
        }
        Ok(())
    }
}

/// An estimate of the radius of convergence: the largest offset, up to 1, at which no term of the
/// `series` exceeds the first.
pub(super) fn reach(series: &Jet) -> Float {
    let mut reach = Float::with_val(series.terms[0].prec(), 1);
    for (j, term) in series
        .terms
        .iter()
        .enumerate()
        .skip(1)
        .filter(|(_, term)| !term.is_zero())
    {
        reach = reach.min(&(series.terms[0].clone() / term).abs().root(j as u32));
    }
    reach
}

/// Compares pairs of values to a required number of bits, and records the worst agreement.
pub(super) struct Agreement {
    name: &'static str,
    needed: u32,
    worst: f64,
}

impl Agreement {
    pub fn require(
        &mut self,
        found: &Float,
        expected: &Float,
        k: usize,
        law: &str,
    ) -> Result<(), Error> {
        if found == expected {
            return Ok(());
        }
        let bits = -((found.clone() - expected) / expected)
            .abs()
            .log2()
            .to_f64();
        self.worst = self.worst.min(bits);
        if bits >= f64::from(self.needed) {
            return Ok(());
        }
        Err(Error::Failed(format!(
            "{} V_{k} is wrong: {law} holds to only {bits:.0} bits",
            self.name
        )))
    }
}

/// Checks the derived Hadamard coefficients V_k in `claim` to `bits` bits, and returns the decimal
/// digits of agreement.
pub fn hadamard(claim: &DerivedCoefficients, bits: u32, seed: u32) -> Result<u32, Error> {
    // The series gains `shift` bits per term, and the closed form loses `2 shift` bits per k.
    let shift = bits / TERMS_FOR_BITS;
    let cancelled_powers = 2 * (claim.closed.alpha.len() as u32 + 1);
    let precision = bits + cancelled_powers * (shift + SPARE_BITS_PER_POWER) + SPARE_BITS;
    let mut state = RandState::new();
    state.seed(&seed.into());
    let mut random = |Range { start, end }: Range<u32>| {
        Float::with_val(precision, Float::random_bits(&mut state)) * (end - start) + start
    };
    let mut agreement = Agreement {
        name: claim.model.name(),
        needed: bits,
        worst: f64::from(precision),
    };

    let mut checked = 0;
    for _ in 0..MOST_DRAWS {
        let parameters = claim
            .model
            .equation
            .parameters
            .iter()
            .map(|_| random(PARAMETERS))
            .collect();
        let sample = Sample::new(claim, precision, parameters);
        let (radius, base_radius) = (random(RADII), random(RADII));
        if !sample.about(&radius, 1).potential.terms[0].is_finite() {
            continue;
        }
        sample.check_transport(&radius, &base_radius, &random(OFFSETS), &mut agreement)?;
        sample.check_series(&base_radius, shift, &mut agreement)?;
        sample.check_march(&base_radius, shift, &mut agreement)?;
        checked += 1;
        if checked == POINTS {
            return Ok((agreement.worst * std::f64::consts::LOG10_2) as u32);
        }
    }
    Err(Error::Refused(format!(
        "the formulas are not real at random parameters between {} and {}; give those that are \
         restricted with --set",
        PARAMETERS.start, PARAMETERS.end
    )))
}
