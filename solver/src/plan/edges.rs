//! Where a grid may stop short of the light cone.
//!
//! Past a single barrier, a wave of frequency omega can come back to a point only by reflection. If
//! omega is low it must tunnel there and back, which costs `exp(-integral sqrt(U - omega^2) dx)`
//! each way. If it is high enough for that to be no obstacle, it is short enough for a sponge to
//! absorb without reflecting.

use crate::evolution::edges::Edge;
use crate::modes::problem::Problem;
use crate::potential::survey::Sample;

/// How many radians of the longest wave a sponge must span to reflect well under `exp(-strength)`.
///
/// Its Gaussian has the width `span / sqrt(strength)`, and the measured reflection is about
/// `exp(-2.2 width)` for strengths from 14 to 35.
fn span(strength: f64) -> f64 {
    (strength + 3.0) * strength.sqrt() / 2.1
}

/// The nearest edge on each side that changes no point by more than `accuracy`.
pub fn choose(problem: &Problem, accuracy: f64) -> [Edge; 2] {
    let samples = &problem.survey.samples;
    let [left, right] = problem.reach.span;
    let outward: [Vec<Sample>; 2] = [
        samples
            .iter()
            .rev()
            .filter(|sample| sample.x <= left)
            .copied()
            .collect(),
        samples
            .iter()
            .filter(|sample| sample.x >= right)
            .copied()
            .collect(),
    ];
    outward.map(|samples| {
        let sponge = problem
            .survey
            .single_barrier
            .then(|| sponge(&samples, accuracy))
            .flatten();
        let distance = |edge: &Edge| {
            edge.end()
                .map_or(f64::INFINITY, |end| (end - problem.points.base).abs())
        };
        let edges = sponge
            .into_iter()
            .chain(open(&samples, accuracy / problem.reach.latest));
        edges
            .min_by(|first, second| distance(first).total_cmp(&distance(second)))
            .unwrap_or(Edge::Causal)
    })
}

/// Leaving out a region changes g by at most the integral of U over it, times the time.
fn open(outward: &[Sample], allowed: f64) -> Option<Edge> {
    let mut beyond = 0.0;
    let negligible = outward.windows(2).rev().take_while(|pair| {
        beyond += pair[0].value.abs().max(pair[1].value.abs()) * (pair[1].x - pair[0].x).abs();
        beyond < allowed / 10.0
    });
    negligible.last().map(|pair| Edge::Open(pair[0].x))
}

fn sponge(outward: &[Sample], accuracy: f64) -> Option<Edge> {
    let strength = -accuracy.min(1e-4).ln();
    let (peak, top) = outward
        .iter()
        .enumerate()
        .max_by(|first, second| first.1.value.total_cmp(&second.1.value))?;
    let tunnelling = |squared: f64| -> f64 {
        let rate = |sample: &Sample| (sample.value - squared).max(0.0).sqrt();
        let pairs = outward
            .windows(2)
            .enumerate()
            .take_while(|(place, pair)| *place <= peak || pair[0].value > squared);
        pairs
            .map(|(_, pair)| {
                (rate(&pair[0]) + rate(&pair[1])) / 2.0 * (pair[1].x - pair[0].x).abs()
            })
            .sum()
    };
    // The square of the highest frequency that is still cut off by tunnelling.
    let (mut cutoff, mut above) = (0.0, top.value);
    for _ in 0..10 {
        let middle = ((f64::sqrt(cutoff) + f64::sqrt(above)) / 2.0).powi(2);
        if 2.0 * tunnelling(middle) >= strength {
            cutoff = middle
        } else {
            above = middle
        }
    }
    let direction = (outward.last()?.x - outward[0].x).signum();
    let end =
        |sample: &Sample| sample.x + direction * span(strength) / (cutoff - sample.value).sqrt();
    let starts = outward[peak..]
        .iter()
        .filter(|sample| sample.value < cutoff);
    let start = starts
        .min_by(|first, second| (direction * end(first)).total_cmp(&(direction * end(second))))?;
    Some(Edge::Sponge {
        start: start.x,
        end: end(start),
        strength,
    })
}
