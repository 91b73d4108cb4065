//! Cuts the region into patches, and solves them in the order of cause and effect.
//!
//! A rectangle is solved as one [patch](Patch) if that resolves G. Otherwise it is halved along the
//! axis that needs it, and the halves are solved in turn.

use pulp::{Simd, WithSimd};

use super::Distant;
use super::edges::{Piece, Pieces, halves};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::numerics::grading::Grading;
use crate::wave::initial_data::medium::Medium;
use crate::wave::initial_data::mesh::Rectangle;
use crate::wave::initial_data::patch::{Edge, Patch};
use crate::wave::problem::coordinates::{Axis, Null, Sides};
use crate::wave::problem::potential::Potential;

/// This stands for infinity. Starting from it changes G by about l x over it.
const FAR: f64 = 1e32;
/// The gradings of a run and of its check, which then have no patch in common.
const RUN_GRADING: Grading = Grading { scale: 16.0 };
const CHECK_GRADING: Grading = Grading { scale: 27.0 };
/// The barrier peaks near this x. A patch across it that is wider in x than the next figure could
/// have it between its nodes.
const BARRIER: f64 = 1.6;
const WIDEST_ACROSS_BARRIER: f64 = 40.0;
/// Picard's iteration loses digits once U times the two half widths is past this.
const STIFFEST: f64 = 16.0;
/// U is even on a patch if it varies by less than this factor.
const EVEN_POTENTIAL: f64 = 4.0;
/// The iteration stops at a change of this share of the accuracy.
const LAST_CHANGE: f64 = 0.01;
/// G is entire, so only a fault could ask for a patch narrower than this.
const NARROWEST: f64 = 1e-9;
/// What one patch costs, in cells of the grid.
const PATCH_COST: f64 = 2e4;
/// There are about so many patches for each unit of the peak of U, and so many more. Each e-fold of
/// the depth past the onset adds the last share to that. Measured, at the sharpest accuracy.
const PATCHES_PER_HEIGHT: f64 = 1000.0;
const FEWEST_PATCHES: f64 = 1500.0;
const SHARE_PER_E_FOLD: f64 = 0.3;

/// How the region was cut. A part is named by its index here, and the whole is the last.
pub struct Layout(Vec<Part>);

enum Part {
    /// The patch that was solved after so many others.
    Patch(usize),
    Halved {
        axis: Axis,
        middle: f64,
        halves: [usize; 2],
    },
    /// No point that is needed lies in it or after it.
    Skipped,
}

impl Layout {
    /// How many patches were solved before the one that holds a `place`, if one does.
    pub fn patch_at(&self, place: Null) -> Option<usize> {
        let mut index = self.0.len() - 1;
        loop {
            match self.0[index] {
                Part::Patch(number) => return Some(number),
                Part::Skipped => return None,
                Part::Halved {
                    axis,
                    middle,
                    halves,
                } => index = halves[usize::from(place[axis] >= middle)],
            }
        }
    }
}

/// What is to be solved.
pub struct Task<'a> {
    pub distant: &'a Distant,
    pub potential: &'a dyn Potential,
    /// No place that is needed has a greater a or b.
    pub corner: Null,
    /// The most derivatives that are needed, which is at least 1.
    pub order: usize,
    pub control: &'a Control,
}

/// What is done with each patch once it is solved.
pub type Visit<'a> = &'a mut dyn FnMut(Rectangle, &Patch) -> Result<()>;

impl Task<'_> {
    /// About how many patches it takes.
    pub fn patches(&self) -> f64 {
        let extent = self.corner.a.max(self.corner.b).max(1.0) / self.distant.onset;
        let height = self.potential.value(BARRIER);
        let share = extent.min(1.0).sqrt() + SHARE_PER_E_FOLD * extent.ln().max(0.0);
        (FEWEST_PATCHES + PATCHES_PER_HEIGHT * height) * share
    }

    pub fn solve(self, visit: Visit) -> Result<Layout> {
        let cost = PATCH_COST * self.patches();
        self.control.limits().check_cells(cost)?;
        self.control.expect(cost);

        let mut start = Null { a: -FAR, b: -FAR };
        start[self.distant.depth_axis()] = 0.0;
        let end = Null { a: FAR, b: FAR };
        let sides = Null::from_fn(|axis| {
            vec![Piece {
                start: start[axis],
                end: end[axis],
                edge: Edge::on_cone(),
            }]
        });
        let mut march = March {
            task: self,
            visit,
            parts: Vec::new(),
            patches: 0,
            medium: Box::default(),
            patch: Box::default(),
        };
        march.solve(Rectangle { start, end }, sides)?;
        Ok(Layout(march.parts))
    }
}

struct March<'a, 'v> {
    task: Task<'a>,
    visit: Visit<'v>,
    parts: Vec<Part>,
    patches: usize,
    medium: Box<Medium>,
    patch: Box<Patch>,
}

impl March<'_, '_> {
    /// Solves a `rectangle` from the two `sides` on which it starts, and adds it to the parts.
    /// Returns the two on which it ends.
    fn solve(&mut self, rectangle: Rectangle, mut sides: Null<Pieces>) -> Result<Null<Pieces>> {
        let (start, corner) = (rectangle.start, self.task.corner);
        if start.a > corner.a || start.b > corner.b || self.task.distant.is_late(start) {
            self.parts.push(Part::Skipped);
            return Ok(sides);
        }
        if let Some(axis) = self.axis_to_halve(rectangle, &sides) {
            return self.solve_halves(rectangle, sides, axis);
        }

        let mut edges = Null::from_fn(|axis| sides[axis][0].edge);
        let errors = self.solve_patch(rectangle, &mut edges)?;
        if errors.a.max(errors.b) > self.task.distant.accuracy {
            return self.solve_halves(rectangle, sides, axis_of_larger(errors));
        }
        (self.visit)(rectangle, &self.patch)?;
        self.task.control.advance(PATCH_COST)?;
        self.parts.push(Part::Patch(self.patches));
        self.patches += 1;
        for axis in Axis::BOTH {
            sides[axis][0].edge = edges[axis];
        }
        Ok(sides)
    }

    fn solve_halves(
        &mut self,
        rectangle: Rectangle,
        mut sides: Null<Pieces>,
        axis: Axis,
    ) -> Result<Null<Pieces>> {
        let grading = if self.task.distant.is_check {
            CHECK_GRADING
        } else {
            RUN_GRADING
        };
        let middle = grading.middle(rectangle.start[axis], rectangle.end[axis]);
        if middle - rectangle.start[axis] < NARROWEST * middle.abs().max(1.0) {
            return Err(Error::Inaccurate(
                "the observer's mode cannot be resolved; raise `tolerance`, or lower `l`"
                    .to_owned(),
            ));
        }
        let (mut first, mut second) = (rectangle, rectangle);
        (first.end[axis], second.start[axis]) = (middle, middle);
        let [first_side, second_side] = halves(std::mem::take(&mut sides[axis]), middle);

        // The side that runs across the cut goes through one half and then the other.
        sides[axis] = first_side;
        sides = self.solve(first, sides)?;
        let first_part = self.parts.len() - 1;
        let mut far_side = std::mem::replace(&mut sides[axis], second_side);
        sides = self.solve(second, sides)?;
        far_side.append(&mut sides[axis]);
        sides[axis] = far_side;

        self.parts.push(Part::Halved {
            axis,
            middle,
            halves: [first_part, self.parts.len() - 1],
        });
        Ok(sides)
    }

    /// The axis along which a `rectangle` must be halved, if that is plain before it is solved.
    fn axis_to_halve(&self, rectangle: Rectangle, sides: &Null<Pieces>) -> Option<Axis> {
        if sides.a.len() > 1 || sides.b.len() > 1 {
            return Some(axis_of_larger(Null::from_fn(|axis| {
                sides[axis].len() as f64
            })));
        }
        let (Rectangle { start, end }, half_widths) = (rectangle, rectangle.half_widths());
        let range = Sides::between((start.b - end.a) / 2.0, (end.b - start.a) / 2.0);
        let nearest = BARRIER.clamp(range.left, range.right);
        if nearest == BARRIER && range.right - range.left > WIDEST_ACROSS_BARRIER {
            return Some(axis_of_larger(half_widths));
        }

        let potential = |x: f64| self.task.potential.value(x);
        let highest = potential(nearest);
        if highest * half_widths.a * half_widths.b <= STIFFEST {
            return None;
        }
        if highest > EVEN_POTENTIAL * potential(range.left).min(potential(range.right)) {
            return Some(axis_of_larger(half_widths));
        }
        let changes = Null::from_fn(|axis| half_widths[axis] * sides[axis][0].edge.steepness());
        if changes.a == changes.b {
            return Some(self.task.distant.depth_axis());
        }
        Some(axis_of_larger(changes))
    }

    /// Solves a `rectangle` as one patch, and moves its `edges` to the far side of it. Returns
    /// about how much the integral of G's slope along each axis is wrong by.
    fn solve_patch(&mut self, rectangle: Rectangle, edges: &mut Null<Edge>) -> Result<Null> {
        let task = &self.task;
        self.medium.sample(task.potential, rectangle, task.order);
        let errors = task.control.arch().dispatch(Attempt {
            medium: &self.medium,
            patch: &mut self.patch,
            edges,
            order: task.order,
            last_change: LAST_CHANGE * task.distant.accuracy,
        });
        if (errors.a + errors.b).is_finite() {
            Ok(errors)
        } else {
            Err(Error::not_finite(rectangle.end.lag()))
        }
    }
}

fn axis_of_larger(sizes: Null) -> Axis {
    if sizes.a > sizes.b { Axis::A } else { Axis::B }
}

/// The part of [`March::solve_patch`] that runs on vectors.
struct Attempt<'a> {
    medium: &'a Medium,
    patch: &'a mut Patch,
    edges: &'a mut Null<Edge>,
    order: usize,
    last_change: f64,
}

impl WithSimd for Attempt<'_> {
    type Output = Null;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Null {
        let Self { medium, patch, .. } = self;
        let edges = Null {
            a: &mut self.edges.a,
            b: &mut self.edges.b,
        };
        patch.solve(simd, medium, edges, self.order, self.last_change);
        Null {
            a: medium.half_widths.a * patch.roughness(simd, Axis::A),
            b: medium.half_widths.b * patch.roughness(simd, Axis::B),
        }
    }
}
