//! Emits the solver's module that integrates the initial-data coefficients A_j along the light
//! cone.

use proc_macro2::TokenStream;
use quote::quote;

use super::rust::{count, function, literal};
use crate::algebra::whole;
use crate::describe::march::{MAX_STEP_IN_SITES, March};
use crate::describe::real::Real;

/// The items of the generated module `march`: the same routines as in a double-precision export.
pub fn module() -> TokenStream {
    let march = March::new(0, Real::Double, "");
    let notes = march.notes().map(|note| format!(" {note}"));
    let (coefficients, terms) = (count(march.count), count(march.terms));
    let functions = march.into_routines().map(|routine| function(&routine));
    let most_reach = literal(&whole(MAX_STEP_IN_SITES));
    quote! {
        #(#![doc = #notes])*
        #![allow(clippy::assign_op_pattern, rustdoc::broken_intra_doc_links)]
        /// The number of coefficients A_j.
        pub const COUNT: usize = #coefficients;
        /// The number of Taylor coefficients of U that the routines need.
        pub const TERMS: usize = #terms;
        /// The longest Taylor step along a front, in grid sites.
        pub const MAX_STEP_IN_SITES: f64 = #most_reach;
        #(#functions)*
    }
}
