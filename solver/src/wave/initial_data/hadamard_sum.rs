//! The paper's initial data: `g = sum_k V_k (-ab/2)^k`, which is its equation (28).

use super::hadamard::{BothForms, better_of};
use super::rays::{RayPoint, Rays};
use crate::error::Result;
use crate::numerics::estimate::{Estimate, Tracked};
use crate::wave::problem::Problem;
use crate::wave::problem::closed_form::HIGHEST_K;
use crate::wave::problem::coordinates::Side;
use crate::wave::problem::quantities::{G, G_X0};

/// Fills `rays`, unless an error estimate passes `allowed_error` on the way. Returns whether it
/// did.
pub fn fill(problem: &Problem, rays: &mut Rays, allowed_error: f64) -> Result<bool> {
    let forms = BothForms::new(problem.potential, problem.points.base, rays.fields);
    let step = rays.step;
    for side in Side::BOTH {
        // The points whose indices are so many sites apart share x.
        for sites in 0..rays.lengths[side] - rays.rays.start {
            problem.control.check()?;
            let column = Column::new(&forms, side.sign() * sites as f64 * step / 2.0, rays.fields);
            for ray in rays.rays.start..rays.rays.end.min(rays.lengths[side] - sites) {
                let along = ray + sites;
                let interval = -(ray as f64 * step) * (along as f64 * step) / 2.0;
                for field in 0..rays.fields {
                    let sum = column.sum(field, interval);
                    if allowed_error.is_finite()
                        && (sum.error > allowed_error || sum.error.is_nan())
                    {
                        return Ok(false);
                    }
                    rays.set(RayPoint { side, ray, along }, field, sum.value);
                }
            }
        }
    }
    Ok(true)
}

/// The coefficients at one x.
struct Column {
    /// D.
    offset: f64,
    /// Each V_k, and then if there is a second field each derivative in x0.
    coefficients: Vec<Vec<Estimate>>,
}

impl Column {
    fn new(forms: &BothForms, offset: f64, fields: usize) -> Self {
        let mut coefficients = Vec::new();
        for field in 0..fields {
            let closed = forms
                .closed
                .as_ref()
                .map(|closed| closed.at_offset(offset, field));
            coefficients.push(better_of(forms.series.at(offset, field), closed));
        }
        Self {
            offset,
            coefficients,
        }
    }

    /// Term k of one `field`, where `interval` is `-ab/2`.
    fn term(&self, field: usize, k: usize, interval: f64) -> Tracked {
        let term =
            Tracked::from(self.coefficients[field][k]) * Tracked::exact(interval.powi(k as i32));
        if field != G_X0 || k == 0 {
            return term;
        }
        // The interval's derivative in x0 is -D.
        let power_slope = -self.offset * k as f64 * interval.powi(k as i32 - 1);
        term + Tracked::from(self.coefficients[G][k]) * Tracked::exact(power_slope)
    }

    /// The sum for one `field`, cut off where its error is least. The next two terms stand for the
    /// rest.
    fn sum(&self, field: usize, interval: f64) -> Estimate {
        let terms: [Tracked; HIGHEST_K + 1] =
            std::array::from_fn(|k| self.term(field, k, interval));
        let size = |k: usize| {
            let term = terms[k.min(HIGHEST_K)];
            term.value.abs() + term.error
        };
        let mut sum = Tracked::default();
        let mut best = Estimate::UNKNOWN;
        for (k, &term) in terms.iter().enumerate() {
            sum += term;
            best = best.better(Estimate::new(
                sum.value,
                sum.error + size(k + 1) + size(k + 2),
            ));
        }
        best
    }
}
