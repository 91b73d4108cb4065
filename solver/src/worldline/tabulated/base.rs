//! The polynomials that interpolate a tabulated worldline near its base point.
//!
//! The self-force depends on the third derivative at the base point, which amplifies the round-off
//! of closely spaced rows. The polynomial there may therefore use only every n-th row (a *stride*
//! of n), if that lowers its error. A polynomial through a different number of rows estimates the
//! error.

use super::rows::{Polynomials, Row, Rows, Selection};

/// The number of table rows that the main interpolating polynomial goes through.
pub const NODES: usize = 12;
/// The numbers of rows tried for the alternative polynomial at the base point. The one that differs
/// most from the main polynomial gives the error estimate.
const ALTERNATIVE_NODES: [usize; 3] = [10, 11, 13];
/// The least number of rows in a table, which is the largest of `ALTERNATIVE_NODES`.
pub const FEWEST_ROWS: usize = 13;
/// The factor in two tests of a longer stride between rows. The third derivative may change by
/// `MOST_CHANGE` times its uncertainty at a shorter stride. The residual at the skipped rows may be
/// `MOST_CHANGE` times the residual at a stride of 2.
const MOST_CHANGE: f64 = 10.0;
/// The number of strides before the base point over which the base point's polynomial is used.
const RECENT_INTERVALS: usize = 3;

/// The polynomials for r(t) and phi(t) about the base point of a tabulated worldline.
#[derive(Clone, Debug)]
pub struct Base {
    pub time: f64,
    pub polynomials: Polynomials,
    /// The longest time before the base point at which its `polynomials` are used.
    pub last_lag: f64,
}

/// The polynomials at one base point, for the main interpolant and for the rougher one that checks
/// it.
pub struct Bases {
    pub own: Base,
    pub rougher: Base,
}

impl Bases {
    pub fn at(rows: &Rows, time: f64) -> Self {
        let Candidate {
            stride,
            own,
            mut alternative,
        } = best_candidate(rows, time);
        // Both interpolants must have the same base radius, so that they can share their modes.
        alternative.radius[0] = own.radius[0];

        let base = |polynomials: Polynomials, stride: usize| Base {
            time,
            polynomials,
            last_lag: time - recent_rows(rows, time, stride)[0].time,
        };
        Self {
            own: base(own, stride),
            // The rougher interpolant returns to using every row as soon as possible, so it reveals
            // any motion that the stride has skipped.
            rougher: base(alternative, 1),
        }
    }
}

/// The rows in the range covered by the polynomial of a base point at `time`, for this `stride`.
fn recent_rows(rows: &Rows, time: f64, stride: usize) -> &[Row] {
    let last = rows.index_at(time);
    &rows.all()[last.saturating_sub(RECENT_INTERVALS * stride)..=last]
}

/// The polynomials about `time` whose stride gives the least uncertainty, among the strides that
/// still fit the rows they skip.
fn best_candidate(rows: &Rows, time: f64) -> Candidate {
    let mut best = Candidate::new(rows, time, 1);
    let (mut stride, mut noise) = (2, None);
    while rows.has_room_for(Selection {
        count: FEWEST_ROWS,
        stride,
    }) {
        let candidate = Candidate::new(rows, time, stride);
        let miss = candidate
            .own
            .largest_miss(time, recent_rows(rows, time, stride));
        if miss > MOST_CHANGE * *noise.get_or_insert(miss) {
            break;
        }
        // Widely spaced rows can miss a brief oscillation and still give a small uncertainty, so
        // the result must also agree with the best shorter stride.
        let is_consistent =
            candidate.own.distance_to(&best.own) <= MOST_CHANGE * best.uncertainty();
        if is_consistent && candidate.uncertainty() < best.uncertainty() {
            best = candidate;
        }
        // The stride grows by about a third each time.
        stride += stride.div_ceil(3);
    }
    best
}

/// The polynomials about a base point for one stride between rows, with the alternative polynomials
/// (through another number of rows) that differ most from them.
struct Candidate {
    stride: usize,
    own: Polynomials,
    alternative: Polynomials,
}

impl Candidate {
    fn new(rows: &Rows, time: f64, stride: usize) -> Self {
        let through = |count: usize| rows.about(time, Selection { count, stride });
        let own = through(NODES);
        let mut alternatives = ALTERNATIVE_NODES.map(through);
        alternatives.sort_by(|one, other| own.distance_to(one).total_cmp(&own.distance_to(other)));
        let [.., alternative] = alternatives;
        Self {
            stride,
            own,
            alternative,
        }
    }

    /// The error estimate: the difference between the third derivatives of the main and the
    /// alternative polynomials.
    fn uncertainty(&self) -> f64 {
        self.own.distance_to(&self.alternative)
    }
}
