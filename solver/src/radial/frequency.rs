//! The Green function at given frequencies, `G = psi_L(x_<) psi_R(x_>) / (psi_L' psi_R - psi_L psi_R')`,
//! where psi_L and psi_R meet the conditions at the left and the right end.
//!
//! This method shares only the potential with the time evolution, so the two check each other.

use num_complex::Complex64;
use rayon::prelude::*;

use super::outlet::{Frequency, Path, Purpose};
use super::path::{Band, Legs, Run, Wave};
use super::problem::{RadialSolver, bands_of, groups};
use crate::control::Control;
use crate::error::{Result, require};
use crate::numerics::double_double::ComplexDoubleDouble as Complex;
use crate::numerics::real::Precision;
use crate::numerics::scalar::Scalar;
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::potential::Potential;
use crate::wave::problem::radial_map::Position;

/// The least Wronskian of two static solutions, relative to their values and the length of the
/// line. Below it they are the same to round-off.
const LEAST_STATIC_WRONSKIAN: f64 = 1e-9;
/// The error of a result, as a multiple of the difference between its two runs.
pub(super) const GAP_FACTOR: f64 = 10.0;
/// The round-off of G for each radian or e-fold between its points, relative to G.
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
                omega.norm()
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
            let is_poor =
                |estimate: &ComplexEstimate| estimate.error > LARGEST_ERROR * estimate.value.norm();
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
            Run::both(precision).map(|run| Plan::new(self, stations, bands_of(frequencies), run));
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
            let phase =
                distance * frequency.omega.modulus() + main.value.norm().ln().abs().min(1e3);
            let rounding = precision.scaled(ROUNDING) * (10.0 + phase) + floor + 2.0 * f64::EPSILON;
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

/// A base point and its field points, sorted along the line without repeats.
pub struct Stations {
    /// Each position with its x.
    list: Vec<(Position, f64)>,
    /// The index in that list of the base point, and of each field point.
    base: usize,
    fields: Vec<usize>,
    /// The distance in x of each field point from the base point.
    distances: Vec<f64>,
}

impl Stations {
    pub fn new(solver: &RadialSolver, base: Position, places: &[Position]) -> Result<Self> {
        let with_x = |&place: &Position| Ok((place, solver.check_place(place)?));
        let (base, places) = (
            with_x(&base)?,
            places.iter().map(with_x).collect::<Result<Vec<_>>>()?,
        );
        let mut list = [&[base], &places[..]].concat();
        list.sort_by(|one, other| one.1.total_cmp(&other.1));
        list.dedup_by_key(|&mut (_, x)| x);
        let index = |&(_, x): &(Position, f64)| list.partition_point(|station| station.1 < x);
        let distances = places.iter().map(|(_, x)| (x - base.1).abs()).collect();
        Ok(Self {
            base: index(&base),
            fields: places.iter().map(index).collect(),
            distances,
            list,
        })
    }
}

/// G and its first derivatives at one field point. Where the two points coincide, each derivative
/// is the mean of its limits from the two sides.
#[derive(Clone, Copy)]
pub struct Transform {
    pub value: Complex64,
    pub by_field: Complex64,
    pub by_base: Complex64,
    pub by_both: Complex64,
    /// The size of G within a wavelength of the points.
    nearby: f64,
}

/// The paths that give G between some stations, for one band of frequencies.
///
/// Each solution is carried only in a direction in which it does not die away. Above the real axis
/// that is from its own end to the base point. Below it, the two are matched where that is best,
/// and then carried outward.
pub struct Plan<'a> {
    solver: &'a RadialSolver<'a>,
    stations: &'a Stations,
    paths: Sides<Path>,
    /// The legs from the match to the stations on each side, below the real axis.
    outward: Option<Sides<Legs>>,
    /// The number of stations on the left of the match.
    split: usize,
}

impl<'a> Plan<'a> {
    pub fn new(
        solver: &'a RadialSolver,
        stations: &'a Stations,
        bands: Sides<Band>,
        run: Run,
    ) -> Result<Self> {
        let decays = bands.left.depth() > 0.0 || bands.right.depth() > 0.0;
        let matching = if decays {
            solver.matching_point(run)
        } else {
            stations.list[stations.base].0
        };
        let x = solver.line.rough_x(matching)?;
        let split = stations.list.partition_point(|station| station.1 < x);
        let (left, right) = stations.list.split_at(split);
        let from_end = Sides {
            left: Vec::from_iter(left.iter().map(|station| station.0)),
            right: Vec::from_iter(right.iter().rev().map(|station| station.0)),
        };
        let path = |side: Side| {
            let is_carried_out = solver.outlets[side].is_open() && bands[side].depth() > 0.0;
            let stops = [
                if is_carried_out {
                    &[]
                } else {
                    &from_end[side][..]
                },
                &[matching],
            ]
            .concat();
            solver.path(
                side,
                &solver.request(bands[side], run, Purpose::Values, &stops),
            )
        };
        let legs = |side: Side| {
            solver.outlets[side].outward(
                &solver.request(bands[side], run, Purpose::Values, &from_end[side]),
                matching,
            )
        };
        let outward = if decays {
            Some(Sides {
                left: legs(Side::Left)?,
                right: legs(Side::Right)?,
            })
        } else {
            None
        };
        Ok(Self {
            solver,
            stations,
            paths: Sides {
                left: path(Side::Left)?,
                right: path(Side::Right)?,
            },
            outward,
            split,
        })
    }

    /// G at each field point, for each of the `frequencies`.
    pub fn transforms(&self, frequencies: &[Frequency]) -> Result<Vec<Vec<Transform>>> {
        let mut solved = self.solver.solve(&self.paths, frequencies)?;
        let at_match = Sides::from_fn(|side| {
            solved[side]
                .stops
                .pop()
                .expect("each path ends at the match")
        });
        // For each solution and each side of the match, its values from the match outward.
        let waves = Sides::from_fn(|own| {
            Sides::from_fn(|side| match &self.outward {
                _ if side == own && !solved[own].stops.is_empty() => {
                    Vec::from_iter(solved[own].stops.drain(..).rev())
                }
                Some(legs) => {
                    let wavenumbers = Vec::from_iter(
                        frequencies
                            .iter()
                            .map(|frequency| frequency.wavenumbers[side]),
                    );
                    legs[side].carry(
                        self.solver.line.control.arch(),
                        &wavenumbers,
                        &at_match[own],
                    )
                }
                None => vec![at_match[own].clone()],
            })
        });
        let wave = |own: Side, station: usize, index: usize| match station.checked_sub(self.split) {
            Some(offset) => waves[own].right[offset][index],
            None => waves[own].left[self.split - 1 - station][index],
        };

        let (base, mut rows) = (self.stations.base, Vec::new());
        for (index, frequency) in frequencies.iter().enumerate() {
            let matched = Sides::from_fn(|side| at_match[side][index]);
            let wronskian = matched.left.wronskian(&matched.right);
            self.check_static(frequency, matched)?;
            let length = (frequency.omega.modulus() + self.solver.landscape.length.recip()).recip();
            let transform = |&field: &usize| {
                let ends = Sides {
                    left: wave(Side::Left, field.min(base), index),
                    right: wave(Side::Right, field.max(base), index),
                };
                let phase =
                    ends.left.phase + ends.right.phase - matched.left.phase - matched.right.phase;
                let exponent = ends.left.exponent + ends.right.exponent
                    - matched.left.exponent
                    - matched.right.exponent;
                let factor = scaled_exponential(phase, exponent) * wronskian.rounded().finv();
                let [left, right] = [ends.left, ends.right]
                    .map(|wave| [wave.value.rounded(), wave.slope.rounded()]);
                let (by_left, by_right) =
                    (left[1] * right[0] * factor, left[0] * right[1] * factor);
                let (by_field, by_base) = match field.cmp(&base) {
                    std::cmp::Ordering::Less => (by_left, by_right),
                    std::cmp::Ordering::Equal => {
                        ((by_left + by_right) / 2.0, (by_left + by_right) / 2.0)
                    }
                    std::cmp::Ordering::Greater => (by_right, by_left),
                };
                let (value, by_both) = (left[0] * right[0] * factor, left[1] * right[1] * factor);
                Transform {
                    value,
                    by_field,
                    by_base,
                    by_both,
                    nearby: length * by_left.l1_norm().max(by_right.l1_norm()),
                }
            };
            rows.push(self.stations.fields.iter().map(transform).collect());
        }
        Ok(rows)
    }

    fn check_static(
        &self,
        frequency: &Frequency,
        Sides { left, right }: Sides<Wave>,
    ) -> Result<()> {
        let range = self
            .stations
            .list
            .iter()
            .fold(self.solver.landscape.core.range, |range, station| {
                range.including(station.1)
            });
        require!(
            frequency.omega != Complex::ZERO
                || left.wronskian(&right).size() * (range.right - range.left)
                    > LEAST_STATIC_WRONSKIAN * (left.value * right.value).size(),
            "this mode tends to a constant, or all but does, so its integral over t diverges at omega = 0; use another `omega`"
        );
        Ok(())
    }
}

/// `exp(phase) 2^exponent`, in which neither factor alone may be in range.
pub fn scaled_exponential(phase: Complex, exponent: i64) -> Complex64 {
    let doublings = (phase.re.hi() / std::f64::consts::LN_2).round();
    let rest = phase.re - crate::numerics::double_double::DoubleDouble::LN_2 * doublings;
    let size = libm::scalbn(rest.hi().exp(), (exponent as f64 + doublings) as i32);
    Complex64::from_polar(size, phase.im.hi()) * Complex64::cis(phase.im.lo())
}
