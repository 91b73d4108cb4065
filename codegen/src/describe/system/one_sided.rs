//! The one-sided scheme of a system: its conventions, its table and its routine.

use super::{EQUATION, Shape};
use crate::algebra::number::nearest_f64;
use crate::algebra::whole;
use crate::derive::one_sided::OneSided;
use crate::derive::stability::most_one_sided_damping;
use crate::describe::expression::{Expr, Index, element, number, symbol};
use crate::describe::routine::Statement::{Arrays, For, Increase, Let, Note, Set, Table};
use crate::describe::routine::{Argument, Condition, Routine, Statement, scalar};
use crate::describe::stencil::Stencil;

/// Turns the description of a scalar `stencil` into that for a system with this `table` and
/// `shape`.
pub fn stencil(mut stencil: Stencil, table: &OneSided, shape: Shape) -> Stencil {
    let n = table.order as usize;
    let of_area = table
        .entries()
        .map(|(i, j, weight)| (vec![0, i, j], weight.clone()));
    let of_edge = table
        .edge_weights
        .iter()
        .enumerate()
        .map(|(q, weight)| (vec![1, q, 0], weight.clone()));
    let entries = Vec::from_iter(of_area.chain(of_edge));
    let mut conventions = vec![
        format!("One-sided stencil of order {n} for {EQUATION}"),
        "With a = t - (x - x0), b = t + (x - x0), g^ij = g(a - ih, b - jh), H = (U + 2 B') g / 4, \
         P = (A + B) g and Q = (A - B) g:"
            .to_owned(),
        format!(
            "g^00 = g^10 + g^01 - g^11 - h^2 sum_(i+j<{n}) w_0ij H^ij - (h/2) sum_(i<{n}) w_1i0 (P^0i - \
             P^1i + Q^i0 - Q^i1), which is linear in g^00."
        ),
    ];
    conventions.extend(stencil.conventions.last().cloned());
    let most = nearest_f64(&most_one_sided_damping(table));
    stencil.stability.summary +=
        &format!(" Also keep h times the largest eigenvalue of A under {most:.2}.");
    stencil.stability.figures.push(("max_h_alpha", most));
    Stencil {
        conventions,
        error_term: format!("Without A and B: {}", stencil.error_term),
        multiplications: entries.len() * shape.entries(),
        indices: &["p", "i", "j"],
        sheet: super::sheet_of(&entries),
        table: entries,
        terms_of_potential: 2,
        routines: vec![step(table, shape)],
        ..stencil
    }
}

/// The statements that solve `system * later = right` by elimination, where `later` holds the right
/// side on entry. The matrix is near the unit matrix, so no rows are exchanged.
fn eliminate(shape: Shape) -> Statement {
    let at = |row, col| shape.at(Index::fixed(0), row, col);
    let entry = |row, col| element("system", at(row, col));
    let later = |row| element("later", Index::counter(row));
    let each_row = vec![
        Let("ratio".into(), entry("row", "mid")),
        shape.each(
            "col",
            vec![Increase(
                "system".into(),
                at("row", "col"),
                -symbol("ratio") * element("pivot_row", Index::counter("col")),
            )],
        ),
        Increase(
            "later".into(),
            Index::counter("row"),
            -symbol("ratio") * symbol("solved"),
        ),
    ];
    shape.each(
        "mid",
        vec![
            Let("pivot".into(), entry("mid", "mid")),
            Let("solved".into(), later("mid") / symbol("pivot")),
            shape.each(
                "col",
                vec![Set(
                    "pivot_row".into(),
                    Index::counter("col"),
                    entry("mid", "col") / symbol("pivot"),
                )],
            ),
            shape.each("row", each_row),
            shape.each(
                "col",
                vec![Set(
                    "system".into(),
                    at("mid", "col"),
                    element("pivot_row", Index::counter("col")),
                )],
            ),
            Set("later".into(), Index::counter("mid"), symbol("solved")),
        ],
    )
}

fn step(table: &OneSided, shape: Shape) -> Routine {
    let (n, size) = (table.order as usize, shape.size);
    // The weights of U + 2 B', of A + B and of A - B at each point (i, j), with i and j below n.
    let mut weights = vec![whole(0); 3 * n * n];
    for (i, j, weight) in table.entries() {
        weights[n * i + j] = weight.clone();
    }
    for (q, weight) in table.edge_weights.iter().enumerate() {
        for (side, signed) in [(0, weight.clone()), (1, weight.neg())] {
            weights[n * n + n * side + q] = signed.clone();
            weights[2 * n * n + n * q + side] = signed;
        }
    }
    // The matrix that multiplies g at the point (i, j), whose number is `point` and whose x is
    // `site`.
    let matrix = |point: Index, site: Index| {
        let weight = |kind: usize| element("table", point.clone().offset((kind * n * n) as i64));
        let entry = |array: &str| element(array, shape.at(site.clone(), "row", "col"));
        let of_damping =
            (weight(1) + weight(2)) * entry("damping") + (weight(1) - weight(2)) * entry("drift");
        symbol("tau") * (symbol("tau") * weight(0) * entry("potential") + of_damping)
    };
    let g = |point: Index, row| element("g", point.times(size).plus(1, row));
    let point = Index::counter("j").plus(n as i64, "i");
    let site = Index::counter("i").plus(-1, "j").offset(n as i64 - 1);
    let known: Expr = matrix(point.clone(), site) * g(point.clone(), "col");
    let is_known = Condition::Below(Index::fixed(0), point);
    let add_known = shape.each_entry(vec![Increase(
        "later".into(),
        Index::counter("row"),
        -known,
    )]);
    let free =
        g(Index::fixed(n), "row") + g(Index::fixed(1), "row") - g(Index::fixed(n + 1), "row");

    let mut arguments = vec![scalar("h"), Argument::Input("g", n * n * size)];
    arguments
        .extend(super::MATRICES.map(|name| Argument::Input(name, (2 * n - 1) * shape.entries())));
    arguments.push(Argument::Output("later", size));
    Routine {
        name: format!("system_one_sided_{n}_step"),
        summary: format!(
            "Sets later to one column of g^00. Element {size} ({n} i + j) + p of g is row p of g^ij, and \
             must be finite. Matrix {} + p of the others is A, B or U + 2 B' at x + p h/2, where g^00 \
             is at x.",
            n - 1
        ),
        arguments,
        body: vec![
            Note("The table has the weights of U + 2 B', of A + B and of A - B at each point."),
            Table("table", weights),
            Let("tau".into(), symbol("h") / number(2)),
            shape.each(
                "row",
                vec![Set("later".into(), Index::counter("row"), free)],
            ),
            For(
                "i",
                Index::fixed(n),
                vec![For(
                    "j",
                    Index::fixed(n),
                    vec![Statement::If(is_known, vec![add_known], Vec::new())],
                )],
            ),
            Note("The new point's own terms make a linear system."),
            Arrays(vec!["system".into()], Index::fixed(shape.entries())),
            Arrays(vec!["pivot_row".into()], Index::fixed(size)),
            shape.each_entry(vec![Set(
                "system".into(),
                shape.at(Index::fixed(0), "row", "col"),
                matrix(Index::fixed(0), Index::fixed(n - 1)),
            )]),
            shape.each(
                "row",
                vec![Increase(
                    "system".into(),
                    shape.at(Index::fixed(0), "row", "row"),
                    number(1),
                )],
            ),
            eliminate(shape),
        ],
        result: None,
    }
}
