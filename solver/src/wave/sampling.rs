//! Interpolation from the grid to the user's points.
//!
//! In: each time level of an evolution, in turn. Out: the samples at the points that the grid
//! covers.
//!
//! Points with the same x form a column. Each level is interpolated to the column's x, and once
//! enough levels surround a point, those values are interpolated in t.

use std::collections::BTreeMap;
use std::ops::Range;

use pulp::Simd;

use super::evolution::LevelReader;
use super::evolution::layout::Layout;
use super::plan::grid::{Grid, InterpolationWidths};
use super::problem::coordinates::{Side, Sides};
use super::problem::points::{InteriorPoint, Points};
use super::problem::quantities::{G, Samples};
use super::problem::{Mode, Problem};
use crate::numerics::lagrange::{Lagrange, MOST_NODES, Weights};
use crate::numerics::real::Real;
use crate::numerics::simd::dot;

/// The number of recent time levels that are stored for interpolation in t.
const STORED_LEVELS: usize = 64;
/// The number of derivative orders in the interpolation in x: orders 0 and 1.
const X_ORDERS: usize = 2;

/// A column that the evolution has not yet reached. A column is a set of points with the same x
/// whose interpolation stencils in t overlap.
struct WaitingColumn {
    slots: Range<usize>,
    first_level: usize,
}

/// The position of a point's interpolation stencil in t.
#[derive(Clone, Copy)]
struct StencilInT<T> {
    last_level: usize,
    /// The distance of the point from the centre of the stencil, in levels.
    offset: T,
}

/// The grid site nearest to a given x.
struct NearestSite<T> {
    site: i64,
    /// The offset of x from the site (grid value of x), `(x - x_site) / (h/2)`.
    to_the_right: T,
}

/// The interpolation stencil in x, for either the even or the odd time levels.
#[derive(Clone, Copy)]
struct StencilInX<T> {
    start: usize,
    weights: [Weights<T>; X_ORDERS],
}

/// A ring buffer of one quantity on recent time levels. Each value is written twice, so that any
/// range of consecutive levels is a contiguous slice.
type RecentLevels<T> = [T; 2 * STORED_LEVELS];

/// A column of points with the same x, which the evolution has reached.
struct ActiveColumn<T> {
    slots: Range<usize>,
    timing: StencilInT<T>,
    by_parity: [StencilInX<T>; 2],
    recent: RecentFields<T>,
}

/// The recent values at one x of each field, and of its derivative in x.
type RecentFields<T> = Vec<[RecentLevels<T>; X_ORDERS]>;

#[derive(Clone, Copy)]
struct Interpolation<'a, T: 'static> {
    problem: &'a Problem<'a>,
    layout: &'a Layout,
    widths: InterpolationWidths,
    in_x: &'static Lagrange<T>,
    in_t: &'static Lagrange<T>,
}

pub struct Sampler<'a, T: 'static> {
    interpolation: Interpolation<'a, T>,
    /// The columns that the evolution has not yet reached, the latest first.
    waiting: Vec<WaitingColumn>,
    active: Vec<ActiveColumn<T>>,
    /// The buffers of finished columns, which later ones reuse.
    spare: Vec<RecentFields<T>>,
    samples: &'a mut Samples<T>,
}

impl<'a, T: Real> Sampler<'a, T> {
    pub fn new(
        problem: &'a Problem,
        grid: &Grid,
        layout: &'a Layout,
        samples: &'a mut Samples<T>,
    ) -> Self {
        let widths = grid.widths;
        let (in_x, in_t) = (Lagrange::of_width(widths.x), Lagrange::of_width(widths.t));
        let interpolation = Interpolation {
            problem,
            layout,
            widths,
            in_x,
            in_t,
        };
        let mut waiting = interpolation.columns(grid);
        waiting.sort_by_key(|column| std::cmp::Reverse(column.first_level));
        Self {
            interpolation,
            waiting,
            active: Vec::new(),
            spare: Vec::new(),
            samples,
        }
    }
}

impl<T: Real> LevelReader<T> for Sampler<'_, T> {
    fn cells_needed(&self, end: usize) -> Range<usize> {
        let Interpolation {
            problem,
            layout,
            widths,
            ..
        } = self.interpolation;
        let soon = self
            .waiting
            .iter()
            .rev()
            .take_while(|column| column.first_level < end);
        let slots = soon.map(|column| column.slots.start);
        let mut xs = Sides::EMPTY;
        for slot in slots.chain(self.active.iter().map(|column| column.slots.start)) {
            xs = xs.including(problem.points.interior[slot].x);
        }
        if xs.left > xs.right {
            return 0..0;
        }
        let cell = |x: f64| layout.cell(self.interpolation.nearest_site(x.into()).site);
        let radius = widths.x / 2 + 1;
        cell(xs.left).saturating_sub(radius)..cell(xs.right) + radius + 1
    }

    #[inline(always)]
    fn read<S: Simd>(&mut self, simd: S, level: usize, values: &[T]) {
        let interpolation = self.interpolation;
        while let Some(column) = self.waiting.pop_if(|column| column.first_level <= level) {
            let fields = interpolation.problem.mode.fields.count();
            let recent = self
                .spare
                .pop()
                .unwrap_or_else(|| vec![[[T::default(); _]; _]; fields]);
            self.active
                .push(interpolation.activate(simd, column.slots, recent));
        }

        let mut index = 0;
        while let Some(column) = self.active.get_mut(index) {
            interpolation.remember_level(simd, column, level, values);
            while !column.slots.is_empty() && column.timing.last_level <= level {
                interpolation.sample(simd, column, level, self.samples.at_mut(column.slots.start));
                column.slots.start += 1;
                if !column.slots.is_empty() {
                    column.timing = interpolation.timing(column.slots.start);
                }
            }
            if column.slots.is_empty() {
                self.spare.push(self.active.swap_remove(index).recent);
            } else {
                index += 1;
            }
        }
    }
}

impl<T: Real> Interpolation<'_, T> {
    fn columns(&self, grid: &Grid) -> Vec<WaitingColumn> {
        let interior = &self.problem.points.interior;
        let follows_closely = |before: InteriorPoint, point: InteriorPoint| {
            let x = |point: &InteriorPoint| self.problem.points.place_in::<T>(point)[0];
            x(&before) == x(&point) && point.depth - before.depth < longest_gap_in_column(grid)
        };
        let mut columns: Vec<WaitingColumn> = Vec::new();
        for (slot, &point) in interior.iter().enumerate() {
            if point.depth < grid.collocated_depth {
                continue;
            }
            if let Some(column) = columns.last_mut()
                && column.slots.end == slot
                && follows_closely(interior[slot - 1], point)
            {
                column.slots.end += 1;
            } else {
                let first_level = self.timing(slot).last_level + 1 - self.widths.t;
                columns.push(WaitingColumn {
                    slots: slot..slot + 1,
                    first_level,
                });
            }
        }
        columns
    }

    #[inline(always)]
    fn nearest_site(&self, x: T) -> NearestSite<T> {
        let layout = self.layout;
        let site = ((x.high() - layout.x::<f64>(0)) / layout.half_step).round() as i64;
        NearestSite {
            site,
            to_the_right: (x - layout.x::<T>(site)) / layout.half_step,
        }
    }

    /// The stencil in t for the interior point with index `slot`.
    ///
    /// The point's lag (time before the base point) is `|x - x0|` plus its depth behind the light
    /// cone. Whole numbers of levels are handled apart from the fractional part, so that a point at
    /// a large lag loses no precision.
    #[inline(always)]
    fn timing(&self, slot: usize) -> StencilInT<T> {
        let (points, half_step) = (self.problem.points, self.layout.half_step);
        let [x, depth] = points.place_in::<T>(&points.interior[slot]);
        let NearestSite { site, to_the_right } = self.nearest_site(x);
        let outward = to_the_right * Side::of((x - points.base_in::<T>()).high(), 0.0).sign();
        let whole_levels = (depth.high() / half_step + outward.high()).floor();
        StencilInT {
            last_level: site.unsigned_abs() as usize + whole_levels as usize + self.widths.t / 2,
            offset: depth.plus_product(whole_levels, -half_step) / half_step + outward - 0.5,
        }
    }

    #[inline(always)]
    fn activate<S: Simd>(
        &self,
        simd: S,
        slots: Range<usize>,
        recent: RecentFields<T>,
    ) -> ActiveColumn<T> {
        let points = self.problem.points;
        let [x, _] = points.place_in(&points.interior[slots.start]);
        let NearestSite { site, to_the_right } = self.nearest_site(x);
        let mut by_parity = [StencilInX {
            start: 0,
            weights: [[T::default(); MOST_NODES]; X_ORDERS],
        }; 2];
        for (parity, across) in by_parity.iter_mut().enumerate() {
            // The grid site half way between the two cells that enclose x, on even or odd levels.
            let middle = match (site - parity as i64) % 2 {
                0 if to_the_right.high() < 0.0 => site - 1,
                0 => site + 1,
                _ => site,
            };
            across.start = self.layout.place(G, self.layout.cell(middle + 1)) - self.widths.x / 2;
            let offset_in_cells = (to_the_right + (site - middle) as f64) / 2.0;
            for order in 0..=self.problem.mode.quantities.x_order() {
                self.in_x
                    .weights(simd, order, offset_in_cells, &mut across.weights[order]);
            }
        }
        ActiveColumn {
            timing: self.timing(slots.start),
            slots,
            by_parity,
            recent,
        }
    }

    /// Interpolates the `values` of a `level` at the x of a `column`.
    #[inline(always)]
    fn remember_level<S: Simd>(
        &self,
        simd: S,
        column: &mut ActiveColumn<T>,
        level: usize,
        values: &[T],
    ) {
        let across = &column.by_parity[level % 2];
        for (field, recent) in column.recent.iter_mut().enumerate() {
            let nodes = &values[field * self.layout.stride + across.start..];
            for order in 0..=self.problem.mode.quantities.x_order() {
                let value = dot(
                    simd,
                    &across.weights[order][..self.in_x.padded_width],
                    nodes,
                );
                let recent = &mut recent[order];
                recent[level % STORED_LEVELS] = value;
                recent[level % STORED_LEVELS + STORED_LEVELS] = value;
            }
        }
    }

    /// Interpolates in t at the next point of a `column`. `level`, the last time level of that
    /// point's stencil, has just been computed.
    #[inline(always)]
    fn sample<S: Simd>(&self, simd: S, column: &ActiveColumn<T>, level: usize, samples: &mut [T]) {
        let oldest = (level + 1 - self.widths.t) % STORED_LEVELS;
        let half_step = self.layout.half_step;
        let mut weights = [T::default(); MOST_NODES];
        let mut order_of_weights = None;
        let Mode {
            fields, quantities, ..
        } = &self.problem.mode;
        let components = fields.components();
        for (index, quantity) in quantities.iter().enumerate() {
            if order_of_weights != Some(quantity.t) {
                self.in_t
                    .weights(simd, quantity.t, column.timing.offset, &mut weights);
                order_of_weights = Some(quantity.t);
            }
            // The nodes are h/2 apart in t, and h apart in x.
            let mut unit = T::from(if quantity.x == 1 {
                2.0 * half_step
            } else {
                1.0
            });
            for _ in 0..quantity.t {
                unit = unit * half_step;
            }
            for place in 0..fields.columns.len() {
                let vector = quantity.field * fields.columns.len() + place;
                for channel in 0..fields.channels() {
                    let levels =
                        &column.recent[fields.index(vector, channel)][quantity.x][oldest..];
                    samples[index * components + fields.component(place, channel)] =
                        dot(simd, &weights[..self.in_t.padded_width], levels) / unit;
                }
            }
        }
    }
}

/// The largest gap in t between successive points of one column (a set of points with equal x).
fn longest_gap_in_column(grid: &Grid) -> f64 {
    grid.widths.t as f64 * grid.step
}

/// An upper bound on the bytes that the interpolation buffers take at once, in doubles. Points with
/// different x and similar t need their buffers at the same time.
pub fn memory(points: &Points, grid: &Grid, fields: usize) -> f64 {
    /// The number of distinct x up to which all columns are simply counted as active at once.
    const FEW: usize = 100;
    let mut active = points
        .interior
        .chunk_by(|first, second| first.x == second.x)
        .count();
    if active > FEW {
        // A column is active only if it has a point in one of three adjacent bins of t.
        let mut bins = BTreeMap::<u64, usize>::new();
        for point in &points.interior {
            let lag = points.null(point.x, point.depth).lag();
            *bins
                .entry((lag / longest_gap_in_column(grid)) as u64)
                .or_default() += 1;
        }
        active = active.min(3 * bins.into_values().max().unwrap_or(0));
    }
    (active * (size_of::<ActiveColumn<f64>>() + fields * X_ORDERS * size_of::<RecentLevels<f64>>()))
        as f64
}
