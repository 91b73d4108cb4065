//! The Taylor method for ordinary differential equations: one driver, and one rule for the step.
//!
//! Each equation supplies its own [`Recurrence`] for the Taylor coefficients. The independent
//! variable may be complex, and then runs along a straight line.

use super::scalar::Scalar;

/// The number of final terms of a series that limit the step. A series about a point of symmetry
/// may have only every fourth term.
pub const JUDGED_TERMS: usize = 4;

/// An ordinary differential equation, given by the recurrence for the Taylor series of its
/// solution.
pub trait Recurrence {
    /// The independent variable.
    type Position: Scalar;
    /// The initial data that fix a solution at one value of the independent variable.
    type State;
    /// The Taylor series of a solution about one value of the independent variable.
    type Series;

    /// The Taylor series of the solution that has this `state` where the independent variable is
    /// `position`.
    fn expand(&mut self, position: Self::Position, state: &Self::State) -> Self::Series;

    /// The longest accurate step from the centre of a `series`. See [`accurate_step`].
    fn longest_step(&self, series: &Self::Series) -> f64;

    /// The state at the `end` of a step from `start`, which is the centre of the `series`. `None`
    /// rejects the step, and half of it is tried next.
    fn sum(
        &mut self,
        series: &Self::Series,
        start: Self::Position,
        end: Self::Position,
    ) -> Option<Self::State>;

    /// The length at or below which a step from a `position` (a value of the independent variable)
    /// counts as a failure to advance.
    fn shortest_step(&self, _position: Self::Position) -> f64 {
        0.0
    }
}

/// One step that was taken. Its series gives the solution anywhere between its ends.
pub struct Step<R: Recurrence> {
    pub start: R::Position,
    pub end: R::Position,
    pub series: R::Series,
}

/// A solution of an equation, which is advanced step by step.
pub struct Stepper<R: Recurrence> {
    pub equation: R,
    pub position: R::Position,
    pub state: R::State,
}

impl<R: Recurrence> Stepper<R> {
    pub fn new(equation: R, position: R::Position, state: R::State) -> Self {
        Self {
            equation,
            position,
            state,
        }
    }

    /// Takes one step toward a finite `goal`, and lands on it exactly if it is within reach.
    ///
    /// Returns `None`, and stays where it is, if no accurate step can be taken.
    #[inline]
    pub fn step_toward(&mut self, goal: R::Position) -> Option<Step<R>> {
        let start = self.position;
        let series = self.equation.expand(start, &self.state);
        let distance = (goal - start).modulus();
        let mut length = self.equation.longest_step(&series);
        while length > self.equation.shortest_step(start) {
            let end = if length >= distance {
                goal
            } else {
                start + (goal - start) / distance * length
            };
            if end == start {
                break;
            }
            if let Some(state) = self.equation.sum(&series, start, end) {
                (self.position, self.state) = (end, state);
                return Some(Step { start, end, series });
            }
            length = length.min(distance) / 2.0;
        }
        None
    }
}

/// The step rule: the longest step, up to a `limit`, at which the last term of each series is below
/// `truncation` times its scale.
///
/// Each item of `series` pairs a Taylor series with that scale, which is the size of its solution.
/// The series have one length, n + 1. Each of the last [`JUDGED_TERMS`] coefficients c_j estimates
/// the radius of convergence as `(scale / |c_j|)^(1/j)`, and the step is `truncation^(1/n)` of the
/// least estimate. This is the rule of Jorba and Zou, Experimental Mathematics 14, 99 (2005).
#[inline(always)]
pub fn accurate_step<T: Scalar>(truncation: f64, limit: f64, series: &[(&[T], f64)]) -> f64 {
    let last = series[0].0.len() - 1;
    let fraction = truncation.powf(1.0 / last as f64);
    let mut step = limit;
    for j in last + 1 - JUDGED_TERMS..=last {
        let ratios = series.iter().map(|(terms, scale)| terms[j].size() / scale);
        let ratio = ratios.fold(0.0, f64::max);
        // The root is costly, so it is taken only for a term that shortens the step.
        if ratio * (step / fraction).powi(j as i32) > 1.0 {
            step = step.min(fraction * ratio.powf(-1.0 / j as f64));
        }
    }
    step
}

#[cfg(test)]
mod tests {
    use std::marker::PhantomData;

    use num_complex::Complex64;

    use super::*;
    use crate::numerics::double_double::{ComplexDoubleDouble, DoubleDouble};
    use crate::numerics::series::{horner, product_term};

    /// `y' = 1 + y^4` if `is_quartic`, whose series about y = 0 has only every fourth term.
    /// Otherwise `y' = -y^2`, which `1/z` solves.
    struct Example<T> {
        is_quartic: bool,
        scalar: PhantomData<T>,
    }

    impl<T: Scalar> Recurrence for Example<T> {
        type Position = T;
        type State = T;
        type Series = T::Series;

        fn expand(&mut self, _: T, state: &T) -> T::Series {
            let (mut series, mut squares) = (T::ZERO_SERIES, T::ZERO_SERIES);
            let (y, square) = (series.as_mut(), squares.as_mut());
            y[0] = *state;
            for j in 0..y.len() - 1 {
                square[j] = product_term(y, y, j);
                let quartic = product_term(square, square, j) + f64::from(j == 0);
                y[j + 1] = if self.is_quartic { quartic } else { -square[j] } / (j + 1) as f64;
            }
            series
        }

        fn longest_step(&self, series: &T::Series) -> f64 {
            accurate_step(T::EPSILON / 100.0, f64::INFINITY, &[(series.as_ref(), 1.0)])
        }

        fn sum(&mut self, series: &T::Series, start: T, end: T) -> Option<T> {
            Some(horner(series.as_ref(), end - start))
        }
    }

    fn solve<T: Scalar>(is_quartic: bool, start: T, state: T, goal: T) -> T {
        let scalar = PhantomData;
        let mut stepper = Stepper::new(Example { is_quartic, scalar }, start, state);
        while stepper.position != goal {
            stepper.step_toward(goal).unwrap();
        }
        stepper.state
    }

    fn reaches_round_off<T: Scalar>(goal: T) {
        let found = solve(false, 1.0.into(), 1.0.into(), goal);
        assert!((found * goal - 1.0).size() < 20.0 * T::EPSILON, "{found:?}");
    }

    #[test]
    fn every_scalar_reaches_its_own_round_off() {
        reaches_round_off(0.3);
        reaches_round_off(DoubleDouble::new(0.3));
        reaches_round_off(Complex64::new(-0.5, 1.0));
        reaches_round_off(ComplexDoubleDouble::new((-0.5).into(), DoubleDouble::ONE));
    }

    #[test]
    fn a_series_with_only_every_fourth_term_limits_the_step() {
        // The integral of dy / (1 + y^4) from 0 to 1.
        let root = std::f64::consts::SQRT_2;
        let time = (std::f64::consts::PI + 2.0 * (1.0 + root).ln()) / (4.0 * root);
        let found = solve(true, DoubleDouble::ZERO, DoubleDouble::ZERO, time.into());
        assert!((found - 1.0).size() < 1e-15, "{found:?}");
    }
}
