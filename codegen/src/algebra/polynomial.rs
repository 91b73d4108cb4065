//! Laurent polynomials over the rationals, in one radial variable and some constants.

use std::collections::BTreeMap;
use std::ops::{Add, Mul, Sub};

use super::{Rational, power, whole};

/// The maximum number of variables in a polynomial, including the radial one.
pub const VARIABLES: usize = 12;
/// The index of the radial variable u = 1/r.
pub const RADIAL: usize = 0;

/// The power of each variable in one term.
pub type Powers = [i32; VARIABLES];

/// A Laurent polynomial: a map from exponents to non-zero coefficients, sorted by exponents.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polynomial(BTreeMap<Powers, Rational>);

impl Polynomial {
    /// The constant `value`.
    pub fn constant(value: Rational) -> Self {
        Self::from_iter([([0; VARIABLES], value)])
    }

    /// One `variable` to a power.
    pub fn variable(variable: usize, exponent: i32) -> Self {
        let mut powers = [0; VARIABLES];
        powers[variable] = exponent;
        Self::from_iter([(powers, Rational::one())])
    }

    /// Each term's powers and coefficient.
    pub fn terms(
        &self,
    ) -> impl DoubleEndedIterator<Item = (Powers, &Rational)> + ExactSizeIterator {
        self.0
            .iter()
            .map(|(powers, coefficient)| (*powers, coefficient))
    }

    /// Whether the polynomial is zero.
    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The lowest power of the radial variable, unless the polynomial is zero.
    pub fn lowest_power(&self) -> Option<i32> {
        self.terms().next().map(|(powers, _)| powers[RADIAL])
    }

    /// The highest power of the radial variable, unless the polynomial is zero.
    pub fn highest_power(&self) -> Option<i32> {
        self.terms().next_back().map(|(powers, _)| powers[RADIAL])
    }

    /// The lowest power of each variable.
    pub fn lowest_powers(&self) -> Powers {
        let lowest = |variable: usize| self.terms().map(|(powers, _)| powers[variable]).min();
        std::array::from_fn(|variable| lowest(variable).unwrap_or(0))
    }

    /// The terms that have the lowest power of the radial variable.
    pub fn lowest_terms(&self) -> Self {
        let lowest = self.lowest_power();
        let terms = self
            .terms()
            .take_while(|(powers, _)| Some(powers[RADIAL]) == lowest);
        terms
            .map(|(powers, coefficient)| (powers, coefficient.clone()))
            .collect()
    }

    /// This polynomial times a number.
    pub fn scaled(&self, factor: &Rational) -> Self {
        self.terms()
            .map(|(powers, coefficient)| (powers, coefficient * factor))
            .collect()
    }

    /// The polynomial with `change` applied to the exponents of each term.
    pub fn with_powers(&self, change: impl Fn(Powers) -> Powers) -> Self {
        self.terms()
            .map(|(powers, coefficient)| (change(powers), coefficient.clone()))
            .collect()
    }

    /// The derivative in the radial variable.
    pub fn derivative(&self) -> Self {
        let term = |(mut powers, coefficient): (Powers, &Rational)| {
            let factor = whole(powers[RADIAL]);
            powers[RADIAL] -= 1;
            (powers, coefficient * &factor)
        };
        self.terms().map(term).collect()
    }

    /// The coefficient of each power of `variable`.
    pub fn collected(&self, variable: usize) -> BTreeMap<i32, Self> {
        let mut groups = BTreeMap::<i32, Self>::new();
        for (mut powers, coefficient) in self.terms() {
            let exponent = std::mem::take(&mut powers[variable]);
            groups
                .entry(exponent)
                .or_default()
                .0
                .insert(powers, coefficient.clone());
        }
        groups
    }

    /// Rewrites the polynomial as a homogeneous one in the radial variable u and the lapse
    /// `f = 1 - root u`. Each entry holds the power of u, the power of f, and the coefficient.
    ///
    /// In this Bernstein form, terms cancel far less than powers of u do, as long as f > 0.
    pub fn bernstein_form(&self, root: &Rational) -> Vec<(i32, i32, Self)> {
        let groups = self.collected(RADIAL);
        let (Some(lowest), Some(highest)) = (self.lowest_power(), self.highest_power()) else {
            return Vec::new();
        };
        // Each pass multiplies the terms so far by `f + root u = 1`, where f is the lapse and
        // u = 1/r, and adds the next power of u.
        let mut terms: Vec<Self> = Vec::new();
        for exponent in lowest..=highest {
            terms.push(groups.get(&exponent).cloned().unwrap_or_default());
            for place in (1..terms.len()).rev() {
                let carried = terms[place - 1].scaled(root);
                terms[place] = std::mem::take(&mut terms[place]) + &carried;
            }
        }
        let entry = |(exponent, term)| (exponent, highest - exponent, term);
        (lowest..).zip(terms).map(entry).collect()
    }

    /// The quotient by a non-zero `divisor`, or `None` if the division leaves a remainder.
    pub fn divided_exactly(&self, divisor: &Self) -> Option<Self> {
        let (leading_powers, leading) = divisor.terms().next_back()?;
        // `floor` is a lower bound on the exponents of an exact quotient. Without that bound, an
        // inexact division would never terminate.
        let floor = quotient_powers(self.lowest_powers(), divisor.lowest_powers());
        let (mut remainder, mut quotient) = (self.clone(), Self::default());
        while let Some((&powers, coefficient)) = remainder.0.last_key_value() {
            let (powers, coefficient) = (
                quotient_powers(powers, leading_powers),
                coefficient / leading,
            );
            if (0..VARIABLES).any(|variable| powers[variable] < floor[variable]) {
                return None;
            }
            for (other_powers, other) in divisor.terms() {
                remainder.add_term(
                    product_powers(powers, other_powers),
                    &-(other * &coefficient),
                );
            }
            quotient.0.insert(powers, coefficient);
        }
        Some(quotient)
    }

    /// Evaluates the polynomial at `values` of its first variables. No other variable may appear.
    pub fn at(&self, values: &[Rational]) -> Rational {
        let mut sum = Rational::zero();
        for (powers, coefficient) in self.terms() {
            let factors = values
                .iter()
                .zip(powers)
                .map(|(value, exponent)| power(value, exponent.into()));
            sum += factors.fold(coefficient.clone(), |product, factor| product * factor);
        }
        sum
    }

    fn add_term(&mut self, powers: Powers, coefficient: &Rational) {
        let sum = self.0.entry(powers).or_default();
        *sum += coefficient;
        if sum.is_zero() {
            self.0.remove(&powers);
        }
    }
}

impl FromIterator<(Powers, Rational)> for Polynomial {
    fn from_iter<I: IntoIterator<Item = (Powers, Rational)>>(terms: I) -> Self {
        let mut sum = Self::default();
        for (powers, coefficient) in terms {
            sum.add_term(powers, &coefficient);
        }
        sum
    }
}

impl Add<&Polynomial> for Polynomial {
    type Output = Self;

    fn add(mut self, other: &Self) -> Self {
        for (powers, coefficient) in other.terms() {
            self.add_term(powers, coefficient);
        }
        self
    }
}

impl Sub<&Polynomial> for Polynomial {
    type Output = Self;

    fn sub(mut self, other: &Self) -> Self {
        for (powers, coefficient) in other.terms() {
            self.add_term(powers, &coefficient.neg());
        }
        self
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, other: Self) -> Polynomial {
        let mut product = Polynomial::default();
        for (p, a) in self.terms() {
            for (q, b) in other.terms() {
                product.add_term(product_powers(p, q), &(a * b));
            }
        }
        product
    }
}

fn product_powers(first: Powers, second: Powers) -> Powers {
    std::array::from_fn(|variable| first[variable] + second[variable])
}

/// The exponents of the quotient of two monomials.
pub fn quotient_powers(above: Powers, below: Powers) -> Powers {
    std::array::from_fn(|variable| above[variable] - below[variable])
}
