//! Self-forces on bound geodesics.

use std::f64::consts::PI;

use nullcone::*;
use nullcone_tests::forces::{
    COMPONENT_NAMES, METHODS, assert_covered, component_sizes, components, dissipation_term,
};
use nullcone_tests::integrated::Integrated;
use nullcone_tests::{paired, reference, reference_where};

fn force(orbit: &Geodesic, method: Method) -> SelfForce {
    SelfForceSolver::new()
        .method(method)
        .solve(orbit)
        .unwrap_or_else(|error| panic!("{method}: {error}"))
}

/// One unit in the last digit of a number such as `1.5e-4`.
fn last_digit(text: &str) -> f64 {
    let (mantissa, exponent) = text.split_once('e').unwrap();
    10_f64.powi(exponent.parse::<i32>().unwrap() - mantissa.split_once('.').unwrap().1.len() as i32)
}

fn check_reference_forces(method: Method) {
    let mut rows = reference("self-force");
    rows.sort_by_key(|row| (row.text("p").to_owned(), row.text("e").to_owned()));
    for rows in rows.chunk_by(|a, b| a.shares(b, &["p", "e", "chi"])) {
        let [p, e, chi] = ["p", "e", "chi"].map(|name| rows[0].number(name));
        let result = force(&Geodesic::new(p, e, chi).unwrap(), method);
        let parts = components(&result);
        let sizes = component_sizes(parts.map(|part| part.value), result.base_radius);
        for (index, name) in COMPONENT_NAMES.into_iter().enumerate() {
            let found = parts[index];
            // A blank cell in the reference table means that the component is not known.
            for row in rows.iter().filter(|row| !row.text(name).is_empty()) {
                let miss = (found.value - row.number(name)).abs() - last_digit(row.text(name));
                let allowed = SelfForceSolver::DEFAULT_TOLERANCE * sizes[index];
                assert!(
                    miss <= found.error && found.error <= allowed,
                    "{name} is {found:?} in {row:?}"
                );
            }
        }
    }
}

#[test]
fn reference_self_forces_hold_by_the_mode_sum() {
    check_reference_forces(Method::ModeSum);
}

#[test]
fn reference_self_forces_hold_by_direct_subtraction() {
    check_reference_forces(Method::DirectSubtraction);
}

#[test]
fn a_tighter_tolerance_gives_the_published_radial_force() {
    // The published radial self-force F_r is from Heffernan, Ottewill and Wardell, arXiv:1204.0794.
    let published = 1.3784482575667959e-5;
    let found = SelfForceSolver::new()
        .method(nullcone::Method::Green)
        .tolerance(1e-9)
        .solve(&Geodesic::circular(10.0).unwrap())
        .unwrap()
        .force()
        .r;
    assert!(
        (found.value - published).abs() <= found.error.min(1e-9 * published),
        "{found:?}"
    );
}

/// The direct subtraction estimates its error by comparing similar filters, which can agree by
/// chance for one component at one l_max. The test therefore tries many values of l_max.
#[test]
fn the_error_of_the_direct_subtraction_covers_each_component_at_any_l_max() {
    let orbit = Geodesic::circular(6.0).unwrap();
    let best = SelfForceSolver::new()
        .method(nullcone::Method::Green)
        .tolerance(1e-9)
        .solve(&orbit)
        .unwrap();
    for l_max in 16..32 {
        let solver = SelfForceSolver::new()
            .method(Method::DirectSubtraction)
            .l_max(l_max);
        for solver in [solver.clone(), solver.filter(Filter::Sharp)] {
            assert_covered(&solver.best_effort(&[&orbit]).unwrap()[0], &best);
        }
    }
}

#[test]
fn the_papers_filter_gives_the_papers_error_and_says_so() {
    let solver = SelfForceSolver::new()
        .method(nullcone::Method::Green)
        .filter(Filter::Gaussian)
        .l_max(100)
        .l_cut(20.0);
    let results = solver
        .best_effort(&[&Geodesic::circular(6.0).unwrap()])
        .unwrap();
    // On a circle of angular velocity Omega, the self-force has F_phi = -F_t / Omega. The paper's
    // value is off by 0.06 %.
    let (found, expected) = (results[0].force().phi, -6_f64.powf(1.5) * 3.60907254e-4);
    assert!(
        (found.value / expected - 1.0 - 6e-4).abs() < 5e-5,
        "{found:?}"
    );
    assert!((found.value - expected).abs() <= found.error);
    assert!(matches!(solver.check(&results), Err(Error::Inaccurate(_))));
}

#[test]
#[ignore = "it is slow, and the other tests cover its parts"]
fn the_methods_agree_on_awkward_orbits() {
    for (p, e, chi) in [
        (4.0, 0.0, 0.0),
        (3.5, 0.0, 0.0),
        (7.001, 0.5, 0.0),
        (7.2, 0.5, PI),
    ] {
        let orbit = Geodesic::new(p, e, chi).unwrap();
        let [first, second] = METHODS.map(|method| force(&orbit, method));
        assert_covered(&first, &second);
    }
}

/// The self-force component F_t on a circular geodesic, from the radial equation.
fn dissipated(radius: f64) -> f64 {
    let mut sum = 0.0;
    for l in 1.. {
        let term = dissipation_term(radius, radius.powf(-1.5), l, 4);
        sum += term;
        if term < 1e-7 * sum {
            break;
        }
    }
    8.0 * PI * (1.0 - 3.0 / radius).sqrt() / (radius * radius) * sum
}

#[test]
fn errors_hold_near_the_light_ring_at_a_loose_tolerance() {
    let orbit = Geodesic::circular(3.2).unwrap();
    let [first, second] = METHODS.map(|method| {
        SelfForceSolver::new()
            .method(method)
            .tolerance(0.1)
            .solve(&orbit)
            .unwrap()
    });
    assert_covered(&first, &second);
    let expected = dissipated(3.2);
    for result in [first, second] {
        assert!(
            (result.force().t.value - expected).abs() < result.force().t.error,
            "{result:?} against {expected}"
        );
    }
    assert!(
        SelfForceSolver::new()
            .method(nullcone::Method::Green)
            .solve(&Geodesic::circular(3.01).unwrap())
            .unwrap_err()
            .is_refusal()
    );
}

/// The time windows over which the lowest modes are integrated must not grow with the radial
/// period, or memory would.
#[test]
fn a_long_period_takes_little_memory_and_its_errors_hold() {
    let mut limits = Limits::default();
    limits.memory = 2e8;
    let solver = SelfForceSolver::new()
        .method(nullcone::Method::Green)
        .control(&Control::new().with_limits(limits));
    let circular = solver.solve(&Geodesic::circular(6.0).unwrap()).unwrap();
    let nearly = Geodesic::new(6.0 + 1e-9, 1e-10, 1.0).unwrap();
    assert_covered(&solver.solve(&nearly).unwrap(), &circular);

    for (p, e) in [(6.2 + 1e-7, 0.1), (10.0, 0.999)] {
        let orbit = Geodesic::new(p, e, 2.0).unwrap();
        let loose = solver.clone().tolerance(1e-3).solve(&orbit).unwrap();
        assert_covered(&loose, &force(&orbit, Method::ModeSum));
    }
}

#[test]
fn a_tiny_eccentricity_gives_the_circular_force() {
    let [circular, nearly] =
        [0.0, 1e-12].map(|e| force(&Geodesic::new(10.0, e, 2.0).unwrap(), Method::ModeSum));
    assert_covered(&circular, &nearly);
}

#[test]
fn worldlines_that_share_an_evolution_get_their_own_forces() {
    let orbits = [Moving::Outward, Moving::Inward]
        .map(|moving| Geodesic::through(10.0, 0.2, 9.0, moving).unwrap());
    let circular = Geodesic::circular(9.0).unwrap();
    let together = SelfForceSolver::new()
        .method(nullcone::Method::Green)
        .solve_all(&[&orbits[0], &circular, &orbits[1]])
        .unwrap();
    for (shared, orbit) in paired(&together, [&orbits[0], &circular, &orbits[1]]) {
        assert_covered(shared, &force(orbit, Method::ModeSum));
    }
}

#[test]
fn a_worldline_of_the_users_has_the_reference_force() {
    let row = &reference_where("self-force", |row| row.text("e") == "0.2")[0];
    let result = SelfForceSolver::new()
        .method(nullcone::Method::Green)
        .solve(&Integrated::default())
        .unwrap();
    for (name, found) in COMPONENT_NAMES.into_iter().zip(components(&result)) {
        assert!(
            (found.value - row.number(name)).abs() <= found.error + last_digit(row.text(name)),
            "{name} is {found:?}"
        );
    }
}
