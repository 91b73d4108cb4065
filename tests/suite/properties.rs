//! Seeded random cases. `NULLCONE_CASES` sets how many, and `--nocapture` shows the worst.

use nullcone::{Points, Result, Solution, Solver, tortoise};
use nullcone_tests::{WithoutTail, cases, derivatives, near_miss, potential, scaled_error};
use rayon::prelude::*;

/// Seeds with points in patches just behind a front, or at the edge of round-off.
const HARD: [u64; 4] = [330, 480, 1760, 1953];
/// Seeds whose third derivative reaches round-off before the finer tolerance. These alone have a
/// looser reference, and any other that the solver refuses fails the test.
const AT_ROUND_OFF: [u64; 1] = [1760];

/// The latest time behind the front.
const LATEST: f64 = 1e5;

/// The error of one random case, against a much finer run and against its mirror image, over its
/// tolerance.
fn ratio(seed: u64) -> f64 {
    let mut random = fastrand::Rng::with_seed(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let (is_zerilli, spin) = (random.u8(0..4) == 0, random.u32(0..=2));
    let l = (150_f64.powf(random.f64()) as u32 - 1).max(if is_zerilli { 2 } else { spin });
    let mut radius = || match random.u8(0..10) {
        0 => 2.0 + 1e-12_f64.powf(random.f64()),
        1 => 30.0 * 10_f64.powf(random.f64()),
        _ => 2.0 + 0.1 * 300_f64.powf(random.f64()),
    };
    let (base_radius, other) = (radius(), radius());
    let radius = if random.u8(0..4) == 0 {
        base_radius
    } else {
        other
    };
    let (arrival, length) = (
        (tortoise(radius) - tortoise(base_radius)).abs(),
        300_f64.powf(random.f64().sqrt()),
    );
    let mut lags: Vec<f64> = (0..random.usize(1..40))
        .map(|_| arrival + length * random.f64().powi(random.i32(1..4)))
        .collect();
    let tolerance = 10_f64.powf(-3.0 - 9.0 * random.f64());
    // Each derivative with its mirror image. Round-off in the higher ones leaves no room for a
    // finer run below 1e-10.
    let pairs = [
        ("t", "t"),
        ("x0", "x"),
        ("x", "x0"),
        ("x_x0", "x_x0"),
        ("t_x0_x0", "t_x_x"),
    ];
    let pair = random
        .choice(pairs)
        .filter(|_| tolerance > 1e-10 && random.bool());

    // Half of the cases go on into the tail.
    if random.bool() {
        lags.extend([0; 3].map(|_| arrival + 300.0 * (LATEST / 300.0).powf(random.f64())));
    }

    let case =
        format!("seed {seed}: l = {l}, r0 = {base_radius}, r = {radius}, {tolerance:e}, {pair:?}");
    let solve = |base: f64, field: f64, tolerance: f64, name: Option<&str>| {
        let solver = Solver::new()
            .tolerance(tolerance)
            .derivatives(derivatives(name.as_slice()));
        let points = Points::new(base, lags.iter().map(|&lag| (lag, field))).unwrap();
        solver
            .solve(&potential(is_zerilli, spin, l), &points)
            .map(Solution::into_columns)
    };
    let finer = (tolerance / 1e3).max(if pair.is_some() { 1e-11 } else { 1e-13 });
    let or_fail =
        |result: Result<Vec<Vec<f64>>>| result.unwrap_or_else(|error| panic!("{case}: {error}"));
    let found = or_fail(solve(
        base_radius,
        radius,
        tolerance,
        pair.map(|pair| pair.0),
    ));
    let finer = if AT_ROUND_OFF.contains(&seed) {
        tolerance / 10.0
    } else {
        finer
    };
    let solve = |base, field, finer, name| or_fail(solve(base, field, finer, name));
    let others = [
        solve(base_radius, radius, finer, pair.map(|pair| pair.0)),
        solve(radius, base_radius, finer, pair.map(|pair| pair.1)),
    ];
    let errors = others.iter().flat_map(|other| {
        found
            .iter()
            .zip(other)
            .map(|(found, expected)| scaled_error(found, expected))
    });
    let ratio = nullcone_tests::largest(errors) / tolerance;
    assert!(
        ratio <= 1.0,
        "{case}: the error is {ratio} times the tolerance"
    );
    ratio
}

#[test]
fn random_modes_match_finer_runs_and_are_symmetric() {
    let (worst, seed) = (0..cases(200))
        .into_par_iter()
        .chain(HARD)
        .map(|seed| (ratio(seed), seed))
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .unwrap();
    println!("the worst error is {worst:.3} of its tolerance, at seed {seed}");
}

/// A finer run shares its tail with the one that it checks, but a whole evolution does not.
#[test]
fn random_modes_that_take_their_tails_match_whole_evolutions() {
    let ratio = |seed: u64| {
        let mut random = fastrand::Rng::with_seed(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let (is_zerilli, spin) = (random.u8(0..4) == 0, random.u32(0..=2));
        let l = (20_f64.powf(random.f64()) as u32 - 1).max(if is_zerilli { 2 } else { spin });
        let [base, field] = [0; 2].map(|_| 2.0 + 1e-3 * 3e5_f64.powf(random.f64().sqrt()));
        let lags = (0..30).map(|_| 3000.0 * 0.1_f64.powf(random.f64()));
        let points = Points::new(base, lags.chain([3000.0]).map(|lag| (lag, field))).unwrap();
        let tolerance = 10_f64.powf(-5.0 - 6.0 * random.f64());

        let solver = Solver::new().derivatives(derivatives(&["t", "x", "x0"]));
        let with_tail = potential(is_zerilli, spin, l);
        let found = solver
            .clone()
            .tolerance(tolerance)
            .solve(&with_tail, &points)
            .unwrap();
        let whole = solver
            .tolerance(tolerance / 10.0)
            .solve(&WithoutTail(with_tail), &points)
            .unwrap();
        let columns = found.into_columns().into_iter().zip(whole.into_columns());
        let error =
            nullcone_tests::largest(columns.map(|(ours, whole)| scaled_error(&ours, &whole)));
        assert!(
            error <= tolerance,
            "seed {seed}: {error:e} against {tolerance:e}"
        );
        error / tolerance
    };
    let ratios: Vec<f64> = (0..cases(100) / 10).into_par_iter().map(ratio).collect();
    let (count, worst) = (ratios.len(), nullcone_tests::largest(ratios));
    println!("the worst of {count} whole evolutions is {worst:.3} of its tolerance away");
}

#[test]
fn the_run_that_is_returned_is_the_better_one() {
    let points = Points::new(6.6972, [(2.2039, 6.677), (0.70855, 6.67992)]).unwrap();
    let solution = Solver::new()
        .tolerance(7e-11)
        .solve(&potential(true, 2, 52), &points)
        .unwrap();
    let miss = solution.values()[1] + 0.141073198937457;
    assert!(miss.abs() < 7e-11 / 30.0, "{miss:e}");

    let ratios = (0..cases(200))
        .into_par_iter()
        .map(near_miss::error_over_tolerance);
    let worst = nullcone_tests::largest(ratios.collect::<Vec<_>>());
    assert!(worst < near_miss::ALLOWED, "{worst}");
}
