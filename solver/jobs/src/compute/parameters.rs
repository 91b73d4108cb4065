//! The values of a formula's parameters, and every combination of them.

use serde_json::{Map, Value};

use crate::failure::{Result, refuse};
use crate::input::equation::Assignment;
use crate::session::Session;

/// The bytes of one combination, most of which are its map between r and x.
const COMBINATION_BYTES: f64 = 5e5;

/// One parameter, with each of its values.
pub struct Parameter {
    pub name: String,
    pub values: Vec<f64>,
}

/// The parameters in the order in which they were set. The last one varies fastest.
#[derive(Default)]
pub struct Parameters(Vec<Parameter>);

impl Parameters {
    /// Expands some `assignments`, unless they have too many combinations.
    pub fn new(session: &Session, assignments: &[Assignment]) -> Result<Self> {
        let count: f64 = assignments.iter().map(|each| each.values.count()).product();
        session.limits().holding(COMBINATION_BYTES * count)?;
        let mut parameters = Vec::new();
        for Assignment { name, values } in assignments {
            if name == "l" {
                refuse!("l is the multipole number, so it is given by `l` and not by `set`");
            }
            parameters.push(Parameter {
                name: name.clone(),
                values: session.values("`set`", values)?,
            });
        }
        Ok(Self(parameters))
    }

    /// Returns the number of combinations.
    pub fn count(&self) -> usize {
        self.0
            .iter()
            .map(|parameter| parameter.values.len())
            .product()
    }

    /// Returns each name with its value in the combination with this `index`.
    pub fn combination(&self, mut index: usize) -> Vec<(&str, f64)> {
        let mut combination = Vec::new();
        for Parameter { name, values } in self.0.iter().rev() {
            combination.push((name.as_str(), values[index % values.len()]));
            index /= values.len();
        }
        combination.reverse();
        combination
    }

    /// Returns those that have several values. Each is a column of a result.
    pub fn varied(&self) -> impl Iterator<Item = &Parameter> {
        self.0.iter().filter(|parameter| parameter.values.len() > 1)
    }

    /// Returns the part of a combination that tells it from the others.
    pub fn varied_in(&self, index: usize) -> Vec<(&str, f64)> {
        let mut combination = self.combination(index);
        combination.retain(|(name, _)| self.varied().any(|varied| varied.name == *name));
        combination
    }

    /// Returns the values of those that have only one, for a file to record.
    pub fn fixed(&self) -> Map<String, Value> {
        let mut fixed = Map::new();
        for Parameter { name, values } in &self.0 {
            if let [only] = values[..] {
                fixed.insert(name.clone(), only.into());
            }
        }
        fixed
    }
}
