//! The modes of a flux, and what is returned for them.

use crate::green::observer::evolution::Sector;
use crate::numerics::estimate::{Estimate, sum_of};
use crate::observables::master_function::MasterFunction;
use crate::observables::source::{Coupling, Order, Source};
use crate::observables::waves::sectors::{Mode, Sectors};
use crate::wave::problem::coordinates::Sides;
use crate::worldline::orbit::Particle;

/// How a flux is computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FluxMethod {
    /// From the evolved Green function. Its error is about absolute in the wave's amplitude.
    Time,
    /// From the radial equation. Its error is relative, however weak the mode is.
    Frequency,
}

crate::named!(FluxMethod, "method", Time = "time", Frequency = "frequency");

/// One mode of a circular orbit, with a positive m.
#[derive(Clone, Copy)]
pub struct CircularMode {
    pub radius: f64,
    pub l: u32,
    pub m: u32,
}

impl CircularMode {
    pub fn sector(self) -> Sector {
        Sector::of(self.l, self.m)
    }

    /// Its source at t = phi = 0.
    pub fn source(self) -> Source {
        let particle = Particle::on_circle(self.radius);
        Coupling::new(self.sector(), particle).source(Order::new(self.l, self.m))
    }
}

/// What leaves on one side of the orbit, for one sign of m, with `(mu/M)^2` scaled out.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Radiation {
    /// dE/dt, or for a whole encounter the energy itself. A value that is not well above its error
    /// is noise.
    pub energy: Estimate,
    /// dL/dt, or the angular momentum itself.
    pub angular_momentum: Estimate,
    /// The master function just on this side of the particle. Only one mode of a circle has one,
    /// and not for m = 0.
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

/// What one mode of any orbit sends out, for one sign of m.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModeRadiation {
    /// The multipole number.
    pub l: u32,
    /// The azimuthal number.
    pub m: i32,
    /// To infinity.
    pub infinity: Radiation,
    /// Into the horizon. It is NaN for a plunge, whose particle goes in too.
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

impl ModeRadiation {
    /// The results for a caller's `modes`, from what was `found` for their `sectors` in turn.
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
    /// Whether the energy of a flux is known to this relative `tolerance`.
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

    /// Adds the radiation of a mode with this `m`, and that of its mirror image.
    pub(super) fn add_both_signs(&mut self, m: u32, mode: Self) {
        let copies = if m == 0 { 1.0 } else { 2.0 };
        self.energy = sum_of([self.energy, mode.energy.times(copies)]);
        self.angular_momentum =
            sum_of([self.angular_momentum, mode.angular_momentum.times(copies)]);
    }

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
