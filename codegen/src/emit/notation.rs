//! The expression syntax that the emitters of C, Fortran, Python and Julia share.

use nullcone_formula::{Function, Functions};

use super::signed_sum;
use crate::algebra::Rational;
use crate::algebra::number::{nearest_binary, nearest_f64, parse_decimal, scientific};
use crate::algebra::precise::Precision;
use crate::describe::expression::{Expr, Index};
use crate::describe::real::Real;
use crate::describe::routine::{Condition, Whole};

/// The line length, in characters, at which a statement is wrapped.
const WIDTH: usize = 96;
/// The number of significant digits that identifies a quad-precision number uniquely.
const QUAD_DIGITS: u32 = 36;
/// The precision, in bits, at which pi is computed before it is rounded to a literal.
const BITS_OF_PI: u32 = 256;

/// A decimal that reads back as the number in quad that is nearest to `value`.
pub fn quad_literal(value: &Rational) -> String {
    let mut text = scientific(value, QUAD_DIGITS);
    if parse_decimal(&text).as_ref() != Ok(value) {
        text = scientific(&nearest_binary(value, Real::Quad.bits()), QUAD_DIGITS);
    }
    let (digits, exponent) = text.split_once('e').unwrap_or(("0.0", "0"));
    let digits = digits.trim_end_matches('0');
    let zero = if digits.ends_with('.') { "0" } else { "" };
    match exponent {
        "0" => format!("{digits}{zero}"),
        _ => format!("{digits}{zero}e{exponent}"),
    }
}

/// Prints an index with its positive terms first, since Rust's unsigned indices cannot go negative.
pub fn index(index: &Index) -> String {
    let mut terms = Vec::new();
    for (factor, name) in &index.counters {
        terms.push(match factor {
            1 => name.to_string(),
            -1 => format!("-{name}"),
            _ => format!("{factor} * {name}"),
        });
    }
    if index.constant != 0 || terms.iter().all(|term| term.starts_with('-')) {
        terms.push(index.constant.to_string());
    }
    terms.sort_by_key(|term| term.starts_with('-'));
    signed_sum(terms)
}

/// Prints an index for use as a factor, in brackets unless it is one name or one number.
pub fn bracketed(value: &Index) -> String {
    let text = index(value);
    if text.contains([' ', '-']) {
        format!("({text})")
    } else {
        text
    }
}

/// Indents a statement and wraps it at spaces. Each continued line ends with `mark`.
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
    fn element(&self, array: &str, at: &Index) -> String;
    fn count(&self, count: &Index) -> String;
    fn call(&self, function: &str, argument: &str) -> String;
    fn real_power(&self, base: &Expr, exponent: &Expr) -> String;
    fn not_a_number(&self) -> String;
    /// The integer part of a non-negative number.
    fn floor(&self, argument: &str) -> String;

    fn number(&self, value: &Rational) -> String {
        format!("{:?}", nearest_f64(value))
    }

    fn name(&self, name: &str) -> String {
        name.to_owned()
    }

    fn absolute(&self, argument: &str) -> String {
        self.call("abs", argument)
    }

    fn sum(&self, terms: Vec<String>) -> String {
        signed_sum(terms)
    }

    fn least(&self, first: &str, second: &str) -> String {
        format!("min({first}, {second})")
    }

    fn remainder(&self, whole: &Index, divisor: usize) -> String {
        format!("{} % {divisor}", bracketed(whole))
    }

    fn not(&self, condition: &str) -> String {
        format!("!({condition})")
    }

    fn whole(&self, value: &Whole) -> String {
        match value {
            Whole::Is(value) => index(value),
            Whole::Floor(value) => self.floor(&self.expression(value)),
            Whole::Least(first, second) => self.least(&index(first), &index(second)),
            Whole::Row { level, rows, width } => {
                format!("{} * {width}", self.remainder(level, *rows))
            }
        }
    }

    fn condition(&self, condition: &Condition) -> String {
        let less =
            |first, second| format!("{} < {}", self.expression(first), self.expression(second));
        match condition {
            Condition::Less(first, second) => less(first, second),
            Condition::NotLess(first, second) => self.not(&less(first, second)),
            Condition::Below(first, second) => format!("{} < {}", index(first), index(second)),
        }
    }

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
                    self.number(&Rational::one()),
                    self.call("cosh", &self.expression(argument))
                )
            }
            Expr::Call(function, argument) => {
                self.call(function.name(), &self.expression(argument))
            }
            Expr::Absolute(inner) => self.absolute(&self.expression(inner)),
            Expr::NotANumber => self.not_a_number(),
            Expr::Pi => self.number(&Precision { bits: BITS_OF_PI }.pi().to_rational()),
            _ => format!("({})", self.expression(value)),
        }
    }

    fn expression(&self, value: &Expr) -> String {
        if let Expr::Sum(terms) = value {
            return self.sum(terms.iter().map(|term| self.expression(term)).collect());
        }
        let parts = value.as_term();
        let size = parts.coefficient.abs();
        let mut above = Vec::new();
        if !size.is_one() || parts.above.is_empty() {
            above.push(self.number(&size));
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
