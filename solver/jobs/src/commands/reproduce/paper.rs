//! The base point and the orbit shared by the tables and figures of arXiv:2010.15818.

use nullcone::{Geodesic, Moving};

use crate::failure::Result;

/// The radius of the base point, in everything but the fluxes.
pub const BASE_RADIUS: f64 = 6.0;

/// Returns the eccentric orbit p = 7.2, e = 0.5, moving outward at the base point.
pub fn eccentric_orbit() -> Result<Geodesic> {
    Ok(Geodesic::through(7.2, 0.5, BASE_RADIUS, Moving::Outward)?)
}
