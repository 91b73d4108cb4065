//! The items of the `nullcone-generated` crate.

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use super::rust::{self, count, literal};
use super::schemes::{KERNEL_VECTORS, WIDEST_VECTOR, centred_table, one_sided_table};
use crate::algebra::fraction::Fraction;
use crate::algebra::polynomial::{Polynomial, VARIABLES};
use crate::derive::centred::Moments;
use crate::derive::hadamard::ClosedForm;
use crate::derive::one_sided::OneSided;
use crate::derive::stability::{most_centred_step, most_growth};
use crate::describe::equation::ParameterNames;
use crate::describe::taylor;
use crate::model::Model;
use crate::request::Family;

/// The name of a stencil's module.
pub fn module(family: Family, order: u32) -> String {
    format!("{}_{order}", family.name().replace('-', "_"))
}

pub fn centred(stencil: &Moments) -> TokenStream {
    let about = format!(
        " The centred stencil of order {0}: {0} multiplications a cell.",
        stencil.order
    );
    let table = centred_table(stencil);
    quote! {
        #![doc = #about]
        use crate::CentredTable;
        /// The moments, each correctly rounded.
        pub const TABLE: CentredTable = #table;
    }
}

pub fn one_sided(stencil: &OneSided) -> TokenStream {
    let points = stencil.entries().count();
    let about = format!(
        " The one-sided stencil of order {}: {points} points a cell.",
        stencil.order
    );
    let table = one_sided_table(stencil);
    quote! {
        #![doc = #about]
        use crate::OneSidedTable;
        /// The weights, each correctly rounded.
        pub const TABLE: OneSidedTable = #table;
    }
}

/// The tokens of a polynomial's terms, with the exponents of its first `variables` variables.
fn terms(polynomial: &Polynomial, variables: usize) -> TokenStream {
    let terms = polynomial.terms().map(|(powers, coefficient)| {
        let powers = powers[..variables]
            .iter()
            .map(|&power| Literal::i32_unsuffixed(power));
        let coefficient = literal(coefficient);
        quote!((&[#(#powers),*], #coefficient))
    });
    quote!(&[#(#terms),*])
}

fn radial_functions(functions: &[Fraction], variables: usize) -> TokenStream {
    let functions = functions.iter().map(|function| {
        let poles = function.poles.iter().map(|&pole| count(pole as usize));
        let terms = terms(&function.numerator, variables);
        quote!(RadialFunction { poles: &[#(#poles),*], terms: #terms })
    });
    quote!(&[#(#functions),*])
}

/// A `ClosedForm`, for the generated crate or for `potential!`.
pub fn closed_form(model: &Model, closed: &ClosedForm) -> TokenStream {
    let naming = ParameterNames::in_array(model, "parameters");
    let constants = closed.calculus.constants.iter();
    let constants: Vec<_> = constants
        .map(|constant| naming.constant(constant))
        .collect();
    let helpers = rust::error_functions(|kind| constants.iter().any(|value| value.calls(kind)));
    let constants = constants.iter().map(rust::expression);
    let mut constants = quote!(::std::vec![#(#constants),*]);
    if !helpers.is_empty() {
        constants = quote!({ #helpers #constants });
    }
    let variables = 1 + closed.calculus.constants.len();
    let denominators = closed
        .calculus
        .field
        .denominators
        .iter()
        .map(|denominator| terms(denominator, variables));
    let factors = closed.factors.iter().map(|row| {
        let factors = row.iter().map(literal);
        quote!(&[#(#factors),*])
    });
    let alpha = radial_functions(&closed.alpha, variables);
    let slope = radial_functions(&closed.slope, variables);
    quote! {
        ClosedForm {
            constants: |parameters| #constants,
            factors: &[#(#factors),*],
            denominators: &[#(#denominators),*],
            alpha: #alpha,
            slope: #slope,
        }
    }
}

/// The module of a built-in potential: its Taylor coefficients, and its closed form.
pub fn built_in(model: &Model, closed: &ClosedForm) -> TokenStream {
    let about = format!(
        " The {} potential, `U = {}`.",
        model.name(),
        model.equation.potential_text
    );
    let taylor = rust::function(&taylor::solver_routine(model));
    let table_about = format!(
        " The closed form to V_{}, each coefficient correctly rounded. The parameters are {}.",
        closed.alpha.len() - 1,
        model.equation.parameters.join(" and ")
    );
    let (table, formula) = (closed_form(model, closed), &model.equation.potential_text);
    quote! {
        #![doc = #about]
        use crate::{ClosedForm, RadialFunction};
        #[doc = " The formula of U, which the solver evaluates in double-double."]
        pub const FORMULA: &str = #formula;
        #taylor
        #[doc = #table_about]
        pub const TABLE: ClosedForm = #table;
    }
}

/// The crate's root: the types, the modules, and a macro that lists the stencils.
pub fn root(stencils: &[(Family, u32)], highest_k: u32) -> TokenStream {
    let modules: Vec<_> = stencils
        .iter()
        .map(|&(family, order)| format_ident!("{}", module(family, order)))
        .collect();
    let families = stencils
        .iter()
        .map(|(family, _)| format_ident!("{}", family.name().replace('-', "_")));
    let orders = stencils.iter().map(|&(_, order)| count(order as usize));
    let highest_k = count(highest_k as usize);
    let (vectors, widest, constants) = (
        count(KERNEL_VECTORS),
        count(WIDEST_VECTOR),
        count(VARIABLES - 1),
    );
    let (growth, step) = (literal(&most_growth()), literal(&most_centred_step()));
    quote! {
        //! Stencil tables and Hadamard coefficients for the `nullcone` solver.
        //!
        //! This crate serves the solver alone, and may change in any release.
        #![allow(clippy::approx_constant, clippy::manual_memcpy, clippy::needless_range_loop)]
        #(pub mod #modules;)*
        pub mod march;
        pub mod regge_wheeler;
        pub mod series;
        pub mod zerilli;
        /// Calls `$callback!` with `(family, order, module)` for every stencil here.
        #[macro_export]
        macro_rules! with_stencils {
            ($callback:ident) => { $callback! { #((#families, #orders, #modules))* } };
        }
        /// The highest k of the Hadamard coefficients here.
        pub const HIGHEST_K: usize = #highest_k;
        /// The number of SIMD vectors that a centred kernel is unrolled for.
        pub const KERNEL_VECTORS: usize = #vectors;
        /// The number of doubles in the widest SIMD vector.
        pub const WIDEST_VECTOR: usize = #widest;
        /// The maximum number of constants in a closed form of V_k.
        pub const MOST_CONSTANTS: usize = #constants;
        /// The logarithm of the largest error growth allowed in a one-sided run.
        pub const MAX_LOG_GROWTH: f64 = #growth;
        /// The largest `h sqrt(max U)` allowed in a centred run.
        pub const MOST_CENTRED_STEP: f64 = #step;
        /// The weights of `g^00 = g^10 + g^01 - g^11 - h^2 sum w_ij (U g / 4)^ij`.
        #[derive(Debug)]
        pub struct OneSidedTable {
            /// The order n.
            pub order: usize,
            /// Errors grow by `exp(growth h integral U dx)` along a null ray.
            pub growth: f64,
            /// The largest stable product of the step and an eigenvalue of the damping.
            pub most_damping: f64,
            /// `weights[i][j]` is w_ij, for i + j < n.
            pub weights: &'static [&'static [f64]],
            /// The weights d_q of an integral along one edge of the cell, for damping and drift.
            pub edge_weights: &'static [f64],
        }
        /// The integrals from which the weights of a centred stencil are formed.
        #[derive(Debug)]
        pub struct CentredTable {
            /// The order n.
            pub order: usize,
            /// The largest degree 2k + j of the series at coincidence that the weights use.
            pub degree: usize,
            /// The largest stable product of the step and an eigenvalue of the damping.
            pub most_damping: f64,
            /// `moments[d][j][m]` is the integral over -1 < y < 1 of y^j times the d-th derivative
            /// of the Lagrange polynomial of the node m < n/2. That of node n - 1 - m is (-1)^(j+d)
            /// times as large.
            pub moments: [&'static [&'static [f64]]; 3],
        }
        /// `V_k = sum_j c_kj A_j / D^(2k-j)`, with `A_j = sum_i (-1)^i alpha_{j-i}(r) alpha_i(r0)`.
        #[derive(Debug)]
        pub struct ClosedForm {
            /// The constants of the polynomials, from the parameters of the potential.
            pub constants: fn(&[f64]) -> Vec<f64>,
            /// The denominator polynomials that the functions alpha_j and their slopes share.
            pub denominators: &'static [Polynomial],
            /// `factors[k][j - 1]` is c_kj.
            pub factors: &'static [&'static [f64]],
            /// The functions alpha_j.
            pub alpha: &'static [RadialFunction],
            /// The derivatives of the alpha_j in the tortoise coordinate.
            pub slope: &'static [RadialFunction],
        }
        /// A Laurent polynomial. Each term holds the exponents of 1/r and of each constant, and
        /// then its coefficient.
        pub type Polynomial = &'static [(&'static [i16], f64)];
        /// A polynomial over powers of the closed form's denominators.
        #[derive(Debug)]
        pub struct RadialFunction {
            /// The power of each denominator. Those past the end of the list are zero.
            pub poles: &'static [i32],
            /// The numerator.
            pub terms: Polynomial,
        }
    }
}
