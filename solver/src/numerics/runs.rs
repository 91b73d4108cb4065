//! A result beside a second, less accurate run of the same calculation. Their difference estimates
//! the error.

use crate::error::Result;

/// A result from the main run, and the same result from the coarser run that checks it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Runs<T> {
    pub run: T,
    pub check: T,
}

impl<T: Send> Runs<T> {
    /// Computes both runs in parallel. The argument of `make` is true for the checking run.
    pub fn make(make: impl Fn(bool) -> Result<T> + Sync) -> Result<Self> {
        let (run, check) = rayon::join(|| make(false), || make(true));
        Ok(Self {
            run: run?,
            check: check?,
        })
    }
}

impl<T> Runs<T> {
    pub fn get(&self, is_check: bool) -> &T {
        if is_check { &self.check } else { &self.run }
    }

    /// Applies the same `change` to both runs.
    pub fn map<U>(self, change: impl Fn(T) -> U) -> Runs<U> {
        Runs {
            run: change(self.run),
            check: change(self.check),
        }
    }
}
