//! The source of a master function, for a unit mass on a circular orbit.
//!
//! It is `s_1 delta(x - x0) + s_2 delta'(x - x0)`, with `s_1 = G/f + (df/dr) F/f^2` and
//! `s_2 = F/f^2`. F and G are those of Hopper and Evans (2010), as arXiv:2010.15818 gives them, but
//! for the factor 1/E in the last term of the even G.

use std::f64::consts::PI;

use crate::numerics::legendre::equatorial_harmonic;
use crate::spacetime::schwarzschild::lapse;

/// The strengths of the two delta functions.
#[derive(Clone, Copy)]
pub struct Source {
    pub s_1: f64,
    pub s_2: f64,
}

impl Source {
    /// That of the Zerilli function for even l + m, and of the Regge-Wheeler one for odd.
    pub fn circular(r: f64, l: u32, m: u32) -> Self {
        let f = lapse(r);
        let (energy, angular_momentum) = (f * (r / (r - 3.0)).sqrt(), r / (r - 3.0).sqrt());
        let (degree, order) = (f64::from(l), f64::from(m));
        let lam = (degree - 1.0) * (degree + 2.0) / 2.0;
        let factor = 8.0 * PI / (lam + 1.0);

        let (big_f, big_g);
        if (l + m) % 2 == 1 {
            let dy_dtheta =
                ((degree - order) * (degree + order + 1.0)).sqrt() * equatorial_harmonic(l, m + 1);
            let common = factor / lam * f * angular_momentum / r * dy_dtheta;
            big_f = common * f;
            big_g = -common / r;
        } else {
            let (y, z) = (equatorial_harmonic(l, m), lam + 3.0 / r);
            let y_phi_phi = (lam + 1.0 - order * order) * y;
            let of_rotation = f * f * angular_momentum.powi(2) / (r.powi(3) * energy);
            let of_mass = f * energy * (lam * (lam + 1.0) * r * r + 6.0 * lam * r + 15.0)
                / (z * z * r.powi(3));
            big_f = factor / z * f * f * energy * y;
            big_g = factor * ((of_rotation * f / z - of_mass) * y - of_rotation / lam * y_phi_phi);
        }
        Self {
            s_1: big_g / f + 2.0 * big_f / (r * f).powi(2),
            s_2: big_f / (f * f),
        }
    }
}
