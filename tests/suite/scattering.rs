//! The self-force's change to a scattering angle.

use nullcone::ScatteringSolver;

/// Checks the scattering at speed v = 0.2 and impact parameter b = 21 against a separate prototype
/// program, whose values are accurate to about one unit in their last digits.
fn check_strong_field(tolerance: f64) {
    let result = ScatteringSolver::new()
        .tolerance(tolerance)
        .solve(0.2, 21.0)
        .unwrap();
    assert!((result.angle - 5.2573674).abs() < 1e-7);
    for (found, expected, last_digit) in [
        (result.angle_change, 0.8017, 1e-4),
        (result.conservative, -0.5511, 1e-4),
        (result.dissipative, 1.3528, 1e-4),
        (result.energy, 0.03162, 1e-5),
        (result.angular_momentum, 0.4174, 1e-4),
    ] {
        assert!(
            (found.value - expected).abs() <= found.error + last_digit,
            "{found:?}"
        );
    }
}

#[test]
fn a_close_encounter_has_its_reference_values() {
    check_strong_field(3e-3);
}

#[test]
#[ignore = "it takes a minute"]
fn a_close_encounter_has_them_at_the_default_tolerance() {
    check_strong_field(ScatteringSolver::DEFAULT_TOLERANCE);
}

/// To first order in M, the conservative change in the scattering angle is `-pi / (4 b^2)` at any
/// speed, where b is the impact parameter.
#[test]
#[ignore = "it takes a quarter of an hour"]
fn wide_encounters_tend_to_the_weak_field_angle() {
    let [near, middle, far] = [50.0, 100.0, 200.0].map(|impact: f64| {
        let result = ScatteringSolver::new().tolerance(1e-2).solve(0.5, impact);
        result.unwrap().conservative.value * impact * impact
    });
    // Richardson extrapolation in the impact parameter b removes the terms in 1/b and 1/b^2.
    let limit = (near - 6.0 * middle + 8.0 * far) / 3.0;
    println!("the limit is {limit}");
    assert!(
        (limit / -std::f64::consts::FRAC_PI_4 - 1.0).abs() < 0.02,
        "{limit}"
    );
}
