//! The junction at which an evolution ends and the [late-time
//! tail](crate::wave::problem::late_tail) takes over.
//!
//! The points are split at the junction. A few extra points just past it are computed both ways, so
//! that the evolution checks the tail.

use super::columns::Part;
use crate::numerics::series::largest;
use crate::wave::problem::late_tail::LateSpan;
use crate::wave::problem::points::{InteriorPoint, Points};

/// The times since the barrier's first echo, as multiples of the time from which the tail is the
/// whole mode, of the points at x = 0 where the evolution and the tail are compared. They are a
/// fraction of a period apart for any low mode, so that residual ringing cannot vanish at all of
/// them.
const SHARED_DELAYS: [f64; 3] = [1.0, 1.004, 1.01];

/// A set of points, split at the time from which the late-time tail is the whole mode.
pub struct SplitPoints {
    pub early: Points,
    pub late: Points,
}

impl SplitPoints {
    /// Splits the `points`, or returns `None` if none lies within the `span` of the tail.
    pub fn new(points: &Points, span: LateSpan) -> Option<Self> {
        let is_late = |point: &InteriorPoint| {
            point.delay(points.base) > span.onset
                && points.null(point.x, point.depth).lag() <= span.last_lag
        };
        if !points.interior.iter().any(is_late) {
            return None;
        }
        let (mut late, mut early): (Vec<_>, Vec<_>) =
            points.interior.iter().copied().partition(is_late);
        for (index, multiple) in (points.len()..).zip(SHARED_DELAYS) {
            let shared = InteriorPoint {
                index,
                x: 0.0,
                depth: multiple * span.onset,
            };
            early.push(shared);
            late.push(shared);
        }
        Some(Self {
            early: points.with_interior(early),
            late: points.with_interior(late),
        })
    }

    /// The largest difference in g between the `evolved` mode and its `tail`, where both are known.
    pub fn mismatch(&self, evolved: &Part, tail: &Part) -> f64 {
        let ours = shared_values(&self.early, &evolved.columns.run[0]);
        let theirs = shared_values(&self.late, &tail.columns.run[0]);
        largest(ours.zip(theirs).map(|(ours, theirs)| ours - theirs))
    }
}

/// The values of a `column` at the extra points that both the evolution and the tail compute.
fn shared_values(points: &Points, column: &[f64]) -> impl Iterator<Item = f64> {
    let values = points.interior.iter().zip(column);
    values
        .filter(|(point, _)| point.index >= points.len())
        .map(|(_, &value)| value)
}
