//! Stage 2: turns derived numbers into language-independent formulas and routines.

pub mod checked;
pub mod equation;
pub mod error_function;
pub mod expression;
pub mod hadamard;
pub mod march;
mod midpoint;
pub mod notes;
pub mod program;
pub mod range;
pub mod real;
pub mod recurrence;
mod rounding;
pub mod routine;
pub mod series;
pub mod stencil;
pub mod system;
pub mod taylor;
pub mod unused;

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
    /// The names of the parameters, which no abbreviation may take.
    pub reserved: Vec<String>,
}

impl Sheet {
    /// Defines an abbreviation for `value`, and returns its symbol.
    pub fn define(&mut self, name: impl Into<String>, value: Expr) -> Expr {
        let mut name = name.into();
        while self.reserved.contains(&name) {
            name.push('a');
        }
        self.definitions.push(Formula {
            name: name.clone(),
            value,
        });
        Expr::Symbol(name)
    }

    /// Adds a named result to the sheet.
    pub fn add_result(&mut self, name: String, value: Expr) {
        self.results.push(Formula { name, value });
    }

    /// The definitions that the results depend on, in order.
    pub fn needed(&self) -> Vec<&Formula> {
        self.needed_by(self.results.iter().map(|result| &result.value))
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
