//! Green functions of the Regge-Wheeler and Zerilli equations, and the self-forces and fluxes that
//! follow from them.
//!
//! Units are G = c = M = 1, and `x = r + 2 ln(r/2 - 1)`. The base point (r0, x0) is the later one,
//! the field point is (r, x), and t >= 0 is the lag between them. With `D = x - x0`, `a = t - D` and
//! `b = t + D`, a mode obeys
//!
//! ```text
//! d_a d_b g = -U(x) g / 4        g = 1/2 on the cone, and 0 outside it
//! ```
//!
//! | For | Start at |
//! |---|---|
//! | Modes and their derivatives | [`Solver`] |
//! | Another wave equation | [`Potential`] |
//! | The four-dimensional Green function | [`Green`], [`Geodesic`] |
//! | The scalar self-force | [`SelfForceSolver`] |
//! | Gravitational fluxes | [`fluxes`] |
//! | Limits, progress and cancelling | [`Control`] |

// The macros name this crate by its public path.
extern crate self as nullcone;

mod control;
mod error;
mod evolution;
mod geometry;
mod green;
mod initial_data;
mod modes;
mod names;
mod numerics;
mod observables;
mod plan;
mod potential;
mod sampling;

pub use control::{Control, Limits, Stage};
pub use error::{Error, Result};
pub use evolution::scheme::{Scheme, Stencil};
pub use geometry::geodesic::{Geodesic, Moving};
pub use geometry::points::Points;
pub use geometry::tortoise::tortoise;
pub use geometry::worldline::{Event, Worldline};
pub use green::direct::DirectPart;
pub use green::frequency::frequency_green;
pub use green::sum::{Filter, Green, GreenValue};
pub use green::tail::Tail;
pub use initial_data::InitialData;
pub use initial_data::hadamard::Hadamard;
pub use modes::convergence::Convergence;
pub use modes::solution::{Plan, Solution};
pub use modes::solver::Solver;
pub use nullcone_macros::{centred_scheme, one_sided_scheme};
pub use num_complex::Complex64;
pub use numerics::estimate::Estimate;
pub use observables::flux::{Flux, MasterFunction, Radiation, fluxes};
pub use observables::self_force::{Method, SelfForce, SelfForceSolver};
pub use potential::{ClosedForm, NarrowFeature, PoschlTeller, Potential, ReggeWheeler, Zerilli};
pub use sampling::derivative::Derivative;

/// What the macros' output names. It is not part of the supported interface.
#[doc(hidden)]
pub mod __expansion {
    pub use nullcone_generated::{CentredTable, OneSidedTable, Row};

    pub use crate::evolution::centred::{CentredKernel, CentredSum};
    pub use crate::evolution::one_sided::{OneSidedKernel, OneSidedSum};
    pub use crate::evolution::scheme::{centred, one_sided};
}

#[cfg(feature = "stages")]
#[doc(hidden)]
pub mod stages;
