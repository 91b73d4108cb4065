//! Truncated power series in any scalar, held lowest power first.

use std::ops::{Add, Mul, Range};

use super::scalar::Scalar;

/// A value and its first derivative at one point. For a mode, the derivative is in x.
#[derive(Clone, Copy, Debug, Default)]
pub struct WithSlope<T = f64> {
    pub value: T,
    pub slope: T,
}

/// Term `j` of the product of two series.
#[inline(always)]
pub fn product_term<T>(first: &[T], second: &[T], j: usize) -> T
where
    T: Copy + Add<Output = T> + Mul<Output = T>,
{
    let pairs = first[1..=j].iter().zip(second[..j].iter().rev());
    pairs.fold(first[0] * second[j], |sum, (&a, &b)| sum + a * b)
}

/// Evaluates the power series `sum_j series[j] offset^j` by Horner's rule.
#[inline(always)]
pub fn horner<T, X: Copy>(series: &[T], offset: X) -> T
where
    T: Copy + Default + Add<Output = T> + Mul<X, Output = T>,
{
    let highest_first = series.iter().rev();
    highest_first.fold(T::default(), |sum, &term| sum * offset + term)
}

/// Evaluates a power `series` and its derivative together.
#[inline(always)]
pub fn horner_with_slope<T, X: Copy>(series: &[T], offset: X) -> WithSlope<T>
where
    T: Copy + Default + Add<Output = T> + Mul<X, Output = T>,
{
    let (mut value, mut slope) = (T::default(), T::default());
    for &term in series.iter().rev() {
        slope = slope * offset + value;
        value = value * offset + term;
    }
    WithSlope { value, slope }
}

/// The series of the derivative, which is one term shorter.
pub fn derivative<T: Scalar>(series: &[T]) -> Vec<T> {
    let terms = series.iter().enumerate().skip(1);
    terms.map(|(j, &term)| term * j as f64).collect()
}

/// The largest absolute value among `values`, or NaN if any of them is NaN.
#[inline(always)]
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    // `f64::max` would drop a NaN. The bit patterns of absolute values sort in the same order as
    // the values, with NaN above them all.
    let mut most = 0;
    for value in values {
        most = value.abs().to_bits().max(most);
    }
    f64::from_bits(most)
}

/// Estimates the radius of convergence of a `series` from its last two terms and its first three.
pub fn radius_of_convergence<T: Scalar>(series: &[T]) -> f64 {
    radius_from_terms(series, 0..3, series.len() - 2..series.len())
}

/// Estimates the radius of convergence of a `series`, as the least distance at which one of the
/// `late` terms is as large as every `early` one. Several of each are used, since any may vanish.
pub fn radius_from_terms<T: Scalar>(series: &[T], early: Range<usize>, late: Range<usize>) -> f64 {
    let mut radius = f64::INFINITY;
    for last in late.filter(|&last| series[last].size() != 0.0) {
        let matching = |first: usize| {
            (series[first].size() / series[last].size()).powf(1.0 / (last - first) as f64)
        };
        radius = radius.min(early.clone().map(matching).fold(f64::NAN, f64::max));
    }
    radius
}
