//! The potential U very close to a horizon, where it is a constant plus a few exponentials of x.
//!
//! The distance z in r from the horizon falls as `exp(rate x)`. Once the formula of U is accurately
//! a [sum of powers](super::power_sum) of z, each power is one exponential of x down to the
//! horizon.

use nullcone_formula::Operation;

use super::arithmetic::BoundFormula;
use super::map::TortoiseMap;
use super::power_sum::{Form, PowerSum};
use crate::numerics::double_double::DoubleDouble;
use crate::spacetime::UNDERFLOW;
use crate::wave::problem::coordinates::Side;

/// The step, in e-folds of the distance from the horizon, of the inward search for a point at which
/// the potential U is a sum of powers of that distance.
const SEARCH_STEP: f64 = 8.0;
/// The relative size below which an exponential term of the potential U is dropped, compared with a
/// term that decays more slowly toward the horizon.
const NEGLIGIBLE_TERM: f64 = 1e-17;

/// The potential as `U = constant + sum of amplitude exp(rate (x - start))`, from `start` to the
/// horizon.
#[derive(Clone, Debug)]
pub struct HorizonForm {
    side: Side,
    start: f64,
    pub constant: f64,
    /// The part of the constant that its double leaves out.
    constant_low: f64,
    exponentials: Vec<Exponential>,
}

#[derive(Clone, Copy, Debug)]
struct Exponential {
    amplitude: f64,
    rate: f64,
}

impl HorizonForm {
    /// The near-horizon form of a `potential` on one `side`. It is `None` unless that side ends in
    /// a horizon at which U is a bounded sum of powers of the distance.
    pub fn new(map: &TortoiseMap, potential: &BoundFormula, side: Side) -> Option<Self> {
        let steps = potential.tape().steps;
        if steps
            .iter()
            .any(|step| step.operation == Operation::Tortoise)
        {
            return None;
        }
        let knot = map.horizon(side)?;
        let (mut start, rate) = (knot.x.hi(), knot.rate().hi());
        loop {
            let location = map.location(start).filter(|at| !at.is_past_range)?;
            let sum = potential.result_near_root(location)?;
            if sum.form == Form::Powers {
                let is_bounded = !sum.diverges() && sum.value().hi().is_finite();
                return is_bounded.then(|| Self::from_powers(&sum, side, start, rate));
            }
            let deeper = start - SEARCH_STEP / rate;
            start = (deeper != start).then_some(deeper)?;
        }
    }

    /// Converts a `sum` of powers of the distance z from the horizon, evaluated at x = `start`,
    /// into exponentials of x, using `z ~ exp(rate x)`.
    fn from_powers(sum: &PowerSum, side: Side, start: f64, rate: f64) -> Self {
        let (mut exponentials, mut largest) = (Vec::new(), 0.0);
        for term in sum.terms.iter().filter(|term| !term.has_power(0.0)) {
            if term.size() > NEGLIGIBLE_TERM * largest {
                largest = term.size().max(largest);
                exponentials.push(Exponential {
                    amplitude: term.value.hi(),
                    rate: term.power * rate,
                });
            }
        }
        Self {
            side,
            start,
            constant: without_underflow(sum.constant_part().hi()),
            constant_low: sum.constant_part().lo(),
            exponentials,
        }
    }

    pub fn holds_at(&self, x: f64) -> bool {
        self.side.sign() * (x - self.start) > 0.0
    }

    /// Whether the near-horizon form is valid at `x`, and the potential U stays within `slack` of
    /// its limit from `x` to the horizon.
    pub fn is_flat_at(&self, x: f64, slack: f64) -> bool {
        let sizes = self
            .exponentials
            .iter()
            .map(|each| self.value_of(each, x).abs());
        self.holds_at(x) && sizes.sum::<f64>() <= slack
    }

    fn value_of(&self, exponential: &Exponential, x: f64) -> f64 {
        without_underflow(exponential.amplitude * (exponential.rate * (x - self.start)).exp())
    }

    pub fn taylor(&self, x: f64, coefficients: &mut [f64]) {
        coefficients.fill(0.0);
        for exponential in &self.exponentials {
            let mut term = self.value_of(exponential, x);
            for (j, coefficient) in (1..).zip(coefficients.iter_mut()) {
                *coefficient += term;
                term *= exponential.rate / f64::from(j);
            }
        }
        coefficients[0] += self.constant;
    }

    /// The Taylor coefficients in double-double, where the exponentials are too small to need it.
    pub fn precise_taylor(&self, x: f64, coefficients: &mut [DoubleDouble]) {
        let mut rounded = vec![0.0; coefficients.len()];
        Self {
            constant: 0.0,
            ..self.clone()
        }
        .taylor(x, &mut rounded);
        for (coefficient, term) in coefficients.iter_mut().zip(rounded) {
            *coefficient = term.into();
        }
        coefficients[0] += DoubleDouble::sum(self.constant, self.constant_low);
    }
}

fn without_underflow(value: f64) -> f64 {
    if value.abs() < UNDERFLOW { 0.0 } else { value }
}
