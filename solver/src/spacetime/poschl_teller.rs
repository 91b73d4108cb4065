//! The Poschl-Teller potential, whose Green function is known exactly.

use super::UNDERFLOW;
use crate::error::{Result, require};
use crate::numerics::series::product_term;
use crate::wave::problem::potential::Potential;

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

impl Potential for PoschlTeller {
    /// The Taylor coefficients, from `T' = S` and `S' = -2 S T` for `S = sech(x)^2`, `T = tanh(x)`.
    fn taylor(&self, x: f64, coefficients: &mut [f64]) {
        let mut tanh = vec![x.tanh(); coefficients.len()];
        let sech_squared = x.cosh().powi(-2);
        coefficients[0] = if sech_squared < UNDERFLOW {
            0.0
        } else {
            sech_squared
        };
        for j in 1..coefficients.len() {
            tanh[j] = coefficients[j - 1] / j as f64;
            coefficients[j] = -2.0 * product_term(coefficients, &tanh, j - 1) / j as f64;
        }
        for coefficient in coefficients {
            *coefficient *= self.height;
        }
    }

    fn is_single_barrier(&self) -> bool {
        self.height > 0.0
    }
}
