//! The times at which a mode is sampled for its Fourier transform, and their weights.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use num_complex::Complex64;

use crate::error::{Result, require};
use crate::limits::Limits;
use crate::numerics::quadrature::{Node, PANEL_NODES, PANEL_PHASE, panels, window};
use crate::radial::barrier::Barrier;
use crate::wave::problem::coordinates::Sides;
use crate::wave::problem::points::Points;
use crate::wave::problem::potential::Potential;
use crate::wave::problem::profile::PotentialProfile;
use crate::wave::problem::survey::narrow_features;

/// The length of a second window as a fraction of the first. Comparing the two transforms estimates
/// the error due to the window.
pub const SHORTER_WINDOW: f64 = 0.8;
/// The window's length as a multiple of the time by which the barrier's echo trails the wavefront.
/// The window is flat for its first fifth, which must contain the echo's arrival.
const WINDOW_PER_ECHO_DELAY: f64 = 5.0;
/// If the mode's late-time tail is known exactly, omega = 0 gets the window of the frequency
/// `STATIC_RADIANS / max(|x|, |x0|)`. That window leaves out 1e-11 of the slowest tail.
const STATIC_RADIANS: f64 = 1e-4;
/// The largest panel in an exact late-time tail, as a fraction of the time since the wavefront
/// arrived.
const FRACTION_OF_DEPTH: f64 = 0.25;
/// The largest panel in an exact late-time tail, as a fraction of the window's length.
const FRACTION_OF_WINDOW: f64 = 0.125;
/// A lower bound on the grid cells per unit area in the null coordinates a and b, for any grid that
/// crosses the barrier.
const LEAST_CELLS_PER_AREA: f64 = 4.0;
/// The time that the first window allows for the ring-down, in units of the barrier's length scale.
const RINGING_LENGTHS: f64 = 200.0;
/// The largest width of a quadrature panel, in units of the barrier's length scale.
const PANEL_LENGTHS: f64 = 5.0;
/// The squared phase behind the wavefront at which the local frequency is capped. The frequency
/// diverges at the front, but the first panel resolves that much phase.
const FIRST_PHASE_SQUARED: f64 = 100.0;

/// The span of time over which one mode is transformed, with the scales that set its quadrature.
pub struct Window<'a> {
    potential: &'a dyn Potential,
    base: f64,
    field: f64,
    pub(super) barrier: Barrier,
    /// The time delay of the barrier's echo behind the wavefront.
    echo: f64,
    highest_frequency: f64,
    /// The duration of the window, from the arrival of the wavefront.
    pub(super) length: f64,
}

/// The quadrature nodes in time for the Fourier transform of one mode at one x.
pub struct TimeSamples {
    x: f64,
    /// The lag `|x - x0|` (time before the base point) at which the wavefront arrives.
    pub arrival: f64,
    /// The length in time of the smooth window that ends the Fourier integral.
    length: f64,
    /// The quadrature nodes, placed by their depth `t - |x - x0|` behind the light cone. The first
    /// is on the light cone, with zero weight.
    nodes: Vec<Node>,
}

impl<'a> Window<'a> {
    /// The window between the tortoise coordinates `base` and `field`, for a range of |omega|. It
    /// covers the ring-down, and this number of `periods` of the lowest frequency.
    pub fn new(
        potential: &'a dyn Potential,
        [base, field]: [f64; 2],
        frequencies: RangeInclusive<f64>,
        periods: f64,
    ) -> Result<Self> {
        let (mut lowest, highest_frequency) = frequencies.into_inner();
        let barrier = match Barrier::find(potential)? {
            Some(barrier) => barrier,
            None => scales_of_flat(potential, base, lowest),
        };
        if highest_frequency == 0.0 && potential.late_tail().is_some() {
            lowest = STATIC_RADIANS / base.abs().max(field.abs()).max(barrier.length);
        }
        let echo =
            (base - barrier.place).abs() + (field - barrier.place).abs() - (field - base).abs();
        let past_ringing = WINDOW_PER_ECHO_DELAY / SHORTER_WINDOW * (echo + barrier.echo)
            + RINGING_LENGTHS * barrier.length;
        Ok(Self {
            potential,
            base,
            field,
            barrier,
            echo,
            highest_frequency,
            length: past_ringing.max(periods * TAU / lowest),
        })
    }

    /// Places the quadrature nodes, unless they would exceed the `limits`.
    pub fn samples(&self, limits: &Limits) -> Result<TimeSamples> {
        let Self {
            potential,
            base,
            field,
            length,
            ..
        } = *self;
        // Once the ring-down is over, an exact late-time tail is cheap and smooth, so its panels
        // can grow.
        let mut quiet = f64::INFINITY;
        if let Some(tail) = potential.late_tail() {
            limits.check_cells(LEAST_CELLS_PER_AREA * self.echo * self.echo)?;
            quiet = self.echo + tail.0.span().onset;
        }
        let arrival = (field - base).abs();
        let profile = PotentialProfile::new(potential, base, Sides::between(base, field))?;
        let integral_of_u = profile.integral_of_u(base, field);
        let shortest = shortest_echo(potential, base, arrival + length)?;
        let widest = |depth: f64| {
            if depth > quiet {
                let of_wave = PANEL_PHASE / self.highest_frequency;
                return of_wave
                    .min(FRACTION_OF_DEPTH * depth)
                    .min(FRACTION_OF_WINDOW * length);
            }
            let of_mode = self.barrier.frequency + frequency_behind_front(integral_of_u, depth);
            let of_wave = PANEL_PHASE / (self.highest_frequency + of_mode);
            of_wave
                .min(PANEL_LENGTHS * self.barrier.length)
                .min(shortest)
        };
        let ringing = if quiet < length { quiet } else { 0.0 };
        let count = length / widest(length) + ringing / widest(ringing);
        limits.check_points(PANEL_NODES as f64 * count, 1.0)?;

        let on_cone = Node {
            place: 0.0,
            weight: 0.0,
        };
        let nodes = [on_cone]
            .into_iter()
            .chain(panels(0.0, length, widest))
            .collect();
        Ok(TimeSamples {
            x: field,
            arrival,
            length,
            nodes,
        })
    }
}

impl TimeSamples {
    /// The solver's field points for several sets of `samples`, with the base point at x = `base`.
    pub fn points(base: f64, samples: &[&Self]) -> Points {
        let places = samples
            .iter()
            .flat_map(|set| set.nodes.iter().map(|node| (node.place, set.x)));
        Points::by_depth(base, places)
    }

    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// The quadrature weights of `integral h exp(i omega t) dt` for any function h, with the window
    /// shortened to this `fraction` of its length.
    pub fn weights(&self, frequency: f64, fraction: f64) -> impl Iterator<Item = Complex64> {
        let delay = Complex64::cis(frequency * self.arrival);
        self.nodes.iter().map(move |node| {
            let weight = node.weight * window(node.place / (fraction * self.length));
            delay * Complex64::cis(frequency * node.place) * weight
        })
    }

    /// The Fourier transform of the sampled `values`, with the same weights.
    pub(super) fn transform(&self, values: &[f64], frequency: f64, fraction: f64) -> Complex64 {
        let terms = self.weights(frequency, fraction).zip(values);
        terms.map(|(weight, g)| weight * g).sum()
    }
}

/// Substitute barrier scales for a constant `potential`. The barrier is put at the `base` point,
/// and the length is the reciprocal of the `lowest` nonzero frequency, or 1 if there is none.
fn scales_of_flat(potential: &dyn Potential, base: f64, lowest: f64) -> Barrier {
    Barrier {
        place: base,
        length: if lowest.is_finite() {
            lowest.recip()
        } else {
            1.0
        },
        frequency: potential.value(base).abs().sqrt(),
        echo: 0.0,
        round_trip: 0.0,
        has_cavity: false,
    }
}

/// The local frequency of a mode at `depth` behind its wavefront. The phase there is
/// `sqrt(2 I depth)`, where I is the integral of the potential U that the front has crossed.
fn frequency_behind_front(integral_of_u: f64, depth: f64) -> f64 {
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

/// The duration of the echo from the narrowest feature of the potential U within `distance` of the
/// base point.
fn shortest_echo(potential: &dyn Potential, base: f64, distance: f64) -> Result<f64> {
    let range = Sides::between(base, base).widened(distance);
    let mut shortest = f64::INFINITY;
    for feature in narrow_features(potential, base, range)? {
        shortest = shortest.min(2.0 * feature.extent());
    }
    Ok(shortest)
}
