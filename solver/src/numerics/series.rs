//! Truncated power series, held lowest power first.

/// Term `j` of the product of two series.
#[inline(always)]
pub fn product_term(first: &[f64], second: &[f64], j: usize) -> f64 {
    first[..=j]
        .iter()
        .zip(second[..=j].iter().rev())
        .map(|(a, b)| a * b)
        .sum()
}

/// Evaluates the power series `sum_j series[j] offset^j` by Horner's rule.
#[inline(always)]
pub fn horner(series: &[f64], offset: f64) -> f64 {
    series
        .iter()
        .rev()
        .fold(0.0, |sum, term| sum * offset + term)
}

/// The series of the derivative, which is one term shorter.
pub fn derivative(series: &[f64]) -> Vec<f64> {
    series
        .iter()
        .enumerate()
        .skip(1)
        .map(|(j, term)| j as f64 * term)
        .collect()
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

/// Estimates the radius of convergence of a `series`, as the distance at which its last terms would
/// be as large as its first ones.
///
/// The last two terms are compared with the first three, since any single term may vanish.
pub fn radius_of_convergence(series: &[f64]) -> f64 {
    let mut radius = f64::INFINITY;
    for last in [series.len() - 2, series.len() - 1] {
        if series[last] == 0.0 {
            continue;
        }
        let matching = |first: usize| {
            (series[first] / series[last])
                .abs()
                .powf(1.0 / (last - first) as f64)
        };
        radius = radius.min(matching(0).max(matching(1)).max(matching(2)));
    }
    radius
}
