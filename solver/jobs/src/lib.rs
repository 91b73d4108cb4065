//! What the `nullcone` command and the Python package share: the way from a request to a table,
//! and from a table to files.
//!
//! A front end fills a [`Job`](job::Job), opens its [`Session`](session::Session) and runs it. It
//! shows progress and warnings in its own way, and passes every message through
//! [`FrontEnd::reword`](wording::FrontEnd::reword). Nothing here knows of flags or of a terminal.
//!
//! The command and the package are the supported interfaces. This crate may change in any release.
//!
//! Each module uses only those above it:
//!
//! | Module | Its job |
//! |---|---|
//! | [`wording`] | The name that each front end gives to a setting |
//! | [`failure`] | Why a job gave no result |
//! | [`input`] | Numbers, lists, shards and tables of points, with the rules on each |
//! | [`picture`] | What the plot of a result shows |
//! | [`table`] | A result, as arrays on named axes |
//! | [`output`] | Tables as text, files and plots |
//! | [`request`] | What is asked for, and which settings go together |
//! | `memory` | The memory that a job takes beside the solver's own |
//! | [`session`] | The threads, limits, warnings and progress of one job |
//! | `cases` | Lists of which some cases may fail |
//! | `compute` | From each kind of request to its table |
//! | `sweep` | One file for each base point |
//! | `reproduce` | The tables and figures of the paper |
//! | [`job`] | A request from start to end, with the files that it asks for |

mod cases;
mod compute;
pub mod failure;
pub mod input;
pub mod job;
mod memory;
pub mod output;
pub mod picture;
mod reproduce;
pub mod request;
pub mod session;
mod sweep;
pub mod table;
pub mod wording;
