//! Detweiler's redshift invariant, from the Regge-Wheeler and Zerilli Green functions.
//!
//! With `<.>` the mean over proper time round the orbit, and `U_0 = <dt/dtau>`,
//!
//! ```text
//! Delta U = (U_0/2) sum_l <H_l - H_inf>        z_1 = -Delta U / U_0^2
//! ```
//!
//! | Module | Its part |
//! |---|---|
//! | [`modes`] | H_l and its limit H_inf, at one radius |
//! | [`average`] | The mean round the orbit, and its error |

mod average;
mod modes;

use std::f64::consts::PI;

use self::average::Means;
use self::modes::{Station, exact, limit_of_modes};
use super::mode_sum::{Fits, Term, beamed_multipoles, weighted_sum};
use crate::control::Control;
use crate::error::{Error, Result, require, require_tolerance};
use crate::numerics::estimate::Estimate;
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
/// A round has helped if it brings the error below this share of what it was. The tolerance is given
/// up after so many in a row that have not.
const WORTHWHILE: f64 = 0.7;
const MOST_FRUITLESS_ROUNDS: usize = 2;
/// The bytes of one step of the rule that gives an orbit's exact means.
const STEP_BYTES: f64 = 400.0;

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
    /// The change in the mean of dt/dtau over proper time, at fixed frequencies.
    pub delta_u: Estimate,
    /// The change in its inverse, which is `-Delta U / U_0^2`.
    pub z_1: Estimate,
    /// For each l from 0, the mean over proper time of `h_uu` at the particle, before it is
    /// regularised. It is in the Regge-Wheeler gauge, and is asymptotically flat.
    pub h_uu: Vec<Estimate>,
    /// The last l.
    pub l_max: u32,
    /// At so many radii the modes were evolved.
    pub radii: usize,
}

impl Redshift {
    /// The error in the sense of [`RedshiftSolver::tolerance`].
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
    /// The tolerance unless one is set.
    pub const DEFAULT_TOLERANCE: f64 = 1e-9;

    /// A solver that chooses everything itself.
    pub fn new() -> Self {
        Self::default()
    }

    /// Bounds the relative error of Delta U.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Fixes the last l, which must be at least 10.
    pub fn l_max(self, l_max: u32) -> Self {
        Self {
            l_max: Some(l_max),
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

    /// The redshift of the orbit `r = p / (1 + e cos chi)`. Missing the tolerance is an error.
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

    /// Like [`solve`](Self::solve), but returns a result that misses the tolerance too.
    pub fn best_effort(&self, p: f64, e: f64) -> Result<Redshift> {
        require_tolerance(self.tolerance)?;
        let orbit = BoundOrbit::new(p, e, 1.0)?;
        let mut work = Work::new(self, &orbit)?;
        let mut best = work.round()?;
        let mut fruitless_rounds = 0;
        while best.result.relative_error() > self.tolerance
            && fruitless_rounds < MOST_FRUITLESS_ROUNDS
            && work.refine(&best, fruitless_rounds > 0)?
        {
            let next = work.round()?;
            let gain = next.result.relative_error() / best.result.relative_error();
            fruitless_rounds = if gain < WORTHWHILE {
                0
            } else {
                fruitless_rounds + 1
            };
            if gain < 1.0 || gain.is_nan() {
                best = next;
            }
        }
        Ok(best.result)
    }
}

/// One orbit on its way to its redshift.
struct Work<'a> {
    solver: &'a RedshiftSolver,
    orbit: &'a BoundOrbit,
    means: Means<'a>,
    /// At `chi = pi k / steps`. A circle has one.
    stations: Vec<Station<'a>>,
    steps: usize,
    l_max: u32,
    /// The l up to which the field is beamed at periapsis.
    beamed: f64,
    mode_tolerance: f64,
}

/// What one round gives.
struct Round {
    result: Redshift,
    /// The share of its error that is the rule's.
    share_of_rule: f64,
}

impl<'a> Work<'a> {
    fn new(solver: &'a RedshiftSolver, orbit: &'a BoundOrbit) -> Result<Self> {
        let limits = solver.control.limits();
        limits.check_memory(STEP_BYTES * Means::exact_steps(orbit))?;
        let beamed = beamed_multipoles(Geodesic::new(orbit.p, orbit.e, 0.0)?.event(0.0));
        let digits = FEWEST_DIGITS.max(-solver.tolerance.log10());
        let speed = orbit.momentum / orbit.radii().left;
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
        let mut work = Self {
            solver,
            orbit,
            steps: means.steps_for(SHARE_FOR_RULE * solver.tolerance),
            means,
            stations: Vec::new(),
            l_max,
            beamed,
            mode_tolerance: (SHARE_FOR_MODES * solver.tolerance).clamp(SHARPEST_MODE, LOOSEST_MODE),
        };
        work.check_cost(l_max)?;
        let last = if orbit.e == 0.0 { 0 } else { work.steps };
        for k in 0..=last {
            work.stations.push(work.station(k)?);
        }
        Ok(work)
    }

    fn station(&self, k: usize) -> Result<Station<'a>> {
        Station::new(self.orbit, PI * (k as f64 / self.steps as f64))
    }

    /// Refuses modes to `l_max` if they are past a limit. It plans a few l at one radius.
    fn check_cost(&self, l_max: u32) -> Result<()> {
        let (control, station) = (&self.solver.control, self.station(self.steps / 2)?);
        let mut cells = 0.0;
        for l in [l_max / 4, 3 * l_max / 4] {
            let modes_like_it = (self.steps as f64) * f64::from(l_max) / 2.0;
            cells += modes_like_it * station.estimate(l, self.mode_tolerance, control)?;
        }
        control.limits().check_cells(cells)
    }

    /// Asks for more of whatever limits the `last` round, and returns whether there was any more to
    /// ask for. `is_stalled` tells that more modes alone have not helped.
    fn refine(&mut self, last: &Round, is_stalled: bool) -> Result<bool> {
        if last.share_of_rule > 0.5 && self.steps < 2 * self.means.exact_steps {
            self.steps *= 2;
            self.check_cost(self.l_max)?;
            for k in (1..self.steps).step_by(2) {
                self.stations.insert(k, self.station(k)?);
            }
            return Ok(true);
        }
        let ceiling = MOST_L_MAX.min(self.solver.control.limits().l);
        let more = (self.l_max + self.l_max / 4).min(ceiling);
        let can_add =
            self.solver.l_max.is_none() && more > self.l_max && self.check_cost(more).is_ok();
        let can_sharpen = self.mode_tolerance > SHARPEST_MODE && (is_stalled || !can_add);
        if can_sharpen {
            self.mode_tolerance = SHARPEST_MODE;
            self.stations.iter_mut().for_each(Station::start_again);
        } else if can_add {
            self.l_max = more;
        }
        Ok(can_add || can_sharpen)
    }

    /// Evolves whatever is new, and sums all that there is.
    fn round(&mut self) -> Result<Round> {
        for station in &mut self.stations {
            station.extend(self.l_max, self.mode_tolerance, &self.solver.control)?;
        }
        let fits = Fits::new(self.l_max as usize + 1, self.beamed, 1);
        let regularised = |weights: &[f64]| {
            let modes = self.less_limit(weights);
            fits.best(|fit| weighted_sum(modes.iter().copied(), fit))
        };
        let weights = self.means.weights(self.steps, 0);
        let sum = regularised(&weights);
        let of_rule = self
            .means
            .error(self.steps, sum.value, |weights| regularised(weights).value);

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
                h_uu: self
                    .less_limit(&weights)
                    .into_iter()
                    .map(with_limit)
                    .collect(),
                l_max: self.l_max,
                radii: self.stations.len(),
            },
            share_of_rule: of_rule / (sum.error + of_rule),
        })
    }

    /// For each l, the sum of `H_l - H_inf` over the stations with these `weights`.
    fn less_limit(&self, weights: &[f64]) -> Vec<Term> {
        let mut sums = vec![Term::default(); self.l_max as usize + 1];
        for (station, &weight) in self.stations.iter().zip(weights) {
            let limit = exact(limit_of_modes(station.particle));
            for (sum, mode) in sums.iter_mut().zip(&station.modes) {
                *sum = sum.plus(mode.plus(limit, -1.0), weight);
            }
        }
        sums
    }
}
