//! Laurent polynomials over the rationals, in one radial variable and two parameters.

use std::collections::BTreeMap;
use std::ops::{Add, Mul, Sub};

use super::{Rational, power, whole};

/// The powers of the three variables in one term. Variable 0 is the radial one.
pub type Powers = [i32; 3];

/// A sum of terms, in the order of their powers. No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polynomial(BTreeMap<Powers, Rational>);

impl Polynomial {
    /// A polynomial with whole coefficients.
    pub fn new(terms: &[(i32, Powers)]) -> Self {
        terms
            .iter()
            .map(|&(coefficient, powers)| (powers, whole(coefficient)))
            .collect()
    }

    /// The constant `value`.
    pub fn constant(value: Rational) -> Self {
        [([0; 3], value)].into_iter().collect()
    }

    /// Each term's powers and coefficient.
    pub fn terms(&self) -> impl Iterator<Item = (Powers, &Rational)> {
        self.0
            .iter()
            .map(|(powers, coefficient)| (*powers, coefficient))
    }

    /// This polynomial times a number.
    pub fn scaled(&self, factor: &Rational) -> Self {
        self.terms()
            .map(|(powers, coefficient)| (powers, coefficient * factor))
            .collect()
    }

    /// The derivative in the radial variable.
    pub fn derivative(&self) -> Self {
        self.terms()
            .map(|([n, p, q], c)| ([n - 1, p, q], c * &whole(n)))
            .collect()
    }

    /// An integral in the radial variable, unless it holds a logarithm.
    pub fn integral(&self) -> Option<Self> {
        self.terms()
            .map(|([n, p, q], c)| (n != -1).then(|| ([n + 1, p, q], c / &whole(n + 1))))
            .collect()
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

    /// Puts `value` in place of the radial variable, which must have no negative power.
    pub fn composed(&self, value: &Self) -> Self {
        let groups = self.collected(0);
        assert!(
            groups.keys().all(|&n| n >= 0),
            "only a true polynomial can be composed"
        );
        let degree = groups.keys().next_back().copied().unwrap_or(0);
        (0..=degree).rev().fold(Self::default(), |sum, n| {
            let raised = &sum * value;
            match groups.get(&n) {
                Some(coefficient) => raised + coefficient,
                None => raised,
            }
        })
    }

    /// Puts a number in place of `variable`.
    pub fn with(&self, variable: usize, value: &Rational) -> Self {
        self.terms()
            .map(|(mut powers, coefficient)| {
                let exponent = std::mem::take(&mut powers[variable]);
                (powers, coefficient * &power(value, exponent.into()))
            })
            .collect()
    }

    /// The value at a point.
    pub fn at(&self, point: &[Rational; 3]) -> Rational {
        let constant = self
            .with(2, &point[2])
            .with(1, &point[1])
            .with(0, &point[0]);
        constant.0.into_values().next().unwrap_or_default()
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
        terms
            .into_iter()
            .for_each(|(powers, coefficient)| sum.add_term(powers, &coefficient));
        sum
    }
}

impl Add<&Polynomial> for Polynomial {
    type Output = Self;

    fn add(mut self, other: &Self) -> Self {
        other
            .terms()
            .for_each(|(powers, coefficient)| self.add_term(powers, coefficient));
        self
    }
}

impl Sub<&Polynomial> for Polynomial {
    type Output = Self;

    fn sub(mut self, other: &Self) -> Self {
        other
            .terms()
            .for_each(|(powers, coefficient)| self.add_term(powers, &coefficient.neg()));
        self
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, other: Self) -> Polynomial {
        self.terms()
            .flat_map(|(p, a)| {
                other
                    .terms()
                    .map(move |(q, b)| (product_powers(p, q), a * b))
            })
            .collect()
    }
}

fn product_powers(first: Powers, second: Powers) -> Powers {
    std::array::from_fn(|variable| first[variable] + second[variable])
}
