//! Chebyshev collocation near the light cone. The [patches](super::patch) are solved in turn, and
//! only their edges are kept.

use pulp::{Simd, WithSimd};

use super::mesh::{Mesh, Rectangle, Region};
use super::patch::{Edge, Patch};
use super::patch_potential::PatchPotential;
use super::rays::Rays;
use super::readout::SolvedPatches;
use crate::error::{Error, Result};
use crate::numerics::chebyshev::BASIS;
use crate::wave::plan::patch_size::PatchSize;
use crate::wave::plan::{Design, cost};
use crate::wave::problem::Problem;
use crate::wave::problem::coordinates::{Axis, Null, Side, Sides};
use crate::wave::problem::quantities::{G, G_X0, MOST_FIELDS, Samples};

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
pub fn collocate(
    problem: &Problem,
    design: &Design,
    rays: Option<&mut Rays>,
    samples: &mut Samples,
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
    let accuracy = (design.patch_accuracy / gain).max(BEST_ACCURACY);
    let mesh = Mesh::new(
        &problem.profile,
        points.base,
        whole,
        PatchSize::for_accuracy(accuracy),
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

struct Collocation<'a> {
    problem: &'a Problem<'a>,
    mesh: Mesh,
    accuracy: f64,
    /// The region that contains field points, and in which derivatives are therefore needed.
    with_points: Region,
    /// The points not yet sampled, in the order in which their patches are solved.
    waiting: &'a [WaitingPoint],
    rays: Option<&'a mut Rays>,
    samples: &'a mut Samples,
}

type Edges = [Edge; MOST_FIELDS];

/// The buffers and state that are carried from one collocation patch to the next.
#[derive(Default)]
struct Workspace {
    medium: PatchPotential,
    patches: [Patch; MOST_FIELDS],
    /// The value of g_x0 at the end of the last patch solved along each side of the light cone.
    base_derivative_on_cone: Null,
}

impl WithSimd for Collocation<'_> {
    type Output = Result<()>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Result<()> {
        let fields = self.problem.quantities.fields();
        let on_cone: Edges = [Edge::on_cone(); MOST_FIELDS];
        let mut workspace = Workspace::default();
        let mut edges_along_b = vec![on_cone; self.mesh.intervals(Axis::B)];

        for row in 0..self.mesh.intervals(Axis::A) {
            let mut edges_along_a = on_cone;
            let columns = self.mesh.patches_in_row(row);
            for (column, edges_along_b) in edges_along_b[..columns].iter_mut().enumerate() {
                let index = Null { a: row, b: column };
                let rectangle = self.mesh.rectangle(index);
                let edges = Null {
                    a: &mut edges_along_a,
                    b: edges_along_b,
                };
                self.solve_patch(simd, &mut workspace, rectangle, edges)?;
                self.read_patch(
                    simd,
                    index,
                    &SolvedPatches {
                        rectangle,
                        patches: &workspace.patches[..fields],
                    },
                );
            }
            self.problem
                .control
                .advance(cost::PATCH * (columns * fields) as f64)?;
        }
        Ok(())
    }
}

impl Collocation<'_> {
    /// Solves every field on one `rectangle`, and replaces its input `edges` by the opposite edges.
    #[inline(always)]
    fn solve_patch<S: Simd>(
        &self,
        simd: S,
        workspace: &mut Workspace,
        rectangle: Rectangle,
        mut edges: Null<&mut Edges>,
    ) -> Result<()> {
        let Problem {
            potential,
            points,
            quantities,
            ..
        } = self.problem;
        let breadth = self.with_points.breadth_at(Axis::A, rectangle.start.a);
        let has_points = breadth.is_some_and(|breadth| rectangle.start.b <= breadth);
        let order = |field: usize| {
            if has_points {
                quantities.order_of(field)
            } else {
                0
            }
        };

        let half_widths = rectangle.half_widths();
        let middle = rectangle.x_at_start(points.base) + half_widths.offset();
        let medium = &mut workspace.medium;
        medium.move_to(
            simd,
            *potential,
            middle,
            half_widths,
            order(G).max(order(G_X0)).max(1),
        );

        for axis in Axis::BOTH {
            let is_on_cone = rectangle.start[axis.other()] == 0.0;
            if is_on_cone && quantities.fields() > G_X0 {
                let reached = &mut workspace.base_derivative_on_cone[axis];
                edges[axis][G_X0] = Edge::of_base_derivative_on_cone(medium, axis, *reached);
                *reached = edges[axis][G_X0].last_value();
            }
        }

        for field in 0..quantities.fields() {
            let own_edges = Null {
                a: &mut edges.a[field],
                b: &mut edges.b[field],
            };
            workspace.patches[field].solve(
                simd,
                &BASIS,
                medium,
                own_edges,
                order(field),
                LAST_CHANGE * self.accuracy,
            );
            // The far corner depends on the whole patch, so any overflow or NaN shows there.
            if !edges.a[field].last_value().is_finite() {
                return Err(Error::not_finite(rectangle.end.lag()));
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn read_patch<S: Simd>(&mut self, simd: S, index: Null<usize>, solved: &SolvedPatches) {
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
