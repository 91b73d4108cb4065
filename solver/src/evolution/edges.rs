//! The left and right edges of the grid.
//!
//! In a sponge the equation becomes `(d_t + sigma)^2 g = g_xx - U g`, so that a wave fades as it
//! passes. `sigma` rises as a Gaussian, from nothing at the start to its peak at the end.

use super::grid::{Grid, Layout};

/// How the grid ends on one side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edge {
    /// It takes in everything that can reach a point.
    Causal,
    /// U is negligible beyond this x, so waves leave freely.
    Open(f64),
    /// Waves are absorbed between two values of x, and come back weaker by `exp(-strength)`.
    Sponge { start: f64, end: f64, strength: f64 },
}

impl Edge {
    /// Where the grid stops, if it does.
    pub fn end(self) -> Option<f64> {
        match self {
            Self::Causal => None,
            Self::Open(end) | Self::Sponge { end, .. } => Some(end),
        }
    }

    fn damping(self, x: f64) -> f64 {
        let Self::Sponge {
            start,
            end,
            strength,
        } = self
        else {
            return 0.0;
        };
        let remaining = ((end - x) / (end - start)).max(0.0);
        if remaining >= 1.0 {
            return 0.0;
        }
        // Its integral is strength / 2.
        let peak = strength * (strength / std::f64::consts::PI).sqrt() / (end - start).abs();
        peak * (-strength * remaining * remaining).exp()
    }
}

/// `sigma h/2` at a site: a wave there shrinks by the exponential of this from one level to the next.
pub fn decay(grid: &Grid, layout: &Layout, site: i64) -> f64 {
    layout.half_step
        * grid
            .edges
            .iter()
            .map(|edge| edge.damping(layout.x(site)))
            .sum::<f64>()
}

/// The share of the front that survives to each site, by which the initial data there are scaled.
pub fn survival(grid: &Grid, layout: &Layout) -> Vec<f64> {
    let mut shares = vec![1.0; 2 * layout.length];
    for (edge, direction) in grid.edges.iter().zip([-1, 1]) {
        let (mut site, mut exponent) = (direction, 0.0);
        while matches!(edge, Edge::Sponge { .. }) && layout.sites.contains(&site) {
            let here = decay(grid, layout, site);
            shares[(site - layout.sites.start) as usize] = (-exponent - here / 2.0).exp();
            exponent += here;
            site += direction;
        }
    }
    shares
}

/// At an open edge, carries the outermost cell outward along its null ray.
#[inline(always)]
pub fn let_out(grid: &Grid, layout: &Layout, level: usize, current: &[f64], next: &mut [f64]) {
    for side in (0..2).filter(|&side| matches!(grid.edges[side], Edge::Open(_))) {
        let (site, inward) = (grid.sites[side], if side == 0 { 1 } else { -1 });
        if (site - level as i64) % 2 == 0 {
            for start in (0..layout.fields).map(|field| field * layout.stride + layout.pad) {
                next[start + layout.cell(site)] = current[start + layout.cell(site + inward)];
            }
        }
    }
}
