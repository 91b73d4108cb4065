//! Paths from one end of the line, along which the radial equation is solved for a band of
//! frequencies at once.
//!
//! A path starts with the solution that meets the condition at its end. It may pass through complex
//! radii, and then follows the real axis to its stops. Its steps hold no frequency, and each lane
//! of a SIMD vector carries the solution for one.
//!
//! | Module | Contents |
//! |---|---|
//! | [`knot`] | One step, and the rule for its length |
//! | [`real_leg`], [`contour`] | The steps along the real x axis, and through complex r |
//! | [`jump`] | A long stretch of the wave zone, crossed at once |
//! | [`wedge`] | The test that a contour passes no singularity |
//! | [`end_series`], [`frobenius`] | The equation at a horizon, a centre or a boundary, and its solution |

pub mod contour;
pub mod end_series;
pub mod frobenius;
pub mod jump;
pub mod knot;
pub mod real_leg;
pub mod wedge;

use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};

use self::jump::Jump;
use self::knot::{Knot, Stepping};
use crate::numerics::complex_lanes::ComplexLanes;
use crate::numerics::double_double::{ComplexDoubleDouble as Complex, DoubleDouble};
use crate::numerics::real::{Precision, Real};
use crate::numerics::scalar::Scalar;
use crate::wave::problem::coordinates::Side;

/// The number of steps after which the solutions are rescaled, to keep them in range.
const STEPS_BETWEEN_RESCALING: usize = 32;

/// A sector of the plane of the wavenumber k, which one path serves.
#[derive(Clone, Copy, Debug)]
pub struct Band {
    /// The least and the largest |k|.
    pub sizes: [f64; 2],
    /// The least and the largest arg k, between -3 pi/4 and 5 pi/4.
    pub angles: [f64; 2],
}

impl Band {
    /// A band of modes that decay, whose |k| is too small to limit anything.
    pub const LEAST_DECAYING: Self = Self {
        sizes: [f64::MIN_POSITIVE; 2],
        angles: [-1.0; 2],
    };

    /// The smallest band that holds these `wavenumbers`.
    pub fn around(wavenumbers: impl IntoIterator<Item = Complex64>) -> Self {
        let [mut sizes, mut angles] = [[f64::INFINITY, f64::NEG_INFINITY]; 2];
        for k in wavenumbers {
            let (size, angle) = k.to_polar();
            let angle = if angle < -0.75 * std::f64::consts::PI {
                angle + std::f64::consts::TAU
            } else {
                angle
            };
            sizes = [sizes[0].min(size), sizes[1].max(size)];
            angles = [angles[0].min(angle), angles[1].max(angle)];
        }
        Self { sizes, angles }
    }

    pub fn joined(&self, other: &Self) -> Self {
        let hull = |one: [f64; 2], other: [f64; 2]| [one[0].min(other[0]), one[1].max(other[1])];
        Self {
            sizes: hull(self.sizes, other.sizes),
            angles: hull(self.angles, other.angles),
        }
    }

    pub fn corners(&self) -> [Complex64; 4] {
        std::array::from_fn(|index| {
            Complex64::from_polar(self.sizes[index / 2], self.angles[index % 2])
        })
    }

    /// The largest -Im k, or zero. A leaving wave grows outward at this rate.
    pub fn depth(&self) -> f64 {
        self.sizes[1]
            * (-self.angles[0])
                .clamp(0.0, std::f64::consts::FRAC_PI_2)
                .sin()
    }
}

/// The precision of a path, and which of two independent paths it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    pub precision: Precision,
    /// Whether this is the checking run, which has other steps, angles and junctions.
    pub is_check: bool,
    /// Whether eight digits are enough, as they are to show that a cell holds no zero.
    pub is_rough: bool,
}

impl Run {
    pub const MAIN: Self = Self {
        precision: Precision::Double,
        is_check: false,
        is_rough: false,
    };

    /// The main run and the checking run in a `precision`.
    pub fn both(precision: Precision) -> [Self; 2] {
        [false, true].map(|is_check| Self {
            precision,
            is_check,
            ..Self::MAIN
        })
    }

    /// The size of the terms that are left out of a series, relative to its sum.
    pub fn tolerance(self) -> f64 {
        self.precision
            .choose(if self.is_rough { 1e-8 } else { 2e-17 }, 1e-32)
            * self.choose(1.0, 0.03)
    }

    pub fn choose(self, for_main: f64, for_check: f64) -> f64 {
        if self.is_check { for_check } else { for_main }
    }
}

/// A solution at one place: psi and dpsi/dx are `2^exponent exp(phase)` times `value` and `slope`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wave {
    pub value: Complex,
    pub slope: Complex,
    pub exponent: i64,
    pub phase: Complex,
}

impl Wave {
    pub fn new(value: Complex, slope: Complex) -> Self {
        Self {
            value,
            slope,
            ..Self::default()
        }
    }

    /// `psi' other - psi other'`, without the factors that are kept apart.
    pub fn wronskian(&self, other: &Self) -> Complex {
        self.slope * other.value - self.value * other.slope
    }

    /// `Im(conj(psi) psi')`, without the factors that are kept apart.
    pub fn flux(&self) -> f64 {
        (self.value.conj() * self.slope).im.hi()
    }

    /// The same solution, with a `value` and a `slope` whose size is near 1.
    pub fn rescaled(self) -> Self {
        let (_, shift) = libm::frexp(self.value.size() + self.slope.size());
        let factor = libm::scalbn(1.0, -shift);
        Self {
            value: self.value * factor,
            slope: self.slope * factor,
            exponent: self.exponent + i64::from(shift),
            phase: self.phase,
        }
    }
}

/// The steps from one stop of a path to the next.
pub struct Leg {
    pub knots: Vec<Knot>,
    /// The jumps across the wave zone, each with the number of steps that come before it.
    pub jumps: Vec<(usize, Jump)>,
    /// Whether the steps are [modulated](knot).
    pub is_modulated: bool,
    /// The change in x, on the real axis. A contour has none, since it comes before every stop and
    /// so sets only the normalisation.
    pub length: DoubleDouble,
}

/// Consecutive legs on one `side`, whose wavenumber they use.
pub struct Legs {
    pub side: Side,
    pub precision: Precision,
    pub list: Vec<Leg>,
}

impl Legs {
    /// Carries the solution for each of the `wavenumbers` from its start. Returns, for each leg,
    /// the solutions at its end.
    pub fn carry(&self, arch: Arch, wavenumbers: &[Complex], starts: &[Wave]) -> Vec<Vec<Wave>> {
        arch.dispatch(Carry {
            legs: self,
            wavenumbers,
            starts,
        })
    }
}

struct Carry<'a> {
    legs: &'a Legs,
    wavenumbers: &'a [Complex],
    starts: &'a [Wave],
}

impl WithSimd for Carry<'_> {
    type Output = Vec<Vec<Wave>>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        match self.legs.precision {
            Precision::Double => self.run::<S, f64>(simd),
            Precision::DoubleDouble => self.run::<S, DoubleDouble>(simd),
        }
    }
}

impl Carry<'_> {
    #[inline(always)]
    fn run<S: Simd, T: Real>(self, simd: S) -> Vec<Vec<Wave>> {
        let mut results = vec![Vec::with_capacity(self.starts.len()); self.legs.list.len()];
        let mut stepping = Stepping::<S, T>::new(simd);
        for (wavenumbers, starts) in self
            .wavenumbers
            .chunks(S::F64_LANES)
            .zip(self.starts.chunks(S::F64_LANES))
        {
            let modulations = Vec::from_iter(
                wavenumbers
                    .iter()
                    .map(|&k| k.times_i() * self.legs.side.sign()),
            );
            stepping.modulation = ComplexLanes::gather(simd, modulations.iter().copied());
            // Between modulated legs the slope stays that of the amplitude, which may be tiny.
            let (mut waves, mut is_modulated) = (starts.to_vec(), false);
            for (leg, results) in self.legs.list.iter().zip(&mut results) {
                let change = f64::from(i8::from(is_modulated) - i8::from(leg.is_modulated));
                is_modulated = leg.is_modulated;
                for (wave, &modulation) in waves.iter_mut().zip(&modulations) {
                    if change != 0.0 {
                        wave.slope = wave.slope + modulation * wave.value * change;
                    }
                }
                let mut done = 0;
                for (before, jump) in &leg.jumps {
                    advance(simd, &mut stepping, &leg.knots[done..*before], &mut waves);
                    for (wave, &k) in waves.iter_mut().zip(wavenumbers) {
                        *wave = jump.carry(k, *wave);
                    }
                    done = *before;
                }
                advance(simd, &mut stepping, &leg.knots[done..], &mut waves);
                for (wave, &modulation) in waves.iter_mut().zip(&modulations) {
                    let mut slope = wave.slope;
                    if is_modulated {
                        wave.phase = wave.phase + modulation * leg.length;
                        slope = slope + modulation * wave.value;
                    }
                    results.push(Wave { slope, ..*wave });
                }
            }
        }
        results
    }
}

/// Carries one vector of `waves` across some `knots`.
#[inline(always)]
fn advance<S: Simd, T: Real>(
    simd: S,
    stepping: &mut Stepping<S, T>,
    knots: &[Knot],
    waves: &mut [Wave],
) {
    for knots in knots.chunks(STEPS_BETWEEN_RESCALING) {
        let mut state = [
            ComplexLanes::gather(simd, waves.iter().map(|wave| wave.value)),
            ComplexLanes::gather(simd, waves.iter().map(|wave| wave.slope)),
        ];
        for knot in knots {
            state = stepping.step(knot, state);
        }
        let (values, slopes) = (state[0].scatter(), state[1].scatter());
        for (lane, wave) in waves.iter_mut().enumerate() {
            *wave = Wave {
                value: values[lane],
                slope: slopes[lane],
                ..*wave
            }
            .rescaled();
        }
    }
}
