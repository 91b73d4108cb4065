//! A solver's settings, once they have been checked.

use crate::control::Control;
use crate::numerics::real::Precision;
use crate::wave::plan::Choices;
use crate::wave::problem::derivative::Derivative;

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
    pub precision: Precision,
    pub on_miss: OnMiss,
    /// The derivatives to compute, starting with the mode g itself.
    pub derivatives: Vec<Derivative>,
    /// The columns of a system's mode that are computed, unless all are.
    pub columns: Option<Vec<usize>>,
    pub choices: Choices,
    /// The step, if it is set by hand.
    pub step: Option<f64>,
    pub control: Control,
}
