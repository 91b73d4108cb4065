//! The residues of the Green function at its poles.

use std::f64::consts::FRAC_PI_2;

use num_complex::Complex64;

use super::QuasinormalMode;
use crate::error::{Error, Result};
use crate::numerics::double_double::ComplexDoubleDouble as Complex;
use crate::numerics::real::Precision;
use crate::numerics::scalar::Scalar;
use crate::radial::frequency::{ComplexEstimate, GAP_FACTOR};
use crate::radial::path::Run;
use crate::radial::problem::{RadialSolver, groups};
use crate::radial::transforms::{Plan, Stations, Transform};
use crate::wave::problem::radial_map::Position;

/// The radius of the circle round a pole, relative to its |k|, in the main and the checking run.
const RADII: [f64; 2] = [1e-6, 7e-7];
/// The number of points on that circle. The error falls as the radius to this power.
const POINTS: usize = 4;

impl RadialSolver<'_> {
    /// The residue E of each of these `modes`, between a `base` point and a `field` point.
    ///
    /// A mode adds `2 Re(E exp(-i omega t))` to g, or half of that if `Re omega = 0`. So E is -i
    /// times the residue of [G](Self::green). A multiple pole has none, and nor has one that is out
    /// of reach from these points.
    pub fn residues(
        &self,
        modes: &[QuasinormalMode],
        base: Position,
        field: Position,
    ) -> Result<Vec<Option<ComplexEstimate>>> {
        let stations = Stations::new(self, base, &[field])?;
        let frequencies = Vec::from_iter(
            modes
                .iter()
                .map(|mode| self.frequency_in(mode.plane, mode.zero)),
        );
        let mut residues = vec![None; modes.len()];
        for mut group in groups(&frequencies) {
            group.retain(|&index| !modes[index].is_multiple);
            let chosen = Vec::from_iter(group.iter().map(|&index| modes[index]));
            match Run::both(Precision::DoubleDouble)
                .map(|run| self.circle_means(&chosen, &stations, run))
            {
                [Ok(main), Ok(check)] => {
                    for (index, (value, other)) in
                        group.into_iter().zip(main.into_iter().zip(check))
                    {
                        let error = GAP_FACTOR * (value - other).norm() + 1e-14 * value.norm();
                        residues[index] = error
                            .is_finite()
                            .then_some(ComplexEstimate { value, error });
                    }
                }
                [Err(Error::Inaccurate(_)), _] | [_, Err(Error::Inaccurate(_))] => {}
                [Err(error), _] | [_, Err(error)] => return Err(error),
            }
        }
        Ok(residues)
    }

    /// The mean of `-i G (omega_j - omega)` over a small circle round each of the `modes`.
    fn circle_means(
        &self,
        modes: &[QuasinormalMode],
        stations: &Stations,
        run: Run,
    ) -> Result<Vec<Complex64>> {
        if modes.is_empty() {
            return Ok(Vec::new());
        }
        let offset = |mode: &QuasinormalMode, j: usize| {
            mode.zero.rounded()
                * Complex64::from_polar(
                    run.choose(RADII[0], RADII[1]),
                    FRAC_PI_2 * (j as f64 + 0.5),
                )
        };
        let circle = |mode: &QuasinormalMode| -> [_; POINTS] {
            std::array::from_fn(|j| {
                self.frequency_in(mode.plane, mode.zero + Complex::of_doubles(offset(mode, j)))
            })
        };
        let frequencies = Vec::from_iter(modes.iter().flat_map(circle));
        let rows = Plan::new(self, stations, &frequencies, run)?.transforms(&frequencies)?;
        let mean = |(mode, rows): (&QuasinormalMode, &[Vec<_>])| {
            let terms = rows
                .iter()
                .enumerate()
                .map(|(j, row): (usize, &Vec<Transform>)| row[0].value * offset(mode, j));
            let in_k = terms.sum::<Complex64>() / POINTS as f64;
            -Complex64::I
                * in_k
                * (mode.zero / self.frequency_in(mode.plane, mode.zero).omega).rounded()
        };
        Ok(modes.iter().zip(rows.chunks(POINTS)).map(mean).collect())
    }
}
