//! The code shared by the `nullcone` command and the Python package, which turns a request into a
//! table, and a table into files.
//!
//! A front end builds its flags or keywords from the list of [commands](commands::all). It
//! makes a [`Job`](job::Job) from the user's values, opens the job's [`Session`](session::Session)
//! and runs the job. Each front end displays progress and warnings itself, and passes every message
//! through [`FrontEnd::reword`](wording::FrontEnd::reword). This crate does not depend on flags or
//! a terminal.
//!
//! The command and the package are the supported interfaces. This crate may change in any release.
//!
//! Each module uses only those above it:
//!
//! | Module | Its job |
//! |---|---|
//! | [`wording`] | The name that each front end gives to a setting |
//! | [`failure`] | The error type of a job |
//! | [`input`] | Numbers, lists, shards and tables of points, with their validation |
//! | [`picture`] | The description of a result's plot |
//! | [`table`] | A result, as arrays on named axes |
//! | [`output`] | Tables as text, files and plots |
//! | [`settings`] | The declaration of a setting, and the groups that commands share |
//! | `memory` | The memory that a job needs in addition to the solver's |
//! | [`session`] | The threads, limits, warnings and progress of one job |
//! | `cases` | Lists of which some cases may fail |
//! | `compute` | The steps that several commands share |
//! | [`command`] | The description of a command |
//! | [`commands`] | One module for each command, and the list of them all |
//! | [`job`] | One run of a command, with the files that it writes |

mod cases;
pub mod command;
pub mod commands;
mod compute;
pub mod failure;
pub mod input;
pub mod job;
mod memory;
pub mod output;
pub mod picture;
pub mod session;
pub mod settings;
pub mod table;
pub mod wording;

pub use compute::surrogates::Kept as KeptSurrogate;
