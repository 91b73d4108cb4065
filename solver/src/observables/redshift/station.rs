//! The integrals that give each [H_l](super::modes) at one radius of an orbit.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use rayon::prelude::*;

use super::modes::{BaseSources, DERIVATIVES, exact, lowest_modes};
use crate::control::Control;
use crate::error::Result;
use crate::green::observer::evolution::Sector;
use crate::numerics::quadrature;
use crate::observables::convolution::convolve;
use crate::observables::fade::Fade;
use crate::observables::mode_sum::Term;
use crate::observables::past::{Past, Track};
use crate::spacetime::light_ring::ringing_time;
use crate::spacetime::schwarzschild::lapse;
use crate::wave::problem::points::Points;
use crate::wave::problem::potential::Potential;
use crate::wave::solve::batch::WantedMode;
use crate::wave::solve::solution::Solution;
use crate::wave::solve::solver::Solver;
use crate::worldline::Worldline;
use crate::worldline::geodesic::Geodesic;
use crate::worldline::orbit::Particle;
use crate::worldline::orbit::bound::BoundOrbit;

/// The slowest wave gains `l gap` on the particle in each unit of time. A history of this many
/// radians of that leaves nothing of it.
const RADIANS_IN_HISTORY: f64 = 165.0;
/// It need not be longer than this many times the ringing, though.
const RINGINGS_IN_HISTORY: f64 = 12.0;
/// What does not oscillate takes at least this many times `r / l^2`.
const RADII_IN_HISTORY: f64 = 740.0;
/// The tail of a higher l than this is negligible.
const LAST_WITH_TAIL: u32 = 6;
/// A history of length T leaves out at most this times `(2r/T)^(2l+2) / r^2` of the tail.
const TAIL_LEFT_OUT: f64 = 200.0;
/// A history of this share of the length checks it, and its difference counts so many times.
const SHORTER_HISTORY: f64 = 0.87;
const HISTORY_SAFETY: f64 = 2.0;
/// The ring-down is followed until it is so many times smaller than the modes' tolerance.
const RINGING_MARGIN: f64 = 100.0;
/// The cost of a mode is estimated from so many points.
const POINTS_IN_ESTIMATE: u32 = 32;
/// The modes of so many l are sampled at one time, which bounds the memory.
const SAMPLED_TOGETHER: usize = 16;
/// The bytes of a node, with its point and its factors.
const NODE_BYTES: f64 = 200.0;

/// The base points at one radius, which share their evolutions.
pub struct Station<'a> {
    orbit: &'a BoundOrbit,
    /// The orbit up to each. There is one at a turning point, and otherwise one for each leg.
    worldlines: Vec<Geodesic>,
    /// At the first of them.
    pub particle: Particle,
    /// For each l so far, the mean of H_l over those base points.
    pub modes: Vec<Term>,
}

/// One l, with the nodes of each base point's past.
struct Sampled {
    l: u32,
    fade: Fade,
    nodes: Vec<Vec<PastParticle>>,
    points: Points,
}

/// The particle at one node of an integral over the lag.
struct PastParticle {
    node: quadrature::Node,
    particle: Particle,
}

/// One of the two evolutions of a sampled l.
struct Evolved<'a> {
    sampled: &'a Sampled,
    sector: Sector,
    potential: Box<dyn Potential>,
}

impl<'a> Station<'a> {
    /// The base points of an `orbit` at the anomalies `chi` and `-chi`.
    pub fn new(orbit: &'a BoundOrbit, chi: f64) -> Result<Self> {
        let mut worldlines = vec![Geodesic::new(orbit.p, orbit.e, chi)?];
        if chi > 0.0 && chi < PI {
            worldlines.push(Geodesic::new(orbit.p, orbit.e, -chi)?);
        }
        let particle = Particle::at(worldlines[0].event(0.0), orbit.energy, orbit.momentum);
        Ok(Self {
            orbit,
            worldlines,
            particle,
            modes: lowest_modes(particle).map(exact).to_vec(),
        })
    }

    /// Adds each l up to `l_max` that is new, from modes of this `tolerance`.
    pub fn extend(&mut self, l_max: u32, tolerance: f64, control: &Control) -> Result<()> {
        let new = Vec::from_iter(self.modes.len() as u32..=l_max);
        for group in new.chunks(SAMPLED_TOGETHER) {
            let multipoles = group[0]..=group[group.len() - 1];
            let found = self.integrate(multipoles, tolerance, control)?;
            self.modes.extend(found);
        }
        Ok(())
    }

    /// About the work of one `l`, in cells, unless that is past a limit.
    pub fn estimate(&self, l: u32, tolerance: f64, control: &Control) -> Result<f64> {
        let worldline = &self.worldlines[0];
        let end = self.past(worldline, l, tolerance).end_of_ringing();
        let end = end.min(self.fade(l, tolerance).end);
        let lags = (1..=POINTS_IN_ESTIMATE)
            .map(|index| end * f64::from(index) / f64::from(POINTS_IN_ESTIMATE));
        let places = lags.map(|lag| (lag, worldline.event(lag).radius));
        let job = WantedMode {
            potential: &Sector::of(l, l).potential(),
            points: &Points::new(self.particle.radius, places)?,
        };
        solver(tolerance, control).estimate_each(&[job, job])
    }

    /// H_l for each of some `multipoles`, as a mean over the base points.
    fn integrate(
        &self,
        multipoles: RangeInclusive<u32>,
        tolerance: f64,
        control: &Control,
    ) -> Result<Vec<Term>> {
        let count = |l: u32| {
            let past = self.past(&self.worldlines[0], l, tolerance);
            self.worldlines.len() * self.fade(l, tolerance).lags(&past).count()
        };
        let nodes: usize = multipoles.clone().into_par_iter().map(count).sum();
        let limits = control.limits().holding(NODE_BYTES * nodes as f64)?;
        let sample = |l: u32| self.sample(l, tolerance);
        let sampled: Vec<Sampled> = multipoles
            .into_par_iter()
            .map(sample)
            .collect::<Result<_>>()?;

        let mut evolved = Vec::new();
        for sampled in &sampled {
            for is_even in [true, false] {
                let sector = Sector {
                    l: sampled.l,
                    is_even,
                };
                let potential = sector.potential();
                evolved.push(Evolved {
                    sampled,
                    sector,
                    potential,
                });
            }
        }
        let jobs = Vec::from_iter(evolved.iter().map(|one| WantedMode {
            potential: one.potential.as_ref(),
            points: &one.sampled.points,
        }));

        let solver = solver(tolerance, &control.clone().with_limits(limits));
        let parts = solver.solve_each(&jobs, |index, solution| {
            let one = &evolved[index];
            Ok(self.of_sector(one.sampled, one.sector, &solution))
        })?;
        let (pairs, _) = parts.as_chunks();
        Ok(pairs
            .iter()
            .map(|&[even, odd]| even.plus(odd, 1.0))
            .collect())
    }

    fn past<'w>(&self, worldline: &'w Geodesic, l: u32, tolerance: f64) -> Past<'w> {
        Past {
            track: Track::new(worldline),
            base_radius: self.particle.radius,
            l,
            ringing_time: ringing_time(tolerance / RINGING_MARGIN),
        }
    }

    /// The window of mode `l`. It gets shorter as l grows.
    fn fade(&self, l: u32, tolerance: f64) -> Fade {
        let (periapsis, apoapsis) = (self.orbit.periapsis(), self.orbit.apoapsis());
        let degree = f64::from(l);
        let gap_at = |r: f64| lapse(r).sqrt() / r - self.orbit.angular_velocity(r);
        let gap = gap_at(periapsis).min(gap_at(apoapsis));
        let ringing = 2.0 * apoapsis + ringing_time(tolerance);
        let for_waves = (RADIANS_IN_HISTORY / (degree * gap)).min(RINGINGS_IN_HISTORY * ringing);

        let mut in_radii = RADII_IN_HISTORY / (degree * degree);
        if l <= LAST_WITH_TAIL {
            let for_tail = (TAIL_LEFT_OUT / (periapsis * tolerance)).powf(0.5 / (degree + 1.0));
            in_radii = in_radii.max(2.0 * for_tail);
        }
        Fade {
            start: 0.0,
            end: for_waves.max(in_radii * apoapsis),
        }
    }

    fn sample(&self, l: u32, tolerance: f64) -> Result<Sampled> {
        let fade = self.fade(l, tolerance);
        let mut nodes: Vec<Vec<_>> = Vec::new();
        for worldline in &self.worldlines {
            let past = self.past(worldline, l, tolerance);
            let with_particle = |node: quadrature::Node| PastParticle {
                node,
                particle: self.particle_at(worldline, node.place),
            };
            nodes.push(fade.lags(&past).map(with_particle).collect());
        }
        let places = nodes
            .iter()
            .flatten()
            .map(|past| (past.node.place, past.particle.radius));
        Ok(Sampled {
            l,
            fade,
            points: Points::new(self.particle.radius, places)?,
            nodes,
        })
    }

    fn particle_at(&self, worldline: &Geodesic, lag: f64) -> Particle {
        Particle::at(worldline.event(lag), self.orbit.energy, self.orbit.momentum)
    }

    /// The part of H_l from one `sector`, as a mean over the base points.
    fn of_sector(&self, sampled: &Sampled, sector: Sector, solution: &Solution) -> Term {
        let shorter = Fade {
            end: SHORTER_HISTORY * sampled.fade.end,
            ..sampled.fade
        };
        let (mut mean, mut first_point) = (Term::default(), 0);
        for (worldline, nodes) in self.worldlines.iter().zip(&sampled.nodes) {
            let base = BaseSources::new(sector, self.particle_at(worldline, 0.0));
            let factors = Vec::from_iter(nodes.iter().map(|past| base.factors(past.particle)));
            let under = |fade: Fade| {
                let integrands = nodes.iter().zip(&factors).map(|(past, factors)| {
                    let weight = past.node.weight * fade.weight(past.node.place);
                    move |values: [f64; 4]| {
                        weight * (0..4).map(|i| factors[i] * values[i]).sum::<f64>()
                    }
                });
                convolve(solution, first_point, integrands)
            };
            let integral = under(sampled.fade);
            let truncation = HISTORY_SAFETY * (under(shorter).value - integral.value).abs();
            let own = Term {
                integral,
                truncation,
            };
            mean = mean.plus(own, 1.0 / self.worldlines.len() as f64);
            first_point += nodes.len();
        }
        mean
    }
}

fn solver(tolerance: f64, control: &Control) -> Solver {
    Solver::new()
        .control(control)
        .derivatives(DERIVATIVES)
        .keeping_check(tolerance)
}
