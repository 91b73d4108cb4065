//! The damping A, the drift B and the potential U of an equation, as sparse real matrices.
//!
//! The solver works in real numbers. One column of the mode g has a real *channel* for each row, or
//! two for a complex system: `channel = row * parts + part`, where part 1 is the imaginary one. A
//! matrix is then a list of [terms](Term), so entries that are zero cost nothing. The equation
//! `g_tt = g_xx - U g` has one channel and one term.

use super::coordinates::{Axis, Null};
use super::potential::{Potential, expand};
use super::system::{Entry, Equation, Matrix, transposed_system};
use crate::numerics::real::Real;

/// One summand of a real matrix that acts on the channels of a column. It adds to channel `to` the
/// product of channel `from`, the `factor`, and one function of x or its derivative.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub to: usize,
    pub from: usize,
    pub factor: f64,
    /// The index of the function.
    pub function: usize,
    /// The number of times that the function is differentiated in x.
    pub derivatives: usize,
}

/// The terms of the damping A, the drift B and the potential U, indexed by [`Matrix`].
pub type Terms = [Vec<Term>; 3];

/// The real terms of some `entries`, for fields that have this number of real `parts`.
pub fn real_terms(entries: impl IntoIterator<Item = Entry>, parts: usize) -> Vec<Term> {
    let mut terms = Vec::new();
    for entry in entries {
        for part in 0..parts {
            // The imaginary unit turns a real part into an imaginary one, and that into minus a
            // real one.
            let turns_back = entry.is_imaginary && part == 1;
            terms.push(Term {
                to: entry.row * parts + (part ^ usize::from(entry.is_imaginary)),
                from: entry.column * parts + part,
                factor: if turns_back {
                    -entry.factor
                } else {
                    entry.factor
                },
                function: entry.function,
                derivatives: entry.derivatives,
            });
        }
    }
    terms
}

/// The equation in the form `4 g_ab + 2 (P g)_a + 2 (Q g)_b + V g = 0`, with the null coordinates a
/// and b, `P = A + B`, `Q = A - B` and `V = U + 2 B'`.
#[derive(Clone, Default)]
pub struct NullForm {
    /// The matrix that damps a wavefront as it runs along each null axis: P for b, and Q for a.
    pub along: Null<Vec<Term>>,
    /// The matrix V.
    pub potential: Vec<Term>,
}

pub struct Matrices<'a> {
    pub equation: Equation<'a>,
    /// The real functions of x that the terms refer to.
    pub functions: Vec<&'a dyn Potential>,
    pub terms: Terms,
    /// The terms of the transposed system, which has `A^T`, `-B^T` and `(U + 2 B')^T`.
    pub of_transposed_system: Terms,
    pub null_form: NullForm,
}

impl<'a> Matrices<'a> {
    pub fn new(equation: Equation<'a>) -> Self {
        let (entries, parts) = (equation.entries(), equation.parts());
        let of = |matrix: Matrix| {
            entries
                .iter()
                .copied()
                .filter(move |entry| entry.matrix == matrix)
        };
        let along = |axis: Axis| {
            let drift = of(Matrix::Drift).map(|entry| entry.times(axis.x_rate().signum()));
            real_terms(of(Matrix::Damping).chain(drift), parts)
        };
        let from_drift = of(Matrix::Drift).map(|entry| entry.slope().times(2.0));
        Self {
            equation,
            functions: equation.functions(),
            terms: by_matrix(entries, parts),
            of_transposed_system: by_matrix(&transposed_system(entries), parts),
            null_form: NullForm {
                along: Null::from_fn(along),
                potential: real_terms(of(Matrix::Potential).chain(from_drift), parts),
            },
        }
    }

    /// The terms of `A^T`, `B^T` and `U^T`.
    pub fn transposes(&self) -> Terms {
        let entries = self
            .equation
            .entries()
            .iter()
            .map(|entry| entry.transposed());
        by_matrix(&Vec::from_iter(entries), self.equation.parts())
    }

    /// The number of real channels in one column of the mode.
    pub fn channels(&self) -> usize {
        self.equation.size() * self.equation.parts()
    }

    pub fn is_damped(&self) -> bool {
        !self.terms[Matrix::Damping as usize].is_empty()
    }

    /// Whether the equation has a damping or a drift.
    pub fn has_first_derivatives(&self) -> bool {
        !self.null_form.along.a.is_empty()
    }

    /// Whether the equation has only a potential, which is a real symmetric matrix. Its waves then
    /// conserve an energy.
    pub fn is_symmetric(&self) -> bool {
        let entries = self.equation.entries();
        let has_mirror =
            |entry: &Entry| !entry.is_imaginary && entries.contains(&entry.transposed());
        !self.has_first_derivatives() && entries.iter().all(has_mirror)
    }

    /// The functions and their first two derivatives at `x`.
    pub fn at<T: Real>(&self, x: T) -> LocalValues<T> {
        let derivatives = |function: &&dyn Potential| {
            let mut series = [T::default(); 3];
            expand(*function, x, &mut series);
            [series[0], series[1], series[2] * 2.0]
        };
        LocalValues(self.functions.iter().map(derivatives).collect())
    }

    /// Zeros in place of the functions' values, for a formula in which they turn out not to appear.
    pub fn zeros<T: Real>(&self) -> LocalValues<T> {
        LocalValues(vec![[T::default(); 3]; self.functions.len()])
    }
}

fn by_matrix(entries: &[Entry], parts: usize) -> Terms {
    Matrix::ALL.map(|matrix| {
        real_terms(
            entries
                .iter()
                .copied()
                .filter(|entry| entry.matrix == matrix),
            parts,
        )
    })
}

/// The value and the first two derivatives of each function of an equation, at one x.
#[derive(Clone, Default)]
pub struct LocalValues<T = f64>(Vec<[T; 3]>);

impl<T: Real> LocalValues<T> {
    /// The value of a `term`'s matrix entry, or of its derivative of this `order` in x.
    #[inline(always)]
    pub fn of(&self, term: &Term, order: usize) -> T {
        self.0[term.function][term.derivatives + order] * term.factor
    }

    /// Channel `to` of the product of a matrix, differentiated `order` times, and a `column`.
    #[inline(always)]
    pub fn product(
        &self,
        terms: &[Term],
        order: usize,
        to: usize,
        mut column: impl FnMut(usize) -> T,
    ) -> T {
        let terms = terms.iter().filter(|term| term.to == to);
        terms.fold(T::default(), |sum, term| {
            sum + self.of(term, order) * column(term.from)
        })
    }
}

impl LocalValues {
    /// The dense matrix on this number of `channels` that has these `terms`, differentiated `order`
    /// times.
    pub fn dense(&self, terms: &[Term], order: usize, channels: usize) -> nalgebra::DMatrix<f64> {
        let mut matrix = nalgebra::DMatrix::zeros(channels, channels);
        for term in terms {
            matrix[(term.to, term.from)] += self.of(term, order);
        }
        matrix
    }
}
