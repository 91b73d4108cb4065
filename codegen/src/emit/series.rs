//! Emits the recurrences for the series at coincidence, of one equation and of a system.

use proc_macro2::TokenStream;
use quote::quote;

use super::rust::{count, expression, literal};
use crate::algebra::ratio;
use crate::derive::series::first_coefficient;
use crate::derive::system::Parity;
use crate::describe::expression::Index;
use crate::describe::series::{curvature_factor, divisor};

/// The items of the generated module `series`. Its coefficients are the same as in the exports.
pub fn module() -> TokenStream {
    let first = literal(&first_coefficient());
    let curvature_factor = expression(&curvature_factor());
    let divisor = expression(&divisor(Index::counter("k")));
    let [even, odd] = Parity::BOTH.map(terms);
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
        /// One term in the recurrence for the series at coincidence of a system,
        /// `g = sum_kj (e_kj + t o_kj) D^j (-ab/2)^k`.
        ///
        /// It is `constant + over_k / k` times the coefficient of `D^(j - shift)` in the product of
        /// a matrix and a derivative of one series.
        #[derive(Clone, Copy, Debug)]
        pub struct Term {
            /// The matrix, if any: 0 for the damping A, 1 for the drift B, 2 for the potential U.
            pub matrix: Option<usize>,
            /// The series: 0 for the even coefficients e, and 1 for the odd ones o.
            pub source: usize,
            /// Whether the series is that of k - 1, and not of k. Such a term is absent at k = 0.
            pub is_previous: bool,
            /// The number of times that the series is differentiated.
            pub derivatives: usize,
            /// The power of D by which the product is multiplied.
            pub shift: usize,
            /// The part of the term's factor that does not depend on k.
            pub constant: f64,
            /// The part of the term's factor that is divided by k.
            pub over_k: f64,
        }
        /// The terms whose sum is `(k + j) e_kj`, and those whose sum is `(k + j + 1) o_kj`.
        pub const TERMS: [&[Term]; 2] = [#even, #odd];
    }
}

/// The tokens of the terms in a system's recurrence for one `parity`.
fn terms(parity: Parity) -> TokenStream {
    let terms = parity.terms().into_iter().map(|term| {
        let matrix = term.matrix.map(|matrix| count(matrix as usize));
        let matrix = matrix.map_or(quote!(None), |index| quote!(Some(#index)));
        let is_previous = term.is_previous;
        let [source, derivatives, shift] =
            [term.source as usize, term.derivatives, term.shift].map(count);
        let [constant, over_k] = [term.halves, term.halves_over_k].map(|n| literal(&ratio(n, 2)));
        quote! {
            Term {
                matrix: #matrix,
                source: #source,
                is_previous: #is_previous,
                derivatives: #derivatives,
                shift: #shift,
                constant: #constant,
                over_k: #over_k,
            }
        }
    });
    quote!(&[#(#terms),*])
}
