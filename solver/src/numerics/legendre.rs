//! Legendre functions.

use super::double_double::DoubleDouble;

/// One Legendre polynomial at `z = cos(angle)`.
#[derive(Clone, Copy, Debug)]
pub struct Legendre {
    pub l: u32,
    /// The Legendre polynomial `P_l(z)`.
    pub value: f64,
    /// The derivative `dP_l/dz` of the Legendre polynomial.
    pub slope: f64,
}

impl Legendre {
    pub fn of(l: u32, angle: f64) -> Self {
        Self::sequence(angle)
            .nth(l as usize)
            .expect("the sequence is endless")
    }

    /// An iterator over the Legendre polynomials of l = 0, 1, 2, ... at `z = cos(angle)`.
    ///
    /// The recurrence is run at |z| on the differences `P_{l+1} - P_l`, with `1 - |z|` computed
    /// from the angle. The usual recurrence loses l^2 ulp near the poles, where z resolves the
    /// angle poorly.
    pub fn sequence(angle: f64) -> impl Iterator<Item = Self> {
        let (sine, cosine) = (angle / 2.0).sin_cos();
        let gap = 2.0 * sine.abs().min(cosine.abs()).powi(2);
        let sign_of_z = if sine.abs() <= cosine.abs() {
            1.0
        } else {
            -1.0
        };

        let mut at_abs_z = Self {
            l: 0,
            value: 1.0,
            slope: 0.0,
        };
        let mut difference = 0.0;
        let mut sign = 1.0;
        std::iter::repeat_with(move || {
            let Self { l, value, slope } = at_abs_z;
            let current = Self {
                l,
                value: sign * value,
                slope: sign * sign_of_z * slope,
            };

            let n = f64::from(l);
            difference = (n * difference - (2.0 * n + 1.0) * gap * value) * (n + 1.0).recip();
            at_abs_z = Self {
                l: l + 1,
                value: value + difference,
                slope: slope + ((n + 1.0) * value - gap * slope),
            };
            sign *= sign_of_z;
            current
        })
    }

    /// What takes the place of the Legendre polynomials in a sum over spin-weighted harmonics on
    /// the equator, for l = s, s + 1, ... with the `spin` s >= 1. It is Wigner's
    /// `d^l_ss = ((1 + z)/2)^s P_(l-s)^(0,2s)(z)`, with `z = cos(angle)` and a Jacobi polynomial.
    pub fn spin_weighted(spin: u32, angle: f64) -> impl Iterator<Item = Self> {
        let (z, s, half) = (angle.cos(), f64::from(spin), (angle / 2.0).cos().powi(2));
        let lower_power = half.powi(spin as i32 - 1);
        let first = Self {
            l: spin,
            value: half * lower_power,
            slope: s / 2.0 * lower_power,
        };
        let (mut value_before, mut slope_before) = (0.0, 0.0);
        std::iter::successors(Some(first), move |&Self { l, value, slope }| {
            let n = f64::from(l);
            let divisor = n * ((n + 1.0).powi(2) - s * s);
            let rate = (2.0 * n + 1.0) * n * (n + 1.0);
            let (own, before) = (
                rate * z - (2.0 * n + 1.0) * s * s,
                (n + 1.0) * (n * n - s * s),
            );
            let next = Self {
                l: l + 1,
                value: (own * value - before * value_before) / divisor,
                slope: (own * slope + rate * value - before * slope_before) / divisor,
            };
            (value_before, slope_before) = (value, slope);
            Some(next)
        })
    }
}

/// The unit-normalised `Y_lm(pi/2, 0)` with the Condon-Shortley phase, for m >= 0.
pub fn equatorial_harmonic(l: u32, m: u32) -> f64 {
    precise_equatorial_harmonic(l, m).hi()
}

/// The [same](equatorial_harmonic) in double-double.
pub fn precise_equatorial_harmonic(l: u32, m: u32) -> DoubleDouble {
    if m > l || (l + m) % 2 == 1 {
        return DoubleDouble::ZERO;
    }
    // (n - 1)!! / n!!, which neither overflows nor underflows.
    let ratio = |n: u32| {
        (1..=n / 2)
            .map(f64::from)
            .fold(DoubleDouble::ONE, |ratio, k| ratio * (k - 0.5) / k)
    };
    let sign = if (l + m).is_multiple_of(4) { 1.0 } else { -1.0 };
    (ratio(l + m) * ratio(l - m) * (2.0 * f64::from(l) + 1.0) / (DoubleDouble::PI * 4.0)).sqrt()
        * sign
}

/// The second derivative of the Legendre function `Q_l(y)`, at `y = (xi + 1/xi) / 2` with `xi > 1`.
///
/// It is `4 sqrt(pi) (l+2)! / Gamma(l + 3/2) xi^-(l+3) 2F1(5/2, l+3; l+3/2; xi^-2)`, whose terms
/// are all positive.
pub fn second_kind_curvature(l: u32, xi: f64) -> f64 {
    let mut term = 16.0 / xi.powi(3);
    for k in (1..=l).map(f64::from) {
        term *= (k + 2.0) / (k + 0.5) / xi;
    }
    let (l, mut n, mut sum) = (f64::from(l), 0.0, 0.0);
    while sum + term != sum {
        sum += term;
        term *= (n + 2.5) * (n + l + 3.0) / ((n + l + 1.5) * (n + 1.0) * xi * xi);
        n += 1.0;
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn l_1000_is_accurate_at_the_poles_too() {
        // From mpmath at 60 digits: the angle, and the Legendre P_l(z) and dP_l/dz at
        // z = cos(angle).
        for (angle, value, slope) in [
            (0.0001, 0.9974990651902576, 499874.0117689192),
            (0.003, -0.26056036124616755, 112889.75381031175),
            (1.0, 0.02124220672122679, 20.77108402004602),
            (3.139, -0.09395149327863711, -182334.88496083688),
            (40.0, -0.0010721130076267698, 39.212990450715154),
        ] {
            let found = Legendre::of(1000, angle);
            assert!((found.value - value).abs() < 2e-14, "{angle}: {found:?}");
            assert!(
                (found.slope / slope - 1.0_f64).abs() < 1e-11,
                "{angle}: {found:?}"
            );
        }
    }

    #[test]
    fn the_curvature_of_q_1_has_its_closed_form() {
        for xi in [1.01, 2.0, 1e3] {
            let y: f64 = (xi + 1.0 / xi) / 2.0;
            let ratio = second_kind_curvature(1, xi) * (y * y - 1.0).powi(2) / 2.0;
            assert!((ratio - 1.0).abs() < 1e-10, "{xi}: {ratio}");
        }
    }

    #[test]
    fn harmonics_obey_the_addition_theorem() {
        for l in [2, 3, 200, 1000] {
            let sum: f64 = (0..=l)
                .map(|m| equatorial_harmonic(l, m).powi(2) * if m == 0 { 1.0 } else { 2.0 })
                .sum();
            assert!(
                (sum * 4.0 * std::f64::consts::PI / f64::from(2 * l + 1) - 1.0).abs() < 1e-13,
                "l = {l}"
            );
        }
    }
}
