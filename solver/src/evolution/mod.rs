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
use self::scheme::Kind;
use crate::error::Result;
use crate::initial_data::rays::Rays;
use crate::modes::problem::Problem;
use crate::numerics::series::largest;
use crate::numerics::simd::Aligned;
use crate::sampling::sampler::Sampler;

/// Levels between two looks at the control and at the size of the field.
const LEVELS_PER_CHECK: usize = 128;

/// One family's update.
trait Stepper {
    /// Overwrites these `blocks` of `next`, which holds level - 2, with `level`.
    fn advance(&mut self, level: usize, blocks: Range<usize>, current: &[f64], next: &mut [f64]);

    /// Sees these `cells` of a level once they are final.
    fn record(&mut self, _level: usize, _cells: Range<usize>, _values: &[f64]) {}
}

/// Evolves the `rays` through the `grid`, and fills in the `samples` of the points on it.
pub fn evolve(problem: &Problem, grid: &Grid, rays: &Rays, accuracy: f64, samples: &mut [f64]) -> Result<()> {
    let layout = Layout::new(grid, problem.points.base, rays.fields);
    let mut stepper: Box<dyn Stepper> = match grid.scheme.kind {
        Kind::Centred { table, kernel } => {
            Box::new(centred::Centred::new(problem, grid, &layout, table, kernel)?)
        }
        Kind::OneSided { table, kernel } => {
            Box::new(one_sided::OneSided::new(problem, &layout, table, kernel))
        }
    };
    let sampler = Sampler::new(problem, grid, &layout, samples);
    let march = March { problem, grid, layout: &layout, rays, stepper: stepper.as_mut(), sampler, accuracy };
    problem.control.arch().dispatch(march)
}

struct March<'a> {
    problem: &'a Problem<'a>,
    grid: &'a Grid,
    layout: &'a Layout,
    rays: &'a Rays,
    stepper: &'a mut dyn Stepper,
    sampler: Sampler<'a>,
    accuracy: f64,
}

impl WithSimd for March<'_> {
    type Output = Result<()>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Result<()> {
        let Self { grid, layout, rays, .. } = self;
        let [mut current, mut next] = [(); 2].map(|()| Aligned::zeros(layout.stride * layout.fields));
        let survival = edges::survival(grid, layout);
        let mut blocks_done = 0;
        for level in 2 * rays.rays.start..=grid.levels {
            let cells = layout.cells(level, grid.window(level, rays.rays.end));
            if !cells.is_empty() {
                let blocks = cells.start / BLOCK..cells.end.div_ceil(BLOCK);
                blocks_done += blocks.len();
                self.stepper.advance(level, blocks, &current, &mut next);
                edges::let_out(grid, layout, level, &current, &mut next);
            }
            let data_written = write_data(layout, rays, &survival, level, &mut next);
            self.stepper.record(level, layout.cells(level, grid.window(level, rays.rays.start)), &next);
            self.sampler.observe(simd, level, &next);
            std::mem::swap(&mut current, &mut next);

            if level % LEVELS_PER_CHECK == 0 {
                self.problem.control.advance(grid.cell_cost(layout.fields) * (blocks_done * BLOCK) as f64)?;
                blocks_done = 0;
                // With nothing coming in and this little left, every later sample stays zero.
                let faded = || largest(current.iter().chain(next.iter()).copied()) < 1e-8 * self.accuracy;
                if !data_written && grid.is_enclosed() && faded() {
                    break;
                }
            }
        }
        Ok(())
    }
}

/// Puts the initial data on a level, and returns whether there is any.
#[inline(always)]
fn write_data(layout: &Layout, rays: &Rays, survival: &[f64], level: usize, values: &mut [f64]) -> bool {
    let mut written = false;
    for (arm, sign) in [(0, 1), (1, -1)] {
        for ray in rays.rays.start.max((level + 1).saturating_sub(rays.lengths[arm]))
            ..rays.rays.end.min(level / 2 + 1)
        {
            let along = level - ray;
            let site = sign * (along - ray) as i64;
            if layout.sites.contains(&site) {
                let (cell, share) = (layout.cell(site), survival[(site - layout.sites.start) as usize]);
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
