//! Time stepping on the null grid.
//!
//! In: a [grid](super::plan::grid), and the rays of initial data. Out: each level in turn, shown to
//! an [`Observer`]. Only two levels are kept, so memory grows with the width of the grid alone.
//!
//! The rule for one cell is in [`scheme`](super::scheme). This module finds its weights, and
//! applies it to the cells of each level.

mod centred;
pub mod layout;
mod one_sided;
mod sides;
mod weights;

use std::ops::Range;

use pulp::{Simd, WithSimd};

use self::centred::CentredStepper;
use self::layout::Layout;
use self::one_sided::OneSidedStepper;
use super::initial_data::rays::{RayPoint, Rays};
use super::plan::cost;
use super::plan::grid::{Grid, OrderDrop};
use super::problem::Problem;
use super::problem::coordinates::{Side, Sides};
use super::scheme::{BLOCK, Kernel, Scheme, Stencil};
use crate::error::{Error, Result};
use crate::numerics::series::largest;
use crate::numerics::simd::Aligned;

/// Levels between two looks at the control and at the size of the field.
const LEVELS_PER_CHECK: usize = 64;
/// Once the whole field is below this share of the accuracy, later samples are left at zero.
const FADED: f64 = 0.03;

/// What reads the levels as they go by.
pub trait Observer {
    /// Sees the `values` of a finished `level`, which are arranged as the [`Layout`] says.
    fn observe<S: Simd>(&mut self, simd: S, level: usize, values: &[f64]);
}

/// One family's update, with its weights ready.
pub trait Stepper {
    /// Overwrites these `blocks` of `next`, which holds the level two before, with `level`.
    fn advance(&mut self, level: usize, blocks: Range<usize>, current: &[f64], next: &mut [f64]);

    /// Sees these `cells` of a level once they are final.
    fn record(&mut self, _level: usize, _cells: Range<usize>, _values: &[f64]) {}
}

/// The stepper of a `scheme` on a `grid`, for a field that is no larger than `size`.
pub fn stepper<'a>(
    problem: &Problem,
    grid: &Grid,
    scheme: Scheme,
    layout: &'a Layout,
    size: f64,
) -> Result<Box<dyn Stepper + 'a>> {
    Ok(match scheme.kernel {
        Kernel::Centred { table, update } => {
            // An error in a weight counts in proportion to the field that it multiplies.
            let accuracy = grid.accuracy / size;
            Box::new(CentredStepper::new(
                problem, grid, layout, table, update, accuracy,
            )?)
        }
        Kernel::OneSided { table, update } => {
            Box::new(OneSidedStepper::new(problem, layout, table, update))
        }
    })
}

/// Evolves the `rays` through the `grid`, and shows each level to an `observer`.
pub fn evolve(
    problem: &Problem,
    grid: &Grid,
    layout: &Layout,
    rays: &Rays,
    observer: impl Observer,
) -> Result<()> {
    problem.control.arch().dispatch(March {
        problem,
        grid,
        layout,
        rays,
        observer,
        stepper: stepper(problem, grid, grid.scheme, layout, 1.0)?,
        drops_made: 0,
        current: layout.empty_level(),
        next: layout.empty_level(),
        surviving_front: sides::surviving_front(grid, layout),
        has_more_data: true,
    })
}

/// An evolution that is under way.
struct March<'a, O> {
    problem: &'a Problem<'a>,
    grid: &'a Grid,
    layout: &'a Layout,
    rays: &'a Rays,
    observer: O,
    stepper: Box<dyn Stepper + 'a>,
    /// How many of the grid's lower orders have been passed.
    drops_made: usize,
    /// The latest level.
    current: Aligned,
    /// The level before that, which the next one overwrites.
    next: Aligned,
    surviving_front: Vec<f64>,
    has_more_data: bool,
}

impl<O: Observer> WithSimd for March<'_, O> {
    type Output = Result<()>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Result<()> {
        let Self {
            problem,
            grid,
            layout,
            ..
        } = self;
        let first_level = 2 * self.rays.rays.start;
        let total_cost = cost::cell(grid.scheme, layout.fields) * grid.cells();
        let level_cost = total_cost / (grid.last_level + 1 - first_level) as f64;
        let can_only_fade = self.can_only_fade();

        for level in first_level..=grid.last_level {
            self.compute_level(level);
            self.observer.observe(simd, level, &self.current);

            if level % LEVELS_PER_CHECK != 0 && level != grid.last_level {
                continue;
            }
            problem
                .control
                .advance(level_cost * LEVELS_PER_CHECK as f64)?;
            let size = self.size_of_field(level);
            if !size.is_finite() {
                return Err(Error::not_finite(level as f64 * layout.half_step));
            }
            if can_only_fade && !self.has_more_data {
                if size < FADED * grid.accuracy {
                    return problem
                        .control
                        .advance(level_cost * (grid.last_level - level) as f64);
                }
                self.lower_the_order(size)?;
            }
        }
        Ok(())
    }
}

impl<O> March<'_, O> {
    /// The cells of a `level` that the scheme computes.
    #[inline(always)]
    fn evolved_cells(&self, level: usize) -> Range<usize> {
        self.layout
            .cells(level, self.grid.sites_from_ray(level, self.grid.first_ray))
    }

    /// Computes a `level`, and makes it the current one.
    #[inline(always)]
    fn compute_level(&mut self, level: usize) {
        let cells = self.evolved_cells(level);
        if !cells.is_empty() {
            let blocks = cells.start / BLOCK..cells.end.div_ceil(BLOCK);
            self.stepper
                .advance(level, blocks, &self.current, &mut self.next);
            sides::let_out(self.grid, self.layout, level, &self.current, &mut self.next);
        }
        if self.has_more_data {
            self.has_more_data = self.write_initial_data(level);
        }
        if self.grid.scheme.stencil() == Stencil::OneSided {
            let with_data = self.grid.sites_from_ray(level, self.rays.rays.start);
            self.stepper
                .record(level, self.layout.cells(level, with_data), &self.next);
        }
        std::mem::swap(&mut self.current, &mut self.next);
    }

    /// Puts the points of the rays on the next `level`, and returns whether it has any.
    #[inline(always)]
    fn write_initial_data(&mut self, level: usize) -> bool {
        let Self { layout, rays, .. } = *self;
        let mut has_any = false;
        // The rays start at x = x0, where the right arm is written last.
        for side in Side::BOTH {
            let first_ray = rays
                .rays
                .start
                .max((level + 1).saturating_sub(rays.lengths[side]));
            for ray in first_ray..rays.rays.end.min(level / 2 + 1) {
                let point = RayPoint {
                    side,
                    ray,
                    along: level - ray,
                };
                let site = side.whole_sign() * (point.along - ray) as i64;
                if !layout.sites.contains(&site) {
                    continue;
                }
                let share = self.surviving_front[(site - layout.sites.start) as usize];
                for field in 0..layout.fields {
                    self.next[layout.place(field, layout.cell(site))] =
                        share * rays.get(point, field);
                }
                has_any = true;
            }
        }
        has_any
    }

    /// Whether the field cannot grow again once the last data are in.
    ///
    /// Nothing more enters an enclosed grid, and only a negative U could feed a small field.
    fn can_only_fade(&self) -> bool {
        let range = Sides::from_fn(|side| self.layout.x(self.grid.last_site[side]));
        self.grid.is_enclosed() && self.problem.profile.extremes(range).floor >= 0.0
    }

    /// The largest size of any field on the current `level` and the one before, or NaN if there is
    /// one.
    #[inline(always)]
    fn size_of_field(&self, level: usize) -> f64 {
        let mut size = 0.0;
        for (level, values) in [
            (level, &self.current),
            (level.saturating_sub(1), &self.next),
        ] {
            for field in 0..self.layout.fields {
                let values = &values[self.layout.place(field, 0)..][self.evolved_cells(level)];
                size = largest([size, largest(values.iter().copied())]);
            }
        }
        size
    }

    /// Changes to the lowest order that is good enough for a field of this `size`.
    fn lower_the_order(&mut self, size: f64) -> Result<()> {
        let drops = &self.grid.order_drops;
        if let Some(index) = drops.iter().rposition(|drop| size < drop.below)
            && index >= self.drops_made
        {
            let OrderDrop { below, scheme } = drops[index];
            self.stepper = stepper(self.problem, self.grid, scheme, self.layout, below.min(1.0))?;
            self.drops_made = index + 1;
        }
        Ok(())
    }
}
