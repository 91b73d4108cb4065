//! The Green function at one frequency, from the radial equation `psi'' = (U - omega^2) psi`.
//!
//! It shares only the potential with the evolution, so the two check each other.

use num_complex::Complex64;

use crate::control::Control;
use crate::error::{Error, Result, require, require_positive};
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::features::{NarrowFeature, scale_limit};
use crate::wave::problem::potential::{Potential, taylor};
use crate::wave::problem::survey::narrow_features;

/// Terms of each step's series.
const TERMS: usize = 28;
/// A step ends where its last terms are below this.
const STEP_ERROR: f64 = 1e-18;
/// What one step costs, in cells of the grid.
const STEP_COST: f64 = 2000.0;
/// Where U has underflowed, its series cannot tell how near the barrier is. So a step is at most
/// this long, plus this share of the distance to x = 0 or to a narrow feature.
const LONGEST_STEP_AT_BARRIER: f64 = 5.0;
const SHARE_OF_DISTANCE: f64 = 0.25;
/// The potential must die away beyond this |x|.
const BARRIER_HALF_WIDTH: f64 = 40.0;
/// The wave zone is sought at distances that grow by this factor, up to the farthest.
const SEARCH_GROWTH: f64 = 1.5;
const FARTHEST_WAVE_ZONE: f64 = 1e15;

/// `integral g(t) exp(i omega t) dt` between the tortoise coordinates `base` and `field`.
///
/// It is `psi_in(x_<) psi_up(x_>) / (psi_in' psi_up - psi_in psi_up')`, good to about 1e-12. The
/// frequency must be positive, and the potential must die away on both sides beyond |x| = 40, apart
/// from the [narrow features](Potential::narrow_features) that it names.
///
/// ```
/// use nullcone::{Complex64, Control, PoschlTeller, frequency_green};
///
/// let free = frequency_green(&PoschlTeller::new(0.0)?, 0.0, 0.0, 2.0, &Control::new())?;
/// assert!((free - Complex64::new(0.0, 0.25)).norm() < 1e-14);
/// # Ok::<(), nullcone::Error>(())
/// ```
pub fn frequency_green(
    potential: &dyn Potential,
    base: f64,
    field: f64,
    frequency: f64,
    control: &Control,
) -> Result<Complex64> {
    require!(
        base.is_finite() && field.is_finite(),
        "x0 and x must be finite, not {base} and {field}"
    );
    require_positive("omega", frequency)?;
    if let Some(l) = potential.multipole() {
        control.limits().check_l(l)?;
    }
    let points = Sides::between(base, field);
    let mut range = points.including(0.0).widened(BARRIER_HALF_WIDTH);
    for feature in potential.narrow_features() {
        range = range
            .including(feature.x - feature.extent())
            .including(feature.x + feature.extent());
    }
    let narrow_features = narrow_features(potential, base, range)?;
    let equation = RadialEquation {
        potential,
        narrow_features,
        frequency,
        control,
    };

    let ingoing = equation.leaving_wave(Side::Left, range.left)?;
    let outgoing = equation.leaving_wave(Side::Right, range.right)?;
    control
        .limits()
        .check_cells(STEP_COST * frequency * (outgoing.x - ingoing.x))?;

    // Both are brought to x_<, and psi_up is measured against its value at x_>.
    let ingoing = equation.carry(ingoing, points.left)?;
    let outgoing = equation.carry(outgoing, points.right)?;
    let outgoing = equation.carry(Wave::new(points.right, outgoing.log_slope), points.left)?;
    Ok(outgoing.shrinkage / (ingoing.log_slope - outgoing.log_slope))
}

/// A solution psi at one place.
#[derive(Clone, Copy)]
struct Wave {
    x: f64,
    /// `psi'/psi`.
    log_slope: Complex64,
    /// psi where it started, over psi here.
    shrinkage: Complex64,
}

impl Wave {
    fn new(x: f64, log_slope: Complex64) -> Self {
        Self {
            x,
            log_slope,
            shrinkage: Complex64::ONE,
        }
    }
}

struct RadialEquation<'a> {
    potential: &'a dyn Potential,
    narrow_features: Vec<NarrowFeature>,
    frequency: f64,
    control: &'a Control,
}

impl RadialEquation<'_> {
    /// The wave that leaves on one `side`, at a place at or beyond `x`.
    fn leaving_wave(&self, side: Side, mut x: f64) -> Result<Wave> {
        let free = Complex64::new(0.0, side.sign() * self.frequency);
        while x.abs() < FARTHEST_WAVE_ZONE {
            if let Some(correction) = self.correction_to_free_wave(x, free) {
                return Ok(Wave::new(x, free + correction));
            }
            x *= SEARCH_GROWTH;
        }
        Err(Error::Invalid(format!(
            "no wave zone was found for omega = {:e}; it needs U far below omega^2 by \
             |x| = {FARTHEST_WAVE_ZONE:e}",
            self.frequency
        )))
    }

    /// The d in `psi'/psi = ik + d` at `x`, where ik is `free`.
    ///
    /// This iterates `d = (U - d' - d^2) / (2ik)` on Taylor series. That is asymptotic, so it
    /// settles only far enough out.
    fn correction_to_free_wave(&self, x: f64, free: Complex64) -> Option<Complex64> {
        let u = taylor::<TERMS>(self.potential, x);
        let mut d = vec![Complex64::ZERO; TERMS + 1];
        while d.len() > 1 {
            let mut next = Vec::new();
            for j in 0..d.len() - 1 {
                let square: Complex64 = (0..=j).map(|i| d[i] * d[j - i]).sum();
                next.push((u[j] - d[j + 1] * (j + 1) as f64 - square) / (2.0 * free));
            }
            if (next[0] - d[0]).norm() < f64::EPSILON / 2.0 * self.frequency {
                return Some(next[0]);
            }
            d = next;
        }
        None
    }

    /// Carries a `wave` to `end`, by Taylor steps.
    fn carry(&self, mut wave: Wave, end: f64) -> Result<Wave> {
        while wave.x != end {
            self.control.check()?;
            let psi = self.series(wave);
            let (remaining, longest) = (end - wave.x, self.longest_step(wave.x, &psi));
            let x = if longest >= remaining.abs() {
                end
            } else {
                wave.x + longest.copysign(remaining)
            };
            require!(
                x != wave.x && wave.log_slope.is_finite(),
                "the radial equation cannot be followed past x = {:e}",
                wave.x
            );

            let step = x - wave.x;
            let (mut value, mut slope) = (Complex64::ZERO, Complex64::ZERO);
            for term in psi.iter().rev() {
                slope = slope * step + value;
                value = value * step + term;
            }
            wave = Wave {
                x,
                log_slope: slope / value,
                shrinkage: wave.shrinkage / value,
            };
        }
        Ok(wave)
    }

    /// The series of a `wave` about its place, where it is scaled to 1.
    fn series(&self, wave: Wave) -> [Complex64; TERMS] {
        let mut u_less_omega_squared = taylor::<TERMS>(self.potential, wave.x);
        u_less_omega_squared[0] -= self.frequency * self.frequency;
        let mut psi = [Complex64::ZERO; TERMS];
        psi[0] = Complex64::ONE;
        psi[1] = wave.log_slope;
        for j in 0..TERMS - 2 {
            let product: Complex64 = (0..=j).map(|i| psi[i] * u_less_omega_squared[j - i]).sum();
            psi[j + 2] = product / ((j + 1) * (j + 2)) as f64;
        }
        psi
    }

    fn longest_step(&self, x: f64, psi: &[Complex64; TERMS]) -> f64 {
        let by_term = |j: usize| (STEP_ERROR / psi[j].norm()).powf(1.0 / j as f64);
        by_term(TERMS - 2)
            .min(by_term(TERMS - 1))
            .min(LONGEST_STEP_AT_BARRIER + SHARE_OF_DISTANCE * x.abs())
            .min(SHARE_OF_DISTANCE * scale_limit(&self.narrow_features, x))
    }
}
