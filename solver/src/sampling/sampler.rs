//! Samples points as the levels go by: first in x on each level, then in t across levels.

use std::collections::BTreeMap;
use std::ops::Range;

use pulp::Simd;

use super::lagrange::{Lagrange, WIDEST, Weights};
use crate::evolution::grid::{Grid, Layout};
use crate::geometry::points::Points;
use crate::modes::problem::Problem;
use crate::numerics::simd::dot;

/// Levels that a column remembers.
const MEMORY: usize = 64;
/// What sampling one point costs, in cells of the grid.
pub const POINT_COST: f64 = 100.0;

/// Points with one x whose interpolations in t overlap.
struct Column {
    /// The points still to come, as slots of the interior points.
    slots: Range<usize>,
    first_level: usize,
}

/// A column that the evolution has reached.
struct Active {
    slots: Range<usize>,
    /// The last level and the offset of the next point.
    due: (usize, f64),
    /// For each parity: where the interpolation starts in a level, and the weights of g and g_x.
    across: [(usize, [Weights; 2]); 2],
    /// Recent levels of each field and its x derivative, written twice so as to read in one piece.
    recent: [[[f64; 2 * MEMORY]; 2]; 2],
}

pub struct Sampler<'a> {
    problem: &'a Problem<'a>,
    layout: &'a Layout,
    widths: [usize; 2],
    bases: [&'static Lagrange; 2],
    /// The latest first.
    waiting: Vec<Column>,
    active: Vec<Active>,
    samples: &'a mut [f64],
}

/// The most bytes that the active columns take. Many radii at one time are all active together.
pub fn memory(points: &Points, grid: &Grid) -> f64 {
    /// So few columns are not worth a closer count.
    const FEW: usize = 100;
    let mut active = points
        .interior
        .chunk_by(|first, second| first.x == second.x)
        .count();
    if active > FEW {
        // An active column has a point within this time, so it has one in three neighbouring bins.
        let bin_width = grid.widths[1] as f64 * grid.step;
        let mut bins = BTreeMap::<u64, usize>::new();
        for point in &points.interior {
            let lag = point.depth + (point.x - points.base).abs();
            *bins.entry((lag / bin_width) as u64).or_default() += 1;
        }
        active = active.min(3 * bins.into_values().max().unwrap_or(0));
    }
    (active * size_of::<Active>()) as f64
}

/// The site nearest to `x`, and the rest in half steps.
fn locate(layout: &Layout, x: f64) -> (i64, f64) {
    let site = ((x - layout.x(0)) / layout.half_step).round() as i64;
    (site, (x - layout.x(site)) / layout.half_step)
}

/// The last level of the interpolation for the point in a `slot`, and its offset from the middle.
#[inline(always)]
fn timing(problem: &Problem, layout: &Layout, width: usize, slot: usize) -> (usize, f64) {
    let point = problem.points.interior[slot];
    let (site, rest) = locate(layout, point.x);
    // t = |x - x0| + depth. Whole levels are kept apart, so that a late point keeps its digits.
    let rest = if point.x >= problem.points.base {
        rest
    } else {
        -rest
    };
    let whole = ((point.depth / layout.half_step) + rest).floor();
    let offset = whole.mul_add(-layout.half_step, point.depth) / layout.half_step + rest - 0.5;
    (
        site.unsigned_abs() as usize + whole as usize + width / 2,
        offset,
    )
}

impl<'a> Sampler<'a> {
    pub fn new(
        problem: &'a Problem,
        grid: &Grid,
        layout: &'a Layout,
        samples: &'a mut [f64],
    ) -> Self {
        let (interior, width) = (&problem.points.interior, grid.widths[1]);
        let mut waiting: Vec<Column> = Vec::new();
        for (slot, point) in interior
            .iter()
            .enumerate()
            .filter(|(_, point)| point.depth >= grid.shallowest)
        {
            match waiting.last_mut() {
                Some(Column { slots, .. })
                    if slots.end == slot
                        && interior[slot - 1].x == point.x
                        && point.depth - interior[slot - 1].depth
                            < 2.0 * width as f64 * layout.half_step =>
                {
                    slots.end += 1;
                }
                _ => {
                    let first_level = timing(problem, layout, width, slot).0 + 1 - width;
                    waiting.push(Column {
                        slots: slot..slot + 1,
                        first_level,
                    });
                }
            }
        }
        waiting.sort_by_key(|column| std::cmp::Reverse(column.first_level));
        let bases = grid.widths.map(Lagrange::of_width);
        Self {
            problem,
            layout,
            widths: grid.widths,
            bases,
            waiting,
            active: Vec::new(),
            samples,
        }
    }

    #[inline(always)]
    fn activate<S: Simd>(&mut self, simd: S, slots: Range<usize>) {
        let Self {
            problem,
            layout,
            widths,
            ..
        } = *self;
        let (site, rest) = locate(layout, problem.points.interior[slots.start].x);
        let due = timing(problem, layout, widths[1], slots.start);
        self.active.push(Active {
            slots,
            due,
            across: [(0, [[0.0; WIDEST]; 2]); 2],
            recent: [[[0.0; 2 * MEMORY]; 2]; 2],
        });
        let column = self.active.last_mut().expect("it was just pushed");
        for (parity, (start, weights)) in column.across.iter_mut().enumerate() {
            // The site half way between the two cells of this parity that enclose x.
            let middle = match (site - parity as i64) % 2 {
                0 if rest < 0.0 => site - 1,
                0 => site + 1,
                _ => site,
            };
            *start = layout.pad + layout.cell(middle + 1) - widths[0] / 2;
            for (derivative, weights) in weights.iter_mut().enumerate().take(problem.needs.slopes())
            {
                self.bases[0].weights(
                    simd,
                    derivative,
                    ((site - middle) as f64 + rest) / 2.0,
                    weights,
                );
            }
        }
    }

    /// Takes what it needs from the `values` of a finished `level`.
    #[inline(always)]
    pub fn observe<S: Simd>(&mut self, simd: S, level: usize, values: &[f64]) {
        while let Some(column) = self.waiting.pop_if(|column| column.first_level <= level) {
            self.activate(simd, column.slots);
        }
        let Self {
            problem,
            layout,
            widths,
            bases,
            ..
        } = *self;
        let needs = problem.needs;
        let mut in_time = [0.0; WIDEST];
        let mut index = 0;
        while let Some(column) = self.active.get_mut(index) {
            let (start, weights) = &column.across[level % 2];
            for (field, recent) in column.recent.iter_mut().enumerate().take(layout.fields) {
                for (recent, weights) in recent.iter_mut().zip(weights).take(needs.slopes()) {
                    let value = dot(
                        simd,
                        &weights[..bases[0].padded],
                        &values[field * layout.stride + start..],
                    );
                    (recent[level % MEMORY], recent[level % MEMORY + MEMORY]) = (value, value);
                }
            }
            while !column.slots.is_empty() && column.due.0 <= level {
                let oldest = (level + 1 - widths[1]) % MEMORY;
                let samples = &mut self.samples[column.slots.start * needs.len()..];
                let mut weighed = None;
                for (sample, need) in samples.iter_mut().zip(needs.iter()) {
                    if weighed.replace(need.t) != Some(need.t) {
                        bases[1].weights(simd, need.t, column.due.1, &mut in_time);
                    }
                    *sample = dot(
                        simd,
                        &in_time[..bases[1].padded],
                        &column.recent[need.field][need.x][oldest..],
                    );
                    for spacing in (0..need.t).map(|_| 1.0).chain((0..need.x).map(|_| 2.0)) {
                        *sample /= spacing * layout.half_step;
                    }
                }
                column.slots.start += 1;
                if !column.slots.is_empty() {
                    column.due = timing(problem, layout, widths[1], column.slots.start);
                }
            }
            if column.slots.is_empty() {
                self.active.swap_remove(index);
            } else {
                index += 1;
            }
        }
    }
}
