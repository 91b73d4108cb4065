//! The method, mode and result types of flux calculations.

use super::master_function::MasterFunction;
use crate::numerics::estimate::{Estimate, sum_of};
use crate::observables::waves::sectors::{Mode, Sectors};
use crate::wave::problem::coordinates::Sides;

/// How a flux is computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FluxMethod {
    /// From the time-domain Green function. The error is roughly an absolute one in the wave's
    /// amplitude.
    Time,
    /// From the frequency-domain radial equation. The error is relative, however weak the mode is.
    Frequency,
}

crate::names::named!(FluxMethod, "method", Time = "time", Frequency = "frequency");

/// The radiation to infinity or into the horizon, for one sign of m, with the squared mass ratio
/// `(mu/M)^2` scaled out.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Radiation {
    /// The energy flux dE/dt, or the total energy for a whole encounter. A value that is not well
    /// above its error is noise.
    pub energy: Estimate,
    /// The angular-momentum flux dL/dt, or the total angular momentum for a whole encounter.
    pub angular_momentum: Estimate,
    /// The master function's limit at the particle, from the side of this radiation. It is present
    /// only in a [`Flux`], with m other than 0.
    pub master_function: Option<MasterFunction>,
}

/// The fluxes of one mode (l, m) of a circular orbit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Flux {
    /// The radius r0 of the orbit.
    pub base_radius: f64,
    /// The multipole number.
    pub l: u32,
    /// The azimuthal number.
    pub m: i32,
    /// The flux to infinity.
    pub infinity: Radiation,
    /// The flux into the horizon.
    pub horizon: Radiation,
}

/// The radiation of one mode (l, m) of any orbit, for one sign of m.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModeRadiation {
    /// The multipole number.
    pub l: u32,
    /// The azimuthal number.
    pub m: i32,
    /// The radiation to infinity.
    pub infinity: Radiation,
    /// The radiation into the horizon. It is NaN for a plunge, where the particle falls in too.
    pub horizon: Radiation,
}

/// The fluxes of all modes of one orbit together, with both signs of m.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TotalFlux {
    /// The radiation to infinity, summed over all modes.
    pub infinity: Radiation,
    /// The radiation into the horizon, summed over all modes.
    pub horizon: Radiation,
    /// The highest l that was computed. The remainder from higher l is estimated, and included in
    /// the errors.
    pub l_max: u32,
}

impl ModeRadiation {
    /// Rearranges the radiation `found` in the order of `sectors` (modes grouped by l and parity)
    /// into the order of the caller's `modes`.
    pub(super) fn in_order(
        modes: &[(u32, i32)],
        sectors: &Sectors,
        found: &[Sides<Radiation>],
    ) -> Vec<Self> {
        let mut results = Vec::new();
        for &(l, m) in modes {
            let sides = found[sectors.index_of(Mode::unsigned(l, m))];
            results.push(Self {
                l,
                m,
                infinity: sides.right,
                horizon: sides.left,
            });
        }
        results
    }
}

impl Radiation {
    /// Whether the relative error of the energy flux is at most `tolerance`.
    pub fn meets(&self, tolerance: f64) -> bool {
        self.energy.error <= tolerance * self.energy.value
    }

    pub(crate) fn new(energy: Estimate, angular_momentum: Estimate) -> Self {
        Self {
            energy,
            angular_momentum,
            master_function: None,
        }
    }

    /// Adds the radiation of a `mode` for both +m and -m, or only once if m = 0.
    pub(super) fn add_both_signs(&mut self, m: u32, mode: Self) {
        let copies = if m == 0 { 1.0 } else { 2.0 };
        self.energy = sum_of([self.energy, mode.energy.times(copies)]);
        self.angular_momentum =
            sum_of([self.angular_momentum, mode.angular_momentum.times(copies)]);
    }
}
