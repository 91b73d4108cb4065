//! The Fourier transform R of the Green function G of an observer at infinity or on the horizon, at
//! the radii of a bound orbit.
//!
//! With `tau = u - t` for the observer's time u, `side` 1 at infinity and -1 on the horizon, and
//! the light cone at `tau = -side x`,
//!
//! ```text
//! R = integral G exp(i omega tau) dtau
//! R_x = integral G_x exp(i omega tau) dtau + (side/2) exp(-i omega side x)
//! ```
//!
//! R comes from a time-domain evolution, or from the radial equation. The late-time tail is a sum
//! of exponentials, each of which is integrated exactly, so no window is needed.

use num_complex::Complex64;
use rayon::prelude::*;

use super::PATCHES_IN_PANEL;
use super::receiver::{Band, Receiver, Transform};
use crate::control::Control;
use crate::error::Result;
use crate::green::observer::evolution::{Evolution, Sector};
use crate::numerics::barycentric::ChebyshevPoints;
use crate::numerics::quadrature::{PANEL_PHASE, panels};
use crate::numerics::runs::Runs;
use crate::numerics::series::WithSlope;
use crate::radial::schwarzschild::equation::Equation;
use crate::radial::schwarzschild::real_frequency::{leaving_waves, observed_amplitudes};
use crate::spacetime::schwarzschild::{Place, tortoise};
use crate::wave::distant::place_at;
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::late_tail::Exponential;
use crate::worldline::bound::BoundOrbit;

/// The step size of the radial equation's check run, as a fraction of the default.
const CHECKING_STEP: f64 = 0.73;
/// The smallest number of radii from which the Fourier transform R is interpolated in `ln(r - 2)`.
const FEWEST_RADII: f64 = 18.0;
/// The interpolation of the Green function's Fourier transform R needs `l + EXTRA_POWERS_OF_R` more
/// radii per unit of the orbit's half-range in `ln(r - 2)`.
const EXTRA_POWERS_OF_R: f64 = 12.0;
/// The number of extra interpolation radii per radian of wave phase between periapsis and apoapsis.
const RADII_PER_RADIAN: f64 = 1.2;
/// The error-checking run's number of interpolation radii at zero frequency, as a fraction of the
/// main run's.
const SHARE_IN_CHECK: f64 = 0.9;

/// Fourier transforms of the Green function G at the horizon and at infinity, from the radial
/// equation. Each lacks an overall phase, which no flux needs.
pub struct FromRadialEquation<'a> {
    pub sector: Sector,
    pub control: &'a Control,
}

impl Receiver for FromRadialEquation<'_> {
    fn sides(&self) -> Vec<Side> {
        vec![Side::Left, Side::Right]
    }

    fn transforms(
        &self,
        band: Band,
        places: &[Place],
        is_check: bool,
    ) -> Result<Vec<Vec<Transform>>> {
        let (mut horizon, mut infinity) = (Vec::new(), Vec::new());
        for omega in band.frequencies() {
            let Sides { left, right } = self.at(omega, places, is_check)?;
            horizon.push(left);
            infinity.push(right);
        }
        Ok(vec![horizon, infinity])
    }
}

impl FromRadialEquation<'_> {
    /// The Fourier transforms of the Green function G at the frequency |omega|. Those at a negative
    /// frequency are their complex conjugates, which give a harmonic of the same modulus.
    fn at(&self, omega: f64, places: &[Place], is_check: bool) -> Result<Sides<Transform>> {
        if omega == 0.0 {
            // A harmonic of zero frequency carries no flux.
            return Ok(Sides::from_fn(|_| vec![WithSlope::default(); places.len()]));
        }
        let (mode, equation) = (self.sector.radial_mode(), self.equation(omega, is_check));
        observed_amplitudes(mode, equation, omega.abs(), places, self.control)
    }

    /// `psi_x / psi` at the radius `place`, for the radial solutions psi of a positive frequency
    /// that leave on each side.
    pub fn log_slopes(&self, omega: f64, place: Place, is_check: bool) -> Result<Sides<Complex64>> {
        let (mode, equation) = (self.sector.radial_mode(), self.equation(omega, is_check));
        let waves = leaving_waves(mode, equation, omega, &[place], self.control)?;
        Ok(Sides::from_fn(|side| waves[side][0].log_slope()))
    }

    fn equation(&self, omega: f64, is_check: bool) -> Equation {
        Equation {
            step_factor: if is_check { CHECKING_STEP } else { 1.0 },
            ..self.sector.radial_mode().equation(-omega * omega)
        }
    }
}

/// Fourier transforms of the Green function G from time-domain evolutions, one for each observer.
pub struct FromEvolutions<'a> {
    observers: Vec<Runs<RunOnOrbit<'a>>>,
}

/// One run of the evolved Green function, prepared for Fourier transforms at the radii of one
/// orbit.
struct RunOnOrbit<'a> {
    evolution: &'a Evolution,
    /// The range of `ln(r - 2)` from periapsis to apoapsis.
    range: Sides,
    /// The number of interpolation radii that resolves the transform R at zero frequency.
    fewest_radii: f64,
    /// The Chebyshev points in `ln(r - 2)` at which the late-time tail is known.
    tail_points: ChebyshevPoints,
    /// The late-time tail at `tail_points`, as a sum of decaying exponentials.
    tail: Vec<Exponential>,
}

/// `ln(r - 2)`, the variable in which the Fourier transform R is interpolated.
fn log_height(radius: f64) -> f64 {
    (radius - 2.0).ln()
}

fn x_at(log_height: f64) -> f64 {
    tortoise(2.0 + log_height.exp())
}

impl<'a> FromEvolutions<'a> {
    pub fn new(
        evolutions: &[&'a Runs<Evolution>],
        sector: Sector,
        orbit: &BoundOrbit,
        control: &Control,
    ) -> Result<Self> {
        let range = Sides {
            left: log_height(orbit.periapsis()),
            right: log_height(orbit.apoapsis()),
        };
        let half_range = (range.right - range.left) / 2.0;
        let fewest = FEWEST_RADII + (f64::from(sector.l) + EXTRA_POWERS_OF_R) * half_range;
        let mut observers = Vec::new();
        for runs in evolutions {
            observers.push(Runs::make(|is_check| {
                let share = if is_check { SHARE_IN_CHECK } else { 1.0 };
                RunOnOrbit::new(runs.get(is_check), range, share * fewest, control)
            })?);
        }
        Ok(Self { observers })
    }
}

impl Receiver for FromEvolutions<'_> {
    fn sides(&self) -> Vec<Side> {
        let side = |runs: &Runs<RunOnOrbit>| runs.run.evolution.table.distant.base;
        self.observers.iter().map(side).collect()
    }

    fn transforms(
        &self,
        band: Band,
        places: &[Place],
        is_check: bool,
    ) -> Result<Vec<Vec<Transform>>> {
        let of_observer = |runs: &Runs<RunOnOrbit>| runs.get(is_check).transforms(band, places);
        Ok(self.observers.iter().map(of_observer).collect())
    }
}

impl<'a> RunOnOrbit<'a> {
    fn new(
        evolution: &'a Evolution,
        range: Sides,
        fewest_radii: f64,
        control: &Control,
    ) -> Result<Self> {
        let tail_points = ChebyshevPoints::new(range.left, range.right, fewest_radii as usize);
        let places = Vec::from_iter(tail_points.places.iter().copied().map(x_at));
        let (distant, mut tail) = (&evolution.table.distant, Vec::new());
        distant.exponentials(&places, distant.onset, control, &mut |term| tail.push(term))?;
        Ok(Self {
            evolution,
            range,
            fewest_radii,
            tail_points,
            tail,
        })
    }

    /// The Fourier transform of the Green function G at the radii `places`, for each frequency of a
    /// `band`.
    fn transforms(&self, band: Band, places: &[Place]) -> Vec<Transform> {
        let Sides { left, right } = self.range;
        let radians = band.highest() * (x_at(right) - x_at(left));
        let count = self.fewest_radii + RADII_PER_RADIAN * radians;
        let points = ChebyshevPoints::new(left, right, count as usize);
        let tails = self.tail_transforms(band);
        let at_point = |&place: &f64| {
            let tail = combine(&self.tail_points.weights(place), &tails);
            self.at_radius(band, x_at(place), &tail)
        };
        let at_points: Vec<_> = points.places.par_iter().map(at_point).collect();

        let mut transforms = vec![Vec::with_capacity(places.len()); band.count];
        for place in places {
            let at_place = combine(&points.weights(log_height(place.radius)), &at_points);
            for (transform, value) in transforms.iter_mut().zip(at_place) {
                transform.push(value);
            }
        }
        transforms
    }

    /// The Fourier transform of the late-time tail, with time counted from when the tail becomes
    /// the whole mode, at each of `tail_points` and for each frequency of a `band`.
    fn tail_transforms(&self, band: Band) -> Vec<Vec<WithSlope<Complex64>>> {
        let mut sums = vec![vec![WithSlope::default(); band.count]; self.tail_points.places.len()];
        for Exponential { rate, amplitudes } in &self.tail {
            for (index, omega) in band.frequencies().enumerate() {
                let integral = Complex64::new(*rate, -omega).inv();
                for (sums, &amplitude) in sums.iter_mut().zip(amplitudes) {
                    add(&mut sums[index], amplitude, integral);
                }
            }
        }
        sums
    }

    /// The Fourier transform of the Green function G at one `x`, for each frequency of a `band`.
    /// `tails` holds the transforms of the late-time tail there.
    fn at_radius(
        &self,
        band: Band,
        x: f64,
        tails: &[WithSlope<Complex64>],
    ) -> Vec<WithSlope<Complex64>> {
        let table = &self.evolution.table;
        let sign = table.distant.base.sign();
        let (front, onset) = (-sign * x, x + table.distant.onset);
        let mut sums = Vec::with_capacity(band.count);
        for (omega, tail) in band.frequencies().zip(tails) {
            let wave = Complex64::cis(omega * onset);
            sums.push(WithSlope {
                value: tail.value * wave,
                slope: tail.slope * wave + Complex64::cis(omega * front) * (sign / 2.0),
            });
        }

        let widest = |tau: f64| {
            let widths = table.widths_at(place_at(tau, x));
            let patches_crossed = widths.a.recip() + widths.b.recip();
            (band.highest() / PANEL_PHASE + patches_crossed / PATCHES_IN_PANEL).recip()
        };
        // The light cone's reflection from the potential barrier arrives a time x before the
        // observer's time, so a panel ends there.
        for node in panels(front, x, widest).chain(panels(x, onset, widest)) {
            let green = self.evolution.at(node.place, x);
            let mut wave = Complex64::cis(band.first * node.place) * node.weight;
            let turn = Complex64::cis(band.step * node.place);
            for sum in &mut sums {
                add(sum, green, wave);
                wave *= turn;
            }
        }
        sums
    }
}

/// `sum += factor * term`, for both the value and the slope.
fn add(sum: &mut WithSlope<Complex64>, term: WithSlope, factor: Complex64) {
    sum.value += factor * term.value;
    sum.slope += factor * term.slope;
}

/// The linear combination `sum_i weights[i] rows[i]`.
fn combine(weights: &[f64], rows: &[Vec<WithSlope<Complex64>>]) -> Vec<WithSlope<Complex64>> {
    let mut sums = vec![WithSlope::<Complex64>::default(); rows[0].len()];
    for (weight, row) in weights.iter().zip(rows) {
        for (sum, term) in sums.iter_mut().zip(row) {
            sum.value += term.value * weight;
            sum.slope += term.slope * weight;
        }
    }
    sums
}
