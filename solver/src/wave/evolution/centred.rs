//! Applies the [centred scheme](crate::wave::scheme::centred) to a grid, with stored weights for
//! each site.

use std::ops::Range;

use nullcone_generated::CentredTable;
use pulp::Arch;

use super::layout::Layout;
use super::weights::WeightCalculator;
use super::{Evolution, Stepper};
use crate::error::Result;
use crate::numerics::simd::Aligned;
use crate::wave::plan::cost;
use crate::wave::problem::coordinates::Sides;
use crate::wave::problem::quantities::G;
use crate::wave::scheme::centred_kernel::{CentredBlocks, CentredUpdate};
use crate::wave::scheme::{BLOCK, Block};

/// The stencil weights and damping for the even or the odd levels, laid out as in
/// [`CentredBlocks`].
struct LevelWeights {
    weights: Aligned,
    damping: Vec<Option<Box<Block>>>,
}

pub struct CentredStepper<'a> {
    layout: &'a Layout,
    arch: Arch,
    order: usize,
    update: CentredUpdate,
    by_parity: [LevelWeights; 2],
}

impl<'a> CentredStepper<'a> {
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
            WeightCalculator::new(problem.potential, table, layout.half_step, accuracy);
        let even = LevelWeights::new(evolution, &mut calculator, 0)?;
        let odd = LevelWeights::new(evolution, &mut calculator, 1)?;
        Ok(Self {
            layout,
            arch: problem.control.arch(),
            order: table.order,
            update,
            by_parity: [even, odd],
        })
    }
}

impl LevelWeights {
    fn new(
        evolution: &Evolution,
        calculator: &mut WeightCalculator,
        parity: usize,
    ) -> Result<Self> {
        let Evolution {
            problem,
            grid,
            layout,
            ..
        } = *evolution;
        let order = calculator.order();
        let on_grid = grid.last_site.left..grid.last_site.right + 1;
        let blocks = layout.blocks(parity, layout.cells(parity, on_grid.clone()));
        let mut weights = Aligned::zeros(blocks.end * BLOCK * order);
        let mut damping = Vec::new();
        for (block, packed) in weights.chunks_exact_mut(BLOCK * order).enumerate() {
            let site = |lane: usize| layout.site(parity, layout.first_cell(parity, block) + lane);
            let x = |lane: usize| layout.x(site(lane));
            let scale = problem
                .profile
                .extremes(Sides::between(x(0), x(BLOCK - 1)))
                .scale;
            let found = calculator.compute(problem.control.arch(), x, scale);

            // Cells that only pad a block keep zero weights, since the step may be unstable there.
            let lanes_before = |end: i64| ((end - site(0) + 1).max(0) as usize / 2).min(BLOCK);
            let lanes = lanes_before(on_grid.start)..lanes_before(on_grid.end);
            for (packed, node) in packed.chunks_exact_mut(BLOCK).zip(found) {
                packed[lanes.clone()].copy_from_slice(&node.0[lanes.clone()]);
            }

            let losses = Block(std::array::from_fn(|lane| {
                evolution.damping.loss(site(lane))
            }));
            damping.push(apply_sponge(packed, &losses));
            problem
                .control
                .advance(cost::WEIGHTS_AT_SITE * BLOCK as f64)?;
        }
        Ok(Self { weights, damping })
    }
}

/// Applies an absorbing layer's damping to one block: a stencil point k levels back is multiplied
/// by `(1 + loss)^k`.
///
/// The factor for the current level is folded into `weights`, as is the damping of the cell's two
/// nearest neighbours. Returns the factor for `g(t - tau)`, or `None` if every loss is zero.
fn apply_sponge(weights: &mut [f64], losses: &Block) -> Option<Box<Block>> {
    if losses.0.iter().all(|&loss| loss == 0.0) {
        return None;
    }
    let middle = weights.len() / BLOCK / 2;
    for (node, weights) in weights.chunks_exact_mut(BLOCK).enumerate() {
        let as_neighbour = if node == middle - 1 || node == middle {
            1.0
        } else {
            0.0
        };
        for (weight, loss) in weights.iter_mut().zip(losses.0) {
            *weight += loss * (*weight + as_neighbour);
        }
    }
    Some(Box::new(Block(
        losses.0.map(|loss| (1.0 + loss) * (1.0 + loss)),
    )))
}

impl Stepper for CentredStepper<'_> {
    fn advance(&mut self, level: usize, blocks: Range<usize>, current: &[f64], next: &mut [f64]) {
        let parity = level % 2;
        let LevelWeights { weights, damping } = &self.by_parity[parity];
        let for_each_block = BLOCK * self.order;
        let first_cell = self
            .layout
            .place(G, self.layout.first_cell(parity, blocks.start));
        // The current level has the opposite parity to the new one, so its cells are offset by half
        // a cell.
        let leftmost_node = first_cell + parity - self.order / 2;
        let blocks = CentredBlocks {
            weights: &weights[blocks.start * for_each_block..blocks.end * for_each_block],
            damping: &damping[blocks],
            current: &current[leftmost_node..],
            next: &mut next[first_cell..],
            stride: self.layout.stride,
            fields: self.layout.fields,
        };
        // `self.update` is `centred_kernel::update`, compiled for the scheme's order.
        (self.update)(self.arch, blocks);
    }
}
