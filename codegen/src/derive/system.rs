//! The series at coincidence of a system, `g_tt + 2 A g_t = g_xx + 2 B g_x - U g`.
//!
//! The damping A, the drift B and the potential U are matrices that need not commute. Damping adds
//! a part that is odd in t, so with `D = x - x0` and the null coordinates a and b,
//!
//! ```text
//! g = sum_k (e_k + t o_k) (-ab/2)^k        e_k = sum_j e_kj D^j        o_k = sum_j o_kj D^j
//! ```
//!
//! Let `[ ]_j` be the coefficient of D^j in a product of series. From e_00 = 1/2, for each k and
//! rising j,
//!
//! ```text
//! (k + j) e_kj     = [U e_(k-1) - e_(k-1)'' - 2 B e_(k-1)' + (4k - 2) A o_(k-1)]_j / (2k)
//!                    - [A o_k]_(j-2) - [B e_k]_(j-1)
//! (k + j + 1) o_kj = [U o_(k-1) - o_(k-1)'' - 2 B o_(k-1)']_j / (2k) - [A e_k]_j - [B o_k]_(j-1)
//! ```
//!
//! [`Parity::terms`] holds these two lines as data. The solver, the exports and `verify` all read
//! them from there.

use nullcone_formula::{Arithmetic, Matrix};

use crate::algebra::factorial;
use crate::algebra::words::{WordAlgebra, Words};

/// The part of a system's Green function that is even in t, or the part that is odd.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parity {
    /// The coefficients e_k of the even part. With no damping they are the Hadamard coefficients.
    Even,
    /// The coefficients o_k of the odd part.
    Odd,
}

/// One term on the right side of the recurrence for a system's series at coincidence.
///
/// For the coefficient (k, j) it is `(halves + halves_over_k / k) / 2` times the coefficient of
/// `D^(j - shift)` in the `matrix` times a derivative of one series.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    /// The matrix that multiplies the series from the left, if any does.
    pub matrix: Option<Matrix>,
    /// Whether the series is that of the even part or of the odd part.
    pub source: Parity,
    /// Whether the series is that of k - 1, and not of k. Such a term is left out at k = 0.
    pub is_previous: bool,
    /// The number of times that the series is differentiated.
    pub derivatives: usize,
    /// The power of D by which the product is multiplied.
    pub shift: usize,
    /// Twice the part of the term's factor that does not depend on k.
    pub halves: i32,
    /// Twice the part of the term's factor that is divided by k.
    pub halves_over_k: i32,
}

impl Term {
    fn previous(matrix: Option<Matrix>, source: Parity, derivatives: usize, factor: i32) -> Self {
        Self {
            matrix,
            source,
            is_previous: true,
            derivatives,
            shift: 0,
            halves: 0,
            halves_over_k: factor,
        }
    }

    fn current(matrix: Matrix, source: Parity, shift: usize) -> Self {
        Self {
            matrix: Some(matrix),
            source,
            is_previous: false,
            derivatives: 0,
            shift,
            halves: -2,
            halves_over_k: 0,
        }
    }

    /// The term's numerical factor at one k, as a numerator and a denominator.
    pub fn factor(&self, k: usize) -> (i64, usize) {
        let k = k.max(1);
        (
            i64::from(self.halves) * k as i64 + i64::from(self.halves_over_k),
            2 * k,
        )
    }
}

impl Parity {
    /// Both parities, in the order in which their coefficients of one k and j are found.
    pub const BOTH: [Self; 2] = [Self::Even, Self::Odd];

    /// The letter of this parity's coefficients: e or o.
    pub fn letter(self) -> &'static str {
        ["e", "o"][self as usize]
    }

    /// The terms whose sum is `(k + j) e_kj` for the even part, or `(k + j + 1) o_kj` for the odd.
    pub fn terms(self) -> Vec<Term> {
        use Matrix::{Damping, Drift, Potential};
        let mut terms = vec![
            Term::previous(Some(Potential), self, 0, 1),
            Term::previous(None, self, 2, -1),
            Term::previous(Some(Drift), self, 1, -2),
            Term::current(Drift, self, 1),
        ];
        match self {
            Self::Even => terms.extend([
                Term {
                    halves: 4,
                    ..Term::previous(Some(Damping), Self::Odd, 0, -2)
                },
                Term::current(Damping, Self::Odd, 2),
            ]),
            Self::Odd => terms.push(Term::current(Damping, Self::Even, 0)),
        }
        terms
    }
}

/// The coefficients of a system's series at coincidence, indexed by [`Parity`], then k, then j.
pub type Series<N> = [Vec<Vec<N>>; 2];

/// The series at coincidence for `2k + j <= degree`, in an `arithmetic` whose products need not
/// commute.
///
/// `matrices` holds the Taylor coefficients of A, B and U about x0. A matrix that is zero has none,
/// and any other needs `degree + 1`. Whole numbers stand for multiples of the unit matrix.
pub fn series<A: Arithmetic>(
    arithmetic: &mut A,
    matrices: &[Vec<A::Number>; 3],
    last_k: usize,
    degree: usize,
) -> Series<A::Number> {
    let mut series: Series<A::Number> = Default::default();
    for k in 0..=last_k {
        series.iter_mut().for_each(|rows| rows.push(Vec::new()));
        for (j, parity) in (0..=degree - 2 * k).flat_map(|j| Parity::BOTH.map(|own| (j, own))) {
            let mut sum = arithmetic.whole(0);
            for term in parity.terms() {
                if let Some(value) = term_value(arithmetic, matrices, &series, term, (k, j)) {
                    sum = match term.factor(k).0 {
                        ..0 => arithmetic.subtract(&sum, &value),
                        _ => arithmetic.add(&sum, &value),
                    };
                }
            }
            let (above, below) = match k + j + parity as usize {
                0 => (arithmetic.whole(1), arithmetic.whole(2)),
                divisor => (sum, arithmetic.whole(divisor)),
            };
            let coefficient = arithmetic.divide(&above, &below);
            series[parity as usize][k].push(arithmetic.keep(coefficient));
        }
    }
    series
}

/// The value of one `term` of the recurrence at (k, j), without its sign. It is `None` where the
/// term is absent.
fn term_value<A: Arithmetic>(
    arithmetic: &mut A,
    matrices: &[Vec<A::Number>; 3],
    series: &Series<A::Number>,
    term: Term,
    (k, j): (usize, usize),
) -> Option<A::Number> {
    let source = &series[term.source as usize][k.checked_sub(term.is_previous.into())?];
    let power = j.checked_sub(term.shift)?;
    let mut differentiated = |i: usize| {
        let factor = arithmetic.whole((i + 1..=i + term.derivatives).product());
        arithmetic.multiply(&source[i + term.derivatives], &factor)
    };
    let product = match term.matrix {
        None => differentiated(power),
        Some(matrix) => {
            let left = matrices[matrix as usize].get(..=power)?;
            let right = Vec::from_iter((0..=power).map(differentiated));
            arithmetic.convolve(left, &right)
        }
    };
    let (above, below) = term.factor(k);
    let [above, below] = [above.unsigned_abs() as usize, below].map(|n| arithmetic.whole(n));
    let product = arithmetic.multiply(&product, &above);
    Some(arithmetic.divide(&product, &below))
}

/// A polynomial in matrices that do not commute. Each factor is the index of a [`Matrix`] and its
/// order of derivative at x0.
pub type InMatrices = Words<(usize, usize)>;

/// The series at coincidence in the derivatives of general matrices, for `2k + j <= degree`.
pub fn general(last_k: usize, degree: usize) -> Series<InMatrices> {
    let matrices = std::array::from_fn(|matrix| {
        let taylor = |j: usize| Words::from([(vec![(matrix, j)], factorial(j as u32).inv())]);
        Vec::from_iter((0..=degree).map(taylor))
    });
    series(&mut WordAlgebra::new(false), &matrices, last_k, degree)
}

/// An upper bound on the number of terms that [`general`] handles.
///
/// The n-th derivative of A or B has the dimension n + 1, and that of U has n + 2. The bound counts
/// the products of each dimension, once for each coefficient of that dimension.
pub fn general_size(degree: usize) -> u64 {
    let mut products = vec![1.0];
    for dimension in 1..=degree + 1 {
        let factors = |own: usize| if own > 1 { 3.0 } else { 2.0 };
        let count = (1..=dimension).map(|own| factors(own) * products[dimension - own]);
        products.push(count.sum());
    }
    (products.iter().sum::<f64>() * (degree + 1) as f64) as u64
}
