//! The memory: the constants to which a waveform at infinity tends, long before and after an
//! encounter.
//!
//! A particle that arrives or leaves with asymptotic speed V at the azimuth phi has the following
//! master function, with `y = 1/V` and the Legendre function Q_l:
//!
//! ```text
//! Psi = (+-1)^l 16 pi E V (y^2 - 1)^2 Q_l''(y) conj(Y_lm(pi/2, phi)) (l-2)! / (l+2)!
//! ```
//!
//! The upper sign is for the outgoing end. Psi is 0 for odd parity, for an end on a horizon, and if
//! V is 0.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::strain_factor;
use crate::green::observer::evolution::Sector;
use crate::numerics::legendre::{equatorial_harmonic, second_kind_curvature};
use crate::observables::source::Order;
use crate::worldline::orbit::open::{End, OpenOrbit};

/// The limits of the strain h_lm long before an encounter, and long after it.
#[derive(Clone, Copy, Default)]
pub struct Memory {
    pub before: Complex64,
    pub after: Complex64,
}

/// The early and late limits of the strain h_lm, for one mode of an unbound `orbit`.
pub fn memory(orbit: &OpenOrbit, sector: Sector, order: Order) -> Memory {
    let energy = orbit.at(0.0).energy;
    if !sector.is_even || energy <= 1.0 {
        return Memory::default();
    }
    let (l, momentum_squared) = (sector.l, (energy - 1.0) * (energy + 1.0));
    let momentum = momentum_squared.sqrt();
    let curvature = second_kind_curvature(l, (energy + 1.0) / momentum);
    // `strain_factor` is `sqrt((l+2)! / (l-2)!) / 2`, so dividing by it supplies the factorials of
    // the strain h_lm.
    let size =
        4.0 * PI * momentum * curvature / momentum_squared.powi(2) / strain_factor(sector).re;

    let at = |end: End| {
        if end.is_on_horizon {
            return Complex64::ZERO;
        }
        let phase = -f64::from(order.m) * orbit.asymptotic_angle(end);
        let sign = end.time.signum().powi(l as i32);
        Complex64::cis(phase) * (sign * size * equatorial_harmonic(l, order.m))
    };
    Memory {
        before: at(orbit.start),
        after: at(orbit.end),
    }
}
