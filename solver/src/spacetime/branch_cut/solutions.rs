//! The two solutions of the [radial equation](super::radial) that the branch cut needs.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::radial::{Equation, State, Step, TERMS};
use crate::control::Control;
use crate::error::Result;
use crate::numerics::series::{derivative, horner};
use crate::spacetime::schwarzschild::Place;

/// The series at the horizon is summed out to this r - 2, where its terms fall by 4 each.
const WIDEST_HEIGHT: f64 = 0.5;
/// At high l it stops where L (r - 2) is this, since its terms first rise with that.
const WIDEST_BARRIER: f64 = 8.0;
/// psi starts so many e-folds out, so that nothing is left of the other solution.
const E_FOLDS: f64 = 22.0;

/// F at one place, as `exp(log_size)` and `F_x / F`. F is positive for k < 1/4.
#[derive(Clone, Copy)]
pub struct Ingoing {
    pub log_size: f64,
    pub log_slope: f64,
}

/// The solution F that goes as `exp(-k x)` at the horizon, on its way outward.
pub struct Marcher<'a> {
    equation: Equation,
    control: &'a Control,
    /// The S of `F = exp(-k (x - r)) S(r - 2)`, and its derivative.
    series: Vec<f64>,
    series_slope: Vec<f64>,
    /// The r - 2 at which the steps take over from the series.
    last_height: f64,
    /// The step that holds the latest place.
    step: Option<Step>,
}

impl<'a> Marcher<'a> {
    pub fn new(equation: Equation, control: &'a Control) -> Self {
        let series = frobenius_series(equation);
        Self {
            equation,
            control,
            series_slope: derivative(&series),
            series,
            last_height: WIDEST_HEIGHT.min(WIDEST_BARRIER / equation.separation),
            step: None,
        }
    }

    /// F at a `place` with this `x`, which must not lie inside the one before.
    pub fn at(&mut self, x: f64, place: &Place) -> Result<Ingoing> {
        let height = place.radius * place.lapse;
        if height <= self.last_height {
            return Ok(self.by_series(x - place.radius, height));
        }
        let mut step = self.step.take().unwrap_or_else(|| self.first_step());
        while step.share_to(height) > 1.0 {
            self.control.check()?;
            step = self.step_from(step.end());
        }
        let state = step.at(step.share_to(height));
        self.step = Some(step);
        Ok(Ingoing {
            log_size: state.log_size,
            log_slope: place.lapse * state.log_slope.re,
        })
    }

    /// F at this `height` above the horizon, where `x - r` is `logarithm`.
    fn by_series(&self, logarithm: f64, height: f64) -> Ingoing {
        let (k, lapse) = (self.equation.k, height / (height + 2.0));
        let (value, slope) = (
            horner(&self.series, height),
            horner(&self.series_slope, height),
        );
        Ingoing {
            log_size: value.ln() - k * logarithm,
            log_slope: lapse * slope / value - k * (1.0 - lapse),
        }
    }

    fn first_step(&self) -> Step {
        let height = self.last_height;
        let start = self.by_series(2.0 * (height / 2.0).ln(), height);
        self.step_from(State {
            height: height.into(),
            log_slope: (start.log_slope * (height + 2.0) / height).into(),
            log_size: start.log_size,
        })
    }

    fn step_from(&self, state: State) -> Step {
        self.equation
            .step(state, self.equation.longest_step(state.height).into())
    }
}

/// The a_n of `F = z^(-2k) sum a_n z^n`, with `z = r - 2`.
///
/// In z, `P = 4 z^2 + 4 z^3 + z^4` and `Q = 4 z + 2 z^2`. The factor of a_n itself is then
/// `4 n (n - 4k)`, so F has a pole at k = 1/4.
fn frobenius_series(
    Equation {
        separation,
        beta,
        k,
    }: Equation,
) -> Vec<f64> {
    let k2 = k * k;
    // These are the terms of R from z to z^4.
    let r = [
        2.0 * separation + beta + 32.0 * k2,
        separation + 24.0 * k2,
        8.0 * k2,
        k2,
    ];
    let mut a = vec![1.0];
    for n in 1..TERMS {
        let power = n as f64 - 2.0 * k;
        let from_derivatives = [
            (power - 1.0) * (4.0 * power - 6.0),
            (power - 2.0) * (power - 3.0),
            0.0,
            0.0,
        ];
        let mut sum = 0.0;
        for back in 1..=r.len().min(n) {
            sum += (r[back - 1] - from_derivatives[back - 1]) * a[n - back];
        }
        a.push(sum / (4.0 * n as f64 * (n as f64 - 4.0 * k)));
    }
    a
}

/// `y = psi_x / psi` at a `radius`, for the psi that decays toward r = -infinity.
///
/// It comes in along the negative axis, and goes round the lower half of the circle.
pub fn outgoing_log_slope(equation: Equation, radius: f64) -> Complex64 {
    let start = State {
        height: (-radius - E_FOLDS / equation.k - 2.0).into(),
        log_slope: equation.k.into(),
        log_size: 0.0,
    };
    let mut state = equation.carry(start, (-radius - 2.0).into());
    // The steps are about shortest at the end, which is nearest to the horizon.
    let end = Complex64::from(radius - 2.0);
    let chords = (PI * radius / equation.longest_step(end)).ceil();
    for chord in 1..chords as usize {
        let angle = PI * chord as f64 / chords;
        state = equation.carry(state, -Complex64::from_polar(radius, angle) - 2.0);
    }
    equation.carry(state, end).log_slope * (radius - 2.0) / radius
}
