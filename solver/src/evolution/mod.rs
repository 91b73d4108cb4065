//! Time stepping on the null grid, level by level, with memory that grows only with its width.

pub mod centred;
pub mod edges;
pub mod grid;
pub mod one_sided;
pub mod scheme;
pub mod weights;

use std::ops::Range;

use pulp::{Simd, WithSimd};

use self::grid::{BLOCK, Grid, Layout};
use self::scheme::{Kind, Scheme, Stencil};
use crate::error::{Error, Result};
use crate::initial_data::rays::Rays;
use crate::modes::problem::Problem;
use crate::numerics::series::largest;
use crate::numerics::simd::Aligned;
use crate::sampling::sampler::Sampler;

/// Levels between two looks at the control and at the size of the field.
const LEVELS_PER_CHECK: usize = 64;
/// Once the whole field is below this share of the accuracy, later samples are left at zero.
const FADED: f64 = 0.03;

/// One family's update.
pub trait Stepper {
    /// Overwrites these `blocks` of `next`, which holds level - 2, with `level`.
    fn advance(&mut self, level: usize, blocks: Range<usize>, current: &[f64], next: &mut [f64]);

    /// Sees these `cells` of a level once they are final.
    fn record(&mut self, _level: usize, _cells: Range<usize>, _values: &[f64]) {}
}

/// Evolves the `rays` through the `grid`, and fills in the `samples` of the points on it.
pub fn evolve(problem: &Problem, grid: &Grid, rays: &Rays, samples: &mut [f64]) -> Result<()> {
    let layout = Layout::new(grid, problem.points.base, rays.fields);
    let sampler = Sampler::new(problem, grid, &layout, samples);
    problem.control.arch().dispatch(March {
        problem,
        grid,
        layout: &layout,
        rays,
        sampler,
    })
}

/// The update of a `scheme`, with its weights or its potential ready.
pub fn stepper<'a>(
    problem: &Problem,
    grid: &Grid,
    scheme: Scheme,
    layout: &'a Layout,
) -> Result<Box<dyn Stepper + 'a>> {
    Ok(match scheme.kind {
        Kind::Centred { table, kernel } => {
            Box::new(centred::Centred::new(problem, grid, layout, table, kernel)?)
        }
        Kind::OneSided { table, kernel } => {
            Box::new(one_sided::OneSided::new(problem, layout, table, kernel))
        }
    })
}

struct March<'a> {
    problem: &'a Problem<'a>,
    grid: &'a Grid,
    layout: &'a Layout,
    rays: &'a Rays,
    sampler: Sampler<'a>,
}

impl WithSimd for March<'_> {
    type Output = Result<()>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Result<()> {
        let Self {
            problem,
            grid,
            layout,
            rays,
            ..
        } = self;
        let [mut current, mut next] =
            [(); 2].map(|()| Aligned::zeros(layout.stride * layout.fields));
        let survival = edges::survival(grid, layout);
        let (mut stepper, mut stages) = (
            stepper(problem, grid, grid.scheme, layout)?,
            &grid.stages[..],
        );
        let cost = grid.cell_cost(layout.fields) * grid.cells()
            / (grid.levels + 1 - 2 * rays.rays.start) as f64;
        let mut has_data = true;
        // Once the last data are in, nothing more enters such a grid. Only a negative U could feed a small field.
        let floor = problem
            .survey
            .extremes(layout.x(grid.sites[0]), layout.x(grid.sites[1]))
            .floor;
        let can_only_fade = grid.is_enclosed() && floor >= 0.0;
        for level in 2 * rays.rays.start..=grid.levels {
            let cells = layout.cells(level, grid.window(level, rays.rays.end));
            if !cells.is_empty() {
                stepper.advance(
                    level,
                    cells.start / BLOCK..cells.end.div_ceil(BLOCK),
                    &current,
                    &mut next,
                );
                edges::let_out(grid, layout, level, &current, &mut next);
            }
            if has_data {
                has_data = write_data(layout, rays, &survival, level, &mut next);
            }
            if grid.scheme.stencil() == Stencil::OneSided {
                stepper.record(
                    level,
                    layout.cells(level, grid.window(level, rays.rays.start)),
                    &next,
                );
            }
            self.sampler.observe(simd, level, &next);
            std::mem::swap(&mut current, &mut next);
            if level % LEVELS_PER_CHECK != 0 && level != grid.levels {
                continue;
            }
            problem.control.advance(cost * LEVELS_PER_CHECK as f64)?;
            let earlier = layout.cells(
                level.saturating_sub(1),
                grid.window(level.saturating_sub(1), rays.rays.end),
            );
            let size = largest([
                largest_in(layout, cells, &current),
                largest_in(layout, earlier, &next),
            ]);
            if !size.is_finite() {
                return Err(Error::not_finite(level as f64 * layout.half_step));
            }
            if has_data || !can_only_fade {
                continue;
            }
            if size < FADED * grid.accuracy {
                return problem.control.advance(cost * (grid.levels - level) as f64);
            }
            if let Some(reached) = stages.iter().rposition(|(limit, _)| size < *limit) {
                stepper = self::stepper(problem, grid, stages[reached].1, layout)?;
                stages = &stages[reached + 1..];
            }
        }
        Ok(())
    }
}

/// The largest size of any field in these `cells`, or NaN if one of them is.
#[inline(always)]
fn largest_in(layout: &Layout, cells: Range<usize>, values: &[f64]) -> f64 {
    let mut most = 0.0;
    for field in 0..layout.fields {
        let values = &values[field * layout.stride + layout.pad..][cells.clone()];
        most = largest([most, largest(values.iter().copied())]);
    }
    most
}

/// Puts the initial data on a level, and returns whether there is any.
#[inline(always)]
fn write_data(
    layout: &Layout,
    rays: &Rays,
    survival: &[f64],
    level: usize,
    values: &mut [f64],
) -> bool {
    let mut written = false;
    for (arm, sign) in [(0, 1), (1, -1)] {
        for ray in rays
            .rays
            .start
            .max((level + 1).saturating_sub(rays.lengths[arm]))
            ..rays.rays.end.min(level / 2 + 1)
        {
            let along = level - ray;
            let site = sign * (along - ray) as i64;
            if layout.sites.contains(&site) {
                let (cell, share) = (
                    layout.cell(site),
                    survival[(site - layout.sites.start) as usize],
                );
                for field in 0..layout.fields {
                    values[field * layout.stride + layout.pad + cell] =
                        share * rays.get(arm, field, ray, along);
                }
                written = true;
            }
        }
    }
    written
}
