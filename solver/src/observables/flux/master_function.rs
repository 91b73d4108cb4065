//! The master function Psi at a particle on a circular orbit, from the radial equation.
//!
//! Let `y_in` and `y_up` be `psi_x / psi` at the particle, for the radial solutions psi that leave
//! into the horizon and to infinity. s_1 and s_2 multiply delta and delta' in the particle's
//! source. Just outside the particle,
//!
//! ```text
//! Psi = (-s_1 + s_2 y_in) / (y_in - y_up)        Psi_x = y_up Psi
//! ```
//!
//! Just inside it, exchange `in` and `up` everywhere except in `y_in - y_up`.

use num_complex::Complex64;

use crate::control::Control;
use crate::error::Result;
use crate::green::observer::evolution::Sector;
use crate::numerics::runs::Runs;
use crate::observables::source::{Coupling, Order, Source};
use crate::observables::waves::transforms::FromRadialEquation;
use crate::spacetime::schwarzschild::Place;
use crate::wave::problem::coordinates::{Side, Sides};
use crate::worldline::bound::BoundOrbit;

/// The safety factor on the difference from a second, error-checking run with shorter radial steps.
const SAFETY: f64 = 3.0;
/// The model of the master function's relative round-off error counts
/// `ROUNDINGS + ROUNDINGS_PER_L * l` roundings for the radial integration.
const ROUNDINGS: f64 = 50.0;
const ROUNDINGS_PER_L: f64 = 10.0;

/// A master function at the particle, at t = phi = 0. Its time dependence is `exp(-i omega t)`.
///
/// Psi is the Zerilli-Moncrief function for even l + m, and the Cunningham-Price-Moncrief function
/// for odd. It comes from the radial equation, whichever method gives the flux.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MasterFunction {
    /// The master function Psi.
    pub value: Complex64,
    /// The derivative of the master function Psi in the tortoise coordinate.
    pub slope: Complex64,
    /// The absolute errors of `value` and of `slope`.
    pub errors: [f64; 2],
}

/// The master function of the mode `(l, m)` just inside and just outside the particle on a circular
/// `orbit`. m must not be 0.
pub fn at_particle(
    orbit: &BoundOrbit,
    (l, m): (u32, i32),
    control: &Control,
) -> Result<Sides<MasterFunction>> {
    let (sector, size) = (Sector::of(l, m.unsigned_abs()), m.unsigned_abs());
    let Source { s_1, s_2 } =
        Coupling::new(sector, orbit.at_periapsis()).source(Order::new(l, size));
    let (omega, place) = (
        f64::from(size) * orbit.angular_frequency(),
        Place::at_radius(orbit.p),
    );
    let radial = FromRadialEquation { sector, control };
    let runs = Runs::make(|is_check| radial.log_slopes(omega, place, is_check))?;

    // The mode of -m is `(-1)^m conj(Psi_m)`, where Psi_m is the master function of m.
    let with_sign = |psi: Complex64| {
        if m < 0 {
            psi.conj() * f64::from((-1_i32).pow(size))
        } else {
            psi
        }
    };
    Ok(Sides::from_fn(|side| {
        let other = match side {
            Side::Left => Side::Right,
            Side::Right => Side::Left,
        };
        let Runs { run, check } = runs.map(|y| {
            let value = (s_2 * y[other] - s_1) / (y.left - y.right);
            [value, value * y[side]].map(with_sign)
        });
        let of_slope = s_2 * runs.run[other];
        let cancellation = (s_1.norm() + of_slope.norm()) / (of_slope - s_1).norm();
        let rounding = f64::EPSILON * (ROUNDINGS + ROUNDINGS_PER_L * f64::from(l)) * cancellation;
        MasterFunction {
            value: run[0],
            slope: run[1],
            errors: [0, 1].map(|i| SAFETY * (run[i] - check[i]).norm() + rounding * run[i].norm()),
        }
    }))
}
