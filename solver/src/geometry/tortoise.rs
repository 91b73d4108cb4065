//! The tortoise coordinate `x = r + 2 ln(r/2 - 1)` and its inverse.

use twofloat::TwoFloat;

use crate::error::{Result, require};

/// The largest radius.
pub const FARTHEST: f64 = 1e12;

/// The tortoise coordinate `x = r + 2 ln(r/2 - 1)` of a radius r > 2.
///
/// ```
/// assert_eq!(nullcone::tortoise(4.0), 4.0);
/// ```
pub fn tortoise(radius: f64) -> f64 {
    radius + 2.0 * (radius / 2.0 - 1.0).ln()
}

/// The tortoise coordinate in double-double. Beside the cone g is so steep that its last bits count.
pub fn precise_tortoise(radius: f64) -> TwoFloat {
    precise_logarithm(TwoFloat::new_sub(radius, 2.0) * 0.5) * 2.0 + radius
}

/// `ln(2^n m) = n ln 2 + 2 atanh((m - 1)/(m + 1))`. `TwoFloat::ln` is good to only about 1e-14.
fn precise_logarithm(value: TwoFloat) -> TwoFloat {
    let exponent = value.hi().log2().round();
    let mantissa = value * (-exponent).exp2();
    let above = mantissa + 1.0;
    let rough = (mantissa - 1.0) / above.hi();
    let z = rough - rough * (above.lo() / above.hi());
    // |z| < 0.172, so the terms past z^7 need only a double.
    let square = z * z;
    let rest = (4..16)
        .rev()
        .fold(0.0, |sum, n| sum * square.hi() + 1.0 / f64::from(2 * n + 1));
    let series = [7.0, 5.0, 3.0, 1.0]
        .into_iter()
        .fold(rest.into(), |sum: TwoFloat, n| {
            sum * square + TwoFloat::from(1.0) / n
        });
    twofloat::consts::LN_2 * exponent + z * series * 2.0
}

/// `f = 1 - 2/r`, with no cancellation near the horizon.
pub fn lapse(radius: f64) -> f64 {
    (radius - 2.0) / radius
}

/// `(1/r, f)` at a tortoise coordinate, each to full relative precision.
///
/// Both come from `w = r/2 - 1`, the Wright omega function: `w + ln w = x/2 - 1`.
pub fn inverse_radius_and_lapse(x: f64) -> (f64, f64) {
    let y = x / 2.0 - 1.0;
    let mut w = if y > 1.0 {
        y - y.ln() * (1.0 - 1.0 / y)
    } else {
        y.exp() / (1.0 + 0.63 * y.exp())
    };
    // Below -40 the guess is exact. Above it Halley's method triples the digits each time.
    for _ in 0..if y < -40.0 { 0 } else { 6 } {
        let newton = (y - w - w.ln()) / (1.0 + w);
        w += w * newton / (1.0 - newton / (2.0 * (1.0 + w)));
        if newton.abs() < 1e-6 {
            break;
        }
    }
    (0.5 / (1.0 + w), w / (1.0 + w))
}

/// Refuses a radius that is not outside the horizon.
pub fn require_exterior(name: &str, radius: f64) -> Result<()> {
    require!(
        radius.is_finite() && radius > 2.0,
        "{name} must be finite and greater than 2, the horizon, not {radius:?}"
    );
    require!(
        radius <= FARTHEST,
        "{name} must be at most {FARTHEST:e}, where a double still resolves the barrier, not {radius:e}"
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_inverse_keeps_relative_precision_everywhere() {
        for power in -150..=120 {
            let radius = 2.0 + 10_f64.powf(f64::from(power) / 10.0);
            let x = tortoise(radius);
            let (inverse, f) = inverse_radius_and_lapse(x);
            // Near the horizon f goes as exp(x/2), so it carries the rounding of x.
            let allowed = f64::EPSILON * (4.0 + (-x).max(0.0));
            assert!((inverse * radius - 1.0).abs() < allowed, "r = {radius}");
            assert!((f / lapse(radius) - 1.0).abs() < allowed, "r = {radius}");
        }
    }

    #[test]
    fn the_precise_form_has_twice_the_digits() {
        // From 60-digit decimal arithmetic: r, then x as the sum of two doubles.
        for (radius, high, low) in [
            (9.0, 11.505525936990736, -1.2195381704385915e-16),
            (14.4, 18.049098584102094, -1.512294957231461e-15),
            (2.000000000001, -54.64815879971415, 3.044388082232588e-15),
            (10000.0, 10017.033986342827, 2.0622494058273244e-14),
        ] {
            let miss = precise_tortoise(radius) - high - low;
            assert!(miss.hi().abs() < 1e-22, "r = {radius}: {miss:?}");
        }
    }
}
