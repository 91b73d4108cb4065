//! The factors of the integrand at one k.

use std::cell::OnceCell;
use std::f64::consts::PI;

use crate::control::Control;
use crate::error::Result;
use crate::spacetime::radial::far::{self, FarSeries, FarTerms};
use crate::spacetime::radial::ingoing::Ingoing;
use crate::spacetime::radial::outgoing::log_slope_on_cut;
use crate::spacetime::radial::steps::Equation;
use crate::spacetime::radial::{RadialMode, Scaled};
use crate::spacetime::schwarzschild::Place;

/// r1 is this times `(l + 1/2)/k`, where the two solutions are of one size, but at least the next.
const MEETING_FACTOR: f64 = 0.662743;
const LEAST_MEETING: f64 = 6.0;
/// The last factors are taken again with r1 longer by this share over l + 1, which is about a tenth
/// of an e-fold. They then differ only by rounding, which is counted so many times.
const SECOND_MEETING: f64 = 0.06;
const SCATTER_SAFETY: f64 = 3.0;
/// Besides, a term has been rounded so many times, and so many more for each l. Im y is only about
/// k times |y|, so the third figure over k is added too.
const ROUNDINGS: f64 = 100.0;
const ROUNDINGS_PER_L: f64 = 40.0;
const ROUNDINGS_OF_PHASE: f64 = 4.0;

/// One end of the Green function, which keeps the terms of the far series once they are needed.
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

/// Each F here is over `F(r1) exp(k |x|)`, so that `exp(-k T)` is left of the exponential.
pub struct Integrand<'a> {
    pub k: f64,
    /// `-(1/pi) Im(y) / |F_x / F - y|^2`, at r1.
    pub density: f64,
    /// The share of any term that rounding has spoilt, apart from that in its exponent.
    pub rounding: f64,
    pub at_base: Scaled<f64>,
    base: Place,
    /// It has come as far as the latest field point.
    to_field_points: Factor<'a>,
}

/// The last factors of the integrand, at one radius r1.
struct Meeting {
    /// `ln F`.
    log_size: f64,
    /// `Im(y) / |F_x / F - y|^2`.
    density: f64,
}

/// F at one end after another, on its way outward.
struct Factor<'a> {
    mode: RadialMode,
    equation: Equation,
    k: f64,
    /// `ln F(r1)`.
    log_size_at_meeting: f64,
    ingoing: Ingoing<'a, f64>,
    far_series: &'a FarSeries,
    /// The logarithm of F over the far series, once it has been needed.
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
        let radius = (MEETING_FACTOR * (l + 0.5) / k).max(LEAST_MEETING);
        let meeting = Meeting::new(equation, k, &mut ingoing, radius)?;
        let second_radius = radius * (1.0 + SECOND_MEETING / (l + 1.0));
        let second = Meeting::new(equation, k, &mut ingoing, second_radius)?;
        let roundings =
            ROUNDINGS + ROUNDINGS_PER_L * l + ROUNDINGS_OF_PHASE / k + meeting.log_size.abs();

        let factor = || Factor {
            mode,
            equation,
            k,
            log_size_at_meeting: meeting.log_size,
            ingoing: Ingoing::new(equation, k, control),
            far_series,
            log_far_amplitude: None,
        };
        Ok(Self {
            k,
            density: -meeting.density / PI,
            rounding: SCATTER_SAFETY * meeting.differs_from(&second) + f64::EPSILON * roundings,
            at_base: factor().at(base)?,
            base: base.place,
            to_field_points: factor(),
        })
    }

    /// F at an `end`, which must not lie inside the one before.
    pub fn at_field(&mut self, end: &End) -> Result<Scaled<f64>> {
        self.to_field_points.at(end)
    }

    /// The e-folds of `exp(k |x|)` that F has been carried through, to the base point and to a
    /// `place`.
    pub fn phase_marched(&self, place: Place) -> f64 {
        let last_marched = far::least_radius(self.to_field_points.mode.l, self.k);
        self.k * (place.x.min(last_marched).abs() + self.base.x.min(last_marched).abs())
    }
}

/// The share of an exponential that is lost, if its exponent is a difference of terms of this
/// `size`. They are rounded once for each step.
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
        psi.log_size -= self.log_size_at_meeting;
        Ok(self.mode.own_solution(self.equation, psi, place))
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

impl Meeting {
    fn new(equation: Equation, k: f64, ingoing: &mut Ingoing<f64>, radius: f64) -> Result<Self> {
        let ingoing = ingoing.at(&Place::at_radius(radius))?;
        let y = log_slope_on_cut(equation, k, radius);
        Ok(Self {
            log_size: ingoing.log_modulus(),
            density: y.im / (ingoing.log_slope() - y).norm_sqr(),
        })
    }

    /// The share by which `Im(y) / |F_x - y F|^2` differs at an `other` radius.
    fn differs_from(&self, other: &Self) -> f64 {
        let ratio_of_sizes = (2.0 * (self.log_size - other.log_size)).exp();
        (other.density / self.density * ratio_of_sizes - 1.0).abs()
    }
}
