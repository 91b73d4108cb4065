//! The fluxes of a circular orbit from the evolved Green function, read just outside the barrier.
//!
//! An eccentric orbit needs the Green function of an observer at many radii. A circle has one
//! radius, so one evolution with its base point there serves both sides. That is 8 times as fast
//! for l up to 5, and still fits in memory at l = 200.
//!
//! Let `[h]` be the Fourier transform of h from the light cone on, `side` the sign of `x - x0`, and
//! `e = exp(i omega |x - x0|)`. Let g be the mode, and let s_1 and s_2 multiply delta and delta' in
//! the particle's source. The master function Psi, its slope and its flux are
//!
//! ```text
//! Psi   = -s_1 [g] + s_2 ([g_x0] + side e/2)
//! Psi_x = -s_1 ([g_x] - side e/2) + s_2 ([g_x_x0] - side e g_x0(cone) + i omega e/2)
//! dE/dt = side (l+2)!/(l-2)! / (64 pi) omega Im(conj(Psi) Psi_x)
//! ```
//!
//! The flux is the same at every x on one side of the particle. At the particle, a weak flux is a
//! tiny imaginary part of a large product. Outside the barrier it has twice as many correct digits.

use std::f64::consts::PI;
use std::ops::{Add, Mul};

use num_complex::Complex64;

use super::result::Radiation;
use crate::control::Control;
use crate::error::Result;
use crate::green::observer::evolution::Sector;
use crate::numerics::estimate::Estimate;
use crate::observables::convolution::{Integral, Terms, convolve};
use crate::observables::source::{Coupling, Order, Source};
use crate::observables::waves::sectors::Sectors;
use crate::observables::waves::strain_factor;
use crate::radial::fourier::{SHORTER_WINDOW, TimeSamples, Window};
use crate::spacetime::schwarzschild::tortoise;
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::derivative::Derivative;
use crate::wave::problem::points::Points;
use crate::wave::problem::potential::Potential;
use crate::wave::problem::system::Equation;
use crate::wave::solve::batch::ModeRequest;
use crate::wave::solve::solution::Solution;
use crate::wave::solve::solver::Solver;
use crate::worldline::bound::BoundOrbit;

/// The length of the Fourier transform's time window, in periods of the lowest frequency.
const PERIODS: f64 = 10.0;
/// The tolerance of the Green-function modes from which a time-domain flux is computed.
const TOLERANCE: f64 = 1e-12;
/// The number of e-folds of decay after which a wave is below round-off.
const E_FOLDS_TO_ROUND_OFF: f64 = 36.0;
/// The smallest r - 2 at which the horizon flux is evaluated. A double still resolves r - 2 there.
const NEAREST_TO_HORIZON: f64 = 1e-12;
/// The safety factor on the changes in the master function when the coarser error-checking run, or
/// a shorter time window, is used.
const SAFETY: f64 = 2.0;
/// The assumed round-off error of each term of the Fourier integral, in ulp.
const ROUNDINGS: f64 = 8.0;

/// The radiation of each mode of a circular `orbit`, in the order of `sectors` (modes grouped by l
/// and parity): into the horizon (`left`) and to infinity (`right`).
pub fn radiation(
    orbit: &BoundOrbit,
    sectors: &Sectors,
    control: &Control,
) -> Result<Vec<Sides<Radiation>>> {
    let solver = Solver::new()
        .control(control)
        .derivatives([Derivative::X0, Derivative::X, Derivative::X_X0])
        .keeping_check(TOLERANCE);
    let (mut evolutions, mut cells, mut points) = (Vec::new(), 0.0, 0.0);
    // The highest l is planned first, so that a job over the limits fails at once.
    for (sector, orders) in Vec::from_iter(sectors.iter()).into_iter().rev() {
        let evolution = SampledSector::new(orbit, sector, orders, control)?;
        cells += solver.estimate_each(&[evolution.request()])?;
        points += evolution.points.len() as f64;
        control.limits().check_cells(cells)?;
        control.limits().check_points(points, 1.0)?;
        evolutions.push(evolution);
    }
    evolutions.reverse();
    let requests = Vec::from_iter(evolutions.iter().map(SampledSector::request));
    let by_sector = solver.solve_each(&requests, |index, solution| {
        let of_order = |&order: &Order| {
            control.check()?;
            Ok(Sides::from_fn(|side| {
                evolutions[index].radiation(&solution, order, side)
            }))
        };
        evolutions[index]
            .orders
            .iter()
            .map(of_order)
            .collect::<Result<Vec<_>>>()
    })?;
    Ok(by_sector.concat())
}

/// The points at which one evolution is sampled, for all m of one l and parity.
struct SampledSector<'a> {
    orbit: &'a BoundOrbit,
    sector: Sector,
    orders: &'a [Order],
    potential: Box<dyn Potential>,
    /// The time samples outside the potential barrier: near the horizon, and in the wave zone.
    samples: Sides<TimeSamples>,
    points: Points,
}

impl<'a> SampledSector<'a> {
    fn new(
        orbit: &'a BoundOrbit,
        sector: Sector,
        orders: &'a [Order],
        control: &Control,
    ) -> Result<Self> {
        let (potential, base) = (sector.potential(), tortoise(orbit.p));
        let frequency = |m: u32| f64::from(m) * orbit.angular_frequency().abs();
        let lowest = orders
            .iter()
            .find(|order| order.m > 0)
            .map_or(sector.l, |order| order.m);
        let highest = orders[orders.len() - 1].m.max(lowest);
        let radii = radii_where_free(orbit.p, sector.l, frequency(lowest));
        let samples_at = |radius: f64| {
            let frequencies = frequency(lowest)..=frequency(highest);
            Window::new(&potential, [base, tortoise(radius)], frequencies, PERIODS)?
                .samples(control.limits())
        };
        let (left, right) = (samples_at(radii.left)?, samples_at(radii.right)?);
        Ok(Self {
            orbit,
            sector,
            orders,
            potential,
            points: TimeSamples::points(base, &[&left, &right]),
            samples: Sides { left, right },
        })
    }

    fn request(&self) -> ModeRequest<'_> {
        ModeRequest {
            equation: Equation::Scalar(self.potential.as_ref()),
            points: &self.points,
        }
    }

    /// The radiation of one m to one `side`, from the `solution` at the points of this l and
    /// parity.
    fn radiation(&self, solution: &Solution, order: Order, side: Side) -> Radiation {
        if order.m == 0 {
            return Radiation::default();
        }
        let frequency = f64::from(order.m) * self.orbit.angular_frequency();
        let source = Coupling::new(self.sector, self.orbit.at_periapsis()).source(order);
        let [best, shorter] = [1.0, SHORTER_WINDOW]
            .map(|fraction| self.master_function(solution, side, source, frequency, fraction));
        let error = |part: fn(Psi) -> Complex64| {
            let of_window = (part(shorter.value) - part(best.value)).norm();
            ROUNDINGS * part(best.noise).norm()
                + SAFETY * (part(best.check_difference).norm() + of_window)
        };
        let (value_error, slope_error) = (error(|psi| psi.value), error(|psi| psi.slope));
        let Psi { value, slope } = best.value;
        let error = value_error * (slope.norm() + slope_error) + slope_error * value.norm();

        let factor = strain_factor(self.sector).norm_sqr() / (16.0 * PI) * frequency;
        // A true flux is never negative, so a negative value is noise and is replaced by zero.
        let flux = side.sign() * factor * (value.conj() * slope).im;
        let energy = Estimate::new(if flux < 0.0 { 0.0 } else { flux }, factor.abs() * error);
        Radiation::new(energy, energy.times(self.orbit.angular_frequency().recip()))
    }

    /// The Fourier integral for the master function Psi on one `side`, under a window of this
    /// `fraction` of the full length.
    fn master_function(
        &self,
        solution: &Solution,
        side: Side,
        Source { s_1, s_2 }: Source,
        frequency: f64,
        fraction: f64,
    ) -> Integral<Psi> {
        let samples = &self.samples[side];
        let first_point = if side == Side::Left {
            0
        } else {
            self.samples.left.count()
        };
        let integrand = |weight: Complex64| {
            move |[g, g_x0, g_x, g_x_x0]: [f64; 4]| Psi {
                value: weight * (-s_1 * g + s_2 * g_x0),
                slope: weight * (-s_1 * g_x + s_2 * g_x_x0),
            }
        };
        let mut integral = convolve(
            solution,
            first_point,
            samples.weights(frequency, fraction).map(integrand),
        );

        // The derivatives also act on the jump of the mode g at the light cone, where the first
        // time sample lies.
        let side = side.sign();
        let front = Complex64::cis(frequency * samples.arrival);
        let [_, g_x0_on_cone] = solution.at(first_point);
        let [_, change_in_check] = solution.check_minus_result(first_point);
        let slope = s_1 * side / 2.0 + s_2 * Complex64::new(-side * g_x0_on_cone, frequency / 2.0);
        integral.add(Psi {
            value: s_2 * side * front / 2.0,
            slope: slope * front,
        });
        integral.check_difference.slope -= s_2 * side * change_in_check * front;
        integral
    }
}

/// The master function Psi and its derivative Psi_x, or contributions to them.
#[derive(Clone, Copy, Default)]
struct Psi {
    value: Complex64,
    slope: Complex64,
}

impl Add for Psi {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            slope: self.slope + other.slope,
        }
    }
}

impl Mul<f64> for Psi {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            value: self.value * factor,
            slope: self.slope * factor,
        }
    }
}

impl Terms for Psi {
    fn sizes(self) -> Self {
        Self {
            value: self.value.l1_norm().into(),
            slope: self.slope.l1_norm().into(),
        }
    }
}

/// The inner and outer radii at which a wave of the `lowest` frequency has left the potential
/// barrier.
fn radii_where_free(radius: f64, l: u32, lowest: f64) -> Sides {
    let multipole = f64::from(l) + 0.5;
    let turning_point = multipole / lowest;
    // Under the barrier a wave decays as r^-l. Nothing is gained past the radius where it reaches
    // round-off.
    let faded = radius * (E_FOLDS_TO_ROUND_OFF / multipole).exp();
    Sides {
        left: 2.0 + (lowest / (multipole * multipole)).max(NEAREST_TO_HORIZON),
        right: turning_point.min(faded),
    }
}
