//! Expressions as a graph, in which equal subexpressions are one node.

use std::collections::HashMap;

use crate::function::Function;

/// The maximum nesting depth of an expression, so that recursion cannot overflow the stack.
const MAX_DEPTH: usize = 400;
/// The maximum number of nodes in a graph. Repeated `diff` would otherwise multiply them.
const MOST_NODES: usize = 20_000;
/// The maximum number of symbols and digits in an expression, with every name and power expanded.
const LARGEST_EXPANSION: u64 = 1_000_000;
/// The number of digits assumed for a decimal with no readable exponent: that of 1e300.
const DIGITS_OF_DECIMAL: u64 = 300;

/// The index of a node in its expression graph. A node's operands have lower indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(usize);

/// A node of an expression graph: an operation, a number, a parameter or a coordinate.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// An integer.
    Integer(i64),
    /// A number that is not an `i64`, stored exactly as the text `DIGITSeEXPONENT`.
    Decimal(String),
    /// The constant pi.
    Pi,
    /// The imaginary unit `I`. Only the parser sees it: entries are split into real parts.
    ImaginaryUnit,
    /// The parameter with this index in the equation's list.
    Parameter(usize),
    /// The radius r.
    Radius,
    /// The tortoise coordinate x.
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
    /// The operands of the node's operation.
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

/// Cached properties of a node, which save a traversal of its operands.
#[derive(Clone, Copy, Debug, Default)]
struct NodeProperties {
    has_radius: bool,
    has_tortoise: bool,
    /// The nesting depth of the expression.
    depth: usize,
    /// The number of symbols and digits in the expression, with every name and power expanded.
    expansion: u64,
}

/// A set of expressions in which equal subexpressions are stored once.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    nodes: Vec<Node>,
    facts: Vec<NodeProperties>,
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

    /// The value of the node `id`, if it is an integer.
    pub fn integer(&self, id: NodeId) -> Option<i64> {
        match self.node(id) {
            Node::Integer(value) => Some(*value),
            _ => None,
        }
    }

    /// Adds a node and returns its id. An equal node is reused, and cases like `a + 0` simplify.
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

        let facts = self.properties_of(&node);
        if facts.depth > MAX_DEPTH {
            return Err(format!(
                "more than {MAX_DEPTH} operations stand one inside another; group the terms of a \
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

    /// Adds Euler's number, as `exp(1)`.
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

    /// The operand to which a node reduces because an operand is 0 or 1, as in `a + 0` or `a * 1`.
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

    /// Constant folding: the value of a node, if it reduces to an integer.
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

    fn properties_of(&self, node: &Node) -> NodeProperties {
        let mut facts = NodeProperties {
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

/// The absolute value of a decimal's exponent, which is the number of zeros it expands to.
fn decimal_places(text: &str) -> u64 {
    let exponent = text
        .split_once('e')
        .and_then(|(_, exponent)| exponent.parse::<i64>().ok());
    exponent.map_or(DIGITS_OF_DECIMAL, i64::unsigned_abs)
}
