//! The generator on users' formulas: its grammar, its closed forms, and its values.

use std::f64::consts::PI;

use nullcone_codegen::algebra::fraction::DerivationError;

use nullcone_codegen::algebra::{ratio, whole};
use nullcone_codegen::derive::hadamard::ClosedForm;
use nullcone_codegen::model::{Model, mode_number};
use nullcone_codegen::potentials::BuiltIn;
use nullcone_codegen::request::Limits;
use nullcone_formula::Setting;
use nullcone_tests::hadamard::{CLOSED_FORMS, agree, number, values};
use nullcone_tests::{paired, reference};

#[test]
fn evaluate_gives_every_reference_row_to_25_digits() {
    for rows in reference("formula-hadamard").chunk_by(|a, b| a.shares(b, &["name"])) {
        let row = &rows[0];
        let mut settings = vec![mode_number("l", row.number("l") as u32)];
        for (name, value) in row.parameters() {
            settings.push(Setting {
                name: name.to_owned(),
                value: value.to_owned(),
            });
        }
        let lapse = Some(row.text("lapse")).filter(|text| !text.is_empty());
        let model = Model::from_formulas(lapse, row.text("potential"), settings).unwrap();
        let indices: Vec<u32> = rows.iter().map(|row| row.number("k") as u32).collect();
        let found = values(
            &model,
            number(row.text("r0")),
            number(row.text("r")),
            &indices,
            27,
        );
        for (found, row) in paired(&found, rows) {
            assert!(agree(found, row.text("V"), 25), "{found} in {row:?}");
        }
    }
}

#[test]
fn a_march_agrees_with_the_closed_form_near_and_far() {
    let exact = Model::built_in(BuiltIn::Zerilli, None, Some(3)).unwrap();
    let marched = Model::from_formulas(
        Some("1 - 2/r"),
        BuiltIn::Zerilli.formula(),
        vec![mode_number("l", 3)],
    )
    .unwrap();
    for radius in ["6", "6.000001", "2.001", "300"] {
        let [exact, marched] = [&exact, &marched]
            .map(|model| values(model, whole(6), number(radius), &[0, 1, 2, 7], 20));
        assert_eq!(exact, marched, "r = {radius}");
    }
}

#[test]
fn a_march_steps_over_no_feature() {
    // The Hadamard coefficient V_1 is a quarter of the mean of the potential U between x0 and x.
    for (potential, base, field, expected) in [
        ("tanh(x)", -200, 400, 1.0 / 12.0),
        ("(1 + tanh(10*x))/2", 20, -20, 0.125),
        ("1 + exp(-x^2)", -20, 20, (40.0 + PI.sqrt()) / 160.0),
        (
            "1 + exp(-25*(x - 500)^2)",
            0,
            1000,
            (1000.0 + PI.sqrt() / 5.0) / 4000.0,
        ),
        ("exp(-x^2)", 0, 100, PI.sqrt() / 800.0),
        ("x^60", 0, 1, 1.0 / 244.0),
        ("1 + x^100", 0, 1, 102.0 / 404.0),
    ] {
        let model = Model::from_formulas(None, potential, Vec::new()).unwrap();
        let found: f64 = values(&model, whole(base), whole(field), &[1], 15)[0]
            .parse()
            .unwrap();
        assert!(
            (found / expected - 1.0).abs() < 1e-14,
            "{found} for {potential}"
        );
    }
}

#[test]
fn closed_forms_reach_k_12_within_the_default_budget() {
    for (lapse, potential) in CLOSED_FORMS {
        let model = Model::from_formulas(Some(lapse), potential, Vec::new()).unwrap();
        let closed = ClosedForm::derive(&model.equation, 12, Limits::Enforced("").budget());
        assert_eq!(closed.map(|closed| closed.alpha.len()), Ok(13), "{lapse}");
    }
}

#[test]
fn a_logarithm_is_found_at_its_k() {
    for (potential, k) in [("f*(l*(l+1)/r^2 + mu^2)", 3), ("f*c/r", 1)] {
        let model = Model::from_formulas(None, potential, Vec::new()).unwrap();
        assert_eq!(
            ClosedForm::derive(&model.equation, 6, u64::MAX).err(),
            Some(DerivationError::Logarithm { k })
        );
    }
}

#[test]
fn the_grammar_gives_the_usual_values() {
    for (formula, expected) in [
        ("-2^2", whole(-4)),
        ("2^3^2", whole(512)),
        ("2**-2", ratio(1, 4)),
        ("1 - 2 - 3", whole(-4)),
        ("12/2/3", whole(2)),
        ("a = 3; b = a^2; b - a", whole(6)),
        ("diff(x^3)", whole(12)),
        ("Sqrt[8*x] + ln(exp(0.5))", ratio(9, 2)),
        ("4*atan(1)/pi + sin(x)^2 + cos(x)^2", whole(2)),
        ("sech(x)^2 + tanh(x)^2 + cosh(x)^2 - sinh(x)^2", whole(2)),
        ("x^x * x^0.5 * x^1.5", whole(16)),
    ] {
        // At x = x0, the Hadamard coefficient V_1 is a quarter of the potential.
        let model = Model::from_formulas(None, &format!("{formula} + 0*x"), Vec::new()).unwrap();
        let found = &values(&model, whole(2), whole(2), &[1], 20)[0];
        assert_eq!(number(found) * whole(4), expected, "{formula}");
    }
}

#[test]
fn a_mistake_gets_a_caret_and_a_remedy() {
    for (formula, before_caret, remedy) in [
        ("1 - 2M/r", "1 - 2", "2*M/r"),
        ("l(l+1)/r^2", "l", "l*(l+1)"),
        ("abs(r)", "", "analytic"),
        ("r + (1", "r + (1", "close"),
        ("r */ 2", "r *", "number"),
        ("D*r", "", "another name"),
    ] {
        let message = Model::from_formulas(None, formula, Vec::new())
            .unwrap_err()
            .to_string();
        let caret = format!("\n    {}^", " ".repeat(before_caret.len()));
        assert!(
            message.contains(&caret) && message.contains(remedy),
            "{message}"
        );
    }
}

#[test]
fn a_formula_past_a_limit_is_refused() {
    let doubling: String = (1..60)
        .map(|n| format!("a{n} = a{0}*a{0} + r; ", n - 1))
        .collect();
    for formula in [
        "r + ".repeat(100_000) + "r",
        "(".repeat(1000) + "r" + &")".repeat(1000),
        "-".repeat(1000) + "r",
        "(1 + r)^999999999".to_owned(),
        "9^9^9^9*r".to_owned(),
        "1e999999999*r".to_owned(),
        doubling + "a59",
        "diff(".repeat(60) + "exp(r)/sin(r)" + &")".repeat(60),
    ] {
        let message = Model::from_formulas(None, &formula, Vec::new())
            .unwrap_err()
            .to_string();
        assert!(message.contains('^') && message.len() < 600, "{message}");
    }
    let wide =
        Model::from_formulas(None, "(a + b*r + c*r^2 + d*r^3 + e*r^4)^200", Vec::new()).unwrap();
    assert_eq!(
        ClosedForm::derive(&wide.equation, 1, u64::MAX).err(),
        Some(DerivationError::TooLarge)
    );
}
