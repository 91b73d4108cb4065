//! Estimates of the rounding error of an exported routine, which the routine itself computes.

use std::collections::BTreeSet;

use nullcone_formula::Operation;

use super::Sheet;
use super::expression::{Expr, Index, element, number, symbol, ten_to};
use super::routine::Statement::{self, Arrays, Assign, For, Let, Set, Variable};
use super::routine::if_less;
use super::taylor::ProgramAt;

/// log10 of the round-off, relative to the largest Taylor coefficient so far, that counts as a
/// loss.
const LOG_LOSS_THRESHOLD: i32 = -6;

/// `error / size`, with a tiny term added to `size` so that 0/0 gives 0 and an exact zero passes.
pub fn relative(error: Expr, size: Expr) -> Expr {
    error / (size + ten_to(f64::MIN_10_EXP))
}

/// Round-off scales for a sheet's definitions. The scale of a sum is the sum of the absolute values
/// of its terms, and the rounding error is at most about machine epsilon times the scale.
pub struct RoundOffScales {
    /// The names of the definitions that have a round-off scale. The others are treated as exact.
    inexact: BTreeSet<String>,
}

impl RoundOffScales {
    /// Defines the round-off scale `size_NAME` of each definition that depends on the
    /// `coordinates`.
    pub fn define(sheet: &mut Sheet, coordinates: &[&str]) -> Self {
        let mut sizes = Self {
            inexact: BTreeSet::new(),
        };
        for definition in sheet.definitions.clone() {
            let mut symbols = BTreeSet::new();
            definition.value.symbols(&mut symbols);
            let varies =
                |name: &String| coordinates.contains(&&**name) || sizes.inexact.contains(name);
            if symbols.iter().any(varies) {
                sheet.define(
                    format!("size_{}", definition.name),
                    sizes.of(&definition.value),
                );
                sizes.inexact.insert(definition.name);
            }
        }
        sizes
    }

    /// The round-off scale of an expression: its rounding error is about machine epsilon times
    /// this.
    pub fn of(&self, value: &Expr) -> Expr {
        self.if_inexact(value)
            .unwrap_or_else(|| value.clone().abs())
    }

    /// The round-off scale of an expression, to first order, or `None` if no terms can cancel in
    /// it.
    fn if_inexact(&self, value: &Expr) -> Option<Expr> {
        match value {
            Expr::Symbol(name) if self.inexact.contains(name) => {
                Some(symbol(format!("size_{name}")))
            }
            Expr::Sum(terms) => Some(Expr::sum(terms.iter().map(|term| self.of(term)))),
            Expr::Power(base, exponent) => {
                let lower = base.clone().pow(exponent - 1).abs();
                Some(number(exponent.abs()) * self.if_inexact(base)? * lower)
            }
            Expr::Product(factors) => {
                let through = |(place, factor)| {
                    let size = self.if_inexact(factor)?;
                    let others = factors[..place].iter().chain(&factors[place + 1..]);
                    Some(Expr::product(others.cloned()).abs() * size)
                };
                let terms: Vec<Expr> = factors.iter().enumerate().filter_map(through).collect();
                (!terms.is_empty()).then(|| Expr::sum(terms))
            }
            _ => None,
        }
    }
}

/// Fills `target` with the Taylor coefficients of a formula, with NaN for any lost to round-off.
///
/// Near a 0/0, as in `sin(x)/x`, rounding errors grow with each coefficient. The coefficients are
/// therefore computed twice, once with each intermediate value perturbed in its last digits. An
/// error that does not grow, as in `1 - 2/r` at the horizon, comes from r itself and is accepted.
pub fn checked_taylor(program_at: ProgramAt, target: &str, length: Index) -> Vec<Statement> {
    let steps = program_at.program.tape().steps;
    let may_be_zero_over_zero = steps.iter().any(
        |step| matches!(step.operation, Operation::Quotient(_, divisor) if steps[divisor].varies),
    );
    if program_at.naming.model.built_in.is_some() || !may_be_zero_over_zero {
        return program_at.statements(target, length);
    }
    let lost_share = program_at.naming.model.real.ten_to(LOG_LOSS_THRESHOLD);
    let j = || Index::counter("j");
    let [own, change] = [target, "change"].map(|array| element(array, j()));
    let [noise, first_noise, largest] = ["noise", "first_noise", "largest"].map(symbol);
    let program_at = ProgramAt {
        jitter: Expr::Count(Index::fixed(1).plus(-1, "run")),
        ..program_at
    };
    let mut run = program_at.statements(target, length.clone());
    let difference = Set("change".into(), j(), own.clone() - change.clone());
    run.push(For("j", length.clone(), vec![difference]));

    let lose = vec![Set(target.into(), j(), Expr::NotANumber)];
    let has_grown = if_less(
        first_noise.clone(),
        lost_share.clone() * noise.clone(),
        lose,
    );
    let keep_noise = vec![Assign("first_noise".into(), noise.clone())];
    let keep_size = vec![Assign("largest".into(), own.clone().abs())];
    let judge = vec![
        Let("noise".into(), change.abs()),
        if_less(first_noise, ten_to(f64::MIN_10_EXP), keep_noise),
        if_less(largest.clone(), own.abs(), keep_size),
        if_less(lost_share * largest, noise, vec![has_grown]),
    ];
    vec![
        Arrays(vec!["change".into()], length.clone()),
        For("run", Index::fixed(2), run),
        Variable("first_noise".into(), number(0)),
        Variable("largest".into(), number(0)),
        For("j", length, judge),
    ]
}
