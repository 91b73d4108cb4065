//! Interpolation from a solved collocation patch to the grid's initial data and the user's points.

use std::ops::Range;

use pulp::Simd;

use super::mesh::Rectangle;
use super::patch::Patch;
use super::rays::{RayPoint, Rays};
use crate::numerics::chebyshev::{Line, NODES, Square, WithBasis};
use crate::numerics::real::Real;
use crate::numerics::simd::dot;
use crate::wave::problem::coordinates::{Axis, Null, Side};
use crate::wave::problem::derivative::HIGHEST_ORDER;
use crate::wave::problem::fields::Fields;
use crate::wave::problem::matrices::{LocalValues, Matrices};
use crate::wave::problem::points::InteriorPoint;
use crate::wave::problem::system::Matrix;
use crate::wave::problem::{Mode, Problem};

/// The overlap of adjacent patches, in grid steps, so that round-off loses no grid point between
/// them.
const OVERLAP: f64 = 1e-6;

/// The null derivatives of a field at one point: entry `[p][q]` is `d_a^p d_b^q` of the field.
type NullDerivatives<T> = [[T; HIGHEST_ORDER + 1]; HIGHEST_ORDER + 1];

pub struct SolvedPatches<'a, T: Real = f64, const N: usize = NODES> {
    pub rectangle: Rectangle,
    pub fields: &'a Fields,
    /// The patch of each channel of each vector.
    pub patches: &'a [Patch<T, N>],
}

impl<T: WithBasis<N>, const N: usize> SolvedPatches<'_, T, N> {
    #[inline(always)]
    fn weights<S: Simd>(&self, simd: S, axis: Axis, offset: T) -> Line<T, N> {
        let width = self.rectangle.end[axis] - self.rectangle.start[axis];
        T::basis().weights(simd, offset * 2.0 / width - 1.0)
    }

    #[inline(always)]
    fn weights_at_index<S: Simd>(
        &self,
        simd: S,
        axis: Axis,
        index: usize,
        step: f64,
    ) -> Line<T, N> {
        self.weights(
            simd,
            axis,
            T::from(-self.rectangle.start[axis]).plus_product(index as f64, step),
        )
    }

    #[inline(always)]
    fn indices(&self, axis: Axis, step: f64, limits: Range<usize>) -> Range<usize> {
        let first = (self.rectangle.start[axis] / step - OVERLAP).ceil() as usize;
        let last = (self.rectangle.end[axis] / step + OVERLAP) as usize;
        first.max(limits.start)..(last + 1).min(limits.end)
    }

    #[inline(always)]
    pub fn fill_rays<S: Simd>(&self, simd: S, rays: &mut Rays<T>) {
        for side in Side::BOTH {
            let (lengthwise, across) = (side.along(), side.along().other());
            let places = self.indices(lengthwise, rays.step, rays.rays.start..rays.lengths[side]);
            let ray_numbers = self.indices(across, rays.step, rays.rays.clone());
            if places.is_empty() || ray_numbers.is_empty() {
                continue;
            }
            let mut lines = vec![[T::default(); N]; ray_numbers.len() * rays.fields];
            for (ray, lines) in ray_numbers.clone().zip(lines.chunks_mut(rays.fields)) {
                self.fill_lines(simd, across, ray, rays.step, lines);
            }
            for along in places {
                let weights = self.weights_at_index(simd, lengthwise, along, rays.step);
                for (ray, lines) in ray_numbers.clone().zip(lines.chunks_exact(rays.fields)) {
                    let point = RayPoint { side, ray, along };
                    for (field, line) in lines.iter().enumerate() {
                        rays.set(point, field, dot(simd, &weights, line));
                    }
                }
            }
        }
    }

    /// Interpolates each field of the grid to the grid line with this `index` along an `axis`.
    #[inline(always)]
    fn fill_lines<S: Simd>(
        &self,
        simd: S,
        axis: Axis,
        index: usize,
        step: f64,
        lines: &mut [Line<T, N>],
    ) {
        let weights = self.weights_at_index(simd, axis, index, step);
        let (of_g, of_g_t) = lines.split_at_mut(self.patches.len());
        for (vector, patches) in self.patches.chunks(self.fields.channels()).enumerate() {
            for (channel, patch) in patches.iter().enumerate() {
                let field = self.fields.index(vector, channel);
                of_g[field] = on_line(simd, patch.values(), axis, &weights);
                if let Some(line) = of_g_t.get_mut(field) {
                    let in_a = on_line(simd, patch.derivative(Axis::A, 1), axis, &weights);
                    let in_b = on_line(simd, patch.derivative(Axis::B, 1), axis, &weights);
                    *line = std::array::from_fn(|node| (in_a[node] + in_b[node]) * step / 2.0);
                }
            }
        }
    }

    #[inline(always)]
    pub fn read_point<S: Simd>(
        &self,
        simd: S,
        problem: &Problem,
        point: InteriorPoint,
        samples: &mut [T],
    ) {
        let [x, depth] = problem.points.place_in(&point);
        let offsets = self.offsets_of(x, depth, problem.points.base_in());
        let weights = Null {
            a: self.weights(simd, Axis::A, offsets.a),
            b: self.weights(simd, Axis::B, offsets.b),
        };
        read_patches(simd, &problem.mode, self.patches, &weights, x, samples);
    }

    /// The offsets in the null coordinates a and b of a point from the patch's starting corner.
    ///
    /// One null coordinate is the depth behind the light cone, and the other follows from x with no
    /// cancellation.
    #[inline(always)]
    fn offsets_of(&self, x: T, depth: T, base: T) -> Null<T> {
        let side = Side::of((x - base).high(), 0.0);
        let across = depth - self.rectangle.start[side.along().other()];
        let shift = (x - self.rectangle.x_at_start(base)) * 2.0;
        side.place(across, across + shift * side.sign())
    }
}

/// Fills in the `samples` of a `mode` at one point of its `patches`. The point is at `x`, and has
/// these interpolation `weights`.
#[inline(always)]
pub fn read_patches<S: Simd, T: Real, const N: usize>(
    simd: S,
    mode: &Mode,
    patches: &[Patch<T, N>],
    weights: &Null<Line<T, N>>,
    x: T,
    samples: &mut [T],
) {
    let Mode {
        matrices,
        fields,
        quantities,
        ..
    } = mode;
    let has_mixed = (0..fields.kinds).any(|kind| quantities.order_of(kind) >= 2);
    let local = has_mixed.then(|| matrices.at(x));
    let mut vector = Vec::with_capacity(fields.channels());
    for (index, patches) in patches.chunks(fields.channels()).enumerate() {
        let (kind, place) = (index / fields.columns.len(), index % fields.columns.len());
        vector.clear();
        for patch in patches {
            let mut d = NullDerivatives::<T>::default();
            d[0][0] = interpolate(simd, patch.values(), weights);
            #[expect(clippy::needless_range_loop, reason = "p is an order of derivative")]
            for p in 1..=quantities.order_of(kind) {
                d[p][0] = interpolate(simd, patch.derivative(Axis::A, p), weights);
                d[0][p] = interpolate(simd, patch.derivative(Axis::B, p), weights);
            }
            vector.push(d);
        }
        if let Some(local) = &local {
            add_mixed_derivatives(matrices, local, &mut vector);
        }
        for (quantity, samples) in quantities
            .iter()
            .zip(samples.chunks_mut(fields.components()))
        {
            for (channel, d) in vector.iter().enumerate().filter(|_| quantity.field == kind) {
                samples[fields.component(place, channel)] =
                    in_time_and_space(d, quantity.t, quantity.x, Null::default());
            }
        }
    }
}

/// Fills in the mixed null derivatives of each channel of a `vector`, from the wave equation
/// `4 g_ab = -2 (A + B) g_a - 2 (A - B) g_b - U g` and its first derivatives.
fn add_mixed_derivatives<T: Real>(
    matrices: &Matrices,
    local: &LocalValues<T>,
    vector: &mut [NullDerivatives<T>],
) {
    let along = &matrices.null_form.along;
    let potential = &matrices.terms[Matrix::Potential as usize];
    // Each matrix, with its factor and the orders in a and b of the derivative that it multiplies.
    let terms = [
        (&along.b, -0.5, 1, 0),
        (&along.a, -0.5, 0, 1),
        (potential, -0.25, 0, 0),
    ];
    for (more_a, more_b, x_rate) in [
        (0, 0, 0.0),
        (1, 0, Axis::A.x_rate()),
        (0, 1, Axis::B.x_rate()),
    ] {
        for channel in 0..vector.len() {
            let mut sum = T::default();
            for (terms, factor, a, b) in terms {
                let on_mode = local.product(terms, 0, channel, |from| {
                    vector[from][a + more_a][b + more_b]
                });
                let on_matrix = local.product(terms, 1, channel, |from| vector[from][a][b]);
                sum += (on_mode + on_matrix * x_rate) * factor;
            }
            vector[channel][1 + more_a][1 + more_b] = sum;
        }
    }
}

/// The values of a `square` on the line across an `axis` that has these interpolation `weights`.
#[inline(always)]
fn on_line<S: Simd, T: Real, const N: usize>(
    simd: S,
    square: &Square<T, N>,
    axis: Axis,
    weights: &[T; N],
) -> [T; N] {
    match axis {
        Axis::A => square.combine_rows(simd, weights),
        Axis::B => square.combine_columns(simd, weights),
    }
}

#[inline(always)]
fn interpolate<S: Simd, T: Real, const N: usize>(
    simd: S,
    square: &Square<T, N>,
    weights: &Null<Line<T, N>>,
) -> T {
    square.interpolate(simd, &weights.a, &weights.b)
}

/// Applies `d_t = d_b + d_a` `t` times, and `d_x = d_b - d_a` `x` times, to the null derivative
/// with these `orders`.
fn in_time_and_space<T: Real>(
    derivatives: &NullDerivatives<T>,
    t: usize,
    x: usize,
    orders: Null<usize>,
) -> T {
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
