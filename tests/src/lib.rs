//! Helpers shared by the tests and the accuracy studies.

mod checks;
pub mod exact;
pub mod forces;
pub mod hadamard;
pub mod integrated;
pub mod near_miss;
pub mod numerics;
mod potentials;
pub mod quasinormal;
mod seeds;
mod table;
pub mod worldlines;

pub use checks::{TWO_TOLERANCES, assert_refused, largest, paired, scaled_error};
pub use potentials::{Equation, SCALAR, WithoutTail, derivatives, formula};
pub use seeds::{cases, random_for};
pub use table::{Row, reference, reference_where};

/// Lets rustdoc run the Rust example of the README as a test.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;

/// Lets rustdoc run the Rust example of the manual's page on systems.
#[cfg(doctest)]
#[doc = include_str!("../../docs/systems.md")]
struct Systems;

/// Lets rustdoc run the Rust example of the manual's page on precision.
#[cfg(doctest)]
#[doc = include_str!("../../docs/precision.md")]
struct Precision;
