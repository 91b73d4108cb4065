//! The tokenizer: splits a formula into numbers, names and operators.

use crate::error::Mistake;
use crate::graph::Node;

/// The maximum number of characters in a formula.
const LONGEST_FORMULA: usize = 10_000;
/// The maximum number of characters in a name. Fortran allows 63, and exports lengthen names.
const LONGEST_NAME: usize = 30;
/// The maximum number of characters in a number.
const LONGEST_NUMBER: usize = 200;
/// The largest magnitude of a literal. Its reciprocal is the smallest, so all are normal doubles.
const LARGEST_NUMBER: f64 = 1e300;
/// The Python module prefixes that are accepted before a function or constant, as in `np.sqrt`.
const MODULES: &str = "np numpy jnp math cmath mp mpmath sp sym sympy scipy.special special scipy";

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Number(Node),
    /// A Fortran literal such as `1.5d-2`. It is ambiguous if `name`, here d, is also a parameter.
    FortranNumber {
        value: Node,
        name: String,
    },
    Name(String),
    /// A name with its Python module prefix removed: `sqrt` for `np.sqrt`.
    Member(String),
    /// One of `+ - * / ^ ( ) [ ] = ; ,`. The operator `**` is given as `^`.
    Sign(char),
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    /// The index in the formula of the token's first character.
    pub place: usize,
}

/// The tokens of a `text`. The last one is [`Kind::End`].
pub fn tokens(text: &str) -> Result<Vec<Token>, Mistake> {
    let characters: Vec<char> = text.chars().take(LONGEST_FORMULA + 1).collect();
    if characters.len() > LONGEST_FORMULA {
        let message = format!(
            "the text is past the limit of {LONGEST_FORMULA} characters; name the parts that \
             repeat, as in a = ...; a*a"
        );
        return Err(Mistake::new(LONGEST_FORMULA, message));
    }

    let mut tokens = Vec::new();
    let mut place = 0;
    while place < characters.len() {
        if characters[place].is_whitespace() {
            place += 1;
            continue;
        }
        let (kind, length) =
            first_token(&characters[place..]).map_err(|message| Mistake::new(place, message))?;
        tokens.push(Token { kind, place });
        place += length;
    }
    tokens.push(Token {
        kind: Kind::End,
        place,
    });
    Ok(tokens)
}

/// The token that `rest` starts with, and its length.
fn first_token(rest: &[char]) -> Result<(Kind, usize), String> {
    match rest {
        ['*', '*', ..] => Ok((Kind::Sign('^'), 2)),
        [sign, ..] if "+-*/^()[]=;,".contains(*sign) => Ok((Kind::Sign(*sign), 1)),
        ['0'..='9', ..] | ['.', '0'..='9', ..] => number_token(rest),
        ['a'..='z' | 'A'..='Z', ..] => name_token(rest),
        ['\\', '[', name @ ..] => Err(named_character(&word(name))),
        _ => Err(unknown_character(rest[0])),
    }
}

/// The letters, digits and underscores that `rest` starts with.
fn word(rest: &[char]) -> String {
    rest.iter()
        .take_while(|&&c| c.is_ascii_alphanumeric() || c == '_')
        .collect()
}

fn name_token(rest: &[char]) -> Result<(Kind, usize), String> {
    let prefix = MODULES.split(' ').find_map(|module| {
        let prefix: Vec<char> = module.chars().chain(['.']).collect();
        let member = rest.strip_prefix(&prefix[..])?;
        member
            .first()?
            .is_ascii_alphabetic()
            .then_some(prefix.len())
    });
    let name = word(&rest[prefix.unwrap_or(0)..]);
    let length = prefix.unwrap_or(0) + name.len();
    if name.len() > LONGEST_NAME {
        return Err(format!(
            "this name is past the limit of {LONGEST_NAME} characters; shorten it"
        ));
    }
    if let ['.', 'a'..='z' | 'A'..='Z', ..] = rest[length..] {
        return Err(format!(
            "a name cannot hold a point; leave out the prefix \"{name}.\", or put * for a product"
        ));
    }
    Ok(match prefix {
        Some(_) => (Kind::Member(name), length),
        None => (Kind::Name(name), length),
    })
}

/// The error message for Mathematica's `\[name]`, with a spelling to use instead.
fn named_character(name: &str) -> String {
    let spelling = match (name, name.strip_prefix("Capital")) {
        ("ExponentialE", _) => "exp(1)".to_owned(),
        ("ImaginaryI", _) => "I".to_owned(),
        ("CapitalPi", _) => "CapitalPi".to_owned(),
        ("" | "Infinity" | "Times" | "Minus" | "Prime" | "Degree", _) => {
            return unknown_character('\\');
        }
        (_, Some(capital)) => capital.to_owned(),
        (_, None) => name.trim_start_matches("Script").to_lowercase(),
    };
    format!("Mathematica's named characters are not read; write \\[{name:.40}] as {spelling:.40}")
}

fn unknown_character(character: char) -> String {
    let remedy = match character {
        '\'' => "write a derivative in r as diff(f)",
        '`' => "leave out Mathematica's mark of precision, with any digits after it",
        '{' | '}' | '\\' => {
            "write the formula with round brackets and plain names, not in LaTeX, and a matrix as \
             [[a, b], [c, d]]"
        }
        '\u{2212}' | '\u{2013}' => "type the minus sign as -",
        '\u{3c0}' => "write it as pi",
        _ if character.is_alphabetic() => "spell names in the letters a to z, as in Lambda",
        _ => "use numbers, names, brackets and + - * / ^",
    };
    format!("{character:?} has no meaning; {remedy}")
}

fn digits_length(rest: &[char]) -> usize {
    rest.iter().take_while(|c| c.is_ascii_digit()).count()
}

/// The number of characters in the signed integer at the start of `rest`.
fn exponent_length(rest: &[char]) -> Option<usize> {
    let sign = usize::from(matches!(rest, ['+' | '-', ..]));
    let digits = digits_length(&rest[sign..]);
    (digits > 0).then_some(sign + digits)
}

/// Reads a decimal number. Its exponent follows `e`, Mathematica's `*^`, or Fortran's `d`.
fn number_token(rest: &[char]) -> Result<(Kind, usize), String> {
    let mut end = digits_length(rest);
    let has_point = rest.get(end) == Some(&'.');
    if has_point {
        end += 1 + digits_length(&rest[end + 1..]);
    }
    let mut text = String::from_iter(&rest[..end]);
    let after_mantissa = &rest[end..];
    let mark = match after_mantissa {
        ['*', '^', ..] => 2,
        ['e' | 'E' | 'd' | 'D', ..] => 1,
        _ => 0,
    };
    let mut fortran_name = None;
    if mark > 0
        && let Some(length) = exponent_length(&after_mantissa[mark..])
    {
        text.push('e');
        text.extend(&after_mantissa[mark..mark + length]);
        end += mark + length;
        fortran_name = matches!(after_mantissa[0], 'd' | 'D').then(|| word(after_mantissa));
    }
    // Reject the literal suffixes of C, Python and Fortran, as in 1.0f, 2j and 1.0_dp.
    let suffix = word(&rest[end..]);
    match suffix.as_str() {
        "i" | "j" | "I" | "J" => {
            return Err(format!(
                "an imaginary number is written as 2*I; if {suffix} is a parameter, put * before it"
            ));
        }
        "f" | "F" | "L" | "q0" if has_point => {
            return Err(format!(
                "a number takes no suffix; leave out {suffix}, or put * before it for a product"
            ));
        }
        _ if suffix.starts_with('_') => {
            return Err("a number takes no underscore; write it as in 1000 or 1.5e-3".to_owned());
        }
        _ => {}
    }
    let kind = match fortran_name {
        // With no decimal point, `2d-4` may mean `2*d - 4` just as well as Fortran's 2e-4.
        Some(name) if !has_point => return Err(fortran_or_product(&name)),
        Some(name) => Kind::FortranNumber {
            value: number(&text)?,
            name,
        },
        None => Kind::Number(number(&text)?),
    };
    Ok((kind, end))
}

/// The error message for text such as `2d-4`: either a Fortran number or a product with `name`.
pub fn fortran_or_product(name: &str) -> String {
    format!(
        "this may be one of Fortran's numbers or a product with {name:.40}; write its exponent \
         with e, as in 1e-2, or put * before {name:.40}"
    )
}

/// The exact value of a decimal. Equal values give equal nodes, however they are written.
fn number(text: &str) -> Result<Node, String> {
    if text.len() > LONGEST_NUMBER {
        return Err(format!(
            "this number is past the limit of {LONGEST_NUMBER} characters; round it"
        ));
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let all_digits = format!("{whole}{fraction}");
    let with_trailing_zeros = all_digits.trim_start_matches('0');
    let digits = with_trailing_zeros.trim_end_matches('0');
    if digits.is_empty() {
        return Ok(Node::Integer(0));
    }

    let is_in_range = text
        .parse()
        .is_ok_and(|value: f64| (LARGEST_NUMBER.recip()..=LARGEST_NUMBER).contains(&value));
    let Some(exponent) = exponent.parse::<i32>().ok().filter(|_| is_in_range) else {
        return Err(format!(
            "this number is not between 1e-300 and {LARGEST_NUMBER:e}; choose other units"
        ));
    };
    let exponent =
        exponent + (with_trailing_zeros.len() - digits.len()) as i32 - fraction.len() as i32;
    let as_integer = || {
        digits
            .parse::<i64>()
            .ok()?
            .checked_mul(10_i64.checked_pow(exponent.try_into().ok()?)?)
    };
    Ok(as_integer().map_or_else(
        || Node::Decimal(format!("{digits}e{exponent}")),
        Node::Integer,
    ))
}
