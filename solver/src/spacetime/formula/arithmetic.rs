//! Evaluates a formula, held as a list of elementary operations (*steps*), and its Taylor series.
//!
//! The value of each step is kept in double-double, since the lapse f is a small difference of
//! large terms near a horizon. The higher Taylor coefficients then need only doubles, except near a
//! 0/0.

use std::borrow::Cow;

use nullcone_formula::{
    Arithmetic, Expansion, Function, Functions, Operation, Place, Program, Step, Tape, Variable,
};

use super::power_sum::{Form, PowerSum, PowerSums};
use super::precise::{Precise, double_double};
use crate::numerics::double_double::DoubleDouble;
use crate::spacetime::UNDERFLOW;

/// The magnitude above which an exponential may overflow in the products that follow it.
const HUGE: f64 = 1e100;

/// A formula as the list of elementary operations that the generator emits.
#[derive(Debug)]
pub struct Compiled {
    /// The elementary operations of the formula, in order of evaluation.
    pub tape: Tape<'static>,
    /// Each decimal of the formula, as the sum of two doubles.
    pub numbers: &'static [[f64; 2]],
}

/// A root of the lapse, from which nearby radii are measured.
#[derive(Clone, Copy, Debug)]
pub struct Root {
    pub radius: DoubleDouble,
    /// A correction to the root's `radius`, kept separately because adding it would round it away.
    pub shift: DoubleDouble,
    /// The index of the formula's step that vanishes exactly at the root, if the root is simple.
    pub step: Option<usize>,
    /// The distance from the root within which formulas are evaluated as [power
    /// sums](super::power_sum).
    pub zone: f64,
}

/// A radius, as an offset from a root of the lapse or else from zero.
#[derive(Clone, Copy, Debug)]
pub struct Radius {
    pub root: Option<Root>,
    pub offset: DoubleDouble,
}

impl Radius {
    /// The radius r as one number. Near a root, the sum loses digits of the offset.
    pub fn value(&self) -> DoubleDouble {
        self.root
            .map_or(self.offset, |root| root.radius + (root.shift + self.offset))
    }

    /// The root of the lapse, if this radius is close enough to it to need power sums.
    pub fn near_root(&self) -> Option<Root> {
        self.root.filter(|root| self.offset.abs() < root.zone)
    }
}

impl From<DoubleDouble> for Radius {
    fn from(offset: DoubleDouble) -> Self {
        Self { root: None, offset }
    }
}

/// A point, with its r and its x, at which a formula is evaluated.
#[derive(Clone, Copy)]
pub struct Location {
    pub radius: Radius,
    pub x: DoubleDouble,
    /// Whether the point is so near a horizon that the lapse f would underflow. `radius` is then
    /// clamped short of its true value.
    pub is_past_range: bool,
}

impl Location {
    pub fn at_radius(radius: Radius) -> Self {
        Self {
            radius,
            x: DoubleDouble::ZERO,
            is_past_range: false,
        }
    }
}

/// A formula with values for its parameters.
#[derive(Clone, Debug)]
pub struct BoundFormula {
    steps: Vec<Step>,
    /// The formula's tape with an empty list of steps. It keeps the indices of r, the lapse f and
    /// the result.
    outline: Tape<'static>,
    numbers: Vec<DoubleDouble>,
    parameters: Vec<DoubleDouble>,
}

impl BoundFormula {
    pub fn compiled(compiled: &Compiled, parameters: &[f64]) -> Self {
        let numbers = compiled.numbers.iter();
        let numbers = numbers.map(|&[high, low]| DoubleDouble::new(high) + low);
        Self::new(compiled.tape, numbers.collect(), parameters)
    }

    pub fn parsed(program: &Program, parameters: &[f64]) -> Self {
        let numbers = program.numbers.iter().map(|text| double_double(text));
        Self::new(program.tape(), numbers.collect(), parameters)
    }

    fn new(tape: Tape, numbers: Vec<DoubleDouble>, parameters: &[f64]) -> Self {
        Self {
            steps: tape.steps.to_vec(),
            outline: Tape {
                steps: &[],
                radius: tape.radius,
                lapse: tape.lapse,
                result: tape.result,
            },
            numbers,
            parameters: parameters
                .iter()
                .copied()
                .map(DoubleDouble::decimal)
                .collect(),
        }
    }

    pub fn tape(&self) -> Tape<'_> {
        Tape {
            steps: &self.steps,
            ..self.outline
        }
    }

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

    /// The value of each step of the formula, as a sum of powers of the `offset` from a `root` of
    /// the lapse f.
    pub fn power_sums(&self, root: Root, offset: DoubleDouble, x: DoubleDouble) -> Vec<PowerSum> {
        let radius = PowerSum::coordinate([root.radius, root.shift], offset);
        let mut arithmetic = PowerSums {
            steps_to_vanishing: root.step,
        };
        self.evaluate(&mut arithmetic, radius, x, PowerSum::constant)
    }

    /// The value of each step at a `radius` and an `x`, in any `arithmetic`. `constant` converts a
    /// real number to that arithmetic.
    pub fn evaluate<A: Functions>(
        &self,
        arithmetic: &mut A,
        radius: A::Number,
        x: DoubleDouble,
        constant: impl Fn(DoubleDouble) -> A::Number,
    ) -> Vec<A::Number> {
        let constants =
            |values: &[DoubleDouble]| Vec::from_iter(values.iter().copied().map(&constant));
        let place = Place {
            radius,
            tortoise: constant(x),
            numbers: &constants(&self.numbers),
            parameters: &constants(&self.parameters),
        };
        self.tape().values(arithmetic, &place)
    }

    /// The formula's value as a sum of powers of the distance from a root of the lapse, if
    /// `location` is near such a root.
    pub fn result_near_root(&self, location: Location) -> Option<PowerSum> {
        let Location { radius, x, .. } = location;
        let mut sums = self.power_sums(radius.near_root()?, radius.offset, x);
        Some(sums.swap_remove(self.outline.result))
    }

    /// The value of each step of the formula, and the [`Form`] of the result between `location` and
    /// a nearby root of the lapse.
    fn values(&self, location: Location) -> (Vec<DoubleDouble>, Form) {
        let Location { radius, x, .. } = location;
        if let Some(root) = radius.near_root() {
            let sums = self.power_sums(root, radius.offset, x);
            let result = &sums[self.outline.result];
            let form = if result.diverges() {
                Form::Unsettled
            } else {
                result.form
            };
            return (sums.iter().map(PowerSum::value).collect(), form);
        }
        let place = Place {
            radius: radius.value(),
            tortoise: x,
            numbers: &self.numbers,
            parameters: &self.parameters,
        };
        (self.tape().values(&mut Precise, &place), Form::Powers)
    }

    /// The first `length` Taylor coefficients of every step, from the `values` of the steps.
    ///
    /// At a large argument, the Taylor series of cosh overflows before its value does. A quotient
    /// with such a divisor is negligible by then, so it is treated as constant if its series
    /// overflows.
    fn expand<A: Arithmetic<Number: Copy + Into<DoubleDouble>>>(
        &self,
        arithmetic: &mut A,
        values: &[DoubleDouble],
        round: impl Fn(DoubleDouble) -> A::Number,
        variable: Variable,
        length: usize,
    ) -> Expansion<A::Number> {
        let mut steps = Cow::from(&self.steps);
        loop {
            let tape = Tape {
                steps: &steps,
                ..self.outline
            };
            let expansion = tape.expand(
                arithmetic,
                values.iter().copied().map(&round),
                variable,
                length,
            );
            let has_overflowed = |&index: &usize| {
                let is_finite = |&term: &A::Number| term.into().hi().is_finite();
                matches!(steps[index].operation, Operation::Quotient(_, divisor) if values[divisor].abs() > HUGE)
                    && values[index].abs() < UNDERFLOW
                    && !expansion.of(index).iter().all(is_finite)
            };
            match (0..steps.len()).find(has_overflowed) {
                Some(index) => steps.to_mut()[index].varies = false,
                None => return expansion,
            }
        }
    }

    /// The result of a formula in r alone, at a `radius`.
    pub fn value(&self, radius: DoubleDouble) -> DoubleDouble {
        self.values(Location::at_radius(radius.into())).0[self.outline.result]
    }

    pub fn lapse(&self, radius: DoubleDouble) -> DoubleDouble {
        let (values, _) = self.values(Location::at_radius(radius.into()));
        values[self.tape().lapse]
    }

    /// The derivative df/dr of the lapse at a `radius`.
    pub fn slope(&self, radius: f64) -> f64 {
        self.precise_series(DoubleDouble::new(radius).into(), Variable::Radius, 2)
            .of(self.tape().lapse)[1]
            .hi()
    }

    /// The first `length` Taylor coefficients of every step about a `radius`, all in double-double.
    pub fn precise_series(
        &self,
        radius: Radius,
        variable: Variable,
        length: usize,
    ) -> Expansion<DoubleDouble> {
        let (values, _) = self.values(Location::at_radius(radius));
        self.expand(&mut Precise, &values, |value| value, variable, length)
    }

    /// Sets `coefficients` to the Taylor coefficients in x of the formula's result, in
    /// double-double.
    pub fn precise_result(&self, location: Location, coefficients: &mut [DoubleDouble]) {
        // Doubles know where the result has underflowed, and where a part of it has overflowed.
        let mut rounded = vec![0.0; coefficients.len()];
        self.series(location, rounded.len())
            .copy_result(&mut rounded);
        if rounded.iter().all(|&term| term == 0.0) {
            return coefficients.fill(DoubleDouble::ZERO);
        }
        let (values, _) = self.values(location);
        let expansion = self.expand(
            &mut Precise,
            &values,
            |value| value,
            Variable::Tortoise,
            rounded.len(),
        );
        coefficients.copy_from_slice(expansion.of(self.outline.result));
    }

    /// The first `length` Taylor coefficients in x of every operation of the formula.
    pub fn series(&self, location: Location, length: usize) -> Series {
        let (values, form) = self.values(location);
        let is_huge_exponential = |(step, value): (&Step, &DoubleDouble)| {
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
            form,
            result: self.outline.result,
            may_overflow,
        }
    }
}

/// The Taylor coefficients of each of a formula's operations about one point.
pub struct Series {
    pub steps: Expansion<f64>,
    /// Whether the result is a known sum of powers between this point and a nearby root of the
    /// lapse. Away from a root, the value is always `Form::Powers`.
    pub form: Form,
    result: usize,
    may_overflow: bool,
}

impl Series {
    pub fn copy_result(&self, coefficients: &mut [f64]) {
        let series = self.steps.of(self.result);
        // Where the potential U has underflowed, a coefficient made non-finite by an intermediate
        // overflow is also set to zero.
        let is_nothing =
            |term: &f64| term.abs() < UNDERFLOW || (self.may_overflow && !term.is_finite());
        if series[0].abs() < UNDERFLOW && series.iter().all(is_nothing) {
            coefficients.fill(0.0);
        } else {
            coefficients.copy_from_slice(series);
        }
    }
}

struct Doubles {
    /// Whether an infinity stands for a finite number that has overflowed, so that zero times
    /// infinity is taken as zero.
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
