//! The self-force on bound geodesics, from the [field of their
//! harmonics](crate::observables::harmonic_field).
//!
//! The force has a conservative part, which is symmetric under the reversal of time, and a
//! dissipative one. Only the first has a singular field to be fitted. The modes of the second fall
//! exponentially.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::result::{Method, SelfForce};
use super::settings::{MOST_L_MAX, Settings};
use crate::error::{Result, require};
use crate::green::terms::{Component, WithGradient};
use crate::numerics::estimate::{Estimate, sum_of};
use crate::numerics::series::largest;
use crate::observables::harmonic_field::evolved::Past;
use crate::observables::harmonic_field::field::Field;
use crate::observables::harmonic_field::multipole::{Mode, Multipoles};
use crate::observables::harmonic_field::orbit::{PreciseOrbit, State};
use crate::observables::mode_sum::{Fits, Term, beamed_multipoles, more_modes, weighted_sum};
use crate::observables::refinement::{Progress, Refinement, is_useful_gain};
use crate::worldline::Worldline;
use crate::worldline::geodesic::Geodesic;

/// The first l_max is `LEAST_MODES` plus `MODES_PER_DIGIT` for each digit past the third.
const LEAST_MODES: f64 = 12.0;
const MODES_PER_DIGIT: f64 = 2.0;
/// The error allowed in one mode, as a fraction of that in the force. The fit amplifies it.
const MODE_SHARE: f64 = 1e-3;
/// The tolerance of an evolved Green function, as a fraction of that of the force.
const GREEN_SHARE: f64 = 0.1;
/// The work of a self-force at one radius from the Green function, in grid-cell updates.
const COST_BY_GREEN: f64 = 3e8;
/// The tolerance at which a mass on a circle aims in any case, since its modes cost so little.
const CIRCLE_GOAL: f64 = 1e-9;
/// The least frequency of a mass's dipole that double-double can serve, in units of Omega_r.
const LEAST_DETUNING: f64 = 1e-6;
/// The largest ratio of one dissipative mode to the one before that is assumed beyond l_max.
const SLOWEST_FALL: f64 = 0.9;

/// The base points on one orbit, and the modes that are known there.
pub struct OrbitCalculation<'a> {
    settings: &'a Settings,
    geodesics: Vec<&'a Geodesic>,
    orbit: PreciseOrbit,
    /// For each l and base point, its mode there and, if that is known, at its mirror image.
    modes: Vec<Vec<(Mode, Option<Mode>)>>,
    l_max: u32,
    pub results: Vec<Option<SelfForce>>,
}

/// The calculations on bound orbits, each with the indices of its worldlines.
pub type Orbits<'a> = Vec<(Vec<usize>, OrbitCalculation<'a>)>;

/// Divides some `worldlines` into the bound orbits whose harmonics are used, and the indices of the
/// rest.
pub fn by_orbit<'a>(
    settings: &'a Settings,
    worldlines: &[&'a dyn Worldline],
) -> Result<(Orbits<'a>, Vec<usize>)> {
    let (is_needed, mut rest) = (settings.needs_bound_orbit(), Vec::new());
    let mut groups = BTreeMap::<_, (Vec<usize>, Vec<&Geodesic>)>::new();
    for (index, worldline) in worldlines.iter().enumerate() {
        match worldline
            .as_geodesic()
            .filter(|_| is_needed || settings.may_use_harmonics())
        {
            Some(geodesic) => {
                let group = groups
                    .entry([geodesic.orbit().p, geodesic.orbit().e].map(f64::to_bits))
                    .or_default();
                group.0.push(index);
                group.1.push(geodesic);
            }
            None => rest.push(index),
        }
    }
    require!(
        rest.is_empty() || !is_needed,
        "`spin = 2` and `method = frequency` need a bound geodesic; give the orbit by `p` and an `e` below 1"
    );
    let (mut orbits, mut cost) = (Vec::new(), 0.0);
    for (indices, geodesics) in groups.into_values() {
        settings.control.check()?;
        match OrbitCalculation::new(settings, geodesics) {
            Ok(calculation) if is_needed || calculation.is_cheaper() => {
                cost += calculation.cost();
                settings.control.limits().check_cells(cost)?;
                orbits.push((indices, calculation));
            }
            Err(error) if is_needed => return Err(error),
            _ => rest.extend(indices),
        }
    }
    Ok((orbits, rest))
}

impl<'a> OrbitCalculation<'a> {
    pub fn new(settings: &'a Settings, geodesics: Vec<&'a Geodesic>) -> Result<Self> {
        let orbit = PreciseOrbit::new(geodesics[0].orbit())?;
        if settings.field() == Field::Gravity && !orbit.is_circle() {
            let ratio = (orbit.angular_frequency / orbit.radial_frequency).hi();
            require!(
                (ratio - ratio.round()).abs() > LEAST_DETUNING,
                "on this orbit Omega_phi is {} Omega_r to six digits, so a dipole is almost static and round-off swamps it; \
                 move `p` by 1e-4",
                ratio.round()
            );
        }
        let beamed = largest(
            geodesics
                .iter()
                .map(|geodesic| beamed_multipoles(geodesic.event(0.0))),
        )
        .ceil();
        let mut calculation = Self {
            settings,
            results: vec![None; geodesics.len()],
            geodesics,
            orbit,
            modes: Vec::new(),
            l_max: 0,
        };
        let digits = (-calculation.goal().log10() - 3.0).max(0.0);
        let automatic = (LEAST_MODES + MODES_PER_DIGIT * digits)
            .max(beamed)
            .min(f64::from(MOST_L_MAX));
        calculation.l_max = settings.l_max.unwrap_or(automatic as u32);
        require!(
            f64::from(calculation.l_max) >= beamed,
            "a particle this fast radiates at high l, so an error estimate needs more than {} modes; use `l_max = {beamed}` or more",
            calculation.l_max
        );
        settings.control.limits().check_l(calculation.l_max)?;
        Ok(calculation)
    }

    /// Whether the harmonics cost less than the Green function, which each base radius needs anew.
    fn is_cheaper(&self) -> bool {
        let radii = BTreeSet::from_iter(
            self.geodesics
                .iter()
                .map(|geodesic| format!("{:.14e}", geodesic.base_radius())),
        );
        self.orbit.is_circle() || self.cost() < COST_BY_GREEN * radii.len() as f64
    }

    fn is_evolved(&self) -> bool {
        self.settings.field() == Field::Gravity
            && (self.settings.method == Some(Method::ModeSum) || self.settings.shuns_harmonics)
    }

    /// The relative error at which the refinement ends.
    fn goal(&self) -> f64 {
        let is_cheap =
            self.orbit.is_circle() && self.settings.field() == Field::Gravity && !self.is_evolved();
        if is_cheap {
            self.settings.tolerance.min(CIRCLE_GOAL)
        } else {
            self.settings.tolerance
        }
    }

    fn multipoles(&self) -> Multipoles<'_> {
        // The force, times r^2, is about 1/2 for a mass and 1/(3 r^2) for a charge.
        let size = match self.settings.field() {
            Field::Scalar => 0.3 / self.orbit.range()[1].hi().powi(2),
            Field::Gravity => 0.3,
        };
        let anomalies = Vec::from_iter(self.geodesics.iter().map(|geodesic| geodesic.chi()));
        Multipoles::new(
            self.settings.field(),
            &self.orbit,
            &anomalies,
            MODE_SHARE * self.goal() * size,
            &self.settings.control,
        )
    }

    /// The estimated cost of the modes that are not yet known, in grid-cell updates.
    pub fn cost(&self) -> f64 {
        let multipoles = self.multipoles();
        (self.modes.len() as u32..=self.l_max)
            .map(|l| multipoles.cost(l))
            .sum()
    }

    /// Mode `l` at each base point, less its large-l limit.
    fn mode(&self, l: u32) -> Result<Vec<(Mode, Option<Mode>)>> {
        if !self.is_evolved() || l < 2 {
            let multipoles = self.multipoles();
            let modes = multipoles.modes(l)?;
            self.settings.control.advance(multipoles.cost(l))?;
            return Ok(modes
                .into_iter()
                .map(|[own, mirrored]| (own, Some(mirrored)))
                .collect());
        }
        let evolved = |geodesic: &&Geodesic| {
            // A fast particle needs a fit of more terms, which amplifies the errors of the modes
            // more.
            let gain = (beamed_multipoles(geodesic.event(0.0)) / 2.0)
                .max(1.0)
                .powi(5);
            let mode = Past::new(
                geodesic,
                l,
                (GREEN_SHARE * self.goal() / gain).clamp(1e-11, 1e-7),
                &self.settings.control,
            )?
            .mode()?;
            Ok((mode, self.orbit.is_circle().then_some(mode)))
        };
        self.geodesics.iter().map(evolved).collect()
    }

    /// Mode `l` at the first base point, before any subtraction.
    pub fn bare_mode(&self, l: u32) -> Result<SelfForce> {
        let ((mode, _), geodesic) = (self.mode(l)?[0], self.geodesics[0]);
        let limit = self.settings.field().limit(&State::at(geodesic.event(0.0)));
        let estimates = WithGradient::from_fn(|component| {
            let (limit, rest) = (
                limit[component].hi(),
                weighted_sum([mode[component]], &[1.0]),
            );
            sum_of([rest, Estimate::new(limit, 8.0 * f64::EPSILON * limit.abs())])
        });
        Ok(SelfForce::new(
            geodesic.base_radius(),
            estimates,
            l,
            self.method(),
        ))
    }

    fn method(&self) -> Method {
        if self.is_evolved() {
            Method::ModeSum
        } else {
            Method::Frequency
        }
    }

    /// The regularised force at the base point with this `index`, from all the known modes.
    fn regularised(&self, index: usize) -> SelfForce {
        let geodesic = self.geodesics[index];
        let fits = Fits::new(self.modes.len(), beamed_multipoles(geodesic.event(0.0)), 1);
        let fitted =
            |terms: &[Term]| fits.best(|weights| weighted_sum(terms.iter().copied(), weights));
        let estimates = WithGradient::from_fn(|component| {
            let own = Vec::from_iter(self.modes.iter().map(|modes| modes[index].0[component]));
            let mirrored: Option<Vec<Term>> = self
                .modes
                .iter()
                .map(|modes| Some(modes[index].1?[component]))
                .collect();
            let Some(mirrored) = mirrored else {
                return fitted(&own);
            };
            // Reversing time changes the sign of the derivatives in t and phi.
            let parity = if matches!(component, Component::T | Component::Phi) {
                -1.0
            } else {
                1.0
            };
            let part =
                |sign: f64| {
                    Vec::from_iter(own.iter().zip(&mirrored).map(|(&own, &other)| {
                        Term::default().plus(own, 0.5).plus(other, sign / 2.0)
                    }))
                };
            let (conservative, dissipative) = (part(parity), part(-parity));
            let is_zero = conservative.iter().all(|term| term.integral.value == 0.0);
            sum_of([
                if is_zero {
                    Estimate::default()
                } else {
                    fitted(&conservative)
                },
                falling_sum(&dissipative),
            ])
        });
        SelfForce::new(geodesic.base_radius(), estimates, self.l_max, self.method())
    }
}

/// The sum of `terms` that fall exponentially, with a bound on those that would follow.
fn falling_sum(terms: &[Term]) -> Estimate {
    let size = |terms: &[Term]| largest(terms.iter().map(|term| term.integral.value));
    let (last, before) = (
        size(&terms[terms.len() - 2..]),
        size(&terms[terms.len() - 6..terms.len() - 4]),
    );
    let fall = (last / before).powf(0.25).min(SLOWEST_FALL);
    let sum = weighted_sum(terms.iter().copied(), &vec![1.0; terms.len()]);
    Estimate::new(sum.value, sum.error + 2.0 * last * fall / (1.0 - fall))
}

impl Refinement for OrbitCalculation<'_> {
    fn round(&mut self) -> Result<Progress> {
        let control = &self.settings.control;
        control.begin_stage(format!("modes up to l = {}", self.l_max));
        control.expect(if self.is_evolved() { 0.0 } else { self.cost() });
        let wanted = Vec::from_iter((self.modes.len() as u32..=self.l_max).rev());
        let mut found = match self.is_evolved() {
            true => wanted
                .iter()
                .inspect(|l| {
                    control.begin_stage(format!("l = {l}, counting down from {}", self.l_max))
                })
                .map(|&l| self.mode(l))
                .collect::<Result<Vec<_>>>(),
            false => wanted
                .par_iter()
                .map(|&l| self.mode(l))
                .collect::<Vec<_>>()
                .into_iter()
                .collect(),
        }?;
        found.reverse();
        self.modes.extend(found);

        let (goal, mut is_useful) = (self.goal(), false);
        for index in 0..self.geodesics.len() {
            let (new, old) = (
                self.regularised(index),
                self.results[index].map_or(f64::INFINITY, |old| old.shortfall(goal)),
            );
            is_useful |= old > 1.0 && is_useful_gain(old, new.shortfall(goal));
            if self.results[index].is_none() || new.shortfall(goal) < old {
                self.results[index] = Some(new);
            }
        }
        Ok(
            match self
                .results
                .iter()
                .flatten()
                .all(|result| result.meets(goal))
            {
                true => Progress::Finished,
                false if is_useful => Progress::Useful,
                false => Progress::Fruitless,
            },
        )
    }

    fn refine(&mut self, _: bool) -> bool {
        // The cost of an eccentric orbit's modes rises so steeply that none should be wasted.
        self.l_max = if self.orbit.is_circle() {
            more_modes(self.l_max)
        } else {
            self.l_max + 2 + self.l_max / 32
        };
        let limits = self.settings.control.limits();
        self.settings.l_max.is_none()
            && self.l_max <= MOST_L_MAX
            && limits
                .check_l(self.l_max)
                .and(limits.check_cells(self.cost()))
                .is_ok()
    }
}
