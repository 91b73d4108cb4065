//! Fourier transforms of any potential's modes, from the time domain.
//!
//! Nothing is known here of how fast the mode rings down. So each transform is taken under two
//! windows, and the evolution is made longer until they agree.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::samples::{
    PERIODS, SHORTER_WINDOW, TimeSamples, WAITS_FOR_ECHO, briefest_echo, frequency_behind_front,
    range_of,
};
use crate::error::{Error, Result, require};
use crate::green::barrier::Barrier;
use crate::numerics::quadrature::{PANEL_NODES, PANEL_PHASE};
use crate::wave::problem::coordinates::Sides;
use crate::wave::problem::potential::Potential;
use crate::wave::problem::profile::PotentialProfile;
use crate::wave::solve::solver::Solver;

/// The first window is so many lengths of the barrier long, and no panel is wider than the next.
const RINGING_LENGTHS: f64 = 200.0;
const PANEL_LENGTHS: f64 = 5.0;
/// The window is doubled at most so many times.
const MOST_DOUBLINGS: usize = 5;
/// The two windows must agree to this share of the transform, plus the next share of the barrier's
/// length.
const RELATIVE_AGREEMENT: f64 = 1e-8;
const ABSOLUTE_AGREEMENT: f64 = 1e-10;

impl Solver {
    /// `integral g exp(i omega t) dt` between the tortoise coordinates `base` and `field`, for any
    /// stable potential and at each of these `frequencies`.
    ///
    /// The evolution goes on until a window that is a fifth shorter changes no transform by more
    /// than 1e-8 of itself. Compare [`frequency_green`](crate::frequency_green).
    pub fn fourier_transform_on_line(
        &self,
        potential: &dyn Potential,
        base: f64,
        field: f64,
        frequencies: &[f64],
    ) -> Result<Vec<Complex64>> {
        require!(
            base.is_finite() && field.is_finite(),
            "x0 and x must be finite, not {base} and {field}"
        );
        let (lowest, highest) = range_of(frequencies)?.into_inner();
        if frequencies.is_empty() {
            return Ok(Vec::new());
        }

        let barrier = match Barrier::find(potential)? {
            Some(barrier) => barrier,
            None => scales_of_flat(potential, base, lowest),
        };
        let arrival = (field - base).abs();
        let echo = (base - barrier.place).abs() + (field - barrier.place).abs() - arrival;
        let past_ringing = WAITS_FOR_ECHO / SHORTER_WINDOW * (echo + barrier.echo)
            + RINGING_LENGTHS * barrier.length;
        let mut length = past_ringing.max(PERIODS * TAU / lowest);

        let between = Sides::between(base, field);
        let integral_of_u =
            PotentialProfile::new(potential, base, between)?.integral_of_u(base, field);
        for _ in 0..=MOST_DOUBLINGS {
            let briefest = briefest_echo(potential, base, arrival + length)?;
            let widest = |depth: f64| {
                let fastest =
                    highest + barrier.frequency + frequency_behind_front(integral_of_u, depth);
                (PANEL_PHASE / fastest)
                    .min(PANEL_LENGTHS * barrier.length)
                    .min(briefest)
            };
            let count = PANEL_NODES as f64 * length / widest(length);
            self.control.limits().check_points(count, 1.0)?;

            let samples = TimeSamples::in_panels(field, arrival, length, widest);
            let solution = self.solve(potential, &samples.points_on_line(base))?;
            let slack = ABSOLUTE_AGREEMENT * barrier.length;
            if let Some(settled) =
                self.if_settled(&samples, solution.values(), frequencies, slack)?
            {
                return Ok(settled);
            }
            length *= 2.0;
        }
        Err(Error::Inaccurate(format!(
            "the mode has not died away near one of these frequencies at t = {:.1e}, so its \
             transform has not settled; leave out `time_domain` to use the radial equation",
            length / 2.0
        )))
    }

    /// The transforms of some `values`, if the shorter window gives the same.
    fn if_settled(
        &self,
        samples: &TimeSamples,
        values: &[f64],
        frequencies: &[f64],
        slack: f64,
    ) -> Result<Option<Vec<Complex64>>> {
        let mut transforms = Vec::new();
        for &frequency in frequencies {
            self.control.check()?;
            let whole = samples.transform(values, frequency, 1.0);
            let shorter = samples.transform(values, frequency, SHORTER_WINDOW);
            if (whole - shorter).norm() > RELATIVE_AGREEMENT * whole.norm() + slack {
                return Ok(None);
            }
            transforms.push(whole);
        }
        Ok(Some(transforms))
    }
}

/// What stands in for the barrier of a flat `potential`, which has none. It lies at the `base`
/// point, and takes its length from the `lowest` frequency that is not zero, if there is one.
fn scales_of_flat(potential: &dyn Potential, base: f64, lowest: f64) -> Barrier {
    Barrier {
        place: base,
        length: if lowest.is_finite() {
            lowest.recip()
        } else {
            1.0
        },
        frequency: potential.value(base).abs().sqrt(),
        echo: 0.0,
        round_trip: 0.0,
        has_cavity: false,
    }
}
