//! The solution `psi = sum c_m z^(p + m)` at a [regular singular point](super::end_series):
//!
//! ```text
//! m (2 p + B_0 + m) c_m = -sum_{j=1..m} (B_j (p + m - j) + k^2 A_j - C_j) c_{m-j}
//! ```
//!
//! At an open end the wave leaves, so `p = i k a_0` on the right and `-i k a_0` on the left. At any
//! other, p is a root of `p^2 + B_0 p = C_0`.

use pulp::{Arch, Simd, WithSimd};

use super::end_series::{Coefficients, EndSeries};
use super::{Band, Run, Wave};
use crate::numerics::complex_lanes::ComplexLanes;
use crate::numerics::double_double::{ComplexDoubleDouble as Complex, DoubleDouble};
use crate::numerics::real::{Precision, Real};
use crate::numerics::scalar::Scalar;
use crate::numerics::series::horner;
use crate::wave::problem::coordinates::Side;

/// The largest `sum |C_j| z^j`, and the largest phase of a wave across the series. Beyond them the
/// terms would cancel.
const LARGEST_POTENTIAL: f64 = 200.0;
const LARGEST_PHASE: f64 = 3.0;
const MOST_TERMS: usize = 1024;
/// A number that is added to each divisor, so that a frequency exactly on a pole of the series
/// gives its limit.
const NUDGE: f64 = 1e-100;
const MOST_NEWTON_STEPS: usize = 200;

/// The solution that is wanted at an end.
#[derive(Clone, Copy)]
pub enum Behaviour {
    /// The wave that leaves through an open end.
    Leaving,
    /// The faster of the two powers, with this exponent p.
    Power(DoubleDouble),
    /// Given psi and dpsi/dx, at an end where the potential is finite. The exponent p is 0.
    Given,
}

/// The series for one band, in a variable that is 1 at the point where a path takes over.
pub struct Frobenius {
    behaviour: Behaviour,
    side: Side,
    precision: Precision,
    order: usize,
    stretch: Vec<Complex>,
    square: Vec<Complex>,
    bend: Vec<Complex>,
    potential: Vec<Complex>,
    /// The indices m at which `2 p + m` may vanish in the band. The solution is multiplied by
    /// `1 + 2 p / m` for each, so that it has no poles in k.
    poles: Vec<usize>,
}

/// Whether the terms of the series at a real `z` are small enough not to cancel, for a `band`.
///
/// Beside a horizon, a mode that decays in time loses more by stepping than by summing, so its
/// phase is not limited.
pub fn is_moderate(series: &EndSeries, z: f64, band: &Band) -> bool {
    let leading = series.leading();
    let size = |terms: &[DoubleDouble]| {
        terms[1..EndSeries::LEADING_TERMS]
            .iter()
            .rev()
            .fold(0.0, |sum, term| (sum + term.hi().abs()) * z)
    };
    let is_phase_free = leading.order == 0 && band.depth() > 0.0;
    size(&leading.potential) < LARGEST_POTENTIAL
        && (is_phase_free || band.sizes[1] * size(&leading.stretch) < LARGEST_PHASE)
}

impl Frobenius {
    /// The series that is summed at a `radius`. It is `None` if it does not converge there, or if
    /// its coefficients do not add up to the formula, as when that has a term like `exp(-1/z)`.
    pub fn new(
        series: &EndSeries,
        radius: Complex,
        behaviour: Behaviour,
        side: Side,
        band: &Band,
        run: Run,
        arch: Arch,
    ) -> Option<Self> {
        let (z, leading) = (series.chart.variable(radius), series.leading());
        let highest_pole = 2.0 * band.sizes[1] * leading.stretch[0].hi().abs() + 2.0;
        let has_poles = leading.order == 0 && band.angles[0] < -1.0;
        let last_pole = if has_poles { highest_pole as usize } else { 0 };
        let mut count = ((run.tolerance().ln() / z.modulus().ln()) as usize + last_pole + 8)
            .next_multiple_of(32);
        while count <= MOST_TERMS {
            let coefficients = series.coefficients(count)?;
            let scaled = |terms: &[DoubleDouble]| {
                let powers =
                    std::iter::successors(Some(Complex::from(1.0)), |&power| Some(power * z));
                Vec::from_iter(
                    powers
                        .zip(&terms[..count])
                        .map(|(power, &term)| power * term),
                )
            };
            let Coefficients {
                stretch,
                square,
                bend,
                potential,
                order,
                ..
            } = &*coefficients;
            let mut frobenius = Self {
                behaviour,
                side,
                precision: run.precision,
                order: *order,
                stretch: scaled(stretch),
                square: scaled(square),
                bend: scaled(bend),
                potential: scaled(potential),
                poles: Vec::from_iter((series.period..=last_pole).step_by(series.period)),
            };
            let needed = frobenius.terms_needed(band, run, arch).max(last_pole + 2);
            if needed + 2 * series.period + 2 <= count {
                let is_faithful =
                    radius.im != 0.0 || frobenius.agrees_with_formula(series, radius, run);
                frobenius.square.truncate(needed + 2);
                return is_faithful.then_some(frobenius);
            }
            count = (count * 3 / 2).next_multiple_of(32);
        }
        None
    }

    /// The number of terms after which the rest are negligible at each corner of a `band`.
    fn terms_needed(&self, band: &Band, run: Run, arch: Arch) -> usize {
        let corners = band
            .corners()
            .map(|k| Complex::of_doubles(k * num_complex::Complex64::cis(1e-3)));
        let sizes = arch.dispatch(Sizes {
            series: self,
            wavenumbers: &corners,
        });
        let last_of = |sizes: &[f64]| {
            let largest = sizes.iter().copied().fold(0.0, f64::max);
            let is_negligible = |size: &f64| *size < 0.01 * run.tolerance() * largest;
            sizes.len()
                - sizes
                    .iter()
                    .rev()
                    .take_while(|size| is_negligible(size))
                    .count()
        };
        sizes.iter().map(|sizes| last_of(sizes)).max().unwrap_or(0)
    }

    fn agrees_with_formula(&self, series: &EndSeries, radius: Complex, run: Run) -> bool {
        let formula = &series.analytic.complex;
        let Some(values) = formula.values(radius, None) else {
            return false;
        };
        let one = Complex::from(1.0);
        let [stretch, product] = [&self.stretch, &self.potential].map(|terms| horner(terms, one));
        let size: f64 = self.potential.iter().map(|term| term.size()).sum();
        let excess = values.of_steps[formula.tape().result] - series.leading().limit;
        let rise = stretch * values.of_steps[formula.tape().lapse] / series.chart.log_slope(radius);
        let slack = (1e3 * run.tolerance()).max(1e-24);
        (rise - 1.0).size() < slack
            && (product - stretch * stretch * excess).size() <= slack * size.max(1.0)
    }

    /// The logarithm of the variable at a `distance` in x from the point where it is 1.
    pub fn log_variable(&self, distance: DoubleDouble) -> DoubleDouble {
        let stretch = Vec::from_iter(self.stretch.iter().map(|term| term.re));
        let integral = Vec::from_iter(
            (1..)
                .zip(&stretch[1..])
                .map(|(j, &term)| term / f64::from(j)),
        );
        let (at_one, mut log) = (horner(&integral, DoubleDouble::ONE), DoubleDouble::ZERO);
        for _ in 0..MOST_NEWTON_STEPS {
            let z = log.exp();
            let change = (stretch[0] * log + horner(&integral, z) * z - at_one - distance)
                / horner(&stretch, z);
            log -= change;
            if change.abs() <= 1e-17 {
                break;
            }
        }
        log
    }

    /// The solution for each of the `wavenumbers`, at each of the places whose variables have these
    /// `logarithms`. `data` has psi and dpsi/dx at the end, if they are [given](Behaviour::Given).
    pub fn solve(
        &self,
        arch: Arch,
        wavenumbers: &[Complex],
        data: &[Wave],
        logarithms: &[DoubleDouble],
    ) -> Vec<Vec<Wave>> {
        arch.dispatch(Sums {
            series: self,
            wavenumbers,
            data,
            logarithms,
        })
    }

    fn exponent(&self, k: Complex) -> Complex {
        match self.behaviour {
            Behaviour::Leaving => k.times_i() * self.stretch[0] * self.side.sign(),
            Behaviour::Power(p) => p.into(),
            Behaviour::Given => Complex::ZERO,
        }
    }

    /// The coefficients `c_m` and `(p + m) c_m` for one vector of `wavenumbers`.
    #[inline(always)]
    fn terms<S: Simd, T: Real>(
        &self,
        simd: S,
        wavenumbers: &[Complex],
        data: &[Wave],
    ) -> [Vec<ComplexLanes<S, T>>; 2] {
        let k = ComplexLanes::<S, T>::gather(simd, wavenumbers.iter().copied());
        let p = ComplexLanes::gather(simd, wavenumbers.iter().map(|&k| self.exponent(k)));
        let (one, square) = (ComplexLanes::splat(simd, 1.0.into()), k * k);
        let shift = p * 2.0 + ComplexLanes::splat(simd, self.bend[0]);
        let mut forcing = Vec::with_capacity(self.square.len());
        for (&a, &c) in self.square.iter().zip(&self.potential) {
            forcing.push(ComplexLanes::splat(simd, c) - square * ComplexLanes::splat(simd, a));
        }

        let is_given = matches!(self.behaviour, Behaviour::Given) && !data.is_empty();
        let mut first = if is_given {
            ComplexLanes::gather(simd, data.iter().map(|wave| wave.value))
        } else {
            one
        };
        for &m in &self.poles {
            first = first * (shift + one * m as f64 + one * NUDGE) / m as f64;
        }
        let (mut terms, mut slopes) = (vec![first], vec![first * p]);
        for m in 1..forcing.len() {
            let mut sum = one * 0.0;
            for j in (1..=m).rev() {
                sum = sum
                    + (forcing[j] * terms[m - j]
                        - ComplexLanes::splat(simd, self.bend[j]) * slopes[m - j]);
            }
            let term = match is_given && m == self.order {
                true => {
                    ComplexLanes::gather(simd, data.iter().map(|wave| wave.slope * self.stretch[m]))
                        / m as f64
                }
                false => sum / ((shift + one * m as f64 + one * NUDGE) * m as f64),
            };
            terms.push(term);
            slopes.push(term * (p + one * m as f64));
        }
        [terms, slopes]
    }
}

/// The size of each term of the series, for each of a few wavenumbers.
struct Sizes<'a> {
    series: &'a Frobenius,
    wavenumbers: &'a [Complex],
}

impl WithSimd for Sizes<'_> {
    type Output = Vec<Vec<f64>>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let (mut all, data) = (Vec::new(), [Wave::new(1.0.into(), 1.0.into())]);
        for wavenumbers in self.wavenumbers.chunks(S::F64_LANES) {
            let [terms, _] = self.series.terms::<S, f64>(simd, wavenumbers, &data);
            let mut sizes = vec![Vec::new(); wavenumbers.len()];
            for term in terms {
                for (sizes, value) in sizes.iter_mut().zip(term.scatter()) {
                    sizes.push(value.size());
                }
            }
            all.extend(sizes);
        }
        all
    }
}

struct Sums<'a> {
    series: &'a Frobenius,
    wavenumbers: &'a [Complex],
    data: &'a [Wave],
    logarithms: &'a [DoubleDouble],
}

impl WithSimd for Sums<'_> {
    type Output = Vec<Vec<Wave>>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        match self.series.precision {
            Precision::Double => self.run::<S, f64>(simd),
            Precision::DoubleDouble => self.run::<S, DoubleDouble>(simd),
        }
    }
}

impl Sums<'_> {
    #[inline(always)]
    fn run<S: Simd, T: Real>(self, simd: S) -> Vec<Vec<Wave>> {
        let series = self.series;
        let places = Vec::from_iter(self.logarithms.iter().map(|log| {
            let z = log.exp();
            (
                Complex::from(z),
                Complex::from(1.0) / horner(&series.stretch, z),
            )
        }));
        let mut results = vec![Vec::with_capacity(self.wavenumbers.len()); places.len()];
        for (index, wavenumbers) in self.wavenumbers.chunks(S::F64_LANES).enumerate() {
            let data = self
                .data
                .chunks(S::F64_LANES)
                .nth(index)
                .unwrap_or_default();
            let [terms, slopes] = series.terms::<S, T>(simd, wavenumbers, data);
            for ((&(z, shrink), &log), results) in
                places.iter().zip(self.logarithms).zip(&mut results)
            {
                let z = ComplexLanes::splat(simd, z);
                let (mut value, mut slope) = (z * 0.0, z * 0.0);
                for (&term, &of_slope) in terms.iter().zip(&slopes).rev() {
                    (value, slope) = (value * z + term, slope * z + of_slope);
                }
                let (values, slopes) = (
                    value.scatter(),
                    (slope * ComplexLanes::splat(simd, shrink)).scatter(),
                );
                for (lane, &k) in wavenumbers.iter().enumerate() {
                    let phase = series.exponent(k) * log;
                    results.push(
                        Wave {
                            phase,
                            ..Wave::new(values[lane], slopes[lane])
                        }
                        .rescaled(),
                    );
                }
            }
        }
        results
    }
}
