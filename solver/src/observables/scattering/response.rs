//! The linear response of a scattering orbit's outgoing direction to an impulse at one point.
//!
//! With `u = 1/r` and a prime for d/dphi, the orbit, its small deviation J and the integral K of -J
//! obey
//!
//! ```text
//! u'' = 1/L^2 - u + 3u^2        J'' = (6u - 1) J        K' = -J
//! ```
//!
//! J and K are 0 at the outgoing end, where J' = -1. They are built from the even solution C and
//! the odd solution S that start at periapsis, so that one integration serves both legs.

use crate::numerics::series::{WithSlope, horner, horner_with_slope, product_term};
use crate::numerics::stepper::{Recurrence, Step, Stepper, accurate_step};

/// The number of Taylor terms in each integration step of the orbit and its deviation.
const TERMS: usize = 24;
/// The size of the last Taylor term relative to the solution, which sets the step size.
const STEP_ERROR: f64 = 1e-19;
/// The longest step in phi. The series of u says nothing of the deviations on a nearly straight
/// orbit.
const LONGEST_STEP: f64 = 1.0;

/// u = 1/r, the orbit's even and odd small deviations C and S, and their integrals over phi from
/// periapsis.
struct Variables<T> {
    u: T,
    deviations: [T; 2],
    integrals: [T; 2],
}

impl<T> Variables<T> {
    fn map<U>(&self, change: impl Fn(&T) -> U) -> Variables<U> {
        Variables {
            u: change(&self.u),
            deviations: self.deviations.each_ref().map(&change),
            integrals: self.integrals.each_ref().map(&change),
        }
    }
}

/// The equations of the orbit and its deviations, in phi.
struct Equations {
    angular_momentum: f64,
}

impl Recurrence for Equations {
    type Position = f64;
    type State = Variables<WithSlope>;
    type Series = Variables<[f64; TERMS]>;

    fn expand(&mut self, _: f64, state: &Self::State) -> Self::Series {
        let mut series = state.map(|start| {
            let mut terms = [0.0; TERMS];
            (terms[0], terms[1]) = (start.value, start.slope);
            terms
        });
        let u = &mut series.u;
        for i in 0..TERMS - 2 {
            let divisor = ((i + 1) * (i + 2)) as f64;
            let constant = f64::from(i == 0) / self.angular_momentum.powi(2);
            u[i + 2] = (constant - u[i] + 3.0 * product_term(u, u, i)) / divisor;
            for (value, integral) in series.deviations.iter_mut().zip(&mut series.integrals) {
                value[i + 2] = (6.0 * product_term(u, value, i) - value[i]) / divisor;
                integral[i + 1] = value[i] / (i + 1) as f64;
            }
        }
        series
    }

    fn longest_step(&self, series: &Self::Series) -> f64 {
        let [c, s] = &series.deviations;
        let judged = [&series.u, c, s].map(|terms| (&terms[..], terms[0].abs() + terms[1].abs()));
        accurate_step(STEP_ERROR, LONGEST_STEP, &judged)
    }

    fn sum(&mut self, series: &Self::Series, start: f64, end: f64) -> Option<Self::State> {
        Some(series.map(|terms| horner_with_slope(terms, end - start)))
    }
}

/// The linear deviations of one orbit, as Taylor series on each step in phi from periapsis outward.
pub struct Response {
    steps: Vec<Step<Equations>>,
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
        let start = |value, slope| WithSlope { value, slope };
        let at_periapsis = Variables {
            u: start(periapsis.recip(), 0.0),
            deviations: [start(1.0, 0.0), start(0.0, 1.0)],
            integrals: Default::default(),
        };
        let mut stepper = Stepper::new(Equations { angular_momentum }, 0.0, at_periapsis);
        let steps = std::iter::from_fn(|| stepper.step_toward(last_angle)).collect();
        Self { steps, last_angle }
    }

    /// The orbit's even and odd small deviations C and S, and then their integrals, at an `angle`
    /// of either sign from periapsis.
    fn solutions(&self, angle: f64) -> [f64; 4] {
        let after = self.steps.partition_point(|step| step.start <= angle.abs());
        let step = &self.steps[after.max(1) - 1];
        let found = step
            .series
            .map(|terms| horner(terms, angle.abs() - step.start));
        let ([c, s], [of_c, of_s], sign) = (found.deviations, found.integrals, angle.signum());
        [c, sign * s, sign * of_c, of_s]
    }

    /// The orbit's response functions J (a small deviation of 1/r) and K (the integral of -J), at
    /// an `angle` from periapsis.
    pub fn at(&self, angle: f64) -> Deviation {
        let [c, s, of_c, of_s] = self.solutions(angle);
        let [last_c, last_s, whole_of_c, whole_of_s] = self.solutions(self.last_angle);
        Deviation {
            j: c * last_s - s * last_c,
            k: last_s * (whole_of_c - of_c) - last_c * (whole_of_s - of_s),
        }
    }
}
