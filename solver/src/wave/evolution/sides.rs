//! What happens at the left and right [boundaries](crate::wave::plan::boundary) of the grid.
//!
//! In a sponge the equation becomes `(d_t + sigma)^2 g = g_xx - U g`, so that a wave fades as it
//! passes. `sigma` rises as a Gaussian, from nothing at the start to its peak at the end.

use std::f64::consts::PI;

use super::layout::Layout;
use crate::wave::plan::boundary::Boundary;
use crate::wave::plan::grid::Grid;
use crate::wave::problem::coordinates::Side;

/// The sigma of a `boundary` at `x`.
fn sigma(boundary: Boundary, x: f64) -> f64 {
    let Boundary::Sponge {
        start,
        end,
        strength,
    } = boundary
    else {
        return 0.0;
    };
    let remaining = ((end - x) / (end - start)).max(0.0);
    if remaining >= 1.0 {
        return 0.0;
    }
    // Its integral is half the strength, and a wave crosses it twice.
    let peak = strength * (strength / PI).sqrt() / (end - start).abs();
    peak * (-strength * remaining * remaining).exp()
}

/// `sigma h/2` at a site: a wave there shrinks by the exponential of this from one level to the
/// next.
pub fn decay(grid: &Grid, layout: &Layout, site: i64) -> f64 {
    let x = layout.x(site);
    layout.half_step * (sigma(grid.boundaries.left, x) + sigma(grid.boundaries.right, x))
}

/// The share of the front that survives to each site, by which the initial data there are scaled.
pub fn surviving_front(grid: &Grid, layout: &Layout) -> Vec<f64> {
    let mut shares = vec![1.0; 2 * layout.length];
    for side in Side::BOTH {
        if !matches!(grid.boundaries[side], Boundary::Sponge { .. }) {
            continue;
        }
        let mut site = side.whole_sign();
        let mut decay_so_far = 0.0;
        while layout.sites.contains(&site) {
            let here = decay(grid, layout, site);
            shares[(site - layout.sites.start) as usize] = (-decay_so_far - here / 2.0).exp();
            decay_so_far += here;
            site += side.whole_sign();
        }
    }
    shares
}

/// At an open boundary, carries the outermost cell outward along its null ray.
#[inline(always)]
pub fn let_out(grid: &Grid, layout: &Layout, level: usize, current: &[f64], next: &mut [f64]) {
    for side in Side::BOTH {
        let site = grid.last_site[side];
        let is_on_level = (site - level as i64) % 2 == 0;
        if is_on_level && matches!(grid.boundaries[side], Boundary::Open { .. }) {
            let (outer, inner) = (layout.cell(site), layout.cell(site - side.whole_sign()));
            for field in 0..layout.fields {
                next[layout.place(field, outer)] = current[layout.place(field, inner)];
            }
        }
    }
}
