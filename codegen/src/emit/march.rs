//! The generated march of the A_j, from which the solver takes its Hadamard data.

use proc_macro2::TokenStream;
use quote::quote;

use super::rust::{count, function, literal};
use crate::algebra::whole;
use crate::describe::march::{MOST_REACH, March};
use crate::describe::real::Real;

/// The items of the module. They are the routines of an export in doubles.
pub fn module() -> TokenStream {
    let march = March::new(0, Real::Double, "");
    let notes = march.notes().map(|note| format!(" {note}"));
    let (coefficients, terms) = (count(march.count), count(march.terms));
    let functions = march.into_routines().map(|routine| function(&routine));
    let most_reach = literal(&whole(MOST_REACH));
    quote! {
        #(#![doc = #notes])*
        #![allow(clippy::assign_op_pattern, rustdoc::broken_intra_doc_links)]
        /// How many A_j there are.
        pub const COUNT: usize = #coefficients;
        /// The terms of the series of U.
        pub const TERMS: usize = #terms;
        /// One series serves at most so many sites of a grid.
        pub const MOST_REACH: f64 = #most_reach;
        #(#functions)*
    }
}
