//! Seeded random cases.

/// The number of random cases that a test runs: `NULLCONE_CASES` if set, or else `usual`.
pub fn cases(usual: u64) -> u64 {
    let count = std::env::var("NULLCONE_CASES").map_or(usual, |text| {
        text.parse().expect("NULLCONE_CASES is a whole number")
    });
    assert!(count > 0, "NULLCONE_CASES must be at least 1");
    count
}

/// The random number generator for one case. Consecutive seeds get well separated states.
pub fn random_for(seed: u64) -> fastrand::Rng {
    /// The multiplier that spreads the seeds: 2^64 divided by the golden ratio.
    const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
    fastrand::Rng::with_seed(seed.wrapping_mul(SPREAD))
}
