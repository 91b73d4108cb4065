//! The late-time tail of a mode.

use std::f64::consts::PI;

use crate::error::{Result, require};
use crate::numerics::series::horner;
use crate::spacetime::potentials::{ReggeWheeler, Zerilli};
use crate::spacetime::schwarzschild::{lapse, require_exterior};
use crate::spacetime::teukolsky::Teukolsky;

/// The late-time expansion of a mode at one point, with its first derivatives.
///
/// The expansion is asymptotic: it needs t far above r + r0, and has no error estimate.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tail {
    /// The late-time value of the mode g.
    pub g: f64,
    /// The derivative of the mode g in the lag (time before the base point), which is also its
    /// derivative in the base point's time.
    pub g_t: f64,
    /// The derivative of the mode g in the field radius r.
    pub g_r: f64,
    /// The derivative of the mode g in the base radius r0.
    pub g_r0: f64,
}

impl ReggeWheeler {
    /// The tail of the mode g at `radius`, a time `lag` before the base point: through `ln(t)/t^5`
    /// for s = l = 0, and otherwise its leading term
    ///
    /// ```text
    /// g = (-1)^(l+1) 4 (2l+2)! / ((2l+1)!!)^2  u(r) u(r0) / t^(2l+3)
    /// ```
    ///
    /// where `u = r^(l+1) 2F1(s-l, -s-l; -2l; 2/r)` is the static solution that is regular at the
    /// horizon.
    pub fn tail(&self, base_radius: f64, lag: f64, radius: f64) -> Result<Tail> {
        require_late(base_radius, lag, radius)?;
        if self.l == 0 {
            return Ok(monopole(base_radius, lag, radius));
        }
        let solution = |radius: f64| static_solution(self.spin, self.l, radius, lag);
        Ok(leading_term(
            self.l,
            lag,
            solution(radius),
            solution(base_radius),
        ))
    }
}

impl Zerilli {
    /// The leading term of the tail, as in [`ReggeWheeler::tail`]. With the lapse f and
    /// `m = (l-1)(l+2)`, the static solution is
    /// `u + (12 f du/dr + 72 f u / (r (m r + 6))) / (m (m+2))`, from the u of spin 2.
    pub fn tail(&self, base_radius: f64, lag: f64, radius: f64) -> Result<Tail> {
        require_late(base_radius, lag, radius)?;
        let solution = |radius: f64| self.static_solution(radius, lag);
        Ok(leading_term(
            self.l,
            lag,
            solution(radius),
            solution(base_radius),
        ))
    }

    /// Zerilli's static solution divided by `t^(l+1)`, and its derivative in r. The second
    /// derivative is not needed, and is left as NaN.
    fn static_solution(&self, r: f64, lag: f64) -> StaticSolution {
        let StaticSolution {
            value: u,
            slope,
            curvature,
        } = static_solution(2, self.l, r, lag);
        let m = 2.0 * self.lambda();
        let pole = 72.0 / (r * (m * r + 6.0));
        let bracket = 12.0 * slope + pole * u;
        let bracket_slope = 12.0 * curvature + pole * (slope - u / r - u * m / (m * r + 6.0));
        let divisor = m * (m + 2.0);
        StaticSolution {
            value: u + lapse(r) * bracket / divisor,
            slope: slope + (2.0 * bracket / (r * r) + lapse(r) * bracket_slope) / divisor,
            curvature: f64::NAN,
        }
    }
}

impl Teukolsky {
    /// The leading term of the tail, which is `(-1)^s (l+s)! (l-s)! / l!^2` times that in
    /// [`ReggeWheeler::tail`]. The static solution is `r Delta^(|s|/2) (d/dr)^|s| P_l(r - 1)`,
    /// scaled to tend to `r^(l+1)`, with `Delta = r (r - 2)`.
    pub fn tail(&self, base_radius: f64, lag: f64, radius: f64) -> Result<Tail> {
        require_late(base_radius, lag, radius)?;
        let (l, spin) = (self.l, self.spin.unsigned_abs());
        let solution = |radius: f64, factor: f64| {
            let sum = hypergeometric_sum(l, [l - spin, l], radius, lag).times_linear(radius, lag);
            let delta = radius * (radius - 2.0);
            let factor = factor * (delta.sqrt() / lag).powi(spin as i32);
            StaticSolution {
                value: factor * sum.value,
                slope: factor * (sum.slope + sum.value * f64::from(spin) * (radius - 1.0) / delta),
                curvature: f64::NAN,
            }
        };
        let factor = (0..spin)
            .map(|n| -f64::from(l + n + 1) / f64::from(l - n))
            .product();
        Ok(leading_term(
            l,
            lag,
            solution(radius, factor),
            solution(base_radius, 1.0),
        ))
    }
}

fn require_late(base_radius: f64, lag: f64, radius: f64) -> Result<()> {
    require_exterior("r0", base_radius)?;
    require_exterior("r", radius)?;
    require!(
        lag.is_finite() && lag > radius + base_radius,
        "the tail needs a finite t far above r + r0 = {}, not t = {lag}; compute the mode \
         itself there",
        radius + base_radius
    );
    Ok(())
}

/// The static solution u as `u / t^(l+1)`, with its first two derivatives in r. The scaling avoids
/// premature overflow and underflow.
#[derive(Clone, Copy)]
struct StaticSolution {
    value: f64,
    slope: f64,
    curvature: f64,
}

impl StaticSolution {
    /// This function times `(r - root) / t`, where `factor` is `r - root`.
    fn times_linear(self, factor: f64, lag: f64) -> Self {
        Self {
            value: self.value * factor / lag,
            slope: (self.slope * factor + self.value) / lag,
            curvature: (self.curvature * factor + 2.0 * self.slope) / lag,
        }
    }
}

/// The static Regge-Wheeler solution divided by `t^(l+1)`. It is summed as
/// `r^(s+1) sum_k c_k 2^k (r-2)^(l-s-k)`, in which every coefficient c_k is positive.
fn static_solution(spin: u32, l: u32, radius: f64, lag: f64) -> StaticSolution {
    let sum = hypergeometric_sum(l, [l - spin; 2], radius, lag);
    (0..=spin).fold(sum, |sum, _| sum.times_linear(radius, lag))
}

/// The polynomial `(r-2)^m 2F1(-m, -n; -2l; 2/(2-r))` of the radius r, divided by `t^m`.
fn hypergeometric_sum(l: u32, [m, n]: [u32; 2], radius: f64, lag: f64) -> StaticSolution {
    let mut sum = StaticSolution {
        value: 1.0,
        slope: 0.0,
        curvature: 0.0,
    };
    let mut coefficient = 1.0;
    for k in 0..m {
        let ratio = f64::from(m - k) * f64::from(n - k) / (f64::from(2 * l - k) * f64::from(k + 1));
        coefficient *= ratio * 2.0 / lag;
        sum = sum.times_linear(radius - 2.0, lag);
        sum.value += coefficient;
    }
    sum
}

/// The leading term of the tail, from the static solution at the `field` and the `base` point.
fn leading_term(l: u32, lag: f64, field: StaticSolution, base: StaticSolution) -> Tail {
    let mut factor = -8.0 / lag;
    for n in (1..=l).map(f64::from) {
        factor = -factor * (2.0 * n + 2.0) / (2.0 * n + 1.0);
    }
    let g = factor * field.value * base.value;
    Tail {
        g,
        g_t: -(2.0 * f64::from(l) + 3.0) * g / lag,
        g_r: factor * field.slope * base.value,
        g_r0: factor * field.value * base.slope,
    }
}

/// The tail of the mode g for s = l = 0. With the lapse f, `S = ln(f(r) f(r0))` and
/// `B(r) = r^2/6 + 5r/3 - 4 + (22/3) ln(r/2) + 4 Li2(f)`:
///
/// ```text
/// g / (r r0) = -8/t^3 + (48 S - 88)/t^4
///              + (1408 ln(t/4) - 1664 + 128 pi^2 + 704 S - 192 S^2 - 96 (B(r) + B(r0)))/t^5
/// ```
///
/// The constants were recognised from 70-digit numerics, not proved.
fn monopole(base_radius: f64, t: f64, radius: f64) -> Tail {
    let s = (lapse(radius) * lapse(base_radius)).ln();
    let b = |r: f64| {
        r * r / 6.0 + 5.0 * r / 3.0 - 4.0
            + 22.0 / 3.0 * (r / 2.0).ln()
            + 4.0 * dilogarithm(lapse(r), 2.0 / r)
    };
    let fourth = 48.0 * s - 88.0;
    let fifth = 1408.0 * (t / 4.0).ln() - 1664.0 + 128.0 * PI * PI + 704.0 * s
        - 192.0 * s * s
        - 96.0 * (b(radius) + b(base_radius));

    let scale = radius * base_radius / t.powi(3);
    let g = scale * (-8.0 + (fourth + fifth / t) / t);

    let radial = |r: f64| {
        let s_slope = 2.0 / (r * (r - 2.0));
        let b_slope = r / 3.0 + 5.0 / 3.0 + 22.0 / (3.0 * r) + 4.0 * (r / 2.0).ln() * s_slope;
        g / r + scale * (48.0 * s_slope + ((704.0 - 384.0 * s) * s_slope - 96.0 * b_slope) / t) / t
    };
    let g_t = scale * (24.0 + (-4.0 * fourth + (1408.0 - 5.0 * fifth) / t) / t) / t;
    Tail {
        g,
        g_t,
        g_r: radial(radius),
        g_r0: radial(base_radius),
    }
}

/// `Li2(z)` for 0 < z < 1, given `1 - z` too.
fn dilogarithm(z: f64, complement: f64) -> f64 {
    if z > complement {
        return PI * PI / 6.0 - z.ln() * complement.ln() - dilogarithm(complement, z);
    }
    // With u = -ln(1 - z), `Li2(z) = u - u^2/4 + sum_k B_2k u^(2k+1) / (2k+1)!`, where B_2k are
    // Bernoulli numbers. Here u is at most ln 2, so eight terms reach round-off.
    const COEFFICIENTS: [f64; 8] = [
        1.0 / 36.0,
        -1.0 / 3600.0,
        1.0 / 211_680.0,
        -1.0 / 10_886_400.0,
        1.0 / 526_901_760.0,
        -691.0 / 16_999_766_784_000.0,
        1.0 / 1_120_863_744_000.0,
        -3617.0 / 181_400_588_328_960_000.0,
    ];
    let u = -(-z).ln_1p();
    u - u * u / 4.0 + u.powi(3) * horner(&COEFFICIENTS, u * u)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_dilogarithm_is_its_defining_series() {
        for z in [1e-9_f64, 0.1, 0.5, 0.51, 0.9] {
            let series: f64 = (1..400).rev().map(|k| z.powi(k) / f64::from(k * k)).sum();
            assert!(
                (dilogarithm(z, 1.0 - z) / series - 1.0).abs() < 1e-15,
                "z = {z}"
            );
        }
    }
}
