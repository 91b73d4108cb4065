//! Exported routines that compute the series of the Hadamard coefficient V_k at coincidence by its
//! recurrence.
//!
//! Expanded in 1/r0, the coefficients are long and lose about half a digit for each derivative in
//! floating point. The recurrence is a few lines and loses almost nothing.

use nullcone_formula::Program;

use super::equation::ParameterNames;
use super::expression::{Expr, Index, element, number, symbol};
use super::rounding::checked_taylor;
use super::routine::Statement::{Arrays, For, Increase, Set};
use super::routine::{Argument, Routine, Statement, scalar};
use super::taylor::ProgramAt;
use crate::derive::series::{coefficients_needed, first_coefficient};
use crate::model::Model;

fn j() -> Index {
    Index::counter("j")
}

/// Adds element j of the product of two series to `target`, which must be zero there.
fn convolve(target: &str, at: Index, first: &str, second: &str) -> Statement {
    let product = element(first, Index::counter("i")) * element(second, j().plus(-1, "i"));
    For(
        "i",
        j().offset(1),
        vec![Increase(target.into(), at, product)],
    )
}

/// The factor `(j+2)(j+1)` of `v_{k,j+2}` in the recurrence for `v_{k+1,j}`, where v_kj is Taylor
/// coefficient j of the Hadamard coefficient V_k. The exports and the solver both take it from
/// here.
pub fn curvature_factor() -> Expr {
    Expr::Count(j().offset(2)) * Expr::Count(j().offset(1))
}

/// The divisor `2 (k+1)(j+k+1)` in the recurrence for Taylor coefficient j of the Hadamard
/// coefficient V_(k+1).
pub fn divisor(k: Index) -> Expr {
    number(2) * Expr::Count(k.clone().offset(1)) * Expr::Count(k.plus(1, "j").offset(1))
}

/// Statements that replace the Taylor coefficients v_kj of the Hadamard coefficient V_k in `v` by
/// the `length - 2` of V_(k+1).
///
/// `v_{k+1,j} = ((U * v_k)_j - (j+2)(j+1) v_{k,j+2}) / (2 (k+1)(j+k+1))`, with the potential's
/// series in `U`. The series are in powers of `(x - x0) / scale`, so the second term is divided by
/// `scale^2`.
pub fn transport(k: Index, length: Index, scale: Expr) -> Vec<Statement> {
    let curvature = curvature_factor() * element("v", j().offset(2)) / scale.pow(2);
    let divisor = divisor(k);
    let count = length.offset(-2);
    vec![
        For(
            "j",
            count.clone(),
            vec![
                Set("Uv".into(), j(), number(0)),
                convolve("Uv", j(), "U", "v"),
            ],
        ),
        For(
            "j",
            count,
            vec![Set(
                "v".into(),
                j(),
                (element("Uv", j()) - curvature) / divisor,
            )],
        ),
    ]
}

/// Declares the arrays of [`transport`], with `v` holding the Hadamard coefficient V_0.
pub fn start(length: usize) -> Vec<Statement> {
    vec![
        Arrays(vec!["v".into(), "Uv".into()], Index::fixed(length)),
        Set(
            "v".into(),
            Index::fixed(0),
            Expr::Number(first_coefficient()),
        ),
    ]
}

/// The coordinate arguments of a series routine: r0 and D = x - x0, with x0 if the potential U uses
/// both r and x.
pub fn base_point(model: &Model) -> &'static [&'static str] {
    if model.equation.uses_both_coordinates() {
        &["r0", "x0", "D"]
    } else {
        &["r0", "D"]
    }
}

/// Sums the first `terms` of an `array` at an `offset` by Horner's rule, into its element 0.
pub fn horner(array: &str, terms: usize, offset: Expr) -> Statement {
    let place = Index::fixed(terms).plus(-1, "j");
    let carried = offset * element(array, place.clone().offset(-1));
    For(
        "j",
        Index::fixed(terms - 1),
        vec![Increase(array.into(), place.offset(-2), carried)],
    )
}

/// The routine that sums the series of the Hadamard coefficient V_k through `(x - x0)^(terms - 1)`,
/// for one equation.
pub fn routine(model: &Model, k: u32, terms: u32) -> Routine {
    let naming = ParameterNames::in_routines(model);
    let program = Program::for_potential(&model.equation);
    let program_at = ProgramAt::new(&program, &naming, symbol("r0"), symbol("x0"));
    let length = Index::fixed(coefficients_needed(k as usize, terms as usize));
    let mut body = vec![Arrays(vec!["U".into()], length.clone())];
    body.extend(checked_taylor(program_at, "U", length));
    let (body, result) = summed(body, k, terms);
    Routine {
        name: format!("{}_v{k}_series", model.identifier()),
        summary: format!("V{k} as its series in D, with {terms} terms."),
        arguments: naming.arguments(base_point(model)),
        body,
        result: Some(result),
    }
}

/// The routine that sums the series of the Hadamard coefficient V_k for any potential, from the
/// potential's Taylor coefficients.
pub fn general_routine(k: u32, terms: u32) -> Routine {
    let (body, result) = summed(Vec::new(), k, terms);
    Routine {
        name: format!("general_v{k}_series"),
        summary: format!(
            "V{k} as its series in D, with {terms} terms. U[j] is the j-th derivative of U at x0, \
             divided by j!."
        ),
        arguments: vec![
            Argument::Input("U", coefficients_needed(k as usize, terms as usize)),
            scalar("D"),
        ],
        body,
        result: Some(result),
    }
}

/// Appends the statements that compute the Hadamard coefficient V_k to a `body` that fills the
/// potential's series `U`. Also returns V_k's expression.
fn summed(mut body: Vec<Statement>, k: u32, terms: u32) -> (Vec<Statement>, Expr) {
    if k == 0 {
        return (Vec::new(), Expr::Number(first_coefficient()));
    }
    let length = (terms + 2 * k) as usize;
    body.extend(start(length));
    let remaining = Index::fixed(length).plus(-2, "k");
    body.push(For(
        "k",
        Index::fixed(k as usize),
        transport(Index::counter("k"), remaining, number(1)),
    ));
    body.extend((terms > 1).then(|| horner("v", terms as usize, symbol("D"))));
    (body, element("v", Index::fixed(0)))
}
