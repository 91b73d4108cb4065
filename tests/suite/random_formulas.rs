//! Random formulas from the whole grammar, with extreme constants. Each job on one must end in a
//! result or an error, and never in a panic or a hang.

use std::panic::catch_unwind;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use fastrand::Rng;
use nullcone::{
    Control, Error, Formula, Limits, Points, Potential, Result, Ringdown, Solver, frequency_green,
    growth_rate,
};
use nullcone_tests::{cases, random_for};
use rayon::prelude::*;

const FUNCTIONS: [&str; 16] = [
    "sqrt", "exp", "log", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "sech", "asinh",
    "atanh", "erf", "erfc", "diff",
];
/// The limit on the work of one job, in grid cells: about 0.1 s. A larger job is refused.
const MOST_CELLS: f64 = 5e7;
/// The time after which a case counts as hung, having ignored the work limit `MOST_CELLS`.
const HANG: Duration = Duration::from_secs(120);

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

fn constant(random: &mut Rng) -> String {
    match random.u8(..8) {
        0 => format!("{:e}", 10_f64.powf(600.0 * random.f64() - 300.0)),
        1 => format!("{:.1e}", 10_f64.powf(40.0 * random.f64() - 20.0)),
        // Multiples of ln(2)/256 test the ends of the range of exp's argument reduction.
        2 => format!(
            "{}",
            f64::from(random.u8(..)) * std::f64::consts::LN_2 / 256.0
        ),
        3 => pick(random, &["pi", "0", "a", "1e300", "1e-300", "709.8", "5e9"]).to_owned(),
        4 | 5 => format!("{:.3}", 3.0 * random.f64()),
        _ => random.u8(1..7).to_string(),
    }
}

/// A random expression in the `variables`, with operations nested at most `depth` deep.
fn expression(random: &mut Rng, variables: &[&str], depth: u32) -> String {
    let inner = |random: &mut Rng| expression(random, variables, depth - 1);
    match if depth == 0 {
        random.u8(..2)
    } else {
        random.u8(..11)
    } {
        0 => constant(random),
        1 => pick(random, variables).to_owned(),
        2..=5 => {
            let operator = pick(random, &["+", "-", "*", "/"]);
            format!("({} {operator} {})", inner(random), inner(random))
        }
        6 => format!(
            "({})^{}{}",
            inner(random),
            pick(random, &["", "-"]),
            constant(random)
        ),
        7 => format!("({})^(-{})", inner(random), inner(random)),
        _ => format!("{}({})", pick(random, &FUNCTIONS), inner(random)),
    }
}

/// A random lapse (`None` for the default) and potential. Most embed a random expression in a
/// well-behaved formula, so that the job passes its input checks.
fn equation(random: &mut Rng) -> (Option<String>, String) {
    let part = |random: &mut Rng, variables: &[&str]| {
        let depth = random.u32(1..4);
        expression(random, variables, depth)
    };
    let lapse = match random.u8(..8) {
        0 => Some(part(random, &["r"])),
        1 => Some(format!("1 - 2/r + 0.1*tanh({})/r^2", part(random, &["r"]))),
        2 => Some(format!(
            "A = 1 - 2/r; sqrt(A*(A + {}))",
            part(random, &["r", "A"])
        )),
        3 => Some(format!("1 - 2/r - 0.05/r^{:.3}", 3.0 * random.f64())),
        _ => None,
    };
    let potential = match random.u8(..if lapse.is_some() { 3 } else { 6 }) {
        0 => part(random, &["r", "f", "l"]),
        1 => format!("f*({})/r^2", part(random, &["r", "f", "l"])),
        2 => format!("b = {}; f*(6 + sech(b))/r^2", part(random, &["r", "f"])),
        3 => format!("f*6/r^2 + ({})*exp(-x^2)", part(random, &["r", "x"])),
        4 => format!("({})/cosh(x)^2", part(random, &["x"])),
        _ => part(random, &["x"]),
    };
    (lapse, potential)
}

/// Runs `modes`, `frequency` and `ringdown` on one equation, and counts those that give a result.
fn run_jobs(lapse: Option<&str>, text: &str, random: &mut Rng, control: &Control) -> Result<u64> {
    let formula = match lapse {
        Some(lapse) => Formula::with_lapse(lapse, text)?,
        None => Formula::new(text)?,
    };
    let value = |name: &str| if name == "l" { 2.0 } else { 0.7 };
    let names = formula.parameters().iter();
    let potential = formula.set(&Vec::from_iter(
        names.map(|name| (name.as_str(), value(name))),
    ))?;
    let (radius, omega) = (3.0 + 5.0 * random.f64(), 2.0 * random.f64());

    let modes = || {
        growth_rate(&potential, control).ok();
        let points = Points::for_potential(&potential, radius, [(1.0, radius), (20.0, radius)])?;
        let solution = Solver::new().control(control).solve(&potential, &points)?;
        Ok(solution.values().iter().all(|g| g.is_finite()))
    };
    let frequency = || {
        let x = potential.spacetime().unwrap().tortoise(radius)?;
        Ok(frequency_green(&potential, x, x, omega, control)?.is_finite())
    };
    let ringdown = || {
        let poles = Ringdown::new(&potential, control)?;
        Ok(poles
            .poles()
            .iter()
            .all(|pole| pole.frequency.is_finite() && pole.error.is_finite()))
    };
    let outcomes: [Result<bool>; 3] = [modes(), frequency(), ringdown()];
    assert!(!outcomes.contains(&Ok(false)), "a result is not finite");
    assert!(!outcomes.contains(&Err(Error::Cancelled)), "a job hung");
    Ok(outcomes.iter().flatten().count() as u64)
}

fn case(seed: u64) -> std::result::Result<u64, String> {
    let mut random = random_for(seed);
    let (lapse, potential) = equation(&mut random);
    watch(lapse, potential, random).map_err(|fault| format!("seed {seed}: {fault}"))
}

/// Runs the jobs of one equation under a timeout. Returns the number of results, or a message if a
/// job hung or panicked.
fn watch(
    lapse: Option<String>,
    potential: String,
    mut random: Rng,
) -> std::result::Result<u64, String> {
    let name = format!("lapse {lapse:?}, potential {potential:?}");
    let mut limits = Limits::default();
    limits.cells = MOST_CELLS;
    let control = Control::new().with_limits(limits);

    let (sender, receiver) = mpsc::channel();
    let watched = control.clone();
    std::thread::spawn(move || {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(1)
            .build()
            .unwrap();
        let jobs = || run_jobs(lapse.as_deref(), &potential, &mut random, &watched);
        sender.send(catch_unwind(std::panic::AssertUnwindSafe(|| pool.install(jobs))).ok())
    });
    let start = Instant::now();
    let outcome = receiver.recv_timeout(HANG);
    if start.elapsed() > HANG / 20 {
        println!("{name} took {:.0?}", start.elapsed());
    }
    match outcome {
        Ok(Some(results)) => Ok(results.unwrap_or(0)),
        Err(RecvTimeoutError::Timeout) => {
            control.cancel();
            Err(format!("{name} hung"))
        }
        _ => Err(format!("{name} panicked")),
    }
}

#[test]
fn no_formula_makes_a_job_panic_or_hang() {
    let count = cases(200);
    let outcomes: Vec<_> = (0..count).into_par_iter().map(case).collect();
    let faults = Vec::from_iter(outcomes.iter().filter_map(|outcome| outcome.clone().err()));
    assert!(faults.is_empty(), "{faults:#?}");
    let results: u64 = outcomes.iter().flatten().sum();
    println!(
        "{results} of {} jobs gave a result, and the rest an error",
        3 * count
    );
    assert!(
        results > count / 2,
        "too few formulas are sound to test the solver"
    );
}

/// Three formulas that could hang a job: the integral of the first potential overflows, the second
/// lapse needs ever more integration steps, and the third potential has thousands of narrow peaks.
#[test]
fn formulas_that_no_grid_could_follow_do_not_hang() {
    for (lapse, potential) in [
        (None, "cosh(709.8)"),
        (Some("asinh(cosh(r))"), "erf(l)"),
        (None, "f*(6 + sech(0.5 + 4200*cos(r)))/r^2"),
    ] {
        let outcome = watch(lapse.map(String::from), potential.to_owned(), random_for(0));
        assert!(outcome.is_ok(), "{outcome:?}");
    }
}
