//! The solver's settings, and its entry points.

use super::batch::{Batch, ModeRequest, TailSplits, kept_bytes, with_placed_points};
use super::settings::{OnMiss, SolverSettings};
use super::solution::Solution;
use crate::control::Control;
use crate::error::{LEAST_TOLERANCE, Result, require, require_positive, require_tolerance};
use crate::numerics::real::Precision;
use crate::wave::plan::{Choices, InitialData};
use crate::wave::problem::derivative::Derivative;
use crate::wave::problem::points::Points;
use crate::wave::problem::potential::Potential;
use crate::wave::problem::system::{Equation, System};
use crate::wave::scheme::{PreciseTable, Scheme, Stencil};

/// Computes the Green function g of `g_tt = g_xx - U g`, which is 1/2 on the cone and 0 outside it,
/// or that of a [`System`].
///
/// Each mode is computed twice, on different grids, and is returned only if the two agree to the
/// tolerance. After the ring-down, a mode is computed from its [tail](Potential::late_tail) if it
/// has one. Settings are checked when [`solve`](Self::solve) is called.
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
    columns: Option<Vec<usize>>,
    order: Option<u32>,
    step: Option<f64>,
    pub(super) choices: Choices,
    pub(crate) control: Control,
    /// The action when a result misses the tolerance. With `None` it follows from the other
    /// settings.
    on_miss: Option<OnMiss>,
    /// The kind of number. With `None` it follows from the tolerance.
    precision: Option<Precision>,
}

impl Solver {
    /// The default bound on the absolute error of the mode g.
    pub const DEFAULT_TOLERANCE: f64 = 1e-10;

    /// The least tolerance at which modes are computed in doubles. Below it they are in
    /// double-double.
    pub const LEAST_TOLERANCE_OF_DOUBLES: f64 = LEAST_TOLERANCE;
    /// The least tolerance that double-double can deliver.
    pub const LEAST_TOLERANCE: f64 = 1e-28;

    /// A solver that chooses all its numerical parameters automatically.
    pub fn new() -> Self {
        Self::default()
    }

    /// Bounds the absolute error of the mode g at every point. The tolerance must be at least
    /// 1e-28. Below 1e-13 the mode is computed in [double-double](crate::DoubleDouble), and
    /// [`Solution::precise_values`] has its digits. Each double among the points and the parameters
    /// then stands for its shortest decimal.
    ///
    /// For a derivative the bound is multiplied by the larger of 1 and that derivative's largest
    /// absolute value at the points. For `r` and `r0` it applies before the division by the lapse
    /// f.
    ///
    /// Where the potential U is negative g may [grow](crate::growth_rate), until round-off alone
    /// exceeds the tolerance. The bound is then the tolerance times the largest |g| among the
    /// points.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self {
            tolerance: Some(tolerance),
            ..self
        }
    }

    /// Requests these derivatives in addition to the mode g.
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

    /// Fixes the order of the stencil, which must be even and among the generated orders.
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
    /// The result then comes from this one grid, with no tail, and [`Solution::error`] is its
    /// measured error. The tolerance is enforced only if one was set. An unstable or grossly wrong
    /// run is an error.
    pub fn step(self, step: f64) -> Self {
        Self {
            step: Some(step),
            ..self
        }
    }

    /// Fixes the width of the strip of initial data. The width is rounded up to whole steps, and to
    /// at least the depth that the stencil reads.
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

    /// The same solver, with its tolerance multiplied by a `factor`.
    pub(crate) fn loosened(self, factor: f64) -> Self {
        let tolerance = self.tolerance.unwrap_or(Self::DEFAULT_TOLERANCE);
        self.tolerance(factor * tolerance)
    }

    /// Fixes the kind of number, whatever the tolerance.
    pub(crate) fn precision(self, precision: Precision) -> Self {
        Self {
            precision: Some(precision),
            ..self
        }
    }

    pub(super) fn on_miss(self, on_miss: OnMiss) -> Self {
        Self {
            on_miss: Some(on_miss),
            ..self
        }
    }

    /// Aims at a `tolerance`, which may be below round-off, without enforcing it, and returns the
    /// checking run with the result. This is for callers that estimate their own errors.
    pub(crate) fn keeping_check(self, tolerance: f64) -> Self {
        self.tolerance(tolerance)
            .on_miss(OnMiss::KeepCheck)
            .precision(Precision::Double)
    }

    /// Computes only these `columns` of a system's mode, counted from 0. Column j is the response
    /// to an impulse in row j.
    pub fn columns(self, columns: impl IntoIterator<Item = usize>) -> Self {
        Self {
            columns: Some(columns.into_iter().collect()),
            ..self
        }
    }

    /// Computes one mode.
    pub fn solve(&self, potential: &dyn Potential, points: &Points) -> Result<Solution> {
        self.solve_equation(Equation::Scalar(potential), points)
    }

    /// Computes the mode of one system. Its error is held to the tolerance times the largest |g|
    /// among the points, if that is over 1.
    pub fn solve_system(&self, system: &System, points: &Points) -> Result<Solution> {
        self.solve_equation(system.into(), points)
    }

    pub(crate) fn solve_equation(&self, equation: Equation, points: &Points) -> Result<Solution> {
        let mut solutions = self
            .solve_each(&[ModeRequest { equation, points }], |_, solution| {
                Ok(solution)
            })?;
        Ok(solutions.remove(0))
    }

    /// Computes several modes at the same points, in parallel. All must pass the checks before any
    /// starts.
    pub fn solve_all<P: Potential>(
        &self,
        potentials: &[P],
        points: &Points,
    ) -> Result<Vec<Solution>> {
        let modes =
            self.wanted_modes(potentials.iter().map(|each| Equation::Scalar(each)), points)?;
        self.solve_each(&modes, |_, solution| Ok(solution))
    }

    /// Computes the modes of several systems, as [`solve_all`](Self::solve_all) does of potentials.
    pub fn solve_systems(&self, systems: &[System], points: &Points) -> Result<Vec<Solution>> {
        let modes = self.wanted_modes(systems.iter().map(Equation::from), points)?;
        self.solve_each(&modes, |_, solution| Ok(solution))
    }

    /// Makes every check that [`solve_all`](Self::solve_all) makes before it starts, and returns
    /// the estimated work in cells.
    pub fn estimate<P: Potential>(&self, potentials: &[P], points: &Points) -> Result<f64> {
        self.estimate_each(
            &self.wanted_modes(potentials.iter().map(|each| Equation::Scalar(each)), points)?,
        )
    }

    /// Makes the checks of [`estimate`](Self::estimate) for several systems, and returns their
    /// work.
    pub fn estimate_systems(&self, systems: &[System], points: &Points) -> Result<f64> {
        self.estimate_each(&self.wanted_modes(systems.iter().map(Equation::from), points)?)
    }

    pub(crate) fn estimate_each(&self, modes: &[ModeRequest]) -> Result<f64> {
        let settings = self.checked_settings()?;
        with_placed_points(&settings, modes, |modes| {
            Ok(Batch::plan(&settings, modes, &TailSplits::new(&settings, modes))?.cost())
        })
    }

    pub(crate) fn solve_each<T: Send>(
        &self,
        modes: &[ModeRequest],
        reduce: impl Fn(usize, Solution) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let settings = self.checked_settings()?;
        with_placed_points(&settings, modes, |modes| {
            Batch::plan(&settings, modes, &TailSplits::new(&settings, modes))?.solve(reduce)
        })
    }

    fn wanted_modes<'a>(
        &self,
        equations: impl ExactSizeIterator<Item = Equation<'a>>,
        points: &'a Points,
    ) -> Result<Vec<ModeRequest<'a>>> {
        let (limits, count) = (self.control.limits(), equations.len());
        limits.check_points(points.len() as f64, count as f64)?;
        limits.check_memory(kept_bytes(points, count * (1 + self.derivatives.len())))?;
        Ok(equations
            .map(|equation| ModeRequest { equation, points })
            .collect())
    }

    pub(crate) fn checked_settings(&self) -> Result<SolverSettings> {
        // With a step set by hand, the tolerance is enforced only if the user set it too.
        let is_held = self.step.is_none() || self.tolerance.is_some();
        let on_miss = self.on_miss.unwrap_or(if is_held {
            OnMiss::Fail
        } else {
            OnMiss::Report
        });
        let tolerance = self.tolerance.unwrap_or(Self::DEFAULT_TOLERANCE);
        let by_tolerance = match tolerance < LEAST_TOLERANCE {
            true => Precision::DoubleDouble,
            false => Precision::Double,
        };
        let precision = self.precision.unwrap_or(by_tolerance);
        match (precision, on_miss) {
            (_, OnMiss::KeepCheck) => {}
            (Precision::Double, _) if self.precision.is_some() => require_tolerance(tolerance)?,
            _ => {
                require!(
                    tolerance.is_finite() && tolerance >= Self::LEAST_TOLERANCE,
                    "the tolerance must be finite and at least {:e}, which is near the round-off of double-double, \
         not {tolerance:e}",
                    Self::LEAST_TOLERANCE
                );
            }
        }
        if let Some(step) = self.step {
            require_positive("the step", step)?;
        }

        let mut derivatives = vec![Derivative::NONE];
        derivatives.extend(&self.derivatives);
        Ok(SolverSettings {
            tolerance,
            precision,
            on_miss,
            columns: self.columns.clone(),
            derivatives,
            choices: self.checked_choices(precision)?,
            step: self.step,
            control: self.control.clone(),
        })
    }

    fn checked_choices(&self, precision: Precision) -> Result<Choices> {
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
        if precision == Precision::DoubleDouble {
            require!(
                choices.stencil != Some(Stencil::OneSided)
                    && choices.initial_data != InitialData::Hadamard,
                "a tolerance below 1e-13 needs the centred stencil and initial data from collocation; leave out \
         `stencil` and `initial_data`, or raise `tolerance`"
            );
            require!(
                choices
                    .scheme
                    .is_none_or(|scheme| PreciseTable::of_order(scheme.order()).is_some()),
                "double-double has the orders up to 40; choose one of those, or raise `tolerance`"
            );
            choices.initial_data = InitialData::Collocation;
        }
        Ok(choices)
    }
}
