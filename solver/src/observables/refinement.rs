//! The loop that refines a mode sum in rounds, until it meets its tolerance or stops improving.

use crate::error::Result;

/// A round is useful if an error falls below this fraction of its old value.
const USEFUL_ERROR_RATIO: f64 = 0.7;
/// The number of consecutive rounds without a useful gain, after which the refinement stops.
const MOST_FRUITLESS_ROUNDS: usize = 2;

/// What one round of a refinement has achieved.
pub enum Progress {
    /// The tolerance is met, or nothing more can be computed.
    Finished,
    Useful,
    Fruitless,
}

/// A calculation that keeps its best result, and can be repeated with more or better modes.
pub trait Refinement {
    /// Computes what the present settings still lack, and keeps the result if it is the best so
    /// far.
    fn round(&mut self) -> Result<Progress>;

    /// Chooses finer settings for the next round, or returns false if there are none. `is_stalled`
    /// says that the last round was fruitless.
    fn refine(&mut self, is_stalled: bool) -> bool;

    /// Makes rounds until the calculation is finished, or no longer improves.
    fn converge(&mut self) -> Result<()> {
        let mut fruitless_rounds = 0;
        loop {
            fruitless_rounds = match self.round()? {
                Progress::Finished => return Ok(()),
                Progress::Useful => 0,
                Progress::Fruitless => fruitless_rounds + 1,
            };
            if fruitless_rounds == MOST_FRUITLESS_ROUNDS || !self.refine(fruitless_rounds > 0) {
                return Ok(());
            }
        }
    }
}

/// Whether the fall from an `old` error to a `new` one is large enough to justify another round.
pub fn is_useful_gain(old: f64, new: f64) -> bool {
    new < USEFUL_ERROR_RATIO * old
}
