//! The radial equation `psi'' = (U - omega^2) psi` of any potential U, along the real x axis.
//!
//! The solutions that leave at each end are found for `Im omega >= 0`, one frequency at a time.

use std::cell::Cell;

use num_complex::Complex64;

use super::core_region::CoreRegion;
use super::path;
use super::solver::{Carried, Coefficients, RadialEquation, Solution, Terms};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::numerics::double_double::ComplexDoubleDouble;
use crate::numerics::scalar::Scalar;
use crate::numerics::series::product_term;
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::features::{NarrowFeature, scale_limit};
use crate::wave::problem::potential::{Potential, taylor};
use crate::wave::problem::profile::PotentialProfile;
use crate::wave::problem::survey::narrow_features;

/// The number of Taylor terms of the potential U in each integration step, which is two fewer than
/// the radial solution psi has.
const TERMS: usize = 28;
/// The largest change of phase (in radians) or of amplitude (in e-folds) in one Taylor step.
const STEP_PHASE: f64 = 2.5;
/// The size below which a Taylor coefficient of the potential U may have underflowed, as the high
/// ones do where the length scale is huge. The step is shortened until such a term could not
/// matter.
const LEAST_COEFFICIENT: f64 = 1e-300;
/// The largest change in the radial solution psi, in units of its round-off, that an underflowed
/// Taylor coefficient of the potential may cause in one step.
const LOST_TERM: f64 = 0.005;
/// The largest step, as a fraction of the distance to a narrow feature or an end of the potential's
/// core. Where the potential has underflowed, its Taylor series cannot show how near a barrier is.
const FRACTION_OF_DISTANCE: f64 = 0.25;
/// The factor by which the distance grows at each trial in the search for the wave zone.
const SEARCH_GROWTH: f64 = 1.5;
/// The largest number of trial distances in the search for the wave zone.
const MOST_SEARCHES: usize = 80;
/// The factor on the distance at which the potential U is evaluated to estimate its limit at
/// infinity. The limit is positive for a massive field.
const DISTANCE_OF_LIMIT: f64 = 1000.0;
/// The factor by which the starting distance of a static solution grows between trials.
const STATIC_GROWTH: f64 = 30.0;
/// The largest number of starting distances tried for a static solution.
const MOST_STATIC_STARTS: usize = 9;
/// The relative change in the logarithmic derivative psi'/psi between trials at which a static
/// solution has converged.
const STATIC_CHANGE: f64 = 1e-13;
/// The value of `|U| distance^2`, for the potential U, above which a static solution is not a power
/// of the distance.
const STEEP_DECAY: f64 = 100.0;

/// The cost of integrating one radian or one e-fold of a wave, in grid-cell updates.
pub const RADIAN_COST: f64 = 2000.0;
/// The number of steps after which the cost of the rest of an integration is checked against the
/// limit on work.
const STEPS_BEFORE_ESTIMATE: usize = 1000;

/// A solution of the radial equation at one x.
#[derive(Clone, Copy)]
pub struct Wave {
    pub x: f64,
    pub solution: Solution<Complex64>,
    /// For a real solution psi, whether it has changed sign since the start of the integration.
    pub has_node: bool,
}

impl Wave {
    /// The radial solution with psi = 1 and `psi' = log_slope` at `x`.
    pub fn new(x: f64, log_slope: Complex64) -> Self {
        Self {
            x,
            solution: Solution::with_slope(log_slope),
            has_node: false,
        }
    }
}

/// The radial equation of one potential at one frequency.
pub struct LineEquation<'a> {
    potential: &'a dyn Potential,
    control: &'a Control,
    /// The potential's narrow features and the two ends of its core, which limit the step size.
    features: Vec<NarrowFeature>,
    /// The range of x that covers the potential's structure and the points. The wave zones lie
    /// outside.
    range: Sides,
    pub omega_squared: Complex64,
    /// The total estimated cost of the long integrations so far, in grid-cell updates.
    work: Cell<f64>,
}

impl<'a> LineEquation<'a> {
    pub fn new(
        potential: &'a dyn Potential,
        core_region: &CoreRegion,
        points: Sides,
        control: &'a Control,
    ) -> Result<Self> {
        let range = core_region
            .range
            .including(points.left)
            .including(points.right);
        let mut features = narrow_features(potential, points.left, range)?;
        features.extend([core_region.ends.left, core_region.ends.right]);
        Ok(Self {
            potential,
            control,
            features,
            range,
            omega_squared: Complex64::ZERO,
            work: Cell::new(0.0),
        })
    }

    /// Estimates the limit of the potential U on one `side`, from its value far beyond `distance`
    /// past the range's end.
    pub fn limit(&self, side: Side, distance: f64) -> f64 {
        let far = DISTANCE_OF_LIMIT * (self.range.right - self.range.left + distance);
        let limit = self.potential.value(self.range[side] + side.sign() * far);
        if limit.is_finite() { limit } else { 0.0 }
    }

    /// The solution at the frequency `omega` that leaves on one `side`: where it starts, far out,
    /// and at `x`.
    pub fn leaving_at(&mut self, side: Side, omega: Complex64, x: f64) -> Result<[path::Wave; 2]> {
        self.omega_squared = omega * omega;
        let start = if omega == Complex64::ZERO {
            self.static_solution(side)?
        } else {
            self.leaving_wave(side)?
        };
        let wavenumber = omega.norm().max(start.solution.log_slope().norm());
        self.control
            .limits()
            .check_cells(RADIAN_COST * wavenumber * (start.x - x).abs())?;
        Ok([start, self.carry(start, x)?].map(|wave| {
            let Solution {
                value,
                slope,
                factor,
                exponent,
            } = wave.solution;
            let [value, slope] =
                [value, slope].map(|part| ComplexDoubleDouble::of_doubles(part * factor));
            path::Wave {
                exponent,
                ..path::Wave::new(value, slope)
            }
        }))
    }

    /// The solution that is outgoing on one `side`, or that decays there if omega^2 is below the
    /// potential's limit.
    pub fn leaving_wave(&self, side: Side) -> Result<Wave> {
        let half_length = (self.range.right - self.range.left) / 2.0;
        let mut distance = 0.0;
        for _ in 0..MOST_SEARCHES {
            let x = self.range[side] + side.sign() * distance;
            let limit = self.limit(side, distance);
            let wavenumber = (self.omega_squared - limit).sqrt();
            let wavenumber = if wavenumber.im < 0.0 {
                -wavenumber
            } else {
                wavenumber
            };
            let free = Complex64::I * side.sign() * wavenumber;
            if let Some(correction) = self.correction_to_free_wave(x, limit, free) {
                return Ok(Wave::new(x, free + correction));
            }
            distance = SEARCH_GROWTH * (half_length + distance) - half_length;
        }
        Err(Error::Invalid(format!(
            "no wave zone was found for omega = {:e}; far out, U must tend to a limit that is not \
             omega^2, and if it does so only as a power then `omega` must be larger, or else 0",
            self.omega_squared.norm().sqrt()
        )))
    }

    /// The radial solution psi at omega = 0 that does not grow on one `side`, at that end of the
    /// range.
    ///
    /// The integration starts with psi' = 0, ever farther out until the result converges.
    /// Integrating inward suppresses the solution that grows outward.
    fn static_solution(&self, side: Side) -> Result<Wave> {
        let (end, length) = (self.range[side], self.range.right - self.range.left);
        let (mut distance, mut last) = (length, f64::NAN);
        for _ in 0..MOST_STATIC_STARTS {
            distance *= STATIC_GROWTH;
            let x = end + side.sign() * distance;
            let strength = self.potential.value(x) * distance * distance;
            if strength > STEEP_DECAY && self.limit(side, distance) > self.potential.value(x) / 2.0
            {
                // The potential has a positive limit (a massive field), so the solution decays as
                // an evanescent wave.
                return self.leaving_wave(side);
            }
            if strength < -STEEP_DECAY {
                break;
            }
            let slope = self
                .carry(Wave::new(x, Complex64::ZERO), end)?
                .solution
                .log_slope();
            if (slope.re - last).abs() <= STATIC_CHANGE * slope.re.abs().max(length.recip()) {
                return Ok(Wave::new(end, slope));
            }
            last = slope.re;
        }
        Err(Error::Invalid(
            "this potential has no static solution that dies away, since it falls too slowly or is \
             negative far out; use an `omega` other than 0"
                .to_owned(),
        ))
    }

    /// The correction d in the logarithmic derivative `psi'/psi = ik + d` at `x`, where ik is
    /// `free` and `k^2 = omega^2 - limit`.
    ///
    /// With the potential U, the Riccati equation `d = (U - limit - d' - d^2) / (2ik)` is iterated
    /// on Taylor series. The iteration is asymptotic, so it reaches round-off only far enough out,
    /// and otherwise gives `None`.
    fn correction_to_free_wave(&self, x: f64, limit: f64, free: Complex64) -> Option<Complex64> {
        let mut u = taylor::<TERMS>(self.potential, x);
        u[0] -= limit;
        let mut d = vec![Complex64::ZERO; TERMS + 1];
        while d.len() > 1 {
            let mut next = Vec::new();
            for j in 0..d.len() - 1 {
                let square = product_term(&d, &d, j);
                next.push((u[j] - d[j + 1] * (j + 1) as f64 - square) / (2.0 * free));
            }
            if (next[0] - d[0]).norm() < f64::EPSILON / 2.0 * free.norm() {
                return Some(next[0]);
            }
            d = next;
        }
        None
    }

    /// Integrates a `wave` to x = `end`, by Taylor steps.
    pub fn carry(&self, mut wave: Wave, end: f64) -> Result<Wave> {
        let (mut carried, mut steps) = (Carried::new(self, wave.x, wave.solution), 0);
        while carried.position() != end {
            self.control.check()?;
            steps += 1;
            if steps == STEPS_BEFORE_ESTIMATE {
                self.check_work(carried.position(), end)?;
            }
            carried.step_toward(end)?;
            let Solution { value, factor, .. } = carried.solution();
            wave.has_node |= (value * factor).re <= 0.0;
        }
        (wave.x, wave.solution) = (end, carried.solution());
        Ok(wave)
    }

    /// Returns an error if integrating from `x` to `end` would exceed the limit on work. The number
    /// of steps scales with the phase, which is at most the integral of `sqrt|U| + |omega|`, for
    /// the potential U.
    fn check_work(&self, x: f64, end: f64) -> Result<()> {
        let profile = PotentialProfile::new(self.potential, x, Sides::between(x, end))?;
        let phase = profile.integrals(x, end).of_root_u
            + self.omega_squared.norm().sqrt() * (end - x).abs();
        self.work.set(self.work.get() + RADIAN_COST * phase);
        self.control.limits().check_cells(self.work.get())
    }
}

/// The Taylor coefficients of `R = U - omega^2`, for the potential U. In x, the radial equation
/// `P psi'' + Q psi' = R psi` has P = 1 and Q = 0.
pub struct PotentialTerms([Complex64; TERMS]);

impl Terms<Complex64> for PotentialTerms {
    #[inline(always)]
    fn slices(&self) -> [&[Complex64]; 3] {
        [&[], &[], &self.0]
    }
}

impl RadialEquation for &LineEquation<'_> {
    type Position = f64;
    type Coefficient = Complex64;
    type Terms = PotentialTerms;

    fn expand(&self, x: f64) -> Coefficients<PotentialTerms> {
        let mut terms = taylor::<TERMS>(self.potential, x);
        let limit = step_limit(&mut terms, &self.features, x);
        let mut terms = terms.map(Complex64::from);
        terms[0] -= self.omega_squared;
        let longest_step = limit.min(STEP_PHASE / terms[0].norm().sqrt());
        // The series of the radial solution psi would underflow as the potential's does, unless it
        // is in units of the step.
        let unit = longest_step.max(1.0);
        let mut power = unit;
        for term in &mut terms {
            if *term != Complex64::ZERO {
                *term = *term * power * unit;
            }
            power *= unit;
        }
        Coefficients {
            terms: PotentialTerms(terms),
            unit,
            longest_step,
        }
    }
}

/// The longest step from `x` that can miss none of the `features`, and in which no Taylor term of
/// the potential that has underflowed could matter. Such `terms` are set to zero.
pub fn step_limit<T: Scalar>(terms: &mut [T], features: &[NarrowFeature], x: f64) -> f64 {
    let of_features = FRACTION_OF_DISTANCE * scale_limit(features, x);
    let known = terms
        .iter()
        .rposition(|term| !(0.0..LEAST_COEFFICIENT).contains(&term.size()))
        .map_or(0, |j| j + 1);
    if known == terms.len() {
        return of_features;
    }
    terms[known..].fill(T::default());
    of_features.min((LOST_TERM * T::EPSILON / LEAST_COEFFICIENT).powf(1.0 / (known + 2) as f64))
}
