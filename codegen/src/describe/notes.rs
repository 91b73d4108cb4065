//! The header comments of an export of the Hadamard coefficients V_k, or of the potential's Taylor
//! coefficients.

use nullcone_formula::Geometry;

use super::checked::TOLERANCE;
use crate::model::Model;

/// The header line that states the wave equation and the Hadamard series.
const EXPANSION: &str = "d_a d_b g = -U g / 4, and g = sum_k V_k (-a b / 2)^k with V_0 = 1/2.";

/// The header lines that state the coordinates, lapse, potential and settings. The parser ensures
/// that no formula contains text that could end a comment.
pub fn equation(model: &Model) -> Vec<String> {
    let equation = &model.equation;
    let coordinate = match equation.geometry {
        Geometry::Schwarzschild => "G = c = M = 1, x = r + 2 ln(r/2 - 1)",
        Geometry::Lapse => "dr/dx = f",
        Geometry::Line => "r stands for x",
    };
    let mut notes = vec![
        format!("{coordinate}, D = x - x0, a = t - D, b = t + D."),
        format!("The lapse f: {}.", equation.lapse_text),
        format!("The potential U: {}.", equation.potential_text),
    ];
    for setting in &model.settings {
        let value = Vec::from_iter(setting.value.split_whitespace()).join(" ");
        notes.push(format!("With {} = {value}.", setting.name));
    }
    notes
}

/// The header of an export of the Hadamard coefficients V_k. Its last line, `form`, says which form
/// of V_k follows.
pub fn hadamard(model: &Model, form: String) -> Vec<String> {
    let mut notes = vec![format!(
        "Hadamard coefficients of the {} equation.",
        model.name()
    )];
    notes.extend(equation(model));
    notes.extend([EXPANSION.to_owned(), form]);
    notes
}

/// The header line for the Hadamard coefficients V_k exported as a closed formula.
pub fn closed_form() -> String {
    "Closed form. Its terms cancel to order D^(2k), so at small D evaluate it with extra digits."
        .to_owned()
}

/// The header line for routines that check their own error.
pub fn checked(model: &Model) -> String {
    format!(
        "Each function returns NaN where it cannot reach a relative error of 1e{}. Give D to full \
         precision.",
        model.real.scaled(TOLERANCE)
    )
}

/// The header line for the series of the Hadamard coefficient V_k at coincidence, truncated to
/// `terms` terms.
pub fn series(model: &Model, terms: u32) -> String {
    let convergence = match model.built_in {
        Some(_) => "It converges for |D| below about sqrt(x0^2 + 4 pi^2).",
        None => "It converges as far as the series of U about x0 does.",
    };
    format!(
        "Series at coincidence, through D^{}. {convergence}",
        terms - 1
    )
}

/// The header for the series of the Hadamard coefficient V_k in the derivatives of a general
/// potential U.
pub fn general(terms: u32) -> Vec<String> {
    vec![
        "Hadamard coefficients of any potential U(x), with D = x - x0, a = t - D, b = t + D."
            .to_owned(),
        EXPANSION.to_owned(),
        format!(
            "Series at coincidence, through D^{}. The symbol Un is the n-th derivative of U at x0.",
            terms - 1
        ),
    ]
}

/// The header for an export of the Taylor coefficients of the potential U.
pub fn taylor(model: &Model) -> Vec<String> {
    let mut notes = vec![format!(
        "Taylor coefficients of the {} potential: U = sum_j Uj D^j.",
        model.name()
    )];
    notes.extend(equation(model));
    notes
}
