//! Stage 1, the mathematics: from an order or a formula to exact numbers and rational functions.

pub mod centred;
pub mod hadamard;
pub mod one_sided;
pub mod radial;
pub mod rational;
pub mod series;
pub mod stability;
pub mod system;
