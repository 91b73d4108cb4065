//! Descriptions of V_k as formulas in the symbols r, r0, D, l and s.

use super::expression::{Expr, number, symbol};
use super::routine::{Parameter, Routine, Sharing};
use super::{Formula, Sheet};
use crate::algebra::ratio;
use crate::derive::hadamard::ClosedForm;
use crate::derive::radial::{RadialFunction, parameters};
use crate::request::{Mode, Potential};

/// What a reader must know to use V_k. `terms` is the length of a series.
pub fn conventions(mode: Mode, terms: Option<u32>) -> Vec<String> {
    let fixed = [("l", mode.l), ("s", mode.spin)];
    let fixed: String = fixed
        .iter()
        .filter_map(|(name, value)| value.map(|v| format!(", {name} = {v}")))
        .collect();
    let potential = match mode.potential {
        Potential::ReggeWheeler => "U = (1 - 2/r) (l(l+1)/r^2 + 2(1 - s^2)/r^3).",
        Potential::Zerilli => {
            "U = (1 - 2/r) (2 lam^2 (lam+1) r^3 + 6 lam^2 r^2 + 18 lam r + 18) / (r^3 (lam r + 3)^2), \
             lam = (l-1)(l+2)/2."
        }
    };
    let form = match terms {
        None => "Closed form. In floating point it cancels badly at small D: use the series there."
            .to_owned(),
        Some(terms) => format!(
            "Series at coincidence, through D^{}. It converges for |D| below about sqrt(x0^2 + 4 pi^2).",
            terms - 1
        ),
    };
    vec![
        format!(
            "Hadamard coefficients of the {} equation{fixed}.",
            mode.potential.name()
        ),
        "G = c = M = 1, x = r + 2 ln(r/2 - 1), D = x - x0, a = t - D, b = t + D.".to_owned(),
        "d_a d_b g = -U g / 4, and g = sum_k V_k (-a b / 2)^k with V_0 = 1/2.".to_owned(),
        potential.to_owned(),
        form,
    ]
}

/// Writes radial functions in the symbols of one mode.
pub struct Symbols {
    parameters: [Expr; 2],
}

impl Symbols {
    /// Defines the mode's parameters on `sheet`.
    pub fn new(mode: Mode, sheet: &mut Sheet) -> Self {
        let l = || symbol("l");
        let definitions = match mode.potential {
            Potential::ReggeWheeler => [
                ("L", l() * (l() + number(1))),
                ("sigma", number(1) - symbol("s").pow(2)),
            ],
            Potential::Zerilli => [
                ("lam", (l() - number(1)) * (l() + number(2)) / number(2)),
                ("unused", number(0)),
            ],
        };
        let mut fixed = parameters(mode).into_iter();
        let parameters = definitions.map(|(name, value)| match fixed.next().flatten() {
            Some(number) => Expr::Number(number),
            None => sheet.define(name, value),
        });
        Self { parameters }
    }

    /// The variables of a numerator, given the one that stands for 1/r.
    pub fn variables(&self, inverse_radius: Expr) -> [Expr; 3] {
        [
            inverse_radius,
            self.parameters[0].clone(),
            self.parameters[1].clone(),
        ]
    }

    /// Defines `z = lam + 3/r` on `sheet` under `name`. Regge-Wheeler never uses it.
    fn pole(&self, sheet: &mut Sheet, name: &str, radius: &str) -> Expr {
        sheet.define(
            name,
            self.parameters[0].clone() + number(3) / symbol(radius),
        )
    }

    fn write(&self, function: &RadialFunction, radius: &str, pole: &Expr) -> Expr {
        Expr::polynomial(&function.numerator, &self.variables(symbol(radius).pow(-1)))
            * pole.clone().pow(-function.poles)
    }
}

/// V_k in closed form. `alpha_j` is at r and `beta_j` is the same function at r0.
pub fn closed_sheet(mode: Mode, closed: &ClosedForm, indices: &[u32]) -> Sheet {
    let mut sheet = Sheet::default();
    let symbols = Symbols::new(mode, &mut sheet);
    let [field, base] = [("alpha", "r", "z"), ("beta", "r0", "z0")].map(|(name, radius, pole)| {
        let pole = symbols.pole(&mut sheet, pole, radius);
        let rest = closed.alpha.iter().enumerate().skip(1);
        let rest =
            rest.map(|(j, f)| sheet.define(format!("{name}{j}"), symbols.write(f, radius, &pole)));
        std::iter::once(number(1)).chain(rest).collect::<Vec<_>>()
    });
    let separated: Vec<Expr> = (1..field.len())
        .map(|j| {
            let term = |i: usize| number(-1).pow(i as i32) * field[j - i].clone() * base[i].clone();
            sheet.define(format!("A{j}"), Expr::sum((0..=j).map(term)))
        })
        .collect();
    for &k in indices {
        let terms = closed.factors[k as usize]
            .iter()
            .zip(&separated)
            .zip(1..)
            .map(|((c, a), j)| {
                Expr::Number(c.clone()) * a.clone() * symbol("D").pow(j - 2 * k as i32)
            });
        let value = if k == 0 {
            Expr::Number(ratio(1, 2))
        } else {
            Expr::sum(terms)
        };
        sheet.results.push(Formula {
            name: format!("V{k}"),
            value,
        });
    }
    sheet
}

/// V_k as series in D. `rows` holds the v_kj of each k in `indices`.
pub fn series_sheet(mode: Mode, rows: &[Vec<RadialFunction>], indices: &[u32]) -> Sheet {
    let mut sheet = Sheet::default();
    let symbols = Symbols::new(mode, &mut sheet);
    let pole = symbols.pole(&mut sheet, "z0", "r0");
    for (row, k) in rows.iter().zip(indices) {
        let terms: Vec<Expr> = row
            .iter()
            .zip(0..)
            .map(|(function, j)| match symbols.write(function, "r0", &pole) {
                constant @ Expr::Number(_) => constant * symbol("D").pow(j),
                value => sheet.define(format!("v{k}_{j}"), value) * symbol("D").pow(j),
            })
            .collect();
        sheet.results.push(Formula {
            name: format!("V{k}"),
            value: Expr::sum(terms),
        });
    }
    sheet
}

/// The arguments of a routine: `geometry`, then the mode numbers that are not fixed.
pub fn arguments(mode: Mode, geometry: &[&'static str]) -> Vec<Parameter> {
    let free = [("l", mode.l), ("s", mode.spin)]
        .into_iter()
        .filter(|(_, value)| value.is_none());
    geometry
        .iter()
        .copied()
        .chain(free.map(|(name, _)| name))
        .map(Parameter::Scalar)
        .collect()
}

/// One routine for each result of a closed-form `sheet`.
pub fn closed_routines(mode: Mode, sheet: &Sheet) -> Vec<Routine> {
    let routine = |formula: &Formula| {
        let mut sharing = Sharing::of(sheet, [&formula.value]);
        let result = sharing.share(&formula.value);
        Routine {
            name: format!(
                "{}_{}",
                mode.potential.identifier(),
                formula.name.to_lowercase()
            ),
            summary: format!("{} in closed form.", formula.name),
            parameters: arguments(mode, &["r", "r0", "D"]),
            body: sharing.body,
            result: Some(result),
        }
    };
    sheet.results.iter().map(routine).collect()
}
