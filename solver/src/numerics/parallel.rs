//! Jobs of unequal length, spread over the threads.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;

use crate::error::Result;

/// Runs `job` for each index of `costs`, the costliest first, and returns the results in order.
///
/// After a failure no more jobs start. Those that are ahead of it in the queue have started
/// already, so the error returned does not depend on the number of threads.
pub fn longest_first<T: Send>(
    costs: &[f64],
    job: impl Fn(usize) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let mut queue: Vec<usize> = (0..costs.len()).collect();
    queue.sort_by(|&first, &second| costs[second].total_cmp(&costs[first]));
    let failed = AtomicBool::new(false);
    let mut finished: Vec<_> = queue
        .into_iter()
        .enumerate()
        .take_while(|_| !failed.load(Relaxed))
        .par_bridge()
        .map(|(place, index)| {
            (
                place,
                index,
                job(index).inspect_err(|_| failed.store(true, Relaxed)),
            )
        })
        .collect();
    finished.sort_by_key(|(place, index, result)| {
        if result.is_err() {
            (0, *place)
        } else {
            (1, *index)
        }
    });
    finished.into_iter().map(|(_, _, result)| result).collect()
}
