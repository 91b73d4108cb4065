//! An equation as a list of steps, each of which has a simple rule for its Taylor coefficients.
//!
//! Integer powers become products. Each function `w(a)` that depends on r or x gets a second step
//! for its derivative `slope = dw/da`, so that all functions share the rule `w' = slope a'`.

use std::collections::HashMap;
use std::convert::Infallible;

use crate::equation::Equation;
use crate::function::{Function, SlopeArithmetic, SlopeTerm};
use crate::graph::{Graph, Node, NodeId};

/// What a step computes. Its operands are the indices of earlier steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// The number with this index in [`Program::numbers`].
    Number(usize),
    /// The constant pi.
    Pi,
    /// The parameter with this index in [`Equation::parameters`].
    Parameter(usize),
    /// The radius r.
    Radius,
    /// The tortoise coordinate x.
    Tortoise,
    /// `a + b`.
    Sum(usize, usize),
    /// `a - b`.
    Difference(usize, usize),
    /// `a * b`.
    Product(usize, usize),
    /// `a / b`.
    Quotient(usize, usize),
    /// `a ^ b`, where b is constant.
    Power(usize, usize),
    /// A function of a step.
    Call(Function, usize),
}

impl Operation {
    /// The indices of the steps that the operation reads.
    pub fn operands(self) -> impl Iterator<Item = usize> {
        let pair = match self {
            Self::Sum(a, b)
            | Self::Difference(a, b)
            | Self::Product(a, b)
            | Self::Quotient(a, b)
            | Self::Power(a, b) => [Some(a), Some(b)],
            Self::Call(_, a) => [Some(a), None],
            _ => [None; 2],
        };
        pair.into_iter().flatten()
    }
}

/// One elementary operation in the evaluation of a formula.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// The operation that the step computes.
    pub operation: Operation,
    /// Whether the result of this operation of the formula depends on r or x.
    pub varies: bool,
    /// For a power or function of a non-constant `a`, the index of the step that holds its
    /// derivative with respect to `a`. That step may come later in the list.
    pub slope: Option<usize>,
}

impl Step {
    /// Whether the step is a non-constant quotient, power or function, whose Taylor series has a
    /// length scale of its own. That scale may not show in the series of a sum in which the step is
    /// a tiny term. erf and erfc are excluded, since the exponential in their derivative counts.
    pub fn has_own_scale(&self) -> bool {
        self.varies
            && !matches!(
                self.operation,
                Operation::Call(Function::Erf | Function::Erfc, _)
            )
            && matches!(
                self.operation,
                Operation::Quotient(..) | Operation::Power(..) | Operation::Call(..)
            )
    }

    /// The index of the argument, if the step is exp, sinh, cosh, tanh or sech. At a large
    /// argument, such a function varies as a single exponential.
    pub fn exponent(&self) -> Option<usize> {
        use Function::{Cosh, Exp, Sech, Sinh, Tanh};
        match self.operation {
            Operation::Call(Exp | Sinh | Cosh | Tanh | Sech, argument) => Some(argument),
            _ => None,
        }
    }
}

/// A borrowed list of the steps (elementary operations) that evaluate a formula.
#[derive(Clone, Copy, Debug)]
pub struct Tape<'a> {
    /// The steps, in the order in which they are computed.
    pub steps: &'a [Step],
    /// The index of the step that holds the radius r.
    pub radius: usize,
    /// The index of the step that holds the lapse f.
    pub lapse: usize,
    /// The index of the step that holds the result, usually the potential U or the lapse f.
    pub result: usize,
}

/// A list of elementary operations that computes the lapse, and optionally the potential.
#[derive(Clone, Debug)]
pub struct Program {
    steps: Vec<Step>,
    /// The numeric literals that the steps refer to, as exact decimal text.
    pub numbers: Vec<String>,
    radius: usize,
    lapse: usize,
    result: usize,
}

impl Program {
    /// The program for the potential U.
    pub fn for_potential(equation: &Equation) -> Self {
        Self::new(equation, equation.potential)
    }

    /// The program for the lapse f alone.
    pub fn for_lapse(equation: &Equation) -> Self {
        Self::new(equation, equation.lapse)
    }

    /// The program for the lapse f, and for any node of the equation as its `result`.
    pub fn new(equation: &Equation, result: NodeId) -> Self {
        let mut builder = Builder {
            graph: &equation.graph,
            steps: Vec::new(),
            numbers: Vec::new(),
            by_operation: HashMap::new(),
            by_node: HashMap::new(),
            powers: HashMap::new(),
        };
        let radius = builder.step(Operation::Radius);
        let (lapse, result) = (builder.lower(equation.lapse), builder.lower(result));
        Self {
            steps: builder.steps,
            numbers: builder.numbers,
            radius,
            lapse,
            result,
        }
    }

    /// Borrows the steps of the program.
    pub fn tape(&self) -> Tape<'_> {
        Tape {
            steps: &self.steps,
            radius: self.radius,
            lapse: self.lapse,
            result: self.result,
        }
    }
}

struct Builder<'a> {
    graph: &'a Graph,
    steps: Vec<Step>,
    numbers: Vec<String>,
    by_operation: HashMap<Operation, usize>,
    by_node: HashMap<NodeId, usize>,
    /// A cache from (base step, integer exponent) to the power's step, so high powers build
    /// quickly.
    powers: HashMap<(usize, i64), usize>,
}

impl SlopeArithmetic for Builder<'_> {
    type Value = usize;
    type Error = Infallible;

    fn term(&mut self, term: SlopeTerm<usize>) -> Result<usize, Infallible> {
        let operation = match term {
            SlopeTerm::Integer(value) => return Ok(self.number(value)),
            SlopeTerm::Pi => Operation::Pi,
            SlopeTerm::Sum(a, b) => Operation::Sum(a, b),
            SlopeTerm::Difference(a, b) => Operation::Difference(a, b),
            SlopeTerm::Product(a, b) => Operation::Product(a, b),
            SlopeTerm::Quotient(a, b) => Operation::Quotient(a, b),
            SlopeTerm::Call(function, a) => Operation::Call(function, a),
        };
        Ok(self.step(operation))
    }
}

impl Builder<'_> {
    /// The index of the step for an `operation`. The step is added if it is new.
    fn step(&mut self, operation: Operation) -> usize {
        if let Some(&index) = self.by_operation.get(&operation) {
            return index;
        }
        let varies = match operation {
            Operation::Radius | Operation::Tortoise => true,
            _ => operation
                .operands()
                .any(|operand| self.steps[operand].varies),
        };
        let index = self.steps.len();
        self.steps.push(Step {
            operation,
            varies,
            slope: None,
        });
        self.by_operation.insert(operation, index);
        if varies {
            self.steps[index].slope = self.slope(index);
        }
        index
    }

    fn number(&mut self, text: impl ToString) -> usize {
        let text = text.to_string();
        let index = self
            .numbers
            .iter()
            .position(|known| *known == text)
            .unwrap_or(self.numbers.len());
        if index == self.numbers.len() {
            self.numbers.push(text);
        }
        self.step(Operation::Number(index))
    }

    fn product(&mut self, a: usize, b: usize) -> usize {
        self.step(Operation::Product(a, b))
    }

    fn times_number(&mut self, number: &str, a: usize) -> usize {
        let number = self.number(number);
        self.product(number, a)
    }

    fn reciprocal(&mut self, a: usize) -> usize {
        let one = self.number(1);
        self.step(Operation::Quotient(one, a))
    }

    /// `a^n`, by repeated squaring. Negative powers are powers of one shared step `1/a`.
    fn whole_power(&mut self, a: usize, n: i64) -> usize {
        if let Some(&known) = self.powers.get(&(a, n)) {
            return known;
        }
        let power = match n {
            ..0 => {
                let reciprocal = self.reciprocal(a);
                self.whole_power(reciprocal, -n)
            }
            0 => self.number(1),
            1 => a,
            _ => {
                let (larger, smaller) =
                    (self.whole_power(a, n - n / 2), self.whole_power(a, n / 2));
                self.product(larger, smaller)
            }
        };
        self.powers.insert((a, n), power);
        power
    }

    /// For a power or function `w(a)` at step `own`, the step that holds `dw/da`.
    fn slope(&mut self, own: usize) -> Option<usize> {
        match self.steps[own].operation {
            Operation::Call(function, a) => {
                let Ok(slope) = function.slope(self, a);
                Some(slope)
            }
            Operation::Power(a, exponent) => {
                let lower_power = self.step(Operation::Quotient(own, a));
                Some(self.product(exponent, lower_power))
            }
            _ => None,
        }
    }

    /// Converts a node of the expression graph to steps, and returns the index of its result.
    fn lower(&mut self, id: NodeId) -> usize {
        if let Some(&index) = self.by_node.get(&id) {
            return index;
        }
        let index = match *self.graph.node(id) {
            Node::Integer(value) => self.number(value),
            Node::Decimal(ref text) => self.number(text),
            Node::Pi => self.step(Operation::Pi),
            Node::ImaginaryUnit => unreachable!("an entry is a real function"),
            Node::Parameter(index) => self.step(Operation::Parameter(index)),
            Node::Radius => self.step(Operation::Radius),
            Node::Tortoise => self.step(Operation::Tortoise),
            Node::Negative(a) => {
                let a = self.lower(a);
                self.times_number("-1", a)
            }
            Node::Sum(a, b) => self.lower_pair(Operation::Sum, a, b),
            Node::Difference(a, b) => self.lower_pair(Operation::Difference, a, b),
            Node::Product(a, b) => self.lower_pair(Operation::Product, a, b),
            Node::Quotient(a, b) => self.lower_quotient(a, b),
            Node::Power(a, b) => self.lower_power(a, b),
            Node::Call(function, a) => {
                let a = self.lower(a);
                self.step(Operation::Call(function, a))
            }
        };
        self.by_node.insert(id, index);
        index
    }

    fn lower_pair(
        &mut self,
        operation: fn(usize, usize) -> Operation,
        a: NodeId,
        b: NodeId,
    ) -> usize {
        let operation = operation(self.lower(a), self.lower(b));
        self.step(operation)
    }

    /// Converts `a / b` to steps. For constant a and non-constant b this is `a * (1/b)`, so that
    /// other terms can share `1/b`.
    fn lower_quotient(&mut self, a: NodeId, b: NodeId) -> usize {
        if self.graph.varies(a) || !self.graph.varies(b) {
            return self.lower_pair(Operation::Quotient, a, b);
        }
        let (base, exponent) = match *self.graph.node(b) {
            Node::Power(base, exponent) => {
                self.graph.integer(exponent).map_or((b, 1), |n| (base, n))
            }
            _ => (b, 1),
        };
        let (factor, base) = (self.lower(a), self.lower(base));
        let reciprocal = self.whole_power(base, -exponent);
        if self.graph.integer(a) == Some(1) {
            reciprocal
        } else {
            self.product(factor, reciprocal)
        }
    }

    fn lower_power(&mut self, base: NodeId, exponent: NodeId) -> usize {
        let lowered_base = self.lower(base);
        if let Some(n) = self.graph.integer(exponent) {
            return self.whole_power(lowered_base, n);
        }
        let lowered_exponent = self.lower(exponent);
        if !self.graph.varies(exponent) {
            return self.step(Operation::Power(lowered_base, lowered_exponent));
        }
        let logarithm = self.step(Operation::Call(Function::Log, lowered_base));
        let product = self.product(lowered_exponent, logarithm);
        self.step(Operation::Call(Function::Exp, product))
    }
}
