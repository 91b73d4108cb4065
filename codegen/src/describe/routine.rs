//! Language-independent routines, which the emitters print as C, Fortran, Rust, Python or Julia.

use std::collections::BTreeSet;

use nullcone_formula::Function;

use super::Sheet;
use super::expression::{Expr, Index, number, symbol};
use crate::algebra::Rational;

/// An argument of a routine.
#[derive(Clone, Debug)]
pub enum Argument {
    Scalar(String),
    /// A non-negative integer.
    Integer(&'static str),
    /// An array that is read, with its length.
    Input(&'static str, usize),
    /// An array that is filled, with its length.
    Output(&'static str, usize),
    /// An output array of any length from 1. The routine's body refers to the length as [`LENGTH`].
    Series(&'static str),
    /// An array that is read and changed. The routine's summary says how long it must be.
    Buffer(&'static str),
}

impl Argument {
    pub fn name(&self) -> &str {
        match self {
            Self::Scalar(name) => name,
            Self::Integer(name)
            | Self::Input(name, _)
            | Self::Output(name, _)
            | Self::Series(name)
            | Self::Buffer(name) => name,
        }
    }
}

/// The name of the length of an [`Argument::Series`].
pub const LENGTH: &str = "n";

pub fn scalar(name: &str) -> Argument {
    Argument::Scalar(name.to_owned())
}

/// An argument as the caller passes it.
#[derive(Clone, Debug)]
pub enum Actual {
    Value(Expr),
    Integer(Index),
    /// A whole array, to be read.
    Read(&'static str),
    /// A read-only slice: the array's name, the start index and the length.
    Window(&'static str, Index, usize),
    /// One of the caller's own arrays, to be filled or changed.
    Write(&'static str),
    /// An array that is filled as an [`Argument::Series`], with its length.
    Series(&'static str, usize),
}

/// The value of an integer variable. It is never negative.
#[derive(Clone, Debug)]
pub enum Whole {
    Is(Index),
    Floor(Expr),
    Least(Index, Index),
    /// `(level mod rows) width`: the start of a time level in a ring buffer of `rows` levels.
    Row {
        level: Index,
        rows: usize,
        width: &'static str,
    },
}

/// The condition of a branch or a loop.
#[derive(Clone, Debug)]
pub enum Condition {
    /// `first < second`, which is false if either value is NaN.
    Less(Expr, Expr),
    /// `!(first < second)`, which is true if either value is NaN.
    NotLess(Expr, Expr),
    /// `first < second`, for integers.
    Below(Index, Index),
}

/// One statement of a routine.
#[derive(Clone, Debug)]
pub enum Statement {
    /// A comment.
    Note(&'static str),
    /// Declares an immutable real variable.
    Let(String, Expr),
    /// Declares an immutable integer variable, which an [`Index`] may refer to.
    LetWhole(&'static str, Whole),
    /// Declares a mutable real variable, with its initial value.
    Variable(String, Expr),
    /// Adds to a mutable variable.
    AddTo(String, Expr),
    /// Assigns a new value to a mutable variable.
    Assign(String, Expr),
    /// New arrays of zeros, all of one length.
    Arrays(Vec<String>, Index),
    /// Declares an array of constants. Not allowed inside a loop or a branch.
    Table(&'static str, Vec<Rational>),
    /// Allocates an array of zeros that may be too large for the stack. Not allowed inside a loop.
    Storage(&'static str, Index),
    /// Sets an element of an array.
    Set(String, Index, Expr),
    /// Adds to an element of an array.
    Increase(String, Index, Expr),
    /// A loop whose counter runs from 0 up to, but not including, the given bound.
    For(&'static str, Index, Vec<Statement>),
    /// Runs the first body if the condition holds, and else the second.
    If(Condition, Vec<Statement>, Vec<Statement>),
    While(Condition, Vec<Statement>),
    /// Calls an earlier routine, and stores its result, if any, in a new variable.
    Call {
        result: Option<&'static str>,
        routine: String,
        actuals: Vec<Actual>,
    },
    /// Prints one line of numbers, with all their digits.
    Print(Vec<Expr>),
    /// Stops the program with a message, and optionally a value with its number of digits to print.
    Stop(&'static str, Option<(Expr, usize)>),
}

/// A statement that runs `body` if `lesser < greater`, which is false if either is NaN.
pub fn if_less(lesser: Expr, greater: Expr, body: Vec<Statement>) -> Statement {
    Statement::If(Condition::Less(lesser, greater), body, Vec::new())
}

/// A statement that runs `body` unless `lesser < greater`. It also runs if either is NaN.
pub fn unless_less(lesser: Expr, greater: Expr, body: Vec<Statement>) -> Statement {
    Statement::If(Condition::NotLess(lesser, greater), body, Vec::new())
}

impl Condition {
    fn values(&self) -> Vec<&Expr> {
        match self {
            Self::Less(first, second) | Self::NotLess(first, second) => vec![first, second],
            Self::Below(..) => Vec::new(),
        }
    }
}

impl Statement {
    /// The real expressions in the statement itself, excluding those in nested statements.
    pub fn values(&self) -> Vec<&Expr> {
        match self {
            Self::Let(_, value)
            | Self::LetWhole(_, Whole::Floor(value))
            | Self::Variable(_, value)
            | Self::AddTo(_, value)
            | Self::Assign(_, value)
            | Self::Set(_, _, value)
            | Self::Increase(_, _, value)
            | Self::Stop(_, Some((value, _))) => vec![value],
            Self::If(condition, ..) | Self::While(condition, _) => condition.values(),
            Self::Call { actuals, .. } => {
                let values = actuals.iter().filter_map(|actual| match actual {
                    Actual::Value(value) => Some(value),
                    _ => None,
                });
                values.collect()
            }
            Self::Print(values) => values.iter().collect(),
            _ => Vec::new(),
        }
    }

    /// Appends the statement to `list`, followed by every statement nested in it.
    fn list_in<'a>(&'a self, list: &mut Vec<&'a Self>) {
        list.push(self);
        let (first, second): (&[Self], &[Self]) = match self {
            Self::For(_, _, body) | Self::While(_, body) => (body, &[]),
            Self::If(_, body, otherwise) => (body, otherwise),
            _ => return,
        };
        for inner in first.iter().chain(second) {
            inner.list_in(list);
        }
    }
}

/// A function of an exported file. It calls no routine from outside that file.
#[derive(Debug)]
pub struct Routine {
    pub name: String,
    pub summary: String,
    pub arguments: Vec<Argument>,
    pub body: Vec<Statement>,
    pub result: Option<Expr>,
}

impl Routine {
    /// Every statement at any depth, in the order in which they are written.
    pub fn statements(&self) -> Vec<&Statement> {
        let mut list = Vec::new();
        for statement in &self.body {
            statement.list_in(&mut list);
        }
        list
    }

    /// Every real expression in the routine.
    pub fn values(&self) -> impl Iterator<Item = &Expr> {
        let statements = self.statements().into_iter();
        statements.flat_map(Statement::values).chain(&self.result)
    }

    /// Whether the routine calls the elementary `function`.
    pub fn calls(&self, function: Function) -> bool {
        self.values().any(|value| value.calls(function))
    }

    /// A statement that calls the routine, and stores any return value in the variable `result`.
    pub fn call(&self, result: Option<&'static str>, actuals: Vec<Actual>) -> Statement {
        assert_eq!(actuals.len(), self.arguments.len(), "{}", self.name);
        Statement::Call {
            result,
            routine: self.name.clone(),
            actuals,
        }
    }
}

/// Straight-line code in which each abbreviation, and each integer power of one, is computed once.
#[derive(Default)]
pub struct Subexpressions {
    pub body: Vec<Statement>,
    known: BTreeSet<String>,
}

impl Subexpressions {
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
