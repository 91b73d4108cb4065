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

/// The sum of a series at `offset`.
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

/// The largest size among `values`, or NaN if one of them is.
#[inline(always)]
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    // `f64::max` would drop a NaN. As integers, sizes keep their order and NaN is above them all.
    let mut most = 0;
    for value in values {
        most = value.abs().to_bits().max(most);
    }
    f64::from_bits(most)
}

/// The distance at which the last terms of a series would match its first ones.
///
/// Several of each are tried, since any one may happen to vanish.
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
