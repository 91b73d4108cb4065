//! A solver's settings, once they have been checked.

use crate::control::Control;
use crate::wave::plan::Choices;
use crate::wave::problem::derivative::Derivative;
use crate::wave::problem::quantities::Quantities;

/// What happens to a result that misses its tolerance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnMiss {
    /// It is an error.
    Fail,
    /// It is returned with its measured error.
    Report,
    /// It is returned with its checking run too, for a caller that carries the errors through a
    /// sum.
    KeepCheck,
}

pub struct SolverSettings {
    pub tolerance: f64,
    pub on_miss: OnMiss,
    /// g first.
    pub derivatives: Vec<Derivative>,
    pub quantities: Quantities,
    pub choices: Choices,
    /// The step, if it is set by hand.
    pub step: Option<f64>,
    pub control: Control,
}
