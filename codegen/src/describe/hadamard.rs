//! The Hadamard coefficients V_k, and the Taylor coefficients of the potential U, as rational
//! functions of r, r0 and D = x - x0.

use nullcone_formula::Geometry;

use super::Sheet;
use super::equation::{AtRadius, ParameterNames, Purpose};
use super::expression::{Expr, number, symbol};
use crate::algebra::fraction::Fraction;
use crate::derive::hadamard::ClosedForm;
use crate::derive::radial::Calculus;
use crate::derive::series::{InDerivatives, first_coefficient};
use crate::model::Model;

/// Defines on the `sheet` the functions alpha_j, from which the Hadamard coefficients are built, at
/// one radius. Each is called `name` followed by j. Returns their symbols.
fn define_alpha(closed: &ClosedForm, at: &AtRadius, name: &str, sheet: &mut Sheet) -> Vec<Expr> {
    let mut symbols = vec![number(1)];
    for (j, function) in closed.alpha.iter().enumerate().skip(1) {
        symbols.push(sheet.define(format!("{name}{j}"), at.write(function)));
    }
    symbols
}

/// The formulas for the Hadamard coefficients V_k in closed form. The functions from which they are
/// built are called `alpha_j` at r, and `beta_j` at the base radius r0.
pub fn closed_sheet(
    naming: &ParameterNames,
    closed: &ClosedForm,
    indices: &[u32],
    purpose: Purpose,
) -> Sheet {
    let mut sheet = naming.sheet();
    let constants = naming.constants(&closed.calculus, &mut sheet);
    let mut at_field = AtRadius::new(&closed.calculus, &constants, "r", 'z', purpose, &mut sheet);
    let mut at_base = AtRadius::new(&closed.calculus, &constants, "r0", 'y', purpose, &mut sheet);
    if purpose == Purpose::Doubles && naming.model.equation.geometry == Geometry::Schwarzschild {
        at_field.use_lapse("lapse", &mut sheet);
        at_base.use_lapse("base_lapse", &mut sheet);
    }
    let field = define_alpha(closed, &at_field, "alpha", &mut sheet);
    let base = define_alpha(closed, &at_base, "beta", &mut sheet);

    let mut separated = Vec::new();
    for j in 1..field.len() {
        let term = |i: usize| number(-1).pow(i as i32) * field[j - i].clone() * base[i].clone();
        separated.push(sheet.define(format!("A{j}"), Expr::sum((0..=j).map(term))));
    }
    for &k in indices {
        let mut terms = Vec::from_iter((k == 0).then(|| Expr::Number(first_coefficient())));
        for (j, (c_kj, a_j)) in (1..).zip(closed.factors[k as usize].iter().zip(&separated)) {
            terms
                .push(Expr::Number(c_kj.clone()) * a_j.clone() * symbol("D").pow(j - 2 * k as i32));
        }
        sheet.add_result(format!("V{k}"), Expr::sum(terms));
    }
    sheet
}

/// Adds the result `V_k = sum_j v_kj D^j` to a `sheet`, from the coefficients v_kj in `series`. V_k
/// is a Hadamard coefficient, and D = x - x0.
pub fn add_series_result(sheet: &mut Sheet, k: u32, series: impl IntoIterator<Item = Expr>) {
    let mut terms = Vec::new();
    for (j, value) in (0..).zip(series) {
        let coefficient = match value {
            Expr::Number(_) | Expr::Symbol(_) => value,
            _ => sheet.define(format!("v{k}_{j}"), value),
        };
        terms.push(coefficient * symbol("D").pow(j));
    }
    sheet.add_result(format!("V{k}"), Expr::sum(terms));
}

fn at_base(model: &Model, calculus: &Calculus) -> (Sheet, AtRadius) {
    let naming = ParameterNames::in_formulas(model);
    let mut sheet = naming.sheet();
    let constants = naming.constants(calculus, &mut sheet);
    let at = AtRadius::new(
        calculus,
        &constants,
        "r0",
        'y',
        Purpose::Reading,
        &mut sheet,
    );
    (sheet, at)
}

/// The formulas for the Hadamard coefficients V_k as series in D = x - x0. `rows[k][j]` is the
/// coefficient of D^j in V_k.
pub fn series_sheet(
    model: &Model,
    calculus: &Calculus,
    rows: &[Vec<Fraction>],
    indices: &[u32],
) -> Sheet {
    let (mut sheet, at) = at_base(model, calculus);
    for &k in indices {
        add_series_result(
            &mut sheet,
            k,
            rows[k as usize].iter().map(|function| at.write(function)),
        );
    }
    sheet
}

/// The Taylor `coefficients` of the potential U about the base point x0.
pub fn taylor_sheet(model: &Model, calculus: &Calculus, coefficients: &[Fraction]) -> Sheet {
    let (mut sheet, at) = at_base(model, calculus);
    for (j, coefficient) in coefficients.iter().enumerate() {
        sheet.add_result(format!("U{j}"), at.write(coefficient));
    }
    sheet
}

/// The first `terms` terms of the series of the Hadamard coefficient V_k, in the derivatives of a
/// general potential U.
pub fn general_sheet(rows: &[Vec<InDerivatives>], indices: &[u32], terms: usize) -> Sheet {
    let write = |polynomial: &InDerivatives| {
        Expr::sum(polynomial.iter().map(|(orders, coefficient)| {
            let equal_orders = orders.chunk_by(|first, second| first == second);
            let factors =
                equal_orders.map(|run| symbol(format!("U{}", run[0])).pow(run.len() as i32));
            Expr::Number(coefficient.clone()) * Expr::product(factors)
        }))
    };
    let mut sheet = Sheet::default();
    for &k in indices {
        add_series_result(&mut sheet, k, rows[k as usize][..terms].iter().map(write));
    }
    sheet
}
