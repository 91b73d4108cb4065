//! The series at coincidence as a routine that runs its recurrence.
//!
//! Expanded in 1/r0, the coefficients are long and lose about half a digit for each derivative in
//! floating point. The recurrence is a few lines and loses almost nothing.

use super::Sheet;
use super::expression::{Expr, Index, element, number, symbol};
use super::hadamard::{Symbols, arguments};
use super::routine::Statement::{Array, For, Increase, Set};
use super::routine::{Routine, Sharing, Statement};
use crate::algebra::polynomial::Polynomial;
use crate::algebra::ratio;
use crate::derive::radial;
use crate::request::Mode;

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

/// Turns the first `length - 2` elements of `v` from those of V_k into those of V_(k+1).
///
/// `v_{k+1,j} = ((U * v_k)_j - (j+2)(j+1) v_{k,j+2}) / (2 (k+1)(j+k+1))`, with U's series in `U`.
pub fn transport(k: Index, length: Index) -> Vec<Statement> {
    let mut j_plus_k = k.clone();
    j_plus_k.counters.push((1, "j"));
    let curvature =
        Expr::Count(j().offset(2)) * Expr::Count(j().offset(1)) * element("v", j().offset(2));
    let divisor = number(2) * Expr::Count(k.offset(1)) * Expr::Count(j_plus_k.offset(1));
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

/// Declares the arrays of [`transport`], with `v` holding V_0.
pub fn start(length: usize) -> Vec<Statement> {
    vec![
        Array("v".into(), length),
        Array("Uv".into(), length),
        Set("v".into(), Index::fixed(0), Expr::Number(ratio(1, 2))),
    ]
}

/// Fills the array `U` with the potential's Taylor coefficients about x0.
///
/// The array `u<n>` holds the series of `1/r^n`, from `du/dx = -u^2 + 2u^3`.
fn potential_series(mode: Mode, length: usize) -> Vec<Statement> {
    let mut sheet = Sheet::default();
    let symbols = Symbols::new(mode, &mut sheet);
    let potential = radial::potential(mode);
    let z = Polynomial::new(&[(1, [0, 1, 0]), (3, [1, 0, 0])]);
    let denominator = (0..potential.poles).fold(Polynomial::new(&[(1, [0; 3])]), |p, _| &p * &z);
    let [numerator, denominator] = [potential.numerator, denominator].map(|numerator| {
        let groups = radial::with_parameters(mode, numerator).collected(0);
        let variables = symbols.variables(number(1));
        groups
            .iter()
            .map(|(&n, c)| (n, Expr::polynomial(c, &variables)))
            .collect::<Vec<_>>()
    });
    let highest = numerator.iter().map(|(n, _)| *n).fold(3, i32::max);
    let mut sharing = Sharing::of(&sheet, numerator.iter().chain(&denominator).map(|(_, c)| c));
    let mut combination = |terms: &[(i32, Expr)], at: Index| {
        Expr::sum(terms.iter().map(|(n, c)| match n {
            0 => sharing.share(c),
            _ => sharing.share(c) * element(format!("u{n}"), at.clone()),
        }))
    };

    let mut step: Vec<_> = (2..=highest)
        .map(|n| convolve(&format!("u{n}"), j(), "u1", &format!("u{}", n - 1)))
        .collect();
    let flow = number(2) * element("u3", j()) - element("u2", j());
    step.push(Set(
        "u1".into(),
        j().offset(1),
        flow / Expr::Count(j().offset(1)),
    ));
    step.push(Set("U".into(), j(), combination(&numerator, j())));
    if denominator.len() > 1 {
        let known =
            combination(&denominator[1..], j().plus(-1, "i")) * element("U", Index::counter("i"));
        step.push(For("i", j(), vec![Increase("U".into(), j(), -known)]));
        step.push(Set(
            "U".into(),
            j(),
            element("U", j()) / combination(&denominator, Index::fixed(0)),
        ));
    }

    let mut body = sharing.body;
    body.extend((1..=highest).map(|n| Array(format!("u{n}"), length + 1)));
    body.push(Array("U".into(), length));
    body.push(Set("u1".into(), Index::fixed(0), number(1) / symbol("r0")));
    body.push(For("j", Index::fixed(length), step));
    body
}

/// V_k through `D^(terms - 1)`.
pub fn routine(mode: Mode, k: u32, terms: u32) -> Routine {
    let length = (terms + 2 * k) as usize;
    let mut body = potential_series(mode, length);
    body.extend(start(length));
    let remaining = Index::fixed(length).plus(-2, "k");
    body.push(For(
        "k",
        Index::fixed(k as usize),
        transport(Index::counter("k"), remaining),
    ));
    // Horner's rule, in place.
    let place = Index::fixed(terms as usize).plus(-1, "j");
    let carried = symbol("D") * element("v", place.clone().offset(-1));
    if terms > 1 {
        body.push(For(
            "j",
            Index::fixed(terms as usize - 1),
            vec![Increase("v".into(), place.offset(-2), carried)],
        ));
    }
    Routine {
        name: format!("{}_v{k}_series", mode.potential.identifier()),
        summary: format!("V{k} as its series in D, with {terms} terms."),
        parameters: arguments(mode, &["r0", "D"]),
        body,
        result: Some(element("v", Index::fixed(0))),
    }
}
