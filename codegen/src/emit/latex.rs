//! LaTeX: an `align*` environment, broken into lines that fit a page. It needs only `amsmath`.

use nullcone_formula::Function;

use super::{comments, signed_sum};
use crate::describe::expression::Expr;
use crate::describe::{Formula, Sheet};

/// A line is broken at the first chance after this many printed characters.
const WIDTH: usize = 52;
/// Marks a place where a line may be broken.
const BREAK: char = '\n';

/// The names that LaTeX has a letter for.
const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi rho \
    sigma tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Sigma Upsilon Phi Psi Omega";

/// `alpha3` becomes `\alpha_{3}`, and `v2_1` becomes `v_{2,1}`.
fn symbol(name: &str) -> String {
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
        ("g" | "H", indices) if indices.contains(',') => format!("{letter}^{{{indices}}}"),
        (_, indices) => format!("{letter}_{{{indices}}}"),
    }
}

fn unbroken(value: &Expr) -> String {
    print(value).replace(BREAK, "")
}

fn factor(value: &Expr) -> String {
    match value {
        Expr::Symbol(name) => symbol(name),
        Expr::Power(base, exponent) => format!("{}^{{{exponent}}}", factor(base)),
        Expr::RealPower(base, exponent) => {
            format!(r"{{({})^{{{}}}}}", unbroken(base), unbroken(exponent))
        }
        Expr::Call(Function::Sqrt, argument) => format!(r"\sqrt{{{}}}", unbroken(argument)),
        Expr::Call(function, argument) => format!(
            r"\operatorname{{{}}}({})",
            function.name(),
            unbroken(argument)
        ),
        Expr::Pi => r"\pi".to_owned(),
        _ => {
            let inner = print(value);
            let (open, close) = if inner.contains(r"\frac") {
                (r"\Bigl[", r"\Bigr]")
            } else {
                ("(", ")")
            };
            format!("{open}{inner}{close}")
        }
    }
}

/// Sums stand beside a fraction, not above its bar, so that they can be broken.
fn print(value: &Expr) -> String {
    if let Expr::Sum(terms) = value {
        return signed_sum(terms.iter().map(|term| format!("{}{BREAK}", print(term))))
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
            .chain(factors.iter().map(factor))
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
        sums.iter().map(factor).collect::<String>()
    )
}

/// Roughly how many characters wide `text` is once set: a command counts as one.
fn printed_width(text: &str) -> usize {
    let mut in_command = false;
    let visible = text.chars().filter(|&c| {
        let hidden = (in_command && c.is_ascii_alphabetic()) || "{}^_ ".contains(c);
        in_command = c == '\\' || (in_command && c.is_ascii_alphabetic());
        !hidden
    });
    visible.count()
}

fn equation(formula: &Formula) -> String {
    let mut text = format!("  {} &= ", symbol(&formula.name));
    let mut used = 0;
    for piece in print(&formula.value).split(BREAK) {
        if used > 0 && used + printed_width(piece) > WIDTH {
            text += " \\\\\n    &\\quad";
            used = 0;
        }
        text += piece;
        used += printed_width(piece);
    }
    text
}

fn environment<'a>(formulas: impl IntoIterator<Item = &'a Formula>) -> String {
    let lines: Vec<String> = formulas.into_iter().map(equation).collect();
    format!(
        "\\begin{{align*}}\n{}\n\\end{{align*}}\n",
        lines.join(", \\\\\n")
    )
}

pub fn formulas(notes: &[String], sheet: &Sheet) -> String {
    let mut text =
        comments(notes, "% ", "") + "\\allowdisplaybreaks\n" + &environment(&sheet.results);
    let definitions = sheet.needed();
    if !definitions.is_empty() {
        text += "where\n";
        text += &environment(definitions);
    }
    text
}
