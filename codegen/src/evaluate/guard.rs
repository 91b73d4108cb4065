//! Guard bits: extra working precision for Taylor stepping, to absorb cancellation in the formulas.

use std::cell::Cell;
use std::f64::consts::LOG10_2;

use crate::algebra::number::scientific;
use crate::algebra::precise::Float;
use crate::request::Error;

/// The guard bits of the first attempt and of the last. Each attempt has four times as many.
const FEWEST_BITS: u32 = 64;
const MOST_BITS: u32 = 4096;

/// The reason why Taylor stepping gave no result.
pub enum Stop {
    /// At the given radius, cancellation in the formulas loses more than the guard bits.
    Cancels(Float),
    /// The Hadamard coefficient V_k, for the given k, cannot be distinguished from zero at this
    /// precision.
    Vanishes(u32),
    /// An error that more precision would not cure.
    Final(Error),
}

/// The number of guard bits found necessary so far.
pub struct GuardBits(Cell<u32>);

impl Default for GuardBits {
    fn default() -> Self {
        Self(Cell::new(FEWEST_BITS))
    }
}

impl GuardBits {
    /// Calls `compute` with more and more guard bits until it succeeds, up to `MOST_BITS`.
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
