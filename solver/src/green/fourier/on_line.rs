//! Fourier transforms of any potential's modes, from the time domain.
//!
//! The decay rate of the ring-down is not known for a general potential. Each transform is
//! therefore taken with two window lengths, and the evolution is lengthened until the two agree.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::samples::{
    PERIODS, SHORTER_WINDOW, TimeSamples, WINDOW_PER_ECHO_DELAY, frequency_behind_front, range_of,
    shortest_echo,
};
use crate::error::{Error, Result, require};
use crate::green::barrier::Barrier;
use crate::numerics::quadrature::{PANEL_NODES, PANEL_PHASE};
use crate::wave::problem::coordinates::Sides;
use crate::wave::problem::potential::Potential;
use crate::wave::problem::profile::PotentialProfile;
use crate::wave::solve::solver::Solver;

/// The time that the first window allows for the ring-down, in units of the barrier's length scale.
const RINGING_LENGTHS: f64 = 200.0;
/// The largest width of a quadrature panel, in units of the barrier's length scale.
const PANEL_LENGTHS: f64 = 5.0;
/// The largest number of times that the window's length is doubled.
const MOST_DOUBLINGS: usize = 5;
/// The relative tolerance between the transforms with the full and the shorter window.
const RELATIVE_AGREEMENT: f64 = 1e-8;
/// The absolute tolerance added to the relative one, in units of the barrier's length scale.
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
        let past_ringing = WINDOW_PER_ECHO_DELAY / SHORTER_WINDOW * (echo + barrier.echo)
            + RINGING_LENGTHS * barrier.length;
        let mut length = past_ringing.max(PERIODS * TAU / lowest);

        let between = Sides::between(base, field);
        let integral_of_u =
            PotentialProfile::new(potential, base, between)?.integral_of_u(base, field);
        for _ in 0..=MOST_DOUBLINGS {
            let shortest = shortest_echo(potential, base, arrival + length)?;
            let widest = |depth: f64| {
                let fastest =
                    highest + barrier.frequency + frequency_behind_front(integral_of_u, depth);
                (PANEL_PHASE / fastest)
                    .min(PANEL_LENGTHS * barrier.length)
                    .min(shortest)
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

    /// The Fourier transforms of the sampled `values`, or `None` if the shorter window changes any
    /// of them by more than the tolerance.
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

/// Substitute barrier scales for a constant `potential`. The position is the `base` point, and the
/// length is the reciprocal of the `lowest` nonzero frequency, or 1 if there is none.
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
