//! The items of the `nullcone-generated` crate.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::rust::{count, literal};
use super::schemes::{centred_table, one_sided_table};
use crate::derive::centred::Centred;
use crate::derive::hadamard::ClosedForm;
use crate::derive::one_sided::OneSided;
use crate::derive::radial::RadialFunction;
use crate::derive::stability::{most_centred_step, most_growth};
use crate::request::{Family, Potential};

/// The name of a stencil's module.
pub fn module(family: Family, order: u32) -> String {
    format!("{}_{order}", family.name().replace('-', "_"))
}

pub fn centred(stencil: &Centred) -> TokenStream {
    let about = format!(
        " The centred stencil of order {0}: {0} multiplications a cell.",
        stencil.order
    );
    let table = centred_table(stencil);
    quote! {
        #![doc = #about]
        use crate::{CentredTable, Row};
        /// The weights, each correctly rounded.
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

fn radial_function(function: &RadialFunction) -> TokenStream {
    let poles = count(function.poles as usize);
    let terms = function.numerator.terms().map(|(powers, coefficient)| {
        let ([n, p, q], coefficient) = (
            powers.map(|power| count(power as usize)),
            literal(coefficient),
        );
        quote!((#n, #p, #q, #coefficient))
    });
    quote!(RadialFunction { poles: #poles, terms: &[#(#terms),*] })
}

pub fn closed_form(potential: Potential, closed: &ClosedForm) -> TokenStream {
    let about = format!(
        " The {} Hadamard coefficients, to V_{}.",
        potential.name(),
        closed.alpha.len() - 1
    );
    let factors = closed.factors.iter().map(|row| {
        let factors = row.iter().map(literal);
        quote!(&[#(#factors),*])
    });
    let (alpha, slope) = (
        closed.alpha.iter().map(radial_function),
        closed.slope.iter().map(radial_function),
    );
    quote! {
        #![doc = #about]
        use crate::{ClosedForm, RadialFunction};
        /// The pieces of the closed form, each coefficient correctly rounded.
        pub const TABLE: ClosedForm = ClosedForm {
            factors: &[#(#factors),*],
            alpha: &[#(#alpha),*],
            slope: &[#(#slope),*],
        };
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
    let (growth, step) = (literal(&most_growth()), literal(&most_centred_step()));
    quote! {
        //! Stencil tables and Hadamard coefficients for the `nullcone` solver.
        //!
        //! This crate serves the solver alone, and may change in any release.
        #![no_std]
        #![allow(clippy::approx_constant)]
        #(pub mod #modules;)*
        pub mod regge_wheeler;
        pub mod zerilli;
        /// Calls `$callback!` with `(family, order, module)` for every stencil here.
        #[macro_export]
        macro_rules! with_stencils {
            ($callback:ident) => { $callback! { #((#families, #orders, #modules))* } };
        }
        /// The highest k of the Hadamard coefficients here.
        pub const HIGHEST_K: usize = #highest_k;
        /// A one-sided run is refused once errors could grow by e to this power.
        pub const MOST_GROWTH: f64 = #growth;
        /// A centred run is refused once `h sqrt(max U)` passes this.
        pub const MOST_CENTRED_STEP: f64 = #step;
        /// The weights of `g^00 = g^10 + g^01 - g^11 - h^2 sum w_ij (U g / 4)^ij`.
        #[derive(Debug)]
        pub struct OneSidedTable {
            /// The order n.
            pub order: usize,
            /// Errors grow by `exp(growth h integral U dx)` along a null ray.
            pub growth: f64,
            /// `weights[i][j]` is w_ij, for i + j < n.
            pub weights: &'static [&'static [f64]],
        }
        /// The table of `W_m = sum weight tau^(2k+j) v_kj`.
        #[derive(Debug)]
        pub struct CentredTable {
            /// The order n.
            pub order: usize,
            /// The largest 2k + j.
            pub degree: usize,
            /// Every row with k >= 1, in the order of k and then j.
            pub rows: &'static [Row],
        }
        /// The weights that multiply one `tau^(2k+j) v_kj`.
        #[derive(Debug)]
        pub struct Row {
            /// The index of V_k.
            pub k: usize,
            /// The power of the offset.
            pub j: usize,
            /// The weights of m < n/2. That of n - 1 - m is (-1)^j times that of m.
            pub weights: &'static [f64],
        }
        /// `V_k = sum_j c_kj A_j / D^(2k-j)`, with `A_j = sum_i (-1)^i alpha_{j-i}(r) alpha_i(r0)`.
        #[derive(Debug)]
        pub struct ClosedForm {
            /// `factors[k][j - 1]` is c_kj.
            pub factors: &'static [&'static [f64]],
            /// The functions alpha_j.
            pub alpha: &'static [RadialFunction],
            /// Their derivatives in the tortoise coordinate.
            pub slope: &'static [RadialFunction],
        }
        /// A polynomial in 1/r and two parameters, divided by `(lam + 3/r)^poles`.
        ///
        /// The parameters are `l(l+1)` and `1 - s^2` for Regge-Wheeler, and lam alone for Zerilli.
        #[derive(Debug)]
        pub struct RadialFunction {
            /// Zero for Regge-Wheeler.
            pub poles: i32,
            /// The powers of 1/r and of each parameter, then the coefficient.
            pub terms: &'static [(u16, u16, u16, f64)],
        }
    }
}
