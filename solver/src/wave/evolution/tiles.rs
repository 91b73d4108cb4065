//! Cache blocking: the order in which the cells of a span of time levels are updated.
//!
//! The weights of a whole level do not fit in the L1 cache, and loading them is most of a cell's
//! cost. A tile of a few blocks is therefore advanced through many levels before the next is begun.
//! A cell reads both its sides on the previous level, so a tile must shift left at each level:
//!
//! ```text
//!     level 0     1 1 1 1 2 2 2 2 3 3 3 3          each digit is half a block,
//!     level 1     1 1 1 2 2 2 2 3 3 3 3 4          and names its tile
//!     level 2     1 1 2 2 2 2 3 3 3 3 4 4
//!     level 3     1 2 2 2 2 3 3 3 3 4 4 4
//! ```
//!
//! Tiling changes no result: each cell has the same inputs as in a level-by-level update.

use std::ops::Range;

use crate::wave::scheme::{BLOCK, Scheme, Stencil};

/// The number of cells by which a tile shifts to the left at each time level.
const SHIFT_PER_LEVEL: usize = BLOCK / 2;
/// The most bytes of stencil weights in one tile, chosen to fit an L1 cache of 32 to 48 kB.
const CACHED_BYTES: usize = 32 * 1024;
/// The least width of a tile in blocks. A narrower tile would reuse none of its cached weights.
const FEWEST_BLOCKS: usize = 2;

/// A range of cells that is advanced through several time levels, and shifts left at each.
#[derive(Clone, Copy)]
pub struct Tile {
    /// The tile's first cell, extrapolated back to time level 0.
    start: usize,
    width: usize,
}

impl Tile {
    /// The tiles that cover these `cells` of some `levels`, in the order in which they are updated.
    /// `node_bytes` is the size of the stencil weights of one node of one cell.
    pub fn covering(
        scheme: Scheme,
        node_bytes: usize,
        levels: Range<usize>,
        cells: Range<usize>,
    ) -> impl Iterator<Item = Self> {
        let first = (cells.start + SHIFT_PER_LEVEL * levels.start) / BLOCK * BLOCK;
        let end = cells.end + SHIFT_PER_LEVEL * levels.end;
        let width = width_for(scheme, node_bytes, cells.len()).unwrap_or(end - first);
        (first..end)
            .step_by(width)
            .map(move |start| Self { start, width })
    }

    pub fn levels_among(self, levels: &Range<usize>, cells: &Range<usize>) -> Range<usize> {
        let first = self.start.saturating_sub(cells.end) / SHIFT_PER_LEVEL;
        let end = (self.start + self.width)
            .saturating_sub(cells.start)
            .div_ceil(SHIFT_PER_LEVEL);
        first.max(levels.start)..end.min(levels.end)
    }

    #[inline(always)]
    pub fn overlap_with(self, level: usize, cells: &Range<usize>) -> Range<usize> {
        let start = self.start.saturating_sub(SHIFT_PER_LEVEL * level);
        let end = (self.start + self.width).saturating_sub(SHIFT_PER_LEVEL * level);
        start.max(cells.start)..end.min(cells.end)
    }
}

/// The width of a tile in cells, or `None` if a level of width `cells` is better updated whole.
fn width_for(scheme: Scheme, node_bytes: usize, cells: usize) -> Option<usize> {
    // The factor 2 arises because even and odd levels have separate weights.
    let cached_cells = CACHED_BYTES / (2 * node_bytes * scheme.order());
    let can_shift = scheme.stencil() == Stencil::Centred && scheme.rays_read() <= SHIFT_PER_LEVEL;
    (can_shift && cells > cached_cells).then_some((cached_cells / BLOCK).max(FEWEST_BLOCKS) * BLOCK)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_cell_is_updated_once_and_while_all_that_it_reads_is_there() {
        let (levels, cells) = (7..40, 16..777);
        for scheme in Scheme::generated(Stencil::Centred) {
            let radius = scheme.rays_read();
            // For each cell, the next time level to be computed.
            let mut next_levels = vec![levels.start; cells.end];
            for tile in Tile::covering(scheme, 1, levels.clone(), cells.clone()) {
                for level in tile.levels_among(&levels, &cells) {
                    for cell in tile.overlap_with(level, &cells) {
                        assert_eq!(next_levels[cell], level);
                        let read =
                            (cell - radius).max(cells.start)..(cell + radius + 1).min(cells.end);
                        // A cell's value on `level - 1` is available until `level + 1` overwrites
                        // it.
                        assert!(
                            next_levels[read]
                                .iter()
                                .all(|&next| next == level || next == level + 1)
                        );
                        next_levels[cell] += 1;
                    }
                }
            }
            assert!(
                next_levels[cells.clone()]
                    .iter()
                    .all(|&next| next == levels.end)
            );
        }
    }
}
