//! One real wave equation, and the reading of the formulas of any system of them.

use crate::complex::split;
use crate::error::{FormulaError, Mistake, Part};
use crate::graph::{Graph, Node, NodeId};
use crate::parser::{Written, parse, parse_single};
use crate::scope::{IMAGINARY_UNIT, Scope};
use crate::system::{Matrix, Parsed, System, Texts, entries};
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
    /// The names E and e if they were read as Euler's number, and I if it was read as the imaginary
    /// unit. A setting would override that.
    pub optional_parameters: Vec<String>,
    /// Whether the lapse is Schwarzschild's, the user's, or 1.
    pub geometry: Geometry,
    /// The text of the lapse f, on one line.
    pub lapse_text: String,
    /// The text of the potential U, on one line.
    pub potential_text: String,
}

impl Equation {
    /// Parses the lapse and the potential of one real equation. See [`System::parse`].
    pub fn parse(
        lapse: Option<&str>,
        potential: &str,
        settings: &[Setting],
    ) -> Result<Self, FormulaError> {
        let texts = Texts {
            lapse,
            potential,
            ..Texts::default()
        };
        let system = System::parse(texts, settings)?;
        if system.is_real_scalar() {
            return Ok(system.first);
        }
        let message = "a matrix or the imaginary unit I cannot be used here; give one real formula";
        Err(Mistake::new(0, message).within(Part::Potential, potential))
    }

    /// Whether the potential U depends on both x and r, so that the integration constant in x(r)
    /// matters.
    pub fn uses_both_coordinates(&self) -> bool {
        self.graph.has_tortoise(self.potential)
    }
}

impl System {
    /// Parses the formulas of a system. A definition in the lapse holds in every formula, and any
    /// other only in its own.
    ///
    /// The name E or e is Euler's number if it has no value and appears only as the base of powers
    /// whose exponents depend on r or x. In any other use it is an ordinary parameter.
    pub fn parse(texts: Texts, settings: &[Setting]) -> Result<Self, FormulaError> {
        match Self::read(texts, settings, &[])? {
            (system, bases) if bases.is_empty() => Ok(system),
            (_, bases) => Ok(Self::read(texts, settings, &bases)?.0),
        }
    }

    /// Parses the formulas of a system, and leaves every parameter symbolic, including E and e.
    pub fn parse_symbolic(texts: Texts) -> Result<Self, FormulaError> {
        Ok(Self::read(texts, &[], &[])?.0)
    }

    /// Parses the system with the names in `euler` read as Euler's number. Also returns the
    /// remaining parameters, out of E and e, that could be read that way.
    fn read(
        texts: Texts,
        settings: &[Setting],
        euler: &[String],
    ) -> Result<(Self, Vec<String>), FormulaError> {
        let mut given = Vec::new();
        for (matrix, text) in [
            (Matrix::Potential, Some(texts.potential)),
            (Matrix::Damping, texts.damping),
            (Matrix::Drift, texts.drift),
        ] {
            if let Some(text) = text {
                let tokens = tokens(text).map_err(|mistake| mistake.within(matrix.part(), text))?;
                given.push((matrix, text, tokens));
            }
        }
        let (geometry, lapse_text) = match texts.lapse {
            Some(text) => (Geometry::Lapse, text),
            None if is_in_x_alone(given.iter().flat_map(|(_, _, tokens)| tokens)) => {
                (Geometry::Line, "1")
            }
            None => (Geometry::Schwarzschild, SCHWARZSCHILD),
        };

        let mut scope = Scope::default();
        let in_lapse = |mistake: Mistake| mistake.within(Part::Lapse, lapse_text);
        for name in euler {
            let id = scope.graph.euler_number();
            let id = id.map_err(|message| in_lapse(Mistake::new(0, message)))?;
            scope.names.insert(name.clone(), id);
        }
        for setting in settings {
            set(&mut scope, setting)?;
        }
        let lapse = read_lapse(&mut scope, lapse_text, geometry).map_err(in_lapse)?;

        let (shared_names, mut formulas) = (scope.names.clone(), Vec::new());
        for (matrix, text, tokens) in given {
            let written = parse(&tokens, &mut scope);
            let written = written.map_err(|mistake| mistake.within(matrix.part(), text))?;
            formulas.push(Parsed {
                matrix,
                text,
                written,
            });
            scope.names.clone_from(&shared_names);
        }
        let (size, entries) = entries(&mut scope.graph, &formulas)?;

        if let Some(unused) = settings
            .iter()
            .find(|setting| !scope.used.contains(&setting.name))
        {
            let message = "the formulas have no such name; check its spelling, or leave it out";
            return Err(Mistake::new(0, message).within(Part::Setting, &unused.name));
        }
        let bases = scope.exponential_bases();
        let mut optional_parameters = euler.to_vec();
        optional_parameters.extend(scope.has_imaginary_unit.then(|| IMAGINARY_UNIT.to_owned()));
        let system = Self {
            first: Equation {
                graph: scope.graph,
                lapse,
                potential: entries[0].node,
                parameters: scope.parameters,
                optional_parameters,
                geometry,
                lapse_text: on_one_line(lapse_text),
                potential_text: on_one_line(texts.potential),
            },
            size,
            entries,
            has_matrices: formulas.len() > 1 || matches!(formulas[0].written, Written::Rows(_)),
            damping_text: texts.damping.map(on_one_line),
            drift_text: texts.drift.map(on_one_line),
        };
        Ok((system, bases))
    }
}

/// Parses the lapse from its `text`, and names it and the coordinates in a `scope`.
///
/// A lapse is real, so an `I` in it is an ordinary parameter.
fn read_lapse(scope: &mut Scope, text: &str, geometry: Geometry) -> Result<NodeId, Mistake> {
    name_coordinate(scope, "r", Node::Radius)?;
    scope.is_real = true;
    let lapse = parse_single(&tokens(text)?, scope)?;
    scope.is_real = false;
    let parts = split(&mut scope.graph, lapse).map_err(|message| Mistake::new(0, message))?;
    if scope.graph.integer(parts.imaginary) != Some(0) {
        return Err(Mistake::new(
            0,
            "f must be real; give its parameters real values",
        ));
    }
    if scope
        .graph
        .integer(parts.real)
        .is_some_and(|value| value <= 0)
    {
        return Err(Mistake::new(0, "f must be positive somewhere; it is dr/dx"));
    }
    scope.names.insert("f".to_owned(), parts.real);
    let x = match geometry {
        Geometry::Line => Node::Radius,
        _ => Node::Tortoise,
    };
    name_coordinate(scope, "x", x)?;
    Ok(parts.real)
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

fn is_in_x_alone<'a>(tokens: impl Iterator<Item = &'a Token> + Clone) -> bool {
    let has = |wanted: &str| {
        tokens
            .clone()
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
    let parsed = tokens(value).and_then(|tokens| parse_single(&tokens, scope));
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
