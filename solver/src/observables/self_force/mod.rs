//! The self-force of a unit scalar charge, by convolution over its past worldline. On a bound
//! geodesic it also comes from the orbit's harmonics, and so does that of a unit mass.
//!
//! | Module | Its part |
//! |---|---|
//! | [`solver`] | The settings, and the entry points |
//! | [`on_bound_orbit`] | The sum over l on a bound geodesic, for a charge or a mass |
//! | [`by_surrogate`] | The force from a table of poles |
//! | [`rounds`] | Adds modes until the error estimate meets the tolerance |
//! | [`target`] | Validates one worldline, and turns its modes into its force |
//! | [`mode_integrals`] | Samples and evolves the modes, batch by batch |
//! | [`one_mode`] | Integrates one mode along a worldline |
//! | [`history`], [`whole_past`] | Say how far back a mode is integrated, and end its integral |
//! | [`mode_sum`], [`subtraction`] | The two ways to regularise the divergent sum over l |
//! | [`flat_filter`] | The filters in l of the direct subtraction, and the choice among them |
//! | [`local_term`] | The local force from an acceleration, for the direct subtraction |
//! | [`light_crossings`] | The error that a brief event leaves in the modes past l_max |
//! | [`singular_field`] | The large-l limit of the modes, on a geodesic |
//! | [`fitted`] | The measured constants behind the error estimates |

mod by_surrogate;
mod fitted;
mod flat_filter;
mod history;
mod light_crossings;
mod local_term;
mod mode_integrals;
mod mode_sum;
mod on_bound_orbit;
mod one_mode;
pub mod result;
mod rounds;
mod settings;
pub(super) mod singular_field;
pub mod solver;
mod subtraction;
mod target;
mod whole_past;
