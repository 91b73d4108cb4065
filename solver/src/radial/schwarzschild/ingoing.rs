//! The ingoing radial solution F, which goes as `exp(-k x)` at the horizon, up to a phase. Here
//! `k^2 = -omega^2`.

use super::Scaled;
use super::equation::Equation;
use crate::control::Control;
use crate::error::Result;
use crate::numerics::scalar::Scalar;
use crate::numerics::series::{WithSlope, horner_with_slope};
use crate::radial::solver::{Carried, Solution};
use crate::spacetime::schwarzschild::Place;

/// The largest r - 2 at which the Frobenius series about the horizon is summed. There each term is
/// a quarter of the one before.
const WIDEST_HEIGHT: f64 = 0.5;
/// The largest `l (l + 1) (r - 2)` at which the Frobenius series about the horizon is summed, since
/// its first terms grow with that product.
const WIDEST_BARRIER: f64 = 8.0;

/// The ingoing radial solution F for a real or an imaginary k, as it is integrated outward.
pub struct Ingoing<'a, T: Scalar> {
    k: T,
    control: &'a Control,
    series: T::Series,
    /// The r - 2 at which Taylor steps take over from the Frobenius series.
    last_height: f64,
    /// The solution past that height, divided by `exp(log_size)`.
    carried: Carried<Equation, T>,
    log_size: f64,
}

impl<'a, T: Scalar> Ingoing<'a, T> {
    /// The ingoing solution of an `equation`, whose `k_squared` must be the square of `k`.
    pub fn new(equation: Equation, k: T, control: &'a Control) -> Self {
        let height = equation.step_factor * WIDEST_HEIGHT.min(WIDEST_BARRIER / equation.separation);
        let series = frobenius_series(equation.widened(), k);
        let WithSlope { value, slope } = without_power(&series, k, height);
        Self {
            k,
            control,
            series,
            last_height: height,
            carried: Carried::new(
                equation,
                height,
                Solution {
                    value,
                    ..Solution::with_slope(slope)
                },
            ),
            log_size: -k.rounded().re * 2.0 * (height / 2.0).ln(),
        }
    }

    /// The ingoing solution F at the radius `place`. Successive calls must not decrease the radius.
    pub fn at(&mut self, place: &Place) -> Result<Scaled<T>> {
        let height = place.radius * place.lapse;
        if height <= self.last_height {
            let WithSlope { value, slope } = horner_with_slope(self.series.as_ref(), height);
            return Ok(Scaled {
                log_size: -self.k.rounded().re * (place.x - place.radius),
                value,
                slope: slope * place.lapse - self.k * value * (1.0 - place.lapse),
                phase: 1.0.into(),
            });
        }
        while self.carried.position() < height {
            self.control.check()?;
            self.carried.step_toward(f64::MAX)?;
        }
        let solution = self.carried.on_way_to(f64::MAX, height)?;
        Ok(Scaled::new(solution, self.log_size, place))
    }
}

/// The ingoing solution F and dF/dr at a `height` r - 2, from the Frobenius `series`, each without
/// the factor `(r - 2)^(-2k)`.
fn without_power<T: Scalar>(series: &T::Series, k: T, height: f64) -> WithSlope<T> {
    let WithSlope { value, slope } = horner_with_slope(series.as_ref(), height);
    WithSlope {
        value,
        slope: slope - k * value * 2.0 / height,
    }
}

/// `(dF/dr) / F` of the ingoing solution F at a small `height` r - 2, for any complex k.
#[cfg(test)]
pub fn slope_near_horizon<T: Scalar>(equation: Equation<T>, k: T, height: f64) -> T {
    let WithSlope { value, slope } = without_power(&frobenius_series(equation, k), k, height);
    slope / value
}

/// The Frobenius coefficients a_n of the ingoing solution `F = z^(-2k) sum a_n z^n`, `z = r - 2`.
///
/// The equation `P F'' + Q F' = R F` has `P = 4 z^2 + 4 z^3 + z^4` and `Q = 4 z + 2 z^2`. In the
/// recurrence a_n is then multiplied by `4 n (n - 4k)`, so F has a pole at k = 1/4.
fn frobenius_series<T: Scalar>(equation: Equation<T>, k: T) -> T::Series {
    let Equation {
        separation,
        beta,
        k_squared,
        ..
    } = equation;
    // The coefficients of z to z^4, with z = r - 2, in the polynomial R of the radial equation
    // `P F'' + Q F' = R F`.
    let r = [
        k_squared * 32.0 + (2.0 * separation + beta),
        k_squared * 24.0 + separation,
        k_squared * 8.0,
        k_squared,
    ];
    let mut series = T::ZERO_SERIES;
    let a = series.as_mut();
    a[0] = 1.0.into();
    for n in 1..a.len() {
        let power = k * -2.0 + n as f64;
        let from_derivatives = [
            (power - 1.0) * (power - 1.5) * 4.0,
            (power - 2.0) * (power - 3.0),
            T::default(),
            T::default(),
        ];
        let mut sum = T::default();
        for back in 1..=r.len().min(n) {
            sum = sum + (r[back - 1] - from_derivatives[back - 1]) * a[n - back];
        }
        a[n] = sum / ((k * -4.0 + n as f64) * (4.0 * n as f64));
    }
    series
}
