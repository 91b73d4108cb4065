//! The centred update, `g(t+tau, x) = g(t, x+tau) + g(t, x-tau) - g(t-tau, x) + sum_m W_m(x) g(t, x + y_m)`.

use std::marker::PhantomData;
use std::ops::Range;

use nullcone_generated::CentredTable;
use pulp::{Arch, Simd, WithSimd};

use super::grid::{BLOCK, Grid, Layout};
use super::{Stepper, edges, weights};
use crate::error::Result;
use crate::modes::problem::Problem;
use crate::numerics::simd::{Aligned, load, store, vectorised};

/// Vectors that are updated together. Their stencils overlap, so each load of g serves several.
const VECTORS: usize = 4;

/// The sums of a few neighbouring vectors of cells.
pub trait CentredSum {
    /// Adds every term that reads the field at `offset` from the first cell's leftmost node.
    fn add_offset(&mut self, offset: usize);
}

/// A kernel as a macro expands it.
pub trait CentredKernel {
    /// The order n.
    const ORDER: usize;

    /// Adds each offset in turn.
    fn unrolled(sum: &mut impl CentredSum);
}

/// Some blocks of one level.
pub struct Sweep<'a> {
    /// For each block, for each node m, the weights of its cells.
    pub weights: &'a [f64],
    /// From the leftmost node of the first cell.
    pub current: &'a [f64],
    /// From the first cell.
    pub next: &'a mut [f64],
    pub stride: usize,
    pub fields: usize,
}

/// A compiled kernel.
pub type Kernel = fn(Arch, Sweep);

pub fn kernel<K: CentredKernel>(arch: Arch, sweep: Sweep) {
    match sweep.fields {
        1 => arch.dispatch(Update::<K, 1>(sweep, PhantomData)),
        _ => arch.dispatch(Update::<K, 2>(sweep, PhantomData)),
    }
}

struct Sums<'a, S: Simd, const FIELDS: usize> {
    simd: S,
    order: usize,
    weights: &'a [f64],
    current: [&'a [f64]; FIELDS],
    sums: [[S::f64s; VECTORS]; FIELDS],
}

impl<S: Simd, const FIELDS: usize> CentredSum for Sums<'_, S, FIELDS> {
    #[inline(always)]
    fn add_offset(&mut self, offset: usize) {
        for vector in 0..VECTORS {
            let cell = vector * S::F64_LANES;
            if offset >= cell && offset - cell < self.order {
                let weight = load::<S>(self.weights, (offset - cell) * BLOCK + cell);
                for field in 0..FIELDS {
                    let value = load::<S>(self.current[field], offset);
                    self.sums[field][vector] =
                        self.simd.mul_add_e_f64s(weight, value, self.sums[field][vector]);
                }
            }
        }
    }
}

struct Update<'a, K, const FIELDS: usize>(Sweep<'a>, PhantomData<K>);

impl<K: CentredKernel, const FIELDS: usize> WithSimd for Update<'_, K, FIELDS> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Sweep { weights, current, next, stride, .. } = self.0;
        let span = VECTORS * S::F64_LANES;
        for (block, weights) in weights.chunks_exact(K::ORDER * BLOCK).enumerate() {
            for part in (0..BLOCK).step_by(span) {
                let start = block * BLOCK + part;
                let mut windows = [current; FIELDS];
                for (field, window) in windows.iter_mut().enumerate() {
                    *window = &current[field * stride + start..][..span + K::ORDER - 1];
                }
                let weights = &weights[part..][..(K::ORDER - 1) * BLOCK + span];
                let zeros = [[simd.splat_f64s(0.0); VECTORS]; FIELDS];
                let mut sums = Sums { simd, order: K::ORDER, weights, current: windows, sums: zeros };
                K::unrolled(&mut sums);
                for (field, (window, sums)) in windows.into_iter().zip(sums.sums).enumerate() {
                    let next = &mut next[field * stride + start..][..span];
                    for (vector, sum) in sums.into_iter().enumerate() {
                        // Small parts first, so that the whole is rounded about once.
                        let cell = vector * S::F64_LANES;
                        let change =
                            simd.sub_f64s(load::<S>(window, cell + K::ORDER / 2 - 1), load::<S>(next, cell));
                        let right = load::<S>(window, cell + K::ORDER / 2);
                        store::<S>(next, cell, simd.add_f64s(simd.add_f64s(change, sum), right));
                    }
                }
            }
        }
    }
}

/// The weights of a grid, with its kernel.
pub struct Centred<'a> {
    layout: &'a Layout,
    arch: Arch,
    order: usize,
    kernel: Kernel,
    /// For each parity.
    weights: [Aligned; 2],
    /// The share of level - 2 that is kept, for each parity.
    kept: [Aligned; 2],
    /// The blocks in which that is not 1.
    damped: Vec<bool>,
}

impl<'a> Centred<'a> {
    pub fn new(
        problem: &Problem,
        grid: &Grid,
        layout: &'a Layout,
        table: &CentredTable,
        kernel: Kernel,
    ) -> Result<Self> {
        let order = table.order;
        let [mut packed, mut kept] =
            [order, 1].map(|each| [(); 2].map(|()| Aligned::zeros(layout.length * each)));
        let mut damped = vec![false; layout.length / BLOCK];
        weights::for_each_site(problem, layout, table, |site, weights| {
            let (parity, cell) = (site.rem_euclid(2) as usize, layout.cell(site));
            let loss = (-edges::decay(grid, layout, site)).exp_m1();
            let start = cell / BLOCK * BLOCK * order + cell % BLOCK;
            // The cells that only fill the last block may be where the step is not stable.
            let is_filler = site > grid.sites[1];
            for (m, &weight) in weights.iter().enumerate() {
                let weight = if is_filler { 0.0 } else { weight };
                let neighbour = if m == order / 2 - 1 || m == order / 2 { loss } else { 0.0 };
                packed[parity][start + m * BLOCK] = weight * (1.0 + loss) + neighbour;
            }
            kept[parity][cell] = (1.0 + loss) * (1.0 + loss);
            damped[cell / BLOCK] |= loss != 0.0;
        })?;
        Ok(Self { layout, arch: problem.control.arch(), order, kernel, weights: packed, kept, damped })
    }
}

impl Stepper for Centred<'_> {
    fn advance(&mut self, level: usize, blocks: Range<usize>, current: &[f64], next: &mut [f64]) {
        let Layout { pad, stride, fields, .. } = *self.layout;
        let parity = level % 2;
        vectorised(
            self.arch,
            #[inline(always)]
            || {
                for block in blocks.clone().filter(|&block| self.damped[block]) {
                    let kept = &self.kept[parity][block * BLOCK..][..BLOCK];
                    for field in 0..fields {
                        let earlier = &mut next[field * stride + pad + block * BLOCK..][..BLOCK];
                        earlier.iter_mut().zip(kept).for_each(|(value, share)| *value *= share);
                    }
                }
            },
        );
        let (first, each) = (pad + blocks.start * BLOCK, BLOCK * self.order);
        let weights = &self.weights[parity][blocks.start * each..blocks.end * each];
        let current = &current[first + parity - self.order / 2..];
        (self.kernel)(self.arch, Sweep { weights, current, next: &mut next[first..], stride, fields });
    }
}
