//! A solver's settings, once they have been checked.

use crate::control::Control;
use crate::wave::plan::Choices;
use crate::wave::problem::derivative::Derivative;
use crate::wave::problem::quantities::Quantities;

/// The action to take when a result misses its tolerance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnMiss {
    /// Return an error.
    Fail,
    /// Return the result with its measured error.
    Report,
    /// Return the result and its checking run, for a caller that propagates errors through a sum.
    KeepCheck,
}

pub struct SolverSettings {
    pub tolerance: f64,
    pub on_miss: OnMiss,
    /// The derivatives to compute, starting with the mode g itself.
    pub derivatives: Vec<Derivative>,
    pub quantities: Quantities,
    pub choices: Choices,
    /// The step, if it is set by hand.
    pub step: Option<f64>,
    pub control: Control,
}
