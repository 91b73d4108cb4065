//! The solver's settings, and its entry points.

use super::batch::{Batch, Partings, WantedMode, kept_bytes};
use super::settings::{OnMiss, SolverSettings};
use super::solution::Solution;
use crate::control::Control;
use crate::error::{Result, require, require_positive, require_tolerance};
use crate::wave::plan::{Choices, InitialData};
use crate::wave::problem::derivative::Derivative;
use crate::wave::problem::points::Points;
use crate::wave::problem::potential::Potential;
use crate::wave::scheme::{Scheme, Stencil};

/// Computes the Green function g of `g_tt = g_xx - U g`, which is 1/2 on the cone and 0 outside it.
///
/// Each mode is computed twice, on different grids, and is returned only if the two agree to the
/// tolerance. Once it has rung down, it is read from its [tail](Potential::late_tail) if it has
/// one. Settings are checked when [`solve`](Self::solve) is called.
///
/// ```
/// use nullcone::{Points, ReggeWheeler, Solver};
///
/// let points = Points::new(6.0, [(25.0, 6.0), (100.0, 6.0)])?;
/// let solution = Solver::new().tolerance(1e-12).solve(&ReggeWheeler::new(0, 4)?, &points)?;
/// assert!((solution.values()[0] + 0.0228366459695981).abs() < 1e-12);
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Solver {
    tolerance: Option<f64>,
    derivatives: Vec<Derivative>,
    order: Option<u32>,
    step: Option<f64>,
    pub(super) choices: Choices,
    pub(crate) control: Control,
    /// What a miss means, unless that follows from the other settings.
    on_miss: Option<OnMiss>,
}

impl Solver {
    /// The tolerance unless one is set.
    pub const DEFAULT_TOLERANCE: f64 = 1e-10;

    /// A solver that chooses everything itself.
    pub fn new() -> Self {
        Self::default()
    }

    /// Bounds the absolute error of g at every point. It must be at least 1e-13.
    ///
    /// For a derivative it is multiplied by the larger of 1 and that derivative's greatest size
    /// among the points. For `r` and `r0` it applies before the division by f.
    ///
    /// Where U is negative g may [grow](crate::growth_rate), until round-off alone is past the
    /// tolerance. Its error is then held to the tolerance times the largest |g| among the points.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self {
            tolerance: Some(tolerance),
            ..self
        }
    }

    /// Asks for these derivatives beside g.
    pub fn derivatives(self, derivatives: impl IntoIterator<Item = Derivative>) -> Self {
        Self {
            derivatives: derivatives.into_iter().collect(),
            ..self
        }
    }

    /// Fixes the family of the stencil.
    pub fn stencil(mut self, stencil: Stencil) -> Self {
        self.choices.stencil = Some(stencil);
        self
    }

    /// Fixes the order, which must be even and among the generated ones.
    pub fn order(self, order: u32) -> Self {
        Self {
            order: Some(order),
            ..self
        }
    }

    /// Fixes the family and the order together, with a scheme from a macro.
    pub fn scheme(mut self, scheme: Scheme) -> Self {
        self.choices.scheme = Some(scheme);
        self
    }

    /// Fixes the step h in each null coordinate.
    ///
    /// The result is then that of this one grid, with no tail, and [`Solution::error`] is its
    /// measured error. It is held to the tolerance only if one was set. An unstable or grossly
    /// wrong run is an error.
    pub fn step(self, step: f64) -> Self {
        Self {
            step: Some(step),
            ..self
        }
    }

    /// Fixes the width of the strip of initial data. It is widened to whole steps, and to the rays
    /// that the stencil reads.
    pub fn strip(mut self, strip: f64) -> Self {
        self.choices.strip = Some(strip);
        self
    }

    /// Fixes the source of the initial data.
    pub fn initial_data(mut self, initial_data: InitialData) -> Self {
        self.choices.initial_data = initial_data;
        self
    }

    /// Sets the limits, and the handle that reports progress and cancels.
    pub fn control(self, control: &Control) -> Self {
        Self {
            control: control.clone(),
            ..self
        }
    }

    pub(super) fn on_miss(self, on_miss: OnMiss) -> Self {
        Self {
            on_miss: Some(on_miss),
            ..self
        }
    }

    /// For callers that estimate their own errors. The solver aims at this `tolerance`, which may
    /// be below round-off, and returns its checking run beside whatever it reaches.
    pub(crate) fn keeping_check(self, tolerance: f64) -> Self {
        self.tolerance(tolerance).on_miss(OnMiss::KeepCheck)
    }

    /// Computes one mode.
    pub fn solve(&self, potential: &dyn Potential, points: &Points) -> Result<Solution> {
        let mut solutions = self
            .solve_each(&[WantedMode { potential, points }], |_, solution| {
                Ok(solution)
            })?;
        Ok(solutions.remove(0))
    }

    /// Computes several modes at the same points, in parallel. None starts unless all are allowed.
    pub fn solve_all<P: Potential>(
        &self,
        potentials: &[P],
        points: &Points,
    ) -> Result<Vec<Solution>> {
        self.solve_each(&self.wanted_modes(potentials, points)?, |_, solution| {
            Ok(solution)
        })
    }

    /// Makes every check that [`solve_all`](Self::solve_all) makes before it starts, and returns
    /// the estimated work in cells.
    pub fn estimate<P: Potential>(&self, potentials: &[P], points: &Points) -> Result<f64> {
        self.estimate_each(&self.wanted_modes(potentials, points)?)
    }

    pub(crate) fn estimate_each(&self, modes: &[WantedMode]) -> Result<f64> {
        let settings = self.checked_settings()?;
        Ok(Batch::plan(&settings, modes, &Partings::new(&settings, modes))?.cost())
    }

    /// Computes each mode, and keeps only what `reduce` makes of its index and its solution.
    pub(crate) fn solve_each<T: Send>(
        &self,
        modes: &[WantedMode],
        reduce: impl Fn(usize, Solution) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let settings = self.checked_settings()?;
        Batch::plan(&settings, modes, &Partings::new(&settings, modes))?.solve(reduce)
    }

    /// A mode for each potential, unless their results alone are past the limits.
    fn wanted_modes<'a, P: Potential>(
        &self,
        potentials: &'a [P],
        points: &'a Points,
    ) -> Result<Vec<WantedMode<'a>>> {
        let limits = self.control.limits();
        limits.check_points(points.len() as f64, potentials.len() as f64)?;
        limits.check_memory(kept_bytes(
            points,
            potentials.len() * (1 + self.derivatives.len()),
        ))?;
        Ok(potentials
            .iter()
            .map(|potential| WantedMode { potential, points })
            .collect())
    }

    /// The settings, with their defaults filled in.
    fn checked_settings(&self) -> Result<SolverSettings> {
        // A step that is set by hand is held only to a tolerance that is set too.
        let is_held = self.step.is_none() || self.tolerance.is_some();
        let on_miss = self.on_miss.unwrap_or(if is_held {
            OnMiss::Fail
        } else {
            OnMiss::Report
        });
        let tolerance = self.tolerance.unwrap_or(Self::DEFAULT_TOLERANCE);
        if on_miss != OnMiss::KeepCheck {
            require_tolerance(tolerance)?;
        }
        if let Some(step) = self.step {
            require_positive("the step", step)?;
        }

        let mut derivatives = vec![Derivative::NONE];
        derivatives.extend(&self.derivatives);
        Ok(SolverSettings {
            tolerance,
            on_miss,
            quantities: Derivative::quantities_for(&derivatives),
            derivatives,
            choices: self.checked_choices()?,
            step: self.step,
            control: self.control.clone(),
        })
    }

    /// The choices, with the scheme that the order names.
    fn checked_choices(&self) -> Result<Choices> {
        let mut choices = self.choices;
        if let Some(strip) = choices.strip {
            require_positive("the strip", strip)?;
        }
        if let Some(scheme) = choices.scheme {
            let agrees = choices
                .stencil
                .is_none_or(|stencil| stencil == scheme.stencil())
                && self
                    .order
                    .is_none_or(|order| order as usize == scheme.order());
            require!(
                agrees,
                "the scheme is {scheme:?}, but another stencil or order is set; leave one out"
            );
        } else if let Some(order) = self.order {
            choices.scheme = Some(Scheme::find(choices.stencil.unwrap_or_default(), order)?);
        }
        if let Some(scheme) = choices.scheme {
            choices.stencil = Some(scheme.stencil());
        }
        Ok(choices)
    }
}
