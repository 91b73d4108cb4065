//! Fourier transforms of modes, from the time domain.
//!
//! The decay rate of the ring-down is not known for a general potential. Each transform is
//! therefore taken with two window lengths, and the evolution is lengthened until the two agree.

mod samples;

use std::f64::consts::TAU;

use num_complex::Complex64;

use self::samples::{TimeSamples, frequency_behind_front, range_of, shortest_echo};
use crate::error::{Error, Result, require};
use crate::numerics::quadrature::{PANEL_NODES, PANEL_PHASE};
use crate::radial::barrier::Barrier;
use crate::spacetime::schwarzschild::{require_exterior, spacetime, tortoise};
use crate::wave::problem::coordinates::Sides;
use crate::wave::problem::potential::Potential;
use crate::wave::problem::profile::PotentialProfile;
use crate::wave::problem::radial_map::Position;
use crate::wave::solve::solver::Solver;

/// The number of periods of the lowest frequency that a window spans.
const PERIODS: f64 = 20.0;
/// The length of a second window as a fraction of the first. Comparing the two transforms estimates
/// the error due to the window.
const SHORTER_WINDOW: f64 = 0.8;
/// The window's length per unit delay of the echo from the barrier. The window is flat for its
/// first fifth, which must contain the echo's arrival.
const WINDOW_PER_ECHO_DELAY: f64 = 5.0;
/// With an exact tail, omega = 0 gets the window of the frequency `STATIC_RADIANS / max(|x|, |x0|)`.
/// That window leaves out 1e-11 of the slowest tail.
const STATIC_RADIANS: f64 = 1e-4;
/// The largest panel in an exact tail, as a fraction of the time since the wavefront arrived.
const FRACTION_OF_DEPTH: f64 = 0.25;
/// The largest panel in an exact tail, as a fraction of the window's length.
const FRACTION_OF_WINDOW: f64 = 0.125;
/// A lower bound on the grid cells per unit area in the null coordinates a and b, for any grid that
/// crosses the barrier.
const LEAST_CELLS_PER_AREA: f64 = 4.0;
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
    /// `integral g exp(i omega t) dt` of a black hole's mode at each of these `frequencies`.
    ///
    /// This is [`fourier_transform_on_line`](Self::fourier_transform_on_line) between two radii.
    pub fn fourier_transform(
        &self,
        potential: &dyn Potential,
        base_radius: f64,
        radius: f64,
        frequencies: &[f64],
    ) -> Result<Vec<Complex64>> {
        let (base, field) = match (potential.spacetime(), potential.core()) {
            (Some(own), Some(_)) => (
                own.0.tortoise("r0", base_radius)?.hi(),
                own.tortoise(radius)?,
            ),
            _ => {
                require_schwarzschild(potential, base_radius, radius)?;
                (tortoise(base_radius), tortoise(radius))
            }
        };
        self.fourier_transform_on_line(potential, base, field, frequencies)
    }

    /// `integral g exp(i omega t) dt` between the tortoise coordinates `base` and `field`, for any
    /// stable potential and at each of these `frequencies`.
    ///
    /// One evolution serves all the frequencies. It runs for 20 periods of the lowest, and ends in a
    /// smooth window. It goes on until a window that is a fifth shorter changes no transform by more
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
        if potential.late_tail().is_none() || !frequencies.contains(&0.0) {
            return self.transforms(potential, [base, field], frequencies);
        }
        // At omega = 0 the whole tail contributes, so it has a far longer window of its own.
        let of_zero = self.transforms(potential, [base, field], &[0.0])?[0];
        let others = Vec::from_iter(frequencies.iter().copied().filter(|&omega| omega != 0.0));
        let mut transforms = self
            .transforms(potential, [base, field], &others)?
            .into_iter();
        let next = |&omega: &f64| {
            if omega == 0.0 {
                Some(of_zero)
            } else {
                transforms.next()
            }
        };
        Ok(frequencies.iter().filter_map(next).collect())
    }

    /// Computes the transforms at these `frequencies` from one evolution.
    fn transforms(
        &self,
        potential: &dyn Potential,
        [base, field]: [f64; 2],
        frequencies: &[f64],
    ) -> Result<Vec<Complex64>> {
        let (mut lowest, highest) = range_of(frequencies)?.into_inner();
        if frequencies.is_empty() {
            return Ok(Vec::new());
        }

        let barrier = match Barrier::find(potential)? {
            Some(barrier) => barrier,
            None => scales_of_flat(potential, base, lowest),
        };
        let arrival = (field - base).abs();
        let echo = (base - barrier.place).abs() + (field - barrier.place).abs() - arrival;
        // Once the ring-down is over, an exact tail is cheap and smooth, so its panels can grow.
        let mut quiet = f64::INFINITY;
        if let Some(tail) = potential.late_tail() {
            self.control
                .limits()
                .check_cells(LEAST_CELLS_PER_AREA * echo * echo)?;
            quiet = echo + tail.0.span().onset;
            if highest == 0.0 {
                lowest = STATIC_RADIANS / base.abs().max(field.abs()).max(barrier.length);
            }
        }
        let past_ringing = WINDOW_PER_ECHO_DELAY / SHORTER_WINDOW * (echo + barrier.echo)
            + RINGING_LENGTHS * barrier.length;
        let mut length = past_ringing.max(PERIODS * TAU / lowest);

        let between = Sides::between(base, field);
        let integral_of_u =
            PotentialProfile::new(potential, base, between)?.integral_of_u(base, field);
        for _ in 0..=MOST_DOUBLINGS {
            let shortest = shortest_echo(potential, base, arrival + length)?;
            let widest = |depth: f64| {
                if depth > quiet {
                    let of_wave = PANEL_PHASE / highest;
                    return of_wave
                        .min(FRACTION_OF_DEPTH * depth)
                        .min(FRACTION_OF_WINDOW * length);
                }
                let fastest =
                    highest + barrier.frequency + frequency_behind_front(integral_of_u, depth);
                (PANEL_PHASE / fastest)
                    .min(PANEL_LENGTHS * barrier.length)
                    .min(shortest)
            };
            let ringing = if quiet < length { quiet } else { 0.0 };
            let count = PANEL_NODES as f64 * (length / widest(length) + ringing / widest(ringing));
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

fn require_schwarzschild(potential: &dyn Potential, base_radius: f64, radius: f64) -> Result<()> {
    require_exterior("r0", base_radius)?;
    require_exterior("r", radius)?;
    require!(
        potential.multipole().is_some(),
        "a Fourier transform needs a Regge-Wheeler or Zerilli potential; for any other, use \
         Solver::fourier_transform_on_line"
    );
    let radii = [base_radius, radius].map(Position::Radius);
    require!(
        potential
            .spacetime()
            .is_none_or(|own| own.agrees_with(&spacetime().0, radii)),
        "a Fourier transform needs Schwarzschild's lapse, with M = 1; for any other, use \
         Solver::fourier_transform_on_line"
    );
    Ok(())
}
