//! Spherical harmonics of spin weight -2.

use std::f64::consts::PI;

use num_complex::Complex64;

/// The harmonic of spin weight -2, `-2Y_lm(theta, phi)`, for l >= 2. `-2Y_22` is
/// `sqrt(5/(64 pi)) (1 + cos theta)^2 exp(2i phi)`.
///
/// The harmonic is `sqrt((2l+1)/(4 pi)) exp(i m phi)` times Wigner's `d^l_m2`. With `a = |m - 2|`,
/// `b = |m + 2|` and `n = l - (a + b)/2`, d is given by a Jacobi polynomial:
///
/// ```text
/// d = +-sqrt(n! (n+a+b)! / ((n+a)! (n+b)!)) sin(theta/2)^a cos(theta/2)^b P_n^(a,b)(cos theta)
/// ```
pub fn spin_weighted_harmonic(l: u32, m: i32, theta: f64, phi: f64) -> Complex64 {
    let (a, b) = ((m - 2).unsigned_abs(), (m + 2).unsigned_abs());
    let n = l - (a + b) / 2;
    let (sine, cosine) = (theta / 2.0).sin_cos();
    let mut factor = ExtendedRange::new(1.0);
    for _ in 0..b {
        factor = factor.times(cosine);
    }
    // Each factor of the factorials is paired with one power of the sine, which offsets its growth.
    for k in 1..=a {
        factor = factor.times(sine * (f64::from(n + b + k) / f64::from(n + k)).sqrt());
    }

    let sign = if m > 2 && m % 2 == 1 { -1.0 } else { 1.0 };
    let norm = ((2.0 * f64::from(l) + 1.0) / (4.0 * PI)).sqrt();
    let size = sign * norm * jacobi(n, a.into(), b.into(), theta.cos(), factor);
    size * Complex64::cis(f64::from(m) * phi)
}

/// The number `mantissa 2^exponent`, which may be far past the range of a double.
///
/// At high l the powers in a harmonic underflow and its polynomial overflows, though their product
/// is near 1.
#[derive(Clone, Copy)]
struct ExtendedRange {
    mantissa: f64,
    exponent: i32,
}

impl ExtendedRange {
    fn new(value: f64) -> Self {
        let (mantissa, exponent) = libm::frexp(value);
        Self { mantissa, exponent }
    }

    fn times(self, factor: f64) -> Self {
        let mut product = Self::new(self.mantissa * factor);
        product.exponent += self.exponent;
        product
    }
}

fn jacobi(n: u32, a: f64, b: f64, z: f64, factor: ExtendedRange) -> f64 {
    // `before` and `current` are the last two Jacobi polynomials, both divided by `2^exponent`.
    let (mut before, mut current, mut exponent) = (0.0, factor.mantissa, factor.exponent);
    for k in (1..=n).map(f64::from) {
        let c = 2.0 * k + a + b;
        let of_current = (c - 1.0) * (c * (c - 2.0) * z + a * a - b * b);
        let of_before = 2.0 * (k + a - 1.0) * (k + b - 1.0) * c;
        let next = (of_current * current - of_before * before) / (2.0 * k * (c - k) * (c - 2.0));

        let shift = ExtendedRange::new(next.abs().max(current.abs())).exponent;
        (before, current) = (libm::ldexp(current, -shift), libm::ldexp(next, -shift));
        exponent += shift;
    }
    libm::ldexp(current, exponent)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lowest_have_their_closed_forms() {
        let theta: f64 = 0.7;
        let (s, c) = theta.sin_cos();
        for (l, m, expected) in [
            (2, 2, (5.0 / 64.0_f64).sqrt() * (1.0 + c).powi(2)),
            (2, 1, (5.0 / 16.0_f64).sqrt() * s * (1.0 + c)),
            (2, 0, (15.0 / 32.0_f64).sqrt() * s * s),
            (2, -1, (5.0 / 16.0_f64).sqrt() * s * (1.0 - c)),
            (3, 3, -(21.0 / 128.0_f64).sqrt() * s * (1.0 + c).powi(2)),
            (3, 0, (105.0 / 32.0_f64).sqrt() * c * s * s),
            (3, -3, (21.0 / 128.0_f64).sqrt() * s * (1.0 - c).powi(2)),
        ] {
            let found = spin_weighted_harmonic(l, m, theta, 0.0).re * PI.sqrt();
            assert!((found - expected).abs() < 1e-15, "{l}, {m}: {found}");
        }
    }

    #[test]
    fn they_obey_the_addition_theorem() {
        for (l, theta) in [
            (2, 0.0),
            (7, 3.0),
            (200, 1.0),
            (200, 0.01),
            (2000, 0.4),
            (2000, 2.7),
        ] {
            let square = |m: i32| spin_weighted_harmonic(l as u32, m, theta, 0.3).norm_sqr();
            let sum: f64 = (-l..=l).map(square).sum();
            let share = sum * 4.0 * PI / f64::from(2 * l + 1);
            assert!((share - 1.0).abs() < 1e-11, "l = {l}: {share}");
        }
    }
}
