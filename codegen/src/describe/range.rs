//! Whether every constant of a routine fits in a double.
//!
//! A literal or a constant expression past that range is an error to a Fortran compiler, and
//! elsewhere turns silently into infinity or zero.

use std::collections::HashMap;

use nullcone_formula::{Arithmetic, Function, Functions};

use super::equation::ParameterNames;
use super::expression::Expr;
use super::routine::{Routine, Statement};
use crate::algebra::polynomial::Polynomial;
use crate::algebra::precise::{Float, Precision, log_size};
use crate::derive::hadamard::ClosedForm;
use crate::model::Model;

/// Whether `log_size = ln |value|` belongs to zero or to a normal double.
fn is_in_range(log_size: f64) -> bool {
    log_size == f64::NEG_INFINITY || (f64::MIN_POSITIVE.ln()..f64::MAX.ln()).contains(&log_size)
}

/// The error for a constant that is not finite, or is outside the range of a double.
pub struct RangeError {
    log_size: f64,
}

impl std::fmt::Display for RangeError {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if !self.log_size.is_finite() {
            return write!(formatter, "a constant that is not a finite real number");
        }
        let exponent = (self.log_size / std::f64::consts::LN_10).round();
        write!(
            formatter,
            "a constant of about 1e{exponent}, outside the range of a double"
        )
    }
}

/// The variables of a routine whose values do not depend on its arguments.
#[derive(Default)]
struct Constants(HashMap<String, Float>);

impl Constants {
    /// The value of an expression, if it is constant.
    fn value(&self, expression: &Expr) -> Result<Option<Float>, RangeError> {
        let mut precision = Precision { bits: 64 };
        let parts = expression.parts().into_iter().map(|part| self.value(part));
        let parts: Vec<Option<Float>> = parts.collect::<Result<_, _>>()?;
        let Some(parts) = parts.into_iter().collect::<Option<Vec<Float>>>() else {
            return Ok(None);
        };
        let (zero, one) = (precision.whole(0), precision.whole(1));
        let value = match expression {
            Expr::Number(value) => precision.rounded(value),
            Expr::Symbol(name) => return Ok(self.0.get(name).cloned()),
            Expr::Pi => precision.pi(),
            Expr::Sum(_) => parts.iter().fold(zero, |a, b| precision.add(&a, b)),
            Expr::Product(_) => parts.iter().fold(one, |a, b| precision.multiply(&a, b)),
            Expr::Power(_, exponent) => (0..exponent.abs()).fold(one, |a, _| match exponent {
                ..0 => precision.divide(&a, &parts[0]),
                _ => precision.multiply(&a, &parts[0]),
            }),
            Expr::RealPower(..) if parts[0] == zero && parts[1] > zero => zero,
            Expr::RealPower(..) => precision.power(&parts[0], &parts[1]),
            // These are not evaluated: non-constant values, and functions that fit if their
            // argument does.
            Expr::Call(
                Function::Sin | Function::Cos | Function::Tan | Function::Tanh | Function::Erf,
                _,
            )
            | Expr::Absolute(_)
            | Expr::Element(..)
            | Expr::Count(_)
            | Expr::NotANumber => return Ok(None),
            Expr::Call(function, _) => precision.call(*function, &parts[0]),
        };
        match log_size(&value) {
            log_size if is_in_range(log_size) => Ok(Some(value)),
            log_size => Err(RangeError { log_size }),
        }
    }

    fn follow(&mut self, statement: &Statement) -> Result<(), RangeError> {
        for value in statement.values() {
            match (statement, self.value(value)?) {
                (Statement::Let(name, _), Some(value)) => self.0.insert(name.clone(), value),
                (Statement::Let(name, _), None) => self.0.remove(name),
                _ => None,
            };
        }
        Ok(())
    }
}

/// Whether every coefficient and constant of a `closed` form fits in a double.
pub fn fits(model: &Model, closed: &ClosedForm) -> bool {
    let (calculus, naming) = (&closed.calculus, ParameterNames::in_formulas(model));
    let functions = closed.alpha.iter().chain(&closed.slope);
    let polynomials = functions.map(|function| &function.numerator);
    let terms = polynomials
        .chain(&calculus.field.denominators)
        .flat_map(Polynomial::terms);
    let constants = calculus
        .constants
        .iter()
        .map(|constant| naming.constant(constant));
    terms
        .map(|(_, coefficient)| Expr::Number(coefficient.clone()))
        .chain(constants)
        .all(|value| Constants::default().value(&value).is_ok())
}

/// Checks that every constant expression in a `routine` fits in a double.
pub fn check(routine: &Routine) -> Result<(), RangeError> {
    let mut constants = Constants::default();
    for statement in routine.statements() {
        constants.follow(statement)?;
    }
    (routine.result.iter()).try_for_each(|result| constants.value(result).map(drop))
}
