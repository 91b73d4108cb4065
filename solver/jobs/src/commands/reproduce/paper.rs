//! The base point and the orbit that the paper's tables and figures share.

use nullcone::{Geodesic, Moving};

use crate::failure::Result;

/// The radius of the base point, in everything but the fluxes.
pub const BASE_RADIUS: f64 = 6.0;

/// Returns the eccentric orbit, p = 7.2 and e = 0.5, on its way out through the base point.
pub fn eccentric_orbit() -> Result<Geodesic> {
    Ok(Geodesic::through(7.2, 0.5, BASE_RADIUS, Moving::Outward)?)
}
