//! The scalar self-force of a unit charge, by convolution over its past worldline.
//!
//! Each mode is integrated along the worldline on its own (`convolution`), with its late-time tail
//! carried on to infinity (`history`). The divergent sum over l is then regularised in one of two
//! ways (`subtraction` and `mode_sum`). More modes are added until the error estimate is met.

mod convolution;
mod history;
mod mode_sum;
mod subtraction;

use std::collections::BTreeMap;

use rayon::prelude::*;

use self::convolution::{Convolution, Mode};
use crate::control::Control;
use crate::error::{Error, Result, require, require_positive, require_tolerance};
use crate::geometry::tortoise::lapse;
use crate::geometry::worldline::{Event, Worldline};
use crate::green::sum::Filter;
use crate::numerics::estimate::Estimate;
use crate::numerics::series::largest;

/// Phi, F_t, F_r and F_phi.
type Components<T = f64> = [T; 4];

/// The fewest modes from which an error can be estimated.
const LEAST_L_MAX: u32 = 10;
/// A mode sum that misses with this many modes needs them sharper, not only more of them.
const SLOW_L_MAX: u32 = 48;
/// More modes are not added by themselves past this, where a point takes many minutes.
const MOST_L_MAX: u32 = 400;
/// Round-off keeps the relative error above this. The least that was measured is 3e-10, at r0 = 6.
const ROUND_OFF_FLOOR: f64 = 1e-10;
/// The same for the mode sum alone, whose fit amplifies round-off. It stops near 1e-8.
const MODE_SUM_FLOOR: f64 = 1e-9;

/// How the sum over l is regularised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Fits and removes the terms that the singular field adds at large l.
    ModeSum,
    /// Subtracts the direct part from each mode and filters the sum, as in the paper.
    DirectSubtraction,
}

crate::names::named!(
    Method,
    "method",
    ModeSum = "mode-sum",
    DirectSubtraction = "direct-subtraction"
);

/// The regular field at a particle of unit charge, and its covariant gradient there.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SelfForce {
    /// The radius r0 of the base point.
    pub base_radius: f64,
    /// Phi.
    pub field: Estimate,
    /// F_t, F_r and F_phi.
    pub force: [Estimate; 3],
    /// The last l that was used.
    pub l_max: u32,
    /// The method that was used.
    pub method: Method,
}

impl SelfForce {
    /// |Phi|, and the length of `(F_t, F_r, F_phi/r0)`, of these parts of the estimates.
    fn sizes(&self, part: fn(&Estimate) -> f64) -> [f64; 2] {
        let [t, r, phi] = self.force.each_ref().map(part);
        [
            part(&self.field).abs(),
            t.hypot(r).hypot(phi / self.base_radius),
        ]
    }

    /// The error in the sense of [`SelfForceSolver::tolerance`].
    pub fn relative_error(&self) -> f64 {
        let (errors, sizes) = (
            self.sizes(|estimate| estimate.error),
            self.sizes(|estimate| estimate.value),
        );
        largest([errors[0] / sizes[0], errors[1] / sizes[1]])
    }
}

/// Computes scalar self-forces.
///
/// ```
/// use nullcone::{Geodesic, SelfForceSolver};
///
/// let result = SelfForceSolver::new().solve(&Geodesic::circular(6.0)?)?;
/// assert!((result.force[1].value - 1.677283e-4).abs() < 1e-9);
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SelfForceSolver {
    tolerance: f64,
    method: Option<Method>,
    l_max: Option<u32>,
    filter: Option<Filter>,
    l_cut: Option<f64>,
    control: Control,
}

impl Default for SelfForceSolver {
    fn default() -> Self {
        let tolerance = Self::DEFAULT_TOLERANCE;
        Self {
            tolerance,
            method: None,
            l_max: None,
            filter: None,
            l_cut: None,
            control: Control::new(),
        }
    }
}

impl SelfForceSolver {
    /// The tolerance unless one is set.
    pub const DEFAULT_TOLERANCE: f64 = 1e-6;

    /// A solver that chooses everything itself.
    pub fn new() -> Self {
        Self::default()
    }

    /// Bounds the error of Phi relative to |Phi|, and that of the force relative to the length of
    /// `(F_t, F_r, F_phi/r0)`.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Uses this method alone.
    ///
    /// Otherwise both are applied to the same modes, each checks the other, and the one with the
    /// smaller error is returned. That is usually the mode sum, which needs half as many modes. Setting
    /// a filter or l_cut selects the direct subtraction.
    pub fn method(self, method: Method) -> Self {
        Self {
            method: Some(method),
            ..self
        }
    }

    /// Fixes the last l, which must be at least 10.
    pub fn l_max(self, l_max: u32) -> Self {
        Self {
            l_max: Some(l_max),
            ..self
        }
    }

    /// Sets the filter of the direct subtraction.
    pub fn filter(self, filter: Filter) -> Self {
        Self {
            filter: Some(filter),
            ..self
        }
    }

    /// Fixes the filter's width.
    pub fn l_cut(self, l_cut: f64) -> Self {
        Self {
            l_cut: Some(l_cut),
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

    /// The self-force at the base point of a worldline. Missing the tolerance is an error.
    pub fn solve(&self, worldline: &dyn Worldline) -> Result<SelfForce> {
        Ok(self.solve_all(&[worldline])?[0])
    }

    /// The same for several worldlines. Those through one base radius share their evolutions.
    pub fn solve_all(&self, worldlines: &[&dyn Worldline]) -> Result<Vec<SelfForce>> {
        self.methods()?;
        self.check_tolerance()?;
        let results = self.best_effort(worldlines)?;
        self.check(&results).map(|()| results)
    }

    /// Fails at once if round-off puts the tolerance out of reach on every worldline.
    ///
    /// [`best_effort`](Self::best_effort) takes such a tolerance, and goes as far as it can.
    pub fn check_tolerance(&self) -> Result<()> {
        let is_mode_sum = self.method == Some(Method::ModeSum);
        let floor = if is_mode_sum {
            MODE_SUM_FLOOR
        } else {
            ROUND_OFF_FLOOR
        };
        if self.tolerance >= floor {
            return Ok(());
        }
        Err(Error::Inaccurate(format!(
            "the tolerance of {:e} is out of reach, since round-off keeps the relative error above {floor:e}; \
             use --tolerance {:e} or more",
            self.tolerance,
            100.0 * floor
        )))
    }

    /// Fails if any of these results has missed the tolerance.
    pub fn check(&self, results: &[SelfForce]) -> Result<()> {
        let worst = results
            .iter()
            .max_by(|first, second| first.relative_error().total_cmp(&second.relative_error()));
        let Some(worst) = worst.filter(|worst| !self.is_met_by(worst)) else {
            return Ok(());
        };
        let remedy = match (self.l_max, self.filter, self.l_cut) {
            (None, None, None) if self.method.is_some() => "leave out --method",
            (None, None, None) => "accept the errors that are stated",
            _ => "leave out --l-max, --filter and --l-cut",
        };
        Err(Error::Inaccurate(format!(
            "at r0 = {} the self-force's relative error is {:.1e} with l up to {}, which misses the tolerance of {:e}; \
             raise --tolerance, or {remedy}",
            worst.base_radius,
            worst.relative_error(),
            worst.l_max,
            self.tolerance
        )))
    }

    /// Like [`solve_all`](Self::solve_all), but returns results that miss the tolerance too.
    pub fn best_effort(&self, worldlines: &[&dyn Worldline]) -> Result<Vec<SelfForce>> {
        let methods = self.methods()?;
        let mut results = vec![None; worldlines.len()];
        for (convolution, members, _) in self.prepare(worldlines)? {
            for (index, result) in members
                .into_iter()
                .zip(self.converge(convolution, methods)?)
            {
                results[index] = Some(result);
            }
        }
        Ok(results.into_iter().flatten().collect())
    }

    /// Makes every check that is made before a run starts, and returns the estimated work in cells.
    pub fn estimate(&self, worldlines: &[&dyn Worldline]) -> Result<f64> {
        Ok(self
            .prepare(worldlines)?
            .iter()
            .map(|(_, _, cells)| cells)
            .sum())
    }

    /// For each base radius: its convolution, the indices of its worldlines, and its cells.
    fn prepare<'a>(
        &'a self,
        worldlines: &[&'a dyn Worldline],
    ) -> Result<Vec<(Convolution<'a>, Vec<usize>, f64)>> {
        let method = self.methods()?[0];
        // Mirror points of an orbit have radii that differ by rounding, so radii are matched to 15 digits.
        let mut groups = BTreeMap::<_, Vec<usize>>::new();
        for (index, worldline) in worldlines.iter().enumerate() {
            let radius = worldline.event(0.0).checked(0.0)?.radius;
            require!(
                worldline.outermost_radius().is_finite()
                    && worldline.period().is_finite()
                    && worldline.period() > 0.0,
                "a self-force needs a bound worldline, with a finite outermost radius and a positive period"
            );
            groups
                .entry(format!("{radius:.14e}"))
                .or_default()
                .push(index);
        }
        let (count, mut total) = (groups.len() as f64, 0.0);
        let prepared = groups.into_values().zip(1..).map(|(members, done)| {
            self.control.check()?;
            let shared = members.iter().map(|&index| worldlines[index]).collect();
            let convolution = Convolution::new(shared, self.tolerance, &self.control);
            let cells = convolution.estimate(self.starting_l_max(&convolution, method)?)?;
            // The radii still to come are taken to cost at least a tenth of these.
            total += cells;
            self.control
                .limits()
                .check_cells(total * (0.1 * count / f64::from(done)).max(1.0))?;
            Ok((convolution, members, cells))
        });
        prepared.collect()
    }

    fn is_met_by(&self, result: &SelfForce) -> bool {
        result.relative_error() <= self.tolerance
    }

    /// The methods to use, once the settings are checked. The first decides how many modes to start with.
    fn methods(&self) -> Result<&'static [Method]> {
        require_tolerance(self.tolerance)?;
        self.l_cut
            .map_or(Ok(()), |cut| require_positive("l_cut", cut))?;
        let is_filtered = self.filter.is_some() || self.l_cut.is_some();
        let methods: &[Method] = match self.method {
            None if !is_filtered => &[Method::ModeSum, Method::DirectSubtraction],
            None | Some(Method::DirectSubtraction) => &[Method::DirectSubtraction],
            Some(Method::ModeSum) => &[Method::ModeSum],
        };
        require!(
            !is_filtered || self.method != Some(Method::ModeSum),
            "the mode sum has no filter; leave out --filter and --l-cut, or use --method direct-subtraction"
        );
        let l_max = self.first_l_max(methods[0]);
        require!(
            l_max >= LEAST_L_MAX,
            "l_max must be at least {LEAST_L_MAX} for an error estimate, not {l_max}"
        );
        self.control.limits().check_l(l_max).map(|()| methods)
    }

    fn first_l_max(&self, method: Method) -> u32 {
        let digits = -self.tolerance.log10().min(-3.0);
        let automatic = match (method, self.filter.unwrap_or_default(), self.l_cut) {
            (_, filter, Some(cut)) => (cut / filter.default_cut(1)).round(),
            (_, Filter::Gaussian, _) => 100.0,
            (Method::ModeSum, ..) => 6.0 * digits,
            (Method::DirectSubtraction, ..) => (12.0 * 10_f64.powf(digits / 8.0)).min(150.0),
        };
        self.l_max.unwrap_or((automatic as u32).max(LEAST_L_MAX))
    }

    fn can_grow(&self) -> bool {
        self.l_max.is_none() && self.l_cut.is_none() && self.filter != Some(Filter::Gaussian)
    }

    /// The first l_max, if the worldlines are not so fast that it could give no error estimate.
    fn starting_l_max(&self, convolution: &Convolution, method: Method) -> Result<u32> {
        let needed = largest(
            convolution
                .worldlines
                .iter()
                .map(|worldline| beaming(worldline.event(0.0))),
        )
        .ceil();
        let l_max = self.first_l_max(method);
        let l_max = if self.can_grow() {
            l_max.max((needed as u32).min(MOST_L_MAX))
        } else {
            l_max
        };
        require!(
            f64::from(l_max) >= needed,
            "a particle this fast radiates at high l, so an error estimate needs more than {l_max} modes; set --l-max to {needed} or more"
        );
        Ok(l_max)
    }

    /// Adds modes and lengthens histories until the tolerance is met, or more no longer helps.
    fn converge(&self, mut convolution: Convolution, methods: &[Method]) -> Result<Vec<SelfForce>> {
        let can_grow = self.can_grow();
        let ceiling = MOST_L_MAX.min(self.control.limits().l);
        let mut l_max = self.starting_l_max(&convolution, methods[0])?;
        // For each worldline, the best result of each method so far.
        let mut records: Vec<Vec<SelfForce>> = Vec::new();
        let mut failures = 0;
        loop {
            let is_changed = convolution.extend(l_max)?;
            let each = convolution.worldlines.par_iter().zip(&convolution.modes);
            let each = each.map(|(worldline, modes)| {
                methods
                    .iter()
                    .map(|&method| self.regularise(*worldline, modes, method))
                    .collect()
            });
            let results: Vec<Vec<SelfForce>> = each.collect::<Result<_>>()?;
            let mut is_improved = records.is_empty();
            records.extend_from_slice(&results[records.len()..]);
            for (record, result) in records
                .iter_mut()
                .flatten()
                .zip(results.into_iter().flatten())
            {
                is_improved |= !self.is_met_by(record)
                    && result.relative_error() < 0.7 * record.relative_error();
                if result
                    .relative_error()
                    .total_cmp(&record.relative_error())
                    .is_lt()
                {
                    *record = result;
                }
            }
            let best: Vec<SelfForce> = records.iter().map(|record| reconcile(record)).collect();
            failures = if is_improved { 0 } else { failures + 1 };
            if best.iter().all(|result| self.is_met_by(result)) || failures == 2 || !is_changed {
                return Ok(best);
            }
            convolution.aim_at(
                best.iter()
                    .map(|result| result.sizes(|estimate| estimate.value)),
            );
            let more = (l_max + l_max / 3).min(ceiling).max(l_max);
            // Only the mode sum amplifies the errors of the modes much.
            if methods == [Method::ModeSum] && (l_max >= SLOW_L_MAX || !can_grow) {
                convolution.sharpen();
            }
            if can_grow && convolution.estimate(more).is_ok() {
                l_max = more;
            }
        }
    }

    fn regularise(
        &self,
        worldline: &dyn Worldline,
        modes: &[Mode],
        method: Method,
    ) -> Result<SelfForce> {
        let l_max = modes.len() as u32 - 1;
        let [field, force @ ..] = match method {
            Method::ModeSum => mode_sum::regularise(worldline.event(0.0), modes),
            Method::DirectSubtraction => {
                let filter = self.filter.unwrap_or_default();
                subtraction::regularise(
                    worldline,
                    modes,
                    filter,
                    self.l_cut.unwrap_or(filter.default_cut(l_max)),
                    &self.control,
                )?
            }
        };
        Ok(SelfForce {
            base_radius: worldline.event(0.0).radius,
            field,
            force,
            l_max,
            method,
        })
    }
}

/// The l by which the modes have settled to their form at large l. Before that, neighbouring fits or
/// filters can agree and all be wrong.
///
/// A particle with Lorentz factor gamma beams its field into harmonics up to a few gamma^2.
fn beaming(base: Event) -> f64 {
    12.0 * (lapse(base.radius) / base.proper_rate().powi(2) - 1.0)
}

/// The best of the `results` of the methods for one worldline.
///
/// If another is farther from it than their errors allow, one of those errors is too small, so its
/// own is widened to cover the gap.
fn reconcile(results: &[SelfForce]) -> SelfForce {
    let mut best = *results
        .iter()
        .min_by(|first, second| first.relative_error().total_cmp(&second.relative_error()))
        .expect("there is a method");
    for other in results {
        let pairs = std::iter::once(&mut best.field)
            .chain(&mut best.force)
            .zip(std::iter::once(other.field).chain(other.force));
        for (ours, theirs) in pairs
            .filter(|(ours, theirs)| (ours.value - theirs.value).abs() > ours.error + theirs.error)
        {
            ours.error = (ours.value - theirs.value).abs() + theirs.error;
        }
    }
    best
}
