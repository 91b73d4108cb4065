//! Builds the design of a whole run, with its grid and cost, from a scheme, a step and the width of
//! the strip of initial data.
//!
//! This module does no search. The [planner](super::planner) proposes the candidates.

use super::boundary::Boundary;
use super::grid::{Grid, margin_in_cells};
use super::patch_size::{PatchSize, loosest_patch};
use super::resolution::Waves;
use super::{Design, InitialData, cost};
use crate::wave::problem::Problem;
use crate::wave::problem::coordinates::{Null, Side, Sides};
use crate::wave::scheme::Scheme;

/// The round-off allowance, in steps, when the initial-data strip's width is rounded up to a whole
/// number of steps.
const ROUNDING_IN_STEPS: f64 = 1e-9;
/// The largest grid index. A larger grid cannot be counted exactly in doubles, let alone run.
const LARGEST_INDEX: f64 = 1e15;

#[derive(Clone, Copy)]
pub struct Candidate {
    pub scheme: Scheme,
    pub step: f64,
    pub strip: f64,
    pub boundaries: Sides<Boundary>,
}

/// Turns candidate grids into designs. It holds what all the candidates for one run have in common.
pub struct Designer<'a> {
    pub problem: &'a Problem<'a>,
    pub initial_data: InitialData,
    pub accuracy: f64,
    /// The design of a coarser run, if any. This run must be more accurate at every point.
    pub coarser: Option<&'a Design>,
}

impl Designer<'_> {
    /// The design that computes every point by collocation, with no grid.
    pub fn without_grid(&self) -> Design {
        let patch_accuracy = match self.coarser {
            Some(coarser) => coarser.patch_accuracy * (self.accuracy / coarser.accuracy),
            None => self
                .accuracy
                .min(loosest_patch(self.problem.mode.precision)),
        };
        Design {
            accuracy: self.accuracy,
            patch_accuracy,
            grid: None,
            initial_data: InitialData::Collocation,
            cost: self.collocation_cost(f64::INFINITY, Sides::default()),
            memory: 0.0,
        }
    }

    /// The depth behind the light cone down to which the coarser run uses collocation. This run
    /// must use it at least as deep.
    pub fn least_collocated_depth(&self) -> f64 {
        self.coarser.map_or(0.0, Design::collocated_depth)
    }

    pub fn design(&self, candidate: Candidate, waves: &Waves) -> Design {
        let Candidate {
            scheme,
            step,
            strip,
            boundaries,
        } = candidate;
        let bounds = &self.problem.bounds;
        let widths = waves.widths(scheme, step, self.accuracy);
        let first_ray = (strip / step - ROUNDING_IN_STEPS)
            .ceil()
            .max(scheme.rays_read() as f64);
        let first_data_ray = first_ray - scheme.rays_read() as f64;

        // A point is read from the grid only if all its interpolation nodes lie on the grid.
        let collocated_depth =
            ((first_data_ray + widths.radius()) * step).max(self.least_collocated_depth());
        if collocated_depth > bounds.deepest {
            return self.without_grid();
        }

        let last_index = Null::from_fn(|axis| {
            let needed = bounds.corner[axis] / step + widths.radius() + margin_in_cells(scheme);
            needed.ceil().max(first_ray + 1.0)
        });
        if last_index.a.max(last_index.b) > LARGEST_INDEX {
            return Design {
                cost: last_index.a * last_index.b,
                memory: f64::INFINITY,
                ..self.without_grid()
            };
        }
        let last_level = (2.0 * bounds.latest / step).ceil() + widths.t as f64;
        let causal_sites =
            Sides::from_fn(|side| last_index[side.along()].min(last_level) - first_data_ray);

        let mut grid = Grid {
            scheme,
            step,
            accuracy: self.accuracy,
            first_ray: first_ray as usize,
            last_index: Null::from_fn(|axis| last_index[axis] as usize),
            last_level: last_level as usize,
            boundaries: Boundary::BOTH_CAUSAL,
            last_site: Sides::from_fn(|side| side.whole_sign() * causal_sites[side] as i64),
            widths,
            collocated_depth,
            order_drops: Vec::new(),
        };
        for side in Side::BOTH {
            self.cut_short(&mut grid, side, boundaries[side]);
        }
        self.priced(grid)
    }

    /// Ends a `grid` at a `boundary` on one `side`, if that is nearer than the light cone.
    fn cut_short(&self, grid: &mut Grid, side: Side, boundary: Boundary) {
        let Some(end) = boundary.end() else { return };
        let sites_to = |x: f64| (2.0 * (x - self.problem.points.base).abs() / grid.step).ceil();
        // A step spans two grid indices in x. One extra step keeps the last interpolation node off
        // the boundary.
        let last_sampled =
            sites_to(self.problem.bounds.x_range[side]) + 2.0 * (grid.widths.radius() + 1.0);
        let sites = sites_to(end).max(last_sampled);
        if sites < grid.last_site[side].abs() as f64 {
            grid.last_site[side] = side.whole_sign() * sites as i64;
            grid.boundaries[side] = boundary;
        }
    }

    fn priced(&self, grid: Grid) -> Design {
        let mode = &self.problem.mode;
        let arm_lengths = grid.arm_lengths();
        let arms =
            Sides::from_fn(|side| side.place(grid.strip(), arm_lengths[side] as f64 * grid.step));
        let collocating = |arms| self.collocation_cost(grid.collocated_depth, arms);
        let with_arms = collocating(arms);
        let mut cost = cost::evolution(&grid, mode)
            + with_arms
            + cost::point(mode) * self.problem.points.interior.len() as f64;

        let summing = cost::hadamard_data(&grid, mode.fields.kinds);
        let mut initial_data = self.initial_data;
        if initial_data == InitialData::Hadamard {
            cost += summing;
        } else if summing
            > with_arms - collocating(Sides::default()) + cost::EXACT_DATA_COST_FRACTION * cost
        {
            // The Hadamard sum would cost more than the collocation patches that it replaces.
            initial_data = InitialData::Collocation;
        }
        Design {
            memory: cost::memory(&grid, mode),
            grid: Some(grid),
            initial_data,
            cost,
            ..self.without_grid()
        }
    }

    /// The cost of collocation for the points shallower than `depth` behind the light cone, and for
    /// the left and right halves of the initial-data strip, whose far corners are `arms`.
    fn collocation_cost(&self, depth: f64, arms: Sides<Null>) -> f64 {
        let Problem {
            points,
            profile,
            mode,
            ..
        } = self.problem;
        let mut corners = Sides::<Null>::default();
        for band in points.bands.iter().filter(|band| band.shallowest < depth) {
            let corner = points.null(band.farthest, band.deepest.min(depth));
            corners[corner.side()] = corners[corner.side()].max(corner);
        }

        let size = PatchSize::for_accuracy(self.accuracy, mode.precision);
        let mut patches = 0.0;
        for side in Side::BOTH {
            let for_points = size.count(profile, points.base, corners[side]);
            patches += for_points.max(size.count(profile, points.base, arms[side]));
        }
        cost::patch(mode) * patches
    }
}
