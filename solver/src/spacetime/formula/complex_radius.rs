//! A formula at complex radii: its values, continued along a path, and their Taylor series.

use std::f64::consts::TAU;
use std::ops::{Add, Div, Mul, Sub};

use nullcone_formula::{Arithmetic, Expansion, Function, Functions, Operation, Step, Tape};

use super::arithmetic::BoundFormula;
use super::precise::Precise;
use crate::numerics::double_double::{ComplexDoubleDouble as Complex, DoubleDouble};
use crate::numerics::scalar::Scalar;

/// A quotient is taken as zero if its divisor exceeds `OVERFLOWED` while its numerator is under
/// `MODEST`.
const OVERFLOWED: f64 = 1e130;
const MODEST: f64 = 1e30;
/// The size of the argument beyond which an exponential has reached its limit, even in
/// double-double.
const SATURATED: f64 = 200.0;

/// A formula in r, some of whose steps may be frozen at constant values.
#[derive(Clone, Debug)]
pub struct ComplexFormula {
    formula: BoundFormula,
    frozen: Vec<Option<DoubleDouble>>,
}

/// The value of each step of a formula at one complex radius.
#[derive(Clone)]
pub struct Values {
    pub of_steps: Vec<Complex>,
    /// The phase of the argument of each root and logarithm, which is continuous along a path.
    pub phases: Vec<f64>,
    /// Whether each step depends on r here. A frozen step does not, nor one that has underflowed.
    pub varies: Vec<bool>,
}

impl ComplexFormula {
    pub fn new(formula: BoundFormula) -> Self {
        Self {
            frozen: vec![None; formula.tape().steps.len()],
            formula,
        }
    }

    pub fn tape(&self) -> Tape<'_> {
        self.formula.tape()
    }

    /// The steps that depend on r and are not frozen, with their indices.
    pub fn live_steps(&self) -> impl Iterator<Item = (usize, &Step)> {
        let steps = self.tape().steps.iter().enumerate();
        steps.filter(|&(index, step)| step.varies && self.frozen[index].is_none())
    }

    /// The values at a `radius`, on the branches that are nearest to those of the `previous` point
    /// of a path. It is `None` if a function has no value there that can be computed.
    pub fn values(&self, radius: Complex, previous: Option<&Values>) -> Option<Values> {
        let mut arithmetic = Continuing {
            frozen: &self.frozen,
            previous: previous.map(|values| &values.phases[..]),
            phases: Vec::new(),
            varies: self.tape().steps.iter().map(|step| step.varies).collect(),
            step: 0,
            has_failed: false,
        };
        let of_steps =
            self.formula
                .evaluate(&mut arithmetic, radius, DoubleDouble::ZERO, Complex::from);
        let is_finite = |step: usize| of_steps[step].size().is_finite();
        let is_sound =
            !arithmetic.has_failed && is_finite(self.tape().lapse) && is_finite(self.tape().result);
        is_sound.then_some(Values {
            of_steps,
            phases: arithmetic.phases,
            varies: arithmetic.varies,
        })
    }

    /// The first `length` Taylor coefficients of each step, in powers of `(r - r0) / unit`.
    /// `values` are the values of the steps at r0, and `varies` is as in [`Values`].
    #[inline(always)]
    pub fn series<T: Field>(
        &self,
        arithmetic: &mut Operators<T>,
        values: Vec<T>,
        varies: &[bool],
        unit: T,
        length: usize,
    ) -> Expansion<T> {
        let steps = self.tape().steps.iter().zip(varies);
        let steps = Vec::from_iter(steps.map(|(&step, &varies)| Step { varies, ..step }));
        Tape {
            steps: &steps,
            ..self.tape()
        }
        .expand_in_radius(arithmetic, values, unit, length)
    }

    /// The formula with each exponential frozen at the limit that it has reached by a real radius
    /// `far`, and the indices of those steps.
    pub fn without_exponentials(&self, far: f64) -> Option<(Self, Vec<usize>)> {
        let (tape, values) = (self.tape(), self.values(far.into(), None)?);
        let limit_of = |index: usize| {
            let value = values.of_steps[index].re;
            let has_limit = match tape.steps[index].operation {
                Operation::Call(
                    Function::Exp
                    | Function::Sech
                    | Function::Tanh
                    | Function::Erf
                    | Function::Erfc,
                    a,
                ) => values.of_steps[a].size() > SATURATED && value.abs() <= 2.0,
                _ => !values.varies[index],
            };
            (has_limit && tape.steps[index].varies).then(|| DoubleDouble::new(value.hi().round()))
        };
        // A step that only feeds frozen ones is frozen too, so that it cannot shorten a step.
        let mut frozen = vec![Some(DoubleDouble::ZERO); tape.steps.len()];
        let (mut pending, mut dead) = (vec![tape.radius, tape.lapse, tape.result], Vec::new());
        while let Some(index) = pending.pop() {
            if frozen[index].is_none() || dead.contains(&index) {
                continue;
            }
            frozen[index] = limit_of(index);
            match frozen[index] {
                Some(_) => dead.push(index),
                None => pending.extend(
                    tape.steps[index]
                        .operation
                        .operands()
                        .chain(tape.steps[index].slope),
                ),
            }
        }
        (!dead.is_empty()).then(|| {
            (
                Self {
                    formula: self.formula.clone(),
                    frozen,
                },
                dead,
            )
        })
    }
}

/// Complex arithmetic that keeps each root and logarithm on the branch of a previous point.
struct Continuing<'a> {
    frozen: &'a [Option<DoubleDouble>],
    previous: Option<&'a [f64]>,
    phases: Vec<f64>,
    varies: Vec<bool>,
    /// The index of the step that is being evaluated.
    step: usize,
    has_failed: bool,
}

impl Continuing<'_> {
    /// The number of whole turns that continuity adds to the principal phase of `a`.
    fn turns(&mut self, a: Complex) -> f64 {
        let principal = a.rounded().arg();
        let turns = self.previous.map_or(0.0, |phases| {
            ((phases[self.phases.len()] - principal) / TAU).round()
        });
        self.phases.push(principal + TAU * turns);
        turns
    }

    fn log(&mut self, a: Complex) -> Complex {
        a.ln() + Complex::I * (DoubleDouble::PI * (2.0 * self.turns(a)))
    }

    fn sqrt(&mut self, a: Complex) -> Complex {
        if self.turns(a) % 2.0 == 0.0 {
            a.sqrt()
        } else {
            -a.sqrt()
        }
    }

    /// Whether the current step needs no complex function, since it is frozen or constant.
    fn is_fixed(&self) -> bool {
        self.frozen[self.step].is_some() || !self.varies[self.step]
    }
}

/// tanh and sech, from an exponential that cannot overflow.
fn tanh_and_sech(a: Complex) -> [Complex; 2] {
    let sign = a.re.hi().signum();
    let small = (a * -sign).exp();
    let divisor = small * small + 1.0;
    [
        (small * small - 1.0) * -sign / divisor,
        small * 2.0 / divisor,
    ]
}

impl Arithmetic for Continuing<'_> {
    type Number = Complex;

    fn whole(&mut self, value: usize) -> Complex {
        (value as f64).into()
    }

    fn add(&mut self, a: &Complex, b: &Complex) -> Complex {
        *a + *b
    }

    fn subtract(&mut self, a: &Complex, b: &Complex) -> Complex {
        *a - *b
    }

    fn multiply(&mut self, a: &Complex, b: &Complex) -> Complex {
        *a * *b
    }

    fn divide(&mut self, a: &Complex, b: &Complex) -> Complex {
        if self.is_fixed() || b.size() < OVERFLOWED {
            return *a / *b;
        }
        self.varies[self.step] = false;
        if a.size() < MODEST {
            Complex::ZERO
        } else {
            f64::NAN.into()
        }
    }

    fn keep(&mut self, value: Complex) -> Complex {
        let frozen = self.frozen[self.step];
        self.varies[self.step] &= frozen.is_none();
        self.step += 1;
        frozen.map_or(value, Complex::from)
    }
}

impl Functions for Continuing<'_> {
    fn pi(&mut self) -> Complex {
        DoubleDouble::PI.into()
    }

    fn call(&mut self, function: Function, &a: &Complex) -> Complex {
        if self.is_fixed() {
            return Precise.call(function, &a.re).into();
        }
        let (i, one) = (Complex::I, Complex::from(1.0));
        let hyperbolic = |a: Complex, sign: f64| (a.exp() + (-a).exp() * sign) * 0.5;
        match function {
            Function::Sqrt => self.sqrt(a),
            Function::Exp => a.exp(),
            Function::Log => self.log(a),
            Function::Sin => -i * hyperbolic(i * a, -1.0),
            Function::Cos => hyperbolic(i * a, 1.0),
            Function::Sinh => hyperbolic(a, -1.0),
            Function::Cosh => hyperbolic(a, 1.0),
            Function::Tanh => tanh_and_sech(a)[0],
            Function::Sech => tanh_and_sech(a)[1],
            Function::Atan => (self.log(one + i * a) - self.log(one - i * a)) * i * -0.5,
            Function::Atanh => (self.log(one + a) - self.log(one - a)) * 0.5,
            Function::Asinh => {
                let sum = a + self.sqrt(a * a + 1.0);
                self.log(sum)
            }
            // These are known only on the real axis, and where they have reached their limits.
            Function::Tan | Function::Erf | Function::Erfc => {
                let is_at_limit = function != Function::Tan && (a * a).re > SATURATED;
                self.has_failed |= a.im != 0.0 && !is_at_limit;
                Precise.call(function, &a.re).into()
            }
        }
    }

    fn power(&mut self, a: &Complex, b: &Complex) -> Complex {
        match self.is_fixed() {
            true => a.re.powf(b.re).into(),
            false => (self.log(*a) * b.re).exp(),
        }
    }
}

/// A type of number with the four operations.
pub trait Field:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Mul<f64, Output = Self>
{
}

impl<T> Field for T where
    T: Copy
        + Add<Output = T>
        + Sub<Output = T>
        + Mul<Output = T>
        + Div<Output = T>
        + Mul<f64, Output = T>
{
}

/// The arithmetic of a type's own operators. It holds that type's 1.
pub struct Operators<T>(pub T);

impl<T: Field> Arithmetic for Operators<T> {
    type Number = T;

    #[inline(always)]
    fn whole(&mut self, value: usize) -> T {
        self.0 * value as f64
    }

    #[inline(always)]
    fn add(&mut self, a: &T, b: &T) -> T {
        *a + *b
    }

    #[inline(always)]
    fn subtract(&mut self, a: &T, b: &T) -> T {
        *a - *b
    }

    #[inline(always)]
    fn multiply(&mut self, a: &T, b: &T) -> T {
        *a * *b
    }

    #[inline(always)]
    fn divide(&mut self, a: &T, b: &T) -> T {
        *a / *b
    }
}
