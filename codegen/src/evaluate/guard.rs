//! The guard bits that a march carries beyond those it must deliver, for formulas that cancel.

use std::cell::Cell;
use std::f64::consts::LOG10_2;

use crate::algebra::number::scientific;
use crate::algebra::precise::Float;
use crate::request::Error;

/// The guard bits of the first try and of the last. Each try has four times those of the one before.
const FEWEST_BITS: u32 = 64;
const MOST_BITS: u32 = 4096;

/// Why a march gave no result.
pub enum Stop {
    /// The formulas cancel by more than the guard bits at this radius.
    Cancels(Float),
    /// V_k, with this k, cannot be told from zero.
    Vanishes(u32),
    /// More bits would not help.
    Final(Error),
}

/// The guard bits that have been found to be needed.
pub struct Guard(Cell<u32>);

impl Default for Guard {
    fn default() -> Self {
        Self(Cell::new(FEWEST_BITS))
    }
}

impl Guard {
    /// The result of `compute`, with as many guard bits as it needs.
    pub fn run<T>(&self, compute: impl Fn(u32) -> Result<T, Stop>) -> Result<T, Error> {
        let digits = (f64::from(MOST_BITS) * LOG10_2 / 100.0) as u32 * 100;
        let cause = loop {
            match compute(self.0.get()) {
                Ok(result) => return Ok(result),
                Err(Stop::Final(error)) => return Err(error),
                Err(_) if self.0.get() < MOST_BITS => self.0.set(4 * self.0.get()),
                Err(Stop::Cancels(radius)) => {
                    break format!(
                        "near r = {} the formulas cancel by more than {digits} digits, or there is \
                         a horizon or a singularity; move the points",
                        scientific(&radius.to_rational(), 6)
                    );
                }
                Err(Stop::Vanishes(k)) => {
                    break format!(
                        "V_{k} is zero here, or its terms cancel by more than {digits} digits; \
                         leave this k out"
                    );
                }
            }
        };
        Err(Error::Refused(format!(
            "{cause}, or write the formulas in a form that does not cancel, such as \
             2/(1 + exp(2*x)) for 1 - tanh(x)"
        )))
    }
}
