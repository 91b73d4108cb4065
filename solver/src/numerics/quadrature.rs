//! Gauss-Legendre panels for oscillating integrands, and a smooth window that cuts an integral off.

use std::f64::consts::PI;
use std::sync::LazyLock;

use super::double_double::DoubleDouble;

/// The number of Gauss-Legendre nodes in a panel.
pub const PANEL_NODES: usize = 32;
/// The largest phase, in radians, of an oscillation that one panel integrates to round-off.
pub const PANEL_PHASE: f64 = 44.0;
/// A panel is too wide if the width allowed at its middle or far end is below `WIDTH_SLACK` times
/// its own width.
const WIDTH_SLACK: f64 = 0.9;
/// The factor by which a panel that is too wide is shrunk before it is tested again.
const SHRINKING: f64 = 0.8;
/// The fraction of the window's length at which the window has fallen to 1/2.
const WINDOW_MIDDLE: f64 = 0.6;
/// The width of the error function that forms the window, as a fraction of the window's length.
const WINDOW_WIDTH: f64 = 0.07;

/// A quadrature node: a point at which the integrand is sampled, and its weight in the integral.
#[derive(Clone, Copy)]
pub struct Node {
    pub place: f64,
    pub weight: f64,
}

/// The Gauss-Legendre rule on [0, 1].
static RULE: LazyLock<Vec<Node>> = LazyLock::new(|| {
    let rounded = |(place, weight): (DoubleDouble, DoubleDouble)| Node {
        place: place.hi(),
        weight: weight.hi(),
    };
    precise_gauss_rule(PANEL_NODES)
        .into_iter()
        .map(rounded)
        .collect()
});

/// The abscissae and weights of the Gauss-Legendre rule on [0, 1] with `count` nodes, in
/// double-double.
///
/// The nodes are the roots of the Legendre polynomial P_n, found by Newton's method.
pub fn precise_gauss_rule(count: usize) -> Vec<(DoubleDouble, DoubleDouble)> {
    const NEWTON_STEPS: usize = 6;
    let n = count as f64;
    let node = |i: usize| {
        let mut x = DoubleDouble::new(-(PI * (i as f64 + 0.75) / (n + 0.5)).cos());
        let mut slope = DoubleDouble::ZERO;
        for _ in 0..NEWTON_STEPS {
            let (mut lower, mut value) = (DoubleDouble::ONE, x);
            for k in (1..count).map(|k| k as f64) {
                (lower, value) = (value, (x * value * (2.0 * k + 1.0) - lower * k) / (k + 1.0));
            }
            slope = (lower - x * value) * n / (1.0 - x * x);
            x -= value / slope;
        }
        ((x + 1.0) / 2.0, ((1.0 - x * x) * slope * slope).recip())
    };
    (0..count).map(node).collect()
}

pub fn panel(start: f64, end: f64) -> impl Iterator<Item = Node> {
    let width = end - start;
    RULE.iter().map(move |node| Node {
        place: start + width * node.place,
        weight: width * node.weight,
    })
}

/// The quadrature nodes of panels that cover `start` to `end`. No panel is much wider than the
/// function `widest` allows at the panel's ends and middle.
pub fn panels(start: f64, end: f64, widest: impl Fn(f64) -> f64) -> impl Iterator<Item = Node> {
    let mut position = start;
    let next_panel = move || {
        let from = position;
        let mut width = widest(from).min(end - from);
        if width.is_nan() || from + width <= from {
            return None;
        }
        while widest(from + width / 2.0).min(widest(from + width)) < WIDTH_SLACK * width {
            width *= SHRINKING;
        }
        position = if width == end - from {
            end
        } else {
            from + width
        };
        Some(panel(from, position))
    };
    std::iter::from_fn(next_panel).flatten()
}

/// A smooth window, as a function of the `fraction` of its length. It is 1 below 0.2, and 0 at 1.
///
/// In the integral of a wave of frequency omega, the window leaves a truncation error of
/// `exp(-(0.035 omega length)^2)`.
pub fn window(fraction: f64) -> f64 {
    libm::erfc((fraction - WINDOW_MIDDLE) / WINDOW_WIDTH) / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn panels_integrate_their_phase_to_round_off() {
        let integral: f64 = panels(0.0, 100.0, |_| PANEL_PHASE)
            .map(|node| node.weight * node.place.cos())
            .sum();
        assert!((integral - 100_f64.sin()).abs() < 1e-13);
    }
}
