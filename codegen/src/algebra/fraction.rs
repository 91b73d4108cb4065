//! Rational functions, held as a polynomial over powers of a short list of denominators.
//!
//! A denominator is cancelled by trial division, so no greatest common divisor is ever needed.

use std::cell::Cell;

use super::polynomial::{Polynomial, quotient_powers};
use super::{Rational, content, whole};

/// The reason why an exact derivation failed.
#[derive(Clone, Debug, PartialEq)]
pub enum DerivationError {
    /// The formulas are not rational in r. The text says why.
    NotRational(String),
    /// The Hadamard coefficient V_k is not rational: the function alpha_k(r) in its closed form has
    /// a logarithm or an arctangent.
    Logarithm {
        /// The lowest k for which the Hadamard coefficient V_k is not rational.
        k: u32,
    },
    /// The derivation would exceed its budget of term-by-term multiplications.
    TooLarge,
    /// A denominator is zero for every r.
    DivisionByZero,
}

/// The result of an exact derivation, or the reason why it failed.
pub type Exact<T> = Result<T, DerivationError>;

/// `numerator / prod_i denominator_i^poles[i]`, with the denominators of a [`Field`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Fraction {
    /// The numerator polynomial.
    pub numerator: Polynomial,
    /// The exponent of each denominator. Exponents past the end of the list are zero.
    pub poles: Vec<u32>,
}

impl From<Polynomial> for Fraction {
    fn from(numerator: Polynomial) -> Self {
        Self {
            numerator,
            poles: Vec::new(),
        }
    }
}

impl Fraction {
    /// The power of the denominator with this `index`.
    pub fn pole(&self, index: usize) -> u32 {
        self.poles.get(index).copied().unwrap_or(0)
    }

    /// This fraction times a number.
    pub fn scaled(&self, factor: &Rational) -> Self {
        Self {
            numerator: self.numerator.scaled(factor),
            poles: self.poles.clone(),
        }
    }
}

/// Arithmetic on rational functions: their shared denominators, and a budget that limits the work.
#[derive(Clone, Debug)]
pub struct Field {
    /// The denominator polynomials. None is divisible by a variable, so none vanishes at u = 1/r
    /// = 0.
    pub denominators: Vec<Polynomial>,
    /// The number of term-by-term multiplications still allowed.
    budget: Cell<u64>,
}

impl Field {
    /// A field with no denominator yet, and this `budget`.
    pub fn new(budget: u64) -> Self {
        Self {
            denominators: Vec::new(),
            budget: Cell::new(budget),
        }
    }

    /// Resets the number of term-by-term multiplications allowed to `budget`.
    pub fn allow(&self, budget: u64) {
        self.budget.set(budget);
    }

    /// Subtracts the cost of multiplying or dividing two polynomials from the budget.
    fn charge(&self, first: &Polynomial, second: &Polynomial) -> Exact<()> {
        let work = first.terms().len() as u64 * second.terms().len() as u64;
        self.budget.set(
            self.budget
                .get()
                .checked_sub(work)
                .ok_or(DerivationError::TooLarge)?,
        );
        Ok(())
    }

    /// The product of two polynomials, or an error if it would exceed the budget.
    pub fn product(&self, first: &Polynomial, second: &Polynomial) -> Exact<Polynomial> {
        self.charge(first, second)?;
        Ok(first * second)
    }

    /// The quotient of two polynomials, if it is exact.
    pub fn quotient(&self, above: &Polynomial, below: &Polynomial) -> Exact<Option<Polynomial>> {
        self.charge(above, below)?;
        Ok(above.divided_exactly(below))
    }

    /// `polynomial * prod_i denominator_i^power(i)`.
    pub fn times_denominators(
        &self,
        polynomial: &Polynomial,
        power: impl Fn(usize) -> u32,
    ) -> Exact<Polynomial> {
        let mut product = polynomial.clone();
        for (index, denominator) in self.denominators.iter().enumerate() {
            for _ in 0..power(index) {
                product = self.product(&product, denominator)?;
            }
        }
        Ok(product)
    }

    fn poles(&self, power: impl Fn(usize) -> u32) -> Vec<u32> {
        (0..self.denominators.len()).map(power).collect()
    }

    /// `a + b`.
    pub fn add(&self, a: &Fraction, b: &Fraction) -> Exact<Fraction> {
        let poles = self.poles(|index| a.pole(index).max(b.pole(index)));
        let raised = |part: &Fraction| {
            self.times_denominators(&part.numerator, |index| poles[index] - part.pole(index))
        };
        Ok(Fraction {
            numerator: raised(a)? + &raised(b)?,
            poles,
        })
    }

    /// `a - b`.
    pub fn subtract(&self, a: &Fraction, b: &Fraction) -> Exact<Fraction> {
        self.add(a, &b.scaled(&whole(-1)))
    }

    /// `a b`.
    pub fn multiply(&self, a: &Fraction, b: &Fraction) -> Exact<Fraction> {
        let poles = self.poles(|index| a.pole(index) + b.pole(index));
        Ok(Fraction {
            numerator: self.product(&a.numerator, &b.numerator)?,
            poles,
        })
    }

    /// Reduces a `fraction` by cancelling every denominator that divides its numerator.
    pub fn cancelled(&self, mut fraction: Fraction) -> Exact<Fraction> {
        for (pole, denominator) in fraction.poles.iter_mut().zip(&self.denominators) {
            while *pole > 0
                && let Some(quotient) = self.quotient(&fraction.numerator, denominator)?
            {
                fraction.numerator = quotient;
                *pole -= 1;
            }
        }
        Ok(fraction)
    }

    /// `1 / fraction`. The part of the numerator that is not a product of known denominators is
    /// added to the field as a new denominator.
    pub fn reciprocal(&mut self, fraction: &Fraction) -> Exact<Fraction> {
        if fraction.numerator.is_zero() {
            return Err(DerivationError::DivisionByZero);
        }
        let mut rest = fraction.numerator.clone();
        let mut poles = self.poles(|_| 0);
        for (pole, denominator) in poles.iter_mut().zip(&self.denominators) {
            while let Some(quotient) = self.quotient(&rest, denominator)? {
                rest = quotient;
                *pole += 1;
            }
        }

        // A monomial factor needs no new denominator, since exponents may be negative.
        let mut number = content(rest.terms().map(|(_, coefficient)| coefficient));
        if rest
            .terms()
            .next()
            .is_some_and(|(_, first)| first.is_negative())
        {
            number = -number;
        }
        let over_common = Polynomial::from_iter([(
            quotient_powers(Default::default(), rest.lowest_powers()),
            number.inv(),
        )]);
        let numerator = self.times_denominators(&over_common, |index| fraction.pole(index))?;
        if rest.terms().len() > 1 {
            self.denominators.push(&rest * &over_common);
            poles.push(1);
        }
        Ok(Fraction { numerator, poles })
    }

    /// For the denominator B of a `fraction`: the product S of B's distinct factors that depend on
    /// r, and the polynomial `T = S B'/B`.
    pub fn logarithmic_derivative(&self, fraction: &Fraction) -> Exact<LogarithmicDerivative> {
        let is_factor = |index: usize| {
            fraction.pole(index) > 0 && self.denominators[index].highest_power() > Some(0)
        };
        let factors = self.poles(|index| is_factor(index).into());
        let s = self.times_denominators(&Polynomial::constant(Rational::one()), |index| {
            factors[index]
        })?;
        let mut t = Polynomial::default();
        for (own, denominator) in self.denominators.iter().enumerate() {
            let slope = denominator.derivative().scaled(&whole(fraction.pole(own)));
            t = t + &self.times_denominators(&slope, |index| {
                if index == own { 0 } else { factors[index] }
            })?;
        }
        Ok(LogarithmicDerivative { s, t, factors })
    }

    /// The derivative of a `fraction` N/B in the radial variable: `(S N' - T N) / (S B)`. S is the
    /// product of B's distinct factors that depend on r, and `T = S B'/B`.
    pub fn derivative(&self, fraction: &Fraction) -> Exact<Fraction> {
        let LogarithmicDerivative { s, t, factors } = self.logarithmic_derivative(fraction)?;
        let numerator = self.product(&s, &fraction.numerator.derivative())?
            - &self.product(&t, &fraction.numerator)?;
        Ok(Fraction {
            numerator,
            poles: self.poles(|index| fraction.pole(index) + factors[index]),
        })
    }
}

/// The logarithmic derivative `B'/B = T/S` of a denominator B, as a ratio of two polynomials T and
/// S. See [`Field::logarithmic_derivative`].
pub struct LogarithmicDerivative {
    /// S, the product of the denominator's distinct factors that depend on r.
    pub s: Polynomial,
    /// The numerator T of the logarithmic derivative `B'/B = T/S` of a denominator B, where S is
    /// the product of B's distinct factors that depend on r.
    pub t: Polynomial,
    /// For each denominator, 1 if it is a factor of S, the denominator of the logarithmic
    /// derivative, and otherwise 0.
    factors: Vec<u32>,
}
