//! From the formulas of an equation to rational functions of `u = 1/r`.
//!
//! Their coefficients are polynomials in some constants. A constant is a parameter, or an
//! expression in the parameters that the algebra does not look inside.

use std::collections::HashMap;

use nullcone_formula::{Equation, Node, NodeId};

use crate::algebra::fraction::{Exact, Field, Fraction, Obstacle};
use crate::algebra::number::parse_decimal;
use crate::algebra::polynomial::{Polynomial, Powers, RADIAL, VARIABLES};
use crate::algebra::whole;

/// The products of two terms that expanding the formulas themselves may take.
const EXPANSION_BUDGET: u64 = 200_000;

/// How far the constants are opened up.
///
/// Closed constants keep the results short and free of cancellation. But whether an integral is
/// rational may depend on a relation between them, which only opening them shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Opening {
    /// The innermost sums, such as `l + 1` and `1 - s^2`, stay closed.
    KeepSums,
    /// All is opened, and then `l^2` is written through `(l-1)(l+2)`.
    ThroughMultipole,
    /// All is opened.
    Everything,
}

impl Opening {
    /// All of them, in the order in which they are tried.
    pub const ALL: [Self; 3] = [Self::KeepSums, Self::ThroughMultipole, Self::Everything];
}

/// What a variable of the polynomials stands for.
#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    /// The product of these nodes of the equation.
    Product(Vec<NodeId>),
    /// `(l-1)(l+2)`, where this node is l.
    Multipole(NodeId),
}

/// An equation whose lapse and potential are rational in r.
#[derive(Clone, Debug)]
pub struct RationalEquation {
    /// The denominators.
    pub field: Field,
    /// The variables that follow u.
    pub constants: Vec<Constant>,
    /// f.
    pub lapse: Fraction,
    /// U.
    pub potential: Fraction,
}

impl RationalEquation {
    /// The rational form of an `equation`, if it has one.
    pub fn new(equation: &Equation, opening: Opening) -> Exact<Self> {
        let mut converter = Converter {
            equation,
            opening,
            field: Field::new(EXPANSION_BUDGET),
            constants: Vec::new(),
            known: HashMap::new(),
        };
        let lapse = converter.value(equation.lapse)?;
        let potential = converter.value(equation.potential)?;
        let Converter {
            field, constants, ..
        } = converter;
        let mut rational = Self {
            field,
            constants,
            lapse,
            potential,
        };
        rational.join_constants();
        Ok(rational)
    }

    fn polynomials(&mut self) -> impl Iterator<Item = &mut Polynomial> {
        let numerators = [&mut self.lapse.numerator, &mut self.potential.numerator];
        numerators.into_iter().chain(&mut self.field.denominators)
    }

    /// Drops the constants that have cancelled, and makes one of any two that appear only together,
    /// as `l` and `l + 1` do.
    fn join_constants(&mut self) {
        let mut terms: Vec<Powers> = Vec::new();
        for polynomial in self.polynomials() {
            terms.extend(polynomial.terms().map(|(powers, _)| powers));
        }
        let always_match = |first: usize, second: usize| {
            terms.iter().all(|powers| powers[first] == powers[second])
        };

        // For each variable that is kept, its index before.
        let mut kept = vec![RADIAL];
        let mut constants: Vec<Constant> = Vec::new();
        for (variable, constant) in (1..).zip(std::mem::take(&mut self.constants)) {
            if terms.iter().all(|powers| powers[variable] == 0) {
                continue;
            }
            let twin = kept[1..]
                .iter()
                .position(|&other| always_match(variable, other));
            if let (Some(Constant::Product(factors)), Constant::Product(more)) =
                (twin.map(|twin| &mut constants[twin]), &constant)
            {
                factors.extend(more);
            } else {
                kept.push(variable);
                constants.push(constant);
            }
        }

        self.constants = constants;
        let renumbered =
            |powers: Powers| std::array::from_fn(|new| kept.get(new).map_or(0, |&old| powers[old]));
        for polynomial in self.polynomials() {
            *polynomial = polynomial.with_powers(renumbered);
        }
    }
}

struct Converter<'a> {
    equation: &'a Equation,
    opening: Opening,
    field: Field,
    constants: Vec<Constant>,
    known: HashMap<NodeId, Fraction>,
}

impl Converter<'_> {
    fn value(&mut self, id: NodeId) -> Exact<Fraction> {
        if let Some(known) = self.known.get(&id) {
            return Ok(known.clone());
        }
        let mut value = if self.stays_closed(id) {
            self.as_variable(id)?
        } else {
            self.opened(id)?
        };
        value.numerator = self.through_multipole(value.numerator)?;
        let value = self.field.cancelled(value)?;
        self.known.insert(id, value.clone());
        Ok(value)
    }

    /// A node in terms of its operands, where the algebra can look inside it.
    fn opened(&mut self, id: NodeId) -> Exact<Fraction> {
        let graph = &self.equation.graph;
        let not_rational = |reason: String| Err(Obstacle::NotRational(reason));
        match *graph.node(id) {
            Node::Integer(value) => Ok(Polynomial::constant(whole(value)).into()),
            Node::Decimal(ref text) => Ok(Polynomial::constant(
                parse_decimal(text).map_err(Obstacle::NotRational)?,
            )
            .into()),
            Node::Radius => Ok(Polynomial::variable(RADIAL, -1).into()),
            Node::Negative(a) => Ok(self.value(a)?.scaled(&whole(-1))),
            Node::Sum(a, b) => self.combined(Field::add, a, b),
            Node::Difference(a, b) => self.combined(Field::subtract, a, b),
            Node::Product(a, b) => self.combined(Field::multiply, a, b),
            Node::Quotient(a, b) => {
                let (above, below) = (self.value(a)?, self.reciprocal(b)?);
                self.field.multiply(&above, &below)
            }
            Node::Power(a, b) => match graph.integer(b) {
                Some(exponent) => self.power(a, exponent),
                None if graph.varies(id) => {
                    not_rational("it has a power that is not a whole number".to_owned())
                }
                None => self.as_variable(id),
            },
            Node::Call(function, _) if graph.varies(id) => {
                not_rational(format!("it has the function {}", function.name()))
            }
            Node::Tortoise => not_rational("it has x beside r".to_owned()),
            Node::Pi | Node::Parameter(_) | Node::Call(..) => self.as_variable(id),
        }
    }

    fn combined(
        &mut self,
        operation: fn(&Field, &Fraction, &Fraction) -> Exact<Fraction>,
        a: NodeId,
        b: NodeId,
    ) -> Exact<Fraction> {
        let (a, b) = (self.value(a)?, self.value(b)?);
        operation(&self.field, &a, &b)
    }

    fn power(&mut self, base: NodeId, exponent: i64) -> Exact<Fraction> {
        let factor = if exponent < 0 {
            self.reciprocal(base)?
        } else {
            self.value(base)?
        };
        let mut product = Fraction::from(Polynomial::constant(whole(1)));
        for _ in 0..exponent.unsigned_abs() {
            product = self.field.multiply(&product, &factor)?;
        }
        Ok(product)
    }

    /// One over a node. Its factors are taken one by one, so that each is a denominator of its own.
    fn reciprocal(&mut self, id: NodeId) -> Exact<Fraction> {
        let graph = &self.equation.graph;
        match *graph.node(id) {
            Node::Product(a, b) if graph.varies(id) => {
                let (a, b) = (self.reciprocal(a)?, self.reciprocal(b)?);
                self.field.multiply(&a, &b)
            }
            Node::Power(base, exponent) if graph.integer(exponent).is_some() => {
                self.power(base, -graph.integer(exponent).unwrap_or(1))
            }
            _ => {
                let value = self.value(id)?;
                self.field.reciprocal(&value)
            }
        }
    }

    /// A node as a variable of its own.
    fn as_variable(&mut self, id: NodeId) -> Exact<Fraction> {
        Ok(Polynomial::variable(self.variable_for(Constant::Product(vec![id]))?, 1).into())
    }

    /// The index of the variable that stands for a `constant`, which is added if it is new.
    fn variable_for(&mut self, constant: Constant) -> Exact<usize> {
        if !self.constants.contains(&constant) {
            self.constants.push(constant.clone());
        }
        let variable = 1 + self
            .constants
            .iter()
            .take_while(|known| **known != constant)
            .count();
        if variable >= VARIABLES {
            return Err(Obstacle::TooLarge);
        }
        Ok(variable)
    }

    /// Whether a node is a constant sum of terms with a parameter among them, and no sum inside
    /// them.
    fn stays_closed(&self, id: NodeId) -> bool {
        self.opening == Opening::KeepSums
            && self.is_sum(id)
            && !self.equation.graph.varies(id)
            && self.holds(id, &|node| {
                matches!(self.equation.graph.node(node), Node::Parameter(_))
            })
            && !self.holds(id, &|node| {
                !self.is_sum(node) && self.holds(node, &|inner| self.is_sum(inner))
            })
    }

    fn is_sum(&self, id: NodeId) -> bool {
        matches!(
            self.equation.graph.node(id),
            Node::Sum(..) | Node::Difference(..)
        )
    }

    /// Whether a node, or any inside it, passes a `test`.
    fn holds(&self, id: NodeId, test: &dyn Fn(NodeId) -> bool) -> bool {
        test(id)
            || self
                .equation
                .graph
                .node(id)
                .operands()
                .into_iter()
                .any(|operand| self.holds(operand, test))
    }

    /// Replaces each `l^2` by `m + 2 - l`, with `m = (l-1)(l+2)`, if that is how constants are
    /// opened.
    fn through_multipole(&mut self, mut polynomial: Polynomial) -> Exact<Polynomial> {
        let Some((l, node)) = self
            .variable_of_l()
            .filter(|_| self.opening == Opening::ThroughMultipole)
        else {
            return Ok(polynomial);
        };
        while let Some((exponent @ 2.., coefficient)) = polynomial.collected(l).pop_last() {
            let m = Polynomial::variable(self.variable_for(Constant::Multipole(node))?, 1);
            let zero = m + &Polynomial::constant(whole(2))
                - &Polynomial::variable(l, 1)
                - &Polynomial::variable(l, 2);
            let factor = &coefficient * &Polynomial::variable(l, exponent - 2);
            polynomial = polynomial + &self.field.product(&factor, &zero)?;
        }
        Ok(polynomial)
    }

    /// The variable that is the parameter l, with its node.
    fn variable_of_l(&self) -> Option<(usize, NodeId)> {
        for (variable, constant) in (1..).zip(&self.constants) {
            if let Constant::Product(factors) = constant
                && let Node::Parameter(index) = *self.equation.graph.node(factors[0])
                && self.equation.parameters[index] == "l"
            {
                return Some((variable, factors[0]));
            }
        }
        None
    }
}
