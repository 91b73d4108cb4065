//! Greybody factors, and Hawking's power.
//!
//! A solution psi has the flux `J = Im(conj(psi) psi')`. With the solutions psi_L and psi_R that
//! leave at each end, and their Wronskian W, the transmission is `-4 J_L J_R / |W|^2`. The
//! reflection is `|W*|^2 / |W|^2`, where W* has psi_R conjugated.

use std::f64::consts::{PI, TAU};

use rayon::prelude::*;

use super::frequency::{GAP_FACTOR, ON_LINE_ERROR};
use super::outlet::{Frequency, Purpose};
use super::path::{Run, Wave};
use super::problem::{RadialSolver, bands_of, groups};
use crate::control::Control;
use crate::error::{Error, Result, require};
use crate::numerics::double_double::DoubleDouble;
use crate::numerics::estimate::Estimate;
use crate::numerics::real::Precision;
use crate::numerics::scalar::Scalar;
use crate::wave::problem::coordinates::Side;
use crate::wave::problem::system::System;

/// The round-off of a factor in doubles, relative to itself, for each e-fold by which it is below
/// 1.
const ROUNDING: f64 = 1e-15;
/// The relative error above which a factor is computed again in double-double.
const LARGEST_ERROR: f64 = 5e-13;
/// A sum over l ends once a term is falling, and is under this fraction of the sum.
const NEGLIGIBLE_TERM: f64 = 1e-16;

/// The fractions of a wave's flux that a potential transmits and reflects. They add up to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Greybody {
    /// The fraction that is transmitted.
    pub transmission: f64,
    /// The fraction that is reflected.
    pub reflection: f64,
    /// The absolute error of the smaller fraction. The larger is 1 minus it, rounded to a double.
    pub error: f64,
}

impl Greybody {
    const OPAQUE: Self = Self {
        transmission: 0.0,
        reflection: 1.0,
        error: 0.0,
    };
}

impl RadialSolver<'_> {
    /// The greybody factor at each of these positive `frequencies`. Below the mass of a field,
    /// nothing is transmitted.
    ///
    /// ```
    /// use nullcone::{Control, RadialSolver, ReggeWheeler};
    ///
    /// let factor = RadialSolver::new(&ReggeWheeler::new(2, 2)?, &Control::new())?.greybody(&[0.37])?[0];
    /// assert!((factor.transmission - 0.436220074047477).abs() < 1e-12);
    /// # Ok::<(), nullcone::Error>(())
    /// ```
    pub fn greybody(&self, frequencies: &[f64]) -> Result<Vec<Greybody>> {
        self.factors(frequencies, |factor| {
            factor.transmission.min(factor.reflection)
        })
    }

    /// The greybody factors, each with an error that is small beside its `measure`.
    fn factors(&self, frequencies: &[f64], measure: fn(&Greybody) -> f64) -> Result<Vec<Greybody>> {
        require!(
            self.outlets.left.is_open() && self.outlets.right.is_open(),
            "the static region ends at a finite x, where every wave is reflected; a greybody factor needs a horizon or \
             an infinity at each end"
        );
        for &omega in frequencies {
            require!(
                omega > 0.0 && (omega * omega).is_normal(),
                "a greybody factor needs a positive `omega`, between 1e-150 and 1e150, not {omega:?}"
            );
        }
        let all = frequencies
            .iter()
            .map(|&omega| self.frequency(DoubleDouble::decimal(omega).into()));
        let is_free = |frequency: &Frequency| {
            Side::BOTH
                .iter()
                .all(|&side| frequency.wavenumbers[side].re > 0.0)
        };
        let (indices, free): (Vec<usize>, Vec<Frequency>) = all
            .enumerate()
            .filter(|(_, frequency)| is_free(frequency))
            .unzip();
        let solve = |group: &Vec<usize>| {
            let frequencies = Vec::from_iter(group.iter().map(|&index| free[index]));
            let mut factors = self.estimate_factors(&frequencies, Precision::Double)?;
            let poor =
                Vec::from_iter((0..factors.len()).filter(|&index| {
                    factors[index].error > LARGEST_ERROR * measure(&factors[index])
                }));
            if self.has_precise_paths() && !poor.is_empty() {
                let again = Vec::from_iter(poor.iter().map(|&index| frequencies[index]));
                for (index, precise) in poor.into_iter().zip(
                    self.estimate_factors(&again, Precision::DoubleDouble)
                        .unwrap_or_default(),
                ) {
                    factors[index] = precise;
                }
            }
            self.line.control.check().and(Ok(factors))
        };
        let (groups, mut results) = (groups(&free), vec![Greybody::OPAQUE; frequencies.len()]);
        let solved: Vec<Result<_>> = groups.par_iter().map(solve).collect();
        for (group, factors) in groups.iter().zip(solved) {
            for (&index, factor) in group.iter().zip(factors?) {
                results[indices[index]] = factor;
            }
        }
        Ok(results)
    }

    /// The factors from both runs in one `precision`, for `frequencies` that can share their paths.
    fn estimate_factors(
        &self,
        frequencies: &[Frequency],
        precision: Precision,
    ) -> Result<Vec<Greybody>> {
        let mut floor = 0.0;
        let [main, check] = Run::both(precision).map(|run| -> Result<Vec<[f64; 2]>> {
            let paths = self.paths(bands_of(frequencies), run, Purpose::Flux)?;
            floor = if paths.left.is_on_line() || paths.right.is_on_line() {
                ON_LINE_ERROR
            } else {
                0.0
            };
            let solved = self.solve(&paths, frequencies)?;
            let at = |index: usize| {
                fractions(
                    Side::BOTH.map(|side| solved[side].stops[0][index]),
                    Side::BOTH.map(|side| solved[side].carriers[index]),
                )
            };
            Ok((0..frequencies.len()).map(at).collect())
        });
        let estimate = |(main, check): ([f64; 2], [f64; 2])| {
            let is_clear = main[1] < main[0];
            let (smaller, other) = (main[usize::from(is_clear)], check[usize::from(is_clear)]);
            let e_folds = 10.0 + smaller.ln().abs().min(1e3);
            // The reflection is the square of an amplitude whose round-off is absolute.
            let of_amplitude = if is_clear {
                precision.scaled(ROUNDING) + floor
            } else {
                0.0
            };
            let rounding = smaller * (precision.scaled(ROUNDING) * e_folds + floor + f64::EPSILON)
                + of_amplitude * (2.0 * smaller.sqrt() + of_amplitude);
            let error = GAP_FACTOR * (smaller - other).abs() + rounding;
            let [transmission, reflection] = if is_clear {
                [1.0 - smaller, smaller]
            } else {
                [smaller, 1.0 - smaller]
            };
            // The two fractions were found separately, so their sum is a check.
            match (main[0] + main[1] - 1.0).abs() < 1e-8 && error.is_finite() {
                true => Ok(Greybody {
                    transmission,
                    reflection,
                    error,
                }),
                false => Err(Error::Inaccurate(
                    "the radial equation does not conserve the flux here; use a higher `omega`"
                        .to_owned(),
                )),
            }
        };
        main?.into_iter().zip(check?).map(estimate).collect()
    }
}

/// The transmission and the reflection, from the two solutions at one place and the waves that
/// carry their fluxes.
fn fractions([left, right]: [Wave; 2], carriers: [Wave; 2]) -> [f64; 2] {
    let size = left.wronskian(&right).modulus();
    let conjugate = Wave::new(right.value.conj(), right.slope.conj());
    let [of_left, of_right] = carriers.map(|wave| wave.flux().abs() / size);
    let exponent =
        2 * (carriers[0].exponent + carriers[1].exponent - left.exponent - right.exponent);
    let transmission = libm::scalbn(4.0 * of_left * of_right, exponent.clamp(-5000, 5000) as i32);
    [
        transmission,
        (left.wronskian(&conjugate).modulus() / size).powi(2),
    ]
}

/// The statistics of a field, which fix the weight of each l and the thermal factor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Statistics {
    /// A boson, with 2l + 1 modes for each l.
    Bose,
    /// A fermion, with 2l + 2 modes of one helicity for each l = j - 1/2.
    Fermi,
}

/// The sum of a black hole's greybody factors over l, at one frequency.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Emission {
    /// The absorption cross-section `(pi / k^2) S`, where S is the sum of the transmissions of all
    /// modes, and k is the wavenumber far out.
    pub cross_section: Estimate,
    /// Hawking's power for unit frequency and one polarisation, which is
    /// `S omega / (2 pi (exp(omega/T) - 1))` for a boson at the temperature T.
    pub power: Estimate,
    /// The highest l in the sum.
    pub last_l: u32,
}

impl Emission {
    /// The emission at each of the `frequencies`, from the modes `potential(l)` with
    /// `l >= first_l`.
    ///
    /// ```
    /// use nullcone::{Control, Emission, ReggeWheeler, Statistics};
    ///
    /// let scalar = |l| ReggeWheeler::new(0, l);
    /// let emission = Emission::sum(scalar, 0, Statistics::Bose, &[1e-5], &Control::new())?[0];
    /// let area = 16.0 * std::f64::consts::PI;
    /// assert!((emission.cross_section.value / area - 1.0).abs() < 1e-4);
    /// # Ok::<(), nullcone::Error>(())
    /// ```
    pub fn sum<P: Into<System>>(
        potential: impl Fn(u32) -> Result<P>,
        first_l: u32,
        statistics: Statistics,
        frequencies: &[f64],
        control: &Control,
    ) -> Result<Vec<Self>> {
        let mut sums = vec![(Estimate::default(), f64::NEG_INFINITY, first_l); frequencies.len()];
        let (mut open, mut scales) = (Vec::from_iter(0..frequencies.len()), None);
        let (extra_modes, sign) = if statistics == Statistics::Bose {
            (1.0, -1.0)
        } else {
            (2.0, 1.0)
        };
        for l in first_l.. {
            control.limits().check_l(l)?;
            let system: System = potential(l)?.into();
            let message = "a greybody factor needs one real equation with only a potential";
            let solver = RadialSolver::new(
                system
                    .as_potential()
                    .ok_or_else(|| Error::Invalid(message.to_owned()))?,
                control,
            )?;
            let wanted = Vec::from_iter(open.iter().map(|&index| frequencies[index]));
            let mut factors = solver.factors(&wanted, |_| f64::INFINITY)?.into_iter();
            if scales.is_none() {
                let message = "Hawking's power needs a horizon at the inner end; for this object, ask for each `l`";
                let gravity = solver
                    .surface_gravity()
                    .ok_or_else(|| Error::Invalid(message.to_owned()))?;
                scales = Some((gravity / TAU, solver.mass_squared()));
            }
            open.retain(|&index| {
                let ((sum, previous, last_l), factor) =
                    (&mut sums[index], factors.next().unwrap_or(Greybody::OPAQUE));
                let weight = 2.0 * f64::from(l) + extra_modes;
                let term = weight * factor.transmission;
                sum.value += term;
                sum.error += weight * factor.error + f64::EPSILON * sum.value;
                let has_ended = term <= *previous && term <= NEGLIGIBLE_TERM * sum.value;
                (*previous, *last_l) = (term, l);
                !has_ended
            });
            if open.is_empty() {
                break;
            }
        }
        let (temperature, mass_squared) = scales.unwrap_or_default();
        let emission = |(&omega, (sum, _, last_l)): (&f64, (Estimate, f64, u32))| {
            let ratio = omega / temperature;
            let times = |factor: f64, rounding: f64| match sum.value * factor {
                value if value > 0.0 => Estimate {
                    value,
                    error: sum.error * factor + rounding * ROUNDING * value,
                },
                _ => Estimate::default(),
            };
            let occupation = (ratio.exp_m1() + (1.0 + sign)).recip();
            Self {
                cross_section: times(PI / (omega * omega - mass_squared), 1.0),
                power: times(omega * occupation / TAU, 1.0 + ratio),
                last_l,
            }
        };
        Ok(frequencies.iter().zip(sums).map(emission).collect())
    }
}
