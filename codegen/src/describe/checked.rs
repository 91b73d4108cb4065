//! V_k as a routine that estimates its own error, and returns NaN rather than a wrong number.
//!
//! It tries the closed form, and then, where that has cancelled, the series about the midpoint.

use super::equation::{Naming, Purpose};
use super::expression::{Expr, number, symbol};
use super::hadamard::closed_sheet;
use super::midpoint::{self, SHIFT};
use super::rounding::{Sizes, relative};
use super::routine::Statement::{self, Assign, Let, Variable};
use super::routine::{Routine, Sharing, if_less};
use super::series::base_point;
use crate::derive::hadamard::ClosedForm;
use crate::derive::series::first_coefficient;
use crate::model::Model;

// Each of these constants is a power of ten, for doubles.
/// The relative error below which the closed form is taken with no look at the series.
const GOOD: i32 = -13;
/// The largest relative error of a value that is returned.
pub const TOLERANCE: i32 = -8;
/// An error is also allowed if moving r0 by this share of itself changes V_k by as much. That is
/// so beside a zero of V_k, and near a horizon, where a double holds few digits of `r0 - 2`.
const BACKWARD_ERROR: i32 = -14;

/// Gives the relative `error` of one form a `name`, and runs `take` if it is the least so far.
fn offer(name: &str, error: Expr, take: Vec<Statement>) -> [Statement; 2] {
    [
        Let(name.into(), error),
        if_less(symbol(name), symbol("error"), take),
    ]
}

/// The body and the result of V_k. `closed` is the statement that offers the closed form.
fn choice(naming: &Naming, k: u32, closed: Option<Statement>) -> (Vec<Statement>, Option<Expr>) {
    if k == 0 {
        return (Vec::new(), Some(Expr::Number(first_coefficient())));
    }
    let (real, series) = (naming.model.real, midpoint::series(naming, k));
    let allowance = number(1) + symbol("leeway") * series.sensitivity;
    let mut by_series = series.body;
    let take = vec![Assign("value".into(), series.value)];
    by_series.extend(offer("series_error", series.error / allowance, take));

    // The closed form, if it is good, lowers the error to beat and takes away the series' leeway.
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
    body.push(if_less(real.ten_to(GOOD), symbol("error"), by_series));
    (body, Some(symbol("value")))
}

/// One routine for each V_k of an equation that has a closed form.
pub fn with_closed_form(model: &Model, closed: &ClosedForm, indices: &[u32]) -> Vec<Routine> {
    let naming = Naming::in_routines(model);
    let mut sheet = closed_sheet(&naming, closed, indices, Purpose::Doubles);
    let sizes = Sizes::define(&mut sheet, &["r", "r0"]);
    let routine = |(&k, formula): (&u32, &super::Formula)| {
        let size = sizes.of(&formula.value);
        let mut sharing = Sharing::of(&sheet, [&formula.value, &size]);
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
            summary: format!("V{k} from its closed form or a series, or NaN if neither is good."),
            arguments: naming.arguments(&["r", "r0", "D"]),
            body,
            result,
        }
    };
    indices.iter().zip(&sheet.results).map(routine).collect()
}

/// V_k of an equation that has none.
pub fn series_alone(model: &Model, k: u32) -> Routine {
    let naming = Naming::in_routines(model);
    let (body, result) = choice(&naming, k, None);
    Routine {
        name: format!("{}_v{k}_series", model.identifier()),
        summary: format!("V{k} from a series, or NaN where that has not converged."),
        arguments: naming.arguments(base_point(model)),
        body,
        result,
    }
}
