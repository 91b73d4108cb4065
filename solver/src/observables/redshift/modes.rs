//! The modes H_l of `h_uu` at one radius of an orbit.
//!
//! With the particle's [source](crate::observables::source) at the base point and in its past,
//!
//! ```text
//! H_l = u^t lam (lam+1) / (8 pi) sum_m Re(-conj(s_1) Psi + conj(s_2) Psi_x)
//! Psi = integral (-s_1 g + s_2 g_x) dt        Psi_x = integral (-s_1 g_x0 + s_2 g_x_x0) dt
//! ```
//!
//! This is `h_uu` in the Regge-Wheeler gauge less a total derivative in proper time. It has the
//! same mean, and needs no side and no local term. l = 0 and 1 are known, in a gauge that is
//! asymptotically flat.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use rayon::prelude::*;

use crate::control::Control;
use crate::error::Result;
use crate::green::observer::evolution::Sector;
use crate::numerics::quadrature;
use crate::observables::convolution::convolve;
use crate::observables::fade::Fade;
use crate::observables::mode_sum::Term;
use crate::observables::past::{Past, Track};
use crate::observables::source::{Coupling, Order, Source, lambda};
use crate::spacetime::light_ring::ringing_time;
use crate::spacetime::schwarzschild::lapse;
use crate::wave::problem::derivative::Derivative;
use crate::wave::problem::points::Points;
use crate::wave::problem::potential::Potential;
use crate::wave::solve::batch::WantedMode;
use crate::wave::solve::solution::Solution;
use crate::wave::solve::solver::Solver;
use crate::worldline::Worldline;
use crate::worldline::geodesic::Geodesic;
use crate::worldline::orbit::Particle;
use crate::worldline::orbit::bound::BoundOrbit;

const DERIVATIVES: [Derivative; 3] = [Derivative::X, Derivative::X0, Derivative::X_X0];
/// The slowest wave gains `l gap` on the particle in each unit of time. A history of this many
/// radians of that leaves nothing of it.
const RADIANS_IN_HISTORY: f64 = 165.0;
/// It need not be longer than this many times the ringing, though.
const RINGINGS_IN_HISTORY: f64 = 12.0;
/// What does not oscillate takes at least this many times `r / l^2`.
const RADII_IN_HISTORY: f64 = 740.0;
/// Up to this l, a history of length T leaves out at most the next figure times
/// `(2r/T)^(2l+2) / r^2` of the tail.
const LAST_WITH_TAIL: u32 = 6;
const TAIL_LEFT_OUT: f64 = 200.0;
/// A history of this share of the length checks it, and its difference counts so many times.
const SHORTER_HISTORY: f64 = 0.87;
const HISTORY_SAFETY: f64 = 2.0;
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
    nodes: Vec<Vec<(quadrature::Node, Particle)>>,
    points: Points,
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
        const POINTS: u32 = 32;
        let worldline = &self.worldlines[0];
        let end = self.past(worldline, l, tolerance).end_of_ringing();
        let end = end.min(self.fade(l, tolerance).end);
        let lags = (1..=POINTS).map(|index| end * f64::from(index) / f64::from(POINTS));
        let places = lags.map(|lag| (lag, worldline.event(lag).radius));
        let job = WantedMode {
            potential: &Sector::of(l, l).potential(),
            points: &Points::new(self.particle.radius, places)?,
        };
        solver(tolerance, control).estimate_each(&[job, job])
    }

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

        let mut sectors: Vec<(&Sampled, Sector, Box<dyn Potential>)> = Vec::new();
        for one in &sampled {
            for is_even in [true, false] {
                let sector = Sector { l: one.l, is_even };
                sectors.push((one, sector, sector.potential()));
            }
        }
        let jobs = Vec::from_iter(sectors.iter().map(|(one, _, potential)| WantedMode {
            potential: potential.as_ref(),
            points: &one.points,
        }));
        let solver = solver(tolerance, &control.clone().with_limits(limits));
        let parts = solver.solve_each(&jobs, |index, solution| {
            let (one, sector, _) = &sectors[index];
            Ok(self.of_sector(one, *sector, &solution))
        })?;
        let both = |pair: &[Term]| pair[0].plus(pair[1], 1.0);
        Ok(parts.chunks(2).map(both).collect())
    }

    fn past<'w>(&self, worldline: &'w Geodesic, l: u32, tolerance: f64) -> Past<'w> {
        Past {
            track: Track::new(worldline),
            base_radius: self.particle.radius,
            l,
            ringing_time: ringing_time(tolerance / 100.0),
        }
    }

    /// The window of mode `l`. It gets shorter as l grows.
    fn fade(&self, l: u32, tolerance: f64) -> Fade {
        let (radii, degree) = (self.orbit.radii(), f64::from(l));
        let gap_at = |r: f64| lapse(r).sqrt() / r - self.orbit.angular_velocity(r);
        let gap = gap_at(radii.left).min(gap_at(radii.right));
        let ringing = 2.0 * radii.right + ringing_time(tolerance);
        let for_waves = (RADIANS_IN_HISTORY / (degree * gap)).min(RINGINGS_IN_HISTORY * ringing);
        let mut in_radii = RADII_IN_HISTORY / (degree * degree);
        if l <= LAST_WITH_TAIL {
            let for_tail = (TAIL_LEFT_OUT / (radii.left * tolerance)).powf(0.5 / (degree + 1.0));
            in_radii = in_radii.max(2.0 * for_tail);
        }
        Fade {
            start: 0.0,
            end: for_waves.max(in_radii * radii.right),
        }
    }

    fn sample(&self, l: u32, tolerance: f64) -> Result<Sampled> {
        let fade = self.fade(l, tolerance);
        let mut nodes: Vec<Vec<_>> = Vec::new();
        for worldline in &self.worldlines {
            let past = self.past(worldline, l, tolerance);
            let with_particle =
                |node: quadrature::Node| (node, self.particle_at(worldline, node.place));
            nodes.push(fade.lags(&past).map(with_particle).collect());
        }
        let places = nodes
            .iter()
            .flatten()
            .map(|(node, particle)| (node.place, particle.radius));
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
            let factors = Vec::from_iter(nodes.iter().map(|&(_, particle)| base.factors(particle)));
            let under = |fade: Fade| {
                let integrands = nodes.iter().zip(&factors).map(|((node, _), factors)| {
                    let weight = node.weight * fade.weight(node.place);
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

/// The conjugate sources of one sector at the base point, with all that multiplies them in H_l.
struct BaseSources {
    sector: Sector,
    orders: Vec<(Order, Source)>,
}

impl BaseSources {
    fn new(sector: Sector, base: Particle) -> Self {
        let (coupling, lam) = (Coupling::new(sector, base), lambda(sector.l));
        let factor = base.energy / lapse(base.radius) * lam * (lam + 1.0) / (8.0 * PI);
        let mut orders = Vec::new();
        for m in (0..=sector.l).filter(|&m| Sector::of(sector.l, m) == sector) {
            let (order, signs) = (Order::new(sector.l, m), if m == 0 { 1.0 } else { 2.0 });
            let Source { s_1, s_2 } = coupling.source(order);
            let [s_1, s_2] = [s_1, s_2].map(|strength| strength.conj() * (signs * factor));
            orders.push((order, Source { s_1, s_2 }));
        }
        Self { sector, orders }
    }

    /// What multiplies g and its [`DERIVATIVES`] in the integral over t, at a particle of the
    /// `past`.
    fn factors(&self, past: Particle) -> [f64; 4] {
        let coupling = Coupling::new(self.sector, past);
        let [mut of_g, mut of_g_x, mut of_g_x0, mut of_g_x_x0] = [0.0; 4];
        for &(order, base) in &self.orders {
            let past = coupling.source(order);
            of_g += (base.s_1 * past.s_1).re;
            of_g_x -= (base.s_1 * past.s_2).re;
            of_g_x0 -= (base.s_2 * past.s_1).re;
            of_g_x_x0 += (base.s_2 * past.s_2).re;
        }
        [of_g, of_g_x, of_g_x0, of_g_x_x0]
    }
}

/// H_0 and H_1, from just outside a `particle`.
fn lowest_modes(particle: Particle) -> [f64; 2] {
    let Particle {
        energy,
        momentum,
        radius: r,
        radial_speed,
        ..
    } = particle;
    let f = lapse(r);
    [
        2.0 * energy * (energy * energy + radial_speed * radial_speed) / (r * f * f),
        -4.0 * energy * momentum * momentum / (f * r.powi(3)),
    ]
}

/// The limit of H_l at large l, which is 2 over the arithmetic-geometric mean of r and
/// `sqrt(r^2 + L^2)`.
pub fn limit_of_modes(particle: Particle) -> f64 {
    const STEPS: usize = 12;
    let (mut low, mut high) = (particle.radius, particle.radius.hypot(particle.momentum));
    for _ in 0..STEPS {
        (low, high) = ((low * high).sqrt(), (low + high) / 2.0);
    }
    2.0 / high
}

/// A `value` that is known but for its rounding.
pub fn exact(value: f64) -> Term {
    let mut term = Term::default();
    term.integral.add(value);
    term
}
