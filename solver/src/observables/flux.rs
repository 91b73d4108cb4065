//! Gravitational fluxes from a circular orbit.
//!
//! With `omega = m r0^(-3/2)`, `[h]` the Fourier transform from the cone on, `side` the sign of
//! `x - x0`, and `e = exp(i omega |x - x0|)`, the master function at x is
//!
//! ```text
//! Psi   = -s_1 [g] + s_2 ([g_x0] + side e/2)
//! Psi_x = -s_1 ([g_x] - side e/2) + s_2 ([g_x_x0] - side e g_x0(cone) + i omega e/2)
//! flux  = side (l+2)!/(l-2)! / (64 pi) omega Im(conj(Psi) Psi_x)
//! ```
//!
//! The flux is the same at every x on one side. At the particle a weak one is a tiny imaginary part
//! of a large product, so it is read where the wave is free, which doubles its digits.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use num_complex::Complex64;

use super::source::source;
use crate::control::Control;
use crate::error::{Result, require};
use crate::geometry::geodesic::Geodesic;
use crate::geometry::points::Points;
use crate::green::fourier::{History, SHORTER, transform};
use crate::modes::solution::Solution;
use crate::modes::solver::Solver;
use crate::numerics::estimate::Estimate;
use crate::potential::{Potential, ReggeWheeler, Zerilli};
use crate::sampling::derivative::Derivative;

/// Periods of the lowest frequency under the window.
const PERIODS: f64 = 10.0;
/// The tolerance of the modes.
const TOLERANCE: f64 = 1e-12;

/// A master function at the particle, at t = phi = 0. It goes as `exp(-i omega t)`.
///
/// It is the Zerilli-Moncrief function for even l + m, and the Cunningham-Price-Moncrief one for odd.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MasterFunction {
    /// Psi.
    pub value: Complex64,
    /// Its derivative in the tortoise coordinate.
    pub slope: Complex64,
    /// The absolute error of `value`, and that of `slope`.
    pub errors: [f64; 2],
}

impl MasterFunction {
    fn flux(&self, side: f64, l: u32, frequency: f64) -> Estimate {
        let l = f64::from(l);
        let factor = (l - 1.0) * l * (l + 1.0) * (l + 2.0) / (64.0 * PI) * frequency;
        let [value_error, slope_error] = self.errors;
        let error =
            value_error * (self.slope.norm() + slope_error) + slope_error * self.value.norm();
        Estimate::new(
            side * factor * (self.value.conj() * self.slope).im,
            factor * error,
        )
    }
}

/// What leaves on one side of the orbit, for one sign of m, with `(mu/M)^2` scaled out.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Radiation {
    /// dE/dt. A value that is not well above its error is noise.
    pub energy: Estimate,
    /// dL/dt.
    pub angular_momentum: Estimate,
    /// The master function just on this side of the particle, unless m = 0.
    pub master_function: Option<MasterFunction>,
}

/// The fluxes of one mode.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Flux {
    /// The radius r0 of the orbit.
    pub base_radius: f64,
    /// The multipole number.
    pub l: u32,
    /// The azimuthal number.
    pub m: i32,
    /// To infinity.
    pub infinity: Radiation,
    /// Into the horizon.
    pub horizon: Radiation,
}

/// One evolution, which serves every m of one parity.
struct Evolution {
    base_radius: f64,
    l: u32,
    orders: Vec<u32>,
    potential: Box<dyn Potential>,
    /// Near the horizon, at the particle, and in the wave zone.
    histories: [History; 3],
    points: Points,
}

/// The fluxes of each mode `(r0, l, m)` of circular orbits, in the order given.
///
/// Each needs r0 > 3, l >= 2 and |m| <= l. All m of one parity share one evolution.
///
/// ```
/// let flux = nullcone::fluxes(&[(10.0, 2, 2)], &nullcone::Control::new())?;
/// assert!((flux[0].infinity.energy.value / 2.684397739551e-5 - 1.0).abs() < 1e-9);
/// # Ok::<(), nullcone::Error>(())
/// ```
pub fn fluxes(modes: &[(f64, u32, i32)], control: &Control) -> Result<Vec<Flux>> {
    let mut groups = BTreeMap::<_, Vec<u32>>::new();
    for &(base_radius, l, m) in modes {
        Geodesic::circular(base_radius)?;
        require!(l >= 2, "gravitational waves need l >= 2, not {l}");
        require!(
            m.unsigned_abs() <= l,
            "|m| must be at most l, but l = {l} and m = {m}"
        );
        control.limits().check_l(l)?;
        if m != 0 {
            groups
                .entry((l, m.unsigned_abs() % 2, base_radius.to_bits()))
                .or_default()
                .push(m.unsigned_abs());
        }
    }
    let solver = Solver::new()
        .control(control)
        .derivatives([Derivative::X0, Derivative::X, Derivative::X_X0])
        .carried(TOLERANCE);
    let (mut evolutions, mut cells, mut points) = (Vec::new(), 0.0, 0.0);
    // The highest l first, so that a job that is too large shows it at once.
    for ((l, _, radius), orders) in groups.into_iter().rev() {
        let evolution = Evolution::new(f64::from_bits(radius), l, orders, control)?;
        cells += solver.estimate_each(&[(evolution.potential.as_ref(), &evolution.points)])?;
        points += evolution.points.len() as f64;
        control
            .limits()
            .check_cells(cells)
            .and(control.limits().check_points(points, 1.0))?;
        evolutions.push(evolution);
    }
    let jobs: Vec<_> = evolutions
        .iter()
        .map(|evolution| (evolution.potential.as_ref(), &evolution.points))
        .collect();
    let found = solver.solve_each(&jobs, |index, solution| {
        let Evolution {
            base_radius,
            l,
            ref orders,
            ..
        } = evolutions[index];
        let each = orders.iter().map(|&m| {
            control.check()?;
            Ok((
                (base_radius.to_bits(), l, m),
                evolutions[index].radiation(&solution, m),
            ))
        });
        each.collect::<Result<Vec<_>>>()
    })?;
    let found: BTreeMap<_, _> = found.into_iter().flatten().collect();
    let flux = |&(base_radius, l, m): &(f64, u32, i32)| {
        let mut sides = found
            .get(&(base_radius.to_bits(), l, m.unsigned_abs()))
            .copied()
            .unwrap_or_default();
        for function in sides
            .iter_mut()
            .filter_map(|side| side.master_function.as_mut())
            .filter(|_| m < 0)
        {
            let sign = if m % 2 == 0 { 1.0 } else { -1.0 };
            (function.value, function.slope) =
                (sign * function.value.conj(), sign * function.slope.conj());
        }
        Flux {
            base_radius,
            l,
            m,
            horizon: sides[0],
            infinity: sides[1],
        }
    };
    Ok(modes.iter().map(flux).collect())
}

impl Evolution {
    fn new(base_radius: f64, l: u32, mut orders: Vec<u32>, control: &Control) -> Result<Self> {
        orders.sort_unstable();
        orders.dedup();
        let [lowest, highest] =
            [orders[0], orders[orders.len() - 1]].map(|m| f64::from(m) * base_radius.powf(-1.5));
        let multipole = f64::from(l) + 0.5;
        // The turning point, unless the wave has faded below round-off on the way there.
        let far = (multipole / lowest)
            .min(base_radius * (1.0 + 36.0 / multipole).max((36.0 / multipole).exp()));
        let near = 2.0 + (lowest / (multipole * multipole)).max(1e-12);
        let potential: Box<dyn Potential> = if (l + orders[0]).is_multiple_of(2) {
            Box::new(Zerilli::new(l)?)
        } else {
            Box::new(ReggeWheeler::new(2, l)?)
        };
        let history = |radius: f64| {
            History::new(
                &potential,
                [base_radius, radius],
                lowest..highest,
                PERIODS,
                control.limits(),
            )
        };
        let histories = [history(near)?, history(base_radius)?, history(far)?];
        let points = Points::behind_front(base_radius, histories.iter().flat_map(History::points))?;
        Ok(Self {
            base_radius,
            l,
            orders,
            potential,
            histories,
            points,
        })
    }

    /// Into the horizon, and to infinity.
    fn radiation(&self, solution: &Solution, m: u32) -> [Radiation; 2] {
        let orbital = self.base_radius.powf(-1.5);
        [(0, -1.0), (2, 1.0)].map(|(place, side)| {
            let energy = self.master_function(solution, m, place, side).flux(
                side,
                self.l,
                f64::from(m) * orbital,
            );
            Radiation {
                energy,
                angular_momentum: Estimate::new(energy.value / orbital, energy.error / orbital),
                master_function: Some(self.master_function(solution, m, 1, side)),
            }
        })
    }

    /// The master function at the radius of one history.
    fn master_function(
        &self,
        solution: &Solution,
        m: u32,
        place: usize,
        side: f64,
    ) -> MasterFunction {
        let history = &self.histories[place];
        let start: usize = self.histories[..place]
            .iter()
            .map(|history| history.points().len())
            .sum();
        let frequency = f64::from(m) * self.base_radius.powf(-1.5);
        let [first, second] = source(self.base_radius, self.l, m);
        let front = Complex64::cis(frequency * history.arrival);
        let assemble = |columns: &[Vec<f64>], weights: &[Complex64]| {
            let [g, g_x0, g_x, g_x_x0] =
                [0, 1, 2, 3].map(|column| transform(weights, &columns[column][start..]));
            let on_cone = Complex64::new(-side * columns[1][start], frequency / 2.0);
            [
                -first * g + second * (g_x0 + side * front / 2.0),
                -first * (g_x - side * front / 2.0) + second * (g_x_x0 + on_cone * front),
            ]
        };
        let weights = history.weights(frequency, 1.0);
        let best = assemble(&solution.columns, &weights);
        let others = [
            assemble(&solution.check, &weights),
            assemble(&solution.columns, &history.weights(frequency, SHORTER)),
        ];
        let bulk = |column: usize| -> f64 {
            weights
                .iter()
                .zip(&solution.columns[column][start..])
                .map(|(weight, value)| (weight * value).l1_norm())
                .sum()
        };
        let errors = [0, 1].map(|i| {
            let rounding =
                4.0 * f64::EPSILON * (first.abs() * bulk(2 * i) + second.abs() * bulk(2 * i + 1));
            rounding
                + 2.0
                    * others
                        .iter()
                        .map(|other| (other[i] - best[i]).norm())
                        .sum::<f64>()
        });
        MasterFunction {
            value: best[0],
            slope: best[1],
            errors,
        }
    }
}
