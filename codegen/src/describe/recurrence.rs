//! The Taylor coefficients of the potential U and the series of the Hadamard coefficients V_k, as a
//! chain of short definitions.
//!
//! The recurrences are run on symbols and each intermediate result is named, so any formula works.

use nullcone_formula::{Arithmetic, Function, Functions, Place, Program, Variable};

use super::Sheet;
use super::equation::{ParameterNames, decimal};
use super::expression::{Expr, symbol};
use super::hadamard::add_series_result;
use crate::algebra::whole;
use crate::derive::series::{by_recurrence, coefficients_needed};
use crate::model::Model;

/// Symbolic arithmetic, which defines an abbreviation for each result that is reused.
pub struct Symbolic {
    pub sheet: Sheet,
}

impl Arithmetic for Symbolic {
    type Number = Expr;

    fn whole(&mut self, value: usize) -> Expr {
        Expr::Number(whole(value as i64))
    }

    fn add(&mut self, a: &Expr, b: &Expr) -> Expr {
        a.clone() + b.clone()
    }

    fn subtract(&mut self, a: &Expr, b: &Expr) -> Expr {
        a.clone() - b.clone()
    }

    fn multiply(&mut self, a: &Expr, b: &Expr) -> Expr {
        a.clone() * b.clone()
    }

    fn divide(&mut self, a: &Expr, b: &Expr) -> Expr {
        a.clone() / b.clone()
    }

    fn keep(&mut self, value: Expr) -> Expr {
        match value {
            Expr::Number(_) | Expr::Symbol(_) | Expr::Pi => value,
            _ => {
                let name = format!("s{}", self.sheet.definitions.len() + 1);
                self.sheet.define(name, value)
            }
        }
    }

    fn convolve(&mut self, first: &[Expr], second: &[Expr]) -> Expr {
        Expr::sum(
            first
                .iter()
                .zip(second.iter().rev())
                .map(|(a, b)| a.clone() * b.clone()),
        )
    }
}

impl Functions for Symbolic {
    fn pi(&mut self) -> Expr {
        Expr::Pi
    }

    fn call(&mut self, function: Function, a: &Expr) -> Expr {
        Expr::Call(function, a.clone().into())
    }

    fn power(&mut self, a: &Expr, b: &Expr) -> Expr {
        Expr::RealPower(a.clone().into(), b.clone().into())
    }
}

impl Symbolic {
    /// The expression for each step (intermediate result) of a `program`.
    pub fn values(
        &mut self,
        program: &Program,
        naming: &ParameterNames,
        radius: Expr,
        tortoise: Expr,
    ) -> Vec<Expr> {
        let numbers: Vec<Expr> = program.numbers.iter().map(|text| decimal(text)).collect();
        program.tape().values(
            self,
            &Place {
                radius,
                tortoise,
                numbers: &numbers,
                parameters: &naming.parameters,
            },
        )
    }
}

/// The first `length` Taylor coefficients of the potential U about the base point x0, with the
/// definitions that they use.
fn potential(model: &Model, length: usize) -> (Symbolic, Vec<Expr>) {
    let (naming, program) = (
        ParameterNames::in_formulas(model),
        Program::for_potential(&model.equation),
    );
    let mut symbolic = Symbolic {
        sheet: naming.sheet(),
    };
    let values = symbolic.values(&program, &naming, symbol("r0"), symbol("x0"));
    let tape = program.tape();
    let coefficients = tape
        .expand(&mut symbolic, values, Variable::Tortoise, length)
        .of(tape.result)
        .to_vec();
    (symbolic, coefficients)
}

/// The formulas for the first `terms` Taylor coefficients of the potential U.
pub fn taylor_sheet(model: &Model, terms: usize) -> Sheet {
    let (Symbolic { mut sheet }, coefficients) = potential(model, terms);
    for (j, coefficient) in coefficients.into_iter().enumerate() {
        sheet.add_result(format!("U{j}"), coefficient);
    }
    sheet
}

/// The first `terms` terms of the series of the Hadamard coefficient V_k, for each k in `indices`.
/// `last` is the highest k.
pub fn series_sheet(model: &Model, indices: &[u32], last: usize, terms: usize) -> Sheet {
    let (mut symbolic, u) = potential(model, coefficients_needed(last, terms));
    let rows = by_recurrence(&mut symbolic, &u, last);
    let Symbolic { mut sheet } = symbolic;
    for &k in indices {
        add_series_result(&mut sheet, k, rows[k as usize][..terms].iter().cloned());
    }
    sheet
}

/// An estimate of the number of terms in the formulas up to the Hadamard coefficient V_`last`, from
/// `length` terms of the potential U.
pub fn size(model: &Model, last: usize, length: usize) -> u64 {
    let steps = Program::for_potential(&model.equation).tape().steps.len();
    (steps as u64 / 2 + last as u64).saturating_mul((length as u64).pow(2) / 2)
}
