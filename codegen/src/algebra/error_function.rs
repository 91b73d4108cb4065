//! erf and erfc at any precision, which `numerica` lacks.

use std::f64::consts::LN_2;

use nullcone_formula::{Arithmetic, Function, Functions};
use numerica::domains::float::Real;

use super::precise::{Float, Precision, log_size};

/// Extra bits of margin, since `numerica` may keep up to a word more precision than requested.
const MARGIN: u32 = 128;

/// Whether `exp(-x^2)` is below round-off, so that the asymptotic series of erfc reaches round-off.
fn is_in_tail(precision: Precision, x: &Float) -> bool {
    2.0 * log_size(x) > (f64::from(precision.bits + MARGIN) * LN_2).ln()
}

/// `exp(-x^2) / sqrt(pi)`.
fn gaussian(mut precision: Precision, x: &Float) -> Float {
    let (exponent, pi) = (-precision.multiply(x, x), precision.pi());
    let above = precision.call(Function::Exp, &exponent);
    let below = precision.call(Function::Sqrt, &pi);
    precision.divide(&above, &below)
}

/// Sums a series until a term no longer changes the sum. `next` gives term n from term n - 1.
fn summed(mut precision: Precision, first: Float, next: impl Fn(&Float, usize) -> Float) -> Float {
    let (mut sum, mut term) = (first.clone(), first);
    for n in 1.. {
        term = next(&term, n);
        let longer = precision.add(&sum, &term);
        if longer == sum {
            break;
        }
        sum = longer;
    }
    sum
}

/// `erf x = 2 exp(-x^2) / sqrt(pi) sum_n x (2 x^2)^n / (2n + 1)!!`, whose terms share one sign.
fn erf_by_series(mut precision: Precision, x: &Float) -> Float {
    let twice = precision.add(x, x);
    let growth = precision.multiply(&twice, x);
    let sum = summed(precision, twice, |term, n| {
        let mut precision = precision;
        let (above, below) = (
            precision.multiply(term, &growth),
            precision.whole(2 * n + 1),
        );
        precision.divide(&above, &below)
    });
    precision.multiply(&gaussian(precision, x), &sum)
}

/// `erfc x ~ exp(-x^2) / (x sqrt(pi)) sum_n (2n - 1)!! / (-2 x^2)^n`, for large positive x.
fn erfc_in_tail(mut precision: Precision, x: &Float) -> Float {
    let (twice, one) = (precision.add(x, x), precision.whole(1));
    let decay = -precision.multiply(&twice, x);
    let sum = summed(precision, precision.clone().divide(&one, x), |term, n| {
        let mut precision = precision;
        let factor = precision.whole(2 * n - 1);
        let above = precision.multiply(term, &factor);
        precision.divide(&above, &decay)
    });
    precision.multiply(&gaussian(precision, x), &sum)
}

/// The error function of a finite `x`.
pub fn erf(mut precision: Precision, x: &Float) -> Float {
    if !is_in_tail(precision, x) {
        return erf_by_series(precision, x);
    }
    let one = precision.whole(1);
    if *x == x.norm() { one } else { -one }
}

/// `1 - erf(x)`, with full relative precision.
pub fn erfc(mut precision: Precision, x: &Float) -> Float {
    if is_in_tail(precision, x) && *x == x.norm() {
        return erfc_in_tail(precision, x);
    }
    // Outside the asymptotic range, 1 - erf(x) loses at most `bits + MARGIN` bits, so add that
    // many.
    let mut doubled = Precision {
        bits: 2 * precision.bits + MARGIN,
    };
    let one = doubled.whole(1);
    precision.subtract(&one, &erf(doubled, x))
}
