//! The energy and angular momentum that a whole encounter or plunge radiates.
//!
//! ```text
//! E = integral |dh/du|^2 du / (16 pi)        L = integral m Im(h conj(dh/du)) du / (16 pi)
//! ```
//!
//! The waveform is followed far to each side, and then goes straight to its
//! [memory](crate::observables::waves::memory). That last stretch adds to L alone. The check
//! follows it less far, on other panels and from its own evolution, so it shows every kind of
//! error.

use std::cell::Cell;
use std::f64::consts::PI;

use num_complex::Complex64;
use rayon::prelude::*;

use super::FluxSolver;
use super::result::{ModeRadiation, Radiation, TotalFlux};
use super::total::{LOOSEST_TOLERANCE, Total};
use crate::error::{Error, Result, require};
use crate::green::observer::evolution::{Evolution, Sector};
use crate::numerics::estimate::Estimate;
use crate::numerics::grading::Grading;
use crate::numerics::quadrature::panel;
use crate::observables::source::Order;
use crate::observables::waves::Families;
use crate::observables::waves::interpolation::Panel;
use crate::observables::waves::memory::memory;
use crate::observables::waves::signal::{Signal, extent_for, latest_time};
use crate::spacetime::schwarzschild::lapse;
use crate::wave::distant::Runs;
use crate::wave::problem::coordinates::{Side, Sides};
use crate::worldline::orbit::open::OpenOrbit;
use crate::worldline::orbit::{Course, Orbit};

/// The waveform may be wrong by this share of the tolerance, relative to its own change.
const SHARE_OF_TOLERANCE: f64 = 0.05;
/// The check allows so many times that, and follows it for this share of the time.
const LOOSER_CHECK: f64 = 5.0;
const SHORTER_CHECK: f64 = 0.4;
/// Its difference from the run counts so many times.
const SAFETY: f64 = 2.0;
/// What lies beyond a time u falls at least as this power of u. L does so on a parabola.
const SLOWEST_FALL: f64 = 5.0 / 3.0;
/// However weak it is, it is followed for so many times the time of the passage.
const FEWEST_PASSAGES: f64 = 100.0;
/// A total computes so many l between its looks at what is left.
const MULTIPOLES_TOGETHER: u32 = 1;
/// The horizon's part of one l is negligible in it under this share of the tolerance. From there on
/// it is taken to fall by at least the next factor with each l.
const NEGLIGIBLE_HORIZON: f64 = 0.02;
const SLOWEST_FADING: f64 = 0.7;

impl FluxSolver {
    /// All that each mode `(l, m)` of an `orbit` from infinity radiates, in the order given.
    ///
    /// Each is for one sign of m, and its angular momentum includes the part from the memory. The
    /// tolerance is relative to the largest mode.
    ///
    /// ```
    /// use nullcone::{ConstantsOfMotion, FluxSolver, Orbit};
    ///
    /// let parabola = Orbit::with_constants(ConstantsOfMotion::new(1.0, 4.5)?)?;
    /// let modes = FluxSolver::new().tolerance(1e-4).radiated(&parabola, &[(2, 2)])?;
    /// assert!((modes[0].infinity.energy.value - 8.782201e-3).abs() < 1e-6);
    /// # Ok::<(), nullcone::Error>(())
    /// ```
    pub fn radiated(&self, orbit: &Orbit, modes: &[(u32, i32)]) -> Result<Vec<ModeRadiation>> {
        let encounter = Encounter::new(self, orbit)?;
        let families = Families::new(modes, &self.control)?;
        let lowest = modes.iter().map(|&(l, _)| l).min().unwrap_or(2);
        let found = encounter.radiation(&families, lowest, true)?;
        Ok(families.in_order(modes, &found))
    }

    /// All that every mode of an `orbit` from infinity radiates. The tolerance is relative to what
    /// goes to infinity.
    pub fn radiated_total(&self, orbit: &Orbit) -> Result<TotalFlux> {
        let mut encounter = Encounter::new(self, orbit)?;
        encounter.tolerance = encounter.tolerance.min(LOOSEST_TOLERANCE);
        let zero = encounter.orbit.at(0.0);
        let total = Total {
            subject: format!("E = {:.6}, L = {:.6}", zero.energy, zero.momentum),
            tolerance: encounter.tolerance,
            has_one_scale: true,
            together: MULTIPOLES_TOGETHER,
            fewest_multipoles: 2,
            control: &self.control,
        };
        let faded = Cell::new(None);
        total.sum(&|multipoles, of_lower_l| {
            let negligible = NEGLIGIBLE_HORIZON * total.tolerance * of_lower_l.right;
            multipoles
                .map(|l| encounter.sum_over_m(l, negligible, &faded))
                .collect()
        })
    }
}

/// One orbit from infinity.
struct Encounter<'a> {
    solver: &'a FluxSolver,
    orbit: &'a OpenOrbit,
    tolerance: f64,
    /// Its radius at t = 0, and its speed there as a static observer measures it.
    radius: f64,
    speed: f64,
    energy: f64,
    /// `1 - v` at infinity.
    slowness: f64,
    /// Its waveform is known for so long to each side of u = 0.
    latest_time: f64,
}

/// The energy and angular momentum of one mode, from one run.
#[derive(Clone, Copy, Default)]
struct Carried {
    energy: f64,
    angular_momentum: f64,
    /// So much of the energy may be that of noise.
    energy_of_noise: f64,
}

impl<'a> Encounter<'a> {
    fn new(solver: &'a FluxSolver, orbit: &'a Orbit) -> Result<Self> {
        let latest_time = latest_time(&orbit.0);
        let Course::Open(orbit) = &orbit.0 else {
            return Err(Error::Invalid(
                "a bound orbit radiates for ever; use `flux` for its mean rate".to_owned(),
            ));
        };
        require!(
            !orbit.start.is_on_horizon,
            "this geodesic came out of the past horizon, which makes its waveform jump, so it \
             radiates without limit; use one that comes from infinity"
        );
        let zero = orbit.at(0.0);
        let encounter = Self {
            solver,
            orbit,
            tolerance: solver.tolerance_or(FluxSolver::DEFAULT_RADIATED_TOLERANCE)?,
            radius: zero.radius,
            speed: (1.0 - lapse(zero.radius) / zero.energy.powi(2)).sqrt(),
            energy: zero.energy,
            slowness: orbit.at(orbit.start.time).slowness(-1.0),
            latest_time,
        };
        let needed = FEWEST_PASSAGES * encounter.passage() / encounter.slowness;
        require!(
            needed <= latest_time,
            "the waves of this orbit last until about u = {needed:.0e}, and can be followed only to \
             {latest_time:.0e}; use a closer passage, or a speed that is farther from 0 and from 1"
        );
        Ok(encounter)
    }

    /// The time that it takes to pass.
    fn passage(&self) -> f64 {
        self.radius / self.speed
    }

    /// The waveform of one `l` is followed for this long to each side of u = 0, if it has this
    /// `allowed` error.
    fn duration(&self, l: u32, allowed: f64) -> f64 {
        // No mode changes by more than this.
        let change = self.energy * self.speed.powi(l as i32 - 2) / self.radius;
        let passages = (change / allowed)
            .powf(SLOWEST_FALL.recip())
            .max(FEWEST_PASSAGES);
        (self.passage() * passages / self.slowness).min(self.latest_time)
    }

    /// The sum of one `l` over both signs of m.
    ///
    /// The horizon's part falls far faster with l than the other. Once it is `negligible` it is no
    /// longer computed, and `faded` holds the bound on it.
    fn sum_over_m(
        &self,
        l: u32,
        negligible: f64,
        faded: &Cell<Option<f64>>,
    ) -> Result<Sides<Radiation>> {
        let families = Families::of_orders((0..=l).map(|m| (l, m)));
        let found = self.radiation(&families, 2, faded.get().is_none())?;
        let mut sum = Sides::<Radiation>::default();
        for m in 0..=l {
            for side in Side::BOTH {
                sum[side].add_both_signs(m, found[families.index_of(l, m)][side]);
            }
        }

        let size = |part: Estimate| part.value.abs() + part.error;
        let own = size(sum.left.energy) + size(sum.left.angular_momentum) / self.passage();
        if let Some(bound) = faded.get() {
            let [energy, momentum] =
                [bound, bound * self.passage()].map(|error| Estimate::new(0.0, error));
            sum.left = Radiation::new(energy, momentum);
            faded.set(Some(SLOWEST_FADING * bound));
        } else if own < negligible {
            faded.set(Some(SLOWEST_FADING * own));
        }
        Ok(sum)
    }

    /// What each mode of some `families` sends to each side, in their own order. Their errors are
    /// relative to the modes of the `lowest` l. The horizon's part is NaN unless it is wanted.
    fn radiation(
        &self,
        families: &Families,
        lowest: u32,
        wants_horizon: bool,
    ) -> Result<Vec<Sides<Radiation>>> {
        // This is about how much those modes change by, from the multipole formula.
        let change = self.energy * (self.speed / 2.0).powi(lowest as i32 - 2) / self.radius;
        let allowed = SHARE_OF_TOLERANCE * self.tolerance.min(LOOSEST_TOLERANCE) * change;
        let undefined = Estimate::new(f64::NAN, f64::NAN);
        let mut found = Vec::new();
        for (sector, orders) in families.iter() {
            let infinity = self.to_side(Side::Right, sector, orders, allowed)?;
            let horizon = if self.orbit.end.is_on_horizon || !wants_horizon {
                vec![Radiation::new(undefined, undefined); orders.len()]
            } else {
                self.to_side(Side::Left, sector, orders, allowed)?
            };
            let both = horizon.into_iter().zip(infinity);
            found.extend(both.map(|(left, right)| Sides { left, right }));
        }
        Ok(found)
    }

    /// What some `orders` send to one `side`, from waveforms with this `allowed` error.
    fn to_side(
        &self,
        side: Side,
        sector: Sector,
        orders: &[Order],
        allowed: f64,
    ) -> Result<Vec<Radiation>> {
        let (control, duration) = (&self.solver.control, self.duration(sector.l, allowed));
        let extent = extent_for(self.orbit, side, -duration..duration, allowed);
        let evolutions = Evolution::both(sector, side, extent, control)?;
        let runs = Runs::make(|is_check| {
            let signal = Signal {
                orbit: self.orbit,
                evolution: evolutions.get(is_check),
                sector,
                orders,
                control,
            };
            if is_check {
                self.carried(&signal, SHORTER_CHECK * duration, LOOSER_CHECK * allowed)
            } else {
                self.carried(&signal, duration, allowed)
            }
        })?;

        let estimate = |run: f64, check: f64| Estimate::new(run, SAFETY * (run - check).abs());
        let radiation = |(run, check): (Carried, Carried)| {
            let mut energy = estimate(run.energy, check.energy);
            let mut momentum = estimate(run.angular_momentum, check.angular_momentum);
            // The two runs may agree by chance, so neither error is less than this makes it.
            let least =
                allowed * (run.energy / self.passage() / (4.0 * PI)).sqrt() + run.energy_of_noise;
            energy.error += least;
            if momentum.value != 0.0 {
                momentum.error += least * self.passage();
            }
            Radiation::new(energy, momentum)
        };
        Ok(runs
            .run
            .into_iter()
            .zip(runs.check)
            .map(radiation)
            .collect())
    }

    /// What each order of a `signal` carries, if it is followed for this `duration` to each side.
    fn carried(&self, signal: &Signal, duration: f64, allowed: f64) -> Result<Vec<Carried>> {
        let grading = Grading {
            scale: self.passage(),
        };
        let last = grading.coordinate(duration);
        let count = last.ceil() as i32;
        let cut = |index: i32| grading.place(last * f64::from(index) / f64::from(count));
        let resolve = |index: i32| Panel::resolving(signal, cut(index)..cut(index + 1), allowed);
        let panels: Vec<Vec<Panel>> = (-count..count)
            .into_par_iter()
            .map(resolve)
            .collect::<Result<_>>()?;
        let panels = Vec::from_iter(panels.into_iter().flatten());

        let of_order = |(index, &order): (usize, &Order)| {
            let (first, last) = (&panels[0], &panels[panels.len() - 1]);
            let limits = if signal.side() == Side::Right {
                memory(self.orbit, signal.sector, order)
            } else {
                [Complex64::ZERO; 2]
            };
            let mut area = (limits[0] * first.at(index, first.times.start).conj()).im
                + (last.at(index, last.times.end) * limits[1].conj()).im;
            let (mut power, mut power_of_noise) = (0.0, 0.0);
            for one in &panels {
                power_of_noise += one.power_of_noise(index);
                let rates = one.rates(index);
                for node in panel(one.times.start, one.times.end) {
                    let (h, rate) = (one.at(index, node.place), rates.at(0, node.place));
                    power += node.weight * rate.norm_sqr();
                    area += node.weight * (h * rate.conj()).im;
                }
            }
            Carried {
                energy: power / (16.0 * PI),
                angular_momentum: f64::from(order.m) * area / (16.0 * PI),
                energy_of_noise: power_of_noise / (16.0 * PI),
            }
        };
        Ok(signal.orders.iter().enumerate().map(of_order).collect())
    }
}
