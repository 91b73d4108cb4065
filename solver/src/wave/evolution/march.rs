//! The main time-stepping loop. It advances by a [span](LEVELS_IN_SPAN) of time levels at a time.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::boundaries::OpenBoundary;
use super::layout::Layout;
use super::tiles::Tile;
use super::{Evolution, LevelReader, Stepper};
use crate::error::{Error, Result};
use crate::numerics::real::Real;
use crate::numerics::series::largest;
use crate::numerics::simd::Aligned;
use crate::wave::initial_data::rays::{RayPoint, Rays};
use crate::wave::plan::cost::{self, LEVELS_IN_SPAN};
use crate::wave::plan::grid::{Grid, OrderDrop};
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::scheme::{Scheme, Stencil};

/// The fraction of the target accuracy below which the field counts as decayed. Once the whole
/// field is smaller, the evolution stops and later samples are left at zero.
const DECAYED_FRACTION: f64 = 0.03;

pub struct March<'a, T, R> {
    evolution: &'a Evolution<'a>,
    /// A shortcut to `evolution.grid`, as `layout` is to `evolution.layout`.
    grid: &'a Grid,
    layout: &'a Layout,
    rays: &'a Rays<T>,
    reader: R,
    /// The scheme that `stepper` applies. Its order may be lowered as the field decays.
    scheme: Scheme,
    stepper: Box<dyn Stepper<T> + 'a>,
    open_boundaries: Vec<OpenBoundary<T>>,
    /// The latest even level and the latest odd one. Each is overwritten by the next of its parity.
    by_parity: [Aligned<T>; 2],
    /// A copy of each time level of the current span, filled only in the cells that the reader
    /// needs.
    for_reader: Vec<Aligned<T>>,
    /// The first time level from which no more initial data enter the grid.
    end_of_data: usize,
}

struct LevelCells {
    evolved: Range<usize>,
    all: Range<usize>,
}

impl<T: Real, R: LevelReader<T>> WithSimd for March<'_, T, R> {
    type Output = Result<()>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Result<()> {
        let (grid, control) = (self.grid, self.evolution.problem.control);
        let mode = &self.evolution.problem.mode;
        let levels = 2 * self.rays.rays.start..grid.last_level + 1;
        let total_cost = cost::cell(grid.scheme, mode) * grid.cells();
        let level_cost = total_cost / levels.len() as f64;
        let can_only_decay = self.can_only_decay();
        // A system that conserves no energy might grow again, so it is evolved to the end.
        let may_stop = mode.matrices.is_symmetric();

        for first in levels.clone().step_by(LEVELS_IN_SPAN) {
            let span = first..(first + LEVELS_IN_SPAN).min(levels.end);
            self.compute_span(span.clone());
            for (level, values) in span.clone().zip(&self.for_reader) {
                self.reader.read(simd, level, values);
            }

            control.advance(level_cost * span.len() as f64)?;
            let latest = span.end - 1;
            let size = self.size_of_field(latest);
            if !size.is_finite() {
                return Err(Error::not_finite(latest as f64 * self.layout.half_step));
            }
            if can_only_decay && latest >= self.end_of_data {
                if may_stop && size < DECAYED_FRACTION * grid.accuracy {
                    return control.advance(level_cost * (levels.end - span.end) as f64);
                }
                self.lower_the_order(size)?;
            }
        }
        Ok(())
    }
}

impl<'a, T: Real, R: LevelReader<T>> March<'a, T, R> {
    pub fn new(evolution: &'a Evolution, rays: &'a Rays<T>, reader: R) -> Result<Self> {
        let Evolution { grid, layout, .. } = *evolution;
        Ok(Self {
            evolution,
            grid,
            layout,
            rays,
            reader,
            scheme: grid.scheme,
            stepper: evolution.stepper(grid.scheme, 1.0)?,
            open_boundaries: OpenBoundary::of_grid(&evolution.problem.mode, grid, layout),
            by_parity: [layout.empty_level(), layout.empty_level()],
            for_reader: Vec::from_iter((0..LEVELS_IN_SPAN).map(|_| layout.empty_level())),
            end_of_data: rays.lengths.left.max(rays.lengths.right) + rays.rays.end,
        })
    }

    #[inline(always)]
    fn cells_from_ray(&self, level: usize, ray: usize) -> Range<usize> {
        self.layout
            .cells(level, self.grid.sites_from_ray(level, ray))
    }

    /// Computes a `span` of time levels, tile by tile, and copies the cells that the reader needs.
    #[inline(always)]
    fn compute_span(&mut self, span: Range<usize>) {
        let mut levels = Vec::with_capacity(span.len());
        let (mut leftmost, mut end) = (self.layout.length, 0);
        for level in span.clone() {
            let all = self.cells_from_ray(level, self.rays.rays.start);
            (leftmost, end) = (leftmost.min(all.start), end.max(all.end));
            levels.push(LevelCells {
                evolved: self.cells_from_ray(level, self.grid.first_ray),
                all,
            });
        }

        let needed = self.reader.cells_needed(span.end);
        let in_span = leftmost.min(end)..end;
        let node_bytes = self.evolution.problem.mode.couplings.count() * size_of::<T>();
        for tile in Tile::covering(self.scheme, node_bytes, span.clone(), in_span.clone()) {
            for level in tile.levels_among(&span, &in_span) {
                let index = level - span.start;
                let cells = &levels[index];
                let all = tile.overlap_with(level, &cells.all);
                if all.is_empty() {
                    continue;
                }
                self.compute_cells(level, tile.overlap_with(level, &cells.evolved), &all);
                let for_reader = all.start.max(needed.start)..all.end.min(needed.end);
                self.keep_for_reader(level, for_reader, index);
            }
        }
    }

    /// Sets the cells `all` of a time `level`: the `evolved` ones by the scheme, and the rest from
    /// initial data.
    #[inline(always)]
    fn compute_cells(&mut self, level: usize, evolved: Range<usize>, all: &Range<usize>) {
        let parity = level % 2;
        if !evolved.is_empty() {
            let [even, odd] = &mut self.by_parity;
            let (current, next) = if parity == 0 {
                (odd, even)
            } else {
                (even, odd)
            };
            let blocks = self.layout.blocks(parity, evolved.clone());
            self.stepper.advance(level, blocks, current, next);
            for boundary in &self.open_boundaries {
                boundary.apply(self.layout, level, &evolved, current, next);
            }
        }
        if level < self.end_of_data {
            self.write_initial_data(level, all);
        }
        if self.scheme.stencil() == Stencil::OneSided {
            self.stepper
                .record(level, all.clone(), &self.by_parity[parity]);
        }
    }

    /// Copies the initial data into those of these `cells` of a time `level` that lie on its grid
    /// lines beside the light cone.
    #[inline(always)]
    fn write_initial_data(&mut self, level: usize, cells: &Range<usize>) {
        let Self { layout, rays, .. } = *self;
        let parity = level % 2;
        // The left and right halves of a grid line of constant depth behind the light cone meet at
        // x = x0, where the right half's value is written last.
        for side in Side::BOTH {
            // The outermost cell lies on the grid line nearest the light cone, and the innermost on
            // the farthest.
            let ray_at =
                |cell: usize| (level as i64 - side.whole_sign() * layout.site(parity, cell)) / 2;
            let (one_end, other_end) = (ray_at(cells.start), ray_at(cells.end - 1));
            let within_arm = (level + 1).saturating_sub(rays.lengths[side]);
            let first = (one_end.min(other_end).max(0) as usize).max(within_arm);
            let last = (one_end.max(other_end).max(0) as usize).min(level / 2);
            for ray in first.max(rays.rays.start)..rays.rays.end.min(last + 1) {
                let along = level - ray;
                let site = side.whole_sign() * (along - ray) as i64;
                let attenuation = self.evolution.damping.front_attenuation(site);
                for field in 0..layout.fields {
                    self.by_parity[parity][layout.place(field, layout.cell(site))] =
                        rays.get(RayPoint { side, ray, along }, field) * attenuation;
                }
            }
        }
    }

    #[inline(always)]
    fn keep_for_reader(&mut self, level: usize, cells: Range<usize>, index: usize) {
        if cells.is_empty() {
            return;
        }
        // The reader has no use for the second half of the grid, which holds g_t.
        for field in 0..self.evolution.problem.mode.fields.count() {
            let places = self.layout.place(field, cells.start)..self.layout.place(field, cells.end);
            self.for_reader[index][places.clone()]
                .copy_from_slice(&self.by_parity[level % 2][places]);
        }
    }

    /// Whether the field can only decay once all the initial data have entered the grid.
    ///
    /// No wave enters a grid with a fixed boundary on each side, and in one equation only a
    /// negative potential could amplify the field.
    fn can_only_decay(&self) -> bool {
        let range = Sides::from_fn(|side| self.layout.x(self.grid.last_site[side]));
        self.grid.is_enclosed() && self.evolution.problem.profile.extremes(range).floor >= 0.0
    }

    /// The largest absolute value of any field on the `latest` time level and the one before, or
    /// NaN if any value is NaN.
    #[inline(always)]
    fn size_of_field(&self, latest: usize) -> f64 {
        let mut size = 0.0;
        for level in [latest, latest.saturating_sub(1)] {
            let cells = self.cells_from_ray(level, self.grid.first_ray);
            for field in 0..self.layout.fields {
                let values = &self.by_parity[level % 2][self.layout.place(field, 0)..];
                size = largest([
                    size,
                    largest(values[cells.clone()].iter().map(|value| value.high())),
                ]);
            }
        }
        size
    }

    /// Switches to the lowest order of scheme that is accurate enough for a field of magnitude
    /// `size`.
    fn lower_the_order(&mut self, size: f64) -> Result<()> {
        let drops = &self.grid.order_drops;
        if let Some(&OrderDrop { below, scheme }) = drops.iter().rfind(|drop| size < drop.below)
            && scheme.order() < self.scheme.order()
        {
            self.stepper = self.evolution.stepper(scheme, below.min(1.0))?;
            self.scheme = scheme;
        }
        Ok(())
    }
}
