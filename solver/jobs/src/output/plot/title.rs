//! The title of a plot, which says what all its curves have in common.

use nullcone_formula::TestField;
use serde_json::Value;

use super::curves::Curves;
use super::symbols::symbol;
use crate::input::excerpt;
use crate::picture::Picture;
use crate::table::{Table, round_to_digits};

/// The parameters that a plot's title shows.
const PARAMETERS: [&str; 15] = [
    "potential",
    "observer",
    "spin",
    "p",
    "e",
    "q2",
    "energy",
    "angular_momentum",
    "speed",
    "impact",
    "angular_velocity",
    "r0",
    "theta",
    "phi",
    "l_max",
];
/// The coordinates that a plot's title shows if they have only one value.
const COORDINATES: [&str; 10] = ["p", "e", "impact", "l", "m", "r0", "x0", "r", "x", "gamma"];
/// The number of significant digits of a value in a plot's title.
const DIGITS: usize = 7;
/// A number in a title gets an exponent if that saves more than `MOST_EXTRA_ZEROS` characters.
const MOST_EXTRA_ZEROS: usize = 3;
/// The largest number of a formula's parameters in a plot's title. The limit leaves room for the
/// panels.
const MOST_FIXED: usize = 6;

/// Returns the title of a `table`'s `picture`, in lines of about `most` characters.
pub fn lines(table: &Table, picture: &Picture, most: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for part in parts(table, picture) {
        match lines.last_mut() {
            Some(line) if line.chars().count() + part.chars().count() < most => {
                *line += &format!(",  {part}");
            }
            _ => lines.push(part),
        }
    }
    lines
}

/// Returns the parts of a plot's title: the command, the values that all curves share, and the
/// number of curves left out.
fn parts(table: &Table, picture: &Picture) -> Vec<String> {
    let mut parts = vec![table.command.clone()];
    for name in PARAMETERS {
        match table.parameters.get(name) {
            Some(Value::String(text)) if name == "potential" => parts.extend(equation(table, text)),
            Some(Value::String(text)) => parts.push(format!("{} at {text}", symbol(name))),
            Some(value) => parts.extend(value.as_f64().map(|value| equality(&symbol(name), value))),
            None => {}
        }
    }

    for name in COORDINATES {
        if name != picture.against
            && !table.parameters.contains_key(name)
            && let Some(column) = table.column(name)
            && let Some((first, rest)) = column.values.split_first()
            && rest.iter().all(|other| other == first)
        {
            parts.push(equality(&symbol(name), *first));
        }
    }

    if let Some(panel) = picture.panels.first() {
        let omitted = Curves::new(table, picture, panel).omitted();
        if omitted > 0 {
            parts.push(format!("{omitted} more curves not shown"));
        }
    }
    parts
}

/// Returns the name of a built-in `potential`, or else its formula with its lapse and with the
/// parameters that have only one value.
fn equation(table: &Table, potential: &str) -> Vec<String> {
    if !table.has_own_units {
        return vec![symbol(potential)];
    }
    let mut parts = vec![TestField::named(potential).map_or_else(
        || format!("U = {}", excerpt(potential)),
        |field| format!("{} field", field.name()),
    )];
    if let Some(Value::String(metric)) = table.parameters.get("metric") {
        parts.push(format!(
            "{}{}",
            if metric.contains('=') { "" } else { "A = " },
            excerpt(metric)
        ));
    }
    for (name, letter) in [("damping", "A"), ("drift", "B"), ("lapse", "f")] {
        if let Some(Value::String(formula)) = table.parameters.get(name) {
            parts.push(format!("{letter} = {}", excerpt(formula)));
        }
    }
    if let Some(Value::Object(fixed)) = table.parameters.get("set") {
        for (name, value) in fixed.iter().take(MOST_FIXED) {
            parts.extend(value.as_f64().map(|value| equality(&excerpt(name), value)));
        }
        if fixed.len() > MOST_FIXED {
            parts.push(format!("{} more parameters", fixed.len() - MOST_FIXED));
        }
    }
    parts
}

fn equality(name: &str, value: f64) -> String {
    format!("{name} = {}", number_text(round_to_digits(value, DIGITS)))
}

/// Writes a `value` plainly, or with an exponent if that is much shorter.
fn number_text(value: f64) -> String {
    let (plain, scientific) = (value.to_string(), format!("{value:e}"));
    if plain.len() > scientific.len() + MOST_EXTRA_ZEROS {
        scientific
    } else {
        plain
    }
}
