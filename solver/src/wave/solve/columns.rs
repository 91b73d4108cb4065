//! From the samples at the interior points to columns of the mode g and its derivatives, in the
//! user's order.

use crate::error::{Result, require};
use crate::numerics::runs::Runs;
use crate::wave::problem::derivative::{BothPoints, Derivative, LocalCoefficients};
use crate::wave::problem::points::Points;
use crate::wave::problem::potential::{Potential, taylor};
use crate::wave::problem::quantities::{G_ON_CONE, Quantities, Samples};

pub struct ModeSamples<'a> {
    pub potential: &'a dyn Potential,
    pub points: &'a Points,
    pub quantities: &'a Quantities,
    pub samples: &'a Samples,
}

impl ModeSamples<'_> {
    /// Each of the `derivatives` at each interior point. Those in r or r0 are not yet divided by
    /// the lapse f.
    pub fn columns(&self, derivatives: &[Derivative]) -> Vec<Vec<f64>> {
        derivatives
            .iter()
            .map(|&derivative| self.column(derivative))
            .collect()
    }

    fn column(&self, derivative: Derivative) -> Vec<f64> {
        let Some(quantity) = derivative.as_quantity() else {
            return self.assembled_column(derivative);
        };
        let position = self.quantities.position(quantity);
        let is_g = derivative == Derivative::NONE;
        let mut values = Vec::with_capacity(self.points.interior.len());
        for (slot, point) in self.points.interior.iter().enumerate() {
            // On the cone the mode g is known exactly.
            values.push(if is_g && point.depth == 0.0 {
                G_ON_CONE
            } else {
                self.samples.at(slot)[position]
            });
        }
        values
    }

    fn assembled_column(&self, derivative: Derivative) -> Vec<f64> {
        let Self {
            potential,
            points,
            quantities,
            samples,
        } = self;
        let surroundings = |x: f64| {
            let [potential, potential_slope] = taylor(*potential, x);
            LocalCoefficients {
                potential,
                potential_slope,
                ..LocalCoefficients::default()
            }
        };
        let mut at = BothPoints {
            base: surroundings(points.base),
            ..BothPoints::default()
        };
        if let Some(radii) = &points.radii {
            at.base.lapse = radii.lapse_at_base();
        }

        let mut values = Vec::with_capacity(points.interior.len());
        let mut last_x = None;
        for (slot, point) in points.interior.iter().enumerate() {
            if derivative.needs_potential() && last_x != Some(point.x) {
                at.field = surroundings(point.x);
                last_x = Some(point.x);
            }
            if let Some(radii) = &points.radii {
                at.field.lapse = radii.lapse_at(point);
            }
            let sampled = samples.at(slot);
            values.push(
                derivative.assemble(&at, &mut |quantity| sampled[quantities.position(quantity)]),
            );
        }
        values
    }
}

/// Copies `columns` of values at the interior `points` into `ordered`, in the user's order. Radial
/// `derivatives` are divided by the lapse f, and points that the user did not request are dropped.
pub fn put_in_users_order(
    points: &Points,
    derivatives: &[Derivative],
    columns: Vec<Vec<f64>>,
    ordered: &mut Vec<Vec<f64>>,
) -> Result<()> {
    for (position, (values, derivative)) in columns.into_iter().zip(derivatives).enumerate() {
        if ordered.len() == position {
            ordered.push(vec![0.0; points.len()]);
        }
        let radii = points.radii.as_ref().filter(|_| derivative.is_radial());
        for (point, mut value) in points.interior.iter().zip(values) {
            let Some(place) = ordered[position].get_mut(point.index) else {
                continue;
            };
            if let Some(radii) = radii {
                let divisor =
                    derivative.divisor(radii.lapse_at(point).value, radii.lapse_at_base().value);
                value /= divisor;
                require!(
                    divisor.is_normal() && value.is_finite(),
                    "g_{derivative} is past the range of a double where f is so small; \
                     differentiate in x or x0"
                );
            }
            *place = value;
        }
    }
    Ok(())
}

/// The evolved part or the tail part of a mode, at the interior points of some [`Points`]. Radial
/// derivatives are not yet divided by the lapse f.
pub struct Part {
    /// The values of the mode g and of each derivative.
    pub columns: Runs<Vec<Vec<f64>>>,
    /// The error estimate, in the measure that [`Solver::tolerance`](crate::Solver::tolerance)
    /// bounds.
    pub error: f64,
}
