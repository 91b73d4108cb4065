//! The value and the Taylor coefficients of each step of a program, in any arithmetic.
//!
//! Coefficient j of every step follows from the earlier ones. For a step w with operands a and b,
//! the lapse f, and `s = dw/da`:
//!
//! ```text
//! r' = f           r_j = f_{j-1} / j
//! w = a b          w_j = sum_{i=0..j} a_i b_{j-i}
//! w = a / b        w_j = (a_j - sum_{i=0..j-1} w_i b_{j-i}) / b_0
//! w' = s a'        w_j = sum_{i=1..j} i a_i s_{j-i} / j
//! ```

use crate::function::Function;
use crate::program::{Operation, Step, Tape};

/// Addition, subtraction, multiplication and division on some type of number.
pub trait Arithmetic {
    /// The type of number.
    type Number: Clone;

    /// Converts an integer to the number type.
    fn whole(&mut self, value: usize) -> Self::Number;
    /// `a + b`.
    fn add(&mut self, a: &Self::Number, b: &Self::Number) -> Self::Number;
    /// `a - b`.
    fn subtract(&mut self, a: &Self::Number, b: &Self::Number) -> Self::Number;
    /// `a * b`.
    fn multiply(&mut self, a: &Self::Number, b: &Self::Number) -> Self::Number;
    /// `a / b`.
    fn divide(&mut self, a: &Self::Number, b: &Self::Number) -> Self::Number;

    /// Marks an intermediate result that will be reused. Symbolic arithmetic gives it a name.
    fn keep(&mut self, value: Self::Number) -> Self::Number {
        value
    }

    /// The convolution `sum_i first[i] second[last - i]`, where `last` is the last index of
    /// `second` and i runs over `first`.
    #[inline(always)]
    fn convolve(&mut self, first: &[Self::Number], second: &[Self::Number]) -> Self::Number {
        let mut sum = self.whole(0);
        for (a, b) in first.iter().zip(second.iter().rev()) {
            let product = self.multiply(a, b);
            sum = self.add(&sum, &product);
        }
        sum
    }
}

/// Pi, elementary functions and powers, which evaluating a formula needs beside arithmetic.
pub trait Functions: Arithmetic {
    /// The constant pi.
    fn pi(&mut self) -> Self::Number;
    /// A `function` of `a`.
    fn call(&mut self, function: Function, a: &Self::Number) -> Self::Number;
    /// `a ^ b`.
    fn power(&mut self, a: &Self::Number, b: &Self::Number) -> Self::Number;
}

/// The inputs for evaluating a formula at one point: coordinates, literals and parameters.
pub struct Place<'a, N> {
    /// The radius r.
    pub radius: N,
    /// The tortoise coordinate x.
    pub tortoise: N,
    /// The value of each numeric literal of the program.
    pub numbers: &'a [N],
    /// The value of each of the equation's parameters.
    pub parameters: &'a [N],
}

/// The variable of a Taylor series.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variable {
    /// The tortoise coordinate x.
    Tortoise,
    /// The radius r. A formula that is expanded in r must not contain x.
    Radius,
}

/// The Taylor coefficients of every step (intermediate result) of a formula.
pub struct Expansion<N> {
    coefficients: Vec<N>,
    length: usize,
}

impl<N> Expansion<N> {
    /// The Taylor coefficients of one `step`, lowest power first.
    pub fn of(&self, step: usize) -> &[N] {
        &self.coefficients[step * self.length..][..self.length]
    }
}

impl Tape<'_> {
    /// Evaluates every intermediate value of the formula at the point `place`.
    pub fn values<A: Functions>(
        &self,
        arithmetic: &mut A,
        place: &Place<A::Number>,
    ) -> Vec<A::Number> {
        let mut values: Vec<A::Number> = Vec::with_capacity(self.steps.len());
        for step in self.steps {
            let value = match step.operation {
                Operation::Number(index) => place.numbers[index].clone(),
                Operation::Pi => arithmetic.pi(),
                Operation::Parameter(index) => place.parameters[index].clone(),
                Operation::Radius => place.radius.clone(),
                Operation::Tortoise => place.tortoise.clone(),
                Operation::Sum(a, b) => arithmetic.add(&values[a], &values[b]),
                Operation::Difference(a, b) => arithmetic.subtract(&values[a], &values[b]),
                Operation::Product(a, b) => arithmetic.multiply(&values[a], &values[b]),
                Operation::Quotient(a, b) => arithmetic.divide(&values[a], &values[b]),
                Operation::Power(a, b) => arithmetic.power(&values[a], &values[b]),
                Operation::Call(function, a) => arithmetic.call(function, &values[a]),
            };
            values.push(arithmetic.keep(value));
        }
        values
    }

    /// The first `length` Taylor coefficients of each step, given the steps' `values` at the
    /// expansion point. `length` must be at least 1.
    pub fn expand<A: Arithmetic>(
        &self,
        arithmetic: &mut A,
        values: impl IntoIterator<Item = A::Number>,
        variable: Variable,
        length: usize,
    ) -> Expansion<A::Number> {
        self.expand_in(arithmetic, values, variable, None, length)
    }

    /// The Taylor coefficients in powers of `(r - r0) / unit`, which keeps them in range. The
    /// formula must not contain x. It is always inlined, so that SIMD arithmetic can use it.
    #[inline(always)]
    pub fn expand_in_radius<A: Arithmetic>(
        &self,
        arithmetic: &mut A,
        values: impl IntoIterator<Item = A::Number>,
        unit: A::Number,
        length: usize,
    ) -> Expansion<A::Number> {
        self.expand_in(arithmetic, values, Variable::Radius, Some(unit), length)
    }

    #[inline(always)]
    fn expand_in<A: Arithmetic>(
        &self,
        arithmetic: &mut A,
        values: impl IntoIterator<Item = A::Number>,
        variable: Variable,
        unit: Option<A::Number>,
        length: usize,
    ) -> Expansion<A::Number> {
        let mut coefficients = vec![arithmetic.whole(0); self.steps.len() * length];
        for (index, value) in values.into_iter().enumerate() {
            coefficients[index * length] = value;
        }
        let mut known = Expansion {
            coefficients,
            length,
        };
        for j in 1..length {
            for (index, step) in self
                .steps
                .iter()
                .enumerate()
                .filter(|(_, step)| step.varies)
            {
                let coefficient = match step.operation {
                    Operation::Radius if variable == Variable::Tortoise => {
                        let divisor = arithmetic.whole(j);
                        arithmetic.divide(&known.of(self.lapse)[j - 1], &divisor)
                    }
                    Operation::Radius | Operation::Tortoise => match &unit {
                        Some(unit) if j == 1 => unit.clone(),
                        _ => arithmetic.whole(usize::from(j == 1)),
                    },
                    _ => self.coefficient(arithmetic, &known, index, j),
                };
                known.coefficients[index * length + j] = arithmetic.keep(coefficient);
            }
        }
        known
    }

    /// Taylor coefficient j of step `index`, which must depend on r or x and not be r or x itself.
    #[inline(always)]
    fn coefficient<A: Arithmetic>(
        &self,
        arithmetic: &mut A,
        known: &Expansion<A::Number>,
        index: usize,
        j: usize,
    ) -> A::Number {
        let series = |step: usize| &known.of(step)[..=j];
        let is_constant = |step: usize| !self.steps[step].varies;
        let Step {
            operation, slope, ..
        } = self.steps[index];
        match (operation, slope) {
            (Operation::Sum(a, b), _) => arithmetic.add(&series(a)[j], &series(b)[j]),
            (Operation::Difference(a, b), _) => arithmetic.subtract(&series(a)[j], &series(b)[j]),
            (Operation::Product(a, b), _) if is_constant(a) => {
                arithmetic.multiply(&series(a)[0], &series(b)[j])
            }
            (Operation::Product(a, b), _) if is_constant(b) => {
                arithmetic.multiply(&series(a)[j], &series(b)[0])
            }
            (Operation::Product(a, b), _) => arithmetic.convolve(series(a), series(b)),
            (Operation::Quotient(a, b), _) => {
                let earlier = arithmetic.convolve(&series(index)[..j], series(b));
                let above = arithmetic.subtract(&series(a)[j], &earlier);
                arithmetic.divide(&above, &series(b)[0])
            }
            (Operation::Power(a, _) | Operation::Call(_, a), Some(slope)) => {
                chain_rule(arithmetic, series(a), series(slope), j)
            }
            _ => arithmetic.whole(0),
        }
    }
}

/// Taylor coefficient j of w, from the chain rule `w' = slope a'`.
#[inline(always)]
fn chain_rule<A: Arithmetic>(
    arithmetic: &mut A,
    a: &[A::Number],
    slope: &[A::Number],
    j: usize,
) -> A::Number {
    let mut sum = arithmetic.whole(0);
    for i in 1..=j {
        let power = arithmetic.whole(i);
        let derivative = arithmetic.multiply(&power, &a[i]);
        let term = arithmetic.multiply(&derivative, &slope[j - i]);
        sum = arithmetic.add(&sum, &term);
    }
    let divisor = arithmetic.whole(j);
    arithmetic.divide(&sum, &divisor)
}
