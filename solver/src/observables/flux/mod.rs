//! The energy and angular momentum that gravitational waves carry off.
//!
//! | Module | Its part |
//! |---|---|
//! | [`averaged`] | The modes of a circular or eccentric orbit, from the radial equation or an evolution |
//! | [`near_zone`] | The cheaper evolution that serves a circle |
//! | [`master_function`] | The master function at a particle on a circular orbit |
//! | [`radiated`], [`mode_losses`] | The modes of a whole encounter or plunge |
//! | [`over_orders`], [`total`] | The sums over m and over l |

mod averaged;
pub mod master_function;
mod mode_losses;
mod near_zone;
mod over_orders;
mod radiated;
pub mod result;
mod total;

use std::f64::consts::PI;

use rayon::prelude::*;

use self::result::{Flux, FluxMethod, ModeRadiation, TotalFlux};
use self::total::{LOOSEST_TOLERANCE, Total};
use crate::control::Control;
use crate::error::{Result, require, require_tolerance};
use crate::worldline::bound::BoundOrbit;
use crate::worldline::orbit::Orbit;

/// The number of l that are computed together in the total flux of a bound orbit.
const MULTIPOLES_TOGETHER: u32 = 4;
/// A total flux is refused in advance only if this fraction of its expected l_max exceeds the limit
/// on l.
const SHARE_OF_EXPECTED_L: f64 = 0.5;

/// Computes the gravitational fluxes of bound orbits, and the total radiation of unbound ones.
///
/// ```
/// let total = nullcone::FluxSolver::new().total(10.0)?;
/// let energy = total.infinity.energy;
/// assert!((energy.value / 6.150372549e-5 - 1.0).abs() < 2e-9);
/// assert!(energy.error < 1e-9 * energy.value);
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct FluxSolver {
    spin: Option<u32>,
    tolerance: Option<f64>,
    method: Option<FluxMethod>,
    control: Control,
}

impl FluxSolver {
    /// The default relative tolerance of a flux.
    pub const DEFAULT_TOLERANCE: f64 = 1e-9;
    /// The default relative tolerance of the totals [radiated](Self::radiated) by an unbound orbit.
    pub const DEFAULT_RADIATED_TOLERANCE: f64 = 1e-6;

    /// A flux solver with the default tolerance and method.
    pub fn new() -> Self {
        Self::default()
    }

    /// Selects the field: 2 for the gravitational waves of a unit mass, which is the default, or 0
    /// for the waves of a unit scalar charge.
    ///
    /// A scalar has modes from l = 0, and needs a bound orbit and the radial equation.
    pub fn spin(self, spin: u32) -> Self {
        Self {
            spin: Some(spin),
            ..self
        }
    }

    fn is_scalar(&self) -> bool {
        self.spin == Some(0)
    }

    /// Sets the relative error at which a sum over l or over harmonics is truncated, both at
    /// infinity and at the horizon.
    ///
    /// A flux whose round-off exceeds the tolerance is still returned, with its error.
    /// [`Radiation::meets`](crate::Radiation::meets) identifies such fluxes.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self {
            tolerance: Some(tolerance),
            ..self
        }
    }

    /// Selects the time-domain or the frequency-domain method.
    ///
    /// The default is the radial equation, which is cheaper and more accurate on a bound orbit. An
    /// unbound orbit always uses the time-domain Green function.
    pub fn method(self, method: FluxMethod) -> Self {
        Self {
            method: Some(method),
            ..self
        }
    }

    /// Sets the resource limits, and the handle for progress reports and cancellation.
    pub fn control(self, control: &Control) -> Self {
        Self {
            control: control.clone(),
            ..self
        }
    }

    /// The fluxes of each mode `(r0, l, m)` of circular orbits of radius r0, in the order given.
    ///
    /// Each mode needs r0 > 3, l >= 2 and |m| <= l.
    pub fn solve(&self, modes: &[(f64, u32, i32)]) -> Result<Vec<Flux>> {
        self.tolerance_or(Self::DEFAULT_TOLERANCE)?;
        let mut fluxes = Vec::new();
        for on_circle in modes.chunk_by(|one, next| one.0 == next.0) {
            let base_radius = on_circle[0].0;
            let orbit = BoundOrbit::new(base_radius, 0.0, 1.0)?;
            let numbers = Vec::from_iter(on_circle.iter().map(|&(_, l, m)| (l, m)));
            let found = self.of_modes(&orbit, &numbers)?;
            let with_master_function = |ModeRadiation {
                                            l,
                                            m,
                                            mut infinity,
                                            mut horizon,
                                        }| {
                if m != 0 && !self.is_scalar() {
                    let functions = master_function::at_particle(&orbit, (l, m), &self.control)?;
                    horizon.master_function = Some(functions.left);
                    infinity.master_function = Some(functions.right);
                }
                Ok(Flux {
                    base_radius,
                    l,
                    m,
                    infinity,
                    horizon,
                })
            };
            fluxes.extend(
                found
                    .into_par_iter()
                    .map(with_master_function)
                    .collect::<Result<Vec<_>>>()?,
            );
        }
        Ok(fluxes)
    }

    /// The fluxes summed over all modes, for the circular orbit at a `radius` > 3.
    pub fn total(&self, radius: f64) -> Result<TotalFlux> {
        self.averaged_total(&Orbit::bound(radius, 0.0)?)
    }

    /// The tolerance that was set, or else `default`. Fails if the value is not a valid tolerance.
    fn tolerance_or(&self, default: f64) -> Result<f64> {
        require!(
            matches!(self.spin, None | Some(0 | 2)),
            "a flux has `spin` 0 or 2, not {}",
            self.spin.unwrap_or(2)
        );
        require!(
            !self.is_scalar() || self.method != Some(FluxMethod::Time),
            "the scalar flux comes only from the radial equation; leave out `method`"
        );
        let tolerance = self.tolerance.unwrap_or(default);
        require_tolerance(tolerance)?;
        Ok(tolerance)
    }

    /// The settings of the sum over l, for a bound orbit with this `periapsis`.
    fn total_of_bound(&self, subject: String, periapsis: f64) -> Result<Total<'_>> {
        let tolerance = self.tolerance_or(Self::DEFAULT_TOLERANCE)?;
        let tolerance = tolerance.min(LOOSEST_TOLERANCE);
        // For an orbit near the light ring, the flux of each l falls as
        // `exp(-pi (r - 3) l / 2) / l`.
        let fewest_multipoles =
            SHARE_OF_EXPECTED_L * -tolerance.ln() * 2.0 / (PI * (periapsis - 3.0));
        Ok(Total {
            subject,
            tolerance,
            lowest_l: if self.is_scalar() { 0 } else { 2 },
            has_one_scale: false,
            together: MULTIPOLES_TOGETHER,
            fewest_multipoles: fewest_multipoles as u32,
            control: &self.control,
        })
    }
}
