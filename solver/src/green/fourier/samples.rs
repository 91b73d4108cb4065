//! The times at which a mode is sampled for its Fourier transform, and their weights.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use num_complex::Complex64;

use crate::error::{Result, require};
use crate::limits::Limits;
use crate::numerics::quadrature::{Node, PANEL_NODES, PANEL_PHASE, panels, window};
use crate::spacetime::light_ring::{PEAK, ringing_time, via_light_ring};
use crate::spacetime::schwarzschild::{precise_tortoise, tortoise};
use crate::wave::problem::coordinates::Sides;
use crate::wave::problem::points::Points;
use crate::wave::problem::potential::Potential;
use crate::wave::problem::survey::narrow_features;

/// The length of a second window as a fraction of the first. Comparing the two transforms estimates
/// the error due to the window.
pub const SHORTER_WINDOW: f64 = 0.8;
/// The default number of periods of the lowest frequency that a Fourier transform's window spans.
pub(super) const PERIODS: f64 = 20.0;
/// The amplitude below which the ring-down counts as over.
const QUIET: f64 = 1e-16;
/// The window's length per unit delay of the echo from the barrier. The window is flat for its
/// first fifth, which must contain the echo's arrival.
pub(super) const WINDOW_PER_ECHO_DELAY: f64 = 5.0;
/// The window's length per unit duration of the ring-down. With this factor, the ring-down has
/// decayed by the time the window begins to fall.
const RINGING_TIMES: f64 = 1.8;
/// The largest quadrature panel during the ring-down, which is about the decay time of the
/// overtones.
const WIDEST_WHILE_RINGING: f64 = 15.0;
/// The largest panel after the ring-down, as a fraction of the time since the wavefront arrived.
const FRACTION_OF_DEPTH: f64 = 0.25;
/// The largest panel after the ring-down, as a fraction of the window's length.
const FRACTION_OF_WINDOW: f64 = 0.125;
/// The squared phase behind the wavefront at which the local frequency is capped. The frequency
/// diverges at the front, but the first panel resolves that much phase.
const FIRST_PHASE_SQUARED: f64 = 100.0;
/// A lower bound on the grid cells per unit area in the null coordinates a and b, for any grid that
/// crosses the barrier.
const LEAST_CELLS_PER_AREA: f64 = 4.0;

/// The range of frequencies that a Fourier transform must resolve, and the length of its window.
#[derive(Clone)]
pub struct Spectrum {
    pub frequencies: RangeInclusive<f64>,
    /// The number of periods of the lowest frequency that the window spans.
    pub periods: f64,
}

/// The quadrature nodes in time for the Fourier transform of one mode at one radius.
pub struct TimeSamples {
    x: f64,
    /// The lag `|x - x0|` at which the wavefront arrives.
    pub arrival: f64,
    /// The length in time of the smooth window that ends the Fourier integral.
    length: f64,
    /// The quadrature nodes, placed by their depth `t - |x - x0|`. The first is on the light cone,
    /// with zero weight.
    nodes: Vec<Node>,
}

impl TimeSamples {
    /// The samples of a mode of Schwarzschild at a `radius`, which cover a `spectrum`.
    pub fn new(
        potential: &dyn Potential,
        base_radius: f64,
        radius: f64,
        spectrum: &Spectrum,
        limits: &Limits,
    ) -> Result<Self> {
        let (lowest, highest) = (*spectrum.frequencies.start(), *spectrum.frequencies.end());
        let x = precise_tortoise(radius);
        let arrival = (x - precise_tortoise(base_radius)).abs().hi();
        let echo = via_light_ring(base_radius, radius) - arrival;
        let quiet = echo + ringing_time(QUIET);
        let past_ringing =
            WINDOW_PER_ECHO_DELAY / SHORTER_WINDOW * echo + RINGING_TIMES * ringing_time(QUIET);
        let length = past_ringing.max(spectrum.periods * TAU / lowest);

        let multipole = f64::from(potential.multipole().unwrap_or(0)) + 1.0;
        let shortest = shortest_echo(potential, tortoise(base_radius), arrival + length)?;
        let panel_count = (highest * length + multipole * quiet) / PANEL_PHASE + length / shortest;
        limits.check_points(PANEL_NODES as f64 * panel_count, 1.0)?;
        // The grid must span the echo's delay, so a job far too large is refused before it
        // allocates.
        limits.check_cells(LEAST_CELLS_PER_AREA * echo * echo)?;

        let integral_of_u = multipole * multipole * (radius.recip() - base_radius.recip()).abs();
        let widest = |depth: f64| {
            if depth > quiet {
                return (PANEL_PHASE / highest)
                    .min(FRACTION_OF_DEPTH * depth)
                    .min(FRACTION_OF_WINDOW * length);
            }
            let of_front = frequency_behind_front(integral_of_u, depth);
            (PANEL_PHASE / (highest + multipole * PEAK.sqrt() + of_front)).min(WIDEST_WHILE_RINGING)
        };
        Ok(Self::in_panels(x.hi(), arrival, length, |depth| {
            widest(depth).min(shortest)
        }))
    }

    /// Quadrature nodes at `x` over a window of this `length`. `widest` gives the largest panel
    /// width as a function of the time since `arrival`.
    pub(super) fn in_panels(
        x: f64,
        arrival: f64,
        length: f64,
        widest: impl Fn(f64) -> f64,
    ) -> Self {
        let mut nodes = vec![Node {
            place: 0.0,
            weight: 0.0,
        }];
        nodes.extend(panels(0.0, length, widest));
        Self {
            x,
            arrival,
            length,
            nodes,
        }
    }

    /// The solver's field points for these samples, with the base point at x = `base`.
    pub(super) fn points_on_line(&self, base: f64) -> Points {
        Points::by_depth(base, self.nodes.iter().map(|node| (node.place, self.x)))
    }

    /// The Fourier transform of the sampled `values` at one `frequency`, with the window shortened
    /// to this `fraction` of its length.
    pub(super) fn transform(&self, values: &[f64], frequency: f64, fraction: f64) -> Complex64 {
        let weights = self.weights(frequency, fraction);
        weights
            .iter()
            .zip(values)
            .map(|(weight, g)| weight * g)
            .sum()
    }

    pub fn points(base_radius: f64, samples: &[&Self]) -> Points {
        let places = samples
            .iter()
            .flat_map(|set| set.nodes.iter().map(|node| (node.place, set.x)));
        Points::by_depth(precise_tortoise(base_radius).hi(), places)
    }

    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// The quadrature weights of `integral h exp(i omega t) dt` for any function h, with the window
    /// shortened to this `fraction` of its length.
    pub fn weights(&self, frequency: f64, fraction: f64) -> Vec<Complex64> {
        let delay = Complex64::cis(frequency * self.arrival);
        let mut weights = Vec::with_capacity(self.nodes.len());
        for &Node {
            place: depth,
            weight,
        } in &self.nodes
        {
            let phase = delay * Complex64::cis(frequency * depth);
            weights.push(phase * weight * window(depth / (fraction * self.length)));
        }
        weights
    }
}

/// The local frequency of a mode at `depth` behind its wavefront. The phase there is
/// `sqrt(2 I depth)`, where I is the integral of U that the front has crossed.
pub(super) fn frequency_behind_front(integral_of_u: f64, depth: f64) -> f64 {
    (integral_of_u / (2.0 * depth + FIRST_PHASE_SQUARED / integral_of_u)).sqrt()
}

/// The range of |omega| over the nonzero `frequencies`. A frequency that is not finite is an error.
pub(super) fn range_of(frequencies: &[f64]) -> Result<RangeInclusive<f64>> {
    let (mut lowest, mut highest) = (f64::INFINITY, 0.0_f64);
    for &frequency in frequencies {
        require!(
            frequency.is_finite(),
            "omega must be finite, not {frequency}"
        );
        if frequency != 0.0 {
            lowest = lowest.min(frequency.abs());
            highest = highest.max(frequency.abs());
        }
    }
    Ok(lowest..=highest)
}

/// The duration of the echo from the narrowest feature of U within `distance` of the base point.
pub(super) fn shortest_echo(potential: &dyn Potential, base: f64, distance: f64) -> Result<f64> {
    let range = Sides::between(base, base).widened(distance);
    let mut shortest = f64::INFINITY;
    for feature in narrow_features(potential, base, range)? {
        shortest = shortest.min(2.0 * feature.extent());
    }
    Ok(shortest)
}
