//! Stage 1, the mathematics: from an order or an index k to exact numbers and polynomials.

pub mod centred;
pub mod hadamard;
pub mod one_sided;
pub mod radial;
pub mod stability;
