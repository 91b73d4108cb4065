//! The optimised form of [`super::one_sided::new_point`], for a SIMD vector of cells at a time.
//!
//! The kernel reads `H = h^2 U g / 4`, for the potential U and mode g, from earlier time levels.
//! The stencil point (i, j) is i + j levels back, so the points of one level are independent. A
//! macro unrolls the sum for each order.

use std::marker::PhantomData;

use nullcone_generated::OneSidedTable;
use pulp::{Arch, Simd, WithSimd};

use crate::numerics::simd::{load, store};

/// An accumulator of the one-sided stencil sum for one SIMD vector of cells.
pub trait OneSidedSum {
    /// Adds the stencil terms (i, j) and (j, i), which have the same weight, or one term if i = j.
    fn add_pair(&mut self, i: usize, j: usize);
}

/// A one-sided kernel of one order, as expanded by a macro.
pub trait OneSidedKernel {
    /// The stencil weights w_ij.
    const TABLE: OneSidedTable;

    /// The unrolled stencil sum, which calls `sum.add_pair` for each pair (i, j) except (0, 0).
    fn unrolled(sum: &mut impl OneSidedSum);
}

/// The kernel's input and output for consecutive cells of one field on one time level. Each slice
/// starts at the first cell's entry.
pub struct OneSidedCells<'a> {
    /// The values of `H = h^2 U g / 4`, for the potential U and mode g, on earlier time levels.
    pub past: &'a [f64],
    /// The offset of each earlier level in `past`: `past[starts[i + j] + i]` is H^ij.
    pub starts: &'a [usize],
    /// The previous time level, in which the mode's values at the stencil points (0, 1) and (1, 0)
    /// are adjacent, in that order.
    pub current: &'a [f64],
    /// The factor `q / (1 + q)` with `q = w_00 h^2 U / 4` for the potential U, which solves for the
    /// implicit term in the mode's new value g^00.
    pub implicit_factor: &'a [f64],
    /// The mode's values g^11 from two levels back, which the kernel overwrites with the new values
    /// g^00.
    pub next: &'a mut [f64],
}

pub type OneSidedUpdate = fn(Arch, OneSidedCells);

pub fn update<K: OneSidedKernel>(arch: Arch, cells: OneSidedCells) {
    arch.dispatch(Update {
        cells,
        kernel: PhantomData::<K>,
    });
}

struct KnownTerms<'a, S: Simd, K> {
    simd: S,
    past: &'a [f64],
    starts: &'a [usize],
    sum: S::f64s,
    kernel: PhantomData<K>,
}

impl<S: Simd, K: OneSidedKernel> OneSidedSum for KnownTerms<'_, S, K> {
    #[inline(always)]
    fn add_pair(&mut self, i: usize, j: usize) {
        let level = &self.past[self.starts[i + j]..][..i + j + S::F64_LANES];
        let mut pair = load::<S>(level, i);
        if i != j {
            pair = self.simd.add_f64s(pair, load::<S>(level, j));
        }
        let weight = self.simd.splat_f64s(K::TABLE.weights[i][j]);
        self.sum = self.simd.mul_add_e_f64s(weight, pair, self.sum);
    }
}

struct Update<'a, K> {
    cells: OneSidedCells<'a>,
    kernel: PhantomData<K>,
}

impl<K: OneSidedKernel> WithSimd for Update<'_, K> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let OneSidedCells {
            past,
            starts,
            current,
            implicit_factor,
            next,
        } = self.cells;
        let starts = &starts[..K::TABLE.order];
        for cell in (0..next.len()).step_by(S::F64_LANES) {
            let sum = simd.splat_f64s(0.0);
            let mut known = KnownTerms {
                simd,
                past: &past[cell..],
                starts,
                sum,
                kernel: self.kernel,
            };
            K::unrolled(&mut known);

            // Add the small terms first, so that the total has about one rounding error.
            let (g_01, g_10) = (load::<S>(current, cell), load::<S>(current, cell + 1));
            let change = simd.sub_f64s(simd.sub_f64s(g_01, load::<S>(next, cell)), known.sum);
            let own_term = simd.mul_f64s(
                load::<S>(implicit_factor, cell),
                simd.add_f64s(change, g_10),
            );
            store::<S>(
                next,
                cell,
                simd.add_f64s(simd.sub_f64s(change, own_term), g_10),
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::{BLOCK, Kernel, Scheme, Stencil, one_sided};
    use super::*;
    use crate::numerics::simd::every_arch;

    #[test]
    fn every_order_matches_the_plain_form_on_every_vector_path() {
        const H: f64 = 0.3;
        const WIDTH: usize = 4 * BLOCK;
        let mut random = fastrand::Rng::with_seed(2);
        let mut noise =
            |length: usize| -> Vec<f64> { (0..length).map(|_| random.f64() - 0.5).collect() };
        for scheme in Scheme::generated(Stencil::OneSided) {
            let Kernel::OneSided { table, update } = scheme.kernel else {
                unreachable!()
            };
            // Row i + j holds the stencil point (i, j) of each cell, at the index cell + i.
            let starts: Vec<usize> = (0..=table.order).map(|row| row * WIDTH).collect();
            let (g, u) = (noise(starts.len() * WIDTH), noise(starts.len() * WIDTH));
            let past: Vec<f64> = g.iter().zip(&u).map(|(g, u)| H * H / 4.0 * u * g).collect();
            let own_terms = u.iter().map(|u| table.weights[0][0] * H * H / 4.0 * u);
            let implicit_factor: Vec<f64> = own_terms.map(|q| q / (1.0 + q)).collect();
            for arch in every_arch() {
                let mut next = g[2 * WIDTH + 1..][..2 * BLOCK].to_vec();
                let (past, starts, implicit_factor) =
                    (&past[..], &starts[..], &implicit_factor[..]);
                update(
                    arch,
                    OneSidedCells {
                        past,
                        starts,
                        current: &g[WIDTH..],
                        implicit_factor,
                        next: &mut next,
                    },
                );
                for (cell, found) in next.into_iter().enumerate() {
                    let place = |i: usize, j: usize| (i + j) * WIDTH + cell + i;
                    let expected = one_sided::new_point(
                        table,
                        H,
                        |i, j| g[place(i, j)],
                        |i, j| u[place(i, j)],
                    );
                    // The kernel and the unoptimised function differ only in round-off.
                    assert!(
                        (found - expected).abs() < 2e-15,
                        "{scheme:?} on {arch:?} at {cell}"
                    );
                }
            }
        }
    }
}
