//! Chebyshev collocation near the light cone. The [patches](super::patch) are solved in turn, and
//! only their edges are kept.

use pulp::{Simd, WithSimd};

use super::cone::Front;
use super::mesh::{Mesh, Rectangle, Region};
use super::patch::{Patch, PatchSolver, Setting};
use super::patch_potential::PatchPotential;
use super::rays::Rays;
use super::readout::SolvedPatches;
use crate::error::{Error, Result};
use crate::numerics::chebyshev::WithBasis;
use crate::wave::plan::patch_size::PatchSize;
use crate::wave::plan::{Design, cost};
use crate::wave::problem::coordinates::{Axis, Null, Side, Sides};
use crate::wave::problem::edge::Edge;
use crate::wave::problem::quantities::{G, G_X0, Samples};
use crate::wave::problem::{Mode, Problem};

/// The measured factor by which the patches' target error is tightened when points are read from
/// them. A grid smooths the patches' errors, but a point receives the full error of its patch.
const GAIN_FOR_POINTS: f64 = 100.0;
/// The smallest target error for a patch. A smaller one would not improve the result.
const BEST_ACCURACY: f64 = 1e-18;
/// Picard iteration stops once the change is below this multiple of the target error, since the
/// next change is far smaller.
const LAST_CHANGE: f64 = 3.0;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct WaitingPoint {
    patch: Null<usize>,
    slot: usize,
}

/// Solves by collocation the region that contains the `rays` (grid lines) of initial data and the
/// points too near the cone for the grid. Fills in `rays`, and the `samples` of those points.
pub fn collocate<T: WithBasis<N>, const N: usize>(
    problem: &Problem,
    design: &Design,
    rays: Option<&mut Rays<T>>,
    samples: &mut Samples<T>,
) -> Result<()> {
    let points = problem.points;
    let shallow_points = || {
        let slots = points.interior.iter().enumerate();
        let shallow = slots.filter(|(_, point)| point.depth < design.collocated_depth());
        shallow.map(|(slot, point)| (slot, points.null(point.x, point.depth)))
    };

    let with_points = region_around(shallow_points().map(|(_, place)| place));
    let mut whole = with_points.clone();
    if let Some(rays) = &rays {
        whole
            .corners
            .extend(Side::BOTH.map(|side| rays.far_corner(side)));
    }
    if whole.corners.is_empty() {
        return Ok(());
    }

    // With a grid, collocated points at x = x0 lie near the base point, where the patches are
    // already small and need no tighter target.
    let are_points_exposed = rays.is_none()
        || with_points
            .corners
            .iter()
            .any(|corner| corner.a != corner.b);
    let gain = if are_points_exposed {
        GAIN_FOR_POINTS
    } else {
        1.0
    };
    let accuracy = (design.patch_accuracy / gain).max(T::PRECISION.scaled(BEST_ACCURACY));
    let mesh = Mesh::new(
        &problem.profile,
        points.base,
        whole,
        PatchSize::for_accuracy(accuracy, T::PRECISION),
    );

    let mut waiting = Vec::new();
    for (slot, place) in shallow_points() {
        waiting.push(WaitingPoint {
            patch: mesh.patch_at(place),
            slot,
        });
    }
    waiting.sort_unstable();

    let collocation = Collocation {
        problem,
        mesh,
        accuracy,
        with_points,
        waiting: &waiting,
        rays,
        samples,
    };
    problem.control.arch().dispatch(collocation)
}

fn region_around(places: impl Iterator<Item = Null>) -> Region {
    let mut corners = Sides::<Option<Null>>::default();
    for place in places {
        let corner = corners[place.side()].get_or_insert(place);
        *corner = corner.max(place);
    }
    Region {
        corners: corners.left.into_iter().chain(corners.right).collect(),
    }
}

struct Collocation<'a, T, const N: usize> {
    problem: &'a Problem<'a>,
    mesh: Mesh,
    accuracy: f64,
    /// The region that contains field points, and in which derivatives are therefore needed.
    with_points: Region,
    /// The points not yet sampled, in the order in which their patches are solved.
    waiting: &'a [WaitingPoint],
    rays: Option<&'a mut Rays<T>>,
    samples: &'a mut Samples<T>,
}

/// The buffers and state that are carried from one collocation patch to the next.
struct Workspace<'a, T: WithBasis<N>, const N: usize> {
    medium: PatchPotential<T, N>,
    solver: PatchSolver<T, N>,
    /// The patch of each channel of each vector.
    patches: Vec<Patch<T, N>>,
    /// The side of the light cone that runs along each null axis.
    fronts: Null<Front<'a, T, N>>,
}

impl<T: WithBasis<N>, const N: usize> WithSimd for Collocation<'_, T, N> {
    type Output = Result<()>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Result<()> {
        let problem = self.problem;
        let (matrices, fields) = (&problem.mode.matrices, &problem.mode.fields);
        let count = fields.count();
        let mut workspace = Workspace {
            medium: PatchPotential::new(matrices.null_form.clone(), matrices.functions.len()),
            solver: PatchSolver::new(fields.channels()),
            patches: vec![Patch::default(); count],
            fronts: Null {
                a: Front::new(problem, Side::Left),
                b: Front::new(problem, Side::Right),
            },
        };
        let mut edges_along_a = vec![Edge::default(); count];
        let mut edges_along_b = vec![Edge::default(); count * self.mesh.intervals(Axis::B)];

        for row in 0..self.mesh.intervals(Axis::A) {
            let columns = self.mesh.patches_in_row(row);
            for (column, b) in edges_along_b.chunks_mut(count).take(columns).enumerate() {
                let index = Null { a: row, b: column };
                let rectangle = self.mesh.rectangle(index);
                let edges = Null {
                    a: &mut edges_along_a[..],
                    b,
                };
                self.solve_patch(simd, &mut workspace, rectangle, edges)?;
                let patches = &workspace.patches;
                self.read_patch(
                    simd,
                    index,
                    &SolvedPatches {
                        rectangle,
                        fields,
                        patches,
                    },
                );
            }
            problem
                .control
                .advance(cost::patch(&problem.mode) * columns as f64)?;
        }
        Ok(())
    }
}

impl<T: WithBasis<N>, const N: usize> Collocation<'_, T, N> {
    /// Solves every field on one `rectangle`, and replaces its input `edges` by the opposite edges.
    #[inline(always)]
    fn solve_patch<S: Simd>(
        &self,
        simd: S,
        workspace: &mut Workspace<T, N>,
        rectangle: Rectangle,
        mut edges: Null<&mut [Edge<T, N>]>,
    ) -> Result<()> {
        let Mode {
            matrices,
            fields,
            quantities,
            ..
        } = &self.problem.mode;
        let breadth = self.with_points.breadth_at(Axis::A, rectangle.start.a);
        let has_points = breadth.is_some_and(|breadth| rectangle.start.b <= breadth);
        // A grid that holds g_t needs the first derivatives on every patch.
        let for_grid = self.rays.as_ref().map_or(0, |rays| rays.halves - 1);
        let order = |kind: usize| {
            if has_points {
                quantities.order_of(kind).max(for_grid)
            } else {
                for_grid
            }
        };
        let count =
            order(G).max(order(G_X0)).max(1) + usize::from(matrices.has_first_derivatives());

        let half_widths = rectangle.half_widths();
        let middle = rectangle.x_at_start(self.problem.points.base_in::<T>()) + half_widths.b / 2.0
            - half_widths.a / 2.0;
        let medium = &mut workspace.medium;
        medium.move_to(simd, &matrices.functions, middle, half_widths, count);
        for axis in Axis::BOTH {
            if rectangle.start[axis.other()] == 0.0 {
                workspace.fronts[axis].advance(medium, edges[axis]);
            }
        }

        let setting = Setting {
            basis: T::basis(),
            medium,
            accuracy: LAST_CHANGE * self.accuracy,
        };
        let channels = fields.channels();
        for (vector, patches) in workspace.patches.chunks_mut(channels).enumerate() {
            let own = vector * channels..(vector + 1) * channels;
            let own_edges = Null {
                a: &mut edges.a[own.clone()],
                b: &mut edges.b[own],
            };
            let order = order(vector / fields.columns.len());
            workspace
                .solver
                .solve(simd, setting, patches, own_edges, order);
        }
        // The far corner depends on the whole patch, so any overflow or NaN shows there.
        match edges
            .a
            .iter()
            .all(|edge| edge.last_value().high().is_finite())
        {
            true => Ok(()),
            false => Err(Error::not_finite(rectangle.end.lag())),
        }
    }

    #[inline(always)]
    fn read_patch<S: Simd>(&mut self, simd: S, index: Null<usize>, solved: &SolvedPatches<T, N>) {
        if let Some(rays) = self.rays.as_deref_mut() {
            solved.fill_rays(simd, rays);
        }
        while let [next, rest @ ..] = self.waiting
            && next.patch == index
        {
            let point = self.problem.points.interior[next.slot];
            solved.read_point(simd, self.problem, point, self.samples.at_mut(next.slot));
            self.waiting = rest;
        }
    }
}
