//! A worldline that is given as a table of t, r and phi.
//!
//! Between its [`rows`], the worldline is the polynomial through the nearest 12. A separate
//! polynomial is used near the [`base`] point. A second, rougher interpolant estimates the error.

mod base;
mod rows;

use std::sync::Arc;

use self::base::{Base, Bases, FEWEST_ROWS, NODES};
use self::rows::{Row, Rows, Selection};
use super::free_fall::FreeFall;
use super::{Acceleration, Event, Waypoint, Worldline};
use crate::error::{Result, require};
use crate::numerics::series::largest;

/// The number of rows that the rougher interpolant, used for the error estimate, goes through.
const ROUGHER_NODES: usize = 10;
/// The number of rows that a base point needs before it.
const FEWEST_ROWS_BEFORE: usize = 6;

/// A worldline from a table, with a base point on it.
///
/// Before the table's first row, the worldline continues as the geodesic that is tangent there.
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

/// One piecewise-polynomial interpolant of a tabulated worldline.
#[derive(Clone, Debug)]
struct Interpolant {
    rows: Arc<Rows>,
    selection: Selection,
    /// The geodesic that continues the worldline to times before the first row.
    earlier: Arc<FreeFall>,
    base: Base,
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
        let named = rows
            .iter()
            .map(|&[time, radius, phi]| Row { time, radius, phi });
        let rows = Arc::new(Rows::new(named)?);
        let Bases { own, rougher } = Bases::at(&rows, rows.last().time);
        Ok(Self {
            own: Interpolant::new(&rows, NODES, own)?,
            rougher: Interpolant::new(&rows, ROUGHER_NODES, rougher)?,
        })
    }

    /// The same worldline, with its base point at this `time` of the table.
    ///
    /// Rows after the base point make the self-force there more accurate.
    pub fn at(&self, time: f64) -> Result<Self> {
        let rows = &self.own.rows;
        let (earliest, latest) = (rows.all()[FEWEST_ROWS_BEFORE].time, rows.last().time);
        require!(
            (earliest..=latest).contains(&time),
            "a base point needs {FEWEST_ROWS_BEFORE} rows before it, so `at` must lie between \
             {earliest} and {latest}, not at {time}"
        );
        let bases = Bases::at(rows, time);
        let mut moved = self.clone();
        moved.own.base = bases.own;
        moved.rougher.base = bases.rougher;
        Ok(moved)
    }

    /// The time of the base point.
    pub fn time(&self) -> f64 {
        self.own.base.time
    }
}

impl Interpolant {
    fn new(rows: &Arc<Rows>, count: usize, base: Base) -> Result<Self> {
        let (selection, start) = (Selection { count, stride: 1 }, rows.first().time);
        let first = rows.about(start, selection).event(0.0);
        require!(
            first.proper_rate() > 0.0,
            "the worldline is not slower than light at its first row, t = {start}; check its \
             units, which are G = c = M = 1, or give more rows there"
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
            return Event::UNKNOWN;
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
        largest(self.rows.all().iter().map(|row| row.radius)).max(self.earlier.outermost_radius())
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

    fn waypoints(&self) -> Vec<Waypoint> {
        let (time, phi) = (self.base.time, self.base.polynomials.phi[0]);
        let earlier = self.rows.all()[..=self.rows.index_at(time)].iter().rev();
        earlier
            .map(|row| Waypoint::new(time - row.time, row.radius, phi - row.phi))
            .collect()
    }
}

impl Worldline for Tabulated {
    /// The event at a `lag` (time before the base point). Every field is NaN for a time after the
    /// table's last row.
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

    fn waypoints(&self) -> Vec<Waypoint> {
        self.own.waypoints()
    }

    fn clock(&self) -> Option<([u64; 2], f64)> {
        Some(([0, Arc::as_ptr(&self.own.rows).addr() as u64], self.time()))
    }

    fn alternative(&self) -> Option<&dyn Worldline> {
        Some(&self.rougher)
    }
}
