//! Taylor steps of the Regge-Wheeler equation, through real or complex r.
//!
//! With `L = l (l + 1)` and `beta = 2 (1 - s^2)`, the equation `psi_xx = (U + k^2) psi` reads
//!
//! ```text
//! P psi'' + Q psi' = R psi
//! P = r^2 (r - 2)^2        Q = 2 r (r - 2)        R = (r - 2) (L r + beta) + k^2 r^4
//! ```
//!
//! These are polynomials, so each term of a series follows from only the six before it.

use std::ops::{Add, Div, Mul};

use num_complex::{Complex64, ComplexFloat};

use crate::wave::problem::late_tail::WithSlope;

/// Terms of each series.
pub const TERMS: usize = 30;
/// What a complex step costs, in cells of the grid.
pub const STEP_COST: f64 = 1200.0;
/// A step is at most `POWER_STEP / (l + POWER_OFFSET)` of the distance to r = 0 or r = 2. The last
/// term of the series of `r^-l` is then under 1e-19.
const POWER_STEP: f64 = 1.3;
const POWER_OFFSET: f64 = 6.0;
/// It also takes at most so many radians or e-folds.
const STEP_PHASE: f64 = 2.0;

/// A real or a complex number. Real steps are four times as fast.
pub trait Number:
    ComplexFloat<Real = f64>
    + From<f64>
    + Add<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
{
    fn real(value: f64) -> Self {
        value.into()
    }
}

impl Number for f64 {}
impl Number for Complex64 {}

/// The coefficients of a polynomial of degree 4, lowest first.
type Quartic<T> = [T; 5];

/// P, Q and R on one step.
struct Polynomials<T> {
    p: Quartic<T>,
    q: Quartic<T>,
    r: Quartic<T>,
}

/// The equation of one mode at one k.
#[derive(Clone, Copy)]
pub struct Equation {
    /// `L = l (l + 1)`.
    pub separation: f64,
    pub beta: f64,
    pub k_squared: f64,
    /// The share of the usual length that each step takes. A check takes other steps than its run.
    pub step_share: f64,
}

/// A solution at one radius, where it is scaled to 1.
#[derive(Clone, Copy)]
pub struct State<T> {
    /// r - 2, which keeps its digits near the horizon.
    pub height: T,
    /// `(d psi / dr) / psi`.
    pub log_slope: T,
    /// `ln |psi|` before that scaling.
    pub log_size: f64,
}

/// The series of a solution over one step, in the share of that step that has been taken.
pub struct Step<T> {
    pub start: State<T>,
    length: T,
    terms: [T; TERMS],
}

impl Equation {
    /// The longest step from this `height`.
    pub fn longest_step<T: Number>(&self, height: T) -> f64 {
        let (to_horizon, to_origin) = (height.abs(), (height + 2.0).abs());
        let lapse = to_horizon / to_origin;
        let potential = lapse * self.separation / (to_origin * to_origin);
        let wavenumber = (potential + self.k_squared.abs()).sqrt() / lapse;
        let share = POWER_STEP / (self.separation.sqrt() + POWER_OFFSET);
        self.step_share * (share * to_horizon.min(to_origin)).min(STEP_PHASE / wavenumber)
    }

    /// The step from a `start` to the height `end`.
    pub fn step<T: Number>(&self, start: State<T>, end: T) -> Step<T> {
        let length = end - start.height;
        let Polynomials { p, q, r } = self.polynomials(start.height, length);
        let mut terms = [T::zero(); TERMS];
        terms[0] = T::one();
        terms[1] = start.log_slope * length;
        for n in 0..TERMS - 2 {
            // This is term n of `R psi - Q psi' - P psi''`, but for the part that is not yet known.
            let mut rest = T::zero();
            for i in (0..p.len().min(n + 1)).rev() {
                let m = (n - i) as f64;
                let of_slope = q[i] * (m + 1.0) * terms[n - i + 1];
                let of_curvature = p[i] * ((m + 2.0) * (m + 1.0)) * terms[n - i + 2];
                rest = rest + (r[i] * terms[n - i] - of_slope - of_curvature);
            }
            terms[n + 2] = rest / ((n + 2) * (n + 1)) as f64;
        }
        Step {
            start,
            length,
            terms,
        }
    }

    /// P, Q and R in the share of a step of this `length` from a `height`, over P at its start.
    fn polynomials<T: Number>(&self, height: T, length: T) -> Polynomials<T> {
        let radius = height + 2.0;
        let (of_radius, of_height) = (length / radius, length / height);
        let times_linear = |polynomial: Quartic<T>, constant: T, slope: T| -> Quartic<T> {
            std::array::from_fn(|i| match i {
                0 => polynomial[0] * constant,
                _ => polynomial[i] * constant + polynomial[i - 1] * slope,
            })
        };
        // These multiply by r and by r - 2, each over its value at the start.
        let times_r = |polynomial: Quartic<T>| times_linear(polynomial, T::one(), of_radius);
        let times_height = |polynomial: Quartic<T>| times_linear(polynomial, T::one(), of_height);
        let one: Quartic<T> = std::array::from_fn(|i| T::real(f64::from(i == 0)));

        let product = times_r(times_height(one));
        let p = times_r(times_height(product));
        let q = product.map(|term| term * (of_radius * 2.0 / height));
        let barrier = times_linear(
            times_height(one),
            radius * self.separation + self.beta,
            length * self.separation,
        );
        let fourth_power = times_r(times_r(times_r(times_r(one))));
        let barrier_factor = of_radius * of_radius / height;
        let wave_factor = (of_height * radius).powi(2) * self.k_squared;
        let r =
            std::array::from_fn(|i| barrier[i] * barrier_factor + fourth_power[i] * wave_factor);
        Polynomials { p, q, r }
    }

    /// Carries a `state` along the straight line to this `height`.
    pub fn carry<T: Number>(&self, mut state: State<T>, height: T) -> State<T> {
        if state.height == height {
            return state;
        }
        loop {
            let remaining = height - state.height;
            let share = self.longest_step(state.height) / remaining.abs();
            if share >= 1.0 {
                return self.step(state, height).end();
            }
            state = self.step(state, state.height + remaining * share).end();
        }
    }
}

impl<T: Number> Step<T> {
    /// psi and `d psi / dr` once this `share` of the step has been taken, if psi starts at 1.
    pub fn at(&self, share: f64) -> WithSlope<T> {
        let WithSlope { value, slope } = sum_with_slope(&self.terms, share);
        WithSlope {
            value,
            slope: slope / self.length,
        }
    }

    pub fn end(&self) -> State<T> {
        let WithSlope { value, slope } = self.at(1.0);
        State {
            height: self.start.height + self.length,
            log_slope: slope / value,
            log_size: self.start.log_size + value.abs().ln(),
        }
    }

    /// The share of a step along the real axis at which it reaches a `height`.
    pub fn share_to(&self, height: f64) -> f64 {
        (height - self.start.height.re()) / self.length.re()
    }
}

/// The sum of a `series` at an `offset`, and its derivative in that offset.
#[inline]
pub fn sum_with_slope<T: Number>(series: &[T], offset: f64) -> WithSlope<T> {
    let (mut value, mut slope) = (T::zero(), T::zero());
    for &term in series.iter().rev() {
        slope = slope * offset + value;
        value = value * offset + term;
    }
    WithSlope { value, slope }
}
