//! The Green function at one frequency, from the radial equation `psi'' = (U - omega^2) psi`.
//!
//! It shares only the potential with the evolution, so the two check each other.

use num_complex::Complex64;

use crate::control::Control;
use crate::error::{Error, Result, require, require_positive};
use crate::potential::features::scale_limit;
use crate::potential::survey::narrow_features;
use crate::potential::{NarrowFeature, Potential, taylor};

const TERMS: usize = 28;
/// What one step costs, in cells of the grid.
const STEP_COST: f64 = 2000.0;

/// `integral g(t) exp(i omega t) dt` between the tortoise coordinates `base` and `field`.
///
/// It is `psi_in(x_<) psi_up(x_>) / (psi_in' psi_up - psi_in psi_up')`, good to about 1e-12. The
/// frequency must be positive, and the potential must die away on both sides beyond |x| = 40, apart from
/// the [narrow features](Potential::narrow_features) that it names.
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
    potential
        .multipole()
        .map_or(Ok(()), |l| control.limits().check_l(l))?;
    let (inner, outer) = (base.min(field), base.max(field));
    let mut ends = [inner.min(0.0) - 40.0, outer.max(0.0) + 40.0];
    for feature in potential.narrow_features() {
        ends = [
            ends[0].min(feature.x - feature.extent()),
            ends[1].max(feature.x + feature.extent()),
        ];
    }
    let narrow_features = narrow_features(potential, base, ends)?;
    let equation = Equation {
        potential,
        narrow_features,
        frequency,
        control,
    };
    let (left, slope_in) = equation.far_away(-1.0, ends[0])?;
    let (right, slope_up) = equation.far_away(1.0, ends[1])?;
    control
        .limits()
        .check_cells(STEP_COST * frequency * (right - left))?;
    let (slope_in, _) = equation.integrate(left, inner, slope_in)?;
    let (slope_up, _) = equation.integrate(right, outer, slope_up)?;
    let (slope_up, shrinkage) = equation.integrate(outer, inner, slope_up)?;
    Ok(shrinkage / (slope_in - slope_up))
}

struct Equation<'a> {
    potential: &'a dyn Potential,
    narrow_features: Vec<NarrowFeature>,
    frequency: f64,
    control: &'a Control,
}

impl Equation<'_> {
    /// A place at or beyond `x`, and `psi'/psi` there of the wave that leaves in this `direction`.
    ///
    /// With `psi'/psi = ik + d`, it iterates `d = (U - d' - d^2) / (2ik)` on Taylor series. That is
    /// asymptotic, so it moves outward until the iteration settles.
    fn far_away(&self, direction: f64, mut x: f64) -> Result<(f64, Complex64)> {
        let wave = Complex64::new(0.0, direction * self.frequency);
        while x.abs() < 1e15 {
            let potential = taylor::<TERMS>(self.potential, x);
            let mut d = vec![Complex64::ZERO; TERMS + 1];
            while d.len() > 1 {
                let square = |j: usize| (0..=j).map(|i| d[i] * d[j - i]).sum::<Complex64>();
                let term = |j: usize| {
                    (potential[j] - d[j + 1] * (j + 1) as f64 - square(j)) / (2.0 * wave)
                };
                let next: Vec<_> = (0..d.len() - 1).map(term).collect();
                if (next[0] - d[0]).norm() < 1e-16 * self.frequency {
                    return Ok((x, wave + next[0]));
                }
                d = next;
            }
            x *= 1.5;
        }
        let frequency = self.frequency;
        Err(Error::Invalid(format!(
            "no wave zone was found for omega = {frequency:e}; it needs U far below omega^2 by |x| = 1e15"
        )))
    }

    /// Carries `psi'/psi` from `x` to `end`. Returns it, and `psi(x) / psi(end)`.
    fn integrate(
        &self,
        mut x: f64,
        end: f64,
        mut slope: Complex64,
    ) -> Result<(Complex64, Complex64)> {
        let mut shrinkage = Complex64::ONE;
        while x != end {
            self.control.check()?;
            let mut potential = taylor::<TERMS>(self.potential, x);
            potential[0] -= self.frequency * self.frequency;
            let mut psi = [Complex64::ZERO; TERMS];
            (psi[0], psi[1]) = (Complex64::ONE, slope);
            for j in 0..TERMS - 2 {
                psi[j + 2] = (0..=j)
                    .map(|i| psi[i] * potential[j - i])
                    .sum::<Complex64>()
                    / ((j + 1) * (j + 2)) as f64;
            }
            let longest = |j: usize| (1e-18 / psi[j].norm()).powf(1.0 / j as f64);
            // Where U has underflowed, its series cannot tell how near the barrier is.
            let length = longest(TERMS - 2)
                .min(longest(TERMS - 1))
                .min(5.0 + x.abs() / 4.0);
            let length = length.min(scale_limit(&self.narrow_features, x) / 4.0);
            let next = if length >= (end - x).abs() {
                end
            } else {
                x + length.copysign(end - x)
            };
            require!(
                next != x && slope.is_finite(),
                "the radial equation cannot be followed past x = {x:e}"
            );
            let step = next - x;
            let (value, derivative) = psi.iter().rev().fold(
                (Complex64::ZERO, Complex64::ZERO),
                |(value, derivative), term| (value * step + term, derivative * step + value),
            );
            (x, slope, shrinkage) = (next, derivative / value, shrinkage / value);
        }
        Ok((slope, shrinkage))
    }
}
