//! The centred scheme of a system: its conventions, its table and its routines.

use super::series::{self, PARITIES};
use super::{EQUATION, MATRICES, Shape};
use crate::algebra::number::nearest_f64;
use crate::derive::centred::Moments;
use crate::derive::stability::most_centred_damping;
use crate::describe::expression::{Expr, Index, element, number, symbol};
use crate::describe::routine::Statement::{
    Arrays, Assign, For, Increase, Let, Note, Set, Table, Variable,
};
use crate::describe::routine::{Actual, Argument, Condition, Routine, Statement, scalar};
use crate::describe::stencil::{Stability, Stencil};

/// The number of terms of the series of `exp(-2 tau A)` beyond the table's degree. With them it
/// reaches quad precision at any stable step.
const EXTRA_EXPONENTIAL_TERMS: usize = 32;
/// The names of the arrays that hold the transposed system, in units of half a step.
const TRANSPOSED: [&str; 3] = ["turned_a", "turned_b", "turned_u"];

/// Turns the description of a scalar `stencil` into that for a system with this `table` and
/// `shape`.
pub fn stencil(stencil: Stencil, table: &Moments, shape: Shape) -> Stencil {
    let (n, degree) = (table.order as usize, table.degree as usize);
    let mut entries = Vec::new();
    for (d, rows) in table.integrals.iter().enumerate() {
        for (m, j) in (0..n).flat_map(|m| (0..=degree).map(move |j| (m, j))) {
            entries.push((vec![d, m, j], rows[j][m].clone()));
        }
    }
    let mut conventions = vec![
        format!("Centred stencil of order {n} for {EQUATION}"),
        format!("With tau = h/2, nodes y_m = (2m - {}) tau, u = (g, tau g_t) and c = exp(-2 tau A):", n - 1),
        "u(t+tau, x) = u(t, x+tau) + u(t, x-tau) - c u(t-tau, x) + sum_m W_m(x) u(t, x + y_m).".to_owned(),
        "In units of tau, let Z = (y^2 - 1)/2, and let e_k and o_k be the transposes of the series at \
         coincidence of the system A^T, -B^T, (U + 2 B')^T."
            .to_owned(),
        format!("Keep 2k + j <= {degree}. F = sum_k ((1-c) e_k + (1+c) o_k) Z^k, and K = sum_k ((1-c) o_k Z^k - k ((1-c) o_k + (1+c) e_k) Z^(k-1))."),
        "X_m = (1+c) e_0 + (1-c) o_0 - 1 at y_m = -1 and 1, else 0. w_dmj is the integral over -1 < y < 1 \
         of y^j times the d-th derivative of the Lagrange polynomial L_m."
            .to_owned(),
        "With <P>_d = sum_j w_dmj P_j, W_m = [[<K + 2 F A>_0 + X_m, <F>_0], [<F>_2 + 2 <F B>_1 - <F U>_0, \
         <K>_0 + X_m]]. With A = 0, u is g alone."
            .to_owned(),
    ];
    conventions.extend(stencil.conventions.last().cloned());
    let most = nearest_f64(&most_centred_damping(table.order));
    Stencil {
        conventions,
        error_term: format!("Without A and B: {}", stencil.error_term),
        multiplications: n * rows(shape).pow(2),
        stability: Stability {
            summary: format!(
                "with lambda, alpha and beta the largest moduli of the eigenvalues of U + B' + B^2 - A^2, \
                 A and B, keep h (sqrt(lambda) + 2 beta) <= 1.5 and h alpha <= {most}."
            ),
            figures: vec![
                ("max_h_sqrt_lambda_plus_2_beta", 1.5),
                ("max_h_alpha", most),
            ],
        },
        indices: &["d", "m", "j"],
        sheet: super::sheet_of(&entries),
        table: entries,
        terms_of_potential: degree + 2,
        routines: vec![
            series::routine(shape, degree),
            weights(table, shape),
            step(n, shape),
        ],
        ..stencil
    }
}

/// The number of real fields on the grid.
fn rows(shape: Shape) -> usize {
    shape.size << u8::from(shape.is_damped)
}

fn counter(name: &'static str) -> Index {
    Index::counter(name)
}

/// The statements that put the matrices into units of half a step, as they are (`plain`) and as the
/// transposed system has them.
fn scaled_matrices(shape: Shape, degree: usize) -> Vec<Statement> {
    let own =
        |array: &str, more: i64| element(array, shape.at(counter("j").offset(more), "row", "col"));
    let set = |array: &str, [row, col]: [&'static str; 2], value: Expr| {
        Set(
            array.into(),
            shape.at(counter("j"), row, col),
            symbol("power") * value,
        )
    };
    let slope = number(2) * Expr::Count(counter("j").offset(1)) * own("drift", 1);
    let (tau, as_given, turned) = (symbol("tau"), ["row", "col"], ["col", "row"]);
    let each_entry = shape.each_entry(vec![
        set("plain_a", as_given, own("damping", 0)),
        set("plain_b", as_given, own("drift", 0)),
        set("plain_u", as_given, tau.clone() * own("potential", 0)),
        set(TRANSPOSED[0], turned, own("damping", 0)),
        set(TRANSPOSED[1], turned, -own("drift", 0)),
        set(
            TRANSPOSED[2],
            turned,
            tau.clone() * (own("potential", 0) + slope),
        ),
    ]);
    let names = ["plain_a", "plain_b", "plain_u"]
        .into_iter()
        .chain(TRANSPOSED);
    vec![
        Note("The matrices in units of tau, and those of the transposed system."),
        Arrays(
            names.map(String::from).collect(),
            Index::fixed((degree + 1) * shape.entries()),
        ),
        Variable("power".into(), tau.clone()),
        For(
            "j",
            Index::fixed(degree + 1),
            vec![each_entry, Assign("power".into(), symbol("power") * tau)],
        ),
    ]
}

/// The statements that find `less = 1 - c` and `decay = c`, where `c = exp(-2 tau A)`.
fn decay(shape: Shape, degree: usize) -> Vec<Statement> {
    let at = |row, col| shape.at(Index::fixed(0), row, col);
    let (own, diagonal, terms) = (
        at("row", "col"),
        at("row", "row"),
        degree + EXTRA_EXPONENTIAL_TERMS,
    );
    let from_less = [
        shape.each_entry(vec![Set(
            "decay".into(),
            own.clone(),
            -element("less", own.clone()),
        )]),
        shape.each("row", vec![Increase("decay".into(), diagonal, number(1))]),
    ];
    let divisor = Expr::Count(Index::fixed(terms).plus(-1, "i"));
    let product =
        number(2) * element("plain_a", at("row", "mid")) * element("decay", at("mid", "col"));
    let mut each_term = Vec::from(from_less.clone());
    each_term.extend([
        shape.each_entry(vec![Set("less".into(), own.clone(), number(0))]),
        shape.each_product(Increase("less".into(), own, product / divisor)),
    ]);
    let mut body = vec![
        Note("less is 1 - c, by Horner's rule."),
        Arrays(vec!["less".into()], Index::fixed(shape.entries())),
        For("i", Index::fixed(terms), each_term),
    ];
    body.extend(from_less);
    body
}

/// The statements that sum the polynomials F, K and X in y, as `poly_f`, `poly_k` and `poly_x`.
fn polynomials(shape: Shape, degree: usize) -> Vec<Statement> {
    let at = |power: Index| shape.at(power, "row", "col");
    // The transposed system's coefficient (k, j), transposed back.
    let coefficient = |parity: usize, row| {
        element(
            PARITIES[parity],
            shape.at(series::place(degree, counter("j")), "col", row),
        )
    };
    let damped = |name: &str, parity| {
        let less = element("less", shape.at(Index::fixed(0), "row", "mid"));
        [
            Variable(name.into(), number(0)),
            shape.each(
                "mid",
                vec![Statement::AddTo(
                    name.into(),
                    less * coefficient(parity, "mid"),
                )],
            ),
        ]
    };
    let (less_e, less_o) = (symbol("less_e"), symbol("less_o"));
    let more = |parity: usize, less: &Expr| number(2) * coefficient(parity, "row") - less.clone();
    let power = |lower: i64| {
        element(
            "z",
            counter("i")
                .plus(degree as i64 / 2 + 2, "k")
                .offset((1 - lower) * (degree as i64 / 2 + 2) + 1),
        )
    };
    let add =
        |array: &str, value: Expr| Increase(array.into(), at(counter("j").plus(2, "i")), value);
    let mut each_entry = Vec::from_iter(damped("less_e", 0).into_iter().chain(damped("less_o", 1)));
    each_entry.extend([
        Let("lower".into(), less_o.clone() + more(0, &less_e)),
        For(
            "i",
            counter("k").offset(1),
            vec![
                add("poly_f", power(0) * (less_e + more(1, &less_o))),
                add(
                    "poly_k",
                    power(0) * less_o - Expr::Count(counter("k")) * power(1) * symbol("lower"),
                ),
            ],
        ),
        Statement::If(
            Condition::Below(counter("k"), Index::fixed(1)),
            vec![Set("poly_x".into(), at(counter("j")), symbol("lower"))],
            Vec::new(),
        ),
    ]);

    // Row k + 1 of `z` holds the coefficients of Z^k, from element 1 on. Row 0 stays zero.
    let (width, levels) = (degree / 2 + 2, degree / 2 + 1);
    let in_z = |row: i64, shift: i64| {
        counter("i")
            .plus(width as i64, "k")
            .offset(row * width as i64 + shift)
    };
    let next_power = (element("z", in_z(1, 0)) - element("z", in_z(1, 1))) / number(2);
    vec![
        Note("z holds the coefficients of y^0, y^2 and so on in each power of Z."),
        Arrays(vec!["z".into()], Index::fixed(width * (levels + 1))),
        Set("z".into(), Index::fixed(width + 1), number(1)),
        For(
            "k",
            Index::fixed(levels - 1),
            vec![For(
                "i",
                counter("k").offset(2),
                vec![Set("z".into(), in_z(2, 1), next_power)],
            )],
        ),
        Note("The polynomials F, K and X + 1."),
        Arrays(
            ["poly_f", "poly_k", "poly_x"].map(String::from).into(),
            Index::fixed((degree + 1) * shape.entries()),
        ),
        For(
            "k",
            Index::fixed(levels),
            vec![For(
                "j",
                Index::fixed(degree + 1).plus(-2, "k"),
                vec![shape.each_entry(each_entry)],
            )],
        ),
        shape.each(
            "row",
            vec![Increase(
                "poly_x".into(),
                shape.at(Index::fixed(0), "row", "row"),
                number(-1),
            )],
        ),
    ]
}

fn weights(table: &Moments, shape: Shape) -> Routine {
    let (n, degree, rows) = (table.order as usize, table.degree as usize, rows(shape));
    let at = |power: Index| shape.at(power, "row", "col");
    let term = |array: &str| element(array, at(counter("j")));
    let moment = |d: usize| {
        element(
            "table",
            counter("m")
                .plus(n as i64, "j")
                .offset((d * (degree + 1) * n) as i64),
        )
    };
    let add = |node: Index, halves: [usize; 2], value: Expr| {
        let block = (halves[0] * rows + halves[1]) * shape.size;
        Increase(
            "W".into(),
            node.times(rows * rows)
                .plus(rows as i64, "row")
                .plus(1, "col")
                .offset(block as i64),
            value,
        )
    };
    let (mut each_node, mut each_power) = (Vec::new(), Vec::new());
    for half in 0..rows / shape.size {
        each_node.push(add(counter("m"), [half; 2], moment(0) * term("poly_k")));
        each_power.push(add(
            Index::fixed(n / 2 - 1),
            [half; 2],
            symbol("parity") * term("poly_x"),
        ));
        each_power.push(add(Index::fixed(n / 2), [half; 2], term("poly_x")));
    }

    let moments = table.integrals.iter().flatten().flatten().cloned();
    let mut body = vec![
        Table("table", moments.collect()),
        Let("tau".into(), symbol("h") / number(2)),
    ];
    body.extend(scaled_matrices(shape, degree));
    let series = series::routine(shape, degree);
    body.push(Arrays(
        PARITIES.map(String::from).into(),
        Index::fixed((degree / 2 + 1) * (degree + 1) * shape.entries()),
    ));
    body.push(
        series.call(
            None,
            TRANSPOSED
                .map(Actual::Read)
                .into_iter()
                .chain(PARITIES.map(Actual::Write))
                .collect(),
        ),
    );
    body.extend(decay(shape, degree));
    body.extend(polynomials(shape, degree));
    if shape.is_damped {
        let products = [("f_a", "plain_a"), ("f_b", "plain_b"), ("f_u", "plain_u")];
        let product = |(name, matrix): (&str, &str)| {
            let left = element("poly_f", shape.at(counter("i"), "row", "mid"));
            let right = element(matrix, shape.at(counter("j").plus(-1, "i"), "mid", "col"));
            shape.each_product(Increase(name.into(), at(counter("j")), left * right))
        };
        body.extend([
            Note("The products F A, F B and F U."),
            Arrays(
                products.map(|(name, _)| name.to_owned()).into(),
                Index::fixed((degree + 1) * shape.entries()),
            ),
            For(
                "j",
                Index::fixed(degree + 1),
                vec![For(
                    "i",
                    counter("j").offset(1),
                    products.map(product).into(),
                )],
            ),
        ]);
        let of_g = moment(2) * term("poly_f") + number(2) * moment(1) * term("f_b")
            - moment(0) * term("f_u");
        each_node.extend([
            add(counter("m"), [0, 0], number(2) * moment(0) * term("f_a")),
            add(counter("m"), [0, 1], moment(0) * term("poly_f")),
            add(counter("m"), [1, 0], of_g),
        ]);
    }
    each_power.push(For("m", Index::fixed(n), each_node));
    body.extend([
        For(
            "i",
            Index::fixed(n * rows * rows),
            vec![Set("W".into(), counter("i"), number(0))],
        ),
        Variable("parity".into(), number(1)),
        For(
            "j",
            Index::fixed(degree + 1),
            vec![
                shape.each_entry(each_power),
                Assign("parity".into(), -symbol("parity")),
            ],
        ),
    ]);

    let mut arguments = vec![scalar("h")];
    arguments.extend(MATRICES.map(|name| Argument::Input(name, (degree + 2) * shape.entries())));
    arguments.extend([
        Argument::Output("W", n * rows * rows),
        Argument::Output("decay", shape.entries()),
    ]);
    Routine {
        name: format!("system_centred_{n}_weights"),
        summary: format!(
            "Fills W with the weights at x, which have {rows} rows each, and decay with c. Matrix j of \
             each input is its j-th derivative at x, divided by j!."
        ),
        arguments,
        body,
        result: None,
    }
}

fn step(n: usize, shape: Shape) -> Routine {
    let rows = rows(shape);
    let whole = Shape {
        size: rows,
        ..shape
    };
    let u = |node: Index, row| element("u", node.times(rows).plus(1, row));
    let add = |row: Index, value: Expr| Increase("later".into(), row, value);
    let in_half = |row| counter(row).plus(shape.size as i64, "half");
    let damped = element("decay", shape.at(Index::fixed(0), "row", "col"))
        * element("earlier", in_half("col"));
    let scattered = element("W", whole.at(counter("m"), "row", "col")) * u(counter("m"), "col");
    Routine {
        name: format!("system_centred_{n}_step"),
        summary: format!(
            "Sets later to one column of u(t+tau, x). Element {rows} m + i of u is row i of \
             u(t, x + y_m), and earlier is u(t-tau, x)."
        ),
        arguments: vec![
            Argument::Input("W", n * rows * rows),
            Argument::Input("decay", shape.entries()),
            Argument::Input("u", n * rows),
            Argument::Input("earlier", rows),
            Argument::Output("later", rows),
        ],
        body: vec![
            whole.each(
                "row",
                vec![Set(
                    "later".into(),
                    counter("row"),
                    u(Index::fixed(n / 2 - 1), "row"),
                )],
            ),
            For(
                "half",
                Index::fixed(rows / shape.size),
                vec![shape.each_entry(vec![add(in_half("row"), -damped)])],
            ),
            For(
                "m",
                Index::fixed(n),
                vec![whole.each_entry(vec![add(counter("row"), scattered)])],
            ),
            whole.each(
                "row",
                vec![add(counter("row"), u(Index::fixed(n / 2), "row"))],
            ),
        ],
        result: None,
    }
}
