//! What a physicist measures: self-forces and fluxes.

pub mod flux;
pub mod self_force;
mod source;
