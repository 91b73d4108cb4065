//! Arithmetic expressions.

use std::collections::BTreeSet;
use std::ops::{Add, Div, Mul, Neg, Sub};

use nullcone_formula::Function;

use crate::algebra::polynomial::Polynomial;
use crate::algebra::{Rational, content, whole};

/// An integer expression in an exported routine: `constant + sum factor * counter`.
#[derive(Clone, Debug)]
pub struct Index {
    pub counters: Vec<(i64, &'static str)>,
    pub constant: i64,
}

impl Index {
    pub fn fixed(constant: usize) -> Self {
        Self {
            counters: Vec::new(),
            constant: constant as i64,
        }
    }

    pub fn counter(name: &'static str) -> Self {
        Self::fixed(0).plus(1, name)
    }

    pub fn plus(mut self, factor: i64, counter: &'static str) -> Self {
        self.counters.push((factor, counter));
        self
    }

    pub fn times(mut self, factor: usize) -> Self {
        self.constant *= factor as i64;
        for (own, _) in &mut self.counters {
            *own *= factor as i64;
        }
        self
    }

    pub fn offset(mut self, amount: i64) -> Self {
        self.constant += amount;
        self
    }
}

/// A real-valued expression. A product holds at most one numeric factor, which comes first.
#[derive(Clone, Debug)]
pub enum Expr {
    Number(Rational),
    Symbol(String),
    Sum(Vec<Expr>),
    Product(Vec<Expr>),
    Power(Box<Expr>, i32),
    /// A base raised to a non-integer exponent.
    RealPower(Box<Expr>, Box<Expr>),
    Call(Function, Box<Expr>),
    Pi,
    /// An element of an array, in a routine.
    Element(String, Index),
    /// An integer index converted to a real number, in a routine.
    Count(Index),
    /// An absolute value, in a routine.
    Absolute(Box<Expr>),
    /// NaN, which a routine returns when it has no accurate value.
    NotANumber,
}

pub fn symbol(name: impl Into<String>) -> Expr {
    Expr::Symbol(name.into())
}

pub fn number(value: i32) -> Expr {
    Expr::Number(whole(value))
}

pub fn ten_to(exponent: i32) -> Expr {
    number(10).pow(exponent)
}

pub fn call(function: Function, argument: Expr) -> Expr {
    Expr::Call(function, argument.into())
}

pub fn element(array: impl Into<String>, index: Index) -> Expr {
    Expr::Element(array.into(), index)
}

/// A product split for printing: a numeric coefficient, numerator factors and denominator factors.
pub struct Term {
    pub coefficient: Rational,
    pub above: Vec<Expr>,
    pub below: Vec<Expr>,
}

impl Term {
    /// The sign printed before the term: `-`, or nothing.
    pub fn sign(&self) -> &'static str {
        if self.coefficient.is_negative() {
            "-"
        } else {
            ""
        }
    }
}

impl Expr {
    pub fn sum(terms: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for term in terms {
            match term {
                Self::Sum(inner) => flat.extend(inner),
                Self::Number(value) if value.is_zero() => {}
                other => flat.push(other),
            }
        }
        if let Some(numbers) = flat.iter().map(Self::as_number).collect::<Option<Vec<_>>>() {
            return Self::Number(numbers.into_iter().fold(whole(0), |sum, term| &sum + term));
        }
        match flat.len() {
            1 => flat.remove(0),
            _ => Self::Sum(flat),
        }
    }

    fn as_number(&self) -> Option<&Rational> {
        match self {
            Self::Number(value) => Some(value),
            _ => None,
        }
    }

    pub fn product(factors: impl IntoIterator<Item = Self>) -> Self {
        let (mut coefficient, mut flat) = (Rational::one(), Vec::new());
        for factor in factors {
            let inner = if let Self::Product(inner) = factor {
                inner
            } else {
                vec![factor]
            };
            for factor in inner {
                match factor {
                    Self::Number(value) => coefficient *= value,
                    other => flat.push(other),
                }
            }
        }
        if flat.is_empty() || coefficient.is_zero() {
            return Self::Number(coefficient);
        }
        if !coefficient.is_one() {
            flat.insert(0, Self::Number(coefficient));
        }
        if flat.len() == 1 {
            flat.remove(0)
        } else {
            Self::Product(flat)
        }
    }

    pub fn pow(self, exponent: i32) -> Self {
        match (self, exponent) {
            (_, 0) => number(1),
            (base, 1) => base,
            (Self::Number(value), _) if exponent > 0 || !value.is_zero() => {
                Self::Number(crate::algebra::power(&value, exponent.into()))
            }
            (Self::Power(base, inner), _) => base.pow(inner * exponent),
            (Self::Product(factors), _) => {
                Self::product(factors.into_iter().map(|f| f.pow(exponent)))
            }
            (base, _) => Self::Power(Box::new(base), exponent),
        }
    }

    pub fn abs(self) -> Self {
        match self {
            Self::Number(value) => Self::Number(value.abs()),
            negative if negative.as_term().coefficient.is_negative() => (-negative).abs(),
            other => Self::Absolute(other.into()),
        }
    }

    /// A polynomial in `variables` as a nested expression, collected in powers of each in turn.
    ///
    /// With `whole_numbers`, each sum has a rational factor taken out so that its coefficients are
    /// integers. That is easier to read, but the integers may be too large for a double.
    pub fn polynomial(polynomial: &Polynomial, variables: &[Self], whole_numbers: bool) -> Self {
        fn collect(
            polynomial: &Polynomial,
            variables: &[Expr],
            variable: usize,
            whole_numbers: bool,
        ) -> Expr {
            let Some((_, first)) = polynomial.terms().next() else {
                return number(0);
            };
            if variable == variables.len() {
                return Expr::Number(first.clone());
            }
            let common = match whole_numbers {
                true => content(polynomial.terms().map(|(_, coefficient)| coefficient)),
                false => Rational::one(),
            };
            let common = if first.is_negative() { -common } else { common };
            let groups = polynomial.scaled(&common.inv()).collected(variable);
            let terms = groups.iter().map(|(&exponent, group)| {
                collect(group, variables, variable + 1, whole_numbers)
                    * variables[variable].clone().pow(exponent)
            });
            Expr::Number(common) * Expr::sum(terms)
        }
        collect(polynomial, variables, 0, whole_numbers)
    }

    /// Splits the expression into a numeric coefficient, a numerator and a denominator.
    pub fn as_term(&self) -> Term {
        let factors = if let Self::Product(factors) = self {
            factors
        } else {
            std::slice::from_ref(self)
        };
        let mut parts = Term {
            coefficient: Rational::one(),
            above: Vec::new(),
            below: Vec::new(),
        };
        for factor in factors {
            match factor {
                Self::Number(value) => parts.coefficient *= value,
                Self::Power(_, ..0) => parts.below.push(factor.clone().pow(-1)),
                _ => parts.above.push(factor.clone()),
            }
        }
        parts
    }

    /// Rebuilds the expression with `change` applied to each of its operands.
    pub fn map_parts(&self, change: &mut impl FnMut(&Self) -> Self) -> Self {
        match self {
            Self::Sum(terms) => Self::sum(terms.iter().map(change)),
            Self::Product(factors) => Self::product(factors.iter().map(change)),
            Self::Power(base, exponent) => change(base).pow(*exponent),
            Self::RealPower(base, exponent) => {
                Self::RealPower(change(base).into(), change(exponent).into())
            }
            Self::Call(function, argument) => Self::Call(*function, change(argument).into()),
            Self::Absolute(inner) => change(inner).abs(),
            leaf => leaf.clone(),
        }
    }

    /// The operands of the expression's outermost operation.
    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Sum(parts) | Self::Product(parts) => parts.iter().collect(),
            Self::Power(inner, _) | Self::Call(_, inner) | Self::Absolute(inner) => vec![inner],
            Self::RealPower(base, exponent) => vec![base, exponent],
            _ => Vec::new(),
        }
    }

    /// The number of leaves (numbers and names) in the expression.
    pub fn size(&self) -> usize {
        self.parts()
            .into_iter()
            .map(Self::size)
            .sum::<usize>()
            .max(1)
    }

    /// Whether the expression contains a call of `function`.
    pub fn calls(&self, function: Function) -> bool {
        matches!(self, Self::Call(own, _) if *own == function)
            || self.parts().into_iter().any(|part| part.calls(function))
    }

    /// Adds the names of the symbols and the arrays in this expression to `names`.
    pub fn symbols(&self, names: &mut BTreeSet<String>) {
        if let Self::Symbol(name) | Self::Element(name, _) = self {
            names.insert(name.clone());
        }
        for part in self.parts() {
            part.symbols(names);
        }
    }
}

impl Add for Expr {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::sum([self, other])
    }
}

impl Neg for Expr {
    type Output = Self;

    fn neg(self) -> Self {
        Self::product([number(-1), self])
    }
}

impl Sub for Expr {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::sum([self, -other])
    }
}

impl Mul for Expr {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::product([self, other])
    }
}

impl Div for Expr {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self::product([self, other.pow(-1)])
    }
}
