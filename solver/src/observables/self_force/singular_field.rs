//! The regularisation parameter B: the large-l limit of the modes of the field Phi and of the
//! force, on a geodesic.
//!
//! With the lapse f, `u = dr/dtau`, `s^2 = r0^2 + L^2`, and k and e the elliptic integrals K/pi and
//! E/pi of parameter `L^2/s^2` (Barack and Ori, arXiv:gr-qc/0204093):
//!
//! ```text
//! B_Phi = 2k/s
//! B_t   = E u r0 (k - 2e) / s^3
//! B_r   = r0 ((u^2 - 2E^2) k + (u^2 + E^2) e) / (f s^3)
//! B_phi = u r0 (k - e) / (L s)
//! ```

use crate::green::terms::{Covector, WithGradient};
use crate::spacetime::schwarzschild::lapse;
use crate::worldline::Event;

/// The regularisation parameter B (the modes' large-l limit) of the field Phi and of the force, for
/// the geodesic through this `base` point.
pub fn constant(base: Event) -> WithGradient {
    let (r0, f, rate) = (base.radius, lapse(base.radius), base.proper_rate());
    let (energy, u) = (f / rate, base.radial_velocity / rate);
    let angular_momentum = r0 * r0 * base.angular_velocity / rate;
    let s = r0.hypot(angular_momentum);

    let parameter = (angular_momentum / s).powi(2);
    let Elliptic { k, gap } = Elliptic::new(parameter, r0 / s);
    let e = k - parameter * gap;
    let (u_squared, energy_squared) = (u * u, energy * energy);
    let radial = (u_squared - 2.0 * energy_squared) * k + (u_squared + energy_squared) * e;
    let common = r0 / s.powi(3);
    WithGradient {
        value: 2.0 * k / s,
        gradient: Covector {
            t: common * energy * u * (k - 2.0 * e),
            r: common * radial / f,
            phi: common * u * angular_momentum * gap,
        },
    }
}

/// The complete elliptic integrals `k = K(m)/pi` and `e = E(m)/pi` of one parameter m.
struct Elliptic {
    k: f64,
    /// `(k - e) / m`, computed without cancellation as m tends to 0.
    gap: f64,
}

impl Elliptic {
    /// Computes the elliptic integrals by the arithmetic-geometric mean of 1 and
    /// `complement = sqrt(1 - m)`.
    fn new(parameter: f64, complement: f64) -> Self {
        /// The number of iterations of the arithmetic-geometric mean. Each doubles the correct
        /// digits.
        const ROUNDS: i32 = 10;
        let (mut arithmetic, mut geometric) = (1.0, complement);
        // `square` is `((a - g)/2)^2 / m`, for the previous arithmetic and geometric means a and g.
        let mut square = 1.0;
        let mut sum = 0.5;
        for round in 0..ROUNDS {
            (arithmetic, geometric) = (
                (arithmetic + geometric) / 2.0,
                (arithmetic * geometric).sqrt(),
            );
            square = parameter * (square / (4.0 * arithmetic)).powi(2);
            sum += 2_f64.powi(round) * square;
        }
        let k = 0.5 / arithmetic;
        Self { k, gap: k * sum }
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
            let found = Elliptic::new(parameter, (1.0 - parameter).sqrt());
            assert!(
                (found.k - k).abs() < 1e-14 && (found.gap - gap).abs() < 1e-14,
                "{parameter}"
            );
        }
    }
}
