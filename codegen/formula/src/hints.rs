//! Error messages for two adjacent factors with no operator between them.
//!
//! A corrected formula is offered only where a product is the one reasonable reading. `1/2M`,
//! `m(r)` and `1 000` are ambiguous, so their messages list the alternatives.

use crate::error::Mistake;
use crate::tokens::{Kind, Token};

/// The error for the token at `index`, which stands where an operator was expected.
///
/// `is_factor` tells whether a name is known to stand for a number, and so not for a function.
pub fn missing_operator(
    tokens: &[Token],
    index: usize,
    is_factor: impl Fn(&str) -> bool,
) -> Mistake {
    let (before, after) = tokens.split_at(index);
    let message = match (before.last().map(|token| &token.kind), &after[0].kind) {
        (_, Kind::Number(_) | Kind::FortranNumber { .. }) => {
            "an operator is missing before this number; put * or ^ or another here, or close up \
             the digits of one number"
                .to_owned()
        }
        (Some(Kind::Name(name)), Kind::Sign(_)) if !(is_factor(name) && holds_a_sum(after)) => {
            format!(
                "{name} is not a function and takes no argument; write it alone, or put * here for \
                 a product"
            )
        }
        _ if ends_a_divisor_or_exponent(before) => {
            "a product needs its sign; put * here, and put the product in brackets if all of it is \
             the divisor or the exponent"
                .to_owned()
        }
        _ => {
            return Mistake {
                missing: Some('*'),
                ..Mistake::new(after[0].place, "a product needs its sign; put * here")
            };
        }
    };
    Mistake::new(after[0].place, message)
}

/// Whether the bracket that `tokens` start with holds a sum, as in `l(l+1)`.
fn holds_a_sum(tokens: &[Token]) -> bool {
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::Sign('(' | '[') => depth += 1,
            Kind::Sign(')' | ']') if depth == 1 => return false,
            Kind::Sign(')' | ']') => depth -= 1,
            Kind::Sign('+' | '-') if depth == 1 && index > 1 => return true,
            _ => {}
        }
    }
    false
}

/// Whether the factor that `tokens` end with comes after a `/` or a `^`.
fn ends_a_divisor_or_exponent(tokens: &[Token]) -> bool {
    let (mut depth, mut is_after_sign) = (0, false);
    for token in tokens.iter().rev() {
        match token.kind {
            Kind::Sign('/' | '^') if depth == 0 => return true,
            _ if is_after_sign => return false,
            Kind::Sign(')' | ']') => depth += 1,
            Kind::Sign('(' | '[') if depth > 0 => depth -= 1,
            _ if depth > 0 => {}
            // A + or - here may be the factor's own sign, as in `r^-2`, so look one token further
            // back.
            Kind::Sign('+' | '-') => is_after_sign = true,
            Kind::Sign(_) => return false,
            _ => {}
        }
    }
    false
}
