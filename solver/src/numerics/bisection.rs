//! Bisection for the point at which a condition changes from true to false.

/// Bisects for the last point at which the condition `holds` is true. The condition must be true at
/// `before` and false at `after`.
///
/// The bisection stops when the bracket is no wider than `gap`, or cannot be halved in doubles.
pub fn last_where(mut before: f64, mut after: f64, gap: f64, holds: impl Fn(f64) -> bool) -> f64 {
    loop {
        let middle = (before + after) / 2.0;
        if after - before <= gap || middle <= before || middle >= after {
            return before;
        }
        if holds(middle) {
            before = middle;
        } else {
            after = middle;
        }
    }
}
