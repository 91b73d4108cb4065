//! Taylor steps of the Regge-Wheeler equation, through real or complex r.
//!
//! With `L = l (l + 1)` and `beta = 2 (1 - s^2)`, the equation `psi_xx = (U + k^2) psi` reads
//!
//! ```text
//! P psi'' + Q psi' = R psi
//! P = r^2 (r - 2)^2        Q = 2 r (r - 2)        R = (r - 2) (L r + beta) + k^2 r^4
//! ```
//!
//! P, Q and R are polynomials, so each Taylor coefficient follows from only the six before it.

use std::ops::{Add, Div, Mul};

use num_complex::{Complex64, ComplexFloat};

use crate::wave::problem::late_tail::WithSlope;

/// The number of terms in each Taylor series of the radial solution.
pub const TERMS: usize = 30;
/// The cost of one Taylor step in complex arithmetic, in grid-cell updates.
pub const STEP_COST: f64 = 1200.0;
/// A step is at most `POWER_STEP / (l + POWER_OFFSET)` of the distance to r = 0 or r = 2. The last
/// term of the series of `r^-l` is then under 1e-19.
const POWER_STEP: f64 = 1.3;
const POWER_OFFSET: f64 = 6.0;
/// The largest change of phase (in radians) or of amplitude (in e-folds) in one Taylor step.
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

/// The polynomials of the radial equation `P psi'' + Q psi' = R psi`, expanded for one Taylor step.
struct Polynomials<T> {
    p: Quartic<T>,
    q: Quartic<T>,
    r: Quartic<T>,
}

/// The Regge-Wheeler equation `psi_xx = (U + k^2) psi` of one mode at one k.
#[derive(Clone, Copy)]
pub struct Equation {
    /// `L = l (l + 1)`.
    pub separation: f64,
    pub beta: f64,
    pub k_squared: f64,
    /// A factor on the size of every Taylor step, so that a check run can use different steps from
    /// the main run.
    pub step_share: f64,
}

/// A radial solution psi at one radius, stored as its logarithmic derivative and log magnitude.
#[derive(Clone, Copy)]
pub struct State<T> {
    /// r - 2, stored in place of r to keep its precision near the horizon.
    pub height: T,
    /// The logarithmic derivative in r, `(d psi / dr) / psi`.
    pub log_slope: T,
    /// `ln |psi|`, the logarithm of the solution's magnitude.
    pub log_size: f64,
}

/// The Taylor series of a radial solution over one step, in powers of the fraction of the step.
pub struct Step<T> {
    pub start: State<T>,
    length: T,
    terms: [T; TERMS],
}

impl Equation {
    /// The largest accurate Taylor step in r from `height = r - 2`.
    pub fn longest_step<T: Number>(&self, height: T) -> f64 {
        let (to_horizon, to_origin) = (height.abs(), (height + 2.0).abs());
        let lapse = to_horizon / to_origin;
        let potential = lapse * self.separation / (to_origin * to_origin);
        let wavenumber = (potential + self.k_squared.abs()).sqrt() / lapse;
        let fraction = POWER_STEP / (self.separation.sqrt() + POWER_OFFSET);
        self.step_share * (fraction * to_horizon.min(to_origin)).min(STEP_PHASE / wavenumber)
    }

    /// The Taylor step from the state `start` to the point where r - 2 is `end`.
    pub fn step<T: Number>(&self, start: State<T>, end: T) -> Step<T> {
        let length = end - start.height;
        let Polynomials { p, q, r } = self.polynomials(start.height, length);
        let mut terms = [T::zero(); TERMS];
        terms[0] = T::one();
        terms[1] = start.log_slope * length;
        for n in 0..TERMS - 2 {
            // `rest` is term n of `R psi - Q psi' - P psi''`, without the unknown `terms[n + 2]`.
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

    /// P, Q and R of `P psi'' + Q psi' = R psi`, for a step of this `length` from `height = r - 2`.
    /// They are in powers of the fraction of the step, and divided by P at its start.
    fn polynomials<T: Number>(&self, height: T, length: T) -> Polynomials<T> {
        let radius = height + 2.0;
        let (of_radius, of_height) = (length / radius, length / height);
        let times_linear = |polynomial: Quartic<T>, constant: T, slope: T| -> Quartic<T> {
            std::array::from_fn(|i| match i {
                0 => polynomial[0] * constant,
                _ => polynomial[i] * constant + polynomial[i - 1] * slope,
            })
        };
        // `times_r` and `times_height` multiply by r and r - 2, each divided by its starting value.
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

    /// Integrates a `state` along a straight line in complex r, to the point where r - 2 is
    /// `height`.
    pub fn carry<T: Number>(&self, mut state: State<T>, height: T) -> State<T> {
        if state.height == height {
            return state;
        }
        loop {
            let remaining = height - state.height;
            let fraction = self.longest_step(state.height) / remaining.abs();
            if fraction >= 1.0 {
                return self.step(state, height).end();
            }
            state = self.step(state, state.height + remaining * fraction).end();
        }
    }
}

impl<T: Number> Step<T> {
    /// psi and `d psi / dr` at this `fraction` of the step, with psi scaled to 1 at its start.
    pub fn at(&self, fraction: f64) -> WithSlope<T> {
        let WithSlope { value, slope } = sum_with_slope(&self.terms, fraction);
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

    /// The fraction of a step along the real axis at which r - 2 equals `height`.
    pub fn fraction_at(&self, height: f64) -> f64 {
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
