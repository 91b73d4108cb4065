//! Where an evolution ends and a [tail](crate::wave::problem::late_tail) takes over.
//!
//! The points are parted there. A few more, just past the junction, go to both parts, so that the
//! evolution checks the tail.

use super::columns::Part;
use crate::numerics::series::largest;
use crate::wave::problem::late_tail::LateSpan;
use crate::wave::problem::points::{InteriorPoint, Points};

/// The shared points are at x = 0, with delays of so many times the onset. They are a fraction of a
/// period apart for any low mode, so that what is left of the ringing cannot hide in its zeros.
const SHARED_DELAYS: [f64; 3] = [1.0, 1.004, 1.01];

/// Points on the two sides of a junction.
pub struct PartedPoints {
    /// These are evolved.
    pub early: Points,
    /// These are read from the tail.
    pub late: Points,
}

impl PartedPoints {
    /// Parts some `points`, if any of them is within the `span` of a tail.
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
        for (index, share) in (points.len()..).zip(SHARED_DELAYS) {
            let shared = InteriorPoint {
                index,
                x: 0.0,
                depth: share * span.onset,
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
        let ours = shared_values(&self.early, &evolved.columns[0]);
        let theirs = shared_values(&self.late, &tail.columns[0]);
        largest(ours.zip(theirs).map(|(ours, theirs)| ours - theirs))
    }
}

/// The values of a `column` at those of the `points` that the two parts share.
fn shared_values(points: &Points, column: &[f64]) -> impl Iterator<Item = f64> {
    let values = points.interior.iter().zip(column);
    values
        .filter(|(point, _)| point.index >= points.len())
        .map(|(_, &value)| value)
}
