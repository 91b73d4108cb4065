//! The generated closed form of a potential's Hadamard coefficients.

use nullcone_generated::MOST_CONSTANTS;

/// The generated closed form of one mode's Hadamard coefficients.
#[derive(Clone, Copy, Debug)]
pub struct ClosedForm {
    pub(crate) table: &'static nullcone_generated::ClosedForm,
    /// The values of the table's constants.
    pub(crate) constants: [f64; MOST_CONSTANTS],
}

impl ClosedForm {
    pub(crate) fn new(table: &'static nullcone_generated::ClosedForm, parameters: &[f64]) -> Self {
        let mut constants = [0.0; MOST_CONSTANTS];
        for (constant, value) in constants.iter_mut().zip((table.constants)(parameters)) {
            *constant = value;
        }
        Self { table, constants }
    }
}

/// The highest k of the Hadamard coefficients V_k in the generated tables, and so in the solver.
pub const HIGHEST_K: usize = nullcone_generated::HIGHEST_K;
