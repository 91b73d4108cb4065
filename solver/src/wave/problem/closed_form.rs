//! The generated closed form of a potential's Hadamard coefficients.

/// The generated closed form of one mode's Hadamard coefficients.
#[derive(Clone, Copy, Debug)]
pub struct ClosedForm {
    /// Each of its functions is a polynomial in one variable, over a power of one denominator.
    pub(crate) table: &'static nullcone_generated::ClosedForm,
    /// The values of the table's two parameters.
    pub(crate) parameters: [f64; 2],
    /// The variable at a place x.
    pub(crate) variable_at_x: fn(f64) -> f64,
    /// The variable at a radius.
    pub(crate) variable_at_radius: fn(f64) -> f64,
    /// The denominator, as a polynomial in the variable with the lowest power first.
    pub(crate) denominator: [f64; 2],
}

/// The highest k of any V_k that the solver uses, which is as far as the generated tables go.
pub const HIGHEST_K: usize = nullcone_generated::HIGHEST_K;
