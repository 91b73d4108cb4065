//! The names that the formulas of one equation share.

use std::collections::{BTreeMap, BTreeSet};

use crate::function::Function;
use crate::graph::{Graph, NodeId};

/// These stand for the base point and the offset from it in every export.
pub const RESERVED: [&str; 3] = ["r0", "x0", "D"];

/// The nodes and names that have been read so far.
#[derive(Default)]
pub struct Scope {
    pub graph: Graph,
    /// The coordinates, f, and every name that has been set or defined.
    pub names: BTreeMap<String, NodeId>,
    /// Those of them that have been read.
    pub used: BTreeSet<String>,
    /// Every other name, in the order in which they were met.
    pub parameters: Vec<String>,
    /// For each parameter, how often it stood other than as the base of a power that varies.
    pub plain_uses: Vec<usize>,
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
        } else if self.knows(name) {
            Some(format!(
                "{name} was used before this definition; define it first, in the lapse if that \
                 uses it"
            ))
        } else {
            None
        }
    }

    /// Whether a `name` has a value, or has been met as a parameter.
    pub fn knows(&self, name: &str) -> bool {
        self.names.contains_key(name) || self.parameters.iter().any(|known| known == name)
    }

    /// Those of the parameters E and e that stand only as in `E^(-a/r)`.
    pub fn exponential_bases(&self) -> Vec<String> {
        let uses = self.parameters.iter().zip(&self.plain_uses);
        uses.filter(|&(name, &plain)| plain == 0 && (name == "E" || name == "e"))
            .map(|(name, _)| name.clone())
            .collect()
    }
}
