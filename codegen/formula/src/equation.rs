//! A wave equation: its lapse and its potential.

use crate::error::{FormulaError, Mistake, Part};
use crate::graph::{Graph, Node, NodeId};
use crate::parser::parse;
use crate::scope::Scope;
use crate::tokens::{Kind, Token, tokens};

/// The default lapse f = dr/dx.
const SCHWARZSCHILD: &str = "1 - 2/r";

/// The parameter name that usually means the black hole's mass. The default lapse assumes M = 1.
pub const MASS: &str = "M";

/// How the radius of an equation depends on x.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Geometry {
    /// No lapse was given, so `f = 1 - 2/r` and `x = r + 2 ln(r/2 - 1)`.
    Schwarzschild,
    /// The user gave a lapse f = dr/dx.
    Lapse,
    /// The potential depends on x alone. It is stored as a function of r, with the lapse
    /// f = dr/dx = 1.
    Line,
}

/// A value that the user assigns to a parameter.
#[derive(Clone, Debug)]
pub struct Setting {
    /// The name of the parameter.
    pub name: String,
    /// The value, as a number or a formula that contains neither r nor x.
    pub value: String,
}

/// The wave equation `g_tt = g_xx - U g` with `dr/dx = f`, where the lapse f and the potential U
/// are formulas.
#[derive(Clone, Debug)]
pub struct Equation {
    /// The expression graph that holds both the lapse and the potential.
    pub graph: Graph,
    /// The node of the lapse f.
    pub lapse: NodeId,
    /// The node of the potential U.
    pub potential: NodeId,
    /// The names of the parameters that have no value, in order of first appearance.
    pub parameters: Vec<String>,
    /// The names, out of E and e, that were read as Euler's number. A setting would override that.
    pub optional_parameters: Vec<String>,
    /// Whether the lapse is Schwarzschild's, the user's, or 1.
    pub geometry: Geometry,
    /// The text of the lapse f, on one line.
    pub lapse_text: String,
    /// The text of the potential U, on one line.
    pub potential_text: String,
}

impl Equation {
    /// Parses the lapse and the potential. Definitions in the lapse hold in the potential too.
    ///
    /// The name E or e is Euler's number if it has no value and appears only as the base of powers
    /// whose exponents depend on r or x. In any other use it is an ordinary parameter.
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

    /// Parses a lapse and a potential, and leaves every parameter symbolic, including E and e.
    pub fn parse_symbolic(lapse: Option<&str>, potential: &str) -> Result<Self, FormulaError> {
        Ok(Self::read(lapse, potential, &[], &[])?.0)
    }

    /// Parses the equation with the names in `euler` read as Euler's number. Also returns the
    /// remaining parameters, out of E and e, that could be read that way.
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

    /// Whether the potential U depends on both x and r, so that the integration constant in x(r)
    /// matters.
    pub fn uses_both_coordinates(&self) -> bool {
        self.graph.has_tortoise(self.potential)
    }
}

/// Whether `text` is more likely a misspelt name of a potential than a formula. Parsed as a
/// formula, such a name would silently give a constant potential.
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

/// Parses the value of a setting, and binds the setting's name to it in `scope`.
fn set(scope: &mut Scope, Setting { name, value }: &Setting) -> Result<(), FormulaError> {
    let parsed = tokens(value).and_then(|tokens| parse(&tokens, scope));
    let id = parsed.map_err(|mistake| mistake.within(Part::Setting, value))?;
    if let Some(objection) = scope.assignment_error(name) {
        return Err(Mistake::new(0, objection).within(Part::Setting, name));
    }
    scope.names.insert(name.clone(), id);
    Ok(())
}

/// The text of a parsed formula, with each run of whitespace replaced by one space.
///
/// The grammar allows no quote or backslash, and none of `(*`, `*)`, `/*` and `*/`. So this text
/// cannot open or end a comment in any language.
fn on_one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
