//! From each kind of request to its table.
//!
//! The modules of the first group turn settings into what the solver takes, and give a table its
//! axes. Each of the second has a function `run` for one kind of request.

mod derivatives;
pub mod equation;
pub mod field;
pub mod growth;
pub mod mode_points;
pub mod mode_set;
pub mod orbit;
mod orbit_size;
mod parameters;
mod wave_modes;
mod whole_orbit;

pub mod convergence;
pub mod direct;
pub mod flux;
pub mod frequency;
pub mod green;
pub mod modes;
pub mod observed;
pub mod radiated;
pub mod redshift;
pub mod ringdown;
pub mod scattering;
pub mod self_force;
pub mod tail;
pub mod waveform;
