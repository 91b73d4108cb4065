//! The tortoise coordinate x(r), integrated numerically from a lapse, against exact formulas.

use nullcone::{Points, Potential, Solver, potential, tortoise};

potential! {
    struct Charged { lapse: "1 - 2*M/r + Q^2/r^2", potential: "f/r^2" }
}
potential! {
    struct DeSitter { lapse: "1 - r^2", potential: "f" }
}
potential! {
    /// A wormhole, in a radius that runs through its throat.
    struct Wormhole { lapse: "sqrt(1 + r^2)", potential: "1/f^2" }
}
potential! {
    /// A wormhole in its areal radius, which has its minimum at the throat.
    struct Throat { lapse: "sqrt(1 - 1/r^2)", potential: "1/r^4" }
}
potential! {
    struct Anchored { lapse: "1 - 2/r", potential: "f/r^2 + sech(x + 300)^2", anchor: (4.0, 4.0) }
}

/// Checks x(r) and r(x) against the `exact` x(r) to a few roundings, up to the constant in x.
fn check(potential: &dyn Potential, base: f64, radii: &[f64], exact: impl Fn(f64) -> f64) {
    let spacetime = potential.spacetime().unwrap();
    let origin = spacetime.tortoise(base).unwrap();
    for &radius in radii {
        let (x, expected) = (
            spacetime.tortoise(radius).unwrap(),
            exact(radius) - exact(base),
        );
        let allowed = 8.0 * f64::EPSILON * expected.abs().max(exact(base).abs()).max(1.0);
        assert!(
            (x - origin - expected).abs() <= allowed,
            "x = {x} at r = {radius}"
        );
        let back = spacetime.radius(x);
        // A rounding error dx changes r by f dx, where f is the lapse, and in these tests f grows
        // no faster than r.
        let allowed = f64::EPSILON * radius.abs().max(1.0) * (2.0 + x.abs().min(50.0));
        assert!((back - radius).abs() <= allowed, "r = {back}, not {radius}");
    }
}

#[test]
fn the_map_is_exact_from_an_event_horizon_to_infinity() {
    let radii = [2.0_f64.next_up(), 2.0 + 1e-9, 2.1, 3.0, 50.0, 1e6, 1e12];
    check(&Charged { M: 1.0, Q: 0.0 }, 6.0, &radii, tortoise);
    // For the mass M = 5 and charge Q = 4, the horizons are at r = 8 and r = 2.
    let exact = |r: f64| r + (64.0 * (r - 8.0).ln() - 4.0 * (r - 2.0).ln()) / 6.0;
    check(
        &Charged { M: 5.0, Q: 4.0 },
        30.0,
        &[8.0_f64.next_up(), 8.001, 100.0, 1e9],
        exact,
    );
}

#[test]
fn the_map_is_exact_beside_an_extremal_horizon() {
    let exact = |r: f64| r + 2.0 * (r - 1.0).ln() - 1.0 / (r - 1.0);
    check(
        &Charged { M: 1.0, Q: 1.0 },
        6.0,
        &[1.0 + 1e-7, 1.001, 1.5, 1e8],
        exact,
    );
}

#[test]
fn the_map_is_exact_between_cosmological_horizons() {
    let exact = |r: f64| ((1.0 + r).ln() - (1.0 - r).ln()) / 2.0;
    check(
        &DeSitter {},
        0.0,
        &[-1.0 + 1e-15, -0.3, 0.9, 1.0_f64.next_down()],
        exact,
    );
    // The potential U = sech(x)^2 keeps its relative precision even where r has rounded to the
    // horizon's radius.
    for x in [-100.0_f64, 3.0, 30.0, 60.0] {
        assert!(
            (DeSitter {}.value(x) * x.cosh().powi(2) - 1.0).abs() < 1e-9,
            "x = {x}"
        );
    }
}

#[test]
fn the_map_is_exact_through_a_wormhole() {
    check(
        &Wormhole {},
        0.0,
        &[-1e9, -2.0, -1e-3, 0.5, 1e9],
        f64::asinh,
    );
}

#[test]
fn a_cone_that_reaches_past_the_end_of_a_map_is_an_error() {
    let points = Points::for_potential(&Throat {}, 2.0, [(20.0, 2.0)]).unwrap();
    assert!(Solver::new().solve(&Throat {}, &points).is_err());
}

#[test]
fn a_potential_in_both_coordinates_keeps_what_lies_by_the_horizon() {
    assert_eq!(Anchored {}.spacetime().unwrap().tortoise(4.0).unwrap(), 4.0);
    assert!((Anchored {}.value(-301.0) - 1.0_f64.cosh().powi(-2)).abs() < 1e-15);
    let mut far = [f64::NAN; 30];
    Anchored {}.taylor(2000.0, &mut far);
    assert!(far.iter().all(|term| term.is_finite()) && far[0] > 0.0);
}

#[test]
fn a_thin_shell_in_the_lapse_is_not_stepped_over() {
    // Since dx/dr = 1/f for the lapse f, a thin shell in 1/f adds its integral over r to x.
    potential! {
        struct Gaussian { lapse: "1/(1 + exp(-((r - c)/w)^2))", potential: "f" }
    }
    potential! {
        struct Smooth { lapse: "1/(1 + sech((r - c)/w)^2)", potential: "f" }
    }
    potential! {
        struct Overflowing { lapse: "1/(1 + 1/cosh((r - c)/w)^2)", potential: "f" }
    }
    for (c, w) in [(200.0, 1.0), (50.0, 0.25), (1e4, 1e-2)] {
        let shells: [(&dyn Potential, f64); 3] = [
            (&Gaussian { c, w }, std::f64::consts::PI.sqrt()),
            (&Smooth { c, w }, 2.0),
            (&Overflowing { c, w }, 2.0),
        ];
        for (shell, integral) in shells {
            let x = |radius: f64| shell.spacetime().unwrap().tortoise(radius).unwrap();
            let added = x(3.0 * c) - x(1.0) - (3.0 * c - 1.0);
            assert!(
                (added - integral * w).abs() < 1e-14 * c,
                "{added} at c = {c}"
            );
        }
    }
}

#[test]
fn the_anchor_is_in_the_outermost_region_however_close_the_horizons() {
    for mass in [1.5, 10.0] {
        let x = Charged { M: mass, Q: mass }
            .spacetime()
            .unwrap()
            .tortoise(2.0 * mass)
            .unwrap();
        assert!((x / (2.0 * mass) - 1.0).abs() < 1e-14, "x = {x}");
    }
    potential! {
        struct Narrow { lapse: "1 - 2/r + 0.25/r^2 - 0.121553849*r^2/3", potential: "f" }
    }
    assert!(Narrow {}.spacetime().unwrap().tortoise(2.82).is_ok());
}

#[test]
fn a_radius_outside_the_region_is_refused_with_its_ends() {
    for radius in [1.5, 0.1, f64::NAN] {
        let error = Points::for_potential(&Charged { M: 1.0, Q: 0.8 }, radius, []).unwrap_err();
        assert!(
            error.to_string().contains("r0 must lie between 1.6 and"),
            "{error}"
        );
    }
    let error = Points::for_potential(
        &Charged {
            M: f64::NAN,
            Q: 0.0,
        },
        6.0,
        [],
    )
    .unwrap_err();
    assert!(
        error.to_string().contains("check its parameters"),
        "{error}"
    );
}
