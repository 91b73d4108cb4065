//! Numbers that carry an estimate of their rounding error, so that cancellation is detected.
//!
//! Comparing results at two precisions is not enough: `1 - tanh(300)` is 0 in both.

use nullcone_formula::{Arithmetic, Function, Functions};
use numerica::domains::float::Real;

use super::precise::{Float, Precision, log_size};
use super::{Rational, power, ratio, whole};

/// The precision in which error estimates are computed.
const ERROR_PRECISION: Precision = Precision { bits: 64 };
/// First-order error propagation through a function or a divisor is trusted only while the error is
/// below `1/LINEAR_RANGE` of the scale on which the operation is linear.
const LINEAR_RANGE: i64 = 1024;

/// A number with an estimate of its rounding error.
#[derive(Clone)]
pub enum Bounded {
    /// An exact rational, which has never been rounded.
    Exact(Rational),
    /// A rounded value, and its absolute error.
    Rounded(Float, Float),
}

/// Floating-point arithmetic that propagates an estimate of the rounding error.
pub struct BoundedArithmetic {
    precision: Precision,
    /// The relative error of one rounding.
    unit: Float,
    /// Whether the error of some divisor or function argument was too large to propagate.
    pub is_lost: bool,
}

fn size(value: &Float) -> Float {
    ERROR_PRECISION.widened(value.clone()).norm()
}

fn plus(a: &Float, b: &Float) -> Float {
    { ERROR_PRECISION }.add(a, b)
}

fn times(a: &Float, b: &Float) -> Float {
    { ERROR_PRECISION }.multiply(a, b)
}

impl Bounded {
    /// The natural logarithm of the number's absolute error.
    pub fn log_error(&self) -> f64 {
        match self {
            Self::Exact(_) => f64::NEG_INFINITY,
            Self::Rounded(_, error) => log_size(error),
        }
    }

    fn is_exactly(&self, wanted: i64) -> bool {
        matches!(self, Self::Exact(value) if *value == whole(wanted))
    }
}

impl BoundedArithmetic {
    /// Arithmetic that rounds to this `precision`.
    pub fn new(precision: Precision) -> Self {
        Self {
            precision,
            unit: ERROR_PRECISION.rounded(&power(&whole(2), 2 - i64::from(precision.bits))),
            is_lost: false,
        }
    }

    /// Wraps a `value` whose only error is one rounding.
    pub fn rounded(&self, value: Float) -> Bounded {
        self.with_error(value, &{ ERROR_PRECISION }.whole(0))
    }

    /// The value of a number, without its error.
    pub fn value(&self, number: &Bounded) -> Float {
        self.parts(number).0
    }

    fn with_error(&self, value: Float, inherited: &Float) -> Bounded {
        let error = plus(inherited, &times(&size(&value), &self.unit));
        Bounded::Rounded(value, error)
    }

    fn parts(&self, number: &Bounded) -> (Float, Float) {
        match number {
            Bounded::Exact(value) => self.parts(&self.rounded(self.precision.rounded(value))),
            Bounded::Rounded(value, error) => (value.clone(), error.clone()),
        }
    }

    /// Sets `is_lost` if `error > |scale| / LINEAR_RANGE`, where first-order propagation fails.
    fn require_linear(&mut self, error: &Float, scale: &Float) {
        let allowed = times(
            &size(scale),
            &ERROR_PRECISION.rounded(&ratio(1, LINEAR_RANGE)),
        );
        self.is_lost |= error.is_finite() && *error > allowed;
    }
}

impl Arithmetic for BoundedArithmetic {
    type Number = Bounded;

    fn whole(&mut self, value: usize) -> Bounded {
        Bounded::Exact(whole(value as i64))
    }

    fn add(&mut self, a: &Bounded, b: &Bounded) -> Bounded {
        if let (Bounded::Exact(a), Bounded::Exact(b)) = (a, b) {
            return Bounded::Exact(a + b);
        }
        let ((a, a_error), (b, b_error)) = (self.parts(a), self.parts(b));
        let sum = self.precision.add(&a, &b);
        self.with_error(sum, &plus(&a_error, &b_error))
    }

    fn subtract(&mut self, a: &Bounded, b: &Bounded) -> Bounded {
        let negated = match b.clone() {
            Bounded::Exact(value) => Bounded::Exact(-value),
            Bounded::Rounded(value, error) => Bounded::Rounded(-value, error),
        };
        self.add(a, &negated)
    }

    fn multiply(&mut self, a: &Bounded, b: &Bounded) -> Bounded {
        if let (Bounded::Exact(a), Bounded::Exact(b)) = (a, b) {
            return Bounded::Exact(a * b);
        }
        let has_zero = a.is_exactly(0) || b.is_exactly(0);
        let ((a, a_error), (b, b_error)) = (self.parts(a), self.parts(b));
        let product = self.precision.multiply(&a, &b);
        if has_zero && product.is_finite() {
            return self.whole(0);
        }
        let through_a = times(&a_error, &plus(&size(&b), &b_error));
        self.with_error(product, &plus(&through_a, &times(&b_error, &size(&a))))
    }

    fn divide(&mut self, a: &Bounded, b: &Bounded) -> Bounded {
        let reciprocal = match b {
            Bounded::Exact(value) if !value.is_zero() => Bounded::Exact(value.inv()),
            _ => {
                let ((b, error), one) = (self.parts(b), self.precision.whole(1));
                self.require_linear(&error, &b);
                let reciprocal = self.precision.divide(&one, &b);
                let slope = times(&reciprocal, &reciprocal);
                self.with_error(reciprocal, &times(&slope, &error))
            }
        };
        self.multiply(a, &reciprocal)
    }
}

impl Functions for BoundedArithmetic {
    fn pi(&mut self) -> Bounded {
        let pi = self.precision.pi();
        self.rounded(pi)
    }

    fn call(&mut self, function: Function, a: &Bounded) -> Bounded {
        use Function::{Cos, Cosh, Erfc, Exp, Log, Sech, Sqrt};
        match function {
            Log | Sqrt if a.is_exactly(1) => return self.whole(usize::from(function == Sqrt)),
            Exp | Cos | Cosh | Sech | Erfc if a.is_exactly(0) => return self.whole(1),
            _ if function != Log && a.is_exactly(0) => return self.whole(0),
            _ => {}
        }
        let ((a, error), one) = (self.parts(a), self.precision.whole(1));
        self.require_linear(
            &error,
            if matches!(function, Log | Sqrt) {
                &a
            } else {
                &one
            },
        );
        let shifted = self.precision.add(&a, &error);
        let [value, beside] = [a, shifted].map(|a| self.precision.call(function, &a));
        // If the function is finite at only one of `a` and `a + error`, then `a` is within its
        // error of a branch point.
        self.is_lost |= value.is_finite() != beside.is_finite();
        let change = size(&self.precision.subtract(&beside, &value));
        self.with_error(value, &plus(&change, &change))
    }

    fn power(&mut self, a: &Bounded, b: &Bounded) -> Bounded {
        let logarithm = self.call(Function::Log, a);
        let product = self.multiply(&logarithm, b);
        self.call(Function::Exp, &product)
    }
}
