//! The Poschl-Teller potential, whose Green function is known exactly.

use super::UNDERFLOW;
use super::formula::Formula;
use crate::error::{Result, require};
use crate::numerics::double_double::DoubleDouble;
use crate::numerics::real::Real;
use crate::numerics::series::product_term;
use crate::wave::problem::potential::{Continuation, Potential};

/// The Pöschl-Teller potential `U = height / cosh(x)^2`.
///
/// Its Green function is `2F1(-nu, nu + 1; 1; z) / 2`, with `nu (nu + 1) = -height` and
/// `z = -sinh(a/2) sinh(b/2) / (cosh(x) cosh(x0))`, for the null coordinates a and b.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PoschlTeller {
    height: f64,
}

impl PoschlTeller {
    /// The Poschl-Teller potential whose value at x = 0 is `height`.
    pub fn new(height: f64) -> Result<Self> {
        require!(
            height.is_finite(),
            "the height of the potential must be finite, not {height}"
        );
        Ok(Self { height })
    }
}

impl PoschlTeller {
    /// The Taylor coefficients, from `T' = S` and `S' = -2 S T` for `S = sech(x)^2`, `T = tanh(x)`.
    fn expand<T: Real>(height: T, tanh: T, sech: T, coefficients: &mut [T]) {
        let mut tanh = vec![tanh; coefficients.len()];
        let sech_squared = sech * sech;
        coefficients[0] = if sech_squared.high() < UNDERFLOW {
            T::default()
        } else {
            sech_squared
        };
        for j in 1..coefficients.len() {
            tanh[j] = coefficients[j - 1] / j as f64;
            coefficients[j] = product_term(coefficients, &tanh, j - 1) * -2.0 / j as f64;
        }
        for coefficient in coefficients {
            *coefficient *= height;
        }
    }
}

impl Potential for PoschlTeller {
    fn taylor(&self, x: f64, coefficients: &mut [f64]) {
        Self::expand(self.height, x.tanh(), x.cosh().recip(), coefficients);
    }

    fn precise_taylor(&self, x: DoubleDouble, coefficients: &mut [DoubleDouble]) -> bool {
        Self::expand(
            DoubleDouble::decimal(self.height),
            x.tanh(),
            x.sech(),
            coefficients,
        );
        true
    }

    fn continuation(&self) -> Option<Continuation> {
        let formula = Formula::new("height*sech(x)^2").ok()?;
        formula.set(&[("height", self.height)]).ok()?.continuation()
    }

    fn is_single_barrier(&self) -> bool {
        self.height > 0.0
    }
}
