//! One mode's contribution to the field Phi and to the force, integrated along one worldline.

use super::history::{History, Integrand, Trial};
use crate::green::terms::{Component, ModeValue, PointPair, WithGradient};
use crate::numerics::estimate::Estimate;
use crate::numerics::legendre::Legendre;
use crate::observables::convolution::{Integral, convolve};
use crate::observables::mode_sum::{self, Term};
use crate::observables::past::Node;
use crate::wave::solve::solution::Solution;

/// The integral of one mode along one worldline.
#[derive(Clone, Copy, Default)]
pub struct ModeIntegral {
    pub integral: Integral<WithGradient>,
    /// A bound on the error of extrapolating the mode's integral to the infinite past.
    truncation: WithGradient,
}

/// `sum_l weights[l] modes[l]` for one `component`, with the error propagated from the modes.
pub fn weighted_sum(modes: &[ModeIntegral], component: Component, weights: &[f64]) -> Estimate {
    let term = |mode: &ModeIntegral| Term {
        integral: Integral {
            value: mode.integral.value[component],
            check_difference: mode.integral.check_difference[component],
            noise: mode.integral.noise[component],
        },
        truncation: mode.truncation[component],
    };
    mode_sum::weighted_sum(modes.iter().map(term), weights)
}

/// The integral of one mode along one worldline, with the results of any trial of shorter windows.
pub struct ModeResult {
    pub mode: ModeIntegral,
    pub trial: Option<Trial>,
}

/// One Green-function mode, sampled at the quadrature nodes of one worldline.
pub struct ModeOnWorldline<'a> {
    pub l: u32,
    pub base_radius: f64,
    pub nodes: &'a [Node],
    pub solution: &'a Solution,
    /// The index of the worldline's first node among the points of `solution`.
    pub first_point: usize,
}

impl ModeOnWorldline<'_> {
    /// The function that maps the mode g and its derivatives at a quadrature `node` to their
    /// contribution to the field Phi and the force.
    fn term_at(&self, node: &Node) -> impl Fn([f64; 3]) -> WithGradient + use<> {
        let (base_radius, event, weight) = (self.base_radius, node.event, node.weight);
        let points = PointPair::new(base_radius, event.radius, event.angle);
        let legendre = Legendre::of(self.l, event.angle);
        move |values| points.term(legendre, ModeValue::from_solver(values, base_radius)) * weight
    }

    /// Integrates the mode over a `history`. If `is_trial` is set, shorter windows are tried too.
    pub fn integrate(&self, history: &History, is_trial: bool) -> ModeResult {
        let term_makers = Vec::from_iter(self.nodes.iter().map(|node| self.term_at(node)));
        let weight = history.weight(self.l);
        let windowed = term_makers.iter().zip(self.nodes).map(|(term, node)| {
            let weight = weight(node.lag);
            move |values: [f64; 3]| term(values) * weight
        });
        let mut integral = convolve(self.solution, self.first_point, windowed);

        let points = (self.first_point..).zip(&term_makers);
        let integrand = Integrand {
            nodes: self.nodes,
            terms: points
                .map(|(point, term)| term(self.solution.at(point)))
                .collect(),
        };
        let trial = is_trial.then(|| Trial {
            changes: history.changes(&integrand, integral.value),
            error: in_quadrature(integral.check_difference, integral.noise),
        });
        integral.noise = in_quadrature(integral.noise, history.left_out());
        let mode = ModeIntegral {
            integral,
            truncation: history.extrapolation_error(self.l, &integrand),
        };
        ModeResult { mode, trial }
    }
}

/// Adds two independent errors in quadrature, component by component.
fn in_quadrature(first: WithGradient, second: WithGradient) -> WithGradient {
    WithGradient::from_fn(|component| first[component].hypot(second[component]))
}
