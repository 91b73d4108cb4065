//! The test that a contour may replace the real axis: the wedge between them holds no singularity.
//!
//! Every singularity of a formula is a zero of the lapse, of a divisor, or of the argument of a
//! root or a logarithm. None of these may wind round the edge of the wedge. Without the test, the
//! solution would silently be that of another sheet.

use nullcone_formula::{Function, Operation, Tape};
use num_complex::Complex64;

use super::contour::{Contour, Goal, LARGEST_TURN};
use crate::numerics::double_double::DoubleDouble;
use crate::numerics::scalar::Scalar;
use crate::spacetime::formula::{ComplexFormula, Operators, Values};

/// The largest relative change of any divisor from one sample to the next.
const LARGEST_CHANGE: f64 = 0.5;
/// The largest step in angle round the far end of the wedge.
const ANGLE_STEP: f64 = 0.3;
const MOST_SAMPLES: usize = 2000;

/// The region `0 < arg w < angle`, `|w| < far`, in the parameter w of a contour.
pub struct Wedge<'a> {
    pub formula: &'a ComplexFormula,
    pub contour: Contour,
    pub angle: f64,
    pub far: f64,
    /// The limit of the potential, to which it must have settled at the far end. It is `None` for a
    /// wedge that stops short of its end of the line.
    pub limit: Option<DoubleDouble>,
}

/// The steps of a formula whose zeros are singularities.
#[derive(Default)]
struct Watched {
    /// Steps that must not vanish.
    divisors: Vec<usize>,
    /// Arguments of hyperbolic functions, whose zeros and poles all have a real part of zero.
    hyperbolic: Vec<usize>,
}

impl Watched {
    fn new(formula: &ComplexFormula) -> Self {
        let (tape, mut watched) = (formula.tape(), Self::default());
        watched.add_factors(tape, tape.lapse);
        for (_, step) in formula.live_steps() {
            match step.operation {
                Operation::Quotient(_, a)
                | Operation::Power(a, _)
                | Operation::Call(Function::Sqrt | Function::Log, a) => {
                    watched.add_factors(tape, a);
                }
                Operation::Call(Function::Tanh | Function::Sech, a) => watched.hyperbolic.push(a),
                _ => {}
            }
        }
        watched
    }

    /// Adds the factors of a step. A square could turn a whole circle between two samples.
    fn add_factors(&mut self, tape: Tape, index: usize) {
        match tape.steps[index].operation {
            _ if !tape.steps[index].varies || self.divisors.contains(&index) => {}
            Operation::Product(a, b) => {
                self.add_factors(tape, a);
                self.add_factors(tape, b);
            }
            Operation::Call(Function::Exp, _) => {}
            Operation::Call(Function::Sinh | Function::Cosh, a) => self.hyperbolic.push(a),
            _ => self.divisors.push(index),
        }
    }
}

impl Wedge<'_> {
    pub fn is_clear(&self) -> bool {
        self.windings()
            .is_some_and(|turns| turns.iter().all(|turn| turn.abs() < 1.0))
    }

    /// The change in the phase of each divisor, out along the contour and round to the real axis.
    /// It is `None` if the formula fails another test on the way.
    fn windings(&self) -> Option<Vec<f64>> {
        let (watched, tape) = (Watched::new(self.formula), self.formula.tape());
        let at = |y: f64, angle: f64, previous: Option<&Values>| {
            self.formula.values(
                self.contour.radius(Complex64::from_polar(y, angle)),
                previous,
            )
        };
        let (first, end) = (at(0.0, 0.0, None)?, at(self.far, 0.0, None)?);
        let value = |values: &Values, step: usize| values.of_steps[step].rounded();
        let mut turns = vec![0.0; watched.divisors.len()];
        let (mut here, mut y, mut angle, mut largest) = (first.clone(), 0.0, self.angle, 0.0_f64);
        for _ in 0..MOST_SAMPLES {
            let excess = (here.of_steps[tape.result] - self.limit.unwrap_or_default()).modulus();
            let length = LARGEST_CHANGE
                / self.fastest_change(&here, &watched, Complex64::from_polar(y, angle));
            if y < self.far {
                largest = largest.max(excess);
                y = self.far.min(y + length.min(0.2 + 0.6 * y));
            } else {
                let lapse_ratio = value(&here, tape.lapse) / value(&end, tape.lapse);
                let is_flat = matches!(self.contour.goal, Goal::Horizon { .. })
                    || (lapse_ratio - 1.0).norm() < 0.5;
                if self.limit.is_some() && !(excess <= 0.01 * largest && is_flat) {
                    return None;
                }
                if angle == 0.0 {
                    return Some(turns);
                }
                angle = (angle - ANGLE_STEP.min(length / y)).max(0.0);
            }

            let next = at(y, angle, Some(&here))?;
            for (total, &step) in turns.iter_mut().zip(&watched.divisors) {
                let turn = value(&next, step).fdiv(value(&here, step)).arg();
                *total += Some(turn).filter(|turn| turn.abs() < LARGEST_TURN)?;
            }
            if !watched
                .hyperbolic
                .iter()
                .all(|&step| value(&next, step).re * value(&first, step).re > 0.0)
            {
                return None;
            }
            here = next;
        }
        None
    }

    /// The largest `|d ln(divisor) / dw|`, from the `values` of the formula at `w`.
    fn fastest_change(&self, values: &Values, watched: &Watched, w: Complex64) -> f64 {
        let rounded = Vec::from_iter(values.of_steps.iter().map(|value| value.rounded()));
        let (mut arithmetic, unit) = (Operators(Complex64::ONE), self.contour.slope(w));
        let expansion = self
            .formula
            .series(&mut arithmetic, rounded, &values.varies, unit, 2);
        let rates = watched
            .divisors
            .iter()
            .map(|&step| expansion.of(step)[1].modulus() / expansion.of(step)[0].modulus());
        rates.fold(0.0, f64::max)
    }
}
