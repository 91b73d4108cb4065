//! Collocation beside the cone: patch after patch, keeping only their edges.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::mesh::{Fineness, Mesh, reach};
use super::patch::{DEEPEST, Edge, Medium, Patch};
use super::rays::Rays;
use crate::error::{Error, Result};
use crate::geometry::points::Interior;
use crate::modes::problem::Problem;
use crate::numerics::chebyshev::{BASIS, Line, NODES};
use crate::numerics::simd::dot;
use crate::potential::taylor;

/// What one patch of one field costs, in cells of the grid.
pub const PATCH_COST: f64 = 3000.0;

/// Solves the region that `rays` and the points shallower than `depth` need, and fills in both.
pub fn collocate(
    problem: &Problem,
    accuracy: f64,
    depth: f64,
    rays: Option<&mut Rays>,
    samples: &mut [f64],
) -> Result<()> {
    let points = problem.points;
    let wanted = || {
        points
            .interior
            .iter()
            .enumerate()
            .filter(|(_, point)| point.depth < depth)
    };
    // The far corner of all the points on each side.
    let mut read = [None::<[f64; 2]>; 2];
    for (_, point) in wanted() {
        let [a, b] = points.null(point.x, point.depth);
        let corner = read[usize::from(a > b)].get_or_insert([a, b]);
        *corner = [corner[0].max(a), corner[1].max(b)];
    }
    let read: Vec<[f64; 2]> = read.into_iter().flatten().collect();
    let corners: Vec<_> = read
        .iter()
        .copied()
        .chain(rays.iter().flat_map(|rays| rays.corners()))
        .collect();
    if corners.is_empty() {
        return Ok(());
    }
    // A point feels the whole error of its patch, unless it is near the vertex, where patches are small.
    let accuracy = if rays.is_none() || read.iter().any(|[a, b]| a != b) {
        accuracy / 100.0
    } else {
        accuracy
    }
    .max(1e-18);
    let mesh = Mesh::new(
        &problem.survey,
        points.base,
        corners,
        Fineness::new(accuracy),
    );
    let mut queue: Vec<([usize; 2], usize)> = wanted()
        .map(|(slot, point)| {
            let [a, b] = points.null(point.x, point.depth);
            ([mesh.interval(0, a), mesh.interval(1, b)], slot)
        })
        .collect();
    queue.sort_unstable();
    problem.control.arch().dispatch(Sweep {
        problem,
        mesh: &mesh,
        accuracy,
        read: &read,
        queue: &queue,
        rays,
        samples,
    })
}

struct Sweep<'a> {
    problem: &'a Problem<'a>,
    mesh: &'a Mesh,
    accuracy: f64,
    /// The rectangles in which derivatives are needed.
    read: &'a [[f64; 2]],
    /// The patch and the slot of each point, in the order in which patches are solved.
    queue: &'a [([usize; 2], usize)],
    rays: Option<&'a mut Rays>,
    samples: &'a mut [f64],
}

impl WithSimd for Sweep<'_> {
    type Output = Result<()>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Result<()> {
        let Problem {
            potential,
            points,
            needs,
            control,
            ..
        } = self.problem;
        let [rows, columns] = &self.mesh.cuts;
        let fields = needs.fields();
        let mut on_cone = Edge::default();
        on_cone[0] = [0.5; NODES];
        let mut along_b = vec![[on_cone; 2]; columns.len() - 1];
        let mut medium = Medium::default();
        let mut patches = [Patch::default(), Patch::default()];
        // The x0 derivative where the last patch left each face of the cone.
        let mut cone_reached = [0.0; 2];
        for row in 0..rows.len() - 1 {
            let mut along_a = [on_cone; 2];
            let is_read = self.read.iter().any(|corner| corner[0] >= rows[row]);
            let read_to = reach(self.read, 0, rows[row]);
            let count = self.mesh.columns(row);
            for (column, along_b) in along_b[..count].iter_mut().enumerate() {
                let spans = [
                    rows[row]..rows[row + 1],
                    columns[column]..columns[column + 1],
                ];
                let half = [
                    (spans[0].end - spans[0].start) / 2.0,
                    (spans[1].end - spans[1].start) / 2.0,
                ];
                let x = vertex(points.base, &spans) + (half[1] - half[0]) / 2.0;
                let derivatives = is_read && spans[1].start <= read_to;
                let order = |field: usize| if derivatives { needs.order(field) } else { 0 };
                medium.place(simd, *potential, x, half, order(0).max(order(1)).max(1));
                for (axis, edge, first) in [
                    (0, &mut along_a[1], column == 0),
                    (1, &mut along_b[1], row == 0),
                ] {
                    if first && fields == 2 {
                        *edge = medium.base_derivative_on_cone(axis, cone_reached[axis]);
                        cone_reached[axis] = edge[0][NODES - 1];
                    }
                }
                for field in 0..fields {
                    let edges = [&mut along_a[field], &mut along_b[field]];
                    patches[field].solve(simd, &medium, edges, order(field), 3.0 * self.accuracy);
                    // The far corner of a patch depends on all the rest of it.
                    if !along_a[field][0][NODES - 1].is_finite() {
                        return Err(Error::not_finite((spans[0].end + spans[1].end) / 2.0));
                    }
                }
                if let Some(rays) = self.rays.as_deref_mut() {
                    fill_rays(simd, rays, &patches[..fields], &spans);
                }
                while let [(place, slot), rest @ ..] = self.queue
                    && *place == [row, column]
                {
                    let samples = &mut self.samples[slot * needs.len()..][..needs.len()];
                    read_point(
                        simd,
                        self.problem,
                        &patches,
                        &spans,
                        points.interior[*slot],
                        samples,
                    );
                    self.queue = rest;
                }
            }
            control.advance(PATCH_COST * (count * fields) as f64)?;
        }
        Ok(())
    }
}

/// x at the start of a patch. The larger coordinate goes first, since it is what cancels x0.
#[inline(always)]
fn vertex(base: f64, spans: &[Range<f64>; 2]) -> f64 {
    let (a, b) = (spans[0].start, spans[1].start);
    if a > b {
        (base - a / 2.0) + b / 2.0
    } else {
        (base + b / 2.0) - a / 2.0
    }
}

/// The weights that interpolate at `offset` from the start of a `span`.
#[inline(always)]
fn weights<S: Simd>(simd: S, span: &Range<f64>, offset: f64) -> Line {
    BASIS.weights(simd, 2.0 * offset / (span.end - span.start) - 1.0)
}

/// The grid indices within `limits` that fall in a `span`. Its end belongs to it.
#[inline(always)]
fn indices(span: &Range<f64>, step: f64, limits: Range<usize>) -> Range<usize> {
    // A little overlap keeps rounding from dropping an index between two spans.
    let (first, last) = (
        (span.start / step - 1e-6).ceil() as usize,
        (span.end / step + 1e-6) as usize,
    );
    first.max(limits.start)..(last + 1).min(limits.end)
}

#[inline(always)]
fn fill_rays<S: Simd>(simd: S, rays: &mut Rays, patches: &[Patch], spans: &[Range<f64>; 2]) {
    let step = rays.step;
    for arm in 0..2 {
        let (across, along) = (&spans[arm], &spans[1 - arm]);
        let places = indices(along, step, rays.rays.start..rays.lengths[arm]);
        for ray in indices(across, step, rays.rays.clone()).filter(|_| !places.is_empty()) {
            let across = weights(simd, across, (ray as f64).mul_add(step, -across.start));
            let mut lines = [[0.0; NODES]; 2];
            for (line, patch) in lines.iter_mut().zip(patches) {
                if arm == 0 {
                    *line = patch.values.combine_rows(simd, &across);
                } else {
                    for (value, row) in line.iter_mut().zip(&patch.values.0) {
                        *value = dot(simd, &across, row);
                    }
                }
            }
            for place in places.clone() {
                let along = weights(simd, along, (place as f64).mul_add(step, -along.start));
                for (field, line) in lines[..patches.len()].iter().enumerate() {
                    rays.set(arm, field, ray, place, dot(simd, &along, line));
                }
            }
        }
    }
}

#[inline(always)]
fn read_point<S: Simd>(
    simd: S,
    problem: &Problem,
    patches: &[Patch; 2],
    spans: &[Range<f64>; 2],
    point: Interior,
    samples: &mut [f64],
) {
    // One null coordinate is the depth itself, and the other follows from x with no cancellation.
    let shift = 2.0 * (point.x - vertex(problem.points.base, spans));
    let [a, b] = if point.x >= problem.points.base {
        [
            point.depth - spans[0].start,
            point.depth - spans[0].start + shift,
        ]
    } else {
        [
            point.depth - spans[1].start - shift,
            point.depth - spans[1].start,
        ]
    };
    let (in_a, in_b) = (weights(simd, &spans[0], a), weights(simd, &spans[1], b));
    let mixed = (0..2).any(|field| problem.needs.order(field) >= 2);
    let [potential, slope] = if mixed {
        taylor(problem.potential, point.x)
    } else {
        [0.0; 2]
    };
    // jets[field][p][q] is d_a^p d_b^q of the field.
    let mut jets = [[[0.0; DEEPEST + 1]; DEEPEST + 1]; 2];
    for (field, (jet, patch)) in jets
        .iter_mut()
        .zip(patches)
        .enumerate()
        .take(problem.needs.fields())
    {
        jet[0][0] = dot(simd, &patch.values.combine_rows(simd, &in_a), &in_b);
        for (p, (along_a, along_b)) in
            (1..=problem.needs.order(field)).zip(patch.pure[0].iter().zip(&patch.pure[1]))
        {
            jet[p][0] = dot(simd, &along_a.combine_rows(simd, &in_a), &in_b);
            jet[0][p] = dot(simd, &along_b.combine_rows(simd, &in_a), &in_b);
        }
        jet[1][1] = -potential * jet[0][0] / 4.0;
        jet[2][1] = -(potential * jet[1][0] - slope * jet[0][0] / 2.0) / 4.0;
        jet[1][2] = -(potential * jet[0][1] + slope * jet[0][0] / 2.0) / 4.0;
    }
    for (sample, need) in samples.iter_mut().zip(problem.needs.iter()) {
        *sample = from_null(&jets[need.field], need.t, need.x, [0, 0]);
    }
}

/// Applies `d_t = d_b + d_a` and `d_x = d_b - d_a`, so many times each, to one entry of a jet.
fn from_null(
    jet: &[[f64; DEEPEST + 1]; DEEPEST + 1],
    t: usize,
    x: usize,
    [p, q]: [usize; 2],
) -> f64 {
    match (t, x) {
        (0, 0) => jet[p][q],
        (0, _) => from_null(jet, 0, x - 1, [p, q + 1]) - from_null(jet, 0, x - 1, [p + 1, q]),
        _ => from_null(jet, t - 1, x, [p, q + 1]) + from_null(jet, t - 1, x, [p + 1, q]),
    }
}
