//! The times at which a mode is sampled for its Fourier transform, and their weights.

use std::ops::RangeInclusive;

use num_complex::Complex64;

use crate::error::{Result, require};
use crate::numerics::quadrature::{Node, panels, window};
use crate::wave::problem::coordinates::Sides;
use crate::wave::problem::points::Points;
use crate::wave::problem::potential::Potential;
use crate::wave::problem::survey::narrow_features;

/// The squared phase behind the wavefront at which the local frequency is capped. The frequency
/// diverges at the front, but the first panel resolves that much phase.
const FIRST_PHASE_SQUARED: f64 = 100.0;

/// The quadrature nodes in time for the Fourier transform of one mode at one radius.
pub struct TimeSamples {
    x: f64,
    /// The lag `|x - x0|` at which the wavefront arrives.
    arrival: f64,
    /// The length in time of the smooth window that ends the Fourier integral.
    length: f64,
    /// The quadrature nodes, placed by their depth `t - |x - x0|`.
    nodes: Vec<Node>,
}

impl TimeSamples {
    /// Quadrature nodes at `x` over a window of this `length`. `widest` gives the largest panel
    /// width as a function of the time since `arrival`.
    pub(super) fn in_panels(
        x: f64,
        arrival: f64,
        length: f64,
        widest: impl Fn(f64) -> f64,
    ) -> Self {
        let nodes = panels(0.0, length, widest).collect();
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
        let term = |(node, g): (&Node, &f64)| {
            let weight = node.weight * window(node.place / (fraction * self.length));
            Complex64::cis(frequency * node.place) * (weight * g)
        };
        let sum: Complex64 = self.nodes.iter().zip(values).map(term).sum();
        Complex64::cis(frequency * self.arrival) * sum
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
