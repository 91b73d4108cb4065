//! The self-force solver: its settings and its entry points.

use std::collections::BTreeMap;

use super::mode_integrals::ModeIntegrals;
use super::on_bound_orbit::{OrbitCalculation, by_orbit};
use super::result::{Method, SelfForce};
use super::settings::Settings;
use super::target::TargetWorldline;
use super::{by_surrogate, fitted, rounds};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::green::sum::Filter;
use crate::observables::refinement::Refinement;
use crate::observables::surrogate::Surrogate;
use crate::worldline::Worldline;
use crate::worldline::geodesic::Geodesic;

/// While a job is planned, its total cost is projected as at least `LEAST_SHARE_OF_COST` times the
/// number of base radii times the mean cost of those planned so far.
const LEAST_SHARE_OF_COST: f64 = 0.1;
/// The tolerance suggested to the user, as a multiple of the round-off floor. Such a tolerance is
/// usually met.
const ABOVE_FLOOR: f64 = 100.0;

/// Computes the self-force of a scalar charge, or with [`spin`](Self::spin) that of a mass.
///
/// ```
/// use nullcone::{Geodesic, SelfForceSolver};
///
/// let result = SelfForceSolver::new().solve(&Geodesic::circular(6.0)?)?;
/// assert!((result.force().r.value - 1.677283e-4).abs() < 1e-9);
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SelfForceSolver {
    settings: Settings,
}

impl Default for SelfForceSolver {
    fn default() -> Self {
        let settings = Settings {
            spin: 0,
            tolerance: Self::DEFAULT_TOLERANCE,
            method: None,
            shuns_harmonics: false,
            l_max: None,
            filter: None,
            l_cut: None,
            surrogate: None,
            control: Control::new(),
        };
        Self { settings }
    }
}

/// The worldlines through one base radius, which share the evolution of each mode.
struct Group<'a> {
    integrals: ModeIntegrals<'a>,
    targets: Vec<TargetWorldline>,
    /// The index of each worldline in the caller's list.
    indices: Vec<usize>,
    /// The estimated work, in grid cells.
    cost: f64,
}

impl SelfForceSolver {
    /// The default relative tolerance of a self-force.
    pub const DEFAULT_TOLERANCE: f64 = 1e-6;
    /// A tolerance that a [`Surrogate`] usually meets.
    pub const SURROGATE_TOLERANCE: f64 = 1e-3;

    /// A self-force solver with the default tolerance, and an automatic method and l_max.
    pub fn new() -> Self {
        Self::default()
    }

    /// Selects the field: 0 for a unit scalar charge, or 2 for a unit mass on a bound geodesic.
    ///
    /// The force on a mass is that of the Lorenz gauge, and the result's `field` is `h_uu`. Its
    /// modes come from the radial equation, or with [`Method::ModeSum`] from the Green function.
    ///
    /// ```
    /// use nullcone::{Geodesic, SelfForceSolver};
    ///
    /// let result = SelfForceSolver::new().spin(2).solve(&Geodesic::circular(10.0)?)?;
    /// assert!((0.8 * result.force().r.value - 1.33894695e-2).abs() < 1e-10);
    /// # Ok::<(), nullcone::Error>(())
    /// ```
    pub fn spin(mut self, spin: u32) -> Self {
        self.settings.spin = spin;
        self
    }

    /// Bounds the error of the field Phi relative to |Phi|, and that of the force relative to the
    /// length of `(F_t, F_r, F_phi/r0)`.
    ///
    /// For a particle at rest, Phi and the force are both zero. Any tolerance is therefore met if a
    /// field and its error are below `1e-10/r0`, or a force and its error are below
    /// `5e-10 / (f r0^2)`, where f = 1 - 2/r0.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.settings.tolerance = tolerance;
        self
    }

    /// Selects the method.
    ///
    /// By default a bound geodesic takes [`Method::Frequency`] where that is cheaper, unless l_max
    /// is set. Anything else takes [`Method::Green`], whose two regularisations check each other.
    /// The mode sum needs half as many modes, and the direct subtraction reaches more digits.
    /// Setting a filter or l_cut selects the direct subtraction.
    pub fn method(mut self, method: Method) -> Self {
        self.settings.shuns_harmonics = method == Method::Green;
        self.settings.method = Some(method).filter(|&method| method != Method::Green);
        self
    }

    /// Selects [`Method::Surrogate`], with a `surrogate` that is already built.
    pub fn surrogate(mut self, surrogate: &Surrogate) -> Self {
        self.settings.surrogate = Some(surrogate.clone());
        self.method(Method::Surrogate)
    }

    /// Fixes the highest l in the sum over modes, which must be at least 10.
    pub fn l_max(mut self, l_max: u32) -> Self {
        self.settings.l_max = Some(l_max);
        self
    }

    /// Sets the filter in l of the direct subtraction. By default a flatter filter is chosen
    /// automatically.
    pub fn filter(mut self, filter: Filter) -> Self {
        self.settings.filter = Some(filter);
        self
    }

    /// Fixes the width in l of the direct subtraction's filter.
    pub fn l_cut(mut self, l_cut: f64) -> Self {
        self.settings.l_cut = Some(l_cut);
        self
    }

    /// Sets the resource limits, and the handle for progress reports and cancellation.
    pub fn control(mut self, control: &Control) -> Self {
        self.settings.control = control.clone();
        self
    }

    /// The self-force at the base point of a worldline. Missing the tolerance is an error.
    pub fn solve(&self, worldline: &dyn Worldline) -> Result<SelfForce> {
        Ok(self.solve_all(&[worldline])?[0])
    }

    /// The self-force on each of several worldlines. Worldlines through one base radius share the
    /// evolution of each mode. Missing the tolerance is an error.
    pub fn solve_all(&self, worldlines: &[&dyn Worldline]) -> Result<Vec<SelfForce>> {
        self.settings.check()?;
        self.check_tolerance_on(worldlines)?;
        let results = self.best_effort(worldlines)?;
        self.check(&results)?;
        Ok(results)
    }

    /// Fails at once if round-off puts the tolerance out of reach on one of these `worldlines`.
    pub fn check_tolerance_on(&self, worldlines: &[&dyn Worldline]) -> Result<()> {
        self.check_tolerance()
            .or_else(|error| match by_orbit(&self.settings, worldlines) {
                Ok((_, rest)) if rest.is_empty() => Ok(()),
                _ => Err(error),
            })
    }

    /// Fails at once if round-off puts the tolerance out of reach of the Green function.
    ///
    /// [`best_effort`](Self::best_effort) accepts such a tolerance, and returns the best accuracy
    /// that it can reach.
    pub fn check_tolerance(&self) -> Result<()> {
        let Settings {
            tolerance, method, ..
        } = self.settings;
        let floor = match method {
            Some(Method::ModeSum) => fitted::MODE_SUM_FLOOR,
            _ => fitted::ROUND_OFF_FLOOR,
        };
        if tolerance >= floor {
            return Ok(());
        }
        Err(Error::Inaccurate(format!(
            "the tolerance of {tolerance:e} is out of reach, since round-off keeps the relative \
             error above {floor:e}; use `tolerance = {:.0e}` or more",
            ABOVE_FLOOR * floor
        )))
    }

    /// Fails if any of the self-force `results` has missed the tolerance.
    pub fn check(&self, results: &[SelfForce]) -> Result<()> {
        let by_error = |first: &&SelfForce, second: &&SelfForce| {
            first.relative_error().total_cmp(&second.relative_error())
        };
        let missed = results
            .iter()
            .filter(|result| !self.settings.is_met_by(result));
        let Some(worst) = missed.max_by(by_error) else {
            return Ok(());
        };
        let Settings {
            tolerance,
            method,
            l_max,
            filter,
            l_cut,
            ..
        } = self.settings;
        let remedy = if l_max.is_some() || filter.is_some() || l_cut.is_some() {
            "leave out `l_max`, `filter` and `l_cut`"
        } else if method.is_some() {
            "leave out `method`"
        } else {
            "accept the errors that are stated"
        };
        Err(Error::Inaccurate(format!(
            "at r0 = {} the self-force's relative error is {:.1e} with l up to {}, which misses \
             the tolerance of {tolerance:e}; raise `tolerance`, or {remedy}",
            worst.base_radius,
            worst.relative_error(),
            worst.l_max
        )))
    }

    /// Like [`solve_all`](Self::solve_all), but also returns results that miss the tolerance.
    pub fn best_effort(&self, worldlines: &[&dyn Worldline]) -> Result<Vec<SelfForce>> {
        self.settings.check()?;
        if self.settings.method == Some(Method::Surrogate) {
            return by_surrogate::solve(&self.settings, worldlines);
        }
        let mut results = vec![None; worldlines.len()];
        let (orbits, rest) = by_orbit(&self.settings, worldlines)?;
        for group in self.plan(worldlines, &rest)? {
            let found = rounds::converge(&self.settings, &group.targets, group.integrals)?;
            for (index, result) in group.indices.into_iter().zip(found) {
                results[index] = Some(result);
            }
        }
        for (indices, mut calculation) in orbits {
            calculation.converge()?;
            for (index, result) in indices.into_iter().zip(calculation.results) {
                results[index] = result;
            }
        }
        Ok(results.into_iter().flatten().collect())
    }

    /// Validates the request without solving it, and returns the estimated work in grid cells.
    pub fn estimate(&self, worldlines: &[&dyn Worldline]) -> Result<f64> {
        self.settings.check()?;
        if self.settings.method == Some(Method::Surrogate) {
            return by_surrogate::estimate(&self.settings, worldlines);
        }
        let (orbits, rest) = by_orbit(&self.settings, worldlines)?;
        let of_orbits = orbits.iter().map(|(_, calculation)| calculation.cost());
        Ok(self
            .plan(worldlines, &rest)?
            .iter()
            .map(|group| group.cost)
            .chain(of_orbits)
            .sum())
    }

    /// Mode `l` of the field and the force on a bound `geodesic`, before the singular field is
    /// subtracted. It is the mean of the limits from the two sides of the particle.
    ///
    /// It comes from the radial equation, or for a mass with [`Method::ModeSum`] from the Green
    /// function.
    pub fn mode(&self, geodesic: &Geodesic, l: u32) -> Result<SelfForce> {
        self.settings.check()?;
        self.settings.control.limits().check_l(l)?;
        OrbitCalculation::new(&self.settings, vec![geodesic])?.bare_mode(l)
    }

    /// Groups the `chosen` worldlines by base radius, and checks their total cost against the
    /// resource limits.
    fn plan<'a>(
        &'a self,
        worldlines: &[&'a dyn Worldline],
        chosen: &[usize],
    ) -> Result<Vec<Group<'a>>> {
        let settings = &self.settings;
        let by_radius = indices_by_base_radius(worldlines, chosen)?;
        let radii = by_radius.len() as f64;

        let mut groups = Vec::new();
        let mut cost_so_far = 0.0;
        for indices in by_radius {
            settings.control.check()?;
            let (mut targets, mut tracks) = (Vec::new(), Vec::new());
            for &index in &indices {
                targets.push(TargetWorldline::new(
                    worldlines[index],
                    settings,
                    &mut tracks,
                )?);
            }
            let l_max = settings.first_l_max(&tracks)?;
            let integrals = ModeIntegrals::new(tracks, settings.tolerance, &settings.control);
            let cost = integrals.estimate(l_max)?;
            groups.push(Group {
                integrals,
                targets,
                indices,
                cost,
            });

            cost_so_far += cost;
            let projected = LEAST_SHARE_OF_COST * radii * cost_so_far / groups.len() as f64;
            settings
                .control
                .limits()
                .check_cells(projected.max(cost_so_far))?;
        }
        Ok(groups)
    }
}

/// For each base radius, the indices of the `chosen` worldlines that have it.
fn indices_by_base_radius(
    worldlines: &[&dyn Worldline],
    chosen: &[usize],
) -> Result<Vec<Vec<usize>>> {
    let mut by_radius = BTreeMap::<String, Vec<usize>>::new();
    for &index in chosen {
        let radius = worldlines[index].event(0.0).checked(0.0)?.radius;
        // Mirror points of an orbit have radii that differ by rounding, so 15 digits are compared.
        by_radius
            .entry(format!("{radius:.14e}"))
            .or_default()
            .push(index);
    }
    Ok(by_radius.into_values().collect())
}
