//! The grammar of a formula.
//!
//! ```text
//! formula = (name "=" sum ";")* sum
//! sum     = product (("+" | "-") product)*
//! product = signed (("*" | "/") signed)*
//! signed  = ("+" | "-") signed | power            so -2^2 is -4
//! power   = atom ("^" signed)?                    so 2^3^2 is 512
//! atom    = number | name | function bracket | bracket
//! bracket = "(" sum ")" | "[" sum "]"
//! ```

use std::collections::{BTreeMap, BTreeSet};

use crate::derivative::derivative;
use crate::error::Mistake;
use crate::function::Function;
use crate::graph::{Graph, Node, NodeId};
use crate::tokens::{Kind, Token};

/// The most brackets, signs and powers that may be open at once.
const DEEPEST_NESTING: usize = 64;
/// The most parameters.
const MOST_PARAMETERS: usize = 64;
/// These stand for the base point and the offset from it in every export.
const RESERVED: [&str; 3] = ["r0", "x0", "D"];
/// Functions that users may look for, but that have a kink.
const NOT_ANALYTIC: [&str; 8] = ["abs", "Abs", "min", "Min", "max", "Max", "sign", "Sign"];

type Parsed = Result<NodeId, Mistake>;

/// What the formulas of one equation share.
#[derive(Default)]
pub struct Scope {
    pub graph: Graph,
    /// The coordinates, f, and every name that has been set or defined.
    pub names: BTreeMap<String, NodeId>,
    /// Those of them that have been read.
    pub used: BTreeSet<String>,
    /// Every other name, in the order in which they were met.
    pub parameters: Vec<String>,
}

impl Scope {
    /// Why a `name` cannot be given a value, if it cannot.
    pub fn objection_to(&self, name: &str) -> Option<String> {
        let is_built_in =
            ["r", "x", "f", "pi", "Pi", "diff"].contains(&name) || Function::named(name).is_some();
        if is_built_in || RESERVED.contains(&name) {
            Some(format!("{name} already has a meaning; choose another name"))
        } else if self.names.contains_key(name) {
            Some(format!("{name} has a value already; give it only one"))
        } else if self.parameters.iter().any(|parameter| parameter == name) {
            Some(format!(
                "{name} was used before this definition; define it first, in the lapse if that \
                 uses it"
            ))
        } else {
            None
        }
    }
}

/// Reads a whole formula into a `scope`.
pub fn parse(tokens: &[Token], scope: &mut Scope) -> Parsed {
    let mut parser = Parser {
        tokens,
        scope,
        nesting: 0,
    };
    while let [
        Token {
            kind: Kind::Name(name),
            place,
        },
        Token {
            kind: Kind::Sign('='),
            ..
        },
        ..,
    ] = parser.tokens
    {
        parser.definition(name, *place)?;
    }
    let formula = parser.sum()?;
    if parser.next().kind != Kind::End {
        return Err(parser.unexpected());
    }
    Ok(formula)
}

struct Parser<'a> {
    /// Those that are still to be read. The last one, the end, is never taken.
    tokens: &'a [Token],
    scope: &'a mut Scope,
    nesting: usize,
}

impl<'a> Parser<'a> {
    fn next(&self) -> &'a Token {
        &self.tokens[0]
    }

    fn advance(&mut self) {
        self.tokens = &self.tokens[1..];
    }

    /// Takes the next token if it is one of these `signs`.
    fn take_sign(&mut self, signs: &str) -> Option<char> {
        match self.next().kind {
            Kind::Sign(sign) if signs.contains(sign) => {
                self.advance();
                Some(sign)
            }
            _ => None,
        }
    }

    fn add(&mut self, node: Node, place: usize) -> Parsed {
        self.scope
            .graph
            .add(node)
            .map_err(|message| Mistake::new(place, message))
    }

    fn definition(&mut self, name: &str, place: usize) -> Result<(), Mistake> {
        self.advance();
        self.advance();
        let value = self.sum()?;
        if let Some(objection) = self.scope.objection_to(name) {
            let is_whole_formula = self.next().kind == Kind::End;
            let only_right_side = "give only the right side of the equation".to_owned();
            return Err(Mistake::new(
                place,
                if is_whole_formula {
                    only_right_side
                } else {
                    objection
                },
            ));
        }
        if self.next().kind == Kind::End {
            let message =
                "a definition needs ; and a formula after it; or give only the right side";
            return Err(Mistake::new(place, message));
        }
        if self.take_sign(";").is_none() {
            return Err(self.unexpected());
        }
        self.scope.names.insert(name.to_owned(), value);
        Ok(())
    }

    fn sum(&mut self) -> Parsed {
        let mut sum = self.product()?;
        loop {
            let place = self.next().place;
            let Some(sign) = self.take_sign("+-") else {
                return Ok(sum);
            };
            let term = self.product()?;
            let node = if sign == '+' {
                Node::Sum(sum, term)
            } else {
                Node::Difference(sum, term)
            };
            sum = self.add(node, place)?;
        }
    }

    fn product(&mut self) -> Parsed {
        let mut product = self.signed()?;
        loop {
            let place = self.next().place;
            let Some(sign) = self.take_sign("*/") else {
                return Ok(product);
            };
            let factor = self.signed()?;
            let node = if sign == '*' {
                Node::Product(product, factor)
            } else {
                Node::Quotient(product, factor)
            };
            product = self.add(node, place)?;
        }
    }

    /// Every way of nesting passes through here, so this is where it is limited.
    fn signed(&mut self) -> Parsed {
        let place = self.next().place;
        if self.nesting == DEEPEST_NESTING {
            let message = format!(
                "this is nested more than {DEEPEST_NESTING} deep; name the inner parts, as in a = \
                 ...; a*a"
            );
            return Err(Mistake::new(place, message));
        }
        self.nesting += 1;
        let value = match self.take_sign("+-") {
            Some('-') => {
                let operand = self.signed()?;
                self.add(Node::Negative(operand), place)?
            }
            Some(_) => self.signed()?,
            None => self.power()?,
        };
        self.nesting -= 1;
        Ok(value)
    }

    fn power(&mut self) -> Parsed {
        let base = self.atom()?;
        let place = self.next().place;
        if self.take_sign("^").is_none() {
            return Ok(base);
        }
        let exponent = self.signed()?;
        self.add(Node::Power(base, exponent), place)
    }

    fn atom(&mut self) -> Parsed {
        let Token { kind, place } = self.next();
        match kind {
            Kind::Number(number) => {
                self.advance();
                self.add(number.clone(), *place)
            }
            Kind::Name(name) => {
                self.advance();
                self.named(name, *place)
            }
            Kind::Sign('(' | '[') => self.bracket(),
            Kind::Sign(sign) => Err(Mistake::new(
                *place,
                format!("a number, a name or a bracket must come before this {sign}"),
            )),
            Kind::End => Err(Mistake::new(
                *place,
                "the text ends where a number, a name or a bracket must come",
            )),
        }
    }

    fn is_at_bracket(&self) -> bool {
        matches!(self.next().kind, Kind::Sign('(' | '['))
    }

    fn bracket(&mut self) -> Parsed {
        let closing = if self.take_sign("([") == Some('[') {
            ']'
        } else {
            ')'
        };
        let inner = self.sum()?;
        match self.next().kind {
            Kind::Sign(sign) if sign == closing => self.advance(),
            Kind::End | Kind::Sign(')' | ']' | ';') => {
                let mistake = Mistake::new(
                    self.next().place,
                    format!("a bracket is still open; close it with {closing}"),
                );
                return Err(Mistake {
                    missing: Some(closing),
                    ..mistake
                });
            }
            _ => return Err(self.unexpected()),
        }
        Ok(inner)
    }

    /// A name that has just been taken, with its argument if it is a function.
    fn named(&mut self, name: &str, place: usize) -> Parsed {
        let function = Function::named(name);
        if function.is_none() && name != "diff" {
            self.refuse_call(name, place)?;
            return self.variable(name, place);
        }
        if !self.is_at_bracket() {
            return Err(Mistake::new(
                self.next().place,
                format!("{name} needs its argument in brackets, as in {name}(r)^2"),
            ));
        }
        let argument = self.bracket()?;
        match function {
            Some(function) => self.add(Node::Call(function, argument), place),
            None => {
                let lapse = self.scope.names.get("f").copied();
                derivative(&mut self.scope.graph, lapse, argument)
                    .map_err(|message| Mistake::new(place, message))
            }
        }
    }

    /// Refuses a `name` before a bracket where a function, and not a product, was plainly meant.
    fn refuse_call(&self, name: &str, place: usize) -> Result<(), Mistake> {
        let is_known = self.scope.names.contains_key(name)
            || self.scope.parameters.iter().any(|known| known == name);
        let kind_at = |place: usize| self.tokens.get(place).map(|token| &token.kind);
        let is_of_radius = matches!(kind_at(1), Some(Kind::Name(inner)) if inner == "r")
            && matches!(kind_at(2), Some(Kind::Sign(')' | ']')));
        let message = if !self.is_at_bracket() {
            return Ok(());
        } else if NOT_ANALYTIC.contains(&name) {
            format!(
                "{name} has a kink, but a formula must be analytic; round it off, as sqrt(x^2 + \
                 w^2) does"
            )
        } else if name == "f" && is_of_radius {
            "the lapse is written f, with no argument".to_owned()
        } else if !is_known && name.len() > 2 {
            let known: Vec<&str> = Function::ALL.into_iter().map(Function::name).collect();
            format!(
                "{name} is not a function; use {} or diff, or put * before the bracket",
                known.join(", ")
            )
        } else {
            return Ok(());
        };
        Err(Mistake::new(place, message))
    }

    fn variable(&mut self, name: &str, place: usize) -> Parsed {
        if let Some(&value) = self.scope.names.get(name) {
            self.scope.used.insert(name.to_owned());
            return Ok(value);
        }
        let message = match name {
            "pi" | "Pi" => return self.add(Node::Pi, place),
            "r" | "x" | "f" => format!(
                "{name} cannot be used here; a lapse depends on r alone, and a setting on no \
                 coordinate"
            ),
            _ if RESERVED.contains(&name) => {
                format!(
                    "{name} stands for the base point or the offset from it; choose another name, \
                     such as {name}p"
                )
            }
            _ => return self.parameter(name, place),
        };
        Err(Mistake::new(place, message))
    }

    /// The parameter with this `name`, which joins the list if it is new.
    fn parameter(&mut self, name: &str, place: usize) -> Parsed {
        let parameters = &mut self.scope.parameters;
        let index = parameters
            .iter()
            .position(|known| known == name)
            .unwrap_or(parameters.len());
        if index == parameters.len() {
            parameters.push(name.to_owned());
        }
        if index >= MOST_PARAMETERS {
            let message = format!(
                "this is past the limit of {MOST_PARAMETERS} parameters; write some as numbers"
            );
            return Err(Mistake::new(place, message));
        }
        self.add(Node::Parameter(index), place)
    }

    /// The mistake of a token that stands where an operator should.
    fn unexpected(&self) -> Mistake {
        let Token { kind, place } = self.next();
        match kind {
            Kind::Sign(')' | ']') => {
                Mistake::new(*place, "this bracket closes none; remove it, or open one")
            }
            Kind::Sign(';') => Mistake::new(
                *place,
                "only a definition such as a = 1 ends in a semicolon; remove it",
            ),
            Kind::Sign('=') => Mistake::new(
                *place,
                "only a single name can be defined, as in a = 1; a*r",
            ),
            _ => Mistake {
                missing: Some('*'),
                ..Mistake::new(*place, "a product needs its sign; put * here")
            },
        }
    }
}
