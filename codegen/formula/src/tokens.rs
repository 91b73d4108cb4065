//! From the characters of a formula to its numbers, names and signs.

use crate::error::Mistake;
use crate::graph::Node;

/// The most characters in a formula.
const LONGEST_FORMULA: usize = 10_000;
/// The most characters in a name. Fortran allows 63, and an export adds to it.
const LONGEST_NAME: usize = 30;
/// The most characters in a number.
const LONGEST_NUMBER: usize = 200;
/// A number other than zero lies between this and its reciprocal, so that it is an ordinary double.
const LARGEST_NUMBER: f64 = 1e300;

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Number(Node),
    Name(String),
    /// One of `+ - * / ^ ( ) [ ] = ;`. The operator `**` is given as `^`.
    Sign(char),
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    /// The index of its first character.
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
        [sign, ..] if "+-*/^()[]=;".contains(*sign) => Ok((Kind::Sign(*sign), 1)),
        ['0'..='9', ..] | ['.', '0'..='9', ..] => {
            let length = number_length(rest);
            Ok((
                Kind::Number(number(&String::from_iter(&rest[..length]))?),
                length,
            ))
        }
        ['a'..='z' | 'A'..='Z', ..] => {
            let length = rest
                .iter()
                .take_while(|&&c| c.is_ascii_alphanumeric() || c == '_')
                .count();
            if length > LONGEST_NAME {
                return Err(format!(
                    "this name is past the limit of {LONGEST_NAME} characters; shorten it"
                ));
            }
            Ok((Kind::Name(String::from_iter(&rest[..length])), length))
        }
        _ => Err(unknown_character(rest[0])),
    }
}

fn unknown_character(character: char) -> String {
    let remedy = match character {
        ',' => "write decimals with a point, and give a function one argument",
        '\'' => "write a derivative as diff(f)",
        '{' | '}' | '\\' => "write the formula with round brackets, and not in LaTeX",
        '\u{2212}' | '\u{2013}' => "type the minus sign as -",
        _ if character.is_alphabetic() => "spell names in the letters a to z, as in Lambda",
        _ => "use numbers, names, brackets and + - * / ^",
    };
    format!("{character:?} has no meaning; {remedy}")
}

fn number_length(rest: &[char]) -> usize {
    let after_digits = |start: usize| {
        start
            + rest[start..]
                .iter()
                .take_while(|c| c.is_ascii_digit())
                .count()
    };
    let mut end = after_digits(0);
    if rest.get(end) == Some(&'.') {
        end = after_digits(end + 1);
    }
    match rest[end..] {
        ['e' | 'E', '0'..='9', ..] => after_digits(end + 1),
        ['e' | 'E', '+' | '-', '0'..='9', ..] => after_digits(end + 2),
        _ => end,
    }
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
