//! The ingoing radial solution F, which goes as `exp(-k x)` at the horizon, up to a phase.

use super::Scaled;
use super::steps::{Equation, Number, State, Step, TERMS, sum_with_slope};
use crate::control::Control;
use crate::error::Result;
use crate::spacetime::schwarzschild::Place;
use crate::wave::problem::late_tail::WithSlope;

/// The largest r - 2 at which the Frobenius series about the horizon is summed. There each term is
/// a quarter of the one before.
const WIDEST_HEIGHT: f64 = 0.5;
/// The largest `l (l + 1) (r - 2)` at which the Frobenius series about the horizon is summed, since
/// its first terms grow with that product.
const WIDEST_BARRIER: f64 = 8.0;

/// The state of the outward integration of the ingoing radial solution F.
pub struct Ingoing<'a, T> {
    equation: Equation,
    k: T,
    control: &'a Control,
    /// The coefficients of the Frobenius series S in `F = exp(-k (x - r)) S(r - 2)`.
    series: [T; TERMS],
    /// The r - 2 at which Taylor steps take over from the Frobenius series.
    last_height: f64,
    /// The Taylor step that contains the radius last asked for.
    step: Option<Step<T>>,
}

impl<'a, T: Number> Ingoing<'a, T> {
    /// The ingoing solution of an `equation`, whose `k_squared` must be the square of `k`.
    pub fn new(equation: Equation, k: T, control: &'a Control) -> Self {
        let widest = WIDEST_HEIGHT.min(WIDEST_BARRIER / equation.separation);
        Self {
            equation,
            k,
            control,
            series: frobenius_series(equation, k),
            last_height: equation.step_share * widest,
            step: None,
        }
    }

    /// The ingoing solution F at a `place`. Successive calls must not decrease the radius.
    pub fn at(&mut self, place: &Place) -> Result<Scaled<T>> {
        let height = place.radius * place.lapse;
        if height <= self.last_height {
            return Ok(self.by_series(place.x - place.radius, height));
        }
        loop {
            let start = match &self.step {
                Some(step) if step.fraction_at(height) <= 1.0 => {
                    let WithSlope { value, slope } = step.at(step.fraction_at(height));
                    return Ok(Scaled {
                        log_size: step.start.log_size,
                        value,
                        slope: slope * place.lapse,
                    });
                }
                Some(step) => step.end(),
                None => self.first_state(),
            };
            self.control.check()?;
            let end = start.height + self.equation.longest_step(start.height);
            self.step = Some(self.equation.step(start, end));
        }
    }

    /// The ingoing solution by its Frobenius series at `height = r - 2`, with `logarithm = x - r`.
    fn by_series(&self, logarithm: f64, height: f64) -> Scaled<T> {
        let lapse = height / (height + 2.0);
        let WithSlope { value, slope } = sum_with_slope(&self.series, height);
        Scaled {
            log_size: -self.k.re() * logarithm,
            value,
            slope: slope * lapse - self.k * value * (1.0 - lapse),
        }
    }

    fn first_state(&self) -> State<T> {
        let height = self.last_height;
        let start = self.by_series(2.0 * (height / 2.0).ln(), height);
        State {
            height: T::real(height),
            log_slope: start.log_slope() * ((height + 2.0) / height),
            log_size: start.log_modulus(),
        }
    }
}

/// The Frobenius coefficients a_n of the ingoing solution `F = z^(-2k) sum a_n z^n`, `z = r - 2`.
///
/// The equation `P F'' + Q F' = R F` has `P = 4 z^2 + 4 z^3 + z^4` and `Q = 4 z + 2 z^2`. In the
/// recurrence a_n is then multiplied by `4 n (n - 4k)`, so F has a pole at k = 1/4.
fn frobenius_series<T: Number>(equation: Equation, k: T) -> [T; TERMS] {
    let Equation {
        separation,
        beta,
        k_squared,
        ..
    } = equation;
    // The coefficients of z to z^4 in the polynomial R of `P F'' + Q F' = R F`.
    let r = [
        2.0 * separation + beta + 32.0 * k_squared,
        separation + 24.0 * k_squared,
        8.0 * k_squared,
        k_squared,
    ];
    let mut a = [T::one(); TERMS];
    for n in 1..TERMS {
        let power = k * -2.0 + n as f64;
        let less = |number: f64| power - T::real(number);
        let from_derivatives = [
            less(1.0) * less(1.5) * 4.0,
            less(2.0) * less(3.0),
            T::zero(),
            T::zero(),
        ];
        let mut sum = T::zero();
        for back in 1..=r.len().min(n) {
            sum = sum + (T::real(r[back - 1]) - from_derivatives[back - 1]) * a[n - back];
        }
        a[n] = sum / ((k * -4.0 + n as f64) * (4.0 * n as f64));
    }
    a
}
