//! Gauss-Legendre panels for oscillating integrands, and the window that ends them.

use std::f64::consts::PI;
use std::sync::LazyLock;

use super::legendre::Legendre;

/// Nodes of a panel.
pub const PANEL_NODES: usize = 32;
/// A panel integrates this many radians of a wave to round-off.
pub const PANEL_PHASE: f64 = 44.0;
/// A panel is too wide if the width that is allowed somewhere on it is below this share of its own.
const WIDTH_SLACK: f64 = 0.9;
/// It then shrinks by this factor, and is tried again.
const SHRINKING: f64 = 0.8;
/// The window has fallen to 1/2 at this share of its length.
const WINDOW_MIDDLE: f64 = 0.6;
/// The width of its error function, as a share of its length.
const WINDOW_WIDTH: f64 = 0.07;

/// A place at which an integrand is sampled, and its weight in the integral.
#[derive(Clone, Copy)]
pub struct Node {
    pub place: f64,
    pub weight: f64,
}

/// The rule on [0, 1].
static RULE: LazyLock<[Node; PANEL_NODES]> = LazyLock::new(|| std::array::from_fn(gauss_node));

/// Node i on [0, 1], by Newton's method in the angle.
fn gauss_node(i: usize) -> Node {
    const NEWTON_STEPS: usize = 6;
    let mut angle = PI * (i as f64 + 0.75) / (PANEL_NODES as f64 + 0.5);
    let mut slope = 0.0;
    for _ in 0..NEWTON_STEPS {
        let legendre = Legendre::of(PANEL_NODES as u32, angle);
        slope = -angle.sin() * legendre.slope;
        angle -= legendre.value / slope;
    }
    Node {
        place: (angle / 2.0).sin().powi(2),
        weight: (slope * slope).recip(),
    }
}

/// The nodes of one panel.
pub fn panel(start: f64, end: f64) -> impl Iterator<Item = Node> {
    let width = end - start;
    RULE.iter().map(move |node| Node {
        place: start + width * node.place,
        weight: width * node.weight,
    })
}

/// The nodes of panels from `start` to `end`. None is much wider than `widest` is at its ends or
/// its middle.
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

/// Falls smoothly from 1, for a `share` of its length below 0.2, to 0 at the whole length.
///
/// Of a wave of frequency omega it leaves `exp(-(0.035 omega length)^2)`.
pub fn window(share: f64) -> f64 {
    libm::erfc((share - WINDOW_MIDDLE) / WINDOW_WIDTH) / 2.0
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
