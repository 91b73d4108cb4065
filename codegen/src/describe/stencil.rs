//! Descriptions of a stencil: its conventions and properties, table, formulas and routines.

use super::expression::{Expr, Index, element, number, symbol};
use super::routine::Statement::{
    Arrays, Assign, For, Increase, Let, LetWhole, Note, Set, Table, Variable,
};
use super::routine::{Argument, Routine, Whole, scalar};
use super::{Formula, Sheet, series};
use crate::algebra::{Rational, content, number::nearest_f64};
use crate::derive::centred::Centred;
use crate::derive::one_sided::OneSided;
use crate::derive::stability;
use crate::request::Family;

/// Everything that an export says about one stencil.
pub struct Stencil {
    pub family: Family,
    pub order: u32,
    pub conventions: Vec<String>,
    pub error_constant: Rational,
    /// A sentence that gives the leading truncation error in terms of the error constant C.
    pub error_term: String,
    pub multiplications: usize,
    pub stability: Stability,
    pub warning: Option<String>,
    /// The names of the table's indices.
    pub indices: &'static [&'static str],
    /// The entries of the table, as (indices, weight).
    pub table: Vec<(Vec<usize>, Rational)>,
    pub sheet: Sheet,
    /// The number of Taylor coefficients of the potential U that the stencil's routines need at
    /// each x.
    pub terms_of_potential: usize,
    pub routines: Vec<Routine>,
}

/// The range of step sizes in which a stencil is stable.
pub struct Stability {
    /// The stability range as a sentence.
    pub summary: String,
    /// The numbers that define the stability range, with their keys in the JSON export.
    pub figures: Vec<(&'static str, f64)>,
}

impl Stability {
    fn one_sided(order: u32) -> Self {
        let growth = nearest_f64(&stability::one_sided_growth(order));
        if order == 2 {
            return Self {
                summary: "no wave grows, to first order in h^2 U.".to_owned(),
                figures: vec![("growth_constant", growth)],
            };
        }
        let most = nearest_f64(&stability::most_growth());
        let range = one_sided_range(order);
        Self {
            summary: format!(
                "errors grow by exp({growth:.4} h integral U dx). They stay under e^{most} outside \
                 a black hole if h l(l+1) <= {range:.3}."
            ),
            figures: vec![("growth_constant", growth), ("max_h_l_l_plus_1", range)],
        }
    }

    fn centred(stencil: &Centred) -> Self {
        let frozen = stability::centred_frozen_limit(stencil);
        let most = nearest_f64(&stability::most_centred_step());
        Self {
            summary: format!(
                "with U frozen no wave grows up to h sqrt(U) = {frozen}. With U varying keep \
                 h sqrt(max U) <= {most}."
            ),
            figures: vec![("frozen_h_sqrt_u", frozen), ("max_h_sqrt_u", most)],
        }
    }
}

/// The largest `h l(l+1)` that a one-sided stencil allows outside a black hole, where the integral
/// of the potential U over all x is about `l(l+1)/2`.
fn one_sided_range(order: u32) -> f64 {
    let growth = nearest_f64(&stability::one_sided_growth(order));
    2.0 * nearest_f64(&stability::most_growth()) / growth
}

/// The lowest order at which the export of a one-sided stencil warns of instability.
const LOWEST_WARNED_ORDER: u32 = 8;

const EQUATION: &str = "d_a d_b g = -U(x) g / 4, with a = t - (x - x0) and b = t + (x - x0), on a \
    grid of step h in a and b.";

impl Stencil {
    /// The header lines of a stencil's export: conventions, error constant, cost and stability.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = self.conventions.clone();
        notes.push(format!(
            "Error constant: C = {} = {:.3e}. {}",
            self.error_constant,
            nearest_f64(&self.error_constant),
            self.error_term
        ));
        notes.push(format!(
            "Cost: {} multiplications a cell.",
            self.multiplications
        ));
        notes.push(format!("Stability: {}", self.stability.summary));
        notes.extend(
            self.warning
                .iter()
                .map(|warning| format!("WARNING: {warning}")),
        );
        notes
    }

    pub fn one_sided(stencil: &OneSided) -> Self {
        let order = stencil.order;
        Self {
            family: Family::OneSided,
            order,
            conventions: vec![
                format!("One-sided stencil of order {order} (the family of arXiv:2010.15818)."),
                EQUATION.to_owned(),
                "With g^ij = g(a - ih, b - jh) and H = U g / 4:".to_owned(),
                format!(
                    "g^00 = g^10 + g^01 - g^11 - h^2 sum_(i+j<{order}) w_ij H^ij, which is linear \
                     in g^00."
                ),
                format!("Rays 0 to {} beside the cone are initial data.", order - 2),
            ],
            error_constant: stencil.error_constant(),
            error_term: format!(
                "A cell errs by C h^{} (d_a^{order} + d_b^{order}) H, and by mixed terms of that \
                 order.",
                order + 2
            ),
            multiplications: stencil.entries().filter(|(i, j, _)| i >= j).count() + 1,
            stability: Stability::one_sided(order),
            warning: (order >= LOWEST_WARNED_ORDER).then(|| {
                format!(
                    "this scheme is unstable unless h l^2 is small: it blows up past about \
                     h l(l+1) = {:.3}. The centred family does not.",
                    one_sided_range(order)
                )
            }),
            indices: &["i", "j"],
            table: stencil
                .entries()
                .map(|(i, j, weight)| (vec![i, j], weight.clone()))
                .collect(),
            sheet: one_sided_sheet(stencil),
            terms_of_potential: 1,
            routines: vec![one_sided_routine(stencil)],
        }
    }

    pub fn centred(stencil: &Centred) -> Self {
        let order = stencil.order;
        let mut table = Vec::new();
        for m in 0..order as usize {
            for row in &stencil.rows {
                let indices = vec![m, row.k as usize, row.j as usize];
                table.push((indices, row.weights[m].clone()));
            }
        }
        Self {
            family: Family::Centred,
            order,
            conventions: centred_conventions(stencil),
            error_constant: stencil.error_constant(),
            error_term: format!(
                "Interpolating g costs a cell C h^{} U d_x^{order} g.",
                order + 2
            ),
            multiplications: order as usize,
            stability: Stability::centred(stencil),
            warning: None,
            indices: &["m", "k", "j"],
            table,
            sheet: centred_sheet(stencil),
            terms_of_potential: stencil.degree as usize - 1,
            routines: vec![centred_weights(stencil), centred_step(stencil)],
        }
    }
}

fn centred_conventions(stencil: &Centred) -> Vec<String> {
    let (order, degree) = (stencil.order, stencil.degree);
    let last_node = order - 1;
    vec![
        format!("Centred stencil of order {order}."),
        EQUATION.to_owned(),
        format!("With tau = h/2 and nodes y_m = (2m - {last_node}) tau for m = 0 to {last_node}:"),
        "g(t+tau, x) = g(t, x+tau) + g(t, x-tau) - g(t-tau, x) + sum_m W_m(x) g(t, x + y_m)."
            .to_owned(),
        format!("W_m = sum w_mkj tau^(2k+j) v_kj over k >= 1 and 2k + j <= {degree}."),
        "v_0j is 1/2 for j = 0, else 0. With U_j the Taylor coefficients of U about x,".to_owned(),
        "v_(k+1)j = (sum_i U_i v_k(j-i) - (j+2)(j+1) v_k(j+2)) / (2 (k+1)(j+k+1)).".to_owned(),
        format!(
            "Rays 0 to {} beside the cone are initial data. The far edges need a margin of {} \
             cells.",
            order / 2 - 1,
            2 * order
        ),
    ]
}

/// The sum of `w_ij value(i, j) / scale` over the one-sided stencil's weights w_ij, with the equal
/// weights of (i, j) and (j, i) taken together.
fn paired(stencil: &OneSided, scale: &Rational, value: impl Fn(usize, usize) -> Expr) -> Expr {
    let mut terms = Vec::new();
    for (i, j, weight) in stencil.entries().filter(|(i, j, _)| i >= j) {
        let pair = if i == j {
            value(i, j)
        } else {
            value(i, j) + value(j, i)
        };
        terms.push(Expr::Number(weight / scale) * pair);
    }
    Expr::sum(terms)
}

fn one_sided_sheet(stencil: &OneSided) -> Sheet {
    let at = |name: &str, i: usize, j: usize| symbol(format!("{name}{i}_{j}"));
    let common = content(stencil.entries().map(|(_, _, weight)| weight));
    let integral = paired(stencil, &common, |i, j| at("H", i, j));
    let value = at("g", 1, 0) + at("g", 0, 1)
        - at("g", 1, 1)
        - Expr::Number(common) * symbol("h").pow(2) * integral;
    Sheet {
        results: vec![Formula {
            name: "g0_0".to_owned(),
            value,
        }],
        ..Sheet::default()
    }
}

fn one_sided_routine(stencil: &OneSided) -> Routine {
    let n = stencil.order as usize;
    let g = |i: usize, j: usize| element("g", Index::fixed(n * i + j));
    let potential = |i: usize, j: usize| element("U", Index::fixed(n - 1 + i - j));
    let known = paired(stencil, &Rational::one(), |i, j| match i + j {
        0 => number(0),
        _ => potential(i, j) * g(i, j),
    });
    let own = Expr::Number(stencil.weights[0][0].clone()) * symbol("area") * potential(0, 0);
    Routine {
        name: format!("one_sided_{n}_step"),
        summary: format!(
            "Returns g^00. g[{n} i + j] is g^ij, and U[{} + p] is U at x + p h/2, where g^00 is \
             at x.",
            n - 1
        ),
        arguments: vec![
            scalar("h"),
            Argument::Input("g", n * n),
            Argument::Input("U", 2 * n - 1),
        ],
        body: vec![
            Let("area".into(), symbol("h") * symbol("h") / number(4)),
            Let("known".into(), known),
        ],
        result: Some(
            (g(1, 0) + g(0, 1) - g(1, 1) - symbol("area") * symbol("known")) / (number(1) + own),
        ),
    }
}

fn centred_sheet(stencil: &Centred) -> Sheet {
    let formula = |m: usize| {
        let terms = stencil.rows.iter().map(|row| {
            Expr::Number(row.weights[m].clone())
                * symbol("tau").pow((2 * row.k + row.j) as i32)
                * symbol(format!("v{}_{}", row.k, row.j))
        });
        Formula {
            name: format!("W{m}"),
            value: Expr::sum(terms),
        }
    };
    Sheet {
        results: (0..stencil.order as usize).map(formula).collect(),
        ..Sheet::default()
    }
}

fn centred_weights(stencil: &Centred) -> Routine {
    let (n, degree) = (stencil.order as usize, stencil.degree as usize);
    let [k, j, m] = ["k", "j", "m"].map(Index::counter);
    let (rows, whole_n) = (stencil.rows.len(), n as i64);
    let multiply = |name: &str, factor: Expr| Assign(name.into(), symbol(name) * factor);

    // Pass k of the loop computes the series of the Hadamard coefficient V_(k+1) from the series of
    // V_k.
    let known = Index::fixed(degree + 1).plus(-2, "k");
    let mut each_k = series::transport(k.clone(), known.clone(), number(1));
    let earlier_rows = Expr::Count(k) * Expr::Count(Index::fixed(degree).plus(-1, "k"));
    let keep = Set(
        "scaled".into(),
        j.clone().plus(1, "first"),
        symbol("power") * element("v", j),
    );
    each_k.extend([
        LetWhole("first", Whole::Floor(earlier_rows)),
        multiply("lowest_power", symbol("tau").pow(2)),
        Variable("power".into(), symbol("lowest_power")),
        For(
            "j",
            known.offset(-2),
            vec![keep, multiply("power", symbol("tau"))],
        ),
    ]);
    let weight = element(
        "table",
        m.clone()
            .plus(-whole_n, "row")
            .offset(whole_n * (rows as i64 - 1)),
    );
    let term = weight * element("scaled", Index::fixed(rows - 1).plus(-1, "row"));
    let each_m = |statement| For("m", Index::fixed(n), vec![statement]);

    let table = stencil
        .rows
        .iter()
        .flat_map(|row| row.weights.iter().cloned());
    let mut body = vec![
        Note("The table has a row of w_mkj for each k from 1 and each j, in that order."),
        Table("table", table.collect()),
        Let("tau".into(), symbol("h") / number(2)),
    ];
    body.extend(series::start(degree + 1));
    body.extend([
        Note("Compute tau^(2k+j) v_kj for each row of the table."),
        Arrays(vec!["scaled".into()], Index::fixed(rows)),
        Variable("lowest_power".into(), number(1)),
        For("k", Index::fixed(degree / 2), each_k),
        Note("The smallest terms are added first."),
        Arrays(vec!["total".into()], Index::fixed(n)),
        For(
            "row",
            Index::fixed(rows),
            vec![each_m(Increase("total".into(), m.clone(), term))],
        ),
        each_m(Set("W".into(), m.clone(), element("total", m.clone()))),
    ]);
    Routine {
        name: format!("centred_{n}_weights"),
        summary:
            "Fills W with the weights at x. U[j] is the j-th derivative of U at x, divided by j!."
                .to_owned(),
        arguments: vec![
            scalar("h"),
            Argument::Input("U", degree - 1),
            Argument::Output("W", n),
        ],
        body,
        result: None,
    }
}

fn centred_step(stencil: &Centred) -> Routine {
    let n = stencil.order as usize;
    let g = |m: usize| element("g", Index::fixed(m));
    let sum = Expr::sum((0..n).map(|m| element("W", Index::fixed(m)) * g(m)));
    Routine {
        name: format!("centred_{n}_step"),
        summary: "Returns g(t+tau, x). g[m] is g(t, x + y_m), and earlier is g(t-tau, x)."
            .to_owned(),
        arguments: vec![
            Argument::Input("W", n),
            Argument::Input("g", n),
            scalar("earlier"),
        ],
        body: vec![Let("scattered".into(), sum)],
        result: Some(g(n / 2 - 1) - symbol("earlier") + symbol("scattered") + g(n / 2)),
    }
}
