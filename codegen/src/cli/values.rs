//! Reading the value of a flag.

use nullcone_codegen::algebra::Rational;
use nullcone_codegen::algebra::number::parse_decimal;
use nullcone_codegen::evaluate::Position;
use nullcone_formula::Setting;

/// The integers given to a list flag such as `--k`, with duplicates removed.
#[derive(Clone)]
pub struct List(pub Vec<u32>);

/// Parses a decimal, or a fraction such as `20/3`, exactly.
pub fn number(text: &str) -> Result<Rational, String> {
    let Some((above, below)) = text.split_once('/') else {
        return parse_decimal(text);
    };
    match (parse_decimal(above)?, parse_decimal(below)?) {
        (_, below) if below.is_zero() => Err(format!("'{text}' divides by zero")),
        (above, below) => Ok(above / below),
    }
}

pub fn whole_number(text: &str) -> Result<u32, String> {
    let value = number(text)?;
    let whole = value
        .is_integer()
        .then(|| value.numerator().to_i64())
        .flatten();
    whole
        .and_then(|whole| u32::try_from(whole).ok())
        .ok_or_else(|| {
            format!("'{text}' must be a whole number that is not negative, and below 4e9")
        })
}

/// Parses a comma-separated list of integers and ranges `START:STOP[:STEP]`.
pub fn list(text: &str) -> Result<List, String> {
    /// The maximum length of a list, even with `--no-limits`: no longer derivation would finish.
    const LONGEST: usize = 10_000;
    let mut values = Vec::new();
    for item in text.split(',') {
        let numbers: Vec<u32> = item
            .split(':')
            .map(whole_number)
            .collect::<Result<_, _>>()?;
        let (start, stop, stride) = match numbers[..] {
            [only] => (only, only, 1),
            [start, stop] => (start, stop, 1),
            [start, stop, stride] => (start, stop, stride),
            _ => return Err(format!("'{item}' is not START:STOP[:STEP]")),
        };
        if stride == 0 || stop < start {
            return Err(format!(
                "in '{item}' STEP must be positive, and STOP at least START"
            ));
        }
        if stop - start < stride && numbers.len() == 3 {
            eprintln!(
                "warning: the range {item} holds only its start, since its STEP passes its STOP; \
                 the order is START:STOP:STEP"
            );
        }
        values.extend((start..=stop).step_by(stride as usize).take(LONGEST + 1));
        if values.len() > LONGEST {
            return Err(format!("the list is past the limit of {LONGEST} entries"));
        }
    }
    let mut seen = std::collections::BTreeSet::new();
    values.retain(|&value| seen.insert(value));
    Ok(List(values))
}

/// Parses a parameter setting `NAME=VALUE`.
pub fn setting(text: &str) -> Result<Setting, String> {
    let (name, value) = text
        .split_once('=')
        .ok_or("write it as NAME=VALUE, such as Q=0.8")?;
    Ok(Setting {
        name: name.trim().to_owned(),
        value: value.to_owned(),
    })
}

/// Parses an anchor `R,X`: a radius and its tortoise coordinate.
pub fn anchor(text: &str) -> Result<Position, String> {
    let (radius, x) = text
        .split_once(',')
        .ok_or("write it as R,X: a radius, and the x that it has")?;
    Ok(Position {
        radius: number(radius)?,
        x: number(x)?,
    })
}

/// Parses a spin, which in a formula may be negative.
pub fn spin(text: &str) -> Result<i32, String> {
    let (sign, size) = text.strip_prefix('-').map_or((1, text), |size| (-1, size));
    let size =
        i32::try_from(whole_number(size)?).map_err(|_| "the spin is too large".to_owned())?;
    Ok(sign * size)
}
