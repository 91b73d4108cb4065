//! The generator's `verify` accepts correct tables, and names the wrong entry in a corrupted one.

use std::path::Path;

use nullcone_codegen::algebra::polynomial::Polynomial;
use nullcone_codegen::algebra::{Rational, power, whole};
use nullcone_codegen::derive::centred::{Centred, Moments};
use nullcone_codegen::derive::hadamard::ClosedForm;
use nullcone_codegen::derive::one_sided::OneSided;
use nullcone_codegen::derive::series;
use nullcone_codegen::generate::{Extent, on_disk};
use nullcone_codegen::model::Model;
use nullcone_codegen::potentials::BuiltIn;
use nullcone_codegen::request::Limits;
use nullcone_codegen::verify;
use nullcone_tests::hadamard::{CLOSED_FORMS, values};
use nullcone_tests::{Equation, paired};
use rug::Float;

/// The precision and the seed with which `verify` is run.
const BITS: u32 = 256;
const SEED: u32 = 1;

/// The precision of the values that the tests themselves compute with rug.
const REFERENCE_BITS: u32 = 512;

fn generated() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../generated"))
}

/// Rounds a rational to a float with a precision of `bits`.
fn float(bits: u32, value: &Rational) -> Float {
    Float::with_val(bits, value.to_string().parse::<rug::Rational>().unwrap())
}

/// A perturbation of 1e-40 with which to corrupt an exact weight, far below double precision.
fn nudge() -> Rational {
    power(&whole(10), -40)
}

#[test]
fn everything_verifies() {
    let report = verify::verify(
        generated(),
        Extent {
            centred: 32,
            one_sided: 32,
            k: 12,
        },
        BITS,
        SEED,
    )
    .unwrap();
    assert!(
        report.contains("correctly rounded")
            && report.contains("digits")
            && report.contains("measured order"),
        "{report}"
    );
}

#[test]
fn one_wrong_weight_is_named() {
    let mut one_sided = OneSided::derive(8);
    one_sided.weights[3][2] += nudge();
    assert!(
        verify::one_sided(&one_sided)
            .unwrap_err()
            .to_string()
            .contains("order 8: the weight at i = 3, j = 2")
    );
    let mut centred = Centred::derive(6);
    centred.rows[6].weights[4] += nudge();
    assert!(
        verify::centred(&centred)
            .unwrap_err()
            .to_string()
            .contains("order 6: the row k = 2, j = 1")
    );
}

#[test]
fn one_wrong_hadamard_coefficient_is_named() {
    for potential in BuiltIn::ALL {
        let model = Model::built_in(potential, None, None).unwrap();
        let mut closed = ClosedForm::derive(&model.equation, 6, u64::MAX).unwrap();
        let (powers, _) = closed.alpha[5].numerator.terms().nth(3).unwrap();
        closed.alpha[5].numerator =
            closed.alpha[5].numerator.clone() + &Polynomial::from_iter([(powers, nudge())]);
        let series = series::rational(&closed.calculus, 6, 2).unwrap();
        let claim = verify::DerivedCoefficients {
            model: &model,
            closed: &closed,
            series: &series,
        };
        let error = verify::hadamard(&claim, BITS, SEED).unwrap_err();
        assert!(
            error
                .to_string()
                .contains(&format!("{} V_5", potential.name())),
            "{error}"
        );
    }
}

#[test]
fn closed_forms_with_symbolic_parameters_verify_to_k_12() {
    for (lapse, potential) in CLOSED_FORMS {
        let model = Model::from_formulas(Some(lapse), potential, Vec::new()).unwrap();
        let report = verify::equation(&model, 12, BITS, SEED, Limits::Enforced("")).unwrap();
        assert!(report.starts_with("given V_1 to V_12:"), "{report}");
    }
}

#[test]
fn the_last_bit_of_one_literal_is_named() {
    let mut files = on_disk(generated()).unwrap();
    let weight = nullcone_generated::centred_8::TABLE.moments[0][0][2];
    let text = files.get_mut("centred_8.rs").unwrap();
    *text = text.replacen(
        &format!("{weight:?}"),
        &format!("{:?}", weight.next_up()),
        1,
    );
    let error = verify::source(&files, Extent::recorded(generated()).unwrap()).unwrap_err();
    assert!(
        error
            .to_string()
            .contains("centred_8.rs: the moment m = 2, d = 0, j = 0"),
        "{error}"
    );
}

/// The function alpha_j(r) from which the `closed` form of the Hadamard coefficients is built, at
/// an integer radius.
fn alpha(closed: &ClosedForm, j: usize, radius: i32) -> Float {
    let (function, u) = (&closed.alpha[j], [whole(radius).inv()]);
    let mut value = function.numerator.at(&u);
    for (below, &pole) in closed
        .calculus
        .field
        .denominators
        .iter()
        .zip(&function.poles)
    {
        value *= power(&below.at(&u), -i64::from(pole));
    }
    float(REFERENCE_BITS, &value)
}

/// Evaluates the closed form of a Hadamard coefficient in rug's arithmetic:
/// `V_k = sum_j factor_kj (x - x0)^(j - 2k) sum_i (-1)^i alpha_(j-i)(r) alpha_i(r0)`, with the
/// derived numerical factors and rational functions alpha_j.
fn coefficient(closed: &ClosedForm, k: usize, base_radius: i32, radius: i32) -> Float {
    let logarithm = (Float::with_val(REFERENCE_BITS, radius - 2) / (base_radius - 2)).ln();
    let offset = logarithm * 2_u32 + (radius - base_radius);

    let mut sum = Float::new(REFERENCE_BITS);
    for j in 1..=k {
        for i in 0..=j {
            let sign = if i % 2 == 0 { 1 } else { -1 };
            let mut term: Float = float(REFERENCE_BITS, &closed.factors[k][j - 1])
                * alpha(closed, j - i, radius)
                * alpha(closed, i, base_radius)
                * sign;
            for _ in j..2 * k {
                term /= &offset;
            }
            sum += term;
        }
    }
    sum
}

#[test]
fn the_compiled_closed_form_agrees_with_rug() {
    let (l, radius, base_radius) = (5, 41, 7);
    for potential in BuiltIn::ALL {
        let model = Model::built_in(potential, Some(2), Some(l)).unwrap();
        let closed = ClosedForm::derive(&model.equation, 12, u64::MAX).unwrap();
        let equation = if potential == BuiltIn::Zerilli {
            Equation::Zerilli
        } else {
            Equation::Spin(2)
        };
        let hadamard = nullcone::Hadamard::new(&equation.potential(l), f64::from(base_radius));
        let compiled = hadamard.unwrap().closed_form_at(f64::from(radius)).unwrap();

        for (k, found) in (1..=12).zip(&compiled[1..=12]) {
            let expected = coefficient(&closed, k, base_radius, radius);
            assert!(
                (found.value - expected.to_f64()).abs()
                    <= found.error.min(1e-9 * found.value.abs()),
                "V_{k}: {found:?}"
            );
            // The generator's `evaluate` does not use rug for its logarithm, so rug checks it too.
            let digits = values(&model, whole(base_radius), whole(radius), &[k as u32], 100);
            let evaluated = Float::with_val(REFERENCE_BITS, Float::parse(&digits[0]).unwrap());
            assert!((evaluated / expected - 1_u32).abs() < 1e-99);
        }
    }
}

#[test]
fn the_compiled_tables_agree_with_rug() {
    let rounded = |value: &Rational| float(f64::MANTISSA_DIGITS, value).to_f64();
    let table = nullcone_generated::centred_24::TABLE;
    for (compiled, exact) in paired(table.moments, Moments::derive(24).integrals) {
        for (compiled, exact) in paired(compiled, exact) {
            assert_eq!(*compiled, Vec::from_iter(exact[..12].iter().map(rounded)));
        }
    }
    for (i, j, exact) in OneSided::derive(12).entries() {
        assert_eq!(
            nullcone_generated::one_sided_12::TABLE.weights[i][j],
            rounded(exact)
        );
    }
}

#[test]
fn the_schemes_of_a_system_converge_at_their_order() {
    use nullcone_codegen::request::Family;
    for family in [Family::Centred, Family::OneSided] {
        for order in [2, 4, 10, 12, 24] {
            let measured = verify::system_order(family, order).unwrap();
            assert!(
                (measured - f64::from(order)).abs() < 0.5,
                "{family:?} {order}: {measured}"
            );
        }
    }
}

#[test]
fn a_wrong_moment_or_edge_weight_is_named() {
    let mut table = Moments::derive(8);
    table.integrals[2][3][5] += nudge();
    assert!(
        verify::moments(&table)
            .unwrap_err()
            .to_string()
            .contains("d = 2, j = 3")
    );
    let mut stencil = OneSided::derive(8);
    stencil.edge_weights[7] += nudge();
    assert!(
        verify::edge_weights(&stencil)
            .unwrap_err()
            .to_string()
            .contains("edge weights")
    );
}
