//! The state of the redshift calculation for one orbit.
//!
//! One trapezoid rule in the anomaly chi averages every l over the orbit. Each periapsis passage
//! excites a ring-down, however, so the Fourier harmonics in chi of the lowest l decay far more
//! slowly than the rest. Those l are averaged again on finer rules, in turn, until one needs no
//! refinement.

use std::f64::consts::FRAC_PI_2;

use super::average::Means;
use super::modes::exact;
use super::radius_cache::RadiusCache;
use super::radius_modes::RadiusModes;
use super::{Redshift, RedshiftSolver};
use crate::error::{Result, require};
use crate::numerics::estimate::Estimate;
use crate::numerics::series::largest;
use crate::observables::mode_sum::{Fits, Term, beamed_multipoles, more_modes, weighted_sum};
use crate::observables::refinement::{Progress, Refinement, is_useful_gain};
use crate::worldline::Worldline;
use crate::worldline::bound::BoundOrbit;
use crate::worldline::geodesic::Geodesic;

/// The smallest l_max that allows an error estimate.
const LEAST_L_MAX: u32 = 10;
/// The largest l_max that is chosen automatically.
const MOST_L_MAX: u32 = 400;
/// The initial l_max is `digits * (MODES_PER_DIGIT + MODES_PER_DIGIT_AND_SPEED *
/// L/r)`, with r at periapsis and `digits = -log10(tolerance)`.
const MODES_PER_DIGIT: f64 = 1.4;
const MODES_PER_DIGIT_AND_SPEED: f64 = 3.5;
/// The fewest digits of accuracy that the initial l_max is chosen for, however loose the tolerance.
const FEWEST_DIGITS: f64 = 6.0;
/// The tolerance of each Green-function mode as a fraction of the redshift's tolerance. The product
/// is clamped between `SHARPEST_MODE` and `LOOSEST_MODE`.
const SHARE_FOR_MODES: f64 = 1e-3;
const SHARPEST_MODE: f64 = 1e-14;
const LOOSEST_MODE: f64 = 1e-8;
/// The fraction of the tolerance allotted to the trapezoid rule that averages over the orbit.
const SHARE_FOR_RULE: f64 = 0.4;
/// The orbit average is refined if its quadrature error exceeds this fraction of the total error.
const LIMITING_SHARE: f64 = 0.5;
/// The memory, in bytes, per step of the trapezoid rule that averages dt/dtau and the modes'
/// large-l limit H_inf to round-off.
const STEP_BYTES: f64 = 400.0;
/// The fraction of the tolerance allowed for the highest resolved harmonics in the anomaly chi of
/// one low l.
const SHARE_FOR_RINGING: f64 = 0.04;
/// The safety factor on the largest of a low l's highest resolved harmonics in the anomaly chi, in
/// that l's error.
const RINGING_SAFETY: f64 = 2.0;
/// The number of highest harmonics in the anomaly chi that are examined for convergence is
/// `steps / STEPS_FOR_LAST_HARMONIC`, and at least `FEWEST_LAST_HARMONICS`.
const STEPS_FOR_LAST_HARMONIC: usize = 4;
const FEWEST_LAST_HARMONICS: usize = 3;
/// The l up to which every mode is averaged over the orbit on a finer trapezoid rule of its own.
const ALWAYS_REFINED: u32 = 3;

/// The redshift modes computed so far for one orbit, and the settings of the next refinement.
pub struct Calculation<'a> {
    solver: &'a RedshiftSolver,
    orbit: &'a BoundOrbit,
    means: Means<'a>,
    by_radius: RadiusCache<'a>,
    /// The number of steps in the anomaly chi, over half an orbit, of the trapezoid rule that all l
    /// share.
    steps: usize,
    l_max: u32,
    /// The l up to which the particle's motion beams its field, at periapsis.
    beamed: f64,
    mode_tolerance: f64,
    best: Option<Round>,
}

/// The result of one round of refinement of the redshift.
struct Round {
    result: Redshift,
    /// The fraction of the redshift's error that comes from the quadrature over the orbit.
    share_of_rule: f64,
}

impl<'a> Calculation<'a> {
    pub fn new(solver: &'a RedshiftSolver, orbit: &'a BoundOrbit) -> Result<Self> {
        let limits = solver.control.limits();
        limits.check_memory(STEP_BYTES * Means::exact_steps(orbit))?;
        let beamed = beamed_multipoles(Geodesic::new(orbit.p, orbit.e, 0.0)?.event(0.0));
        let digits = FEWEST_DIGITS.max(-solver.tolerance.log10());
        let speed = orbit.momentum / orbit.periapsis();
        let automatic = digits * (MODES_PER_DIGIT + MODES_PER_DIGIT_AND_SPEED * speed);
        let automatic = (automatic.max(beamed).ceil() as u32).clamp(LEAST_L_MAX, MOST_L_MAX);
        let l_max = solver.l_max.unwrap_or(automatic);
        let needed = beamed.ceil().max(LEAST_L_MAX.into());
        require!(
            f64::from(l_max) >= needed,
            "on this orbit an error estimate needs more than {l_max} modes; use \
             `l_max = {needed}` or more"
        );
        limits.check_l(l_max)?;

        let means = Means::new(orbit);
        let steps = means.steps_for(SHARE_FOR_RULE * solver.tolerance);
        let work = Self {
            solver,
            orbit,
            means,
            by_radius: RadiusCache::new(orbit, steps),
            steps,
            l_max,
            beamed,
            best: None,
            mode_tolerance: (SHARE_FOR_MODES * solver.tolerance).clamp(SHARPEST_MODE, LOOSEST_MODE),
        };
        work.check_cost(steps, l_max)?;
        Ok(work)
    }

    /// Fails if the modes up to `l_max`, on a rule of `steps` steps, would exceed the work limit.
    /// The cost is estimated from two l at one radius.
    fn check_cost(&self, steps: usize, l_max: u32) -> Result<()> {
        let (control, at_radius) = (
            &self.solver.control,
            RadiusModes::new(self.orbit, FRAC_PI_2)?,
        );
        let mut cells = 0.0;
        // The cost of the middle l in each half of 0..l_max represents that whole half.
        for l in [l_max / 4, 3 * l_max / 4] {
            let modes_like_it = steps as f64 * f64::from(l_max) / 2.0;
            cells += modes_like_it * at_radius.estimate(l.max(2), self.mode_tolerance, control)?;
        }
        control.limits().check_cells(cells)
    }

    fn can_halve(&self, steps: usize, l_max: u32) -> bool {
        self.by_radius.can_halve(steps) && self.check_cost(2 * steps, l_max).is_ok()
    }

    /// Returns the best result of all the rounds.
    pub fn into_result(self) -> Redshift {
        self.best
            .expect("a refinement makes at least one round")
            .result
    }

    fn extend(&mut self, steps: usize, l_max: u32) -> Result<()> {
        self.by_radius
            .extend(steps, l_max, self.mode_tolerance, &self.solver.control)
    }

    /// For each l, the sum of the redshift mode minus its large-l limit, `H_l - H_inf`, over the
    /// radii of the orbit, with these quadrature `weights`.
    fn modes(&self, weights: &[f64]) -> Vec<Term> {
        (0..=self.l_max)
            .map(|l| self.by_radius.minus_limit(l, weights))
            .collect()
    }

    /// Computes the modes that are still missing, and returns the redshift from all modes so far.
    fn compute(&mut self) -> Result<Round> {
        self.extend(self.steps, self.l_max)?;
        let fits = Fits::new(self.l_max as usize + 1, self.beamed, 1);
        let regularised =
            |modes: &[Term]| fits.best(|fit| weighted_sum(modes.iter().copied(), fit));
        let mut modes = self.modes(&self.means.weights(self.steps, 0));
        let mut sum = regularised(&modes);
        let harmonic = |weights: &[f64]| regularised(&self.modes(weights)).value;
        let mut of_rule = self.means.error(self.steps, sum.value, harmonic);

        let allowed = SHARE_FOR_RINGING * self.solver.tolerance * sum.value.abs();
        let refined = self.lowest_modes(allowed)?;
        for (mode, finer) in modes[2..].iter_mut().zip(&refined) {
            sum.value += finer.integral.value - mode.integral.value;
            sum.error += finer.truncation;
            *mode = *finer;
        }
        // The quadrature error from the ring-down of all higher l together is less than that of the
        // last refined l.
        of_rule += refined.last().map_or(0.0, |last| last.truncation);

        let time_rate = self.means.time_rate;
        let delta_u = Estimate::new(sum.value, sum.error + of_rule).times(time_rate / 2.0);
        let with_limit = |mode: Term| {
            let own = weighted_sum([mode.plus(exact(self.means.limit), 1.0)], &[1.0]);
            Estimate::new(own.value, own.error + of_rule)
        };
        Ok(Round {
            result: Redshift {
                delta_u,
                z_1: delta_u.times(-time_rate.powi(-2)),
                h_uu: modes.into_iter().map(with_limit).collect(),
                l_max: self.l_max,
                radii: self.by_radius.count(),
            },
            share_of_rule: of_rule / (sum.error + of_rule),
        })
    }

    /// The orbit averages of the low modes, from l = 2, on rules refined until their highest
    /// harmonics in the anomaly chi are below `allowed`. The `truncation` of each includes its
    /// quadrature error.
    fn lowest_modes(&mut self, allowed: f64) -> Result<Vec<Term>> {
        let mut means = Vec::new();
        if self.orbit.e == 0.0 {
            return Ok(means);
        }
        for l in 2..=self.l_max {
            let mut steps = 2 * self.steps;
            let mut last = self.last_harmonics(l, steps)?;
            let needs_more = last > allowed;
            while last > allowed && self.can_halve(steps, l) {
                steps *= 2;
                last = self.last_harmonics(l, steps)?;
            }
            let mut mean = self.by_radius.minus_limit(l, &self.means.weights(steps, 0));
            mean.truncation += RINGING_SAFETY * last;
            means.push(mean);
            if l >= ALWAYS_REFINED && !needs_more {
                break;
            }
        }
        Ok(means)
    }

    /// The largest of the highest harmonics in the anomaly chi of mode `l` on a rule of `steps`
    /// steps, after each harmonic's own error is subtracted from its size.
    fn last_harmonics(&mut self, l: u32, steps: usize) -> Result<f64> {
        self.extend(steps, l)?;
        let size = |harmonic: usize| {
            let term = self
                .by_radius
                .minus_limit(l, &self.means.weights(steps, harmonic));
            let Estimate { value, error } = weighted_sum([term], &[1.0]);
            (value.abs() - error).max(0.0)
        };
        let count = (steps / STEPS_FOR_LAST_HARMONIC).max(FEWEST_LAST_HARMONICS);
        Ok(largest((steps + 1 - count..=steps).map(size)))
    }
}

impl Refinement for Calculation<'_> {
    fn round(&mut self) -> Result<Progress> {
        let next = self.compute()?;
        let error = next.result.relative_error();
        let old_error = self.best.as_ref().map(|best| best.result.relative_error());
        if old_error.is_none_or(|old| error < old || old.is_nan()) {
            self.best = Some(next);
        }
        Ok(if error <= self.solver.tolerance || error.is_nan() {
            Progress::Finished
        } else if old_error.is_none_or(|old| is_useful_gain(old, error)) {
            Progress::Useful
        } else {
            Progress::Fruitless
        })
    }

    /// Refines whichever of the steps in the anomaly chi, l_max and the mode tolerance limited the
    /// best round.
    fn refine(&mut self, is_stalled: bool) -> bool {
        let is_limited = self
            .best
            .as_ref()
            .is_some_and(|best| best.share_of_rule > LIMITING_SHARE);
        if is_limited && self.can_halve(2 * self.steps, self.l_max) {
            self.steps *= 2;
            return true;
        }
        let ceiling = MOST_L_MAX.min(self.solver.control.limits().l);
        let more = more_modes(self.l_max).min(ceiling);
        let is_open = self.solver.l_max.is_none() && more > self.l_max;
        let can_add = is_open && self.check_cost(self.steps, more).is_ok();
        let can_sharpen = self.mode_tolerance > SHARPEST_MODE && (is_stalled || !can_add);
        if can_sharpen {
            self.mode_tolerance = SHARPEST_MODE;
            self.by_radius.clear();
        } else if can_add {
            self.l_max = more;
        }
        can_add || can_sharpen
    }
}
