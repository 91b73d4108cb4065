//! The values of a formula's parameters, and every combination of them.

use nullcone::DoubleDouble;
use serde_json::{Map, Value};

use crate::failure::{Result, refuse};
use crate::input::equation::Assignment;
use crate::input::number::Exact;
use crate::input::points::{FIXED_ELSEWHERE, column_name};
use crate::session::Session;

/// The bytes of one combination of parameters, mostly for its map between r and x.
const COMBINATION_BYTES: f64 = 5e5;
/// The column names of a table of modes, which a user may pass back as an input table of points.
const RESULT_NAMES: [&str; 4] = ["t", "r", "x", "g"];

/// One parameter of a formula, with its list of values.
pub struct Parameter {
    pub name: String,
    pub values: Vec<f64>,
    /// The same values to 32 digits.
    pub precise: Vec<DoubleDouble>,
}

/// The parameters in the order in which they were set. The last one varies fastest.
#[derive(Default)]
pub struct Parameters(Vec<Parameter>);

impl Parameters {
    /// Expands the `assignments` into values, or refuses them if the combinations need too much
    /// memory.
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
                precise: values.precise_values(session.limits())?,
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

    /// Returns the name and value of each parameter in the combination with this `index`.
    pub fn combination(&self, index: usize) -> Vec<(&str, DoubleDouble)> {
        self.chosen(index, |parameter| &parameter.precise)
    }

    /// Returns each parameter's name, and that one of its `values` which is in the combination with
    /// this `index`.
    fn chosen<T: Copy>(&self, mut index: usize, values: fn(&Parameter) -> &[T]) -> Vec<(&str, T)> {
        let mut combination = Vec::new();
        for parameter in self.0.iter().rev() {
            let values = values(parameter);
            combination.push((parameter.name.as_str(), values[index % values.len()]));
            index /= values.len();
        }
        combination.reverse();
        combination
    }

    /// Returns each parameter's values under its column name in an input table of points. A name
    /// that is ambiguous, or that such a table uses for something else, is left out.
    pub fn as_columns(&self) -> Vec<(String, &[f64])> {
        let mut columns = Vec::new();
        for Parameter { name, values, .. } in &self.0 {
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

    /// Returns the parameters that have several values. Each becomes a column of the result.
    pub fn varied(&self) -> impl Iterator<Item = &Parameter> {
        self.0.iter().filter(|parameter| parameter.values.len() > 1)
    }

    /// Returns the names and values of the varied parameters in the combination with this `index`.
    pub fn varied_in(&self, index: usize) -> Vec<(&str, f64)> {
        let mut combination = self.chosen(index, |parameter| &parameter.values);
        combination.retain(|(name, _)| self.varied().any(|varied| varied.name == *name));
        combination
    }

    /// Returns the parameters that have only one value, for a file's metadata.
    pub fn fixed(&self, is_precise: bool) -> Map<String, Value> {
        let mut fixed = Map::new();
        for Parameter {
            name,
            values,
            precise,
        } in &self.0
        {
            if let [value] = values[..] {
                fixed.insert(
                    name.clone(),
                    recorded(
                        Exact {
                            value,
                            precise: precise[0],
                        },
                        is_precise,
                    ),
                );
            }
        }
        fixed
    }
}

/// Returns a `number` for a file's metadata. If the run `is_precise`, a number that its double does
/// not stand for is text of 32 digits.
pub fn recorded(number: Exact, is_precise: bool) -> Value {
    match is_precise && !number.precise.is_short_decimal() {
        true => number.precise.to_string().into(),
        false => number.value.into(),
    }
}
