//! Failure handling for a list of cases, such as the values of a parameter or of p.
//!
//! A case that fails is left out and named, and the job reports a shortfall (an incomplete result).
//! The job gives no table only if every case fails.

use crate::failure::{Failure, Result};
use crate::session::Session;

/// The maximum number of distinct failures that are reported in full.
const MOST_CAUSES: usize = 4;
/// The maximum number of cases named for one failure, or for all unreported failures together.
const MOST_NAMED: usize = 20;
/// The number of sub-batches into which a failed batch of cases is split.
const PARTS: usize = 16;

/// The record of which cases of one list have succeeded.
pub struct Cases<'a> {
    session: &'a Session,
    is_good: Vec<bool>,
    /// The first `MOST_CAUSES` distinct failures, each with the cases that it affected.
    causes: Vec<(Failure, Names)>,
    /// The cases whose failure is not among `causes`.
    others: Names,
}

/// The number of cases in a group, and the names of the first `MOST_NAMED` of them.
#[derive(Default)]
struct Names {
    first: Vec<String>,
    count: usize,
}

impl Names {
    fn add(&mut self, name: impl FnOnce() -> String) {
        self.count += 1;
        if self.first.len() < MOST_NAMED {
            self.first.push(name());
        }
    }

    fn listed(&self) -> String {
        match self.count - self.first.len() {
            0 => self.first.join("; "),
            more => format!("{}; and {more} more", self.first.join("; ")),
        }
    }
}

impl<'a> Cases<'a> {
    pub fn new(session: &'a Session) -> Self {
        Self {
            session,
            is_good: Vec::new(),
            causes: Vec::new(),
            others: Names::default(),
        }
    }

    /// Records the `result` of the next case, and returns its value if it succeeded. `name` gives a
    /// label such as "p = 5". Returns an error only if the job has been cancelled.
    pub fn add<T>(
        &mut self,
        result: std::result::Result<T, impl Into<Failure>>,
        name: impl FnOnce() -> String,
    ) -> Result<Option<T>> {
        self.session.control().check()?;
        self.is_good.push(result.is_ok());
        let failure: Failure = match result {
            Ok(value) => return Ok(Some(value)),
            Err(failure) => failure.into(),
        };
        let is_new = self.causes.iter().all(|(cause, _)| *cause != failure);
        if is_new && self.causes.len() < MOST_CAUSES {
            self.causes.push((failure.clone(), Names::default()));
        }
        match self.causes.iter_mut().find(|(cause, _)| *cause == failure) {
            Some((_, names)) => names.add(name),
            None => self.others.add(name),
        }
        Ok(None)
    }

    /// Reports the failed cases to the session, and returns a success flag for each case. If every
    /// case failed, returns the first failure.
    pub fn finish(mut self) -> Result<Vec<bool>> {
        if !self.causes.is_empty() && !self.is_good.contains(&true) {
            let has_one_cause = self.causes.len() == 1;
            let (failure, names) = self.causes.swap_remove(0);
            return Err(if has_one_cause {
                failure
            } else {
                failure.within(&format!("with {}", names.first[0]))
            });
        }
        for (failure, names) in &self.causes {
            let message = format!("no result for {}: {failure}", names.listed());
            self.session.fall_short(message);
        }
        if self.others.count > 0 {
            let message = format!("no result for {} either", self.others.listed());
            self.session.fall_short(message);
        }
        Ok(self.is_good)
    }
}

/// Returns the label of a case in messages, as `name = value`.
pub fn case_name(name: &str, value: f64) -> String {
    // Debug formatting uses an exponent where that is shorter, but ends an integer in ".0".
    format!("{name} = {}", format!("{value:?}").trim_end_matches(".0"))
}

/// Calls `compute` for each of the `values` of the column `name`, and returns the values that
/// succeed, with their results.
pub fn for_each_value<T>(
    session: &Session,
    name: &str,
    values: &[f64],
    mut compute: impl FnMut(f64) -> Result<T>,
) -> Result<(Vec<f64>, Vec<T>)> {
    let (mut cases, mut good) = (Cases::new(session), Vec::new());
    for &value in values {
        let result = cases.add(compute(value), || case_name(name, value))?;
        good.extend(result.map(|result| (value, result)));
    }
    cases.finish()?;
    Ok(good.into_iter().unzip())
}

/// Computes a `batch` of cases in one call, for speed. A batch that fails is split recursively to
/// find the failing cases. A batch that exceeds a resource limit is refused as a whole.
pub fn compute_or_split<C, T>(
    batch: &[C],
    compute: &impl Fn(&[C]) -> nullcone::Result<Vec<T>>,
) -> Result<Vec<Result<T>>> {
    use nullcone::Error::{Cancelled, TooLarge};
    let failure: Failure = match compute(batch) {
        Ok(results) => return Ok(results.into_iter().map(Ok).collect()),
        Err(error @ (TooLarge(_) | Cancelled)) => return Err(error.into()),
        Err(error) => error.into(),
    };
    let mut results = Vec::new();
    if batch.len() > 1 {
        for part in batch.chunks(batch.len().div_ceil(PARTS)) {
            results.extend(compute_or_split(part, compute)?);
        }
    }
    if results.iter().all(Result::is_err) {
        results = batch.iter().map(|_| Err(failure.clone())).collect();
    }
    Ok(results)
}
