//! Self-forces on worldlines that are unbound, accelerated or tabulated.

use std::f64::consts::PI;

use nullcone::*;
use nullcone_tests::forces::{
    COMPONENT_NAMES, METHODS, assert_covered, component_sizes, components, dissipation_term,
};
use nullcone_tests::numerics::central_difference;
use nullcone_tests::worldlines::{Wobble, seeded};
use nullcone_tests::{Row, assert_refused, reference_where};

fn worldline_of(row: &Row) -> Box<dyn Worldline> {
    let parameter = |name: &str| -> f64 {
        let (_, value) = row.parameters().find(|&(own, _)| own == name).unwrap();
        value.parse().unwrap()
    };
    let constants = match row.text("kind") {
        "scatter" => ConstantsOfMotion::incoming(parameter("v"), parameter("b")),
        "geodesic" => ConstantsOfMotion::new(parameter("E"), parameter("L")),
        "static" => return Box::new(Circle::new(row.number("r0"), 0.0).unwrap()),
        "circular" => return Box::new(Circle::new(row.number("r0"), parameter("Omega")).unwrap()),
        "wobble" => return Box::new(Wobble::REFERENCE),
        kind => panic!("no worldline is of the kind {kind}"),
    };
    let geodesic = match row.text("moving") {
        "" => FreeFall::at_periapsis(constants.unwrap()),
        moving => FreeFall::through(
            constants.unwrap(),
            row.number("r0"),
            moving.parse().unwrap(),
        ),
    };
    Box::new(geodesic.unwrap())
}

fn assert_matches(result: &SelfForce, row: &Row) {
    let expected = COMPONENT_NAMES.map(|name| row.number(name));
    let sizes = component_sizes(expected, result.base_radius);
    for (index, found) in components(result).into_iter().enumerate() {
        let allowed = found.error + row.number("relative_error") * sizes[index];
        assert!(
            (found.value - expected[index]).abs() <= allowed,
            "{found:?} in {row:?}"
        );
    }
}

/// Whether a reference `row` has a high-speed particle, whose force is slow to compute.
fn is_fast(row: &Row) -> bool {
    ["v=0.5;b=100", "E=2;L=0"].contains(&row.text("parameters"))
}

fn check_reference_rows(is_wanted: impl Fn(&Row) -> bool) {
    for row in reference_where("worldlines", is_wanted) {
        let worldline = worldline_of(&row);
        let is_hard = worldline.event(0.0).radius < 3.0 || row.text("parameters") == "E=2;L=0";
        let solver = SelfForceSolver::new()
            .method(nullcone::Method::Green)
            .tolerance(if is_hard { 1e-5 } else { 1e-6 });
        assert_matches(&solver.solve(worldline.as_ref()).unwrap(), &row);
    }
}

#[test]
fn reference_forces_hold() {
    check_reference_rows(|row| !is_fast(row));
}

#[test]
#[ignore = "it takes a minute"]
fn reference_forces_hold_on_fast_worldlines() {
    check_reference_rows(is_fast);
}

#[test]
#[ignore = "it is slow, and the other tests cover its parts"]
fn a_long_table_gives_the_reference_force() {
    let row = &reference_where("worldlines", |row| row.text("kind") == "wobble")[0];
    let table = Tabulated::new(&Wobble::REFERENCE.rows(4e5, 1.0)).unwrap();
    assert_matches(
        &SelfForceSolver::new()
            .method(nullcone::Method::Green)
            .solve(&table)
            .unwrap(),
        row,
    );
}

#[test]
fn a_particle_at_rest_feels_nothing_by_either_method() {
    for method in METHODS {
        let result = SelfForceSolver::new()
            .method(method)
            .solve(&Circle::new(10.0, 0.0).unwrap());
        for part in components(&result.unwrap()) {
            assert!(part.value.abs() <= part.error.min(1e-11), "{part:?}");
        }
    }
}

#[test]
#[ignore = "it is slow, and the other tests cover its parts"]
fn the_methods_agree_on_one_worldline_of_each_kind() {
    for seed in 0..5 {
        let (_, worldline) = seeded(seed).unwrap();
        let solver = |method| SelfForceSolver::new().method(method).tolerance(1e-4);
        let [first, second] =
            METHODS.map(|method| solver(method).solve(worldline.as_ref()).unwrap());
        assert_covered(&first, &second);
    }
}

#[test]
fn the_work_on_a_circle_is_the_flux_that_leaves() {
    for (radius, angular_velocity) in [(10.0, 0.04), (5.0, -0.07)] {
        let circle = Circle::new(radius, angular_velocity).unwrap();
        let sum: f64 = (1..=24)
            .map(|l| dissipation_term(radius, angular_velocity, l, 5))
            .sum();
        let expected = 8.0 * PI * circle.event(0.0).proper_rate() / (radius * radius) * sum;
        let found = SelfForceSolver::new()
            .method(nullcone::Method::Green)
            .tolerance(1e-7)
            .solve(&circle)
            .unwrap()
            .force()
            .t;
        assert!(
            (found.value / expected - 1.0).abs() < 1e-7,
            "{found:?}, {expected}"
        );
    }
}

#[test]
fn the_field_changes_along_a_scattering_and_a_plunge_as_the_force_says() {
    const STEP: f64 = 0.5;
    let scattering = (
        ConstantsOfMotion::incoming(0.2, 21.0),
        12.0,
        Moving::Outward,
    );
    let plunge = (ConstantsOfMotion::new(1.0, 2.0), 6.0, Moving::Inward);
    for (constants, radius, moving) in [scattering, plunge] {
        let through =
            |radius| FreeFall::through(constants.clone().unwrap(), radius, moving).unwrap();
        let (middle, solver) = (
            through(radius),
            SelfForceSolver::new().method(nullcone::Method::Green),
        );
        let field = |steps: f64| {
            let moved = through(middle.event(-steps * STEP).radius);
            solver.solve(&moved).unwrap().field.value
        };
        let rate = central_difference(STEP, field);
        let (force, event) = (solver.solve(&middle).unwrap().force(), middle.event(0.0));
        let expected = force.t.value
            + event.radial_velocity * force.r.value
            + event.angular_velocity * force.phi.value;
        assert!(
            (rate / expected - 1.0).abs() < 1e-4,
            "{rate} against {expected}"
        );
    }
}

#[test]
fn a_rough_table_is_refused_or_has_errors_that_cover_it() {
    let solver = SelfForceSolver::new()
        .method(nullcone::Method::Green)
        .tolerance(1e-3);
    let exact = Wobble::REFERENCE.rows(600.0, 1.0);
    let expected = solver.solve(&Tabulated::new(&exact).unwrap()).unwrap();
    let rounded = |unit: f64| {
        let round = |row: &[f64; 3]| row.map(|value| (value / unit).round() * unit);
        solver.solve(&Tabulated::new(&Vec::from_iter(exact.iter().map(round))).unwrap())
    };
    assert_covered(&rounded(1e-11).unwrap(), &expected);

    let sparse = Tabulated::new(&Wobble::REFERENCE.rows(600.0, 10.0)).unwrap();
    for (error, rule) in [
        (rounded(1e-5).err(), "too rough"),
        (solver.solve(&sparse).err(), "times closer"),
        (Tabulated::new(&exact[..12]).err(), "at least 13 rows"),
        (Tabulated::new(&[[0.0, 10.0, 0.0]; 20]).err(), "must rise"),
        (sparse.at(1.0).err(), "must lie between"),
    ] {
        assert_refused(error, rule);
    }
}

#[test]
fn a_short_table_of_a_geodesic_goes_on_as_that_geodesic() {
    let orbit = Geodesic::new(10.0, 0.2, 4.0).unwrap();
    let row = |index: i32| {
        let time = 0.02 * f64::from(index);
        let event = orbit.event(-time);
        // The table's rows are only 0.02 apart in t, and its phi is wrapped modulo 2 pi.
        [time, event.radius, (-event.angle).rem_euclid(2.0 * PI)]
    };
    let table = Tabulated::new(&Vec::from_iter((-2000..500).map(row))).unwrap();
    let solver = SelfForceSolver::new()
        .method(nullcone::Method::Green)
        .tolerance(1e-5);
    assert_covered(
        &solver.solve(&table.at(0.0).unwrap()).unwrap(),
        &solver.solve(&orbit).unwrap(),
    );
}

#[test]
fn a_table_keeps_a_manoeuvre_that_a_quiet_stretch_follows() {
    let radius = |t: f64| 10.0 + 0.5 * (-((t + 35.0) / 4.0).powi(2)).exp();
    let times = (-1000..=0).map(f64::from);
    let bump = Tabulated::new(&Vec::from_iter(times.map(|t| [t, radius(t), 0.03 * t]))).unwrap();
    for lag in 0..200 {
        let miss = bump.event(f64::from(lag)).radius - radius(-f64::from(lag));
        assert!(miss.abs() < 1e-12, "{lag}: {miss:e}");
    }
}

#[test]
fn a_table_may_cover_more_than_half_a_turn_between_its_rows() {
    let steps = (-1000..=0).map(f64::from);
    let coarse = Vec::from_iter(steps.map(|step| [150.0 * step, 10.0, 4.5 * step]));
    let rate = Tabulated::new(&coarse).unwrap().event(0.0).angular_velocity;
    assert!((rate - 0.03).abs() < 1e-12, "{rate}");
}

#[test]
fn a_drop_from_rest_is_solved_by_direct_subtraction() {
    let constants = ConstantsOfMotion::new(0.8_f64.sqrt(), 0.0).unwrap();
    let drop = FreeFall::through(constants, 9.9999, Moving::Inward).unwrap();
    let result = SelfForceSolver::new()
        .method(nullcone::Method::Green)
        .tolerance(1e-2)
        .solve(&drop)
        .unwrap();
    assert_eq!(result.method, Method::DirectSubtraction);
}

#[test]
fn a_negative_angular_momentum_mirrors_the_force() {
    let [forward, backward] = [3.0, -3.0].map(|momentum| {
        let constants = ConstantsOfMotion::new(1.0, momentum).unwrap();
        let plunge = FreeFall::through(constants, 8.0, Moving::Inward).unwrap();
        components(
            &SelfForceSolver::new()
                .method(nullcone::Method::Green)
                .tolerance(1e-3)
                .solve(&plunge)
                .unwrap(),
        )
    });
    // Reversing the angular momentum flips the sign of the force's F_phi, and leaves the field Phi,
    // F_t and F_r.
    for (index, sign) in [1.0, 1.0, 1.0, -1.0].into_iter().enumerate() {
        let (own, other) = (forward[index], backward[index]);
        assert!(
            (own.value - sign * other.value).abs() <= own.error,
            "{own:?}, {other:?}"
        );
    }
}

#[test]
fn uneven_rows_serve_and_a_table_that_outruns_light_is_refused() {
    let table = |angle: fn(f64) -> f64| {
        let time = |index: i32| f64::from(index) + 0.3 * f64::from(index).sin();
        Tabulated::new(&Vec::from_iter(
            (-1500..10).map(time).map(|t| [t, 10.0, angle(t)]),
        ))
    };
    let solver = SelfForceSolver::new()
        .method(nullcone::Method::Green)
        .tolerance(1e-3);
    let uneven = table(|t| 10_f64.powf(-1.5) * t).unwrap().at(0.0).unwrap();
    let circle = Geodesic::circular(10.0).unwrap();
    assert_covered(
        &solver.solve(&uneven).unwrap(),
        &solver.solve(&circle).unwrap(),
    );

    let too_fast = table(|t| 0.03 * t + 2.0 * ((t + 100.0) / 10.0).tanh()).unwrap();
    assert_refused(solver.solve(&too_fast).err(), "slower than light");
}
