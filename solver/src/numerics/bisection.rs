//! The place at which a condition stops holding.

/// The last place at which a condition `holds`, between a place `before` that and one `after`.
///
/// It is found to within a `gap`, or else to the last bit.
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
