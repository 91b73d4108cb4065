//! A table for a paper: a LaTeX `tabular` that needs no package.
//!
//! A value with an error ends at the second digit of that error, which follows it in brackets.

use std::io::{self, Write};

use super::aligned::{cell, decade};
use super::errors::Errors;
use crate::table::{Column, Kind, Table};

/// The heading of each column whose name is not itself its symbol.
const HEADINGS: [(&str, &str); 19] = [
    ("l", r"\ell"),
    ("r0", "r_0"),
    ("x0", "x_0"),
    ("chi", r"\chi"),
    ("phi", r"\phi"),
    ("gamma", r"\gamma"),
    ("omega", r"\omega"),
    ("omega_real", r"\mathrm{Re}\,\omega"),
    ("omega_imag", r"\mathrm{Im}\,\omega"),
    ("g_real", r"\mathrm{Re}\,g"),
    ("g_imag", r"\mathrm{Im}\,g"),
    ("Phi", r"\Phi"),
    ("h_uu", "h_{uu}"),
    ("F_t", "F_t"),
    ("F_r", "F_r"),
    ("F_phi", r"F_\phi"),
    ("Delta_U", r"\Delta U"),
    ("surface_gravity", r"\kappa"),
    ("temperature", "T"),
];
/// The decades of the values that are written without a power of ten.
const PLAIN_DECADES: std::ops::RangeInclusive<f64> = -3.0..=5.0;

pub fn write(table: &Table, out: &mut impl Write) -> io::Result<()> {
    let mut columns = Vec::from_iter(
        table
            .text_columns()
            .into_iter()
            .map(|(column, low)| (column, low, Errors::of(table, column))),
    );
    let in_brackets = Vec::from_iter(columns.iter().filter_map(|&(_, _, errors)| {
        if let Errors::InColumn(errors) = errors {
            Some(&errors.name)
        } else {
            None
        }
    }));
    columns.retain(|(column, ..)| !in_brackets.contains(&&column.name));

    // JSON has no line break, so nothing that a user wrote can leave the comment.
    writeln!(
        out,
        "% nullcone {} {}",
        table.command,
        serde_json::to_string(&table.parameters)?
    )?;
    for line in table
        .shortfall_for_file()
        .unwrap_or_default()
        .split(['\n', '\r'])
        .filter(|line| !line.is_empty())
    {
        writeln!(out, "% shortfall: {line}")?;
    }
    writeln!(
        out,
        "\\begin{{tabular}}{{{}}}\n\\hline",
        "l".repeat(columns.len())
    )?;
    writeln!(
        out,
        "{} \\\\\n\\hline",
        Vec::from_iter(columns.iter().map(|(column, ..)| heading(&column.name))).join(" & ")
    )?;
    for row in 0..table.rows() {
        let cells = columns.iter().map(|&(column, low, errors)| {
            entry(column, low, errors, table.value_index(column, row))
        });
        writeln!(out, "{} \\\\", Vec::from_iter(cells).join(" & "))?;
    }
    writeln!(out, "\\hline\n\\end{{tabular}}")
}

fn heading(name: &str) -> String {
    match HEADINGS.iter().find(|&&(known, _)| known == name) {
        Some((_, symbol)) => format!("${symbol}$"),
        None if name.len() == 1 && name.chars().all(|letter| letter.is_ascii_alphabetic()) => {
            format!("${name}$")
        }
        None => escaped(name),
    }
}

/// Returns LaTeX that prints a `text` as it is.
fn escaped(text: &str) -> String {
    let escape = |letter: char| match letter {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{letter}"),
        '\\' => r"\textbackslash{}".to_owned(),
        '^' | '~' => format!("\\{letter}{{}}"),
        '[' | '*' => format!("{{{letter}}}"),
        '<' | '>' | '|' => format!("${letter}$"),
        _ if letter.is_control() => " ".to_owned(),
        _ => letter.to_string(),
    };
    text.chars().map(escape).collect()
}

fn entry(column: &Column, low_words: Option<&Column>, errors: Errors, index: usize) -> String {
    let (value, text) = (column.values[index], cell(column, low_words, errors, index));
    match errors.at(index) {
        _ if matches!(column.kind, Kind::Words(_)) => escaped(&text),
        _ if value.is_nan() => "--".to_owned(),
        _ if value.is_infinite() => format!("${}\\infty$", if value < 0.0 { "-" } else { "" }),
        Some(error) if error.is_normal() && low_words.is_none() => {
            in_mathematics(&with_error(value, error))
        }
        _ => in_mathematics(&text),
    }
}

fn in_mathematics(number: &str) -> String {
    match number.split_once('e') {
        Some((digits, power)) => format!("${digits} \\times 10^{{{power}}}$"),
        None => format!("${number}$"),
    }
}

/// Formats a `value` to the second digit of its `error`, with those two digits in brackets.
fn with_error(value: f64, error: f64) -> String {
    let error = error.max(f64::EPSILON * value.abs());
    let (size, last) = (decade(value.abs().max(error)), decade(error) - 1.0);
    let power = if PLAIN_DECADES.contains(&size) && last <= 0.0 {
        0.0
    } else {
        size
    };
    let digits = (error / 10_f64.powf(last) * (1.0 - 1e-12)).ceil();
    let mantissa = if power == 0.0 {
        value
    } else {
        shifted(value, power)
    };
    let exponent = if power == 0.0 {
        String::new()
    } else {
        format!("e{power}")
    };
    format!("{mantissa:.*}({digits}){exponent}", (power - last) as usize)
}

/// Divides a `value` by a `power` of ten without changing its decimal digits.
fn shifted(value: f64, power: f64) -> f64 {
    let text = format!("{value:e}");
    let (digits, own) = text.split_once('e').unwrap_or((&text, "0"));
    format!("{digits}e{}", own.parse().unwrap_or(0.0) - power)
        .parse()
        .unwrap_or(f64::NAN)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_ends_with_its_error() {
        for (value, error, text) in [
            (-0.129_122_274_392, 2.7e-8, "-0.129122274(27)"),
            (1.677_283_4e-4, 3e-9, "1.677283(30)e-4"),
            (3.14e-15, 1e-10, "0.0(10)e-10"),
            (123_456.7, 2.04e3, "1.235(21)e5"),
        ] {
            assert_eq!(with_error(value, error), text);
        }
        assert_eq!(escaped(r"a_b \x{%}"), r"a\_b \textbackslash{}x\{\%\}");
    }
}
