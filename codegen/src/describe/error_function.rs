//! erf and erfc in doubles, as routines for a language that lacks them. With `y = |x|`,
//!
//! ```text
//! erf y  = 2 y exp(-y^2) / sqrt(pi) sum_n (2 y^2)^n / (2n + 1)!!                      y < 1
//! erfc y = exp(-y^2) / sqrt(pi) / (y + (1/2)/(y + (2/2)/(y + (3/2)/(y + ...))))       otherwise
//! ```

use nullcone_formula::Function;

use super::expression::{Expr, Index, call, number, symbol};
use super::routine::Statement::{Assign, For, Let, Variable};
use super::routine::{Routine, if_less, scalar};

/// The lengths of the erf series and of the erfc continued fraction. Both reach round-off at |x|
/// = 1.
const TERMS: usize = 20;
const LEVELS: usize = 240;

/// The routine named `erf` or `erfc` that computes that `function`.
pub fn routine(function: Function) -> Routine {
    let [x, y, gaussian, sum, value] = ["x", "y", "gaussian", "sum", "value"].map(symbol);
    let is_erf = function == Function::Erf;
    // The series and the continued fraction are both evaluated from the last term to the first.
    let n = |last: usize| Expr::Count(Index::fixed(last).plus(-1, "j"));
    let square = || y.clone() * y.clone();

    let series_term = number(1) + square() * sum.clone() / (n(TERMS) + number(1) / number(2));
    let erf = number(2) * y.clone() * gaussian.clone() * sum.clone();
    let by_series = vec![
        Variable("sum".into(), number(0)),
        For(
            "j",
            Index::fixed(TERMS),
            vec![Assign("sum".into(), series_term)],
        ),
        Assign("value".into(), if is_erf { erf } else { number(1) - erf }),
    ];

    let level = n(LEVELS) / number(2) / (y.clone() + sum.clone());
    let erfc = gaussian / (y.clone() + sum);
    let reflected = if is_erf {
        -value.clone()
    } else {
        number(2) - value.clone()
    };
    let weight = call(Function::Exp, -square()) / call(Function::Sqrt, Expr::Pi);
    Routine {
        name: function.name().to_owned(),
        summary: format!("{}(x), which the standard library lacks.", function.name()),
        arguments: vec![scalar("x")],
        body: vec![
            Let("y".into(), x.clone().abs()),
            Let("gaussian".into(), weight),
            Variable("sum".into(), number(0)),
            For("j", Index::fixed(LEVELS), vec![Assign("sum".into(), level)]),
            Variable("value".into(), if is_erf { number(1) - erfc } else { erfc }),
            if_less(y, number(1), by_series),
            if_less(x, number(0), vec![Assign("value".into(), reflected)]),
        ],
        result: Some(value),
    }
}
