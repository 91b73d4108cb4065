//! The coefficients of the Regge-Wheeler equation, in real or complex r.
//!
//! With `L = l (l + 1)` and `beta = 2 (1 - s^2)`, the equation `psi_xx = (U + k^2) psi` for the
//! potential U reads
//!
//! ```text
//! P psi'' + Q psi' = R psi
//! P = r^2 (r - 2)^2        Q = 2 r (r - 2)        R = (r - 2) (L r + beta) + k^2 r^4
//! ```
//!
//! P, Q and R are polynomials, so each Taylor coefficient follows from only the six before it. The
//! coordinate is the *height* r - 2, which keeps its precision near the horizon.

use crate::numerics::scalar::Scalar;
use crate::radial::solver::{Coefficients, RadialEquation, Terms};

/// The cost of one Taylor step in complex arithmetic, in grid-cell updates.
pub const STEP_COST: f64 = 1200.0;
/// A step is at most `POWER_STEP / (l + POWER_OFFSET)` of the distance to r = 0 or r = 2. The last
/// term of the series of `r^-l` is then under 1e-19 in doubles.
const POWER_STEP: f64 = 1.3;
const POWER_OFFSET: f64 = 6.0;
/// The largest change of phase (in radians) or of amplitude (in e-folds) in one Taylor step.
const STEP_PHASE: f64 = 2.0;

/// The Regge-Wheeler equation `psi_xx = (U + k^2) psi` of one mode with the potential U, at one k,
/// with `k^2 = -omega^2`. The scalar `C` is real if k^2 and the path both are, which makes a step
/// two to four times as fast.
#[derive(Clone, Copy)]
pub struct Equation<C = f64> {
    /// `L = l (l + 1)`.
    pub separation: f64,
    pub beta: f64,
    pub k_squared: C,
    /// A factor on the size of every Taylor step, so that an error-checking run can use different
    /// steps from the main run.
    pub step_factor: f64,
}

impl<C: Scalar> Equation<C> {
    /// The same equation in a wider scalar, for a path through complex r.
    pub fn widened<W: From<C>>(self) -> Equation<W> {
        Equation {
            separation: self.separation,
            beta: self.beta,
            k_squared: self.k_squared.into(),
            step_factor: self.step_factor,
        }
    }

    fn longest_step(&self, height: C) -> f64 {
        let (to_horizon, to_origin) = (height.modulus(), (height + 2.0).modulus());
        let lapse = to_horizon / to_origin;
        let potential = lapse * self.separation / (to_origin * to_origin);
        let wavenumber = (potential + self.k_squared.modulus()).sqrt() / lapse;
        let fraction = POWER_STEP / (self.separation.sqrt() + POWER_OFFSET);
        self.step_factor * (fraction * to_horizon.min(to_origin)).min(STEP_PHASE / wavenumber)
    }
}

/// The polynomials P, Q and R of the Regge-Wheeler equation `P psi'' + Q psi' = R psi`, lowest
/// power first.
pub struct Polynomials<C> {
    p: [C; 5],
    q: [C; 3],
    r: [C; 5],
}

impl<C> Terms<C> for Polynomials<C> {
    #[inline(always)]
    fn slices(&self) -> [&[C]; 3] {
        [&self.p[1..], &self.q, &self.r]
    }
}

impl<C: Scalar> RadialEquation for Equation<C> {
    type Position = C;
    type Coefficient = C;
    type Terms = Polynomials<C>;

    #[inline]
    fn expand(&self, height: C) -> Coefficients<Polynomials<C>> {
        let (unit, radius, one) = (self.longest_step(height), height + 2.0, C::from(1.0));
        // With s the offset in units of the step, r and r - 2 grow by the factors `1 + a s` and
        // `1 + b s`. Their product is `1 + sum s + product s^2`.
        let (a, b) = (C::from(unit) / radius, C::from(unit) / height);
        let (sum, product) = (a + b, a * b);
        let p = [
            one,
            sum * 2.0,
            sum * sum + product * 2.0,
            sum * product * 2.0,
            product * product,
        ];
        let q = [one, sum, product].map(|term| term * (product * 2.0 / unit));

        let wave = (b * radius) * (b * radius) * self.k_squared;
        let barrier = a * product / unit;
        let (constant, linear) = (
            radius * self.separation + self.beta,
            C::from(unit) * self.separation,
        );
        let r = [
            wave + barrier * constant,
            wave * a * 4.0 + barrier * (constant * b + linear),
            wave * a * a * 6.0 + barrier * linear * b,
            wave * a * a * a * 4.0,
            wave * a * a * a * a,
        ];
        Coefficients {
            terms: Polynomials { p, q, r },
            unit,
            longest_step: unit,
        }
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;
    use crate::numerics::double_double::{ComplexDoubleDouble, DoubleDouble};
    use crate::radial::schwarzschild::RadialMode;
    use crate::radial::schwarzschild::ingoing::slope_near_horizon;
    use crate::radial::solver::{Carried, Solution};

    /// The mismatch in the logarithmic derivative psi'/psi at r = 3 between the ingoing and the
    /// outgoing solution of spin 2 and l = 2. The outgoing one starts far along a ray of complex r,
    /// on which it decays.
    fn mismatch<C: Scalar>(i: C, omega: C) -> C {
        let (k, meeting) = (i * omega, C::from(1.0));
        let equation = RadialMode::regge_wheeler(2, 2).equation(k * k);
        let ingoing = Solution::with_slope(slope_near_horizon(equation, k, 0.25));
        let ends = [
            (0.25.into(), ingoing),
            (meeting + i * 128.0, Solution::with_slope(k)),
        ];
        let [left, right] = ends.map(|(start, solution)| {
            let carried = Carried::new(equation, start, solution).carry_to(meeting);
            carried.unwrap().log_slope()
        });
        left - right
    }

    fn fundamental<C: Scalar>(i: C) -> C {
        let (mut before, mut omega) = (i * -0.09 + 0.37, i * -0.089 + 0.374);
        while (omega - before).size() > 10.0 * C::EPSILON {
            let (earlier, later) = (mismatch(i, before), mismatch(i, omega));
            (before, omega) = (omega, omega - later * (omega - before) / (later - earlier));
        }
        omega
    }

    #[test]
    fn a_complex_path_gives_the_quasinormal_frequency_in_both_precisions() {
        // Twice this is 0.747343368836083671586984 - 0.177924631377871396560922 i, from Leaver's
        // continued fraction.
        let part =
            |high: f64, low: f64| (DoubleDouble::new(high) + DoubleDouble::new(low) / 1e12) / 2e12;
        let expected = ComplexDoubleDouble::new(
            part(747343368836.0, 83671586984.0),
            part(-177924631377.0, -871396560922.0),
        );
        let precise = fundamental(ComplexDoubleDouble::new(
            DoubleDouble::ZERO,
            DoubleDouble::ONE,
        ));
        assert!((precise - expected).size() < 1e-24, "{precise:?}");
        assert!((fundamental(Complex64::I) - expected.rounded()).norm() < 1e-15);
    }
}
