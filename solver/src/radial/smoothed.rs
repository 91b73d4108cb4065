//! The Green function smoothed in time, which needs no grid and serves every kind of end.
//!
//! The mode g, convolved with a Gaussian of unit area and standard deviation w, is a sum over
//! frequencies on a line above every pole:
//!
//! ```text
//! g_w(t) = (h/pi) Re sum_j G(omega_j) exp(-w^2 omega_j^2 / 2 - i omega_j t)
//! omega_j = (j + 1/2) h + i height
//! ```
//!
//! The sum also holds copies of g_w from `2 pi / h` later, which the height damps.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;
use pulp::{Simd, WithSimd};
use rayon::prelude::*;

use super::on_line::RADIAN_COST;
use super::outlet::Frequency;
use super::path::Run;
use super::problem::{RadialSolver, groups};
use super::transforms::{Plan, Stations, Transform, scaled_exponential};
use crate::error::{Error, Result, require, require_positive, require_tolerance};
use crate::numerics::complex_lanes::ComplexLanes;
use crate::numerics::double_double::{ComplexDoubleDouble as Complex, DoubleDouble};
use crate::numerics::real::Precision;
use crate::numerics::scalar::Scalar;
use crate::numerics::series::largest;
use crate::wave::problem::derivative::{BothLapses, Derivative, Orders};
use crate::wave::problem::points::Points;
use crate::wave::problem::potential::taylor;
use crate::wave::problem::radial_map::{Lapse, Position};
use crate::wave::solve::solution::Solution;

/// The number of widths beyond which a Gaussian and its first three derivatives are negligible.
const GAUSSIAN_REACH: f64 = 9.0;
/// The range of the height of the line times the last time. Round-off grows as its exponential.
const HEIGHTS: [f64; 2] = [2.5, 6.0];
/// The round-off of the sum before that growth.
const ROUNDING: f64 = 2e-15;
/// The e-folds by which the later copies are kept below the tolerance.
const MARGIN: f64 = 7.0;
/// The number of values of G that are held at once, and the bytes of each frequency.
const VALUES_AT_ONCE: usize = 1 << 15;
const FREQUENCY_BYTES: f64 = 150.0;

/// The field points at one radial position.
struct Place {
    /// The index of each point in the user's list, and its time.
    points: Vec<(usize, f64)>,
    /// U and dU/dx.
    potential: [f64; 2],
    lapse: Lapse,
}

/// The sum for one request.
struct Sum<'a> {
    solver: &'a RadialSolver<'a>,
    stations: Stations,
    base: Place,
    places: Vec<Place>,
    derivatives: Vec<Derivative>,
    width: f64,
    count: usize,
}

impl RadialSolver<'_> {
    /// The mode g at these `points`, convolved in time with a Gaussian of unit area whose standard
    /// deviation is `width`. That is the response to a pulse from the base point.
    ///
    /// The `tolerance` is as in [`Solver::tolerance`](crate::Solver::tolerance). The work grows as
    /// the last time over the width.
    ///
    /// ```
    /// use nullcone::{Control, End, Points, RadialSolver, ReggeWheeler};
    ///
    /// let potential = ReggeWheeler::new(2, 2)?;
    /// let mirror = RadialSolver::with_ends(&potential, "dirichlet@2.001".parse()?, End::Natural, &Control::new())?;
    /// let echo = mirror.smoothed(&Points::new(6.0, [(200.0, 10.0)])?, 1.0, &[], 1e-10)?;
    /// assert!((echo.values()[0] - 3.877238763e-4).abs() < 1e-10);
    /// # Ok::<(), nullcone::Error>(())
    /// ```
    pub fn smoothed(
        &self,
        points: &Points,
        width: f64,
        derivatives: &[Derivative],
        tolerance: f64,
    ) -> Result<Solution> {
        require_positive("`width`", width)?;
        require_tolerance(tolerance)?;
        let sum = Sum::new(self, points, width, derivatives)?;
        let times = sum.places.iter().flat_map(|place| &place.points);
        let last = times.fold(0.0, |last, &(_, time)| time.max(last)) + GAUSSIAN_REACH * width;
        let growth = self.growth()?;
        let [main, check] = Run::both(Precision::Double).map(|run| {
            let height =
                (tolerance / ROUNDING).ln().clamp(HEIGHTS[0], HEIGHTS[1]) * run.choose(1.0, 0.9);
            let period = last * (MARGIN - tolerance.min(1e-10).ln()) / height;
            // A step with few bits makes every frequency an exact double.
            let step = f64::from_bits((TAU / period).to_bits() & (u64::MAX << 44));
            sum.evaluate(step, growth + height / last, run)
        });
        let (main, check) = (main?, check?);

        let mut error: f64 = 0.0;
        for (index, (main, check)) in main.iter().zip(&check).enumerate() {
            let gap = largest(main.iter().zip(check).map(|(one, other)| one - other));
            let size = largest(main.iter().copied()).max(1.0);
            if !(0.0..=tolerance * size).contains(&gap) {
                return Err(Error::Inaccurate(format!(
                    "the two sums over frequencies differ by {gap:.1e}, which exceeds the tolerance; use a larger \
                     `tolerance` or `width`, or earlier times"
                )));
            }
            error = error.max(if index == 0 { gap } else { gap / size });
        }
        Ok(Solution::of_columns(sum.derivatives, main, error))
    }
}

impl<'a> Sum<'a> {
    fn new(
        solver: &'a RadialSolver,
        points: &Points,
        width: f64,
        derivatives: &[Derivative],
    ) -> Result<Self> {
        let spacetime = solver.line.potential.spacetime();
        require!(
            points
                .radii
                .as_ref()
                .zip(spacetime.as_ref())
                .is_none_or(|(radii, own)| radii.agree_with(own)),
            "the points were placed by another lapse than this potential's; use Points::for_potential"
        );
        let place = |position: Position| -> Result<Place> {
            let on_line = Lapse {
                value: 1.0,
                ..Lapse::default()
            };
            Ok(Place {
                points: Vec::new(),
                potential: taylor(solver.line.potential, solver.check_place(position)?),
                lapse: spacetime
                    .as_ref()
                    .map_or(on_line, |spacetime| spacetime.0.lapse(position)),
            })
        };
        let (base, given) = points.as_given();
        let (mut positions, mut places) = (Vec::new(), Vec::<Place>::new());
        let mut indices = std::collections::HashMap::new();
        for (index, &(time, position)) in given.iter().enumerate() {
            let (Position::Radius(value) | Position::Tortoise(value)) = position;
            let slot = *indices
                .entry((std::mem::discriminant(&position), value.to_bits()))
                .or_insert(places.len());
            if slot == places.len() {
                positions.push(position);
                places.push(place(position)?);
            }
            // Before its own start the sum would hold only round-off.
            if time > -GAUSSIAN_REACH * width {
                places[slot].points.push((index, time));
            }
        }
        Ok(Self {
            solver,
            stations: Stations::new(solver, base, &positions)?,
            base: place(base)?,
            places,
            derivatives: [&[Derivative::NONE], derivatives].concat(),
            width,
            count: given.len(),
        })
    }

    /// The columns from frequencies that are a `step` apart, at a `height` above the real axis.
    fn evaluate(&self, step: f64, height: f64, run: Run) -> Result<Vec<Vec<f64>>> {
        let (control, range) = (&self.solver.line.control, self.solver.landscape.core.range);
        let count = (GAUSSIAN_REACH / self.width).hypot(height) / step;
        let radians =
            (range.right - range.left).min(self.width * count) * GAUSSIAN_REACH / self.width;
        let work = count
            * (RADIAN_COST / 50.0 * (radians + self.places.len() as f64)
                + (self.count * self.derivatives.len()) as f64);
        let too_fine =
            "the last time is too many widths away, so use a larger `width` or earlier times: ";
        control
            .limits()
            .check_cells(work)
            .and(control.limits().holding(FREQUENCY_BYTES * count))
            .map_err(|error| error.within(too_fine))?;
        control.expect(work);

        let omega = |j: usize| Complex::of_doubles(Complex64::new((j as f64 + 0.5) * step, height));
        let all = Vec::from_iter((0..count as usize).map(|j| self.solver.frequency(omega(j))));
        let mut columns = vec![vec![0.0; self.count]; self.derivatives.len()];
        for group in groups(&all) {
            // The frequencies of a group are consecutive, from the highest down.
            let frequencies = &all[group[group.len() - 1]..=group[0]];
            let plan = Plan::new(self.solver, &self.stations, frequencies, run)?;
            let part = (VALUES_AT_ONCE / self.places.len().max(1)).clamp(8, 256);
            for batch in frequencies.chunks(4 * part) {
                let sums = batch
                    .par_chunks(part)
                    .map(|frequencies| self.partial_sums(&plan, frequencies, step));
                for sums in sums.collect::<Result<Vec<_>>>()? {
                    for (total, term) in columns.iter_mut().flatten().zip(sums.iter().flatten()) {
                        *total += term;
                    }
                }
                control.advance(work * batch.len() as f64 / count)?;
            }
        }
        Ok(columns)
    }

    /// The part of each column that comes from some consecutive `frequencies`.
    fn partial_sums(
        &self,
        plan: &Plan,
        frequencies: &[Frequency],
        step: f64,
    ) -> Result<Vec<Vec<f64>>> {
        let rows = plan.transforms(frequencies)?;
        let omegas = Vec::from_iter(
            frequencies
                .iter()
                .map(|frequency| frequency.omega.rounded()),
        );
        let weights = Vec::from_iter(
            omegas
                .iter()
                .map(|omega| step / PI * (-(omega * self.width).powi(2) / 2.0).exp()),
        );
        let mut columns = vec![vec![0.0; self.count]; self.derivatives.len()];
        for (index, place) in self.places.iter().enumerate() {
            let amplitudes = Vec::from_iter(self.derivatives.iter().map(|&derivative| {
                let term = |j: usize| {
                    weights[j] * self.derivative(derivative, place, omegas[j], &rows[j][index])
                };
                Vec::from_iter((0..omegas.len()).map(|j| Complex::of_doubles(term(j))))
            }));
            let sums = Harmonics {
                amplitudes: &amplitudes,
                first: frequencies[0].omega,
                step,
                points: &place.points,
                columns: &mut columns,
            };
            self.solver.line.control.arch().dispatch(sums);
        }
        Ok(columns)
    }

    /// The transform of a `derivative` of g. The radial equation gives the higher derivatives in x.
    fn derivative(
        &self,
        derivative: Derivative,
        place: &Place,
        omega: Complex64,
        transform: &Transform,
    ) -> Complex64 {
        // The derivative of each order, as a combination of psi and psi'.
        let combination = |[value, slope]: [f64; 2], order: usize| match order {
            0 => [Complex64::ONE, Complex64::ZERO],
            1 => [Complex64::ZERO, Complex64::ONE],
            2 => [value - omega * omega, Complex64::ZERO],
            _ => [slope.into(), value - omega * omega],
        };
        let in_x = |Orders { t, x, x0 }: Orders| {
            let ([a, b], [c, d]) = (
                combination(place.potential, x),
                combination(self.base.potential, x0),
            );
            let Transform {
                value,
                by_field,
                by_base,
                by_both,
                ..
            } = transform;
            (c * (a * value + b * by_field) + d * (a * by_base + b * by_both))
                * (-Complex64::I * omega).powi(t as i32)
        };
        let lapses = BothLapses {
            field: place.lapse,
            base: self.base.lapse,
        };
        let part =
            |of: fn(Complex64) -> f64| derivative.in_tortoise(&lapses, |orders| of(in_x(orders)));
        Complex64::new(part(|value| value.re), part(|value| value.im))
            / derivative.divisor(place.lapse.value, self.base.lapse.value)
    }
}

/// `Re sum_j amplitudes[j] exp(-i (first + j step) t)` for each column, by Horner's rule. Each lane
/// of a SIMD vector holds one time t.
struct Harmonics<'a> {
    amplitudes: &'a [Vec<Complex>],
    first: Complex,
    step: f64,
    points: &'a [(usize, f64)],
    columns: &'a mut [Vec<f64>],
}

impl WithSimd for Harmonics<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for points in self.points.chunks(S::F64_LANES) {
            let ratios = points
                .iter()
                .map(|&(_, time)| Complex::of_doubles(Complex64::cis(-self.step * time)));
            let ratio = ComplexLanes::<S, f64>::gather(simd, ratios);
            let factors = Vec::from_iter(points.iter().map(|&(_, time)| {
                scaled_exponential(-self.first.times_i() * DoubleDouble::new(time), 0)
            }));
            for (column, amplitudes) in self.columns.iter_mut().zip(self.amplitudes) {
                let mut sum = ratio * 0.0;
                for &amplitude in amplitudes.iter().rev() {
                    sum = sum * ratio + ComplexLanes::splat(simd, amplitude);
                }
                for ((&(index, _), factor), sum) in points.iter().zip(&factors).zip(sum.scatter()) {
                    column[index] = (factor * sum.rounded()).re;
                }
            }
        }
    }
}
