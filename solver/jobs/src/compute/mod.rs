//! The steps that several commands share: converting settings to the solver's input, and the
//! solver's results to the axes of a table.

pub mod components;
mod derivatives;
pub mod equation;
pub mod field;
pub mod force_calculation;
pub mod growth;
pub mod mode_calculation;
pub mod mode_points;
pub mod mode_set;
pub mod observed;
pub mod orbit;
pub mod orbit_size;
pub mod parameters;
mod radial;
pub mod surrogates;
pub mod wave_modes;
pub mod whole_orbit;
