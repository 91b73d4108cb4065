//! One mode: an evolution, and after that its tail if it has one.

use super::columns::{ModeSamples, Part, joined_words, put_in_users_order, scales, split_words};
use super::junction::SplitPoints;
use super::settings::{OnMiss, SolverSettings};
use super::solution::Solution;
use super::task::Task;
use crate::error::{Error, Result};
use crate::numerics::runs::Runs;
use crate::numerics::series::largest;
use crate::wave::problem::Mode;
use crate::wave::problem::late_tail::{LateTail, TailRequest};
use crate::wave::problem::points::Points;
use crate::wave::problem::quantities::Samples;
use crate::wave::problem::system::Equation;

/// The working memory of the tail's sum in bytes: for each point, and for each quantity at a point.
const LATE_POINT_BYTES: f64 = 250.0;
const LATE_QUANTITY_BYTES: f64 = 100.0;
/// The difference between an evolution and its late-time tail that round-off alone may cause.
const ROUND_OFF: f64 = 1e-13;

/// A mode that has been planned, and has passed every check that can be made before it runs.
pub struct PlannedMode<'a> {
    settings: &'a SolverSettings,
    evolved_points: &'a Points,
    evolution: Task<'a>,
    late: Option<TailPart<'a>>,
}

struct TailPart<'a> {
    tail: LateTail,
    points: &'a SplitPoints,
    /// The estimated cost of the tail, in grid-cell updates.
    cost: f64,
}

impl<'a> PlannedMode<'a> {
    /// Plans the mode of an `equation` at some `points`. `split` holds the same points split at the
    /// time from which the tail is the whole mode, if any lie past it.
    pub fn new(
        settings: &'a SolverSettings,
        equation: Equation<'a>,
        points: &'a Points,
        split: Option<&'a SplitPoints>,
    ) -> Result<Self> {
        let late = equation.late_tail().zip(split);
        let evolved_points = late.as_ref().map_or(points, |(_, points)| &points.early);
        let evolution = Task::new(settings, equation, evolved_points)?;
        let late = late.map(|(tail, points)| {
            let cost = tail
                .0
                .cost(&tail_request(settings, evolution.mode(), points));
            TailPart { tail, points, cost }
        });
        Ok(Self {
            settings,
            evolved_points,
            evolution,
            late,
        })
    }

    /// The estimated cost of the evolution and the tail, in grid-cell updates.
    pub fn cost(&self) -> f64 {
        self.evolution.cost() + self.late.as_ref().map_or(0.0, |late| late.cost)
    }

    /// The number of real values of the mode at each point.
    pub fn width(&self) -> usize {
        self.evolution.mode().width()
    }

    /// The estimated memory in bytes while the mode is being computed.
    pub fn memory(&self) -> f64 {
        let late_points = self
            .late
            .as_ref()
            .map_or(0, |late| late.points.late.interior.len());
        let quantities = self.evolution.mode().samples::<f64>(1).at(0).len() as f64;
        let of_each = LATE_POINT_BYTES + LATE_QUANTITY_BYTES * quantities;
        self.evolution.memory() + of_each * late_points as f64
    }

    pub fn solve(&self) -> Result<Solution> {
        let (evolved, plan) = self.evolution.solve()?;
        let mut solution = Solution {
            plan,
            collocated_depth: self.evolution.collocated_depth(),
            ..Solution::empty(self.evolution.mode(), self.settings.derivatives.clone())
        };
        if let Some(late) = &self.late {
            let tail = self.read_tail(late)?;
            self.check_junction(late, &evolved, &tail)?;
            self.add_part(&mut solution, &late.points.late, tail)?;
        }
        self.add_part(&mut solution, self.evolved_points, evolved)?;
        Ok(solution)
    }

    fn read_tail(&self, late: &TailPart) -> Result<Part> {
        let mode = self.evolution.mode();
        let request = tail_request(self.settings, mode, late.points);
        let samples = late.tail.0.samples(&request, &self.settings.control)?;
        let columns_of = |samples: Samples| {
            let sampled = ModeSamples {
                mode,
                points: request.points,
                samples: &samples,
            };
            sampled.columns(&self.settings.derivatives)
        };
        let columns = Runs {
            run: columns_of(samples.run)?,
            check: columns_of(samples.check)?,
        };
        let pairs = columns
            .run
            .iter()
            .flatten()
            .zip(columns.check.iter().flatten());
        Ok(Part {
            error: largest(pairs.map(|(value, check)| value - check)),
            columns,
            low_words: Vec::new(),
        })
    }

    /// Fails unless the `tail` meets the tolerance, and agrees with the `evolved` mode where they
    /// overlap.
    fn check_junction(&self, late: &TailPart, evolved: &Part, tail: &Part) -> Result<()> {
        let (tolerance, error) = (self.settings.tolerance, tail.error);
        if !error.is_finite() || (self.settings.on_miss == OnMiss::Fail && error > tolerance) {
            return Err(Error::Inaccurate(format!(
                "the error of the tail is {error:.1e}, above the tolerance of {tolerance:e}; raise \
                 `tolerance`"
            )));
        }
        let mismatch = late.points.mismatch(evolved, tail);
        if mismatch <= tolerance.max(ROUND_OFF) + evolved.error + error {
            return Ok(());
        }
        Err(Error::Inaccurate(format!(
            "the evolved mode differs from its tail by {mismatch:.1e} where they meet; a potential \
             that changes U must not pass on the late_tail of the one that it wraps"
        )))
    }

    fn add_part(&self, solution: &mut Solution, points: &Points, part: Part) -> Result<()> {
        let (mode, derivatives) = (self.evolution.mode(), &self.settings.derivatives);
        for (point, scale) in points.interior.iter().zip(scales(mode, points)) {
            solution.scales.resize(points.len(), 0.0);
            if let Some(place) = solution.scales.get_mut(point.index) {
                *place = scale;
            }
        }
        solution.error = solution.error.max(part.error);
        if self.settings.on_miss == OnMiss::KeepCheck {
            put_in_users_order(
                mode,
                points,
                derivatives,
                part.columns.check,
                &mut solution.check,
            )?;
        }
        if part.low_words.is_empty() {
            return put_in_users_order(
                mode,
                points,
                derivatives,
                part.columns.run,
                &mut solution.columns,
            );
        }
        // A run in double-double has no tail, so this is its only part.
        let words = part.columns.run.iter().zip(&part.low_words);
        let (columns, mut ordered) = (words.map(joined_words), Vec::new());
        put_in_users_order(mode, points, derivatives, columns.collect(), &mut ordered)?;
        [solution.columns, solution.low_words] = split_words(&ordered);
        Ok(())
    }
}

fn tail_request<'a>(
    settings: &SolverSettings,
    mode: &'a Mode,
    points: &'a SplitPoints,
) -> TailRequest<'a> {
    TailRequest {
        points: &points.late,
        quantities: &mode.quantities,
        components: mode.fields.components(),
        tolerance: settings.tolerance,
    }
}
