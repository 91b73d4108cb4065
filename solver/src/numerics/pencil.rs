//! The matrix pencil, which finds the z_k in evenly spaced samples `y_i = sum_k A_k z_k^i`.
//!
//! Each shifted copy of the samples is a sum of the same vectors `z_k^i`. So the leading singular
//! vectors of a matrix of such copies span them. Moving one row down multiplies each by its z_k,
//! which are therefore the eigenvalues of the map from those vectors less their last row to the
//! same less their first. See Hua and Sarkar, IEEE Trans. ASSP 38, 814 (1990).

use nalgebra::{DMatrix, DVector, SVD, Schur};
use num_complex::Complex64;

/// A singular value is signal if it is this many times their median.
const ABOVE_MEDIAN: f64 = 10.0;
/// No singular value under this share of the largest can be told from round-off.
const ROUND_OFF: f64 = 2.0 * f64::EPSILON;
/// A decomposition that has not settled after so many sweeps is given up.
const MOST_SWEEPS: usize = 100_000;
/// Its multiples, less their whole parts, never fall into a pattern.
const GOLDEN_RATIO: f64 = 1.618033988749895;

pub struct Pencil {
    /// The left singular vectors, from the largest singular value down.
    vectors: DMatrix<f64>,
    /// How many singular values stand above the noise.
    pub order: usize,
    /// The last of those, over the size at which it would be noise.
    pub margin: f64,
}

impl Pencil {
    /// The pencil of some `samples`, with at most so many shifted `copies` of them.
    pub fn new(samples: &[f64], copies: usize) -> Option<Self> {
        let shifts = samples.len() / 2;
        let copies = copies.min(shifts);
        // Evenly spaced shifts would confuse any two z that have a power in common.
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
            vectors: decomposed.u?,
            order,
        })
    }

    /// So many z, which are real or come in conjugate pairs.
    pub fn roots(&self, count: usize) -> Vec<Complex64> {
        if count == 0 {
            return Vec::new();
        }
        let rows = self.vectors.nrows() - 1;
        let earlier = self.vectors.view((0, 0), (rows, count)).into_owned();
        let later = self.vectors.view((1, 0), (rows, count)).into_owned();
        least_squares(earlier, &later)
            .and_then(|shift| Schur::try_new(shift, f64::EPSILON, MOST_SWEEPS))
            .map_or_else(Vec::new, |schur| {
                schur.complex_eigenvalues().as_slice().to_vec()
            })
    }
}

/// The X that brings `matrix X` nearest to a `target`.
fn least_squares(matrix: DMatrix<f64>, target: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let (orthogonal, triangular) = matrix.qr().unpack();
    let solution = triangular.solve_upper_triangular(&orthogonal.tr_mul(target))?;
    solution
        .iter()
        .all(|entry| entry.is_finite())
        .then_some(solution)
}

/// The A_k for which `Re sum_k A_k z_k^i` fits the `samples` best. The `roots` hold one of each
/// pair.
pub fn amplitudes(samples: &[f64], roots: &[Complex64]) -> Option<Vec<Complex64>> {
    let mut columns = Vec::new();
    for root in roots {
        let powers: Vec<Complex64> = (0..samples.len()).map(|i| root.powi(i as i32)).collect();
        columns.push(DVector::from_fn(samples.len(), |i, _| powers[i].re));
        if root.im != 0.0 {
            columns.push(DVector::from_fn(samples.len(), |i, _| -powers[i].im));
        }
    }
    if columns.is_empty() {
        return None;
    }
    let target = DMatrix::from_column_slice(samples.len(), 1, samples);
    let solution = least_squares(DMatrix::from_columns(&columns), &target)?;

    let mut parts = solution.iter().copied();
    let mut amplitudes = Vec::new();
    for root in roots {
        let real = parts.next()?;
        let imaginary = if root.im == 0.0 { 0.0 } else { parts.next()? };
        amplitudes.push(Complex64::new(real, imaginary));
    }
    Some(amplitudes)
}
