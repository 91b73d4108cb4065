//! The radial equation `psi'' = (U - omega^2) psi` for the potential U, and what is known of a mode
//! through it: its transform at one frequency, its poles and its tail.
//!
//! In: a potential and a frequency, which may be complex. Out: solutions that meet the condition at
//! one end of the line, and what is built from them.
//!
//! | Module | Contents |
//! |---|---|
//! | [`solver`] | Taylor steps of any radial equation, along a real or complex path |
//! | [`path`] | Those steps for a band of frequencies at once, through complex r |
//! | [`coupled`] | The same for the matrices of a system |
//! | [`ends`], [`outlet`] | The condition at each end, and the path that starts there |
//! | [`landscape`], [`problem`] | A potential between its two ends |
//! | [`spectrum`], [`greybody`], [`smoothed`] | Its poles, its transmission, and its response to a pulse |
//! | [`on_line`] | The solutions that leave at each end, for a potential that is no formula in r |
//! | [`schwarzschild`] | The solutions for Regge-Wheeler and Zerilli, where the recurrence is short |
//! | [`core_region`], [`barrier`] | Where a potential has its structure, and the scales of its barrier |
//! | [`frequency`], [`transforms`], [`fourier`] | A mode at given frequencies: from the radial equation, or from an evolution |
//! | [`growth`], [`ringdown`] | The rate at which an unstable mode grows, and quasinormal frequencies |
//! | [`branch_cut`], [`exact_tail`], [`tail`] | The late-time tail on Schwarzschild: exactly, and as an expansion |

mod barrier;
pub mod branch_cut;
mod core_region;
pub mod coupled;
pub mod ends;
pub mod exact_tail;
pub mod fourier;
pub mod frequency;
pub mod greybody;
pub mod growth;
mod landscape;
mod on_line;
mod outlet;
pub mod path;
pub mod problem;
pub mod ringdown;
pub mod schwarzschild;
mod smoothed;
mod solver;
pub mod spectrum;
pub mod tail;
mod transforms;
