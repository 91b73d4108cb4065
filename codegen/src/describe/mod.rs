//! Stage 2: from derived numbers to formulas and routines that belong to no language.

pub mod expression;
pub mod hadamard;
pub mod routine;
pub mod series;
pub mod stencil;

use expression::Expr;

/// A named formula.
#[derive(Clone, Debug)]
pub struct Formula {
    pub name: String,
    pub value: Expr,
}

/// Formulas, with the abbreviations that they use. A definition uses only earlier ones.
#[derive(Debug, Default)]
pub struct Sheet {
    pub definitions: Vec<Formula>,
    pub results: Vec<Formula>,
}

impl Sheet {
    /// Adds an abbreviation, and returns its symbol.
    pub fn define(&mut self, name: impl Into<String>, value: Expr) -> Expr {
        let name = name.into();
        self.definitions.push(Formula {
            name: name.clone(),
            value,
        });
        Expr::Symbol(name)
    }

    /// The definitions that `values` depend on, in order.
    pub fn needed_by<'a>(&self, values: impl IntoIterator<Item = &'a Expr>) -> Vec<&Formula> {
        let mut used = std::collections::BTreeSet::new();
        values
            .into_iter()
            .for_each(|value| value.symbols(&mut used));
        let mut needed = Vec::new();
        for definition in self.definitions.iter().rev() {
            if used.contains(&definition.name) {
                definition.value.symbols(&mut used);
                needed.push(definition);
            }
        }
        needed.reverse();
        needed
    }
}
