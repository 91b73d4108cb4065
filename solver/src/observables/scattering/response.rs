//! How a push at one place of a scattering orbit changes the direction in which it leaves.
//!
//! With `u = 1/r` and a prime for d/dphi, the orbit and its small deviations obey
//!
//! ```text
//! u'' = 1/L^2 - u + 3u^2        J'' = (6u - 1) J        K' = -J
//! ```
//!
//! J and K are 0 at the outgoing end, where J' = -1. They are made from the even solution C and the
//! odd solution S that start at periapsis, so that one walk serves both legs.

use crate::numerics::series::{derivative, horner, product_term};

/// Each Taylor step has so many terms, and takes this angle. The poles of u are several times as
/// far away.
const TERMS: usize = 24;
const STEP: f64 = 0.25;

type Series = [f64; TERMS];

/// A solution of the equation for J, with its integral from periapsis.
#[derive(Clone, Copy)]
struct WithIntegral<T> {
    value: T,
    integral: T,
}

/// The series of one step.
struct Step {
    u: Series,
    even: WithIntegral<Series>,
    odd: WithIntegral<Series>,
}

/// C and S at one place.
struct Solutions {
    c: WithIntegral<f64>,
    s: WithIntegral<f64>,
}

/// The deviations of one orbit, as a series for each step from periapsis outward.
pub struct Response {
    steps: Vec<Step>,
    /// phi at the outgoing end.
    last_angle: f64,
}

/// J and K at one place.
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

    /// C and S at an `angle` from periapsis, of either sign.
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

    /// J and K at an `angle` from periapsis.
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

/// A series of which only the first two terms are known.
fn starting(value: f64, slope: f64) -> Series {
    let mut series = [0.0; TERMS];
    (series[0], series[1]) = (value, slope);
    series
}

impl Step {
    /// Fills in each series from its first terms.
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

    /// The first terms of the step after this one.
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
