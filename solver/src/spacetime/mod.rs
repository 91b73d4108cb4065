//! Spacetimes: the map from the radius r to the tortoise coordinate x, and the potentials U(x).
//!
//! In: radii and mode numbers. Out: [`Points`](crate::Points) on the line, and a
//! [`Potential`](crate::Potential).

pub mod closed_forms;
pub mod formula;
pub mod light_ring;
pub mod lorenz;
pub mod polynomial;
pub mod poschl_teller;
pub mod potentials;
pub mod schwarzschild;
pub mod teukolsky;

/// The magnitude below which a potential is set to zero, to keep subnormal numbers out of the sums.
const UNDERFLOW: f64 = 1e-100;
