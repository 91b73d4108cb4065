//! Plain text, and the input languages of SymPy, Mathematica and Symbolica.

use std::collections::{BTreeMap, BTreeSet};

use nullcone_formula::Function;

use super::{comments, grouped_sum};
use crate::algebra::Rational;
use crate::describe::expression::Expr;
use crate::describe::stencil::Stencil;
use crate::describe::{Formula, Sheet};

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
        format!("{} = {value}{end}\n", self.symbol(name))
    }

    /// The spelling of a symbol. In Mathematica `_` would start a pattern, so it becomes `$`.
    fn symbol(self, name: &str) -> String {
        if self == Self::Mathematica {
            name.replace('_', "$")
        } else {
            name.to_owned()
        }
    }

    fn call(self, function: Function, argument: &str) -> String {
        match self {
            Self::Mathematica => format!("{}[{argument}]", function.wolfram_name()),
            _ => format!("{}({argument})", function.name()),
        }
    }

    /// An integer literal. For SymPy a long one is split, since Python rejects over 4,300 digits.
    fn integer(self, digits: String) -> String {
        const LONGEST: usize = 4000;
        if self != Self::Sympy || digits.len() <= LONGEST {
            return digits;
        }
        let pieces = (0..)
            .step_by(LONGEST)
            .zip(digits.as_bytes().rchunks(LONGEST));
        let terms = pieces.filter_map(|(place, piece)| {
            let piece = String::from_utf8_lossy(piece);
            let piece = piece.trim_start_matches('0');
            (!piece.is_empty()).then(|| format!("{piece}*10**{place}"))
        });
        format!("({})", grouped_sum(terms.collect()))
    }

    fn power(self, base: &str, exponent: &str) -> String {
        let raise = if self == Self::Sympy { "**" } else { "^" };
        format!("{base}{raise}{exponent}")
    }

    /// Whether `name` is a reserved word of the language, and so cannot name a parameter.
    pub fn reserves(self, name: &str) -> bool {
        let words = match self {
            Self::Sympy => {
                "False None True and as assert async await break class continue def del elif else \
                 except finally for from global if import in is lambda nonlocal not or pass raise \
                 return try while with yield"
            }
            Self::Mathematica => "C E I K N O Beta Gamma Zeta Degree Infinity",
            _ => "",
        };
        words.split(' ').any(|word| word == name)
    }
}

/// Prints expressions. A symbol that is a key of `expanded` is replaced by its text there.
struct Printer {
    dialect: Dialect,
    expanded: BTreeMap<String, String>,
}

impl Printer {
    fn print(&self, value: &Expr) -> String {
        if let Expr::Sum(terms) = value {
            return grouped_sum(terms.iter().map(|term| self.print(term)).collect());
        }
        let parts = value.as_term();
        let side = |number: String, factors: &[Expr]| -> Vec<String> {
            let number = (number != "1").then_some(number);
            number
                .into_iter()
                .chain(factors.iter().map(|factor| self.factor(factor)))
                .collect()
        };
        let above = side(
            self.dialect
                .integer(parts.coefficient.numerator().abs().to_string()),
            &parts.above,
        );
        let below = side(
            self.dialect
                .integer(parts.coefficient.denominator().to_string()),
            &parts.below,
        );
        let sign = parts.sign();
        let above = if above.is_empty() {
            "1".to_owned()
        } else {
            above.join("*")
        };
        match below.as_slice() {
            [] => format!("{sign}{above}"),
            // The factor D**0, where D is the symbol for x - x0, keeps the fraction exact: Python
            // would turn int/int into a float.
            [only] if self.dialect == Dialect::Sympy && matches!(value, Expr::Number(_)) => {
                format!("{sign}{above}*D**0/{only}")
            }
            [only] => format!("{sign}{above}/{only}"),
            _ => format!("{sign}{above}/({})", below.join("*")),
        }
    }

    fn factor(&self, value: &Expr) -> String {
        match value {
            Expr::Symbol(name) => self
                .expanded
                .get(name)
                .cloned()
                .unwrap_or_else(|| self.dialect.symbol(name)),
            Expr::Power(base, exponent) => self
                .dialect
                .power(&self.factor(base), &exponent.to_string()),
            Expr::RealPower(base, exponent) => {
                let [base, exponent] =
                    [base, exponent].map(|part| format!("({})", self.print(part)));
                format!("({})", self.dialect.power(&base, &exponent))
            }
            Expr::Call(function, argument) => self.dialect.call(*function, &self.print(argument)),
            Expr::Pi if self.dialect == Dialect::Mathematica => "Pi".to_owned(),
            Expr::Pi => "pi".to_owned(),
            Expr::Element(..) | Expr::Count(_) | Expr::Absolute(_) | Expr::NotANumber => {
                unreachable!("only routines have these")
            }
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
    for definition in sheet.needed() {
        let text = format!("({})", printer.print(&definition.value));
        printer.expanded.insert(definition.name.clone(), text);
    }
    sheet
        .results
        .iter()
        .map(|result| printer.print(&result.value))
        .collect()
}

/// A formula with its abbreviations left in it.
pub fn abbreviated(dialect: Dialect, formula: &Formula) -> String {
    Printer {
        dialect,
        expanded: BTreeMap::new(),
    }
    .print(&formula.value)
}

/// Adds to `names` the functions and constants that an expression must import from SymPy.
fn add_imports(value: &Expr, names: &mut BTreeSet<&'static str>) {
    match value {
        Expr::Call(function, _) => names.extend([function.name()]),
        Expr::Pi => names.extend(["pi"]),
        _ => {}
    }
    for part in value.parts() {
        add_imports(part, names);
    }
}

fn preamble(dialect: Dialect, sheet: &Sheet) -> String {
    let mut imports = BTreeSet::new();
    for formula in sheet.needed().into_iter().chain(&sheet.results) {
        add_imports(&formula.value, &mut imports);
    }
    match dialect {
        Dialect::Mathematica => {
            "(* D is a protected name, so give it a value with a rule: V1 /. D -> x - x0. *)\n"
                .to_owned()
        }
        Dialect::Sympy if !imports.is_empty() => {
            format!("from sympy import {}\n", Vec::from_iter(imports).join(", "))
        }
        _ => String::new(),
    }
}

/// Prints one `V3 = expression` per line, after the abbreviations if `keeps_abbreviations` is set.
pub fn formulas(
    dialect: Dialect,
    notes: &[String],
    sheet: &Sheet,
    keeps_abbreviations: bool,
) -> String {
    let mut text = dialect.header(notes) + &preamble(dialect, sheet);
    if keeps_abbreviations {
        for formula in sheet.needed().into_iter().chain(&sheet.results) {
            text += &dialect.assignment(&formula.name, &abbreviated(dialect, formula));
        }
    } else {
        for (result, value) in sheet.results.iter().zip(expanded(dialect, sheet)) {
            text += &dialect.assignment(&result.name, &value);
        }
    }
    text
}

/// Prints a stencil's table, one weight per line.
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
