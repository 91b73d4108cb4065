//! The energy and angular momentum that a whole encounter or plunge radiates.
//!
//! Each mode's waveform is followed far to each side, to find what it [carries](super::carried).
//! The check follows it less far, on other panels and from its own evolution, so it shows every
//! kind of error.
//!
//! The waveform's allowed error first follows from the multipole formula. A mode can be far weaker
//! than that says, so modes that miss their tolerance are computed again with a smaller one.

use std::cell::Cell;
use std::f64::consts::PI;

use super::FluxSolver;
use super::carried::{Carried, carried};
use super::result::{ModeRadiation, Radiation, TotalFlux};
use super::total::{LOOSEST_TOLERANCE, Total};
use crate::error::{Error, Result, require};
use crate::green::observer::evolution::{Evolution, Sector};
use crate::numerics::estimate::Estimate;
use crate::observables::source::Order;
use crate::observables::waves::sectors::{Mode, Sectors};
use crate::observables::waves::signal::{Signal, extent_for, latest_time};
use crate::spacetime::schwarzschild::lapse;
use crate::wave::distant::Runs;
use crate::wave::problem::coordinates::{Side, Sides};
use crate::worldline::orbit::open::OpenOrbit;
use crate::worldline::orbit::{Course, Orbit};

/// The waveform may be wrong by this share of the tolerance, relative to its own change.
const SHARE_OF_TOLERANCE: f64 = 0.05;
/// After a miss, the next attempt aims at this share of the tolerance.
const SHARE_AFTER_MISS: f64 = 0.2;
/// The most attempts that follow the first.
const MOST_RETRIES: usize = 3;
/// Round-off has been reached once an attempt leaves more than this share of the error.
const STALLED: f64 = 0.5;
/// The check allows this multiple of the run's error, and lasts for the next share of its time.
const LOOSER_CHECK: f64 = 5.0;
const SHORTER_CHECK: f64 = 0.4;
/// Its difference from the run is multiplied by this.
const SAFETY: f64 = 2.0;
/// What lies beyond a time u falls at least as this power of u. L does so on a parabola.
const SLOWEST_FALL: f64 = 5.0 / 3.0;
/// However weak it is, it is followed for this multiple of the time of the passage.
const FEWEST_PASSAGES: f64 = 100.0;
/// The number of l that a total adds between its estimates of the remainder.
const MULTIPOLES_TOGETHER: u32 = 1;
/// In a total, the horizon's part of one l is negligible under this share of the tolerance.
const NEGLIGIBLE_HORIZON: f64 = 0.02;
/// From there on it is taken to fall by at least this factor with each l.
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
        let whole = WholeOrbit::new(self, orbit)?;
        let sectors = Sectors::checked(modes, &self.control)?;
        let lowest = modes.iter().map(|&(l, _)| l).min().unwrap_or(2);
        let found = whole.within_tolerance(&sectors, lowest)?;
        Ok(ModeRadiation::in_order(modes, &sectors, &found))
    }

    /// All that every mode of an `orbit` from infinity radiates. The tolerance is relative to what
    /// goes to infinity.
    pub fn radiated_total(&self, orbit: &Orbit) -> Result<TotalFlux> {
        let mut whole = WholeOrbit::new(self, orbit)?;
        whole.tolerance = whole.tolerance.min(LOOSEST_TOLERANCE);
        let zero = whole.orbit.at(0.0);
        let total = Total {
            subject: format!("E = {:.6}, L = {:.6}", zero.energy, zero.momentum),
            tolerance: whole.tolerance,
            has_one_scale: true,
            together: MULTIPOLES_TOGETHER,
            fewest_multipoles: 2,
            control: &self.control,
        };
        let faded = Cell::new(None);
        total.sum(&|multipoles, of_lower_l| {
            let negligible = NEGLIGIBLE_HORIZON * total.tolerance * of_lower_l.right;
            multipoles
                .map(|l| whole.sum_over_m(l, negligible, &faded))
                .collect()
        })
    }
}

impl Radiation {
    /// The largest error in some `parts`, relative to the largest value of its kind. This is what
    /// the tolerance of [`FluxSolver::radiated`] bounds. Undefined parts are ignored.
    pub fn relative_error_of(parts: &[Self]) -> f64 {
        let largest = |part: fn(&Self) -> f64| parts.iter().map(part).fold(0.0, f64::max);
        let energy = largest(|one| one.energy.value);
        // An angular momentum may be zero, so it is never held to less than the energy is.
        let momentum = largest(|one| one.angular_momentum.value.abs()).max(energy);
        let in_energy = largest(|one| one.energy.error) / energy;
        let in_momentum = largest(|one| one.angular_momentum.error) / momentum;
        // Modes that vanish by symmetry give 0/0, which `max` drops.
        in_energy.max(in_momentum).max(0.0)
    }
}

/// One orbit from infinity.
struct WholeOrbit<'a> {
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

impl<'a> WholeOrbit<'a> {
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
        let whole = Self {
            solver,
            orbit,
            tolerance: solver.tolerance_or(FluxSolver::DEFAULT_RADIATED_TOLERANCE)?,
            radius: zero.radius,
            speed: (1.0 - lapse(zero.radius) / zero.energy.powi(2)).sqrt(),
            energy: zero.energy,
            slowness: orbit.at(orbit.start.time).slowness(-1.0),
            latest_time,
        };
        let needed = FEWEST_PASSAGES * whole.passage() / whole.slowness;
        require!(
            needed <= latest_time,
            "the waves of this orbit last until about u = {needed:.0e}, and can be followed only to \
             {latest_time:.0e}; use a closer passage, or a speed that is farther from 0 and from 1"
        );
        Ok(whole)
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
        let sectors = Sectors::of((0..=l).map(|m| Mode { l, m }));
        let found = self.radiation(&sectors, self.first_allowed(2), faded.get().is_none())?;
        let mut sum = Sides::<Radiation>::default();
        for m in 0..=l {
            for side in Side::BOTH {
                sum[side].add_both_signs(m, found[sectors.index_of(Mode { l, m })][side]);
            }
        }

        let size = |part: Estimate| part.value.abs() + part.error;
        let own = size(sum.left.energy) + size(sum.left.angular_momentum) / self.passage();
        if let Some(bound) = faded.get() {
            let energy = Estimate::new(0.0, bound);
            let momentum = Estimate::new(0.0, bound * self.passage());
            sum.left = Radiation::new(energy, momentum);
            faded.set(Some(SLOWEST_FADING * bound));
        } else if own < negligible {
            faded.set(Some(SLOWEST_FADING * own));
        }
        Ok(sum)
    }

    /// The error of the waveform that should meet the tolerance, relative to the strongest mode of
    /// this `l`.
    fn first_allowed(&self, l: u32) -> f64 {
        // This is about how much that mode changes by, from the multipole formula.
        let change = self.energy * (self.speed / 2.0).powi(l as i32 - 2) / self.radius;
        SHARE_OF_TOLERANCE * self.tolerance.min(LOOSEST_TOLERANCE) * change
    }

    /// The [radiation](Self::radiation) of some `sectors` with this `lowest` l, within the
    /// tolerance or else as near to it as round-off allows.
    fn within_tolerance(&self, sectors: &Sectors, lowest: u32) -> Result<Vec<Sides<Radiation>>> {
        let error_of = |found: &[Sides<Radiation>]| {
            let parts = found.iter().flat_map(|mode| [mode.left, mode.right]);
            Radiation::relative_error_of(&Vec::from_iter(parts))
        };
        let mut allowed = self.first_allowed(lowest);
        let mut best = self.radiation(sectors, allowed, true)?;
        for _ in 0..MOST_RETRIES {
            let error = error_of(&best);
            if error <= self.tolerance {
                break;
            }
            allowed *= SHARE_AFTER_MISS * self.tolerance.min(LOOSEST_TOLERANCE) / error.min(1.0);
            let sharper = self.radiation(sectors, allowed, true)?;
            let sharper_error = error_of(&sharper);
            if sharper_error < error {
                best = sharper;
            }
            if sharper_error > STALLED * error {
                break;
            }
        }
        Ok(best)
    }

    /// What each mode of some `sectors` sends to each side, in their own order, from waveforms with
    /// this `allowed` error. The horizon's part is NaN unless it is wanted.
    fn radiation(
        &self,
        sectors: &Sectors,
        allowed: f64,
        wants_horizon: bool,
    ) -> Result<Vec<Sides<Radiation>>> {
        let undefined = Estimate::new(f64::NAN, f64::NAN);
        let mut found = Vec::new();
        for (sector, orders) in sectors.iter() {
            let infinity = self.to_side(Side::Right, sector, orders, allowed)?;
            let horizon = if self.orbit.end.is_on_horizon || !wants_horizon {
                vec![Radiation::new(undefined, undefined); orders.len()]
            } else {
                self.to_side(Side::Left, sector, orders, allowed)?
            };
            for (left, right) in horizon.into_iter().zip(infinity) {
                found.push(Sides { left, right });
            }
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
            let passage = self.passage();
            if is_check {
                carried(
                    &signal,
                    passage,
                    SHORTER_CHECK * duration,
                    LOOSER_CHECK * allowed,
                )
            } else {
                carried(&signal, passage, duration, allowed)
            }
        })?;

        let mut radiation = Vec::new();
        for (run, check) in runs.run.into_iter().zip(runs.check) {
            radiation.push(self.with_errors(run, check, allowed));
        }
        Ok(radiation)
    }

    /// What a `run` with this `allowed` error gives, with the errors that its `check` shows.
    fn with_errors(&self, run: Carried, check: Carried, allowed: f64) -> Radiation {
        let estimate = |run: f64, check: f64| Estimate::new(run, SAFETY * (run - check).abs());
        let mut energy = estimate(run.energy, check.energy);
        let mut momentum = estimate(run.angular_momentum, check.angular_momentum);

        // The two runs may agree by chance. So each error also covers what the allowed error of h
        // could change in the time of the passage, and what noise could add.
        let of_allowed = allowed * (run.energy / self.passage() / (4.0 * PI)).sqrt();
        let least = of_allowed + run.energy_of_noise;
        energy.error += least;
        if momentum.value != 0.0 {
            momentum.error += least * self.passage();
        }
        Radiation::new(energy, momentum)
    }
}
