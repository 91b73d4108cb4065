//! Proc-macros that expand an order into a stencil, or a formula into a potential, at compile time.
//!
//! Use them through the `nullcone` crate, which re-exports them and holds the types that their
//! output names. They share their derivations and their emitter with `nullcone-codegen generate`.

mod potential;

use nullcone_codegen::emit::schemes;
use nullcone_codegen::request::{Family, Limits};
use proc_macro::TokenStream;
use syn::parse::{Parse, ParseStream};
use syn::{Ident, LitInt, Token, parse_macro_input};

/// The input of a scheme macro: `ORDER`, optionally followed by `, no_limits`.
struct Order(u32);

impl Parse for Order {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let literal: LitInt = input.parse()?;
        let mut limits = Limits::Enforced("`, no_limits`");
        if input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty() {
            let word: Ident = input.parse()?;
            if word != "no_limits" {
                return Err(syn::Error::new(
                    word.span(),
                    "only `no_limits` may follow the order",
                ));
            }
            limits = Limits::Lifted;
        }
        let refuse = |message: String| syn::Error::new(literal.span(), message);
        let order = literal.base10_parse().map_err(|_| {
            refuse(format!(
                "the order must be even, positive and far smaller than {}",
                u32::MAX
            ))
        })?;
        limits
            .check_order(order)
            .map_err(|error| refuse(error.to_string()))?;
        Ok(Self(order))
    }
}

/// The macro input `FAMILY, ORDER, TABLE`, as `nullcone_generated::with_stencils!` lists a stencil.
struct Generated {
    family: Family,
    order: u32,
    table: proc_macro2::TokenStream,
}

impl Parse for Generated {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let family = if input.parse::<Ident>()? == "centred" {
            Family::Centred
        } else {
            Family::OneSided
        };
        input.parse::<Token![,]>()?;
        let order = input.parse::<LitInt>()?.base10_parse()?;
        input.parse::<Option<Token![,]>>()?;
        Ok(Self {
            family,
            order,
            table: input.parse()?,
        })
    }
}

/// Expands an even order into a centred `Scheme`: its table, and a fully unrolled kernel.
///
/// An odd or zero order is a compile error. So is one past 96, unless `no_limits` follows it.
#[proc_macro]
pub fn centred_scheme(input: TokenStream) -> TokenStream {
    schemes::scheme(Family::Centred, parse_macro_input!(input as Order).0, None).into()
}

/// Expands an even order into a one-sided `Scheme`: its table, and a fully unrolled kernel.
///
/// An odd or zero order is a compile error. So is one past 96, unless `no_limits` follows it.
#[proc_macro]
pub fn one_sided_scheme(input: TokenStream) -> TokenStream {
    schemes::scheme(Family::OneSided, parse_macro_input!(input as Order).0, None).into()
}

/// Makes a type that the solver takes as its `Potential`, from formulas for the lapse and U.
///
/// ```text
/// potential! {
///     /// A scalar outside a charged black hole.
///     pub struct ReissnerNordstrom {
///         lapse: "1 - 2*M/r + Q^2/r^2",
///         potential: "f*(l*(l + 1)/r^2 + diff(f)/r)",
///     }
/// }
/// ```
///
/// Each parameter becomes a public field: `l` is a `u32`, and any other an `f64`. The type carries
/// the closed form of its Hadamard coefficients, if that is rational and short enough to compile.
///
/// The default `lapse` is `1 - 2/r`, or 1 if the potential depends on x alone. A potential that
/// uses x with a custom lapse needs `anchor: (R, X)`, a radius and its x. A mistake in a formula is
/// a compile error at that formula.
///
/// For a system, give `damping` or `drift` too, write a formula as a matrix such as
/// `[[a, b], [c, d]]`, or use the imaginary unit `I`. The type then has a method `system()`, whose
/// result the solver takes.
#[proc_macro]
pub fn potential(input: TokenStream) -> TokenStream {
    let declaration = parse_macro_input!(input as potential::Declaration);
    declaration
        .expand()
        .unwrap_or_else(syn::Error::into_compile_error)
        .into()
}

/// Builds one of the solver's own schemes: an unrolled kernel for a table that is already
/// generated.
#[doc(hidden)]
#[proc_macro]
pub fn generated_scheme(input: TokenStream) -> TokenStream {
    let Generated {
        family,
        order,
        table,
    } = parse_macro_input!(input as Generated);
    schemes::scheme(family, order, Some(table)).into()
}

/// The centred tables in two words, for the solver's runs in double-double.
#[doc(hidden)]
#[proc_macro]
pub fn precise_tables(_: TokenStream) -> TokenStream {
    schemes::precise_tables().into()
}

/// A stencil's exact weights as text, so that the Python package needs no big-number library.
#[doc(hidden)]
#[proc_macro]
pub fn exact_weights(input: TokenStream) -> TokenStream {
    let Generated { family, order, .. } = parse_macro_input!(input as Generated);
    schemes::exact_weights(family, order).into()
}
