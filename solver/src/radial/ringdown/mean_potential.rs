//! The one potential whose barrier sets the place and the times at which a system's ring-down is
//! sampled.

use std::ops::RangeInclusive;

use crate::error::Result;
use crate::numerics::series::{derivative, product_term};
use crate::wave::problem::features::NarrowFeature;
use crate::wave::problem::matrices::{Matrices, Term};
use crate::wave::problem::potential::Potential;

/// The real part of the mean eigenvalue of `U + B' + B^2 - A^2`, for a system with the damping A,
/// the drift B and the potential U. That matrix is what scatters its waves.
pub struct MeanPotential<'a>(pub &'a Matrices<'a>);

impl Potential for MeanPotential<'_> {
    fn taylor(&self, x: f64, coefficients: &mut [f64]) {
        let series = |function: &&dyn Potential| {
            let mut series = vec![0.0; coefficients.len() + 1];
            function.taylor(x, &mut series);
            let slope = derivative(&series);
            [series, slope]
        };
        let series = Vec::from_iter(self.0.functions.iter().map(series));
        let [damping, drift, potential] = &self.0.terms;
        for (j, coefficient) in coefficients.iter_mut().enumerate() {
            let trace = |terms: &[Term], order: usize| -> f64 {
                let diagonal = terms.iter().filter(|term| term.to == term.from);
                diagonal
                    .map(|term| term.factor * series[term.function][term.derivatives + order][j])
                    .sum()
            };
            let trace_of_square = |terms: &[Term]| {
                let mut sum = 0.0;
                for one in terms {
                    for other in terms
                        .iter()
                        .filter(|other| (other.to, other.from) == (one.from, one.to))
                    {
                        let product =
                            product_term(&series[one.function][0], &series[other.function][0], j);
                        sum += one.factor * other.factor * product;
                    }
                }
                sum
            };
            let sum = trace(potential, 0) + trace(drift, 1) + trace_of_square(drift)
                - trace_of_square(damping);
            *coefficient = sum / self.0.channels() as f64;
        }
    }

    fn narrow_features(&self) -> Vec<NarrowFeature> {
        self.0
            .functions
            .iter()
            .flat_map(|function| function.narrow_features())
            .collect()
    }

    fn core(&self) -> Option<RangeInclusive<f64>> {
        let cores: Option<Vec<_>> = self
            .0
            .functions
            .iter()
            .map(|function| function.core())
            .collect();
        cores?
            .into_iter()
            .reduce(|one, other| one.start().min(*other.start())..=one.end().max(*other.end()))
    }

    fn check_range(&self, range: RangeInclusive<f64>) -> Result<()> {
        self.0
            .functions
            .iter()
            .try_for_each(|function| function.check_range(range.clone()))
    }
}
