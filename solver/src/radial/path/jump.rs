//! A long stretch of the wave zone, crossed at once by the WKB series.
//!
//! With `V = U - U_e`, the two free waves have `psi'/psi = i k + sum_n d_n / (2 i k)^n`, for either
//! sign of k. The functions d_n hold no frequency:
//!
//! ```text
//! d_1 = V        d_{n+1} = -d_n' - sum_{i=1..n-1} d_i d_{n-i}
//! ```

use num_complex::Complex64;

use super::Wave;
use super::real_leg::RealAxis;
use crate::numerics::double_double::{ComplexDoubleDouble as Complex, DoubleDouble};
use crate::numerics::scalar::Scalar;
use crate::numerics::series::{horner, product_term};
use crate::numerics::stepper::accurate_step;
use crate::radial::on_line::step_limit;
use crate::wave::problem::potential::taylor;

/// The number of functions d_n, and of Taylor terms of the first.
const ORDERS: usize = 16;
const TERMS: usize = 28;
/// The last Taylor term of V in one piece of a jump, relative to V. Each d_n has fewer terms.
const TRUNCATION: f64 = 1e-22;
/// The least phase, in radians, that is worth a jump.
pub const LEAST_PHASE: f64 = 100.0;

/// `d_n / (2 k_0)^n` for each n, where k_0 is the least |k| of the band.
type Orders = [f64; ORDERS];

pub struct Jump {
    pub length: DoubleDouble,
    least_wavenumber: f64,
    /// The functions at the two ends, and their integrals.
    at_ends: [Orders; 2],
    integrals: Orders,
}

impl Jump {
    /// The longest jump from x = `start` toward `end`, if the series converges far enough.
    pub fn new(axis: &RealAxis, start: DoubleDouble, end: DoubleDouble) -> Option<Self> {
        let least_wavenumber = axis.band.sizes[0];
        let mut jump = Self {
            length: DoubleDouble::ZERO,
            least_wavenumber,
            at_ends: [[0.0; ORDERS]; 2],
            integrals: [0.0; ORDERS],
        };
        while start + jump.length != end {
            let x = start + jump.length;
            let Some((step, series)) = piece(axis, x.hi(), (end - x).hi()) else {
                break;
            };
            for (n, series) in series.iter().enumerate() {
                jump.at_ends[0][n] = if jump.length == 0.0 {
                    series[0]
                } else {
                    jump.at_ends[0][n]
                };
                jump.at_ends[1][n] = series.iter().rev().sum();
                jump.integrals[n] += step
                    * series
                        .iter()
                        .enumerate()
                        .rev()
                        .map(|(j, term)| term / (j + 1) as f64)
                        .sum::<f64>();
            }
            if step == (end - x).hi() {
                jump.length = end - start;
                break;
            }
            jump.length += step;
        }
        (jump.length.abs() * axis.band.sizes[1] > LEAST_PHASE).then_some(jump)
    }

    /// The solution that a `wave` with the wavenumber `k` becomes.
    pub fn carry(&self, k: Complex, wave: Wave) -> Wave {
        // The free wave that grows along the jump comes first, and its growth is kept apart.
        let sign = if k.im.hi() * self.length.hi() > 0.0 {
            -1.0
        } else {
            1.0
        };
        let [first, second] = [sign, -sign].map(|sign| {
            let free = k.times_i() * sign;
            let ratio = self.least_wavenumber * free.rounded().finv();
            let sum = |orders: &Orders| {
                Complex::of_doubles(horner(&orders.map(Complex64::from), ratio) * ratio)
            };
            (
                self.at_ends.map(|orders| free + sum(&orders)),
                free * self.length + sum(&self.integrals),
            )
        });
        let gap = first.0[0] - second.0[0];
        let of_first = (wave.slope - wave.value * second.0[0]) / gap;
        let of_second = (wave.value * first.0[0] - wave.slope) / gap * (second.1 - first.1).exp();
        let (value, slope) = (
            of_first + of_second,
            of_first * first.0[1] + of_second * second.0[1],
        );
        Wave {
            value,
            slope,
            exponent: wave.exponent,
            phase: wave.phase + first.1,
        }
        .rescaled()
    }
}

/// A step from `x` of at most `rest`, and the series of each `d_n / (2 k_0)^n` in units of that
/// step. It is `None` if the last of those functions is not negligible.
fn piece(axis: &RealAxis, x: f64, rest: f64) -> Option<(f64, Vec<Vec<f64>>)> {
    let twice = 2.0 * axis.band.sizes[0];
    let mut excess = taylor::<TERMS>(axis.potential, x);
    excess[0] -= axis.limit.hi();
    let limit = step_limit(&mut excess, axis.features, x).min(rest.abs());
    let scale = excess[0]
        .abs()
        .max(f64::EPSILON * twice * twice / (1.0 + twice * limit));
    let step = rest.signum() * accurate_step(TRUNCATION, limit, &[(&excess[..], scale)]);
    let scaled = |(j, &term): (usize, &f64)| {
        if term == 0.0 {
            0.0
        } else {
            term * step.powi(j as i32) / twice
        }
    };
    let mut series = vec![Vec::from_iter(excess.iter().enumerate().map(scaled))];
    for n in 1..ORDERS {
        let term = |j: usize| {
            let products: f64 = (1..n)
                .map(|i| product_term(&series[i - 1], &series[n - i - 1], j))
                .sum();
            -(series[n - 1][j + 1] * (j + 1) as f64 / step + products) / twice
        };
        series.push((0..TERMS - n).map(term).collect());
    }
    let last: f64 = series[ORDERS - 2..]
        .iter()
        .flatten()
        .map(|term| term.abs())
        .sum();
    (last * step.abs().max(twice.recip()) < axis.run.tolerance() && step != 0.0)
        .then_some((step, series))
}
