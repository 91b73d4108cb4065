//! From the samples at the interior points to columns of the mode g and its derivatives, in the
//! user's order.

use crate::error::{Result, require};
use crate::numerics::double_double::DoubleDouble;
use crate::numerics::real::Real;
use crate::numerics::runs::Runs;
use crate::wave::problem::Mode;
use crate::wave::problem::assembly::{Assembly, Component};
use crate::wave::problem::derivative::Derivative;
use crate::wave::problem::points::Points;
use crate::wave::problem::quantities::{G_ON_CONE, Samples};
use crate::wave::problem::transformation::Transformation;

pub struct ModeSamples<'a, T = f64> {
    pub mode: &'a Mode<'a>,
    pub points: &'a Points,
    pub samples: &'a Samples<T>,
}

impl<T: Real> ModeSamples<'_, T> {
    /// Each of the `derivatives`, with every component at each interior point in turn. Those in r
    /// or r0 are not yet divided by the lapse f, and a transformed mode is in units of its scale.
    pub fn columns(&self, derivatives: &[Derivative]) -> Result<Vec<Vec<T>>> {
        derivatives
            .iter()
            .map(|&derivative| self.column(derivative))
            .collect()
    }

    fn column(&self, derivative: Derivative) -> Result<Vec<T>> {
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
                _ if is_known && point.depth == 0.0 => values.push(G_ON_CONE.into()),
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
    ) -> Result<Vec<T>> {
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
                        .map(|&(place, weight)| samples[place] * weight)
                        .fold(T::default(), |sum, term| sum + term),
                );
            }
        }
        Ok(values)
    }

    fn assembled_column(&self, derivative: Derivative) -> Vec<T> {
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
            at_base: matrices.at(points.base_in::<T>()),
            ..Assembly::new(matrices)
        };
        at.lapses.base = points.lapse_in(None).unwrap_or_default();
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
            let [x, _] = points.place_in::<T>(point);
            if last_x.replace(x) != Some(x) {
                if derivative.needs_matrices_at_field() {
                    at.at_field = matrices.at(x);
                }
                at.lapses.field = points.lapse_in(Some(point)).unwrap_or_default();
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
pub fn put_in_users_order<T: Real>(
    mode: &Mode,
    points: &Points,
    derivatives: &[Derivative],
    columns: Vec<Vec<T>>,
    ordered: &mut Vec<Vec<T>>,
) -> Result<()> {
    let (width, scales) = (mode.width(), scales(mode, points));
    for (position, (mut values, derivative)) in columns.into_iter().zip(derivatives).enumerate() {
        if ordered.len() == position {
            ordered.push(vec![T::default(); points.len() * width]);
        }
        let lapse_at = |point| points.lapse_in::<T>(point).unwrap_or_default().value;
        let base_lapse = derivative.is_radial().then(|| lapse_at(None));
        let (mut last_x, mut divisor) = (None, T::from(1.0));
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
            let [x, _] = points.place_in::<T>(point);
            if let Some(base_lapse) = base_lapse
                && last_x.replace(x) != Some(x)
            {
                divisor = derivative.divisor(lapse_at(Some(point)), base_lapse);
            }
            for (place, value) in place.iter_mut().zip(values) {
                if let Some(scale) = scales.get(slot) {
                    *value = *value * *scale;
                    require!(
                        value.high().is_finite(),
                        "Teukolsky's mode is past the range of a double at so negative an x; move the points outward"
                    );
                }
                if base_lapse.is_some() {
                    *value /= divisor;
                    require!(
                        divisor.high().is_normal() && value.high().is_finite(),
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
    /// In double-double, the low words of the main run's columns. It is empty in doubles.
    pub low_words: Vec<Vec<f64>>,
    /// The error estimate, in the measure that [`Solver::tolerance`](crate::Solver::tolerance)
    /// bounds.
    pub error: f64,
}

/// The high words of some `columns`, and their low words.
pub fn split_words(columns: &[Vec<DoubleDouble>]) -> [Vec<Vec<f64>>; 2] {
    [DoubleDouble::hi, DoubleDouble::lo].map(|word| {
        columns
            .iter()
            .map(|column| column.iter().copied().map(word).collect())
            .collect()
    })
}

/// One column in double-double, from its `high` and its `low` words.
pub fn joined_words((high, low): (&Vec<f64>, &Vec<f64>)) -> Vec<DoubleDouble> {
    high.iter()
        .zip(low)
        .map(|(&high, &low)| DoubleDouble::from_words(high, low))
        .collect()
}
