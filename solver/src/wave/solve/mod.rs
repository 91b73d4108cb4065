//! From a tolerance to a checked result.
//!
//! In: a [`Solver`](solver::Solver) with its settings, potentials, and points.
//! Out: a [`Solution`](solution::Solution) for each potential.
//!
//! | Module | Its part |
//! |---|---|
//! | [`solver`] | The settings, and the entry points |
//! | [`batch`] | Plans every mode, holds them against the limits, and spreads them over the threads |
//! | [`task`] | One mode: runs are made until two agree |
//! | [`run`] | One run: the strip, the grid, and the samples |

pub mod batch;
pub mod convergence;
mod request;
pub mod run;
pub mod solution;
pub mod solver;
mod task;
