//! The rows of a table, and the polynomials through a few of them.

use std::f64::consts::TAU;

use crate::error::{Result, require};
use crate::numerics::newton::taylor_coefficients;
use crate::numerics::series::{derivative, horner};
use crate::spacetime::schwarzschild::require_exterior;
use crate::worldline::{Acceleration, Event};

/// The largest ratio of the longest to the shortest time step for rows to count as evenly spaced.
const NEARLY_EVEN: f64 = 2.0;
/// The factor by which interpolation may amplify the round-off in the rows before other rows are
/// tried. It is about the amplification at the end of an evenly spaced table.
const MOST_AMPLIFICATION: f64 = 100.0;

#[derive(Clone, Copy, Debug)]
pub struct Row {
    pub time: f64,
    pub radius: f64,
    pub phi: f64,
}

#[derive(Debug)]
pub struct Rows(Vec<Row>);

/// The rows that one polynomial goes through: `count` of them, `stride` rows apart.
#[derive(Clone, Copy, Debug)]
pub struct Selection {
    pub count: usize,
    pub stride: usize,
}

/// r and phi about one time, as Taylor series in t.
#[derive(Clone, Debug)]
pub struct Polynomials {
    pub radius: Vec<f64>,
    pub phi: Vec<f64>,
}

impl Rows {
    /// Validates the `rows` of a table. If phi spans at most 2 pi, it is taken to have been reduced
    /// modulo 2 pi, and is unwrapped.
    pub fn new(rows: impl ExactSizeIterator<Item = Row> + Clone) -> Result<Self> {
        let angles = || rows.clone().map(|row| row.phi);
        let span = angles().fold(f64::MIN, f64::max) - angles().fold(f64::MAX, f64::min);

        let mut checked: Vec<Row> = Vec::with_capacity(rows.len());
        for Row {
            time,
            radius,
            mut phi,
        } in rows
        {
            require!(
                time.is_finite() && phi.is_finite(),
                "t and phi must be finite, not {time} and {phi}"
            );
            require_exterior("r", radius)
                .map_err(|error| error.within(&format!("at t = {time}, ")))?;
            if let Some(last) = checked.last() {
                require!(
                    time > last.time,
                    "the times of a worldline must rise from row to row, but t = {time} follows \
                     t = {}",
                    last.time
                );
                if span <= TAU {
                    phi += TAU * ((last.phi - phi) / TAU).round();
                }
            }
            checked.push(Row { time, radius, phi });
        }
        Ok(Self(checked))
    }

    pub fn all(&self) -> &[Row] {
        &self.0
    }

    pub fn first(&self) -> Row {
        self.0[0]
    }

    pub fn last(&self) -> Row {
        self.0[self.0.len() - 1]
    }

    /// The index of the last row at or before a `time`, or else of the first row.
    pub fn index_at(&self, time: f64) -> usize {
        self.0.partition_point(|row| row.time <= time).max(1) - 1
    }

    /// Whether there are enough rows for a `selection` about any time.
    pub fn has_room_for(&self, selection: Selection) -> bool {
        selection.count * selection.stride <= self.0.len()
    }

    fn selected(&self, first: usize, selection: Selection) -> impl Iterator<Item = &Row> + Clone {
        let rows = self.0[first..].iter().step_by(selection.stride);
        rows.take(selection.count)
    }

    /// The index at which a `selection` starts, for the interval after the row with this `index`.
    ///
    /// The selection is centred on that interval if possible. Next to a run of much closer rows,
    /// though, a polynomial through several of them would amplify their round-off by a high power
    /// of the ratio of the time steps. The selection is then shifted away from those rows.
    fn first_selected(&self, index: usize, selection: Selection) -> usize {
        let Selection { count, stride } = selection;
        let (room_before, room_after) = (index / stride, (self.0.len() - 1 - index) / stride);
        let centred = (count - 1 - room_after.min(count / 2)).min(room_before);
        let times = |before: usize| {
            let rows = self.selected(index - before * stride, selection);
            rows.map(|row| row.time)
        };
        if room_after == 0 || is_nearly_even(times(centred)) {
            return index - centred * stride;
        }

        let middle = (self.0[index].time + self.0[index + stride].time) / 2.0;
        let cost = |before: usize| {
            let amplification = lebesgue_function(&Vec::from_iter(times(before)), middle);
            amplification.max(MOST_AMPLIFICATION)
        };
        let mut best = (centred, cost(centred));
        let possible = (count - 1).saturating_sub(room_after)..=room_before.min(count - 2);
        for shift in 1..count {
            if best.1 == MOST_AMPLIFICATION {
                break;
            }
            let shifted = [centred.checked_sub(shift), Some(centred + shift)];
            for before in shifted.into_iter().flatten() {
                if possible.contains(&before) && cost(before) < best.1 {
                    best = (before, cost(before));
                }
            }
        }
        index - best.0 * stride
    }

    /// The polynomials through a `selection` of the rows about a `time`.
    pub fn about(&self, time: f64, selection: Selection) -> Polynomials {
        let index = self.index_at(time);
        let selected = self.selected(self.first_selected(index, selection), selection);

        // Interpolate the differences from the row at `index`, which reduces round-off.
        let series = |part: fn(&Row) -> f64| {
            let own = part(&self.0[index]);
            let points = selected
                .clone()
                .map(|row| (row.time - time, part(row) - own));
            let mut series = taylor_coefficients(points.collect());
            series[0] += own;
            series
        };
        Polynomials {
            radius: series(|row| row.radius),
            phi: series(|row| row.phi),
        }
    }
}

fn is_nearly_even(times: impl Iterator<Item = f64> + Clone) -> bool {
    let (mut shortest, mut longest) = (f64::INFINITY, 0.0);
    for (earlier, later) in times.clone().zip(times.skip(1)) {
        let step = later - earlier;
        (shortest, longest) = (step.min(shortest), step.max(longest));
    }
    longest <= NEARLY_EVEN * shortest
}

/// The Lebesgue function: the largest change in the interpolant at `time` that errors of size 1 at
/// the nodes `times` can cause.
fn lebesgue_function(times: &[f64], time: f64) -> f64 {
    let weight = |&own: &f64| {
        let others = times.iter().filter(|&&other| other != own);
        let factors = others.map(|other| (time - other) / (own - other));
        factors.product::<f64>().abs()
    };
    times.iter().map(weight).sum()
}

impl Polynomials {
    /// The largest residual, as a distance, of these polynomials at the `rows`. `time` is their
    /// expansion point. The result is at least the round-off of the rows.
    pub fn largest_miss(&self, time: f64, rows: &[Row]) -> f64 {
        let mut miss: f64 = 0.0;
        for row in rows {
            let in_radius = horner(&self.radius, row.time - time) - row.radius;
            let in_angle = horner(&self.phi, row.time - time) - row.phi;
            let rounding = f64::EPSILON * row.radius * (1.0 + row.phi.abs());
            miss = miss
                .max(in_radius.hypot(row.radius * in_angle))
                .max(rounding);
        }
        miss
    }

    /// The event a time `lag` before the polynomials' expansion point, with its azimuthal angle
    /// measured from there.
    pub fn event(&self, lag: f64) -> Event {
        Event::new(
            horner(&self.radius, -lag),
            lag * horner(&self.phi[1..], -lag),
            horner(&derivative(&self.radius), -lag),
            horner(&derivative(&self.phi), -lag),
        )
    }

    pub fn acceleration(&self) -> Acceleration {
        let (r, phi) = (&self.radius, &self.phi);
        Acceleration::new(2.0 * r[2], 2.0 * phi[2], 6.0 * r[3], 6.0 * phi[3])
    }

    /// The distance between the third-order Taylor coefficients of these polynomials and the
    /// `other` ones, combining r and r phi.
    pub fn distance_to(&self, other: &Self) -> f64 {
        let sideways = self.radius[0] * (self.phi[3] - other.phi[3]);
        sideways.hypot(self.radius[3] - other.radius[3])
    }
}
