//! The field of a particle on a bound geodesic, at the particle, as a sum over its harmonics.
//!
//! Mode (l, m) has the frequencies `omega = m Omega_phi + k Omega_r` for whole k. Inside the orbit
//! its field is a sum of ingoing solutions of the radial equation, and outside it of outgoing ones.
//! Each sum also holds within the orbit's range of radii, up to the particle. These are the
//! extended homogeneous solutions of Barack, Ori and Sago, arXiv:0808.2315.
//!
//! The terms cancel as a power l of the ratio of two radii. So the inner sum is used at small radii
//! and the outer one at large, and double-double takes over where that is not enough.
//!
//! | Module | Its part |
//! |---|---|
//! | [`orbit`] | The geodesic in double-double, and the nodes of a mean over it |
//! | [`field`], [`gravity`] | The sources and the forces of a scalar charge and of a mass |
//! | [`harmonics`] | The field of a few harmonics |
//! | [`sector_sum`], [`multipole`] | The sum over m and k, for one l |
//! | [`evolved`] | The same for a mass, by convolution with the Green function |

pub mod evolved;
pub mod field;
mod gravity;
mod harmonics;
pub mod multipole;
pub mod orbit;
mod sector_sum;
