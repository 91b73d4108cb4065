//! The waves of an orbit that does not repeat, at one time of the observer.
//!
//! The far past lies in the tail of G, so the integral converges as it stands.

use std::ops::Range;

use num_complex::Complex64;

use super::{PATCHES_IN_PANEL, require_finite, strain_factor};
use crate::control::Control;
use crate::error::Result;
use crate::green::observer::evolution::{Evolution, Extent, Sector};
use crate::numerics::bisection::last_where;
use crate::numerics::quadrature::{Node, PANEL_NODES, PANEL_PHASE, panels};
use crate::observables::source::{Coupling, Order};
use crate::spacetime::schwarzschild::{lapse, tortoise};
use crate::wave::distant::place_at;
use crate::wave::problem::coordinates::Side;
use crate::worldline::orbit::Course;
use crate::worldline::orbit::open::OpenOrbit;

/// No time may be farther from 0 than this. Its rounding is then 1e-7.
const LATEST_TIME: f64 = 1e9;
/// Nor may it be past this share of the time that the ends of an orbit lag behind light.
const SHARE_OF_LAG: f64 = 0.02;
/// Each patch of the evolution aims at this share of the error that is allowed in h.
pub const SHARE_FOR_PATCH: f64 = 3e-3;
/// No point with a longer delay than this is evolved.
const LONGEST_RINGING: f64 = 500.0;
/// The source varies as if m and l were higher by this.
const ORBITAL_HARMONICS: f64 = 12.0;
/// The rounding of each term, and of its place, counts so many times.
const ROUNDINGS: f64 = 4.0;
/// Where an orbit comes out of the past horizon, r places it well from this f on.
const WELL_PLACED: f64 = 1e-7;
/// Its waveform jumps when that is first seen, and is not known within this time of the jump.
const NEAR_JUMP: f64 = 1e-4;
/// The earliest time that is evolved, and the time of the echo, are found to within these.
const GAP_IN_EARLIEST: f64 = 1.0;
const GAP_IN_ECHO: f64 = 0.1;

/// One run of one sector, on one orbit.
pub struct Signal<'a> {
    pub orbit: &'a OpenOrbit,
    pub evolution: &'a Evolution,
    pub sector: Sector,
    pub orders: &'a [Order],
    pub control: &'a Control,
}

/// h_lm at one time.
pub struct Received {
    /// For each order.
    pub values: Vec<Complex64>,
    /// What rounding and the far past may have changed any of those by.
    pub noise: f64,
}

/// How far from 0 a time u may be on an `orbit`.
///
/// An orbit from infinity is followed only for a time T, in which it falls behind light by
/// `T (1 - v)`. The waves at any later u, and their echo at any earlier one, come from beyond that.
pub fn latest_time(orbit: &Course) -> f64 {
    let Course::Open(orbit) = orbit else {
        return LATEST_TIME;
    };
    let mut latest = LATEST_TIME;
    for end in [orbit.start, orbit.end] {
        if !end.is_on_horizon {
            let lag = end.time.abs() * orbit.at(end.time).slowness(end.time.signum());
            latest = latest.min(SHARE_OF_LAG * lag);
        }
    }
    latest
}

/// The extent that an evolution needs, to give h at these `times` with this `allowed` error.
pub fn extent_for(orbit: &OpenOrbit, side: Side, times: Range<f64>, allowed: f64) -> Extent {
    let (start, end) = (orbit.start.time, orbit.end.time);
    let x = |time: f64| tortoise(orbit.at(time).radius);
    let is_late = |time: f64| times.start - time - x(time).abs() > LONGEST_RINGING;
    let earliest = last_where(start, end, GAP_IN_EARLIEST, is_late);
    let is_seen = |time: f64| times.end - time + side.sign() * x(time) > 0.0;
    let latest = last_where(start, end, 0.0, is_seen);
    Extent {
        farthest: tortoise(orbit.outermost_radius(earliest, latest)),
        accuracy: SHARE_FOR_PATCH * allowed,
        has_tail: true,
    }
}

/// The integral so far.
struct RunningIntegral {
    values: Vec<Complex64>,
    sum_of_sizes: f64,
    /// The sum of the squares of what the rounding of each place changes.
    jitter: f64,
    /// The size of the integrand at the last node, times its age.
    left_out: f64,
}

impl Signal<'_> {
    pub fn side(&self) -> Side {
        self.evolution.table.distant.base
    }

    /// h_lm at the observer's time `u`.
    pub fn at(&self, u: f64) -> Result<Received> {
        self.control.check()?;
        let mut sums = RunningIntegral {
            values: vec![Complex64::ZERO; self.orders.len()],
            sum_of_sizes: 0.0,
            jitter: 0.0,
            left_out: 0.0,
        };
        let mut earliest = self.orbit.start;
        if earliest.is_on_horizon {
            earliest = self.orbit.end_toward(-1.0, WELL_PLACED);
            let depth = self.depth(u, earliest.time);
            if depth < NEAR_JUMP {
                // Nothing is seen before the jump, and nothing is known on it.
                let noise = if depth < -NEAR_JUMP {
                    0.0
                } else {
                    f64::INFINITY
                };
                let values = sums.values;
                return Ok(Received { values, noise });
            }
        }

        let is_behind = |time: f64| self.depth(u, time) > 0.0;
        let front = last_where(earliest.time, self.orbit.end.time, 0.0, is_behind);
        self.add_front(u, front, &mut sums);
        self.add_past(u, front, &mut sums);

        let factor = strain_factor(self.sector);
        let rounding = ROUNDINGS * f64::EPSILON * (sums.sum_of_sizes + sums.jitter.sqrt());
        require_finite(sums.values.iter().sum::<Complex64>().norm(), self.sector)?;
        Ok(Received {
            values: sums.values.iter().map(|value| factor * value).collect(),
            noise: factor.norm() * (rounding + sums.left_out),
        })
    }

    /// The times u near which a burst of waves arrives: that of the passage, and those at which the
    /// particle leaves or enters the light ring on its way from or to a horizon.
    pub fn bursts(&self) -> impl Iterator<Item = f64> {
        let ends = [self.orbit.start, self.orbit.end].into_iter();
        // Near a horizon the particle moves along a ray, which is followed back to x = 0.
        let crossings = ends
            .filter(|end| end.is_on_horizon)
            .map(|end| end.time + end.time.signum() * self.x(end.time));
        crossings.chain([0.0])
    }

    fn x(&self, time: f64) -> f64 {
        tortoise(self.orbit.at(time).radius)
    }

    /// How far the particle at this `time` is behind the observer's front at `u`.
    fn depth(&self, u: f64, time: f64) -> f64 {
        u - time + self.side().sign() * self.x(time)
    }

    /// The ages -t at which panels must end, from the `front` back. Between two of them the
    /// integrand varies fastest at one end, so no panel can step over a feature.
    fn cuts(&self, u: f64, front: f64) -> Vec<f64> {
        let start = self.orbit.start.time;
        let has_echo = |time: f64| u - time - self.side().sign() * self.x(time) > 0.0;
        let echo = last_where(start, front, GAP_IN_ECHO, has_echo);
        let mut ages = vec![-front, -start, -echo, 0.0];
        ages.retain(|age| (-front..=-start).contains(age));
        ages.sort_by(f64::total_cmp);
        ages
    }

    /// The widest panel near a `time`.
    fn widest_panel(&self, u: f64, time: f64) -> f64 {
        let particle = self.orbit.at(time);
        let l = f64::from(self.sector.l);
        let (r, v) = (particle.radius, particle.velocity());
        let of_motion = particle.angular_velocity().abs() + v.abs() / r;
        let of_source = (l + ORBITAL_HARMONICS) * of_motion + ORBITAL_HARMONICS / (r * r.sqrt());

        let table = &self.evolution.table;
        let widths = table.widths_at(place_at(u - time, tortoise(r)));
        let patches_crossed = (1.0 + v) / widths.a + (1.0 - v) / widths.b;
        (of_source / PANEL_PHASE + patches_crossed / PATCHES_IN_PANEL).recip()
    }

    /// Adds the term from the jump of G, which the particle crosses at this `time`.
    fn add_front(&self, u: f64, time: f64, sums: &mut RunningIntegral) {
        let (particle, sign) = (self.orbit.at(time), self.side().sign());
        let coupling = Coupling::new(self.sector, particle);
        let factor = sign / (2.0 * particle.slowness(sign));
        let mut size: f64 = 0.0;
        for (sum, &order) in sums.values.iter_mut().zip(self.orders) {
            let term = coupling.source(order).s_2 * factor;
            *sum += term;
            size = size.max(term.l1_norm());
        }
        // Near a horizon, r says ever less about x.
        sums.sum_of_sizes += size * (1.0 + u.abs() / particle.radius) / lapse(particle.radius);
    }

    /// Adds the integral from the `front` back, as far as anything is left of it.
    fn add_past(&self, u: f64, front: f64, sums: &mut RunningIntegral) {
        let negligible = self.evolution.table.distant.accuracy / strain_factor(self.sector).norm();
        let mut quiet_nodes = 0;
        for ages in self.cuts(u, front).windows(2) {
            for node in panels(ages[0], ages[1], |age| self.widest_panel(u, -age)) {
                let is_falling = self.add_node(u, node, sums);
                quiet_nodes = if is_falling && sums.left_out < negligible {
                    quiet_nodes + 1
                } else {
                    0
                };
                if quiet_nodes == PANEL_NODES {
                    sums.left_out = negligible;
                    return;
                }
            }
        }
    }

    /// Adds the term of a `node` in the age -t. Returns whether the integrand only falls from there
    /// on, as it does in the tail on the way from infinity, once the age is well past u.
    fn add_node(&self, u: f64, node: Node, sums: &mut RunningIntegral) -> bool {
        let particle = self.orbit.at(-node.place);
        let x = tortoise(particle.radius);
        let green = self.evolution.at(u + node.place, x);
        let coupling = Coupling::new(self.sector, particle);
        let mut size: f64 = 0.0;
        for (sum, &order) in sums.values.iter_mut().zip(self.orders) {
            let source = coupling.source(order);
            let integrand = source.s_2 * green.slope - source.s_1 * green.value;
            *sum += integrand * node.weight;
            size = size.max(integrand.l1_norm());
        }
        sums.sum_of_sizes += size * node.weight;
        // A node's weight is about the length over which the integrand changes.
        sums.jitter += (size * (u.abs() + node.place.abs() + x.abs())).powi(2);
        // From infinity, the integrand falls at least as 1/t^2.
        sums.left_out = size * node.place.abs();

        let distant = &self.evolution.table.distant;
        let is_late = distant.is_late(place_at(u + node.place, x));
        is_late && node.place > 2.0 * u.abs() + particle.radius && !self.orbit.start.is_on_horizon
    }
}
