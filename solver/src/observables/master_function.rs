//! The master function of a circular orbit, from the Green function.
//!
//! Let `[h]` be the Fourier transform of h from the light cone on, `side` the sign of `x - x0`, and
//! `e = exp(i omega |x - x0|)`. The master function and its slope are
//!
//! ```text
//! Psi   = -s_1 [g] + s_2 ([g_x0] + side e/2)
//! Psi_x = -s_1 ([g_x] - side e/2) + s_2 ([g_x_x0] - side e g_x0(cone) + i omega e/2)
//! ```

use std::f64::consts::PI;
use std::ops::{Add, Mul};

use num_complex::Complex64;

use super::convolution::{Integral, Terms, convolve};
use super::source::Source;
use crate::green::fourier::{SHORTER_WINDOW, TimeSamples};
use crate::numerics::estimate::Estimate;
use crate::wave::problem::coordinates::Side;
use crate::wave::problem::derivative::Derivative;
use crate::wave::solve::solution::Solution;

/// The safety factor on the changes in the master function when the check run, or a shorter time
/// window, is used.
const SAFETY: f64 = 2.0;
/// The assumed round-off error of each term of the Fourier integral, in ulp.
const ROUNDINGS: f64 = 8.0;

/// A master function at the particle, at t = phi = 0. Its time dependence is `exp(-i omega t)`.
///
/// Psi is the Zerilli-Moncrief function for even l + m, and the Cunningham-Price-Moncrief function
/// for odd.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MasterFunction {
    /// The master function Psi.
    pub value: Complex64,
    /// The derivative of Psi in the tortoise coordinate.
    pub slope: Complex64,
    /// The absolute errors of `value` and of `slope`.
    pub errors: [f64; 2],
}

impl MasterFunction {
    /// The energy flux to one `side`: `side (l+2)!/(l-2)! / (64 pi) omega Im(conj(Psi) Psi_x)`.
    pub(super) fn flux(&self, side: Side, l: u32, frequency: f64) -> Estimate {
        let factor = flux_factor(l) * frequency;
        let [value_error, slope_error] = self.errors;
        let error =
            value_error * (self.slope.norm() + slope_error) + slope_error * self.value.norm();
        // A true flux is never negative, so a negative value is noise and is replaced by zero.
        let flux = side.sign() * factor * (self.value.conj() * self.slope).im;
        Estimate::new(if flux < 0.0 { 0.0 } else { flux }, factor * error)
    }

    /// The master function of -m, which is `(-1)^m conj(Psi_m)`.
    pub(super) fn mirrored(self, m: u32) -> Self {
        let sign = if m.is_multiple_of(2) { 1.0 } else { -1.0 };
        Self {
            value: sign * self.value.conj(),
            slope: sign * self.slope.conj(),
            ..self
        }
    }
}

/// `(l+2)!/(l-2)! / (64 pi)`, which turns `|dPsi/dt|^2` into an energy flux.
pub fn flux_factor(l: u32) -> f64 {
    let l = f64::from(l);
    (l - 1.0) * l * (l + 1.0) * (l + 2.0) / (64.0 * PI)
}

/// The master function Psi and its derivative Psi_x, or contributions to them.
#[derive(Clone, Copy, Default)]
struct Psi {
    value: Complex64,
    slope: Complex64,
}

impl Add for Psi {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            slope: self.slope + other.slope,
        }
    }
}

impl Mul<f64> for Psi {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            value: self.value * factor,
            slope: self.slope * factor,
        }
    }
}

impl Terms for Psi {
    fn sizes(self) -> Self {
        Self {
            value: self.value.l1_norm().into(),
            slope: self.slope.l1_norm().into(),
        }
    }
}

/// The time series of one Green-function mode at one radius.
pub struct Observation<'a> {
    /// The solver's output: g, followed by the [`DERIVATIVES`](Self::DERIVATIVES).
    pub solution: &'a Solution,
    pub samples: &'a TimeSamples,
    /// The index of the first time sample among the points of `solution`.
    pub first_point: usize,
    /// The side of the particle, inner or outer, on which the sampled radius lies.
    pub side: Side,
}

impl Observation<'_> {
    pub const DERIVATIVES: [Derivative; 3] = [Derivative::X0, Derivative::X, Derivative::X_X0];

    pub fn master_function(&self, source: Source, frequency: f64) -> MasterFunction {
        let best = self.integral(source, frequency, 1.0);
        let with_shorter_window = self.integral(source, frequency, SHORTER_WINDOW).value;
        let error = |part: fn(Psi) -> Complex64| {
            let of_window = (part(with_shorter_window) - part(best.value)).norm();
            ROUNDINGS * part(best.noise).norm()
                + SAFETY * (part(best.check_difference).norm() + of_window)
        };
        MasterFunction {
            value: best.value.value,
            slope: best.value.slope,
            errors: [error(|psi| psi.value), error(|psi| psi.slope)],
        }
    }

    /// The Fourier integral for Psi, under a time window of `share` times the full length.
    fn integral(&self, Source { s_1, s_2 }: Source, frequency: f64, share: f64) -> Integral<Psi> {
        let integrand = |weight: Complex64| {
            move |[g, g_x0, g_x, g_x_x0]: [f64; 4]| Psi {
                value: weight * (-s_1 * g + s_2 * g_x0),
                slope: weight * (-s_1 * g_x + s_2 * g_x_x0),
            }
        };
        let weights = self.samples.weights(frequency, share);
        let mut integral = convolve(
            self.solution,
            self.first_point,
            weights.into_iter().map(integrand),
        );

        // The derivatives also act on the jump of g at the light cone, where the first time sample
        // lies.
        let side = self.side.sign();
        let front = Complex64::cis(frequency * self.samples.arrival);
        let [_, g_x0_on_cone] = self.solution.at(self.first_point);
        let [_, change_in_check] = self.solution.check_less_result(self.first_point);
        let slope = s_1 * side / 2.0 + s_2 * Complex64::new(-side * g_x0_on_cone, frequency / 2.0);
        integral.add(Psi {
            value: s_2 * side * front / 2.0,
            slope: slope * front,
        });
        integral.check_difference.slope -= s_2 * side * change_in_check * front;
        integral
    }
}
