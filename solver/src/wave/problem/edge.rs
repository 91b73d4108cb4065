//! Functions along one edge of a collocation patch, each with its first few derivatives.

use std::ops::{Add, Mul, Sub};

use super::derivative::HIGHEST_ORDER;
use super::quantities::G_ON_CONE;
use crate::numerics::chebyshev::{BASIS, Line, NODES};
use crate::numerics::lanes::Lanes;
use crate::numerics::series::largest;
use crate::numerics::simd::dot;

/// The binomial coefficients of Leibniz's rule: `BINOMIALS[p][q]` is p choose q.
pub const BINOMIALS: [&[f64]; HIGHEST_ORDER + 1] =
    [&[1.0], &[1.0, 1.0], &[1.0, 2.0, 1.0], &[1.0, 3.0, 3.0, 1.0]];

/// A function at the Chebyshev nodes of one edge of a patch.
#[derive(Clone, Copy)]
pub struct Edge<T = f64, const N: usize = NODES> {
    /// `derivatives[p]` is the p-th derivative in the null coordinate along the edge, for p from 0.
    pub derivatives: [[T; N]; HIGHEST_ORDER + 1],
}

impl<T: Lanes, const N: usize> Default for Edge<T, N> {
    fn default() -> Self {
        Self::constant(T::default())
    }
}

impl<T: Lanes, const N: usize> Edge<T, N> {
    pub fn constant(value: T) -> Self {
        let mut derivatives = [[T::default(); N]; _];
        derivatives[0] = [value; N];
        Self { derivatives }
    }

    /// The mode of an equation with no damping or drift, on the light cone.
    pub fn on_cone() -> Self {
        Self::constant(G_ON_CONE.into())
    }

    #[inline(always)]
    pub fn last_value(&self) -> T {
        self.derivatives[0][N - 1]
    }
}

impl Edge {
    /// The edge interpolated to new nodes, whose `positions` on this edge run from -1 to 1.
    pub fn resampled(&self, positions: Line) -> Self {
        let weights = positions.map(|position| BASIS.weights(pulp::Scalar, position));
        let resample = |line: Line| weights.map(|weights| dot(pulp::Scalar, &weights, &line));
        Self {
            derivatives: self.derivatives.map(resample),
        }
    }

    pub fn steepness(&self) -> f64 {
        largest(self.derivatives[1])
    }

    /// The integral along an edge of this `half_width`, which begins with the value `start`.
    pub fn integral(mut self, start: f64, half_width: f64) -> Self {
        self.derivatives.rotate_right(1);
        let integrals = BASIS.integrate(&self.derivatives[1]);
        self.derivatives[0] = integrals.map(|integral| start + half_width * integral);
        self
    }
}

impl<T: Lanes, const N: usize> Add for Edge<T, N> {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        let sums = self.derivatives.as_flattened_mut().iter_mut();
        for (sum, term) in sums.zip(other.derivatives.as_flattened()) {
            *sum = *sum + *term;
        }
        self
    }
}

impl<T: Lanes, const N: usize> Sub for Edge<T, N> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.add(other * -1.0)
    }
}

impl<T: Lanes, const N: usize> Mul<f64> for Edge<T, N> {
    type Output = Self;

    fn mul(mut self, factor: f64) -> Self {
        for value in self.derivatives.as_flattened_mut() {
            *value = *value * factor;
        }
        self
    }
}

/// The product, whose derivatives follow from Leibniz's rule.
impl<T: Lanes, const N: usize> Mul for Edge<T, N> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let mut product = Self::default();
        for (p, sums) in product.derivatives.iter_mut().enumerate() {
            for (q, binomial) in BINOMIALS[p].iter().enumerate() {
                for (node, sum) in sums.iter_mut().enumerate() {
                    *sum = *sum
                        + self.derivatives[q][node] * *binomial * other.derivatives[p - q][node];
                }
            }
        }
        product
    }
}
