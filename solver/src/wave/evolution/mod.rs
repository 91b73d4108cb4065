//! Time stepping on the null grid.
//!
//! In: a [grid](super::plan::grid), and the initial data beside the light cone. Out: each time
//! level in turn, passed to a [`LevelReader`]. Few levels are kept, so memory grows only with the
//! grid's width.
//!
//! The update rule for one cell is in [`scheme`](super::scheme). This module computes the rule's
//! weights, and applies it to the cells of each level.

mod boundaries;
mod cell_matrix;
mod centred;
pub mod layout;
mod march;
mod one_sided;
mod tiles;
mod weights;

use std::ops::Range;

use pulp::Simd;

use self::boundaries::Damping;
use self::cell_matrix::Mixer;
use self::centred::CentredStepper;
use self::layout::Layout;
use self::march::March;
use self::one_sided::OneSidedStepper;
use super::initial_data::rays::Rays;
use super::plan::grid::Grid;
use super::problem::Problem;
use super::scheme::{Kernel, Scheme};
use crate::error::Result;
use crate::numerics::real::Real;

/// A consumer of the time levels of an evolution, which receives each one as it is completed.
pub trait LevelReader<T> {
    /// The cells that the reader needs on the time levels from the next one up to, not including,
    /// `end`.
    fn cells_needed(&self, end: usize) -> Range<usize>;

    /// Receives the `values` of a completed time `level`, arranged according to the [`Layout`].
    fn read<S: Simd>(&mut self, simd: S, level: usize, values: &[T]);
}

/// Advances the grid by one time level with one scheme, using precomputed weights.
pub trait Stepper<T> {
    /// Computes these `blocks` of time level `level` into `next`, which on entry holds `level - 2`.
    fn advance(&mut self, level: usize, blocks: Range<usize>, current: &[T], next: &mut [T]);

    /// Receives the final values of these `cells` of a time level, for a scheme that stores past
    /// levels.
    fn record(&mut self, _level: usize, _cells: Range<usize>, _values: &[T]) {}
}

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

    fn mixer(&self) -> Mixer<'a> {
        Mixer {
            arch: self.problem.control.arch(),
            layout: self.layout,
            fields: &self.problem.mode.fields,
        }
    }

    /// The stepper of a `scheme`, with weights accurate enough for a field of magnitude up to
    /// `size`.
    pub fn stepper<T: Real>(&self, scheme: Scheme, size: f64) -> Result<Box<dyn Stepper<T> + 'a>> {
        Ok(match scheme.kernel {
            Kernel::Centred { table, update } => {
                // The effect of an error in a stencil weight is proportional to the size of the
                // field.
                let accuracy = self.grid.accuracy / size;
                Box::new(CentredStepper::new(self, table, update, accuracy)?)
            }
            Kernel::OneSided { table, update } => {
                Box::new(OneSidedStepper::new(self, table, update))
            }
        })
    }

    pub fn evolve<T: Real>(&self, rays: &Rays<T>, reader: impl LevelReader<T>) -> Result<()> {
        let march = March::new(self, rays, reader)?;
        self.problem.control.arch().dispatch(march)
    }
}
