//! Splits an expression that holds the imaginary unit `I` into its real and imaginary parts.
//!
//! Both parts are real expressions in the same graph, so nothing after the parser needs complex
//! arithmetic.

use std::collections::HashMap;

use crate::function::Function;
use crate::graph::Node::{Call, Difference, Integer, Negative, Power, Product, Quotient, Sum};
use crate::graph::{Graph, Node, NodeId};

/// The real and the imaginary part of an expression.
#[derive(Clone, Copy)]
pub struct Parts {
    pub real: NodeId,
    pub imaginary: NodeId,
}

/// The parts of an expression, or the message that says why it cannot be split.
type Split = Result<Parts, String>;

/// Adds the real and the imaginary part of the node `id` to the `graph`.
pub fn split(graph: &mut Graph, id: NodeId) -> Split {
    let zero = graph.add(Integer(0))?;
    let known = HashMap::new();
    Splitter { graph, zero, known }.of(id)
}

struct Splitter<'a> {
    graph: &'a mut Graph,
    zero: NodeId,
    known: HashMap<NodeId, Parts>,
}

impl Splitter<'_> {
    fn of(&mut self, id: NodeId) -> Split {
        if let Some(&known) = self.known.get(&id) {
            return Ok(known);
        }
        let parts = match self.graph.node(id).clone() {
            Node::ImaginaryUnit => self.parts(Integer(0), Integer(1))?,
            Negative(a) => {
                let a = self.of(a)?;
                self.parts(Negative(a.real), Negative(a.imaginary))?
            }
            Sum(a, b) => self.each_part(Sum, a, b)?,
            Difference(a, b) => self.each_part(Difference, a, b)?,
            Product(a, b) => self.binary(Self::product, a, b)?,
            Quotient(a, b) => self.binary(Self::quotient, a, b)?,
            Power(a, b) => self.binary(Self::power, a, b)?,
            Call(function, a) => {
                let a = self.of(a)?;
                self.call(function, a)?
            }
            real => self.real(real)?,
        };
        self.known.insert(id, parts);
        Ok(parts)
    }

    fn parts(&mut self, real: Node, imaginary: Node) -> Split {
        Ok(Parts {
            real: self.graph.add(real)?,
            imaginary: self.graph.add(imaginary)?,
        })
    }

    fn real(&mut self, node: Node) -> Split {
        self.parts(node, Integer(0))
    }

    fn each_part(&mut self, join: fn(NodeId, NodeId) -> Node, a: NodeId, b: NodeId) -> Split {
        let (a, b) = (self.of(a)?, self.of(b)?);
        self.parts(join(a.real, b.real), join(a.imaginary, b.imaginary))
    }

    fn binary(
        &mut self,
        rule: fn(&mut Self, Parts, Parts) -> Split,
        a: NodeId,
        b: NodeId,
    ) -> Split {
        let (a, b) = (self.of(a)?, self.of(b)?);
        rule(self, a, b)
    }

    fn product(&mut self, a: Parts, b: Parts) -> Split {
        let first = self.parts(Product(a.real, b.real), Product(a.real, b.imaginary))?;
        let second = self.parts(
            Product(a.imaginary, b.real),
            Product(a.imaginary, b.imaginary),
        )?;
        self.parts(
            Difference(first.real, second.imaginary),
            Sum(first.imaginary, second.real),
        )
    }

    fn quotient(&mut self, a: Parts, b: Parts) -> Split {
        if b.imaginary == self.zero {
            return self.parts(Quotient(a.real, b.real), Quotient(a.imaginary, b.real));
        }
        let imaginary = self.graph.add(Negative(b.imaginary))?;
        let conjugate = Parts { imaginary, ..b };
        let (above, below) = (
            self.product(a, conjugate)?,
            self.product(b, conjugate)?.real,
        );
        self.parts(
            Quotient(above.real, below),
            Quotient(above.imaginary, below),
        )
    }

    fn power(&mut self, base: Parts, exponent: Parts) -> Split {
        let has_real_exponent = exponent.imaginary == self.zero;
        if base.imaginary == self.zero {
            if has_real_exponent {
                return self.real(Power(base.real, exponent.real));
            }
            let logarithm = self.call(Function::Log, base)?;
            let product = self.product(exponent, logarithm)?;
            return self.call(Function::Exp, product);
        }
        match self.graph.integer(exponent.real) {
            Some(n) if has_real_exponent => {
                let (one, power) = (
                    self.real(Integer(1))?,
                    self.whole_power(base, n.unsigned_abs())?,
                );
                if n < 0 {
                    self.quotient(one, power)
                } else {
                    Ok(power)
                }
            }
            _ => Err(has_branch_cut("a power that is not whole")),
        }
    }

    fn whole_power(&mut self, base: Parts, n: u64) -> Split {
        if n == 0 {
            return self.real(Integer(1));
        }
        let half = self.whole_power(base, n / 2)?;
        let square = self.product(half, half)?;
        if n % 2 == 1 {
            self.product(square, base)
        } else {
            Ok(square)
        }
    }

    /// A `function` of `a + I b`, by the addition theorems.
    fn call(&mut self, function: Function, argument: Parts) -> Split {
        use Function::{Cos, Cosh, Exp, Sech, Sin, Sinh, Tan, Tanh};
        let Parts {
            real: a,
            imaginary: b,
        } = argument;
        if b == self.zero {
            return self.real(Call(function, a));
        }
        // `first(a) second(b) + I third(a) fourth(b)`.
        let mut products = |[first, second, third, fourth]: [Function; 4]| {
            let of_a = self.parts(Call(first, a), Call(third, a))?;
            let of_b = self.parts(Call(second, b), Call(fourth, b))?;
            self.parts(
                Product(of_a.real, of_b.real),
                Product(of_a.imaginary, of_b.imaginary),
            )
        };
        match function {
            Exp => products([Exp, Cos, Exp, Sin]),
            Sinh => products([Sinh, Cos, Cosh, Sin]),
            Cosh => products([Cosh, Cos, Sinh, Sin]),
            Sin => products([Sin, Cosh, Cos, Sinh]),
            Cos => {
                let conjugate = products([Cos, Cosh, Sin, Sinh])?;
                let imaginary = self.graph.add(Negative(conjugate.imaginary))?;
                Ok(Parts {
                    imaginary,
                    ..conjugate
                })
            }
            Tan => {
                let (above, below) = (self.call(Sin, argument)?, self.call(Cos, argument)?);
                self.quotient(above, below)
            }
            // Both sides of these quotients are divided by cosh(a), which could overflow.
            Tanh | Sech => {
                let turn = self.parts(Call(Cos, b), Call(Sin, b))?;
                let tanh = self.graph.add(Call(Tanh, a))?;
                let scaled = self.parts(Product(tanh, turn.real), Product(tanh, turn.imaginary))?;
                let above = match function {
                    Tanh => Parts {
                        real: scaled.real,
                        ..turn
                    },
                    _ => self.real(Call(Sech, a))?,
                };
                self.quotient(
                    above,
                    Parts {
                        real: turn.real,
                        ..scaled
                    },
                )
            }
            _ => Err(has_branch_cut(function.name())),
        }
    }
}

fn has_branch_cut(what: &str) -> String {
    format!(
        "{what} takes only a real argument here; write its real and imaginary parts out, as in \
         a + I*b"
    )
}
