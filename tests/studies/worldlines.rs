//! Compares the two self-force methods on seeded random worldlines of every kind.

use nullcone::{Method, Result, SelfForceSolver};
use nullcone_tests::forces::difference_over_errors;
use nullcone_tests::{cases, largest, worldlines};

const TOLERANCE: f64 = 1e-5;

fn main() -> Result<()> {
    let (mut worst_gap, mut worst_error): (f64, f64) = (0.0, 0.0);
    println!("mode sum  direct    gap  worldline");
    for seed in 0..cases(30) {
        let (name, worldline) = worldlines::seeded(seed)?;
        let force = |method: Method| {
            let solver = SelfForceSolver::new().method(method).tolerance(TOLERANCE);
            solver
                .best_effort(&[worldline.as_ref()])
                .map(|results| results[0])
        };
        let (first, second) = (force(Method::ModeSum)?, force(Method::DirectSubtraction)?);
        let gap = difference_over_errors(&first, &second);
        let errors = [first.relative_error(), second.relative_error()];
        println!("{:8.1e} {:7.1e} {gap:6.3}  {name}", errors[0], errors[1]);
        worst_gap = largest([worst_gap, gap]);
        worst_error = largest([worst_error, errors[0].min(errors[1])]);
    }
    assert!(
        worst_gap <= 1.0,
        "the methods differ by {worst_gap} times their errors"
    );
    assert!(
        worst_error <= TOLERANCE,
        "the better method has an error of {worst_error:e}"
    );
    Ok(())
}
