//! `diff`: the derivative of an expression in r.

use std::collections::HashMap;

use crate::function::{Function, SlopeArithmetic, SlopeTerm};
use crate::graph::Node::{Call, Difference, Integer, Negative, Power, Product, Quotient, Sum};
use crate::graph::{Graph, Node, NodeId};

/// The id of a node added to the graph, or the message with which the graph rejected the node.
type AddResult = Result<NodeId, String>;

/// Adds `d/dr` of the node `id` to the `graph`. The `lapse` f gives `dx/dr = 1/f`.
pub fn derivative(graph: &mut Graph, lapse: Option<NodeId>, id: NodeId) -> AddResult {
    Differentiator {
        graph,
        lapse,
        known: HashMap::new(),
    }
    .of(id)
}

impl SlopeArithmetic for Graph {
    type Value = NodeId;
    type Error = String;

    fn term(&mut self, term: SlopeTerm<NodeId>) -> AddResult {
        self.add(match term {
            SlopeTerm::Integer(value) => Integer(value),
            SlopeTerm::Pi => Node::Pi,
            SlopeTerm::Sum(a, b) => Sum(a, b),
            SlopeTerm::Difference(a, b) => Difference(a, b),
            SlopeTerm::Product(a, b) => Product(a, b),
            SlopeTerm::Quotient(a, b) => Quotient(a, b),
            SlopeTerm::Call(function, a) => Call(function, a),
        })
    }
}

struct Differentiator<'a> {
    graph: &'a mut Graph,
    lapse: Option<NodeId>,
    known: HashMap<NodeId, NodeId>,
}

impl Differentiator<'_> {
    fn of(&mut self, id: NodeId) -> AddResult {
        if !self.graph.varies(id) {
            return self.graph.add(Integer(0));
        }
        if let Some(&known) = self.known.get(&id) {
            return Ok(known);
        }
        let node = self.rule(id)?;
        let derivative = self.graph.add(node)?;
        self.known.insert(id, derivative);
        Ok(derivative)
    }

    /// `factor` times the derivative of `id`.
    fn times_derivative(&mut self, factor: NodeId, id: NodeId) -> AddResult {
        let derivative = self.of(id)?;
        self.graph.add(Product(factor, derivative))
    }

    /// Applies the differentiation rule for the node `id`, which must depend on r or x.
    fn rule(&mut self, id: NodeId) -> Result<Node, String> {
        Ok(match self.graph.node(id).clone() {
            Node::Radius => Integer(1),
            Node::Tortoise => {
                let lapse = self.lapse.ok_or("x is not known inside the lapse")?;
                Quotient(self.graph.add(Integer(1))?, lapse)
            }
            Negative(a) => Negative(self.of(a)?),
            Sum(a, b) => Sum(self.of(a)?, self.of(b)?),
            Difference(a, b) => Difference(self.of(a)?, self.of(b)?),
            Product(a, b) => Sum(self.times_derivative(b, a)?, self.times_derivative(a, b)?),
            Quotient(a, b) => {
                let above = Difference(self.of(a)?, self.times_derivative(id, b)?);
                Quotient(self.graph.add(above)?, b)
            }
            Power(a, b) => {
                let one = self.graph.add(Integer(1))?;
                let lower = self.graph.add(Difference(b, one))?;
                let lower_power = self.graph.add(Power(a, lower))?;
                let through_base = self.graph.add(Product(b, lower_power))?;
                let logarithm = self.graph.add(Call(Function::Log, a))?;
                let through_exponent = self.graph.add(Product(id, logarithm))?;
                Sum(
                    self.times_derivative(through_base, a)?,
                    self.times_derivative(through_exponent, b)?,
                )
            }
            Call(function, a) => Product(function.slope(self.graph, a)?, self.of(a)?),
            Integer(_) | Node::Decimal(_) | Node::Pi | Node::ImaginaryUnit | Node::Parameter(_) => {
                Integer(0)
            }
        })
    }
}
