//! Cuts the region into patches, and solves them in the order of cause and effect.
//!
//! A rectangle is solved as one [patch](Patch) if that resolves G. Otherwise it is halved along the
//! axis that needs it, and the halves are solved in turn.

use pulp::{Simd, WithSimd};

use super::Distant;
use super::edges::{Border, Piece, halve};
use super::partition::{Halves, Part, Partition};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::numerics::grading::Grading;
use crate::wave::initial_data::medium::Medium;
use crate::wave::initial_data::mesh::Rectangle;
use crate::wave::initial_data::patch::{Edge, Patch};
use crate::wave::problem::coordinates::{Axis, Null, Sides};
use crate::wave::problem::potential::Potential;

/// This stands for infinity. Starting from here changes G by about `l x / FAR`.
const FAR: f64 = 1e32;
/// A run and its check halve their intervals in different gradings, so they share no patch.
const RUN_GRADING: Grading = Grading { scale: 16.0 };
const CHECK_GRADING: Grading = Grading { scale: 27.0 };
/// The barrier peaks near this x.
const PEAK_X: f64 = 1.6;
/// A patch across the peak that is wider in x than this could have the barrier between its nodes.
const WIDEST_ACROSS_PEAK: f64 = 40.0;
/// Picard's iteration loses digits once U times the two half widths is past this.
const STIFFEST: f64 = 16.0;
/// U counts as nearly constant on a patch if it varies by no more than this factor.
const NEARLY_CONSTANT: f64 = 4.0;
/// The iteration stops at a change of this share of the accuracy.
const LAST_CHANGE: f64 = 0.01;
/// G is entire, so only a fault could ask for a patch narrower than this. It is a share of the
/// coordinate, where that is above 1.
const NARROWEST: f64 = 1e-9;
/// What one patch costs, in cells of the grid.
const PATCH_COST: f64 = 2e4;
/// As far as the onset there are about `BASE_PATCHES + PATCHES_PER_HEIGHT max U` patches. Each
/// e-fold past the onset adds `SHARE_PER_E_FOLD` of that. They were measured at the sharpest
/// accuracy.
const BASE_PATCHES: f64 = 1500.0;
const PATCHES_PER_HEIGHT: f64 = 1000.0;
const SHARE_PER_E_FOLD: f64 = 0.3;

/// What is to be solved.
pub struct MarchRequest<'a> {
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

impl MarchRequest<'_> {
    /// About how many patches it takes.
    fn expected_patches(&self) -> f64 {
        let extent = self.corner.a.max(self.corner.b).max(1.0) / self.distant.onset;
        let height = self.potential.value(PEAK_X);
        let share = extent.min(1.0).sqrt() + SHARE_PER_E_FOLD * extent.ln().max(0.0);
        (BASE_PATCHES + PATCHES_PER_HEIGHT * height) * share
    }

    /// Solves every patch that is needed, and passes each to `visit`.
    pub fn solve(self, visit: Visit) -> Result<Partition> {
        let cost = PATCH_COST * self.expected_patches();
        self.control.limits().check_cells(cost)?;
        self.control.expect(cost);

        // G is 1/2 on both borders from which the region starts.
        let mut start = Null { a: -FAR, b: -FAR };
        start[self.distant.depth_axis()] = 0.0;
        let end = Null { a: FAR, b: FAR };
        let borders = Null::from_fn(|axis| {
            vec![Piece {
                start: start[axis],
                end: end[axis],
                edge: Edge::on_cone(),
            }]
        });
        let mut march = March {
            request: self,
            visit,
            partition: Partition::default(),
            patches: 0,
            medium: Box::default(),
            patch: Box::default(),
        };
        march.solve(Rectangle { start, end }, borders)?;
        Ok(march.partition)
    }
}

/// A march that is under way.
struct March<'a, 'v> {
    request: MarchRequest<'a>,
    visit: Visit<'v>,
    partition: Partition,
    /// How many patches have been solved.
    patches: usize,
    /// This and the patch are the workspace of the latest attempt.
    medium: Box<Medium>,
    patch: Box<Patch>,
}

impl March<'_, '_> {
    /// Solves a `rectangle` from the two `borders` on which it starts, and adds it to the
    /// partition. Returns the two on which it ends.
    fn solve(&mut self, rectangle: Rectangle, mut borders: Null<Border>) -> Result<Null<Border>> {
        let (start, corner) = (rectangle.start, self.request.corner);
        if start.a > corner.a || start.b > corner.b || self.request.distant.is_late(start) {
            self.partition.add(Part::Skipped);
            return Ok(borders);
        }
        if let Some(axis) = self.axis_to_halve(rectangle, &borders) {
            return self.solve_halves(rectangle, borders, axis);
        }

        // Each border is a single piece here.
        let mut edges = Null::from_fn(|axis| borders[axis][0].edge);
        let errors = self.solve_patch(rectangle, &mut edges)?;
        if errors.a.max(errors.b) > self.request.distant.accuracy {
            return self.solve_halves(rectangle, borders, axis_of_larger(errors));
        }

        (self.visit)(rectangle, &self.patch)?;
        self.request.control.advance(PATCH_COST)?;
        self.partition.add(Part::Patch(self.patches));
        self.patches += 1;
        for axis in Axis::BOTH {
            borders[axis][0].edge = edges[axis];
        }
        Ok(borders)
    }

    /// Does the same as [`solve`](Self::solve), by cutting the `rectangle` in two along an `axis`.
    fn solve_halves(
        &mut self,
        rectangle: Rectangle,
        mut borders: Null<Border>,
        axis: Axis,
    ) -> Result<Null<Border>> {
        let grading = if self.request.distant.is_check {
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
        let cut_border = halve(std::mem::take(&mut borders[axis]), middle);

        // Each half takes its own share of the border that was cut, and the two results are joined.
        // The other border goes through the first half, and then through the second.
        borders[axis] = cut_border.first;
        borders = self.solve(first, borders)?;
        let first_index = self.partition.last_index();
        let mut joined = std::mem::replace(&mut borders[axis], cut_border.second);
        borders = self.solve(second, borders)?;
        joined.append(&mut borders[axis]);
        borders[axis] = joined;

        let halves = Halves {
            first: first_index,
            second: self.partition.last_index(),
        };
        self.partition.add(Part::Halved {
            axis,
            middle,
            halves,
        });
        Ok(borders)
    }

    /// The axis along which a `rectangle` must be halved, if that is plain before it is solved.
    fn axis_to_halve(&self, rectangle: Rectangle, borders: &Null<Border>) -> Option<Axis> {
        // A patch starts from one piece on each border.
        if borders.a.len() > 1 || borders.b.len() > 1 {
            let pieces = Null::from_fn(|axis| borders[axis].len() as f64);
            return Some(axis_of_larger(pieces));
        }

        // Its nodes must not step over the barrier.
        let Rectangle { start, end } = rectangle;
        let half_widths = rectangle.half_widths();
        let x_range = Sides::between((start.b - end.a) / 2.0, (end.b - start.a) / 2.0);
        let nearest_to_peak = PEAK_X.clamp(x_range.left, x_range.right);
        if nearest_to_peak == PEAK_X && x_range.right - x_range.left > WIDEST_ACROSS_PEAK {
            return Some(axis_of_larger(half_widths));
        }

        let potential = |x: f64| self.request.potential.value(x);
        let highest = potential(nearest_to_peak);
        if highest * half_widths.a * half_widths.b <= STIFFEST {
            return None;
        }

        // It is too stiff. Where U varies, the longer axis is halved. Where U is nearly constant,
        // it is the axis along which G changes more.
        let lowest = potential(x_range.left).min(potential(x_range.right));
        if highest > NEARLY_CONSTANT * lowest {
            return Some(axis_of_larger(half_widths));
        }
        let changes = Null::from_fn(|axis| half_widths[axis] * borders[axis][0].edge.steepness());
        if changes.a == changes.b {
            return Some(self.request.distant.depth_axis());
        }
        Some(axis_of_larger(changes))
    }

    /// Solves a `rectangle` as one patch, and moves its `edges` to the far side of it. Returns
    /// about how much the integral of G's slope along each axis is wrong by.
    fn solve_patch(&mut self, rectangle: Rectangle, edges: &mut Null<Edge>) -> Result<Null> {
        let request = &self.request;
        self.medium
            .sample(request.potential, rectangle, request.order);
        let errors = request.control.arch().dispatch(Attempt {
            medium: &self.medium,
            patch: &mut self.patch,
            edges,
            order: request.order,
            last_change: LAST_CHANGE * request.distant.accuracy,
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
