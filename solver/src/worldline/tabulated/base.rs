//! The polynomials of a table about its base point.
//!
//! The force holds the third derivative at the base point, in which rows that are close together
//! amplify their own rounding. So there the polynomial goes through every second row, or fewer, if
//! that makes it more certain. A rival through another number of rows shows how certain.

use super::rows::{Polynomials, Row, Rows, Selection};

/// The interpolant goes through so many rows.
pub const NODES: usize = 12;
/// At the base point the second interpolant is the one that differs most, of those through so many.
const RIVAL_NODES: [usize; 3] = [10, 11, 13];
/// A table needs as many rows as the largest of those.
pub const FEWEST_ROWS: usize = 13;
/// A longer stride may move the third derivative by so many times its doubt at a shorter one.
/// It may miss the rows that it skips by so many times as much as a stride of 2 does.
const MOST_CHANGE: f64 = 10.0;
/// The polynomial of the base point serves for so many of its own intervals.
const RECENT_INTERVALS: usize = 3;

/// The worldline about its base point.
#[derive(Clone, Debug)]
pub struct Base {
    pub time: f64,
    pub polynomials: Polynomials,
    /// They serve up to this lag.
    pub last_lag: f64,
}

/// One base point, by the interpolant itself and by the rougher one.
pub struct Bases {
    pub own: Base,
    pub rougher: Base,
}

impl Bases {
    /// The base point at a `time` among the `rows`.
    pub fn at(rows: &Rows, time: f64) -> Self {
        let Candidate {
            stride,
            own,
            mut rival,
        } = best_candidate(rows, time);
        // Both must pass through one base radius, so that they can share their modes.
        rival.radius[0] = own.radius[0];

        let base = |polynomials: Polynomials, stride: usize| Base {
            time,
            polynomials,
            last_lag: time - recent_rows(rows, time, stride)[0].time,
        };
        Self {
            own: base(own, stride),
            // This one goes back to every row at once, so it shows whatever the stride has skipped.
            rougher: base(rival, 1),
        }
    }
}

/// The rows that the polynomial of a base point at a `time` stands for, if it has this `stride`.
fn recent_rows(rows: &Rows, time: f64, stride: usize) -> &[Row] {
    let last = rows.index_at(time);
    &rows.all()[last.saturating_sub(RECENT_INTERVALS * stride)..=last]
}

/// The most certain polynomials about a `time`, among those that pass through the rows they skip.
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
        // Rows that are far apart can miss a wiggle altogether, and then agree among themselves.
        let is_consistent = candidate.own.distance_to(&best.own) <= MOST_CHANGE * best.doubt();
        if is_consistent && candidate.doubt() < best.doubt() {
            best = candidate;
        }
        // The stride grows by about a third each time.
        stride += stride.div_ceil(3);
    }
    best
}

/// The polynomials about a base point from rows at one stride, and the rival that differs most.
struct Candidate {
    stride: usize,
    own: Polynomials,
    rival: Polynomials,
}

impl Candidate {
    fn new(rows: &Rows, time: f64, stride: usize) -> Self {
        let through = |count: usize| rows.about(time, Selection { count, stride });
        let own = through(NODES);
        let mut rivals = RIVAL_NODES.map(through);
        rivals.sort_by(|one, other| own.distance_to(one).total_cmp(&own.distance_to(other)));
        let [.., rival] = rivals;
        Self { stride, own, rival }
    }

    /// How far the rival is from its own polynomials, in their third derivatives.
    fn doubt(&self) -> f64 {
        self.own.distance_to(&self.rival)
    }
}
