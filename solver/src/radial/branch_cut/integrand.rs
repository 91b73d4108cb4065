//! The factors of the branch-cut integrand at one decay rate k.

use std::cell::OnceCell;
use std::f64::consts::PI;

use crate::control::Control;
use crate::error::Result;
use crate::radial::schwarzschild::equation::Equation;
use crate::radial::schwarzschild::far::{self, FarSeries, FarTerms};
use crate::radial::schwarzschild::ingoing::Ingoing;
use crate::radial::schwarzschild::outgoing::log_slope_on_cut;
use crate::radial::schwarzschild::{RadialMode, Scaled};
use crate::spacetime::schwarzschild::Place;

/// Sets the matching radius `r1 = MATCHING_FACTOR (l + 1/2)/k`, for the decay rate k, at which the
/// two radial solutions are of equal size.
const MATCHING_FACTOR: f64 = 0.662743;
/// The least value of the matching radius r1, where the ingoing and outgoing solutions are
/// compared.
const LEAST_MATCHING_RADIUS: f64 = 6.0;
/// Sets a second matching radius, `r1 (1 + SECOND_MATCHING / (l + 1))`, about a tenth of an e-fold
/// away. The integrand is independent of r1, so its change there measures the round-off.
const SECOND_MATCHING: f64 = 0.06;
/// The safety factor on the round-off measured by comparing the two matching radii.
const SCATTER_SAFETY: f64 = 3.0;
/// The constant part of the round-off of a term of the tail, in units of machine epsilon.
const ROUNDINGS: f64 = 100.0;
/// The round-off of a term of the tail for each unit of l, in units of machine epsilon.
const ROUNDINGS_PER_L: f64 = 40.0;
/// Adds `ROUNDINGS_OF_PHASE / k` machine epsilons to the round-off of a term of the tail, since the
/// imaginary part of the outgoing solution's logarithmic derivative y is only about k |y|, for the
/// decay rate k.
const ROUNDINGS_OF_PHASE: f64 = 4.0;

/// The base point or a field point, with a cache of the terms of the large-r series there.
pub struct End {
    place: Place,
    far_terms: OnceCell<FarTerms>,
}

impl End {
    pub fn at(place: Place) -> Self {
        Self {
            place,
            far_terms: OnceCell::new(),
        }
    }
}

/// The branch-cut integrand at one decay rate k. Each value of the ingoing solution F is divided by
/// `F(r1) exp(k |x|)`, where r1 is the matching radius. That turns `exp(-k t)` into `exp(-k T)`,
/// with the time `T = t - |x| - |x0|` since the barrier's first echo.
pub struct Integrand<'a> {
    pub k: f64,
    /// `-(1/pi) Im(y) / |F_x / F - y|^2` at the matching radius r1. F is the ingoing solution, and
    /// y is the logarithmic derivative of the outgoing one.
    pub density: f64,
    /// The relative round-off error of each term, apart from the error in its exponent.
    pub rounding: f64,
    pub at_base: Scaled<f64>,
    base: Place,
    /// The ingoing solution F, integrated outward as far as the latest field point.
    to_field_points: Factor<'a>,
}

/// The factors of the branch-cut integrand that are evaluated at the matching radius r1.
struct Matching {
    /// `ln |F|` of the ingoing solution F at the matching radius.
    log_size: f64,
    /// `Im(y) / |F_x / F - y|^2`, where F is the ingoing solution and y is the logarithmic
    /// derivative of the outgoing solution.
    density: f64,
}

/// Evaluates the normalised ingoing solution F at a sequence of increasing radii.
struct Factor<'a> {
    mode: RadialMode,
    equation: Equation,
    k: f64,
    /// `ln |F(r1)|` at the matching radius r1, by which the ingoing solution F is normalised.
    log_size_at_matching: f64,
    ingoing: Ingoing<'a, f64>,
    far_series: &'a FarSeries,
    /// The logarithm of the ratio of the ingoing solution F to the large-r series, cached on first
    /// use.
    log_far_amplitude: Option<f64>,
}

impl<'a> Integrand<'a> {
    pub fn new(
        mode: RadialMode,
        k: f64,
        base: &End,
        far_series: &'a FarSeries,
        control: &'a Control,
    ) -> Result<Self> {
        let (equation, l) = (mode.equation(k * k), f64::from(mode.l));
        let mut ingoing = Ingoing::new(equation, k, control);
        let radius = (MATCHING_FACTOR * (l + 0.5) / k).max(LEAST_MATCHING_RADIUS);
        let matching = Matching::new(equation, k, &mut ingoing, radius)?;
        let second_radius = radius * (1.0 + SECOND_MATCHING / (l + 1.0));
        let second = Matching::new(equation, k, &mut ingoing, second_radius)?;
        let roundings =
            ROUNDINGS + ROUNDINGS_PER_L * l + ROUNDINGS_OF_PHASE / k + matching.log_size.abs();

        let factor = || Factor {
            mode,
            equation,
            k,
            log_size_at_matching: matching.log_size,
            ingoing: Ingoing::new(equation, k, control),
            far_series,
            log_far_amplitude: None,
        };
        Ok(Self {
            k,
            density: -matching.density / PI,
            rounding: SCATTER_SAFETY * matching.differs_from(&second) + f64::EPSILON * roundings,
            at_base: factor().at(base)?,
            base: base.place,
            to_field_points: factor(),
        })
    }

    /// The ingoing solution F at a field point. Successive calls must not decrease the radius.
    pub fn at_field(&mut self, end: &End) -> Result<Scaled<f64>> {
        self.to_field_points.at(end)
    }

    /// The number of e-folds of `exp(k |x|)` through which the ingoing solution was integrated,
    /// summed over the base point and the field point at the radius `place`.
    pub fn phase_marched(&self, place: Place) -> f64 {
        let last_marched = far::least_radius(self.to_field_points.mode.l, self.k);
        self.k * (place.x.min(last_marched).abs() + self.base.x.min(last_marched).abs())
    }
}

/// The relative round-off error of an exponential whose exponent is a difference of terms of this
/// `size`. The terms are rounded once in each integration step.
pub fn rounding_of_exponent(size: f64) -> f64 {
    f64::EPSILON * size * (2.0 + size.sqrt())
}

impl Factor<'_> {
    fn at(&mut self, end: &End) -> Result<Scaled<f64>> {
        let place = &end.place;
        let mut psi;
        if place.radius > far::least_radius(self.mode.l, self.k) {
            let terms = end.far_terms.get_or_init(|| self.far_series.terms(place));
            psi = terms.sum(self.k);
            psi.log_size = self.log_far_amplitude()?;
        } else {
            psi = self.ingoing.at(place)?;
            psi.log_size -= self.k * place.x.abs();
        }
        psi.log_size -= self.log_size_at_matching;
        Ok(self
            .mode
            .convert_from_regge_wheeler(self.equation, psi, place))
    }

    fn log_far_amplitude(&mut self) -> Result<f64> {
        if let Some(known) = self.log_far_amplitude {
            return Ok(known);
        }
        let place = Place::at_radius(far::least_radius(self.mode.l, self.k));
        let series = self.far_series.terms(&place).sum(self.k);
        let log_size = self.ingoing.at(&place)?.log_modulus();
        let found = log_size - self.k * place.x - series.log_modulus();
        self.log_far_amplitude = Some(found);
        Ok(found)
    }
}

impl Matching {
    fn new(equation: Equation, k: f64, ingoing: &mut Ingoing<f64>, radius: f64) -> Result<Self> {
        let ingoing = ingoing.at(&Place::at_radius(radius))?;
        let y = log_slope_on_cut(equation, k, radius)?;
        Ok(Self {
            log_size: ingoing.log_modulus(),
            density: y.im / (ingoing.log_slope() - y).norm_sqr(),
        })
    }

    /// The relative difference in `Im(y) / |F_x - y F|^2` between this matching radius and an
    /// `other`. It would be zero in exact arithmetic. F is the ingoing solution, and y is the
    /// logarithmic derivative of the outgoing one.
    fn differs_from(&self, other: &Self) -> f64 {
        let ratio_of_sizes = (2.0 * (self.log_size - other.log_size)).exp();
        (other.density / self.density * ratio_of_sizes - 1.0).abs()
    }
}
