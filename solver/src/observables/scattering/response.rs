//! The linear response of a scattering orbit's outgoing direction to an impulse at one point.
//!
//! With `u = 1/r` and a prime for d/dphi, the orbit and its small deviations obey
//!
//! ```text
//! u'' = 1/L^2 - u + 3u^2        J'' = (6u - 1) J        K' = -J
//! ```
//!
//! J and K are 0 at the outgoing end, where J' = -1. They are built from the even solution C and
//! the odd solution S that start at periapsis, so that one integration serves both legs.

use crate::numerics::series::{derivative, horner, product_term};

/// The number of Taylor terms in each integration step of the orbit and its deviation.
const TERMS: usize = 24;
/// The Taylor step size in phi. The poles of u = 1/r are several times as far away.
const STEP: f64 = 0.25;

type Series = [f64; TERMS];

/// A solution of the deviation equation `J'' = (6u - 1) J`, with its integral over phi from
/// periapsis.
#[derive(Clone, Copy)]
struct WithIntegral<T> {
    value: T,
    integral: T,
}

/// The Taylor series in phi, on one step, of u = 1/r and of the even and odd orbit deviations.
struct Step {
    u: Series,
    even: WithIntegral<Series>,
    odd: WithIntegral<Series>,
}

/// The even solution C and the odd solution S of the orbit's deviation equation, at one phi.
struct Solutions {
    c: WithIntegral<f64>,
    s: WithIntegral<f64>,
}

/// The linear deviations of one orbit, as Taylor series on each step in phi from periapsis outward.
pub struct Response {
    steps: Vec<Step>,
    /// The azimuth phi of the outgoing asymptote.
    last_angle: f64,
}

/// The orbit's response functions at one phi: J solves `J'' = (6/r - 1) J`, and `K' = -J`.
#[derive(Clone, Copy)]
pub struct Deviation {
    pub j: f64,
    pub k: f64,
}

impl Response {
    pub fn new(periapsis: f64, angular_momentum: f64, last_angle: f64) -> Self {
        let mut step = Step {
            u: starting(periapsis.recip(), 0.0),
            even: WithIntegral {
                value: starting(1.0, 0.0),
                integral: [0.0; TERMS],
            },
            odd: WithIntegral {
                value: starting(0.0, 1.0),
                integral: [0.0; TERMS],
            },
        };
        let mut steps = Vec::new();
        for _ in 0..=(last_angle / STEP) as usize {
            step.expand(angular_momentum);
            let next = step.next();
            steps.push(std::mem::replace(&mut step, next));
        }
        Self { steps, last_angle }
    }

    /// The even and odd solutions of the deviation equation, at an `angle` of either sign from
    /// periapsis.
    fn solutions(&self, angle: f64) -> Solutions {
        let index = ((angle.abs() / STEP) as usize).min(self.steps.len() - 1);
        let (step, offset) = (&self.steps[index], angle.abs() - index as f64 * STEP);
        let sign = angle.signum();
        let sum = |series: &WithIntegral<Series>, parity: f64| WithIntegral {
            value: parity * horner(&series.value, offset),
            integral: sign * parity * horner(&series.integral, offset),
        };
        Solutions {
            c: sum(&step.even, 1.0),
            s: sum(&step.odd, sign),
        }
    }

    /// The orbit's response functions J and K, at an `angle` from periapsis.
    pub fn at(&self, angle: f64) -> Deviation {
        let Solutions { c, s } = self.solutions(angle);
        let end = self.solutions(self.last_angle);
        Deviation {
            j: c.value * end.s.value - s.value * end.c.value,
            k: end.s.value * (end.c.integral - c.integral)
                - end.c.value * (end.s.integral - s.integral),
        }
    }
}

/// A Taylor series with this initial `value` and `slope`, and its higher terms still zero.
fn starting(value: f64, slope: f64) -> Series {
    let mut series = [0.0; TERMS];
    (series[0], series[1]) = (value, slope);
    series
}

impl Step {
    /// Computes the higher Taylor coefficients from the initial values and slopes, by recurrence.
    fn expand(&mut self, angular_momentum: f64) {
        let u = &mut self.u;
        for i in 0..TERMS - 2 {
            let divisor = ((i + 1) * (i + 2)) as f64;
            let constant = f64::from(i == 0) / angular_momentum.powi(2);
            u[i + 2] = (constant - u[i] + 3.0 * product_term(u, u, i)) / divisor;
            for WithIntegral { value, integral } in [&mut self.even, &mut self.odd] {
                value[i + 2] = (6.0 * product_term(u, value, i) - value[i]) / divisor;
                integral[i + 1] = value[i] / (i + 1) as f64;
            }
        }
    }

    /// The initial values and slopes of the next Taylor step.
    fn next(&self) -> Self {
        let carried =
            |series: &Series| starting(horner(series, STEP), horner(&derivative(series), STEP));
        let [even, odd] = [self.even, self.odd].map(|solution| WithIntegral {
            value: carried(&solution.value),
            integral: carried(&solution.integral),
        });
        Self {
            u: carried(&self.u),
            even,
            odd,
        }
    }
}
