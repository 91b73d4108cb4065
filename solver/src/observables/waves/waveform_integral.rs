//! The waveform of a non-periodic orbit at one observer time u, as an integral over the worldline.
//!
//! The distant past lies in the decaying tail of the Green function G, so the integral converges
//! without a window.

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
use crate::worldline::orbit::OrbitKind;
use crate::worldline::orbit::open::OpenOrbit;

/// The largest allowed |u| of a waveform. The round-off in u is 1e-7 there.
const LATEST_TIME: f64 = 1e9;
/// The largest allowed observer time |u| as a fraction of `T (1 - v)`, the time by which the
/// particle, of speed v, has fallen behind light at the end T of its computed orbit.
const SHARE_OF_LAG: f64 = 0.02;
/// The target error of each polynomial patch of the Green function, as a fraction of the allowed
/// error in h.
pub const SHARE_FOR_PATCH: f64 = 3e-3;
/// The longest time for which the Green function is evolved after a wave's return from the
/// potential barrier.
const LONGEST_RINGING: f64 = 500.0;
/// The number added to l in the estimate of how fast the source varies along the orbit.
const ORBITAL_HARMONICS: f64 = 12.0;
/// The safety factor on the round-off in each term of the waveform integral, and in the position of
/// its quadrature node.
const ROUNDINGS: f64 = 4.0;
/// The smallest lapse f = 1 - 2/r at which r, as a double, accurately locates a particle that
/// leaves the past horizon.
const LEAST_RESOLVED_LAPSE: f64 = 1e-7;
/// The waveform jumps when a particle is first seen to leave the past horizon. Within the time
/// `NEAR_JUMP` of that jump, its value is unknown.
const NEAR_JUMP: f64 = 1e-4;
/// The bisection tolerance for the earliest time on the orbit that needs the evolved Green
/// function.
const EARLIEST_TOLERANCE: f64 = 1.0;
/// The bisection tolerance for the time at which the orbit crosses the light cone's reflection from
/// the barrier.
const ECHO_TOLERANCE: f64 = 0.1;

/// The worldline integral that gives the strain h_lm(u) for one orbit, l and parity, from one run
/// of the Green function.
pub struct WaveformIntegral<'a> {
    pub orbit: &'a OpenOrbit,
    pub evolution: &'a Evolution,
    pub sector: Sector,
    pub orders: &'a [Order],
    pub control: &'a Control,
}

/// The strain h_lm at one observer time, for every m of one l and parity.
pub struct StrainSample {
    /// The strain h_lm for each m.
    pub values: Vec<Complex64>,
    /// A bound on the error of any of the `values`, from round-off and from truncating the distant
    /// past.
    pub noise: f64,
}

/// The largest observer time |u| at which the waveform of an `orbit` can be computed.
///
/// An orbit from infinity is computed only for a time T, in which it falls behind light by
/// `T (1 - v)` at the speed v. The waves at any later u, and their reflection at any earlier u,
/// come from beyond that time.
pub fn latest_time(orbit: &OrbitKind) -> f64 {
    let OrbitKind::Open(orbit) = orbit else {
        return LATEST_TIME;
    };
    let mut latest = LATEST_TIME;
    for end in [orbit.start, orbit.end] {
        if !end.is_on_horizon {
            let lag = end.time.abs() * orbit.at(end.time).one_minus_velocity(end.time.signum());
            latest = latest.min(SHARE_OF_LAG * lag);
        }
    }
    latest
}

/// The range and accuracy that the Green function's evolution needs, to give h at these `times`
/// with error `allowed`.
pub fn extent_for(orbit: &OpenOrbit, side: Side, times: Range<f64>, allowed: f64) -> Extent {
    let (start, end) = (orbit.start.time, orbit.end.time);
    let x = |time: f64| tortoise(orbit.at(time).radius);
    let is_late = |time: f64| times.start - time - x(time).abs() > LONGEST_RINGING;
    let earliest = last_where(start, end, EARLIEST_TOLERANCE, is_late);
    let is_seen = |time: f64| times.end - time + side.sign() * x(time) > 0.0;
    let latest = last_where(start, end, 0.0, is_seen);
    Extent {
        farthest: tortoise(orbit.outermost_radius(earliest, latest)),
        accuracy: SHARE_FOR_PATCH * allowed,
        has_tail: true,
    }
}

/// The running sums of the waveform integral and of its error terms.
struct RunningIntegral {
    values: Vec<Complex64>,
    sum_of_sizes: f64,
    /// The sum of squares of each term's sensitivity to round-off in the position of its quadrature
    /// node.
    jitter: f64,
    /// An estimate of the omitted distant past: |integrand| times |t| at the latest node added.
    left_out: f64,
}

impl WaveformIntegral<'_> {
    pub fn side(&self) -> Side {
        self.evolution.table.distant.base
    }

    /// The strain h_lm at the observer's time `u`.
    pub fn at(&self, u: f64) -> Result<StrainSample> {
        self.control.check()?;
        let mut sums = RunningIntegral {
            values: vec![Complex64::ZERO; self.orders.len()],
            sum_of_sizes: 0.0,
            jitter: 0.0,
            left_out: 0.0,
        };
        let mut earliest = self.orbit.start;
        if earliest.is_on_horizon {
            earliest = self.orbit.end_toward(-1.0, LEAST_RESOLVED_LAPSE);
            let depth = self.depth(u, earliest.time);
            if depth < NEAR_JUMP {
                // Before the particle is seen to leave the past horizon, the waveform is zero. On
                // that jump it is unknown.
                let noise = if depth < -NEAR_JUMP {
                    0.0
                } else {
                    f64::INFINITY
                };
                let values = sums.values;
                return Ok(StrainSample { values, noise });
            }
        }

        let is_behind = |time: f64| self.depth(u, time) > 0.0;
        let front = last_where(earliest.time, self.orbit.end.time, 0.0, is_behind);
        self.add_front(u, front, &mut sums);
        self.add_past(u, front, &mut sums);

        let factor = strain_factor(self.sector);
        let rounding = ROUNDINGS * f64::EPSILON * (sums.sum_of_sizes + sums.jitter.sqrt());
        require_finite(sums.values.iter().sum::<Complex64>().norm(), self.sector)?;
        Ok(StrainSample {
            values: sums.values.iter().map(|value| factor * value).collect(),
            noise: factor.norm() * (rounding + sums.left_out),
        })
    }

    /// The times u near which a burst of waves arrives: u = 0 for the closest approach, and the
    /// times at which the particle crosses the light ring on its way from or to a horizon.
    pub fn bursts(&self) -> impl Iterator<Item = f64> {
        let ends = [self.orbit.start, self.orbit.end].into_iter();
        // Near a horizon the particle moves along a light ray, which is extrapolated to x = 0.
        let crossings = ends
            .filter(|end| end.is_on_horizon)
            .map(|end| end.time + end.time.signum() * self.x(end.time));
        crossings.chain([0.0])
    }

    fn x(&self, time: f64) -> f64 {
        tortoise(self.orbit.at(time).radius)
    }

    /// The null distance `u - t + side x` of the particle, at t = `time`, inside the past light
    /// cone of the observer at `u`.
    fn depth(&self, u: f64, time: f64) -> f64 {
        u - time + self.side().sign() * self.x(time)
    }

    /// The values of -t at which quadrature panels must end, from the light-cone crossing `front`
    /// backward. Between two of them the integrand varies fastest at one end, so no panel can step
    /// over a feature.
    fn cuts(&self, u: f64, front: f64) -> Vec<f64> {
        let start = self.orbit.start.time;
        let has_echo = |time: f64| u - time - self.side().sign() * self.x(time) > 0.0;
        let echo = last_where(start, front, ECHO_TOLERANCE, has_echo);
        let mut ages = vec![-front, -start, -echo, 0.0];
        ages.retain(|age| (-front..=-start).contains(age));
        ages.sort_by(f64::total_cmp);
        ages
    }

    /// The largest allowed width of a quadrature panel near this `time` on the orbit.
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

    /// Adds the boundary term from the jump of the Green function G on the light cone, which the
    /// particle crosses at this `time`.
    fn add_front(&self, u: f64, time: f64, sums: &mut RunningIntegral) {
        let (particle, sign) = (self.orbit.at(time), self.side().sign());
        let coupling = Coupling::new(self.sector, particle);
        let factor = sign / (2.0 * particle.one_minus_velocity(sign));
        let mut size: f64 = 0.0;
        for (sum, &order) in sums.values.iter_mut().zip(self.orders) {
            let term = coupling.source(order).s_2 * factor;
            *sum += term;
            size = size.max(term.l1_norm());
        }
        // Near a horizon, round-off in r is amplified by 1 / (1 - 2/r) in the tortoise coordinate
        // x.
        sums.sum_of_sizes += size * (1.0 + u.abs() / particle.radius) / lapse(particle.radius);
    }

    /// Adds the integral over the orbit, backward from the light-cone crossing `front` until the
    /// remainder is negligible.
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

    /// Adds the term of one quadrature `node` in -t. Returns whether the integrand only decays from
    /// there on, as it does in the late-time tail of an orbit from infinity, once -t is well past
    /// |u|.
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
        // A node's weight is about the length over which the integrand changes, so a shift of the
        // node changes its term by about `size` times the shift.
        sums.jitter += (size * (u.abs() + node.place.abs() + x.abs())).powi(2);
        // On an orbit from infinity the integrand decays at least as 1/t^2, so the remainder is at
        // most `size |t|`.
        sums.left_out = size * node.place.abs();

        let distant = &self.evolution.table.distant;
        let is_late = distant.is_late(place_at(u + node.place, x));
        is_late && node.place > 2.0 * u.abs() + particle.radius && !self.orbit.start.is_on_horizon
    }
}
