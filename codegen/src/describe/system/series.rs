//! A system's series at coincidence, as a routine and as formulas.

use nullcone_formula::{Arithmetic, Matrix};

use super::{EQUATION, MATRICES, Shape};
use crate::derive::series::first_coefficient;
use crate::derive::system::{InMatrices, Parity, Series, Term};
use crate::describe::Sheet;
use crate::describe::expression::{Expr, Index, element, number, symbol};
use crate::describe::routine::Statement::{For, If, Increase, Let, Set};
use crate::describe::routine::{Argument, Condition, Routine, Statement};

/// The names of the arrays that hold the coefficients e_kj and o_kj.
pub const PARITIES: [&str; 2] = ["even", "odd"];

/// The header lines that define the series.
pub fn notes() -> Vec<String> {
    vec![
        format!("Series at coincidence of {EQUATION}"),
        "With D = x - x0, g = sum_k (e_k + t o_k) ((D^2 - t^2)/2)^k, e_k = sum_j e_kj D^j and o_k = \
         sum_j o_kj D^j."
            .to_owned(),
    ]
}

/// The number of the matrix (k, j) in an array of coefficients that reach this `degree`.
pub fn place(degree: usize, j: Index) -> Index {
    j.plus(degree as i64 + 1, "k")
}

/// The statements that add one `term` of the recurrence to the coefficient (k, j) in `target`.
fn add_term(shape: Shape, degree: usize, target: &str, term: Term) -> Vec<Statement> {
    let (j, k) = (|| Index::counter("j"), Expr::Count(Index::counter("k")));
    let source = |power: Index, row: &'static str| {
        let first = power.clone().offset(term.derivatives as i64);
        let own = place(degree, first).offset(-((degree as i64 + 1) * i64::from(term.is_previous)));
        let falling = (1..=term.derivatives).map(|n| Expr::Count(power.clone().offset(n as i64)));
        Expr::product(falling) * element(PARITIES[term.source as usize], shape.at(own, row, "col"))
    };
    let add = |value: Expr| {
        Increase(
            target.into(),
            shape.at(place(degree, j()), "row", "col"),
            symbol("factor") * value,
        )
    };
    let power = j().offset(-(term.shift as i64));
    let sum = match term.matrix {
        None => shape.each_entry(vec![add(source(power, "row"))]),
        Some(matrix) => {
            let entry = element(
                MATRICES[matrix as usize],
                shape.at(Index::counter("i"), "row", "mid"),
            );
            let product = add(entry * source(power.clone().plus(-1, "i"), "mid"));
            For("i", power.offset(1), vec![shape.each_product(product)])
        }
    };
    let factor = (number(term.halves) + number(term.halves_over_k) / k) / number(2);
    let body = vec![Let("factor".into(), factor), sum];
    let least = match term.is_previous {
        true => (1, Index::counter("k")),
        false => (term.shift, j()),
    };
    match least {
        (0, _) => body,
        (least, counter) => vec![If(
            Condition::Below(Index::fixed(least - 1), counter),
            body,
            Vec::new(),
        )],
    }
}

/// The routine that finds every coefficient with `2k + j <= degree`.
pub fn routine(shape: Shape, degree: usize) -> Routine {
    let (levels, j) = (degree / 2 + 1, || Index::counter("j"));
    let length = levels * (degree + 1) * shape.entries();
    let mut each_coefficient = Vec::new();
    for (parity, name) in Parity::BOTH.into_iter().zip(PARITIES) {
        for term in parity.terms() {
            each_coefficient.extend(add_term(shape, degree, name, term));
        }
        let own = shape.at(place(degree, j()), "row", "col");
        let divisor = j().plus(1, "k").offset(parity as i64);
        let quotient = element(name, own.clone()) / Expr::Count(divisor.clone());
        let divide = shape.each_entry(vec![Set(name.into(), own, quotient)]);
        each_coefficient.push(match parity {
            Parity::Even => If(
                Condition::Below(Index::fixed(0), divisor),
                vec![divide],
                Vec::new(),
            ),
            Parity::Odd => divide,
        });
    }
    let clear = PARITIES.map(|name| Set(name.into(), Index::counter("i"), number(0)));
    let first = Set(
        "even".into(),
        shape.at(Index::fixed(0), "row", "row"),
        Expr::Number(first_coefficient()),
    );
    let mut arguments =
        Vec::from(MATRICES.map(|name| Argument::Input(name, (degree + 1) * shape.entries())));
    arguments.extend(PARITIES.map(|name| Argument::Output(name, length)));
    Routine {
        name: "system_series".to_owned(),
        summary: format!(
            "Sets matrix {} k + j of even to e_kj, and that of odd to o_kj, for 2k + j <= {degree}. \
             Matrix j of each input is its j-th derivative at x0, divided by j!.",
            degree + 1
        ),
        arguments,
        body: vec![
            For("i", Index::fixed(length), clear.into()),
            shape.each("row", vec![first]),
            For(
                "k",
                Index::fixed(levels),
                vec![For(
                    "j",
                    Index::fixed(degree + 1).plus(-2, "k"),
                    each_coefficient,
                )],
            ),
        ],
        result: None,
    }
}

/// Adds to a `sheet` the result `name`, which is a series in D with these `coefficients`.
fn add_result(sheet: &mut Sheet, name: String, coefficients: impl Iterator<Item = Expr>) {
    sheet.add_result(
        name,
        Expr::sum(
            (0..)
                .zip(coefficients)
                .map(|(j, value)| value * symbol("D").pow(j)),
        ),
    );
}

/// The first `terms` terms of e_k and o_k for each k in `indices`, in the derivatives of general
/// matrices. `dot` is the sign of a matrix product, if the language has its own.
pub fn general_sheet(
    series: &Series<InMatrices>,
    indices: &[u32],
    terms: usize,
    dot: Option<&str>,
) -> Sheet {
    let write = |polynomial: &InMatrices| {
        Expr::sum(polynomial.iter().map(|(word, coefficient)| {
            let factors = word
                .iter()
                .map(|&(matrix, order)| format!("{}{order}", Matrix::ALL[matrix].letter()));
            let product = match dot {
                _ if word.is_empty() => symbol("one"),
                Some(dot) => symbol(Vec::from_iter(factors).join(dot)),
                None => Expr::product(factors.map(symbol)),
            };
            Expr::Number(coefficient.clone()) * product
        }))
    };
    let mut sheet = Sheet::default();
    for (&k, parity) in indices
        .iter()
        .flat_map(|k| Parity::BOTH.map(|parity| (k, parity)))
    {
        let coefficients = series[parity as usize][k as usize][..terms]
            .iter()
            .map(write);
        add_result(&mut sheet, format!("{}{k}", parity.letter()), coefficients);
    }
    sheet
}

/// Adds to a `sheet` the first `terms` terms of each entry of e_k and o_k, for each k in `indices`.
pub fn add_entries(
    sheet: &mut Sheet,
    shape: Shape,
    series: &Series<Vec<Expr>>,
    indices: &[u32],
    terms: usize,
) {
    for (&k, parity) in indices
        .iter()
        .flat_map(|k| Parity::BOTH.map(|parity| (k, parity)))
    {
        for entry in (0..shape.entries()).filter(|_| shape.is_damped || parity == Parity::Even) {
            let name = format!(
                "{}{k}_{}_{}",
                parity.letter(),
                entry / shape.size + 1,
                entry % shape.size + 1
            );
            let matrices = &series[parity as usize][k as usize][..terms];
            add_result(
                sheet,
                name,
                matrices.iter().map(|matrix| matrix[entry].clone()),
            );
        }
    }
}

/// The arithmetic of square matrices, stored row by row, whose entries have another arithmetic.
pub struct OfMatrices<'a, A> {
    pub entries: &'a mut A,
    pub size: usize,
}

impl<A: Arithmetic> Arithmetic for OfMatrices<'_, A> {
    type Number = Vec<A::Number>;

    fn whole(&mut self, value: usize) -> Self::Number {
        let entry = |index: usize| {
            self.entries.whole(if index.is_multiple_of(self.size + 1) {
                value
            } else {
                0
            })
        };
        (0..self.size * self.size).map(entry).collect()
    }

    fn add(&mut self, a: &Self::Number, b: &Self::Number) -> Self::Number {
        a.iter()
            .zip(b)
            .map(|(a, b)| self.entries.add(a, b))
            .collect()
    }

    fn subtract(&mut self, a: &Self::Number, b: &Self::Number) -> Self::Number {
        a.iter()
            .zip(b)
            .map(|(a, b)| self.entries.subtract(a, b))
            .collect()
    }

    fn multiply(&mut self, a: &Self::Number, b: &Self::Number) -> Self::Number {
        let size = self.size;
        let entry = |index: usize| {
            let column = Vec::from_iter(b[index % size..].iter().step_by(size).rev().cloned());
            self.entries
                .convolve(&a[index / size * size..][..size], &column)
        };
        (0..size * size).map(entry).collect()
    }

    /// Divides by a multiple `b` of the unit matrix.
    fn divide(&mut self, a: &Self::Number, b: &Self::Number) -> Self::Number {
        a.iter()
            .map(|entry| self.entries.divide(entry, &b[0]))
            .collect()
    }

    fn keep(&mut self, value: Self::Number) -> Self::Number {
        value
            .into_iter()
            .map(|entry| self.entries.keep(entry))
            .collect()
    }
}
