//! The parameters, constants and rational functions of an equation, as expressions.

use std::collections::BTreeSet;

use nullcone_formula::{Node, NodeId};

use super::Sheet;
use super::expression::{Expr, Index, element, number, symbol};
use super::routine::{Argument, scalar};
use crate::algebra::fraction::Fraction;
use crate::algebra::number::formula_number;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::whole;
use crate::derive::radial::Calculus;
use crate::derive::rational::Constant;
use crate::model::Model;
use crate::potentials::BuiltIn;

/// The exact value of a decimal literal that the formula parser has accepted.
pub fn decimal(text: &str) -> Expr {
    Expr::Number(formula_number(text))
}

/// The expressions that stand for an equation's parameters in exported formulas or code.
pub struct ParameterNames<'a> {
    pub model: &'a Model,
    /// The expression for each parameter.
    pub parameters: Vec<Expr>,
}

impl<'a> ParameterNames<'a> {
    /// Names for exported formulas, in which each parameter keeps the user's name.
    pub fn in_formulas(model: &'a Model) -> Self {
        Self {
            model,
            parameters: model.equation.parameters.iter().map(symbol).collect(),
        }
    }

    /// Names for exported code. A user's M becomes `p1_M`, which clashes with no keyword or
    /// variable.
    pub fn in_routines(model: &'a Model) -> Self {
        if model.built_in.is_some() {
            return Self::in_formulas(model);
        }
        let names = (1..).zip(&model.equation.parameters);
        Self {
            model,
            parameters: names
                .map(|(place, name)| symbol(format!("p{place}_{name}")))
                .collect(),
        }
    }

    /// Names in which parameter i is element i of an `array`.
    pub fn in_array(model: &'a Model, array: &str) -> Self {
        let places = 0..model.equation.parameters.len();
        Self {
            model,
            parameters: places
                .map(|place| element(array, Index::fixed(place)))
                .collect(),
        }
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.parameters
            .iter()
            .filter_map(|parameter| match parameter {
                Expr::Symbol(name) => Some(name.as_str()),
                _ => None,
            })
    }

    /// The arguments of a routine: the coordinates named in `geometry`, and then the parameters.
    pub fn arguments(&self, geometry: &[&str]) -> Vec<Argument> {
        geometry
            .iter()
            .copied()
            .chain(self.names())
            .map(scalar)
            .collect()
    }

    /// An empty sheet of formulas, whose abbreviations will avoid the parameters' names.
    pub fn sheet(&self) -> Sheet {
        Sheet {
            reserved: self.names().map(str::to_owned).collect(),
            ..Sheet::default()
        }
    }

    /// The expression, in the parameters, for a constant that the derivation treats as one symbol.
    pub fn constant(&self, constant: &Constant) -> Expr {
        match *constant {
            Constant::Product(ref factors) => {
                Expr::product(factors.iter().map(|&id| self.node(id)))
            }
            Constant::Multipole(l) => (self.node(l) - number(1)) * (self.node(l) + number(2)),
        }
    }

    fn node(&self, id: NodeId) -> Expr {
        let graph = &self.model.equation.graph;
        match *graph.node(id) {
            Node::Integer(value) => Expr::Number(whole(value)),
            Node::Decimal(ref text) => decimal(text),
            Node::Pi => Expr::Pi,
            Node::ImaginaryUnit => unreachable!("an entry is a real function"),
            Node::Parameter(index) => self.parameters[index].clone(),
            Node::Radius => symbol("r"),
            Node::Tortoise => symbol("x"),
            Node::Negative(a) => -self.node(a),
            Node::Sum(a, b) => self.node(a) + self.node(b),
            Node::Difference(a, b) => self.node(a) - self.node(b),
            Node::Product(a, b) => self.node(a) * self.node(b),
            Node::Quotient(a, b) => self.node(a) / self.node(b),
            Node::Power(a, b) => match graph
                .integer(b)
                .and_then(|exponent| i32::try_from(exponent).ok())
            {
                Some(exponent) => self.node(a).pow(exponent),
                None => Expr::RealPower(self.node(a).into(), self.node(b).into()),
            },
            Node::Call(function, a) => Expr::Call(function, self.node(a).into()),
        }
    }

    /// The symbols for the constants of a `calculus`. Compound ones are defined on the `sheet`.
    pub fn constants(&self, calculus: &Calculus, sheet: &mut Sheet) -> Vec<Expr> {
        let mut constants = Vec::new();
        for constant in &calculus.constants {
            let value = self.constant(constant);
            let mut symbols = BTreeSet::new();
            value.symbols(&mut symbols);
            constants.push(match (&value, self.model.built_in) {
                (Expr::Symbol(_), _) => value,
                (_, Some(BuiltIn::ReggeWheeler)) if symbols.contains("l") => {
                    sheet.define("L", value)
                }
                (_, Some(BuiltIn::ReggeWheeler)) => sheet.define("sigma", value),
                _ => sheet.define(format!("c{}", sheet.definitions.len() + 1), value),
            });
        }
        constants
    }
}

/// The intended use of an exported rational function, which decides how it is arranged.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Exact formulas for a reader, arranged to be short.
    Reading,
    /// Evaluation in doubles, arranged to avoid cancellation and overflow.
    Doubles,
}

/// Converts rational functions to expressions in one radius, the field point's r or the base
/// point's r0.
pub struct AtRadius {
    /// The polynomial variables: `1/r`, and then the constants.
    variables: Vec<Expr>,
    denominators: Vec<Expr>,
    /// The symbol for the lapse `f = 1 - 2/r`, if numerators are written in powers of both 1/r and
    /// f.
    lapse: Option<Expr>,
    purpose: Purpose,
}

impl AtRadius {
    /// Defines the denominators at `radius` on the `sheet`, named `letter` followed by a number.
    pub fn new(
        calculus: &Calculus,
        constants: &[Expr],
        radius: &str,
        letter: char,
        purpose: Purpose,
        sheet: &mut Sheet,
    ) -> Self {
        let variables = [&[symbol(radius).pow(-1)], constants].concat();
        let mut denominators = Vec::new();
        for (place, denominator) in (1..).zip(&calculus.field.denominators) {
            denominators.push(sheet.define(
                format!("{letter}{place}"),
                Expr::polynomial(denominator, &variables, purpose == Purpose::Reading),
            ));
        }
        Self {
            variables,
            denominators,
            lapse: None,
            purpose,
        }
    }

    /// Defines the lapse `f = 1 - 2/r` as `name`, and switches numerators to powers of both 1/r and
    /// f.
    pub fn use_lapse(&mut self, name: &str, sheet: &mut Sheet) {
        let lapse = number(1) - number(2) * self.variables[0].clone();
        self.lapse = Some(sheet.define(name, lapse));
    }

    fn numerator(&self, polynomial: &Polynomial) -> Expr {
        let written = |polynomial: &Polynomial| {
            Expr::polynomial(
                polynomial,
                &self.variables,
                self.purpose == Purpose::Reading,
            )
        };
        let Some(lapse) = &self.lapse else {
            return written(polynomial);
        };
        let terms = polynomial.bernstein_form(&whole(2)).into_iter();
        Expr::sum(terms.map(|(of_u, of_lapse, coefficient)| {
            written(&coefficient)
                * self.variables[0].clone().pow(of_u)
                * lapse.clone().pow(of_lapse)
        }))
    }

    pub fn write(&self, function: &Fraction) -> Expr {
        let poles = self.denominators.iter().zip(&function.poles);
        let below = poles.map(|(denominator, &pole)| denominator.clone().pow(-(pole as i32)));
        self.numerator(&function.numerator) * Expr::product(below)
    }
}
