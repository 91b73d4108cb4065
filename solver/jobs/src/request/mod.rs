//! What is asked for, and which settings go together.
//!
//! A request is plain data. A setting that the user left out is `None`, and its default is chosen
//! where it is used, so that no front end has defaults of its own.

mod kinds;
mod rules;
mod settings;

pub use self::kinds::{
    Convergence, Flux, Frequency, Green, KnownModes, Modes, Observed, Radiated, Redshift, Request,
    Ringdown, Scattering, SelfForce, Series, Sweep, Tail, Waveform,
};
pub use self::settings::{
    ByHand, Family, Field, Files, ForceSettings, ModeSettings, Orbit, Resources, Sum, WaveModes,
    Whereabouts,
};
