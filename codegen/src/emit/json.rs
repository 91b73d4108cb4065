//! JSON. Exact numbers are strings such as `"1/12"`.

use serde_json::{Map, Value, json};

use super::infix::{Dialect, abbreviated, expanded};
use crate::describe::Sheet;
use crate::describe::stencil::{Stability, Stencil};

pub fn stencil(stencil: &Stencil) -> String {
    let weights = stencil.table.iter().map(|(indices, weight)| {
        let mut entry: Map<String, Value> = stencil
            .indices
            .iter()
            .zip(indices)
            .map(|(name, index)| (name.to_string(), json!(index)))
            .collect();
        entry.insert("weight".to_owned(), json!(weight.to_string()));
        entry
    });
    let Stability { summary, figures } = &stencil.stability;
    let mut stability: Map<String, Value> = figures
        .iter()
        .map(|(name, figure)| (name.to_string(), json!(figure)))
        .collect();
    stability.insert("summary".to_owned(), json!(summary));
    let mut document = json!({
        "family": stencil.family.name(),
        "order": stencil.order,
        "conventions": stencil.conventions,
        "error_constant": stencil.error_constant.to_string(),
        "error_term": stencil.error_term,
        "multiplications_per_cell": stencil.multiplications,
        "stability": stability,
    });
    if let Some(warning) = &stencil.warning {
        document["warning"] = json!(warning);
    }
    document["weights"] = json!(weights.collect::<Vec<_>>());
    format!("{document:#}\n")
}

/// The results of a `sheet` as JSON. Result i is labelled `indices[i]`, under the key `index`.
/// With no `indices`, it is labelled by its name.
pub fn coefficients(
    notes: &[String],
    sheet: &Sheet,
    index: &str,
    indices: &[u32],
    keeps_abbreviations: bool,
) -> String {
    let mut document = json!({"conventions": notes});
    let expressions = if keeps_abbreviations {
        let definitions = sheet.needed().into_iter().map(|formula| {
            let expression = abbreviated(Dialect::Text, formula);
            json!({"name": formula.name, "expression": expression})
        });
        document["definitions"] = definitions.collect();
        sheet
            .results
            .iter()
            .map(|formula| abbreviated(Dialect::Text, formula))
            .collect()
    } else {
        expanded(Dialect::Text, sheet)
    };
    let labelled = |(place, text): (usize, String)| match indices.get(place) {
        Some(value) => json!({index: value, "expression": text}),
        None => json!({"name": sheet.results[place].name, "expression": text}),
    };
    let coefficients = expressions.into_iter().enumerate().map(labelled);
    document["coefficients"] = coefficients.collect();
    format!("{document:#}\n")
}
