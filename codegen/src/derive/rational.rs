//! Converts the lapse and the potential to rational functions of `u = 1/r`.
//!
//! The coefficients are polynomials in some constants. A constant is a parameter, or an expression
//! in the parameters that is treated as one symbol.

use std::collections::HashMap;

use nullcone_formula::{Equation, Node, NodeId};

use crate::algebra::fraction::{DerivationError, Exact, Field, Fraction};
use crate::algebra::number::parse_decimal;
use crate::algebra::polynomial::{Polynomial, Powers, RADIAL, VARIABLES};
use crate::algebra::whole;

/// The number of term-by-term multiplications allowed for expanding the lapse and the potential.
const EXPANSION_BUDGET: u64 = 200_000;

/// How far expressions in the parameters are expanded, rather than treated as single symbols.
///
/// Unexpanded constants keep the results short and free of cancellation. But whether an integral is
/// rational may depend on a relation between them, which only expansion reveals.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ExpansionLevel {
    /// The innermost sums, such as `l + 1` and `1 - s^2`, are each treated as one symbol.
    KeepSums,
    /// Everything is expanded, and then `l^2` is eliminated in favour of `(l-1)(l+2)`.
    ThroughMultipole,
    /// Everything is expanded into the parameters.
    Everything,
}

impl ExpansionLevel {
    /// All levels of expansion, in the order in which they are tried.
    pub const ALL: [Self; 3] = [Self::KeepSums, Self::ThroughMultipole, Self::Everything];
}

/// A constant expression that is treated as one variable of the polynomials.
#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    /// The product of the listed nodes of the equation's expression graph.
    Product(Vec<NodeId>),
    /// `(l-1)(l+2)`. The field is the graph node of l.
    Multipole(NodeId),
}

/// An equation whose lapse and potential are rational in r.
#[derive(Clone, Debug)]
pub struct RationalEquation {
    /// The shared denominators of the lapse and the potential.
    pub field: Field,
    /// The constants that serve as polynomial variables, after the first variable u = 1/r.
    pub constants: Vec<Constant>,
    /// The lapse f.
    pub lapse: Fraction,
    /// The potential U.
    pub potential: Fraction,
}

impl RationalEquation {
    /// The rational form of an `equation`, if it has one.
    pub fn new(equation: &Equation, level: ExpansionLevel) -> Exact<Self> {
        let mut converter = Converter {
            equation,
            level,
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

    /// Drops the constants that have cancelled, and merges any two that appear only as a product,
    /// as `l` and `l + 1` do.
    fn join_constants(&mut self) {
        let mut terms: Vec<Powers> = Vec::new();
        for polynomial in self.polynomials() {
            terms.extend(polynomial.terms().map(|(powers, _)| powers));
        }
        let always_match = |first: usize, second: usize| {
            terms.iter().all(|powers| powers[first] == powers[second])
        };

        // `kept` maps the new index of each variable to its old index.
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
    level: ExpansionLevel,
    field: Field,
    constants: Vec<Constant>,
    known: HashMap<NodeId, Fraction>,
}

impl Converter<'_> {
    fn value(&mut self, id: NodeId) -> Exact<Fraction> {
        if let Some(known) = self.known.get(&id) {
            return Ok(known.clone());
        }
        let mut value = if self.stays_unexpanded(id) {
            self.as_variable(id)?
        } else {
            self.expanded(id)?
        };
        value.numerator = self.through_multipole(value.numerator)?;
        let value = self.field.cancelled(value)?;
        self.known.insert(id, value.clone());
        Ok(value)
    }

    /// Expands a node in terms of its operands. A constant that cannot be expanded becomes a
    /// variable.
    fn expanded(&mut self, id: NodeId) -> Exact<Fraction> {
        let graph = &self.equation.graph;
        let not_rational = |reason: String| Err(DerivationError::NotRational(reason));
        match *graph.node(id) {
            Node::Integer(value) => Ok(Polynomial::constant(whole(value)).into()),
            Node::Decimal(ref text) => Ok(Polynomial::constant(
                parse_decimal(text).map_err(DerivationError::NotRational)?,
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
            Node::ImaginaryUnit => unreachable!("an entry is a real function"),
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

    /// The reciprocal of a node. A product is inverted factor by factor, to keep denominators
    /// apart.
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

    /// Treats a constant node as one polynomial variable, without expanding it.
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
            return Err(DerivationError::TooLarge);
        }
        Ok(variable)
    }

    /// Whether a node stays unexpanded: with `KeepSums`, an innermost constant sum with a
    /// parameter.
    fn stays_unexpanded(&self, id: NodeId) -> bool {
        self.level == ExpansionLevel::KeepSums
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

    /// Whether a node, or any of its subexpressions, passes a `test`.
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

    /// With `ThroughMultipole`, replaces each `l^2` by `m + 2 - l`, where `m = (l-1)(l+2)`.
    fn through_multipole(&mut self, mut polynomial: Polynomial) -> Exact<Polynomial> {
        let Some((l, node)) = self
            .variable_of_l()
            .filter(|_| self.level == ExpansionLevel::ThroughMultipole)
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

    /// The index of the polynomial variable for the parameter l, and the graph node of l.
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
