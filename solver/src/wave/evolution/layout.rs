//! The memory layout of one time level of the grid.
//!
//! An even level stores only the even sites (grid values of x), and an odd level the odd ones, one
//! cell for each. The [fields](crate::wave::problem::fields), such as the mode g and its derivative
//! g_x0, follow one another, each padded with zeros for the stencil and the interpolation to read:
//!
//! ```text
//! | padding | cells of g | padding | padding | cells of g_x0 | padding |
//! |<---------- stride ------------>|
//! ```
//!
//! Cells are updated in whole blocks. With a centred scheme, the blocks of the odd levels lie half
//! a block to the right of those of the even ones, so that a [tile](super::tiles) can move by half
//! a block at each level.

use std::ops::Range;

use crate::numerics::double_double::DoubleDouble;
use crate::numerics::real::Real;
use crate::numerics::simd::Aligned;
use crate::wave::plan::grid::Grid;
use crate::wave::scheme::{BLOCK, Stencil};

pub struct Layout {
    base: DoubleDouble,
    /// Half the step, `tau = h/2`: the spacing of the grid in x, and of its time levels.
    pub half_step: f64,
    /// The range of sites (grid indices in x) that are stored. It starts at an even site.
    pub sites: Range<i64>,
    /// The number of cells in one time level.
    pub length: usize,
    /// The cell at which the first block of an odd level starts. The grid also starts at this cell.
    stagger: usize,
    padding: usize,
    /// The index offset from one field to the next in a level's array.
    pub stride: usize,
    pub fields: usize,
}

impl Layout {
    pub fn new(grid: &Grid, base: DoubleDouble, fields: usize) -> Self {
        let stagger = match grid.scheme.stencil() {
            Stencil::Centred => BLOCK / 2,
            Stencil::OneSided => 0,
        };
        let first_site = (grid.last_site.left.div_euclid(2) - stagger as i64) * 2;
        let cells = (grid.last_site.right - first_site) as usize / 2 + 1;
        let length = cells.next_multiple_of(BLOCK) + stagger;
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
            stagger,
            padding,
            stride: length + 2 * padding,
            fields,
        }
    }

    pub fn empty_level<T: Real>(&self) -> Aligned<T> {
        Aligned::zeros(self.stride * self.fields)
    }

    /// The coordinate `x = x0 + site h/2`, with a single rounding.
    #[inline(always)]
    pub fn x<T: Real>(&self, site: i64) -> T {
        T::from_precise(self.base).plus_product(site as f64, self.half_step)
    }

    #[inline(always)]
    pub fn cell(&self, site: i64) -> usize {
        (site - self.sites.start) as usize / 2
    }

    /// The site (grid index in x) of a `cell` on the time levels of this `parity`.
    #[inline(always)]
    pub fn site(&self, parity: usize, cell: usize) -> i64 {
        self.sites.start + (2 * cell + parity) as i64
    }

    /// The index of one `field` of a `cell` in the array of a level.
    #[inline(always)]
    pub fn place(&self, field: usize, cell: usize) -> usize {
        field * self.stride + self.padding + cell
    }

    /// The first cell of a `block` on the levels of this `parity`.
    #[inline(always)]
    pub fn first_cell(&self, parity: usize, block: usize) -> usize {
        block * BLOCK + parity * self.stagger
    }

    #[inline(always)]
    pub fn blocks(&self, parity: usize, cells: Range<usize>) -> Range<usize> {
        let origin = self.first_cell(parity, 0);
        (cells.start - origin) / BLOCK..(cells.end - origin).div_ceil(BLOCK)
    }

    #[inline(always)]
    pub fn cells(&self, level: usize, sites: Range<i64>) -> Range<usize> {
        let first_cell_from = |site: i64| {
            let rounded_up = site - self.sites.start + 1 - (level % 2) as i64;
            (rounded_up.max(0) as usize / 2).min(self.length)
        };
        first_cell_from(sites.start)..first_cell_from(sites.end.max(sites.start))
    }
}
