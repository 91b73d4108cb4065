//! Divides the region adaptively into collocation patches, and solves them in causal order.
//!
//! A rectangle is solved as one [patch](Patch) if that resolves the mode G. Otherwise it is halved
//! along the axis that needs it, and the halves are solved in turn.

use pulp::{Simd, WithSimd};

use super::DistantRun;
use super::edges::{Border, Piece, halve};
use super::partition::{Halves, Part, Partition};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::numerics::chebyshev::BASIS;
use crate::numerics::grading::Grading;
use crate::wave::initial_data::mesh::Rectangle;
use crate::wave::initial_data::patch::{Patch, PatchSolver, Setting};
use crate::wave::initial_data::patch_potential::PatchPotential;
use crate::wave::problem::coordinates::{Axis, Null, Sides};
use crate::wave::problem::edge::Edge;
use crate::wave::problem::potential::Potential;

/// The finite value of a null coordinate that stands for infinity. Starting the integration there
/// changes the mode G by about `l x / FAR`.
const FAR: f64 = 1e32;
/// The gradings in which the main run and the checking run bisect intervals. They differ so that
/// the two runs share no patch.
const RUN_GRADING: Grading = Grading { scale: 16.0 };
const CHECK_GRADING: Grading = Grading { scale: 27.0 };
/// The largest product of the potential U and a patch's two half widths. Beyond it Picard iteration
/// loses digits.
const MOST_STIFFNESS: f64 = 16.0;
/// The largest ratio `max U / min U` on a patch for which the potential U counts as nearly
/// constant.
const NEARLY_CONSTANT: f64 = 4.0;
/// Picard iteration stops once the change is below this fraction of the target error.
const LAST_CHANGE: f64 = 0.01;
/// The least width of a patch, in units of `max(1, |coordinate|)`. The mode G is an entire
/// function, so only a fault could require a narrower one.
const NARROWEST: f64 = 1e-9;
/// The cost of solving one patch, in grid-cell updates.
const PATCH_COST: f64 = 2e4;
/// The model of the number of patches, measured at the tightest accuracy. Up to the onset, from
/// which the tail is the whole mode, there are about `BASE_PATCHES + PATCHES_PER_HEIGHT max U` for
/// the potential U. Each e-fold of time past the onset adds `FRACTION_PER_E_FOLD` of that number.
const BASE_PATCHES: f64 = 1500.0;
const PATCHES_PER_HEIGHT: f64 = 1000.0;
const FRACTION_PER_E_FOLD: f64 = 0.3;

pub struct MarchRequest<'a> {
    pub distant: &'a DistantRun,
    pub potential: &'a dyn Potential,
    /// The largest null coordinates a and b at which the mode G is needed.
    pub corner: Null,
    /// The highest order of derivative that is needed, which is at least 1.
    pub order: usize,
    pub control: &'a Control,
}

/// A callback that receives each patch once it is solved.
pub type Visit<'a> = &'a mut dyn FnMut(Rectangle, &Patch) -> Result<()>;

impl MarchRequest<'_> {
    fn expected_patches(&self) -> f64 {
        let extent = self.corner.a.max(self.corner.b).max(1.0) / self.distant.onset;
        let height = self.potential.value(self.distant.barrier.peak);
        let factor = extent.min(1.0).sqrt() + FRACTION_PER_E_FOLD * extent.ln().max(0.0);
        (BASE_PATCHES + PATCHES_PER_HEIGHT * height) * factor
    }

    /// Solves every patch that is needed, and passes each to `visit`.
    pub fn solve(self, visit: Visit) -> Result<Partition> {
        let cost = PATCH_COST * self.expected_patches();
        self.control.limits().check_cells(cost)?;
        self.control.expect(cost);

        // The mode G is 1/2 on both borders from which the region starts.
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
            medium: PatchPotential::of_one_potential(),
            solver: PatchSolver::new(1),
            patch: Box::default(),
        };
        march.solve(Rectangle { start, end }, borders)?;
        Ok(march.partition)
    }
}

struct March<'a, 'v> {
    request: MarchRequest<'a>,
    visit: Visit<'v>,
    partition: Partition,
    patches: usize,
    /// The potential on the patch being tried. It and the next two fields are reused as workspace.
    medium: PatchPotential,
    solver: PatchSolver,
    patch: Box<Patch>,
}

impl March<'_, '_> {
    /// Solves a `rectangle` from its two starting `borders`, and adds it to the partition. Returns
    /// the two opposite borders.
    fn solve(&mut self, rectangle: Rectangle, mut borders: Null<Border>) -> Result<Null<Border>> {
        let (start, corner) = (rectangle.start, self.request.corner);
        if start.a > corner.a || start.b > corner.b || self.request.distant.is_late(start) {
            self.partition.add(Part::Skipped);
            return Ok(borders);
        }
        if let Some(axis) = self.axis_to_halve(rectangle, &borders) {
            return self.solve_halves(rectangle, borders, axis);
        }

        // No bisection was needed, so each border consists of one patch edge.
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

        // Each half starts from its own part of the bisected border, and the results are joined.
        // The other border is propagated through the first half, and then through the second.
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

    /// The axis along which a `rectangle` must be bisected, if that is known before it is solved.
    fn axis_to_halve(&self, rectangle: Rectangle, borders: &Null<Border>) -> Option<Axis> {
        // A patch needs a single piece on each starting border.
        if borders.a.len() > 1 || borders.b.len() > 1 {
            let pieces = Null::from_fn(|axis| borders[axis].len() as f64);
            return Some(axis_of_larger(pieces));
        }

        // The patch must be narrow enough for its nodes to resolve the barrier.
        let Rectangle { start, end } = rectangle;
        let half_widths = rectangle.half_widths();
        let x_range = Sides::between((start.b - end.a) / 2.0, (end.b - start.a) / 2.0);
        let barrier = self.request.distant.barrier;
        let nearest_to_peak = barrier.peak.clamp(x_range.left, x_range.right);
        if nearest_to_peak == barrier.peak && x_range.right - x_range.left > barrier.width {
            return Some(axis_of_larger(half_widths));
        }

        let potential = |x: f64| self.request.potential.value(x);
        let highest = potential(nearest_to_peak);
        if highest * half_widths.a * half_widths.b <= MOST_STIFFNESS {
            return None;
        }

        // The patch is too stiff for Picard iteration. If the potential U varies, bisect the longer
        // axis. If U is nearly constant, bisect the axis along which the mode G changes more.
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

    /// Solves a `rectangle` as one patch, and replaces its `edges` by the opposite ones. Returns,
    /// for each axis, the estimated error in the integral of the mode's derivative along it.
    fn solve_patch(&mut self, rectangle: Rectangle, edges: &mut Null<Edge>) -> Result<Null> {
        let request = &self.request;
        self.medium
            .sample(request.potential, rectangle, request.order);
        let errors = request.control.arch().dispatch(PatchAttempt {
            medium: &self.medium,
            solver: &mut self.solver,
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

struct PatchAttempt<'a> {
    medium: &'a PatchPotential,
    solver: &'a mut PatchSolver,
    patch: &'a mut Patch,
    edges: &'a mut Null<Edge>,
    order: usize,
    last_change: f64,
}

impl WithSimd for PatchAttempt<'_> {
    type Output = Null;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Null {
        let Self { medium, patch, .. } = self;
        let edges = Null {
            a: std::slice::from_mut(&mut self.edges.a),
            b: std::slice::from_mut(&mut self.edges.b),
        };
        let setting = Setting {
            basis: &BASIS,
            medium,
            accuracy: self.last_change,
        };
        self.solver.solve(
            simd,
            setting,
            std::slice::from_mut(patch),
            edges,
            self.order,
        );
        Null {
            a: medium.half_widths.a * patch.truncation_estimate(simd, Axis::A),
            b: medium.half_widths.b * patch.truncation_estimate(simd, Axis::B),
        }
    }
}
