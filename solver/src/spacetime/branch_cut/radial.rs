//! The Regge-Wheeler equation on the branch cut, solved by Taylor steps through complex r.
//!
//! With `omega = -ik`, `L = l (l + 1)` and `beta = 2 (1 - s^2)`, it is `psi_xx = (U + k^2) psi`, or
//!
//! ```text
//! P psi'' + Q psi' = R psi
//! P = r^2 (r - 2)^2        Q = 2 r (r - 2)        R = (r - 2) (L r + beta) + k^2 r^4
//! ```
//!
//! These are polynomials, so each term of a series follows from only the six before it.

use num_complex::Complex64;

/// Terms of each series.
pub const TERMS: usize = 30;
/// A step is at most `POWER_STEP / (l + POWER_OFFSET)` of the distance to r = 0 or r = 2. The last
/// term of the series of `r^-l` is then under 1e-19.
const POWER_STEP: f64 = 1.3;
const POWER_OFFSET: f64 = 6.0;
/// It also takes at most so many radians or e-folds.
const STEP_PHASE: f64 = 2.0;

/// The coefficients of a polynomial of degree 4, lowest first.
type Quartic = [Complex64; 5];

/// The equation of one mode at one k.
#[derive(Clone, Copy)]
pub struct Equation {
    /// L.
    pub separation: f64,
    pub beta: f64,
    pub k: f64,
}

/// A solution at one radius. Its size is kept apart, since it may be far past a double's range.
#[derive(Clone, Copy)]
pub struct State {
    /// r - 2, which keeps its digits near the horizon.
    pub height: Complex64,
    /// `(d psi / dr) / psi`.
    pub log_slope: Complex64,
    /// `ln |psi|`.
    pub log_size: f64,
}

/// The series of a solution over one step, in the share of that step that has been taken.
pub struct Step {
    start: State,
    length: Complex64,
    terms: [Complex64; TERMS],
}

impl Equation {
    /// The longest step from this `height`.
    pub fn longest_step(&self, height: Complex64) -> f64 {
        let (to_horizon, to_origin) = (height.norm(), (height + 2.0).norm());
        let lapse = to_horizon / to_origin;
        let potential = lapse * self.separation / (to_origin * to_origin);
        let wavenumber = (potential + self.k * self.k).sqrt() / lapse;
        let share = POWER_STEP / (self.separation.sqrt() + POWER_OFFSET);
        (share * to_horizon.min(to_origin)).min(STEP_PHASE / wavenumber)
    }

    /// The step of this `length` from a `start`.
    pub fn step(&self, start: State, length: Complex64) -> Step {
        let [p, q, r] = self.polynomials(start.height, length);
        let mut terms = [Complex64::ZERO; TERMS];
        terms[0] = Complex64::ONE;
        terms[1] = start.log_slope * length;
        for n in 0..TERMS - 2 {
            // This is term n of `R psi - Q psi' - P psi''`, but for the part that is not yet known.
            let mut rest = Complex64::ZERO;
            for i in 0..p.len().min(n + 1) {
                let m = (n - i) as f64;
                rest += r[i] * terms[n - i] - q[i] * terms[n - i + 1] * (m + 1.0);
                rest -= p[i] * terms[n - i + 2] * ((m + 2.0) * (m + 1.0));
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
    fn polynomials(&self, height: Complex64, length: Complex64) -> [Quartic; 3] {
        let radius = height + 2.0;
        let times_linear =
            |polynomial: Quartic, constant: Complex64, slope: Complex64| -> Quartic {
                std::array::from_fn(|i| match i {
                    0 => polynomial[0] * constant,
                    _ => polynomial[i] * constant + polynomial[i - 1] * slope,
                })
            };
        // These multiply by r and by r - 2, each over its value at the start.
        let times_r =
            |polynomial: Quartic| times_linear(polynomial, Complex64::ONE, length / radius);
        let times_height =
            |polynomial: Quartic| times_linear(polynomial, Complex64::ONE, length / height);
        let one: Quartic = std::array::from_fn(|i| Complex64::from(f64::from(i == 0)));

        let product = times_r(times_height(one));
        let p = times_r(times_height(product));
        let q = product.map(|term| term * 2.0 * length / (radius * height));
        let of_barrier = times_linear(
            times_height(one),
            self.separation * radius + self.beta,
            self.separation * length,
        );
        let fourth_power = times_r(times_r(times_r(times_r(one))));
        let r = std::array::from_fn(|i| {
            of_barrier[i] * (length / radius).powi(2) / height
                + fourth_power[i] * (self.k * length * radius / height).powi(2)
        });
        [p, q, r]
    }

    /// Carries a `state` along the straight line to this `height`.
    pub fn carry(&self, mut state: State, height: Complex64) -> State {
        loop {
            let remaining = height - state.height;
            let share = self.longest_step(state.height) / remaining.norm();
            if share >= 1.0 {
                return self.step(state, remaining).end();
            }
            state = self.step(state, remaining * share).end();
        }
    }
}

impl Step {
    /// The solution once this `share` of the step has been taken.
    pub fn at(&self, share: f64) -> State {
        let (mut value, mut slope) = (Complex64::ZERO, Complex64::ZERO);
        for term in self.terms.iter().rev() {
            slope = slope * share + value;
            value = value * share + term;
        }
        State {
            height: self.start.height + self.length * share,
            log_slope: slope / (value * self.length),
            log_size: self.start.log_size + value.norm().ln(),
        }
    }

    pub fn end(&self) -> State {
        self.at(1.0)
    }

    /// The share of a step along the real axis at which it reaches a `height`.
    pub fn share_to(&self, height: f64) -> f64 {
        (height - self.start.height.re) / self.length.re
    }
}
