//! The generated closed form of a potential's Hadamard coefficients.

use nullcone_generated::MOST_CONSTANTS;

/// The generated closed form of one mode's Hadamard coefficients.
#[derive(Clone, Copy, Debug)]
pub struct ClosedForm {
    /// Its functions are rational in 1/r.
    pub(crate) table: &'static nullcone_generated::ClosedForm,
    /// The values of the table's constants.
    pub(crate) constants: [f64; MOST_CONSTANTS],
}

impl ClosedForm {
    /// A `table` at these values of its potential's `parameters`.
    pub(crate) fn new(table: &'static nullcone_generated::ClosedForm, parameters: &[f64]) -> Self {
        let mut constants = [0.0; MOST_CONSTANTS];
        for (constant, value) in constants.iter_mut().zip((table.constants)(parameters)) {
            *constant = value;
        }
        Self { table, constants }
    }
}

/// The highest k of any V_k that the solver uses, which is as far as the generated tables go.
pub const HIGHEST_K: usize = nullcone_generated::HIGHEST_K;
