//! The user's description of a wave equation: its potential, its parameters and the zero of x.

use std::fmt;
use std::str::FromStr;

use nullcone_formula::{TestField, looks_like_a_name};

use super::Parsed;
use super::list::List;
use super::number::{self, Exact, Given};

/// A built-in potential.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PotentialName {
    /// The Regge-Wheeler potential, for spin 0, 1 or 2.
    #[default]
    ReggeWheeler,
    /// The Zerilli potential, which has spin 2.
    Zerilli,
    /// Teukolsky's equation, for the spin weight -2, -1, 1 or 2.
    Teukolsky,
    /// The even-parity metric perturbation in the Lorenz gauge.
    LorenzEven,
    /// The odd-parity one.
    LorenzOdd,
}

impl PotentialName {
    /// The names of the potentials that are one equation, and not a system.
    pub const SINGLE_WORDS: &[&str] = Self::WORDS.split_at(3).0;
}

nullcone::named!(
    PotentialName,
    "potential",
    ReggeWheeler = "regge-wheeler",
    Zerilli = "zerilli",
    Teukolsky = "teukolsky",
    LorenzEven = "lorenz-even",
    LorenzOdd = "lorenz-odd"
);

/// A potential, by its name or by its formula.
#[derive(Clone, Debug)]
pub enum PotentialChoice {
    /// A built-in potential.
    Named(PotentialName),
    /// A field whose potential follows from the metric.
    Field(TestField),
    /// A formula for the potential U, which is parsed when the job runs.
    Formula(String),
}

impl Default for PotentialChoice {
    fn default() -> Self {
        Self::Named(PotentialName::default())
    }
}

impl fmt::Display for PotentialChoice {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Named(name) => name.fmt(formatter),
            Self::Field(field) => formatter.write_str(field.name()),
            Self::Formula(text) => formatter.write_str(text),
        }
    }
}

impl FromStr for PotentialChoice {
    type Err = String;

    fn from_str(text: &str) -> Parsed<Self> {
        match text.parse() {
            Ok(name) => Ok(Self::Named(name)),
            _ if let Some(field) = TestField::named(text) => Ok(Self::Field(field)),
            Err(problem) if looks_like_a_name(text) => Err(format!(
                "{problem}, or else scalar, electromagnetic or dirac; if that is a formula, put it in brackets"
            )),
            Err(_) => Ok(Self::Formula(text.to_owned())),
        }
    }
}

/// The values of one parameter of a formula. As text it is `NAME=LIST`.
#[derive(Clone, Debug)]
pub struct Assignment {
    /// The name of the parameter.
    pub name: String,
    /// The parameter's values. More than one value adds an axis to the result.
    pub values: List,
}

impl FromStr for Assignment {
    type Err = String;

    fn from_str(text: &str) -> Parsed<Self> {
        let Some((name, values)) = text.split_once('=') else {
            return Err("write it as NAME=LIST, as in Q=0.8 or Q=0:0.9:0.1".to_owned());
        };
        if values.contains('=') {
            return Err("it sets one parameter; repeat the flag for each".to_owned());
        }
        Ok(Self {
            name: name.trim().to_owned(),
            values: values.parse()?,
        })
    }
}

/// A radius and its tortoise coordinate x, which fix the additive constant in x.
#[derive(Clone, Copy, Debug)]
pub struct Anchor {
    /// The radius r.
    pub radius: Exact,
    /// The tortoise coordinate x at that radius.
    pub x: Exact,
}

impl Anchor {
    /// Parses an anchor (a radius R and its tortoise coordinate X) from two finite numbers, written
    /// `R,X` as text.
    pub fn read(given: Given<'_>) -> Parsed<Self> {
        let [radius, x] = given.split(',')[..] else {
            return Err("it takes two numbers, which are a radius and its x".to_owned());
        };
        Ok(Self {
            radius: number::exact(radius)?,
            x: number::exact(x)?,
        })
    }
}
