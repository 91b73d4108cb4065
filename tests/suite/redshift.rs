//! The redshift invariant.

use nullcone::{Estimate, RedshiftSolver};
use nullcone_tests::{Row, cases, reference, reference_where};

/// The reference redshift correction Delta U of a `row`, corrected for p = 7.2. That row was
/// averaged on only 16 steps in the anomaly chi, which miss the ringing after periapsis.
/// `studies/redshift_in_frequency.py` measures the resulting quadrature error for l = 2 to 5.
fn expected(row: &Row) -> f64 {
    const ERRORS_OF_RULE: [f64; 4] = [-2.71e-10, -1.07e-11, -2.63e-12, -1.85e-12];
    if (row.text("p"), row.text("e")) == ("7.2", "0.5") {
        return row.number("value") - ERRORS_OF_RULE.iter().sum::<f64>();
    }
    row.number("value")
}

/// The redshift correction Delta U on the orbit with semi-latus rectum `p` and eccentricity `e`.
fn delta_u(p: f64, e: f64, tolerance: f64) -> Estimate {
    let solver = RedshiftSolver::new().tolerance(tolerance);
    solver.solve(p, e).unwrap().delta_u
}

/// Checks the redshift correction Delta U, and also the modes of the metric perturbation h_uu if
/// `redshift-modes.csv` has this orbit.
fn check_row(row: &Row, tolerance: f64) {
    let solver = RedshiftSolver::new().tolerance(tolerance);
    let result = solver.solve(row.number("p"), row.number("e")).unwrap();
    let miss = (result.delta_u.value - expected(row)).abs();
    assert!(
        miss <= result.delta_u.error + row.number("good_to"),
        "{result:?} in {row:?}"
    );

    let modes = reference("redshift-modes");
    for mode in modes.iter().filter(|mode| mode.shares(row, &["p", "e"])) {
        let found = result.h_uu[mode.number("l") as usize];
        let miss = (found.value - mode.number("h_uu")).abs();
        // The reference modes of the metric perturbation h_uu are accurate to 2e-13.
        assert!(miss <= found.error + 2e-13, "{found:?} in {mode:?}");
    }
}

#[test]
fn reference_redshifts_hold() {
    for (p, e, tolerance) in [
        (4.0, 0.0, 1e-9),
        (6.0, 0.0, 1e-9),
        (10.0, 0.0, 1e-11),
        (50.0, 0.0, 1e-9),
        (10.0, 0.2, 1e-7),
    ] {
        let is_orbit = |row: &Row| row.number("p") == p && row.number("e") == e;
        for row in reference_where("redshift", is_orbit) {
            check_row(&row, tolerance);
        }
    }
}

#[test]
#[ignore = "it takes minutes"]
fn every_reference_redshift_holds_and_circles_reach_eleven_digits() {
    for row in reference("redshift") {
        check_row(&row, 1e-9);
        if row.number("e") == 0.0 && row.number("p") >= 5.0 {
            check_row(&row, 1e-11);
        }
    }
}

/// On the orbit p = 8.574, e = 0.429, the black hole's ringing gives the mode l = 2 high harmonics
/// in the anomaly chi that cannot be extrapolated from its low harmonics.
#[test]
#[ignore = "it is slow, and the other tests cover its parts"]
fn the_error_covers_the_ringing_after_periapsis() {
    let [loose, sharp] = [1e-5, 1e-7].map(|tolerance| delta_u(8.574, 0.429, tolerance));
    assert!(
        (loose.value - sharp.value).abs() <= loose.error + sharp.error,
        "{loose:?}, {sharp:?}"
    );
}

#[test]
fn a_tiny_eccentricity_gives_the_circular_redshift() {
    let [circle, ellipse] = [0.0, 1e-6].map(|e| RedshiftSolver::new().solve(8.0, e).unwrap());
    let miss = (circle.delta_u.value - ellipse.delta_u.value).abs();
    assert!(
        miss <= circle.delta_u.error + ellipse.delta_u.error,
        "{miss:e}"
    );
    // The change z_1 in the redshift is -Delta U / U_0^2, where Delta U is the change in
    // U_0 = dt/dtau. On a circle U_0^2 is 1 / (1 - 3/r).
    assert!((circle.z_1.value / circle.delta_u.value + 0.625).abs() < 1e-14);
}

#[test]
#[ignore = "it is slow, and the other tests cover its parts"]
fn a_wide_circle_has_the_post_newtonian_redshift() {
    let found = RedshiftSolver::new()
        .solve(1000.0, 0.0)
        .unwrap()
        .delta_u
        .value;
    assert!(
        (found / -(1e-3 + 2e-6 + 5e-9) - 1.0).abs() < 1e-7,
        "{found}"
    );
}

#[test]
#[ignore = "it takes minutes"]
fn loose_errors_cover_a_sharper_redshift_on_seeded_orbits() {
    let mut worst: f64 = 0.0;
    for seed in 0..cases(10) {
        let mut random = fastrand::Rng::with_seed(seed);
        let e = 0.6 * random.f64();
        let p = 6.0 + 2.0 * e + 10_f64.powf(2.5 * random.f64() - 1.5);
        let at = |tolerance| delta_u(p, e, tolerance);
        let sharp = at(1e-7);
        for loose in [at(1e-3), at(1e-5)] {
            let share = (loose.value - sharp.value).abs() / (loose.error + sharp.error);
            assert!(
                share <= 1.0,
                "p = {p}, e = {e}: {loose:?} against {sharp:?}"
            );
            worst = worst.max(share);
        }
    }
    println!("the worst miss is {worst:.2} of its error");
}
