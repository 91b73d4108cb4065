//! Where the sites of a level are kept in its array.
//!
//! A level has only the sites of its own parity, and each of those is one cell. The fields follow
//! one another, each with zeros on both sides for the stencil and the interpolation to read:
//!
//! ```text
//! | padding | cells of g | padding | padding | cells of g_x0 | padding |
//! |<---------- stride ------------>|
//! ```

use std::ops::Range;

use crate::numerics::simd::Aligned;
use crate::wave::plan::grid::Grid;
use crate::wave::scheme::BLOCK;

pub struct Layout {
    base: f64,
    /// `tau = h/2`, the distance from one site or level to the next.
    pub half_step: f64,
    /// The sites that have cells. It starts at an even one, and is a whole number of blocks.
    pub sites: Range<i64>,
    /// The cells of one level.
    pub length: usize,
    padding: usize,
    /// From one field to the next.
    pub stride: usize,
    pub fields: usize,
}

impl Layout {
    pub fn new(grid: &Grid, base: f64, fields: usize) -> Self {
        let first_site = grid.last_site.left.div_euclid(2) * 2;
        let length = ((grid.last_site.right - first_site) as usize / 2 + 1).next_multiple_of(BLOCK);
        let padding = grid
            .scheme
            .order()
            .max(grid.widths.x)
            .next_multiple_of(BLOCK);
        Self {
            base,
            half_step: grid.step / 2.0,
            sites: first_site..first_site + 2 * length as i64,
            length,
            padding,
            stride: length + 2 * padding,
            fields,
        }
    }

    pub fn empty_level(&self) -> Aligned {
        Aligned::zeros(self.stride * self.fields)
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

    /// The site of a `cell` on the levels of this `parity`.
    #[inline(always)]
    pub fn site(&self, parity: usize, cell: usize) -> i64 {
        self.sites.start + (2 * cell + parity) as i64
    }

    /// The index of one `field` of a `cell` in the array of a level.
    #[inline(always)]
    pub fn place(&self, field: usize, cell: usize) -> usize {
        field * self.stride + self.padding + cell
    }

    /// The cells of a `level` that are among these `sites`.
    #[inline(always)]
    pub fn cells(&self, level: usize, sites: Range<i64>) -> Range<usize> {
        let first_cell_from = |site: i64| {
            let rounded_up = site - self.sites.start + 1 - (level % 2) as i64;
            (rounded_up.max(0) as usize / 2).min(self.length)
        };
        first_cell_from(sites.start)..first_cell_from(sites.end.max(sites.start))
    }
}
