//! `verify` passes what is right, and names what is wrong.

use std::path::Path;

use nullcone_codegen::algebra::polynomial::Polynomial;
use nullcone_codegen::algebra::{Rational, power, whole};
use nullcone_codegen::derive::centred::Centred;
use nullcone_codegen::derive::hadamard::{ClosedForm, series};
use nullcone_codegen::derive::one_sided::OneSided;
use nullcone_codegen::evaluate::evaluate;
use nullcone_codegen::generate::{Extent, on_disk};
use nullcone_codegen::request::{Limits, Mode, Potential};
use nullcone_codegen::verify;
use rug::Float;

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
        report.contains("correctly rounded") && report.contains("digits"),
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
    for potential in [Potential::ReggeWheeler, Potential::Zerilli] {
        let mode = Mode::new(potential, None, None).unwrap();
        let mut closed = ClosedForm::derive(mode, 6).unwrap();
        let (powers, _) = closed.alpha[5].numerator.terms().nth(3).unwrap();
        closed.alpha[5].numerator =
            closed.alpha[5].numerator.clone() + &Polynomial::from_iter([(powers, nudge())]);
        let error = verify::hadamard(
            potential,
            &closed,
            &series(mode, &[0, 1, 2, 3, 4, 5, 6], 2),
            256,
            1,
        )
        .unwrap_err();
        assert!(
            error
                .to_string()
                .contains(&format!("{} V_5", potential.name())),
            "{error}"
        );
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
    for potential in [Potential::ReggeWheeler, Potential::Zerilli] {
        let mode = Mode::new(potential, Some(2), Some(l)).unwrap();
        let closed = ClosedForm::derive(mode, 12).unwrap();
        let parameters = nullcone_codegen::derive::radial::parameters(mode).map(Option::unwrap);
        let real = |value: &Rational| {
            Float::with_val(512, value.to_string().parse::<rug::Rational>().unwrap())
        };
        let alpha = |j: usize, r: f64| real(&closed.alpha[j].at(&whole(r as i32), &parameters));
        let offset = (Float::with_val(512, radius - 2.0) / (base_radius - 2.0)).ln() * 2_u32
            + (radius - base_radius);
        let compiled = nullcone::Hadamard::new(
            &nullcone_tests::potential(potential == Potential::Zerilli, 2, l),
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
            let digits = evaluate(
                mode,
                &whole(7),
                &whole(41),
                &[k as u32],
                100,
                Limits::Lifted,
            )
            .unwrap();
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
