//! The order in which the cells of some levels are updated.
//!
//! The weights of a whole level do not fit in the processor's first cache, and loading them is most
//! of a cell's cost. So a few blocks are taken through many levels before the next few are begun.
//! A cell reads both sides of itself on the level before, so such a tile must lean to the left:
//!
//! ```text
//!     level 0     1 1 1 1 2 2 2 2 3 3 3 3          each digit is half a block,
//!     level 1     1 1 1 2 2 2 2 3 3 3 3 4          and names its tile
//!     level 2     1 1 2 2 2 2 3 3 3 3 4 4
//!     level 3     1 2 2 2 2 3 3 3 3 4 4 4
//! ```
//!
//! Every cell is computed from the same numbers as it would be level by level.

use std::ops::Range;

use crate::wave::scheme::{BLOCK, Scheme, Stencil};

/// The cells by which a tile moves at each level.
const LEAN: usize = BLOCK / 2;
/// The weights that one tile is using may take so many bytes. First caches have 32 to 48 kB.
const CACHED_BYTES: usize = 32 * 1024;
/// A narrower tile would use none of its weights twice.
const FEWEST_BLOCKS: usize = 2;

/// A band of cells that leans across some levels.
#[derive(Clone, Copy)]
pub struct Tile {
    /// Its first cell, if it were continued back to level 0.
    start: usize,
    width: usize,
}

impl Tile {
    /// The tiles that cover these `cells` of some `levels`, in the order in which they are updated.
    pub fn covering(
        scheme: Scheme,
        levels: Range<usize>,
        cells: Range<usize>,
    ) -> impl Iterator<Item = Self> {
        let first = (cells.start + LEAN * levels.start) / BLOCK * BLOCK;
        let end = cells.end + LEAN * levels.end;
        let width = width_for(scheme, cells.len()).unwrap_or(end - first);
        (first..end)
            .step_by(width)
            .map(move |start| Self { start, width })
    }

    /// Those of these `levels` on which the tile may have some of these `cells`.
    pub fn levels_among(self, levels: &Range<usize>, cells: &Range<usize>) -> Range<usize> {
        let first = self.start.saturating_sub(cells.end) / LEAN;
        let end = (self.start + self.width)
            .saturating_sub(cells.start)
            .div_ceil(LEAN);
        first.max(levels.start)..end.min(levels.end)
    }

    /// Those of these `cells` of a `level` that are in the tile.
    #[inline(always)]
    pub fn share_of(self, level: usize, cells: &Range<usize>) -> Range<usize> {
        let start = self.start.saturating_sub(LEAN * level);
        let end = (self.start + self.width).saturating_sub(LEAN * level);
        start.max(cells.start)..end.min(cells.end)
    }
}

/// The width of a tile, unless a level of so many `cells` is better taken whole.
fn width_for(scheme: Scheme, cells: usize) -> Option<usize> {
    // Even and odd levels have their own weights.
    let cached_cells = CACHED_BYTES / (2 * scheme.order() * size_of::<f64>());
    let can_lean = scheme.stencil() == Stencil::Centred && scheme.rays_read() <= LEAN;
    (can_lean && cells > cached_cells).then_some((cached_cells / BLOCK).max(FEWEST_BLOCKS) * BLOCK)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_cell_is_updated_once_and_while_all_that_it_reads_is_there() {
        let (levels, cells) = (7..40, 16..777);
        for scheme in Scheme::generated(Stencil::Centred) {
            let radius = scheme.rays_read();
            // For each cell, the next level that it needs.
            let mut next_levels = vec![levels.start; cells.end];
            for tile in Tile::covering(scheme, levels.clone(), cells.clone()) {
                for level in tile.levels_among(&levels, &cells) {
                    for cell in tile.share_of(level, &cells) {
                        assert_eq!(next_levels[cell], level);
                        let read =
                            (cell - radius).max(cells.start)..(cell + radius + 1).min(cells.end);
                        // The level before is there until the level after overwrites it.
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
