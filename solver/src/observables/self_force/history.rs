//! How far back a mode is integrated, and how its integral is ended.
//!
//! The lowest modes are integrated over the [whole past](super::whole_past), where the solver gives
//! their exact tails. A higher mode oscillates faster along the worldline and has a weaker tail, so
//! a smooth window may end its integral far sooner. How soon is measured: a window that changes two
//! modes by less than their own errors serves all the higher ones.
//!
//! That inference fails for a brief event on the worldline, whose high frequencies may excite only
//! high modes. So no window starts to fall before such an event, as long as its ringing lasts.

use std::ops::Range;

use super::fitted;
use super::whole_past::WholePast;
use crate::green::terms::{Component, WithGradient};
use crate::numerics::quadrature;
use crate::numerics::series::largest;
use crate::observables::convolution::Terms;
use crate::observables::fade::Fade;
use crate::observables::past::{Node, Past};

/// Each fade that is tried ends at this share of the lag at which the last one did.
const SHORTENING: f64 = 0.88;
/// For each end, fades are tried that take up these shares of the history.
const SHARES_FADED: [f64; 5] = [1.0, 0.6, 0.3, 0.15, 0.07];
/// No history is shorter than this.
const SHORTEST: f64 = 1.0;

/// The part of a worldline's past over which some modes are integrated.
#[derive(Clone, Copy)]
pub enum History {
    /// All of it.
    Whole(WholePast),
    /// As far as a `fade` goes. That changed lower modes by `left_out`.
    Faded { fade: Fade, left_out: WithGradient },
}

/// One mode's part of Phi and of the force at each node of a history, before any window.
pub struct Integrand<'a> {
    pub nodes: &'a [Node],
    pub terms: Vec<WithGradient>,
}

/// What one mode says of the histories that are shorter than its own.
pub struct Trial {
    /// By how much each of the [shorter fades](History::shorter_fades) changes its integral.
    pub changes: Vec<WithGradient>,
    /// The error of that integral.
    pub error: WithGradient,
}

impl History {
    /// The lag at which that of mode `l` ends.
    pub fn length(&self, l: u32) -> f64 {
        match self {
            Self::Whole(whole) => whole.length(l),
            Self::Faded { fade, .. } => fade.end,
        }
    }

    /// The nodes of the integral over the lag.
    pub fn lags(&self, past: &Past) -> impl Iterator<Item = quadrature::Node> {
        let end = self.length(past.l);
        match *self {
            Self::Whole(_) => Fade { start: end, end }.lags(past),
            Self::Faded { fade, .. } => fade.lags(past),
        }
    }

    /// The factor of the integrand of mode `l` at each lag.
    pub fn weight(&self, l: u32) -> Box<dyn Fn(f64) -> f64> {
        match *self {
            Self::Whole(whole) => {
                let mixture = whole.limit(l);
                Box::new(move |lag| mixture.weight(lag))
            }
            Self::Faded { fade, .. } => Box::new(move |lag| fade.weight(lag)),
        }
    }

    /// A bound on what the windows of the whole past leave out of the integral of mode `l`.
    pub fn extrapolation_error(&self, l: u32, integrand: &Integrand) -> WithGradient {
        let Self::Whole(whole) = self else {
            return WithGradient::default();
        };
        let mixture = whole.last_correction(l);
        let correction = integrand.sum(0..integrand.nodes.len(), |lag| mixture.weight(lag));
        correction.sizes() * fitted::RICHARDSON_FACTOR + whole.unresolved(l)
    }

    /// What a fade may leave out of any mode. It varies at random from one to the next.
    pub fn left_out(&self) -> WithGradient {
        match *self {
            Self::Whole(_) => WithGradient::default(),
            Self::Faded { left_out, .. } => left_out,
        }
    }

    /// The fades that may take the place of this history, from the longest to the shortest.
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

    /// By how much each shorter fade changes the `integral` of an `integrand`.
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

    /// The shortest history that passes all these `trials`, which were made along this `past`.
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
    /// The sum of a `range` of the terms, each times the `weight` of its lag.
    fn sum(&self, range: Range<usize>, weight: impl Fn(f64) -> f64) -> WithGradient {
        let mut sum = WithGradient::default();
        for index in range {
            sum = sum + self.terms[index] * weight(self.nodes[index].lag);
        }
        sum
    }
}
