//! A result: arrays on named axes, which can also be read as rows.

use serde_json::{Map, Value};

/// The version of the layout of stored files. A reader must open every version up to its own.
pub const FORMAT_VERSION: i64 = 1;
pub const PROGRAM_VERSION: &str = env!("CARGO_PKG_VERSION");

/// How the numbers of a variable are written.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Real,
    Whole,
    /// Each number is an index into these words.
    Words(Vec<String>),
}

/// One array, which is one column.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub name: String,
    /// The table's axes that it runs over, in order. The last varies fastest.
    pub axes: Vec<usize>,
    pub kind: Kind,
    pub values: Vec<f64>,
}

/// What a table's picture shows.
#[derive(Clone, Debug, Default)]
pub struct Picture {
    /// The variable along the bottom.
    pub against: String,
    /// Whether that is on a log scale.
    pub is_log: bool,
    pub panels: Vec<Panel>,
    /// Whether points stand alone, not joined by lines.
    pub is_scattered: bool,
}

/// One pair of axes.
#[derive(Clone, Debug)]
pub struct Panel {
    pub label: String,
    pub variables: Vec<String>,
    /// Whether it shows sizes on a log scale.
    pub is_log: bool,
}

impl Panel {
    pub fn linear(label: &str, variables: &[&str]) -> Self {
        Self {
            label: label.to_owned(),
            variables: variables.iter().map(|&name| name.to_owned()).collect(),
            is_log: false,
        }
    }

    pub fn log(label: &str, variables: &[&str]) -> Self {
        Self {
            is_log: true,
            ..Self::linear(label, variables)
        }
    }

    /// The size of one variable, on a log scale.
    pub fn size_of(name: &str) -> Self {
        Self::log(&format!("|{name}|"), &[name])
    }
}

#[derive(Clone, Debug, Default)]
pub struct Table {
    pub command: String,
    /// Everything that the result depends on, apart from its coordinates.
    pub parameters: Map<String, Value>,
    /// How it was computed: an entry for each mode or base point.
    pub plan: Vec<Value>,
    /// The same in one line.
    pub method: String,
    /// The name and length of each axis. Rows run over all of them, the last fastest.
    pub axes: Vec<(String, usize)>,
    pub variables: Vec<Variable>,
    pub picture: Option<Picture>,
}

impl Table {
    pub fn new(command: &str, parameters: Value) -> Self {
        let Value::Object(mut parameters) = parameters else {
            unreachable!("parameters are named")
        };
        parameters.retain(|_, value| !value.is_null());
        Self {
            command: command.to_owned(),
            parameters,
            ..Self::default()
        }
    }

    /// Adds an axis, and returns its index.
    pub fn axis(&mut self, name: &str, length: usize) -> usize {
        self.axes.push((name.to_owned(), length));
        self.axes.len() - 1
    }

    pub fn add(
        &mut self,
        name: &str,
        axes: &[usize],
        kind: Kind,
        values: impl IntoIterator<Item = f64>,
    ) {
        let values: Vec<f64> = values.into_iter().collect();
        debug_assert_eq!(
            values.len(),
            axes.iter()
                .map(|&axis| self.axes[axis].1)
                .product::<usize>()
        );
        self.variables.push(Variable {
            name: name.to_owned(),
            axes: axes.to_vec(),
            kind,
            values,
        });
    }

    pub fn real(&mut self, name: &str, axes: &[usize], values: impl IntoIterator<Item = f64>) {
        self.add(name, axes, Kind::Real, values);
    }

    /// Adds the errors of the column `name`, rounded up to two digits.
    pub fn errors(&mut self, name: &str, axes: &[usize], errors: impl IntoIterator<Item = f64>) {
        let rounded = errors
            .into_iter()
            .map(|error| format!("{:.1e}", 1.05 * error).parse().unwrap_or(error));
        self.real(&format!("{name}_error"), axes, rounded);
    }

    pub fn words(
        &mut self,
        name: &str,
        axes: &[usize],
        words: impl IntoIterator<Item = impl ToString>,
    ) {
        let words: Vec<String> = words.into_iter().map(|word| word.to_string()).collect();
        let indices = (0..words.len()).map(|index| index as f64);
        self.add(name, axes, Kind::Words(words), indices);
    }

    /// Sets the picture to lines in these `panels`, `against` one variable.
    pub fn draw(&mut self, against: &str, panels: impl IntoIterator<Item = Panel>) -> &mut Picture {
        self.picture.insert(Picture {
            against: against.to_owned(),
            panels: panels.into_iter().collect(),
            ..Picture::default()
        })
    }

    pub fn variable(&self, name: &str) -> Option<&Variable> {
        self.variables.iter().find(|variable| variable.name == name)
    }

    pub fn rows(&self) -> usize {
        self.axes.iter().map(|(_, length)| length).product()
    }

    pub fn shape(&self, variable: &Variable) -> Vec<usize> {
        variable
            .axes
            .iter()
            .map(|&axis| self.axes[axis].1)
            .collect()
    }

    pub fn dimensions(&self, variable: &Variable) -> Vec<String> {
        variable
            .axes
            .iter()
            .map(|&axis| self.axes[axis].0.clone())
            .collect()
    }

    /// Which of a `variable`'s values stands in a `row`.
    pub fn place(&self, variable: &Variable, row: usize) -> usize {
        if variable.axes.len() == self.axes.len() {
            return row;
        }
        variable.axes.iter().fold(0, |place, &axis| {
            let faster: usize = self.axes[axis + 1..]
                .iter()
                .map(|(_, length)| length)
                .product();
            place * self.axes[axis].1 + row / faster % self.axes[axis].1
        })
    }

    /// Everything but the numbers.
    pub fn metadata(&self) -> Value {
        let dimensions: Map<String, Value> = self
            .variables
            .iter()
            .map(|variable| (variable.name.clone(), self.dimensions(variable).into()))
            .collect();
        serde_json::json!({
            "format_version": FORMAT_VERSION,
            "program_version": PROGRAM_VERSION,
            "command": self.command,
            "parameters": self.parameters,
            "plan": self.plan,
            "dimensions": dimensions,
        })
    }
}
