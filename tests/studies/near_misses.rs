//! Searches many short random mode requests for one where the solver's finer run is hardly more
//! accurate than the coarser run that checks it.
//!
//! The finer run aims at 1/30 of the tolerance. An error near the tolerance would show that the two
//! runs could agree and both be wrong.

use nullcone_tests::near_miss;
use rayon::prelude::*;

/// The seed of one random request, and the ratio of its error to its tolerance.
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
