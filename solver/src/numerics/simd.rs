//! Loads, stores and aligned storage for SIMD vectors of any width.

use std::ops::{Deref, DerefMut};

use pulp::{Arch, Simd};

use super::real::Real;

/// The number of doubles in the widest SIMD vector of any processor, which is also one cache line.
pub const WIDEST_VECTOR: usize = nullcone_generated::WIDEST_VECTOR;

/// Every set of vector instructions that this processor has.
#[cfg(test)]
pub fn every_arch() -> Vec<Arch> {
    let mut all = vec![Arch::Scalar, Arch::new()];
    #[cfg(target_arch = "x86_64")]
    all.extend(pulp::x86::V3::try_new().map(Arch::V3));
    all
}

/// Adds `factor * first[i] * second[i]` to `sums[i]`, for each element of `first`.
pub fn add_products<T: Real>(arch: Arch, factor: f64, first: &[T], second: &[T], sums: &mut [T]) {
    // The loop is compiled once for each SIMD instruction set.
    arch.dispatch(
        #[inline(always)]
        || {
            for (sum, (first, second)) in sums.iter_mut().zip(first.iter().zip(second)) {
                *sum += *first * factor * *second;
            }
        },
    );
}

/// Loads the SIMD vector that starts at `values[at]`, which need not be aligned.
#[inline(always)]
pub fn load<S: Simd>(values: &[f64], at: usize) -> S::f64s {
    bytemuck::pod_read_unaligned(bytemuck::cast_slice(&values[at..at + S::F64_LANES]))
}

#[inline(always)]
pub fn store<S: Simd>(values: &mut [f64], at: usize, vector: S::f64s) {
    bytemuck::cast_slice_mut(&mut values[at..at + S::F64_LANES])
        .copy_from_slice(bytemuck::bytes_of(&vector));
}

/// `max(most, |value|)` in each SIMD lane. It avoids `Simd::abs_f64s`, which is not always inlined.
///
/// The maximum may drop a NaN, so it can serve as a stopping test but cannot show that a result is
/// finite.
#[inline(always)]
pub fn larger<S: Simd>(simd: S, most: S::f64s, value: S::f64s) -> S::f64s {
    simd.max_f64s(
        most,
        simd.max_f64s(value, simd.sub_f64s(simd.splat_f64s(0.0), value)),
    )
}

/// The dot product of `weights`, whose length is a multiple of the widest vector, and the start of
/// `values`.
#[inline(always)]
pub fn dot<S: Simd, T: Real>(simd: S, weights: &[T], values: &[T]) -> T {
    let mut sum = T::zeros(simd);
    let values = &values[..weights.len()];
    for vector in 0..weights.len() / S::F64_LANES {
        let at = vector * S::F64_LANES;
        sum = T::mul_add(
            simd,
            T::load(simd, weights, at),
            T::load(simd, values, at),
            sum,
        );
    }
    T::total(simd, sum)
}

/// An array of numbers whose start is aligned to a cache line.
pub struct Aligned<T = f64> {
    storage: Vec<T>,
    start: usize,
}

impl<T: Real> Aligned<T> {
    pub fn zeros(length: usize) -> Self {
        let mut storage = vec![T::default(); length + WIDEST_VECTOR];
        let start = storage
            .as_ptr()
            .align_offset(WIDEST_VECTOR * size_of::<f64>())
            .min(WIDEST_VECTOR);
        storage.truncate(start + length);
        Self { storage, start }
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.storage[self.start..]
    }
}

impl<T> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.start..]
    }
}

/// Runs a closure that is marked `#[inline(always)]` with the instructions of `simd`.
///
/// The bound makes it a `FnOnce` alone. Any other closure is called through a wrapper, which may
/// not be inlined, and then has none of those instructions.
#[inline(always)]
pub fn vectorised<S: Simd, R>(simd: S, work: impl FnOnce() -> R) -> R {
    simd.vectorize(work)
}
