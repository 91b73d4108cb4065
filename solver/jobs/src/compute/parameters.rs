//! The values of a formula's parameters, and every combination of them.

use serde_json::{Map, Value};

use crate::failure::{Result, refuse};
use crate::input::equation::Assignment;
use crate::input::points::{FIXED_ELSEWHERE, column_name};
use crate::session::Session;

/// The bytes of one combination, most of which are its map between r and x.
const COMBINATION_BYTES: f64 = 5e5;
/// The columns of a table of modes, which may be given back as a table of points.
const RESULT_NAMES: [&str; 4] = ["t", "r", "x", "g"];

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

    /// Returns each name as a table of points would match it, with its values. Names that such a
    /// table uses for something else are left out.
    pub fn as_columns(&self) -> Vec<(String, &[f64])> {
        let mut columns = Vec::new();
        for Parameter { name, values } in &self.0 {
            let name = column_name(name);
            let is_taken = FIXED_ELSEWHERE.contains(&name.as_str())
                || RESULT_NAMES.contains(&name.as_str())
                || name.starts_with("g_");
            let alike = self
                .0
                .iter()
                .filter(|other| column_name(&other.name) == name);
            if !is_taken && alike.count() == 1 {
                columns.push((name, &values[..]));
            }
        }
        columns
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
