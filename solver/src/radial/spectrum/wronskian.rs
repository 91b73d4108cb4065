//! The Wronskian of the solutions from the two ends, as an analytic function in one cell of the
//! complex plane. Its zeros are the poles of the Green function.

use std::f64::consts::LN_2;

use num_complex::Complex64;

use crate::error::Result;
use crate::numerics::double_double::ComplexDoubleDouble as Complex;
use crate::numerics::scalar::Scalar;
use crate::radial::outlet::{Frequency, Path, Purpose};
use crate::radial::path::{Band, Run, Wave};
use crate::radial::problem::{RadialSolver, bands_of};
use crate::wave::problem::coordinates::Sides;

/// The relative spacing of the three values whose second difference is the noise.
const NOISE_SPACING: f64 = 2e-10;

/// The variable in which the Wronskian is analytic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plane {
    /// The wavenumber k at the end where the potential has the higher limit.
    Wavenumber,
    /// The frequency, above the real axis.
    Growth,
}

impl RadialSolver<'_> {
    /// The higher of the potential's two limits.
    pub(in crate::radial) fn mass_squared(&self) -> f64 {
        self.outlets
            .left
            .limit()
            .hi()
            .max(self.outlets.right.limit().hi())
    }

    /// The frequency at a point `k` of a `plane`.
    pub(super) fn frequency_in(&self, plane: Plane, k: Complex) -> Frequency {
        if plane == Plane::Growth {
            return self.frequency(k);
        }
        let limits = Sides::from_fn(|side| self.outlets[side].limit());
        let highest = if limits.left > limits.right {
            limits.left
        } else {
            limits.right
        };
        let shifted = |gap| {
            if gap == 0.0 {
                k
            } else {
                (k * k + Complex::from(gap)).sqrt()
            }
        };
        Frequency {
            omega: shifted(highest),
            wavenumbers: Sides::from_fn(|side| shifted(highest - limits[side])),
        }
    }
}

/// The number `mantissa 2^exponent`.
#[derive(Clone, Copy)]
pub struct Scaled {
    mantissa: Complex,
    exponent: i64,
}

impl Scaled {
    pub fn ln(self) -> Complex64 {
        self.mantissa.rounded().ln() + LN_2 * self.exponent as f64
    }

    /// This number in the units of an `other`'s mantissa.
    fn beside(self, other: Self) -> Complex {
        self.mantissa * ((self.exponent - other.exponent) as f64).exp2()
    }

    /// `self / (next - self)`.
    pub fn over_change_to(self, next: Self) -> Complex {
        self.mantissa / (next.beside(self) - self.mantissa)
    }
}

pub struct Wronskian<'a> {
    solver: &'a RadialSolver<'a>,
    plane: Plane,
    paths: Sides<Path>,
}

impl<'a> Wronskian<'a> {
    /// The Wronskian on paths that serve one `cell` of a `plane`.
    pub fn new(solver: &'a RadialSolver, plane: Plane, cell: Band, run: Run) -> Result<Self> {
        const SAMPLES: u32 = 5;
        let between = |[first, last]: [f64; 2], step: u32| {
            first + (last - first) * f64::from(step) / f64::from(SAMPLES - 1)
        };
        let point = |index: u32| {
            Complex64::from_polar(
                between(cell.sizes, index / SAMPLES),
                between(cell.angles, index % SAMPLES),
            )
        };
        let frequencies = Vec::from_iter(
            (0..SAMPLES * SAMPLES)
                .map(|index| solver.frequency_in(plane, Complex::of_doubles(point(index)))),
        );
        let purpose = if plane == Plane::Wavenumber && cell.angles[0] > 1.0 {
            Purpose::Flux
        } else {
            Purpose::Zeros
        };
        Ok(Self {
            solver,
            plane,
            paths: solver.paths(bands_of(&frequencies), run, purpose)?,
        })
    }

    /// The two solutions at the matching point, for each of the `points`.
    pub fn solutions(&self, points: &[Complex]) -> Result<Sides<Vec<Wave>>> {
        let frequencies = Vec::from_iter(
            points
                .iter()
                .map(|&k| self.solver.frequency_in(self.plane, k)),
        );
        let mut solved = self.solver.solve(&self.paths, &frequencies)?;
        Ok(Sides::from_fn(|side| solved[side].stops.swap_remove(0)))
    }

    /// The Wronskian at each of the `points`, without the factors `exp(phase)`, which never vanish.
    pub fn at(&self, points: &[Complex]) -> Result<Vec<Scaled>> {
        let Sides { left, right } = self.solutions(points)?;
        let scaled = |(left, right): (&Wave, &Wave)| Scaled {
            mantissa: left.wronskian(right),
            exponent: left.exponent + right.exponent,
        };
        Ok(left.iter().zip(&right).map(scaled).collect())
    }

    /// The largest relative round-off of the Wronskian on the edge of a `cell`. With the
    /// `spacing` of doubles, its own curvature is negligible.
    pub fn noise(&self, cell: Band, spacing: f64) -> Result<f64> {
        let triple = |corner: Complex64| {
            [-1.0, 0.0, 1.0].map(|step| {
                Complex::of_doubles(corner)
                    + Complex::of_doubles(corner) * (step * spacing * NOISE_SPACING)
            })
        };
        let [lowest, highest] = cell.angles;
        let outer = [0.0, 0.3, 0.65, 1.0]
            .map(|part| Complex64::from_polar(cell.sizes[1], lowest + part * (highest - lowest)));
        let points = outer
            .into_iter()
            .chain([cell.corners()[0]])
            .flat_map(triple);
        let values = self.at(&Vec::from_iter(points))?;
        let noise = |three: &[Scaled]| {
            let difference =
                three[0].beside(three[1]) + three[2].beside(three[1]) - three[1].mantissa * 2.0;
            difference.size() / three[1].mantissa.size()
        };
        Ok(crate::numerics::series::largest(
            values.chunks(3).map(noise),
        ))
    }
}
