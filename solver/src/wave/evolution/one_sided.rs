//! Applies the [paper's one-sided scheme](crate::wave::scheme::one_sided) of order n to a grid, by
//! storing the last time levels of `H = h^2 U g / 4`, for the potential U and mode g.
//!
//! For a system with the damping A and the drift B, `U + 2 B'` takes the place of U, and the levels
//! of `(h/2) (A + B) g` and `(h/2) (A - B) g` are stored too.

use std::ops::Range;

use nalgebra::DMatrix;
use nullcone_generated::OneSidedTable;

use super::cell_matrix::{CellMatrix, Mixer};
use super::{Evolution, Stepper};
use crate::numerics::real::Real;
use crate::numerics::simd::Aligned;
use crate::wave::problem::coordinates::{Axis, Null};
use crate::wave::scheme::BLOCK;
use crate::wave::scheme::one_sided_kernel::{OneSidedCells, OneSidedUpdate};

/// The equation on the cells of the even or the odd levels.
#[derive(Default)]
struct LevelMatrices {
    /// The scaled potential `h^2 (U + 2 B') / 4`.
    potential: CellMatrix,
    /// `(h/2) (A - B)`, which is integrated along a, and `(h/2) (A + B)`, along b.
    along: Null<CellMatrix>,
    /// The factor with which the kernel solves for the new point of one real equation with only a
    /// potential. It is zero for any other.
    implicit_factor: Vec<f64>,
    /// For any other equation, the inverse of the new point's own matrix, less the unit matrix.
    implicit: CellMatrix,
}

impl LevelMatrices {
    fn new(evolution: &Evolution, table: &OneSidedTable, parity: usize) -> Self {
        let (layout, matrices) = (evolution.layout, &evolution.problem.mode.matrices);
        let (tau, form, channels) = (layout.half_step, &matrices.null_form, matrices.channels());
        let xs = (0..layout.length).map(|cell| layout.x::<f64>(layout.site(parity, cell)));
        let mut level = Self::default();
        if let Some(potential) = matrices.equation.as_potential() {
            let scaled = Vec::from_iter(xs.map(|x| tau * tau * potential.value(x)));
            let own_terms = scaled.iter().map(|value| table.weights[0][0] * value);
            level.implicit_factor = own_terms.map(|own| own / (1.0 + own)).collect();
            level.potential.add_entry(0, 0, scaled);
            return level;
        }

        let unit = DMatrix::identity(channels, channels);
        let in_cells = Vec::from_iter(xs.map(|x| {
            let local = matrices.at(x);
            let potential = local.dense(&form.potential, 0, channels) * (tau * tau);
            let [a, b] = Axis::BOTH.map(|axis| local.dense(&form.along[axis], 0, channels) * tau);
            let own = &potential * table.weights[0][0] + (&a + &b) * table.edge_weights[0];
            let change = (&unit + &own).lu().solve(&-own);
            [potential, a, b, change.unwrap_or(&unit * f64::NAN)]
        }));
        let Self {
            potential,
            along: Null { a, b },
            implicit,
            ..
        } = &mut level;
        for (index, matrix) in [potential, a, b, implicit].into_iter().enumerate() {
            for (to, from) in (0..channels.pow(2)).map(|entry| (entry / channels, entry % channels))
            {
                matrix.add_entry(
                    to,
                    from,
                    in_cells
                        .iter()
                        .map(|cell| cell[index][(to, from)])
                        .collect(),
                );
            }
        }
        level.implicit_factor = vec![0.0; layout.length];
        level
    }
}

pub struct OneSidedStepper<'a> {
    mixer: Mixer<'a>,
    table: &'a OneSidedTable,
    update: OneSidedUpdate,
    by_parity: [LevelMatrices; 2],
    /// A ring buffer of the last n + 1 time levels of the scaled potential times the mode g.
    past: Aligned,
    /// With damping or drift, ring buffers for the two matrices that are integrated along the axes.
    past_along: Option<Null<Aligned>>,
    /// The index in a ring buffer of the stencil point (0, back) of the first cell, for each back.
    starts: Vec<usize>,
    spare: Aligned,
}

impl<'a> OneSidedStepper<'a> {
    pub fn new(
        evolution: &Evolution<'a>,
        table: &'a OneSidedTable,
        update: OneSidedUpdate,
    ) -> Self {
        let spare: Aligned = evolution.layout.empty_level();
        let ring = || Aligned::zeros((table.order + 1) * spare.len());
        let has_first_derivatives = evolution.problem.mode.matrices.has_first_derivatives();
        Self {
            mixer: evolution.mixer(),
            table,
            update,
            by_parity: [0, 1].map(|parity| LevelMatrices::new(evolution, table, parity)),
            past: ring(),
            past_along: has_first_derivatives.then(|| Null::from_fn(|_| ring())),
            starts: vec![0; table.order + 1],
            spare,
        }
    }

    /// The index in a ring buffer at which a time `level` starts.
    fn start_in_ring(&self, level: usize) -> usize {
        level % self.starts.len() * self.spare.len()
    }

    /// Adds the known terms in the damping and the drift to one field's `new` values. `first` is
    /// the index of their first cell in a level.
    ///
    /// With `P = (h/2) (A + B) g` and `Q = (h/2) (A - B) g` at the stencil points (i, j), the terms
    /// are `-sum_q d_q (P^0q - P^1q + Q^q0 - Q^q1)`.
    fn add_first_derivatives(&self, past: &Null<Aligned>, first: usize, new: &mut [f64]) {
        for (q, &weight) in self.table.edge_weights.iter().enumerate() {
            let terms = [
                (&past.b, 0, q, -weight),
                (&past.b, 1, q, weight),
                (&past.a, q, 0, -weight),
                (&past.a, q, 1, weight),
            ];
            for (ring, i, j, weight) in terms.into_iter().filter(|&(_, i, j, _)| i + j > 0) {
                for (new, value) in new.iter_mut().zip(&ring[first + self.starts[i + j] + i..]) {
                    *new += weight * value;
                }
            }
        }
    }
}

/// The one-sided family runs only in doubles, so the casts below change no type.
impl<T: Real> Stepper<T> for OneSidedStepper<'_> {
    fn advance(&mut self, level: usize, blocks: Range<usize>, current: &[T], next: &mut [T]) {
        let (current, next): (&[f64], &mut [f64]) = (
            bytemuck::cast_slice(current),
            bytemuck::cast_slice_mut(next),
        );
        let (parity, mixer, levels) = (level % 2, self.mixer, self.starts.len());
        let cells = blocks.start * BLOCK..blocks.end * BLOCK;
        // The indices in `starts` are counted from this many cells before a field's first.
        let margin = levels / 2;
        for back in 0..levels {
            // The stencil point (0, back) is `back` levels earlier, and `back` half steps in x to
            // the left.
            let cells_to_the_left = (back + 1 - parity) / 2;
            self.starts[back] =
                self.start_in_ring(level + levels - back) + margin - cells_to_the_left;
        }
        let matrices = &self.by_parity[parity];
        for places in mixer.places(cells.clone()) {
            let first = places.start - margin;
            let field = OneSidedCells {
                past: &self.past[first..],
                starts: &self.starts,
                current: &current[places.start + parity - 1..],
                implicit_factor: &matrices.implicit_factor[cells.clone()],
                next: &mut next[places.clone()],
            };
            (self.update)(mixer.arch, field);
            if let Some(past) = &self.past_along {
                self.add_first_derivatives(past, first, &mut next[places]);
            }
        }
        if !matrices.implicit.terms.is_empty() {
            mixer.multiply(&matrices.implicit, cells, next, &mut self.spare);
        }
    }

    fn record(&mut self, level: usize, cells: Range<usize>, values: &[T]) {
        let (start, matrices) = (self.start_in_ring(level), &self.by_parity[level % 2]);
        let along = self.past_along.iter_mut();
        let along = along.flat_map(|past| {
            [
                (&matrices.along.a, &mut past.a),
                (&matrices.along.b, &mut past.b),
            ]
        });
        for (matrix, ring) in along.chain([(&matrices.potential, &mut self.past)]) {
            let stored = &mut ring[start..];
            for places in self.mixer.places(cells.clone()) {
                stored[places].fill(0.0);
            }
            self.mixer
                .add_product(matrix, cells.clone(), bytemuck::cast_slice(values), stored);
        }
    }
}
