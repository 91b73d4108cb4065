//! Modes at edge-case points, and invalid requests that the library must refuse.

use nullcone::*;
use nullcone_tests::{Equation, assert_refused, derivatives, scaled_error};

/// The columns of a scalar mode g and its derivatives g_t and g_x0.
fn solve(l: u32, base_radius: f64, places: &[(f64, f64)]) -> Vec<Vec<f64>> {
    let solver = Solver::new().derivatives(derivatives(&["t", "x0"]));
    solver
        .solve(
            &ReggeWheeler::new(0, l).unwrap(),
            &Points::new(base_radius, places.iter().copied()).unwrap(),
        )
        .unwrap()
        .into_columns()
}

#[test]
fn the_cone_is_one_half_and_outside_is_zero() {
    for (base_radius, radius) in [
        (6.0, 6.0),
        (6.0, 9.0),
        (1e4, 2.0 + 1e-12),
        (2.5, 2.6),
        (1e4, 9999.0),
    ] {
        let arrival: f64 = (tortoise(radius) - tortoise(base_radius)).abs();
        let lags = [arrival, arrival.next_up(), arrival - 1e-9, -1e-300, -5.0];
        let columns = solve(3, base_radius, &lags.map(|lag| (lag, radius)));
        assert_eq!(columns[0], [0.5, 0.5, 0.0, 0.0, 0.0]);
        assert_eq!(columns[1][2..], [0.0; 3]);
        // On the light cone, for the mode g and potential U, g_t is -(1/4) |integral U dx|, and
        // g_x0 is -(1/4) integral U dx.
        let integral =
            12.0 * (1.0 / base_radius - 1.0 / radius) + base_radius.powi(-2) - radius.powi(-2);
        assert!(
            (columns[1][0] + integral.abs() / 4.0).abs() < 1e-10
                && (columns[2][0] + integral / 4.0).abs() < 1e-10
        );
    }
}

#[test]
fn extreme_radii_are_symmetric() {
    for (l, first, second) in [
        (0, 2.0 + 1e-12, 6.0),
        (2, 2.0 + 1e-12, 1e4),
        (7, 1e4, 5.0),
        (2, 1e9, 6.0),
        (300, 2.0 + 1e-12, 2.0 + 1e-9),
        (300, 1e4, 9990.0),
    ] {
        let arrival = (tortoise(first) - tortoise(second)).abs();
        let lags = [1e-6, 0.01, 1.0, 12.0, 45.0].map(|depth| arrival + depth);
        let [there, back] = [(first, second), (second, first)]
            .map(|(base, field)| solve(l, base, &lags.map(|lag| (lag, field))));
        for column in 0..2 {
            assert!(
                scaled_error(&there[column], &back[column]) < 1e-10,
                "l = {l} between {first} and {second}"
            );
        }
    }
}

#[test]
fn far_away_a_mode_is_that_of_flat_space() {
    // In flat space the mode g = P_l(cos gamma)/2, with t^2 = r^2 + r0^2 - 2 r r0 cos gamma. The
    // black hole changes g by about M/r.
    let g = solve(2, 1e4, &[(1e4, 1e4)])[0][0];
    assert!((g - (3.0 * 0.25 - 1.0) / 4.0).abs() < 1e-3, "{g}");
}

#[test]
fn an_ulp_makes_no_difference() {
    for l in [0, 300] {
        let places = [6.0, 6_f64.next_up(), 6_f64.next_down()].map(|radius| (17.0, radius));
        for column in solve(l, 6.0, &places) {
            assert!(scaled_error(&column, &[column[0]; 3]) < 1e-12, "l = {l}");
        }
    }
    let lags = [
        20.0,
        20_f64.next_up(),
        20_f64.next_down(),
        20.125,
        20.125_f64.next_up(),
    ];
    let points = Points::new(6.0, lags.map(|lag| (lag, 6.0))).unwrap();
    let on_grid = Solver::new()
        .order(16)
        .step(0.25)
        .solve(&Equation::Spin(0).potential(2), &points)
        .unwrap();
    let [first, .., last] = on_grid.values()[..] else {
        panic!("there are five points")
    };
    assert!(scaled_error(on_grid.values(), &[first, first, first, last, last]) < 1e-15);
}

#[test]
fn a_point_just_behind_the_front_needs_no_grid_whatever_the_order() {
    let points = Points::new(6.0, [(17.009, 20.0)]).unwrap();
    assert_eq!(
        Solver::new()
            .order(8)
            .solve(&Equation::Spin(0).potential(2), &points)
            .unwrap()
            .plan(),
        None
    );
}

#[test]
fn times_may_be_unsorted_or_repeated() {
    let sorted = &solve(4, 6.0, &[(1.0, 6.0), (30.0, 8.0), (50.0, 6.0)])[0];
    let mixed = &solve(
        4,
        6.0,
        &[
            (50.0, 6.0),
            (1.0, 6.0),
            (30.0, 8.0),
            (50.0, 6.0),
            (1.0, 6.0),
        ],
    )[0];
    assert!(
        scaled_error(
            mixed,
            &[sorted[2], sorted[0], sorted[1], sorted[2], sorted[0]]
        ) < 1e-10
    );
    assert!(solve(4, 6.0, &[])[0].is_empty());
}

#[test]
fn the_library_refuses_what_breaks_a_rule() {
    let (mode, point) = (
        ReggeWheeler::new(0, 2).unwrap(),
        Points::new(6.0, [(20.0, 6.0)]).unwrap(),
    );
    let run = |solver: Solver| solver.solve(&mode, &point).err();
    let control = Control::new();
    for (error, rule) in [
        (Points::new(2.0, []).err(), "greater than 2"),
        (Points::new(6.0, [(1.0, f64::NAN)]).err(), "finite"),
        (Points::new(6.0, [(f64::INFINITY, 6.0)]).err(), "finite"),
        (ReggeWheeler::new(2, 1).err(), "at least the spin"),
        (ReggeWheeler::new(3, 3).err(), "0, 1 or 2"),
        (Points::new(1e17, []).err(), "at most 1e12"),
        (DirectPart::new(1e8, 1.0, 1e8).err(), "1e6"),
        (Zerilli::new(1).err(), "l >= 2"),
        (run(Solver::new().order(7)), "even"),
        (run(Solver::new().order(90)), "generate"),
        (run(Solver::new().step(0.0)), "positive"),
        (run(Solver::new().strip(f64::NAN)), "finite"),
        (run(Solver::new().tolerance(9e-29)), "1e-28"),
        (run(Solver::new().step(1e-9)), "Limits::cells"),
        (
            Solver::new()
                .solve(&ReggeWheeler::new(0, 2001).unwrap(), &point)
                .err(),
            "Limits::l",
        ),
        (Geodesic::circular(3.0).err(), "r0 > 3"),
        (Geodesic::new(7.0, 0.5, 0.0).err(), "6 + 2e"),
        (Geodesic::new(10.0, 1.0, 0.0).err(), "e < 1"),
        (Geodesic::new(10.0, -0.1, 0.0).err(), "0 <= e"),
        (
            Geodesic::through(10.0, 0.1, 6.0, Moving::Inward).err(),
            "never reaches",
        ),
        (
            FluxSolver::new()
                .control(&control)
                .solve(&[(10.0, 2, 3)])
                .err(),
            "|m|",
        ),
        (
            FluxSolver::new()
                .method(FluxMethod::Time)
                .solve(&[(1e5, 2, 1)])
                .err(),
            "Limits::",
        ),
        (
            Green::new().at_points(6.0, &[[1.0, 6.0, f64::NAN]]).err(),
            "finite",
        ),
        ("t_t_t_t".parse::<Derivative>().err(), "third order"),
    ] {
        assert_refused(error, rule);
    }
}
