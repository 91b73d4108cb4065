//! Looks for requests whose result is hardly better than its check, among many short random ones.
//!
//! The finer run aims 30 times below the tolerance. One that comes near the tolerance shows that
//! two runs could agree and both be wrong.

use nullcone_tests::near_miss;
use rayon::prelude::*;

fn main() {
    let seeds = 0..nullcone_tests::cases(20_000);
    let mut ratios: Vec<(f64, u64)> = seeds
        .into_par_iter()
        .map(|seed| (near_miss::error_over_tolerance(seed), seed))
        .collect();
    ratios.sort_by(|first, second| second.0.total_cmp(&first.0));
    for (ratio, seed) in ratios.iter().take(10) {
        println!(
            "{ratio:.3} of the tolerance: {:?}",
            near_miss::Case::new(*seed)
        );
    }
    assert!(ratios[0].0 < near_miss::ALLOWED);
}
