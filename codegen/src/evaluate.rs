//! V_k at a point, to any number of digits.
//!
//! Everything but the logarithm in D is exact. The working precision doubles until two results in
//! a row round to the same digits.

use numerica::domains::float::{Float, Real, RoundingDirection::Nearest};

use crate::algebra::{Rational, number::scientific, ratio, whole};
use crate::derive::hadamard::{ClosedForm, series};
use crate::derive::radial::{RadialFunction, parameters};
use crate::request::{Error, Limit, Limits, Mode};

/// V_k(r; r0) for each k in `indices`, in scientific notation with `digits` significant digits.
pub fn evaluate(
    mode: Mode,
    base_radius: &Rational,
    radius: &Rational,
    indices: &[u32],
    digits: u32,
    limits: Limits,
) -> Result<Vec<String>, Error> {
    let last = indices.iter().copied().max().unwrap_or(0);
    limits.check(Limit::K, last.into())?;
    limits.check(Limit::DIGITS, digits.into())?;
    if digits == 0 {
        return Err(Error::Refused("--digits must be at least 1".to_owned()));
    }
    if *base_radius <= whole(2) || *radius <= whole(2) {
        return Err(Error::Refused(
            "r and r0 must be greater than 2, the horizon".to_owned(),
        ));
    }
    let [Some(first), Some(second)] = parameters(mode) else {
        return Err(Error::Refused("a value needs its mode: add --l".to_owned()));
    };
    let parameters = [first, second];
    let at = |functions: &[RadialFunction], radius: &Rational| -> Vec<Rational> {
        functions
            .iter()
            .map(|function| function.at(radius, &parameters))
            .collect()
    };
    if radius == base_radius {
        let rows = series(mode, indices, 1);
        return Ok(rows
            .iter()
            .map(|row| scientific(&at(row, radius)[0], digits))
            .collect());
    }

    let closed = ClosedForm::derive(mode, last)?;
    let (field, base) = (at(&closed.alpha, radius), at(&closed.alpha, base_radius));
    let separated: Vec<Rational> = (1..=last as usize)
        .map(|j| {
            (0..=j)
                .rev()
                .fold(Rational::zero(), |sum, i| &field[j - i] * &base[i] - sum)
        })
        .collect();
    let rounded = |bits: u32| -> Vec<String> {
        let offset = tortoise_offset(base_radius, radius, bits);
        let value = |k: u32| match k {
            0 => ratio(1, 2),
            _ => closed_form(&closed.factors[k as usize], &separated, &offset, bits),
        };
        indices
            .iter()
            .map(|&k| scientific(&value(k), digits))
            .collect()
    };
    // The terms cancel to order D^(2k), so fewer bits than this cannot be right.
    let gap = (radius - base_radius).abs() / radius;
    let lost = gap
        .denominator_ref()
        .significant_bits()
        .saturating_sub(gap.numerator_ref().significant_bits());
    let mut bits = 4 * digits + 64 + 2 * last * lost as u32;
    let mut previous = rounded(bits);
    loop {
        bits *= 2;
        let current = rounded(bits);
        if current == previous {
            return Ok(current);
        }
        previous = current;
    }
}

/// `D = r - r0 + 2 ln((r - 2)/(r0 - 2))`.
fn tortoise_offset(base_radius: &Rational, radius: &Rational, bits: u32) -> Float {
    let quotient = (radius - &whole(2)) / (base_radius - &whole(2));
    let logarithm = quotient.to_multi_prec_float(bits).log().to_rational();
    (radius - base_radius + whole(2) * logarithm).to_multi_prec_float(bits)
}

/// `sum_j c_kj A_j / D^(2k-j)`, by Horner's rule in 1/D.
fn closed_form(
    factors: &[Rational],
    separated: &[Rational],
    offset: &Float,
    bits: u32,
) -> Rational {
    let divide = |value: Float| value.div_round(offset, bits, Nearest);
    let sum = factors
        .iter()
        .zip(separated)
        .fold(Float::new(bits), |sum, (factor, a)| {
            divide(sum).add_round(&(factor * a).to_multi_prec_float(bits), bits, Nearest)
        });
    factors
        .iter()
        .fold(sum, |value, _| divide(value))
        .to_rational()
}
