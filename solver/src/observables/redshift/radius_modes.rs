//! The integrals over the particle's past that give each mode [H_l](super::modes) of the metric
//! perturbation `h_uu`, at one radius of an orbit.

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
use crate::wave::problem::system::Equation;
use crate::wave::solve::batch::ModeRequest;
use crate::wave::solve::solution::Solution;
use crate::wave::solve::solver::Solver;
use crate::worldline::Worldline;
use crate::worldline::bound::BoundOrbit;
use crate::worldline::geodesic::Geodesic;
use crate::worldline::orbit::Particle;

/// The phase, in radians, that the slowest wave must gain on the particle during the integral over
/// the past, for the window to remove it. It gains `l gap` per unit time, with
/// `gap = sqrt(1 - 2/r)/r - dphi/dt`.
const RADIANS_IN_HISTORY: f64 = 165.0;
/// The cap on the integration time spent on removing oscillations, in multiples of the ring-down's
/// duration.
const RINGINGS_IN_HISTORY: f64 = 12.0;
/// The non-oscillating part of the integrand needs an integration time of at least
/// `RADII_IN_HISTORY * r / l^2`, with r at apoapsis.
const RADII_IN_HISTORY: f64 = 740.0;
/// The highest l whose late-time tail is not negligible in the redshift.
const LAST_WITH_TAIL: u32 = 6;
/// An integral over a past of length T omits at most `TAIL_LEFT_OUT (2r/T)^(2l+2) / r^2` of the
/// late-time tail.
const TAIL_LEFT_OUT: f64 = 200.0;
/// The length of the shorter window that checks the integral over the past, as a fraction of the
/// full length.
const SHORTER_HISTORY: f64 = 0.87;
/// The safety factor on the difference between the integrals under the full and the shorter window.
const HISTORY_SAFETY: f64 = 2.0;
/// The ring-down is resolved until its amplitude falls to `tolerance / RINGING_MARGIN`, for the
/// tolerance of the modes.
const RINGING_MARGIN: f64 = 100.0;
/// The number of points along the worldline from which the cost of a mode is estimated.
const POINTS_IN_ESTIMATE: u32 = 32;
/// The number of l whose quadrature nodes are held at once, which bounds the memory.
const SAMPLED_TOGETHER: usize = 16;
/// The memory, in bytes, of one quadrature node with its field point and its source factors.
const NODE_BYTES: f64 = 200.0;

/// The one or two points of an orbit at one radius. As base points, they share the evolution of
/// each mode.
pub struct RadiusModes<'a> {
    orbit: &'a BoundOrbit,
    /// The past worldline of each base point: one at a turning point, otherwise one ingoing and one
    /// outgoing.
    worldlines: Vec<Geodesic>,
    /// The particle's state at the first base point.
    pub particle: Particle,
    /// The redshift mode H_l for each l computed so far, averaged over the base points at this
    /// radius.
    pub modes: Vec<Term>,
}

/// One l, with the quadrature nodes along the past of each base point.
struct SampledMultipole {
    l: u32,
    fade: Fade,
    nodes: Vec<Vec<PastParticle>>,
    points: Points,
}

/// The particle's state at one quadrature node of the integral over the lag (time before the base
/// point).
struct PastParticle {
    node: quadrature::Node,
    particle: Particle,
}

/// The evolution that one parity, even or odd, of one l needs.
struct SectorJob<'a> {
    sampled: &'a SampledMultipole,
    sector: Sector,
    potential: Box<dyn Potential>,
}

impl<'a> RadiusModes<'a> {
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

    /// Computes the redshift mode H_l for each missing l up to `l_max`, from Green-function modes
    /// of this `tolerance`.
    pub fn extend(&mut self, l_max: u32, tolerance: f64, control: &Control) -> Result<()> {
        let new = Vec::from_iter(self.modes.len() as u32..=l_max);
        for group in new.chunks(SAMPLED_TOGETHER) {
            let multipoles = group[0]..=group[group.len() - 1];
            let found = self.integrate(multipoles, tolerance, control)?;
            self.modes.extend(found);
        }
        Ok(())
    }

    /// The estimated work for one `l`, in grid cells. Fails if that exceeds a limit.
    pub fn estimate(&self, l: u32, tolerance: f64, control: &Control) -> Result<f64> {
        let worldline = &self.worldlines[0];
        let end = self.past(worldline, l, tolerance).end_of_ringing();
        let end = end.min(self.fade(l, tolerance).end);
        let lags = (1..=POINTS_IN_ESTIMATE)
            .map(|index| end * f64::from(index) / f64::from(POINTS_IN_ESTIMATE));
        let places = lags.map(|lag| (lag, worldline.event(lag).radius));
        let job = ModeRequest {
            equation: Equation::Scalar(&Sector::of(l, l).potential()),
            points: &Points::new(self.particle.radius, places)?,
        };
        solver(tolerance, control).estimate_each(&[job, job])
    }

    /// The redshift mode H_l for each l in `multipoles`, averaged over the base points at this
    /// radius.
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
        let sampled: Vec<SampledMultipole> = multipoles
            .into_par_iter()
            .map(sample)
            .collect::<Result<_>>()?;

        let mut evolved = Vec::new();
        for sampled in &sampled {
            for is_even in [true, false] {
                let sector = Sector {
                    l: sampled.l,
                    is_even,
                    is_scalar: false,
                };
                let potential = sector.potential();
                evolved.push(SectorJob {
                    sampled,
                    sector,
                    potential,
                });
            }
        }
        let jobs = Vec::from_iter(evolved.iter().map(|one| ModeRequest {
            equation: Equation::Scalar(one.potential.as_ref()),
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

    /// The smooth window that ends the integral over the past for mode `l`. It shortens as l grows.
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

    fn sample(&self, l: u32, tolerance: f64) -> Result<SampledMultipole> {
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
        Ok(SampledMultipole {
            l,
            fade,
            points: Points::new(self.particle.radius, places)?,
            nodes,
        })
    }

    fn particle_at(&self, worldline: &Geodesic, lag: f64) -> Particle {
        Particle::at(worldline.event(lag), self.orbit.energy, self.orbit.momentum)
    }

    /// The contribution of one parity `sector` to the redshift mode H_l, averaged over the base
    /// points at this radius.
    fn of_sector(&self, sampled: &SampledMultipole, sector: Sector, solution: &Solution) -> Term {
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
