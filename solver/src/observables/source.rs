//! The source of a master function, for a unit mass on any equatorial geodesic.
//!
//! The source is `s_1 delta(x - x_p) + s_2 delta'(x - x_p)`, for the particle at x_p. A_0, A_1, A_2
//! and B are coefficients that all m share. Let Y be `Y_lm` at the particle for Zerilli's equation,
//! and `dY_lm/dtheta` for Regge and Wheeler's. With the lapse f and `lam = (l-1)(l+2)/2`,
//!
//! ```text
//! s_1 = -c conj((A_0 + i m A_1 - m^2 A_2) Y)      s_2 = c B conj(Y)
//! c = 8 pi f / (E lam (lam+1))
//! ```
//!
//! A unit scalar charge has only A_0 = 1, with `c = 4 pi f / (E r)`.
//!
//! On a circular orbit these are the sources of Hopper and Evans (2010) as arXiv:2010.15818 gives
//! them, except for the factor 1/E in the last term of their even-parity source coefficient G.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::green::observer::evolution::Sector;
use crate::numerics::legendre::equatorial_harmonic;
use crate::spacetime::schwarzschild::lapse;
use crate::worldline::orbit::Particle;

/// The coefficients s_1 and s_2 in the point source `s_1 delta(x - x_p) + s_2 delta'(x - x_p)` of a
/// particle at x_p.
#[derive(Clone, Copy)]
pub struct Source {
    pub s_1: Complex64,
    pub s_2: Complex64,
}

/// The coefficients of a particle's source that all m of one l and parity share. A_n goes with m^n
/// in the delta term, and B is in the delta' term. With the lapse f, `lam = (l-1)(l+2)/2`,
/// `z = lam + 3/r`, `N = 1 + L^2/r^2` and `w = dr/dtau`:
///
/// ```text
/// even   A_0 = lam (N (lam (lam+1) r + 4 lam + 6 - 3/r) - 6 E^2) / (r z)^2
///              + L^2 (lam + 1 - lam f/z) / r^3
///        A_1 = -2 lam L w / (r^2 z)         A_2 = L^2 / r^3       B = lam N / z
/// odd    A_0 = L (2 E^2 + f - N (2 - 5/r)) / (E r^2)
///        A_1 = -L^2 w / (E r^3)             A_2 = 0               B = L N / (E r)
/// ```
#[derive(Clone, Copy)]
pub struct Coupling {
    a_0: f64,
    a_1: f64,
    a_2: f64,
    b: f64,
    c: f64,
    /// The phase factor `exp(-i phi)` at the particle's azimuth.
    turn: Complex64,
}

/// An azimuthal number m >= 0, with the source's angular factor on the equator at phi = 0: `Y_lm`
/// for even parity, and `dY_lm/dtheta` for odd.
#[derive(Clone, Copy)]
pub struct Order {
    pub m: u32,
    harmonic: f64,
}

impl Order {
    pub fn new(l: u32, m: u32) -> Self {
        let harmonic = if Sector::of(l, m).is_even {
            equatorial_harmonic(l, m)
        } else {
            (f64::from(l - m) * f64::from(l + m + 1)).sqrt() * equatorial_harmonic(l, m + 1)
        };
        Self { m, harmonic }
    }
}

/// The constant `lam = (l-1)(l+2)/2` of the master equations.
pub fn lambda(l: u32) -> f64 {
    (f64::from(l) - 1.0) * (f64::from(l) + 2.0) / 2.0
}

impl Coupling {
    pub fn new(sector: Sector, particle: Particle) -> Self {
        let Particle {
            energy,
            momentum,
            radius: r,
            radial_speed: w,
            angle,
        } = particle;
        let (lam, f, n) = (lambda(sector.l), lapse(r), particle.tangential_factor());
        let c = 8.0 * PI * f / (energy * lam * (lam + 1.0));
        let turn = Complex64::cis(-angle);
        if sector.is_scalar {
            let c = if sector.is_even {
                4.0 * PI * f / (energy * r)
            } else {
                0.0
            };
            return Self {
                a_0: 1.0,
                a_1: 0.0,
                a_2: 0.0,
                b: 0.0,
                c,
                turn,
            };
        }
        let of_rotation = momentum * momentum / r.powi(3);
        if !sector.is_even {
            let of_mass = 2.0 * energy * energy + f - n * (2.0 - 5.0 / r);
            return Self {
                a_0: momentum * of_mass / (energy * r * r),
                a_1: -of_rotation * w / energy,
                a_2: 0.0,
                b: momentum * n / (energy * r),
                c,
                turn,
            };
        }
        let z = lam + 3.0 / r;
        let of_mass =
            n * (lam * (lam + 1.0) * r + 4.0 * lam + 6.0 - 3.0 / r) - 6.0 * energy * energy;
        Self {
            a_0: lam * of_mass / (r * z).powi(2) + of_rotation * (lam + 1.0 - lam * f / z),
            a_1: -2.0 * lam * momentum * w / (r * r * z),
            a_2: of_rotation,
            b: lam * n / z,
            c,
            turn,
        }
    }

    /// The coefficients s_1 of delta and s_2 of delta' in the particle's source, for the azimuthal
    /// number `order.m`.
    pub fn source(&self, order: Order) -> Source {
        let m = f64::from(order.m);
        let common = self.turn.powu(order.m) * (self.c * order.harmonic);
        Source {
            s_1: -common * Complex64::new(self.a_0 - m * m * self.a_2, -m * self.a_1),
            s_2: common * self.b,
        }
    }
}
