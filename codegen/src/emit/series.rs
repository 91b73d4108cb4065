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
        /// The first Hadamard coefficient, which is the constant 1/2.
        pub const V_0: f64 = #first;
        /// The operations that the recurrence needs. A number may be a vector, or carry an error.
        pub trait Arithmetic {
            /// The type of number.
            type Number;
            /// Sets `target` to term j of the product of two series.
            fn set_product_term(
                &self,
                target: &mut Self::Number,
                u: &[Self::Number],
                v: &[Self::Number],
                j: usize,
            );
            /// Subtracts `factor * value` from `target`. The `factor` is an integer.
            fn subtract_multiple(
                &self,
                target: &mut Self::Number,
                factor: f64,
                value: &Self::Number,
            );
            /// Divides `target` by an integer.
            fn divide(&self, target: &mut Self::Number, divisor: f64);
        }
        /// Fills `next` with the series of V_(k+1), from the series `u` of U and `v` of V_k.
        ///
        /// `v` needs two terms more than `next`. This is equation (29) of arXiv:2010.15818, term by
        /// term.
        #[inline(always)]
        pub fn transport<A: Arithmetic>(
            arithmetic: &A,
            k: usize,
            u: &[A::Number],
            v: &[A::Number],
            next: &mut [A::Number],
        ) {
            for (j, term) in next.iter_mut().enumerate() {
                let curvature_factor = #curvature_factor;
                let divisor = #divisor;
                arithmetic.set_product_term(term, u, v, j);
                arithmetic.subtract_multiple(term, curvature_factor, &v[j + 2]);
                arithmetic.divide(term, divisor);
            }
        }
    }
}
