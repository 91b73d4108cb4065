//! What the tests and the studies share.

pub mod exact;
pub mod near_miss;
pub mod quasinormal;
pub mod worldlines;

use nullcone::{
    Derivative, Estimate, Formula, FormulaPotential, Potential, ReggeWheeler, SelfForce, Zerilli,
};

/// Lets rustdoc run the README's Rust.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;

/// A row of a reference table.
#[derive(Debug)]
pub struct Row(Vec<(String, String)>);

impl Row {
    /// The text in a column.
    pub fn text(&self, name: &str) -> &str {
        &self
            .0
            .iter()
            .find(|(column, _)| column == name)
            .expect("the table has this column")
            .1
    }

    /// The number in a column.
    pub fn number(&self, name: &str) -> f64 {
        self.text(name).parse().expect("the cell holds a number")
    }

    /// Whether two rows agree in these columns.
    pub fn shares(&self, other: &Self, names: &[&str]) -> bool {
        names.iter().all(|name| self.text(name) == other.text(name))
    }

    /// The potential that the row gives as formulas.
    pub fn formula(&self) -> FormulaPotential {
        let mut values = vec![("l", self.number("l"))];
        for setting in self.text("parameters").split(',') {
            let (name, value) = setting.split_once('=').expect("each is NAME=VALUE");
            values.push((name, value.parse().expect("each value is a number")));
        }
        formula(self.text("lapse"), self.text("potential"), &values)
    }

    /// The potential that the row names.
    pub fn potential(&self) -> Box<dyn Potential> {
        potential(
            self.text("potential") == "zerilli",
            self.number("spin") as u32,
            self.number("l") as u32,
        )
    }
}

/// The cells of a line. A comma between quotes does not end one.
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

/// The rows of a table in `reference/`.
pub fn reference(name: &str) -> Vec<Row> {
    let text = std::fs::read_to_string(format!(
        "{}/reference/{name}.csv",
        env!("CARGO_MANIFEST_DIR")
    ))
    .expect("the table exists");
    let mut lines = text.lines().map(|line| cells(line).into_iter());
    let names = lines.next().expect("the table has a header");
    lines
        .map(|cells| Row(names.clone().zip(cells).collect()))
        .collect()
}

/// A black hole's potential.
pub fn potential(is_zerilli: bool, spin: u32, l: u32) -> Box<dyn Potential> {
    if is_zerilli {
        Box::new(Zerilli::new(l).expect("l >= 2"))
    } else {
        Box::new(ReggeWheeler::new(spin, l).expect("l >= s"))
    }
}

/// A potential that does not tell of its tail, so that it is evolved all the way.
pub struct WithoutTail<P>(pub P);

impl<P: Potential> Potential for WithoutTail<P> {
    fn taylor(&self, x: f64, coefficients: &mut [f64]) {
        self.0.taylor(x, coefficients);
    }

    fn is_single_barrier(&self) -> bool {
        self.0.is_single_barrier()
    }
}

/// A potential from its formulas, with those of the `values` that they use. The lapse may be empty.
pub fn formula(lapse: &str, potential: &str, values: &[(&str, f64)]) -> FormulaPotential {
    let formula = match lapse {
        "" => Formula::new(potential),
        _ => Formula::with_lapse(lapse, potential),
    };
    let formula = formula.expect("the formulas can be read");
    let mut values = values.to_vec();
    values.retain(|(name, _)| formula.parameters().iter().any(|used| used == name));
    formula.set(&values).expect("every parameter is set")
}

/// Derivatives from their names.
pub fn derivatives(names: &[&str]) -> Vec<Derivative> {
    names
        .iter()
        .map(|name| name.parse().expect("the name is a derivative"))
        .collect()
}

/// The largest size among `values`, or NaN if one of them is.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values
        .into_iter()
        .map(f64::abs)
        .max_by(f64::total_cmp)
        .unwrap_or(0.0)
}

/// The largest difference, in the sense of the solver's tolerance.
pub fn scaled_error(found: &[f64], expected: &[f64]) -> f64 {
    assert_eq!(found.len(), expected.len());
    largest(found.iter().zip(expected).map(|(a, b)| a - b))
        / largest(expected.iter().copied()).max(1.0)
}

/// Phi, F_t, F_r and F_phi.
pub fn components(result: &SelfForce) -> [Estimate; 4] {
    let force = result.force();
    [result.field, force.t, force.r, force.phi]
}

/// Panics unless two self-forces agree within their errors.
pub fn assert_covered(first: &SelfForce, second: &SelfForce) {
    for (one, other) in components(first).into_iter().zip(components(second)) {
        let miss = (one.value - other.value).abs();
        assert!(miss <= one.error + other.error, "{first:?}\n{second:?}");
    }
}

/// The number of random cases: that in `NULLCONE_CASES`, or else `usual`.
pub fn cases(usual: u64) -> u64 {
    std::env::var("NULLCONE_CASES").map_or(usual, |text| {
        text.parse().expect("NULLCONE_CASES is a whole number")
    })
}
