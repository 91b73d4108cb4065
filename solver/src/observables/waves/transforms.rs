//! The Fourier transform of an observer's G, at the radii of a bound orbit.
//!
//! With `tau = u - t`, and the front at `tau = -side x`,
//!
//! ```text
//! R = integral G exp(i omega tau) dtau
//! R_x = integral G_x exp(i omega tau) dtau + (side/2) exp(-i omega side x)
//! ```
//!
//! It comes from an evolution, or else from the radial equation. In the tail each exponential is
//! integrated exactly, so no window is needed.

use num_complex::Complex64;
use rayon::prelude::*;

use super::PATCHES_IN_PANEL;
use super::receiver::{Band, Receiver, Transform};
use crate::control::Control;
use crate::error::Result;
use crate::green::observer::evolution::{Evolution, Sector};
use crate::numerics::barycentric::ChebyshevPoints;
use crate::numerics::quadrature::{PANEL_PHASE, panels};
use crate::spacetime::radial::along::received;
use crate::spacetime::radial::steps::Equation;
use crate::spacetime::schwarzschild::{Place, tortoise};
use crate::wave::distant::{Runs, place_at};
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::late_tail::{Exponential, WithSlope};
use crate::worldline::orbit::bound::BoundOrbit;

/// The check of the radial equation takes steps of this share of the usual length.
pub const CHECKING_STEP: f64 = 0.73;
/// R is interpolated in `ln(r - 2)`, from at least so many radii.
const FEWEST_RADII: f64 = 18.0;
/// Each unit of half the range of `ln(r - 2)` adds l radii, and so many more.
const EXTRA_POWERS_OF_R: f64 = 12.0;
/// Each radian of the wave across the orbit adds so many.
const RADII_PER_RADIAN: f64 = 1.2;
/// The check takes this share of the radii that a static wave needs.
const SHARE_IN_CHECK: f64 = 0.9;

/// The transforms of both observers. Each lacks a phase, which no flux needs.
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
    /// The transforms at the size of `omega`. Those of a negative frequency are their conjugates,
    /// which give a harmonic of the same size.
    fn at(&self, omega: f64, places: &[Place], is_check: bool) -> Result<Sides<Transform>> {
        if omega == 0.0 {
            // It carries no flux.
            return Ok(Sides::from_fn(|_| vec![WithSlope::default(); places.len()]));
        }
        let mode = self.sector.radial_mode();
        let equation = Equation {
            step_share: if is_check { CHECKING_STEP } else { 1.0 },
            ..mode.equation(-omega * omega)
        };
        received(mode, equation, omega.abs(), places, self.control)
    }
}

/// The transforms of the observers of some evolutions.
pub struct FromEvolutions<'a> {
    observers: Vec<Runs<OnOrbit<'a>>>,
}

/// One run, on the radii of one orbit.
struct OnOrbit<'a> {
    evolution: &'a Evolution,
    /// The range of `ln(r - 2)`.
    range: Sides,
    /// So many radii resolve a static wave.
    fewest_radii: f64,
    /// The tail at those radii.
    tail_points: ChebyshevPoints,
    tail: Vec<Exponential>,
}

/// The variable in which R is interpolated.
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
                OnOrbit::new(runs.get(is_check), range, share * fewest, control)
            })?);
        }
        Ok(Self { observers })
    }
}

impl Receiver for FromEvolutions<'_> {
    fn sides(&self) -> Vec<Side> {
        let side = |runs: &Runs<OnOrbit>| runs.run.evolution.table.distant.base;
        self.observers.iter().map(side).collect()
    }

    fn transforms(
        &self,
        band: Band,
        places: &[Place],
        is_check: bool,
    ) -> Result<Vec<Vec<Transform>>> {
        let of_observer = |runs: &Runs<OnOrbit>| runs.get(is_check).transforms(band, places);
        Ok(self.observers.iter().map(of_observer).collect())
    }
}

impl<'a> OnOrbit<'a> {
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

    /// For each frequency of a `band`, the transform at some `places`.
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

    /// At each of the tail's radii, for each frequency, its transform with tau counted from its
    /// onset.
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

    /// For each frequency of a `band`, the transform at one `x`, where the tail has these `tails`.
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
        // The echo of the front comes at tau = x, and no panel may step over it.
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

/// Adds a `term` times a `factor` to a `sum`.
fn add(sum: &mut WithSlope<Complex64>, term: WithSlope, factor: Complex64) {
    sum.value += factor * term.value;
    sum.slope += factor * term.slope;
}

/// The sum of some `rows`, with these `weights`.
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
