//! Regularisation by the mode sum.
//!
//! At large l each mode goes as `B + sum_k C_k / prod_{j<=k} ((2l+1)^2 - 4j^2)`. That is the singular
//! field, and each C_k term sums to zero over all l. So B and the C_k are fitted to the last modes,
//! and taken from all of them.

use super::Components;
use super::convolution::{Mode, weighted_sum};
use crate::geometry::tortoise::lapse;
use crate::geometry::worldline::Event;
use crate::numerics::estimate::Estimate;
use crate::numerics::series::largest;

/// The most C_k.
const MOST_TERMS: usize = 10;

pub fn regularise(base: Event, modes: &[Mode]) -> Components<Estimate> {
    // The end of the integral moves with the base point. This is its term, averaged over both sides.
    let velocity = base.velocity();
    let edge = base.proper_rate() / (2.0 * base.radius.powi(2) * (1.0 - velocity * velocity));
    let mut modes = modes.to_vec();
    for (l, mode) in modes.iter_mut().enumerate() {
        mode.values[1] += (2 * l + 1) as f64 * edge;
        mode.values[2] -= (2 * l + 1) as f64 * edge * velocity / lapse(base.radius);
    }

    // Few terms leave a bias, and many amplify the noise. The best fit is the one that its neighbours,
    // with a term more or fewer and with a narrower window, agree with best.
    let mut best = [Estimate::new(f64::NAN, f64::INFINITY); 4];
    let count = modes.len();
    for end in [count, count * 3 / 4, count / 2] {
        for first in [end * 3 / 10, end * 9 / 20]
            .into_iter()
            .filter(|&first| (first + 1) as f64 >= 0.45 * super::beaming(base))
        {
            let (wide, narrow) = (
                weights(first, end),
                weights(first + (end - first) / 8 + 1, end - 1),
            );
            for (component, best) in best.iter_mut().enumerate() {
                let sum = |weights: &Vec<f64>| weighted_sum(&modes, component, weights);
                let sums: Vec<Estimate> = wide.iter().map(sum).collect();
                for (fits, other) in sums.windows(3).zip(narrow.iter().skip(1)) {
                    let spread = largest(
                        [fits[0], fits[2], sum(other)].map(|other| other.value - fits[1].value),
                    );
                    *best = best.better(Estimate::new(fits[1].value, fits[1].error + 2.0 * spread));
                }
            }
        }
    }
    best
}

/// For each number of C_k from 0, the weights on l < `end` of the regularised sum, fitted from `first` on.
///
/// The sum is linear in the modes: `sum_l F_l - sum_k (fitted coefficient k) (sum_l of shape k)`.
/// Gram-Schmidt on the shapes, with their sums carried along, adds one term at a time.
fn weights(first: usize, end: usize) -> Vec<Vec<f64>> {
    let mut basis: Vec<(Vec<f64>, f64)> = Vec::new();
    let mut weights = vec![1.0; end];
    let mut all = Vec::new();
    let dot =
        |first: &[f64], second: &[f64]| first.iter().zip(second).map(|(a, b)| a * b).sum::<f64>();
    for k in 0..=MOST_TERMS.min(end.saturating_sub(first) / 2) {
        let product = |square: usize, shift: f64| -> f64 {
            (1..=k)
                .map(|j| (square as f64).powi(2) - (2.0 * j as f64 - shift).powi(2))
                .product()
        };
        let mut shape: Vec<f64> = (first..end)
            .map(|l| product(2 * l + 1, 0.0).recip())
            .collect();
        // The sum over l < end telescopes.
        let mut sum = end as f64 / ((1.0 - 2.0 * k as f64) * product(2 * end, 1.0));
        for (earlier, earlier_sum) in basis.iter().chain(&basis) {
            let overlap = dot(&shape, earlier);
            shape
                .iter_mut()
                .zip(earlier)
                .for_each(|(value, other)| *value -= overlap * other);
            sum -= overlap * earlier_sum;
        }
        let length = dot(&shape, &shape).sqrt();
        shape.iter_mut().for_each(|value| *value /= length);
        weights[first..]
            .iter_mut()
            .zip(&shape)
            .for_each(|(weight, value)| *weight -= value * sum / length);
        basis.push((shape, sum / length));
        all.push(weights.clone());
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fit_removes_the_singular_shapes_and_keeps_the_rest() {
        let mode = |l: usize| {
            let square = ((2 * l + 1) * (2 * l + 1)) as f64;
            3.0 + 5.0 / (square - 4.0) - 70.0 / ((square - 4.0) * (square - 16.0))
                + if l == 1 { 0.25 } else { 0.0 }
        };
        let sum: f64 = weights(10, 30)[2]
            .iter()
            .enumerate()
            .map(|(l, weight)| weight * mode(l))
            .sum();
        assert!((sum - 0.25).abs() < 1e-12, "{sum}");
    }
}
