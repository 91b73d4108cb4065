//! From the grid to the values and derivatives at the user's points.

pub mod derivative;
pub mod lagrange;
pub mod sampler;
