//! A worldline that is given as a table of t, r and phi.
//!
//! Between its rows it is a polynomial through the nearest dozen. The force holds the third
//! derivative at the base point, in which rows that are close together amplify their own rounding.
//! So there the polynomial goes through every second row, or fewer, if that makes it more certain.
//! A second interpolant shows how certain.

mod rows;

use std::sync::Arc;

use self::rows::{Polynomials, Row, Rows, Selection};
use super::free_fall::FreeFall;
use super::{Acceleration, Event, Worldline};
use crate::error::{Result, require};
use crate::numerics::series::largest;

/// The interpolant goes through so many rows, and the second one through the next number.
const NODES: usize = 12;
const ROUGHER_NODES: usize = 10;
/// At the base point the second interpolant is the one that differs most, of those through so many.
const RIVAL_NODES: [usize; 3] = [10, 11, 13];
/// A longer stride may move the third derivative by so many times its doubt at a shorter one.
/// It may miss the rows that it skips by so many times as much as a stride of 2 does.
const MOST_CHANGE: f64 = 10.0;
const FEWEST_ROWS: usize = 13;
/// A base point needs so many rows before it.
const FEWEST_ROWS_BEFORE: usize = 6;
/// The polynomial of the base point serves for so many of its own intervals.
const RECENT_INTERVALS: usize = 3;

/// A worldline from a table, with a base point on it.
///
/// Before its first row it goes on as the geodesic that is tangent there.
///
/// ```
/// use nullcone::{Tabulated, Worldline};
///
/// let rows = Vec::from_iter((0..100).map(f64::from).map(|t| [t, 10.0, 0.05 * t]));
/// let worldline = Tabulated::new(&rows)?.at(80.5)?;
/// assert!((worldline.event(20.0).angle - 1.0).abs() < 1e-12);
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Tabulated {
    own: Interpolant,
    rougher: Interpolant,
}

/// One way to fill in a table.
#[derive(Clone, Debug)]
struct Interpolant {
    rows: Arc<Rows>,
    selection: Selection,
    /// The geodesic before the first row.
    earlier: Arc<FreeFall>,
    base: Base,
}

/// The worldline about its base point.
#[derive(Clone, Debug)]
struct Base {
    time: f64,
    polynomials: Polynomials,
    /// They serve up to this lag.
    last_lag: f64,
}

impl Tabulated {
    /// The worldline through these `rows` of `[t, r, phi]`, with its base point at the last.
    ///
    /// The times must rise, but need not be evenly spaced. phi may be reduced by whole turns.
    pub fn new(rows: &[[f64; 3]]) -> Result<Self> {
        require!(
            rows.len() >= FEWEST_ROWS,
            "a worldline needs at least {FEWEST_ROWS} rows, since the force depends on its third \
             derivative, but this has {}; add more",
            rows.len()
        );
        let rows = Arc::new(Rows::new(rows)?);
        let [own, rougher] = bases_at(&rows, rows.last().time);
        Ok(Self {
            own: Interpolant::new(&rows, NODES, own)?,
            rougher: Interpolant::new(&rows, ROUGHER_NODES, rougher)?,
        })
    }

    /// The same worldline, with its base point at this `time` of the table.
    ///
    /// Rows after the base point make its force more accurate.
    pub fn at(&self, time: f64) -> Result<Self> {
        let rows = &self.own.rows;
        let (earliest, latest) = (rows.0[FEWEST_ROWS_BEFORE].time, rows.last().time);
        require!(
            (earliest..=latest).contains(&time),
            "a base point needs {FEWEST_ROWS_BEFORE} rows before it, so `at` must lie between \
             {earliest} and {latest}, not at {time}"
        );
        let mut moved = self.clone();
        [moved.own.base, moved.rougher.base] = bases_at(rows, time);
        Ok(moved)
    }

    /// The time of the base point.
    pub fn time(&self) -> f64 {
        self.own.base.time
    }
}

/// The base point at a `time`, by the interpolant itself and by the rougher one.
fn bases_at(rows: &Rows, time: f64) -> [Base; 2] {
    let Candidate {
        stride,
        own,
        mut rival,
    } = best_candidate(rows, time);
    // Both must pass through one base radius, so that they can share their modes.
    rival.radius[0] = own.radius[0];
    // The rougher one goes back to every row at once, so it shows whatever the stride has skipped.
    [(own, stride), (rival, 1)].map(|(polynomials, stride)| Base {
        time,
        polynomials,
        last_lag: time - recent_rows(rows, time, stride)[0].time,
    })
}

/// The rows that the polynomial of a base point at a `time` stands for, if it has this `stride`.
fn recent_rows(rows: &Rows, time: f64, stride: usize) -> &[Row] {
    let last = rows.index_at(time);
    &rows.0[last.saturating_sub(RECENT_INTERVALS * stride)..=last]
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

    fn doubt(&self) -> f64 {
        self.own.distance_to(&self.rival)
    }
}

impl Interpolant {
    fn new(rows: &Arc<Rows>, count: usize, base: Base) -> Result<Self> {
        let (selection, start) = (Selection { count, stride: 1 }, rows.first().time);
        let first = rows.about(start, selection).event(0.0);
        require!(
            first.proper_rate() > 0.0,
            "the worldline is not slower than light at its first row, t = {start}; check its units, \
             which are G = c = M = 1, or give more rows there"
        );
        let earlier =
            FreeFall::tangent_to(first).map_err(|error| error.within("before the first row, "))?;
        Ok(Self {
            rows: Arc::clone(rows),
            selection,
            earlier: Arc::new(earlier),
            base,
        })
    }

    fn lag_of_first_row(&self) -> f64 {
        self.base.time - self.rows.first().time
    }
}

impl Worldline for Interpolant {
    fn event(&self, lag: f64) -> Event {
        let (base, time) = (&self.base, self.base.time - lag);
        if (0.0..=base.last_lag).contains(&lag) {
            return base.polynomials.event(lag);
        }
        // Nothing is known after the last row.
        if time > self.rows.last().time {
            return Event::new(f64::NAN, f64::NAN, f64::NAN, f64::NAN);
        }
        let (mut event, phi) = if lag > self.lag_of_first_row() {
            (
                self.earlier.event(lag - self.lag_of_first_row()),
                self.rows.first().phi,
            )
        } else {
            let polynomials = self.rows.about(time, self.selection);
            (polynomials.event(0.0), polynomials.phi[0])
        };
        event.angle += base.polynomials.phi[0] - phi;
        event
    }

    fn outermost_radius(&self) -> f64 {
        largest(self.rows.0.iter().map(|row| row.radius)).max(self.earlier.outermost_radius())
    }

    fn period(&self) -> f64 {
        self.lag_of_first_row().max(self.earlier.period())
    }

    fn acceleration(&self) -> Option<Acceleration> {
        Some(self.base.polynomials.acceleration())
    }

    fn breaks(&self) -> Vec<f64> {
        vec![self.lag_of_first_row()]
    }
}

impl Worldline for Tabulated {
    /// After the last row every field is NaN.
    fn event(&self, lag: f64) -> Event {
        self.own.event(lag)
    }

    fn outermost_radius(&self) -> f64 {
        self.own.outermost_radius()
    }

    fn period(&self) -> f64 {
        self.own.period()
    }

    fn acceleration(&self) -> Option<Acceleration> {
        self.own.acceleration()
    }

    fn breaks(&self) -> Vec<f64> {
        self.own.breaks()
    }

    fn alternative(&self) -> Option<&dyn Worldline> {
        Some(&self.rougher)
    }
}
