//! Compares the two self-force methods on seeded random bound orbits. The study takes many minutes.

use nullcone::{Geodesic, Method, Result, SelfForceSolver};
use nullcone_tests::forces::difference_over_errors;
use nullcone_tests::{cases, largest};

fn main() -> Result<()> {
    let mut random = fastrand::Rng::with_seed(2010);
    let mut worst: f64 = 0.0;
    println!(
        "p,e,chi,mode_sum_l_max,mode_sum_error,direct_l_max,direct_error,difference_over_errors"
    );
    for case in 0..cases(30) {
        // `share` places p logarithmically between 1e-3 outside the separatrix (0) and p = 50 (1).
        // The first two cases are those extremes, at the largest eccentricity.
        let drawn = (0.8 * random.f64(), random.f64().sqrt());
        let (e, share) = match case {
            0 => (0.8, 0.0),
            1 => (0.8, 1.0),
            _ => drawn,
        };
        let p = 6.0 + 2.0 * e + 1e-3 * (1e3 * (44.0 - 2.0 * e)).powf(share);
        let orbit = Geodesic::new(p, e, std::f64::consts::TAU * random.f64())?;

        let force = |method: Method| {
            SelfForceSolver::new()
                .method(method)
                .best_effort(&[&orbit])
                .map(|results| results[0])
        };
        let (first, second) = (force(Method::ModeSum)?, force(Method::DirectSubtraction)?);
        let ratio = difference_over_errors(&first, &second);

        let [first, second] = [first, second]
            .map(|result| format!("{},{:.1e}", result.l_max, result.relative_error()));
        println!(
            "{p:.4},{e:.3},{:.3},{first},{second},{ratio:.3}",
            orbit.chi()
        );
        worst = largest([worst, ratio]);
    }
    assert!(
        worst <= 1.0,
        "the methods differ by {worst} times their errors"
    );
    Ok(())
}
