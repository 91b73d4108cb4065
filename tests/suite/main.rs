//! The integration tests that span several crates. They build as one program, to link only once.

mod any_worldline;
mod brief_events;
mod by_hand;
mod control;
mod corners;
mod direct_part;
#[cfg(feature = "verify")]
mod double_double;
mod exact_tail;
mod fluxes;
mod formula_modes;
mod formula_round_off;
mod formula_shapes;
mod formulas;
mod free_fall;
mod frequency;
mod generator;
mod geodesics;
mod green;
mod horizons;
mod inputs;
mod late_times;
mod lorenz;
mod modes;
mod narrow_features;
mod observers;
mod open_orbit_errors;
#[cfg(feature = "verify")]
mod precise_modes;
mod properties;
mod radial_responses;
mod random_formulas;
mod redshift;
mod ringdown;
mod ringdown_series;
mod scattering;
mod self_forces;
mod spectrum;
mod spin_direct_part;
mod surrogate;
mod systems;
mod teukolsky;
mod tortoise_maps;
#[cfg(feature = "verify")]
mod verification;
mod waveforms;
mod waves;
mod wording;
