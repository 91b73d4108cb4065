//! The integral of a mode over the past, for any integrand that is linear in the mode.
//!
//! The integral is made from the checking run too, so that the error of the mode is carried into
//! it.

use std::ops::{Add, Mul};

use crate::green::terms::WithGradient;
use crate::wave::solve::solution::Solution;

/// Several real numbers that are integrated together.
pub trait Terms: Copy + Default + Add<Output = Self> + Mul<f64, Output = Self> {
    /// The size of each.
    fn sizes(self) -> Self;
}

impl Terms for f64 {
    fn sizes(self) -> Self {
        self.abs()
    }
}

impl Terms for WithGradient {
    fn sizes(self) -> Self {
        Self::from_fn(|component| self[component].abs())
    }
}

/// An integral, with what is known of its error.
#[derive(Clone, Copy, Default)]
pub struct Integral<T> {
    pub value: T,
    /// What the checking run gives instead, less the value.
    pub check_difference: T,
    /// The size of the round-off, which differs at random from one mode to the next.
    pub noise: T,
}

impl<T: Terms> Integral<T> {
    /// Adds a `term` that is known but for its rounding.
    pub fn add(&mut self, term: T) {
        self.value = self.value + term;
        self.noise = self.noise + term.sizes() * f64::EPSILON;
    }
}

/// Integrates a `solution`, which has `COLUMNS` values at each point: g and then its derivatives.
///
/// The nodes are its points from `first_point` on. For each, `integrands` gives the function that
/// turns those values into the node's part of the integral.
pub fn convolve<T: Terms, const COLUMNS: usize>(
    solution: &Solution,
    first_point: usize,
    integrands: impl Iterator<Item = impl Fn([f64; COLUMNS]) -> T>,
) -> Integral<T> {
    let mut integral = Integral::<T>::default();
    for (point, integrand) in (first_point..).zip(integrands) {
        integral.add(integrand(solution.at(point)));
        integral.check_difference =
            integral.check_difference + integrand(solution.check_less_result(point));
    }
    integral
}
