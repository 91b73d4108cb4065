//! One Taylor step of a path. Its series hold no frequency, so the step serves a whole band.
//!
//! In a variable u that runs from 0 to 1 over the step, with `A = dx/du`, the potential U, its
//! limit U_e and the wavenumber k, the function `phi = exp(-i q x) psi` obeys
//!
//! ```text
//! phi'' + (2 i q A - A'/A) phi' = A^2 (U - U_e + q^2 - k^2) phi
//! ```
//!
//! A *modulated* step has q = k on the right and q = -k on the left, so that phi is the slowly
//! varying amplitude of the wave that leaves there. Any other step has q = 0.

use pulp::Simd;

use crate::numerics::complex_lanes::ComplexLanes;
use crate::numerics::double_double::ComplexDoubleDouble as Complex;
use crate::numerics::real::{Precision, Real};
use crate::numerics::scalar::{DOUBLE_DOUBLE_TERMS, DOUBLE_TERMS, Scalar};
use crate::numerics::stepper::accurate_step;
use crate::radial::solver::taylor_terms;

/// The largest change of phase, or of the logarithm of the amplitude, in any step. It binds only
/// where the tolerance is loose, and there keeps the step stable.
const LARGEST_PHASE: f64 = 9.0;

/// The most Taylor terms of a solution in one step.
pub const fn most_terms(precision: Precision) -> usize {
    precision.choose(DOUBLE_TERMS, DOUBLE_DOUBLE_TERMS)
}

/// What one step must achieve.
#[derive(Clone, Copy)]
pub struct Demand {
    /// The largest |k| that the step serves.
    pub wavenumber: f64,
    pub is_modulated: bool,
    /// The largest Taylor term that may be left out, relative to the solution.
    pub tolerance: f64,
}

/// Upper bounds on the Taylor coefficients of a solution, for as many terms as a step may have.
#[derive(Clone)]
pub struct Majorant(Vec<f64>);

impl Majorant {
    /// The bounds in a variable whose unit is `factor` times as long.
    pub fn rescaled(mut self, factor: f64) -> Self {
        let mut power = 1.0;
        for bound in &mut self.0 {
            (*bound, power) = (*bound * power, power * factor.abs());
        }
        self
    }
}

/// The Taylor series in u of the coefficients of the radial equation.
#[derive(Clone)]
pub struct LocalSeries<T> {
    /// `A = dx/du`.
    pub stretch: Vec<T>,
    /// `A'/A`.
    pub bend: Vec<T>,
    /// `A^2`.
    pub square: Vec<T>,
    /// `A^2 (U - U_e)`.
    pub potential: Vec<T>,
}

impl<T: Scalar> LocalSeries<T> {
    /// The series in a variable whose unit is `factor` times that of u.
    pub fn rescaled(mut self, factor: T) -> Self {
        let square = factor * factor;
        for (series, first) in [
            (&mut self.stretch, factor),
            (&mut self.bend, factor),
            (&mut self.square, square),
            (&mut self.potential, square),
        ] {
            let mut power = first;
            for term in series {
                (*term, power) = (*term * power, power * factor);
            }
        }
        self
    }

    /// The size of `A^2 (U - U_e)` over the step, from its first terms.
    pub fn potential_size(&self) -> f64 {
        self.potential.iter().take(3).map(|term| term.size()).sum()
    }

    /// Upper bounds on the Taylor coefficients of any solution that the `demand`
    /// covers. They solve the equation in which each coefficient is replaced by its modulus.
    pub fn majorant(&self, demand: Demand, precision: Precision) -> Majorant {
        let count = most_terms(precision);
        let [mut q, mut r, mut psi, mut slope, mut curvature] = [[0.0; DOUBLE_DOUBLE_TERMS]; 5];
        let add = |sums: &mut [f64], series: &[T], factor: f64| {
            for (sum, term) in sums.iter_mut().zip(series) {
                *sum += factor * term.rounded().norm_sqr().sqrt();
            }
        };
        add(&mut q, &self.bend, -1.0);
        add(&mut r, &self.potential, 1.0);
        match demand.is_modulated {
            true => add(&mut q, &self.stretch, -2.0 * demand.wavenumber),
            false => add(&mut r, &self.square, demand.wavenumber * demand.wavenumber),
        }
        (psi[0], psi[1]) = (1.0, (r[0].sqrt() - q[0]).max(1.0));
        let coefficients = [&[], &q[..self.stretch.len()], &r[..count]];
        taylor_terms(
            0.0,
            coefficients,
            &mut psi[..count],
            &mut slope,
            &mut curvature,
        );
        Majorant(psi[..count].to_vec())
    }

    /// The longest step in u that meets a `demand`, given its majorant.
    ///
    /// A modulated step must also resolve the potential relative to its own size, since a mode that
    /// decays in time magnifies a tiny potential far out.
    pub fn longest_step(&self, demand: Demand, Majorant(bounds): &Majorant) -> f64 {
        let rate = self.potential[0].modulus().sqrt()
            + 2.0 * demand.wavenumber * self.stretch[0].modulus();
        let step = accurate_step(demand.tolerance, LARGEST_PHASE / rate, &[(bounds, 1.0)]);
        match self.potential_size() {
            size if demand.is_modulated && size > 0.0 => {
                accurate_step(demand.tolerance, step, &[(&self.potential, size)])
            }
            _ => step,
        }
    }

    /// The step from u = 0 to 1, without the terms that the `demand` does not need.
    pub fn knot(
        &self,
        demand: Demand,
        Majorant(bounds): &Majorant,
        widen: fn(T) -> Complex,
    ) -> Knot {
        let most = bounds.len();
        // The slope is divided by the length of the step, so a short step must keep smaller terms.
        let tolerance = demand.tolerance * bounds[1].min(1.0);
        let needed = |series: &[T], factor: f64| {
            let last = series
                .iter()
                .rposition(|term| term.size() * factor > tolerance);
            Vec::from_iter(
                series[..last.map_or(0, |last| last + 1)]
                    .iter()
                    .copied()
                    .map(widen),
            )
        };
        let (of_stretch, of_square, of_potential) = match demand.is_modulated {
            true => (
                2.0 * demand.wavenumber,
                0.0,
                self.potential_size().recip().max(1.0),
            ),
            false => (0.0, demand.wavenumber * demand.wavenumber, 1.0),
        };
        let potential = needed(&self.potential, of_potential);

        let last = (0..most)
            .rfind(|&j| bounds[j] * j as f64 > tolerance)
            .unwrap_or(0);
        let at_end = self
            .stretch
            .iter()
            .rev()
            .fold(T::default(), |sum, &term| sum + term);
        Knot {
            terms: (last.max(potential.len() + 1) + 2).min(most),
            start_stretch: widen(self.stretch[0]),
            end_shrink: widen(T::from(1.0) / at_end),
            stretch: needed(&self.stretch, of_stretch),
            bend: needed(&self.bend, 1.0),
            square: needed(&self.square, of_square),
            potential,
        }
    }
}

/// One step, with the series of [`LocalSeries`] cut to the terms that matter. A modulated step has
/// no `square`, and any other has no `stretch`.
pub struct Knot {
    /// The number of Taylor terms of the solution.
    terms: usize,
    /// dx/du at the start, and du/dx at the end.
    start_stretch: Complex,
    end_shrink: Complex,
    stretch: Vec<Complex>,
    bend: Vec<Complex>,
    square: Vec<Complex>,
    potential: Vec<Complex>,
}

/// The wavenumbers of several frequencies, with storage for their series.
pub struct Stepping<S: Simd, T: Real> {
    simd: S,
    /// `i q` of a modulated step.
    pub modulation: ComplexLanes<S, T>,
    storage: Vec<ComplexLanes<S, T>>,
}

impl<S: Simd, T: Real> Stepping<S, T> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let zero = ComplexLanes::splat(simd, Complex::ZERO);
        Self {
            simd,
            modulation: zero,
            storage: vec![zero; 5 * most_terms(T::PRECISION)],
        }
    }

    /// Carries phi and dphi/dx across a `knot`.
    #[inline(always)]
    pub fn step(
        &mut self,
        knot: &Knot,
        [value, slope]: [ComplexLanes<S, T>; 2],
    ) -> [ComplexLanes<S, T>; 2] {
        let (simd, zero) = (self.simd, ComplexLanes::splat(self.simd, Complex::ZERO));
        let mut parts = self.storage.chunks_exact_mut(most_terms(T::PRECISION));
        let [q, r, phi, slopes, curvatures] =
            std::array::from_fn(|_| parts.next().expect("there are five"));
        let q = &mut q[..knot.bend.len().max(knot.stretch.len())];
        let r = &mut r[..knot.potential.len().max(knot.square.len())];
        q.fill(zero);
        r.fill(zero);
        for (sum, &term) in q.iter_mut().zip(&knot.bend) {
            *sum = ComplexLanes::splat(simd, -term);
        }
        for (sum, &term) in r.iter_mut().zip(&knot.potential) {
            *sum = ComplexLanes::splat(simd, term);
        }
        let (twice, minus_square) = (self.modulation * 2.0, self.modulation * self.modulation);
        for (sum, &term) in q.iter_mut().zip(&knot.stretch) {
            *sum = *sum + twice * ComplexLanes::splat(simd, term);
        }
        for (sum, &term) in r.iter_mut().zip(&knot.square) {
            *sum = *sum + minus_square * ComplexLanes::splat(simd, term);
        }

        let phi = &mut phi[..knot.terms];
        (phi[0], phi[1]) = (value, slope * ComplexLanes::splat(simd, knot.start_stretch));
        taylor_terms(zero, [&[], q, r], phi, slopes, curvatures);
        let (mut value, mut slope) = (zero, zero);
        for j in (1..knot.terms).rev() {
            (value, slope) = (value + phi[j], slope + slopes[j - 1]);
        }
        [
            (value + phi[0]) / 1.0,
            slope * ComplexLanes::splat(simd, knot.end_shrink) / 1.0,
        ]
    }
}
