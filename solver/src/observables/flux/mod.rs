//! The energy and angular momentum that gravitational waves carry off.
//!
//! | Module | Its part |
//! |---|---|
//! | [`in_frequency`] | One mode of a circle, from the radial equation |
//! | [`in_time`] | The same from the evolved Green function. The two share only the source |
//! | [`averaged`] | The modes of any bound orbit, by either method |
//! | [`radiated`], [`carried`] | The modes of a whole encounter or plunge |
//! | [`over_orders`], [`total`] | The sums over m and over l |

mod averaged;
mod carried;
mod in_frequency;
mod in_time;
mod over_orders;
mod radiated;
pub mod result;
mod total;

use std::f64::consts::PI;

use self::over_orders::OverOrders;
use self::result::{CircularMode, Flux, FluxMethod, Radiation, TotalFlux};
use self::total::{LOOSEST_TOLERANCE, Total};
use crate::control::Control;
use crate::error::{Result, require_tolerance};
use crate::green::observer::evolution::Sector;
use crate::observables::waves::sectors::Mode;
use crate::wave::problem::coordinates::{Side, Sides};
use crate::worldline::geodesic::Geodesic;

/// A total of a bound orbit computes so many l together.
const MULTIPOLES_TOGETHER: u32 = 4;
/// A total is refused at once only if this share of the l that it should need is past the limit.
const SHARE_OF_EXPECTED_L: f64 = 0.5;

/// Computes the gravitational fluxes of bound orbits, and what an unbound one radiates in all.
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
    tolerance: Option<f64>,
    method: Option<FluxMethod>,
    control: Control,
}

impl FluxSolver {
    /// The tolerance of a flux unless one is set.
    pub const DEFAULT_TOLERANCE: f64 = 1e-9;
    /// That of what is [radiated](Self::radiated) in all.
    pub const DEFAULT_RADIATED_TOLERANCE: f64 = 1e-6;

    /// A solver that chooses everything itself.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the relative error at which a sum over l or over harmonics ends, on each side.
    ///
    /// A flux that round-off keeps above the tolerance is still returned, with its error.
    /// [`Radiation::meets`] tells which those are.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self {
            tolerance: Some(tolerance),
            ..self
        }
    }

    /// Uses this method.
    ///
    /// Otherwise the radial equation is used, which on a bound orbit is the cheaper and the more
    /// accurate. An unbound one always takes the Green function.
    pub fn method(self, method: FluxMethod) -> Self {
        Self {
            method: Some(method),
            ..self
        }
    }

    /// Sets the limits, and the handle that reports progress and cancels.
    pub fn control(self, control: &Control) -> Self {
        Self {
            control: control.clone(),
            ..self
        }
    }

    /// The fluxes of each mode `(r0, l, m)`, in the order given.
    ///
    /// Each needs r0 > 3, l >= 2 and |m| <= l.
    pub fn solve(&self, modes: &[(f64, u32, i32)]) -> Result<Vec<Flux>> {
        self.tolerance_or(Self::DEFAULT_TOLERANCE)?;
        let mut radiating = Vec::new();
        for &(radius, l, m) in modes {
            Geodesic::circular(radius)?;
            Sector::checked(l, m, &self.control)?;
            if m != 0 {
                let m = m.unsigned_abs();
                radiating.push(CircularMode { radius, l, m });
            }
        }

        let mut found = self.radiation(&radiating)?.into_iter();
        let mut fluxes = Vec::new();
        for &(base_radius, l, m) in modes {
            // Nothing is radiated at m = 0.
            let sides = if m == 0 { None } else { found.next() };
            let mut sides = sides.unwrap_or_default();
            for side in Side::BOTH {
                if m < 0
                    && let Some(function) = &mut sides[side].master_function
                {
                    *function = function.mirrored(m.unsigned_abs());
                }
            }
            fluxes.push(Flux {
                base_radius,
                l,
                m,
                horizon: sides.left,
                infinity: sides.right,
            });
        }
        Ok(fluxes)
    }

    /// The fluxes of all modes together, from the orbit at a `radius` > 3.
    pub fn total(&self, radius: f64) -> Result<TotalFlux> {
        Geodesic::circular(radius)?;
        let total = self.total_of_bound(format!("r0 = {radius}"), radius)?;
        let radiation = |modes: &[Mode]| {
            let on_circle = |&Mode { l, m }: &Mode| CircularMode { radius, l, m };
            self.radiation(&Vec::from_iter(modes.iter().map(on_circle)))
        };
        total.sum(&|multipoles, of_lower_l| {
            let over_orders = OverOrders {
                radiation: &radiation,
                lowest_m: 1,
                tolerance: total.tolerance,
                of_lower_l,
            };
            over_orders.sums(multipoles)
        })
    }

    /// The tolerance that was set, or else a `default`, if it can be met at all.
    fn tolerance_or(&self, default: f64) -> Result<f64> {
        let tolerance = self.tolerance.unwrap_or(default);
        require_tolerance(tolerance)?;
        Ok(tolerance)
    }

    /// The total of a bound orbit that comes as close as this `periapsis`.
    fn total_of_bound(&self, subject: String, periapsis: f64) -> Result<Total<'_>> {
        let tolerance = self.tolerance_or(Self::DEFAULT_TOLERANCE)?;
        let tolerance = tolerance.min(LOOSEST_TOLERANCE);
        // Near the light ring the sums over m fall as `exp(-pi (r - 3) l / 2) / l`.
        let fewest_multipoles =
            SHARE_OF_EXPECTED_L * -tolerance.ln() * 2.0 / (PI * (periapsis - 3.0));
        Ok(Total {
            subject,
            tolerance,
            has_one_scale: false,
            together: MULTIPOLES_TOGETHER,
            fewest_multipoles: fewest_multipoles as u32,
            control: &self.control,
        })
    }

    /// For each of the `modes`, what goes into the horizon on the left, and to infinity on the
    /// right.
    fn radiation(&self, modes: &[CircularMode]) -> Result<Vec<Sides<Radiation>>> {
        match self.method {
            Some(FluxMethod::Time) => in_time::radiation(modes, &self.control),
            Some(FluxMethod::Frequency) | None => in_frequency::radiation(modes, &self.control),
        }
    }
}
