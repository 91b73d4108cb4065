//! Which points of the null grid are evolved.
//!
//! The point (i, j) is at the null coordinates `a = ih`, `b = jh`. Its level is `i + j`, at
//! `t = level h/2`, and its site is `j - i`, at `x = x0 + site h/2`. A level holds only the sites
//! of its own parity. The points with one value of the smaller index make up a ray, which has an
//! arm along each side of the light cone.
//!
//! ```text
//!     site     -3    -2    -1     0     1     2     3
//!     level 0                   (0,0)
//!     level 1             (1,0)       (0,1)
//!     level 2       (2,0)       (1,1)       (0,2)              (1,1) starts ray 1
//!     level 3 (3,0)       (2,1)       (1,2)       (0,3)        the outermost points are ray 0
//! ```

use std::ops::Range;

use super::boundary::Boundary;
use super::fitted;
use crate::wave::problem::Mode;
use crate::wave::problem::coordinates::{Null, Sides};
use crate::wave::scheme::{BLOCK, Scheme, Stencil};

/// The number of nodes of the interpolation in each direction.
#[derive(Clone, Copy, Debug)]
pub struct InterpolationWidths {
    pub x: usize,
    pub t: usize,
}

impl InterpolationWidths {
    /// The greatest distance, in steps along either null coordinate, from a point to one of its
    /// interpolation nodes.
    pub fn radius(self) -> f64 {
        self.x as f64 / 2.0 + self.t as f64 / 4.0 + 1.0
    }
}

/// A scheme of lower order, which takes over once the field has decayed enough.
#[derive(Clone, Copy, Debug)]
pub struct OrderDrop {
    /// The threshold: the scheme is used once the whole field is smaller in absolute value.
    pub below: f64,
    pub scheme: Scheme,
}

/// The number of cells by which the grid of a `scheme` extends past the points' domain of
/// dependence.
pub fn margin_in_cells(scheme: Scheme) -> f64 {
    match scheme.stencil() {
        Stencil::Centred => fitted::MARGIN_PER_ORDER * scheme.order() as f64,
        Stencil::OneSided => 0.0,
    }
}

/// One run's grid.
#[derive(Clone, Debug)]
pub struct Grid {
    pub scheme: Scheme,
    /// The step h in each null coordinate.
    pub step: f64,
    /// The target absolute error of the run.
    pub accuracy: f64,
    /// The first ray (line of constant depth behind the light cone) that is evolved. Shallower rays
    /// form the strip of initial data.
    pub first_ray: usize,
    /// The largest grid indices i and j, where the null coordinates are `a = ih` and `b = jh`.
    pub last_index: Null<usize>,
    pub last_level: usize,
    pub boundaries: Sides<Boundary>,
    /// The lowest and highest grid index in x, `j - i`.
    pub last_site: Sides<i64>,
    pub widths: InterpolationWidths,
    /// The depth behind the cone below which points are computed by collocation, not from the grid.
    pub collocated_depth: f64,
    /// The lower-order schemes to switch to as the field decays, from the highest order down.
    pub order_drops: Vec<OrderDrop>,
}

impl Grid {
    /// The number of [halves](crate::wave::problem::couplings) that the grid holds for a `mode`. A
    /// one-sided stencil needs no g_t, even with damping.
    pub fn halves(&self, mode: &Mode) -> usize {
        match self.scheme.stencil() {
            Stencil::Centred => mode.couplings.halves,
            Stencil::OneSided => 1,
        }
    }

    pub fn strip(&self) -> f64 {
        self.first_ray as f64 * self.step
    }

    /// The rays (grid lines parallel to the light cone) that the stencil reads as initial data.
    pub fn data_rays(&self) -> Range<usize> {
        self.first_ray - self.scheme.rays_read()..self.first_ray
    }

    /// One more than the largest grid index along the strip of initial data, on each side of the
    /// base point.
    pub fn arm_lengths(&self) -> Sides<usize> {
        Sides::from_fn(|side| {
            let at_last_site = self.last_site[side].unsigned_abs() as usize + self.first_ray;
            self.last_index[side.along()]
                .min(at_last_site)
                .max(self.first_ray)
                + 1
        })
    }

    /// The sites (grid indices in x) of a time `level` whose depth behind the light cone is at
    /// least `ray` steps.
    #[inline(always)]
    pub fn sites_from_ray(&self, level: usize, ray: usize) -> Range<i64> {
        let level = level as i64;
        let on_ray = level - 2 * ray as i64;
        let at_last_i = level - 2 * self.last_index.a as i64;
        let at_last_j = 2 * self.last_index.b as i64 - level;
        let lowest = (-on_ray).max(at_last_i).max(self.last_site.left);
        let highest = on_ray.min(at_last_j).min(self.last_site.right);
        lowest..highest + 1
    }

    pub fn site_count(&self) -> f64 {
        (self.last_site.right - self.last_site.left) as f64
    }

    /// Whether both sides end at a fixed x, in a sponge (absorbing layer) or an open boundary, and
    /// not at the light cone.
    pub fn is_enclosed(&self) -> bool {
        self.boundaries.left != Boundary::Causal && self.boundaries.right != Boundary::Causal
    }

    /// An estimate of the number of cell updates, including the rounding of each level to whole
    /// blocks.
    pub fn cells(&self) -> f64 {
        /// The number of time levels that are sampled to estimate the mean width of the grid.
        const MEASURED: usize = 16;
        let first_level = 2 * self.first_ray;
        let levels = self.last_level.saturating_sub(first_level) as f64;
        let mut total_width = 0.0;
        for index in 0..MEASURED {
            let level = first_level + (levels * (index as f64 + 0.5) / MEASURED as f64) as usize;
            let sites = self.sites_from_ray(level, self.first_ray);
            total_width += (sites.end - sites.start).max(0) as f64 / 2.0 + BLOCK as f64;
        }
        levels * total_width / MEASURED as f64
    }
}
