//! One orbit on its way to its redshift.
//!
//! One rule in chi serves every l. But each passage of periapsis makes the black hole ring, which
//! gives the lowest modes harmonics that fall far more slowly than the rest. So those modes are
//! averaged again on finer rules, one l after another, until that is no longer needed.

use std::f64::consts::FRAC_PI_2;

use super::average::Means;
use super::modes::exact;
use super::station::Station;
use super::stations::Stations;
use super::{Redshift, RedshiftSolver};
use crate::error::{Result, require};
use crate::numerics::estimate::Estimate;
use crate::numerics::series::largest;
use crate::observables::mode_sum::{Fits, Term, beamed_multipoles, more_modes, weighted_sum};
use crate::worldline::Worldline;
use crate::worldline::geodesic::Geodesic;
use crate::worldline::orbit::bound::BoundOrbit;

/// The fewest modes from which an error can be estimated, and the most that are added unasked.
const LEAST_L_MAX: u32 = 10;
const MOST_L_MAX: u32 = 400;
/// The first l_max is the first of these for each digit, plus the second times L/r at periapsis.
const MODES_PER_DIGIT: f64 = 1.4;
const MODES_PER_DIGIT_AND_SPEED: f64 = 3.5;
/// However loose the tolerance, the first modes are enough for this many digits.
const FEWEST_DIGITS: f64 = 6.0;
/// The tolerance of each mode is this share of the redshift's, within the next two figures.
const SHARE_FOR_MODES: f64 = 1e-3;
const SHARPEST_MODE: f64 = 1e-14;
const LOOSEST_MODE: f64 = 1e-8;
/// The rule round the orbit may use this share of the tolerance.
const SHARE_FOR_RULE: f64 = 0.4;
/// The rule is what limits a round if it gives more than this share of the error.
const LIMITING_SHARE: f64 = 0.5;
/// The bytes of one step of the rule that gives an orbit's exact means.
const STEP_BYTES: f64 = 400.0;
/// The last harmonics of one l on its own rule may use this share of the tolerance.
const SHARE_FOR_RINGING: f64 = 0.04;
/// The largest of them counts so many times in the error.
const RINGING_SAFETY: f64 = 2.0;
/// There is one of them for so many steps of the rule, and they are never fewer than the fewest.
const STEPS_FOR_LAST_HARMONIC: usize = 4;
const FEWEST_LAST_HARMONICS: usize = 3;
/// Every l up to this has its own rule.
const ALWAYS_REFINED: u32 = 3;

/// The modes of one orbit so far, and the settings of its next round.
pub struct Work<'a> {
    solver: &'a RedshiftSolver,
    orbit: &'a BoundOrbit,
    means: Means<'a>,
    stations: Stations<'a>,
    /// Those of the rule that serves every l.
    steps: usize,
    l_max: u32,
    /// The l up to which the field is beamed at periapsis.
    beamed: f64,
    mode_tolerance: f64,
}

/// What one round gives.
pub struct Round {
    pub result: Redshift,
    /// The share of its error that is the rule's.
    share_of_rule: f64,
}

impl<'a> Work<'a> {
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
            stations: Stations::new(orbit, steps),
            steps,
            l_max,
            beamed,
            mode_tolerance: (SHARE_FOR_MODES * solver.tolerance).clamp(SHARPEST_MODE, LOOSEST_MODE),
        };
        work.check_cost(steps, l_max)?;
        Ok(work)
    }

    /// Refuses modes to `l_max` on so many `steps` if they are past a limit. It plans a few l at
    /// one radius.
    fn check_cost(&self, steps: usize, l_max: u32) -> Result<()> {
        let (control, station) = (&self.solver.control, Station::new(self.orbit, FRAC_PI_2)?);
        let mut cells = 0.0;
        // The middle of each half of the modes stands for that half.
        for l in [l_max / 4, 3 * l_max / 4] {
            let modes_like_it = steps as f64 * f64::from(l_max) / 2.0;
            cells += modes_like_it * station.estimate(l.max(2), self.mode_tolerance, control)?;
        }
        control.limits().check_cells(cells)
    }

    fn can_halve(&self, steps: usize, l_max: u32) -> bool {
        self.stations.can_halve(steps) && self.check_cost(2 * steps, l_max).is_ok()
    }

    /// Asks for more of whatever limits the `last` round, and returns whether there was any more to
    /// ask for. `is_stalled` tells that more modes alone have not helped.
    pub fn refine(&mut self, last: &Round, is_stalled: bool) -> bool {
        if last.share_of_rule > LIMITING_SHARE && self.can_halve(2 * self.steps, self.l_max) {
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
            self.stations.clear();
        } else if can_add {
            self.l_max = more;
        }
        can_add || can_sharpen
    }

    fn extend(&mut self, steps: usize, l_max: u32) -> Result<()> {
        self.stations
            .extend(steps, l_max, self.mode_tolerance, &self.solver.control)
    }

    /// For each l, the sum of `H_l - H_inf` with these `weights`.
    fn modes(&self, weights: &[f64]) -> Vec<Term> {
        (0..=self.l_max)
            .map(|l| self.stations.less_limit(l, weights))
            .collect()
    }

    /// Evolves whatever is new, and sums all that there is.
    pub fn round(&mut self) -> Result<Round> {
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
        // The ringing of all higher l together is less than that of the last.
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
                radii: self.stations.count(),
            },
            share_of_rule: of_rule / (sum.error + of_rule),
        })
    }

    /// The means of the modes from l = 2 that need rules of their own, for last harmonics of this
    /// `allowed` size. The truncation of each includes the error of its rule.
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
            let mut mean = self.stations.less_limit(l, &self.means.weights(steps, 0));
            mean.truncation += RINGING_SAFETY * last;
            means.push(mean);
            if l >= ALWAYS_REFINED && !needs_more {
                break;
            }
        }
        Ok(means)
    }

    /// The largest of the last harmonics of one `l` on so many `steps`, apart from their own
    /// errors.
    fn last_harmonics(&mut self, l: u32, steps: usize) -> Result<f64> {
        self.extend(steps, l)?;
        let size = |harmonic: usize| {
            let term = self
                .stations
                .less_limit(l, &self.means.weights(steps, harmonic));
            let Estimate { value, error } = weighted_sum([term], &[1.0]);
            (value.abs() - error).max(0.0)
        };
        let count = (steps / STEPS_FOR_LAST_HARMONIC).max(FEWEST_LAST_HARMONICS);
        Ok(largest((steps + 1 - count..=steps).map(size)))
    }
}
