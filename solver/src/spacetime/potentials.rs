//! The potentials of a Schwarzschild black hole of unit mass.

use super::UNDERFLOW;
use super::schwarzschild::Place;
use crate::error::{Result, require};
use crate::numerics::series::product_term;
use crate::wave::problem::closed_form::ClosedForm;
use crate::wave::problem::potential::Potential;

/// A generated closed form whose variable is 1/r.
fn in_inverse_radius(
    table: &'static nullcone_generated::ClosedForm,
    parameters: [f64; 2],
    denominator: [f64; 2],
) -> ClosedForm {
    ClosedForm {
        table,
        parameters,
        variable_at_x: |x| Place::at(x).inverse_radius,
        variable_at_radius: f64::recip,
        denominator,
    }
}

/// `U = f (l(l+1)/r^2 + 2(1 - s^2)/r^3)`, with `f = 1 - 2/r`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ReggeWheeler {
    pub(crate) spin: u32,
    pub(crate) l: u32,
}

impl ReggeWheeler {
    /// The potential of spin 0, 1 or 2, and `l >= spin`.
    pub fn new(spin: u32, l: u32) -> Result<Self> {
        require!(spin <= 2, "the spin must be 0, 1 or 2, not {spin}");
        require!(
            l >= spin,
            "l must be at least the spin, but l = {l} and s = {spin}"
        );
        Ok(Self { spin, l })
    }

    /// `l(l+1)` and `1 - s^2`.
    fn parameters(self) -> [f64; 2] {
        let l = f64::from(self.l);
        [l * (l + 1.0), 1.0 - f64::from(self.spin * self.spin)]
    }
}

/// `U = f (2 lam^2 (lam+1) r^3 + 6 lam^2 r^2 + 18 lam r + 18) / (r^3 (lam r + 3)^2)`, with
/// `lam = (l-1)(l+2)/2`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Zerilli {
    pub(crate) l: u32,
}

impl Zerilli {
    /// The potential of `l >= 2`.
    pub fn new(l: u32) -> Result<Self> {
        require!(l >= 2, "the Zerilli potential needs l >= 2, not {l}");
        Ok(Self { l })
    }

    pub(crate) fn lambda(self) -> f64 {
        let l = f64::from(self.l);
        (l - 1.0) * (l + 2.0) / 2.0
    }
}

/// The series in x of `u = 1/r` and of `u^2`, one after the other, each of `length` terms.
///
/// `du/dx = -u^2 f`. The series of f is that of `1 - 2u`, but its first term is not computed so.
fn inverse_radius_series(x: f64, length: usize) -> Vec<f64> {
    let mut series = vec![0.0; 2 * length];
    let (u, square) = series.split_at_mut(length);
    let Place {
        inverse_radius,
        lapse,
    } = Place::at(x);
    let lapse = if lapse < UNDERFLOW { 0.0 } else { lapse };
    (u[0], square[0]) = (inverse_radius, inverse_radius * inverse_radius);
    for j in 1..length {
        let rest = if j > 1 {
            product_term(square, &u[1..], j - 2)
        } else {
            0.0
        };
        u[j] = (2.0 * rest - lapse * square[j - 1]) / j as f64;
        square[j] = product_term(u, u, j);
    }
    series
}

impl Potential for ReggeWheeler {
    /// `U = -d/dx (l(l+1) u + (1 - s^2) u^2)`.
    fn taylor(&self, x: f64, coefficients: &mut [f64]) {
        let [multipole, sigma] = self.parameters();
        let series = inverse_radius_series(x, coefficients.len() + 1);
        let (u, square) = series.split_at(coefficients.len() + 1);
        for (coefficient, j) in coefficients.iter_mut().zip(1..) {
            *coefficient = -(j as f64) * (multipole * u[j] + sigma * square[j]);
        }
    }

    fn is_single_barrier(&self) -> bool {
        true
    }

    fn multipole(&self) -> Option<u32> {
        Some(self.l)
    }

    fn closed_form(&self) -> Option<ClosedForm> {
        Some(in_inverse_radius(
            &nullcone_generated::regge_wheeler::TABLE,
            self.parameters(),
            [1.0, 0.0],
        ))
    }
}

impl Potential for Zerilli {
    /// `U = -d/dx (2 lam u / 3 + u^2 - 2 lam^2 (2 lam + 3) / (9 z))`, with `z = lam + 3u`.
    fn taylor(&self, x: f64, coefficients: &mut [f64]) {
        let lam = self.lambda();
        let series = inverse_radius_series(x, coefficients.len() + 1);
        let (u, square) = series.split_at(coefficients.len() + 1);
        let z = lam + 3.0 * u[0];
        let mut pole = vec![2.0 * lam * lam * (2.0 * lam + 3.0) / (9.0 * z); u.len()];
        for (coefficient, j) in coefficients.iter_mut().zip(1..) {
            pole[j] = -3.0 * product_term(&pole, &u[1..], j - 1) / z;
            *coefficient = -(j as f64) * (2.0 * lam / 3.0 * u[j] + square[j] - pole[j]);
        }
    }

    fn is_single_barrier(&self) -> bool {
        true
    }

    fn multipole(&self) -> Option<u32> {
        Some(self.l)
    }

    fn closed_form(&self) -> Option<ClosedForm> {
        let lam = self.lambda();
        Some(in_inverse_radius(
            &nullcone_generated::zerilli::TABLE,
            [lam, 0.0],
            [lam, 3.0],
        ))
    }
}
