//! Numerical tools that know no physics.

pub mod chebyshev;
pub mod estimate;
pub mod parallel;
pub mod series;
pub mod simd;
