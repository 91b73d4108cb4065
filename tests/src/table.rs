//! Reads the CSV tables of reference values in `tests/reference`.

use nullcone::{End, FormulaPotential, Potential};

use crate::checks::paired;
use crate::potentials::{Equation, formula};

/// A row of a reference table.
#[derive(Debug)]
pub struct Row(Vec<(String, String)>);

impl Row {
    /// The text of the row's cell in the column `name`.
    pub fn text(&self, name: &str) -> &str {
        &self
            .0
            .iter()
            .find(|(column, _)| column == name)
            .expect("the table has this column")
            .1
    }

    /// The number in the row's cell in the column `name`.
    pub fn number(&self, name: &str) -> f64 {
        self.text(name).parse().expect("the cell holds a number")
    }

    /// Whether two rows have the same text in each of the columns `names`.
    pub fn shares(&self, other: &Self, names: &[&str]) -> bool {
        names.iter().all(|name| self.text(name) == other.text(name))
    }

    /// The names and values in the column `parameters`, which commas or semicolons separate.
    pub fn parameters(&self) -> impl Iterator<Item = (&str, &str)> {
        let settings = self.text("parameters").split([',', ';']);
        settings.map(|setting| setting.split_once('=').expect("each is NAME=VALUE"))
    }

    /// The row's spherical harmonic indices l and m.
    pub fn l_and_m(&self) -> (u32, i32) {
        (self.number("l") as u32, self.number("m") as i32)
    }

    /// The potential built from the row's columns `lapse`, `potential`, `parameters` and `l`.
    pub fn formula(&self) -> FormulaPotential {
        let mut values = vec![("l", self.number("l"))];
        for (name, value) in self.parameters() {
            values.push((name, value.parse().expect("each value is a number")));
        }
        formula(self.text("lapse"), self.text("potential"), &values)
    }

    /// The inner and the outer end, from the column `ends`.
    pub fn ends(&self) -> [End; 2] {
        let (inner, outer) = self
            .text("ends")
            .split_once(';')
            .expect("there are two ends");
        [inner, outer].map(|end| end.parse().expect("each is an end"))
    }

    /// The wave equation named by the row's columns `potential` and `spin`.
    pub fn equation(&self) -> Equation {
        match self.text("potential") {
            "zerilli" => Equation::Zerilli,
            _ => Equation::Spin(self.number("spin") as u32),
        }
    }

    /// The Regge-Wheeler or Zerilli potential that the row names, at the row's l.
    pub fn potential(&self) -> Box<dyn Potential> {
        self.equation().potential(self.number("l") as u32)
    }
}

/// Splits a CSV line into cells, at the commas that are outside quotes.
fn cells(line: &str) -> Vec<String> {
    let mut is_quoted = false;
    let ends_cell = |character: char| {
        is_quoted ^= character == '"';
        character == ',' && !is_quoted
    };
    line.split(ends_cell)
        .map(|cell| cell.trim_matches('"').to_owned())
        .collect()
}

/// The rows of the table `reference/NAME.csv`.
pub fn reference(name: &str) -> Vec<Row> {
    reference_where(name, |_| true)
}

/// The rows of `reference/NAME.csv` that satisfy `is_wanted`. Panics if there are none, since a
/// test over no rows would pass without checking anything.
pub fn reference_where(name: &str, is_wanted: impl Fn(&Row) -> bool) -> Vec<Row> {
    let path = format!("{}/reference/{name}.csv", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(path).expect("the table exists");
    let mut lines = text.lines().map(cells);
    let names = lines.next().expect("the table has a header");

    let rows = lines.map(|cells| Row(paired(names.clone(), cells)));
    let wanted: Vec<Row> = rows.filter(is_wanted).collect();
    assert!(!wanted.is_empty(), "no row of {name}.csv is wanted");
    wanted
}
