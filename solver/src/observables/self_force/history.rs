//! The history of a mode: how far into the past it is integrated, and the window that ends the
//! integral.
//!
//! The lowest modes are integrated over the [whole past](super::whole_past), where the solver gives
//! their exact late-time tails. A higher mode oscillates faster along the worldline and has a
//! weaker tail, so a smooth window (a fade) may end its integral far sooner. The length is found by
//! trial: a window that changes two modes by less than their own errors is used for all higher l.
//!
//! The trial can mislead if the worldline has a brief event, whose high frequencies may excite only
//! high l. While such an event's ring-down lasts, every window therefore stays flat back to the
//! event.

use std::ops::Range;

use super::fitted;
use super::whole_past::WholePast;
use crate::green::terms::{Component, WithGradient};
use crate::numerics::quadrature;
use crate::numerics::series::largest;
use crate::observables::convolution::Terms;
use crate::observables::fade::Fade;
use crate::observables::past::{Node, Past};

/// The ratio of the lengths of successive trial windows, in the search for a shorter integral over
/// the past.
const SHORTENING: f64 = 0.88;
/// The trial values for the fraction of a window's length over which it falls from 1 to 0.
const SHARES_FADED: [f64; 5] = [1.0, 0.6, 0.3, 0.15, 0.07];
/// The shortest time over which a mode is integrated into the past.
const SHORTEST: f64 = 1.0;

/// The part of a worldline's past over which some modes are integrated.
#[derive(Clone, Copy)]
pub enum History {
    /// The whole past, by Richardson extrapolation in the length of the window.
    Whole(WholePast),
    /// The past under a smooth window, `fade`. Using that window changed the trial modes by
    /// `left_out`.
    Faded { fade: Fade, left_out: WithGradient },
}

/// One mode's contribution to the field Phi and to the force at each quadrature node, before any
/// window is applied.
pub struct Integrand<'a> {
    pub nodes: &'a [Node],
    pub terms: Vec<WithGradient>,
}

/// The result of trying shorter windows on one mode's integral over the past.
pub struct Trial {
    /// The change in the mode's integral under each of the [shorter
    /// windows](History::shorter_fades).
    pub changes: Vec<WithGradient>,
    /// The error of the mode's integral under its current window.
    pub error: WithGradient,
}

impl History {
    /// The lag (time before the base point) at which the integral of mode `l` over the past ends.
    pub fn length(&self, l: u32) -> f64 {
        match self {
            Self::Whole(whole) => whole.length(l),
            Self::Faded { fade, .. } => fade.end,
        }
    }

    /// The quadrature nodes of the integral over the lag (time before the base point).
    pub fn lags(&self, past: &Past) -> impl Iterator<Item = quadrature::Node> {
        let end = self.length(past.l);
        match *self {
            Self::Whole(_) => Fade { start: end, end }.lags(past),
            Self::Faded { fade, .. } => fade.lags(past),
        }
    }

    /// The window that multiplies the integrand of mode `l`, as a function of the lag (time before
    /// the base point).
    pub fn weight(&self, l: u32) -> Box<dyn Fn(f64) -> f64> {
        match *self {
            Self::Whole(whole) => {
                let mixture = whole.limit(l);
                Box::new(move |lag| mixture.weight(lag))
            }
            Self::Faded { fade, .. } => Box::new(move |lag| fade.weight(lag)),
        }
    }

    /// A bound on the error of extrapolating the integral of mode `l` to the infinite past.
    pub fn extrapolation_error(&self, l: u32, integrand: &Integrand) -> WithGradient {
        let Self::Whole(whole) = self else {
            return WithGradient::default();
        };
        let mixture = whole.last_correction(l);
        let correction = integrand.sum(0..integrand.nodes.len(), |lag| mixture.weight(lag));
        correction.sizes() * fitted::RICHARDSON_FACTOR + whole.unresolved(l)
    }

    /// The estimated truncation error of the smooth window, for any mode. It varies at random with
    /// l.
    pub fn left_out(&self) -> WithGradient {
        match *self {
            Self::Whole(_) => WithGradient::default(),
            Self::Faded { left_out, .. } => left_out,
        }
    }

    /// The shorter windows that are candidates to replace this history, from the longest to the
    /// shortest.
    fn shorter_fades(&self) -> Vec<Fade> {
        let mut fades = Vec::new();
        let mut end = SHORTENING * self.length(1);
        while end > SHORTEST {
            let fade = |share: f64| Fade {
                start: (1.0 - share) * end,
                end,
            };
            fades.extend(SHARES_FADED.map(fade));
            end *= SHORTENING;
        }
        fades
    }

    /// The change in the `integral` of an `integrand` under each shorter candidate window.
    pub fn changes(&self, integrand: &Integrand, integral: WithGradient) -> Vec<WithGradient> {
        let mut running_sums = vec![WithGradient::default()];
        for (index, &term) in integrand.terms.iter().enumerate() {
            running_sums.push(running_sums[index] + term);
        }
        let nodes_before = |lag: f64| integrand.nodes.partition_point(|node| node.lag < lag);
        let change = |fade: Fade| {
            let fading = nodes_before(fade.start)..nodes_before(fade.end);
            let flat = running_sums[fading.start];
            flat + integral * -1.0 + integrand.sum(fading, |lag| fade.weight(lag))
        };
        self.shorter_fades().into_iter().map(change).collect()
    }

    /// The shortest window that changes the modes of the `trials`, along this `past`, by no more
    /// than their errors. If there is none, the history is unchanged.
    pub fn shortened(self, trials: &[Trial], past: &Past) -> Self {
        let (base_radius, earliest_start) = (past.base_radius, past.reach_of_brief_events());
        let size = |of: WithGradient| {
            let gradient = of.gradient;
            largest([
                of.value / base_radius,
                gradient.t,
                gradient.r,
                gradient.phi / base_radius,
            ])
        };
        let allowed = largest(trials.iter().map(|trial| size(trial.error)));
        for (index, fade) in self.shorter_fades().into_iter().enumerate().rev() {
            let largest_change =
                |part: Component| largest(trials.iter().map(|trial| trial.changes[index][part]));
            let left_out = WithGradient::from_fn(largest_change);
            if fade.start >= earliest_start && size(left_out) <= allowed {
                return Self::Faded { fade, left_out };
            }
        }
        self
    }
}

impl Integrand<'_> {
    /// The sum of the integrand's terms in an index `range`, each multiplied by `weight(lag)`.
    fn sum(&self, range: Range<usize>, weight: impl Fn(f64) -> f64) -> WithGradient {
        let mut sum = WithGradient::default();
        for index in range {
            sum = sum + self.terms[index] * weight(self.nodes[index].lag);
        }
        sum
    }
}
