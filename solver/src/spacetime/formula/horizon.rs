//! U very close to a horizon, where it is a constant plus one exponential.
//!
//! There r no longer tells places apart. The map still gives f, but any other part of the formula
//! that vanishes at the horizon is lost in rounding, and its root or quotient would be noise.

use nullcone_formula::Operation;

use super::arithmetic::BoundFormula;
use super::map::TortoiseMap;
use crate::spacetime::UNDERFLOW;
use crate::wave::problem::coordinates::Side;

/// A constant under this share of the exponential is only the rounding of a U that vanishes.
const ROUNDING_SHARE: f64 = 1e-3;

/// `U = constant + amplitude exp(rate (x - start))`, from `start` to the horizon.
#[derive(Clone, Copy, Debug)]
pub struct HorizonForm {
    side: Side,
    start: f64,
    constant: f64,
    amplitude: f64,
    rate: f64,
}

impl HorizonForm {
    /// The form of a `potential` on one `side`, if that ends in a horizon at which U settles.
    pub fn new(map: &TortoiseMap, potential: &BoundFormula, side: Side) -> Option<Self> {
        let steps = potential.tape().steps;
        if steps
            .iter()
            .any(|step| step.operation == Operation::Tortoise)
        {
            return None;
        }
        let start = map.last_x_before_horizon(side)?;
        let mut series = [0.0; 3];
        potential
            .series(map.location(start)?, series.len())
            .copy_result(&mut series);
        let [value, slope, half_curvature] = series;

        let rate = 2.0 * half_curvature / slope;
        let amplitude = slope / rate;
        let has_limit = (value - amplitude).abs() > ROUNDING_SHARE * amplitude.abs();
        (side.sign() * rate < 0.0 && rate.is_finite()).then_some(Self {
            side,
            start,
            constant: if has_limit { value - amplitude } else { 0.0 },
            amplitude,
            rate,
        })
    }

    pub fn holds_at(&self, x: f64) -> bool {
        self.side.sign() * (x - self.start) > 0.0
    }

    pub fn taylor(&self, x: f64, coefficients: &mut [f64]) {
        let mut term = self.amplitude * (self.rate * (x - self.start)).exp();
        if term.abs() < UNDERFLOW {
            term = 0.0;
        }
        for (j, coefficient) in (1..).zip(coefficients.iter_mut()) {
            *coefficient = term;
            term *= self.rate / f64::from(j);
        }
        coefficients[0] += self.constant;
    }
}
