//! One mode that an observer sees, at given points.

use super::Observer;
use crate::error::{Error, Result, require, require_tolerance};
use crate::numerics::runs::Runs;
use crate::numerics::series::largest;
use crate::radial::branch_cut::LATEST;
use crate::spacetime::schwarzschild::{FARTHEST, spacetime};
use crate::wave::distant::points::DistantPoint;
use crate::wave::distant::{DistantRun, LEAST_PATCH_ERROR};
use crate::wave::initial_data::readout::PointReadout;
use crate::wave::problem::coordinates::{Null, Side};
use crate::wave::problem::derivative::{BothPoints, Derivative, LocalCoefficients};
use crate::wave::problem::potential::{Potential, taylor};
use crate::wave::problem::quantities::Samples;
use crate::wave::problem::radial_map::Position;
use crate::wave::solve::solution::Solution;
use crate::wave::solve::solver::Solver;

/// The initial error target of each polynomial patch, as a fraction of the tolerance.
const FRACTION_OF_TOLERANCE: f64 = 0.03;
/// The factor by which a patch's error target is lowered for each order of derivative sampled.
const FRACTION_PER_DERIVATIVE: f64 = 0.1;
/// The largest error target of a patch, which must resolve the mode however loose the tolerance is.
const LOOSEST: f64 = 1e-5;
/// The number of copies of each sampled quantity in memory: one for the main run, one for the run
/// that estimates its error.
const COPIES_OF_SAMPLES: f64 = 2.0;
/// The value of the mode g on the light cone.
const ON_FRONT: f64 = 0.5;

/// A requested field point that lies on or inside the observer's past light cone.
struct InteriorPoint {
    /// The index of the point in the caller's list.
    index: usize,
    depth: f64,
    position: Position,
    on_line: DistantPoint,
}

impl Observer {
    /// The mode g that the observer sees, and its `derivatives` at a fixed lag (time before the
    /// base point), at points `(depth, position)`: the time behind the light cone, and r or x.
    ///
    /// The `potential` must be a built-in one, since its exact late-time tail is needed. g is 1/2
    /// at depth 0, and 0 at a negative depth. The tolerance has the sense of [`Solver::tolerance`],
    /// and is checked by a second run in the same way.
    ///
    /// ```
    /// use nullcone::{Observer, Position, Zerilli};
    ///
    /// let points = [(5.0, Position::Radius(6.0))];
    /// let mode = Observer::at_infinity().mode(&Zerilli::new(2)?, &points, &[])?;
    /// assert!((mode.values()[0] + 0.16156803037948).abs() < 1e-10);
    /// # Ok::<(), nullcone::Error>(())
    /// ```
    pub fn mode(
        &self,
        potential: &dyn Potential,
        points: &[(f64, Position)],
        derivatives: &[Derivative],
    ) -> Result<Solution> {
        let tolerance = self.tolerance.unwrap_or(Solver::DEFAULT_TOLERANCE);
        require_tolerance(tolerance)?;
        let derivatives = [&[Derivative::NONE], derivatives].concat();
        let quantities = &Derivative::quantities_for(&derivatives);
        require!(
            !derivatives.iter().any(|derivative| derivative.is_in_base()),
            "an observer has no x0 or r0 to differentiate in; use t, x and r"
        );
        let limits = self.control.limits();
        limits.check_l(potential.multipole().unwrap_or(0))?;
        limits.check_points(
            points.len() as f64,
            COPIES_OF_SAMPLES * quantities.len() as f64,
        )?;

        let behind = self.points_behind_front(points)?;
        let places = Vec::from_iter(behind.iter().map(|point| point.on_line));
        let reading = PointReadout {
            potential,
            quantities,
        };
        let (samples, error) = self.checked_samples(reading, &places, tolerance)?;

        let mut columns = vec![vec![0.0; points.len()]; derivatives.len()];
        for (slot, point) in behind.iter().enumerate() {
            let at = surroundings(potential, point.on_line.x, point.position);
            for (column, &derivative) in columns.iter_mut().zip(&derivatives) {
                column[point.index] = assemble(derivative, &at, reading, samples.at(slot))?;
            }
            if point.depth == 0.0 {
                // The first column is the mode g itself.
                columns[0][point.index] = ON_FRONT;
            }
        }
        Ok(Solution {
            derivatives,
            columns,
            check: Vec::new(),
            error,
            plan: None,
            collocated_depth: f64::INFINITY,
        })
    }

    /// Validates all the `points` (depth behind the light cone, r or x), and returns those on or
    /// inside the light cone.
    fn points_behind_front(&self, points: &[(f64, Position)]) -> Result<Vec<InteriorPoint>> {
        let mut behind = Vec::new();
        for (index, &(depth, position)) in points.iter().enumerate() {
            let on_line = self.place(depth, position)?;
            if depth >= 0.0 {
                behind.push(InteriorPoint {
                    index,
                    depth,
                    position,
                    on_line,
                });
            }
        }
        Ok(behind)
    }

    /// The null coordinates of the point at this `depth` behind the light cone, and at this radial
    /// `position`.
    fn place(&self, depth: f64, position: Position) -> Result<DistantPoint> {
        require!(
            depth.abs() <= LATEST,
            "the depth must be finite and at most {LATEST:e}, not {depth:?}"
        );
        let x = match position {
            Position::Radius(radius) => spacetime().0.tortoise("r", radius)?,
            Position::Tortoise(x) => {
                require!(
                    x.abs() <= FARTHEST,
                    "x must be finite and at most {FARTHEST:e} in size, not {x:?}"
                );
                x.into()
            }
        };

        // `along` is the null coordinate that runs along the light cone. The echo from the barrier
        // lies where it is small, so it is computed from x in double-double.
        let along = (depth - x * (2.0 * self.side.sign())).hi();
        let place = match self.side {
            Side::Left => Null { a: depth, b: along },
            Side::Right => Null { a: along, b: depth },
        };
        Ok(DistantPoint { place, x: x.hi() })
    }

    /// Samples the mode, tightening the accuracy until two runs of different accuracy agree to the
    /// `tolerance`. Returns the samples and their error.
    fn checked_samples(
        &self,
        reading: PointReadout,
        places: &[DistantPoint],
        tolerance: f64,
    ) -> Result<(Samples, f64)> {
        let order = reading.quantities.highest_order() as i32;
        let first = FRACTION_OF_TOLERANCE * FRACTION_PER_DERIVATIVE.powi(order) * tolerance;
        let mut accuracy = first.min(LOOSEST);
        loop {
            let runs = Runs::make(|is_check| {
                let distant = DistantRun::new(reading.potential, self.side, accuracy, is_check)?;
                distant.samples(reading, places, &self.control)
            })?;
            let error = scaled_difference(&runs, places.len(), reading.quantities.len());
            if error <= tolerance {
                return Ok((runs.run, error));
            }
            if accuracy <= LEAST_PATCH_ERROR || error.is_nan() {
                return Err(Error::Inaccurate(format!(
                    "round-off keeps the two runs of the observer's mode {error:.1e} apart; use \
                     `tolerance = {:.0e}` or more",
                    2.0 * error
                )));
            }
            accuracy *= FRACTION_OF_TOLERANCE * tolerance / error;
        }
    }
}

/// The largest difference between the main run and its error-checking run, over all `quantities`
/// and `points`. Each difference is divided by the larger of 1 and that quantity's greatest
/// magnitude.
fn scaled_difference(runs: &Runs<Samples>, points: usize, quantities: usize) -> f64 {
    largest((0..quantities).map(|quantity| {
        let own = |slot: usize| runs.run.at(slot)[quantity];
        let difference = |slot: usize| own(slot) - runs.check.at(slot)[quantity];
        largest((0..points).map(difference)) / largest((0..points).map(own)).max(1.0)
    }))
}

/// The potential U and lapse f at a field point. The base point's are left at their defaults, since
/// an observer's mode has no derivatives in the base point.
fn surroundings(potential: &dyn Potential, x: f64, position: Position) -> BothPoints {
    let [value, potential_slope] = taylor(potential, x);
    BothPoints {
        field: LocalCoefficients {
            potential: value,
            potential_slope,
            lapse: spacetime().0.lapse(position),
        },
        base: LocalCoefficients::default(),
    }
}

fn assemble(
    derivative: Derivative,
    at: &BothPoints,
    reading: PointReadout,
    samples: &[f64],
) -> Result<f64> {
    let mut sampled = |quantity| samples[reading.quantities.position(quantity)];
    // No derivative is in the base radius r0, so the lapse of the base point is given as 1.
    let divisor = derivative.divisor(at.field.lapse.value, 1.0);
    let value = derivative.assemble(at, &mut sampled) / divisor;
    require!(
        divisor.is_normal() && value.is_finite(),
        "g_{derivative} is past the range of a double where f is so small; differentiate in x"
    );
    Ok(value)
}
