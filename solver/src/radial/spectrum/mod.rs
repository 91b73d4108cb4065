//! The spectrum: the poles of the Green function, as the zeros of the Wronskian.
//!
//! The variable is the wavenumber `k = sqrt(omega^2 - U_e)` for the potential's limit U_e, which is
//! omega for a massless field. The zeros are counted, so none is missed within the range searched.
//!
//! | Module | Its job |
//! |---|---|
//! | [`types`] | Holds the request and the result |
//! | [`wronskian`] | Evaluates the Wronskian in one cell of the plane |
//! | [`count`], [`roots`] | Count the zeros of a cell, and converge on them |
//! | [`cells`] | Covers a region with cells, in doubles or in double-double |
//! | [`polish`] | Gives each zero its error and its last digits |
//! | [`residues`] | Gives the residues |

mod cells;
mod count;
mod polish;
mod residues;
mod roots;
mod types;
mod wronskian;

use std::f64::consts::FRAC_PI_2;

use num_complex::Complex64;

use self::cells::{Region, Zero};
pub use self::types::{Coverage, QuasinormalMode, Search, Spectrum};
use self::wronskian::Plane;
use super::ends::Wall;
use super::growth::growth_rate;
use super::problem::RadialSolver;
use super::ringdown::sort_poles;
use crate::error::{Error, Result, require, require_positive};
use crate::numerics::scalar::Scalar;
use crate::wave::problem::coordinates::Side;

/// The range of arg k for a massless field. It reaches past both axes, so that no pole on them
/// lies on an edge.
const ANGLES: [f64; 2] = [-FRAC_PI_2 - 0.09, 0.11];
/// The least arg k for a massive field, whose omega has a branch cut on the imaginary axis of k.
const LOWEST_MASSIVE_ANGLE: f64 = -FRAC_PI_2 + 0.02;
/// The range of arg k of quasi-bound states, and of |k| in units of the mass.
const BOUND_ANGLES: [f64; 2] = [1.4, 2.7];
const BOUND_SIZES: [f64; 2] = [1e-5, 0.9];
/// The range of arg omega that is searched for modes that grow.
const GROWTH_ANGLES: [f64; 2] = [FRAC_PI_2 - 0.27, FRAC_PI_2 + 0.31];
/// A zero is on the imaginary axis if its |Re k| is under this fraction of |k|.
const ON_AXIS: f64 = 1e-7;
/// A damping rate under this fraction of |omega| is too small to rank a zero before it is polished.
const UNRANKED: f64 = 1e-11;
/// The least |k| by default, times the longest length of the potential.
const LEAST_SIZE: f64 = 0.05;
/// The fraction by which the search reaches beyond the |k| of the last overtone. With echoes, the
/// damping need not rise with |k|, and the second fraction holds.
const SIZE_MARGINS: [f64; 2] = [0.1, 0.3];
/// The e-folds by which a mode may decay during one echo, at the first depth that is searched.
const ECHO_DECAY: f64 = 12.0;
/// The search ends after it has grown this many times with no new pole that oscillates.
const MOST_IDLE_ROUNDS: usize = 4;
/// The number of overtones for which the first depth is chosen, and the range of the factor by
/// which the search then grows. A depth that is too great costs far more than another round.
const FIRST_OVERTONES: usize = 3;
const GROWTH: [f64; 2] = [1.2, 1.7];
/// The largest error of a pole that is listed, relative to its |k|.
const LARGEST_ERROR: f64 = 1e-5;

fn is_on_axis(zero: &Zero) -> bool {
    zero.place().re.abs() < (ON_AXIS * zero.place().norm()).max(30.0 * zero.root.noise)
}

/// The damping rate of a `zero`, or 0 if that is too small to rank it.
fn damping(zero: &Zero) -> f64 {
    let omega = zero.frequency.omega.rounded();
    if omega.im.abs() < UNRANKED * omega.norm() {
        0.0
    } else {
        -omega.im
    }
}

impl RadialSolver<'_> {
    /// The poles that a `search` asks for.
    ///
    /// The potential must be built in, or a formula in r alone or in x alone. A pole on a branch
    /// cut is not listed, nor is the mirror image `-conj(omega)` of a pole.
    pub fn spectrum(&self, search: Search) -> Result<Spectrum> {
        for (name, size) in ["`down_to`", "`up_to`"].into_iter().zip(search.sizes) {
            size.map_or(Ok(()), |size| require_positive(name, size))?;
        }
        if let [Some(least), Some(largest)] = search.sizes {
            require!(
                least < largest,
                "`down_to` must be below `up_to`, but they are {least} and {largest}"
            );
        }
        let lowest = self.lowest_angle()?;
        require!(
            Side::BOTH
                .iter()
                .all(|&side| self.outlets[side].limit() >= 0.0),
            "the potential has a negative limit, so a whole band of modes grows, and the radial equation gives no spectrum"
        );
        let [least, top] = self.scales();
        require!(
            top > 0.0 || !self.is_open(),
            "U is the same everywhere, so nothing rings; give it a barrier or a well"
        );
        let (region, mut zeros) = match search.is_quasi_bound {
            true => self.bound_states(search)?,
            false => self.quasinormal_zeros(search, lowest, [least, top])?,
        };
        let mut coverage = Coverage {
            least: region.sizes[0],
            largest: search.sizes[1]
                .map_or(region.sizes[1], |largest| largest.min(region.sizes[1])),
            depth: region.depth,
            lowest_angle: Some(lowest)
                .filter(|&angle| angle > -FRAC_PI_2 && !search.is_quasi_bound),
            is_cut_short: region.is_cut_short,
        };
        zeros.retain(|zero| zero.place().norm() <= coverage.largest * (1.0 + 1e-12));
        let mut modes = self.polished(&zeros)?;
        if !search.is_quasi_bound {
            modes.extend(self.polished(&self.growing_zeros()?)?);
        }
        self.rank(&mut modes, &mut coverage, search);
        Ok(Spectrum { modes, coverage })
    }

    /// Sorts and numbers the `modes`, and ends their list where one is too uncertain.
    fn rank(&self, modes: &mut Vec<QuasinormalMode>, coverage: &mut Coverage, search: Search) {
        for mode in modes
            .iter()
            .filter(|mode| !(0.0..LARGEST_ERROR * mode.zero.modulus()).contains(&mode.error))
        {
            coverage.is_cut_short = true;
            coverage.depth = coverage.depth.min(-0.99 * mode.zero.im.hi());
        }
        modes.retain(|mode| {
            mode.error < LARGEST_ERROR * mode.zero.modulus() && -mode.zero.im.hi() <= coverage.depth
        });
        for QuasinormalMode {
            frequency,
            error,
            plane,
            ..
        } in modes.iter_mut()
        {
            if frequency.re.abs() <= *error || *plane == Plane::Growth {
                frequency.re = 0.0;
            } else if self.conserves_energy() || frequency.im > 0.0 {
                frequency.im = 0.0;
            }
        }
        modes.retain(|mode| mode.frequency.re >= 0.0);
        // An infinite error leaves the damping out of the order.
        sort_poles(modes, |mode| {
            (
                mode.frequency,
                if search.is_quasi_bound {
                    f64::INFINITY
                } else {
                    mode.error
                },
            )
        });
        for (n, mode) in (0..).zip(modes.iter_mut()) {
            mode.n = (mode.frequency.re > 0.0).then_some(n);
        }
        modes.retain(|mode| {
            mode.n
                .zip(search.overtones)
                .is_none_or(|(n, last)| n <= last)
        });
    }

    /// Whether both ends are at infinite x.
    pub fn is_open(&self) -> bool {
        self.outlets.left.is_open() && self.outlets.right.is_open()
    }

    /// Whether no energy can leave, so that every omega^2 is real.
    fn conserves_energy(&self) -> bool {
        Side::BOTH.iter().all(|&side| {
            !self.outlets[side].is_open() && !self.outlets[side].wall.is_some_and(Wall::absorbs)
        })
    }

    /// The distance in x over which waves may echo.
    fn cavity(&self) -> f64 {
        let (structure, range) = (self.landscape.structure, self.landscape.core.range);
        let end = |side: Side| {
            if self.outlets[side].is_open() {
                structure[side]
            } else {
                range[side]
            }
        };
        end(Side::Right) - end(Side::Left)
    }

    /// The default for the least |k|, and the |k| of a wave at the top of the potential.
    fn scales(&self) -> [f64; 2] {
        let (landscape, mass_squared) = (&self.landscape, self.mass_squared());
        let heights = match self.is_open() {
            true => landscape.extremes,
            false => [self.line.potential.value(landscape.centre); 2],
        };
        let top = heights
            .iter()
            .map(|height| (height - mass_squared).abs().sqrt())
            .fold(0.0, f64::max);
        let has_tail = self.outlets.left.has_tail() || self.outlets.right.has_tail();
        // A horizon's own poles are hidden in the cut, if there is one.
        let horizons = Side::BOTH.map(|side| {
            self.outlets[side]
                .horizon_length()
                .filter(|_| !has_tail)
                .unwrap_or(0.0)
        });
        let of_object = if self.is_open() {
            0.0
        } else {
            self.line.scale()
        };
        let longest = landscape
            .length
            .max(of_object)
            .max(self.cavity())
            .max(2.0 * horizons[0].max(horizons[1]));
        // A weak potential on an open line has a pole near `k = -(i/2) integral U dx`.
        let of_weak = if self.is_open() {
            top * top * landscape.length
        } else {
            f64::INFINITY
        };
        [LEAST_SIZE * longest.recip().min(of_weak), top]
    }

    /// The zeros of a `region` that are poles with `Re omega >= 0`, in the order of a spectrum.
    fn poles_among(&self, region: &Region) -> Vec<Zero> {
        let has_cut = self.outlets.left.has_tail() || self.outlets.right.has_tail();
        let is_pole = |zero: &&Zero| {
            region.holds(zero)
                && if is_on_axis(zero) {
                    !has_cut
                } else {
                    zero.place().re > 0.0
                }
        };
        let mut zeros = Vec::from_iter(region.zeros.iter().filter(is_pole).copied());
        sort_poles(&mut zeros, |zero| {
            let omega = zero.frequency.omega.rounded();
            (
                Complex64::new(if is_on_axis(zero) { 0.0 } else { omega.re }, omega.im),
                UNRANKED * omega.norm(),
            )
        });
        zeros
    }

    fn quasinormal_zeros(
        &self,
        search: Search,
        lowest: f64,
        [least, top]: [f64; 2],
    ) -> Result<(Region<'_>, Vec<Zero>)> {
        let mass = self.mass_squared().sqrt();
        let angles = [
            lowest.max(if mass > 0.0 {
                LOWEST_MASSIVE_ANGLE
            } else {
                ANGLES[0]
            }),
            ANGLES[1],
        ];
        let length = self.landscape.length;
        let (region, zeros) = if let Some(last) = search.overtones {
            let (wanted, least) = (last as usize + 1, search.sizes[0].unwrap_or(least));
            let has_echoes = self.cavity() > 2.0 * length;
            let spacing = self
                .landscape
                .peak
                .map_or(length.recip(), |peak| peak.spacing.min(4.0 / length));
            let mut depth = (1.3 * spacing * wanted.min(FIRST_OVERTONES) as f64)
                .min(ECHO_DECAY / (2.0 * self.cavity()))
                .hypot(mass);
            let mut size = (top + (0.3 * top).min(3.0 / length))
                .max(1.05 * top.hypot(depth))
                .max(2.0 * least);
            let mut region = Region::new(self, Plane::Wavenumber, angles, size);
            region.sparse = top;
            let (mut idle, mut known) = (0, 0);
            let zeros = loop {
                region.cover([least, size], depth)?;
                let mut zeros = self.poles_among(&region);
                let oscillating = Vec::from_iter(
                    zeros
                        .iter()
                        .filter(|zero| !is_on_axis(zero))
                        .take(wanted)
                        .copied(),
                );
                if oscillating.len() == wanted {
                    let deepest = oscillating.iter().map(damping).fold(0.0, f64::max);
                    depth = 1.001 * deepest.hypot(mass);
                    size = oscillating
                        .iter()
                        .map(|zero| zero.place().norm())
                        .fold(0.0, f64::max);
                    size += if has_echoes {
                        SIZE_MARGINS[1] * size
                    } else {
                        (SIZE_MARGINS[0] * size).min(2.0 * depth)
                    };
                    zeros.retain(|zero| is_on_axis(zero) && damping(zero) <= deepest);
                    zeros.extend(oscillating);
                    if depth <= region.depth && size <= region.sizes[1] {
                        region.is_cut_short = false;
                        break zeros;
                    }
                } else {
                    idle = if oscillating.len() > known {
                        0
                    } else {
                        idle + 1
                    };
                    known = oscillating.len();
                    let growth = (1.05 * wanted as f64 / known as f64).clamp(GROWTH[0], GROWTH[1]);
                    depth = region.depth * growth;
                    // The overtones of one barrier lie below its fundamental, and those of a cavity
                    // beside it.
                    let is_one_barrier = self.landscape.peak.is_some() && !has_echoes;
                    size = if is_one_barrier {
                        1.05 * top.hypot(depth)
                    } else {
                        region.sizes[1] * growth
                    };
                }
                if known == 0 && idle > 1 && zeros.len() >= wanted {
                    // The poles of this potential only decay. Twice as many are kept, since some
                    // may be false.
                    zeros.truncate(2 * wanted);
                    break zeros;
                }
                if region.is_cut_short || idle > MOST_IDLE_ROUNDS {
                    break zeros;
                }
            };
            (region, zeros)
        } else {
            let largest = search.sizes[1].unwrap_or(top) * 1.00137;
            let least = search.sizes[0].unwrap_or(least.min(largest / 4.0));
            // The region grows an octave at a time, so that it stops where round-off does.
            let mut size = largest
                / (largest / (top + 8.0 / length))
                    .log2()
                    .ceil()
                    .max(0.0)
                    .exp2();
            let mut region = Region::new(self, Plane::Wavenumber, angles, size.max(least));
            region.sparse = top;
            while region.depth == 0.0 || (region.sizes[1] < largest && !region.is_cut_short) {
                region.cover([least, size], f64::INFINITY)?;
                size *= 2.0;
            }
            let zeros = self.poles_among(&region);
            (region, zeros)
        };
        Ok((region, self.without_false_zeros(zeros, is_on_axis)?))
    }

    /// The quasi-bound states, which crowd toward k = 0.
    fn bound_states(&self, search: Search) -> Result<(Region<'_>, Vec<Zero>)> {
        let mass = self.mass_squared().sqrt();
        require!(
            mass > 0.0,
            "the potential tends to 0 at both ends, so it has no quasi-bound states; give the field a mass, or leave out `quasi_bound`"
        );
        let largest = search.sizes[1]
            .map_or(f64::INFINITY, |size| size * 1.00137)
            .min(BOUND_SIZES[1] * mass);
        let by_default = if search.overtones.is_some() {
            BOUND_SIZES[0] * mass
        } else {
            LEAST_SIZE * largest
        };
        let (least, wanted) = (
            search.sizes[0].unwrap_or(by_default),
            search
                .overtones
                .map_or(usize::MAX, |last| last as usize + 1),
        );
        let mut region = Region::new(self, Plane::Wavenumber, BOUND_ANGLES, largest);
        while region.sizes[0] > least && region.zeros.len() < wanted && !region.is_cut_short {
            region.cover([least.max(region.sizes[0] / 2.0), largest], f64::INFINITY)?;
        }
        let zeros = Vec::from_iter(
            region
                .zeros
                .iter()
                .filter(|zero| region.holds(zero))
                .copied(),
        );
        Ok((region, zeros))
    }

    /// The zeros of the modes that grow. They lie on the positive imaginary axis of omega.
    fn growing_zeros(&self) -> Result<Vec<Zero>> {
        let attraction = |side: Side| match self.outlets[side].wall {
            Some(Wall::Robin(beta)) if beta < 0.0 => {
                2.0 * (-beta + (-beta / self.landscape.length).sqrt())
            }
            _ => 0.0,
        };
        let [least, _] = self.scales();
        let sizes = match self.is_open() {
            true => growth_rate(self.line.potential, &self.line.control)?
                .map(|rate| [least.min(rate / 2.0), 1.3 * rate]),
            false => {
                let largest = 2.0 * (-self.landscape.extremes[0]).max(0.0).sqrt()
                    + attraction(Side::Left)
                    + attraction(Side::Right);
                (largest > 0.0).then_some([least.min(largest) / 100.0, largest])
            }
        };
        let Some(sizes) = sizes else {
            return Ok(Vec::new());
        };
        let mut region = Region::new(self, Plane::Growth, GROWTH_ANGLES, sizes[1]);
        region.sparse = f64::INFINITY;
        region.cover(sizes, f64::INFINITY)?;
        match region.is_cut_short {
            true => Err(Error::Inaccurate("the potential may be unstable, and its growing modes could not be counted; check its parameters".to_owned())),
            false => Ok(region.zeros),
        }
    }

    /// The rate at which the fastest mode grows, or zero if the potential is stable.
    pub fn growth(&self) -> Result<f64> {
        if self.is_open() {
            return Ok(growth_rate(self.line.potential, &self.line.control)?.unwrap_or(0.0));
        }
        let of_band = Side::BOTH.map(|side| (-self.outlets[side].limit().hi()).max(0.0).sqrt());
        Ok(self
            .growing_zeros()?
            .iter()
            .map(|zero| zero.place().im)
            .chain(of_band)
            .fold(0.0, f64::max))
    }
}
