//! The stability range of each family of stencils, from von Neumann analysis with a constant
//! potential.

use super::centred::Centred;
use super::one_sided::gregory;
use crate::algebra::{Rational, number::nearest_f64, power, ratio, whole};

/// The number of non-zero wavenumbers, evenly spaced up to the Nyquist one, tested for stability.
const WAVENUMBERS: u32 = 512;
/// The largest `h sqrt(U)` that the search for the stability limit tries, in units of 0.1. Here h
/// is the grid step and U the potential.
const MOST_TENTHS: u32 = 100;
/// The round-off allowance: a Fourier mode is stable if `|2 cos(omega tau)|` is at most 2 plus
/// this, where tau is half the grid step.
const ROUNDING_ALLOWANCE: f64 = 1e-12;

/// The logarithm of the largest error growth allowed in a one-sided run: e^28 is about 1e12.
pub fn most_growth() -> Rational {
    whole(28)
}

/// The largest `h sqrt(max U)` allowed in a centred run, for the step h and potential U.
///
/// The limit for constant U is higher at every order. It ignores the slope of U, which drives a
/// grid-scale instability from about `h sqrt(max U) = 1.9`.
pub fn most_centred_step() -> Rational {
    ratio(8, 5)
}

/// The constant C for which one-sided errors grow by `exp(C h integral U dx)` along a null ray, for
/// the step h and potential U.
///
/// A wave that changes by the factor z from one ray to the next is multiplied at each step along
/// the rays by `1 - (h^2 U / 4) sum_{p<n} c_p (1 - z)^(p-1)`, to first order in `h^2 U`. The c_p
/// are Gregory's coefficients, and n is the order. Every c_p after the first is negative, so on |z|
/// = 1 the fastest growth is at z = -1. A step covers h/2 in x.
pub fn one_sided_growth(order: u32) -> Rational {
    let terms = gregory(order - 1)
        .into_iter()
        .zip(0..)
        .map(|(c, p)| c * power(&whole(2), p - 2));
    terms.fold(Rational::zero(), |sum, term| sum - term)
}

/// The largest `h sqrt(U)`, to the 0.1 below, up to which no Fourier mode grows for a constant
/// potential U and the step h.
///
/// The mode `exp(i(kx - omega t))` has `2 cos(omega tau) = 2 cos(k tau) + sum_m W_m cos(k y_m)`,
/// with `tau = h/2` and the stencil's weights W_m at the offsets y_m. For constant U each Hadamard
/// coefficient is a constant, `V_k = (U/2)^k / (2 k!^2)`.
pub fn centred_frozen_limit(table: &Centred) -> f64 {
    let rows: Vec<Vec<f64>> = table
        .rows
        .iter()
        .filter(|row| row.j == 0)
        .map(|row| row.weights.iter().map(nearest_f64).collect())
        .collect();
    let is_stable = |step: f64| no_mode_grows(&frozen_weights(table.order, &rows, step));
    let tenths = (1..=MOST_TENTHS)
        .take_while(|&tenths| is_stable(f64::from(tenths) / 10.0))
        .count();
    tenths as f64 / 10.0
}

/// The centred stencil's weights for a constant potential U, from the `rows` of its exact table
/// that multiply the constant term of each Hadamard coefficient. `step` is the grid step times
/// sqrt(U).
fn frozen_weights(order: u32, rows: &[Vec<f64>], step: f64) -> Vec<f64> {
    let mut weights = vec![0.0; order as usize];
    // `coefficient` is the Hadamard coefficient V_k times (half the grid step)^(2k), from k = 0.
    let mut coefficient = 0.5;
    for (row, k) in rows.iter().zip(1_u32..) {
        coefficient *= step * step / 8.0 / f64::from(k * k);
        for (sum, weight) in weights.iter_mut().zip(row) {
            *sum += coefficient * weight;
        }
    }
    weights
}

/// Whether the centred stencil with these `weights` has a real frequency at every wavenumber.
fn no_mode_grows(weights: &[f64]) -> bool {
    let order = weights.len() as f64;
    (0..=WAVENUMBERS).all(|index| {
        let phase = std::f64::consts::FRAC_PI_2 * f64::from(index) / f64::from(WAVENUMBERS);
        let mut sum = 0.0;
        for (m, weight) in weights.iter().enumerate() {
            let node = (2 * m + 1) as f64 - order;
            sum += weight * (phase * node).cos();
        }
        (2.0 * phase.cos() + sum).abs() <= 2.0 + ROUNDING_ALLOWANCE
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_centred_guard_is_inside_the_frozen_range() {
        for order in (2..=32).step_by(2) {
            let frozen = centred_frozen_limit(&Centred::derive(order));
            assert!(
                frozen > nearest_f64(&most_centred_step()),
                "order {order}: {frozen}"
            );
        }
    }

    #[test]
    fn the_second_order_schemes_have_their_known_limits() {
        assert_eq!(one_sided_growth(2), Rational::zero());
        // At order 2, cos(omega tau) = cos(k tau) (1 - tau^2 U / 2), with the potential U and half
        // step tau, so tau^2 U may reach 4.
        assert_eq!(centred_frozen_limit(&Centred::derive(2)), 4.0);
    }
}
