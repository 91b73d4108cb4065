//! A matrix whose columns are solutions of N coupled equations, at one place.

use pulp::Simd;

use crate::numerics::complex_lanes::ComplexLanes;
use crate::numerics::double_double::ComplexDoubleDouble as Complex;
use crate::numerics::real::Real;
use crate::numerics::scalar::Scalar;
use crate::numerics::simd::vectorised;

/// N columns, each of which has the N values of a solution and then its N slopes. A slope is
/// multiplied by a length, so that the two are of like size. Any further rows follow the same
/// changes of basis, and so can record them.
#[derive(Clone)]
pub struct Basis<S: Simd, T: Real> {
    simd: S,
    pub size: usize,
    height: usize,
    entries: Vec<ComplexLanes<S, T>>,
}

impl<S: Simd, T: Real> Basis<S, T> {
    /// A matrix of zeros, with `2 size + extra` rows.
    #[inline(always)]
    pub fn zeros(simd: S, size: usize, extra: usize) -> Self {
        let height = 2 * size + extra;
        Self {
            simd,
            size,
            height,
            entries: vec![ComplexLanes::splat(simd, Complex::ZERO); size * height],
        }
    }

    #[inline(always)]
    pub fn column(&self, index: usize) -> &[ComplexLanes<S, T>] {
        &self.entries[index * self.height..][..self.height]
    }

    #[inline(always)]
    pub fn column_mut(&mut self, index: usize) -> &mut [ComplexLanes<S, T>] {
        &mut self.entries[index * self.height..][..self.height]
    }

    /// Sets the square block that starts at row `first` to `factor` times the unit matrix.
    #[inline(always)]
    pub fn set_diagonal(&mut self, first: usize, factor: f64) {
        let (simd, size) = (self.simd, self.size);
        for index in 0..size {
            let block = &mut self.column_mut(index)[first..first + size];
            block.fill(ComplexLanes::splat(simd, Complex::ZERO));
            block[index] = ComplexLanes::splat(simd, factor.into());
        }
    }

    /// Some `rows` of the combination of the columns that has these `weights`.
    #[inline(always)]
    pub fn combination(
        &self,
        weights: &[ComplexLanes<S, T>],
        rows: std::ops::Range<usize>,
    ) -> Vec<ComplexLanes<S, T>> {
        let mut sums = vec![ComplexLanes::splat(self.simd, Complex::ZERO); rows.len()];
        for (index, &weight) in weights.iter().enumerate() {
            for (sum, &entry) in sums.iter_mut().zip(&self.column(index)[rows.clone()]) {
                *sum = *sum + entry * weight;
            }
        }
        sums
    }

    /// Makes the columns orthogonal, with lengths near 1.
    pub fn orthogonalise(&mut self) {
        let (simd, rows, height) = (self.simd, 2 * self.size, self.height);
        vectorised(
            simd,
            #[inline(always)]
            || {
                for index in 0..self.size {
                    let (column, later) = self.entries[index * height..].split_at_mut(height);
                    let square = remove_projections(simd, column, later, rows, |_, _| {});
                    let halving = |square: Complex| {
                        libm::scalbn(1.0, -libm::frexp(square.size()).1 / 2).into()
                    };
                    let factor = ComplexLanes::gather(simd, square.scatter().map(halving));
                    for entry in column {
                        *entry = entry.times_real(factor) / 1.0;
                    }
                }
            },
        );
    }

    /// The weights of the columns of `self` and then of `other`, for which the first combination
    /// minus the second has no value and these `slopes`. That is the field beside a point source.
    ///
    /// The method is Gram and Schmidt's, which needs no pivots, and so suits SIMD lanes.
    pub fn across_source(
        &self,
        other: &Self,
        slopes: &[ComplexLanes<S, T>],
    ) -> Vec<ComplexLanes<S, T>> {
        let (simd, count) = (self.simd, 2 * self.size);
        vectorised(
            simd,
            #[inline(always)]
            || {
                let zero = ComplexLanes::splat(simd, Complex::ZERO);
                let mut matrix = Vec::with_capacity(count * (count + 1));
                for basis in [self, other] {
                    for index in 0..self.size {
                        matrix.extend_from_slice(&basis.column(index)[..count]);
                    }
                }
                matrix.resize(count * count + self.size, zero);
                matrix.extend_from_slice(slopes);
                let mut triangle = vec![zero; count * (count + 1)];
                for (index, row) in triangle.chunks_exact_mut(count + 1).enumerate() {
                    let (column, later) = matrix[index * count..].split_at_mut(count);
                    remove_projections(simd, column, later, count, |offset, weight| {
                        row[index + 1 + offset] = weight
                    });
                }
                let mut weights = vec![zero; count];
                for (index, row) in triangle.chunks_exact(count + 1).enumerate().rev() {
                    let mut weight = row[count];
                    for later in index + 1..count {
                        weight = weight - row[later] * weights[later];
                    }
                    weights[index] = weight / 1.0;
                }
                for weight in &mut weights[self.size..] {
                    *weight = zero - *weight;
                }
                weights
            },
        )
    }
}

/// Subtracts from each of the `later` columns its projection on a `column`, judged by their first
/// `rows`. It `record`s the index and the weight of each, and returns the column's squared length.
#[inline(always)]
fn remove_projections<S: Simd, T: Real>(
    simd: S,
    column: &[ComplexLanes<S, T>],
    later: &mut [ComplexLanes<S, T>],
    rows: usize,
    mut record: impl FnMut(usize, ComplexLanes<S, T>),
) -> ComplexLanes<S, T> {
    let square = inner_product(simd, &column[..rows], column);
    let inverse = square.real_recip();
    for (index, other) in later.chunks_exact_mut(column.len()).enumerate() {
        let weight = inner_product(simd, &column[..rows], other)
            .times_real(inverse)
            .normalised();
        for (entry, &own) in other.iter_mut().zip(column) {
            *entry = (*entry - own * weight).normalised();
        }
        record(index, weight);
    }
    square
}

#[inline(always)]
fn inner_product<S: Simd, T: Real>(
    simd: S,
    one: &[ComplexLanes<S, T>],
    other: &[ComplexLanes<S, T>],
) -> ComplexLanes<S, T> {
    let mut sum = ComplexLanes::splat(simd, Complex::ZERO);
    for (&one, &other) in one.iter().zip(other) {
        sum = sum + one.conj() * other;
    }
    sum
}
