//! Green functions of the Regge-Wheeler and Zerilli equations, and the self-forces and fluxes that
//! follow from them.
//!
//! Units are G = c = M = 1, and `x = r + 2 ln(r/2 - 1)`. The base point (r0, x0) is the later one,
//! the field point is (r, x), and t >= 0 is the time lag between them. With `D = x - x0` and the
//! null coordinates `a = t - D` and `b = t + D`, a mode g of the potential U obeys
//!
//! ```text
//! d_a d_b g = -U(x) g / 4        g = 1/2 on the cone, and 0 outside it
//! ```
//!
//! | For | Start at |
//! |---|---|
//! | Modes and their derivatives | [`Solver`] |
//! | Another wave equation | [`Formula`], [`potential!`], [`Potential`] |
//! | Coupled, damped or complex equations, and Teukolsky's | [`System`], [`Teukolsky`] |
//! | Quasinormal frequencies, greybody factors, walls | [`RadialSolver`] |
//! | A fit to a ring-down | [`Ringdown`] |
//! | The four-dimensional Green function | [`Green`], [`Geodesic`] |
//! | The scalar self-force | [`SelfForceSolver`], [`ScatteringSolver`] |
//! | Worldlines | [`Geodesic`], [`FreeFall`], [`Circle`], [`Tabulated`], [`Worldline`] |
//! | Gravitational waveforms | [`Observer`], [`Orbit`] |
//! | Gravitational fluxes | [`FluxSolver`] |
//! | The redshift invariant | [`RedshiftSolver`] |
//! | Limits, progress and cancelling | [`Control`] |

// The code that the macros generate refers to this crate as `nullcone`, even inside it.
extern crate self as nullcone;

// Each module uses only those that are listed before it.

mod error;

mod names;

mod limits;

mod control;

mod numerics;

mod wave;

mod spacetime;

mod radial;

mod worldline;

mod green;

mod observables;

#[cfg(feature = "stages")]
#[doc(hidden)]
pub mod stages;

#[cfg(test)]
mod vector_paths;

pub use control::{Control, Stage};
pub use error::{Error, Result};
pub use green::direct::DirectPart;
pub use green::observer::Observer;
pub use green::spike::Spike;
pub use green::sum::{Filter, Green, GreenValue};
pub use green::terms::Covector;
pub use limits::Limits;
pub use nullcone_macros::{centred_scheme, one_sided_scheme, potential};
pub use num_complex::Complex64;
pub use numerics::double_double::DoubleDouble;
pub use numerics::estimate::Estimate;
pub use observables::flux::FluxSolver;
pub use observables::flux::master_function::MasterFunction;
pub use observables::flux::result::{Flux, FluxMethod, ModeRadiation, Radiation, TotalFlux};
pub use observables::inspiral::{Inspiral, InspiralPoint, InspiralSolver};
pub use observables::redshift::{Redshift, RedshiftSolver};
pub use observables::scattering::{ForceOnOrbit, Scattering, ScatteringSolver};
pub use observables::self_force::result::{Method, SelfForce};
pub use observables::self_force::solver::SelfForceSolver;
pub use observables::surrogate::Surrogate;
pub use observables::waves::strain::Strain;
pub use observables::waves::waveform::Polarisations;
pub use radial::ends::{End, Wall};
pub use radial::exact_tail::ExactTail;
pub use radial::frequency::{ComplexEstimate, frequency_green};
pub use radial::greybody::{Emission, Greybody, Statistics};
pub use radial::growth::growth_rate;
pub use radial::problem::RadialSolver;
pub use radial::ringdown::{Pole, Ringdown};
pub use radial::spectrum::{Coverage, QuasinormalMode, Search, Spectrum};
pub use radial::tail::Tail;
pub use spacetime::formula::horizons::Horizon;
pub use spacetime::formula::{Formula, FormulaPotential};
pub use spacetime::lorenz::Lorenz;
pub use spacetime::poschl_teller::PoschlTeller;
pub use spacetime::potentials::{ReggeWheeler, Zerilli};
pub use spacetime::schwarzschild::tortoise;
pub use spacetime::teukolsky::Teukolsky;
pub use wave::initial_data::hadamard::Hadamard;
pub use wave::plan::InitialData;
pub use wave::problem::closed_form::ClosedForm;
pub use wave::problem::derivative::Derivative;
pub use wave::problem::features::NarrowFeature;
pub use wave::problem::late_tail::LateTail;
pub use wave::problem::points::Points;
pub use wave::problem::potential::{Continuation, Potential};
pub use wave::problem::radial_map::{Position, Spacetime};
pub use wave::problem::system::{Matrix, System};
pub use wave::scheme::{Scheme, Stencil};
pub use wave::solve::convergence::Convergence;
pub use wave::solve::solution::{Plan, Solution};
pub use wave::solve::solver::Solver;
pub use worldline::circle::Circle;
pub use worldline::free_fall::FreeFall;
pub use worldline::free_fall::constants::ConstantsOfMotion;
pub use worldline::geodesic::{Geodesic, Moving};
pub use worldline::orbit::Orbit;
pub use worldline::tabulated::Tabulated;
pub use worldline::{Acceleration, Event, Waypoint, Worldline};

/// Complex double-double arithmetic, exported for the tests. It is not part of the supported
/// interface.
#[doc(hidden)]
pub use numerics::double_double::ComplexDoubleDouble;

/// The items that macro-generated code refers to. They are not part of the supported interface.
#[doc(hidden)]
pub mod __expansion {
    pub use nullcone_formula::{Function, Operation, Step, Tape};
    pub use nullcone_generated::{CentredTable, ClosedForm, OneSidedTable, RadialFunction};

    pub use crate::spacetime::formula::{Anchor, Compiled, Expanded};
    pub use crate::wave::problem::system::{Entry, Matrix};
    pub use crate::wave::scheme::centred_kernel::{CentredKernel, CentredSum};
    pub use crate::wave::scheme::one_sided_kernel::{OneSidedKernel, OneSidedSum};
    pub use crate::wave::scheme::{
        PreciseTable, expanded_centred as centred, expanded_one_sided as one_sided,
    };
}
