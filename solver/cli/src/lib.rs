//! The workings of the `nullcone` command, which the Python package shares.
//!
//! The command is the supported interface. This library may change in any release.

#[doc(hidden)]
pub mod arguments;
#[doc(hidden)]
pub mod commands;
#[doc(hidden)]
pub mod failure;
#[doc(hidden)]
pub mod input;
mod memory;
#[doc(hidden)]
pub mod output;
mod reproduce;
#[doc(hidden)]
pub mod table;
