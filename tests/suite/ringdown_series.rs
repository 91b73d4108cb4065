//! Quasinormal frequencies fitted to time series that are noisy, undamped or complex.

use std::f64::consts::TAU;

use nullcone::{Complex64, Points, ReggeWheeler, Ringdown, Solver};
use nullcone_tests::quasinormal::leaver;
use nullcone_tests::{cases, largest, random_for};

fn times(count: usize, step: f64) -> Vec<f64> {
    Vec::from_iter((0..count).map(|index| step * index as f64))
}

/// Panics unless the poles of a `ringdown` are the `exact` ones, each within its error. Returns the
/// largest ratio of true to estimated error.
#[track_caller]
fn assert_poles(ringdown: &Ringdown, exact: &[Complex64], case: &str) -> f64 {
    let poles = ringdown.poles();
    assert_eq!(poles.len(), exact.len(), "{case}: {poles:?} for {exact:?}");
    let share = |exact: &Complex64| {
        let shares = poles
            .iter()
            .map(|pole| (pole.frequency - exact).norm() / pole.error);
        shares.fold(f64::INFINITY, f64::min)
    };
    let worst = largest(exact.iter().map(share));
    assert!(worst <= 1.0, "{case}: {poles:?} for {exact:?}");
    worst
}

/// Adds noise of amplitude `size` to `values`. `kind` modulo 4 selects white noise, rounding,
/// correlated noise, or noise proportional to the values.
fn add_noise(values: &mut [f64], kind: u64, size: f64, random: &mut fastrand::Rng) {
    let mut correlated = 0.0;
    for value in values {
        let white = (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos();
        correlated = 0.8 * correlated + 0.6 * white;
        *value = match kind % 4 {
            0 => *value + size * white,
            1 => (*value / size).round() * size,
            2 => *value + size * correlated,
            _ => *value * (1.0 + size * white),
        };
    }
}

#[test]
fn rounded_samples_give_their_pole_however_long_they_go_on() {
    let exact = Complex64::new(0.374, -0.089);
    for count in [1000, 10_000] {
        let times = times(count, 0.1);
        let rounded = |t: &f64| (1e3 * (-Complex64::I * exact * t).exp().re).round() / 1e3;
        let values = Vec::from_iter(times.iter().map(rounded));
        let ringdown = Ringdown::of_series(&times, &values).unwrap();
        assert_poles(&ringdown, &[exact], "rounded");
        let pole = ringdown.poles()[0];
        assert!(pole.error < 1e-3, "{pole:?}");
    }
}

#[test]
fn undamped_tones_and_their_offset_are_found_in_any_units() {
    let times = times(1000, 0.1);
    for (noise, unit) in [(0.0, 1.0), (1e-3, 1e-200), (1e-8, 1e200)] {
        let tones = |t: &f64| 2.0 + t.cos() + 0.5 * (1.7 * t).sin();
        let mut values = Vec::from_iter(times.iter().map(tones));
        add_noise(&mut values, 0, noise, &mut random_for(1));
        let values = Vec::from_iter(values.iter().map(|value| unit * value));
        let ringdown = Ringdown::of_series(&times, &values).unwrap();
        assert_poles(&ringdown, &[1.0, 1.7, 0.0].map(Complex64::from), "tones");
        let miss = ringdown.fitted(times[700]) / unit - tones(&times[700]);
        assert!(miss.abs() < 1e-10 + noise, "{miss:e}");
    }
}

#[test]
fn errors_cover_the_poles_of_seeded_noisy_series() {
    let mut worst: f64 = 0.0;
    for seed in 0..cases(24) {
        let mut random = random_for(seed);
        let (is_complex, count) = (seed / 4 % 2 == 1, random.usize(200..1000));
        let mut between = |low: f64, high: f64| low + (high - low) * random.f64();
        // The synthetic signal is a sum of `terms`, each a complex frequency and an amplitude.
        let mut terms = Vec::new();
        for (lowest, sign) in [(0.3, 1.0), (0.8, if is_complex { -1.0 } else { 1.0 })] {
            let damping = between(-0.04, 0.12).max(0.0);
            let frequency = Complex64::new(sign * between(lowest, lowest + 0.3), -damping);
            terms.push((
                frequency,
                between(0.3, 1.0) * Complex64::cis(between(0.0, TAU)),
            ));
        }
        if seed % 3 == 0 {
            terms.push((Complex64::ZERO, between(0.3, 2.0).into()));
        }
        let noise = 10_f64.powf(between(-7.0, -2.7));

        let times = times(count, 100.0 / count as f64);
        let [real, imaginary] = [Complex64::ONE, -Complex64::I].map(|part| {
            let at = |t: &f64| {
                let term = |&(omega, size): &(Complex64, Complex64)| {
                    (part * size * (-Complex64::I * omega * t).exp()).re
                };
                terms.iter().map(term).sum::<f64>()
            };
            let mut values = Vec::from_iter(times.iter().map(at));
            add_noise(&mut values, seed, noise, &mut random);
            values
        });
        let ringdown = if is_complex {
            let values = real
                .iter()
                .zip(imaginary)
                .map(|(&re, im)| Complex64::new(re, im));
            Ringdown::of_complex_series(&times, &Vec::from_iter(values))
        } else {
            Ringdown::of_series(&times, &real)
        };
        let exact = Vec::from_iter(terms.iter().map(|term| term.0));
        let case = format!("seed {seed}, noise {noise:e}");
        worst = worst.max(assert_poles(&ringdown.unwrap(), &exact, &case));
    }
    println!("the worst miss is {worst:.2} of its error");
}

#[test]
fn errors_cover_a_black_holes_overtones_and_tail_under_noise() {
    let mut worst: f64 = 0.0;
    for seed in 0..cases(8) {
        let mut random = random_for(seed);
        let l = random.u32(2..=5);
        let (radius, noise) = (
            2.2 + 2.0 * random.f64(),
            10_f64.powf(-3.5 - 10.0 * random.f64()),
        );
        let duration = 80.0 * 10_f64.powf(random.f64());
        let times = times(600, duration / 600.0);
        let points = Points::new(radius, times.iter().map(|&t| (t, radius))).unwrap();
        let solver = Solver::new().tolerance(1e-13);
        let mode = solver.solve(&ReggeWheeler::new(2, l).unwrap(), &points);
        let mut values = mode.unwrap().values().to_vec();
        add_noise(&mut values, seed, noise, &mut random);

        let ringdown = Ringdown::of_series(&times, &values).unwrap();
        assert!(!ringdown.poles().is_empty(), "seed {seed}");
        for (n, pole) in ringdown.poles().iter().enumerate() {
            let share = (pole.frequency - leaver(2, l, n, pole.frequency)).norm() / pole.error;
            assert!(share <= 1.0, "seed {seed}: {pole:?}");
            worst = worst.max(share);
        }
    }
    println!("the worst miss is {worst:.2} of its error");
}

#[test]
fn a_complex_series_tells_a_pole_from_its_mirror_image() {
    let exact = [Complex64::new(0.5, -0.08), Complex64::new(-0.5, -0.08)];
    let times = times(400, 0.25);
    for mirrored in [0.0, 0.01] {
        let at = |t: f64| {
            let [own, mirror] = exact.map(|omega| (-Complex64::I * omega * t).exp());
            Complex64::I * own + mirrored * mirror
        };
        let values = Vec::from_iter(times.iter().map(|&t| at(t)));
        let ringdown = Ringdown::of_complex_series(&times, &values).unwrap();
        let count = if mirrored == 0.0 { 1 } else { 2 };
        assert_poles(&ringdown, &exact[..count], "mirror");
        assert!((ringdown.fitted_complex(7.1) - at(7.1)).norm() < 1e-12);
        assert_eq!(ringdown.imaginary_values().unwrap()[3], values[3].im);
    }
}

#[test]
fn noise_of_any_kind_gives_no_pole() {
    let times = times(400, 1.0);
    for seed in 0..cases(4) {
        let mut random = random_for(seed);
        let [real, imaginary] = [(); 2].map(|()| {
            let mut values = vec![0.0; times.len()];
            add_noise(&mut values, 2 * seed, 1.0, &mut random);
            values
        });
        let complex = Vec::from_iter(
            real.iter()
                .zip(imaginary)
                .map(|(&re, im)| Complex64::new(re, im)),
        );
        for ringdown in [
            Ringdown::of_series(&times, &real),
            Ringdown::of_complex_series(&times, &complex),
        ] {
            assert_eq!(ringdown.unwrap().poles(), [], "seed {seed}");
        }
    }
}
