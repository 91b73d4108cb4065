//! The radial equation at a regular singular point: a horizon, a centre, the boundary of anti-de
//! Sitter space, or an infinity where the potential is a series of exponentials.
//!
//! In a variable z that vanishes at that end, with `a = z dx/dz`, the equation is
//!
//! ```text
//! (z d/dz)^2 psi + B (z d/dz) psi + (k^2 A - C) psi = 0
//! A = a^2        B = -(z/a) da/dz        C = a^2 (U - U_e)
//! ```
//!
//! An *open* end is at infinite x, and has `a(0) != 0`. Any other has U_e = 0.

use std::sync::{Arc, Mutex, PoisonError};

use crate::numerics::double_double::{ComplexDoubleDouble as Complex, DoubleDouble};
use crate::numerics::series::radius_from_terms;
use crate::spacetime::formula::{Analytic, Laurent};

/// The number of terms from which the radius of convergence is estimated.
const FIRST_TERMS: usize = 32;
/// The number of spare terms, for those that are lost where leading terms cancel.
const SPARE_TERMS: usize = 16;
/// The largest radius of convergence that is believed, in units of the distance that was guessed.
const LARGEST_RADIUS: f64 = 8.0;
/// The orders of the roots of the distance that are tried as the variable z.
const ROOTS: [i64; 5] = [1, 2, 3, 4, 6];

/// The relation between z and the radius r.
#[derive(Clone, Copy, Debug)]
pub enum Chart {
    /// `r = origin + unit z^power`. The power is negative at an infinite radius.
    Power {
        origin: DoubleDouble,
        unit: f64,
        power: i64,
    },
    /// `r = origin - ln(z) / rate`.
    Exponential { origin: f64, rate: DoubleDouble },
}

impl Chart {
    pub fn radius(&self, z: f64) -> f64 {
        match *self {
            Self::Power {
                origin,
                unit,
                power,
            } => (origin + unit * z.powi(power as i32)).hi(),
            Self::Exponential { origin, rate } => origin - z.ln() / rate.hi(),
        }
    }

    pub fn variable(&self, radius: Complex) -> Complex {
        match *self {
            Self::Power {
                origin,
                unit,
                power: 1,
            } => (radius - origin) / unit,
            Self::Power {
                origin,
                unit,
                power,
            } => (((radius - origin) / unit).ln() / power as f64).exp(),
            Self::Exponential { origin, rate } => ((radius - origin) * -rate).exp(),
        }
    }

    /// `z dr/dz` at a `radius`.
    pub fn log_slope(&self, radius: Complex) -> Complex {
        match *self {
            Self::Power { origin, power, .. } => (radius - origin) * power as f64,
            Self::Exponential { rate, .. } => (-rate.recip()).into(),
        }
    }

    /// The chart whose z is 1 where this one's is `z`.
    fn rescaled(self, z: f64) -> Self {
        match self {
            Self::Power {
                origin,
                unit,
                power,
            } => Self::Power {
                origin,
                unit: unit * z.powi(power as i32),
                power,
            },
            Self::Exponential { rate, .. } => Self::Exponential {
                origin: self.radius(z),
                rate,
            },
        }
    }

    fn series(&self, length: usize) -> Laurent {
        match *self {
            Self::Power {
                origin,
                unit,
                power,
            } => Laurent::monomial(origin, 0, length).plus(&Laurent::monomial(
                unit.into(),
                power,
                length,
            )),
            Self::Exponential { origin, rate } => {
                Laurent::monomial(origin.into(), 0, length).plus_logarithm(-rate.recip())
            }
        }
    }
}

/// The power series in z of the coefficients of the equation.
pub struct Coefficients {
    /// `a = z dx/dz`.
    pub stretch: Vec<DoubleDouble>,
    /// A, B and C.
    pub square: Vec<DoubleDouble>,
    pub bend: Vec<DoubleDouble>,
    pub potential: Vec<DoubleDouble>,
    /// The lowest power of z in a. It is zero at an open end.
    pub order: usize,
    /// The limit U_e of the potential.
    pub limit: DoubleDouble,
}

impl Coefficients {
    fn new(analytic: &Analytic, chart: Chart, count: usize) -> Option<Self> {
        let length = count + SPARE_TERMS;
        let radius = chart.series(length);
        let [lapse, potential] = analytic.laurent_series(radius.clone(), length)?;
        let stretch = radius.log_derivative(length).over(&lapse)?;
        let order = usize::try_from(stretch.lowest).ok()?;
        let limit = if order == 0 {
            potential.term(0)
        } else {
            DoubleDouble::ZERO
        };
        let square = stretch.times(&stretch)?;
        let excess = potential.plus(&Laurent::monomial(-limit, 0, length));
        let coefficients = Self {
            potential: square.times(&excess)?.power_series(count)?,
            bend: stretch
                .log_derivative(length)
                .over(&stretch)?
                .scaled((-1.0).into())
                .power_series(count)?,
            stretch: stretch.power_series(count)?,
            square: square.power_series(count)?,
            order,
            limit,
        };
        let is_finite = coefficients
            .all()
            .iter()
            .all(|series| series.iter().all(|term| term.hi().is_finite()));
        is_finite.then_some(coefficients)
    }

    fn all(&self) -> [&[DoubleDouble]; 3] {
        [&self.square, &self.bend, &self.potential]
    }

    /// Estimates the radius of convergence by comparing the last terms with those half way.
    fn radius(&self) -> f64 {
        let count = self.square.len();
        let radii = self
            .all()
            .map(|series| radius_from_terms(series, count / 2 - 6..count / 2, count - 6..count));
        radii
            .into_iter()
            .filter(|&radius| radius > 0.0)
            .fold(LARGEST_RADIUS, f64::min)
    }
}

/// The equation at one end, in a variable z whose radius of convergence is about 1.
pub struct EndSeries {
    pub analytic: Arc<Analytic>,
    pub chart: Chart,
    /// The greatest common divisor of the powers of z that occur.
    pub period: usize,
    /// The longest series that has been needed so far.
    longest: Mutex<Arc<Coefficients>>,
}

impl EndSeries {
    /// The series at the radius `origin`, in a root of the distance from it, or with `is_infinite`
    /// in a root of 1/r. The static region lies at `origin + unit`, or at `unit`.
    pub fn in_powers(
        analytic: &Arc<Analytic>,
        origin: DoubleDouble,
        unit: f64,
        is_infinite: bool,
    ) -> Option<Self> {
        let chart = |root: i64| Chart::Power {
            origin,
            unit,
            power: if is_infinite { -root } else { root },
        };
        ROOTS
            .into_iter()
            .find_map(|root| Self::new(analytic, chart(root)))
    }

    pub fn new(analytic: &Arc<Analytic>, mut chart: Chart) -> Option<Self> {
        // A second singularity may be so near that only a few terms can be held at first.
        let rough = Coefficients::new(analytic, chart, FIRST_TERMS)
            .or_else(|| Coefficients::new(analytic, chart, 14))?;
        chart = chart.rescaled(rough.radius());
        let coefficients = Coefficients::new(analytic, chart, 2 * FIRST_TERMS)?;
        let occurs = |power: &usize| {
            coefficients
                .all()
                .iter()
                .any(|series| series[*power] != 0.0)
        };
        let period = (1..FIRST_TERMS)
            .filter(occurs)
            .fold(0, num_integer::gcd)
            .max(1);
        Some(Self {
            analytic: analytic.clone(),
            chart,
            period,
            longest: Mutex::new(Arc::new(coefficients)),
        })
    }

    /// The coefficients, with at least `count` terms.
    pub fn coefficients(&self, count: usize) -> Option<Arc<Coefficients>> {
        let mut longest = self.longest.lock().unwrap_or_else(PoisonError::into_inner);
        if longest.square.len() < count {
            *longest = Arc::new(Coefficients::new(&self.analytic, self.chart, count)?);
        }
        Some(longest.clone())
    }

    /// The first terms of the coefficients.
    pub fn leading(&self) -> Arc<Coefficients> {
        self.longest
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }

    /// The number of terms that [`leading`](Self::leading) always has.
    pub const LEADING_TERMS: usize = 2 * FIRST_TERMS;

    /// The z at a `fraction` of the distance over which the series converges.
    pub fn at_fraction(&self, fraction: f64) -> f64 {
        let root = match self.chart {
            Chart::Power { power, .. } => power.unsigned_abs() as usize,
            Chart::Exponential { .. } => self.period,
        };
        fraction.powf(1.0 / root as f64)
    }
}
