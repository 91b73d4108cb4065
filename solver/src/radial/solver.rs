//! The one solver of the radial equation. It takes Taylor steps of
//!
//! ```text
//! P psi'' + Q psi' = R psi
//! ```
//!
//! along straight lines in a real or complex coordinate z. A [`RadialEquation`] provides the series
//! of P, Q and R, which hold the potential and the frequency.
//!
//! Before each step the solution is divided by its own value, and that factor is kept apart. This
//! keeps it in range. It also keeps the digits of a tiny imaginary part of `psi' / psi`, which is
//! the flux through a barrier. Within a step, solutions are only added, and multiplied by
//! coefficients, so the same recurrence serves the [paths](super::path) that carry several
//! frequencies in one SIMD vector.

use std::f64::consts::LN_2;
use std::ops::{Add, Div, Mul, Sub};

use crate::error::{Error, Result};
use crate::numerics::scalar::Scalar;
use crate::numerics::series::{WithSlope, horner_with_slope};
use crate::numerics::stepper::{Recurrence, Step, Stepper, accurate_step};

/// The last Taylor term of a step, relative to the solution psi, in units of the scalar's
/// round-off.
const TRUNCATION: f64 = 0.005;

/// The solution psi counts as near a node if it is below this fraction of its change over one step.
const NEAR_NODE: f64 = 1e-3;

/// A provider of the coefficients of a radial equation.
pub trait RadialEquation: Copy {
    /// The coordinate z.
    type Position: Scalar;
    /// The type of the Taylor coefficients of P, Q and R in the equation
    /// `P psi'' + Q psi' = R psi`.
    type Coefficient: Scalar;
    /// The storage for those coefficients.
    type Terms: Terms<Self::Coefficient>;

    /// Expands the coefficients P, Q and R of the radial equation `P psi'' + Q psi' = R psi` about
    /// a radial `position`.
    fn expand(&self, position: Self::Position) -> Coefficients<Self::Terms>;
}

/// The Taylor coefficients of P, Q and R, after the equation `P psi'' + Q psi' = R psi` is divided
/// so that P starts with 1.
pub trait Terms<C> {
    /// The coefficients of P from the first power on, and all those of Q and of R, in the equation
    /// `P psi'' + Q psi' = R psi`. Each may be shorter than the series of psi, and is zero from
    /// there on.
    fn slices(&self) -> [&[C]; 3];
}

/// A radial equation about one radial position z0, in the variable `(z - z0) / unit`.
pub struct Coefficients<T> {
    pub terms: T,
    pub unit: f64,
    /// The longest step in z that the coefficients allow. It bounds the phase or the growth of a
    /// step, and keeps the step away from singularities and narrow features.
    pub longest_step: f64,
}

/// A solution psi at one radial position z: psi and dpsi/dz are `factor 2^exponent` times `value`
/// and `slope`.
#[derive(Clone, Copy, Debug)]
pub struct Solution<T> {
    pub value: T,
    pub slope: T,
    /// A factor whose size is near 1.
    pub factor: T,
    pub exponent: i64,
}

impl<T: Scalar> Solution<T> {
    /// The radial solution with psi = 1 and this `slope`.
    pub fn with_slope(slope: T) -> Self {
        Self {
            value: 1.0.into(),
            slope,
            factor: 1.0.into(),
            exponent: 0,
        }
    }

    /// The logarithmic derivative `psi' / psi` of the radial solution psi.
    pub fn log_slope(&self) -> T {
        self.slope / self.value
    }

    /// The natural logarithm of `2^exponent`.
    pub fn log_factor(&self) -> f64 {
        LN_2 * self.exponent as f64
    }
}

/// The Taylor series of the solution psi about one radial position z0, in powers of
/// `(z - z0) / unit`.
pub struct Series<T: Scalar> {
    terms: T::Series,
    unit: f64,
    longest_step: f64,
    factor: T,
    exponent: i64,
}

impl<T: Scalar> Series<T> {
    /// The solution at an `offset` in z from the centre of the series.
    #[inline]
    fn at<Z: Scalar>(&self, offset: Z) -> Solution<T>
    where
        T: Mul<Z, Output = T>,
    {
        let WithSlope { value, slope } = horner_with_slope(self.terms.as_ref(), offset / self.unit);
        Solution {
            value,
            slope: <T as std::ops::Div<f64>>::div(slope, self.unit),
            factor: self.factor,
            exponent: self.exponent,
        }
    }
}

/// A scalar that can solve the equation `E`: it can be multiplied by its coefficients and by its
/// radial coordinate.
pub trait Solves<E: RadialEquation>:
    Scalar + Mul<E::Coefficient, Output = Self> + Mul<E::Position, Output = Self>
{
}

impl<E: RadialEquation, T> Solves<E> for T where
    T: Scalar + Mul<E::Coefficient, Output = T> + Mul<E::Position, Output = T>
{
}

/// Completes the Taylor series `psi` of a solution from its first two terms, and fills in those of
/// its `slope` and `curvature`. `[p, q, r]` are as in [`Terms::slices`].
#[inline(always)]
pub fn taylor_terms<T, C: Copy>(
    zero: T,
    [p, q, r]: [&[C]; 3],
    psi: &mut [T],
    slope: &mut [T],
    curvature: &mut [T],
) where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<C, Output = T> + Div<f64, Output = T>,
{
    slope[0] = psi[1];
    for n in 0..psi.len() - 2 {
        // Taylor term n of `psi'' = R psi - Q psi' - (P - 1) psi''`. The newest terms are added
        // last, so that the processor can start on the others before they are ready.
        let (mut sum, mut less) = (zero, zero);
        let [of_r, of_q] = [r.len().min(n + 1), q.len().min(n + 1)];
        let shared = of_r.min(of_q);
        for i in (shared..of_r).rev() {
            sum = sum + psi[n - i] * r[i];
        }
        for i in (shared..of_q).rev() {
            less = less + slope[n - i] * q[i];
        }
        let terms = psi[n + 1 - shared..=n]
            .iter()
            .zip(&slope[n + 1 - shared..=n]);
        for ((&psi, &slope), (&r, &q)) in terms.zip(r[..shared].iter().zip(&q[..shared]).rev()) {
            (sum, less) = (sum + psi * r, less + slope * q);
        }
        for (&term, &coefficient) in curvature[..n].iter().rev().zip(p).rev() {
            sum = sum - term * coefficient;
        }
        curvature[n] = sum - less;
        slope[n + 1] = curvature[n] / (n + 1) as f64;
        psi[n + 2] = curvature[n] / ((n + 1) * (n + 2)) as f64;
    }
}

/// The recurrence for the Taylor coefficients of a solution of type `T`.
pub struct Radial<E, T>(E, std::marker::PhantomData<T>);

impl<E: RadialEquation, T: Solves<E>> Recurrence for Radial<E, T> {
    type Position = E::Position;
    type State = Solution<T>;
    type Series = Series<T>;

    #[inline]
    fn expand(&mut self, position: E::Position, start: &Solution<T>) -> Series<T> {
        let Coefficients {
            terms: coefficients,
            unit,
            longest_step,
        } = self.0.expand(position);

        let times = <T as Mul<f64>>::mul;

        // Near a node of the solution psi, the slope is the safer divisor.
        let rise = times(start.slope, longest_step);
        let divisor = if start.value.size() >= NEAR_NODE * rise.size() {
            start.value
        } else {
            rise
        };
        let factor = <T as Mul>::mul(start.factor, divisor);
        let (_, shift) = libm::frexp(factor.size());
        let [mut terms, mut slopes, mut curvatures] = [T::ZERO_SERIES; 3];
        let (psi, slope, curvature) = (terms.as_mut(), slopes.as_mut(), curvatures.as_mut());
        (psi[0], psi[1]) = (start.value / divisor, times(start.slope, unit) / divisor);
        taylor_terms(T::default(), coefficients.slices(), psi, slope, curvature);
        Series {
            terms,
            unit,
            longest_step,
            factor: times(factor, libm::scalbn(1.0, -shift)),
            exponent: start.exponent + i64::from(shift),
        }
    }

    #[inline]
    fn longest_step(&self, series: &Series<T>) -> f64 {
        let (terms, limit) = (series.terms.as_ref(), series.longest_step / series.unit);
        let scale = terms[0].size() + terms[1].size() * limit;
        series.unit * accurate_step(TRUNCATION * T::EPSILON, limit, &[(terms, scale)])
    }

    #[inline]
    fn sum(
        &mut self,
        series: &Series<T>,
        start: E::Position,
        end: E::Position,
    ) -> Option<Solution<T>> {
        Some(series.at(end - start))
    }
}

/// One solution of a radial equation, as it is carried along a path.
pub struct Carried<E: RadialEquation, T: Solves<E>> {
    stepper: Stepper<Radial<E, T>>,
    /// The latest step, which gives the solution between its ends.
    last_step: Option<Step<Radial<E, T>>>,
}

impl<E: RadialEquation, T: Solves<E>> Carried<E, T> {
    /// Starts from a `solution` at a radial `position`.
    pub fn new(equation: E, position: E::Position, solution: Solution<T>) -> Self {
        let recurrence = Radial(equation, std::marker::PhantomData);
        Self {
            stepper: Stepper::new(recurrence, position, solution),
            last_step: None,
        }
    }

    pub fn position(&self) -> E::Position {
        self.stepper.position
    }

    pub fn solution(&self) -> Solution<T> {
        self.stepper.state
    }

    /// Takes one step along the straight line to a `goal`.
    #[inline]
    pub fn step_toward(&mut self, goal: E::Position) -> Result<()> {
        self.last_step = self.stepper.step_toward(goal);
        if self.last_step.is_some() && self.stepper.state.value.size().is_finite() {
            return Ok(());
        }
        Err(Error::Invalid(format!(
            "the radial equation cannot be followed past {:e}",
            self.position().rounded().re
        )))
    }

    /// Carries the solution along the straight line to a `goal`, and returns it there.
    pub fn carry_to(&mut self, goal: E::Position) -> Result<Solution<T>> {
        while self.position() != goal {
            self.step_toward(goal)?;
        }
        Ok(self.solution())
    }
}

impl<E: RadialEquation<Position = f64>, T: Solves<E>> Carried<E, T> {
    /// The solution at a radial `position` on the way to a `goal`. Steps are taken only as they are
    /// needed, and one step serves every position within it. No position may lie behind an earlier
    /// one.
    pub fn on_way_to(&mut self, goal: f64, position: f64) -> Result<Solution<T>> {
        while (position - self.position()) * (goal - self.position()).signum() > 0.0
            && self.position() != goal
        {
            self.step_toward(goal)?;
        }
        Ok(match &self.last_step {
            Some(step) => step.series.at(position - step.start),
            None => self.solution(),
        })
    }
}
