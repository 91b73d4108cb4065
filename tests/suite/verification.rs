//! `verify` passes what is right, and names what is wrong.

use std::path::Path;

use nullcone_codegen::algebra::polynomial::Polynomial;
use nullcone_codegen::algebra::{Rational, power, whole};
use nullcone_codegen::derive::centred::Centred;
use nullcone_codegen::derive::hadamard::ClosedForm;
use nullcone_codegen::derive::one_sided::OneSided;
use nullcone_codegen::derive::series;
use nullcone_codegen::generate::{Extent, on_disk};
use nullcone_codegen::model::Model;
use nullcone_codegen::potentials::BuiltIn;
use nullcone_codegen::request::Limits;
use nullcone_codegen::verify;
use rug::Float;

use crate::formulas::CLOSED_FORMS;
use crate::generator::values;

fn generated() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../generated"))
}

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
        256,
        1,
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
        let claim = verify::Claim {
            model: &model,
            closed: &closed,
            series: &series,
        };
        let error = verify::hadamard(&claim, 256, 1).unwrap_err();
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
        let model = Model::symbolic(Some(lapse), potential).unwrap();
        let report = verify::equation(&model, 12, 256, 1, Limits::Enforced("")).unwrap();
        assert!(report.starts_with("given V_1 to V_12:"), "{report}");
    }
}

#[test]
fn the_last_bit_of_one_literal_is_named() {
    let mut files = on_disk(generated()).unwrap();
    let weight = nullcone_generated::centred_8::TABLE.rows[0].weights[2];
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
            .contains("centred_8.rs: the weight m = 2, k = 1, j = 0"),
        "{error}"
    );
}

#[test]
fn the_compiled_closed_form_agrees_with_rug() {
    let (l, radius, base_radius) = (5, 41.0_f64, 7.0_f64);
    for potential in BuiltIn::ALL {
        let model = Model::built_in(potential, Some(2), Some(l)).unwrap();
        let closed = ClosedForm::derive(&model.equation, 12, u64::MAX).unwrap();
        let real = |value: &Rational| {
            Float::with_val(512, value.to_string().parse::<rug::Rational>().unwrap())
        };
        let alpha = |j: usize, r: f64| {
            let (function, u) = (&closed.alpha[j], [whole(r as i32).inv()]);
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
            real(&value)
        };
        let offset = (Float::with_val(512, radius - 2.0) / (base_radius - 2.0)).ln() * 2_u32
            + (radius - base_radius);
        let compiled = nullcone::Hadamard::new(
            &nullcone_tests::potential(potential == BuiltIn::Zerilli, 2, l),
            base_radius,
        )
        .unwrap();
        for (k, found) in compiled
            .closed_form_at(radius)
            .unwrap()
            .into_iter()
            .enumerate()
            .skip(1)
            .take(12)
        {
            let mut sum = Float::new(512);
            for (j, i) in (1..=k).flat_map(|j| (0..=j).map(move |i| (j, i))) {
                let term = real(&closed.factors[k][j - 1])
                    * alpha(j - i, radius)
                    * alpha(i, base_radius)
                    * (1 - 2 * (i as i32 % 2));
                sum += (j..2 * k).fold(term, |term, _| term / &offset);
            }
            assert!(
                (found.value - sum.to_f64()).abs() <= found.error.min(1e-9 * found.value.abs()),
                "V_{k}: {found:?}"
            );
            // `evaluate` takes its logarithm from another library.
            let digits = values(&model, whole(7), whole(41), &[k as u32], 100);
            assert!(
                (Float::with_val(512, Float::parse(&digits[0]).unwrap()) / sum - 1_u32).abs()
                    < 1e-99
            );
        }
    }
}

#[test]
fn the_compiled_tables_agree_with_rug() {
    let rounded = |value: &Rational| {
        Float::with_val(53, value.to_string().parse::<rug::Rational>().unwrap()).to_f64()
    };
    for (compiled, exact) in nullcone_generated::centred_24::TABLE
        .rows
        .iter()
        .zip(Centred::derive(24).rows)
    {
        assert_eq!(
            compiled.weights,
            exact.weights[..12].iter().map(rounded).collect::<Vec<_>>()
        );
    }
    for (i, j, exact) in OneSided::derive(12).entries() {
        assert_eq!(
            nullcone_generated::one_sided_12::TABLE.weights[i][j],
            rounded(exact)
        );
    }
}
