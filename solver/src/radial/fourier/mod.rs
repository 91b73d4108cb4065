//! Fourier transforms of modes, from the time domain.
//!
//! The decay rate of the ring-down is not known for a general potential. Each transform is
//! therefore taken with two window lengths, and the evolution is lengthened until the two agree.

mod samples;

use num_complex::Complex64;

use self::samples::range_of;
pub use self::samples::{SHORTER_WINDOW, TimeSamples, Window};
use crate::error::{Error, Result, require};
use crate::numerics::real::Precision;
use crate::spacetime::schwarzschild::{require_exterior, spacetime, tortoise};
use crate::wave::problem::potential::Potential;
use crate::wave::problem::radial_map::Position;
use crate::wave::solve::solver::Solver;

/// The number of periods of the lowest frequency that a window spans.
const PERIODS: f64 = 20.0;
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

    /// The Fourier transform of a mode g, `integral g exp(i omega t) dt`, between the tortoise
    /// coordinates `base` and `field`, for any stable potential and at each of these `frequencies`.
    ///
    /// One evolution serves all the frequencies. It runs for 20 periods of the lowest, and ends in
    /// a smooth window. It goes on until a window that is a fifth shorter changes no transform by
    /// more than 1e-8 of itself. Compare [`frequency_green`](crate::frequency_green).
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
        let range = range_of(frequencies)?;
        if frequencies.is_empty() {
            return Ok(Vec::new());
        }
        let mut window = Window::new(potential, [base, field], range, PERIODS)?;
        for _ in 0..=MOST_DOUBLINGS {
            let samples = window.samples(self.control.limits())?;
            let solution = self
                .clone()
                .precision(Precision::Double)
                .solve(potential, &TimeSamples::points(base, &[&samples]))?;
            let slack = ABSOLUTE_AGREEMENT * window.barrier.length;
            if let Some(settled) =
                self.if_settled(&samples, solution.values(), frequencies, slack)?
            {
                return Ok(settled);
            }
            window.length *= 2.0;
        }
        Err(Error::Inaccurate(format!(
            "the mode has not died away near one of these frequencies at t = {:.1e}, so its \
             transform has not settled; leave out `time_domain` to use the radial equation",
            window.length / 2.0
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
