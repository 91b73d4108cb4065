//! The radial equation `psi'' = (U - omega^2) psi` for the potential U, and what is known of a mode
//! through it: its transform at one frequency, its poles and its tail.
//!
//! In: a potential and a frequency, which may be complex. Out: solutions that meet the condition at
//! one end of the line, and what is built from them.
//!
//! | Module | Contents |
//! |---|---|
//! | [`solver`] | Taylor steps of any radial equation, along a real or complex path |
//! | [`on_line`] | The equation of any potential, in x, and the solutions that leave at each end |
//! | [`schwarzschild`] | The same for Regge-Wheeler and Zerilli, in r, where the recurrence is short |
//! | [`core_region`], [`barrier`] | Where a potential has its structure, and the scales of its barrier |
//! | [`frequency`], [`fourier`] | A mode at given frequencies: from the radial equation, or from an evolution |
//! | [`growth`], [`ringdown`] | The rate at which an unstable mode grows, and quasinormal frequencies |
//! | [`branch_cut`], [`exact_tail`], [`tail`] | The late-time tail on Schwarzschild: exactly, and as an expansion |

mod barrier;
pub mod branch_cut;
mod core_region;
pub mod exact_tail;
pub mod fourier;
pub mod frequency;
pub mod growth;
mod on_line;
pub mod ringdown;
pub mod schwarzschild;
mod solver;
pub mod tail;
