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

/// A second window, with this share of the length, shows what the first one costs.
pub const SHORTER_WINDOW: f64 = 0.8;
/// Periods of the lowest frequency under the window of a plain transform.
pub(super) const PERIODS: f64 = 20.0;
/// The ring-down is over once it is below this.
const QUIET: f64 = 1e-16;
/// The window is flat for a fifth of its length, so it is this many times as long as the wait for
/// the echo.
pub(super) const WAITS_FOR_ECHO: f64 = 5.0;
/// The ring-down has faded where the window begins to fall, if that is this many ringing times
/// long.
const RINGING_TIMES: f64 = 1.8;
/// While a mode rings, no panel is wider than this, since the overtones decay over about that time.
const WIDEST_WHILE_RINGING: f64 = 15.0;
/// After that a panel spans at most this share of its depth, and this share of the window.
const SHARE_OF_DEPTH: f64 = 0.25;
const SHARE_OF_WINDOW: f64 = 0.125;
/// The front's frequency is capped at what it is after this squared phase, which the first panel
/// holds.
const FIRST_PHASE_SQUARED: f64 = 100.0;
/// No grid that crosses the barrier has fewer cells than this in a unit of a times b.
const LEAST_CELLS_PER_AREA: f64 = 4.0;

/// What a transform must cover.
#[derive(Clone)]
pub struct Spectrum {
    pub frequencies: RangeInclusive<f64>,
    /// Periods of the lowest frequency under the window.
    pub periods: f64,
}

/// The times at which one mode is sampled at one radius, from the cone on.
pub struct TimeSamples {
    x: f64,
    /// `|x - x0|`, when the front arrives.
    pub arrival: f64,
    /// The length of the window.
    length: f64,
    /// Their places are depths. The first is on the cone, with no weight.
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
            WAITS_FOR_ECHO / SHORTER_WINDOW * echo + RINGING_TIMES * ringing_time(QUIET);
        let length = past_ringing.max(spectrum.periods * TAU / lowest);

        let multipole = f64::from(potential.multipole().unwrap_or(0)) + 1.0;
        let briefest = briefest_echo(potential, tortoise(base_radius), arrival + length)?;
        let panel_count = (highest * length + multipole * quiet) / PANEL_PHASE + length / briefest;
        limits.check_points(PANEL_NODES as f64 * panel_count, 1.0)?;
        // The grid must span the echo, so a job that is far too large shows before it takes memory.
        limits.check_cells(LEAST_CELLS_PER_AREA * echo * echo)?;

        let integral_of_u = multipole * multipole * (radius.recip() - base_radius.recip()).abs();
        let widest = |depth: f64| {
            if depth > quiet {
                return (PANEL_PHASE / highest)
                    .min(SHARE_OF_DEPTH * depth)
                    .min(SHARE_OF_WINDOW * length);
            }
            let of_front = frequency_behind_front(integral_of_u, depth);
            (PANEL_PHASE / (highest + multipole * PEAK.sqrt() + of_front)).min(WIDEST_WHILE_RINGING)
        };
        Ok(Self::in_panels(x.hi(), arrival, length, |depth| {
            widest(depth).min(briefest)
        }))
    }

    /// Samples at `x` over a window of this `length`, in panels no wider than `widest` of a depth.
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

    /// The points of these samples alone, behind the base point at x = `base`.
    pub(super) fn points_on_line(&self, base: f64) -> Points {
        Points::by_depth(base, self.nodes.iter().map(|node| (node.place, self.x)))
    }

    /// The transform of the `values` at these samples, under a window of this `share` of the
    /// length.
    pub(super) fn transform(&self, values: &[f64], frequency: f64, share: f64) -> Complex64 {
        let weights = self.weights(frequency, share);
        weights
            .iter()
            .zip(values)
            .map(|(weight, g)| weight * g)
            .sum()
    }

    /// The points of some `samples`, one set after another.
    pub fn points(base_radius: f64, samples: &[&Self]) -> Points {
        let places = samples
            .iter()
            .flat_map(|set| set.nodes.iter().map(|node| (node.place, set.x)));
        Points::by_depth(precise_tortoise(base_radius).hi(), places)
    }

    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// The weights of `integral h exp(i omega t) dt`, under a window of this `share` of the length.
    pub fn weights(&self, frequency: f64, share: f64) -> Vec<Complex64> {
        let delay = Complex64::cis(frequency * self.arrival);
        let mut weights = Vec::with_capacity(self.nodes.len());
        for &Node {
            place: depth,
            weight,
        } in &self.nodes
        {
            let phase = delay * Complex64::cis(frequency * depth);
            weights.push(phase * weight * window(depth / (share * self.length)));
        }
        weights
    }
}

/// Behind a front that has crossed an integral I of U, the phase is `sqrt(2 I depth)`. This is its
/// rate.
pub(super) fn frequency_behind_front(integral_of_u: f64, depth: f64) -> f64 {
    (integral_of_u / (2.0 * depth + FIRST_PHASE_SQUARED / integral_of_u)).sqrt()
}

/// The least and the greatest size of those `frequencies` that are not zero. All must be finite.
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

/// How long the echo lasts from the narrowest feature that is within a `distance` of the base
/// point.
pub(super) fn briefest_echo(potential: &dyn Potential, base: f64, distance: f64) -> Result<f64> {
    let range = Sides::between(base, base).widened(distance);
    let mut briefest = f64::INFINITY;
    for feature in narrow_features(potential, base, range)? {
        briefest = briefest.min(2.0 * feature.extent());
    }
    Ok(briefest)
}
