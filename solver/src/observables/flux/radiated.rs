//! The energy and angular momentum that a whole encounter or plunge radiates.
//!
//! Each mode's waveform is integrated over a long range of u on both sides of 0, for the energy and
//! angular momentum that it [carries](super::mode_losses). A second run, the check, uses a shorter
//! range, other panels and its own evolution, so the difference between the two reflects every kind
//! of error.
//!
//! The waveform's allowed error is first set from the multipole formula. A mode can be far weaker
//! than that formula predicts, so modes that miss the tolerance are recomputed with a smaller
//! allowed error.

use std::cell::Cell;
use std::f64::consts::PI;

use super::FluxSolver;
use super::mode_losses::{ModeLosses, mode_losses};
use super::result::{ModeRadiation, Radiation, TotalFlux};
use super::total::{LOOSEST_TOLERANCE, Total};
use crate::error::{Error, Result, require};
use crate::green::observer::evolution::{Evolution, Sector};
use crate::numerics::estimate::Estimate;
use crate::numerics::runs::Runs;
use crate::observables::source::Order;
use crate::observables::waves::sectors::{Mode, Sectors};
use crate::observables::waves::waveform_integral::{WaveformIntegral, extent_for, latest_time};
use crate::spacetime::schwarzschild::lapse;
use crate::wave::problem::coordinates::{Side, Sides};
use crate::worldline::orbit::open::OpenOrbit;
use crate::worldline::orbit::{Orbit, OrbitKind};

/// The allowed error of the waveform h, as a fraction of the tolerance times the expected change in
/// h.
const SHARE_OF_TOLERANCE: f64 = 0.05;
/// The fraction of the tolerance that a retry aims for, after the radiated totals have missed it.
const SHARE_AFTER_MISS: f64 = 0.2;
/// The largest number of retries with a more accurate waveform.
const MOST_RETRIES: usize = 3;
/// Retries stop, as limited by round-off, once the new error exceeds this fraction of the old.
const STALLED_ERROR_RATIO: f64 = 0.5;
/// The allowed waveform error of the error-checking run, as a multiple of the main run's.
const LOOSER_CHECK: f64 = 5.0;
/// The duration of the error-checking run's waveform, as a fraction of the main run's.
const SHORTER_CHECK: f64 = 0.4;
/// The safety factor on the difference between the radiated totals of the main run and the
/// error-checking run.
const SAFETY: f64 = 2.0;
/// The radiation after a time u decays at least as fast as `u^-SLOWEST_FALL`. The angular momentum
/// of a parabolic orbit decays at that rate.
const SLOWEST_FALL: f64 = 5.0 / 3.0;
/// The shortest duration of an integrated waveform, in units of the passage time `radius / speed`.
const FEWEST_PASSAGES: f64 = 100.0;
/// The number of l that are added to the sum between estimates of its remainder.
const MULTIPOLES_TOGETHER: u32 = 1;
/// In a sum over l, the horizon's radiation in one l is negligible below this fraction of the
/// tolerance times the energy radiated to infinity.
const NEGLIGIBLE_HORIZON: f64 = 0.02;
/// The assumed upper bound on the ratio of the horizon's radiation in successive l, once it is
/// negligible.
const HORIZON_DECAY_RATIO: f64 = 0.7;

impl FluxSolver {
    fn require_gravity(&self) -> Result<()> {
        crate::error::require!(
            !self.is_scalar(),
            "only a bound orbit has a scalar flux here; leave out `spin`"
        );
        Ok(())
    }

    /// The total radiation of each mode `(l, m)` of an `orbit` from infinity, in the order given.
    ///
    /// Each result is for one sign of m, and its angular momentum includes the contribution of the
    /// gravitational-wave memory. The tolerance is relative to the largest mode.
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
        self.require_gravity()?;
        let whole = WholeOrbit::new(self, orbit)?;
        let sectors = Sectors::checked(modes, &self.control)?;
        let lowest = modes.iter().map(|&(l, _)| l).min().unwrap_or(2);
        let found = whole.within_tolerance(&sectors, lowest)?;
        Ok(ModeRadiation::in_order(modes, &sectors, &found))
    }

    /// The total radiation of an `orbit` from infinity, summed over all modes. The tolerance is
    /// relative to the radiation that reaches infinity.
    pub fn radiated_total(&self, orbit: &Orbit) -> Result<TotalFlux> {
        self.require_gravity()?;
        let mut whole = WholeOrbit::new(self, orbit)?;
        whole.tolerance = whole.tolerance.min(LOOSEST_TOLERANCE);
        let zero = whole.orbit.at(0.0);
        let total = Total {
            subject: format!("E = {:.6}, L = {:.6}", zero.energy, zero.momentum),
            tolerance: whole.tolerance,
            lowest_l: 2,
            has_one_scale: true,
            together: MULTIPOLES_TOGETHER,
            fewest_multipoles: 2,
            control: &self.control,
        };
        let horizon_bound = Cell::new(None);
        total.sum(&|multipoles, of_lower_l| {
            let negligible = NEGLIGIBLE_HORIZON * total.tolerance * of_lower_l.right;
            multipoles
                .map(|l| whole.sum_over_m(l, negligible, &horizon_bound))
                .collect()
        })
    }
}

impl Radiation {
    /// The largest error in the `parts`, relative to the largest energy or angular momentum among
    /// them. The tolerance of [`FluxSolver::radiated`] bounds this quantity. NaN parts are ignored.
    pub fn relative_error_of(parts: &[Self]) -> f64 {
        let largest = |part: fn(&Self) -> f64| parts.iter().map(part).fold(0.0, f64::max);
        let energy = largest(|one| one.energy.value);
        // The angular momentum may be zero, so the scale for its error is at least the energy.
        let momentum = largest(|one| one.angular_momentum.value.abs()).max(energy);
        let in_energy = largest(|one| one.energy.error) / energy;
        let in_momentum = largest(|one| one.angular_momentum.error) / momentum;
        // Modes that vanish by symmetry give 0/0, which `max` drops.
        in_energy.max(in_momentum).max(0.0)
    }
}

/// An orbit from infinity, with the scales that set how its total radiation is computed.
struct WholeOrbit<'a> {
    solver: &'a FluxSolver,
    orbit: &'a OpenOrbit,
    tolerance: f64,
    /// The particle's radius at t = 0.
    radius: f64,
    /// The particle's speed at t = 0, as a static observer measures it.
    speed: f64,
    energy: f64,
    /// `1 - v`, where v is the particle's speed at infinity.
    one_minus_velocity: f64,
    /// The largest |u| at which the orbit's waveform can be computed.
    latest_time: f64,
}

impl<'a> WholeOrbit<'a> {
    fn new(solver: &'a FluxSolver, orbit: &'a Orbit) -> Result<Self> {
        let latest_time = latest_time(&orbit.0);
        let OrbitKind::Open(orbit) = &orbit.0 else {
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
            one_minus_velocity: orbit.at(orbit.start.time).one_minus_velocity(-1.0),
            latest_time,
        };
        let needed = FEWEST_PASSAGES * whole.passage() / whole.one_minus_velocity;
        require!(
            needed <= latest_time,
            "the waves of this orbit last until about u = {needed:.0e}, and can be followed only to \
             {latest_time:.0e}; use a closer passage, or a speed that is farther from 0 and from 1"
        );
        Ok(whole)
    }

    /// The passage time: the particle's radius over its speed, at t = 0.
    fn passage(&self) -> f64 {
        self.radius / self.speed
    }

    /// The largest |u| to which the waveform of multipole `l` is integrated, for an `allowed` error
    /// in h.
    fn duration(&self, l: u32, allowed: f64) -> f64 {
        // `change` is an upper bound on the total change of the strain h_lm during the encounter.
        let change = self.energy * self.speed.powi(l as i32 - 2) / self.radius;
        let passages = (change / allowed)
            .powf(SLOWEST_FALL.recip())
            .max(FEWEST_PASSAGES);
        (self.passage() * passages / self.one_minus_velocity).min(self.latest_time)
    }

    /// The radiation of one `l`, summed over both signs of m.
    ///
    /// The radiation into the horizon falls far faster with l than that to infinity. Once it is
    /// below `negligible` it is no longer computed, and `horizon_bound` holds an upper bound on it.
    fn sum_over_m(
        &self,
        l: u32,
        negligible: f64,
        horizon_bound: &Cell<Option<f64>>,
    ) -> Result<Sides<Radiation>> {
        let sectors = Sectors::of((0..=l).map(|m| Mode { l, m }));
        let found = self.radiation(
            &sectors,
            self.first_allowed(2),
            horizon_bound.get().is_none(),
        )?;
        let mut sum = Sides::<Radiation>::default();
        for m in 0..=l {
            for side in Side::BOTH {
                sum[side].add_both_signs(m, found[sectors.index_of(Mode { l, m })][side]);
            }
        }

        let size = |part: Estimate| part.value.abs() + part.error;
        let own = size(sum.left.energy) + size(sum.left.angular_momentum) / self.passage();
        if let Some(bound) = horizon_bound.get() {
            let energy = Estimate::new(0.0, bound);
            let momentum = Estimate::new(0.0, bound * self.passage());
            sum.left = Radiation::new(energy, momentum);
            horizon_bound.set(Some(HORIZON_DECAY_RATIO * bound));
        } else if own < negligible {
            horizon_bound.set(Some(HORIZON_DECAY_RATIO * own));
        }
        Ok(sum)
    }

    /// The initial allowed error of the waveform h, chosen to meet the tolerance relative to the
    /// strongest mode of this `l`.
    fn first_allowed(&self, l: u32) -> f64 {
        // `change` estimates the total change of h in the strongest mode of this l, by the
        // multipole formula.
        let change = self.energy * (self.speed / 2.0).powi(l as i32 - 2) / self.radius;
        SHARE_OF_TOLERANCE * self.tolerance.min(LOOSEST_TOLERANCE) * change
    }

    /// The [radiation](Self::radiation) of the `sectors` (modes grouped by l and parity), whose
    /// smallest l is `lowest`, refined until it meets the tolerance or is limited by round-off.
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
            if sharper_error > STALLED_ERROR_RATIO * error {
                break;
            }
        }
        Ok(best)
    }

    /// The radiation of each mode to the horizon and to infinity, in the order of `sectors` (modes
    /// grouped by l and parity), from waveforms with error `allowed`. The horizon's part is NaN for
    /// a plunge, or unless `wants_horizon` is set.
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

    /// The radiation of each m in `orders` to one `side`, from waveforms with error `allowed`.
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
            let waveform = WaveformIntegral {
                orbit: self.orbit,
                evolution: evolutions.get(is_check),
                sector,
                orders,
                control,
            };
            let passage = self.passage();
            if is_check {
                mode_losses(
                    &waveform,
                    passage,
                    SHORTER_CHECK * duration,
                    LOOSER_CHECK * allowed,
                )
            } else {
                mode_losses(&waveform, passage, duration, allowed)
            }
        })?;

        let mut radiation = Vec::new();
        for (run, check) in runs.run.into_iter().zip(runs.check) {
            radiation.push(self.with_errors(run, check, allowed));
        }
        Ok(radiation)
    }

    /// The radiated totals of a `run` with waveform error `allowed`, with errors from its `check`
    /// run.
    fn with_errors(&self, run: ModeLosses, check: ModeLosses, allowed: f64) -> Radiation {
        let estimate = |run: f64, check: f64| Estimate::new(run, SAFETY * (run - check).abs());
        let mut energy = estimate(run.energy, check.energy);
        let mut momentum = estimate(run.angular_momentum, check.angular_momentum);

        // The main run and the error-checking run may agree by chance, so their difference can be
        // too small. Each error therefore also includes the effect of the allowed error in the
        // strain h over one passage time, and the energy that noise could add.
        let of_allowed = allowed * (run.energy / self.passage() / (4.0 * PI)).sqrt();
        let least = of_allowed + run.energy_of_noise;
        energy.error += least;
        if momentum.value != 0.0 {
            momentum.error += least * self.passage();
        }
        Radiation::new(energy, momentum)
    }
}
