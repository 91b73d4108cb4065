//! From the samples at the interior points to columns of the mode g and its derivatives, in the
//! user's order.

use crate::error::{Result, require};
use crate::numerics::runs::Runs;
use crate::wave::problem::Mode;
use crate::wave::problem::assembly::{Assembly, Component};
use crate::wave::problem::derivative::Derivative;
use crate::wave::problem::points::Points;
use crate::wave::problem::quantities::{G_ON_CONE, Samples};
use crate::wave::problem::transformation::Transformation;

pub struct ModeSamples<'a> {
    pub mode: &'a Mode<'a>,
    pub points: &'a Points,
    pub samples: &'a Samples,
}

impl ModeSamples<'_> {
    /// Each of the `derivatives`, with every component at each interior point in turn. Those in r or
    /// r0 are not yet divided by the lapse f, and a transformed mode is in units of its scale.
    pub fn columns(&self, derivatives: &[Derivative]) -> Result<Vec<Vec<f64>>> {
        derivatives
            .iter()
            .map(|&derivative| self.column(derivative))
            .collect()
    }

    fn column(&self, derivative: Derivative) -> Result<Vec<f64>> {
        let (equation, width) = (self.mode.matrices.equation, self.mode.width());
        if let Some(transformation) = equation.transformation() {
            return self.transformed_column(transformation, derivative);
        }
        let Some(quantity) = derivative.as_quantity() else {
            return Ok(self.assembled_column(derivative));
        };
        let first = self.mode.quantities.position(quantity) * width;
        // On the cone the mode g of one equation with only a potential is known exactly.
        let is_known = derivative == Derivative::NONE && equation.as_potential().is_some();
        let mut values = Vec::with_capacity(self.points.interior.len() * width);
        for (slot, point) in self.points.interior.iter().enumerate() {
            match &self.samples.at(slot)[first..][..width] {
                _ if is_known && point.depth == 0.0 => values.push(G_ON_CONE),
                &[only] => values.push(only),
                components => values.extend(components),
            }
        }
        Ok(values)
    }

    fn transformed_column(
        &self,
        transformation: &dyn Transformation,
        derivative: Derivative,
    ) -> Result<Vec<f64>> {
        let (wanted, rows) = (derivative.of_transformed_mode()?, self.mode.fields.size);
        let mut values = Vec::with_capacity(self.points.interior.len());
        for at_one_x in self.points.interior.chunk_by(|one, next| one.x == next.x) {
            let terms = transformation
                .terms(wanted, at_one_x[0].x, self.points.base)
                .into_iter();
            let place = |quantity| self.mode.quantities.position(quantity) * rows;
            let terms =
                Vec::from_iter(terms.map(|term| (place(term.quantity) + term.row, term.weight)));
            for _ in at_one_x {
                let samples = self.samples.at(values.len());
                values.push(
                    terms
                        .iter()
                        .map(|&(place, weight)| weight * samples[place])
                        .sum(),
                );
            }
        }
        Ok(values)
    }

    fn assembled_column(&self, derivative: Derivative) -> Vec<f64> {
        let (
            Mode {
                matrices,
                fields,
                quantities,
                ..
            },
            points,
        ) = (self.mode, self.points);
        let mut at = Assembly {
            at_base: matrices.at(points.base),
            ..Assembly::new(matrices)
        };
        if let Some(radii) = &points.radii {
            at.lapses.base = radii.lapse_at_base();
        }
        let (columns, parts, width) = (fields.columns.len(), fields.parts, fields.components());
        let component = |index: usize| Component {
            row: index / parts / columns,
            column: index / parts % columns,
            part: index % parts,
        };
        let components = Vec::from_iter((0..width).map(component));

        let mut values = Vec::with_capacity(points.interior.len() * width);
        let mut last_x = None;
        for (slot, point) in points.interior.iter().enumerate() {
            if derivative.needs_matrices_at_field() && last_x != Some(point.x) {
                at.at_field = matrices.at(point.x);
                last_x = Some(point.x);
            }
            if let Some(radii) = &points.radii {
                at.lapses.field = radii.lapse_at(point);
            }
            let samples = self.samples.at(slot);
            let mut sampled = |quantity, Component { row, column, part }| {
                samples[quantities.position(quantity) * width
                    + (row * columns + column) * parts
                    + part]
            };
            values.extend(
                components
                    .iter()
                    .map(|&each| at.assemble(derivative, each, &mut sampled)),
            );
        }
        values
    }
}

/// Copies `columns` of a `mode`'s values at the interior `points` into `ordered`, in the user's
/// order. Radial `derivatives` are divided by the lapse f, a transformed mode is multiplied by its
/// scale, and points that the user did not request are dropped.
pub fn put_in_users_order(
    mode: &Mode,
    points: &Points,
    derivatives: &[Derivative],
    columns: Vec<Vec<f64>>,
    ordered: &mut Vec<Vec<f64>>,
) -> Result<()> {
    let (width, scales) = (mode.width(), scales(mode, points));
    for (position, (mut values, derivative)) in columns.into_iter().zip(derivatives).enumerate() {
        if ordered.len() == position {
            ordered.push(vec![0.0; points.len() * width]);
        }
        let radii = points.radii.as_ref().filter(|_| derivative.is_radial());
        for (slot, (point, values)) in points
            .interior
            .iter()
            .zip(values.chunks_exact_mut(width))
            .enumerate()
        {
            let Some(place) =
                ordered[position].get_mut(point.index * width..(point.index + 1) * width)
            else {
                continue;
            };
            let divisor = radii.map_or(1.0, |radii| {
                derivative.divisor(radii.lapse_at(point).value, radii.lapse_at_base().value)
            });
            for (place, value) in place.iter_mut().zip(values) {
                if let Some(scale) = scales.get(slot) {
                    *value *= scale;
                    require!(
                        value.is_finite(),
                        "Teukolsky's mode is past the range of a double so near the horizon; move the points outward"
                    );
                }
                if radii.is_some() {
                    *value /= divisor;
                    require!(
                        divisor.is_normal() && value.is_finite(),
                        "g_{derivative} is past the range of a double where f is so small; \
                         differentiate in x or x0"
                    );
                }
                *place = *value;
            }
        }
    }
    Ok(())
}

/// The scale of a transformed `mode` at each interior point. The list is empty for any other mode.
pub fn scales(mode: &Mode, points: &Points) -> Vec<f64> {
    let mut scales = Vec::new();
    if let Some(transformation) = mode.matrices.equation.transformation() {
        for at_one_x in points.interior.chunk_by(|one, next| one.x == next.x) {
            scales.resize(
                scales.len() + at_one_x.len(),
                transformation.scale(at_one_x[0].x, points.base),
            );
        }
    }
    scales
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
