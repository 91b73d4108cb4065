//! Plain text, and the input languages of SymPy, Mathematica and Symbolica.

use std::collections::BTreeMap;

use super::{comments, signed_sum};
use crate::algebra::Rational;
use crate::describe::Sheet;
use crate::describe::expression::Expr;
use crate::describe::stencil::Stencil;

/// A language that writes exact arithmetic in infix form.
#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Text,
    Sympy,
    Mathematica,
    Symbolica,
}

impl Dialect {
    fn header(self, notes: &[String]) -> String {
        match self {
            Self::Mathematica => comments(notes, "(* ", " *)"),
            _ => comments(notes, "# ", ""),
        }
    }

    fn assignment(self, name: &str, value: &str) -> String {
        let end = if self == Self::Mathematica { ";" } else { "" };
        format!("{name} = {value}{end}\n")
    }
}

/// Prints expressions. A symbol in `expanded` is printed as the text held there.
struct Printer {
    dialect: Dialect,
    expanded: BTreeMap<String, String>,
}

impl Printer {
    fn print(&self, value: &Expr) -> String {
        if let Expr::Sum(terms) = value {
            return signed_sum(terms.iter().map(|term| self.print(term)));
        }
        let parts = value.fraction();
        let side = |number: String, factors: &[Expr]| -> Vec<String> {
            let number = (number != "1").then_some(number);
            number
                .into_iter()
                .chain(factors.iter().map(|factor| self.factor(factor)))
                .collect()
        };
        let above = side(
            parts.coefficient.numerator().abs().to_string(),
            &parts.above,
        );
        let below = side(parts.coefficient.denominator().to_string(), &parts.below);
        let sign = if parts.coefficient.is_negative() {
            "-"
        } else {
            ""
        };
        let above = if above.is_empty() {
            "1".to_owned()
        } else {
            above.join("*")
        };
        match below.as_slice() {
            [] => format!("{sign}{above}"),
            // Python would turn a bare quotient of integers into a float.
            [only] if self.dialect == Dialect::Sympy && matches!(value, Expr::Number(_)) => {
                format!("{sign}{above}*D**0/{only}")
            }
            [only] => format!("{sign}{above}/{only}"),
            _ => format!("{sign}{above}/({})", below.join("*")),
        }
    }

    fn factor(&self, value: &Expr) -> String {
        match value {
            Expr::Symbol(name) => self.expanded.get(name).unwrap_or(name).clone(),
            Expr::Power(base, exponent) => {
                let raise = if self.dialect == Dialect::Sympy {
                    "**"
                } else {
                    "^"
                };
                format!("{}{raise}{exponent}", self.factor(base))
            }
            Expr::Element(..) | Expr::Count(_) => unreachable!("only routines have indices"),
            _ => format!("({})", self.print(value)),
        }
    }
}

/// Each result of `sheet` as one expression with no abbreviation in it.
pub fn expanded(dialect: Dialect, sheet: &Sheet) -> Vec<String> {
    let mut printer = Printer {
        dialect,
        expanded: BTreeMap::new(),
    };
    for definition in sheet.needed_by(sheet.results.iter().map(|result| &result.value)) {
        let text = format!("({})", printer.print(&definition.value));
        printer.expanded.insert(definition.name.clone(), text);
    }
    sheet
        .results
        .iter()
        .map(|result| printer.print(&result.value))
        .collect()
}

/// One `V3 = expression` a line. Text, which is for reading, keeps the abbreviations.
pub fn formulas(dialect: Dialect, notes: &[String], sheet: &Sheet) -> String {
    let mut text = dialect.header(notes);
    if dialect == Dialect::Mathematica {
        text += "(* D is a protected name, so give it a value with a rule: V1 /. D -> x - x0. *)\n";
    }
    if dialect == Dialect::Text {
        let printer = Printer {
            dialect,
            expanded: BTreeMap::new(),
        };
        let definitions = sheet.needed_by(sheet.results.iter().map(|result| &result.value));
        for formula in definitions.into_iter().chain(&sheet.results) {
            text += &dialect.assignment(&formula.name, &printer.print(&formula.value));
        }
    } else {
        for (result, value) in sheet.results.iter().zip(expanded(dialect, sheet)) {
            text += &dialect.assignment(&result.name, &value);
        }
    }
    text
}

/// One weight a line.
pub fn table(dialect: Dialect, stencil: &Stencil) -> String {
    let mut notes = stencil.notes();
    notes.push(format!(
        "The indices of w are {}.",
        stencil.indices.join(", ")
    ));
    let mut text = dialect.header(&notes);
    if dialect == Dialect::Sympy {
        text += "from sympy import Rational\nw = {}\n";
    }
    let fraction = |weight: &Rational| match dialect {
        Dialect::Sympy => format!("Rational({}, {})", weight.numerator(), weight.denominator()),
        _ => weight.to_string(),
    };
    for (indices, weight) in &stencil.table {
        let indices = indices
            .iter()
            .map(usize::to_string)
            .collect::<Vec<_>>()
            .join(", ");
        let name = match dialect {
            Dialect::Symbolica => format!("w({indices})"),
            _ => format!("w[{indices}]"),
        };
        text += &dialect.assignment(&name, &fraction(weight));
    }
    text
}
