//! General numerical tools, with no physics in them.

pub mod barycentric;
pub mod bisection;
pub mod chebyshev;
pub mod complex_lanes;
pub mod double_double;
pub mod estimate;
pub mod extrema;
pub mod grading;
pub mod jet;
pub mod lagrange;
pub mod lanes;
pub mod legendre;
pub mod newton;
pub mod parallel;
pub mod pencil;
pub mod quadrature;
pub mod real;
pub mod runs;
pub mod scalar;
pub mod series;
pub mod simd;
pub mod slide;
pub mod spin_weighted;
pub mod stepper;
