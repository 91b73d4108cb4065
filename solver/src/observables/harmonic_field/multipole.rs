//! One multipole l of the field and the force: the sum of its harmonics over m and k.

use rayon::prelude::*;

use super::field::{Field, Sector, Sums};
use super::harmonics::Target;
use super::orbit::{PreciseOrbit, State};
use super::sector_sum::{SectorSum, Totals};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::green::terms::{Component, WithGradient};
use crate::numerics::double_double::DoubleDouble;
use crate::numerics::real::Precision;

use crate::observables::convolution::Integral;
use crate::observables::mode_sum::Term;

use crate::radial::path::Run;

/// The round-off of one multipole in doubles, relative to its size, where its terms do not cancel.
const ROUNDING: f64 = 4e-16;
/// The cost of one harmonic of one equation at one node or step, in grid-cell updates, and the
/// factor on that in double-double.
const HARMONIC_COST: f64 = 100.0;
const PRECISE_COST: f64 = 12.0;

/// One mode of the field and the force, less its large-l limit.
pub type Mode = WithGradient<Term>;

/// The sum over harmonics at some base points of one orbit.
pub struct Multipoles<'a> {
    pub(super) field: Field,
    pub(super) orbit: &'a PreciseOrbit,
    anomalies: Vec<DoubleDouble>,
    /// The absolute error that is allowed in the sum of H psi over m.
    accuracy: f64,
    pub(super) control: &'a Control,
}

impl<'a> Multipoles<'a> {
    pub fn new(
        field: Field,
        orbit: &'a PreciseOrbit,
        anomalies: &[f64],
        accuracy: f64,
        control: &'a Control,
    ) -> Self {
        Self {
            field,
            orbit,
            anomalies: anomalies.iter().map(|&chi| chi.into()).collect(),
            accuracy,
            control,
        }
    }

    fn targets(&self, l: u32) -> Vec<Target> {
        let [periapsis, apoapsis] = self.orbit.range();
        let target = |&chi: &DoubleDouble| {
            let point = self.orbit.at(chi);
            // The closed forms of the monopole and the dipole hold only inside.
            Target {
                point,
                is_inside: l < 2 || point.state.radius * point.state.radius <= periapsis * apoapsis,
            }
        };
        self.anomalies.iter().map(target).collect()
    }

    /// The error allowed in multipole `l`, whose derivatives grow with l.
    fn allowed(&self, l: u32) -> f64 {
        self.accuracy / f64::from(l + 1)
    }

    /// The relative error that is allowed in the terms of multipole `l`, which cancel.
    fn tolerance(&self, l: u32) -> f64 {
        let [periapsis, apoapsis] = self.orbit.range().map(DoubleDouble::hi);
        let ratios = self.anomalies.iter().map(|chi| {
            let radius = self.orbit.p.hi() / (1.0 + self.orbit.e.hi() * chi.hi().cos());
            (radius / periapsis).min(apoapsis / radius)
        });
        self.allowed(l) / ratios.fold(1.0, f64::max).powi(l as i32)
    }

    fn precision(&self, l: u32) -> Precision {
        if ROUNDING < self.tolerance(l) {
            Precision::Double
        } else {
            Precision::DoubleDouble
        }
    }

    /// The estimated cost of multipole `l`, in grid-cell updates.
    pub fn cost(&self, l: u32) -> f64 {
        let (orders, rows) = (f64::from(l + 1), self.field.count() as f64);
        let (harmonics, nodes) = match self.orbit.is_circle() {
            true => (1.0, 1.0),
            false => {
                let [low, high] = self.orbit.stationary_range(l);
                let harmonics = high - low
                    + (40.0 + f64::from(l))
                        / self.orbit.width.min(1.0 / self.orbit.e.hi().sqrt() - 0.9);
                (harmonics, harmonics + self.anomalies.len() as f64)
            }
        };
        HARMONIC_COST
            * self.precision(l).choose(1.0, PRECISE_COST)
            * orders
            * harmonics
            * (nodes + 100.0)
            * rows
            * rows
    }

    /// Multipole `l` at each base point and at its mirror image.
    pub fn modes(&self, l: u32) -> Result<Vec<[Mode; 2]>> {
        let (targets, sectors) = (self.targets(l), self.field.sectors(l));
        let (precision, tolerance) = (self.precision(l), self.tolerance(l));
        let (mut modes, mut error) = self.checked(l, &targets, &sectors, precision, tolerance)?;
        // A small frequency costs the low multipoles more digits than their radii foretell.
        for (precision, factor) in [(precision, 1e-6), (Precision::DoubleDouble, 1e-16)] {
            if (0.0..30.0 * self.allowed(l)).contains(&error) {
                break;
            }
            (modes, error) = self.checked(l, &targets, &sectors, precision, factor * tolerance)?;
        }
        Ok(modes)
    }

    /// The modes with their errors, and the largest difference of the two runs in H psi.
    fn checked(
        &self,
        l: u32,
        targets: &[Target],
        sectors: &[Sector],
        precision: Precision,
        tolerance: f64,
    ) -> Result<(Vec<[Mode; 2]>, f64)> {
        let [main, check] =
            Run::both(precision).map(|run| self.totals(l, targets, sectors, run, tolerance));
        let (main, check) = (main?, check?);
        let modes = targets.iter().enumerate().map(|(index, target)| {
            let noise = main.noises[index].sqrt().hypot(precision.scaled(ROUNDING));
            std::array::from_fn(|leg| {
                let state = if leg == 0 {
                    target.point.state
                } else {
                    target.point.state.mirrored()
                };
                mode(
                    self.field,
                    l,
                    &state,
                    [&main.sums[index][leg], &check.sums[index][leg]],
                    noise,
                )
            })
        });
        let pairs = main
            .sums
            .iter()
            .flatten()
            .flatten()
            .zip(check.sums.iter().flatten().flatten());
        let scale = self.orbit.p / f64::from(l + 1);
        let gaps = pairs.map(|(one, other)| {
            ((one.value - other.value).abs() + (one.x - other.x).abs() * scale).hi()
        });
        Ok((modes.collect(), crate::numerics::series::largest(gaps)))
    }

    fn totals(
        &self,
        l: u32,
        targets: &[Target],
        sectors: &[Sector],
        run: Run,
        tolerance: f64,
    ) -> Result<Totals> {
        let empty = Totals::new(self.field, targets.len());
        let tolerance = (tolerance * run.choose(0.1, 1.0)).max(run.tolerance());
        let has_closed_form = self.field == Field::Gravity && l < 2;
        let mut totals = empty.clone();
        for sector in sectors {
            let sum = SectorSum {
                multipoles: self,
                sector,
                targets,
                run,
                tolerance,
                has_closed_form,
                negligible: self.allowed(l) * run.choose(0.01, 0.05),
            };
            let parts: Vec<Result<Totals>> = match self.orbit.is_circle() {
                true => vec![sum.on_circle(empty.clone())],
                false => sector
                    .orders
                    .par_iter()
                    .map(|(m, angular)| sum.over_harmonics(*m, angular, empty.clone()))
                    .collect(),
            };
            totals = parts
                .into_iter()
                .try_fold(totals, |totals, part| Ok::<_, Error>(totals.plus(part?)))?;
        }
        for (target, legs) in targets.iter().zip(&mut totals.sums) {
            for (state, sums) in [target.point.state, target.point.state.mirrored()]
                .into_iter()
                .zip(legs)
            {
                for (sums, closed) in sums.iter_mut().zip(
                    self.field
                        .static_sums(l, self.orbit, &state)
                        .unwrap_or_default(),
                ) {
                    *sums = sums.plus(closed);
                }
                // The force needs the mean of the derivatives on the two sides of the particle.
                for sector in sectors {
                    for (&index, half) in sector
                        .fields
                        .iter()
                        .zip(sector.half_jumps(self.field, &state))
                    {
                        let half = if target.is_inside { half } else { -half };
                        sums[index].t += half * state.radial_speed / state.energy;
                        sums[index].x -= half;
                    }
                }
            }
        }
        Ok(totals)
    }
}

/// Multipole `l` at one `state`, from the sums of the main and the checking run. `noise` is the
/// round-off of H psi.
pub fn mode(field: Field, l: u32, state: &State, sums: [&[Sums]; 2], noise: f64) -> Mode {
    let ([main, check], limit) = (
        sums.map(|sums| field.force(state, sums)),
        field.limit(state),
    );
    let (radius, beaming) = (
        state.radius.hi(),
        state.velocity()[0]
            .hi()
            .powi(if field == Field::Gravity { 3 } else { 1 }),
    );
    WithGradient::from_fn(|component| {
        let factor = match component {
            Component::Value => 1.0,
            Component::Phi => f64::from(l + 1),
            Component::T | Component::R => f64::from(l + 1) / radius,
        };
        let value = (main[component] - limit[component]).hi();
        let noise = noise * beaming * factor / radius + f64::EPSILON * value.abs();
        Term {
            integral: Integral {
                value,
                check_difference: (check[component] - main[component]).hi(),
                noise,
            },
            truncation: 0.0,
        }
    })
}
