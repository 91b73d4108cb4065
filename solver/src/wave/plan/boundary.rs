//! The choice of boundaries at which a grid may stop short of the light cone.
//!
//! A grid may stop where the potential U is negligible, or in a [sponge](super::sponge) (absorbing
//! layer) outside a single barrier.

use super::fitted;
use super::sponge::{Flank, FlankSample, Sponge};
use crate::numerics::real::Precision;
use crate::wave::problem::Problem;
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::survey::PotentialSample;

/// How the grid ends on one side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Boundary {
    /// No artificial boundary: the grid covers the whole domain of dependence of the points.
    Causal,
    /// An outgoing-wave boundary at x = `end`, beyond which the potential U is negligible.
    Open { end: f64 },
    /// An absorbing layer, which damps the waves that enter it.
    Sponge(Sponge),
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
            Self::Open { end } | Self::Sponge(Sponge { end, .. }) => Some(end),
        }
    }
}

/// The nearest boundary on one `side` that changes the mode g at no point by more than `accuracy`.
/// A sponge's design aims at the `sponge_accuracy`.
pub fn nearest(problem: &Problem, side: Side, accuracy: f64, sponge_accuracy: f64) -> Boundary {
    let (profile, points) = (&problem.profile, problem.bounds.x_range);
    // The samples of the potential U beyond an x, ordered outward.
    let beyond = |x: f64| {
        let mut outward = profile.samples.clone();
        outward.retain(|sample| side.sign() * (sample.x - x) >= 0.0);
        if side == Side::Left {
            outward.reverse();
        }
        outward
    };

    let mut candidates = Vec::new();
    // The model of a sponge was fitted only down to the round-off of doubles.
    if let Some(barrier) = profile.barrier
        && problem.mode.precision == Precision::Double
    {
        let last = Sides {
            left: points.left.min(barrier.left),
            right: points.right.max(barrier.right),
        }[side];
        let sponge = sponge(problem, &beyond(last), side, last, sponge_accuracy);
        candidates.extend(sponge.map(Boundary::Sponge));
    }
    candidates.extend(open(
        &beyond(points[side]),
        accuracy / problem.bounds.latest,
    ));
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

/// The nearest outgoing-wave boundary, if any, among the samples of the potential U `outward` of
/// the field points.
///
/// Leaving out a region changes g by at most the integral of U over it, for each unit of time. That
/// fails where the damping or the drift amplifies a wave on its way out and back.
fn open(outward: &[PotentialSample], allowed_integral: f64) -> Option<Boundary> {
    let mut integral_beyond = 0.0;
    let mut boundary = None;
    for pair in outward.windows(2).rev() {
        let (inner, outer) = (pair[0], pair[1]);
        let scattering = inner.strengths.scattering.max(outer.strengths.scattering);
        integral_beyond += scattering * (outer.x - inner.x).abs();
        let amplifies = inner.strengths.gain.max(outer.strengths.gain) > 0.0;
        if amplifies || integral_beyond >= fitted::OPEN_SIDE_FRACTION * allowed_integral {
            break;
        }
        boundary = Some(Boundary::Open { end: inner.x });
    }
    boundary
}

/// The sponge (absorbing layer) with the nearest outer end, if one fits in the sampled range
/// `outward` of the x `last_point`.
fn sponge(
    problem: &Problem,
    outward: &[PotentialSample],
    side: Side,
    last_point: f64,
    accuracy: f64,
) -> Option<Sponge> {
    let mut samples = vec![FlankSample {
        distance: 0.0,
        value: problem.profile.sample_at(last_point).value(),
    }];
    for sample in outward {
        samples.push(FlankSample {
            distance: (sample.x - last_point).abs(),
            value: sample.value(),
        });
    }
    let strength = -accuracy.min(fitted::WEAKEST_SPONGE).ln();
    Flank::new(side, last_point, samples)?.nearest_sponge(strength)
}
