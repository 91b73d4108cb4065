//! Tests the double-double arithmetic and its elementary functions against MPFR.

use nullcone::DoubleDouble;
use nullcone_tests::{cases, random_for};
use rug::Float;
use rug::ops::Pow;

/// An MPFR precision, in bits, that holds any double-double exactly.
const BITS: u32 = 2200;
/// The precision, in bits, of MPFR's reference values of the functions.
const RESULT_BITS: u32 = 200;
/// The allowed relative error of a double-double function: about a hundred roundings. The worst
/// case is erfc, where it is computed from erf.
const TOLERANCE: f64 = 4e-30;
/// The absolute error allowed for tiny results, whose low word is subnormal.
const UNDERFLOW: f64 = 1e-321;

type Own = fn(DoubleDouble) -> DoubleDouble;
type Exact = fn(&Float) -> Float;

macro_rules! functions {
    ($($own:ident = $exact:ident),+) => {
        [$((
            stringify!($own),
            DoubleDouble::$own as Own,
            (|x: &Float| Float::with_val(RESULT_BITS, x.$exact())) as Exact,
        )),+]
    };
}

fn exactly(number: DoubleDouble) -> Float {
    Float::with_val(BITS, number.hi()) + number.lo()
}

#[track_caller]
fn assert_close(found: DoubleDouble, expected: &Float, tolerance: f64, case: &str) {
    let rounded = expected.to_f64();
    if !rounded.is_finite() {
        let is_same = found.hi() == rounded || (found.hi().is_nan() && rounded.is_nan());
        return assert!(is_same, "{case} is {found:?}, not {rounded}");
    }
    let miss = (exactly(found) - expected).to_f64().abs();
    assert!(
        miss <= tolerance * rounded.abs() + UNDERFLOW,
        "{case} is {found:?}, which misses {rounded:e} by {miss:e}"
    );
}

/// Test arguments of every magnitude, and near the thresholds where a function switches algorithm.
fn arguments() -> Vec<DoubleDouble> {
    use std::f64::consts::{FRAC_PI_2, LN_2};
    let mut sizes = vec![0.0, 5e-324, 1.0, 1.5, 40.0, 709.78, 710.4, 745.0, f64::MAX];
    // Of all doubles, 6381956970095103 * 2^797 is the nearest to a multiple of pi/2.
    sizes.push(6381956970095103.0 * 2_f64.powi(797));
    for k in 1..200 {
        sizes.extend([LN_2 / 256.0, LN_2 / 2.0, FRAC_PI_2].map(|unit| f64::from(k) * unit));
    }
    let mut arguments = Vec::from_iter(sizes.into_iter().map(DoubleDouble::new));
    for seed in 0..cases(1000) {
        let mut random = random_for(seed);
        let decades = [3.0, 40.0, 616.0][seed as usize % 3];
        let high = 10_f64.powf(decades * (random.f64() - 0.5));
        let low = high * f64::EPSILON * (random.f64() - 0.5) / 2.0;
        arguments.extend([DoubleDouble::sum(high, low), DoubleDouble::sum(1.0, -high)]);
    }
    arguments.into_iter().flat_map(|x| [x, -x]).collect()
}

#[test]
fn every_function_is_right_for_arguments_of_every_size() {
    let functions = functions![
        sqrt = sqrt_ref,
        recip = recip_ref,
        exp = exp_ref,
        exp_m1 = exp_m1_ref,
        ln = ln_ref,
        ln_1p = ln_1p_ref,
        sin = sin_ref,
        cos = cos_ref,
        tan = tan_ref,
        atan = atan_ref,
        sinh = sinh_ref,
        cosh = cosh_ref,
        tanh = tanh_ref,
        sech = sech_ref,
        asinh = asinh_ref,
        atanh = atanh_ref,
        erf = erf_ref,
        erfc = erfc_ref
    ];
    for x in arguments() {
        for (name, own, exact) in functions {
            // erfc goes as exp(-x^2), which magnifies the rounding of x^2.
            let condition = if name == "erfc" {
                x.hi().clamp(6.0, 28.0).powi(2) / 36.0
            } else {
                1.0
            };
            let case = format!("{name}({x:?})");
            assert_close(own(x), &exact(&exactly(x)), condition * TOLERANCE, &case);
        }
    }
}

#[test]
fn the_four_operations_and_powers_are_right_or_overflow_as_doubles_do() {
    let arguments = arguments();
    let mut random = random_for(0);
    for &a in &arguments {
        let b = arguments[random.usize(..arguments.len())];
        // Skips tiny operands: their low words underflow, so a result cannot have full precision.
        if [a, b].iter().any(|x| x.hi().abs() < 1e-290) {
            continue;
        }
        let (x, y, case) = (exactly(a), exactly(b), format!("{a:?} with {b:?}"));
        let tolerance = DoubleDouble::EPSILON;
        assert_close(a + b, &(x.clone() + &y), tolerance, &case);
        assert_close(a - b, &(x.clone() - &y), tolerance, &case);
        assert_close(a * b, &(x.clone() * &y), tolerance, &case);
        assert_close(a / b, &(x.clone() / &y), tolerance, &case);
        // a^b is computed as exp(b ln a), which amplifies the rounding error of b ln a.
        let condition = (b.abs() * a.abs().ln()).hi().abs().clamp(36.0, 750.0) / 36.0;
        let power = Float::with_val(RESULT_BITS, (&x).pow(&y));
        assert_close(a.powf(b), &power, condition * TOLERANCE, &case);
    }
}

#[test]
fn infinities_and_nan_pass_through() {
    let infinity = DoubleDouble::new(f64::INFINITY);
    assert_eq!((-infinity).exp(), 0.0);
    assert_eq!(infinity.tanh(), 1.0);
    assert_eq!(infinity.sech(), 0.0);
    assert_eq!(infinity.erf(), 1.0);
    assert_eq!(infinity.atan() * 2.0, DoubleDouble::PI);
    assert!(infinity.sin().hi().is_nan());
    let nan = DoubleDouble::new(f64::NAN);
    for value in [
        nan.exp(),
        nan.ln(),
        nan.cos(),
        nan.atan(),
        nan.erf(),
        nan.erfc(),
    ] {
        assert!(value.hi().is_nan());
    }
}
