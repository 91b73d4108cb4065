//! Interprets a language-independent routine in `rug`, to check the code that the emitters print.
//!
//! Only the statements and operations of the initial-data routines and of a system's schemes are
//! supported.

use rug::Float;
use rug::ops::Pow;

use super::arithmetic::exact;
use crate::describe::expression::{Expr, Index};
use crate::describe::routine::{Actual, Argument, Condition, Routine, Statement};

/// Values by name. A routine has so few names that a list is faster than a map.
struct Named<'a, T>(Vec<(&'a str, T)>);

impl<'a, T> Named<'a, T> {
    fn place(&self, name: &str) -> Option<usize> {
        self.0.iter().position(|(own, _)| *own == name)
    }

    fn get(&self, name: &str) -> &T {
        &self.0[self
            .place(name)
            .expect("each name is declared before it is used")]
        .1
    }

    fn get_mut(&mut self, name: &str) -> &mut T {
        let place = self
            .place(name)
            .expect("each name is declared before it is used");
        &mut self.0[place].1
    }

    fn set(&mut self, name: &'a str, value: T) {
        match self.place(name) {
            Some(place) => self.0[place].1 = value,
            None => self.0.push((name, value)),
        }
    }
}

/// The variables of one call. A scalar is an array of one element.
struct Memory<'a> {
    bits: u32,
    /// The routines that may be called.
    others: &'a [Routine],
    reals: Named<'a, Vec<Float>>,
    counters: Named<'a, i64>,
}

/// Calls a `routine` whose last argument is its one output, with these `inputs` for the others.
pub fn run(routine: &Routine, inputs: &[&[Float]], bits: u32) -> Vec<Float> {
    run_with(routine, &[], inputs, bits).remove(0)
}

/// Calls a `routine` that may call `others`, and returns its outputs. They are the arguments that
/// follow the `inputs`.
pub fn run_with(
    routine: &Routine,
    others: &[Routine],
    inputs: &[&[Float]],
    bits: u32,
) -> Vec<Vec<Float>> {
    let mut memory = Memory {
        bits,
        others,
        reals: Named(Vec::new()),
        counters: Named(Vec::new()),
    };
    for (index, argument) in routine.arguments.iter().enumerate() {
        let unset = Float::with_val(bits, rug::float::Special::Nan);
        let values = match *argument {
            Argument::Output(_, length) => vec![unset; length],
            _ => inputs[index].to_vec(),
        };
        memory.reals.set(argument.name(), values);
    }
    memory.run(&routine.body);
    let outputs = routine.arguments[inputs.len()..].iter();
    outputs
        .map(|output| std::mem::take(memory.reals.get_mut(output.name())))
        .collect()
}

impl<'a> Memory<'a> {
    fn index(&self, index: &Index) -> i64 {
        let terms = index.counters.iter();
        terms.fold(index.constant, |sum, (factor, name)| {
            sum + factor * self.counters.get(name)
        })
    }

    fn value(&self, expression: &Expr) -> Float {
        let values = |parts: &[Expr], join: fn(Float, Float) -> Float| {
            let values = parts.iter().map(|part| self.value(part));
            values
                .reduce(join)
                .expect("a sum or a product has several parts")
        };
        match expression {
            Expr::Number(value) => Float::with_val(self.bits, exact(value)),
            Expr::Symbol(name) => self.reals.get(name)[0].clone(),
            Expr::Element(array, at) => self.reals.get(array)[self.index(at) as usize].clone(),
            Expr::Count(count) => Float::with_val(self.bits, self.index(count)),
            Expr::Sum(terms) => values(terms, |sum, term| sum + term),
            Expr::Product(factors) => values(factors, |product, factor| product * factor),
            Expr::Power(base, exponent) => self.value(base).pow(*exponent),
            other => unreachable!("no checked routine has {other:?}"),
        }
    }

    fn element(&mut self, array: &str, at: &Index) -> &mut Float {
        let at = self.index(at) as usize;
        &mut self.reals.get_mut(array)[at]
    }

    fn call(&mut self, name: &str, actuals: &'a [Actual]) {
        let routine = self.others.iter().find(|other| other.name == name);
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        for actual in actuals {
            match actual {
                Actual::Read(array) => inputs.push(&self.reals.get(array)[..]),
                Actual::Write(array) => outputs.push(*array),
                other => unreachable!("no checked routine passes {other:?}"),
            }
        }
        let found = run_with(
            routine.expect("a called routine is exported"),
            self.others,
            &inputs,
            self.bits,
        );
        for (name, values) in outputs.into_iter().zip(found) {
            self.reals.set(name, values);
        }
    }

    fn run(&mut self, body: &'a [Statement]) {
        for statement in body {
            match statement {
                Statement::Note(_) => {}
                Statement::Let(name, value)
                | Statement::Variable(name, value)
                | Statement::Assign(name, value) => {
                    self.reals.set(name, vec![self.value(value)]);
                }
                Statement::Arrays(names, length) => {
                    for name in names {
                        self.reals.set(
                            name,
                            vec![Float::new(self.bits); self.index(length) as usize],
                        );
                    }
                }
                Statement::Table(name, values) => {
                    let rounded = |value| Float::with_val(self.bits, exact(value));
                    self.reals.set(name, values.iter().map(rounded).collect());
                }
                Statement::Set(array, at, value) => *self.element(array, at) = self.value(value),
                Statement::Increase(array, at, term) => {
                    let term = self.value(term);
                    *self.element(array, at) += term;
                }
                Statement::AddTo(name, term) => {
                    let term = self.value(term);
                    self.reals.get_mut(name)[0] += term;
                }
                Statement::For(counter, end, body) => {
                    for count in 0..self.index(end) {
                        self.counters.set(counter, count);
                        self.run(body);
                    }
                }
                Statement::If(Condition::Below(first, second), body, otherwise) => {
                    self.run(if self.index(first) < self.index(second) {
                        body
                    } else {
                        otherwise
                    });
                }
                Statement::Call {
                    routine, actuals, ..
                } => self.call(routine, actuals),
                other => unreachable!("no checked routine has {other:?}"),
            }
        }
    }
}
