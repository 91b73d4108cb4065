//! The modes of a flux, and what is returned for them.

use crate::numerics::estimate::Estimate;
use crate::observables::master_function::MasterFunction;

/// How a flux is computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FluxMethod {
    /// From the evolved Green function. Its error is about absolute in the wave's amplitude.
    Time,
    /// From the radial equation. Its error is relative, however weak the mode is.
    Frequency,
}

crate::names::named!(FluxMethod, "method", Time = "time", Frequency = "frequency");

/// One mode of a circular orbit, with a positive m.
#[derive(Clone, Copy)]
pub struct CircularMode {
    pub radius: f64,
    pub l: u32,
    pub m: u32,
}

impl CircularMode {
    /// Whether its master function is Zerilli's, and not Regge and Wheeler's.
    pub fn is_even(self) -> bool {
        (self.l + self.m).is_multiple_of(2)
    }
}

/// What leaves on one side of the orbit, for one sign of m, with `(mu/M)^2` scaled out.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Radiation {
    /// dE/dt. A value that is not well above its error is noise.
    pub energy: Estimate,
    /// dL/dt.
    pub angular_momentum: Estimate,
    /// The master function just on this side of the particle. A total has none, nor has m = 0.
    pub master_function: Option<MasterFunction>,
}

/// The fluxes of one mode.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Flux {
    /// The radius r0 of the orbit.
    pub base_radius: f64,
    /// The multipole number.
    pub l: u32,
    /// The azimuthal number.
    pub m: i32,
    /// To infinity.
    pub infinity: Radiation,
    /// Into the horizon.
    pub horizon: Radiation,
}

/// The fluxes of all modes of one orbit together, with both signs of m.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TotalFlux {
    /// To infinity.
    pub infinity: Radiation,
    /// Into the horizon.
    pub horizon: Radiation,
    /// The last l that was computed. What lies beyond it is estimated, and is in the errors.
    pub l_max: u32,
}

impl Radiation {
    /// That of a circular orbit, whose waves carry off `1 / orbital_frequency` of angular momentum
    /// for each unit of `energy`.
    pub(super) fn circular(
        energy: Estimate,
        orbital_frequency: f64,
        master_function: Option<MasterFunction>,
    ) -> Self {
        Self {
            energy,
            angular_momentum: energy.times(orbital_frequency.recip()),
            master_function,
        }
    }
}
