//! Time stepping on the null grid.
//!
//! In: a [grid](super::plan::grid), and the rays of initial data. Out: each level in turn, shown to
//! a [`LevelReader`]. Only a few levels are kept, so memory grows with the width of the grid alone.
//!
//! The rule for one cell is in [`scheme`](super::scheme). This module finds its weights, and
//! applies it to the cells of each level.

mod centred;
pub mod layout;
mod march;
mod one_sided;
mod sides;
mod tiles;
mod weights;

use std::ops::Range;

use pulp::Simd;

use self::centred::CentredStepper;
use self::layout::Layout;
use self::march::March;
use self::one_sided::OneSidedStepper;
use self::sides::Damping;
use super::initial_data::rays::Rays;
use super::plan::grid::Grid;
use super::problem::Problem;
use super::scheme::{Kernel, Scheme};
use crate::error::Result;

/// What reads the levels as they go by.
pub trait LevelReader {
    /// The cells that it reads on the levels from the next one until `end`.
    fn cells_needed(&self, end: usize) -> Range<usize>;

    /// Sees the `values` of a finished `level`, which are arranged as the [`Layout`] says.
    fn read<S: Simd>(&mut self, simd: S, level: usize, values: &[f64]);
}

/// One family's update, with its weights ready.
pub trait Stepper {
    /// Overwrites these `blocks` of `next`, which holds the level two before, with `level`.
    fn advance(&mut self, level: usize, blocks: Range<usize>, current: &[f64], next: &mut [f64]);

    /// Sees these `cells` of a level once they are final.
    fn record(&mut self, _level: usize, _cells: Range<usize>, _values: &[f64]) {}
}

/// One evolution, as far as it stays the same from level to level.
pub struct Evolution<'a> {
    problem: &'a Problem<'a>,
    grid: &'a Grid,
    layout: &'a Layout,
    damping: Damping,
}

impl<'a> Evolution<'a> {
    pub fn new(problem: &'a Problem, grid: &'a Grid, layout: &'a Layout) -> Self {
        Self {
            problem,
            grid,
            layout,
            damping: Damping::new(grid, layout),
        }
    }

    /// The stepper of a `scheme`, for a field that is no larger than `size`.
    pub fn stepper(&self, scheme: Scheme, size: f64) -> Result<Box<dyn Stepper + 'a>> {
        Ok(match scheme.kernel {
            Kernel::Centred { table, update } => {
                // An error in a weight counts in proportion to the field that it multiplies.
                let accuracy = self.grid.accuracy / size;
                Box::new(CentredStepper::new(self, table, update, accuracy)?)
            }
            Kernel::OneSided { table, update } => Box::new(OneSidedStepper::new(
                self.problem,
                self.layout,
                table,
                update,
            )),
        })
    }

    /// Evolves the `rays` through the grid, and shows each level to a `reader`.
    pub fn evolve(&self, rays: &Rays, reader: impl LevelReader) -> Result<()> {
        let march = March::new(self, rays, reader)?;
        self.problem.control.arch().dispatch(march)
    }
}
