//! The names that the formulas of one equation share.

use std::collections::{BTreeMap, BTreeSet};

use crate::function::Function;
use crate::graph::{Graph, NodeId};

/// Names that exports use for the base point (r0, x0) and the offset D = x - x0.
pub const RESERVED: [&str; 3] = ["r0", "x0", "D"];

/// The name of the imaginary unit, unless it is set or defined.
pub const IMAGINARY_UNIT: &str = "I";

/// The expression graph and the symbol table of the formulas parsed so far.
#[derive(Default)]
pub struct Scope {
    pub graph: Graph,
    /// The coordinates, the lapse f, and every name that has been set or defined.
    pub names: BTreeMap<String, NodeId>,
    /// The keys of `names` that a formula has referred to.
    pub used: BTreeSet<String>,
    /// The names that have no value, in order of first appearance.
    pub parameters: Vec<String>,
    /// For each parameter, the number of its uses other than as the base of a non-constant
    /// exponent.
    pub plain_uses: Vec<usize>,
    /// Whether a formula has used `I` as the imaginary unit.
    pub has_imaginary_unit: bool,
    /// Whether the formula being parsed must be real, so that `I` is a parameter in it.
    pub is_real: bool,
}

impl Scope {
    /// The error message if `name` cannot be assigned a value.
    pub fn assignment_error(&self, name: &str) -> Option<String> {
        let is_built_in =
            ["r", "x", "f", "pi", "Pi", "diff"].contains(&name) || Function::named(name).is_some();
        if is_built_in || RESERVED.contains(&name) {
            Some(format!("{name} already has a meaning; choose another name"))
        } else if self.names.contains_key(name) {
            Some(format!("{name} has a value already; give it only one"))
        } else if self.knows(name) || (name == IMAGINARY_UNIT && self.has_imaginary_unit) {
            Some(format!(
                "{name} was used before this definition; define it first, in the lapse if that \
                 uses it"
            ))
        } else {
            None
        }
    }

    /// Whether `name` has a value, or has already appeared as a parameter.
    pub fn knows(&self, name: &str) -> bool {
        self.names.contains_key(name) || self.parameters.iter().any(|known| known == name)
    }

    /// The parameters, out of E and e, that appear only as the base of an exponential like
    /// `E^(-a/r)`.
    pub fn exponential_bases(&self) -> Vec<String> {
        let uses = self.parameters.iter().zip(&self.plain_uses);
        uses.filter(|&(name, &plain)| plain == 0 && (name == "E" || name == "e"))
            .map(|(name, _)| name.clone())
            .collect()
    }
}
