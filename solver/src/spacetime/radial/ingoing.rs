//! The solution F that goes as `exp(-k x)` at the horizon. Its phase is not kept.

use super::Scaled;
use super::steps::{Equation, Number, State, Step, TERMS, sum_with_slope};
use crate::control::Control;
use crate::error::Result;
use crate::spacetime::schwarzschild::Place;
use crate::wave::problem::late_tail::WithSlope;

/// The series at the horizon is summed out to this r - 2, where its terms fall by 4 each.
const WIDEST_HEIGHT: f64 = 0.5;
/// At high l it stops where L (r - 2) is this, since its terms first rise with that.
const WIDEST_BARRIER: f64 = 8.0;

/// F on its way outward.
pub struct Ingoing<'a, T> {
    equation: Equation,
    k: T,
    control: &'a Control,
    /// The S of `F = exp(-k (x - r)) S(r - 2)`.
    series: [T; TERMS],
    /// The r - 2 at which the steps take over from the series.
    last_height: f64,
    /// The step that holds the latest place.
    step: Option<Step<T>>,
}

impl<'a, T: Number> Ingoing<'a, T> {
    /// The solution of an `equation` that has the square of this `k`.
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

    /// F at a `place`, which must not lie inside the one before.
    pub fn at(&mut self, place: &Place) -> Result<Scaled<T>> {
        let height = place.radius * place.lapse;
        if height <= self.last_height {
            return Ok(self.by_series(place.x - place.radius, height));
        }
        loop {
            let start = match &self.step {
                Some(step) if step.share_to(height) <= 1.0 => {
                    let WithSlope { value, slope } = step.at(step.share_to(height));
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

    /// F at this `height` above the horizon, where `x - r` is `logarithm`.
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

/// The a_n of `F = z^(-2k) sum a_n z^n`, with `z = r - 2`.
///
/// In z, `P = 4 z^2 + 4 z^3 + z^4` and `Q = 4 z + 2 z^2`. The factor of a_n itself is then
/// `4 n (n - 4k)`, so F has a pole at k = 1/4.
fn frobenius_series<T: Number>(equation: Equation, k: T) -> [T; TERMS] {
    let Equation {
        separation,
        beta,
        k_squared,
        ..
    } = equation;
    // These are the terms of R from z to z^4.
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
