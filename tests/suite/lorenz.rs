//! The Lorenz gauge: its Green function, and the self-force on a mass.

use std::f64::consts::{FRAC_PI_4, PI};

use nullcone::{
    Circle, Complex64, Control, FluxSolver, Formula, Geodesic, Lorenz, Method, Orbit, Points,
    Position, RadialSolver, RedshiftSolver, ReggeWheeler, Ringdown, SelfForce, SelfForceSolver,
    Solver, System, Worldline,
};
use nullcone_tests::forces::{assert_covered, components};
use nullcone_tests::{Row, assert_refused, paired, reference, reference_where};

fn of_mass() -> SelfForceSolver {
    SelfForceSolver::new().spin(2)
}

fn geodesic(row: &Row) -> Geodesic {
    Geodesic::new(row.number("p"), row.number("e"), row.number("chi")).unwrap()
}

/// Panics unless a `result` agrees with a `row` of the reference table, whose indices are upper.
fn assert_holds(row: &Row, result: &SelfForce) {
    let (r0, f) = (result.base_radius, 1.0 - 2.0 / result.base_radius);
    let raised = [
        ("h_uu", 1.0),
        ("F^t", -1.0 / f),
        ("F^r", f),
        ("F^phi", 1.0 / (r0 * r0)),
    ];
    for (found, (name, factor)) in paired(components(result), raised) {
        let miss = (factor * found.value - row.number(name)).abs();
        assert!(
            miss <= factor.abs() * found.error + row.number("good_to"),
            "{name} misses by {miss:e}: {result:?}"
        );
    }
}

/// The forces at equal steps in the anomaly round an orbit, each with its weight in a mean over
/// proper time, and with dt/dtau.
fn round_orbit(
    solver: &SelfForceSolver,
    p: f64,
    e: f64,
    count: usize,
) -> Vec<(SelfForce, f64, f64)> {
    let anomalies = Vec::from_iter((0..count).map(|j| 2.0 * PI * j as f64 / count as f64));
    let geodesics = Vec::from_iter(
        anomalies
            .iter()
            .map(|&chi| Geodesic::new(p, e, chi).unwrap()),
    );
    let forces = solver
        .solve_all(&Vec::from_iter(
            geodesics.iter().map(|each| each as &dyn Worldline),
        ))
        .unwrap();
    let rate = |chi: &f64| {
        if e == 0.0 {
            1.0
        } else {
            (1.0 + e * chi.cos()).powi(-2) / (p - 6.0 - 2.0 * e * chi.cos()).sqrt()
        }
    };
    let (total, energy) = (anomalies.iter().map(rate).sum::<f64>(), energy(p, e));
    paired(forces, &anomalies)
        .into_iter()
        .map(|(force, chi)| {
            (
                force,
                rate(chi) / total,
                energy / (1.0 - 2.0 / force.base_radius),
            )
        })
        .collect()
}

fn energy(p: f64, e: f64) -> f64 {
    (((p - 2.0).powi(2) - 4.0 * e * e) / (p * (p - 3.0 - e * e))).sqrt()
}

/// Panics unless the force gives the fluxes and the redshift of an orbit, to a `tolerance`.
fn assert_invariants(p: f64, e: f64, count: usize, tolerance: f64) {
    let (samples, energy) = (round_orbit(&of_mass(), p, e, count), energy(p, e));
    let mean = |of: &dyn Fn(&SelfForce, f64) -> f64| {
        samples
            .iter()
            .map(|(force, weight, rate)| weight * of(force, *rate))
            .sum::<f64>()
    };
    let u0 = mean(&|_, rate| rate);
    let squared_speed =
        |r: f64| energy * energy - (1.0 - 2.0 / r) * (1.0 + p * p / (p - 3.0 - e * e) / (r * r));
    let alpha = mean(&|force, _| {
        (energy * energy + squared_speed(force.base_radius)) * force.base_radius
            / (force.base_radius - 2.0).powi(2)
    }) / u0;

    let flux = FluxSolver::new()
        .tolerance(tolerance / 10.0)
        .averaged_total(&Orbit::bound(p, e).unwrap())
        .unwrap();
    let redshift = RedshiftSolver::new()
        .tolerance(tolerance / 3.0)
        .solve(p, e)
        .unwrap();
    for (name, found, expected) in [
        (
            "energy",
            mean(&|force, _| force.force().t.value) / u0,
            flux.infinity.energy.value + flux.horizon.energy.value,
        ),
        (
            "angular momentum",
            -mean(&|force, _| force.force().phi.value) / u0,
            flux.infinity.angular_momentum.value + flux.horizon.angular_momentum.value,
        ),
        (
            "redshift",
            u0 / 2.0 * (mean(&|force, _| force.field.value) + 2.0 * alpha * energy * u0),
            redshift.delta_u.value,
        ),
    ] {
        println!(
            "p = {p}, e = {e}: the {name} differs by {:.1e}",
            found / expected - 1.0
        );
        assert!(
            (found / expected - 1.0).abs() < tolerance,
            "the {name} is {found}, not {expected}"
        );
    }
}

#[test]
fn the_reference_modes_hold() {
    for rows in
        reference("lorenz-modes").chunk_by(|one, next| one.shares(next, &["parity", "l", "r0"]))
    {
        let l = rows[0].number("l") as u32;
        let mode = if rows[0].text("parity") == "even" {
            Lorenz::even(l)
        } else {
            Lorenz::odd(l).unwrap()
        };
        let points = Points::new(
            rows[0].number("r0"),
            rows.iter().map(|row| (row.number("t"), row.number("r"))),
        )
        .unwrap();
        let solution = Solver::new().solve_system(&mode.into(), &points).unwrap();
        for (point, row) in rows.iter().enumerate() {
            let index = |name: &str| {
                mode.fields()
                    .iter()
                    .position(|&field| field as f64 == row.number(name))
                    .unwrap()
            };
            let miss =
                (solution.entry(point, index("row"), index("column")).re - row.number("g")).abs();
            assert!(miss < 1e-10, "{mode:?} misses by {miss:e}");
        }
    }
}

#[test]
fn both_parities_ring_at_the_frequency_of_regge_and_wheeler() {
    let expected = Complex64::new(0.373671684418042, -0.088962315688936);
    for mode in [Lorenz::even(2), Lorenz::odd(2).unwrap()] {
        let ringdown = Ringdown::of_system(&mode.into(), &Control::new()).unwrap();
        let is_found =
            |pole: &nullcone::Pole| (pole.frequency - expected).norm() < pole.error.min(1e-7);
        assert!(
            ringdown.poles().iter().any(is_found),
            "{:?}",
            ringdown.poles()
        );
    }
}

#[test]
fn the_transform_of_a_system_is_the_integral_of_its_mode() {
    let coupled = Formula::new("[[f*6/r^2, f/r^3], [-f/r^2, f*(2/r^2 + 0.04)]]").unwrap();
    let coupled = coupled
        .damping("[[I*0.1/r, 0], [f/r^2, 0]]")
        .unwrap()
        .drift("[[0, f/r^2], [0, 0]]")
        .unwrap();
    for system in [Lorenz::odd(2).unwrap().into(), coupled.system(&[]).unwrap()] {
        let (step, omega) = (0.02, Complex64::new(0.45, 0.5));
        let points = Points::for_system(
            &system,
            6.0,
            (0..3000).map(|j| (step * (f64::from(j) + 0.5), 6.0)),
        )
        .unwrap();
        let solution = Solver::new().solve_system(&system, &points).unwrap();
        let place = Position::Radius(6.0);
        let found = system
            .green(place, &[place], &[omega], &Control::new())
            .unwrap()
            .remove(0);
        for (index, found) in found.iter().enumerate() {
            let term = |j: usize| {
                solution.entry(j, index / system.size(), index % system.size())
                    * (Complex64::I * omega * step * (j as f64 + 0.5)).exp()
            };
            // The midpoint rule, with the end correction of Euler and Maclaurin.
            let integral = ((0..3000).map(term).sum::<Complex64>()
                - (term(1) * 3.0 - term(0) * 2.0 - term(2)) / 24.0)
                * step;
            assert!(
                (found.value - integral).norm() < 1e-8,
                "{found:?} and {integral}"
            );
        }
    }
}

#[test]
fn one_equation_as_a_system_has_the_scalar_transform() {
    let (potential, control) = (ReggeWheeler::new(2, 3).unwrap(), Control::new());
    let (base, places) = (
        Position::Radius(6.0),
        [2.1, 6.0, 50.0].map(Position::Radius),
    );
    let frequencies = [0.05, -0.6, 2.0].map(Complex64::from);
    let found = System::from(potential)
        .green(base, &places, &frequencies, &control)
        .unwrap();
    let expected = RadialSolver::new(&potential, &control)
        .unwrap()
        .green(base, &places, &frequencies)
        .unwrap();
    for (found, expected) in paired(found.concat(), expected.concat()) {
        assert!(
            (found.value - expected.value).norm() <= found.error + expected.error,
            "{found:?} and {expected:?}"
        );
    }
}

#[test]
fn the_reference_forces_hold_on_circles() {
    for row in reference_where("lorenz-force", |row| {
        row.number("e") == 0.0 && row.text("l").is_empty()
    }) {
        let result = of_mass().solve(&geodesic(&row)).unwrap();
        assert_holds(&row, &result);
        assert!(result.relative_error() < 1e-8, "{result:?}");
    }
}

#[test]
fn the_reference_forces_hold_on_eccentric_orbits() {
    let rows = reference_where("lorenz-force", |row| {
        row.number("e") != 0.0 && row.text("l").is_empty()
    });
    let geodesics = Vec::from_iter(rows.iter().map(geodesic));
    let worldlines = Vec::from_iter(geodesics.iter().map(|each| each as &dyn Worldline));
    for (row, result) in paired(
        &rows,
        of_mass().tolerance(1e-5).solve_all(&worldlines).unwrap(),
    ) {
        assert_holds(row, &result);
    }
}

#[test]
fn the_reference_multipoles_hold() {
    for row in reference_where("lorenz-force", |row| !row.text("l").is_empty()) {
        assert_holds(
            &row,
            &of_mass()
                .tolerance(1e-9)
                .mode(&geodesic(&row), row.number("l") as u32)
                .unwrap(),
        );
    }
}

#[test]
fn the_green_function_gives_the_same_multipoles_at_an_eccentric_point() {
    let point = Geodesic::new(7.0, 0.2, FRAC_PI_4).unwrap();
    for l in [2, 3, 10] {
        let evolved = of_mass().method(Method::ModeSum).mode(&point, l).unwrap();
        assert_covered(
            &evolved,
            &of_mass().tolerance(1e-9).mode(&point, l).unwrap(),
        );
        assert!(evolved.relative_error() < 1e-6, "{evolved:?}");
    }
}

#[test]
#[ignore = "it is slow, and the test of the multipoles covers its parts"]
fn the_green_function_gives_the_same_force_on_circles() {
    for radius in [6.0, 10.0] {
        let circle = Geodesic::circular(radius).unwrap();
        assert_covered(
            &of_mass().method(Method::ModeSum).solve(&circle).unwrap(),
            &of_mass().solve(&circle).unwrap(),
        );
    }
}

#[test]
fn a_circle_gives_its_fluxes_and_its_redshift() {
    for radius in [6.0, 13.0, 40.0] {
        assert_invariants(radius, 0.0, 1, 1e-8);
    }
}

#[test]
#[ignore = "it is slow, and the circles and the reference orbits cover its parts"]
fn an_eccentric_orbit_gives_its_fluxes_and_its_redshift() {
    assert_invariants(10.0, 0.3, 24, 1e-6);
}

#[test]
fn the_dipole_is_smooth_through_its_zero_frequency() {
    // Omega_phi = 2 Omega_r at this p.
    let at = |shift: f64| {
        of_mass()
            .tolerance(1e-9)
            .mode(
                &Geodesic::new(8.03963172247052 + shift, 0.2, 1.0).unwrap(),
                1,
            )
            .unwrap()
    };
    let [below, above] = [-1e-3, 1e-3].map(|shift| at(shift).force().r.value);
    let resonant = Geodesic::new(8.03963172247052 - 1e-7, 0.2, 1.0).unwrap();
    assert_refused(of_mass().solve(&resonant).err(), "almost static");
    for shift in [-1e-4, 1e-5] {
        let (found, line) = (
            at(shift).force().r,
            (below + above) / 2.0 + (above - below) * shift / 2e-3,
        );
        assert!(
            (found.value - line).abs() < 1e-8 && found.error < 1e-10,
            "{found:?} at {shift}, not {line}"
        );
    }
}

#[test]
fn a_scalar_charge_has_the_same_force_by_its_harmonics() {
    for (p, e, chi) in [(6.0, 0.0, 0.0), (7.2, 0.5, 1.2), (12.0, 0.1, 4.0)] {
        let point = Geodesic::new(p, e, chi).unwrap();
        let by = |method: Method| SelfForceSolver::new().method(method).solve(&point).unwrap();
        assert_covered(&by(Method::Frequency), &by(Method::ModeSum));
    }
}

#[test]
fn what_is_out_of_reach_is_refused() {
    let circle = Geodesic::circular(8.0).unwrap();
    assert_refused(
        of_mass().solve(&Circle::new(8.0, 0.01).unwrap()).err(),
        "need a bound geodesic",
    );
    assert_refused(of_mass().spin(1).solve(&circle).err(), "0 or 2");
    assert_refused(
        of_mass()
            .method(Method::DirectSubtraction)
            .solve(&circle)
            .err(),
        "no direct subtraction",
    );
    assert_refused(
        of_mass()
            .solve(&Geodesic::new(6.400000001, 0.2, 0.0).unwrap())
            .err(),
        "separatrix",
    );
    assert_refused(Lorenz::odd(0).err(), "l >= 1");
}
