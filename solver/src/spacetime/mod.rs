//! What turns a radius r into the coordinate x and the potential U of a wave equation.
//!
//! In: radii and mode numbers. Out: [`Points`](crate::Points) on the line, and a
//! [`Potential`](crate::Potential).

pub mod branch_cut;
mod closed_forms;
pub mod formula;
pub mod light_ring;
pub mod poschl_teller;
pub mod potentials;
pub mod radial;
pub mod schwarzschild;

/// A potential below this counts as zero, which keeps subnormal numbers out of the arithmetic.
const UNDERFLOW: f64 = 1e-100;
