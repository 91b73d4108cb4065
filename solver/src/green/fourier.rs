//! Fourier transforms of a black hole's modes, from the time domain.

use std::f64::consts::TAU;
use std::ops::Range;

use num_complex::Complex64;

use super::{PEAK, ringing_time, via_light_ring};
use crate::control::Limits;
use crate::error::{Result, require, require_positive};
use crate::geometry::points::Points;
use crate::geometry::tortoise::{precise_tortoise, require_exterior, tortoise};
use crate::modes::solver::Solver;
use crate::numerics::quadrature::{NODES, PANEL_PHASE, panels, window};
use crate::potential::Potential;
use crate::potential::survey::narrow_features;

/// A second, shorter window shows what the first one costs.
pub const SHORTER: f64 = 0.8;

/// The times at which one mode is sampled at one radius, from the cone on.
pub struct History {
    pub radius: f64,
    /// `|x - x0|`, when the front arrives.
    pub arrival: f64,
    length: f64,
    /// The time since then, and the weight. The first is on the cone, with no weight.
    nodes: Vec<(f64, f64)>,
}

impl History {
    /// Enough for `periods` of the lowest of these `frequencies`, and fine enough for the highest.
    pub fn new(
        potential: &dyn Potential,
        radii: [f64; 2],
        frequencies: Range<f64>,
        periods: f64,
        limits: &Limits,
    ) -> Result<Self> {
        let [base_radius, radius] = radii;
        let arrival = (precise_tortoise(radius) - precise_tortoise(base_radius))
            .abs()
            .hi();
        let (echo, ringing) = (
            via_light_ring(base_radius, radius) - arrival,
            ringing_time(1e-16),
        );
        let quiet = echo + ringing;
        // The shorter window must still be flat when the echo from the barrier arrives.
        let length = (periods * TAU / frequencies.start).max(5.0 / SHORTER * echo + 1.8 * ringing);
        let multipole = f64::from(potential.multipole().unwrap_or(0)) + 1.0;
        // The echo from a narrow feature is as brief as the feature is narrow.
        let base = tortoise(base_radius);
        let features = narrow_features(
            potential,
            base,
            [base - arrival - length, base + arrival + length],
        )?;
        let longest = features
            .iter()
            .map(|feature| 2.0 * feature.extent())
            .fold(f64::INFINITY, f64::min);
        let panel_count =
            (frequencies.end * length + multipole * quiet) / PANEL_PHASE + length / longest;
        limits.check_points(NODES as f64 * panel_count, 1.0)?;
        let crossed = multipole * multipole * (radius.recip() - base_radius.recip()).abs();
        let widest = |depth: f64| {
            if depth > quiet {
                return (PANEL_PHASE / frequencies.end)
                    .min(depth / 4.0)
                    .min(length / 8.0);
            }
            // Behind the front the phase is sqrt(2 I depth).
            let front = (crossed / (2.0 * depth + 100.0 / crossed)).sqrt();
            (PANEL_PHASE / (frequencies.end + multipole * PEAK.sqrt() + front)).min(15.0)
        };
        let nodes = std::iter::once((0.0, 0.0))
            .chain(panels(0.0, length, |depth| widest(depth).min(longest)))
            .collect();
        Ok(Self {
            radius,
            arrival,
            length,
            nodes,
        })
    }

    /// Each `(depth, r)`.
    pub fn points(&self) -> impl ExactSizeIterator<Item = (f64, f64)> {
        self.nodes.iter().map(|(depth, _)| (*depth, self.radius))
    }

    /// The weights of `integral h exp(i omega t) dt`, under a window of this `share` of the length.
    pub fn weights(&self, frequency: f64, share: f64) -> Vec<Complex64> {
        let delay = Complex64::cis(frequency * self.arrival);
        let weight = |&(depth, weight): &(f64, f64)| {
            delay
                * Complex64::cis(frequency * depth)
                * weight
                * window(depth / (share * self.length))
        };
        self.nodes.iter().map(weight).collect()
    }
}

/// The weighted sum of the first of the `values`.
pub fn transform(weights: &[Complex64], values: &[f64]) -> Complex64 {
    weights
        .iter()
        .zip(values)
        .map(|(weight, value)| weight * value)
        .sum()
}

impl Solver {
    /// `integral g exp(i omega t) dt` of a black hole's mode at each of these positive `frequencies`.
    ///
    /// One evolution serves them all. It runs for 20 periods of the lowest and ends in a smooth
    /// window. Compare [`frequency_green`](crate::frequency_green).
    pub fn fourier_transform(
        &self,
        potential: &dyn Potential,
        base_radius: f64,
        radius: f64,
        frequencies: &[f64],
    ) -> Result<Vec<Complex64>> {
        require_exterior("r0", base_radius)?;
        require_exterior("r", radius)?;
        frequencies
            .iter()
            .try_for_each(|&frequency| require_positive("omega", frequency))?;
        require!(
            potential.multipole().is_some(),
            "a Fourier transform needs a Regge-Wheeler or Zerilli potential"
        );
        if frequencies.is_empty() {
            return Ok(Vec::new());
        }
        let range = frequencies.iter().fold(f64::INFINITY..0.0, |range, &next| {
            range.start.min(next)..range.end.max(next)
        });
        let history = History::new(
            potential,
            [base_radius, radius],
            range,
            20.0,
            self.control.limits(),
        )?;
        let solution = self.solve(
            potential,
            &Points::behind_front(base_radius, history.points())?,
        )?;
        let each = frequencies.iter().map(|&frequency| {
            self.control.check()?;
            Ok(transform(
                &history.weights(frequency, 1.0),
                solution.values(),
            ))
        });
        each.collect()
    }
}
