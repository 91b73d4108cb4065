//! Checks each float literal of the generated crate against its exact value.

use std::collections::BTreeMap;

use rug::{Float, Rational};
use syn::visit::{self, Visit};

use super::arithmetic::exact;
use crate::derive::centred::Moments;
use crate::derive::hadamard::ClosedForm;
use crate::derive::one_sided::OneSided;
use crate::derive::stability;
use crate::emit::schemes::precise_table;
use crate::emit::tables::module;
use crate::generate::Extent;
use crate::model::Model;
use crate::potentials::BuiltIn;
use crate::request::{Error, Family};

/// The exact value of each float literal in a file, in order, with a label for error messages.
type Expected = Vec<(String, Rational)>;

/// Collects the float literals of a file, with their signs.
#[derive(Default)]
struct Literals(Vec<f64>);

impl Visit<'_> for Literals {
    fn visit_expr_unary(&mut self, unary: &syn::ExprUnary) {
        let start = self.0.len();
        visit::visit_expr_unary(self, unary);
        self.0[start..]
            .iter_mut()
            .for_each(|value| *value = -*value);
    }

    /// Skips functions, which hold no tables. The solver's tests check what they compute.
    fn visit_item_fn(&mut self, _: &syn::ItemFn) {}

    fn visit_expr_closure(&mut self, _: &syn::ExprClosure) {}

    fn visit_lit_float(&mut self, literal: &syn::LitFloat) {
        self.0.push(literal.base10_parse().unwrap_or(f64::NAN));
    }
}

fn stencil(family: Family, order: u32) -> Expected {
    let mut expected = Vec::new();
    let mut expect = |label: String, value: &_| expected.push((label, exact(value)));
    let most_damping = "the limit on the damping".to_owned();
    match family {
        Family::OneSided => {
            let stencil = OneSided::derive(order);
            expect(
                "the growth constant".to_owned(),
                &stability::one_sided_growth(order),
            );
            expect(most_damping, &stability::most_one_sided_damping(&stencil));
            for (i, j, weight) in stencil.entries() {
                expect(format!("the weight i = {i}, j = {j}"), weight);
            }
            for (q, weight) in stencil.edge_weights.iter().enumerate() {
                expect(format!("the edge weight q = {q}"), weight);
            }
        }
        Family::Centred => {
            expect(most_damping, &stability::most_centred_damping(order));
            for (d, rows) in Moments::derive(order).integrals.iter().enumerate() {
                for (j, row) in rows.iter().enumerate() {
                    for (m, moment) in row[..order as usize / 2].iter().enumerate() {
                        expect(format!("the moment m = {m}, d = {d}, j = {j}"), moment);
                    }
                }
            }
        }
    }
    expected
}

fn closed_form(closed: &ClosedForm) -> Expected {
    let mut expected = Vec::new();
    for (k, row) in closed.factors.iter().enumerate() {
        expected.extend(
            row.iter()
                .zip(1..)
                .map(|(c, j)| (format!("the factor k = {k}, j = {j}"), exact(c))),
        );
    }
    for denominator in &closed.calculus.field.denominators {
        for (powers, coefficient) in denominator.terms() {
            expected.push((
                format!("the term {powers:?} of a denominator"),
                exact(coefficient),
            ));
        }
    }
    for (name, functions) in [("alpha", &closed.alpha), ("slope", &closed.slope)] {
        for (j, function) in functions.iter().enumerate() {
            let terms = function.numerator.terms();
            expected.extend(
                terms.map(|(powers, c)| (format!("the term {powers:?} of {name} {j}"), exact(c))),
            );
        }
    }
    expected
}

/// The expected float literals of the generated crate's `lib.rs`.
fn root() -> Expected {
    vec![
        (
            "MAX_LOG_GROWTH".to_owned(),
            exact(&stability::most_growth()),
        ),
        (
            "MOST_CENTRED_STEP".to_owned(),
            exact(&stability::most_centred_step()),
        ),
    ]
}

/// Checks every f64 literal of the tables, and returns their count. `files` maps names to source
/// text.
pub fn source(files: &BTreeMap<String, String>, extent: Extent) -> Result<usize, Error> {
    let mut checked = check_module(files, "lib", &root())?;
    for (family, order) in extent.stencils() {
        checked += check_module(files, &module(family, order), &stencil(family, order))?;
    }
    for potential in BuiltIn::ALL {
        let model = Model::built_in(potential, None, None)?;
        let closed = ClosedForm::derive(&model.equation, extent.k, u64::MAX)?;
        checked += check_module(files, potential.identifier(), &closed_form(&closed))?;
    }
    Ok(checked)
}

/// Checks both words of the centred table of one `order` that the solver uses in double-double, and
/// returns the number of literals.
pub fn two_words(order: u32) -> Result<usize, Error> {
    let mut expected = stencil(Family::Centred, order);
    let low_word = |(place, value): &(String, Rational)| {
        let high = Float::with_val(f64::MANTISSA_DIGITS, value)
            .to_rational()
            .unwrap_or_default();
        (format!("the low word of {place}"), value - high)
    };
    // The first literal is the limit on the damping, which has one word.
    expected.extend(Vec::from_iter(expected[1..].iter().map(low_word)));
    let text = format!("const TABLE: PreciseTable = {};", precise_table(order));
    check_literals(&text, &expected)
        .map_err(|what| Error::Failed(format!("the table of order {order} in two words: {what}")))
}

/// Checks the literals of the module with this `name`, and returns how many there are.
fn check_module(
    files: &BTreeMap<String, String>,
    name: &str,
    expected: &Expected,
) -> Result<usize, Error> {
    let wrong = |what: String| {
        Error::Failed(format!(
            "{name}.rs: {what}; run `nullcone-codegen generate`"
        ))
    };
    let text = files
        .get(&format!("{name}.rs"))
        .ok_or_else(|| wrong("the file is missing".to_owned()))?;
    check_literals(text, expected).map_err(wrong)
}

/// Checks the literals of some source `text`, and returns how many there are.
fn check_literals(text: &str, expected: &Expected) -> Result<usize, String> {
    let mut literals = Literals::default();
    literals.visit_file(&syn::parse_file(text).map_err(|error| error.to_string())?);
    let Literals(literals) = literals;

    for (found, (place, value)) in literals.iter().zip(expected) {
        let rounded = Float::with_val(f64::MANTISSA_DIGITS, value).to_f64();
        if *found != rounded {
            return Err(format!(
                "{place} is {found:?}, but {value} rounds to {rounded:?}"
            ));
        }
    }
    if literals.len() != expected.len() {
        return Err(format!(
            "it has {} literals, not {}",
            literals.len(),
            expected.len()
        ));
    }
    Ok(expected.len())
}
