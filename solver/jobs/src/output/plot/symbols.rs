//! The mathematical symbol that a plot shows in place of a name.

/// The symbol of each column or parameter whose symbol cannot be built from its name.
const SYMBOLS: &[(&str, &str)] = &[
    ("r0", "r₀"),
    ("x0", "x₀"),
    ("t0", "t₀"),
    ("phi0", "φ₀"),
    ("l", "ℓ"),
    ("l_max", "last ℓ"),
    ("chi", "χ"),
    ("gamma", "γ"),
    ("omega", "ω"),
    ("omega_real", "Re ω"),
    ("omega_imag", "Im ω"),
    ("h_uu", "hᵤᵤ"),
    ("lorenz-even", "Lorenz gauge, even"),
    ("lorenz-odd", "Lorenz gauge, odd"),
    ("theta", "θ"),
    ("phi", "φ"),
    ("spin", "s"),
    ("energy", "E"),
    ("angular_momentum", "L"),
    ("angular_velocity", "Ω"),
    ("q2", "q²/m"),
    ("speed", "v"),
    ("impact", "b"),
    ("Phi", "Φ"),
    ("F_t", "Fₜ"),
    ("F_r", "Fᵣ"),
    ("F_phi", "Fᵩ"),
    ("g_real", "real part"),
    ("g_imag", "imaginary part"),
    ("h_real", "Re hₗₘ r/μ"),
    ("h_imaginary", "Im hₗₘ r/μ"),
    ("h_plus", "h₊ r/μ"),
    ("h_cross", "hₓ r/μ"),
    ("energy_infinity", "to infinity"),
    ("energy_horizon", "into the horizon"),
    ("Delta_U", "ΔU"),
    ("z_1", "z₁"),
    ("residual", "g − fit"),
    ("r cos(phi)", "r cos φ"),
    ("r sin(phi)", "r sin φ"),
    ("regge-wheeler", "Regge-Wheeler"),
    ("zerilli", "Zerilli"),
    ("transform of g", "∫ g exp(iωt) dt"),
    ("1000_ln_t_over_t6", "1000 ln t / t⁶"),
    ("time_domain_real", "real part"),
    ("time_domain_imag", "imaginary part"),
    ("order_2", "order 2"),
    ("order_4", "order 4"),
    ("order_6", "order 6"),
    ("closed_form", "closed form"),
    ("relative_difference", "relative difference"),
];
/// Suffixes of column names, each with the words that replace it in a label.
const ENDINGS: [(&str, &str); 4] = [
    ("_with_direct", " with its direct part"),
    ("_tail", ", late-time expansion"),
    ("_residual", " less its tail"),
    ("_error", ", error"),
];
/// The variables that may appear in the name of a derivative, such as `g_t_x0`.
const VARIABLES: [&str; 7] = ["t", "x", "r", "t0", "x0", "r0", "phi0"];

/// Returns the symbol of a column or a parameter. A `name` that has none is returned as it is.
pub fn symbol(name: &str) -> String {
    if let Some((_, symbol)) = SYMBOLS.iter().find(|(known, _)| *known == name) {
        return (*symbol).to_owned();
    }
    for (ending, words) in ENDINGS {
        if let Some(stem) = name.strip_suffix(ending) {
            return symbol(stem) + words;
        }
    }
    for (ending, part) in [("_real", "Re"), ("_imag", "Im")] {
        if let Some(stem) = name
            .strip_suffix(ending)
            .filter(|stem| stem.starts_with("g_"))
        {
            return format!("{part} {}", symbol(stem));
        }
    }
    let by_rule = match name.split_once('_') {
        Some((stem @ ("g" | "G"), variables)) => derivative(stem, variables),
        Some(("order", variables)) => derivative("g", variables).map(|of| format!("order of {of}")),
        _ => None,
    };
    by_rule.unwrap_or_else(|| name.to_owned())
}

/// Returns the symbol of a derivative of the function named `stem`, or `None` if `variables` is not
/// a list such as "t_x0".
fn derivative(stem: &str, variables: &str) -> Option<String> {
    let mut below = String::new();
    // A derivative's column name lists its variables in the order of differentiation, and the
    // denominator of its symbol lists them in reverse.
    for variable in variables.rsplit('_') {
        if !VARIABLES.contains(&variable) {
            return None;
        }
        below += &format!("∂{}", symbol(variable));
    }
    let order = *["", "²", "³"].get(variables.matches('_').count())?;
    Some(format!("∂{order}{stem}/{below}"))
}

/// Returns the symbol of the column with this `name`, with its unit in terms of the black hole's
/// mass M.
pub fn with_unit(name: &str) -> String {
    let unit = match name {
        "t" | "u" | "r" | "r0" | "x" | "p" | "depth" | "r cos(phi)" | "r sin(phi)" => " / M",
        "omega" | "omega_real" | "omega_imag" => " M",
        _ => "",
    };
    symbol(name) + unit
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_become_symbols_and_other_text_stays() {
        for (name, expected) in [
            ("g_t_x0", "∂²g/∂x₀∂t"),
            ("G_phi0_with_direct", "∂G/∂φ₀ with its direct part"),
            ("g_own", "g_own"),
            ("Q_1", "Q_1"),
        ] {
            assert_eq!(symbol(name), expected);
        }
    }
}
