//! Modes of the Green function, to a tolerance.

pub mod convergence;
pub mod problem;
pub mod run;
pub mod solution;
pub mod solver;
mod task;
#[cfg(test)]
mod vector_paths;
