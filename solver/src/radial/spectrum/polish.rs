//! The error of each pole, from its zero on a second path, and its last digits, from double-double.

use num_complex::Complex64;
use rayon::prelude::*;

use super::QuasinormalMode;
use super::cells::Zero;
use super::roots::{Root, refine};
use super::wronskian::Wronskian;
use crate::error::{Error, Result};
use crate::numerics::double_double::ComplexDoubleDouble as Complex;
use crate::numerics::real::Precision;
use crate::numerics::scalar::Scalar;
use crate::radial::frequency::GAP_FACTOR;
use crate::radial::path::{Band, Run, Wave};
use crate::radial::problem::{RadialSolver, groups};
use crate::wave::problem::coordinates::Side;

/// The error of a zero, as a multiple of the distance by which round-off may have moved it.
const NOISE_FACTOR: f64 = 30.0;
/// The least relative error of a zero that was found in doubles.
const ROUNDING: f64 = 4e-15;
/// The absolute and the relative error above which a zero is found again in double-double.
const LARGEST_ERROR: f64 = 8e-13;
const LARGEST_RELATIVE_ERROR: f64 = 3e-12;
/// A damping rate is found again in double-double if it is under this multiple of its error.
const FAINT_DAMPING: f64 = 1e6;
/// Zeros that are nearer than this, relative to their size, may be one multiple zero. The second
/// figure holds in double-double.
const MULTIPLE: [f64; 2] = [1e-5, 1e-10];
/// The relative distance at which a solution is compared with itself at a zero, and the ratio of
/// their sizes below which the solution vanishes there.
const NEARBY: f64 = 1e-3;
const VANISHING: f64 = 1e-3;

/// A zero with its error.
#[derive(Clone, Copy)]
struct Checked {
    zero: Zero,
    error: f64,
}

impl RadialSolver<'_> {
    /// The poles at these `zeros`, with their errors. A zero that a second path does not confirm
    /// has an infinite error.
    pub(super) fn polished(&self, zeros: &[Zero]) -> Result<Vec<QuasinormalMode>> {
        let (rough, precise): (Vec<Zero>, Vec<Zero>) = zeros
            .iter()
            .partition(|zero| zero.precision == Precision::Double);
        let mut checked = self.in_groups(&rough, |zeros| self.check(zeros))?;
        let is_poor = |Checked { zero, error }: &Checked| {
            let damping = zero.frequency.omega.im.hi().abs();
            let is_faint = damping < FAINT_DAMPING * error && !self.conserves_energy();
            self.has_precise_paths()
                && (is_faint
                    || !(0.0..LARGEST_ERROR.min(LARGEST_RELATIVE_ERROR * zero.place().norm()))
                        .contains(error))
        };
        let poor = Vec::from_iter(checked.extract_if(.., |checked| is_poor(checked)));
        let again = Vec::from_iter(poor.iter().map(|&Checked { zero, error }| Zero {
            root: Root {
                noise: error,
                ..zero.root
            },
            ..zero
        }));
        checked.extend(self.in_groups(&again, |zeros| self.sharpen(zeros))?);
        checked.extend(self.in_groups(&precise, |zeros| self.check(zeros))?);

        checked.retain(|checked| !checked.zero.is_false);
        let mode = |&Checked { zero, error }: &Checked| {
            let (size, omega) = (zero.place().norm(), zero.frequency.omega.rounded());
            let gap = nearest_gap(checked.iter().map(|other| &other.zero), &zero);
            let error = error + gap.unwrap_or(0.0);
            let error = error * size / omega.norm() + 2.0 * f64::EPSILON * omega.norm();
            QuasinormalMode {
                n: None,
                frequency: omega,
                error,
                zero: zero.root.place,
                plane: zero.plane,
                is_multiple: gap.is_some(),
            }
        };
        Ok(checked.iter().map(mode).collect())
    }

    /// Applies a `job` to each group of `zeros` that can share their paths.
    fn in_groups<T: Send>(
        &self,
        zeros: &[Zero],
        job: impl Fn(&[Zero]) -> Result<Vec<T>> + Sync,
    ) -> Result<Vec<T>> {
        let groups = groups(&Vec::from_iter(zeros.iter().map(|zero| zero.frequency)));
        let results: Vec<_> = groups
            .par_iter()
            .map(|group| job(&Vec::from_iter(group.iter().map(|&index| zeros[index]))))
            .collect();
        Ok(results
            .into_iter()
            .collect::<Result<Vec<_>>>()?
            .into_iter()
            .flatten()
            .collect())
    }

    fn wronskian_near(&self, zeros: &[Zero], run: Run) -> Result<Wronskian<'_>> {
        let Band { sizes, angles } = Band::around(zeros.iter().map(Zero::place));
        let cell = Band {
            sizes: [sizes[0] * 0.99, sizes[1] * 1.01],
            angles: [angles[0] - 0.01, angles[1] + 0.01],
        };
        Wronskian::new(self, zeros[0].plane, cell, run)
    }

    /// The `zeros` on the paths of another `run`, unless they are not found there.
    fn found_again(&self, zeros: &[Zero], run: Run, enough: f64) -> Result<Option<Vec<Root>>> {
        let noise = zeros.iter().map(|zero| zero.noise).fold(0.0, f64::max);
        let noise = if run.precision == zeros[0].precision {
            noise
        } else {
            run.precision.scaled(noise)
        };
        let guesses = Vec::from_iter(zeros.iter().map(|zero| zero.root.place));
        match self
            .wronskian_near(zeros, run)
            .and_then(|wronskian| refine(&wronskian, &guesses, noise, enough))
        {
            Err(Error::Inaccurate(_)) => Ok(None),
            result => result,
        }
    }

    /// Gives each of the `zeros` the error that the checking run shows.
    fn check(&self, zeros: &[Zero]) -> Result<Vec<Checked>> {
        let precision = zeros[0].precision;
        let roots = self.found_again(
            zeros,
            Run {
                precision,
                is_check: true,
                ..Run::MAIN
            },
            precision.scaled(1e-17),
        )?;
        if roots.is_none() && zeros.len() > 1 {
            return self.one_by_one(zeros, Self::check);
        }
        let checked = |(index, &zero): (usize, &Zero)| {
            let error = roots.as_ref().map_or(f64::INFINITY, |roots| {
                let gap = (roots[index].place - zero.root.place).modulus();
                GAP_FACTOR * gap
                    + NOISE_FACTOR * zero.root.noise
                    + precision.scaled(ROUNDING) * zero.place().norm()
            });
            Checked {
                zero,
                error: error + nearest_gap(zeros, &zero).unwrap_or(0.0),
            }
        };
        Ok(zeros.iter().enumerate().map(checked).collect())
    }

    fn one_by_one(
        &self,
        zeros: &[Zero],
        job: fn(&Self, &[Zero]) -> Result<Vec<Checked>>,
    ) -> Result<Vec<Checked>> {
        Ok(zeros
            .chunks(1)
            .map(|zero| job(self, zero))
            .collect::<Result<Vec<_>>>()?
            .concat())
    }

    /// Finds `zeros` again in double-double. The noise of each holds its error in doubles.
    ///
    /// The same steps with twice the terms square the relative error. So a zero that moves by no
    /// more than that error needs no second run.
    fn sharpen(&self, zeros: &[Zero]) -> Result<Vec<Checked>> {
        let is_faint = zeros
            .iter()
            .any(|zero| zero.frequency.omega.im.abs() < FAINT_DAMPING * zero.root.noise);
        let run = Run {
            precision: Precision::DoubleDouble,
            ..Run::MAIN
        };
        let Some(roots) = self.found_again(zeros, run, if is_faint { 1e-28 } else { 1e-17 })?
        else {
            return match zeros {
                [zero] => Ok(vec![Checked {
                    zero: *zero,
                    error: zero.root.noise,
                }]),
                _ => self.one_by_one(zeros, Self::sharpen),
            };
        };
        let moved = |(zero, &root): (&Zero, &Root)| Zero {
            root,
            frequency: self.frequency_in(zero.plane, root.place),
            precision: run.precision,
            noise: run.precision.scaled(zero.noise),
            ..*zero
        };
        let precise = Vec::from_iter(zeros.iter().zip(&roots).map(moved));
        let is_confirmed = |(zero, root): (&Zero, &Root)| {
            (zero.root.place - root.place).modulus() < zero.root.noise
                && zero.root.noise < 1e-8 * zero.place().norm()
        };
        if !zeros.iter().zip(&roots).all(is_confirmed) {
            return self.check(&precise);
        }
        let checked = |(zero, rough): (Zero, &Zero)| Checked {
            zero,
            error: NOISE_FACTOR * zero.root.noise + 1e-12 * rough.root.noise,
        };
        Ok(precise.into_iter().zip(zeros).map(checked).collect())
    }

    /// The `zeros` without those at which one solution vanishes everywhere.
    ///
    /// A horizon's series is multiplied by a factor that cancels its poles. Where the series has
    /// no pole after all, that factor makes a zero of the Wronskian but no pole of G.
    pub(super) fn without_false_zeros(
        &self,
        mut zeros: Vec<Zero>,
        is_suspect: impl Fn(&Zero) -> bool,
    ) -> Result<Vec<Zero>> {
        let suspects = Vec::from_iter(zeros.extract_if(.., |zero| is_suspect(zero)));
        zeros.extend(self.in_groups(&suspects, |suspects| {
            let is_precise = suspects
                .iter()
                .any(|zero| zero.precision == Precision::DoubleDouble);
            let precision = if is_precise {
                Precision::DoubleDouble
            } else {
                Precision::Double
            };
            let nearby = Complex::of_doubles(Complex64::new(1.0, NEARBY));
            let points = Vec::from_iter(
                suspects
                    .iter()
                    .flat_map(|zero| [zero.root.place, zero.root.place * nearby]),
            );
            let waves = self
                .wronskian_near(
                    suspects,
                    Run {
                        precision,
                        ..Run::MAIN
                    },
                )?
                .solutions(&points)?;
            let size =
                |wave: &Wave| (wave.value.size() + wave.slope.size()).log2() + wave.exponent as f64;
            let (mut kept, mut dropped) = (Vec::new(), Vec::<Zero>::new());
            for (index, zero) in suspects.iter().enumerate() {
                let vanishes = |side: &Side| {
                    size(&waves[*side][2 * index]) - size(&waves[*side][2 * index + 1])
                        < VANISHING.log2()
                };
                let is_same = |other: &&Zero| {
                    (other.place() - zero.place()).norm() < MULTIPLE[0] * zero.place().norm()
                };
                match dropped.iter().filter(is_same).count()
                    < Side::BOTH.into_iter().filter(vanishes).count()
                {
                    true => dropped.push(*zero),
                    false => kept.push(*zero),
                }
            }
            dropped.retain(|zero| nearest_gap(kept.iter().chain([zero]), zero).is_some());
            Ok(Vec::from_iter(kept.into_iter().chain(
                dropped.into_iter().map(|zero| Zero {
                    is_false: true,
                    ..zero
                }),
            )))
        })?);
        Ok(zeros)
    }
}

/// The distance from a `zero` to another of the `zeros`, if the two may be one multiple zero.
pub fn nearest_gap<'a>(zeros: impl IntoIterator<Item = &'a Zero>, zero: &Zero) -> Option<f64> {
    let reach = zero.precision.choose(MULTIPLE[0], MULTIPLE[1]) * zero.place().norm();
    let gaps = zeros
        .into_iter()
        .map(|other| (other.root.place - zero.root.place).modulus());
    let near = Vec::from_iter(gaps.filter(|&gap| gap < reach));
    (near.len() > 1).then(|| near.into_iter().fold(0.0, f64::max))
}
