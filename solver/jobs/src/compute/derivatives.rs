//! The derivatives of the mode g that a request asks for, and the columns that they give.

use nullcone::Derivative;
use serde_json::{Value, json};

/// The requested derivatives of the mode g, without duplicates, in the order of the request.
pub struct Derivatives(Vec<Derivative>);

impl Derivatives {
    pub fn new(wanted: &[Derivative]) -> Self {
        let mut distinct = Vec::new();
        for &derivative in wanted {
            if !distinct.contains(&derivative) {
                distinct.push(derivative);
            }
        }
        Self(distinct)
    }

    pub fn list(&self) -> &[Derivative] {
        &self.0
    }

    /// Returns the number of columns: one for the mode g, and one for each derivative.
    pub fn columns(&self) -> usize {
        1 + self.0.len()
    }

    /// Returns names for the mode g and then each derivative. The `stem` "g" gives "g", "g_t" and
    /// so on.
    pub fn column_names(&self, stem: &str) -> Vec<String> {
        let mut names = vec![stem.to_owned()];
        for derivative in &self.0 {
            names.push(format!("{stem}_{derivative}"));
        }
        names
    }

    /// Returns the derivatives' names for a file's metadata, or null if there are none.
    pub fn record(&self) -> Value {
        let names = Vec::from_iter(self.0.iter().map(Derivative::to_string));
        json!((!names.is_empty()).then_some(names))
    }
}
