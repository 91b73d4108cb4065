//! The gravitational waves of any equatorial geodesic, as an [observer](crate::Observer) sees them.
//!
//! Let `side` be 1 at infinity and -1 on the horizon, and `v = dx/dt`. With the Green function G
//! and the coefficients s_1 and s_2 of the particle's [source](super::source), the master function
//! Psi at the observer's time u is
//!
//! ```text
//! Psi(u) = integral (-s_1 G + s_2 G_x) dt  +  side s_2 / (2 (1 - side v))
//! ```
//!
//! The integral covers the part of the orbit inside the observer's past light cone, and the last
//! term is evaluated where the orbit crosses that cone.
//!
//! | Module | Its part |
//! |---|---|
//! | [`sectors`] | The requested modes, grouped by the evolutions that they share |
//! | [`waveform_integral`] | The integral for Psi at one u, for a non-periodic orbit |
//! | [`interpolation`] | Piecewise polynomials in u through the waveform |
//! | [`strain`] | The integral or its interpolant at many u, with errors |
//! | [`memory`] | The waveform's limits long before and after an encounter |
//! | [`receiver`], [`transforms`] | The Fourier transforms of G, for a bound orbit |
//! | [`harmonics`] | The Fourier series of Psi, from those transforms |
//! | [`waveform`] | h_lm of any orbit at any times, and the two polarisations |

pub mod harmonics;
pub mod interpolation;
pub mod memory;
pub mod receiver;
pub mod sectors;
pub mod strain;
pub mod transforms;
pub mod waveform;
pub mod waveform_integral;

use num_complex::Complex64;

use super::source::lambda;
use crate::error::{Error, Result};
use crate::green::observer::evolution::Sector;

/// The number of polynomial patches of the evolved Green function that one quadrature panel may
/// span.
const PATCHES_IN_PANEL: f64 = 6.0;

/// The factor that converts the master function Psi to the strain h_lm: `sqrt((l+2)!/(l-2)!) / 2`,
/// times -i for odd parity.
pub fn strain_factor(sector: Sector) -> Complex64 {
    let lam = lambda(sector.l);
    let size = (lam * (lam + 1.0)).sqrt();
    if sector.is_even {
        size.into()
    } else {
        Complex64::new(0.0, -size)
    }
}

/// Fails if a `value` from the waves of a `sector` (one l and parity) has overflowed or become NaN.
fn require_finite(value: f64, sector: Sector) -> Result<()> {
    if value.is_finite() {
        return Ok(());
    }
    Err(Error::Inaccurate(format!(
        "the waves of l = {} are past the range of a double on this orbit; lower `l`",
        sector.l
    )))
}
