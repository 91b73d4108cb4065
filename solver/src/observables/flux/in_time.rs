//! The fluxes of a circular orbit, from the evolved Green function.
//!
//! The flux of a [master function](crate::MasterFunction) is the same at every x on one side of the
//! particle. At the particle, a weak flux is a tiny imaginary part of a large product. It is
//! therefore evaluated outside the potential barrier, which doubles its number of correct digits.

use std::collections::{BTreeMap, BTreeSet};

use super::result::{CircularMode, Radiation};
use crate::control::Control;
use crate::error::Result;
use crate::green::fourier::{Spectrum, TimeSamples};
use crate::green::observer::evolution::Sector;
use crate::observables::master_function::Observation;
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::points::Points;
use crate::wave::problem::potential::Potential;
use crate::wave::solve::batch::WantedMode;
use crate::wave::solve::solution::Solution;
use crate::wave::solve::solver::Solver;

/// The length of the Fourier transform's time window, in periods of the lowest frequency.
const PERIODS: f64 = 10.0;
/// The tolerance of the Green-function modes from which a time-domain flux is computed.
const TOLERANCE: f64 = 1e-12;
/// The number of e-folds of decay after which a wave is below round-off.
const E_FOLDS_TO_ROUND_OFF: f64 = 36.0;
/// The smallest r - 2 at which the horizon flux is evaluated. A double still resolves r - 2 there.
const NEAREST_TO_HORIZON: f64 = 1e-12;

/// The modes that share one evolution: every m of one parity, at one l and one radius.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct SectorOnCircle {
    sector: Sector,
    /// The bit pattern of the orbital radius r0, since `f64` does not implement `Ord`.
    radius_bits: u64,
}

impl SectorOnCircle {
    fn of(mode: CircularMode) -> Self {
        Self {
            sector: mode.sector(),
            radius_bits: mode.radius.to_bits(),
        }
    }

    fn base_radius(self) -> f64 {
        f64::from_bits(self.radius_bits)
    }

    fn orbital_frequency(self) -> f64 {
        self.base_radius().powf(-1.5)
    }
}

/// The radiation of each of the `modes`: into the horizon (`left`) and to infinity (`right`).
pub fn radiation(modes: &[CircularMode], control: &Control) -> Result<Vec<Sides<Radiation>>> {
    let solver = Solver::new()
        .control(control)
        .derivatives(Observation::DERIVATIVES)
        .keeping_check(TOLERANCE);
    let evolutions = plan_evolutions(modes, &solver)?;
    let jobs: Vec<WantedMode> = evolutions.iter().map(SampledSector::job).collect();
    let results = solver.solve_each(&jobs, |index, solution| {
        evolutions[index].radiation(&solution, control)
    })?;
    let mut by_sector = BTreeMap::new();
    for (evolution, by_order) in evolutions.iter().zip(results) {
        by_sector.insert(evolution.shared, by_order);
    }

    let of_mode = |&mode: &CircularMode| by_sector[&SectorOnCircle::of(mode)][&mode.m];
    Ok(modes.iter().map(of_mode).collect())
}

/// Plans the time-domain evolutions that the `modes` need. Fails if they exceed the resource
/// limits.
fn plan_evolutions(modes: &[CircularMode], solver: &Solver) -> Result<Vec<SampledSector>> {
    let limits = solver.control.limits();
    let mut orders_by_sector = BTreeMap::<SectorOnCircle, BTreeSet<u32>>::new();
    for &mode in modes {
        orders_by_sector
            .entry(SectorOnCircle::of(mode))
            .or_default()
            .insert(mode.m);
    }

    let mut evolutions = Vec::new();
    let (mut cells, mut points) = (0.0, 0.0);
    // The highest l is planned first, so that a job over the limits fails at once.
    for (shared, orders) in orders_by_sector.into_iter().rev() {
        let evolution = SampledSector::new(shared, orders.into_iter().collect(), &solver.control)?;
        cells += solver.estimate_each(&[evolution.job()])?;
        points += evolution.points.len() as f64;
        limits.check_cells(cells)?;
        limits.check_points(points, 1.0)?;
        evolutions.push(evolution);
    }
    Ok(evolutions)
}

/// The points at which one evolution is sampled, for all m of one l, parity and orbital radius.
struct SampledSector {
    shared: SectorOnCircle,
    /// The values of |m|, in increasing order.
    orders: Vec<u32>,
    potential: Box<dyn Potential>,
    /// The time samples outside the potential barrier: near the horizon, and in the wave zone.
    where_free: Sides<TimeSamples>,
    at_particle: TimeSamples,
    /// All sample points, in the order: near the horizon, at the particle, in the wave zone.
    points: Points,
}

impl SampledSector {
    fn new(shared: SectorOnCircle, orders: Vec<u32>, control: &Control) -> Result<Self> {
        let potential = shared.sector.potential();
        let frequency = |m: u32| f64::from(m) * shared.orbital_frequency();
        let (lowest, highest) = (frequency(orders[0]), frequency(orders[orders.len() - 1]));
        let spectrum = Spectrum {
            frequencies: lowest..=highest,
            periods: PERIODS,
        };

        let base_radius = shared.base_radius();
        let samples_at = |radius: f64| {
            TimeSamples::new(&potential, base_radius, radius, &spectrum, control.limits())
        };
        let radii = radii_where_free(shared, lowest);
        let where_free = Sides {
            left: samples_at(radii.left)?,
            right: samples_at(radii.right)?,
        };
        let at_particle = samples_at(base_radius)?;
        let points = TimeSamples::points(
            base_radius,
            &[&where_free.left, &at_particle, &where_free.right],
        );
        Ok(Self {
            shared,
            orders,
            potential,
            where_free,
            at_particle,
            points,
        })
    }

    fn job(&self) -> WantedMode<'_> {
        WantedMode {
            potential: self.potential.as_ref(),
            points: &self.points,
        }
    }

    /// The radiation of each |m|: into the horizon (`left`) and to infinity (`right`).
    fn radiation(
        &self,
        solution: &Solution,
        control: &Control,
    ) -> Result<BTreeMap<u32, Sides<Radiation>>> {
        let mut by_order = BTreeMap::new();
        for &m in &self.orders {
            control.check()?;
            let radiation = Sides::from_fn(|side| self.radiation_to(side, solution, m));
            by_order.insert(m, radiation);
        }
        Ok(by_order)
    }

    fn radiation_to(&self, side: Side, solution: &Solution, m: u32) -> Radiation {
        let first_at_particle = self.where_free.left.count();
        let first_where_free = Sides {
            left: 0,
            right: first_at_particle + self.at_particle.count(),
        };
        let at_particle = Observation {
            solution,
            samples: &self.at_particle,
            first_point: first_at_particle,
            side,
        };
        let where_free = Observation {
            samples: &self.where_free[side],
            first_point: first_where_free[side],
            ..at_particle
        };

        let (l, orbital) = (self.shared.sector.l, self.shared.orbital_frequency());
        let radius = self.shared.base_radius();
        let source = CircularMode { radius, l, m }.source();
        let frequency = f64::from(m) * orbital;
        let energy = where_free
            .master_function(source, frequency)
            .flux(side, l, frequency);
        Radiation::circular(
            energy,
            orbital,
            Some(at_particle.master_function(source, frequency)),
        )
    }
}

/// The inner and outer radii at which a wave of the `lowest` frequency has left the potential
/// barrier.
fn radii_where_free(shared: SectorOnCircle, lowest: f64) -> Sides {
    let multipole = f64::from(shared.sector.l) + 0.5;
    let turning_point = multipole / lowest;
    // Under the barrier a wave decays as r^-l. Nothing is gained past the radius where it reaches
    // round-off.
    let faded = shared.base_radius() * (E_FOLDS_TO_ROUND_OFF / multipole).exp();
    Sides {
        left: 2.0 + (lowest / (multipole * multipole)).max(NEAREST_TO_HORIZON),
        right: turning_point.min(faded),
    }
}
