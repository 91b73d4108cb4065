//! Barriers, wells and wormhole throats that lie where the lapse f is almost zero.

use nullcone::{
    Complex64, Control, Formula, FormulaPotential, Points, Potential, Result, Ringdown, Solver,
    frequency_green, growth_rate,
};
use nullcone_tests::{SCALAR, TWO_TOLERANCES, assert_refused, cases, formula, random_for};

const REGGE_WHEELER: &str = "f*(6/r^2 - 6/r^3)";
/// The tolerance for frequency-domain values. `frequency_green` is accurate to about 1e-12, and a
/// cavity between two barriers amplifies that error.
const TRANSFORM_TOLERANCE: f64 = 1e-10;

fn transform(potential: &dyn Potential, radius: f64, omega: f64) -> Result<Complex64> {
    let x = potential.spacetime().unwrap().tortoise(radius)?;
    frequency_green(potential, x, x, omega, &Control::new())
}

#[track_caller]
fn assert_near(found: Complex64, expected: Complex64, tolerance: f64, case: &str) {
    assert!(
        (found - expected).norm() <= tolerance * expected.norm().max(1.0),
        "{case}: {found} is not {expected}"
    );
}

#[test]
fn a_barrier_at_f_1e_50_reflects() {
    let text = format!("{REGGE_WHEELER} + e*f/(f + e)^2");
    let found = transform(&formula("", &text, &[("e", 1e-50)]), 6.0, 0.4).unwrap();
    assert_near(
        found,
        Complex64::new(-0.5650205993, 0.4314604095),
        1e-10,
        &text,
    );
}

#[test]
fn a_positive_barrier_beside_the_horizon_has_no_growing_pole() {
    let text = format!("{REGGE_WHEELER} + e*f/(f + e)^2");
    let potential = formula("", &text, &[("e", 1e-21)]);
    assert_eq!(growth_rate(&potential, &Control::new()).unwrap(), None);
    let ringdown = Ringdown::new(&potential, &Control::new()).unwrap();
    assert!(!ringdown.poles().is_empty());
    assert!(
        ringdown
            .poles()
            .iter()
            .all(|pole| pole.frequency.im < pole.error)
    );
}

/// On Schwarzschild, `exp(x/2)` is exactly `u exp(r/2)` with `u = r/2 - 1`. So a function of
/// `w = 1/(1 + exp(-x/2))` can be written in r or in x. Each way of writing u cancels differently.
#[test]
fn features_at_any_depth_agree_with_the_same_written_in_x() {
    let ways = [
        "f*r/2",
        "r/2 - 1",
        "(r^2 - 4)/(2*r + 4)",
        "exp(log(f*r/2))",
        "sinh(log(r/2))*r/(1 + r/2)",
    ];
    let shapes = [
        "e*w/(w + e)^2",
        "1/(w/e + e/w)^2",
        "(w/e)*exp(-w/e)",
        "sech(log(w/e))^2",
        "sqrt(w/e)/(1 + w/e)",
        "tanh(w/e)*(1 - tanh(w/e))",
    ];
    let (mut agreed, count) = (0, cases(30));
    for seed in 0..count {
        let mut random = random_for(seed);
        let e = 10_f64.powf(-5.0 - 95.0 * random.f64());
        let (height, omega) = (random.f64() - 0.3, 0.1 + random.f64());
        let (way, shape) = (ways[seed as usize % 5], shapes[seed as usize % 6]);
        let with = |w: &str| {
            let text = format!("{w}; {REGGE_WHEELER} + 4*h*({shape})/r^2");
            Formula::new(&text)?.set(&[("e", e), ("h", height)])
        };
        let case = format!("{shape} with u = {way}, e = {e:e}");
        // Adding 1e-300 keeps w from underflowing at x far below the feature.
        let in_x = with("w = 1/(1 + exp(-x/2)) + 1e-300").unwrap();
        let expected = transform(&in_x, 6.0, omega).expect(&case);
        match with(&format!("u = {way}; w = u/(u + exp(-r/2))"))
            .and_then(|in_r| transform(&in_r, 6.0, omega))
        {
            Ok(found) => {
                assert_near(found, expected, TRANSFORM_TOLERANCE, &case);
                agreed += 1;
            }
            Err(error) => assert!(error.is_refusal(), "{case}: {error}"),
        }
    }
    assert!(
        10 * agreed >= 9 * count,
        "only {agreed} of {count} were solved"
    );
}

#[test]
fn the_echo_of_a_deep_barrier_is_that_of_the_same_barrier_in_x() {
    let mode = |barrier: &str| {
        let potential = formula("", &format!("{REGGE_WHEELER} + {barrier}"), &[("e", 1e-30)]);
        let lags = (0..40).map(|step| (10.0 * f64::from(step), 6.0));
        let points = Points::for_potential(&potential, 6.0, lags).unwrap();
        Solver::new()
            .solve(&potential, &points)
            .unwrap()
            .values()
            .to_vec()
    };
    let in_x = mode("1/(4*cosh((x - 2 - 2*log(e))/4)^2)");
    assert!(in_x[30..].iter().any(|echo| echo.abs() > 1e-3));
    for (found, expected) in mode("e*f/(f + e)^2").iter().zip(&in_x) {
        assert!(
            (found - expected).abs() < TWO_TOLERANCES,
            "{found} {expected}"
        );
    }
}

#[test]
fn a_feature_too_deep_to_follow_is_refused() {
    for barrier in [
        "1e-280*f/(f + 1e-280)^2",
        "exp(-900)*f/(f + exp(-900))^2",
        "sech(log(f) + 900)^2",
        "1e-300/f",
    ] {
        let potential = Formula::with_lapse("1 - 2/r", &format!("{REGGE_WHEELER} + {barrier}"));
        let found = transform(&potential.unwrap().set(&[]).unwrap(), 6.0, 0.4);
        assert_refused(found.err(), "near to the horizon");
    }
    let extremal = formula("(1 - 1/r)^2", "f*6/r^2 + 1e-50*f/(f + 1e-50)^2", &[]);
    assert_refused(transform(&extremal, 6.0, 0.4).err(), "near to the horizon");
}

#[test]
fn a_throat_of_any_width_is_refused_in_the_areal_radius() {
    for lapse in [
        "sqrt((1 - 2/r)*(1 - 2/r + a^2))",
        "sqrt((1 - 2/r)*(1.1 + a^2 - 2.2/r))",
        "sqrt(1 - 2*(1 + a^2)/r)*sqrt(1 - 2/r)",
    ] {
        for a in [1e-3, 1e-5, 1e-6, 1e-8, 1e-11, 1e-16, 1e-25, 1e-50, 1e-100] {
            let potential = formula(lapse, "(1 - 2/r + a^2)*6/r^2", &[("a", a)]);
            assert_refused(transform(&potential, 6.0, 0.5).err(), "throat");
        }
    }
}

#[test]
fn a_thin_throat_is_passed_in_a_radius_that_runs_through_it() {
    let through = |square: &str, a: f64| {
        let lapse = format!("R = 2 + {square}; A = {square}/R + a^2; sqrt(A)/(2*sqrt(R))");
        transform(&formula(&lapse, "A*6/R^2", &[("a", a)]), 2.0, 0.5).unwrap()
    };
    // The expected frequency-domain values are given to five decimals.
    assert_near(
        through("r^2", 1e-6),
        Complex64::new(0.00327, 1.48435),
        1e-5,
        "1e-6",
    );
    assert_near(
        through("r^2", 1e-38),
        Complex64::new(-0.45703, 0.90691),
        1e-5,
        "1e-38",
    );

    // Moving the wormhole's throat from r = 0 to 0.7 must not change the result, although a double
    // near 0.7 cannot resolve the throat's width.
    for a in [1e-5, 1e-12, 1e-20, 1e-38, 1e-100] {
        let lapse = "s = r - 0.7; R = 2 + s^2; A = s^2/R + a^2; sqrt(A)/(2*sqrt(R))";
        let moved = transform(&formula(lapse, "A*6/R^2", &[("a", a)]), 2.7, 0.5).unwrap();
        assert_near(
            moved,
            through("r^2", a),
            TRANSFORM_TOLERANCE,
            &format!("{a:e}"),
        );
    }
}

#[test]
fn a_tiny_term_in_a_lapse_only_moves_its_horizon() {
    let scalar = |lapse: &str| transform(&formula(lapse, SCALAR, &[("l", 2.0)]), 6.0, 0.5);
    let plain = scalar("1 - 2/r").unwrap();
    for lapse in [
        "1 + 1e-20 - 2/r",
        "1 + 1e-40 - 2/r + 1e-90",
        "1 - 2/r*(1 - exp(-(r/0.3)^3))",
        "1 - 2/r*(1 - exp(-(r/0.01)^3))",
        "A = 1 - 2/r - 1e-60/r^2; sqrt(A)*sqrt(A)",
    ] {
        assert_near(scalar(lapse).unwrap(), plain, TRANSFORM_TOLERANCE, lapse);
    }
}

#[test]
fn a_potential_of_another_black_hole_is_refused_on_the_default_lapse() {
    let set = |text: &str, values: &[(&str, f64)]| Formula::new(text).unwrap().set(values).err();
    let hayward = "m = r**3/(r**3 + 2*L**2); (1 - 2*m/r)*(l*(l+1)/r**2 - 6*m/r**3)";
    for length in [0.3, 1e-4] {
        assert_refused(set(hayward, &[("L", length), ("l", 2.0)]), "add `lapse`");
    }
    assert_refused(set("6/r^2 + sech(x)", &[]), "add `lapse`");
    assert_refused(
        set("f*(6/r^2 + 2*M/r^3)", &[("M", 2.0)]),
        "add `lapse = 1-2*M/r`",
    );
    assert_eq!(set("(1 - 2*M/r)*6/r^2", &[("M", 1.0)]), None);
    assert_eq!(set("f*6/r^2 + exp(-(r - 20)^2)", &[]), None);

    nullcone::potential! {
        struct Heavy { potential: "(1 - 2*M/r)*6/r^2" }
    }
    assert_refused(transform(&Heavy { M: 0.9 }, 6.0, 0.5).err(), "add `lapse");
    assert!(transform(&Heavy { M: 1.0 }, 6.0, 0.5).is_ok());

    let lapse = "m = r**3/(r**3 + 2*L**2); 1 - 2*m/r";
    let potential = formula(lapse, "f*(6/r**2 - 6*m/r**3)", &[("L", 0.3)]);
    let pole = Ringdown::new(&potential, &Control::new()).unwrap().poles()[0];
    assert_near(
        pole.frequency,
        Complex64::new(0.376086, -0.087771),
        1e-6,
        lapse,
    );
}

#[test]
fn a_far_barrier_is_found_in_a_potential_that_states_no_core() {
    struct ByHand(FormulaPotential);

    impl Potential for ByHand {
        fn taylor(&self, x: f64, coefficients: &mut [f64]) {
            self.0.taylor(x, coefficients);
        }
    }

    for extra in [
        "sech(x + 230)^2",
        "-0.1*exp(-(x - 900)^2/9)",
        "0.1*(1 + tanh(x - 150))",
    ] {
        let potential = formula("", &format!("sech(x)^2 + {extra}"), &[]);
        let at = |of: &dyn Potential| frequency_green(of, 1.0, 1.0, 0.9, &Control::new()).unwrap();
        let expected = at(&potential);
        assert_near(at(&ByHand(potential)), expected, TRANSFORM_TOLERANCE, extra);
    }
}
