//! Emits the recurrence for the Taylor series of V_k, which is the only one that the solver uses.

use proc_macro2::TokenStream;
use quote::quote;

use super::rust::{expression, literal};
use crate::derive::series::first_coefficient;
use crate::describe::expression::Index;
use crate::describe::series::{curvature_factor, divisor};

/// The items of the generated module `series`. Its coefficients are the same as in the exports.
pub fn module() -> TokenStream {
    let first = literal(&first_coefficient());
    let curvature_factor = expression(&curvature_factor());
    let divisor = expression(&divisor(Index::counter("k")));
    quote! {
        //! The series at coincidence, `V_k = sum_j v_kj D^j`, for any potential and in any
        //! arithmetic.
        use std::ops::{Div, Mul, Sub};
        /// The first Hadamard coefficient, which is the constant 1/2.
        pub const V_0: f64 = #first;
        /// Fills `next` with the series of V_(k+1), from the series `u` of U and `v` of V_k.
        ///
        /// `v` needs two terms more than `next`. This is equation (29) of arXiv:2010.15818, term by
        /// term. A number `N` may be a vector, or carry an error. `product_term(u, v, j)` gives
        /// term j of the product of two series.
        #[inline(always)]
        pub fn transport<N>(
            k: usize,
            u: &[N],
            v: &[N],
            next: &mut [N],
            product_term: impl Fn(&[N], &[N], usize) -> N,
        ) where
            N: Copy + Sub<Output = N> + Mul<f64, Output = N> + Div<f64, Output = N>,
        {
            for (j, term) in next.iter_mut().enumerate() {
                let curvature_factor = #curvature_factor;
                let divisor = #divisor;
                *term = (product_term(u, v, j) - v[j + 2] * curvature_factor) / divisor;
            }
        }
    }
}
