//! Applies the [centred scheme](crate::wave::scheme::centred) to a grid, with stored weights for
//! each site.

use std::any::Any;
use std::ops::Range;

use nullcone_generated::CentredTable;

use super::cell_matrix::{CellMatrix, Mixer};
use super::weights::WeightCalculator;
use super::{Evolution, Stepper};
use crate::error::Result;
use crate::numerics::real::Real;
use crate::numerics::simd::Aligned;
use crate::wave::plan::cost;
use crate::wave::problem::Mode;
use crate::wave::problem::coordinates::Sides;
use crate::wave::problem::couplings::Couplings;
use crate::wave::problem::fields::Fields;
use crate::wave::problem::matrices::real_terms;
use crate::wave::problem::quantities::G;
use crate::wave::problem::system::{Entry, Matrix};
use crate::wave::scheme::centred_kernel::{self, CentredBlocks, CentredUpdate, Rolled};
use crate::wave::scheme::{BLOCK, Block};

/// The stencil weights and damping for the even or the odd levels, laid out as in
/// [`CentredBlocks`].
struct LevelWeights<T> {
    weights: Aligned<T>,
    damping: Vec<Option<Box<Block<T>>>>,
    /// The matrix `exp(-2 tau A) - 1`, for the damping A and half the step, tau.
    decay: CellMatrix<T>,
}

pub struct CentredStepper<'a, T> {
    mixer: Mixer<'a>,
    couplings: &'a Couplings,
    order: usize,
    /// The number of stencil weights in each block.
    block_weights: usize,
    update: CentredUpdate<T>,
    by_parity: [LevelWeights<T>; 2],
    /// With damping, room for one level.
    spare: Aligned<T>,
}

impl<'a, T: Real> CentredStepper<'a, T> {
    /// `update` is the scheme's kernel for doubles. Double-double takes the one that serves every
    /// order.
    pub fn new(
        evolution: &Evolution<'a>,
        table: &CentredTable,
        update: CentredUpdate,
        accuracy: f64,
    ) -> Result<Self> {
        let Evolution {
            problem, layout, ..
        } = *evolution;
        let mut calculator =
            WeightCalculator::new(&problem.mode, table, layout.half_step, accuracy);
        let even = LevelWeights::new(evolution, &mut calculator, table.order, 0)?;
        let odd = LevelWeights::new(evolution, &mut calculator, table.order, 1)?;
        let unrolled = (&update as &dyn Any).downcast_ref().copied();
        let is_damped = problem.mode.matrices.is_damped();
        Ok(Self {
            mixer: evolution.mixer(),
            couplings: &problem.mode.couplings,
            order: table.order,
            block_weights: BLOCK * calculator.weights.len(),
            update: unrolled.unwrap_or(centred_kernel::update::<T, Rolled>),
            by_parity: [even, odd],
            spare: if is_damped {
                layout.empty_level()
            } else {
                Aligned::zeros(0)
            },
        })
    }
}

impl<T: Real> LevelWeights<T> {
    fn new(
        evolution: &Evolution,
        calculator: &mut WeightCalculator<T>,
        order: usize,
        parity: usize,
    ) -> Result<Self> {
        let Evolution {
            problem,
            grid,
            layout,
            ..
        } = *evolution;
        let Mode {
            couplings, fields, ..
        } = &problem.mode;
        let on_grid = grid.last_site.left..grid.last_site.right + 1;
        let blocks = layout.blocks(parity, layout.cells(parity, on_grid.clone()));
        let block_weights = BLOCK * calculator.weights.len();
        let mut weights = Aligned::zeros(blocks.end * block_weights);
        let mut decay = vec![vec![T::default(); layout.length + BLOCK]; calculator.decay.len()];
        let mut damping = Vec::new();
        for (block, packed) in weights.chunks_exact_mut(block_weights).enumerate() {
            let first_cell = layout.first_cell(parity, block);
            let site = |lane: usize| layout.site(parity, first_cell + lane);
            let x = |lane: usize| layout.x::<T>(site(lane));
            let scale = problem
                .profile
                .extremes(Sides::between(x(0).high(), x(BLOCK - 1).high()))
                .scale;
            calculator.compute(problem.control.arch(), x, scale);

            // Cells that only pad a block keep zero weights, since the step may be unstable there.
            let lanes_before = |end: i64| ((end - site(0) + 1).max(0) as usize / 2).min(BLOCK);
            let lanes = lanes_before(on_grid.start)..lanes_before(on_grid.end);
            let of_decay = decay.iter_mut().map(|values| &mut values[first_cell..]);
            let found = calculator.weights.iter().chain(&calculator.decay);
            for (kept, found) in packed.chunks_exact_mut(BLOCK).chain(of_decay).zip(found) {
                kept[lanes.clone()].copy_from_slice(&found.0[lanes.clone()]);
            }

            let losses = Block(std::array::from_fn(|lane| {
                evolution.damping.loss(site(lane))
            }));
            damping.push(apply_sponge(packed, couplings, &losses));
            problem
                .control
                .advance(cost::weights_at_site(order, &problem.mode) * BLOCK as f64)?;
        }
        Ok(Self {
            weights,
            damping,
            decay: decay_matrix(decay, fields),
        })
    }
}

/// The matrix whose entries have these `values`, which are in the order of row and then channel.
fn decay_matrix<T: Real>(values: Vec<Vec<T>>, fields: &Fields) -> CellMatrix<T> {
    let is_present = |index: &usize| values[*index].iter().any(|&value| value != T::default());
    let entries = (0..values.len()).filter(is_present).map(|index| {
        let (column, part) = fields.row_and_part(index % fields.channels());
        let entry = Entry::real(Matrix::Damping, index / fields.channels(), column, index);
        Entry {
            is_imaginary: part == 1,
            ..entry
        }
    });
    CellMatrix {
        terms: real_terms(entries, fields.parts),
        values,
    }
}

/// Applies an absorbing layer's damping to one block: a stencil point k levels back is multiplied
/// by `(1 + loss)^k`.
///
/// The factor for the current level is folded into `weights`, as is the damping of the cell's two
/// nearest neighbours. Returns the factor for `g(t - tau)`, or `None` if every loss is zero.
fn apply_sponge<T: Real>(
    weights: &mut [T],
    couplings: &Couplings,
    losses: &Block,
) -> Option<Box<Block<T>>> {
    if losses.0.iter().all(|&loss| loss == 0.0) {
        return None;
    }
    let order = weights.len() / BLOCK / couplings.count();
    let mut of_each = weights.chunks_exact_mut(order * BLOCK);
    for (row, own) in couplings.rows.iter().enumerate() {
        for ((index, &source), weights) in own.sources.iter().enumerate().zip(&mut of_each) {
            let is_own_field = source == row && index >= own.imaginary;
            for (node, weights) in weights.chunks_exact_mut(BLOCK).enumerate() {
                let is_neighbour = is_own_field && (node == order / 2 - 1 || node == order / 2);
                for (weight, loss) in weights.iter_mut().zip(losses.0) {
                    *weight += (*weight + f64::from(is_neighbour)) * loss;
                }
            }
        }
    }
    Some(Box::new(Block(
        losses.0.map(|loss| T::from(1.0 + loss) * (1.0 + loss)),
    )))
}

impl<T: Real> Stepper<T> for CentredStepper<'_, T> {
    fn advance(&mut self, level: usize, blocks: Range<usize>, current: &[T], next: &mut [T]) {
        let parity = level % 2;
        let LevelWeights {
            weights,
            damping,
            decay,
        } = &self.by_parity[parity];
        let Mixer {
            arch,
            layout,
            fields,
        } = self.mixer;
        let cells = layout.first_cell(parity, blocks.start)..layout.first_cell(parity, blocks.end);
        let (first_cell, for_each_block) = (layout.place(G, cells.start), self.block_weights);
        if !decay.terms.is_empty() {
            self.mixer.multiply(decay, cells, next, &mut self.spare);
        }
        // The current level has the opposite parity to the new one, so its cells are offset by half
        // a cell.
        let leftmost_node = first_cell + parity - self.order / 2;
        let blocks = &mut CentredBlocks {
            order: self.order,
            weights: &weights[blocks.start * for_each_block..blocks.end * for_each_block],
            damping: &damping[blocks],
            current: &current[leftmost_node..],
            next: &mut next[first_cell..],
            stride: layout.stride,
            rows: &self.couplings.rows,
            fields: fields.in_row(),
        };
        // `self.update` is `centred_kernel::update`, compiled for the scheme's order.
        (self.update)(arch, blocks);
    }
}
