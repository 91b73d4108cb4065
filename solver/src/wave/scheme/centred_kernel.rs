//! The optimised form of [`super::centred::new_point`], for whole blocks of cells.
//!
//! A few adjacent SIMD vectors of cells are updated together. Their stencils overlap, so each load
//! of the mode g serves several of them. A macro unrolls the loop over those loads for each order.
//!
//! The fields of one row of a system share their weights, so they are taken in pairs. A pair is two
//! columns, or the real and the imaginary part of one.

use std::marker::PhantomData;

use pulp::{Arch, Simd};

use super::{BLOCK, Block};
use crate::numerics::lanes::Lanes;
use crate::numerics::real::Real;
use crate::numerics::simd::WIDEST_VECTOR;
use crate::numerics::slide::{Slide, WithSlide, sliding};
use crate::wave::problem::couplings::RowCouplings;

/// The number of SIMD vectors of cells that are updated together.
const VECTORS: usize = nullcone_generated::KERNEL_VECTORS;

/// An accumulator of the stencil sums for a few adjacent SIMD vectors of cells.
pub trait CentredSum {
    /// Adds every term that reads the field at `offset` from the first cell's leftmost node.
    fn add_offset(&mut self, offset: usize);

    /// Adds every term, in a loop over the nodes.
    fn add_nodes(&mut self);
}

/// A centred kernel of one order, as expanded by a macro from the generator's `emit/schemes.rs`.
pub trait CentredKernel {
    /// The order n of the scheme, unless the kernel serves every order.
    const ORDER: Option<usize>;

    /// The unrolled stencil sum: `sum.add_offset(0); sum.add_offset(1);` and so on.
    fn unrolled(sum: &mut impl CentredSum);
}

/// The kernel of any order, which loops over the nodes. In double-double the arithmetic outweighs
/// the loads, so unrolling would gain little.
pub struct Rolled;

impl CentredKernel for Rolled {
    const ORDER: Option<usize> = None;

    #[inline(always)]
    fn unrolled(sum: &mut impl CentredSum) {
        sum.add_nodes();
    }
}

/// The kernel's input and output for consecutive blocks of cells on one time level.
pub struct CentredBlocks<'a, T> {
    /// The order n of the scheme.
    pub order: usize,
    /// The stencil weights W_m, ordered by block, then by coupling, then by node m, then by cell.
    pub weights: &'a [T],
    /// For each block in a sponge (absorbing layer), the factors that damp the mode's earlier
    /// values `g(t - tau)` in its cells.
    pub damping: &'a [Option<Box<Block<T>>>],
    /// The level at t, from the leftmost node of the first cell.
    pub current: &'a [T],
    /// The level at t - tau, from the first cell on. The kernel overwrites it with that at t + tau.
    pub next: &'a mut [T],
    /// The index offset from one field to the next in `current` and `next`.
    pub stride: usize,
    /// The rows of the grid that each row reads.
    pub rows: &'a [RowCouplings],
    /// The number of real fields in each row.
    pub fields: usize,
}

pub type CentredUpdate<T = f64> = fn(Arch, &mut CentredBlocks<T>);

pub fn update<T: Real, K: CentredKernel>(arch: Arch, blocks: &mut CentredBlocks<T>) {
    let (kernel, fields) = (PhantomData::<K>, blocks.fields);
    match (blocks.rows, fields) {
        ([only], 1) if only.imaginary == 0 => {
            sliding(arch, Update::<T, K, 1, false> { blocks, kernel })
        }
        ([only], 2) if only.imaginary == 0 => {
            sliding(arch, Update::<T, K, 2, false> { blocks, kernel })
        }
        _ => {
            if fields >= 2 {
                sliding(arch, Update::<T, K, 2, true> { blocks, kernel });
            }
            if fields % 2 == 1 {
                sliding(arch, Update::<T, K, 1, true> { blocks, kernel });
            }
        }
    }
}

type Vectors<T, S, const FIELDS: usize> = [[<T as Lanes>::Vector<S>; VECTORS]; FIELDS];

/// The stencil sums `sum_m W_m g(t, x + y_m)`, over the mode g, of the cells that are updated
/// together.
struct StencilSums<'a, T: Real, W: Slide, const FIELDS: usize> {
    slider: W,
    order: usize,
    weights: &'a [T],
    current: [&'a [T]; FIELDS],
    sums: Vectors<T, W::Simd, FIELDS>,
    /// A second accumulator for the odd nodes, used when there is only one field. A single chain of
    /// dependent multiply-adds would leave the processor idle.
    odd_sums: [T::Vector<W::Simd>; VECTORS],
}

impl<T: Real, W: Slide, const FIELDS: usize> CentredSum for StencilSums<'_, T, W, FIELDS> {
    #[inline(always)]
    fn add_offset(&mut self, offset: usize) {
        let simd = self.slider.simd();
        for vector in 0..VECTORS {
            let cell = vector * W::Simd::F64_LANES;
            if offset >= cell && offset - cell < self.order {
                let node = offset - cell;
                let weight = T::load(simd, self.weights, node * BLOCK + cell);
                for field in 0..FIELDS {
                    let value = T::slide(self.slider, self.current[field], offset);
                    let sum = if FIELDS == 1 && node % 2 == 1 {
                        &mut self.odd_sums[vector]
                    } else {
                        &mut self.sums[field][vector]
                    };
                    *sum = T::mul_add(simd, weight, value, *sum);
                }
            }
        }
    }

    #[inline(always)]
    fn add_nodes(&mut self) {
        let simd = self.slider.simd();
        for node in 0..self.order {
            for vector in 0..VECTORS {
                let cell = vector * W::Simd::F64_LANES;
                let weight = T::load(simd, self.weights, node * BLOCK + cell);
                for field in 0..FIELDS {
                    let (value, sum) = (
                        T::load(simd, self.current[field], node + cell),
                        &mut self.sums[field][vector],
                    );
                    *sum = T::mul_add(simd, weight, value, *sum);
                }
            }
        }
    }
}

impl<T: Real, W: Slide, const FIELDS: usize> StencilSums<'_, T, W, FIELDS> {
    /// Multiplies the sums by the imaginary unit, if they are a real and an imaginary part.
    #[inline(always)]
    fn turn(&mut self) {
        let simd = self.slider.simd();
        if let [real, imaginary] = &mut self.sums[..] {
            for (real, imaginary) in real.iter_mut().zip(imaginary) {
                (*real, *imaginary) = (T::difference(simd, T::zeros(simd), *imaginary), *real);
            }
        }
    }

    /// The mode's new values `g(t + tau)`, from the completed stencil sums and
    /// `earlier = g(t - tau)`.
    #[inline(always)]
    fn new_points(mut self, earlier: Vectors<T, W::Simd, FIELDS>) -> Vectors<T, W::Simd, FIELDS> {
        let simd = self.slider.simd();
        for field in 0..FIELDS {
            for (vector, &earlier) in earlier[field].iter().enumerate() {
                let left = vector * W::Simd::F64_LANES + self.order / 2 - 1;
                let sum = &mut self.sums[field][vector];
                if FIELDS == 1 {
                    *sum = T::sum(simd, *sum, self.odd_sums[vector]);
                }
                // Add the small terms first, so that the total has about one rounding error.
                let change = T::difference(
                    simd,
                    T::slide(self.slider, self.current[field], left),
                    earlier,
                );
                let change = T::sum(simd, change, *sum);
                *sum = T::sum(
                    simd,
                    change,
                    T::slide(self.slider, self.current[field], left + 1),
                );
            }
        }
        self.sums
    }
}

/// The mode's earlier values `g(t - tau)` of a block's cells from `first_cell` on, times the
/// block's `damping` factors.
#[inline(always)]
fn earlier_points<T: Real, S: Simd, const FIELDS: usize>(
    simd: S,
    levels: &[&mut [T]; 2],
    damping: &Option<Box<Block<T>>>,
    first_cell: usize,
) -> Vectors<T, S, FIELDS> {
    let mut earlier = [[T::zeros(simd); VECTORS]; FIELDS];
    for field in 0..FIELDS {
        for (vector, earlier) in earlier[field].iter_mut().enumerate() {
            let cell = vector * S::F64_LANES;
            *earlier = T::load(simd, levels[field], cell);
            if let Some(damping) = damping {
                *earlier = T::product(simd, *earlier, T::load(simd, &damping.0, first_cell + cell));
            }
        }
    }
    earlier
}

/// The update of each pair of fields in every row if `FIELDS` is 2, and else of a last field that
/// has no partner. Without `IS_SYSTEM` there is one real row of `FIELDS` fields, so that the
/// compiler can remove the loops over rows, fields and couplings.
struct Update<'a, 'b, T, K, const FIELDS: usize, const IS_SYSTEM: bool> {
    blocks: &'a mut CentredBlocks<'b, T>,
    kernel: PhantomData<K>,
}

impl<T: Real, K: CentredKernel, const FIELDS: usize, const IS_SYSTEM: bool> WithSlide
    for Update<'_, '_, T, K, FIELDS, IS_SYSTEM>
{
    #[inline(always)]
    fn with_slide<S: Simd, W: Slide<Simd = S>>(self, slider: W) {
        let CentredBlocks {
            mut weights,
            damping,
            current,
            stride,
            rows,
            fields,
            ..
        } = *self.blocks;
        let (row_count, fields) = if IS_SYSTEM {
            (rows.len(), fields)
        } else {
            (1, FIELDS)
        };
        let order = K::ORDER.unwrap_or(self.blocks.order);
        let first_field = if FIELDS == 1 { fields - 1 } else { 0 };

        for (block, damping) in damping.iter().enumerate() {
            #[expect(clippy::needless_range_loop, reason = "the count may be a constant")]
            for row in 0..row_count {
                let (sources, imaginary) = match IS_SYSTEM {
                    true => (&rows[row].sources[..], rows[row].imaginary),
                    false => (&[0][..], 0),
                };
                let own_weights;
                (own_weights, weights) = weights.split_at(sources.len() * order * BLOCK);
                for group in 0..(fields - first_field) / FIELDS {
                    let start = (first_field + group * FIELDS) * stride + block * BLOCK;
                    let cells = RowBlock {
                        order,
                        weights: own_weights,
                        damping,
                        sources,
                        imaginary,
                        current,
                        start,
                        stride,
                        row_stride: fields * stride,
                    };
                    cells.update::<K, W, FIELDS>(slider, row, self.blocks.next);
                }
            }
        }
    }
}

/// One block of one or two fields of a row.
struct RowBlock<'a, T> {
    order: usize,

    /// The weights of each of the row's couplings.
    weights: &'a [T],
    damping: &'a Option<Box<Block<T>>>,
    /// The rows that are read. The first `imaginary` of them have imaginary weights.
    sources: &'a [usize],
    imaginary: usize,
    current: &'a [T],
    /// The index of the block's first cell in the first of its fields, as it would be in row 0.
    start: usize,
    /// The index offset from one field to the next, and (`row_stride`) from one row to the next.
    stride: usize,
    row_stride: usize,
}

impl<T: Real> RowBlock<'_, T> {
    /// Overwrites the block's cells of this `row` in the level `next` with their new values.
    #[inline(always)]
    fn update<K: CentredKernel, W: Slide, const FIELDS: usize>(
        &self,
        slider: W,
        row: usize,
        next: &mut [T],
    ) {
        let (simd, together) = (slider.simd(), VECTORS * W::Simd::F64_LANES);
        let nodes_read = (together + self.order).next_multiple_of(WIDEST_VECTOR);
        for first_cell in (0..BLOCK).step_by(together) {
            // All branches and bounds checks precede the sums. Otherwise the compiler would delay
            // each sum until its store, and the sums would neither share loads nor overlap.
            let start = |row: usize| self.start + row * self.row_stride + first_cell;
            let read = |row: usize| -> [&[T]; FIELDS] {
                std::array::from_fn(|field| {
                    &self.current[start(row) + field * self.stride..][..nodes_read]
                })
            };
            let (first, rest) = next[start(row)..].split_at_mut(together);
            let second = match FIELDS {
                1 => &mut [],
                _ => &mut rest[self.stride - together..][..together],
            };
            let (own, written) = (read(row), [first, second]);
            let earlier =
                earlier_points::<T, W::Simd, FIELDS>(simd, &written, self.damping, first_cell);

            let sums = [[T::zeros(simd); VECTORS]; FIELDS];
            let mut stencil_sums = StencilSums {
                slider,
                order: self.order,
                weights: &[],
                current: own,
                sums,
                odd_sums: sums[0],
            };
            for (index, &source) in self.sources.iter().enumerate() {
                let weights = &self.weights[index * self.order * BLOCK + first_cell..];
                stencil_sums.weights = &weights[..(self.order - 1) * BLOCK + together];
                stencil_sums.current = read(source);
                K::unrolled(&mut stencil_sums);
                if index + 1 == self.imaginary {
                    stencil_sums.turn();
                }
            }

            stencil_sums.current = own;
            for (level, vectors) in written.into_iter().zip(stencil_sums.new_points(earlier)) {
                for (vector, new_points) in vectors.into_iter().enumerate() {
                    T::store(simd, level, vector * W::Simd::F64_LANES, new_points);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Kernel, Scheme, Stencil, centred};
    use super::*;
    use crate::numerics::simd::every_arch;

    /// Random weights make the outermost nodes of the stencil matter as much as the central ones.
    #[test]
    fn every_order_matches_the_plain_form_on_every_vector_path() {
        const BLOCKS: usize = 3;
        const STRIDE: usize = (BLOCKS + 4) * BLOCK;
        let mut random = fastrand::Rng::with_seed(1);
        let mut noise =
            |length: usize| -> Vec<f64> { (0..length).map(|_| random.f64() - 0.5).collect() };
        for scheme in Scheme::generated(Stencil::Centred) {
            let (Kernel::Centred { update, .. }, n) = (scheme.kernel, scheme.order()) else {
                unreachable!()
            };
            let (weights, current, earlier) = (
                noise(BLOCKS * BLOCK * n),
                noise(2 * STRIDE),
                noise(2 * STRIDE),
            );
            let factors = Block(noise(BLOCK).try_into().unwrap());
            let damping = [None, Some(Box::new(factors)), None];
            for (arch, fields) in every_arch()
                .into_iter()
                .flat_map(|arch| [(arch, 1), (arch, 2)])
            {
                let mut next = earlier.clone();
                let (weights, damping, current) = (&weights[..], &damping[..], &current[..]);
                update(
                    arch,
                    &mut CentredBlocks {
                        order: n,
                        weights,
                        damping,
                        current,
                        next: &mut next,
                        stride: STRIDE,
                        rows: &[RowCouplings {
                            sources: vec![0],
                            imaginary: 0,
                        }],
                        fields,
                    },
                );
                for (place, found) in next.into_iter().enumerate() {
                    let (field, block, lane) =
                        (place / STRIDE, place % STRIDE / BLOCK, place % BLOCK);
                    let mut expected = earlier[place];
                    if field < fields && block < BLOCKS {
                        let own: Vec<f64> = (0..n)
                            .map(|m| weights[(block * n + m) * BLOCK + lane])
                            .collect();
                        let factor = if block == 1 { factors.0[lane] } else { 1.0 };
                        expected =
                            centred::new_point(&own, &current[place..], factor * earlier[place]);
                    }
                    // The kernel and the unoptimised function differ only in round-off.
                    assert!(
                        (found - expected).abs() < 2e-15,
                        "{scheme:?} on {arch:?} at {place}"
                    );
                }
            }
        }
    }
}
