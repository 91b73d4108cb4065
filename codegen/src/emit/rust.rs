//! Rust functions that need no crate, and the one writer of all Rust source.

use nullcone_formula::Function;
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use super::{LONGEST_CHAIN, comments, notation};
use crate::algebra::{Rational, number::nearest_f64};
use crate::describe::error_function;
use crate::describe::expression::{Expr, Index};
use crate::describe::routine::{Argument, LENGTH, Routine, Statement};

/// Lays out `items` as a file under a banner of comments.
pub fn file(banner: &[String], items: TokenStream) -> String {
    let parsed = syn::parse2(items).expect("the emitters write valid Rust");
    format!(
        "{}\n{}",
        comments(banner, "// ", ""),
        prettyplease::unparse(&parsed)
    )
}

/// The shortest literal that reads back as the `f64` nearest to `value`.
pub fn literal(value: &Rational) -> TokenStream {
    format!("{:?}", nearest_f64(value))
        .parse()
        .expect("a float prints as one token")
}

/// A whole number with no suffix.
pub fn count(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

fn index(index: &Index) -> TokenStream {
    notation::index(index)
        .parse()
        .expect("an index prints as valid tokens")
}

fn factor(value: &Expr) -> TokenStream {
    match value {
        Expr::Symbol(name) => {
            let name = format_ident!("{name}");
            quote!(#name)
        }
        Expr::Element(array, at) => {
            let (array, at) = (format_ident!("{array}"), index(at));
            quote!(#array[#at])
        }
        Expr::Count(at) => {
            let at = index(at);
            quote!(((#at) as f64))
        }
        Expr::Power(base, exponent) => {
            let (base, exponent) = (factor(base), count(*exponent as usize));
            quote!(f64::powi(#base, #exponent))
        }
        Expr::RealPower(base, exponent) => {
            let (base, exponent) = (expression(base), expression(exponent));
            quote!(f64::powf(#base, #exponent))
        }
        Expr::Call(function, argument) => {
            let argument = expression(argument);
            match function {
                Function::Log => quote!(f64::ln(#argument)),
                Function::Erf => quote!(erf(#argument)),
                Function::Erfc => quote!(erfc(#argument)),
                Function::Sech => quote!(f64::cosh(#argument).recip()),
                _ => {
                    let name = format_ident!("{}", function.name());
                    quote!(f64::#name(#argument))
                }
            }
        }
        Expr::Absolute(inner) => {
            let inner = expression(inner);
            quote!(f64::abs(#inner))
        }
        Expr::NotANumber => quote!(f64::NAN),
        Expr::Pi => quote!(::std::f64::consts::PI),
        _ => {
            let inner = expression(value);
            quote!((#inner))
        }
    }
}

/// Whether a product is negative, and the product without its sign.
fn term(value: &Expr) -> (bool, TokenStream) {
    let parts = value.as_term();
    let size = parts.coefficient.abs();
    let number = (!size.is_one() || parts.above.is_empty()).then(|| literal(&size));
    let above = number.into_iter().chain(parts.above.iter().map(factor));
    let above = above.reduce(|product, factor| quote!(#product * #factor));
    let below = parts.below.iter().map(factor);
    (parts.coefficient.is_negative(), quote!(#above #(/ #below)*))
}

/// A formula in doubles.
pub fn expression(value: &Expr) -> TokenStream {
    let terms = if let Expr::Sum(terms) = value {
        terms
    } else {
        std::slice::from_ref(value)
    };
    if terms.len() > LONGEST_CHAIN {
        let groups = terms
            .chunks(LONGEST_CHAIN)
            .map(|group| expression(&Expr::Sum(group.to_vec())));
        return quote!(#((#groups))+*);
    }
    let signed = terms
        .iter()
        .map(term)
        .enumerate()
        .map(|(place, (negative, size))| match (negative, place) {
            (true, _) => quote!(- #size),
            (false, 0) => size,
            (false, _) => quote!(+ #size),
        });
    quote!(#(#signed)*)
}

/// Declares arrays of zeros. Those whose length is not fixed share one allocation.
fn zeros(names: &[String], length: &Index) -> TokenStream {
    let (arrays, size) = (count(names.len()), index(length));
    let names = names.iter().map(|name| format_ident!("{name}"));
    if length.counters.is_empty() {
        return quote!(#(let mut #names = [0.0_f64; #size];)*);
    }
    quote! {
        let mut storage = vec![0.0_f64; #arrays * (#size)];
        let rest = &mut storage[..];
        #(let (#names, rest) = rest.split_at_mut(#size);)*
    }
}

fn statement(step: &Statement) -> TokenStream {
    match step {
        Statement::Let(name, value) => {
            let (name, value) = (format_ident!("{name}"), expression(value));
            quote!(let #name: f64 = #value;)
        }
        Statement::Variable(name, value) => {
            let (name, value) = (format_ident!("{name}"), expression(value));
            quote!(let mut #name: f64 = #value;)
        }
        Statement::AddTo(name, value) => {
            let (name, value) = (format_ident!("{name}"), expression(value));
            quote!(#name += #value;)
        }
        Statement::Assign(name, value) => {
            let (name, value) = (format_ident!("{name}"), expression(value));
            quote!(#name = #value;)
        }
        Statement::IfLess(lesser, greater, body) => {
            let (lesser, greater) = (expression(lesser), expression(greater));
            let body = body.iter().map(statement);
            quote!(if #lesser < #greater { #(#body)* })
        }
        Statement::Arrays(names, length) => zeros(names, length),
        Statement::Set(array, at, value) | Statement::Increase(array, at, value) => {
            let operator = if matches!(step, Statement::Set(..)) {
                quote!(=)
            } else {
                quote!(+=)
            };
            let (array, at, value) = (format_ident!("{array}"), index(at), expression(value));
            quote!(#array[#at] #operator #value;)
        }
        Statement::For(counter, end, body) => {
            let (counter, end, body) = (
                format_ident!("{counter}"),
                index(end),
                body.iter().map(statement),
            );
            quote!(for #counter in 0..#end { #(#body)* })
        }
    }
}

fn argument(argument: &Argument) -> TokenStream {
    let (name, kind) = match *argument {
        Argument::Scalar(ref name) => (name.as_str(), quote!(f64)),
        Argument::Series(name) => (name, quote!(&mut [f64])),
        Argument::Input(name, length) => {
            let length = count(length);
            (name, quote!(&[f64; #length]))
        }
        Argument::Output(name, length) => {
            let length = count(length);
            (name, quote!(&mut [f64; #length]))
        }
    };
    let name = format_ident!("{name}");
    quote!(#name: #kind)
}

/// Those of erf and erfc that are `needed`, which stable Rust lacks. They go inside the function
/// that calls them, so that several exports can share a file.
pub fn error_functions(needed: impl Fn(Function) -> bool) -> TokenStream {
    let kinds = [Function::Erf, Function::Erfc].into_iter();
    let routines = kinds
        .filter(|&kind| needed(kind))
        .map(error_function::routine);
    routines.map(|routine| function(&routine)).collect()
}

/// A routine as a public function.
pub fn function(routine: &Routine) -> TokenStream {
    let name = format_ident!("{}", routine.name);
    let summary = format!(" {}", routine.summary);
    let arguments = routine.arguments.iter().map(argument);
    let mut length = TokenStream::new();
    for argument in &routine.arguments {
        if let Argument::Series(series) = argument {
            let (name, series) = (format_ident!("{LENGTH}"), format_ident!("{series}"));
            length = quote!(let #name = #series.len(););
        }
    }
    let helpers = error_functions(|function| routine.calls(function));
    let body = routine.body.iter().map(statement);
    let returns = routine.result.as_ref().map(|_| quote!(-> f64));
    let result = routine.result.as_ref().map(expression);
    quote! {
        #[doc = #summary]
        #[allow(non_snake_case, unused_variables)]
        pub fn #name(#(#arguments),*) #returns { #helpers #length #(#body)* #result }
    }
}

/// A file of `routines`, under its `notes`.
pub fn source(notes: &[String], routines: &[Routine]) -> String {
    file(notes, routines.iter().map(function).collect())
}
