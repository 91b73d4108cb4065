//! The modes of the direct part of the scalar Green function.

use nullcone::{Circle, DirectPart, Points, SelfForceSolver, Solver, tortoise};
use nullcone_tests::forces::components;
use nullcone_tests::{Equation, cases, derivatives, largest, random_for};

#[test]
fn the_direct_part_has_its_tabulated_values() {
    // Each case is (r0, r, t, l), then the direct part's mode and its derivatives in t0 and r0.
    for ((base_radius, radius, lag, l), expected) in [
        (
            (6.0, 6.0, 10.0, 2),
            [-0.188621103463, -0.0218418792415, 0.0103382468622],
        ),
        (
            (6.0, 10.0, 12.0, 0),
            [0.444811247416, -0.0132244309903, 0.00425815719743],
        ),
        (
            (10.0, 7.0, 20.0, 5),
            [0.0706985965814, 0.0667798777496, -0.0639029147613],
        ),
        (
            (6.0, 4.0, 15.0, 20),
            [-0.0140729965982, 0.164600149530, -0.162984659012],
        ),
    ] {
        let found = DirectPart::new(base_radius, lag, radius).unwrap().mode(l);
        assert!(
            largest((0..3).map(|i| found[i] - expected[i])) < 1e-11,
            "{found:?}"
        );
    }
}

#[test]
fn a_mode_less_its_direct_part_falls_as_the_sixth_power() {
    let lags = [0.8, 0.4, 0.2];
    let points = Points::new(6.0, lags.map(|lag| (lag, 6.0))).unwrap();
    let g = Solver::new()
        .tolerance(1e-13)
        .solve(&Equation::Spin(0).potential(2), &points)
        .unwrap();
    let rest =
        [0, 1, 2].map(|i| g.values()[i] - DirectPart::new(6.0, lags[i], 6.0).unwrap().mode(2)[0]);
    assert!(
        largest(rest.windows(2).map(|pair| (pair[0] / pair[1]).log2() - 6.0)) < 0.1,
        "{rest:?}"
    );
}

#[test]
fn the_direct_part_ends_at_the_caustic() {
    let at = |lag: f64| DirectPart::new(6.0, lag, 6.0).unwrap().mode(0)[0];
    assert!(at(20.7210397) > 0.0 && at(20.7210399) == 0.0 && at(1e9) == 0.0 && at(-1.0) == 0.0);
}

#[test]
fn the_direct_part_is_symmetric_wherever_it_is_asked_for() {
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..300 {
        let [first, second] =
            [(); 2].map(|()| 2.0 + 10_f64.powf(4.0 - 16.0 * random.f64().powi(3)));
        let arrival = (tortoise(first) - tortoise(second)).abs();
        let lag = arrival + (2.0 * first.min(second) + 60.0) * random.f64().powi(4);
        let [there, back] = [(first, second), (second, first)]
            .map(|(base, field)| DirectPart::new(base, lag, field).unwrap().mode(3));
        let scale = 1e-9 * there[1].abs().max(1.0);
        assert!(
            (there[0] - back[0]).abs() < scale && (there[1] - back[1]).abs() < scale,
            "{first} {second} {lag}: {there:?} {back:?}"
        );
    }
}

#[test]
fn on_the_cone_the_direct_part_has_the_limits_of_the_mode() {
    for radius in [4.0, 6.0, 30.0] {
        let lag = (tortoise(radius) - tortoise(6.0)).abs();
        let solver = Solver::new().derivatives(derivatives(&["t", "r0"]));
        let mode = solver
            .solve(
                &Equation::Spin(0).potential(5),
                &Points::new(6.0, [(lag, radius)]).unwrap(),
            )
            .unwrap()
            .into_columns()
            .concat();
        let direct = DirectPart::new(6.0, lag, radius).unwrap().mode(5);

        let nearby = DirectPart::new(6.0, lag + 1e-9, radius).unwrap().mode(5);
        assert!(
            largest((0..3).map(|i| direct[i] - nearby[i])) < 1e-8,
            "{direct:?} {nearby:?}"
        );
        // On the light cone, the derivatives of the mode and of its direct part differ slightly, by
        // the tail term of the four-dimensional Green function.
        assert!(
            (direct[0] - 0.5).abs() < 1e-14 && largest((0..3).map(|i| direct[i] - mode[i])) < 1e-3,
            "{direct:?} {mode:?}"
        );
    }
}

/// The lag (time before the base point) of the caustic, where the direct part between two radii
/// ends, by bisection to round-off.
fn lag_of_caustic(base_radius: f64, radius: f64) -> f64 {
    let mut before = (tortoise(base_radius) - tortoise(radius)).abs();
    let mut after = before + 2.0 * base_radius.min(radius) + 200.0;
    while after - before > f64::EPSILON * after {
        let middle = (before + after) / 2.0;
        if DirectPart::new(base_radius, middle, radius)
            .unwrap()
            .mode(0)[0]
            > 0.0
        {
            before = middle;
        } else {
            after = middle;
        }
    }
    before
}

#[test]
fn the_direct_part_is_symmetric_at_any_radii_and_up_to_the_caustic() {
    let seeded = (0..cases(4)).map(|seed| {
        let mut random = random_for(seed);
        // Half of the radii are inside the light ring r = 3, where the geodesic between the two
        // points must climb away from the black hole.
        let [first, second] = [(); 2].map(|()| 2.0 + 10_f64.powf(11.9 * random.f64() - 6.0));
        (first, if seed % 3 == 0 { first } else { second })
    });
    for (first, second) in seeded.chain([(2.2, 2.2), (6.0, 2.1), (2.01, 2.01)]) {
        let caustic = lag_of_caustic(first, second);
        let span = caustic - (tortoise(first) - tortoise(second)).abs();
        let gap = lag_of_caustic(second, first) - caustic;
        assert!(gap.abs() < 1e-12 * caustic, "{first} {second}: {gap:e}");

        let evenly = (1..100).map(|step| f64::from(step) / 100.0);
        for share in evenly.chain([1e-3, 1e-4]) {
            let lag = caustic - share * span;
            let [there, back] = [(first, second), (second, first)]
                .map(|(base, field)| DirectPart::new(base, lag, field).unwrap().mode(0));
            // Near the caustic, the rounding error of the lag (time before the base point) is
            // amplified by lag / (caustic - lag).
            let relative = 1e-10 + 32.0 * f64::EPSILON * lag / (caustic - lag);
            let allowed = relative * largest([there[0], there[1]]);
            assert!(
                there[0] > 0.0 && largest([0, 1].map(|i| there[i] - back[i])) < allowed,
                "{first} {second} {lag}: {there:?} {back:?}"
            );
        }
    }
}

#[test]
fn the_caustic_inside_the_light_ring_is_where_the_geodesic_equation_puts_it() {
    // The expected time to the caustic comes from a leapfrog integration of the geodesic from its
    // turning point.
    assert!((lag_of_caustic(2.2, 2.2) - 19.21423).abs() < 1e-4);
}

#[test]
fn a_particle_at_rest_beside_the_horizon_feels_nothing() {
    let at_rest = Circle::new(2.01, 0.0).unwrap();
    for part in components(
        &SelfForceSolver::new()
            .method(nullcone::Method::Green)
            .solve(&at_rest)
            .unwrap(),
    ) {
        assert!(part.value.abs() <= part.error, "{part:?}");
    }
}
