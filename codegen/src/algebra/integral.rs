//! Integrates a rational function, when the integral is rational too.
//!
//! If the ratio of polynomials `N/B` has a rational integral, that is some `P/B`. With `B'/B = T/S`
//! from [`Field::logarithmic_derivative`], the polynomial P then obeys
//!
//! ```text
//! S P' - T P = S N
//! ```
//!
//! That system is triangular in rising powers of the radial variable u, with the pivot `n S(0)` for
//! `u^n`. A remainder at n = 0 means that the integral contains ln u. A remainder past the highest
//! possible power of P means another logarithm or an arctangent.

use super::fraction::{Exact, Field, Fraction, LogarithmicDerivative};
use super::polynomial::{Polynomial, RADIAL};
use super::ratio;

impl Field {
    /// The antiderivative in u = 1/r, or `None` if it is not rational.
    ///
    /// Its numerator has no constant term, so it vanishes at u = 0 if it is finite there.
    pub fn integral(&mut self, integrand: &Fraction) -> Exact<Option<Fraction>> {
        let LogarithmicDerivative { s, t, .. } = self.logarithmic_derivative(integrand)?;
        let pivot = s.lowest_terms();
        let highest = self.highest_power_of_integral(integrand);

        let mut remaining = self.product(&s, &integrand.numerator)?;
        let mut p = Polynomial::default();
        // Where the pivot of the triangular system does not divide a term, the whole equation is
        // multiplied by the pivot.
        let mut pivots_below = 0;
        while let Some(lowest) = remaining.lowest_power() {
            let n = lowest + 1;
            if n == 0 || n > highest {
                return Ok(None);
            }
            let Some(coefficient) = self.quotient(&remaining.lowest_terms(), &pivot)? else {
                remaining = self.product(&remaining, &pivot)?;
                p = self.product(&p, &pivot)?;
                pivots_below += 1;
                continue;
            };
            let term = (&coefficient * &Polynomial::variable(RADIAL, 1)).scaled(&ratio(1, n));
            remaining = remaining - &self.product(&s, &coefficient)? + &self.product(&t, &term)?;
            p = p + &term;
        }

        let mut integral = Fraction {
            numerator: p,
            poles: integrand.poles.clone(),
        };
        for _ in 0..pivots_below {
            let over_pivot = self.reciprocal(&pivot.clone().into())?;
            integral = self.multiply(&integral, &over_pivot)?;
        }
        self.cancelled(integral).map(Some)
    }

    /// An upper bound on the degree of the integral's numerator. At large u, the integral grows as
    /// u times the integrand or tends to a constant.
    fn highest_power_of_integral(&self, integrand: &Fraction) -> i32 {
        let mut of_denominator = 0;
        for (index, denominator) in self.denominators.iter().enumerate() {
            of_denominator +=
                integrand.pole(index) as i32 * denominator.highest_power().unwrap_or(0);
        }
        of_denominator.max(integrand.numerator.highest_power().unwrap_or(0) + 1)
    }
}
