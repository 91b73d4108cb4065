//! Fractions, floats and truncated series, in `rug`.

use nullcone_formula::{Arithmetic, Function, Functions};
use rug::Float;
use rug::float::Constant;
use rug::ops::Pow;

/// Converts a rational from the derivation to a `rug` rational, by way of text.
pub fn exact(value: &crate::algebra::Rational) -> rug::Rational {
    value
        .to_string()
        .parse()
        .expect("a fraction prints as digits")
}

/// Floating-point arithmetic in `rug`, with a precision of `bits`.
#[derive(Clone, Copy)]
pub struct Precision {
    pub bits: u32,
}

impl Arithmetic for Precision {
    type Number = Float;

    fn whole(&mut self, value: usize) -> Float {
        Float::with_val(self.bits, value)
    }

    fn add(&mut self, a: &Float, b: &Float) -> Float {
        Float::with_val(self.bits, a + b)
    }

    fn subtract(&mut self, a: &Float, b: &Float) -> Float {
        Float::with_val(self.bits, a - b)
    }

    fn multiply(&mut self, a: &Float, b: &Float) -> Float {
        Float::with_val(self.bits, a * b)
    }

    fn divide(&mut self, a: &Float, b: &Float) -> Float {
        Float::with_val(self.bits, a / b)
    }
}

impl Functions for Precision {
    fn pi(&mut self) -> Float {
        Float::with_val(self.bits, Constant::Pi)
    }

    fn call(&mut self, function: Function, a: &Float) -> Float {
        let a = a.clone();
        match function {
            Function::Sqrt => a.sqrt(),
            Function::Exp => a.exp(),
            Function::Log => a.ln(),
            Function::Sin => a.sin(),
            Function::Cos => a.cos(),
            Function::Atan => a.atan(),
            Function::Sinh => a.sinh(),
            Function::Cosh => a.cosh(),
            Function::Tanh => a.tanh(),
            Function::Sech => a.sech(),
            Function::Tan => a.tan(),
            Function::Asinh => a.asinh(),
            Function::Atanh => a.atanh(),
            Function::Erf => a.erf(),
            Function::Erfc => a.erfc(),
        }
    }

    fn power(&mut self, a: &Float, b: &Float) -> Float {
        a.clone().pow(b)
    }
}

/// A power series in the offset from a point in x, cut off at a fixed length.
#[derive(Clone)]
pub struct Jet {
    /// The coefficient of each power, lowest first.
    pub terms: Vec<Float>,
}

impl Jet {
    pub fn constant(value: Float, length: usize) -> Self {
        let mut terms = vec![Float::new(value.prec()); length];
        terms[0] = value;
        Self { terms }
    }

    /// This series plus `factor` times `other`.
    pub fn plus(mut self, factor: &Float, other: &Self) -> Self {
        for (sum, term) in self.terms.iter_mut().zip(&other.terms) {
            *sum += factor * term;
        }
        self
    }

    /// Term j of the product of two series.
    pub fn product_term(&self, other: &Self, j: usize) -> Float {
        Float::with_val(
            self.terms[0].prec(),
            Float::dot(self.terms[..=j].iter().zip(other.terms[..=j].iter().rev())),
        )
    }

    pub fn times(&self, other: &Self) -> Self {
        let terms = (0..self.terms.len())
            .map(|j| self.product_term(other, j))
            .collect();
        Self { terms }
    }

    pub fn over(&self, other: &Self) -> Self {
        let mut quotient = Self::constant(Float::new(self.terms[0].prec()), self.terms.len());
        for j in 0..self.terms.len() {
            quotient.terms[j] =
                (self.terms[j].clone() - quotient.product_term(other, j)) / &other.terms[0];
        }
        quotient
    }

    /// This series to a whole power of either sign.
    pub fn power(&self, exponent: i32) -> Self {
        let mut power = Self::constant(Float::with_val(self.terms[0].prec(), 1), self.terms.len());
        for _ in 0..exponent.abs() {
            power = if exponent > 0 {
                power.times(self)
            } else {
                power.over(self)
            };
        }
        power
    }

    /// The sum of this series at an `offset`.
    pub fn at(&self, offset: &Float) -> Float {
        self.terms
            .iter()
            .rev()
            .fold(Float::new(offset.prec()), |sum, term| sum * offset + term)
    }
}
