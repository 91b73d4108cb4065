//! C99 functions that need no header.

use std::fmt::Write;

use super::{comments, signed_sum};
use crate::algebra::number::nearest_f64;
use crate::describe::expression::{Expr, Index};
use crate::describe::routine::{Parameter, Routine, Statement};

const WIDTH: usize = 96;

/// An index, written the same way in C and in Rust. What is added comes first, since Rust's
/// indices cannot be negative on the way.
pub fn index(index: &Index) -> String {
    let mut terms: Vec<String> = index
        .counters
        .iter()
        .map(|(factor, name)| match factor {
            1 => name.to_string(),
            -1 => format!("-{name}"),
            _ => format!("{factor} * {name}"),
        })
        .collect();
    if index.constant != 0 || terms.is_empty() {
        terms.push(index.constant.to_string());
    }
    terms.sort_by_key(|term| term.starts_with('-'));
    signed_sum(terms)
}

fn factor(value: &Expr) -> String {
    match value {
        Expr::Symbol(name) => name.clone(),
        Expr::Element(array, at) => format!("{array}[{}]", index(at)),
        Expr::Count(at) => format!("(double)({})", index(at)),
        Expr::Power(base, exponent) => vec![factor(base); *exponent as usize].join(" * "),
        _ => format!("({})", expression(value)),
    }
}

fn expression(value: &Expr) -> String {
    if let Expr::Sum(terms) = value {
        return signed_sum(terms.iter().map(expression));
    }
    let parts = value.fraction();
    let size = parts.coefficient.abs();
    let number =
        (!size.is_one() || parts.above.is_empty()).then(|| format!("{:?}", nearest_f64(&size)));
    let above: Vec<String> = number
        .into_iter()
        .chain(parts.above.iter().map(factor))
        .collect();
    let below: Vec<String> = parts.below.iter().map(factor).collect();
    let sign = if parts.coefficient.is_negative() {
        "-"
    } else {
        ""
    };
    match parts.below.as_slice() {
        [] => format!("{sign}{}", above.join(" * ")),
        [Expr::Symbol(_) | Expr::Sum(_) | Expr::Count(_)] => {
            format!("{sign}{} / {}", above.join(" * "), below[0])
        }
        _ => format!("{sign}{} / ({})", above.join(" * "), below.join(" * ")),
    }
}

/// Writes one statement, broken at spaces where it is too long.
fn line(out: &mut String, depth: usize, text: &str) {
    let mut used = 0;
    for (place, word) in text.split(' ').enumerate() {
        if place == 0 || used + word.len() >= WIDTH {
            used = 2 * depth + if place == 0 { 0 } else { 4 };
            out.push('\n');
            out.extend(std::iter::repeat_n(' ', used));
        } else {
            out.push(' ');
        }
        out.push_str(word);
        used += word.len() + 1;
    }
}

fn statements(out: &mut String, depth: usize, body: &[Statement]) {
    for statement in body {
        let text = match statement {
            Statement::Let(name, value) => format!("const double {name} = {};", expression(value)),
            Statement::Array(name, length) => format!("double {name}[{length}] = {{0}};"),
            Statement::Set(array, at, value) => {
                format!("{array}[{}] = {};", index(at), expression(value))
            }
            Statement::Increase(array, at, value) => {
                format!("{array}[{}] += {};", index(at), expression(value))
            }
            Statement::For(counter, end, body) => {
                line(
                    out,
                    depth,
                    &format!(
                        "for (int {counter} = 0; {counter} < {}; {counter}++) {{",
                        index(end)
                    ),
                );
                statements(out, depth + 1, body);
                "}".to_owned()
            }
        };
        line(out, depth, &text);
    }
}

pub fn source(notes: &[String], routines: &[Routine]) -> String {
    let mut out = comments(notes, "// ", "");
    for routine in routines {
        let parameters = routine.parameters.iter().map(|parameter| match parameter {
            Parameter::Scalar(name) => format!("double {name}"),
            Parameter::Input(name, length) => format!("const double {name}[{length}]"),
            Parameter::Output(name, length) => format!("double {name}[{length}]"),
        });
        let kind = if routine.result.is_some() {
            "double"
        } else {
            "void"
        };
        let parameters = parameters.collect::<Vec<_>>().join(", ");
        let _ = write!(
            out,
            "\n// {}\n{kind} {}({parameters}) {{",
            routine.summary, routine.name
        );
        statements(&mut out, 1, &routine.body);
        if let Some(result) = &routine.result {
            line(&mut out, 1, &format!("return {};", expression(result)));
        }
        out += "\n}\n";
    }
    out
}
