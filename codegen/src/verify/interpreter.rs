//! Interprets a language-independent routine in `rug`, to check the code that the emitters print.
//!
//! Only the statements and operations of the initial-data routines are supported.

use std::collections::HashMap;

use rug::Float;
use rug::ops::Pow;

use super::arithmetic::exact;
use crate::describe::expression::{Expr, Index};
use crate::describe::routine::{Argument, Routine, Statement};

/// The variables of one call. A scalar is an array of one element.
struct Memory<'a> {
    bits: u32,
    reals: HashMap<&'a str, Vec<Float>>,
    counters: HashMap<&'a str, i64>,
}

/// Calls a `routine` whose last argument is its output, with these `inputs` for the others.
pub fn run(routine: &Routine, inputs: &[&[Float]], bits: u32) -> Vec<Float> {
    let Some(&Argument::Output(output, length)) = routine.arguments.last() else {
        unreachable!("{} has no output", routine.name);
    };
    let names = routine.arguments.iter().map(Argument::name);
    let mut memory = Memory {
        bits,
        reals: names
            .zip(inputs.iter().map(|input| input.to_vec()))
            .collect(),
        counters: HashMap::new(),
    };
    let unset = Float::with_val(bits, rug::float::Special::Nan);
    memory.reals.insert(output, vec![unset; length]);
    memory.run(&routine.body);
    memory.reals[output].clone()
}

impl<'a> Memory<'a> {
    fn index(&self, index: &Index) -> i64 {
        let terms = index.counters.iter();
        terms.fold(index.constant, |sum, (factor, name)| {
            sum + factor * self.counters[name]
        })
    }

    fn value(&self, expression: &Expr) -> Float {
        let whole = |value: i64| Float::with_val(self.bits, value);
        match expression {
            Expr::Number(value) => Float::with_val(self.bits, exact(value)),
            Expr::Symbol(name) => self.reals[name.as_str()][0].clone(),
            Expr::Element(array, at) => self.reals[array.as_str()][self.index(at) as usize].clone(),
            Expr::Count(count) => whole(self.index(count)),
            Expr::Sum(terms) => terms
                .iter()
                .fold(whole(0), |sum, term| sum + self.value(term)),
            Expr::Product(factors) => factors
                .iter()
                .fold(whole(1), |product, factor| product * self.value(factor)),
            Expr::Power(base, exponent) => self.value(base).pow(*exponent),
            other => unreachable!("the march has no {other:?}"),
        }
    }

    fn set(&mut self, array: &'a str, at: &Index, value: &Expr) {
        let (at, value) = (self.index(at) as usize, self.value(value));
        self.reals.entry(array).or_default()[at] = value;
    }

    fn run(&mut self, body: &'a [Statement]) {
        for statement in body {
            match statement {
                Statement::Note(_) => {}
                Statement::Variable(name, value) | Statement::Assign(name, value) => {
                    self.reals.insert(name, vec![self.value(value)]);
                }
                Statement::Arrays(names, length) => {
                    let zeros = vec![Float::new(self.bits); self.index(length) as usize];
                    self.reals
                        .extend(names.iter().map(|name| (name.as_str(), zeros.clone())));
                }
                Statement::Set(array, at, value) => self.set(array, at, value),
                Statement::Increase(array, at, term) => {
                    let sum = Expr::Element(array.clone(), at.clone()) + term.clone();
                    self.set(array, at, &sum);
                }
                Statement::For(counter, end, body) => {
                    for count in 0..self.index(end) {
                        self.counters.insert(counter, count);
                        self.run(body);
                    }
                }
                other => unreachable!("the march has no {other:?}"),
            }
        }
    }
}
