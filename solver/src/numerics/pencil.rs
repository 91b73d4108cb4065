//! The matrix pencil, which finds the roots z_k of a sum of exponentials with amplitudes A_k, from
//! evenly spaced samples `y_i = sum_k A_k z_k^i`.
//!
//! Each shifted copy of the samples is a linear combination of the vectors `z_k^i`, so the leading
//! singular vectors of a matrix of such copies span those vectors. Shifting by one row multiplies
//! vector k by z_k. The z_k are therefore the eigenvalues of the map from the singular vectors
//! without their last row to the same without their first. See Hua and Sarkar, IEEE Trans. ASSP 38,
//! 814 (1990).

use nalgebra::{ComplexField, DMatrix, DVector, Dyn, SVD, Schur};
use num_complex::Complex64;

/// The factor by which a singular value must exceed the median one to count as signal, not noise.
const ABOVE_MEDIAN: f64 = 10.0;
/// The fraction of the largest singular value below which a singular value is round-off.
const ROUND_OFF: f64 = 2.0 * f64::EPSILON;
/// The iteration limit of the singular value and Schur decompositions.
const MOST_SWEEPS: usize = 100_000;
/// The golden ratio. The fractional parts of its multiples give irregular shifts of the samples.
const GOLDEN_RATIO: f64 = 1.618033988749895;
/// The least number of blocks of samples from which correlated noise is estimated.
const FEWEST_BLOCKS: usize = 8;

pub trait Sample: ComplexField<RealField = f64> + Copy + Into<Complex64> {
    /// Whether the samples are real. The roots z_k (each exponential's factor per sample) are then
    /// real, or come in conjugate pairs.
    const IS_REAL: bool;

    fn eigenvalues(schur: Schur<Self, Dyn>) -> Vec<Complex64>;
}

impl Sample for f64 {
    const IS_REAL: bool = true;

    fn eigenvalues(schur: Schur<Self, Dyn>) -> Vec<Complex64> {
        schur.complex_eigenvalues().as_slice().to_vec()
    }
}

impl Sample for Complex64 {
    const IS_REAL: bool = false;

    fn eigenvalues(schur: Schur<Self, Dyn>) -> Vec<Complex64> {
        let (_, triangular) = schur.unpack();
        triangular.diagonal().as_slice().to_vec()
    }
}

pub struct Pencil<T> {
    /// The left singular vectors, from the largest singular value down.
    vectors: DMatrix<T>,
    /// The number of singular values above the noise threshold.
    pub order: usize,
    /// The ratio of the smallest singular value above the noise threshold to that threshold.
    pub margin: f64,
    /// The ratio of the largest singular value below the noise threshold to the smallest above it.
    pub drop: f64,
}

impl<T: Sample> Pencil<T> {
    pub fn new(samples: &[T], copies: usize) -> Option<Self> {
        let shifts = samples.len() / 2;
        let copies = copies.min(shifts);
        // The shifts are irregular. Shifts with an even spacing n could not tell apart two roots z
        // with equal z^n.
        let shift = |copy: usize| {
            let (start, end) = (copy * shifts / copies, (copy + 1) * shifts / copies);
            start + ((copy as f64 * GOLDEN_RATIO).fract() * (end - start) as f64) as usize
        };
        let rows = samples.len() + 1 - shifts;
        let hankel = DMatrix::from_fn(rows, copies, |row, copy| samples[row + shift(copy)]);

        let decomposed = SVD::try_new(hankel, true, false, f64::EPSILON, MOST_SWEEPS)?;
        let sizes = &decomposed.singular_values;
        let noise = (ABOVE_MEDIAN * sizes[copies / 2]).max(ROUND_OFF * sizes[0]);
        let order = sizes.iter().filter(|&&size| size > noise).count();
        Some(Self {
            margin: sizes[order.checked_sub(1)?] / noise,
            drop: sizes[order] / sizes[order - 1],
            vectors: decomposed.u?,
            order,
        })
    }

    /// The roots z_k of the fit `sum_k A_k z_k^i` to sample i, with `count` terms of amplitudes
    /// A_k.
    pub fn roots(&self, count: usize) -> Vec<Complex64> {
        if count == 0 {
            return Vec::new();
        }
        let rows = self.vectors.nrows() - 1;
        let earlier = self.vectors.view((0, 0), (rows, count)).into_owned();
        let later = self.vectors.view((1, 0), (rows, count)).into_owned();
        least_squares(earlier, &later)
            .and_then(|shift| Schur::try_new(shift, f64::EPSILON, MOST_SWEEPS))
            .map_or_else(Vec::new, T::eigenvalues)
    }
}

/// The least-squares solution X of `matrix X = target`.
fn least_squares<T: Sample>(matrix: DMatrix<T>, target: &DMatrix<T>) -> Option<DMatrix<T>> {
    let (orthogonal, triangular) = matrix.qr().unpack();
    let solution = triangular.solve_upper_triangular(&orthogonal.ad_mul(target))?;
    solution
        .iter()
        .all(|entry| entry.is_finite())
        .then_some(solution)
}

/// The amplitudes A_k for which `sum_k A_k z_k^i`, with the `roots` z_k, fits the `samples` best.
/// Real samples are fitted by the real part of that sum, and their `roots` hold one of each
/// conjugate pair.
pub fn amplitudes<T: Sample>(samples: &[T], roots: &[Complex64]) -> Option<Vec<Complex64>> {
    let model = Model::new(samples, roots, 0)?;
    let solution = least_squares(model.matrix.clone(), &model.target)?;
    let amplitude = |term: &Term| term.coefficient(|column| solution[column]) * term.scale;
    Some(model.terms.iter().map(amplitude).collect())
}

/// The uncertainty of `ln z`, for one root z (an exponential's factor per sample) of a fit by
/// exponentials.
#[derive(Clone, Copy, Default)]
pub struct Uncertainty {
    /// The distance of `ln z` from its least-squares estimate, to first order.
    pub offset: f64,
    /// The standard deviation of the least-squares estimate of `ln z`.
    pub deviation: f64,
}

/// The uncertainty that the noise in some `samples` leaves in each of their `roots`.
///
/// A change d in `ln z`, for a root z of amplitude A, adds `A d i z^i` to sample i, so terms
/// `i z^i` are fitted too. The residual of that fit is the estimate of the noise.
pub fn uncertainties<T: Sample>(samples: &[T], roots: &[Complex64]) -> Option<Vec<Uncertainty>> {
    let Model {
        matrix,
        target,
        terms,
    } = Model::new(samples, roots, 1)?;
    let freedom = matrix.nrows().checked_sub(matrix.ncols())?;
    let (orthogonal, triangular) = matrix.qr().unpack();
    // The pseudo-inverse of the model's matrix: each row maps the samples to one coefficient.
    let influence = triangular.solve_upper_triangular(&orthogonal.transpose())?;
    let solution = &influence * &target;
    let residual = &target - &orthogonal * orthogonal.tr_mul(&target);
    let residual = residual * (target.len() as f64 / freedom as f64).sqrt();

    let uncertainty = |pair: &[Term]| {
        let [amplitude, change] = [0, 1].map(|i| pair[i].coefficient(|column| solution[column]));
        let weight = |row: usize| pair[1].coefficient(|column| influence[(column, row)]);
        let weights = Vec::from_iter((0..target.len()).map(weight));
        Uncertainty {
            offset: change.norm() / amplitude.norm(),
            deviation: deviation(&weights, residual.as_slice()) / amplitude.norm(),
        }
    };
    Some(terms.chunks(2).map(uncertainty).collect())
}

/// The standard deviation of `sum_i weights[i] noise[i]`, with the noise estimated from the
/// `residual` of a fit.
///
/// The result is the largest of the white-noise estimate and the sandwich estimates on blocks of
/// several lengths. The sandwich estimates allow for noise that is correlated or varies with time.
fn deviation(weights: &[Complex64], residual: &[f64]) -> f64 {
    let mean_square = residual.iter().map(|miss| miss * miss).sum::<f64>() / residual.len() as f64;
    let mut variance = mean_square * weights.iter().map(Complex64::norm_sqr).sum::<f64>();
    let terms = Vec::from_iter(weights.iter().zip(residual).map(|(w, miss)| w * miss));
    let mut length = 1;
    while FEWEST_BLOCKS * length <= terms.len() {
        let squared_sum = |block: &[Complex64]| block.iter().sum::<Complex64>().norm_sqr();
        variance = variance.max(terms.chunks(length).map(squared_sum).sum());
        length *= 2;
    }
    variance.sqrt()
}

/// A real least-squares problem for the complex coefficients of the terms `i^n z_k^i`, for the
/// sample index i and the fitted roots z_k.
struct Model {
    /// The design matrix. A complex sample has two rows, for its real and its imaginary part.
    matrix: DMatrix<f64>,
    target: DMatrix<f64>,
    /// The terms `i^n z_k^i` of sample i and root z_k, ordered by root k and then by power n.
    terms: Vec<Term>,
}

/// The columns of the design matrix that belong to one term of a least-squares model.
struct Term {
    first_column: usize,
    /// Whether the coefficient is complex, with its imaginary part in column `first_column + 1`.
    is_complex: bool,
    /// A factor applied to the term's columns, so that a growing term cannot overflow.
    scale: Complex64,
}

impl Term {
    fn coefficient(&self, of_column: impl Fn(usize) -> f64) -> Complex64 {
        let imaginary = self.is_complex.then(|| of_column(self.first_column + 1));
        Complex64::new(of_column(self.first_column), imaginary.unwrap_or(0.0))
    }
}

impl Model {
    /// The least-squares model of the `samples` with terms `i^n z^i`, for each z in `roots` and
    /// each n up to `degree`.
    fn new<T: Sample>(samples: &[T], roots: &[Complex64], degree: i32) -> Option<Self> {
        let parts = if T::IS_REAL { 1 } else { 2 };
        let column = |value: &dyn Fn(usize) -> Complex64| {
            let values = (0..samples.len()).map(value);
            let entries = values.flat_map(|value| [value.re, value.im].into_iter().take(parts));
            DVector::from_iterator(parts * samples.len(), entries)
        };
        let (mut columns, mut terms) = (Vec::new(), Vec::new());
        for root in roots {
            let last = samples.len() - 1;
            let (scale, powers) = if root.norm() > 1.0 {
                let powers = (0..=last).map(|i| root.inv().powi((last - i) as i32));
                (root.inv().powi(last as i32), Vec::from_iter(powers))
            } else {
                let powers = (0..=last).map(|i| root.powi(i as i32));
                (Complex64::ONE, Vec::from_iter(powers))
            };
            let is_complex = !T::IS_REAL || root.im != 0.0;
            for n in 0..=degree {
                terms.push(Term {
                    first_column: columns.len(),
                    is_complex,
                    scale,
                });
                let term = |i: usize| powers[i] * (i as f64).powi(n);
                columns.push(column(&term));
                if is_complex {
                    columns.push(column(&|i| Complex64::I * term(i)));
                }
            }
        }
        (!columns.is_empty()).then(|| Self {
            matrix: DMatrix::from_columns(&columns),
            target: DMatrix::from_columns(&[column(&|i| samples[i].into())]),
            terms,
        })
    }
}
