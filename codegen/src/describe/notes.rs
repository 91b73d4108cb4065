//! The conventions with which an export of V_k, or of U's Taylor coefficients, opens.

use nullcone_formula::Geometry;

use super::checked::TOLERANCE;
use crate::model::Model;

/// The equation, and the series in which V_k appears.
const EXPANSION: &str = "d_a d_b g = -U g / 4, and g = sum_k V_k (-a b / 2)^k with V_0 = 1/2.";

/// Which equation this is. The parser lets no formula hold anything that could end a comment.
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

/// What a reader must know to use V_k, ending with a note on its `form`.
pub fn hadamard(model: &Model, form: String) -> Vec<String> {
    let mut notes = vec![format!(
        "Hadamard coefficients of the {} equation.",
        model.name()
    )];
    notes.extend(equation(model));
    notes.extend([EXPANSION.to_owned(), form]);
    notes
}

/// The note on the closed form as a formula.
pub fn closed_form() -> String {
    "Closed form. Its terms cancel to order D^(2k), so at small D evaluate it with extra digits."
        .to_owned()
}

/// The note on a routine that checks its own error.
pub fn checked(model: &Model) -> String {
    format!(
        "Each function returns NaN where it cannot reach a relative error of 1e{}. Give D to full \
         precision.",
        model.real.scaled(TOLERANCE)
    )
}

/// The note on the series at coincidence, with this many `terms`.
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

/// The same for the series of a general U.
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

/// The same for the Taylor coefficients of U.
pub fn taylor(model: &Model) -> Vec<String> {
    let mut notes = vec![format!(
        "Taylor coefficients of the {} potential: U = sum_j Uj D^j.",
        model.name()
    )];
    notes.extend(equation(model));
    notes
}
