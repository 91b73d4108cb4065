//! The tokens of a scheme for the solver: its table and its unrolled kernel.
//!
//! The `generate` command and the macros both take them from here.

use proc_macro2::TokenStream;
use quote::quote;

use super::rust::{count, literal, low_word};
use crate::algebra::Rational;
use crate::derive::centred::{Centred, Moments};
use crate::derive::one_sided::OneSided;
use crate::derive::stability::{most_centred_damping, most_one_sided_damping, one_sided_growth};
use crate::request::Family;

/// The number of SIMD vectors that a centred kernel updates at once. The solver reads this from the
/// generated crate.
pub const KERNEL_VECTORS: usize = 4;
/// The number of doubles in the widest SIMD vector. The solver reads this from the generated crate.
pub const WIDEST_VECTOR: usize = 8;
/// The highest order whose centred table the solver has in two words.
pub const HIGHEST_PRECISE_ORDER: u32 = 40;
/// The number of load offsets that a centred kernel needs beyond the stencil's width.
const OVERHANG: usize = (KERNEL_VECTORS - 1) * WIDEST_VECTOR;

/// The tokens of a `CentredTable`. Only the left half of each row is stored, by symmetry.
pub fn centred_table(table: &Moments) -> TokenStream {
    let (order, degree) = (count(table.order as usize), count(table.degree as usize));
    let most_damping = literal(&most_centred_damping(table.order));
    let moments = moments(table, literal);
    quote! {
        CentredTable {
            order: #order,
            degree: #degree,
            most_damping: #most_damping,
            moments: #moments,
        }
    }
}

/// The tokens of one `word` of each moment that a centred `table` stores.
fn moments(table: &Moments, word: fn(&Rational) -> TokenStream) -> TokenStream {
    let moments = table.integrals.iter().map(|rows| {
        let rows = rows.iter().map(|row| {
            let integrals = row[..row.len() / 2].iter().map(word);
            quote!(&[#(#integrals),*])
        });
        quote!(&[#(#rows),*])
    });
    quote!([#(#moments),*])
}

/// The tokens of the solver's `PreciseTable` of one `order`, which has each moment as a sum of two
/// doubles.
pub fn precise_table(order: u32) -> TokenStream {
    let derived = Moments::derive(order);
    let (table, low_words) = (centred_table(&derived), moments(&derived, low_word));
    quote!(PreciseTable { table: #table, low_words: #low_words })
}

/// The tokens of a slice of the tables in two words, one for each even order.
pub fn precise_tables() -> TokenStream {
    let tables = (2..=HIGHEST_PRECISE_ORDER).step_by(2).map(precise_table);
    quote!(&[#(#tables),*])
}

/// The tokens of a `OneSidedTable`.
pub fn one_sided_table(stencil: &OneSided) -> TokenStream {
    let (order, growth) = (
        count(stencil.order as usize),
        literal(&one_sided_growth(stencil.order)),
    );
    let rows = stencil.weights.iter().map(|row| {
        let weights = row.iter().map(literal);
        quote!(&[#(#weights),*])
    });
    let most_damping = literal(&most_one_sided_damping(stencil));
    let edge_weights = stencil.edge_weights.iter().map(literal);
    quote! {
        OneSidedTable {
            order: #order,
            growth: #growth,
            most_damping: #most_damping,
            weights: &[#(#rows),*],
            edge_weights: &[#(#edge_weights),*],
        }
    }
}

/// The tokens of a `nullcone::Scheme`. Its weights are derived here unless `table` names them.
pub fn scheme(family: Family, order: u32, table: Option<TokenStream>) -> TokenStream {
    match family {
        Family::Centred => {
            let table = table.unwrap_or_else(|| centred_table(&Moments::derive(order)));
            centred_scheme(order as usize, table)
        }
        Family::OneSided => {
            let table = table.unwrap_or_else(|| one_sided_table(&OneSided::derive(order)));
            one_sided_scheme(order as usize, table)
        }
    }
}

fn centred_scheme(n: usize, table: TokenStream) -> TokenStream {
    let order = count(n);
    let offsets = (0..n + OVERHANG).map(count);
    quote! {{
        use ::nullcone::__expansion::*;
        const TABLE_SOURCE: CentredTable = #table;
        struct Kernel;
        impl CentredKernel for Kernel {
            const ORDER: Option<usize> = Some(#order);
            #[inline(always)]
            fn unrolled(sum: &mut impl CentredSum) { #(sum.add_offset(#offsets);)* }
        }
        centred::<Kernel>(&TABLE_SOURCE)
    }}
}

fn one_sided_scheme(n: usize, table: TokenStream) -> TokenStream {
    // The points (i, j) and (j, i) share a weight, so only those with j <= i are listed.
    let mut additions = Vec::new();
    for i in 1..n {
        for j in 0..=i.min(n - 1 - i) {
            let (i, j) = (count(i), count(j));
            additions.push(quote!(sum.add_pair(#i, #j);));
        }
    }
    quote! {{
        use ::nullcone::__expansion::*;
        const TABLE_SOURCE: OneSidedTable = #table;
        struct Kernel;
        impl OneSidedKernel for Kernel {
            const TABLE: OneSidedTable = TABLE_SOURCE;
            #[inline(always)]
            fn unrolled(sum: &mut impl OneSidedSum) { #(#additions)* }
        }
        one_sided::<Kernel>()
    }}
}

/// A string with one weight a line: its indices, then the exact fraction, between spaces.
pub fn exact_weights(family: Family, order: u32) -> TokenStream {
    let text: String = match family {
        Family::OneSided => OneSided::derive(order)
            .entries()
            .map(|(i, j, weight)| format!("{i} {j} {weight}\n"))
            .collect(),
        Family::Centred => {
            let rows = Centred::derive(order).rows;
            let line = |m: usize| {
                rows.iter()
                    .map(move |row| format!("{m} {} {} {}\n", row.k, row.j, row.weights[m]))
            };
            (0..order as usize).flat_map(line).collect()
        }
    };
    quote!(#text)
}
