//! Which points of the null grid are evolved, and where they are kept.
//!
//! The point (i, j) is at `a = ih`, `b = jh`. Its level is `i + j`, at `t = level h/2`, and its site
//! is `j - i`, at `x = x0 + site h/2`. A level holds only the sites of its own parity.

use std::ops::Range;

use super::edges::Edge;
use super::scheme::{Scheme, Stencil};

/// Cells are updated in blocks of this many.
pub const BLOCK: usize = 32;

/// One run's grid.
#[derive(Clone, Debug)]
pub struct Grid {
    pub scheme: Scheme,
    pub step: f64,
    /// The absolute error that it aims for.
    pub accuracy: f64,
    /// The first ray that is evolved. Those before it are the strip.
    pub strip: usize,
    /// The largest i and j.
    pub extent: [usize; 2],
    /// The last level.
    pub levels: usize,
    /// The left and right edges.
    pub edges: [Edge; 2],
    /// The lowest and highest site.
    pub sites: [i64; 2],
    /// Points of the interpolation in x, and in t.
    pub widths: [usize; 2],
    /// Points that are shallower than this are read from the collocation.
    pub shallowest: f64,
    /// Lower orders, each to take over once the field is below its size.
    pub stages: Vec<(f64, Scheme)>,
}

impl Grid {
    /// The rays of the strip that the stencil reads.
    pub fn data_rays(&self) -> Range<usize> {
        self.strip - self.scheme.data_rays()..self.strip
    }

    /// One past the largest index along the outgoing arm of the strip, and along the ingoing one.
    pub fn arm_lengths(&self) -> [usize; 2] {
        let length = |extent: usize, site: i64| {
            extent
                .min(site.unsigned_abs() as usize + self.strip)
                .max(self.strip)
                + 1
        };
        [
            length(self.extent[1], self.sites[1]),
            length(self.extent[0], self.sites[0]),
        ]
    }

    /// The sites of a `level` whose i and j are at least `ray`.
    #[inline(always)]
    pub fn window(&self, level: usize, ray: usize) -> Range<i64> {
        let (level, front) = (level as i64, level as i64 - 2 * ray as i64);
        let low = (-front)
            .max(level - 2 * self.extent[0] as i64)
            .max(self.sites[0]);
        low..front
            .min(2 * self.extent[1] as i64 - level)
            .min(self.sites[1])
            + 1
    }

    /// Whether neither edge moves with the light cone.
    pub fn is_enclosed(&self) -> bool {
        !self.edges.contains(&Edge::Causal)
    }

    /// About how many cells are updated, with the rounding to blocks.
    pub fn cells(&self) -> f64 {
        const SLICES: usize = 16;
        let levels = self.levels.saturating_sub(2 * self.strip) as f64;
        let width = |slice: usize| {
            let level = 2 * self.strip + (levels * (slice as f64 + 0.5) / SLICES as f64) as usize;
            let window = self.window(level, self.strip);
            (window.end - window.start).max(0) as f64 / 2.0 + BLOCK as f64
        };
        levels * (0..SLICES).map(width).sum::<f64>() / SLICES as f64
    }

    /// What a cell costs, against one of order 24 with one field. The figures are the benchmarks'.
    pub fn cell_cost(&self, fields: usize) -> f64 {
        let order = self.scheme.order() as f64;
        match self.scheme.stencil() {
            Stencil::Centred => (3.0 + order) / 27.0 * (0.3 + 0.7 * fields as f64),
            Stencil::OneSided => (10.0 + order * order) / 60.0 * fields as f64,
        }
    }

    /// About how many bytes a run takes: weights or past levels, and the rays. While the order is
    /// lowered there are two sets of weights.
    pub fn memory(&self, fields: usize) -> f64 {
        let sites = (self.sites[1] - self.sites[0]) as f64;
        let rays = self.arm_lengths().iter().sum::<usize>() as f64 * self.scheme.data_rays() as f64;
        8.0 * (sites * (2 * self.scheme.order() + 3 + fields) as f64 + rays * fields as f64)
    }
}

/// Where sites are in the array of a level. Each field has `pad` zeros on both sides of its cells.
pub struct Layout {
    base: f64,
    pub half_step: f64,
    /// The sites that have cells. It starts at an even one, and is a whole number of blocks.
    pub sites: Range<i64>,
    /// Cells of one parity.
    pub length: usize,
    pub pad: usize,
    /// From one field to the next.
    pub stride: usize,
    pub fields: usize,
}

impl Layout {
    pub fn new(grid: &Grid, base: f64, fields: usize) -> Self {
        let start = grid.sites[0].div_euclid(2) * 2;
        let length = ((grid.sites[1] - start) as usize / 2 + 1).next_multiple_of(BLOCK);
        let pad = grid
            .scheme
            .order()
            .max(grid.widths[0])
            .next_multiple_of(BLOCK);
        let sites = start..start + 2 * length as i64;
        Self {
            base,
            half_step: grid.step / 2.0,
            sites,
            length,
            pad,
            stride: length + 2 * pad,
            fields,
        }
    }

    /// x at a site, rounded once.
    #[inline(always)]
    pub fn x(&self, site: i64) -> f64 {
        (site as f64).mul_add(self.half_step, self.base)
    }

    #[inline(always)]
    pub fn cell(&self, site: i64) -> usize {
        (site - self.sites.start) as usize / 2
    }

    #[inline(always)]
    pub fn site(&self, parity: usize, cell: usize) -> i64 {
        self.sites.start + (2 * cell + parity) as i64
    }

    /// The cells of a `level` that are in a `window` of sites.
    #[inline(always)]
    pub fn cells(&self, level: usize, window: Range<i64>) -> Range<usize> {
        let first_from = |site: i64| {
            ((site - self.sites.start + 1 - (level % 2) as i64).max(0) as usize / 2)
                .min(self.length)
        };
        first_from(window.start)..first_from(window.end.max(window.start))
    }
}
