//! The gravitational waves of any equatorial geodesic, as an [observer](crate::Observer) sees them.
//!
//! Let `side` be 1 at infinity and -1 on the horizon, and `v = dx/dt`. With the particle's
//! [source](super::source), the master function at the observer's time u is
//!
//! ```text
//! Psi(u) = integral (-s_1 G + s_2 G_x) dt  +  side s_2 / (2 (1 - side v))
//! ```
//!
//! The integral is over all of the orbit that lies behind the observer's front, and the last term
//! is taken where the orbit crosses that.
//!
//! | Module | Its part |
//! |---|---|
//! | [`sectors`] | The modes that are wanted, sorted by the evolutions that they share |
//! | [`signal`] | That integral at one u, for an orbit that does not repeat |
//! | [`interpolation`] | Polynomials in u through such values |
//! | [`strain`] | The integral or its polynomial at many u, with their errors |
//! | [`memory`] | Its limits long before and after |
//! | [`receiver`], [`transforms`] | The Fourier transforms of G, for an orbit that repeats |
//! | [`harmonics`] | The Fourier series of Psi that follows from those |
//! | [`waveform`] | h_lm of any orbit at any times, and the two polarisations |

pub mod harmonics;
pub mod interpolation;
pub mod memory;
pub mod receiver;
pub mod sectors;
pub mod signal;
pub mod strain;
pub mod transforms;
pub mod waveform;

use num_complex::Complex64;

use super::source::lambda;
use crate::error::{Error, Result};
use crate::green::observer::evolution::Sector;

/// A panel of an integral may span so many patches of an evolution.
const PATCHES_IN_PANEL: f64 = 6.0;

/// What turns Psi into h_lm. It is `sqrt((l+2)!/(l-2)!) / 2`, times -i in the odd sector.
pub fn strain_factor(sector: Sector) -> Complex64 {
    let lam = lambda(sector.l);
    let size = (lam * (lam + 1.0)).sqrt();
    if sector.is_even {
        size.into()
    } else {
        Complex64::new(0.0, -size)
    }
}

/// Fails if a `value` from the waves of a `sector` has overflowed or become NaN.
fn require_finite(value: f64, sector: Sector) -> Result<()> {
    if value.is_finite() {
        return Ok(());
    }
    Err(Error::Inaccurate(format!(
        "the waves of l = {} are past the range of a double on this orbit; lower `l`",
        sector.l
    )))
}
