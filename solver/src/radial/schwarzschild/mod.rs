//! The radial equation of Schwarzschild, `psi_xx = (U + k^2) psi`, for the potential U, at any
//! radius.
//!
//! In: a mode and a k. Out: the solution that falls into the horizon, and the one that leaves for
//! infinity. k is real on the branch cut, and is `i omega` for a wave of frequency omega.
//!
//! | Module | Contents |
//! |---|---|
//! | [`equation`] | The coefficients of the Regge-Wheeler equation, for the [solver](super::solver) |
//! | [`ingoing`] | The solution F that goes as `exp(-k x)` at the horizon |
//! | [`outgoing`] | The solution psi that goes as `exp(k x)` at large r |
//! | [`far`] | The large-r asymptotic series, which takes over from the steps far out |
//! | [`real_frequency`] | Both solutions at a real frequency, at many radii |
//!
//! Zerilli's solutions follow from those of spin 2.

pub mod equation;
pub mod far;
pub mod ingoing;
pub mod outgoing;
pub mod real_frequency;

use self::equation::Equation;
use super::solver::Solution;
use crate::numerics::scalar::Scalar;
use crate::spacetime::schwarzschild::Place;

/// The radial equation of a built-in potential: Regge-Wheeler or Zerilli, with its spin and l.
#[derive(Clone, Copy, Debug)]
pub struct RadialMode {
    pub spin: u32,
    pub l: u32,
    pub is_zerilli: bool,
}

/// A radial solution at one point, stored as `exp(log_size)` times `value` because it may be far
/// outside the range of a double.
#[derive(Clone, Copy)]
pub struct Scaled<T> {
    pub log_size: f64,
    pub value: T,
    /// The derivative of the solution in x, divided by `exp(log_size)` as `value` is.
    pub slope: T,
    /// A further factor of modulus 1. It is kept apart, so that `slope / value` keeps the digits of
    /// a tiny imaginary part.
    pub phase: T,
}

impl<T: Scalar> Scaled<T> {
    /// Converts a `solution` in r at the radius `place`, and multiplies it by `exp(log_size)`.
    fn new(solution: Solution<T>, log_size: f64, place: &Place) -> Self {
        let size = solution.factor.modulus();
        Self {
            log_size: log_size + solution.log_factor(),
            value: solution.value * size,
            slope: solution.slope * (size * place.lapse),
            phase: solution.factor / size,
        }
    }

    /// The logarithmic derivative `psi_x / psi` of the solution.
    pub fn log_slope(&self) -> T {
        self.slope / self.value
    }

    /// `ln |psi|`, the logarithm of the solution's magnitude.
    pub fn log_modulus(&self) -> f64 {
        self.log_size + self.value.modulus().ln()
    }
}

impl RadialMode {
    pub fn regge_wheeler(spin: u32, l: u32) -> Self {
        Self {
            spin,
            l,
            is_zerilli: false,
        }
    }

    pub fn zerilli(l: u32) -> Self {
        Self {
            spin: 2,
            l,
            is_zerilli: true,
        }
    }

    pub fn equation<C>(self, k_squared: C) -> Equation<C> {
        let l = f64::from(self.l);
        Equation {
            separation: l * (l + 1.0),
            beta: 2.0 * (1.0 - f64::from(self.spin * self.spin)),
            k_squared,
            step_factor: 1.0,
        }
    }

    /// Converts a Regge-Wheeler solution `psi` of `equation` at the radius `place` into this mode's
    /// solution.
    ///
    /// A Regge-Wheeler mode needs no change. For Zerilli, with the lapse f, `m = (l-1)(l+2)` and
    /// `kappa = m (m+2)`, the solution is
    ///
    /// ```text
    /// (A psi + 12 psi_x) / sqrt(kappa^2 - 144 k^2)        A = kappa + 72 f / (r (m r + 6))
    /// ```
    ///
    /// The divisor preserves the flux of a wave, and the Wronskian of two solutions.
    pub fn convert_from_regge_wheeler<T: Scalar>(
        self,
        equation: Equation,
        psi: Scaled<T>,
        place: &Place,
    ) -> Scaled<T> {
        if !self.is_zerilli {
            return psi;
        }
        let (r, f, k_squared) = (place.radius, place.lapse, equation.k_squared);
        let m = equation.separation - 2.0;
        let kappa = m * (m + 2.0);
        let pole = 72.0 / (r * (m * r + 6.0));
        let a = kappa + f * pole;
        let a_x = f * pole * (2.0 / (r * r) - f / r - f * m / (m * r + 6.0));
        let potential = f * (equation.separation + equation.beta / r) / (r * r);
        let divisor = (kappa * kappa - 144.0 * k_squared).sqrt();
        Scaled {
            value: (psi.value * a + psi.slope * 12.0) / divisor,
            slope: (psi.value * (a_x + 12.0 * (potential + k_squared)) + psi.slope * a) / divisor,
            ..psi
        }
    }
}
