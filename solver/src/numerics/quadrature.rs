//! Gauss-Legendre panels for oscillating integrands, and the window that ends them.

use std::f64::consts::PI;
use std::sync::LazyLock;

use super::legendre::legendre_of;

/// Nodes of a panel.
pub const NODES: usize = 32;
/// A panel integrates this many radians of a wave to round-off.
pub const PANEL_PHASE: f64 = 44.0;

/// The nodes and weights on [0, 1], by Newton's method in the angle.
static RULE: LazyLock<[(f64, f64); NODES]> = LazyLock::new(|| {
    std::array::from_fn(|i| {
        let mut angle = PI * (i as f64 + 0.75) / (NODES as f64 + 0.5);
        let mut slope = 0.0;
        for _ in 0..6 {
            let (value, in_z) = legendre_of(NODES as u32, angle);
            slope = -angle.sin() * in_z;
            angle -= value / slope;
        }
        ((angle / 2.0).sin().powi(2), (slope * slope).recip())
    })
});

/// The nodes and weights of one panel.
pub fn panel(start: f64, end: f64) -> impl Iterator<Item = (f64, f64)> {
    RULE.iter()
        .map(move |(node, weight)| (start + (end - start) * node, (end - start) * weight))
}

/// The nodes and weights of panels from `start` to `end`, none wider than `widest` is at its ends or middle.
pub fn panels(
    start: f64,
    end: f64,
    widest: impl Fn(f64) -> f64,
) -> impl Iterator<Item = (f64, f64)> {
    let mut position = start;
    let spans = std::iter::from_fn(move || {
        let from = position;
        let mut width = widest(from).min(end - from);
        if width.is_nan() || from + width <= from {
            return None;
        }
        while widest(from + width / 2.0).min(widest(from + width)) < 0.9 * width {
            width *= 0.8;
        }
        position = if width == end - from {
            end
        } else {
            from + width
        };
        Some((from, position))
    });
    spans.flat_map(|(from, to)| panel(from, to))
}

/// Falls smoothly from 1, for a `share` of its length below 0.2, to 0 at the whole length.
///
/// Of a wave of frequency omega it leaves `exp(-(0.035 omega length)^2)`.
pub fn window(share: f64) -> f64 {
    libm::erfc((share - 0.6) / 0.07) / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn panels_integrate_their_phase_to_round_off() {
        let integral: f64 = panels(0.0, 100.0, |_| PANEL_PHASE)
            .map(|(t, weight)| weight * t.cos())
            .sum();
        assert!((integral - 100_f64.sin()).abs() < 1e-13);
    }
}
