//! The grammar of a formula.
//!
//! ```text
//! formula = (name "=" sum ";")* (matrix | sum)
//! matrix  = "[" row ("," row)* "]"
//! row     = "[" sum ("," sum)* "]"
//! sum     = product (("+" | "-") product)*
//! product = signed (("*" | "/") signed)*
//! signed  = ("+" | "-") signed | power            so -2^2 is -4
//! power   = atom ("^" signed)?                    so 2^3^2 is 512
//! atom    = number | name | function bracket | "pow(" sum "," sum ")" | bracket
//! bracket = "(" sum ")" | "[" sum "]"
//! ```

mod matrix;

use self::matrix::MATRIX_IN_ARITHMETIC;
use crate::derivative::derivative;
use crate::error::Mistake;
use crate::function::Function;
use crate::graph::{Node, NodeId};
use crate::hints::missing_operator;
use crate::scope::{IMAGINARY_UNIT, RESERVED, Scope};
use crate::tokens::{Kind, Token, fortran_or_product};

/// The maximum nesting depth of brackets, unary signs and powers in a formula.
const DEEPEST_NESTING: usize = 64;
/// The maximum number of parameters in an equation.
const MOST_PARAMETERS: usize = 64;
/// The names of `a^b` as a function, in C, NumPy and Mathematica.
const POWER: [&str; 3] = ["pow", "power", "Power"];
/// Functions that users may try, but that are rejected because they are not analytic.
const NOT_ANALYTIC: [&str; 8] = ["abs", "Abs", "min", "Min", "max", "Max", "sign", "Sign"];

type ParseResult = Result<NodeId, Mistake>;

/// What a formula holds after its definitions.
pub enum Written {
    Single(NodeId),
    /// The rows of a square matrix.
    Rows(Vec<Vec<NodeId>>),
}

/// Reads a whole formula that is not a matrix into a `scope`.
pub fn parse_single(tokens: &[Token], scope: &mut Scope) -> ParseResult {
    match parse(tokens, scope)? {
        Written::Single(id) => Ok(id),
        Written::Rows(rows) if rows.len() == 1 => Ok(rows[0][0]),
        Written::Rows(_) => Err(Mistake::new(0, "this cannot be a matrix; give one formula")),
    }
}

/// Reads a whole formula into a `scope`.
pub fn parse(tokens: &[Token], scope: &mut Scope) -> Result<Written, Mistake> {
    let mut parser = Parser {
        all: tokens,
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
    let formula = match parser.matrix_ahead() {
        Some(_) => Written::Rows(parser.matrix()?),
        None => Written::Single(parser.sum()?),
    };
    if parser.next().kind != Kind::End {
        return Err(parser.unexpected());
    }
    Ok(formula)
}

struct Parser<'a> {
    /// Every token of the formula.
    all: &'a [Token],
    /// The tokens still to be read. The final `End` token is never consumed.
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

    /// Consumes the next token if it is one of the characters in `signs`.
    fn take_sign(&mut self, signs: &str) -> Option<char> {
        match self.next().kind {
            Kind::Sign(sign) if signs.contains(sign) => {
                self.advance();
                Some(sign)
            }
            _ => None,
        }
    }

    fn add(&mut self, node: Node, place: usize) -> ParseResult {
        self.scope
            .graph
            .add(node)
            .map_err(|message| Mistake::new(place, message))
    }

    fn definition(&mut self, name: &str, place: usize) -> Result<(), Mistake> {
        self.advance();
        self.advance();
        let value = self.sum()?;
        if let Some(objection) = self.scope.assignment_error(name) {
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

    fn sum(&mut self) -> ParseResult {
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

    fn product(&mut self) -> ParseResult {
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

    /// Parses a factor with any unary signs. All recursion passes here, so the depth is checked
    /// here.
    fn signed(&mut self) -> ParseResult {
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

    fn power(&mut self) -> ParseResult {
        let first = self.next();
        let base = self.atom()?;
        let place = self.next().place;
        if self.take_sign("^").is_none() {
            return Ok(base);
        }
        let exponent = self.signed()?;
        if let (Kind::Name(name), &Node::Parameter(index)) =
            (&first.kind, self.scope.graph.node(base))
            && self.scope.parameters[index] == *name
            && self.scope.graph.varies(exponent)
        {
            self.scope.plain_uses[index] -= 1;
        }
        self.add(Node::Power(base, exponent), place)
    }

    fn atom(&mut self) -> ParseResult {
        let Token { kind, place } = self.next();
        match kind {
            Kind::FortranNumber { name, .. } if self.scope.knows(name) || self.count(name) > 0 => {
                Err(Mistake::new(*place, fortran_or_product(name)))
            }
            Kind::Number(number) | Kind::FortranNumber { value: number, .. } => {
                self.advance();
                self.add(number.clone(), *place)
            }
            Kind::Name(name) => {
                self.advance();
                self.named(name, *place)
            }
            Kind::Member(name) => {
                self.advance();
                self.member(name, *place)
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

    /// The number of occurrences of `name` in the formula.
    fn count(&self, name: &str) -> usize {
        let is_it = |token: &&Token| matches!(&token.kind, Kind::Name(own) if own == name);
        self.all.iter().filter(is_it).count()
    }

    fn is_at_bracket(&self) -> bool {
        matches!(self.next().kind, Kind::Sign('(' | '['))
    }

    /// Consumes an opening bracket, and returns the matching closing bracket.
    fn open(&mut self) -> char {
        if self.take_sign("([") == Some('[') {
            ']'
        } else {
            ')'
        }
    }

    /// Consumes a closing bracket. If it is missing, the error offers no corrected formula, since
    /// the bracket may have been meant to close earlier.
    fn close(&mut self, closing: char) -> Result<(), Mistake> {
        match self.next().kind {
            Kind::Sign(sign) if sign == closing => {
                self.advance();
                Ok(())
            }
            Kind::End | Kind::Sign(')' | ']' | ';') => Err(Mistake::new(
                self.next().place,
                format!("a bracket is still open; close it with {closing}, here or earlier"),
            )),
            _ => Err(self.unexpected()),
        }
    }

    fn bracket(&mut self) -> ParseResult {
        if self.next().kind == Kind::Sign('[') && self.matrix_ahead() == Some(true) {
            return Err(Mistake::new(self.next().place, MATRIX_IN_ARITHMETIC));
        }
        let closing = self.open();
        let inner = self.sum()?;
        self.close(closing)?;
        Ok(inner)
    }

    /// Parses the two arguments of `pow`.
    fn power_call(&mut self, place: usize) -> ParseResult {
        let closing = self.open();
        let base = self.sum()?;
        if self.take_sign(",").is_none() {
            self.close(closing)?;
            let message = "a power needs a base and an exponent, as in pow(r, 3) or r^3";
            return Err(Mistake::new(place, message));
        }
        let exponent = self.sum()?;
        self.close(closing)?;
        self.add(Node::Power(base, exponent), place)
    }

    /// Parses a name that had a Python module prefix, such as `np.pi`. It is never a parameter.
    fn member(&mut self, name: &str, place: usize) -> ParseResult {
        let is_call = POWER.contains(&name) || NOT_ANALYTIC.contains(&name);
        match name {
            "pi" => self.add(Node::Pi, place),
            "e" | "E" => (self.scope.graph.euler_number()).map_err(|why| Mistake::new(place, why)),
            _ if Function::named(name).is_some() || (is_call && self.is_at_bracket()) => {
                self.named(name, place)
            }
            _ => Err(Mistake::new(
                place,
                format!(
                    "{name} is not known here; write it through numbers, pi, {}",
                    function_names()
                ),
            )),
        }
    }

    /// Parses a variable, or a function call with its argument, once its `name` has been consumed.
    fn named(&mut self, name: &str, place: usize) -> ParseResult {
        if POWER.contains(&name) && self.is_at_bracket() {
            return self.power_call(place);
        }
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

    /// Rejects `name(...)` where the user clearly meant a function call, and not a product.
    fn refuse_call(&self, name: &str, place: usize) -> Result<(), Mistake> {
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
        } else if name == "D" {
            "write a derivative in r as diff(f)".to_owned()
        } else if !self.scope.knows(name) && name.len() > 2 {
            format!(
                "{name} is not a function; write it through {}, or if it is a parameter put * \
                 before the bracket",
                function_names()
            )
        } else {
            return Ok(());
        };
        Err(Mistake::new(place, message))
    }

    fn variable(&mut self, name: &str, place: usize) -> ParseResult {
        if let Some(&value) = self.scope.names.get(name) {
            self.scope.used.insert(name.to_owned());
            return Ok(value);
        }
        let message = match name {
            "pi" | "Pi" => return self.add(Node::Pi, place),
            IMAGINARY_UNIT if !self.scope.is_real && !self.scope.knows(name) => {
                self.scope.has_imaginary_unit = true;
                return self.add(Node::ImaginaryUnit, place);
            }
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

    /// The node of the parameter `name`. A new name is appended to the list of parameters.
    fn parameter(&mut self, name: &str, place: usize) -> ParseResult {
        let parameters = &mut self.scope.parameters;
        let index = parameters
            .iter()
            .position(|known| known == name)
            .unwrap_or(parameters.len());
        if index == parameters.len() {
            parameters.push(name.to_owned());
            self.scope.plain_uses.push(0);
        }
        self.scope.plain_uses[index] += 1;
        if index >= MOST_PARAMETERS {
            let message = format!(
                "this is past the limit of {MOST_PARAMETERS} parameters; write some as numbers"
            );
            return Err(Mistake::new(place, message));
        }
        self.add(Node::Parameter(index), place)
    }

    /// The error for a token that stands where an operator was expected.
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
            Kind::Sign(',') => Mistake::new(
                *place,
                "only pow takes two arguments, and diff is always in r; write decimals with a point",
            ),
            _ => {
                // A name before a bracket may be meant as a function if it is defined in terms of r
                // or x, or if it is undefined and occurs only once.
                let is_factor = |name: &str| match self.scope.names.get(name) {
                    Some(&id) => ["r", "x"].contains(&name) || !self.scope.graph.varies(id),
                    None => self.count(name) > 1,
                };
                missing_operator(self.all, self.all.len() - self.tokens.len(), is_factor)
            }
        }
    }
}

fn function_names() -> String {
    let names: Vec<&str> = Function::ALL.into_iter().map(Function::name).collect();
    names.join(", ") + " and diff"
}
