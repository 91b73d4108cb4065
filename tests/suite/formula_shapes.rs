//! Potentials parsed from formulas at run time, and the solver's detection of their barriers,
//! narrow features and singularities.

use nullcone::{
    Control, Error, Formula, FormulaPotential, Hadamard, Points, PoschlTeller, Position, Potential,
    ReggeWheeler, Solver, Stencil, frequency_green, tortoise,
};
use nullcone_tests::{
    SCALAR, TWO_TOLERANCES, derivatives, formula, largest, paired, reference, scaled_error,
};

fn scalar(lapse: &str, l: f64) -> FormulaPotential {
    formula(lapse, SCALAR, &[("l", l)])
}

/// The mode g at x = x0 = `base`, at each of the `lags` (times before the base point).
fn on_line(solver: Solver, potential: &dyn Potential, base: f64, lags: &[f64]) -> Vec<f64> {
    let points = Points::on_line(base, lags.iter().map(|&lag| (lag, base))).unwrap();
    solver.solve(potential, &points).unwrap().values().to_vec()
}

#[test]
fn every_reference_mode_holds_at_the_tolerance_1e_12() {
    for rows in reference("formula-modes").chunk_by(|a, b| a.shares(b, &["name"])) {
        let potential = rows[0].formula();
        let places = rows.iter().map(|row| (row.number("t"), row.number("r")));
        let points = Points::for_potential(&potential, rows[0].number("r0"), places).unwrap();
        let solution = Solver::new()
            .tolerance(1e-12)
            .solve(&potential, &points)
            .unwrap();
        let expected: Vec<f64> = rows.iter().map(|row| row.number("g")).collect();
        // The error is absolute except for the unstable well, the only case whose mode exceeds 1 in
        // magnitude.
        assert!(
            scaled_error(solution.values(), &expected) < 1e-12,
            "{:?}",
            rows[0]
        );
    }
}

#[test]
fn single_barriers_are_told_from_all_else() {
    for l in [0.0, 2.0, 100.0] {
        for lapse in ["1 - 2/r", "1 - 2e6/r + 0.64e12/r^2"] {
            assert!(scalar(lapse, l).is_single_barrier(), "{lapse} at l = {l}");
        }
    }
    for barrier in ["2/cosh(x)^2", "exp(-(x - 700)^2)"] {
        assert!(formula("", barrier, &[]).is_single_barrier(), "{barrier}");
    }
    for extra in [
        "1e-9*exp(-((r - 5000)/0.001)^2)",
        "1e-12/(1 + (1000*(r - 300))^2)",
        "1e-4*(1 - tanh((r - 40)/4))",
        "1e-6*sech(x + 300)^2/f",
        "0.01",
        "-7/r^2",
    ] {
        let potential = formula("", &format!("f*(6/r^2 + 2/r^3 + {extra})"), &[]);
        assert!(!potential.is_single_barrier(), "{extra}");
    }
}

#[test]
fn narrow_features_are_found_wherever_they_are() {
    for (centre, width) in [(20.0, 0.02), (2.5, 1e-4), (3e4, 1e-3)] {
        for bump in [
            "exp(-u^2)",
            "sech(u)^2",
            "1/cosh(u)",
            "tanh(u)",
            "exp(-u^8)",
            "1e-9/(1 + u^2)",
        ] {
            let text = format!("u = (r - c)/w; f*(6/r^2 + 0.001*{bump})");
            let potential = formula("", &text, &[("c", centre), ("w", width)]);
            let (features, width_in_x) =
                (potential.narrow_features(), width / (1.0 - 2.0 / centre));
            let is_it = |x: f64, width: f64| {
                (x - tortoise(centre)).abs() < 2.0 * width_in_x && width < 2.0 * width_in_x
            };
            assert!(
                features.iter().any(|found| is_it(found.x, found.width)),
                "{bump} at {centre}: {features:?}"
            );
        }
    }
}

#[test]
fn a_thin_bump_changes_g_in_proportion_to_its_width() {
    // A base point beside the bump keeps the grid small.
    let g = |height: f64, width: f64| {
        let text = "f*(6/r^2 - 6/r^3 + h*exp(-((r - 20)/w)^2))";
        let potential = formula("", text, &[("h", height), ("w", width)]);
        on_line(Solver::new(), &potential, tortoise(17.0), &[12.0])[0]
    };
    let change = |width: f64| (g(1e-3, width) - g(0.0, width)) / width;
    assert!(change(0.2).abs() > 1e-4);
    assert!((change(0.02) / change(0.2) - 1.0).abs() < 0.05);
}

#[test]
fn a_barrier_that_has_underflowed_at_the_base_point_is_still_seen() {
    // Where the potential U is negligible, the echo from the barrier does not depend on the base
    // point's distance from the barrier.
    let echo = |potential: &dyn Potential, unit: f64, distance: f64| {
        on_line(
            Solver::new(),
            potential,
            distance * unit,
            &[(2.0 * distance + 1.0) * unit],
        )[0]
    };
    let expected = echo(&formula("", "exp(-x^2)", &[]), 1.0, 8.0);
    let found = echo(&formula("", "1e6*exp(-(1000*x)^2)", &[]), 1e-3, 100.0);
    assert!(
        (found - expected).abs() < TWO_TOLERANCES,
        "{found}, not {expected}"
    );

    let far = Hadamard::new(&PoschlTeller::new(1.0).unwrap(), 400.0).unwrap();
    assert!(far.series_at(3.0).unwrap()[1].error.is_infinite());
}

#[test]
fn a_polynomial_gets_all_its_terms_into_the_weights() {
    let well = formula("", "x^2", &[]);
    let found = on_line(Solver::new().stencil(Stencil::Centred), &well, 1.0, &[10.0]);
    // The one-sided scheme is the reference, since it uses values of the potential U and no Taylor
    // series.
    let expected = on_line(
        Solver::new().stencil(Stencil::OneSided),
        &well,
        1.0,
        &[10.0],
    );
    assert!(
        (found[0] - expected[0]).abs() < TWO_TOLERANCES,
        "{found:?}, not {expected:?}"
    );
}

#[test]
fn functions_saturate_far_out() {
    let lags = [100.0, 803.0, 810.0];
    let found = on_line(
        Solver::new(),
        &formula("", "1/cosh(x)^2", &[]),
        400.0,
        &lags,
    );
    let expected = on_line(
        Solver::new(),
        &PoschlTeller::new(1.0).unwrap(),
        400.0,
        &lags,
    );
    assert!(scaled_error(&found, &expected) < TWO_TOLERANCES);
}

#[test]
fn ends_and_poles_are_refused_by_name() {
    for (lapse, potential, words) in [
        ("1 - 2/r + r^2", SCALAR, "anti-de Sitter"),
        ("1 - 2/r + 1.44/r^2", SCALAR, "naked singularity"),
        ("sqrt(1 - 1/r^2)", SCALAR, "r = 1.0 and f vanishes"),
        ("1 - 2*r^2/(r^3 + 8)", SCALAR, "centre"),
        ("1 - 2*r^2/(r^3 + 8)", SCALAR, "the lapse has no horizon"),
        ("1", "l*(l+1)/r^2", "centre"),
        ("", "f*(6/r^2 + 1e-9/(r - 10))", "at r = 10.0, x = 12.7726"),
        ("", "sech(sqrt((x - 0.3)^2))", "kink"),
        ("", "exp(-1/(x - 1)^2)*sech(x)", "x = 1.0"),
        ("", "tanh(x - 1)/(x - 1)", "0/0"),
        ("", "log(-1 - x^2)", "not a finite real number"),
    ] {
        let potential = formula(lapse, potential, &[("l", 0.0)]);
        let points = Points::for_potential(&potential, 6.0, [(50.0, 6.0)]).unwrap();
        let in_time = Solver::new().solve(&potential, &points).unwrap_err();
        let x = potential.spacetime().unwrap().tortoise(6.0).unwrap();
        let in_frequency = frequency_green(&potential, x, x, 1.0, &Control::new()).err();
        // The radial equation has a natural condition at a boundary and at a centre.
        let is_closed = ["anti-de Sitter", "centre", "the lapse has no horizon"].contains(&words);
        assert_eq!(
            in_frequency.is_none(),
            is_closed,
            "{words}: {in_frequency:?}"
        );
        for error in [in_time].into_iter().chain(in_frequency) {
            assert!(
                matches!(&error, Error::Invalid(text) if text.contains(words)),
                "{error}"
            );
        }
    }
}

#[test]
fn a_radius_names_its_region_and_one_past_a_horizon_is_refused() {
    let text = "(r - 1)*(r - 2)*(r - 4)/r^3";
    let outer = scalar(text, 2.0);
    for radius in [1.5, 3.0] {
        let error = Points::for_potential(&outer, 6.0, [(9.0, radius)]).unwrap_err();
        assert!(error.to_string().contains("past a horizon"), "{error}");
    }
    let inner = Formula::with_lapse(text, "f/r^2")
        .unwrap()
        .around(1.5)
        .set(&[])
        .unwrap();
    let spacetime = inner.spacetime().unwrap();
    assert!((spacetime.radius(-200.0) - 1.0).abs() + (spacetime.radius(200.0) - 2.0).abs() < 1e-14);
}

#[test]
fn a_mode_that_grows_is_held_to_its_largest_value() {
    // With the potential U = -1, the mode g is I0(t)/2, with the modified Bessel function I0.
    let lags = [5.0, 40.0];
    let found = on_line(
        Solver::new().tolerance(1e-12),
        &formula("", "-1", &[]),
        0.0,
        &lags,
    );
    let exact = lags.map(|lag| {
        let mut terms = vec![0.5];
        for k in 1..100 {
            terms.push(terms[k - 1] * (lag / 2.0 / k as f64).powi(2));
        }
        terms.iter().sum::<f64>()
    });
    assert!(
        exact[1] > 1e15 && scaled_error(&found, &exact) < 1e-12,
        "{found:?}"
    );
}

#[test]
fn points_by_x_are_points_by_r_and_reach_where_r_cannot() {
    let solver = Solver::new().derivatives(derivatives(&["r", "r0_r0", "x"]));
    let built_in = ReggeWheeler::new(0, 2).unwrap();
    let solve = |potential: &dyn Potential, base: Position, field: Position, lag: f64| {
        let points = Points::at_positions(potential, base, [(lag, field)]).unwrap();
        solver
            .solve(potential, &points)
            .map(|solution| solution.into_columns().concat())
    };
    let (r, x) = (Position::Radius, Position::Tortoise);
    let expected = solve(&built_in, r(6.0), r(3.0), 30.0).unwrap();
    let deep = solve(&built_in, r(6.0), x(-100.0), 130.0).unwrap();
    // At x = -100 the lapse f is exp(x/2 - 1), and r rounds to exactly 2.
    let (g_r, g_x) = (deep[1], deep[3]);
    assert!((g_r * (-51.0_f64).exp() / g_x - 1.0).abs() < 1e-13);

    let parsed = formula("", SCALAR, &[("l", 2.0)]);
    for potential in [&built_in as &dyn Potential, &parsed] {
        let found = solve(potential, x(tortoise(6.0)), x(tortoise(3.0)), 30.0).unwrap();
        assert!(scaled_error(&found, &expected) < 1e-10);
        let found = solve(potential, r(6.0), x(-100.0), 130.0).unwrap();
        assert!(largest(found.iter().zip(&deep).map(|(a, b)| a / b - 1.0)) < 1e-8);
        let error = solve(potential, x(-3000.0), x(-3000.0), 1.0).unwrap_err();
        assert!(error.to_string().contains("differentiate in x"), "{error}");
    }
}

#[test]
fn the_radial_equation_and_the_evolution_agree_on_any_potential() {
    let massive = formula("", "f*(2/r^2 + 2/r^3 + 0.09)", &[]);
    let heavy = scalar("1 - 2000/r + 640000/r^2", 2.0);
    let apart = formula("", "2*sech(x - 500)^2 + 0.1/(1 + (x - 495)^2)", &[]);
    for (potential, base, field, frequencies) in [
        (&massive, 7.0, 9.0, [0.2, 0.6]),
        (&heavy, 6e3, 1e4, [3e-4, 6e-4]),
        (&apart, 499.0, 502.0, [1.0, 2.0]),
    ] {
        let solver = Solver::new().tolerance(1e-11);
        let evolved = solver
            .fourier_transform_on_line(potential, base, field, &frequencies)
            .unwrap();
        for (omega, evolved) in paired(frequencies, evolved) {
            let radial = frequency_green(potential, base, field, omega, &Control::new()).unwrap();
            assert!(
                (evolved / radial - 1.0).norm() < 1e-8,
                "{evolved}, not {radial}"
            );
        }
    }
}

#[test]
fn parameters_must_each_be_set_once() {
    let formula = Formula::with_lapse("1 - 2*M/r", SCALAR).unwrap();
    for (values, cause) in [
        (&[("l", 2.0)][..], "M has no value"),
        (&[("l", 2.0), ("M", 1.0), ("m", 1.0)], "no parameter 'm'"),
        (&[("l", 2.0), ("M", 1.0), ("M", 2.0)], "twice"),
        (&[("l", 2.5), ("M", 1.0)], "whole"),
        (&[("l", 2.0), ("M", f64::NAN)], "finite"),
    ] {
        let error = formula.set(values).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    let both = || Formula::with_lapse("1 - 2/r", "f/r^2 + sech(x)").unwrap();
    assert!(both().set(&[]).unwrap_err().to_string().contains("anchor"));
    assert!(both().anchor(4.0, 4.0).unwrap().set(&[]).is_ok());
    assert!(both().anchor(1.0, 0.0).unwrap().set(&[]).is_err());
    assert!(Formula::with_lapse("1 - l/r", "f").is_err());
}
