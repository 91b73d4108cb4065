//! How far back a mode must be evolved, where it is sampled, and what its tail adds beyond that.

use super::Components;
use crate::control::Control;
use crate::error::Result;
use crate::geometry::tortoise::{lapse, tortoise};
use crate::geometry::worldline::{Event, Worldline};
use crate::green::sum::Geometry;
use crate::green::{PEAK, via_light_ring};
use crate::numerics::estimate::Estimate;
use crate::numerics::legendre::legendre_of;
use crate::numerics::quadrature::{PANEL_PHASE, panels, window};
use crate::potential::ReggeWheeler;

/// A node of the integral over proper time.
pub struct Node {
    pub lag: f64,
    pub event: Event,
    pub weight: f64,
}

/// The past of one worldline, as mode l sees it.
#[derive(Clone, Copy)]
pub struct History<'a> {
    pub worldline: &'a dyn Worldline,
    pub base_radius: f64,
    pub l: u32,
    /// How long the ring-down lasts, after light from the light ring has arrived.
    pub ringing: f64,
}

impl History<'_> {
    fn is_ringing(&self, lag: f64, radius: f64) -> bool {
        lag < via_light_ring(self.base_radius, radius) + self.ringing
    }

    /// The highest frequency in the integrand near `lag`.
    pub fn frequency(&self, lag: f64) -> f64 {
        let event = self.worldline.event(lag);
        let (multipole, speed) = (f64::from(self.l) + 1.0, event.velocity().abs());
        // The orbit itself changes over a fraction of a local period.
        let orbit = multipole * event.angular_velocity.abs()
            + 12.0 * event.radius.powf(-1.5)
            + (multipole + 40.0) * speed / event.radius;
        if !self.is_ringing(lag, event.radius) {
            return orbit + 4.0 * PANEL_PHASE / lag;
        }
        let depth = lag - (tortoise(event.radius) - tortoise(self.base_radius)).abs();
        let chirp =
            (event.radius.recip() - self.base_radius.recip()).abs() / (2.0 * depth.max(0.1));
        orbit + 2.5 + multipole * (PEAK + chirp).sqrt() * (1.0 + speed)
    }

    pub fn node(&self, lag: f64, weight: f64) -> Result<Node> {
        let event = self.worldline.event(lag).checked(lag)?;
        Ok(Node {
            lag,
            event,
            weight: weight * event.proper_rate(),
        })
    }

    /// The nodes between two lags.
    pub fn nodes(&self, from: f64, to: f64) -> impl Iterator<Item = Result<Node>> {
        panels(from, to, |lag| PANEL_PHASE / self.frequency(lag))
            .map(|(lag, weight)| self.node(lag, weight))
    }

    /// What turns a mode `[g, g_t, g_r0]` at a node into its part of the integral.
    pub fn integrand(&self, node: &Node) -> impl Fn([f64; 3]) -> Components + use<> {
        let geometry = Geometry::new(self.base_radius, node.event.radius, node.event.angle);
        let (l, functions, weight) = (self.l, legendre_of(self.l, node.event.angle), node.weight);
        move |mode| geometry.term(l, functions, mode).map(|term| weight * term)
    }

    /// The late-time expansion `[g, g_t, g_r0]`.
    pub fn tail(&self, lag: f64, radius: f64) -> Result<[f64; 3]> {
        let tail = ReggeWheeler::new(0, self.l)?.tail(self.base_radius, lag, radius)?;
        Ok([tail.g, tail.g_t, tail.g_r0])
    }

    /// Bounds on this mode's term of G at `lag`: on its tail, and on what the expansion leaves out.
    ///
    /// The expansion runs in `(r + r0)^2/t^2` and in `1/t`. The factors are about twice the measured ones.
    fn tail_bounds(&self, lag: f64) -> [f64; 2] {
        let l = f64::from(self.l);
        // The orbit may swing farther out a little later.
        let radius = match lag < self.worldline.period() {
            true => self
                .worldline
                .event(lag)
                .radius
                .max(self.worldline.event(1.3 * lag).radius),
            false => self.worldline.outermost_radius(),
        };
        let (spread, redshift) = (
            ((radius + self.base_radius) / lag).powi(2),
            -2.0 * lapse(self.base_radius.min(radius)).ln(),
        );
        if spread > 0.9 {
            return [f64::INFINITY; 2];
        }
        let flat = (radius * self.base_radius / (lag * lag * (1.0 - spread))).powf(l)
            / (1.0 - spread).powi(2);
        let size = 8.0 * (2.0 * l + 1.0) * (l + 1.0).sqrt() * flat / lag.powi(3);
        let share = match self.l {
            0 => {
                (40.0 * (1.0 + redshift) / lag + 2.0 * spread) * spread
                    + 2500.0 * lag.ln() / lag.powi(3)
            }
            _ => (2.0 * l + 3.0) * (5.0 + 2.0 * redshift) / lag + (l + 2.0) * spread,
        };
        [size, size * share.min(1.0)]
    }

    /// Bounds on the integrals of the same two from `end` on, as errors in Phi.
    pub fn remainders(&self, end: f64) -> [f64; 2] {
        const GROWTH: f64 = 1.2;
        let (mut sums, mut lag) = ([0.0; 2], end);
        // Each falls at least as fast as t^-3, and what is left out as t^-6.
        while lag < 4.0 * end.max(self.worldline.outermost_radius()) {
            let bounds = self.tail_bounds(lag);
            sums = [0, 1].map(|i| sums[i] + bounds[i] * lag * (GROWTH - 1.0));
            lag *= GROWTH;
        }
        sums
    }

    /// How an error in Phi carries over to each component.
    pub fn carried(&self, error: f64, end: f64) -> Components {
        let l = f64::from(self.l);
        [
            1.0,
            (2.0 * l + 7.0) / end,
            (l + 2.0) / (self.base_radius - 2.0),
            l,
        ]
        .map(|factor| factor * error)
    }

    /// The shortest history after which the ringing is over and the tail errs by less than `allowed`.
    pub fn length(&self, allowed: f64) -> f64 {
        let mut end = self.ringing;
        while end < 1e18
            && (self.is_ringing(end, self.worldline.event(end).radius)
                || self.remainders(end)[1] > allowed)
        {
            end *= 1.04;
        }
        end
    }

    /// The integral of the tail from `start` to infinity, along the true worldline.
    ///
    /// A smooth window of length T removes all that oscillates, and leaves out powers of 1/T. Those
    /// are taken away by Richardson's method, from four lengths.
    pub fn integrate_tail(&self, start: f64, control: &Control) -> Result<Components<Estimate>> {
        let shortest = self.shortest_window(start);
        let mut sums = [[0.0; 4]; 4];
        for node in self.nodes(start, 8.0 * shortest) {
            control.check()?;
            let node = node?;
            let terms = self.integrand(&node)(self.tail(node.lag, node.event.radius)?);
            for (doublings, factor) in [1.0, 2.0, 4.0, 8.0].into_iter().enumerate() {
                let share = window(node.lag / (factor * shortest));
                sums.iter_mut()
                    .zip(terms)
                    .for_each(|(sums, term)| sums[doublings] += share * term);
            }
        }
        Ok(sums.map(|mut sums| {
            let mut change = 0.0;
            for round in 0..3 {
                let gain = 2_f64.powi(2 * self.l as i32 + 2 + round as i32) - 1.0;
                for i in (round + 1..4).rev() {
                    let correction = (sums[i] - sums[i - 1]) / gain;
                    sums[i] += correction;
                    change = if i == 3 { correction.abs() } else { change };
                }
            }
            Estimate::new(sums[3], 4.0 * change)
        }))
    }

    /// It must start after `start`, span many orbits, and for l = 0 outlast the logarithm.
    pub fn shortest_window(&self, start: f64) -> f64 {
        (5.0 * start)
            .max(25.0 * self.worldline.period().min(1e3 * start))
            .max(if self.l == 0 { 2e4 } else { 0.0 })
    }
}
