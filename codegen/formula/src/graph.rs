//! Expressions as a graph, in which equal subexpressions are one node.

use std::collections::HashMap;

use crate::function::Function;

/// The most operations that may stand one inside another. It makes recursion over a graph safe.
const DEEPEST: usize = 400;
/// The most nodes, which `diff` could otherwise multiply.
const MOST_NODES: usize = 20_000;
/// The most symbols and digits that an expression may have once every name and power is written
/// out.
const LARGEST_EXPANSION: u64 = 1_000_000;
/// The digits of a number of the largest size.
const DIGITS_OF_DECIMAL: u64 = 300;

/// The place of a node in its graph. A node's operands come before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(usize);

/// One operation, or a leaf.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// A whole number.
    Integer(i64),
    /// Any other number, exactly, as `DIGITSeEXPONENT`.
    Decimal(String),
    /// 3.14159...
    Pi,
    /// The parameter with this index in the equation's list.
    Parameter(usize),
    /// r.
    Radius,
    /// x.
    Tortoise,
    /// `-a`.
    Negative(NodeId),
    /// `a + b`.
    Sum(NodeId, NodeId),
    /// `a - b`.
    Difference(NodeId, NodeId),
    /// `a * b`.
    Product(NodeId, NodeId),
    /// `a / b`.
    Quotient(NodeId, NodeId),
    /// `a ^ b`.
    Power(NodeId, NodeId),
    /// A function of a node.
    Call(Function, NodeId),
}

impl Node {
    /// The nodes that this one is made of.
    pub fn operands(&self) -> Vec<NodeId> {
        match *self {
            Self::Negative(a) | Self::Call(_, a) => vec![a],
            Self::Sum(a, b)
            | Self::Difference(a, b)
            | Self::Product(a, b)
            | Self::Quotient(a, b)
            | Self::Power(a, b) => vec![a, b],
            _ => Vec::new(),
        }
    }
}

/// What is known of a node without looking inside it.
#[derive(Clone, Copy, Debug, Default)]
struct Facts {
    has_radius: bool,
    has_tortoise: bool,
    /// How many operations stand one inside another.
    depth: usize,
    /// Its symbols and digits once every name and power is written out.
    expansion: u64,
}

/// A set of expressions that share their parts.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    nodes: Vec<Node>,
    facts: Vec<Facts>,
    ids: HashMap<Node, NodeId>,
}

impl Graph {
    /// The node with this `id`.
    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.0]
    }

    /// Whether a node depends on r or x.
    pub fn varies(&self, id: NodeId) -> bool {
        self.facts[id.0].has_radius || self.has_tortoise(id)
    }

    /// Whether a node depends on x other than through r.
    pub fn has_tortoise(&self, id: NodeId) -> bool {
        self.facts[id.0].has_tortoise
    }

    /// The value of a node that is a whole number.
    pub fn integer(&self, id: NodeId) -> Option<i64> {
        match self.node(id) {
            Node::Integer(value) => Some(*value),
            _ => None,
        }
    }

    /// Adds a node, unless it is there already or is plainly equal to a simpler one.
    pub(crate) fn add(&mut self, node: Node) -> Result<NodeId, String> {
        if self.divides_by_zero(&node) {
            return Err("this divides by zero; check the values of the parameters".to_owned());
        }
        if let Some(same) = self.equal_operand(&node) {
            return Ok(same);
        }
        let node = match node {
            Node::Power(base, exponent) if self.is_euler_number(base) => {
                Node::Call(Function::Exp, exponent)
            }
            _ => self.whole_value(&node).map_or(node, Node::Integer),
        };
        if let Some(&id) = self.ids.get(&node) {
            return Ok(id);
        }

        let facts = self.facts_of(&node);
        if facts.depth > DEEPEST {
            return Err(format!(
                "more than {DEEPEST} operations stand one inside another; group the terms of a \
                 long sum in brackets"
            ));
        }
        if facts.expansion > LARGEST_EXPANSION || self.nodes.len() >= MOST_NODES {
            return Err(format!(
                "written out, this would be past the limit of {LARGEST_EXPANSION} symbols or \
                 {MOST_NODES} different operations; lower its powers or simplify it"
            ));
        }
        let id = NodeId(self.nodes.len());
        self.ids.insert(node.clone(), id);
        self.nodes.push(node);
        self.facts.push(facts);
        Ok(id)
    }

    /// Adds 2.71828..., which is `exp(1)`.
    pub(crate) fn euler_number(&mut self) -> Result<NodeId, String> {
        let one = self.add(Node::Integer(1))?;
        self.add(Node::Call(Function::Exp, one))
    }

    fn is_euler_number(&self, id: NodeId) -> bool {
        matches!(*self.node(id), Node::Call(Function::Exp, a) if self.integer(a) == Some(1))
    }

    fn divides_by_zero(&self, node: &Node) -> bool {
        match *node {
            Node::Quotient(_, b) => self.integer(b) == Some(0),
            Node::Power(a, b) => {
                self.integer(a) == Some(0) && self.integer(b).is_some_and(|n| n < 0)
            }
            _ => false,
        }
    }

    /// The operand that a node is equal to, because its other one is 0 or 1.
    fn equal_operand(&self, node: &Node) -> Option<NodeId> {
        let is = |id: NodeId, value: i64| self.integer(id) == Some(value);
        match *node {
            Node::Sum(a, b) | Node::Difference(a, b) if is(b, 0) => Some(a),
            Node::Sum(a, b) if is(a, 0) => Some(b),
            Node::Product(a, b) | Node::Quotient(a, b) if is(a, 0) || is(b, 1) => Some(a),
            Node::Product(a, b) if is(b, 0) || is(a, 1) => Some(b),
            Node::Power(a, b) if is(b, 1) => Some(a),
            _ => None,
        }
    }

    /// The value of an operation on whole numbers, if that is whole too.
    fn whole_value(&self, node: &Node) -> Option<i64> {
        let of = |id: NodeId| self.integer(id);
        match *node {
            Node::Negative(a) => of(a)?.checked_neg(),
            Node::Sum(a, b) => of(a)?.checked_add(of(b)?),
            Node::Difference(a, b) if a == b => Some(0),
            Node::Difference(a, b) => of(a)?.checked_sub(of(b)?),
            Node::Product(a, b) => of(a)?.checked_mul(of(b)?),
            Node::Quotient(a, b) if of(a)?.checked_rem(of(b)?)? == 0 => of(a)?.checked_div(of(b)?),
            Node::Power(_, b) if of(b) == Some(0) => Some(1),
            Node::Power(a, b) => of(a)?.checked_pow(of(b)?.try_into().ok()?),
            _ => None,
        }
    }

    fn facts_of(&self, node: &Node) -> Facts {
        let mut facts = Facts {
            has_radius: *node == Node::Radius,
            has_tortoise: *node == Node::Tortoise,
            depth: 0,
            expansion: match node {
                Node::Decimal(text) => text.len() as u64 + decimal_places(text),
                _ => 1,
            },
        };
        for operand in node.operands() {
            let inner = self.facts[operand.0];
            facts.has_radius |= inner.has_radius;
            facts.has_tortoise |= inner.has_tortoise;
            facts.depth = facts.depth.max(inner.depth + 1);
            facts.expansion += inner.expansion;
        }
        if let Node::Power(_, exponent) = *node {
            let copies = self.integer(exponent).map_or(1, i64::unsigned_abs);
            facts.expansion = facts.expansion.saturating_mul(copies);
        }
        facts
    }
}

/// The zeros that the exponent of a decimal stands for.
fn decimal_places(text: &str) -> u64 {
    let exponent = text
        .split_once('e')
        .and_then(|(_, exponent)| exponent.parse::<i64>().ok());
    exponent.map_or(DIGITS_OF_DECIMAL, i64::unsigned_abs)
}
