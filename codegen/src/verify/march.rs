//! Checks the Taylor-stepped coefficients A_j of the initial data against the closed form, and the
//! Hadamard coefficients V_k from them against the series.

use rug::Float;
use rug::ops::Pow;

use super::arithmetic::{Jet, exact};
use super::hadamard::{Agreement, Sample, TERMS, reach};
use super::interpreter::run;
use crate::describe::march::March;
use crate::describe::real::Real;
use crate::request::Error;

/// The number of Taylor steps in the check. Two test both the start at the base point and a
/// restart.
const STEPS: u32 = 2;

impl Sample<'_> {
    /// Checks the initial-data coefficients A_j on both sides of the light cone from `base_radius`,
    /// at `2^-shift` of the radius of convergence.
    pub(super) fn check_march(
        &self,
        base_radius: &Float,
        shift: u32,
        agreement: &mut Agreement,
    ) -> Result<(), Error> {
        let closed = self.claim.closed;
        let last = closed.alpha.len() - 1;
        let march = March::with_sizes(last + 1, TERMS + 2 * last + 2, Real::Double, "");
        let base = self.about(base_radius, march.terms);
        let distance = reach(&base.potential).min(&reach(&base.radius)) >> shift;
        let rows = self.series(&base.potential, last);
        for side in [1, -1] {
            let offset = distance.clone() * side;
            let marched = self.march(&march, base_radius, &distance, side);
            // The closed form uses x and the march uses y = |x - x0|, so the initial-data
            // coefficient A_j changes by `side^j`.
            let in_x = |j: usize| marched[j].clone() * i32::pow(side, j as u32);
            let [at_field, at_base] =
                [base.radius.at(&offset), base_radius.clone()].map(|radius| {
                    let radius = Jet::constant(radius, 1);
                    let alpha = closed
                        .alpha
                        .iter()
                        .map(|alpha| self.function(alpha, &radius));
                    Vec::from_iter(alpha.map(|alpha| alpha.terms[0].clone()))
                });
            for k in 1..=last {
                let term =
                    |i: usize| at_field[k - i].clone() * &at_base[i] * i32::pow(-1, i as u32);
                let separated = (0..=k)
                    .map(term)
                    .fold(self.number(0), |sum, term| sum + term);
                agreement.require(
                    &in_x(k),
                    &separated,
                    k,
                    "its marched A_j against the closed form",
                )?;

                let factors = closed.factors[k].iter().zip(1..);
                let from_march = factors.fold(self.number(0), |sum, (factor, j)| {
                    sum + in_x(j) * exact(factor) / offset.clone().pow((2 * k - j) as u32)
                });
                agreement.require(
                    &from_march,
                    &rows[k].at(&offset),
                    k,
                    "the march against the series",
                )?;
            }
        }
        Ok(())
    }

    /// Integrates the initial-data coefficients A_j to a `distance` from the base point, on the
    /// `side` +1 or -1.
    fn march(&self, march: &March, base_radius: &Float, distance: &Float, side: i32) -> Vec<Float> {
        let (mut radius, step) = (base_radius.clone(), [distance.clone() / STEPS]);
        let mut values = Vec::from_iter((0..march.count).map(|j| self.number((j == 0).into())));
        for taken in 0..STEPS {
            let local = self.about(&radius, march.terms);
            let in_y = (local.potential.terms.iter().zip(0..))
                .map(|(term, j)| term.clone() * i32::pow(side, j));
            let at_base = [self.number((taken == 0).into())];
            let series = run(
                &march.series,
                &[&Vec::from_iter(in_y), &values, &at_base],
                self.precision,
            );
            values = run(&march.sum, &[&series, &step], self.precision);
            radius = local.radius.at(&(step[0].clone() * side));
        }
        values
    }
}
