//! Looks for requests whose result is hardly better than its check, among many short random ones.
//!
//! The finer run aims 30 times below the tolerance. One that comes near the tolerance shows that
//! two runs could agree and both be wrong.

use nullcone_tests::near_miss;
use rayon::prelude::*;

/// The error of one request, as a share of its tolerance.
struct Miss {
    seed: u64,
    share: f64,
}

fn main() {
    let mut misses: Vec<Miss> = (0..nullcone_tests::cases(20_000))
        .into_par_iter()
        .map(|seed| Miss {
            seed,
            share: near_miss::error_over_tolerance(seed),
        })
        .collect();
    misses.sort_by(|first, second| second.share.total_cmp(&first.share));
    for &Miss { seed, share } in misses.iter().take(10) {
        println!(
            "{share:.3} of the tolerance: {:?}",
            near_miss::Case::new(seed)
        );
    }
    assert!(misses[0].share < near_miss::ALLOWED);
}
