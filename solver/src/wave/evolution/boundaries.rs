//! The conditions at the left and right [boundaries](crate::wave::plan::boundary) of the grid.
//!
//! In a sponge (absorbing layer) the equation becomes `(d_t + sigma)^2 g = g_xx - U g`, for the
//! mode g and potential U, which damps the waves. The rate `sigma` rises as a Gaussian, from about
//! zero at the start to a peak at the end.

use std::f64::consts::PI;
use std::ops::Range;

use super::layout::Layout;
use crate::numerics::real::Real;
use crate::wave::plan::boundary::Boundary;
use crate::wave::plan::grid::Grid;
use crate::wave::plan::sponge::Sponge;
use crate::wave::problem::Mode;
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

/// An outgoing-wave boundary, where the last cell takes the wave from its inner neighbour on the
/// previous level.
pub struct OpenBoundary<T> {
    side: Side,
    site: i64,
    /// For each field of the last cell, the fields of its neighbour that it takes, with their
    /// factors. On its way the wave is multiplied by `exp(-tau (A + sigma B))`, for the damping A,
    /// the drift B, half the step tau and the wave's direction sigma.
    sources: Vec<Vec<(usize, T)>>,
}

impl<T: Real> OpenBoundary<T> {
    /// The open boundaries of a `grid`.
    pub fn of_grid(mode: &Mode, grid: &Grid, layout: &Layout) -> Vec<Self> {
        /// The number of terms of an exponential series that reach round-off at any stable step.
        const TERMS: u32 = 40;
        let (matrices, fields, channels) = (&mode.matrices, &mode.fields, mode.fields.channels());
        let at_side = |side: Side| {
            let (site, terms) = (
                grid.last_site[side],
                &matrices.null_form.along[side.along()],
            );
            let local = if terms.is_empty() {
                matrices.zeros()
            } else {
                matrices.at(layout.x::<T>(site))
            };
            // Each column of the exponential is summed by Horner's rule.
            let column = |from: usize| {
                let unit = |to: usize| T::from(f64::from(to == from));
                (1..=TERMS)
                    .rev()
                    .fold(Vec::from_iter((0..channels).map(unit)), |sum, n| {
                        let product =
                            |to: usize| local.product(terms, 0, to, |channel| sum[channel]);
                        (0..channels)
                            .map(|to| unit(to) - product(to) * layout.half_step / f64::from(n))
                            .collect()
                    })
            };
            let columns = Vec::from_iter((0..channels).map(column));
            let mut sources = vec![Vec::new(); layout.fields];
            for half in (0..layout.fields).step_by(fields.count()) {
                for (vector, to) in
                    (0..fields.count()).map(|index| (index / channels, index % channels))
                {
                    let field = |channel: usize| half + fields.index(vector, channel);
                    let taken = (0..channels).map(|from| (field(from), columns[from][to]));
                    sources[field(to)] = taken
                        .filter(|&(_, factor)| factor != T::default())
                        .collect();
                }
            }
            Self {
                side,
                site,
                sources,
            }
        };
        let is_open = |side: &Side| matches!(grid.boundaries[*side], Boundary::Open { .. });
        Side::BOTH
            .into_iter()
            .filter(is_open)
            .map(at_side)
            .collect()
    }

    /// Sets the last cell of a `level`, if it is among these `cells`.
    #[inline(always)]
    pub fn apply(
        &self,
        layout: &Layout,
        level: usize,
        cells: &Range<usize>,
        current: &[T],
        next: &mut [T],
    ) {
        let Self { side, site, .. } = *self;
        if (site - level as i64) % 2 == 0 && cells.contains(&layout.cell(site)) {
            let (outer, inner) = (layout.cell(site), layout.cell(site - side.whole_sign()));
            for (field, sources) in self.sources.iter().enumerate() {
                let terms = sources
                    .iter()
                    .map(|&(from, factor)| factor * current[layout.place(from, inner)]);
                next[layout.place(field, outer)] = terms.fold(T::default(), |sum, term| sum + term);
            }
        }
    }
}
