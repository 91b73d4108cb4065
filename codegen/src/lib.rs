//! The generator behind the `nullcone-codegen` command and the `nullcone-macros` crate.
//!
//! The command is the supported interface. This library exists for the macros and the project's
//! tests, and may change in any release.
//!
//! Work passes through three stages: `derive` does the mathematics in exact arithmetic, `describe`
//! turns the results into language-independent formulas and routines, and `emit` prints those.

#[doc(hidden)]
pub mod algebra;
#[doc(hidden)]
pub mod default_lapse;
#[doc(hidden)]
pub mod derive;
mod describe;
#[doc(hidden)]
pub mod emit;
#[doc(hidden)]
pub mod evaluate;
#[doc(hidden)]
pub mod export;
#[doc(hidden)]
pub mod export_system;
mod extent;
#[doc(hidden)]
pub mod generate;
#[doc(hidden)]
pub mod model;
mod output;
#[doc(hidden)]
pub mod potentials;
#[doc(hidden)]
pub mod request;
#[cfg(feature = "verify")]
#[doc(hidden)]
pub mod verify;
