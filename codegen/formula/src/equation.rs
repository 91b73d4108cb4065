//! A wave equation: its lapse and its potential.

use crate::error::{FormulaError, Mistake, Part};
use crate::graph::{Graph, Node, NodeId};
use crate::parser::parse;
use crate::scope::Scope;
use crate::tokens::{Kind, Token, tokens};

/// The lapse unless one is given.
const SCHWARZSCHILD: &str = "1 - 2/r";

/// The parameter that is most likely the mass of the black hole, which the default lapse fixes at 1.
pub const MASS: &str = "M";

/// How the radius of an equation depends on x.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Geometry {
    /// No lapse was given, so it is `1 - 2/r`, with `x = r + 2 ln(r/2 - 1)`.
    Schwarzschild,
    /// A lapse was given.
    Lapse,
    /// The potential is in x alone. It is held as one in r, with a lapse of 1.
    Line,
}

/// A value for a name.
#[derive(Clone, Debug)]
pub struct Setting {
    /// The name.
    pub name: String,
    /// A number, or a formula with no coordinate.
    pub value: String,
}

/// `g_tt = g_xx - U g` with `dr/dx = f`, where f and U are formulas.
#[derive(Clone, Debug)]
pub struct Equation {
    /// The nodes of both.
    pub graph: Graph,
    /// f.
    pub lapse: NodeId,
    /// U.
    pub potential: NodeId,
    /// The names that have no value, in the order in which they first appear.
    pub parameters: Vec<String>,
    /// Those of E and e that were read as Euler's number. A setting would give them its value.
    pub optional_parameters: Vec<String>,
    /// What kind of lapse it has.
    pub geometry: Geometry,
    /// The text of f, on one line.
    pub lapse_text: String,
    /// The text of U, on one line.
    pub potential_text: String,
}

impl Equation {
    /// Reads the two formulas. Definitions in the lapse hold in the potential too.
    ///
    /// E or e is Euler's number if it has no value, and stands only as the base of powers that
    /// depend on r or x. Otherwise it is a name like any other.
    pub fn parse(
        lapse: Option<&str>,
        potential: &str,
        settings: &[Setting],
    ) -> Result<Self, FormulaError> {
        match Self::read(lapse, potential, settings, &[])? {
            (equation, bases) if bases.is_empty() => Ok(equation),
            (_, bases) => Ok(Self::read(lapse, potential, settings, &bases)?.0),
        }
    }

    /// Reads two formulas whose every parameter will be given a value later, E and e too.
    pub fn parse_symbolic(lapse: Option<&str>, potential: &str) -> Result<Self, FormulaError> {
        Ok(Self::read(lapse, potential, &[], &[])?.0)
    }

    /// The equation in which the names `euler` are Euler's number, and the parameters that could be.
    fn read(
        lapse: Option<&str>,
        potential: &str,
        settings: &[Setting],
        euler: &[String],
    ) -> Result<(Self, Vec<String>), FormulaError> {
        let in_potential = |mistake: Mistake| mistake.within(Part::Potential, potential);
        let potential_tokens = tokens(potential).map_err(in_potential)?;
        let (geometry, lapse_text) = match lapse {
            Some(text) => (Geometry::Lapse, text),
            None if is_in_x_alone(&potential_tokens) => (Geometry::Line, "1"),
            None => (Geometry::Schwarzschild, SCHWARZSCHILD),
        };
        let in_lapse = |mistake: Mistake| mistake.within(Part::Lapse, lapse_text);

        let mut scope = Scope::default();
        for name in euler {
            let id = scope.graph.euler_number();
            let id = id.map_err(|message| in_lapse(Mistake::new(0, message)))?;
            scope.names.insert(name.clone(), id);
        }
        for setting in settings {
            set(&mut scope, setting)?;
        }
        name_coordinate(&mut scope, "r", Node::Radius).map_err(in_lapse)?;
        let lapse = tokens(lapse_text)
            .and_then(|tokens| parse(&tokens, &mut scope))
            .map_err(in_lapse)?;
        if scope.graph.integer(lapse).is_some_and(|value| value <= 0) {
            return Err(in_lapse(Mistake::new(
                0,
                "f must be positive somewhere; it is dr/dx",
            )));
        }
        scope.names.insert("f".to_owned(), lapse);
        let x = if geometry == Geometry::Line {
            Node::Radius
        } else {
            Node::Tortoise
        };
        name_coordinate(&mut scope, "x", x).map_err(in_potential)?;
        let potential_node = parse(&potential_tokens, &mut scope).map_err(in_potential)?;

        if let Some(unused) = settings
            .iter()
            .find(|setting| !scope.used.contains(&setting.name))
        {
            let message = "the formulas have no such name; check its spelling, or leave it out";
            return Err(Mistake::new(0, message).within(Part::Setting, &unused.name));
        }
        let bases = scope.exponential_bases();
        let equation = Self {
            graph: scope.graph,
            lapse,
            potential: potential_node,
            parameters: scope.parameters,
            optional_parameters: euler.to_vec(),
            geometry,
            lapse_text: on_one_line(lapse_text),
            potential_text: on_one_line(potential),
        };
        Ok((equation, bases))
    }

    /// Whether U depends on x as well as on r. The constant in x then matters.
    pub fn uses_both_coordinates(&self) -> bool {
        self.graph.has_tortoise(self.potential)
    }
}

/// Whether a `text` is more likely a misspelt name of a potential than a formula. As a formula it
/// would be read as a constant.
pub fn looks_like_a_name(text: &str) -> bool {
    let has_only_words = text
        .chars()
        .all(|c| c.is_ascii_alphabetic() || "-_ ".contains(c));
    has_only_words
        && !text
            .split(['-', ' '])
            .any(|word| ["r", "x", "f"].contains(&word))
}

fn is_in_x_alone(tokens: &[Token]) -> bool {
    let has = |wanted: &str| {
        tokens
            .iter()
            .any(|token| matches!(&token.kind, Kind::Name(name) if name == wanted))
    };
    has("x") && !has("r") && !has("f")
}

fn name_coordinate(scope: &mut Scope, name: &str, node: Node) -> Result<(), Mistake> {
    let id = scope
        .graph
        .add(node)
        .map_err(|message| Mistake::new(0, message))?;
    scope.names.insert(name.to_owned(), id);
    Ok(())
}

/// Gives the name of a setting its value in a `scope`.
fn set(scope: &mut Scope, Setting { name, value }: &Setting) -> Result<(), FormulaError> {
    let parsed = tokens(value).and_then(|tokens| parse(&tokens, scope));
    let id = parsed.map_err(|mistake| mistake.within(Part::Setting, value))?;
    if let Some(objection) = scope.objection_to(name) {
        return Err(Mistake::new(0, objection).within(Part::Setting, name));
    }
    scope.names.insert(name.clone(), id);
    Ok(())
}

/// A formula that has been read, with single spaces.
///
/// The grammar allows no quote or backslash, and none of `(*`, `*)`, `/*` and `*/`. So this text
/// cannot open or end a comment in any language.
fn on_one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
