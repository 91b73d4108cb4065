//! Runs the steps of a formula.
//!
//! The value of each step is kept in double-double, since f is a small difference of large terms
//! near a horizon. The higher Taylor coefficients then need only doubles, except beside a 0/0.

use std::borrow::Cow;

use nullcone_formula::{
    Arithmetic, Expansion, Function, Functions, Operation, Place, Program, Step, Tape, Variable,
};
use xprec::Df64;

use super::decimal::double_double;
use crate::spacetime::UNDERFLOW;

/// An exponential past this may overflow in the products that follow it.
const HUGE: f64 = 1e100;

/// The steps of one formula, as the generator emits them.
#[derive(Debug)]
pub struct Compiled {
    /// Those steps.
    pub tape: Tape<'static>,
    /// Each decimal of the formula, as the sum of two doubles.
    pub numbers: &'static [[f64; 2]],
}

/// A place at which a formula is wanted.
#[derive(Clone, Copy)]
pub struct Location {
    pub radius: Df64,
    pub x: f64,
    /// f, where r is too near a horizon to give it.
    pub lapse: Option<f64>,
}

impl Location {
    /// The place of a formula that does not use x.
    pub fn at_radius(radius: Df64) -> Self {
        Self {
            radius,
            x: 0.0,
            lapse: None,
        }
    }
}

/// A formula with values for its parameters.
#[derive(Clone, Debug)]
pub struct BoundFormula {
    steps: Vec<Step>,
    /// The tape, with its steps left out.
    outline: Tape<'static>,
    numbers: Vec<Df64>,
    parameters: Vec<Df64>,
}

impl BoundFormula {
    /// A formula that `potential!` has `compiled`.
    pub fn compiled(compiled: &Compiled, parameters: &[f64]) -> Self {
        let numbers = compiled.numbers.iter();
        let numbers = numbers.map(|&[high, low]| Df64::new(high) + low);
        Self::new(compiled.tape, numbers.collect(), parameters)
    }

    /// A formula that was read at run time.
    pub fn parsed(program: &Program, parameters: &[f64]) -> Self {
        let numbers = program.numbers.iter().map(|text| double_double(text));
        Self::new(program.tape(), numbers.collect(), parameters)
    }

    fn new(tape: Tape, numbers: Vec<Df64>, parameters: &[f64]) -> Self {
        Self {
            steps: tape.steps.to_vec(),
            outline: Tape {
                steps: &[],
                radius: tape.radius,
                lapse: tape.lapse,
                result: tape.result,
            },
            numbers,
            parameters: parameters.iter().copied().map(Df64::new).collect(),
        }
    }

    pub fn tape(&self) -> Tape<'_> {
        Tape {
            steps: &self.steps,
            ..self.outline
        }
    }

    /// Whether an `other` formula has the same steps, with the same numbers in them.
    pub fn is_same_as(&self, other: &Self) -> bool {
        let is_same_step = |(own, theirs): (&Step, &Step)| match (own.operation, theirs.operation) {
            (Operation::Parameter(own), Operation::Parameter(theirs)) => {
                self.parameters[own] == other.parameters[theirs]
            }
            (own, theirs) => own == theirs,
        };
        self.numbers == other.numbers
            && self.outline.result == other.outline.result
            && self.steps.len() == other.steps.len()
            && self.steps.iter().zip(&other.steps).all(is_same_step)
    }

    fn values(&self, location: Location) -> Vec<Df64> {
        let place = Place {
            radius: location.radius,
            tortoise: Df64::new(location.x),
            lapse: location.lapse.map(Df64::new),
            numbers: &self.numbers,
            parameters: &self.parameters,
        };
        self.tape().values(&mut Precise, &place)
    }

    /// So many Taylor coefficients of every step, from the `values` of the steps.
    ///
    /// Far out, the series of cosh overflows before its value does. A quotient by it is by then as
    /// good as zero, so it is held constant.
    fn expand<A: Arithmetic>(
        &self,
        arithmetic: &mut A,
        values: &[Df64],
        round: impl Fn(Df64) -> A::Number,
        variable: Variable,
        length: usize,
    ) -> Expansion<A::Number> {
        let mut steps = Cow::from(&self.steps);
        for (index, step) in self.steps.iter().enumerate() {
            if let Operation::Quotient(_, divisor) = step.operation
                && values[divisor].hi().abs() > HUGE
                && values[index].hi().abs() < UNDERFLOW
            {
                steps.to_mut()[index].varies = false;
            }
        }
        let tape = Tape {
            steps: &steps,
            ..self.outline
        };
        tape.expand(
            arithmetic,
            values.iter().copied().map(round),
            variable,
            length,
        )
    }

    /// f at a `radius`.
    pub fn lapse(&self, radius: Df64) -> Df64 {
        self.values(Location::at_radius(radius))[self.tape().lapse]
    }

    /// df/dr at a `radius`.
    pub fn slope(&self, radius: f64) -> f64 {
        self.precise_series(Df64::new(radius), Variable::Radius, 2)
            .of(self.tape().lapse)[1]
            .hi()
    }

    /// So many Taylor coefficients of every step about a `radius`, all in double-double.
    pub fn precise_series(
        &self,
        radius: Df64,
        variable: Variable,
        length: usize,
    ) -> Expansion<Df64> {
        let values = self.values(Location::at_radius(radius));
        self.expand(&mut Precise, &values, |value| value, variable, length)
    }

    /// So many Taylor coefficients in x of every step.
    pub fn series(&self, location: Location, length: usize) -> Series {
        let values = self.values(location);
        let is_huge_exponential = |(step, value): (&Step, &Df64)| {
            matches!(
                step.operation,
                Operation::Call(Function::Exp | Function::Cosh | Function::Sinh, _)
            ) && value.hi().abs() > HUGE
        };
        let may_overflow = self.steps.iter().zip(&values).any(is_huge_exponential);
        let mut doubles = Doubles { may_overflow };
        Series {
            steps: self.expand(
                &mut doubles,
                &values,
                |value| value.hi(),
                Variable::Tortoise,
                length,
            ),
            result: self.outline.result,
            may_overflow,
        }
    }
}

/// The Taylor coefficients of a formula's steps about one place.
pub struct Series {
    pub steps: Expansion<f64>,
    result: usize,
    may_overflow: bool,
}

impl Series {
    /// Sets the `coefficients` to those of the formula's result.
    pub fn copy_result(&self, coefficients: &mut [f64]) {
        let series = self.steps.of(self.result);
        // Where U has underflowed, a coefficient that overflowed on the way is zero too.
        let is_nothing =
            |term: &f64| term.abs() < UNDERFLOW || (self.may_overflow && !term.is_finite());
        if series[0].abs() < UNDERFLOW && series.iter().all(is_nothing) {
            coefficients.fill(0.0);
        } else {
            coefficients.copy_from_slice(series);
        }
    }
}

/// Double-double arithmetic, which overflows as doubles do. So `1/cosh(x)` is 0 far out, and not
/// NaN.
struct Precise;

/// The `precise` result of an operation, or the `rough` one in doubles where that is out of range.
fn in_range(precise: Df64, rough: f64) -> Df64 {
    if (precise.hi() + precise.lo()).is_finite() {
        precise
    } else {
        Df64::new(rough)
    }
}

impl Arithmetic for Precise {
    type Number = Df64;

    fn whole(&mut self, value: usize) -> Df64 {
        Df64::new(value as f64)
    }

    fn add(&mut self, a: &Df64, b: &Df64) -> Df64 {
        in_range(*a + *b, a.hi() + b.hi())
    }

    fn subtract(&mut self, a: &Df64, b: &Df64) -> Df64 {
        in_range(*a - *b, a.hi() - b.hi())
    }

    fn multiply(&mut self, a: &Df64, b: &Df64) -> Df64 {
        in_range(*a * *b, a.hi() * b.hi())
    }

    fn divide(&mut self, a: &Df64, b: &Df64) -> Df64 {
        /// An overflow is so much larger than this that their quotient is zero, even under a root.
        const SMALL_BESIDE_OVERFLOW: f64 = 1e50;
        if b.hi().is_infinite() && a.hi().abs() > SMALL_BESIDE_OVERFLOW {
            return Df64::new(f64::NAN);
        }
        in_range(*a / *b, a.hi() / b.hi())
    }
}

impl Functions for Precise {
    fn pi(&mut self) -> Df64 {
        Df64::new(1.0).atan() * 4.0
    }

    fn call(&mut self, function: Function, a: &Df64) -> Df64 {
        let (a, rough) = (*a, a.hi());
        // The logarithm of an overflow or an underflow is of ordinary size, and is not known.
        if function == Function::Log && (rough.is_infinite() || rough == 0.0) {
            return Df64::new(f64::NAN);
        }
        let (precise, plain): (fn(Df64) -> Df64, f64) = match function {
            Function::Sqrt => (Df64::sqrt, rough.sqrt()),
            Function::Exp => (Df64::exp, rough.exp()),
            Function::Log => (Df64::ln, rough.ln()),
            Function::Sin => (Df64::sin, rough.sin()),
            Function::Cos => (Df64::cos, rough.cos()),
            Function::Atan => (Df64::atan, rough.atan()),
            Function::Sinh => (Df64::sinh, rough.sinh()),
            Function::Cosh => (Df64::cosh, rough.cosh()),
            Function::Tanh => (Df64::tanh, rough.tanh()),
            Function::Sech => (|a| Df64::new(1.0) / a.cosh(), rough.cosh().recip()),
        };
        if rough.is_finite() && plain.is_finite() {
            in_range(precise(a), plain)
        } else {
            Df64::new(plain)
        }
    }

    fn power(&mut self, a: &Df64, b: &Df64) -> Df64 {
        /// A power of an overflow that is lower than this may be of ordinary size, and is not
        /// known.
        const LOWEST_POWER_OF_OVERFLOW: f64 = 0.5;
        if a.hi().is_infinite() && b.hi().abs() < LOWEST_POWER_OF_OVERFLOW {
            return Df64::new(f64::NAN);
        }
        let rough = a.hi().powf(b.hi());
        if a.hi() > 0.0 && rough.is_finite() {
            in_range(a.powf(*b), rough)
        } else {
            Df64::new(rough)
        }
    }
}

struct Doubles {
    /// Whether an infinity stands for a number that is only too large, so that zero times it is
    /// zero.
    may_overflow: bool,
}

impl Arithmetic for Doubles {
    type Number = f64;

    fn whole(&mut self, value: usize) -> f64 {
        value as f64
    }

    fn add(&mut self, a: &f64, b: &f64) -> f64 {
        a + b
    }

    fn subtract(&mut self, a: &f64, b: &f64) -> f64 {
        a - b
    }

    fn multiply(&mut self, a: &f64, b: &f64) -> f64 {
        if self.may_overflow && (*a == 0.0 || *b == 0.0) {
            0.0
        } else {
            a * b
        }
    }

    fn divide(&mut self, a: &f64, b: &f64) -> f64 {
        a / b
    }
}
