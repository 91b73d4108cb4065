//! The driver that computes each mode to a tolerance, and checks the result.
//!
//! In: a [`Solver`](solver::Solver) with its settings, potentials, and points.
//! Out: a [`Solution`](solution::Solution) for each potential.
//!
//! | Module | Its part |
//! |---|---|
//! | [`solver`] | The entry points, and the builder from which the checked [`settings`] come |
//! | [`batch`] | Plans the modes, checks them against the limits, and spreads them over threads |
//! | [`mode`] | One mode: an evolution, and past the [`junction`] its tail |
//! | [`task`] | One evolution: runs are made until two agree |
//! | [`run`] | One run: the initial data, the grid, and the samples |
//! | [`columns`] | Turns samples into g and its derivatives |
//! | [`solution`] | What is returned |
//! | [`convergence`] | Measures the order of a scheme from three steps |

pub mod batch;
mod columns;
pub mod convergence;
mod junction;
mod mode;
pub mod run;
pub mod settings;
pub mod solution;
pub mod solver;
mod task;
