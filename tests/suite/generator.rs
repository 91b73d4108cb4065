//! The generator on the built-in potentials: the paper's printed weights, the reference Hadamard
//! coefficients, and the updating of a folder of generated code.

use nullcone_codegen::algebra::{Rational, power, ratio, whole};
use nullcone_codegen::derive::one_sided::OneSided;
use nullcone_codegen::generate::{Extent, generate};
use nullcone_codegen::model::Model;
use nullcone_codegen::potentials::BuiltIn;
use nullcone_tests::hadamard::{agree, number, values};
use nullcone_tests::{paired, reference};

#[test]
fn orders_2_4_and_6_are_the_printed_ones() {
    // The paper's one-sided stencil weights w_ij, as a denominator and one row of numerators for
    // each i. At order 2 the paper evaluates the potential P at the new point, which is equivalent
    // to that order.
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
        let [base, field] = ["r0", "r"].map(|name| number(rows[0].text(name)));
        let indices: Vec<u32> = rows.iter().map(|row| row.number("k") as u32).collect();
        for (found, row) in paired(values(&model, base, field, &indices, 37), rows) {
            assert!(agree(&found, row.text("V"), 35), "{found} in {row:?}");
        }
    }
}

#[test]
fn evaluate_is_continuous_at_coincidence() {
    let model = Model::built_in(BuiltIn::Zerilli, None, Some(3)).unwrap();
    let at = |radius: Rational| values(&model, whole(6), radius, &[0, 1, 8], 30);
    assert_eq!(at(whole(6)), at(whole(6) + power(&whole(10), -60)));
}

nullcone::potential! {
    struct Smeared { potential: "erf(a)*f*(l*(l + 1)/r^2 + erfc(a)/r^3)" }
}
nullcone::potential! {
    struct Huge { potential: "1e200*f/r^2" }
}

#[test]
fn the_macro_derives_a_closed_form_only_if_doubles_hold_it() {
    use nullcone::Potential;
    assert!(Smeared { a: 0.5, l: 2 }.closed_form().is_some());
    // The closed form of the Hadamard coefficient V_k for `Huge` contains powers of 1e200, which
    // overflow a double.
    assert!(Huge {}.closed_form().is_none());
}

#[test]
fn generate_finds_stale_files_and_follows_new_limits() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("Cargo.toml"),
        "name = \"nullcone-generated\"",
    )
    .unwrap();
    let [small, large] = [4, 6].map(|centred| Extent {
        centred,
        one_sided: 2,
        k: 2,
    });
    let update = |extent| generate(folder.path(), extent, false);
    let check = |extent| generate(folder.path(), extent, true);

    update(large).unwrap();
    assert_eq!(Extent::recorded(folder.path()), Some(large));
    assert!(check(large).unwrap().is_empty());

    let stale = check(small).unwrap_err();
    assert!(stale.to_string().contains("centred_6.rs"), "{stale}");
    update(small).unwrap();
    assert!(!folder.path().join("src/centred_6.rs").exists());
}
