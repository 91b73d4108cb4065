//! The Green function at given frequencies,
//! `G = psi_L(x_<) psi_R(x_>) / (psi_L' psi_R - psi_L psi_R')`, where psi_L and psi_R meet the
//! conditions at the left and the right end.
//!
//! This method shares only the potential with the time evolution, so the two check each other.

use num_complex::Complex64;
use rayon::prelude::*;

use super::outlet::Frequency;
use super::path::Run;
use super::problem::{RadialSolver, groups};
use super::transforms::{Plan, Stations, Transform};
use crate::control::Control;
use crate::error::{Result, require};
use crate::numerics::double_double::ComplexDoubleDouble as Complex;
use crate::numerics::real::Precision;
use crate::numerics::scalar::Scalar;
use crate::numerics::series::largest;

use crate::wave::problem::potential::Potential;
use crate::wave::problem::radial_map::Position;

/// The error of a result, as a multiple of the difference between its two runs.
pub(super) const GAP_FACTOR: f64 = 10.0;
/// The round-off of G for each e-fold by which it differs from 1, relative to G.
const ROUNDING: f64 = 1e-15;
/// The relative error of a solution that starts from its asymptotic form on the real axis.
pub(super) const ON_LINE_ERROR: f64 = 1e-12;
/// The relative error above which G is computed again in double-double.
const LARGEST_ERROR: f64 = 1e-10;

/// A complex number and a bound on its error.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ComplexEstimate {
    /// The number.
    pub value: Complex64,
    /// An estimate of its absolute error, which is meant to be an upper bound.
    pub error: f64,
}

/// `integral g(t) exp(i omega t) dt` between the tortoise coordinates `base` and `field`, at one
/// real `frequency`. [`RadialSolver::green`] is far faster for many, and gives the error.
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
    let solver = RadialSolver::new(potential, control)?;
    Ok(solver.green(
        Position::Tortoise(base),
        &[Position::Tortoise(field)],
        &[frequency.into()],
    )?[0][0]
        .value)
}

impl RadialSolver<'_> {
    /// `G = integral g(t) exp(i omega t) dt` between a `base` point and each of the `places`, for
    /// each of the `frequencies`. The result has a list for each frequency.
    ///
    /// Below the real axis G is the analytic continuation, and `G(-conj omega) = conj G(omega)`. On
    /// a branch cut it is the limit from the right. At zero it is the static Green function.
    pub fn green(
        &self,
        base: Position,
        places: &[Position],
        frequencies: &[Complex64],
    ) -> Result<Vec<Vec<ComplexEstimate>>> {
        for omega in frequencies {
            require!(
                omega.is_finite(),
                "omega must be finite, not {}",
                if omega.im == 0.0 { omega.re } else { omega.im }
            );
            require!(
                *omega == Complex64::ZERO || omega.norm_sqr().is_normal(),
                "the square of omega = {:e} is past the range of a double; use an `omega` that is 0, or between 1e-150 \
                 and 1e150 in size",
                if omega.im == 0.0 {
                    omega.re
                } else {
                    omega.norm()
                }
            );
        }
        let stations = Stations::new(self, base, places)?;
        let on_right = |omega: &Complex64| {
            self.frequency(Complex::of_doubles(Complex64::new(
                omega.re.abs(),
                omega.im,
            )))
        };
        let all = Vec::from_iter(frequencies.iter().map(on_right));
        let solve = |group: &Vec<usize>| {
            let frequencies = Vec::from_iter(group.iter().map(|&index| all[index]));
            let estimates = self.estimates(&stations, &frequencies, Precision::Double)?;
            let phase =
                largest(stations.distances.iter().copied()) * frequencies[0].omega.modulus();
            let is_poor = |estimate: &ComplexEstimate| {
                estimate.error > (LARGEST_ERROR + ROUNDING * phase) * estimate.value.norm()
            };
            match self.has_precise_paths() && estimates.iter().flatten().any(is_poor) {
                true => self
                    .estimates(&stations, &frequencies, Precision::DoubleDouble)
                    .or(Ok(estimates)),
                false => Ok(estimates),
            }
        };
        let (groups, mut results) = (groups(&all), vec![Vec::new(); all.len()]);
        let solved: Vec<Result<_>> = groups.par_iter().map(solve).collect();
        for (group, solved) in groups.iter().zip(solved) {
            for (&index, mut estimates) in group.iter().zip(solved?) {
                let omega = frequencies[index];
                for ComplexEstimate { value, error } in &mut estimates {
                    require!(
                        (value.norm() + *error).is_finite(),
                        "G is infinite at omega = {omega}, or past the range of a double; use another `omega`"
                    );
                    value.im *= if omega.re < 0.0 { -1.0 } else { 1.0 };
                }
                results[index] = estimates;
            }
        }
        Ok(results)
    }

    /// G from both runs in one `precision`, for `frequencies` that can share their paths.
    fn estimates(
        &self,
        stations: &Stations,
        frequencies: &[Frequency],
        precision: Precision,
    ) -> Result<Vec<Vec<ComplexEstimate>>> {
        let [main, check] =
            Run::both(precision).map(|run| Plan::new(self, stations, frequencies, run));
        let (main, check) = (main?, check?);
        let floor = if main.paths.left.is_on_line() || main.paths.right.is_on_line() {
            ON_LINE_ERROR
        } else {
            0.0
        };
        let rows = main
            .transforms(frequencies)?
            .into_iter()
            .zip(check.transforms(frequencies)?);
        let estimate = |frequency: &Frequency, distance: f64, main: Transform, check: Transform| {
            let e_folds = main.value.norm().ln().abs().min(1e3);
            // The rounding of omega or x to a double turns the phase, in any precision.
            let of_input = f64::EPSILON * (2.0 + 2.0 * distance * frequency.omega.modulus());
            let rounding = precision.scaled(ROUNDING) * (10.0 + e_folds) + floor + of_input;
            // Near a node of one solution, its round-off is set by its slope.
            let size = main.value.norm() + precision.scaled(1.0) * main.nearby;
            ComplexEstimate {
                value: main.value,
                error: GAP_FACTOR * (main.value - check.value).norm() + rounding * size,
            }
        };
        let row = |(frequency, (main, check)): (&Frequency, (Vec<Transform>, Vec<Transform>))| {
            let pairs = stations.distances.iter().zip(main.into_iter().zip(check));
            pairs
                .map(|(&distance, (main, check))| estimate(frequency, distance, main, check))
                .collect()
        };
        Ok(frequencies.iter().zip(rows).map(row).collect())
    }
}
