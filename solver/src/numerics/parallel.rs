//! Jobs of unequal length, spread over the threads.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;

use crate::error::Result;

/// Runs `job` for each index of `costs`, the costliest first, and returns the results in order.
///
/// After a job fails, no more jobs start. The jobs ahead of it in the queue have already started,
/// so the error returned does not depend on the number of threads.
pub fn longest_first<T: Send>(
    costs: &[f64],
    job: impl Fn(usize) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let mut queue: Vec<usize> = (0..costs.len()).collect();
    queue.sort_by(|&first, &second| costs[second].total_cmp(&costs[first]));

    let has_failed = AtomicBool::new(false);
    let run = |turn: usize| {
        let result = job(queue[turn]);
        has_failed.fetch_or(result.is_err(), Relaxed);
        (turn, result)
    };
    let turns = (0..queue.len()).take_while(|_| !has_failed.load(Relaxed));
    let mut finished: Vec<(usize, Result<T>)> = turns.par_bridge().map(run).collect();
    finished.sort_by_key(|(turn, _)| *turn);

    let mut results: Vec<Option<T>> = costs.iter().map(|_| None).collect();
    for (turn, result) in finished {
        results[queue[turn]] = Some(result?);
    }
    Ok(results.into_iter().flatten().collect())
}
