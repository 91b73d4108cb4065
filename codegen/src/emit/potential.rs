//! The tokens that `potential!` gives the solver: the steps of its formulas, and its closed form.

use nullcone_formula::{Entry, Geometry, MASS, Operation, Program, Step};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::rust::{count, literal, low_word};
use super::tables;
use crate::algebra::number::formula_number;
use crate::derive::hadamard::ClosedForm;
use crate::describe::range;
use crate::extent::Extent;
use crate::model::{Model, SystemModel};

/// The most term-by-term multiplications for a closed form in `potential!`, to keep builds fast.
const BUDGET: u64 = 2_000_000;
/// The most terms in a closed form that `potential!` compiles in, to keep builds fast.
const MOST_TERMS: usize = 20_000;

fn step(step: &Step) -> TokenStream {
    let binary = |name: TokenStream, a: usize, b: usize| quote!(#name(#a, #b));
    let operation = match step.operation {
        Operation::Number(index) => quote!(Number(#index)),
        Operation::Pi => quote!(Pi),
        Operation::Parameter(index) => quote!(Parameter(#index)),
        Operation::Radius => quote!(Radius),
        Operation::Tortoise => quote!(Tortoise),
        Operation::Sum(a, b) => binary(quote!(Sum), a, b),
        Operation::Difference(a, b) => binary(quote!(Difference), a, b),
        Operation::Product(a, b) => binary(quote!(Product), a, b),
        Operation::Quotient(a, b) => binary(quote!(Quotient), a, b),
        Operation::Power(a, b) => binary(quote!(Power), a, b),
        Operation::Call(function, a) => {
            let function = format_ident!("{}", format!("{function:?}"));
            quote!(Call(Function::#function, #a))
        }
    };
    let varies = step.varies;
    let slope = step
        .slope
        .map_or(quote!(None), |slope| quote!(Some(#slope)));
    quote!(Step { operation: Operation::#operation, varies: #varies, slope: #slope })
}

/// A decimal as the sum of two doubles.
fn double_double(text: &str) -> TokenStream {
    let exact = formula_number(text);
    let (high, low) = (literal(&exact), low_word(&exact));
    quote!([#high, #low])
}

fn compiled(program: &Program) -> TokenStream {
    let tape = program.tape();
    let steps = tape.steps.iter().map(step);
    let (radius, lapse, result) = (count(tape.radius), count(tape.lapse), count(tape.result));
    let numbers = program.numbers.iter().map(|text| double_double(text));
    quote! {
        Compiled {
            tape: Tape { steps: &[#(#steps),*], radius: #radius, lapse: #lapse, result: #result },
            numbers: &[#(#numbers),*],
        }
    }
}

fn closed_form(model: &Model) -> Option<TokenStream> {
    let closed = ClosedForm::derive(&model.equation, Extent::RELEASED.k, BUDGET).ok()?;
    let functions = closed.alpha.iter().chain(&closed.slope);
    let terms: usize = functions
        .map(|function| function.numerator.terms().len())
        .sum();
    (terms <= MOST_TERMS && range::fits(model, &closed))
        .then(|| tables::closed_form(model, &closed))
}

/// The tokens of the solver's `Expanded` struct for a potential. `anchor` is the user's `(r, x)`,
/// if any.
pub fn formula(model: &Model, anchor: Option<TokenStream>) -> TokenStream {
    expanded(model, anchor, closed_form(model), true)
}

/// The tokens of an expression for the solver's `System`, from those of its `parameters` and its
/// `multipole`. `anchor` is as in [`formula`].
pub fn system(
    model: &SystemModel,
    anchor: Option<TokenStream>,
    parameters: TokenStream,
    multipole: TokenStream,
) -> TokenStream {
    let system = &model.system;
    let (nodes, indices) = system.functions();
    let must_vanish = !system.has_first_derivatives();
    let functions = nodes
        .into_iter()
        .map(|node| expanded(&model.of_function(node), anchor.clone(), None, must_vanish));
    let entries = system.entries.iter().zip(indices).map(|(entry, function)| {
        let Entry { row, column, is_imaginary, .. } = entry;
        let matrix = format_ident!("{}", format!("{:?}", entry.matrix));
        quote!(Entry { is_imaginary: #is_imaginary, ..Entry::real(Matrix::#matrix, #row, #column, #function) })
    });
    let size = system.size;
    quote! {{
        use ::nullcone::__expansion::*;
        static FUNCTIONS: &[Expanded] = &[#(#functions),*];
        Expanded::system(#size, FUNCTIONS, &[#(#entries),*], #parameters, #multipole)
    }}
}

/// The tokens of an `Expanded`. `must_vanish` says whether the formula must vanish at the horizon
/// of the default lapse.
fn expanded(
    model: &Model,
    anchor: Option<TokenStream>,
    closed_form: Option<TokenStream>,
    must_vanish: bool,
) -> TokenStream {
    let lapse = compiled(&Program::for_lapse(&model.equation));
    let potential = compiled(&Program::for_potential(&model.equation));
    let closed_form = closed_form.map_or(quote!(None), |table| quote!(Some(&#table)));
    let anchor = match (anchor, model.equation.geometry) {
        (Some(given), _) => quote!({
            let (radius, x) = #given;
            Some(Anchor { radius, x })
        }),
        // The anchor is x = r = 4, where the logarithm in `x = r + 2 ln(r/2 - 1)` vanishes.
        (None, Geometry::Schwarzschild) => quote!(Some(Anchor::at(4.0))),
        (None, Geometry::Line) => quote!(Some(Anchor::at(0.0))),
        (None, Geometry::Lapse) => quote!(None),
    };
    let equation = &model.equation;
    let is_checked =
        equation.geometry == Geometry::Schwarzschild && equation.graph.varies(equation.potential);
    let has_default_lapse = is_checked && must_vanish;
    let mass = model
        .equation
        .parameters
        .iter()
        .position(|name| is_checked && name == MASS);
    let mass = mass.map_or(quote!(None), |index| quote!(Some(#index)));
    quote! {{
        use ::nullcone::__expansion::*;
        Expanded {
            lapse: #lapse,
            potential: #potential,
            anchor: #anchor,
            has_default_lapse: #has_default_lapse,
            mass: #mass,
            closed_form: #closed_form,
        }
    }}
}
