//! Where a grid may stop short of the light cone.
//!
//! Past a single barrier, a wave of frequency omega can come back to a point only by reflection. If
//! omega is low it must tunnel there and back, which costs `exp(-integral sqrt(U - omega^2) dx)`
//! each way. If it is high enough for that to be no obstacle, it is short enough for a sponge to
//! absorb without reflecting.

use super::fitted;
use crate::wave::problem::Problem;
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::survey::Station;

/// How the grid ends on one side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Boundary {
    /// It takes in everything that can reach a point.
    Causal,
    /// U is negligible beyond this x, so waves leave freely.
    Open { end: f64 },
    /// Waves are absorbed between two values of x, and come back weaker by `exp(-strength)`.
    Sponge { start: f64, end: f64, strength: f64 },
}

impl Boundary {
    pub const BOTH_CAUSAL: Sides<Self> = Sides {
        left: Self::Causal,
        right: Self::Causal,
    };

    /// The x at which the grid stops, if it does.
    pub fn end(self) -> Option<f64> {
        match self {
            Self::Causal => None,
            Self::Open { end } | Self::Sponge { end, .. } => Some(end),
        }
    }
}

/// The nearest boundary on one `side` that changes no point by more than `accuracy`.
pub fn nearest(problem: &Problem, side: Side, accuracy: f64) -> Boundary {
    // The stations past the last point, going outward.
    let mut outward = problem.profile.stations.clone();
    outward.retain(|station| side.sign() * (station.x - problem.bounds.x_range[side]) >= 0.0);
    if side == Side::Left {
        outward.reverse();
    }

    let mut candidates = Vec::new();
    if problem.profile.is_single_barrier {
        candidates.extend(sponge(&outward, side, accuracy));
    }
    candidates.extend(open(&outward, accuracy / problem.bounds.latest));
    let distance = |boundary: &Boundary| {
        boundary
            .end()
            .map_or(f64::INFINITY, |end| side.sign() * end)
    };
    let nearest = candidates
        .into_iter()
        .min_by(|first, second| distance(first).total_cmp(&distance(second)));
    nearest.unwrap_or(Boundary::Causal)
}

/// Leaving out a region changes g by at most the integral of U over it, for each unit of time.
fn open(outward: &[Station], allowed_integral: f64) -> Option<Boundary> {
    let mut integral_beyond = 0.0;
    let mut boundary = None;
    for pair in outward.windows(2).rev() {
        let (inner, outer) = (pair[0], pair[1]);
        integral_beyond += inner.value.abs().max(outer.value.abs()) * (outer.x - inner.x).abs();
        if integral_beyond >= fitted::OPEN_SIDE_SHARE * allowed_integral {
            break;
        }
        boundary = Some(Boundary::Open { end: inner.x });
    }
    boundary
}

/// The sponge that ends soonest, among those that start past the peak.
fn sponge(outward: &[Station], side: Side, accuracy: f64) -> Option<Boundary> {
    let strength = -accuracy.min(fitted::WEAKEST_SPONGE).ln();
    let height = |index: &usize| outward[*index].value;
    let peak =
        (0..outward.len()).max_by(|first, second| height(first).total_cmp(&height(second)))?;
    let cutoff_squared = tunnelling_cutoff_squared(outward, peak, strength);

    // The sponge is a Gaussian whose width is its length over sqrt(strength).
    let radians =
        (strength + fitted::SPONGE_SAFETY) * strength.sqrt() / fitted::SPONGE_REFLECTION_RATE;
    let end =
        |start: &Station| start.x + side.sign() * radians / (cutoff_squared - start.value).sqrt();
    let distance = |start: &Station| side.sign() * end(start);
    let starts = outward[peak..]
        .iter()
        .filter(|station| station.value < cutoff_squared);
    let start = starts.min_by(|first, second| distance(first).total_cmp(&distance(second)))?;
    Some(Boundary::Sponge {
        start: start.x,
        end: end(start),
        strength,
    })
}

/// The square of the highest frequency that loses `exp(-strength)` by tunnelling out and back.
fn tunnelling_cutoff_squared(outward: &[Station], peak: usize, strength: f64) -> f64 {
    const BISECTIONS: usize = 10;
    let (mut low, mut high) = (0.0, outward[peak].value.sqrt());
    for _ in 0..BISECTIONS {
        let middle = (low + high) / 2.0;
        if 2.0 * tunnelling_exponent(outward, peak, middle * middle) >= strength {
            low = middle;
        } else {
            high = middle;
        }
    }
    low * low
}

/// `integral sqrt(U - omega^2) dx`, out to where the wave leaves the barrier.
fn tunnelling_exponent(outward: &[Station], peak: usize, omega_squared: f64) -> f64 {
    let rate = |station: Station| (station.value - omega_squared).max(0.0).sqrt();
    let mut exponent = 0.0;
    for (index, pair) in outward.windows(2).enumerate() {
        let (inner, outer) = (pair[0], pair[1]);
        if index > peak && inner.value <= omega_squared {
            break;
        }
        exponent += (rate(inner) + rate(outer)) / 2.0 * (outer.x - inner.x).abs();
    }
    exponent
}
