//! Modes of the Green function, to a tolerance.

pub mod convergence;
pub mod problem;
mod run;
pub mod solution;
pub mod solver;
mod task;
