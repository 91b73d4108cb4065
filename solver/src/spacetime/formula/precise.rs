//! The double-double arithmetic in which each operation of a formula is evaluated.

use std::cell::RefCell;
use std::collections::HashMap;

use nullcone_formula::{Arithmetic, Equation, Function, Functions, Place, Program, Variable};

use crate::numerics::double_double::DoubleDouble;

/// Double-double arithmetic, which overflows as doubles do. So `1/cosh(x)` is 0 far out. A result
/// that an overflow or an underflow leaves unknown is NaN.
pub struct Precise;

impl Arithmetic for Precise {
    type Number = DoubleDouble;

    fn whole(&mut self, value: usize) -> DoubleDouble {
        DoubleDouble::new(value as f64)
    }

    fn add(&mut self, a: &DoubleDouble, b: &DoubleDouble) -> DoubleDouble {
        *a + *b
    }

    fn subtract(&mut self, a: &DoubleDouble, b: &DoubleDouble) -> DoubleDouble {
        *a - *b
    }

    fn multiply(&mut self, a: &DoubleDouble, b: &DoubleDouble) -> DoubleDouble {
        *a * *b
    }

    fn divide(&mut self, a: &DoubleDouble, b: &DoubleDouble) -> DoubleDouble {
        /// The largest numerator whose quotient by an overflowed divisor is taken as zero. Up to
        /// this size the quotient is negligible, even after a root is taken.
        const SMALL_BESIDE_OVERFLOW: f64 = 1e50;
        if b.hi().is_infinite() && a.hi().abs() > SMALL_BESIDE_OVERFLOW {
            return f64::NAN.into();
        }
        *a / *b
    }
}

impl Functions for Precise {
    fn pi(&mut self) -> DoubleDouble {
        DoubleDouble::PI
    }

    fn call(&mut self, function: Function, a: &DoubleDouble) -> DoubleDouble {
        match function {
            // The true logarithm of a number that overflowed or underflowed is finite but unknown.
            Function::Log if a.hi().is_infinite() || *a == 0.0 => f64::NAN.into(),
            Function::Sqrt => a.sqrt(),
            Function::Exp => a.exp(),
            Function::Log => a.ln(),
            Function::Sin => a.sin(),
            Function::Cos => a.cos(),
            Function::Tan => a.tan(),
            Function::Atan => a.atan(),
            Function::Sinh => a.sinh(),
            Function::Cosh => a.cosh(),
            Function::Tanh => a.tanh(),
            Function::Sech => a.sech(),
            Function::Asinh => a.asinh(),
            Function::Atanh => a.atanh(),
            Function::Erf => a.erf(),
            Function::Erfc => a.erfc(),
        }
    }

    fn power(&mut self, a: &DoubleDouble, b: &DoubleDouble) -> DoubleDouble {
        /// The least |exponent| allowed on a base that has overflowed. With a smaller exponent the
        /// true result may be of ordinary size, so it is unknown.
        const LOWEST_POWER_OF_OVERFLOW: f64 = 0.5;
        if a.hi().is_infinite() && b.hi().abs() < LOWEST_POWER_OF_OVERFLOW {
            return f64::NAN.into();
        }
        a.powf(*b)
    }
}

/// The value of one number of a formula, from its `text` as the parser writes it.
pub fn double_double(text: &str) -> DoubleDouble {
    text.parse().expect("the parser writes decimals")
}

/// The first `length` Taylor coefficients of a `function` about a `centre`.
pub fn series_of(function: Function, centre: DoubleDouble, length: usize) -> Vec<DoubleDouble> {
    thread_local! {
        /// A cache of the parsed formula `function(r)` for each elementary function.
        static PROGRAMS: RefCell<HashMap<Function, Program>> = RefCell::default();
    }
    PROGRAMS.with_borrow_mut(|programs| {
        let program = programs.entry(function).or_insert_with(|| {
            let equation = Equation::parse(Some("1"), &format!("{}(r)", function.name()), &[]);
            Program::for_potential(&equation.expect("each function has a name that parses"))
        });
        let place = Place {
            radius: centre,
            tortoise: centre,
            numbers: &Vec::from_iter(program.numbers.iter().map(|text| double_double(text))),
            parameters: &[],
        };
        let tape = program.tape();
        let values = tape.values(&mut Precise, &place);
        let expansion = tape.expand(&mut Precise, values, Variable::Radius, length);
        expansion.of(tape.result).to_vec()
    })
}
