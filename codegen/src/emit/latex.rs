//! LaTeX: an `align*` environment, broken into lines that fit a page. It needs only `amsmath`.

use std::collections::{BTreeMap, BTreeSet};

use nullcone_formula::Function;

use super::{comments, signed_sum};
use crate::describe::expression::Expr;
use crate::describe::{Formula, Sheet};

/// The maximum width of a typeset line, in characters, where a line break is possible.
const WIDTH: usize = 52;
/// Marks a place where a line may be broken.
const BREAK: char = '\n';

/// The Greek letters that have a LaTeX command.
const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi rho \
    sigma tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Sigma Upsilon Phi Psi Omega";

/// The LaTeX for a name: `\alpha_{3}` for `alpha3`, `v_{2,1}` for `v2_1`, and `g^{1,0}` for a
/// stencil's `g1_0`.
fn symbol(name: &str, is_parameter: bool) -> String {
    let (stem, indices) = name.split_at(
        name.find(|c: char| c.is_ascii_digit() || c == '_')
            .unwrap_or(name.len()),
    );
    let letter = match stem {
        "l" => r"\ell".to_owned(),
        "lam" => r"\lambda".to_owned(),
        _ if GREEK.split(' ').any(|letter| letter == stem) => format!(r"\{stem}"),
        _ if stem.len() > 1 => format!(r"\mathit{{{stem}}}"),
        _ => stem.to_owned(),
    };
    match (stem, indices.trim_start_matches('_').replace('_', ",")) {
        (_, indices) if indices.is_empty() => letter,
        ("g" | "H", indices) if indices.contains(',') && !is_parameter => {
            format!("{letter}^{{{indices}}}")
        }
        (_, indices) => format!("{letter}_{{{indices}}}"),
    }
}

/// The approximate width of `text` in characters when typeset. A LaTeX command counts as one.
fn printed_width(text: &str) -> usize {
    let mut in_command = false;
    let visible = text.chars().filter(|&c| {
        let hidden = (in_command && c.is_ascii_alphabetic()) || "{}^_ ".contains(c);
        in_command = c == '\\' || (in_command && c.is_ascii_alphabetic());
        !hidden
    });
    visible.count()
}

/// Prints the formulas of one sheet.
struct Printer {
    /// The LaTeX text of each parameter.
    parameters: BTreeMap<String, String>,
}

impl Printer {
    /// Chooses each parameter's LaTeX. One that would look like another symbol, as `Q_1` does `Q1`,
    /// is set verbatim.
    fn new(sheet: &Sheet) -> Self {
        let mut names = BTreeSet::new();
        for formula in sheet.needed().into_iter().chain(&sheet.results) {
            names.insert(formula.name.clone());
            formula.value.symbols(&mut names);
        }
        let usual = |name: &String| symbol(name, sheet.reserved.contains(name));
        let written = |name: &String| {
            let own = usual(name);
            if names
                .iter()
                .any(|other| other != name && usual(other) == own)
            {
                format!(r"\mathtt{{{}}}", name.replace('_', r"\_"))
            } else {
                own
            }
        };
        let parameters = sheet
            .reserved
            .iter()
            .map(|name| (name.clone(), written(name)));
        Self {
            parameters: parameters.collect(),
        }
    }

    fn symbol(&self, name: &str) -> String {
        self.parameters
            .get(name)
            .cloned()
            .unwrap_or_else(|| symbol(name, false))
    }

    fn unbroken(&self, value: &Expr) -> String {
        self.print(value).replace(BREAK, "")
    }

    fn factor(&self, value: &Expr) -> String {
        match value {
            Expr::Symbol(name) => self.symbol(name),
            Expr::Power(base, exponent) => format!("{}^{{{exponent}}}", self.factor(base)),
            Expr::RealPower(base, exponent) => {
                format!(
                    r"{{({})^{{{}}}}}",
                    self.unbroken(base),
                    self.unbroken(exponent)
                )
            }
            Expr::Call(Function::Sqrt, argument) => {
                format!(r"\sqrt{{{}}}", self.unbroken(argument))
            }
            Expr::Call(function, argument) => format!(
                r"\operatorname{{{}}}({})",
                function.name(),
                self.unbroken(argument)
            ),
            Expr::Pi => r"\pi".to_owned(),
            _ => {
                let inner = self.print(value);
                let (open, close) = if inner.contains(r"\frac") {
                    (r"\Bigl[", r"\Bigr]")
                } else {
                    ("(", ")")
                };
                format!("{open}{inner}{close}")
            }
        }
    }

    /// Prints an expression. Sums go beside a fraction, not in its numerator, so lines can break.
    fn print(&self, value: &Expr) -> String {
        if let Expr::Sum(terms) = value {
            return signed_sum(
                terms
                    .iter()
                    .map(|term| format!("{}{BREAK}", self.print(term))),
            )
            .trim_end()
            .to_owned();
        }
        let parts = value.as_term();
        let sign = parts.sign();
        let (sums, simple): (Vec<_>, Vec<_>) = parts
            .above
            .into_iter()
            .partition(|part| matches!(part, Expr::Sum(_)));
        let side = |number: String, factors: &[Expr]| -> String {
            let number = (number != "1").then_some(number);
            number
                .into_iter()
                .chain(factors.iter().map(|part| self.factor(part)))
                .collect::<Vec<_>>()
                .join(" ")
                .replace(BREAK, "")
        };
        let above = side(parts.coefficient.numerator().abs().to_string(), &simple);
        let below = side(parts.coefficient.denominator().to_string(), &parts.below);
        let lead = match (above.is_empty(), below.is_empty()) {
            (true, true) if sums.is_empty() => "1".to_owned(),
            (_, true) => above,
            (true, false) => format!(r"\frac{{1}}{{{below}}}"),
            (false, false) => format!(r"\frac{{{above}}}{{{below}}}"),
        };
        format!(
            "{sign}{lead}{}",
            sums.iter()
                .map(|part| self.factor(part))
                .collect::<String>()
        )
    }

    fn equation(&self, formula: &Formula) -> String {
        let mut text = format!("  {} &= ", self.symbol(&formula.name));
        let mut used = 0;
        for piece in self.print(&formula.value).split(BREAK) {
            if used > 0 && used + printed_width(piece) > WIDTH {
                text += " \\\\\n    &\\quad";
                used = 0;
            }
            text += piece;
            used += printed_width(piece);
        }
        text
    }

    fn environment<'a>(&self, formulas: impl IntoIterator<Item = &'a Formula>) -> String {
        let lines: Vec<String> = formulas
            .into_iter()
            .map(|formula| self.equation(formula))
            .collect();
        format!(
            "\\begin{{align*}}\n{}\n\\end{{align*}}\n",
            lines.join(", \\\\\n")
        )
    }
}

pub fn formulas(notes: &[String], sheet: &Sheet) -> String {
    let printer = Printer::new(sheet);
    let mut text =
        comments(notes, "% ", "") + "\\allowdisplaybreaks\n" + &printer.environment(&sheet.results);
    let definitions = sheet.needed();
    if !definitions.is_empty() {
        text += "where\n";
        text += &printer.environment(definitions);
    }
    text
}
