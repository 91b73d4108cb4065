//! The Green function of any system at given frequencies, by Taylor steps along the real x axis.

use num_complex::Complex64;
use pulp::{Simd, WithSimd};
use rayon::prelude::*;

use super::basis::Basis;
use super::leaving::{Coefficients, Square};
use super::recurrence::{Output, Step, Term};
use crate::control::Control;
use crate::error::{Error, Result, require};
use crate::numerics::complex_lanes::ComplexLanes;
use crate::numerics::double_double::ComplexDoubleDouble as Complex;
use crate::numerics::real::Precision;
use crate::numerics::scalar::Scalar;
use crate::numerics::series::largest;
use crate::numerics::simd::WIDEST_VECTOR;
use crate::radial::core_region::CoreRegion;
use crate::radial::frequency::{ComplexEstimate, GAP_FACTOR};
use crate::radial::on_line::{RADIAN_COST, step_limit};
use crate::radial::path::Run;
use crate::radial::path::knot::{Demand, LocalSeries, most_terms};
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::features::NarrowFeature;
use crate::wave::problem::radial_map::Position;
use crate::wave::problem::system::System;

/// The factor on the distance at each trial in the search for the wave zone, and the most trials.
const SEARCH_GROWTH: f64 = 1.5;
const MOST_SEARCHES: i32 = 60;
/// The round-off of G, and the largest error that is accepted, relative to its largest entry.
const ROUNDING: f64 = 1e-13;
const LARGEST_ERROR: f64 = 1e-5;
/// The largest ratio of the frequencies that share their steps.
const BAND_RATIO: f64 = 3.0;

impl System {
    /// `G = integral g(t) exp(i omega t) dt` between a `base` point and each of the `places`, for
    /// each of the `frequencies`. They must not be zero, or below the real axis.
    ///
    /// The result has a list for each frequency, by place, then by row, and then by column. The
    /// entries of one matrix share their error.
    ///
    /// ```
    /// use nullcone::{Complex64, Control, Formula, Position};
    ///
    /// let damped = Formula::new("0*x")?.damping("0.5")?.system(&[])?;
    /// let (place, omega) = (Position::Tortoise(0.0), Complex64::new(2.0, 0.0));
    /// let found = damped.green(place, &[place], &[omega], &Control::new())?[0][0];
    /// let exact = 0.5 / (-omega * omega - Complex64::I * omega).sqrt();
    /// assert!((found.value - exact).norm() < found.error);
    /// # Ok::<(), nullcone::Error>(())
    /// ```
    pub fn green(
        &self,
        base: Position,
        places: &[Position],
        frequencies: &[Complex64],
        control: &Control,
    ) -> Result<Vec<Vec<ComplexEstimate>>> {
        require!(
            self.transformation.is_none(),
            "Teukolsky's equation has no transform here; use `potential = regge-wheeler`"
        );
        for omega in frequencies {
            require!(
                omega.im >= 0.0 && omega.norm_sqr().is_normal(),
                "a system needs an `omega` that is neither zero nor below the real axis, not {omega}"
            );
        }
        let line = SystemLine::new(self, base, places, control)?;
        let mut order = Vec::from_iter(0..frequencies.len());
        order.sort_by(|&one, &other| {
            frequencies[one]
                .norm()
                .total_cmp(&frequencies[other].norm())
        });
        let band = |index: usize| frequencies[index].norm().log(BAND_RATIO).floor();
        let groups = order
            .chunk_by(|&one, &other| band(one) == band(other))
            .flat_map(|band| band.chunks(8 * WIDEST_VECTOR));
        let groups = Vec::from_iter(groups);
        let solve = |group: &&[usize]| {
            line.estimates(&Vec::from_iter(
                group.iter().map(|&index| frequencies[index]),
            ))
        };
        let mut results = vec![Vec::new(); frequencies.len()];
        for (group, rows) in groups
            .iter()
            .zip(groups.par_iter().map(solve).collect::<Vec<_>>())
        {
            for (&index, row) in group.iter().zip(rows?) {
                results[index] = row;
            }
        }
        Ok(results)
    }
}

/// A system between a base point and its field points.
struct SystemLine<'a> {
    system: &'a System,
    control: &'a Control,
    features: Vec<NarrowFeature>,
    /// The range of x that holds every point, and the structure of every coefficient.
    range: Sides,
    base: f64,
    places: Vec<f64>,
}

/// One step, whose coefficients are in units of its length.
struct Knot {
    coefficients: Coefficients,
    length: f64,
    /// The indices of the field points at its end.
    places: Vec<usize>,
}

/// The way in from one end.
struct Approach {
    /// The matrix `psi' psi^-1` at the start, for each frequency.
    starts: Vec<Square>,
    knots: Vec<Knot>,
}

impl<'a> SystemLine<'a> {
    fn new(
        system: &'a System,
        base: Position,
        places: &[Position],
        control: &'a Control,
    ) -> Result<Self> {
        let x_of = |position: Position| match (position, system.spacetime()) {
            (Position::Radius(radius), Some(spacetime)) => spacetime.tortoise(radius),
            (Position::Radius(x) | Position::Tortoise(x), _) => {
                require!(x.is_finite(), "x0 and x must be finite, not {x}");
                Ok(x)
            }
        };
        let (base, places) = (
            x_of(base)?,
            places
                .iter()
                .map(|&place| x_of(place))
                .collect::<Result<Vec<_>>>()?,
        );
        let mut range = places
            .iter()
            .fold(Sides::between(base, base), |range, &x| range.including(x));
        let mut features = Vec::new();
        for function in &system.functions {
            let core = CoreRegion::new(&**function)?;
            range = range.including(core.range.left).including(core.range.right);
            features.extend(
                function
                    .narrow_features()
                    .into_iter()
                    .chain([core.ends.left, core.ends.right]),
            );
        }
        Ok(Self {
            system,
            control,
            features,
            range,
            base,
            places,
        })
    }

    fn estimates(&self, frequencies: &[Complex64]) -> Result<Vec<Vec<ComplexEstimate>>> {
        let [main, check] = Run::both(Precision::Double).map(|run| -> Result<_> {
            let approaches = [
                self.approach(Side::Left, frequencies, run)?,
                self.approach(Side::Right, frequencies, run)?,
            ];
            Ok(self.control.arch().dispatch(Solve {
                line: self,
                approaches: &approaches,
                frequencies,
            }))
        });
        let entries = self.system.size * self.system.size;
        let row = |((main, check), omega): ((Vec<Complex64>, Vec<Complex64>), &Complex64)| {
            let mut row = Vec::new();
            for ((main, check), x) in main
                .chunks(entries)
                .zip(check.chunks(entries))
                .zip(&self.places)
            {
                let size = largest(main.iter().map(|entry| entry.norm()));
                let rounding =
                    (ROUNDING + f64::EPSILON * omega.norm() * (x - self.base).abs()) * size;
                let error = GAP_FACTOR
                    * largest(
                        main.iter()
                            .zip(check)
                            .map(|(one, other)| (one - other).norm()),
                    )
                    + rounding;
                if !(0.0..=LARGEST_ERROR * size).contains(&error) {
                    return Err(Error::Inaccurate(format!(
                        "round-off swamps the transform at omega = {omega}, as it does at a pole or where a damping is \
                         negative; give `omega_imag` a positive value"
                    )));
                }
                row.extend(main.iter().map(|&value| ComplexEstimate { value, error }));
            }
            Ok(row)
        };
        main?
            .into_iter()
            .zip(check?)
            .zip(frequencies)
            .map(row)
            .collect()
    }

    /// The x at which every one of the `frequencies` is in the wave zone of one `side`, and their
    /// leaving waves there.
    fn wave_zone(
        &self,
        side: Side,
        frequencies: &[Complex64],
        run: Run,
    ) -> Result<(f64, Vec<Square>)> {
        let half = (self.range.right - self.range.left) / 2.0;
        for trial in 0..MOST_SEARCHES {
            self.control.check()?;
            let x = self.range[side]
                + side.sign() * half * (run.choose(1.1, 1.3) * SEARCH_GROWTH.powi(trial) - 1.0);
            let coefficients = Coefficients::far_out(self.system, x);
            if let Some(starts) = frequencies
                .iter()
                .map(|&omega| coefficients.leaving(side, omega))
                .collect()
            {
                return Ok((x, starts));
            }
        }
        Err(Error::Invalid(format!(
            "no wave zone was found for omega = {}; far out the matrices must tend to limits, at which this omega is no \
             threshold. Use another `omega`",
            frequencies[0]
        )))
    }

    fn approach(&self, side: Side, frequencies: &[Complex64], run: Run) -> Result<Approach> {
        let (mut x, starts) = self.wave_zone(side, frequencies, run)?;
        let fastest = largest(frequencies.iter().map(|omega| omega.norm()));
        let size = self.system.size as f64;
        self.control
            .limits()
            .check_cells(RADIAN_COST * size.powi(3) * fastest * (x - self.base).abs())?;
        let mut stops = Vec::from_iter(
            self.places
                .iter()
                .copied()
                .filter(|&place| Side::of(place, self.base) == side)
                .chain([self.base]),
        );
        stops.sort_by(|one, other| (side.sign() * other).total_cmp(&(side.sign() * one)));
        stops.dedup();
        let mut knots = Vec::new();
        for stop in stops {
            while x != stop {
                self.control.check()?;
                self.control
                    .limits()
                    .holding(1500.0 * size * size * knots.len() as f64)?;
                let mut coefficients =
                    Coefficients::new(self.system, x, most_terms(Precision::Double) - 2);
                let reach = self.longest_step(&coefficients, x, fastest, run);
                require!(
                    reach > f64::EPSILON * x.abs(),
                    "the radial equation cannot be followed past x = {x:e}"
                );
                let end = if reach >= (stop - x).abs() {
                    stop
                } else {
                    x - side.sign() * reach
                };
                for series in [
                    &mut coefficients.damping,
                    &mut coefficients.drift,
                    &mut coefficients.potential,
                ] {
                    for (j, term) in (0..).zip(series) {
                        term.apply(|entry| {
                            *entry = if *entry == Complex64::ZERO {
                                *entry
                            } else {
                                *entry * (end - x).powi(j)
                            }
                        });
                    }
                }
                let places = (0..self.places.len())
                    .filter(|&index| end == stop && end != self.base && self.places[index] == end);
                knots.push(Knot {
                    coefficients,
                    length: end - x,
                    places: places.collect(),
                });
                x = end;
            }
        }
        Ok(Approach { starts, knots })
    }

    /// The longest step from `x`, by the rule for one equation whose coefficients are the norms.
    fn longest_step(&self, coefficients: &Coefficients, x: f64, fastest: f64, run: Run) -> f64 {
        let pairs = coefficients.potential.iter().zip(&coefficients.damping);
        let mut potential = Vec::from_iter(
            pairs.map(|(potential, damping)| potential.norm() + 2.0 * fastest * damping.norm()),
        );
        let mut bend = Vec::from_iter(coefficients.drift.iter().map(|drift| 2.0 * drift.norm()));
        let limit = step_limit(&mut potential, &self.features, x).min(step_limit(
            &mut bend,
            &self.features,
            x,
        ));
        let unit = limit.min(1.0 / (fastest + coefficients.strength()));
        let mut stretch = vec![0.0; bend.len()];
        stretch[0] = 1.0;
        let series = LocalSeries {
            square: stretch.clone(),
            stretch,
            bend,
            potential,
        }
        .rescaled(unit);
        let demand = Demand {
            wavenumber: fastest,
            is_modulated: false,
            tolerance: run.tolerance(),
        };
        let step = series.longest_step(demand, &series.majorant(demand, Precision::Double));
        if series.potential.iter().all(|term| term.is_finite()) {
            limit.min(unit * step)
        } else {
            0.0
        }
    }
}

/// G for each frequency, by place, row and column.
struct Solve<'a> {
    line: &'a SystemLine<'a>,
    approaches: &'a [Approach; 2],
    frequencies: &'a [Complex64],
}

impl WithSimd for Solve<'_> {
    type Output = Vec<Vec<Complex64>>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let (line, size) = (self.line, self.line.system.size);
        let length = (line.range.right - line.range.left)
            .min(largest(self.frequencies.iter().map(|omega| omega.norm())).recip());
        let mut results =
            vec![vec![Complex64::ZERO; line.places.len() * size * size]; self.frequencies.len()];
        for (chunk, results) in results.chunks_mut(S::F64_LANES).enumerate() {
            let lanes = chunk * S::F64_LANES..chunk * S::F64_LANES + results.len();
            let omega = ComplexLanes::gather(
                simd,
                self.frequencies[lanes.clone()]
                    .iter()
                    .map(|&omega| Complex::of_doubles(omega)),
            );
            let left = self.approaches[0].carry(simd, omega, lanes.clone(), length);
            let right = self.approaches[1].carry(simd, omega, lanes, length);
            for column in 0..size {
                let mut slopes = vec![omega * 0.0; size];
                slopes[column] = ComplexLanes::splat(simd, length.into());
                let weights = left[left.len() - 1]
                    .1
                    .across_source(&right[right.len() - 1].1, &slopes);
                for (stops, weights) in [&left, &right].into_iter().zip(weights.chunks(size)) {
                    let mut weights = weights.to_vec();
                    for (index, (places, basis)) in stops.iter().enumerate().rev() {
                        let at_base = (0..line.places.len()).filter(|&place| {
                            index + 1 == stops.len() && line.places[place] == line.base
                        });
                        for place in places.iter().copied().chain(at_base) {
                            for (row, value) in
                                basis.combination(&weights, 0..size).into_iter().enumerate()
                            {
                                for (result, value) in results.iter_mut().zip(value.scatter()) {
                                    result[(place * size + row) * size + column] = value.rounded();
                                }
                            }
                        }
                        weights = basis.combination(&weights, 2 * size..3 * size);
                    }
                }
            }
        }
        results
    }
}

impl Approach {
    /// The basis at each field point on the way, with the indices of that point, and last at the
    /// base point. The further rows of each give its columns in terms of the one before.
    #[inline(always)]
    fn carry<S: Simd>(
        &self,
        simd: S,
        omega: ComplexLanes<S, f64>,
        lanes: std::ops::Range<usize>,
        length: f64,
    ) -> Vec<(&[usize], Basis<S, f64>)> {
        let (starts, size) = (&self.starts[lanes], self.starts[0].nrows());
        let mut basis = Basis::zeros(simd, size, size);
        basis.set_diagonal(0, 1.0);
        basis.set_diagonal(2 * size, 1.0);
        for (row, column) in (0..size * size).map(|index| (index / size, index % size)) {
            let slopes = starts
                .iter()
                .map(|start| Complex::of_doubles(start[(row, column)] * length));
            basis.column_mut(column)[size + row] = ComplexLanes::gather(simd, slopes);
        }
        let (mut step, mut stops) = (Step::new(simd, size), Vec::new());
        for knot in &self.knots {
            knot.expand(simd, &mut step, omega);
            let output = Output {
                u: 1.0.into(),
                slope_factor: (length / knot.length).into(),
            };
            basis = step
                .take(&basis, (knot.length / length).into(), &[output])
                .remove(0);
            basis.orthogonalise();
            if !knot.places.is_empty() {
                stops.push((&knot.places[..], basis.clone()));
                basis.set_diagonal(2 * size, 1.0);
            }
        }
        stops.push((&[], basis));
        stops
    }
}

impl Knot {
    /// Sets the equations of a `step` to `psi'' + 2 B psi' = (U - omega^2 - 2 i omega A) psi`.
    #[inline(always)]
    fn expand<S: Simd>(&self, simd: S, step: &mut Step<S, f64>, omega: ComplexLanes<S, f64>) {
        let (
            Coefficients {
                damping,
                drift,
                potential,
            },
            square,
        ) = (&self.coefficients, self.length * self.length);
        step.clear();
        for (row, equations) in step.rows.iter_mut().enumerate() {
            equations.plain.push(Term {
                column: row,
                lag: 2,
                factor: omega * omega * -square,
            });
            for (j, column) in (0..potential.len())
                .flat_map(|j| (0..potential[0].ncols()).map(move |column| (j, column)))
            {
                let (own, damped) = (
                    potential[j][(row, column)] * square,
                    damping[j][(row, column)] * Complex64::new(0.0, -2.0 * square),
                );
                if own != Complex64::ZERO || damped != Complex64::ZERO {
                    let factor = ComplexLanes::splat(simd, Complex::of_doubles(own))
                        + omega * ComplexLanes::splat(simd, Complex::of_doubles(damped));
                    equations.plain.push(Term {
                        column,
                        lag: j + 2,
                        factor,
                    });
                }
                if drift[j][(row, column)] != Complex64::ZERO {
                    let factor = ComplexLanes::splat(
                        simd,
                        Complex::of_doubles(drift[j][(row, column)] * (-2.0 * self.length)),
                    );
                    equations.weighted.push(Term {
                        column,
                        lag: j + 1,
                        factor: [factor, omega * 0.0],
                    });
                }
            }
        }
    }
}
