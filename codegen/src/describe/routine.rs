//! Floating-point functions, as the C, Fortran and Rust emitters need them.

use std::collections::BTreeSet;

use nullcone_formula::Function;

use super::Sheet;
use super::expression::{Expr, Index, number, symbol};

/// An argument of a routine.
#[derive(Clone, Debug)]
pub enum Argument {
    Scalar(String),
    /// An array that is read, with its length.
    Input(&'static str, usize),
    /// An array that is filled, with its length.
    Output(&'static str, usize),
    /// An output of any length from 1. The body knows that length as [`LENGTH`].
    Series(&'static str),
}

/// The name of the length of an [`Argument::Series`].
pub const LENGTH: &str = "n";

pub fn scalar(name: &str) -> Argument {
    Argument::Scalar(name.to_owned())
}

/// One step of a routine.
#[derive(Clone, Debug)]
pub enum Statement {
    /// A new variable that keeps this value.
    Let(String, Expr),
    /// A new variable that starts at this value.
    Variable(String, Expr),
    /// Adds to such a variable.
    AddTo(String, Expr),
    /// Gives such a variable a new value.
    Assign(String, Expr),
    /// New arrays of zeros, all of one length.
    Arrays(Vec<String>, Index),
    /// Sets an element of an array.
    Set(String, Index, Expr),
    /// Adds to an element of an array.
    Increase(String, Index, Expr),
    /// Runs the body with the counter from 0 up to, but not including, the index.
    For(&'static str, Index, Vec<Statement>),
    /// Runs the body if the first value is less than the second. It does not if either is NaN.
    IfLess(Expr, Expr, Vec<Statement>),
}

impl Statement {
    /// Its own expressions, and the statements inside it.
    pub fn parts(&self) -> (Vec<&Expr>, &[Self]) {
        match self {
            Self::Let(_, value)
            | Self::Variable(_, value)
            | Self::AddTo(_, value)
            | Self::Assign(_, value)
            | Self::Set(_, _, value)
            | Self::Increase(_, _, value) => (vec![value], &[]),
            Self::Arrays(..) => (Vec::new(), &[]),
            Self::For(_, _, body) => (Vec::new(), body),
            Self::IfLess(lesser, greater, body) => (vec![lesser, greater], body),
        }
    }

    fn calls(&self, function: Function) -> bool {
        let (values, body) = self.parts();
        values.iter().any(|value| value.calls(function))
            || body.iter().any(|inner| inner.calls(function))
    }
}

/// A function that needs nothing outside itself.
#[derive(Debug)]
pub struct Routine {
    pub name: String,
    pub summary: String,
    pub arguments: Vec<Argument>,
    pub body: Vec<Statement>,
    pub result: Option<Expr>,
}

impl Routine {
    /// Whether it calls a `function`.
    pub fn calls(&self, function: Function) -> bool {
        self.result.iter().any(|value| value.calls(function))
            || self.body.iter().any(|statement| statement.calls(function))
    }
}

/// Straight-line code in which each abbreviation, and each power of one, is computed once.
#[derive(Default)]
pub struct Sharing {
    pub body: Vec<Statement>,
    known: BTreeSet<String>,
}

impl Sharing {
    /// Computes the definitions of `sheet` that `values` depend on.
    pub fn of<'a>(sheet: &Sheet, values: impl IntoIterator<Item = &'a Expr>) -> Self {
        let mut sharing = Self::default();
        for definition in sheet.needed_by(values) {
            let value = sharing.share(&definition.value);
            sharing
                .body
                .push(Statement::Let(definition.name.clone(), value));
        }
        sharing
    }

    /// Returns `value` with every power of a symbol replaced by a variable.
    pub fn share(&mut self, value: &Expr) -> Expr {
        match value {
            Expr::Power(base, exponent) => match base.as_ref() {
                Expr::Symbol(name) => self.power(name, *exponent),
                _ => value.map_parts(&mut |part| self.share(part)),
            },
            _ => value.map_parts(&mut |part| self.share(part)),
        }
    }

    fn power(&mut self, base: &str, exponent: i32) -> Expr {
        let name = match exponent {
            1 => return symbol(base),
            -1 => format!("over_{base}"),
            ..=0 => format!("over_{base}_{}", -exponent),
            _ => format!("{base}_{exponent}"),
        };
        if self.known.insert(name.clone()) {
            let value = match exponent {
                -1 => number(1) / symbol(base),
                _ => self.power(base, exponent - exponent / 2) * self.power(base, exponent / 2),
            };
            self.body.push(Statement::Let(name.clone(), value));
        }
        symbol(name)
    }
}
