//! The derivations, against the paper's printed weights and the reference coefficients.

use nullcone_codegen::algebra::number::parse_decimal;
use nullcone_codegen::algebra::{Rational, power, ratio, whole};
use nullcone_codegen::derive::one_sided::OneSided;
use nullcone_codegen::evaluate::{Places, Question, evaluate};
use nullcone_codegen::generate::{Extent, generate};
use nullcone_codegen::model::Model;
use nullcone_codegen::potentials::BuiltIn;
use nullcone_codegen::request::Limits;
use nullcone_tests::reference;

#[test]
fn orders_2_4_and_6_are_the_printed_ones() {
    // Each row is one i, with j = 0 onwards. Order 2 has P at the new point in the paper, which is
    // the same to its order.
    let printed: [(i32, &[&[i32]]); 3] = [
        (2, &[&[0, 1], &[1]]),
        (24, &[&[2, 10, -4, 1], &[10, 10, -1], &[-4, -1], &[1]]),
        (
            1440,
            &[
                &[108, 627, -504, 371, -154, 27],
                &[627, 1032, -329, 116, -19],
                &[-504, -329, 40, -5],
                &[371, 116, -5],
                &[-154, -19],
                &[27],
            ],
        ),
    ];
    for (denominator, rows) in printed {
        let expected: Vec<Vec<Rational>> = rows
            .iter()
            .map(|row| {
                row.iter()
                    .map(|&weight| ratio(weight, denominator))
                    .collect()
            })
            .collect();
        assert_eq!(OneSided::derive(rows.len() as u32).weights, expected);
    }
}

/// V_k between two radii, as text.
pub fn values(
    model: &Model,
    base: Rational,
    field: Rational,
    indices: &[u32],
    digits: u32,
) -> Vec<String> {
    let places = Places::Radii { base, field };
    evaluate(
        &Question {
            model,
            places,
            anchor: None,
            indices,
            digits,
        },
        Limits::Lifted,
    )
    .unwrap()
}

#[test]
fn evaluate_gives_every_reference_row_to_35_digits() {
    for rows in
        reference("hadamard").chunk_by(|a, b| a.shares(b, &["potential", "spin", "l", "r0", "r"]))
    {
        let potential = BuiltIn::named(rows[0].text("potential")).unwrap();
        let model = Model::built_in(
            potential,
            Some(rows[0].number("spin") as u32),
            Some(rows[0].number("l") as u32),
        )
        .unwrap();
        let [base, field] = ["r0", "r"].map(|name| parse_decimal(rows[0].text(name)).unwrap());
        let indices: Vec<u32> = rows.iter().map(|row| row.number("k") as u32).collect();
        for (found, row) in values(&model, base, field, &indices, 37).iter().zip(rows) {
            let miss =
                parse_decimal(found).unwrap() / parse_decimal(row.text("V")).unwrap() - whole(1);
            assert!(miss.abs() < power(&whole(10), -35), "{found} in {row:?}");
        }
    }
}

#[test]
fn evaluate_is_continuous_at_coincidence() {
    let model = Model::built_in(BuiltIn::Zerilli, None, Some(3)).unwrap();
    let at = |radius: Rational| values(&model, whole(6), radius, &[0, 1, 8], 30);
    assert_eq!(at(whole(6)), at(whole(6) + power(&whole(10), -60)));
}

#[test]
fn generate_finds_stale_files_and_follows_new_limits() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("Cargo.toml"),
        "name = \"nullcone-generated\"",
    )
    .unwrap();
    let (small, large) = (
        Extent {
            centred: 4,
            one_sided: 2,
            k: 2,
        },
        Extent {
            centred: 6,
            one_sided: 2,
            k: 2,
        },
    );
    generate(folder.path(), large, false).unwrap();
    assert_eq!(Extent::recorded(folder.path()), Some(large));
    assert!(generate(folder.path(), large, true).unwrap().is_empty());
    assert!(
        generate(folder.path(), small, true)
            .unwrap_err()
            .to_string()
            .contains("centred_6.rs")
    );
    generate(folder.path(), small, false).unwrap();
    assert!(!folder.path().join("src/centred_6.rs").exists());
}
