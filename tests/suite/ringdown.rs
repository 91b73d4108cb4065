//! Fitted quasinormal frequencies, against those of other methods.

use nullcone::{Complex64, Control, Error, Pole, Potential, ReggeWheeler, Ringdown, growth_rate};
use nullcone_tests::quasinormal::{by_shooting, leaver};
use nullcone_tests::{SCALAR, cases, formula, largest, reference};
use rayon::prelude::*;

fn poles(potential: &dyn Potential) -> Vec<Pole> {
    Ringdown::new(potential, &Control::new())
        .unwrap()
        .poles()
        .to_vec()
}

/// Panics unless a fitted `pole` is within its error of `exact`, whose own error is `slack`.
#[track_caller]
fn assert_covered(pole: &Pole, exact: Complex64, slack: f64) {
    let miss = (pole.frequency - exact).norm();
    assert!(
        miss <= pole.error + slack,
        "{pole:?} misses {exact} by {miss:e}"
    );
}

/// Checks each fitted pole against `exact(n, frequency)`, where n is its index in `poles`.
///
/// Returns the largest ratio of true to estimated error.
fn worst_miss(poles: &[Pole], exact: impl Fn(usize, Complex64) -> Complex64) -> f64 {
    largest(poles.iter().enumerate().map(|(n, pole)| {
        let exact = exact(n, pole.frequency);
        assert_covered(pole, exact, 0.0);
        (pole.frequency - exact).norm() / pole.error
    }))
}

#[test]
fn every_reference_frequency_is_found_within_its_error() {
    for rows in reference("ringdown").chunk_by(|a, b| a.shares(b, &["name"])) {
        let found = poles(&rows[0].formula());
        for row in rows {
            let exact = Complex64::new(row.number("omega_real"), row.number("omega_imag"));
            let distance = |pole: &&Pole| (pole.frequency - exact).norm();
            let nearest = found
                .iter()
                .min_by(|a, b| distance(a).total_cmp(&distance(b)))
                .unwrap();
            assert_covered(nearest, exact, row.number("good_to"));
            let allowed = [1e-9, 1e-5, 0.02 * exact.im.abs()][row.number("n") as usize];
            assert!(nearest.error < allowed, "{nearest:?} in {row:?}");
        }
    }
}

#[test]
fn schwarzschild_errors_cover_leavers_values() {
    let modes = (0..=2).flat_map(|spin| (spin..=10).map(move |l| (spin, l)));
    let modes: Vec<(u32, u32)> = modes.chain([(2, 60)]).collect();
    let worst = modes.par_iter().map(|&(spin, l)| {
        let found = poles(&ReggeWheeler::new(spin, l).unwrap());
        assert!(
            found.len() >= if l < 2 { 1 } else { 3 },
            "s = {spin}, l = {l}"
        );
        assert!(
            l < 2 || (found[0].error < 1e-9 && found[1].error < 1e-5),
            "{found:?}"
        );
        worst_miss(&found, |n, guess| leaver(spin, l, n, guess))
    });
    println!(
        "the worst miss is {:.2} of its error",
        worst.reduce(|| 0.0, f64::max)
    );
}

#[test]
fn frequencies_scale_inversely_with_the_mass() {
    let exact = leaver(0, 2, 0, Complex64::new(0.48, -0.1));
    for mass in [1e-3, 1e6] {
        let found = poles(&formula("1 - 2*M/r", SCALAR, &[("M", mass), ("l", 2.0)]));
        assert_covered(&found[0], exact / mass, 0.0);
        assert!(
            found.len() >= 3 && found[0].error * mass < 1e-9,
            "{found:?}"
        );
    }
}

#[test]
fn errors_cover_the_poles_of_seeded_barriers_wells_and_cavities() {
    // Seeds 77 and 297 always run: their poles have the largest ratios of true to estimated error.
    let seeds = (0..cases(8)).into_par_iter().chain([77, 297]);
    let worst = seeds.map(|seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut between = |low: f64, high: f64| low + (high - low) * random.f64();
        let values = [
            ("A", between(-2.0, 6.0)),
            ("B", 10_f64.powf(between(-3.0, 0.5))),
            ("c", between(0.0, 4.0)),
            ("w", between(0.7, 1.3)),
        ];
        let potential = formula("", "A*exp(-(x + c)^2) + B*exp(-((x - c)/w)^2)", &values);
        let found = poles(&potential);
        assert!(!found.is_empty(), "{values:?}");
        worst_miss(&found, |_, guess| by_shooting(&potential, 16.0, guess))
    });
    println!(
        "the worst miss is {:.2} of its error",
        worst.reduce(|| 0.0, f64::max)
    );
}

#[test]
fn a_distant_bump_is_not_taken_for_the_bare_black_hole() {
    const BUMP: &str = "f*(6/r^2 - 6/r^3 + 0.001/cosh(r - c)^2)";
    let bare = leaver(2, 2, 0, Complex64::new(0.37, -0.09));
    let found = poles(&formula("", BUMP, &[("c", 30.0)]));
    assert!(found[0].frequency.im > bare.im + 0.01, "{found:?}");
    assert!(
        found
            .iter()
            .all(|pole| (pole.frequency - bare).norm() > 0.01),
        "{found:?}"
    );

    let far = Ringdown::new(&formula("", BUMP, &[("c", 3000.0)]), &Control::new());
    assert!(matches!(far, Err(Error::Inaccurate(text)) if text.contains("echo")));
}

#[test]
fn poles_that_only_decay_or_grow_are_found() {
    // The potential -nu (nu + 1) sech^2 has poles at omega = i (nu - n) and -i (nu + 1 + n), for
    // n = 0, 1, 2, ...
    let well = formula("", "-3.9375*sech(x - 300)^2", &[]);
    let nu = (3.9375_f64 + 0.25).sqrt() - 0.5;
    let found = poles(&well);
    assert!(found.len() >= 2, "two poles grow: {found:?}");
    for (n, pole) in (0..3).zip(&found) {
        assert_covered(pole, Complex64::I * (nu - f64::from(n)), 0.0);
    }
    let rate = growth_rate(&well, &Control::new()).unwrap().unwrap();
    assert!((rate / nu - 1.0).abs() < 1e-9, "{rate}");

    let de_sitter = formula("1 - 2/r - 0.02*r^2/3", SCALAR, &[("l", 1.0)]);
    let decaying = poles(&de_sitter)
        .into_iter()
        .find(|pole| pole.frequency.re == 0.0)
        .unwrap();
    assert_covered(&decaying, Complex64::new(0.0, -0.0815655), 5e-8);
}

#[test]
fn a_dip_that_binds_nothing_does_not_grow() {
    let monopole = formula("1 - 2/r - 0.02*r^2/3", SCALAR, &[("l", 0.0)]);
    let shallow = formula("", "(x^2 - 0.25)*exp(-x^2/2)", &[]);
    let from_below = formula("", "2*sech(x)^2 - 0.01/(1 + x^2)^2", &[]);
    for potential in [monopole, shallow, from_below] {
        assert_eq!(growth_rate(&potential, &Control::new()), Ok(None));
    }
}

#[test]
fn errors_cover_the_noise_in_a_series_of_ones_own() {
    let exact = [Complex64::new(0.5, -0.05), Complex64::new(0.9, -0.12)];
    for seed in 0..cases(40) {
        let mut random = fastrand::Rng::with_seed(seed);
        let noise = 10_f64.powf(-4.0 - 14.0 * random.f64());
        let (count, phase) = (random.usize(100..1500), random.f64());
        let times: Vec<f64> = (0..count)
            .map(|i| 30.0 + 100.0 * i as f64 / count as f64)
            .collect();
        let mut signal = |time: &f64| {
            let terms =
                exact.map(|omega| (Complex64::I * (phase - omega * (time - 30.0))).exp().re);
            terms[0] + terms[1] + noise * (random.f64() - 0.5)
        };
        let values: Vec<f64> = times.iter().map(&mut signal).collect();
        let ringdown = Ringdown::of_series(&times, &values).unwrap();
        assert_eq!(
            ringdown.poles().len(),
            2,
            "seed {seed}: {:?}",
            ringdown.poles()
        );
        for (pole, exact) in ringdown.poles().iter().zip(exact) {
            assert_covered(pole, exact, 0.0);
        }
        let middle = count / 2;
        assert!((ringdown.fitted(times[middle]) - values[middle]).abs() < noise + 1e-12);
    }
}

#[test]
fn a_series_that_cannot_be_fitted_is_refused_and_noise_gives_no_pole() {
    let mut random = fastrand::Rng::with_seed(1);
    let times: Vec<f64> = (0..300).map(f64::from).collect();
    let noise: Vec<f64> = times.iter().map(|_| random.f64() - 0.5).collect();
    for values in [&noise, &vec![0.0; 300]] {
        assert!(
            Ringdown::of_series(&times, values)
                .unwrap()
                .poles()
                .is_empty()
        );
    }

    let uneven: Vec<f64> = times.iter().map(|time| time.powf(1.01)).collect();
    for (times, values, cause) in [
        (&times[..20], &noise[..20], "at least 40"),
        (&times[1..], &noise[..], "one value for each"),
        (&uneven[..], &noise[..], "even steps"),
        (&[0.0; 300][..], &noise[..], "even steps"),
        (&times[..], &[f64::NAN; 300][..], "finite"),
    ] {
        let error = Ringdown::of_series(times, values).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_mode_that_grows_too_slowly_to_be_heard_is_still_given() {
    let far_well = formula("", "2*sech(x)^2 - 1e-3*sech((x - 100)/40)^2", &[]);
    let growing = poles(&far_well)
        .into_iter()
        .find(|pole| pole.frequency.im > 0.0)
        .unwrap();
    // The expected growth rate comes from a finite-difference solution of the eigenvalue problem.
    assert_covered(&growing, Complex64::new(0.0, 0.020964), 1e-6);

    for mass in [0.001, 0.01, 0.3] {
        let tachyon = formula("", "f*(6/r^2 + 2/r^3 - m^2)", &[("m", mass)]);
        let rate = growth_rate(&tachyon, &Control::new()).unwrap().unwrap();
        assert!((rate / mass - 1.0).abs() < 2e-5, "{rate}");
    }
}

#[test]
fn a_thin_shell_does_not_hide_the_main_barrier_or_well() {
    let with_shell = |main: &str, height: f64| {
        formula(
            "",
            &format!("f*({main} + {height}*exp(-((r - 10)/0.05)^2))"),
            &[],
        )
    };
    let rate = |height: f64| growth_rate(&with_shell("2/r^3 - 60/r^6", height), &Control::new());
    let (bare, shelled) = (rate(0.0).unwrap().unwrap(), rate(0.01).unwrap().unwrap());
    assert!(
        shelled < bare && shelled > 0.99 * bare,
        "{shelled} against {bare}"
    );

    let thin = formula("", "2*exp(-x^2) + 0.5*exp(-((x - 4)/0.1)^2)", &[]);
    let found = poles(&thin);
    assert!(found.len() >= 3, "{found:?}");
    for pole in &found {
        assert_covered(pole, by_shooting(&thin, 8.0, pole.frequency), 0.0);
    }
}

#[test]
fn modes_that_are_trapped_between_two_peaks_are_heard_and_flagged() {
    let cavity = formula("", "20*exp(-(x + 2.5)^2) + 20*exp(-(x - 2.5)^2)", &[]);
    let ringdown = Ringdown::new(&cavity, &Control::new()).unwrap();
    let first = ringdown.poles()[0];
    assert_covered(
        &first,
        by_shooting(&cavity, 12.0, Complex64::new(1.2, 0.0)),
        0.0,
    );
    assert!(ringdown.may_have_passed_over(&first));

    let single = Ringdown::new(&ReggeWheeler::new(2, 2).unwrap(), &Control::new()).unwrap();
    assert!(!single.may_have_passed_over(&single.poles()[2]));
}

#[test]
fn two_ways_of_writing_one_equation_ring_alike() {
    const DIRAC: &str = "2*sqrt(d)/r^4*(2*sqrt(d) - r + 3 - 0.72/r)";
    let charged = |d: &str| formula("1 - 2/r + 0.36/r^2", &format!("d = {d}; {DIRAC}"), &[]);
    let scalar = |lapse: &str| formula(lapse, SCALAR, &[("l", 2.0)]);
    let line = |potential: &str| formula("", potential, &[]);
    for (as_printed, rearranged) in [
        (charged("r^2 - 2*r + 0.36"), charged("r^2*f")),
        (
            scalar("A = 1 - 2/r; B = A*(1 + 0.1/r^2); sqrt(A*B)"),
            scalar("(1 - 2/r)*sqrt(1 + 0.1/r^2)"),
        ),
        (
            scalar("1 + r^2/2e-4*(1 - sqrt(1 + 8e-4/r^3))"),
            scalar("1 - 4/r/(1 + sqrt(1 + 8e-4/r^3))"),
        ),
        (line("8*exp(x)/(1 + exp(x))^2"), line("2*sech(x/2)^2")),
        (
            line("(4 + sinh(x))/cosh(x)^2"),
            line("sech(x)*(4*sech(x) + tanh(x))"),
        ),
    ] {
        let (one, other) = (poles(&as_printed)[0], poles(&rearranged)[0]);
        assert_covered(&one, other.frequency, other.error);
        assert!(one.error < 1e-7, "{one:?}");
    }
}
