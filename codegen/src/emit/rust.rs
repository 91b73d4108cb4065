//! Prints Rust functions that need no crate. All generated Rust source is formatted here.

use nullcone_formula::Function;
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use super::{File, LONGEST_CHAIN, comments, notation, wrapped};
use crate::algebra::{Rational, number::nearest_f64};
use crate::describe::error_function;
use crate::describe::expression::{Expr, Index};
use crate::describe::program::Main;
use crate::describe::routine::{Actual, Argument, Condition, LENGTH, Routine, Statement, Whole};

/// The prefix of a doc comment that becomes a `//` comment on printing, as tokens hold no comments.
const NOTE: &str = "note: ";

/// Lays out `items` as a file under a banner of comments.
pub fn file(banner: &[String], items: TokenStream) -> String {
    let parsed = syn::parse2(items).expect("the emitters write valid Rust");
    let mut text = comments(banner, "// ", "") + "\n";
    for line in prettyplease::unparse(&parsed).lines() {
        text.extend([&line.replacen(&format!("///{NOTE}"), "// ", 1), "\n"]);
    }
    text
}

/// The shortest literal that reads back as the `f64` nearest to `value`.
pub fn literal(value: &Rational) -> TokenStream {
    format!("{:?}", nearest_f64(value))
        .parse()
        .expect("a float prints as one token")
}

/// The literal of the `f64` nearest to what the [`literal`] of a `value` leaves out.
pub fn low_word(value: &Rational) -> TokenStream {
    let rounded = Rational::try_from(nearest_f64(value)).unwrap_or_else(|_| value.clone());
    literal(&(value - &rounded))
}

/// An integer literal with no type suffix.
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

/// The Rust tokens that evaluate an expression in `f64`.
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

/// Declares arrays of zeros. Arrays whose length is known only at run time share one buffer, which
/// is on the stack if they are short.
fn zeros(names: &[String], length: &Index) -> TokenStream {
    /// The longest arrays that are kept on the stack. Allocating such short ones would take longer
    /// than filling them.
    const LONGEST_ON_STACK: usize = 4;
    let (arrays, size) = (count(names.len()), index(length));
    let on_stack = count(names.len() * LONGEST_ON_STACK);
    let names = names.iter().map(|name| format_ident!("{name}"));
    if length.counters.is_empty() {
        return quote!(#(let mut #names = [0.0_f64; #size];)*);
    }
    quote! {
        let (mut on_stack, mut on_heap) = ([0.0_f64; #on_stack], Vec::new());
        let rest = on_stack.get_mut(..#arrays * (#size)).unwrap_or_else(|| {
            on_heap.resize(#arrays * (#size), 0.0);
            &mut on_heap
        });
        #(let (#names, rest) = rest.split_at_mut(#size);)*
    }
}

fn whole(value: &Whole) -> TokenStream {
    match value {
        Whole::Is(value) => index(value),
        Whole::Floor(value) => {
            let value = expression(value);
            quote!((#value) as usize)
        }
        Whole::Least(first, second) => {
            let (first, second) = (index(first), index(second));
            quote!(usize::min(#first, #second))
        }
        Whole::Row { level, rows, width } => {
            let (level, rows, width) = (index(level), count(*rows), format_ident!("{width}"));
            quote!((#level) % #rows * #width)
        }
    }
}

fn condition(condition: &Condition) -> TokenStream {
    let (first, second) = match condition {
        Condition::Less(first, second) | Condition::NotLess(first, second) => {
            (expression(first), expression(second))
        }
        Condition::Below(first, second) => (index(first), index(second)),
    };
    match condition {
        Condition::NotLess(..) => quote!(!(#first < #second)),
        _ => quote!(#first < #second),
    }
}

fn actual(actual: &Actual) -> TokenStream {
    match actual {
        Actual::Value(value) => expression(value),
        Actual::Integer(value) => index(value),
        Actual::Read(array) => {
            let array = format_ident!("{array}");
            quote!(&#array)
        }
        Actual::Window(array, start, _) => {
            let (array, start) = (format_ident!("{array}"), index(start));
            quote!(#array[#start..].first_chunk().unwrap())
        }
        Actual::Write(array) | Actual::Series(array, _) => {
            let array = format_ident!("{array}");
            quote!(&mut #array)
        }
    }
}

fn block(body: &[Statement]) -> TokenStream {
    let body = body.iter().map(statement);
    quote!({ #(#body)* })
}

fn statement(step: &Statement) -> TokenStream {
    match step {
        Statement::Note(text) => {
            let text = format!("{NOTE}{text}");
            quote!(#[doc = #text])
        }
        Statement::LetWhole(name, value) => {
            let (name, value) = (format_ident!("{name}"), whole(value));
            quote!(let #name: usize = #value;)
        }
        Statement::Table(name, numbers) => {
            let (name, numbers) = (format_ident!("{name}"), numbers.iter().map(literal));
            quote!(let #name: &[f64] = &[#(#numbers),*];)
        }
        Statement::Storage(name, length) => {
            let (name, length) = (format_ident!("{name}"), index(length));
            quote!(let mut #name = vec![0.0_f64; #length];)
        }
        Statement::Call {
            result,
            routine,
            actuals,
        } => {
            let (routine, actuals) = (format_ident!("{routine}"), actuals.iter().map(actual));
            let keep = result.map(|name| format_ident!("{name}")).into_iter();
            quote!(#(let #keep: f64 =)* #routine(#(#actuals),*);)
        }
        Statement::Print(values) => {
            let format = vec!["{:?}"; values.len()].join(" ");
            let values = values.iter().map(expression);
            quote!(print_line(&format!(#format, #(#values),*));)
        }
        Statement::Stop(message, None) => quote!(stop(#message);),
        Statement::Stop(message, Some((value, digits))) => {
            let (format, value) = (
                format!("{message} {{:.{}e}}", digits - 1),
                expression(value),
            );
            quote!(stop(&format!(#format, #value));)
        }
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
        Statement::If(test, body, otherwise) => {
            let (test, body) = (condition(test), block(body));
            let otherwise = (!otherwise.is_empty())
                .then(|| block(otherwise))
                .into_iter();
            quote!(if #test #body #(else #otherwise)*)
        }
        Statement::While(test, body) => {
            let (test, body) = (condition(test), block(body));
            quote!(while #test #body)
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
            let (counter, end, body) = (format_ident!("{counter}"), index(end), block(body));
            quote!(for #counter in 0..#end #body)
        }
    }
}

fn argument(argument: &Argument) -> TokenStream {
    let (name, kind) = match *argument {
        Argument::Scalar(ref name) => (name.as_str(), quote!(f64)),
        Argument::Integer(name) => (name, quote!(usize)),
        Argument::Series(name) | Argument::Buffer(name) => (name, quote!(&mut [f64])),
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

/// Definitions of erf and erfc, if `needed`, since stable Rust lacks them. They are nested in the
/// calling function, so that several exports can share a file.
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
    let summary = wrapped(&routine.summary)
        .into_iter()
        .map(|line| format!(" {line}"));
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
        #(#[doc = #summary])*
        #[allow(non_snake_case, unused_variables)]
        pub fn #name(#(#arguments),*) #returns { #helpers #length #(#body)* #result }
    }
}

/// The main function of a program, and what its routines call to stop and to print.
fn main_function(main: &Main) -> TokenStream {
    let (most, fewest, complaint) = (
        count(main.names.len()),
        count(main.fewest),
        main.complaint(),
    );
    let (routine, places) = (
        format_ident!("{}", Main::ROUTINE),
        (0..main.names.len()).map(count),
    );
    quote! {
        fn stop(message: &str) -> ! {
            eprintln!("error: {message}");
            std::process::exit(1)
        }
        fn print_line(line: &str) {
            use std::io::Write;
            if writeln!(std::io::stdout(), "{line}").is_err() {
                stop("the table could not be written");
            }
        }
        fn main() {
            let decimal = |text: &str| text.parse().unwrap_or(f64::NAN);
            let mut numbers = Vec::new();
            for word in std::env::args_os().skip(1) {
                let word = word.to_string_lossy();
                let (above, below) = word.split_once('/').unwrap_or((&word, "1"));
                numbers.push(decimal(above) / decimal(below));
            }
            let are_finite = numbers.iter().all(|number| number.is_finite());
            if !(are_finite && (#fewest..=#most).contains(&numbers.len())) {
                eprintln!(#complaint);
                std::process::exit(2);
            }
            numbers.resize(#most, 0.0);
            #routine(#(numbers[#places]),*);
        }
    }
}

pub fn source(source: &File) -> String {
    let functions = source.routines.iter().map(function);
    let items = match source.main.map(main_function) {
        // A program allows dead code, since some functions are there only for the user to call.
        Some(main) => quote!(#![allow(dead_code)] #(#functions)* #main),
        None => quote!(#(#functions)*),
    };
    file(source.notes, items)
}
