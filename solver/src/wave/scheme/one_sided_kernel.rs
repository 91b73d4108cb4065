//! The tuned form of [`super::one_sided::new_point`], for a vector of cells at a time.
//!
//! It reads `H = h^2 U g / 4` from the levels before. The point (i, j) is i + j levels back, so no
//! point of a level depends on another. A macro unrolls the sum for each order.

use std::marker::PhantomData;

use nullcone_generated::OneSidedTable;
use pulp::{Arch, Simd, WithSimd};

use crate::numerics::simd::{load, store};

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

/// Some neighbouring cells of one field on one level. Each slice starts at the first cell's entry.
pub struct OneSidedCells<'a> {
    /// Past levels of H.
    pub past: &'a [f64],
    /// `past[starts[i + j] + i]` is H^ij.
    pub starts: &'a [usize],
    /// g^01, with g^10 after it.
    pub current: &'a [f64],
    /// `q / (1 + q)` with `q = w_00 h^2 U / 4`: the share of the new point that its own term takes.
    pub own_share: &'a [f64],
    /// g^11, which is replaced by g^00.
    pub next: &'a mut [f64],
}

/// A compiled kernel.
pub type OneSidedUpdate = fn(Arch, OneSidedCells);

pub fn update<K: OneSidedKernel>(arch: Arch, cells: OneSidedCells) {
    arch.dispatch(Update {
        cells,
        kernel: PhantomData::<K>,
    });
}

/// `sum w_ij H^ij` without the new point's own term.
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
            own_share,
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

            // The small parts go first, so that the whole is rounded about once.
            let (g_01, g_10) = (load::<S>(current, cell), load::<S>(current, cell + 1));
            let change = simd.sub_f64s(simd.sub_f64s(g_01, load::<S>(next, cell)), known.sum);
            let own_term = simd.mul_f64s(load::<S>(own_share, cell), simd.add_f64s(change, g_10));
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
            // Row i + j holds the point (i, j) of each cell at the place cell + i.
            let starts: Vec<usize> = (0..=table.order).map(|row| row * WIDTH).collect();
            let (g, u) = (noise(starts.len() * WIDTH), noise(starts.len() * WIDTH));
            let past: Vec<f64> = g.iter().zip(&u).map(|(g, u)| H * H / 4.0 * u * g).collect();
            let own_terms = u.iter().map(|u| table.weights[0][0] * H * H / 4.0 * u);
            let own_share: Vec<f64> = own_terms.map(|q| q / (1.0 + q)).collect();
            for arch in every_arch() {
                let mut next = g[2 * WIDTH + 1..][..2 * BLOCK].to_vec();
                let (past, starts, own_share) = (&past[..], &starts[..], &own_share[..]);
                update(
                    arch,
                    OneSidedCells {
                        past,
                        starts,
                        current: &g[WIDTH..],
                        own_share,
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
                    // The two differ only in the order of their roundings.
                    assert!(
                        (found - expected).abs() < 2e-15,
                        "{scheme:?} on {arch:?} at {cell}"
                    );
                }
            }
        }
    }
}
