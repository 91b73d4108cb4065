//! From each kind of request to its table.
//!
//! The first four modules turn settings into what the solver takes, and give a table its axes. Each
//! of the others has a function `run` for one kind of request.

pub mod field;
pub mod mode_points;
pub mod multipoles;
pub mod orbit;

pub mod convergence;
pub mod direct;
pub mod flux;
pub mod frequency;
pub mod green;
pub mod modes;
pub mod self_force;
pub mod tail;
