//! Descriptions of the schemes and the series of a system, `g_tt + 2 A g_t = g_xx + 2 B g_x - U g`.
//!
//! Exported routines work on real matrices, stored row by row. A complex system of N equations is
//! exported as a real one of 2N, in which each real part is followed by its imaginary part.

pub mod centred;
pub mod functions;
pub mod one_sided;
pub mod series;

use super::Sheet;
use super::expression::{Expr, Index};
use super::routine::Statement::{self, For};
use crate::algebra::Rational;

/// The names of the arrays that hold the damping A, the drift B and the potential U.
pub const MATRICES: [&str; 3] = ["damping", "drift", "potential"];

/// The header line that states the system.
pub const EQUATION: &str = "g_tt + 2 A g_t = g_xx + 2 B g_x - U g, where the damping A, the drift B and \
    the potential U are matrices that depend on x.";

/// The form of the matrices for which routines are exported.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// The number of real rows.
    pub size: usize,
    /// Whether there is damping, so that the centred scheme must evolve g_t too.
    pub is_damped: bool,
}

impl Shape {
    /// The number of entries of one matrix.
    pub fn entries(self) -> usize {
        self.size * self.size
    }

    /// The index of one entry of the matrix with this `number` in an array of matrices. The entry's
    /// `row` and `column` are named counters.
    pub fn at(self, number: Index, row: &'static str, column: &'static str) -> Index {
        number
            .times(self.entries())
            .plus(self.size as i64, row)
            .plus(1, column)
    }

    /// Runs a `body` for every row of a matrix, with this `counter`.
    pub fn each(self, counter: &'static str, body: Vec<Statement>) -> Statement {
        For(counter, Index::fixed(self.size), body)
    }

    /// Runs a `body` for every entry of a matrix, with the counters `row` and `col`.
    pub fn each_entry(self, body: Vec<Statement>) -> Statement {
        self.each("row", vec![self.each("col", body)])
    }

    /// Runs one statement for every term of a matrix product, with the counters `row`, `mid` and
    /// `col`.
    pub fn each_product(self, statement: Statement) -> Statement {
        self.each_entry(vec![self.each("mid", vec![statement])])
    }

    /// The header line that says how exported routines store their matrices.
    pub fn note(self) -> String {
        format!(
            "A matrix has {} real rows, and is stored row by row. An array of matrices holds one \
             after another.",
            self.size
        )
    }
}

/// The weights of a `table` as formulas, each named w and its indices.
fn sheet_of(table: &[(Vec<usize>, Rational)]) -> Sheet {
    let mut sheet = Sheet::default();
    for (indices, weight) in table {
        let indices = Vec::from_iter(indices.iter().map(usize::to_string)).join("_");
        sheet.add_result(format!("w{indices}"), Expr::Number(weight.clone()));
    }
    sheet
}
