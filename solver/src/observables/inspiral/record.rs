//! The final worldline of an inspiral: its points at the wanted times, their errors, and its check.
//!
//! The errors come from three *shadows*. Each is a charge whose force is too large, in one
//! component, by the error of that component. An error of one sign builds up faster than any other.

use super::InspiralPoint;
use super::motion::{Charge, Step, weights_to};
use super::relaxation::Relaxation;
use super::samples::{START, acting, interpolate, kernel, time_of};
use crate::control::Control;
use crate::error::Result;
use crate::green::terms::{Component, WithGradient};
use crate::numerics::estimate::Estimate;

use crate::observables::self_force::solver::SelfForceSolver;
use crate::observables::surrogate::panel::STEP;
use crate::worldline::tabulated::Tabulated;
use crate::worldline::{Acceleration, Event, Waypoint, Worldline};

const SHADOWS: [Component; 3] = [Component::T, Component::R, Component::Phi];
/// The round-off of r and phi, and the error that the force's switch leaves before the start.
const LEAST_ERROR: f64 = 1e-11;
/// The number of points at which the direct solver checks the force.
const CHECKS: usize = 3;
/// The direct solver's tolerance there. Its own error is usually far smaller, and counts as a
/// difference.
const CHECK_TOLERANCE: f64 = 1e-5;
/// The least radius of such a point, its least distance from each end of the worldline in steps,
/// and the most steps of its past that the direct solver is given.
const LEAST_CHECKED_RADIUS: f64 = 4.5;
const CHECK_MARGINS: [usize; 2] = [40, 4];
const CHECKED_PAST: usize = 1000;

/// The finished worldline, as the direct solver sees it. Its rows are smooth, and it varies over
/// one orbit. A plain table would be taken to vary over its whole length, at several times the
/// cost.
struct Finished {
    table: Tabulated,
    period: f64,
}

impl Worldline for Finished {
    fn event(&self, lag: f64) -> Event {
        self.table.event(lag)
    }

    fn outermost_radius(&self) -> f64 {
        self.table.outermost_radius()
    }

    fn period(&self) -> f64 {
        self.period
    }

    fn acceleration(&self) -> Option<Acceleration> {
        self.table.acceleration()
    }

    fn waypoints(&self) -> Vec<Waypoint> {
        Vec::new()
    }
}

pub struct Record<'a> {
    /// The wanted times, in order.
    times: &'a [f64],
    squared_charge: f64,
    least_radius: f64,
    /// The charge, and then its shadows.
    charges: [Charge; 4],
    /// The largest errors of r and phi so far.
    errors: [f64; 2],
    /// t, r and phi at the start and the middle of each step.
    rows: Vec<[f64; 3]>,
    pub points: Vec<InspiralPoint>,
}

impl<'a> Record<'a> {
    pub fn new(start: Charge, squared_charge: f64, least_radius: f64, times: &'a [f64]) -> Self {
        Self {
            times,
            squared_charge,
            least_radius,
            charges: [start; 4],
            errors: [LEAST_ERROR; 2],
            rows: Vec::new(),
            points: Vec::new(),
        }
    }

    pub fn steps(&self) -> usize {
        self.rows.len() / 2
    }

    pub fn is_complete(&self) -> bool {
        self.points.len() == self.times.len()
    }

    /// Follows the motion as far as a `relaxation` has made it final.
    pub fn catch_up(&mut self, relaxation: &Relaxation) {
        let to_middle = weights_to(0.5);
        for index in self.steps()..relaxation.final_steps() {
            let [forces, errors] = [&relaxation.samples, &relaxation.errors]
                .map(|samples| acting(samples, index, self.squared_charge));
            let steps: [Step; 4] = std::array::from_fn(|which| {
                let mut forces = forces;
                for (force, error) in forces.iter_mut().zip(&errors).filter(|_| which > 0) {
                    force[SHADOWS[which - 1]] += error[SHADOWS[which - 1]].abs();
                }
                Step::new(self.charges[which], &forces.map(|force| force.gradient))
            });
            for (charge, shift) in [
                (self.charges[0], 0.0),
                (steps[0].at(&to_middle), STEP / 2.0),
            ] {
                self.rows
                    .push([time_of(index) + shift, charge.radius, charge.whole_phi()]);
            }
            self.charges = steps.each_ref().map(Step::end);
            let parts: [fn(&Charge) -> f64; 2] = [|charge| charge.radius, Charge::whole_phi];
            for (error, part) in self.errors.iter_mut().zip(parts) {
                *error = error.max(
                    self.charges
                        .iter()
                        .map(|shadow| (part(shadow) - part(&self.charges[0])).abs())
                        .sum(),
                );
            }
            self.add_points(&steps[0], index, &relaxation.samples);
        }
    }

    /// Adds the wanted points within the `step` that has this `index`.
    fn add_points(&mut self, step: &Step, index: usize, samples: &[WithGradient]) {
        while let Some(&time) = self
            .times
            .get(self.points.len())
            .filter(|&&time| time < time_of(index + 1))
        {
            let fraction = (time - time_of(index)) / STEP;
            let (charge, force) = (
                step.at(&weights_to(fraction)),
                interpolate(samples, index, &kernel(fraction)),
            );
            if charge.radius < self.least_radius {
                return;
            }
            self.points.push(InspiralPoint {
                time,
                radius: Estimate::new(charge.radius, self.errors[0]),
                phi: Estimate::new(charge.whole_phi(), self.errors[1]),
                energy: charge.energy(),
                angular_momentum: charge.momentum,
                mass: charge.mass,
                field: force.value,
                force: force.gradient,
            });
        }
    }

    /// The time at which the worldline fell through its least radius, between its last rows.
    pub fn time_of_plunge(&self) -> f64 {
        let end = [time_of(self.steps()), self.charges[0].radius, 0.0];
        let last = self
            .rows
            .iter()
            .rposition(|row| row[1] >= self.least_radius)
            .unwrap_or(0);
        let (before, after) = (
            self.rows.get(last).unwrap_or(&[START; 3]),
            self.rows.get(last + 1).unwrap_or(&end),
        );
        before[0]
            + (after[0] - before[0]) * (before[1] - self.least_radius) / (before[1] - after[1])
    }

    /// Compares the force with the direct solver's at a few points of a worldline whose first orbit
    /// had this `period`, and widens the errors if they did not cover the difference. Returns the
    /// largest relative difference, if any point could be checked.
    pub fn check(
        &mut self,
        relaxation: &Relaxation,
        period: f64,
        control: &Control,
    ) -> Result<Option<f64>> {
        let usable = (CHECK_MARGINS[0]..self.steps().saturating_sub(CHECK_MARGINS[1]))
            .filter(|step| self.rows[2 * step][1] >= LEAST_CHECKED_RADIUS);
        let usable = Vec::from_iter(usable);
        let mut chosen = Vec::from_iter((1..=CHECKS).filter_map(|check| {
            usable.get((check * usable.len()).div_ceil(CHECKS).checked_sub(1)?)
        }));
        chosen.dedup();
        let (mut widening, mut differences) = (1.0_f64, Vec::new());
        for &step in chosen {
            let rows =
                &self.rows[2 * step.saturating_sub(CHECKED_PAST)..2 * (step + CHECK_MARGINS[1])];
            let worldline = Finished {
                table: Tabulated::new(rows)?.at(time_of(step))?,
                period,
            };
            let direct = SelfForceSolver::new()
                .tolerance(CHECK_TOLERANCE)
                .control(control)
                .best_effort(&[&worldline])?[0];
            let (estimates, own) = (direct.estimates(), relaxation.samples[step]);
            let gaps = WithGradient::from_fn(|part| (own[part] - estimates[part].value).abs());
            let size = |force: WithGradient| force.gradient.length(direct.base_radius);
            widening = widening.max(size(gaps) / size(relaxation.errors[step]));
            differences.push(size(gaps) / size(own));
        }
        for point in &mut self.points {
            point.radius.error *= widening;
            point.phi.error *= widening;
        }
        Ok(differences.into_iter().reduce(f64::max))
    }
}
