//! What `twofloat` does not give to full double-double precision.

use twofloat::TwoFloat;

/// `numerator / denominator`. Only the division by a double is exact enough in `twofloat`.
pub fn divide(numerator: TwoFloat, denominator: TwoFloat) -> TwoFloat {
    let rough = numerator / denominator.hi();
    rough - rough * (denominator.lo() / denominator.hi())
}

/// `ln(2^n m) = n ln 2 + 2 atanh(z)`, with `z = (m - 1)/(m + 1)`. `TwoFloat::ln` is good to only
/// 1e-14.
pub fn logarithm(value: TwoFloat) -> TwoFloat {
    /// Here |z| < 0.172, so the series of `atanh(z)/z` needs this many terms.
    const TERMS: u32 = 16;
    /// Only the first so many need more than a double.
    const PRECISE_TERMS: u32 = 4;

    let exponent = value.hi().log2().round();
    let mantissa = value * (-exponent).exp2();
    let z = divide(mantissa - 1.0, mantissa + 1.0);
    let square = z * z;

    let mut small_terms = 0.0;
    for n in (PRECISE_TERMS..TERMS).rev() {
        small_terms = small_terms * square.hi() + 1.0 / f64::from(2 * n + 1);
    }
    let mut series = TwoFloat::from(small_terms);
    for n in (0..PRECISE_TERMS).rev() {
        series = series * square + TwoFloat::from(1.0) / f64::from(2 * n + 1);
    }
    twofloat::consts::LN_2 * exponent + z * series * 2.0
}
