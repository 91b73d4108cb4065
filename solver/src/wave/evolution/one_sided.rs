//! Applies the [paper's one-sided scheme](crate::wave::scheme::one_sided) of order n to a grid, by
//! storing the last n time levels of `H = h^2 U g / 4`, for the potential U and mode g.

use std::ops::Range;

use nullcone_generated::OneSidedTable;
use pulp::Arch;

use super::Stepper;
use super::layout::Layout;
use crate::numerics::simd::{Aligned, multiply_each};
use crate::wave::problem::Problem;
use crate::wave::problem::quantities::G;
use crate::wave::scheme::BLOCK;
use crate::wave::scheme::one_sided_kernel::{OneSidedCells, OneSidedUpdate};

struct LevelPotential {
    /// The scaled potential `h^2 U / 4` at each cell.
    scaled: Vec<f64>,
    implicit_factor: Vec<f64>,
}

impl LevelPotential {
    fn new(problem: &Problem, layout: &Layout, table: &OneSidedTable, parity: usize) -> Self {
        let (mut scaled, mut implicit_factor) = (Vec::new(), Vec::new());
        for cell in 0..layout.length {
            let x = layout.x(layout.site(parity, cell));
            let value = layout.half_step * layout.half_step * problem.potential.value(x);
            let own_term = table.weights[0][0] * value;
            scaled.push(value);
            implicit_factor.push(own_term / (1.0 + own_term));
        }
        Self {
            scaled,
            implicit_factor,
        }
    }
}

pub struct OneSidedStepper<'a> {
    layout: &'a Layout,
    arch: Arch,
    order: usize,
    update: OneSidedUpdate,
    by_parity: [LevelPotential; 2],
    /// For each field, a ring buffer of the last n time levels of `H = h^2 U g / 4`, for the
    /// potential U and mode g.
    past: Vec<Aligned>,
    starts: Vec<usize>,
}

impl<'a> OneSidedStepper<'a> {
    pub fn new(
        problem: &Problem,
        layout: &'a Layout,
        table: &OneSidedTable,
        update: OneSidedUpdate,
    ) -> Self {
        Self {
            layout,
            arch: problem.control.arch(),
            order: table.order,
            update,
            by_parity: [0, 1].map(|parity| LevelPotential::new(problem, layout, table, parity)),
            past: (0..layout.fields)
                .map(|_| Aligned::zeros(table.order * layout.stride))
                .collect(),
            starts: vec![0; table.order],
        }
    }

    fn place_in_ring(&self, level: usize, cell: usize) -> usize {
        level % self.order * self.layout.stride + self.layout.place(G, cell)
    }
}

impl Stepper for OneSidedStepper<'_> {
    fn advance(&mut self, level: usize, blocks: Range<usize>, current: &[f64], next: &mut [f64]) {
        let parity = level % 2;
        let cells = blocks.start * BLOCK..blocks.end * BLOCK;
        for back in 0..self.order {
            // The stencil point (0, back) is `back` levels earlier, and `back` half steps in x to
            // the left.
            let cells_to_the_left = (back + 1 - parity) / 2;
            self.starts[back] =
                self.place_in_ring(level + self.order - back, cells.start) - cells_to_the_left;
        }
        for (field, past) in self.past.iter().enumerate() {
            let first_cell = self.layout.place(field, cells.start);
            let cells = OneSidedCells {
                past,
                starts: &self.starts,
                current: &current[first_cell + parity - 1..],
                implicit_factor: &self.by_parity[parity].implicit_factor[cells.clone()],
                next: &mut next[first_cell..][..cells.len()],
            };
            (self.update)(self.arch, cells);
        }
    }

    fn record(&mut self, level: usize, cells: Range<usize>, values: &[f64]) {
        let start = self.place_in_ring(level, cells.start);
        let potential = &self.by_parity[level % 2].scaled[cells.clone()];
        for (field, past) in self.past.iter_mut().enumerate() {
            let values = &values[self.layout.place(field, cells.start)..];
            multiply_each(self.arch, potential, values, &mut past[start..]);
        }
    }
}
