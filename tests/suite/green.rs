//! The direct part, the sum over l, and the frequency domain.

use nullcone::*;
use nullcone_tests::{derivatives, largest, potential, reference};

#[test]
fn the_direct_part_has_its_tabulated_values() {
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
        .solve(&potential(false, 0, 2), &points)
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
                &potential(false, 0, 5),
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
        // The derivatives differ a little, by the four-dimensional tail on the cone.
        assert!(
            (direct[0] - 0.5).abs() < 1e-14 && largest((0..3).map(|i| direct[i] - mode[i])) < 1e-3,
            "{direct:?} {mode:?}"
        );
    }
}

#[test]
fn the_reference_green_function_holds() {
    let rows = reference("green");
    let points: Vec<_> = rows
        .iter()
        .map(|row| ["t", "r", "gamma"].map(|name| row.number(name)))
        .collect();
    for (found, row) in Green::new()
        .l_max(40)
        .filter(Filter::Gaussian)
        .at_points(6.0, &points)
        .unwrap()
        .iter()
        .zip(&rows)
    {
        let values = [
            found.value,
            found.gradient[0],
            found.gradient[1],
            found.gradient[2],
        ];
        let errors = values
            .iter()
            .zip(["G", "G_t0", "G_r0", "G_phi0"])
            .map(|(value, name)| value - row.number(name));
        assert!(largest(errors) < 1e-9, "{found:?}");
    }
}

#[test]
fn other_spins_sum_from_l_equal_s_with_the_direct_part_in() {
    let (lag, radius, angle) = (9.0, 7.0, 0.4_f64);
    let found = Green::new()
        .spin(2)
        .l_max(2)
        .l_cut(3.0)
        .at_points(6.0, &[[lag, radius, angle]])
        .unwrap()[0]
        .value;
    let g = Solver::new()
        .solve(
            &potential(false, 2, 2),
            &Points::new(6.0, [(lag, radius)]).unwrap(),
        )
        .unwrap()
        .values()[0];
    let expected =
        5.0 * (1.5 * angle.cos().powi(2) - 0.5) * (-(2.0_f64 / 3.0).powi(8)).exp() * g / 42.0;
    assert!((found - expected).abs() < 1e-10);
}

#[test]
fn a_transform_far_out_waits_for_the_echo() {
    let (potential, x) = (potential(false, 0, 2), tortoise(400.0));
    let evolved = Solver::new()
        .fourier_transform(&potential, 400.0, 400.0, &[0.3])
        .unwrap()[0];
    assert!(
        (evolved / frequency_green(&potential, x, x, 0.3, &Control::new()).unwrap() - 1.0).norm()
            < 1e-8
    );
}

#[test]
fn the_transform_of_a_mode_matches_the_radial_equation() {
    let frequencies: Vec<f64> = (1..=40).map(|index| f64::from(index) / 20.0).collect();
    for (is_zerilli, radius) in [(false, 6.0), (false, 11.0), (true, 6.0), (true, 3.5)] {
        let potential = potential(is_zerilli, 2, 2);
        let evolved = Solver::new()
            .fourier_transform(&potential, 6.0, radius, &frequencies)
            .unwrap();
        for (evolved, &omega) in evolved.iter().zip(&frequencies) {
            let radial = frequency_green(
                &potential,
                tortoise(6.0),
                tortoise(radius),
                omega,
                &Control::new(),
            )
            .unwrap();
            assert!(
                (evolved / radial - 1.0).norm() < 1e-8,
                "omega = {omega}, r = {radius}: {evolved} against {radial}"
            );
        }
    }
}
