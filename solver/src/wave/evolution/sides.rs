//! What happens at the left and right [boundaries](crate::wave::plan::boundary) of the grid.
//!
//! In a sponge the equation becomes `(d_t + sigma)^2 g = g_xx - U g`, so that a wave fades as it
//! passes. `sigma` rises as a Gaussian, from nothing at the start to its peak at the end.

use std::f64::consts::PI;
use std::ops::Range;

use super::layout::Layout;
use crate::wave::plan::boundary::Boundary;
use crate::wave::plan::grid::Grid;
use crate::wave::plan::sponge::Sponge;
use crate::wave::problem::coordinates::Side;

/// The sigma of a `sponge` at `x`.
fn sigma(sponge: Sponge, x: f64) -> f64 {
    let Sponge {
        start,
        end,
        strength,
    } = sponge;
    let remaining = ((end - x) / (end - start)).max(0.0);
    if remaining >= 1.0 {
        return 0.0;
    }
    // Its integral is half the strength, and a wave crosses it twice.
    let peak = strength * (strength / PI).sqrt() / (end - start).abs();
    peak * (-strength * remaining * remaining).exp()
}

/// What the sponges of a grid do at each of its sites.
pub struct Damping {
    first_site: i64,
    /// `exp(-sigma h/2) - 1`: a wave changes by this share from one level to the next.
    losses: Vec<f64>,
    /// The share of the front that survives to the site.
    surviving_front: Vec<f64>,
}

impl Damping {
    pub fn new(grid: &Grid, layout: &Layout) -> Self {
        let sites = 2 * layout.length;
        let mut damping = Self {
            first_site: layout.sites.start,
            losses: vec![0.0; sites],
            surviving_front: vec![1.0; sites],
        };
        for side in Side::BOTH {
            let Boundary::Sponge(sponge) = grid.boundaries[side] else {
                continue;
            };
            let mut site = side.whole_sign();
            let mut decay_so_far = 0.0;
            while layout.sites.contains(&site) {
                let decay = layout.half_step * sigma(sponge, layout.x(site));
                let index = damping.index(site);
                damping.losses[index] = (-decay).exp_m1();
                damping.surviving_front[index] = (-decay_so_far - decay / 2.0).exp();
                decay_so_far += decay;
                site += side.whole_sign();
            }
        }
        damping
    }

    #[inline(always)]
    fn index(&self, site: i64) -> usize {
        (site - self.first_site) as usize
    }

    pub fn loss(&self, site: i64) -> f64 {
        self.losses[self.index(site)]
    }

    /// The factor of the initial data at a `site`.
    #[inline(always)]
    pub fn surviving_front(&self, site: i64) -> f64 {
        self.surviving_front[self.index(site)]
    }
}

/// At an open boundary, carries the outermost cell outward along its null ray, if it is among these
/// `cells` of a `level`.
#[inline(always)]
pub fn let_out(
    grid: &Grid,
    layout: &Layout,
    level: usize,
    cells: Range<usize>,
    current: &[f64],
    next: &mut [f64],
) {
    for side in Side::BOTH {
        let site = grid.last_site[side];
        let is_open = matches!(grid.boundaries[side], Boundary::Open { .. });
        if is_open && (site - level as i64) % 2 == 0 && cells.contains(&layout.cell(site)) {
            let (outer, inner) = (layout.cell(site), layout.cell(site - side.whole_sign()));
            for field in 0..layout.fields {
                next[layout.place(field, outer)] = current[layout.place(field, inner)];
            }
        }
    }
}
