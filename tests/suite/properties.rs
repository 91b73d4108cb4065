//! Modes for seeded random requests. `NULLCONE_CASES` sets the number of cases, and `--nocapture`
//! shows the worst error.

use nullcone::{Points, Solver, tortoise};
use nullcone_tests::{
    Equation, WithoutTail, cases, derivatives, largest, near_miss, paired, random_for, scaled_error,
};
use rayon::prelude::*;

/// Seeds of hard cases, which always run: their points lie in the collocation patches just inside
/// the light cone, or their tolerance is near round-off.
const HARD: [u64; 4] = [330, 480, 1760, 1953];
/// Seeds whose third derivative reaches round-off before the reference run's tolerance. Only these
/// get a looser reference. A solver error on any other seed fails the test.
const AT_ROUND_OFF: [u64; 1] = [1760];

/// The longest time after the arrival of the light cone at which a random case samples the mode g.
const LATEST: f64 = 1e5;

/// The name of a derivative of the mode g, and its name when r and r0 are exchanged.
#[derive(Clone, Copy, Debug)]
struct Mirrored {
    name: &'static str,
    image: &'static str,
}

const DERIVATIVES: [Mirrored; 5] = [
    Mirrored::new("t", "t"),
    Mirrored::new("x0", "x"),
    Mirrored::new("x", "x0"),
    Mirrored::new("x_x0", "x_x0"),
    Mirrored::new("t_x0_x0", "t_x_x"),
];

impl Mirrored {
    const fn new(name: &'static str, image: &'static str) -> Self {
        Self { name, image }
    }
}

/// A random equation: Zerilli's with probability 1/4, or else Regge-Wheeler's of any spin.
fn random_equation(random: &mut fastrand::Rng) -> Equation {
    let (is_zerilli, spin) = (random.u8(0..4) == 0, random.u32(0..=2));
    if is_zerilli {
        Equation::Zerilli
    } else {
        Equation::Spin(spin)
    }
}

/// A random radius, which is very near the horizon one time in ten, and far out one time in ten.
fn random_radius(random: &mut fastrand::Rng) -> f64 {
    match random.u8(0..10) {
        0 => 2.0 + 1e-12_f64.powf(random.f64()),
        1 => 30.0 * 10_f64.powf(random.f64()),
        _ => 2.0 + 0.1 * 300_f64.powf(random.f64()),
    }
}

/// One random request for a mode: its equation, points, tolerance and optional derivative.
#[derive(Clone, Debug)]
struct Case {
    seed: u64,
    equation: Equation,
    l: u32,
    base_radius: f64,
    radius: f64,
    lags: Vec<f64>,
    tolerance: f64,
    derivative: Option<Mirrored>,
}

impl Case {
    fn new(seed: u64) -> Self {
        let mut random = random_for(seed);
        let equation = random_equation(&mut random);
        let l = (150_f64.powf(random.f64()) as u32 - 1).max(equation.least_l());
        let (base_radius, other) = (random_radius(&mut random), random_radius(&mut random));
        let radius = if random.u8(0..4) == 0 {
            base_radius
        } else {
            other
        };

        let arrival = (tortoise(radius) - tortoise(base_radius)).abs();
        let length = 300_f64.powf(random.f64().sqrt());
        let mut lags: Vec<f64> = (0..random.usize(1..40))
            .map(|_| arrival + length * random.f64().powi(random.i32(1..4)))
            .collect();

        let tolerance = 10_f64.powf(-3.0 - 9.0 * random.f64());
        // Only tolerances above 1e-10 get a derivative. Below that, round-off in the higher
        // derivatives would prevent a finer reference run.
        let derivative = random
            .choice(DERIVATIVES)
            .filter(|_| tolerance > 1e-10 && random.bool());

        // Half of the cases also get late times, up to `LATEST`, to test the tail.
        if random.bool() {
            lags.extend([0; 3].map(|_| arrival + 300.0 * (LATEST / 300.0).powf(random.f64())));
        }
        Self {
            seed,
            equation,
            l,
            base_radius,
            radius,
            lags,
            tolerance,
            derivative,
        }
    }

    /// A copy of the request with a much smaller tolerance, for use as a reference.
    fn finer(&self) -> Self {
        let least = if self.derivative.is_some() {
            1e-11
        } else {
            1e-13
        };
        let tolerance = if AT_ROUND_OFF.contains(&self.seed) {
            self.tolerance / 10.0
        } else {
            (self.tolerance / 1e3).max(least)
        };
        Self {
            tolerance,
            ..self.clone()
        }
    }

    /// The request with r and r0 exchanged, which has the same answer.
    fn mirror_image(&self) -> Self {
        Self {
            base_radius: self.radius,
            radius: self.base_radius,
            derivative: self
                .derivative
                .map(|own| Mirrored::new(own.image, own.name)),
            ..self.clone()
        }
    }

    /// Solves the request, and returns the values of the mode g and of any requested derivative.
    fn solve(&self) -> Vec<Vec<f64>> {
        let name = self.derivative.map(|derivative| derivative.name);
        let solver = Solver::new()
            .tolerance(self.tolerance)
            .derivatives(derivatives(name.as_slice()));
        let places = self.lags.iter().map(|&lag| (lag, self.radius));
        let points = Points::new(self.base_radius, places).unwrap();
        let solution = solver.solve(&self.equation.potential(self.l), &points);
        solution
            .unwrap_or_else(|error| panic!("{error} in {self:?}"))
            .into_columns()
    }
}

/// The largest `scaled_error` among the columns for the mode g and its derivatives.
fn largest_error(found: &[Vec<f64>], expected: &[Vec<f64>]) -> f64 {
    let columns = paired(found, expected).into_iter();
    largest(columns.map(|(found, expected)| scaled_error(found, expected)))
}

/// Checks a random case against a much finer run, and against that run with r and r0 exchanged.
/// Returns the ratio of the error to the tolerance.
fn check_against_finer_runs(seed: u64) -> f64 {
    let case = Case::new(seed);
    let found = case.solve();
    let others = [case.finer(), case.finer().mirror_image()];
    let ratio = largest(others.map(|other| largest_error(&found, &other.solve()))) / case.tolerance;
    assert!(
        ratio <= 1.0,
        "the error is {ratio} times the tolerance in {case:?}"
    );
    ratio
}

#[test]
fn random_modes_match_finer_runs_and_are_symmetric() {
    let (worst, seed) = (0..cases(200))
        .into_par_iter()
        .chain(HARD)
        .map(|seed| (check_against_finer_runs(seed), seed))
        .max_by(|(one, _), (other, _)| one.total_cmp(other))
        .unwrap();
    println!("the worst error is {worst:.3} of its tolerance, at seed {seed}");
}

/// A finer run uses the same exact late-time tail as the run that it checks, so only an evolution
/// to the last time tests that tail independently.
#[test]
fn random_modes_that_take_their_tails_match_whole_evolutions() {
    let ratio = |seed: u64| {
        let mut random = random_for(seed);
        let equation = random_equation(&mut random);
        let l = (20_f64.powf(random.f64()) as u32 - 1).max(equation.least_l());
        let [base, field] = [0; 2].map(|_| 2.0 + 1e-3 * 3e5_f64.powf(random.f64().sqrt()));
        let lags = (0..30).map(|_| 3000.0 * 0.1_f64.powf(random.f64()));
        let points = Points::new(base, lags.chain([3000.0]).map(|lag| (lag, field))).unwrap();
        let tolerance = 10_f64.powf(-5.0 - 6.0 * random.f64());

        let solver = Solver::new().derivatives(derivatives(&["t", "x", "x0"]));
        let with_tail = equation.potential(l);
        let found = solver
            .clone()
            .tolerance(tolerance)
            .solve(&with_tail, &points)
            .unwrap();
        let whole = solver
            .tolerance(tolerance / 10.0)
            .solve(&WithoutTail(with_tail), &points)
            .unwrap();
        let error = largest_error(&found.into_columns(), &whole.into_columns());
        assert!(
            error <= tolerance,
            "seed {seed}: {error:e} against {tolerance:e}"
        );
        error / tolerance
    };
    let ratios: Vec<f64> = (0..cases(100).div_ceil(10))
        .into_par_iter()
        .map(ratio)
        .collect();
    let (count, worst) = (ratios.len(), largest(ratios));
    println!("the worst of {count} whole evolutions is {worst:.3} of its tolerance away");
}

#[test]
fn the_run_that_is_returned_is_the_better_one() {
    let points = Points::new(6.6972, [(2.2039, 6.677), (0.70855, 6.67992)]).unwrap();
    let solution = Solver::new()
        .tolerance(7e-11)
        .solve(&Equation::Zerilli.potential(52), &points)
        .unwrap();
    let miss = solution.values()[1] + 0.141073198937457;
    // The finer run aims at an error 30 times smaller than the tolerance.
    assert!(miss.abs() < 7e-11 / 30.0, "{miss:e}");

    let ratios = (0..cases(200))
        .into_par_iter()
        .map(near_miss::error_over_tolerance);
    let worst = largest(ratios.collect::<Vec<_>>());
    assert!(worst < near_miss::ALLOWED, "{worst}");
}
