//! The regularisation parameter B: the large-l limit of the modes of the field and of the force, on
//! a geodesic.
//!
//! Let f be the lapse, `u = dr/dtau` and `s^2 = r0^2 + L^2`. Let k and e be the elliptic integrals
//! K/pi and E/pi of parameter `L^2/s^2`. For a scalar charge (Barack and Ori, arXiv:gr-qc/0204093):
//!
//! ```text
//! B_Phi = 2k/s
//! B_t   = E u r0 (k - 2e) / s^3
//! B_r   = r0 ((u^2 - 2E^2) k + (u^2 + E^2) e) / (f s^3)
//! B_phi = u r0 (k - e) / (L s)
//! ```
//!
//! For a mass in the Lorenz gauge, with `N = s^2/r0^2` (Barack and Sago, arXiv:1002.2386):
//!
//! ```text
//! B_h   = 4k/s
//! B_t   = E u r0 (k + 2 (N - 1) e) / s^3
//! B_r   = -r0 ((E^2 + f N) k + (2 E^2 (N - 1) - f N (2N - 1)) e) / (f s^3)
//! B_phi = u r0 (k - (2N - 1) e) / (L s)
//! ```

use crate::green::terms::{Covector, WithGradient};
use crate::numerics::double_double::DoubleDouble;
use crate::observables::harmonic_field::orbit::State;
use crate::worldline::Event;

/// B for a scalar charge on the geodesic through this `base` point.
pub fn constant(base: Event) -> WithGradient {
    let limit = of_charge(&State::at(base));
    WithGradient::from_fn(|component| limit[component].hi())
}

/// B for the field Phi of a scalar charge, and for its force.
pub fn of_charge(state: &State) -> WithGradient<DoubleDouble> {
    let State {
        radius,
        energy,
        momentum,
        radial_speed: u,
    } = *state;
    let (s, Elliptic { k, e, gap }) = Elliptic::of(state);
    let radial = (u * u - energy * energy * 2.0) * k + (u * u + energy * energy) * e;
    let gradient = Covector {
        t: energy * u * (k - e * 2.0),
        r: radial / state.lapse(),
        phi: u * momentum * gap,
    };
    WithGradient {
        value: k * 2.0 / s,
        gradient: gradient.map(|part| part * radius / (s * s * s)),
    }
}

/// B for `h_uu` of a mass, and for its force.
pub fn of_mass(state: &State) -> WithGradient<DoubleDouble> {
    let State {
        radius,
        energy,
        momentum,
        radial_speed: u,
    } = *state;
    let ((s, Elliptic { k, e, gap }), f) = (Elliptic::of(state), state.lapse());
    let (n, square) = (s * s / (radius * radius), energy * energy);
    let radial = (square + f * n) * k + (square * (n - 1.0) * 2.0 - f * n * (n * 2.0 - 1.0)) * e;
    let gradient = Covector {
        t: energy * u * (k + (n - 1.0) * e * 2.0),
        r: -radial / f,
        phi: u * momentum * (gap - n * e * 2.0),
    };
    WithGradient {
        value: k * 4.0 / s,
        gradient: gradient.map(|part| part * radius / (s * s * s)),
    }
}

/// The complete elliptic integrals `k = K(m)/pi` and `e = E(m)/pi` of one parameter m.
struct Elliptic {
    k: DoubleDouble,
    e: DoubleDouble,
    /// `(k - e) / m`, computed without cancellation as m tends to 0.
    gap: DoubleDouble,
}

impl Elliptic {
    /// The length s of a particle's `state`, and its elliptic integrals.
    fn of(state: &State) -> (DoubleDouble, Self) {
        let s = (state.radius * state.radius + state.momentum * state.momentum).sqrt();
        (
            s,
            Self::new(state.momentum * state.momentum / (s * s), state.radius / s),
        )
    }

    /// Computes the elliptic integrals by the arithmetic-geometric mean of 1 and
    /// `complement = sqrt(1 - m)`.
    fn new(parameter: DoubleDouble, complement: DoubleDouble) -> Self {
        /// The number of iterations of the arithmetic-geometric mean. Each doubles the correct
        /// digits.
        const ROUNDS: i32 = 10;
        let (mut arithmetic, mut geometric) = (DoubleDouble::ONE, complement);
        // `square` is `((a - g)/2)^2 / m`, for the previous arithmetic and geometric means a and g.
        let (mut square, mut sum) = (DoubleDouble::ONE, DoubleDouble::new(0.5));
        for round in 0..ROUNDS {
            (arithmetic, geometric) = (
                (arithmetic + geometric) / 2.0,
                (arithmetic * geometric).sqrt(),
            );
            square = parameter * square * square / (arithmetic * arithmetic * 16.0);
            sum += square * 2_f64.powi(round);
        }
        let k = 0.5 / arithmetic;
        Self {
            k,
            e: k - parameter * k * sum,
            gap: k * sum,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn the_elliptic_integrals_are_their_means_over_the_angle() {
        for parameter in [0.0_f64, 1e-12, 0.3, 0.95] {
            let (mut k, mut gap) = (0.0, 0.0);
            for node in 0..200 {
                let sine_squared = (PI * f64::from(node) / 200.0).sin().powi(2);
                let weight = (1.0 - parameter * sine_squared).sqrt().recip() / 400.0;
                k += weight;
                gap += weight * sine_squared;
            }
            let found = Elliptic::new(parameter.into(), (1.0 - parameter).sqrt().into());
            assert!(
                (found.k - k).abs() < 1e-14 && (found.gap - gap).abs() < 1e-14,
                "{parameter}"
            );
        }
    }
}
