//! The scalar self-force of a unit charge, by convolution over its past worldline.
//!
//! | Module | Its part |
//! |---|---|
//! | [`solver`] | The settings, and the entry points |
//! | [`rounds`] | Adds modes until the error estimate meets the tolerance |
//! | [`mode_integrals`] | Integrates each mode along the worldlines |
//! | [`distant_past`] | Says how far back a mode is evolved, and integrates its tail from there on |
//! | [`mode_sum`], [`subtraction`] | The two ways to regularise the divergent sum over l |
//! | [`fitted`] | The measured constants behind the error estimates |

mod distant_past;
mod fitted;
mod mode_integrals;
mod mode_sum;
pub mod result;
mod rounds;
mod settings;
pub mod solver;
mod subtraction;
