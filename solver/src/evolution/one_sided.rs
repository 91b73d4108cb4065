//! The one-sided update, `g^00 = g^10 + g^01 - g^11 - sum w_ij H^ij` with `H = h^2 U g / 4`.
//!
//! The point (i, j) is on level - i - j, so no point of a level depends on another here either.

use std::marker::PhantomData;
use std::ops::Range;

use nullcone_generated::OneSidedTable;
use pulp::{Arch, Simd, WithSimd};

use super::Stepper;
use super::grid::{BLOCK, Layout};
use crate::modes::problem::Problem;
use crate::numerics::simd::{Aligned, load, store, vectorised};

/// The sum of one vector of cells.
pub trait OneSidedSum {
    /// Adds the terms (i, j) and (j, i), which have one weight. They are one term if i = j.
    fn add_pair(&mut self, i: usize, j: usize);
}

/// A kernel as a macro expands it.
pub trait OneSidedKernel {
    /// The weights.
    const TABLE: OneSidedTable;

    /// Adds each pair but (0, 0) in turn.
    fn unrolled(sum: &mut impl OneSidedSum);
}

/// Some cells of one field on one level. Each slice starts at the first cell's own entry.
pub struct Sweep<'a> {
    /// Past levels of H.
    history: &'a [f64],
    /// `history[starts[i + j] + i]` is H^ij.
    starts: &'a [usize],
    /// g^01, with g^10 after it.
    current: &'a [f64],
    /// `w_00 h^2 U / 4`, over 1 plus itself.
    implicit: &'a [f64],
    next: &'a mut [f64],
}

/// A compiled kernel.
pub type Kernel = fn(Arch, Sweep);

pub fn kernel<K: OneSidedKernel>(arch: Arch, sweep: Sweep) {
    arch.dispatch(Update::<K>(sweep, PhantomData));
}

struct Sum<'a, S: Simd, K> {
    simd: S,
    history: &'a [f64],
    starts: &'a [usize],
    sum: S::f64s,
    kernel: PhantomData<K>,
}

impl<S: Simd, K: OneSidedKernel> OneSidedSum for Sum<'_, S, K> {
    #[inline(always)]
    fn add_pair(&mut self, i: usize, j: usize) {
        let level = &self.history[self.starts[i + j]..][..i + j + S::F64_LANES];
        let pair = if i == j {
            load::<S>(level, i)
        } else {
            self.simd.add_f64s(load::<S>(level, i), load::<S>(level, j))
        };
        self.sum =
            self.simd
                .mul_add_e_f64s(self.simd.splat_f64s(K::TABLE.weights[i][j]), pair, self.sum);
    }
}

struct Update<'a, K>(Sweep<'a>, PhantomData<K>);

impl<K: OneSidedKernel> WithSimd for Update<'_, K> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Sweep {
            history,
            starts,
            current,
            implicit,
            next,
        } = self.0;
        let starts = &starts[..K::TABLE.order];
        for cell in (0..next.len()).step_by(S::F64_LANES) {
            let zero = simd.splat_f64s(0.0);
            let mut sum = Sum::<S, K> {
                simd,
                history: &history[cell..],
                starts,
                sum: zero,
                kernel: PhantomData,
            };
            K::unrolled(&mut sum);
            let right = load::<S>(current, cell + 1);
            let change = simd.sub_f64s(
                simd.sub_f64s(load::<S>(current, cell), load::<S>(next, cell)),
                sum.sum,
            );
            // The equation is linear in g^00, so it is solved rather than predicted.
            let own = simd.mul_f64s(load::<S>(implicit, cell), simd.add_f64s(change, right));
            store::<S>(next, cell, simd.add_f64s(simd.sub_f64s(change, own), right));
        }
    }
}

/// The potential on a grid and the last n levels of H, with the kernel.
pub struct OneSided<'a> {
    layout: &'a Layout,
    arch: Arch,
    kernel: Kernel,
    /// `h^2 U / 4` for each parity.
    potential: [Vec<f64>; 2],
    implicit: [Vec<f64>; 2],
    /// A ring of levels for each field.
    history: Vec<Aligned>,
    starts: Vec<usize>,
}

impl<'a> OneSided<'a> {
    pub fn new(
        problem: &Problem,
        layout: &'a Layout,
        table: &OneSidedTable,
        kernel: Kernel,
    ) -> Self {
        let potential = [0, 1].map(|parity| {
            let value = |cell: usize| problem.potential.value(layout.x(layout.site(parity, cell)));
            (0..layout.length)
                .map(|cell| layout.half_step * layout.half_step * value(cell))
                .collect::<Vec<_>>()
        });
        let own = table.weights[0][0];
        let implicit = potential
            .each_ref()
            .map(|values| values.iter().map(|u| own * u / (1.0 + own * u)).collect());
        let history = (0..layout.fields)
            .map(|_| Aligned::zeros(table.order * layout.stride))
            .collect();
        Self {
            layout,
            arch: problem.control.arch(),
            kernel,
            potential,
            implicit,
            history,
            starts: vec![0; table.order],
        }
    }
}

impl Stepper for OneSided<'_> {
    fn advance(&mut self, level: usize, blocks: Range<usize>, current: &[f64], next: &mut [f64]) {
        let Layout { pad, stride, .. } = *self.layout;
        let (order, parity, cells) = (
            self.starts.len(),
            level % 2,
            blocks.start * BLOCK..blocks.end * BLOCK,
        );
        for (back, start) in self.starts.iter_mut().enumerate() {
            // (0, back) is `back` sites to the left.
            *start = (level + order - back) % order * stride + pad + cells.start
                - (back + 1 - parity) / 2;
        }
        for (field, history) in self.history.iter().enumerate() {
            let first = field * stride + pad + cells.start;
            let sweep = Sweep {
                history,
                starts: &self.starts,
                current: &current[first + parity - 1..],
                implicit: &self.implicit[parity][cells.clone()],
                next: &mut next[first..first + cells.len()],
            };
            (self.kernel)(self.arch, sweep);
        }
    }

    fn record(&mut self, level: usize, cells: Range<usize>, values: &[f64]) {
        let Layout { pad, stride, .. } = *self.layout;
        let slot = level % self.starts.len() * stride + pad + cells.start;
        let potential = &self.potential[level % 2][cells.clone()];
        for (field, history) in self.history.iter_mut().enumerate() {
            let values = &values[field * stride + pad + cells.start..];
            vectorised(
                self.arch,
                #[inline(always)]
                || {
                    history[slot..]
                        .iter_mut()
                        .zip(potential)
                        .zip(values)
                        .for_each(|((product, u), g)| *product = u * g)
                },
            );
        }
    }
}
