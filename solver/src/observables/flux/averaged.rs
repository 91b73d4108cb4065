//! The mean fluxes of a bound orbit, from the harmonics of its waves.
//!
//! If the strain at the observer's time u is `h_lm = sum_n C_n exp(-i omega u)`, with Fourier
//! amplitudes C_n, then
//!
//! ```text
//! dE/du = sum_n omega^2 |C_n|^2 / (16 pi)        dL/du = sum_n m omega |C_n|^2 / (16 pi)
//! ```

use std::f64::consts::PI;

use rayon::prelude::*;

use super::over_orders::SumOverOrders;
use super::result::{FluxMethod, ModeRadiation, Radiation, TotalFlux};
use super::{FluxSolver, near_zone};
use crate::error::{Error, Result, require};
use crate::green::observer::evolution::{Evolution, Extent, Sector};
use crate::numerics::estimate::{Estimate, sum_of};
use crate::observables::source::Order;
use crate::observables::waves::harmonics::{Goal, Harmonics, Spectrum};
use crate::observables::waves::receiver::Receiver;
use crate::observables::waves::sectors::{Mode, Sectors};
use crate::observables::waves::strain_factor;
use crate::observables::waves::transforms::{FromEvolutions, FromRadialEquation};
use crate::spacetime::schwarzschild::tortoise;
use crate::wave::distant::LEAST_PATCH_ERROR;
use crate::wave::problem::coordinates::{Side, Sides};
use crate::worldline::bound::BoundOrbit;
use crate::worldline::orbit::{Orbit, OrbitKind};

/// The fraction of the tolerance allotted to the Fourier harmonics that are omitted from a mode's
/// flux.
const SHARE_OF_TOLERANCE: f64 = 0.01;
/// In a sum over l, omitted harmonics are measured against the larger of the mode's own flux and
/// `SHARE_OF_LOWER_L` times the flux of all lower l.
const SHARE_OF_LOWER_L: f64 = 0.01;

impl FluxSolver {
    /// The mean fluxes of each mode `(l, m)` of a bound `orbit`, in the order given.
    ///
    /// Each flux is for one sign of m, so the total is the flux of m = 0 plus twice those of m > 0.
    ///
    /// ```
    /// use nullcone::{FluxSolver, Orbit};
    ///
    /// let flux = FluxSolver::new().averaged(&Orbit::bound(7.2, 0.5)?, &[(2, 2)])?;
    /// assert!((flux[0].infinity.energy.value / 3.26926619161e-4 - 1.0).abs() < 1e-9);
    /// # Ok::<(), nullcone::Error>(())
    /// ```
    pub fn averaged(&self, orbit: &Orbit, modes: &[(u32, i32)]) -> Result<Vec<ModeRadiation>> {
        self.of_modes(bound(orbit)?, modes)
    }

    pub(super) fn of_modes(
        &self,
        orbit: &BoundOrbit,
        modes: &[(u32, i32)],
    ) -> Result<Vec<ModeRadiation>> {
        let averaging = Averaging {
            solver: self,
            orbit,
            tolerance: self.tolerance_or(Self::DEFAULT_TOLERANCE)?,
            of_lower_l: Sides::default(),
        };
        let sectors = if self.is_scalar() {
            for &(l, m) in modes {
                require!(
                    m.unsigned_abs() <= l,
                    "|m| must be at most l, but l = {l} and m = {m}"
                );
                self.control.limits().check_l(l)?;
            }
            Sectors::of(modes.iter().map(|&(l, m)| Mode::unsigned(l, m))).of_field(true)
        } else {
            Sectors::checked(modes, &self.control)?
        };
        let found = averaging.radiation(&sectors)?;
        Ok(ModeRadiation::in_order(modes, &sectors, &found))
    }

    /// The mean fluxes of all modes of a bound `orbit` together.
    pub fn averaged_total(&self, orbit: &Orbit) -> Result<TotalFlux> {
        let orbit = bound(orbit)?;
        let subject = match orbit.e {
            0.0 => format!("r0 = {}", orbit.p),
            e => format!("p = {}, e = {e}", orbit.p),
        };
        let total = self.total_of_bound(subject, orbit.periapsis())?;
        total.sum(&|multipoles, of_lower_l| {
            let averaging = Averaging {
                solver: self,
                orbit,
                tolerance: total.tolerance,
                of_lower_l,
            };
            let radiation = |modes: &[Mode]| {
                let sectors = Sectors::of(modes.iter().copied()).of_field(self.is_scalar());
                let found = averaging.radiation(&sectors)?;
                let of_mode = |&mode: &Mode| found[sectors.index_of(mode)];
                Ok(modes.iter().map(of_mode).collect())
            };
            let over_orders = SumOverOrders {
                radiation: &radiation,
                // A circular orbit radiates nothing at m = 0.
                lowest_m: u32::from(orbit.e == 0.0),
                tolerance: total.tolerance,
                of_lower_l,
            };
            over_orders.sums(multipoles)
        })
    }
}

fn bound(orbit: &Orbit) -> Result<&BoundOrbit> {
    match &orbit.0 {
        OrbitKind::Bound(orbit) => Ok(orbit),
        OrbitKind::Open(_) => Err(Error::Invalid(
            "an orbit that is not bound has no mean flux; use `radiated`".to_owned(),
        )),
    }
}

/// The settings for computing the mean fluxes of one bound orbit.
struct Averaging<'a> {
    solver: &'a FluxSolver,
    orbit: &'a BoundOrbit,
    tolerance: f64,
    /// The energy flux of all lower l if these modes are part of a sum over l, and otherwise zero.
    of_lower_l: Sides,
}

impl Averaging<'_> {
    /// The fluxes into the horizon and to infinity of each mode, in the order of `sectors` (modes
    /// grouped by l and parity).
    fn radiation(&self, sectors: &Sectors) -> Result<Vec<Sides<Radiation>>> {
        let control = &self.solver.control;
        let is_evolved = self.solver.method == Some(FluxMethod::Time);
        if is_evolved && self.orbit.e == 0.0 {
            return near_zone::radiation(self.orbit, sectors, control);
        }
        Harmonics::expect(self.orbit, sectors, control)?;
        let mut found = Vec::new();
        if is_evolved {
            // The time-domain evolutions are large, so only those of one l and parity are in memory
            // at a time.
            for (sector, orders) in sectors.iter() {
                found.push(self.by_evolution(sector, orders)?);
            }
        } else {
            let by_radial_equation = |&(sector, orders): &(Sector, &[Order])| {
                self.of_orders(sector, orders, &FromRadialEquation { sector, control })
            };
            found = Vec::from_iter(sectors.iter())
                .par_iter()
                .map(by_radial_equation)
                .collect::<Result<_>>()?;
        }
        Ok(found.concat())
    }

    fn by_evolution(&self, sector: Sector, orders: &[Order]) -> Result<Vec<Sides<Radiation>>> {
        let control = &self.solver.control;
        let extent = Extent {
            farthest: tortoise(self.orbit.apoapsis()),
            accuracy: LEAST_PATCH_ERROR,
            has_tail: false,
        };
        let of_each = control.limits().shared_between(Side::BOTH.len());
        let of_each = control.clone().with_limits(of_each);
        let horizon = Evolution::both(sector, Side::Left, extent, &of_each)?;
        let infinity = Evolution::both(sector, Side::Right, extent, &of_each)?;
        let receiver = FromEvolutions::new(&[&horizon, &infinity], sector, self.orbit, control)?;
        self.of_orders(sector, orders, &receiver)
    }

    /// The mean fluxes of each m in `orders`. The `receiver` must cover both the horizon and
    /// infinity.
    fn of_orders(
        &self,
        sector: Sector,
        orders: &[Order],
        receiver: &dyn Receiver,
    ) -> Result<Vec<Sides<Radiation>>> {
        if sector.is_scalar && !sector.is_even {
            return Ok(vec![Sides::default(); orders.len()]);
        }
        let factor = if sector.is_scalar {
            4.0
        } else {
            strain_factor(sector).norm_sqr()
        } / (16.0 * PI);
        let floor = |side: Side| SHARE_OF_LOWER_L * self.of_lower_l[side] / factor;
        let of_order = |&order: &Order| {
            let harmonics = Harmonics {
                orbit: self.orbit,
                sector,
                order,
                receiver,
                control: &self.solver.control,
            };
            let spectra = harmonics.spectra(&Goal::Power {
                share: SHARE_OF_TOLERANCE * self.tolerance,
                floors: Sides::from_fn(floor),
            })?;
            let radiation = |side: Side| self.mean_fluxes(spectra.seen_from(side), order.m, factor);
            Ok(Sides::from_fn(radiation))
        };
        orders.par_iter().map(of_order).collect()
    }

    /// The mean fluxes from a Fourier `spectrum` of the master function Psi. `factor` converts
    /// `|dPsi/du|^2` to an energy flux.
    fn mean_fluxes(&self, spectrum: &Spectrum, m: u32, factor: f64) -> Radiation {
        let sum = |weight: &dyn Fn(f64) -> f64| {
            sum_of(spectrum.harmonics.iter().map(|harmonic| {
                let (size, error) = (harmonic.amplitude.norm(), harmonic.error);
                let square = Estimate::new(size * size, error * (2.0 * size + error));
                square.times(factor * weight(harmonic.frequency))
            }))
        };
        let mut energy = sum(&|omega| omega * omega);
        let mut angular_momentum = sum(&|omega| f64::from(m) * omega);
        // The error includes the underflow threshold, except for a static mode, whose flux is
        // exactly zero.
        let is_static = m == 0 && self.orbit.e == 0.0;
        let underflow = if is_static { 0.0 } else { f64::MIN_POSITIVE };
        let left_out = factor * (spectrum.left_out + underflow);
        energy.error += left_out;
        angular_momentum.error += left_out * f64::from(m) / self.orbit.angular_frequency().abs();
        Radiation::new(energy, angular_momentum)
    }
}
