//! Interpolation from a solved collocation patch to the grid's initial data and the user's points.

use std::ops::Range;

use pulp::Simd;

use super::mesh::Rectangle;
use super::patch::Patch;
use super::rays::{RayPoint, Rays};
use crate::numerics::chebyshev::{BASIS, Line, NODES, Square};
use crate::numerics::simd::dot;
use crate::wave::problem::Problem;
use crate::wave::problem::coordinates::{Axis, Null, Side};
use crate::wave::problem::derivative::HIGHEST_ORDER;
use crate::wave::problem::points::InteriorPoint;
use crate::wave::problem::potential::{Potential, taylor};
use crate::wave::problem::quantities::{MOST_FIELDS, Quantities};

/// The overlap of adjacent patches, in grid steps, so that round-off loses no grid point between
/// them.
const OVERLAP: f64 = 1e-6;

/// The null derivatives of a field at one point: entry `[p][q]` is `d_a^p d_b^q` of the field.
type NullDerivatives = [[f64; HIGHEST_ORDER + 1]; HIGHEST_ORDER + 1];

pub struct SolvedPatches<'a> {
    pub rectangle: Rectangle,
    pub patches: &'a [Patch],
}

impl SolvedPatches<'_> {
    #[inline(always)]
    fn weights<S: Simd>(&self, simd: S, axis: Axis, offset: f64) -> Line {
        let width = self.rectangle.end[axis] - self.rectangle.start[axis];
        BASIS.weights(simd, 2.0 * offset / width - 1.0)
    }

    #[inline(always)]
    fn weights_at_index<S: Simd>(&self, simd: S, axis: Axis, index: usize, step: f64) -> Line {
        self.weights(
            simd,
            axis,
            (index as f64).mul_add(step, -self.rectangle.start[axis]),
        )
    }

    #[inline(always)]
    fn indices(&self, axis: Axis, step: f64, limits: Range<usize>) -> Range<usize> {
        let first = (self.rectangle.start[axis] / step - OVERLAP).ceil() as usize;
        let last = (self.rectangle.end[axis] / step + OVERLAP) as usize;
        first.max(limits.start)..(last + 1).min(limits.end)
    }

    #[inline(always)]
    pub fn fill_rays<S: Simd>(&self, simd: S, rays: &mut Rays) {
        for side in Side::BOTH {
            let (lengthwise, across) = (side.along(), side.along().other());
            let places = self.indices(lengthwise, rays.step, rays.rays.start..rays.lengths[side]);
            if places.is_empty() {
                continue;
            }
            let ray_numbers = self.indices(across, rays.step, rays.rays.clone());
            let mut lines = Vec::with_capacity(ray_numbers.len());
            for ray in ray_numbers.clone() {
                lines.push(self.lines_at(simd, across, ray, rays.step));
            }
            for along in places {
                let weights = self.weights_at_index(simd, lengthwise, along, rays.step);
                for (ray, lines) in ray_numbers.clone().zip(&lines) {
                    let point = RayPoint { side, ray, along };
                    for (field, line) in lines[..self.patches.len()].iter().enumerate() {
                        rays.set(point, field, dot(simd, &weights, line));
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn lines_at<S: Simd>(
        &self,
        simd: S,
        axis: Axis,
        index: usize,
        step: f64,
    ) -> [Line; MOST_FIELDS] {
        let weights = self.weights_at_index(simd, axis, index, step);
        let mut lines = [[0.0; NODES]; MOST_FIELDS];
        for (line, patch) in lines.iter_mut().zip(self.patches) {
            *line = match axis {
                Axis::A => patch.values().combine_rows(simd, &weights),
                Axis::B => patch.values().combine_columns(simd, &weights),
            };
        }
        lines
    }

    #[inline(always)]
    pub fn read_point<S: Simd>(
        &self,
        simd: S,
        problem: &Problem,
        point: InteriorPoint,
        samples: &mut [f64],
    ) {
        let offsets = self.offsets_of(point, problem.points.base);
        let weights = Null {
            a: self.weights(simd, Axis::A, offsets.a),
            b: self.weights(simd, Axis::B, offsets.b),
        };
        let reading = PointReadout {
            potential: problem.potential,
            quantities: problem.quantities,
        };
        reading.read(simd, self.patches, &weights, point.x, samples);
    }

    /// The offsets in the null coordinates a and b of a `point` from the patch's starting corner.
    ///
    /// One null coordinate is the depth behind the light cone, and the other follows from x with no
    /// cancellation.
    #[inline(always)]
    fn offsets_of(&self, point: InteriorPoint, base: f64) -> Null {
        let side = Side::of(point.x, base);
        let across = point.depth - self.rectangle.start[side.along().other()];
        let shift = 2.0 * (point.x - self.rectangle.x_at_start(base));
        side.place(across, across + side.sign() * shift)
    }
}

#[derive(Clone, Copy)]
pub struct PointReadout<'a> {
    pub potential: &'a dyn Potential,
    pub quantities: &'a Quantities,
}

impl PointReadout<'_> {
    #[inline(always)]
    pub fn read<S: Simd>(
        self,
        simd: S,
        patches: &[Patch],
        weights: &Null<Line>,
        x: f64,
        samples: &mut [f64],
    ) {
        let quantities = self.quantities;
        let has_mixed = (0..MOST_FIELDS).any(|field| quantities.order_of(field) >= 2);
        let [u, u_x] = if has_mixed {
            taylor(self.potential, x)
        } else {
            [0.0; 2]
        };

        let mut fields = [NullDerivatives::default(); MOST_FIELDS];
        for (field, patch) in patches.iter().enumerate() {
            let d = &mut fields[field];
            d[0][0] = interpolate(simd, patch.values(), weights);
            #[expect(clippy::needless_range_loop, reason = "p is an order of derivative")]
            for p in 1..=quantities.order_of(field) {
                d[p][0] = interpolate(simd, patch.derivative(Axis::A, p), weights);
                d[0][p] = interpolate(simd, patch.derivative(Axis::B, p), weights);
            }
            // The mixed derivatives follow from the wave equation.
            d[1][1] = -u * d[0][0] / 4.0;
            d[2][1] = -(u * d[1][0] - u_x * d[0][0] / 2.0) / 4.0;
            d[1][2] = -(u * d[0][1] + u_x * d[0][0] / 2.0) / 4.0;
        }
        for (sample, quantity) in samples.iter_mut().zip(quantities.iter()) {
            *sample = in_time_and_space(
                &fields[quantity.field],
                quantity.t,
                quantity.x,
                Null::default(),
            );
        }
    }
}

#[inline(always)]
fn interpolate<S: Simd>(simd: S, square: &Square, weights: &Null<Line>) -> f64 {
    square.interpolate(simd, &weights.a, &weights.b)
}

/// Applies `d_t = d_b + d_a` `t` times, and `d_x = d_b - d_a` `x` times, to the null derivative
/// with these `orders`.
fn in_time_and_space(
    derivatives: &NullDerivatives,
    t: usize,
    x: usize,
    orders: Null<usize>,
) -> f64 {
    let more_in_a = Null {
        a: orders.a + 1,
        ..orders
    };
    let more_in_b = Null {
        b: orders.b + 1,
        ..orders
    };
    let rest =
        |t: usize, x: usize, orders: Null<usize>| in_time_and_space(derivatives, t, x, orders);
    match (t, x) {
        (0, 0) => derivatives[orders.a][orders.b],
        (0, _) => rest(0, x - 1, more_in_b) - rest(0, x - 1, more_in_a),
        _ => rest(t - 1, x, more_in_b) + rest(t - 1, x, more_in_a),
    }
}
