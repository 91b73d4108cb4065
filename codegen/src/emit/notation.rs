//! What C and Fortran write alike.

use nullcone_formula::Function;

use super::signed_sum;
use crate::algebra::number::nearest_f64;
use crate::describe::expression::{Expr, Index};

/// A statement is broken before its line reaches so many characters.
const WIDTH: usize = 96;

/// An index. What is added comes first, since Rust's indices cannot be negative on the way.
pub fn index(index: &Index) -> String {
    let mut terms = Vec::new();
    for (factor, name) in &index.counters {
        terms.push(match factor {
            1 => name.to_string(),
            -1 => format!("-{name}"),
            _ => format!("{factor} * {name}"),
        });
    }
    if index.constant != 0 || terms.is_empty() {
        terms.push(index.constant.to_string());
    }
    terms.sort_by_key(|term| term.starts_with('-'));
    signed_sum(terms)
}

/// One statement, broken at spaces where it is too long. A line that goes on ends with `mark`.
pub fn broken(text: &str, depth: usize, mark: &str) -> String {
    let mut out = "  ".repeat(depth);
    let mut used = out.len();
    for (place, word) in text.split(' ').enumerate() {
        if place > 0 && used + word.len() >= WIDTH {
            let indent = "  ".repeat(depth + 2);
            out.extend([mark, "\n", &indent]);
            used = indent.len();
        } else if place > 0 {
            out.push(' ');
        }
        out.push_str(word);
        used += word.len() + 1;
    }
    out
}

/// How a language writes the leaves of an expression.
pub trait Notation {
    fn number(&self, value: f64) -> String;
    fn name(&self, name: &str) -> String;
    fn element(&self, array: &str, at: &Index) -> String;
    fn count(&self, count: &Index) -> String;
    fn call(&self, function: &str, argument: &str) -> String;
    fn real_power(&self, base: &Expr, exponent: &Expr) -> String;
    fn absolute(&self, argument: &str) -> String;
    fn not_a_number(&self) -> String;

    fn factor(&self, value: &Expr) -> String {
        match value {
            Expr::Symbol(name) => self.name(name),
            Expr::Element(array, at) => self.element(array, at),
            Expr::Count(count) => self.count(count),
            Expr::Power(base, exponent) => vec![self.factor(base); *exponent as usize].join(" * "),
            Expr::RealPower(base, exponent) => self.real_power(base, exponent),
            Expr::Call(Function::Sech, argument) => {
                format!(
                    "({} / {})",
                    self.number(1.0),
                    self.call("cosh", &self.expression(argument))
                )
            }
            Expr::Call(function, argument) => {
                self.call(function.name(), &self.expression(argument))
            }
            Expr::Absolute(inner) => self.absolute(&self.expression(inner)),
            Expr::NotANumber => self.not_a_number(),
            Expr::Pi => self.number(std::f64::consts::PI),
            _ => format!("({})", self.expression(value)),
        }
    }

    fn expression(&self, value: &Expr) -> String {
        if let Expr::Sum(terms) = value {
            return signed_sum(terms.iter().map(|term| self.expression(term)));
        }
        let parts = value.as_term();
        let size = parts.coefficient.abs();
        let mut above = Vec::new();
        if !size.is_one() || parts.above.is_empty() {
            above.push(self.number(nearest_f64(&size)));
        }
        above.extend(parts.above.iter().map(|part| self.factor(part)));
        let below: Vec<String> = parts.below.iter().map(|part| self.factor(part)).collect();
        let sign = parts.sign();
        let (above, below) = (above.join(" * "), below.join(" * "));
        match parts.below.as_slice() {
            [] => format!("{sign}{above}"),
            [Expr::Symbol(_) | Expr::Sum(_) | Expr::Count(_)] => format!("{sign}{above} / {below}"),
            _ => format!("{sign}{above} / ({below})"),
        }
    }
}
