//! Floating-point arithmetic of any precision.

use nullcone_formula::{Arithmetic, Function, Functions};
pub use numerica::domains::float::Float;
use numerica::domains::float::RoundingDirection::Nearest;
use numerica::domains::float::{Real, SingleFloat};

use super::error_function::{erf, erfc};
use super::number::nearest_f64;
use super::{Rational, whole};

/// Floating-point arithmetic that rounds every result to `bits` bits.
#[derive(Clone, Copy)]
pub struct Precision {
    /// The number of bits in the mantissa.
    pub bits: u32,
}

impl Precision {
    /// The nearest float to a fraction.
    pub fn rounded(self, value: &Rational) -> Float {
        value.to_multi_prec_float(self.bits)
    }

    /// Evaluates a power series at `offset` by Horner's rule.
    pub fn horner(mut self, series: &[Float], offset: &Float) -> Float {
        let mut sum = self.whole(0);
        for term in series.iter().rev() {
            let raised = self.multiply(&sum, offset);
            sum = self.add(&raised, term);
        }
        sum
    }

    /// Converts `value` to this precision.
    pub fn widened(self, mut value: Float) -> Float {
        value.set_prec(self.bits);
        value
    }
}

/// `ln |value|`, which fits in a double even when `value` does not.
pub fn log_size(value: &Float) -> f64 {
    let mut short = value.clone();
    short.set_prec(f64::MANTISSA_DIGITS);
    if !short.is_finite() {
        return f64::NAN;
    }
    if short.is_zero() {
        return f64::NEG_INFINITY;
    }
    nearest_f64(&short.norm().log().to_rational())
}

impl Arithmetic for Precision {
    type Number = Float;

    fn whole(&mut self, value: usize) -> Float {
        Float::with_val(self.bits, value as i64)
    }

    fn add(&mut self, a: &Float, b: &Float) -> Float {
        a.add_round(b, self.bits, Nearest)
    }

    fn subtract(&mut self, a: &Float, b: &Float) -> Float {
        a.sub_round(b, self.bits, Nearest)
    }

    fn multiply(&mut self, a: &Float, b: &Float) -> Float {
        a.mul_round(b, self.bits, Nearest)
    }

    fn divide(&mut self, a: &Float, b: &Float) -> Float {
        a.div_round(b, self.bits, Nearest)
    }
}

impl Functions for Precision {
    fn pi(&mut self) -> Float {
        self.whole(1).pi()
    }

    fn call(&mut self, function: Function, a: &Float) -> Float {
        /// The largest argument of most functions. Beyond it, `numerica`'s exponentials underflow
        /// to zero and its sines are very slow.
        const LARGEST_ARGUMENT: i64 = 1_000_000_000;
        /// Guard bits for the argument, since `numerica` lowers the precision of a result by its
        /// own error estimate.
        const EXTRA_BITS: u32 = 64;
        let takes_any_size = matches!(
            function,
            Function::Sqrt | Function::Log | Function::Atan | Function::Asinh
        );
        let is_too_large = !takes_any_size && a.norm() > self.rounded(&whole(LARGEST_ARGUMENT));
        if is_too_large || !a.is_finite() {
            let zero = self.whole(0);
            return self.divide(&zero, &zero);
        }
        let mut wide = Self {
            bits: self.bits + EXTRA_BITS,
        };
        let (a, one) = (wide.widened(a.clone()), wide.whole(1));
        self.widened(match function {
            Function::Sqrt => a.sqrt(),
            Function::Exp => a.exp(),
            Function::Log => a.log(),
            Function::Sin => a.sin(),
            Function::Cos => a.cos(),
            Function::Tan => wide.divide(&a.sin(), &a.cos()),
            Function::Atan => a.atan2(&one),
            Function::Sinh => a.sinh(),
            Function::Cosh => a.cosh(),
            Function::Tanh => a.tanh(),
            Function::Sech => wide.divide(&one, &a.cosh()),
            Function::Asinh => a.asinh(),
            Function::Atanh => a.atanh(),
            Function::Erf => erf(wide, &a),
            Function::Erfc => erfc(wide, &a),
        })
    }

    fn power(&mut self, a: &Float, b: &Float) -> Float {
        let logarithm = self.call(Function::Log, a);
        let product = self.multiply(&logarithm, b);
        self.call(Function::Exp, &product)
    }
}
