//! Detweiler's redshift invariant, from the Regge-Wheeler and Zerilli Green functions.
//!
//! Let `<.>` be the mean over proper time round the orbit, and `U_0 = <dt/dtau>`. With the modes
//! H_l of the metric perturbation `h_uu` and their large-l limit H_inf, the changes in U_0 and in
//! 1/U_0 are
//!
//! ```text
//! Delta U = (U_0/2) sum_l <H_l - H_inf>        z_1 = -Delta U / U_0^2
//! ```
//!
//! | Module | Its part |
//! |---|---|
//! | [`modes`] | The modes H_l of `h_uu`, and their large-l limit H_inf |
//! | [`radius_modes`] | The integrals over the past that give H_l at one radius |
//! | [`average`] | The mean round the orbit, and its error |
//! | [`radius_cache`] | The cache of H_l at every radius that has been used |
//! | [`calculation`] | The adaptive choice of l_max and of the steps round the orbit |

mod average;
mod calculation;
mod modes;
mod radius_cache;
mod radius_modes;

use self::calculation::Calculation;
use super::refinement::Refinement;
use crate::control::Control;
use crate::error::{Error, Result, require_tolerance};
use crate::numerics::estimate::Estimate;
use crate::worldline::bound::BoundOrbit;

/// Computes the redshift invariant of bound orbits, at first order in the mass ratio.
///
/// ```
/// let result = nullcone::RedshiftSolver::new().solve(10.0, 0.0)?;
/// assert!((result.delta_u.value + 0.129122274392049).abs() < 1e-10);
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct RedshiftSolver {
    tolerance: f64,
    l_max: Option<u32>,
    control: Control,
}

/// The redshift of one orbit, with the mass ratio mu/M scaled out.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Redshift {
    /// Delta U: the change in the mean of dt/dtau over proper time, at fixed orbital frequencies.
    pub delta_u: Estimate,
    /// The change in the redshift `z = 1/U`, where U is the mean of dt/dtau. The change is
    /// `-Delta U / U_0^2`, with the geodesic's value U_0.
    pub z_1: Estimate,
    /// For each l from 0, the mean over proper time of `h_uu` at the particle, before it is
    /// regularised. It is in the Regge-Wheeler gauge, and is asymptotically flat.
    pub h_uu: Vec<Estimate>,
    /// The highest l in the mode sum.
    pub l_max: u32,
    /// The number of orbital radii at which the modes were computed.
    pub radii: usize,
}

impl Redshift {
    /// The relative error of the redshift correction Delta U, which [`RedshiftSolver::tolerance`]
    /// bounds.
    pub fn relative_error(&self) -> f64 {
        self.delta_u.error / self.delta_u.value.abs()
    }
}

impl Default for RedshiftSolver {
    fn default() -> Self {
        Self {
            tolerance: Self::DEFAULT_TOLERANCE,
            l_max: None,
            control: Control::new(),
        }
    }
}

impl RedshiftSolver {
    /// The default bound on the relative error of the redshift correction Delta U.
    pub const DEFAULT_TOLERANCE: f64 = 1e-9;

    /// A redshift solver with the default tolerance and an automatic l_max.
    pub fn new() -> Self {
        Self::default()
    }

    /// Bounds the relative error of the redshift correction Delta U.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Fixes the highest l in the mode sum, which must be at least 10.
    pub fn l_max(self, l_max: u32) -> Self {
        Self {
            l_max: Some(l_max),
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

    /// The redshift of the orbit `r = p / (1 + e cos chi)`, with the anomaly chi. Missing the
    /// tolerance is an error.
    pub fn solve(&self, p: f64, e: f64) -> Result<Redshift> {
        let result = self.best_effort(p, e)?;
        self.check(&result)?;
        Ok(result)
    }

    /// Fails if a `result` has missed the tolerance.
    pub fn check(&self, result: &Redshift) -> Result<()> {
        if result.relative_error() <= self.tolerance {
            return Ok(());
        }
        let remedy = match self.l_max {
            Some(_) => "leave out `l_max`",
            None => "accept the error that is stated",
        };
        Err(Error::Inaccurate(format!(
            "the redshift's relative error is {:.1e} with l up to {}, which misses the tolerance of \
             {:e}; raise `tolerance`, or {remedy}",
            result.relative_error(),
            result.l_max,
            self.tolerance
        )))
    }

    /// Like [`solve`](Self::solve), but also returns a result that misses the tolerance.
    pub fn best_effort(&self, p: f64, e: f64) -> Result<Redshift> {
        require_tolerance(self.tolerance)?;
        let orbit = BoundOrbit::new(p, e, 1.0)?;
        let mut calculation = Calculation::new(self, &orbit)?;
        calculation.converge()?;
        Ok(calculation.into_result())
    }
}
