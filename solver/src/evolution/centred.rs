//! The centred update, `g(t+tau, x) = g(t, x+tau) + g(t, x-tau) - g(t-tau, x) + sum_m W_m(x) g(t, x + y_m)`.

use std::marker::PhantomData;
use std::ops::Range;

use nullcone_generated::CentredTable;
use pulp::{Arch, Simd};

use super::grid::{BLOCK, Grid, Layout};
use super::weights::{Lanes, SITE_COST, Weigher};
use super::{Stepper, edges};
use crate::error::Result;
use crate::modes::problem::Problem;
use crate::numerics::simd::{Aligned, load, store};
use crate::numerics::slide::{Slide, WithSlide, sliding};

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
    /// For each block in a sponge, the share of level - 2 that its cells keep.
    pub kept: &'a [Option<Box<Lanes>>],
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
        1 => sliding(arch, Update::<K, 1>(sweep, PhantomData)),
        _ => sliding(arch, Update::<K, 2>(sweep, PhantomData)),
    }
}

struct Sums<'a, W: Slide, const FIELDS: usize> {
    window: W,
    order: usize,
    weights: &'a [f64],
    current: [&'a [f64]; FIELDS],
    sums: [[<W::Simd as Simd>::f64s; VECTORS]; FIELDS],
}

impl<W: Slide, const FIELDS: usize> CentredSum for Sums<'_, W, FIELDS> {
    #[inline(always)]
    fn add_offset(&mut self, offset: usize) {
        for vector in 0..VECTORS {
            let cell = vector * W::Simd::F64_LANES;
            if offset >= cell && offset - cell < self.order {
                let weight = load::<W::Simd>(self.weights, (offset - cell) * BLOCK + cell);
                for field in 0..FIELDS {
                    let value = self.window.slide(self.current[field], offset);
                    self.sums[field][vector] =
                        self.window
                            .simd()
                            .mul_add_e_f64s(weight, value, self.sums[field][vector]);
                }
            }
        }
    }
}

struct Update<'a, K, const FIELDS: usize>(Sweep<'a>, PhantomData<K>);

impl<K: CentredKernel, const FIELDS: usize> WithSlide for Update<'_, K, FIELDS> {
    #[inline(always)]
    fn with_slide<S: Simd, W: Slide<Simd = S>>(self, window: W) {
        let Sweep {
            weights,
            kept,
            current,
            next,
            stride,
            ..
        } = self.0;
        let (simd, span) = (window.simd(), VECTORS * S::F64_LANES);
        let (first, second) = next.split_at_mut(if FIELDS == 1 { 0 } else { stride });
        let mut next = if FIELDS == 1 {
            [second, first]
        } else {
            [first, second]
        };
        for (block, (weights, kept)) in weights.chunks_exact(K::ORDER * BLOCK).zip(kept).enumerate()
        {
            for part in (0..BLOCK).step_by(span) {
                // Every branch and bounds check comes first. After one, the compiler would put off
                // each sum until its store, and lose both the shared loads and the overlap.
                let start = block * BLOCK + part;
                let weights = &weights[part..][..(K::ORDER - 1) * BLOCK + span];
                let (mut fields, mut levels): (_, [&mut [f64]; 2]) =
                    ([current; FIELDS], [&mut [], &mut []]);
                for (field, next) in next.iter_mut().enumerate().take(FIELDS) {
                    fields[field] =
                        &current[field * stride + start..][..(span + K::ORDER).next_multiple_of(8)];
                    levels[field] = &mut next[start..][..span];
                }
                let zeros = [[simd.splat_f64s(0.0); VECTORS]; FIELDS];
                let mut earlier = zeros;
                for field in 0..FIELDS {
                    for (vector, earlier) in earlier[field].iter_mut().enumerate() {
                        *earlier = load::<S>(levels[field], vector * S::F64_LANES);
                        if let Some(kept) = kept {
                            *earlier = simd.mul_f64s(
                                *earlier,
                                load::<S>(&kept.0, part + vector * S::F64_LANES),
                            );
                        }
                    }
                }
                let mut sums = Sums {
                    window,
                    order: K::ORDER,
                    weights,
                    current: fields,
                    sums: zeros,
                };
                K::unrolled(&mut sums);
                for field in 0..FIELDS {
                    for (vector, &earlier) in earlier[field].iter().enumerate() {
                        // Small parts first, so that the whole is rounded about once.
                        let left = vector * S::F64_LANES + K::ORDER / 2 - 1;
                        let change = simd.sub_f64s(window.slide(fields[field], left), earlier);
                        let change = simd.add_f64s(change, sums.sums[field][vector]);
                        sums.sums[field][vector] =
                            simd.add_f64s(change, window.slide(fields[field], left + 1));
                    }
                }
                for (level, sums) in levels.into_iter().zip(sums.sums) {
                    for (vector, sum) in sums.into_iter().enumerate() {
                        store::<S>(level, vector * S::F64_LANES, sum);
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
    /// The first block that has weights.
    first: usize,
    /// For each parity, as a [`Sweep`] takes them.
    weights: [Aligned; 2],
    kept: [Vec<Option<Box<Lanes>>>; 2],
}

impl<'a> Centred<'a> {
    pub fn new(
        problem: &Problem,
        grid: &Grid,
        layout: &'a Layout,
        table: &CentredTable,
        kernel: Kernel,
    ) -> Result<Self> {
        let (order, arch) = (table.order, problem.control.arch());
        let blocks = layout.cell(grid.sites[0]) / BLOCK..layout.cell(grid.sites[1]) / BLOCK + 1;
        let mut weigher = Weigher::new(problem.potential, table, layout.half_step, grid.accuracy);
        let mut packed = [(); 2].map(|()| Aligned::zeros(blocks.len() * BLOCK * order));
        let mut kept = [Vec::new(), Vec::new()];
        for (parity, (packed, kept)) in packed.iter_mut().zip(&mut kept).enumerate() {
            for (block, packed) in blocks.clone().zip(packed.chunks_exact_mut(BLOCK * order)) {
                let site = |lane: usize| layout.site(parity, block * BLOCK + lane);
                let x = |lane: usize| layout.x(site(lane));
                // The cells that only fill the last block may be where the step is not stable.
                let inside = ((grid.sites[1] - site(0) + 2).max(0) as usize / 2).min(BLOCK);
                arch.dispatch(weigher.expand(
                    x,
                    2,
                    problem.survey.extremes(x(0), x(BLOCK - 1)).scale,
                ));
                // A sponge's loss applies to the two neighbours too, so it goes into their weights.
                let loss: [f64; BLOCK] =
                    std::array::from_fn(|lane| (-edges::decay(grid, layout, site(lane))).exp_m1());
                for (m, (packed, weights)) in packed
                    .chunks_exact_mut(BLOCK)
                    .zip(&weigher.weights)
                    .enumerate()
                {
                    packed[..inside].copy_from_slice(&weights.0[..inside]);
                    let neighbour = f64::from(u8::from(m == order / 2 - 1 || m == order / 2));
                    packed
                        .iter_mut()
                        .zip(loss)
                        .for_each(|(weight, loss)| *weight += loss * (*weight + neighbour));
                }
                let is_damped = loss.iter().any(|&loss| loss != 0.0);
                kept.push(
                    is_damped
                        .then(|| Box::new(Lanes(loss.map(|loss| (1.0 + loss) * (1.0 + loss))))),
                );
                problem.control.advance(SITE_COST * BLOCK as f64)?;
            }
        }
        Ok(Self {
            layout,
            arch,
            order,
            kernel,
            first: blocks.start,
            weights: packed,
            kept,
        })
    }
}

impl Stepper for Centred<'_> {
    fn advance(&mut self, level: usize, blocks: Range<usize>, current: &[f64], next: &mut [f64]) {
        let Layout {
            pad,
            stride,
            fields,
            ..
        } = *self.layout;
        let (parity, first, each) = (level % 2, pad + blocks.start * BLOCK, BLOCK * self.order);
        let own = blocks.start - self.first..blocks.end - self.first;
        let sweep = Sweep {
            weights: &self.weights[parity][own.start * each..own.end * each],
            kept: &self.kept[parity][own],
            current: &current[first + parity - self.order / 2..],
            next: &mut next[first..],
            stride,
            fields,
        };
        (self.kernel)(self.arch, sweep);
    }
}
