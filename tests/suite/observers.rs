//! Modes whose base point is at infinity or on the horizon.

use nullcone::*;
use nullcone_tests::{
    Equation, TWO_TOLERANCES, assert_refused, derivatives, formula, paired, reference, scaled_error,
};

fn observer(name: &str) -> Observer {
    match name {
        "infinity" => Observer::at_infinity(),
        "horizon" => Observer::on_horizon(),
        _ => panic!("no observer is called {name}"),
    }
}

#[test]
fn reference_modes_hold() {
    let table = reference("observers");
    for rows in table.chunk_by(|a, b| a.shares(b, &["observer", "potential", "l"])) {
        let first = &rows[0];
        let equation = match first.text("potential") {
            "zerilli" => Equation::Zerilli,
            _ => Equation::Spin(2),
        };
        let potential = equation.potential(first.number("l") as u32);
        let point =
            |row: &nullcone_tests::Row| (row.number("depth"), Position::Radius(row.number("r")));
        let points = Vec::from_iter(rows.iter().map(point));
        let observer = observer(first.text("observer")).tolerance(1e-12);
        let mode = observer.mode(&potential, &points, &derivatives(&["t", "x"]));
        for (found, name) in paired(mode.unwrap().into_columns(), ["g", "g_t", "g_x"]) {
            let expected = Vec::from_iter(rows.iter().map(|row| row.number(name)));
            assert!(
                scaled_error(&found, &expected) < 1e-12,
                "{name} in {first:?}"
            );
        }
    }
}

#[test]
fn the_horizon_is_the_limit_of_a_base_point_with_every_derivative() {
    const X0: f64 = -75.0;
    let wanted = derivatives(&["r", "t_x", "x_x", "t_t_t", "r_r_t", "x_x_x"]);
    let places = [
        (-1.0, 3.0),
        (0.0, 3.0),
        (7.0, -4.0),
        (30.0, 20.0),
        (450.0, 9.0),
    ];
    for (equation, l) in [
        (Equation::Spin(0), 0),
        (Equation::Spin(1), 3),
        (Equation::Zerilli, 2),
    ] {
        let potential = equation.potential(l);
        let by_depth = places.map(|(depth, x)| (depth, Position::Tortoise(x)));
        let found = Observer::on_horizon().mode(&potential, &by_depth, &wanted);
        let by_lag = places.map(|(depth, x)| (depth + x - X0, Position::Tortoise(x)));
        let points = Points::at_positions(&potential, Position::Tortoise(X0), by_lag).unwrap();
        let expected = Solver::new()
            .derivatives(wanted.clone())
            .solve(&potential, &points);
        let [found, expected] = [found, expected].map(|mode| mode.unwrap().into_columns());
        for (found, expected) in paired(found, expected) {
            assert!(
                scaled_error(&found, &expected) < TWO_TOLERANCES,
                "{found:?}\n{expected:?}"
            );
        }
    }
}

#[test]
fn the_evolution_meets_the_tail_however_far_out() {
    for (name, l, x) in [
        ("infinity", 0, 5.0_f64),
        ("infinity", 2, 1e9),
        ("infinity", 25, 3e3),
        ("horizon", 0, -1e6),
        ("horizon", 1, 1e4),
    ] {
        let toward_observer = if name == "infinity" { x } else { -x };
        let onset = 400.0 + 2.0 * toward_observer.max(0.0);
        let (before, potential) = (onset - 1e-5, ReggeWheeler::new(0, l).unwrap());
        let points = [before, onset].map(|depth| (depth, Position::Tortoise(x)));
        let mode = observer(name)
            .tolerance(1e-12)
            .mode(&potential, &points, &derivatives(&["t"]));
        let columns = mode.unwrap().into_columns();
        let (g, g_t) = (&columns[0], &columns[1]);
        let miss = g[0] + (onset - before) * g_t[1] - g[1];
        assert!(
            miss.abs() < 1e-12,
            "{name}, l = {l}: {miss:e} in {columns:?}"
        );
    }
}

#[test]
fn an_observer_refuses_what_it_cannot_give() {
    let (zerilli, point) = (Zerilli::new(2).unwrap(), [(1.0, Position::Radius(6.0))]);
    let (observer, orbit) = (Observer::at_infinity(), Orbit::bound(10.0, 0.0).unwrap());
    for (error, rule) in [
        (
            observer
                .mode(&formula("", "sech(x)^2", &[]), &point, &[])
                .err(),
            "exact tail",
        ),
        (
            observer.mode(&zerilli, &point, &derivatives(&["x0"])).err(),
            "no x0",
        ),
        (
            observer
                .mode(&zerilli, &[(f64::NAN, point[0].1)], &[])
                .err(),
            "finite",
        ),
        (observer.waveform(&orbit, &[(1, 1)], &[0.0]).err(), "l >= 2"),
        (
            Observer::on_horizon()
                .waveform(&orbit, &[(2, 2)], &[0.0])
                .err(),
            "at infinity",
        ),
    ] {
        assert_refused(error, rule);
    }
}
