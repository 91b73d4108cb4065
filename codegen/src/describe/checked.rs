//! Exported routines for the Hadamard coefficients V_k that estimate their own error, and return
//! NaN if it is too large.
//!
//! A routine tries the closed form first. If that suffers cancellation, it tries the Taylor series
//! about the midpoint of x0 and x.

use super::equation::{ParameterNames, Purpose};
use super::expression::{Expr, number, symbol};
use super::hadamard::closed_sheet;
use super::midpoint::{self, SHIFT};
use super::rounding::{RoundOffScales, relative};
use super::routine::Statement::{self, Assign, Let, Variable};
use super::routine::{Routine, Subexpressions, if_less};
use super::series::base_point;
use crate::derive::hadamard::ClosedForm;
use crate::derive::series::first_coefficient;
use crate::model::Model;

// The tolerances below are decimal exponents for double precision. Quad doubles each exponent.
/// log10 of the relative error below which the closed form is accepted without trying the series.
const CLOSED_FORM_TOLERANCE: i32 = -13;
/// log10 of the largest relative error of a Hadamard coefficient that is returned.
pub const TOLERANCE: i32 = -8;
/// log10 of the relative backward error allowed in the base radius r0. A Hadamard coefficient V_k
/// also passes if moving r0 by that much would explain its error, as beside a zero of V_k, or near
/// a horizon where `r0 - 2` has few digits.
const BACKWARD_ERROR: i32 = -14;

/// Statements that store a relative `error` as `name`, and run `take` if it is the smallest so far.
fn offer(name: &str, error: Expr, take: Vec<Statement>) -> [Statement; 2] {
    [
        Let(name.into(), error),
        if_less(symbol(name), symbol("error"), take),
    ]
}

/// The body and the result of a routine for the Hadamard coefficient V_k. The statement `closed`
/// tries the closed form.
fn choice(
    naming: &ParameterNames,
    k: u32,
    closed: Option<Statement>,
) -> (Vec<Statement>, Option<Expr>) {
    if k == 0 {
        return (Vec::new(), Some(Expr::Number(first_coefficient())));
    }
    let (real, series) = (naming.model.real, midpoint::series(naming, k));
    let allowance = number(1) + symbol("leeway") * series.sensitivity;
    let mut by_series = series.body;
    let take = vec![Assign("value".into(), series.value)];
    by_series.extend(offer("series_error", series.error / allowance, take));

    // An accepted closed form lowers `error` and sets `leeway`, the backward-error allowance, to 0.
    let declare = if closed.is_some() { Variable } else { Let };
    let mut body = vec![
        Variable("value".into(), Expr::NotANumber),
        declare("error".into(), real.ten_to(TOLERANCE)),
        declare(
            "leeway".into(),
            real.ten_to(BACKWARD_ERROR - SHIFT - TOLERANCE),
        ),
    ];
    body.extend(closed);
    body.push(if_less(
        real.ten_to(CLOSED_FORM_TOLERANCE),
        symbol("error"),
        by_series,
    ));
    (body, Some(symbol("value")))
}

/// One routine for each Hadamard coefficient V_k of an equation that has a closed form.
pub fn with_closed_form(model: &Model, closed: &ClosedForm, indices: &[u32]) -> Vec<Routine> {
    let naming = ParameterNames::in_routines(model);
    let mut sheet = closed_sheet(&naming, closed, indices, Purpose::Doubles);
    let sizes = RoundOffScales::define(&mut sheet, &["r", "r0"]);
    let routine = |(&k, formula): (&u32, &super::Formula)| {
        let size = sizes.of(&formula.value);
        let mut sharing = Subexpressions::of(&sheet, [&formula.value, &size]);
        let (value, size) = (sharing.share(&formula.value), sharing.share(&size));
        let mut by_closed_form = sharing.body;
        let closed = symbol("closed");
        by_closed_form.push(Let("closed".into(), value));
        let take = vec![
            Assign("value".into(), closed.clone()),
            Assign("error".into(), symbol("closed_error")),
            Assign("leeway".into(), number(0)),
        ];
        by_closed_form.extend(offer(
            "closed_error",
            relative(model.real.last_place() * size, closed.abs()),
            take,
        ));
        let if_apart = if_less(number(0), symbol("D").abs(), by_closed_form);
        let (body, result) = choice(&naming, k, Some(if_apart));
        Routine {
            name: format!("{}_v{k}", model.identifier()),
            summary: format!("V{k} from its closed form or a series, or NaN if both fail."),
            arguments: naming.arguments(&["r", "r0", "D"]),
            body,
            result,
        }
    };
    indices.iter().zip(&sheet.results).map(routine).collect()
}

/// The routine for the Hadamard coefficient V_k of an equation with no closed form, which uses only
/// the series.
pub fn series_alone(model: &Model, k: u32) -> Routine {
    let naming = ParameterNames::in_routines(model);
    let (body, result) = choice(&naming, k, None);
    Routine {
        name: format!("{}_v{k}_series", model.identifier()),
        summary: format!("V{k} from a series, or NaN where that has not converged."),
        arguments: naming.arguments(base_point(model)),
        body,
        result,
    }
}
