//! Fourier transforms of modes, from the time domain.
//!
//! On Schwarzschild it is known how fast a mode rings down, so one evolution is enough.
//!
//! | Module | Contents |
//! |---|---|
//! | [`samples`] | The times at which a mode is sampled, and their weights |
//! | [`on_line`] | The transform for any other potential |

mod on_line;
mod samples;

use num_complex::Complex64;

use self::samples::{PERIODS, range_of};
pub use self::samples::{SHORTER_WINDOW, Spectrum, TimeSamples};
use crate::error::{Result, require};
use crate::spacetime::schwarzschild::{require_exterior, spacetime};
use crate::wave::problem::potential::Potential;
use crate::wave::problem::radial_map::Position;
use crate::wave::solve::solver::Solver;

/// Sets the window for omega = 0, which is that of the frequency `STATIC_RADIANS / max(r, r0)`.
/// That window leaves out 1e-11 of the slowest tail.
const STATIC_RADIANS: f64 = 1e-4;

impl Solver {
    /// `integral g exp(i omega t) dt` of a black hole's mode at each of these `frequencies`.
    ///
    /// One evolution serves all the frequencies. It runs for 20 periods of the lowest, and ends in
    /// a smooth window. Compare [`frequency_green`](crate::frequency_green).
    pub fn fourier_transform(
        &self,
        potential: &dyn Potential,
        base_radius: f64,
        radius: f64,
        frequencies: &[f64],
    ) -> Result<Vec<Complex64>> {
        if let (Some(own), Some(_)) = (potential.spacetime(), potential.core()) {
            let (base, field) = (own.0.tortoise("r0", base_radius)?, own.tortoise(radius)?);
            return self.fourier_transform_on_line(potential, base.hi(), field, frequencies);
        }
        require_schwarzschild(potential, base_radius, radius)?;

        let range = range_of(frequencies)?;
        let mut transforms = vec![Complex64::ZERO; frequencies.len()];
        // At omega = 0 the whole late-time tail contributes, so a separate, far longer window is
        // used.
        let as_static = STATIC_RADIANS / base_radius.max(radius);
        for (is_static, range) in [(false, range), (true, as_static..=as_static)] {
            let is_wanted = |index: &usize| (frequencies[*index] == 0.0) == is_static;
            let wanted = Vec::from_iter((0..frequencies.len()).filter(is_wanted));
            if wanted.is_empty() {
                continue;
            }
            let spectrum = Spectrum {
                frequencies: range,
                periods: PERIODS,
            };
            let limits = self.control.limits();
            let samples = TimeSamples::new(potential, base_radius, radius, &spectrum, limits)?;
            let solution = self.solve(potential, &TimeSamples::points(base_radius, &[&samples]))?;
            for index in wanted {
                self.control.check()?;
                transforms[index] = samples.transform(solution.values(), frequencies[index], 1.0);
            }
        }
        Ok(transforms)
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
