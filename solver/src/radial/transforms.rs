//! G between a base point and its field points, from the solutions on one pair of paths.

use std::sync::OnceLock;

use num_complex::Complex64;

use super::outlet::{Frequency, Path, Purpose, Solved};
use super::path::{Band, Legs, Run, Wave};
use super::problem::{RadialSolver, bands_of};
use crate::error::{Result, require};
use crate::numerics::double_double::{ComplexDoubleDouble as Complex, DoubleDouble};
use crate::numerics::scalar::Scalar;
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::radial_map::Position;

/// The least Wronskian of two static solutions, relative to their values and the length of the
/// line. Below it they are the same to round-off.
const LEAST_STATIC_WRONSKIAN: f64 = 1e-9;

/// A base point and its field points, sorted along the line without repeats.
pub struct Stations {
    /// Each position with its x.
    list: Vec<(Position, f64)>,
    /// The index in that list of the base point, and of each field point.
    base: usize,
    fields: Vec<usize>,
    /// The distance in x of each field point from the base point.
    pub distances: Vec<f64>,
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
    pub nearby: f64,
}

/// The paths that give G between some stations, for one band of frequencies.
///
/// Each solution is carried only in a direction in which it does not die away. Above the real axis
/// that is from its own end to the base point. Below it, the two are matched where that is best,
/// and then carried outward.
pub struct Plan<'a> {
    solver: &'a RadialSolver<'a>,
    stations: &'a Stations,
    pub paths: Sides<Path>,
    bands: Sides<Band>,
    run: Run,
    /// Whether every frequency is real, and whether any is below the real axis.
    is_real: bool,
    decays: bool,
    matching: Position,
    /// The stations on each side of the match, from the end inward.
    from_end: Sides<Vec<Position>>,
    outward: OnceLock<Result<Sides<Legs>>>,
    /// The number of stations on the left of the match.
    split: usize,
}

impl<'a> Plan<'a> {
    pub fn new(
        solver: &'a RadialSolver,
        stations: &'a Stations,
        frequencies: &[Frequency],
        run: Run,
    ) -> Result<Self> {
        let bands = bands_of(frequencies);
        let is_real = frequencies
            .iter()
            .all(|frequency| frequency.omega.im == 0.0);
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
        let purpose = if is_real {
            Purpose::Flux
        } else {
            Purpose::Values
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
            solver.path(side, &solver.request(bands[side], run, purpose, &stops))
        };
        let paths = Sides {
            left: path(Side::Left)?,
            right: path(Side::Right)?,
        };
        Ok(Self {
            solver,
            stations,
            paths,
            bands,
            run,
            is_real,
            decays,
            matching,
            from_end,
            outward: OnceLock::new(),
            split,
        })
    }

    /// The legs from the match to the stations on each side.
    fn outward(&self) -> Result<&Sides<Legs>> {
        let legs = |side: Side| {
            let request = self.solver.request(
                self.bands[side],
                self.run,
                Purpose::Values,
                &self.from_end[side],
            );
            self.solver.outlets[side].outward(&request, self.matching)
        };
        let both = || {
            Ok(Sides {
                left: legs(Side::Left)?,
                right: legs(Side::Right)?,
            })
        };
        self.outward
            .get_or_init(both)
            .as_ref()
            .map_err(Clone::clone)
    }

    /// G at each field point, for each of the `frequencies`.
    pub fn transforms(&self, frequencies: &[Frequency]) -> Result<Vec<Vec<Transform>>> {
        let solved = self.solver.solve(&self.paths, frequencies)?;
        let is_at_base = self.stations.list.len() == 1;
        let rows = self.assemble(
            frequencies,
            &solved,
            self.decays || (self.is_real && is_at_base),
        )?;
        match self.is_real
            && !is_at_base
            && rows
                .iter()
                .flatten()
                .any(|transform| is_almost_real(transform.value))
        {
            true => self.assemble(frequencies, &solved, true),
            false => Ok(rows),
        }
    }

    /// G from the solutions that were `solved`. With `is_complete`, both are found at every
    /// station.
    fn assemble(
        &self,
        frequencies: &[Frequency],
        solved: &Sides<Solved>,
        is_complete: bool,
    ) -> Result<Vec<Vec<Transform>>> {
        let outward = is_complete.then(|| self.outward()).transpose()?;
        let ends = Sides::from_fn(|side| {
            solved[side]
                .stops
                .split_last()
                .expect("each path ends at the match")
        });
        let at_match = Sides::from_fn(|side| ends[side].0);
        // For each solution and each side of the match, its values from the match outward.
        let waves = Sides::from_fn(|own| {
            Sides::from_fn(|side| match outward {
                _ if side == own && !ends[own].1.is_empty() => {
                    Vec::from_iter(ends[own].1.iter().rev().cloned())
                }
                Some(legs) => {
                    let wavenumbers = Vec::from_iter(
                        frequencies
                            .iter()
                            .map(|frequency| frequency.wavenumbers[side]),
                    );
                    legs[side].carry(self.solver.line.control.arch(), &wavenumbers, at_match[own])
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
                let (mut value, by_both) =
                    (left[0] * right[0] * factor, left[1] * right[1] * factor);
                if self.is_real && is_complete && is_almost_real(value) {
                    let pairs =
                        Sides::from_fn(|own| [wave(own, field, index), wave(own, base, index)]);
                    value.im = absorption(
                        pairs,
                        matched,
                        Sides::from_fn(|side| solved[side].carriers[index]),
                    );
                }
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

/// Whether the imaginary part of G is so small that it has lost digits to the real one.
fn is_almost_real(value: Complex64) -> bool {
    value.im.abs() < 1e-3 * value.re.abs()
}

/// Im G at a real frequency, from the flux J that each solution carries through its end:
///
/// ```text
/// Im G = (J_R Re(psi_L(x) conj psi_L(x0)) - J_L Re(psi_R(x) conj psi_R(x0))) / |W|^2
/// ```
///
/// `pairs` has each solution at x and x0, and `matched` has both where their Wronskian W is taken.
fn absorption(pairs: Sides<[Wave; 2]>, matched: Sides<Wave>, carriers: Sides<Wave>) -> f64 {
    let Sides { left, right } = matched;
    let size = left.wronskian(&right).modulus();
    let term = |[one, other]: [Wave; 2], carrier: Wave| {
        let phase = one.phase + other.phase.conj() - (left.phase.re + right.phase.re) * 2.0;
        let exponent =
            one.exponent + other.exponent + 2 * (carrier.exponent - left.exponent - right.exponent);
        match carrier.flux() {
            0.0 => 0.0,
            flux => {
                flux / size
                    * ((one.value * other.value.conj()).rounded() / size
                        * scaled_exponential(phase, exponent))
                    .re
            }
        }
    };
    term(pairs.left, carriers.right) - term(pairs.right, carriers.left)
}

/// `exp(phase) 2^exponent`, in which neither factor alone may be in range.
pub fn scaled_exponential(phase: Complex, exponent: i64) -> Complex64 {
    let doublings = (phase.re.hi() / std::f64::consts::LN_2).round();
    let rest = phase.re - DoubleDouble::LN_2 * doublings;
    let size = libm::scalbn(rest.hi().exp(), (exponent as f64 + doublings) as i32);
    Complex64::from_polar(size, phase.im.hi()) * Complex64::cis(phase.im.lo())
}
