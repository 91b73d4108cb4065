//! Collocation beside the cone: one [patch](super::patch) after another, keeping only their edges.

use pulp::{Simd, WithSimd};

use super::medium::Medium;
use super::mesh::{Mesh, Rectangle, Region};
use super::patch::{Edge, Patch};
use super::rays::Rays;
use super::readout::Solved;
use crate::error::{Error, Result};
use crate::wave::plan::patch_size::PatchSize;
use crate::wave::plan::{Design, cost};
use crate::wave::problem::Problem;
use crate::wave::problem::coordinates::{Axis, Null, Side, Sides};
use crate::wave::problem::quantities::{G, G_X0, MOST_FIELDS, Samples};

/// A grid smooths the errors of the patches, but a point feels the whole error of its own. So where
/// points are read, the patches aim this many times lower. Measured.
const GAIN_FOR_POINTS: f64 = 100.0;
/// Patches that aim lower than this would be no better.
const BEST_ACCURACY: f64 = 1e-18;
/// The iteration stops at a change of this many times the accuracy, since the next is far smaller.
const LAST_CHANGE: f64 = 3.0;

/// A point that waits for its patch to be solved.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct WaitingPoint {
    patch: Null<usize>,
    /// Its place among the interior points.
    slot: usize,
}

/// Solves the region that the `rays` and the shallow points need, and fills in both.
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

    // Beside a grid, points at x = x0 are near the base point, where the patches are small already.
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

/// One rectangle for each side that has any of these `places`.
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
    /// The region in which points are read, and so derivatives are needed.
    with_points: Region,
    /// In the order in which their patches are solved.
    waiting: &'a [WaitingPoint],
    rays: Option<&'a mut Rays>,
    samples: &'a mut Samples,
}

/// An edge for each field.
type Edges = [Edge; MOST_FIELDS];

/// What is carried from one patch to the next.
#[derive(Default)]
struct Workspace {
    medium: Medium,
    patches: [Patch; MOST_FIELDS],
    /// g_x0 where the last patch left each front.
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
                    &Solved {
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
    /// Solves every field on one `rectangle`, and moves its `edges` to the far side of it.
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
                medium,
                own_edges,
                order(field),
                LAST_CHANGE * self.accuracy,
            );
            // The far corner of a patch depends on all the rest of it.
            if !edges.a[field].last_value().is_finite() {
                return Err(Error::not_finite(rectangle.end.lag()));
            }
        }
        Ok(())
    }

    /// Fills in the rays and the points that lie on the patch with this `index`.
    #[inline(always)]
    fn read_patch<S: Simd>(&mut self, simd: S, index: Null<usize>, solved: &Solved) {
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
