//! The integral of a Green-function mode over the particle's past, for any integrand that is linear
//! in the mode.
//!
//! The solver's check run is integrated too, which propagates the mode's error into the integral.

use std::ops::{Add, Mul};

use crate::green::terms::WithGradient;
use crate::wave::solve::solution::Solution;

/// Several real numbers that are integrated together.
pub trait Terms: Copy + Default + Add<Output = Self> + Mul<f64, Output = Self> {
    /// The absolute value of each component.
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

/// The value of an integral, with its error information.
#[derive(Clone, Copy, Default)]
pub struct Integral<T> {
    pub value: T,
    /// The integral from the solver's check run, minus `value`.
    pub check_difference: T,
    /// The size of the integral's round-off error, which varies at random from one mode to the
    /// next.
    pub noise: T,
}

impl<T: Terms> Integral<T> {
    /// Adds to the integral a `term` whose only error is round-off.
    pub fn add(&mut self, term: T) {
        self.value = self.value + term;
        self.noise = self.noise + term.sizes() * f64::EPSILON;
    }
}

/// Integrates a `solution`, which has `COLUMNS` values at each point: the mode g and then its
/// derivatives.
///
/// The quadrature nodes are the solution's points from `first_point` on. For each node,
/// `integrands` gives the function that maps those values to the node's term in the integral.
pub fn convolve<T: Terms, const COLUMNS: usize>(
    solution: &Solution,
    first_point: usize,
    integrands: impl Iterator<Item = impl Fn([f64; COLUMNS]) -> T>,
) -> Integral<T> {
    let mut integral = Integral::<T>::default();
    for (point, integrand) in (first_point..).zip(integrands) {
        integral.add(integrand(solution.at(point)));
        integral.check_difference =
            integral.check_difference + integrand(solution.check_minus_result(point));
    }
    integral
}
