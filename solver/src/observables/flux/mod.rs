//! Gravitational fluxes from circular orbits.
//!
//! | Module | Its part |
//! |---|---|
//! | [`in_frequency`] | One mode, from the radial equation |
//! | [`in_time`] | The same from the evolved Green function. The two share only the source |
//! | [`total`] | The sum over all modes |

mod in_frequency;
mod in_time;
pub mod result;
mod total;

use self::result::{CircularMode, Flux, FluxMethod, Radiation, TotalFlux};
use crate::control::Control;
use crate::error::{Result, require, require_tolerance};
use crate::wave::problem::coordinates::{Side, Sides};
use crate::worldline::geodesic::Geodesic;

/// Computes the gravitational fluxes of circular orbits.
///
/// ```
/// let total = nullcone::FluxSolver::new().total(10.0)?;
/// let energy = total.infinity.energy;
/// assert!((energy.value / 6.150372549e-5 - 1.0).abs() < 2e-9);
/// assert!(energy.error < 1e-9 * energy.value);
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FluxSolver {
    tolerance: f64,
    method: Option<FluxMethod>,
    control: Control,
}

impl Default for FluxSolver {
    fn default() -> Self {
        Self {
            tolerance: Self::DEFAULT_TOLERANCE,
            method: None,
            control: Control::new(),
        }
    }
}

/// The fluxes of each mode `(r0, l, m)`, as [`FluxSolver::solve`] gives them.
///
/// ```
/// let flux = nullcone::fluxes(&[(10.0, 2, 2)], &nullcone::Control::new())?;
/// assert!((flux[0].infinity.energy.value / 2.684397739551e-5 - 1.0).abs() < 1e-9);
/// # Ok::<(), nullcone::Error>(())
/// ```
pub fn fluxes(modes: &[(f64, u32, i32)], control: &Control) -> Result<Vec<Flux>> {
    FluxSolver::new().control(control).solve(modes)
}

impl FluxSolver {
    /// The tolerance unless one is set.
    pub const DEFAULT_TOLERANCE: f64 = 1e-9;

    /// A solver that chooses everything itself.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the relative error at which the sum of a [total](Self::total) ends, on each side.
    ///
    /// Each mode is as accurate as its method allows. One that round-off keeps above the tolerance
    /// is no failure, and its stated error shows it.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Uses this method.
    ///
    /// Otherwise the radial equation is used, which on a circle is the cheaper and the more
    /// accurate at every radius.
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
        require_tolerance(self.tolerance)?;
        let mut radiating = Vec::new();
        for &(radius, l, m) in modes {
            self.check_mode(radius, l, m)?;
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
                if let Some(function) = sides[side].master_function.as_mut().filter(|_| m < 0) {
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
        require_tolerance(self.tolerance)?;
        Geodesic::circular(radius)?;
        total::total(self, radius)
    }

    fn check_mode(&self, radius: f64, l: u32, m: i32) -> Result<()> {
        Geodesic::circular(radius)?;
        require!(l >= 2, "gravitational waves need l >= 2, not {l}");
        require!(
            m.unsigned_abs() <= l,
            "|m| must be at most l, but l = {l} and m = {m}"
        );
        self.control.limits().check_l(l)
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
