//! The tests that cross crates. They build as one program, so that they link once.

mod by_hand;
mod control;
mod corners;
mod generator;
mod green;
mod inputs;
mod late_times;
mod modes;
mod narrow_features;
mod observables;
mod properties;
#[cfg(feature = "verify")]
mod verification;
mod wording;
mod worldlines;
