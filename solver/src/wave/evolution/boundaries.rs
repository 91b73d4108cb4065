//! The conditions at the left and right [boundaries](crate::wave::plan::boundary) of the grid.
//!
//! In a sponge (absorbing layer) the equation becomes `(d_t + sigma)^2 g = g_xx - U g`, for the
//! mode g and potential U, which damps the waves. The rate `sigma` rises as a Gaussian, from about
//! zero at the start to a peak at the end.

use std::f64::consts::PI;
use std::ops::Range;

use super::layout::Layout;
use crate::wave::plan::boundary::Boundary;
use crate::wave::plan::grid::Grid;
use crate::wave::plan::sponge::Sponge;
use crate::wave::problem::coordinates::Side;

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
    // The integral of the damping rate sigma over the sponge (absorbing layer) is `strength / 2`,
    // since a wave crosses it twice.
    let peak = strength * (strength / PI).sqrt() / (end - start).abs();
    peak * (-strength * remaining * remaining).exp()
}

/// The damping by a grid's sponges (absorbing layers) at each site.
pub struct Damping {
    first_site: i64,
    /// The relative change of a damped wave in one time level, `exp(-sigma h/2) - 1`, at each site
    /// (grid value of x).
    losses: Vec<f64>,
    /// The attenuation `exp(-integral sigma dx)` of the wavefront from the base point to each site
    /// (grid value of x).
    front_attenuation: Vec<f64>,
}

impl Damping {
    pub fn new(grid: &Grid, layout: &Layout) -> Self {
        let sites = 2 * layout.length;
        let mut damping = Self {
            first_site: layout.sites.start,
            losses: vec![0.0; sites],
            front_attenuation: vec![1.0; sites],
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
                damping.front_attenuation[index] = (-decay_so_far - decay / 2.0).exp();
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

    #[inline(always)]
    pub fn front_attenuation(&self, site: i64) -> f64 {
        self.front_attenuation[self.index(site)]
    }
}

/// Applies the outgoing-wave condition at each open boundary, if its cell is among these `cells` of
/// a `level`: the boundary cell copies its inner neighbour on the previous level.
#[inline(always)]
pub fn apply_open_boundaries(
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
