//! Reference quasinormal frequencies, by Leaver's method and by shooting. Neither method uses a
//! time evolution or a fit.

use nullcone::{Complex64, Potential};

/// The root of a `function` that is nearest to a `guess`, by the secant method.
fn root(guess: Complex64, function: impl Fn(Complex64) -> Complex64) -> Complex64 {
    const MOST_STEPS: usize = 30;
    const FIRST_STEP: f64 = 1e-7;
    const SETTLED: f64 = 1e-15;
    let (mut last, mut current) = (guess + FIRST_STEP * guess.norm(), guess);
    let mut at_last = function(last);
    for _ in 0..MOST_STEPS {
        let value = function(current);
        let change = value * (current - last) / (value - at_last);
        if !change.is_finite() || change.norm() < SETTLED * current.norm() {
            break;
        }
        (last, at_last) = (current, value);
        current -= change;
    }
    current
}

/// Schwarzschild's quasinormal frequency of overtone `n` near a `guess`, by the continued fraction
/// of Leaver, Proc. R. Soc. A 402, 285 (1985). His units have 2M = 1, so his frequency variable rho
/// is `-2 i omega`.
pub fn leaver(spin: u32, l: u32, n: usize, guess: Complex64) -> Complex64 {
    const DEPTH: usize = 20_000;
    let epsilon = f64::from(spin * spin) - 1.0;
    let separation = f64::from(l * (l + 1));
    root(guess, |omega| {
        let rho = -2.0 * Complex64::I * omega;
        let alpha = |k: f64| k * k + (2.0 * rho + 2.0) * k + 2.0 * rho + 1.0;
        let beta = |k: f64| {
            -(2.0 * k * k + (8.0 * rho + 2.0) * k + 8.0 * rho * rho + 4.0 * rho + separation
                - epsilon)
        };
        let gamma = |k: f64| k * k + 4.0 * rho * k + 4.0 * rho * rho - epsilon - 1.0;

        let (mut above, mut below) = (Complex64::ZERO, Complex64::ZERO);
        for k in (n + 1..DEPTH).rev().map(|k| k as f64) {
            above = alpha(k - 1.0) * gamma(k) / (beta(k) - above);
        }
        for k in (0..n).map(|k| k as f64) {
            below = alpha(k) * gamma(k + 1.0) / (beta(k) - below);
        }
        beta(n as f64) - above - below
    })
}

/// The quasinormal frequency near a `guess`, by shooting, for a `potential` that is negligible at
/// |x| > `edge`.
///
/// With the radial solution `psi = exp(-i omega x) w`, the outgoing boundary conditions are w = 1
/// on the left and `w' = 2 i omega w` on the right.
pub fn by_shooting(potential: &dyn Potential, edge: f64, guess: Complex64) -> Complex64 {
    const TERMS: usize = 24;
    /// The Taylor step in x, short enough to resolve a feature of the potential U of width 0.1.
    const STEP: f64 = 0.031_25;
    let series_at = |index: usize| {
        let mut series = [0.0; TERMS];
        potential.taylor(STEP * index as f64 - edge, &mut series);
        series
    };
    let all_series: Vec<[f64; TERMS]> = (0..(2.0 * edge / STEP) as usize).map(series_at).collect();

    root(guess, |omega| {
        let rate = 2.0 * Complex64::I * omega;
        let (mut value, mut slope) = (Complex64::ONE, Complex64::ZERO);
        // The residual `w' - 2 i omega w` of the right boundary condition on
        // `w = exp(i omega x) psi`, for the radial solution psi. Forming that difference would lose
        // digits, so its derivative U w, where U is the potential, is integrated instead.
        let mut incoming = -rate;
        for u in &all_series {
            let mut w = [Complex64::ZERO; TERMS];
            (w[0], w[1]) = (value, slope);
            for j in 0..TERMS - 2 {
                let source: Complex64 = (0..=j).map(|i| w[i] * u[j - i]).sum();
                let order = (j + 1) as f64;
                w[j + 2] = (source + rate * w[j + 1] * order) / (order * (order + 1.0));
                incoming += source * STEP.powi(j as i32 + 1) / order;
            }
            (value, slope) = (Complex64::ZERO, Complex64::ZERO);
            for term in w.iter().rev() {
                slope = slope * STEP + value;
                value = value * STEP + term;
            }
        }
        incoming
    })
}
